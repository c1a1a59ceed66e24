"""The summary of a run, as the terminal and the report show it. `Summary.plain` is summary.json."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from pydantic import TypeAdapter

from ...fatigue import Interval, JointLife, Life
from ...fatigue.criterion import FIRST_OPEN, IN_WORDS
from ...geometry import Mesh
from ...inputs.notices import Notice
from .convergence import Convergence

FORMAT = 1
_ON_REQUEST = ("sensitivity", "convergence")


@dataclass(frozen=True)
class LifeSummary:
    """The figures of a `Life`."""

    model: str
    constants: str
    mttf_cycles: float
    characteristic_cycles: float
    one_percent_cycles: float
    weibull_shape: float
    initiation_cycles: float
    growth_cycles: float
    side: str
    driving_work_mpa: float
    interval: Interval | None
    criterion: str = FIRST_OPEN
    """What counts as a failure: "first-open" or "function"."""

    @property
    def criterion_words(self) -> str:
        """What counts as a failure, in words."""
        return IN_WORDS[self.criterion]

    @classmethod
    def of(cls, life: Life) -> Self:
        """Those of the part, and of its critical joint."""
        return cls(
            model="Darveaux",
            constants=life.constants.name,
            mttf_cycles=life.mttf_cycles,
            characteristic_cycles=life.characteristic_cycles,
            one_percent_cycles=life.cycles_to(0.01),
            weibull_shape=life.constants.weibull_shape,
            initiation_cycles=life.critical.initiation_cycles,
            growth_cycles=life.critical.growth_cycles,
            side=life.critical.side,
            driving_work_mpa=life.critical.driving_work_mpa,
            interval=life.interval,
            criterion=life.criterion,
        )


@dataclass(frozen=True)
class LoadedJoint:
    """What a joint went through, in the more loaded of its averaging layers."""

    name: str
    inelastic_strain: float
    """Accumulated by the end of the solve."""
    stress_mpa: float
    """The highest mean von Mises stress."""


@dataclass(frozen=True)
class CycledJoint(LoadedJoint, JointLife):
    """The same with its life."""


@dataclass(frozen=True)
class Source:
    """Where an input comes from."""

    what: str
    name: str
    origin: str


@dataclass(frozen=True)
class InputEffect:
    """The life at the two ends of an uncertain input's usual range."""

    input: str
    label: str
    unit: str
    status: str
    """Of the value: "given", "assumed" or "from a data sheet"."""
    value: float
    low: float
    high: float
    cycles_at_low: float
    cycles_at_high: float
    factor: float
    """The longest life in the range over the shortest."""


@dataclass(frozen=True)
class Summary:
    """All that a run has to say."""

    solderlife: str
    """The version that judged the result."""
    failure: str | None
    title: str
    description: str
    critical_joint: str | None
    """The one whose opening fails the part, or under a load without cycles the most strained."""
    life: LifeSummary | None
    joints: list[CycledJoint] | list[LoadedJoint]
    measures: dict[str, float]
    warnings: list[str]
    """Each a `Notice`, the weightiest first."""
    assumptions: list[str]
    sources: list[Source]
    mesh: dict[str, Any]
    solver: dict[str, Any]
    sensitivity: list[InputEffect] | None = None
    """If it was asked for. The input that moves the life most comes first."""
    convergence: Convergence | None = None
    """If it was asked for."""

    def plain(self) -> dict[str, Any]:
        """As summary.json holds it."""
        head = {"format": FORMAT, "solderlife": self.solderlife, "status": "failed" if self.failure else "ok"}
        tables = {key: value for key, value in asdict(self).items() if value or key not in _ON_REQUEST}
        return head | tables | {"notices": [Notice.of(warning).plain() for warning in self.warnings]}

    @classmethod
    def of(cls, given: Self | Mapping[str, Any]) -> Self:
        """From what `plain` gave, in this release or an earlier one."""
        if not isinstance(given, Mapping):
            return given
        if life := given["life"]:  # The first release gave the driving work only with each joint.
            critical = next(joint for joint in given["joints"] if joint["name"] == given["critical_joint"])
            given = {**given, "life": {"driving_work_mpa": critical["driving_work_mpa"]} | life}
        return TypeAdapter(cls).validate_python(given)


def describe_mesh(mesh: Mesh) -> dict[str, Any]:
    """What `mesh --json` prints. Cells and unknowns count what is solved; areas are those of whole joints."""
    return {
        "cells": len(mesh.cells),
        "dofs": mesh.points.size,
        "min_scaled_jacobian": mesh.min_scaled_jacobian,
        "mirrored_in": ["xy"[axis] for axis in mesh.mirrors],
        "materials": [f"{region.role}: {region.name}" for region in mesh.regions],
        "joints": [{"name": joint.name, "area_mm2": joint.area, "resolved": joint.resolved} for joint in mesh.joints],
    }
