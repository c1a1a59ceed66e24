"""What a fit gives."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from .data import Sample
from .distributions import Distribution

FORMAT = 1


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence bounds. None stands for what the data do not give."""

    value: float | None = None
    lower: float | None = None
    upper: float | None = None

    @classmethod
    def of_logs(cls, *logs: float, shift: float = 0.0) -> "Estimate":
        """From the logarithms of the value and its bounds."""
        return cls(*(math.exp(log) + shift if abs(log) < 700 else None for log in logs))


def with_bounds(**estimates: Estimate) -> dict[str, Any]:
    """As plain data: each value under its name, and all the pairs under "bounds"."""
    bounds = {name: [estimate.lower, estimate.upper] for name, estimate in estimates.items()}
    return {name: estimate.value for name, estimate in estimates.items()} | {"bounds": bounds}


@dataclass(frozen=True)
class AtAge:
    """What has happened by one age. Rates are in FIT, and are None where the lives are not times."""

    age: float
    """In the unit of the lives."""
    fraction: Estimate
    """The fraction that has failed."""
    average_fit: Estimate = Estimate()
    """The average failure rate from new to this age."""
    momentary_fit: float | None = None
    """The failure rate at this age. In wear-out it is above the average."""

    def summary(self) -> dict[str, Any]:
        """As plain data."""
        estimates = with_bounds(fraction=self.fraction, average_fit=self.average_fit)
        return {"age": self.age, **estimates, "momentary_fit": self.momentary_fit}


@dataclass(frozen=True)
class ConstantRate:
    """The one-sided chi-square bound on a constant failure rate. It says nothing of wear-out."""

    device_hours: float
    failures: int
    upper_fit: float


@dataclass(frozen=True)
class GroupFit:
    """The fit of one group, or the prediction at the use condition.

    For a log-normal, `shape` is sigma and `scale` the median.
    """

    name: str
    sample: Sample | None = None
    distribution: Distribution | None = None
    shape: Estimate = Estimate()
    scale: Estimate = Estimate()
    mttf: Estimate = Estimate()
    b_lives: Mapping[float, Estimate] = field(default_factory=dict)
    """By failure fraction."""
    location: Estimate = Estimate()
    note: str = ""
    """Why there is only a bound, or no number at all."""
    ages: tuple[AtAge, ...] = ()
    constant_rate: ConstantRate | None = None
    one_sided: bool = False
    """Whether the bounds are one-sided, as they are where nothing failed."""

    def summary(self) -> dict[str, Any]:
        """As plain data."""
        sample = self.sample
        return {
            "name": self.name,
            **({"parts": sample.parts, "failures": sample.failures, "stress": dict(sample.stress)} if sample else {}),
            **with_bounds(shape=self.shape, scale=self.scale, location=self.location, mttf=self.mttf),
            "b_lives": [
                {"fraction": fraction, "life": life.value, "bounds": [life.lower, life.upper]}
                for fraction, life in self.b_lives.items()
            ],
            "ages": [each.summary() for each in self.ages],
            "constant_rate": asdict(self.constant_rate) if self.constant_rate else None,
            "one_sided": self.one_sided,
            "note": self.note,
        }


@dataclass(frozen=True)
class RatioTest:
    """A likelihood-ratio test of a simpler model. A small `p_value` speaks against it."""

    statistic: float
    degrees_of_freedom: int
    p_value: float

    @classmethod
    def between(cls, full: float, simple: float, degrees_of_freedom: int) -> "RatioTest":
        """From the two log-likelihoods."""
        from scipy.special import chdtrc

        statistic = max(2 * (full - simple), 0.0)
        return cls(statistic, degrees_of_freedom, float(chdtrc(degrees_of_freedom, statistic)))


@dataclass(frozen=True)
class StressFit:
    """One stress's coefficient."""

    name: str
    model: str
    parameter: str
    estimate: Estimate
    known: bool = False
    """Whether the user gave it, so that it was not fitted."""


@dataclass(frozen=True)
class LifeFit:
    """The fit of all groups."""

    distribution: str
    method: str
    confidence: float
    unit: str
    groups: tuple[GroupFit, ...]
    shared_shape: bool = False
    log_likelihood: float | None = None
    shape_test: RatioTest | None = None
    """Of one shape for all groups, against one for each."""
    stresses: tuple[StressFit, ...] = ()
    stress_test: RatioTest | None = None
    """Of the stress model, against a free scale for each leg."""
    use: GroupFit | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    description: str = ""
    """The line that says what was read."""

    def summary(self) -> dict[str, Any]:
        """What `solderlife fit --json` prints."""
        return {
            "format": FORMAT,
            **{key: getattr(self, key) for key in ("distribution", "method", "confidence", "unit", "shared_shape")},
            "log_likelihood": self.log_likelihood,
            "groups": [group.summary() for group in self.groups],
            "shape_test": asdict(self.shape_test) if self.shape_test else None,
            "stresses": [
                {
                    "name": stress.name,
                    "model": stress.model,
                    "parameter": stress.parameter,
                    "value": stress.estimate.value,
                    "bounds": [stress.estimate.lower, stress.estimate.upper],
                    "known": stress.known,
                }
                for stress in self.stresses
            ],
            "stress_test": asdict(self.stress_test) if self.stress_test else None,
            "use": self.use.summary() if self.use else None,
            "read": self.description,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }
