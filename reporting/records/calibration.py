"""What a calibration or a validation found."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from pydantic import TypeAdapter

from ...fatigue import Constants, Interval
from ...fatigue.constants import Inference

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Compared:
    """A measured mean life in cycles, or a ratio of two, beside each prediction of it that there is."""

    name: str = ""
    series: str = "the tests"
    package: str = ""
    measured: float
    simulated: float
    """What runs of its cases give."""
    with_inferred: float | None = None
    """With the inputs that the fit inferred for its series, by their effects on a coarse mesh."""
    solved_with_inferred: float | None = None
    """The same from a solve with those inputs."""
    leave_one_out: float | None = None
    """From a fit without it, or in a fit over series without its package."""
    series_left_out: float | None = None
    closed_form: float | None = None
    closed_form_model: str | None = None
    published_simulation: float | None = None
    interval: Interval | None = None
    fitted: bool = False
    at_least: bool = False
    """Whether `measured` is only a lower bound."""
    ratio: bool = False
    cycle: bool = False
    """Whether it is a ratio of two temperature cycles on one assembly."""
    parts: int | None = None
    failures: int | None = None
    critical_joint: str | None = None
    driving_work_mpa: float | None = None
    source: str = ""

    def miss(self, prediction: str) -> float:
        """ln of the named prediction over the measurement."""
        return math.log(getattr(self, prediction) / self.measured)

    @property
    def spread(self) -> float:
        """The factor either way of a run's interval."""
        return self.interval.high_cycles / self.simulated if self.interval else 1.0

    @classmethod
    def of(cls, given: Self | Mapping[str, Any]) -> Self:
        """From its row in a JSON file of this release or an earlier one."""
        return TypeAdapter(cls).validate_python(given)


class InferredInput(Inference):
    """With the input in words."""

    label: str


@dataclass(frozen=True, kw_only=True)
class CalibrationSummary:
    """All that a calibration has to say."""

    solderlife: str | None = None
    """The version that fitted it."""
    constants: Constants
    by_construction: dict[str, Constants] = field(default_factory=dict)
    cases: list[Compared]
    read: list[str] = field(default_factory=list)
    """How each table of failures was read."""
    inferred: list[InferredInput] = field(default_factory=list)
    closed_forms: dict[str, dict[str, Any]]
    """The files of the closed forms that were fitted to the simulations."""
    warnings: list[str]

    def plain(self) -> dict[str, Any]:
        """As calibration.json holds it."""
        return {"format": FORMAT, **vars(self)} | {
            "constants": self.constants.plain(),
            "by_construction": {name: found.plain() for name, found in self.by_construction.items()},
            "cases": list(map(asdict, self.cases)),
            "inferred": [found.plain() for found in self.inferred],
        }

    @classmethod
    def of(cls, given: Self | Mapping[str, Any]) -> Self:
        """From what `plain` gave, in this release or an earlier one."""
        return TypeAdapter(cls).validate_python(given)


@dataclass(frozen=True)
class Verdict:
    """A limit in words, what was found, and whether that meets it."""

    target: str
    result: str
    met: bool


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The shipped constants beside the published tests."""

    constants: str
    inferred: list[InferredInput]
    sets: list[Constants] = field(default_factory=list)
    cases: list[Compared]
    ratios: list[Compared] = field(default_factory=list)
    daily: list[dict[str, float]] = field(default_factory=list)
    """The entries of claims.toml, each with what was `simulated`."""
    snpb: list[Compared] = field(default_factory=list)
    bends: list[dict[str, Any]] = field(default_factory=list)
    """The same, each with the measures of its solve."""
    targets: list[Verdict]
    warnings: list[str] = field(default_factory=list)

    def plain(self) -> dict[str, Any]:
        """As validation.json holds it."""
        laws = [found.model_dump(include={"name", "k1", "k2", "ageing"}) for found in self.sets]
        return {"format": FORMAT, **asdict(self), "inferred": [x.plain() for x in self.inferred], "sets": laws}
