"""On-resistance against the logarithm of time, carried on to a limit.

R / R0 - 1 = a + b ln(t), and a part's life is the time at which the line reaches the limit. This is how EPC's *Phase
16* report gets drain life (eq. 3-4 and figure 3-10, with a limit of 20%). It holds while the trapped charge is small:
far above the rated voltage the readings bend upward (figure 3-8), and the line then gives too long a life.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import InputError
from ..inputs.arrays import Array
from ..inputs.errors import blamed_on
from ..inputs.notices import Code, Level, collecting, warn
from .checks import not_negative, positive, probability
from .results import Estimate, with_bounds

FORMAT = 1
LIMIT = 0.2
"""The rise that counts as a failure in EPC's Phase 16 report."""
FEWEST_READINGS = 4

NO_START = Code(
    "drift-no-start",
    Level.CAUTION,
    "there is no reading at time 0, so R0 is the line's value at {time:g}. Any rise before that is missed, and would "
    "shorten the life",
)
NO_RISE = Code("drift-no-rise", Level.CAUTION, "the readings rise too little for the line to reach the limit")
ALREADY_FAILED = Code(
    "drift-already-failed",
    Level.SERIOUS,
    "the line is past the limit at the first fitted reading, so by it the life is under {time:g}",
)
PAST_READINGS = Code(
    "drift-extrapolated",
    Level.CAUTION,
    "the life is extrapolated {decades:.1f} decades past the last reading, from {measured:.1f} measured",
)
WANDERS = Code(
    "drift-wanders", Level.CAUTION, "the readings wander about the line, so the bounds were widened {factor:.1f} times"
)
BENDS = Code(
    "drift-bends",
    Level.SERIOUS,
    "the readings bend upward against log time, so the line gives too long a life. Try a later 'since' option",
)

_LONGEST = 150.0
"""The logarithm of the longest life that is given as a number, against the middle of the test."""


@dataclass(frozen=True, eq=False)
class Resistances:
    """One part's readings. Those at time 0 give R0."""

    time: Array
    value: Array
    name: str = "all"
    normalised: bool = False
    """Whether the values are R / R0 already. Otherwise they are in any one unit."""


@dataclass(frozen=True, eq=False)
class DriftData:
    """The parts of one file."""

    parts: Sequence[Resistances]
    unit: str = ""
    source: str = "data"
    warnings: tuple[str, ...] = ()
    description: str = ""


@dataclass(frozen=True, eq=False)
class _Line:
    """A least-squares line in x = ln(t) - centre, and R0, with the joint covariance of (level, slope, R0)."""

    centre: float
    constants: Array
    covariance: Array
    student: float

    def _quadratic(self, gap: Array, rate: Array) -> tuple[float, float, float]:
        """The constants of the quadratic in u that is negative where (gap + u rate) . constants could be zero."""
        form = np.outer(self.constants, self.constants) - self.student**2 * self.covariance
        return float(rate @ form @ rate), float(gap @ form @ rate), float(gap @ form @ gap)

    def solve(self, gap: ArrayLike, rate: ArrayLike) -> tuple[float, float, float]:
        """The u at which (gap + u rate) . constants is zero, and its bounds by Fieller's theorem (1954).

        Where rate . constants is not clearly positive the upper bound is infinite. NaN stands for no lower bound.
        """
        gap = np.asarray(gap, dtype=float)
        rate = np.asarray(rate, dtype=float)
        speed = float(rate @ self.constants)
        best = -float(gap @ self.constants) / speed if speed > 0 else math.inf
        square, half, constant = self._quadratic(gap, rate)
        root = math.sqrt(max(half**2 - square * constant, 0.0))
        if square > 0:
            return (best, (-half - root) / square, (-half + root) / square) if speed > 0 else (best, best, best)
        if square < 0 and root > 0 and (lower := (-half - root) / square) < best:
            return best, lower, math.inf
        return best, math.nan, math.inf


@dataclass(frozen=True, eq=False)
class PartDrift:
    """The fit of one part. A shift is R / R0 - 1."""

    name: str
    time: Array
    shift: Array
    """The readings that were fitted."""
    initial: float
    """R0, in the unit of the readings."""
    per_decade: Estimate
    """The shift that each factor of ten in time adds."""
    life: Estimate
    """The time to the limit. A line that does not rise has no value, and one that hardly rises no upper bound."""
    shifts: Mapping[float, Estimate]
    """By age."""
    _line: _Line

    @property
    def already_failed(self) -> bool:
        """Whether the line is past the limit from the first reading, so that the life has only an upper bound."""
        return self.life == Estimate(upper=self.time[0])

    def shift_at(self, time: float) -> Estimate:
        """The fitted shift at any time, with its bounds."""
        return _shift_at(self._line, time)

    def summary(self) -> dict[str, Any]:
        """As plain data."""
        return {
            "name": self.name,
            "readings": len(self.time),
            "initial": self.initial,
            **with_bounds(per_decade=self.per_decade, life=self.life),
            "ages": [{"age": age, "shift": x.value, "bounds": [x.lower, x.upper]} for age, x in self.shifts.items()],
        }


@dataclass(frozen=True, eq=False)
class DriftFit:
    """The fit of all parts."""

    limit: float
    confidence: float
    unit: str
    parts: tuple[PartDrift, ...]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    description: str = ""

    def summary(self) -> dict[str, Any]:
        """What `solderlife fit --drift --json` prints."""
        return {
            "format": FORMAT,
            "model": "log-time drift",
            **{key: getattr(self, key) for key in ("limit", "confidence", "unit")},
            "parts": [part.summary() for part in self.parts],
            "read": self.description,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }


def fit_drift(
    data: DriftData | Resistances,
    *,
    limit: float = LIMIT,
    confidence: float = 0.9,
    since: float = 0.0,
    ages: Sequence[float] = (),
) -> DriftFit:
    """Each part's line, its time to a shift of `limit`, and its shift at each of `ages`, with two-sided bounds.

    Readings before `since`, such as those of a part that is still warming up, are not fitted.
    """
    data = data if isinstance(data, DriftData) else DriftData([data])
    positive("the limit", limit)
    probability("the confidence", confidence)
    positive("an age", ages)
    parts = []
    warnings = list(data.warnings)
    for readings in data.parts:
        with blamed_on(f"{data.source}: part '{readings.name}'"), collecting() as heard:
            part = _fit_part(readings, limit, confidence, since, ages)
        parts.append(part)
        warnings += [notice.about(f"part '{part.name}'") for notice in heard]
    assumptions = [
        f"On-resistance rises in a straight line against log time, and a rise of {100 * limit:g}% is a failure.",
        f"Least squares, with two-sided {100 * confidence:g}% bounds on each part's own line. They say nothing of "
        "other parts.",
        "Times are those of the test, at its voltage, temperature and duty cycle.",
    ]
    if since:
        assumptions.append(f"Readings before {since:g} {data.unit} were not fitted.".replace("  ", " "))
    return DriftFit(limit, confidence, data.unit, tuple(parts), tuple(assumptions), tuple(warnings), data.description)


def _fit_part(readings: Resistances, limit: float, confidence: float, since: float, ages: Sequence[float]) -> PartDrift:
    from scipy.special import stdtrit

    all_times = not_negative("a time", readings.time)
    all_values = positive("a resistance", readings.value)
    if all_times.shape != all_values.shape:
        raise InputError("needs one time for each reading")
    order = np.argsort(all_times, kind="stable")
    order = order[(all_times[order] > 0) & (all_times[order] >= since)]
    time = all_times[order]
    value = all_values[order]
    if len(np.unique(time)) < FEWEST_READINGS:
        raise InputError(f"needs readings at {FEWEST_READINGS} or more times after the start")
    centre = float(np.log(time).mean())
    x = np.log(time) - centre
    level = value.mean()
    slope = x @ value / (x @ x)
    residuals = value - level - slope * x
    variance = max(float(residuals @ residuals) / (len(x) - 2), float(1e-7 * level) ** 2)
    # Readings that wander together hold less than their number suggests: the first-order autoregressive correction.
    wander = float(residuals[1:] @ residuals[:-1] / (variance * (len(x) - 2)))
    inflation = min((1 + wander) / (1 - wander), len(x) / 3) if 2 / math.sqrt(len(x)) < wander < 1 else 1.0
    covariance = variance * np.diag([inflation / len(x), inflation / (x @ x), 0.0])

    constants = np.array([level, slope, 1.0])
    if (at_start := all_values[all_times == 0]).size:
        constants[2] = at_start.mean()
        covariance[2, 2] = variance / at_start.size
    elif not readings.normalised:
        first = float(all_times.min())
        onto_line = np.array([[1, 0, 0], [0, 1, 0], [1, math.log(first) - centre, 0]])
        constants = onto_line @ constants
        covariance = onto_line @ covariance @ onto_line.T
        warn(NO_START(time=first))
    student = float(stdtrit(max(len(x) / inflation - 2, 1), 0.5 + confidence / 2))
    line = _Line(centre, constants, covariance, student)
    if constants[2] <= student * math.sqrt(covariance[2, 2]):
        raise InputError(
            "the readings scatter by as much as their own size. If they are shifts, set the 'values' option"
        )

    logs = line.solve([1, 0, -(1 + limit)], [0, 1, 0])
    life = Estimate(*(math.exp(centre + log) if abs(log) < _LONGEST else None for log in logs))
    if level + slope * x[0] > (1 + limit) * constants[2]:
        life = Estimate(upper=float(time[0]))
    per_decade = Estimate(*line.solve([0, -math.log(10), 0], [0, 0, 1]))
    shifts = {float(age): _shift_at(line, age) for age in sorted(ages)}
    part = PartDrift(readings.name, time, value / constants[2] - 1, float(constants[2]), per_decade, life, shifts, line)
    _warn_of_the_line(part, x, residuals, inflation)
    return part


def _shift_at(line: _Line, time: float) -> Estimate:
    return Estimate(*line.solve([-1, line.centre - math.log(time), 1], [0, 0, 1]))


def _warn_of_the_line(part: PartDrift, x: Array, residuals: Array, inflation: float) -> None:
    from scipy.special import stdtr

    if part.already_failed:
        warn(ALREADY_FAILED(time=part.time[0]))
    elif part.life.value is None:
        warn(NO_RISE())
    elif (decades := math.log10(part.life.value / part.time[-1])) > 0:
        warn(PAST_READINGS(decades=decades, measured=np.ptp(x) / math.log(10)))
    if inflation > 1:
        warn(WANDERS(factor=math.sqrt(inflation)))
    # A square term, made orthogonal to the line.
    bend = x**2 - np.polyval(np.polyfit(x, x**2, 1), x)
    curvature = bend @ residuals / (bend @ bend)
    left = residuals - curvature * bend
    spread = max(math.sqrt(left @ left / (len(x) - 3)), 1e-7 * part.initial)
    if stdtr(len(x) - 3, -curvature * math.sqrt(bend @ bend) / spread) < 0.01:
        warn(BENDS())
