"""The error of a life, cause by cause, for constants that were tested on series left out of their fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from scipy import special

from ..inputs.units import KELVIN
from .constants import Calibration, Errors
from .darveaux import Interval, Life
from .tested import Condition

LEVEL = 0.9
Z = float(special.ndtri((1 + LEVEL) / 2))
ASSUMED_SCATTER = math.log(2) / Z
"""Darveaux's estimate for constants that are used with their own method, a factor of 2, taken as a 90% interval."""
RELATIVE_SCATTER = math.log(1.25) / Z
"""His estimate for the ratio of two lives, 25%. No measured error of a ratio is taken to be less."""
UNTESTED_FAMILY = math.log(3) / Z
"""Assumed, for a kind of package or load of which no failure has checked the constants."""
PRIOR_SERIES = 3
"""Assumed: Darveaux's factor of 2 counts for as much as this many left-out series."""
EXPONENT_ERROR = 0.2
"""The relative error of the work's exponent. Assumed: published exponents run from 1 to 1.6."""
USUAL_MESH_ERROR = 0.08
"""The default life is usually within this share of a converged one. docs/mesh.md has the table."""
COARSE_MESH_ERROR = 0.35
"""The same on the coarse mesh."""

# Past the tested cycles, one standard deviation is half of the difference between the two published laws for SAC,
# Vasudevan and Fan's (1.9, 1/3, 1414 K) and that of Pan et al. (2.65, 0.136, 2185 K).
_SWING_ERROR = (2.65 - 1.9) / 2
_PERIOD_ERROR = (1 / 3 - 0.136) / 2
_ACTIVATION_ERROR = (2185 - 1414) / 2

# Most tests peak at 125 C within an hour. The pairs that measure a change of cycle reach 85 C, and eight hours.
_USUAL_HIGH = 125.0
_COOLEST_HIGH = 85.0
_USUAL_PERIOD = 60.0
_LONGEST_PERIOD = 480.0


@dataclass(frozen=True)
class Circumstances:
    """What the interval needs to know of a case."""

    family: str
    conditions: Mapping[Condition, float] = field(default_factory=dict)
    inputs: Mapping[str, float] = field(default_factory=dict)
    """For each assumed input in words, the standard deviation of ln(life) that it causes."""
    other_assembly: bool = False
    """Whether its part, joints, board or mesh leave the ranges of the tests that the level was fitted to."""
    other_cycle: bool = False
    """Whether its cycle does."""
    own_package: bool = False
    """Whether its package is one of theirs."""
    on_own_board: bool = False
    """Whether it has their family and their board's expansion, so that they absorb the error of its assumed inputs."""
    mesh_error: float = math.log1p(USUAL_MESH_ERROR)
    """In ln(life): what its mesh and its steps may miss by."""
    tested_by_rival: bool = False
    """Whether its family was tested under another criterion, so that the gap to that law is counted apart."""


def student(degrees_of_freedom: int) -> float:
    """The half-width of the interval in standard deviations. With no degrees of freedom, that of a known spread."""
    return float(special.stdtrit(degrees_of_freedom, (1 + LEVEL) / 2)) if degrees_of_freedom else Z


def of_family(by_family: Mapping[str, float], family: str) -> float:
    """The family's own figure, or the largest if it has none."""
    return by_family.get(family, max(by_family.values(), default=0.0))


def usual_effects(errors: Errors, family: str) -> dict[str, float]:
    """By input, the standard deviation of ln(life) that it causes in the fitted parts most like this one."""
    names = {name for effects in errors.inputs.values() for name in effects}
    return {
        name: of_family({kind: effects[name] for kind, effects in errors.inputs.items() if name in effects}, family)
        for name in sorted(names)
    }


def extrapolation(
    life: Life, ranges: Mapping[str, tuple[float, float]], conditions: Mapping[Condition, float]
) -> float:
    """The standard deviation of ln(life) that comes of leaving those ranges."""

    def ends(name: Condition) -> tuple[float, float]:
        """The value, and the nearest one that was tested."""
        if name not in conditions or name not in ranges:
            return 1.0, 1.0
        low, high = ranges[name]
        return conditions[name], min(max(conditions[name], low), high)

    def log_beyond(name: Condition) -> float:
        value, nearest = ends(name)
        return abs(math.log(max(value, 1e-12) / nearest))

    high, tested_high = ends(Condition.HIGH)
    # A smaller swing does less work, so those two are one departure and not two.
    of_size = max(
        EXPONENT_ERROR * life.constants.k4 * log_beyond(Condition.WORK), _SWING_ERROR * log_beyond(Condition.SWING)
    )
    of_heat = _ACTIVATION_ERROR * (1 / (high + KELVIN) - 1 / (tested_high + KELVIN))
    return math.hypot(of_size, of_heat, _PERIOD_ERROR * log_beyond(Condition.PERIOD))


def cycle_step(conditions: Mapping[Condition, float]) -> float:
    """How much cooler or slower a cycle is than those of most tests: from 0, to 1 for the widest published pair."""
    cooler = (_USUAL_HIGH - conditions.get(Condition.HIGH, _USUAL_HIGH)) / (_USUAL_HIGH - _COOLEST_HIGH)
    slower = math.log(conditions.get(Condition.PERIOD, _USUAL_PERIOD) / _USUAL_PERIOD) / math.log(
        _LONGEST_PERIOD / _USUAL_PERIOD
    )
    return min(max(cooler, slower, 0.0), 1.0)


def _for_a_stranger(record: Calibration, errors: Errors, case: Circumstances) -> dict[str, float]:
    """The half-widths, in ln(life), of what the law gets wrong for a part from another laboratory."""
    widths = {"the difference between laboratories (assumed: Darveaux's factor of 2)": Z * ASSUMED_SCATTER}
    if case.family in errors.families or case.tested_by_rival:
        kinds = errors.families if case.tested_by_rival else (case.family,)
        left_out = max((of_family(errors.package, kind) for kind in kinds), default=errors.law)
        widths["the law's error on packages that were left out of its fit"] = Z * left_out
        if case.other_assembly:
            widths["an assembly unlike the tested ones"] = Z * errors.change
    elif transfer := record.transfer.get(case.family):
        cause = f"the errors on {transfer.count} tests of this kind that were not fitted"
        widths[cause] = student(transfer.count) * transfer.scatter
    elif errors.series:
        cause = f"the law's error on {errors.series} left-out test series, since no failure of this kind checks it"
        widths[cause] = student(errors.series + PRIOR_SERIES) * errors.law
    else:
        widths["a factor of 3, assumed, since no failure of this kind checks the law"] = Z * UNTESTED_FAMILY
    widths["the step to a cooler or slower cycle"] = Z * errors.cycle * cycle_step(case.conditions)
    return widths | {f"the {name}": Z * effect for name, effect in case.inputs.items()}


def _beside_own_tests(record: Calibration, errors: Errors, case: Circumstances) -> dict[str, float]:
    """The same where the user's tests fixed the level, and with it the laboratory's and the board's errors."""
    usual = max(of_family(errors.package, case.family), RELATIVE_SCATTER)
    degrees = record.degrees_of_freedom
    pooled = math.sqrt((PRIOR_SERIES * usual**2 + degrees * record.scatter**2) / (PRIOR_SERIES + degrees))
    scatter = RELATIVE_SCATTER if case.own_package else pooled
    widths = {"the scatter within one laboratory": Z * scatter * math.sqrt(1 + 1 / len(errors.own_packages))}
    if case.other_assembly:
        widths["the change of assembly from your tests"] = Z * errors.change
    if case.other_cycle:
        widths["the change of cycle from your tests"] = Z * errors.cycle
    return widths


def budget_interval(life: Life, record: Calibration, errors: Errors, case: Circumstances) -> Interval:
    """The interval, with each cause of error."""
    if errors.own_packages and case.on_own_board:
        widths = _beside_own_tests(record, errors, case)
    else:
        widths = _for_a_stranger(record, errors, case)
        if errors.own_packages:
            widths["a level from your tests, which were of another kind or board"] = Z * ASSUMED_SCATTER
    if record.sample:
        widths[f"the size of your tests, with {record.sample.failures:,} failures"] = Z * record.sample.level
    if case.other_assembly or not case.own_package:  # Otherwise the level was fitted on this very mesh.
        widths["the mesh and the steps"] = case.mesh_error
    tested = {name: _spanning(span, record.ranges.get(name, span)) for name, span in errors.ranges.items()}
    widths["extrapolation past the tested cycles"] = Z * extrapolation(life, tested, case.conditions)
    widths = {cause: width for cause, width in sorted(widths.items(), key=lambda item: -item[1]) if width > 0.005}
    spread = math.exp(min(math.hypot(*widths.values()), 100))
    main = [cause for cause, width in widths.items() if width > 0.3 * math.log(spread)]
    causes = {cause: math.exp(min(width, 100)) for cause, width in widths.items()}
    return Interval(LEVEL, life.mttf_cycles / spread, life.mttf_cycles * spread, " and ".join(main), causes)


def _spanning(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    return min(one[0], other[0]), max(one[1], other[1])
