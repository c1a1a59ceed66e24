"""Laws that carry a tested life to another cycle. Degrees C, seconds, K/s and hertz.

All go as swing^-beta exp(Ea / k T_high), and differ in how time enters:

    Norris-Landzberg   frequency^alpha                  EPC's Phase 17 report, eq. 4-25
    ramp and dwell     ramp^a dwell^b                   eq. 4-26
    power cycling      period^-alpha mismatch^-beta     eq. 4-34 to 4-38

A factor is the life in the given cycle over that in the set's test. `cycles` turns it into a life.

A law in time is not followed without end where that would be nonsense. Cycles under a minute, dwells under a minute and
ramps under 1 K/min earn no more life than those limits, which are assumed. A power cycle earns none below the shortest
tested period, and past the longest it lasts at least as long as a temperature cycle of the same swing and period.
"""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...inputs import InputError, units
from ...inputs.arrays import Array, Flags
from ...inputs.constants import MINOR_SHARE, Caution, constant, tested
from ...inputs.notices import Code, Level
from ...lifedata.checks import positive
from ...lifedata.factors import arrhenius, fraction_factor
from .sets import SolderSet

SAC_MELTS = 217.0
"""The solidus of SAC305, in degrees C."""
_FASTEST_CYCLE = 1 / 60
_SHORTEST_DWELL = 60.0
_SLOWEST_RAMP = 1 / 60
_SAME_FREQUENCY = 0.06
"""A frequency this near to a tested one moves the life by 2%, which is no extrapolation."""

FAST_POWER_CYCLE = Code(
    "fast-power-cycle", Level.CAUTION, "a power cycle under {shortest:g} s is given the life of one of {shortest:g} s"
)
SLOW_POWER_CYCLE = Code(
    "slow-power-cycle",
    Level.CAUTION,
    "the power-cycling law is not followed past {longest:g} s: a slower cycle gets a temperature cycle's life",
)


@dataclass(frozen=True, kw_only=True)
class CyclingConstants(SolderSet):
    """What the three laws share. A set from the literature has exponents but no tested life."""

    DESCRIBED_BY: ClassVar = {"test_mttf": ("test_parts", "test_failures", "test_cycles", "chamber_mttf")}

    swing_exponent: float = constant("beta", 0.1, 10)
    activation_energy: float = constant("Ea", -1, 2, units.ENERGY)
    shape: float = constant("Weibull shape", 0.1, 50)
    test_mttf: float | None = constant("MTTF in the test, cycles", 1, 1e12, optional=True)
    test_low: float = constant("Its lowest temperature", -200, 250, units.TEMPERATURE)
    test_high: float = constant("Its highest temperature", -200, 250, units.TEMPERATURE)
    test_parts: float | None = constant("Parts in the test", 1, 1e6, optional=True)
    test_failures: float | None = constant("How many failed; with 0 the MTTF is a lower bound", 0, 1e6, optional=True)
    test_cycles: float | None = constant("Length of a test in which nothing failed", 1, 1e12, optional=True)
    melting: float | None = constant("Solidus, if not SAC's", 50, 400, units.TEMPERATURE, optional=True)
    tested_swing: tuple[float, float] | None = tested("swing", units.TEMPERATURE_DIFFERENCE)
    tested_high: tuple[float, float] | None = tested("highest temperature", units.TEMPERATURE)

    def __post_init__(self) -> None:
        if self.test_high <= self.test_low:
            raise InputError(f"{self.name}: test_high must be above test_low")
        check_solid(f"{self.name}: test_high", self.test_high, self.melting)
        if self.test_parts and (self.test_failures or 0) > self.test_parts:
            raise InputError(f"{self.name}: test_failures cannot be more than test_parts")


@dataclass(frozen=True, kw_only=True)
class NorrisLandzbergConstants(CyclingConstants):
    """With a positive frequency exponent, a slow cycle does more damage than a fast one."""

    MODEL = "norris-landzberg"

    frequency_exponent: float = constant("alpha", -2, 2)
    test_frequency: float = constant("Frequency of the test", 1e-9, 10, units.FREQUENCY)
    tested_frequency: tuple[float, float] | None = tested("cycle frequency", units.FREQUENCY)


@dataclass(frozen=True, kw_only=True)
class RampDwellConstants(CyclingConstants):
    """With negative exponents, fast ramps and long dwells shorten life."""

    MODEL = "ramp-dwell"

    ramp_exponent: float = constant("a", -2, 2)
    dwell_exponent: float = constant("b", -2, 2)
    test_ramp: float = constant("Ramp of the test", 1e-6, 100, units.RAMP)
    test_dwell: float = constant("Dwell of the test", 0.1, 1e7, units.TIME)
    tested_ramp: tuple[float, float] | None = tested("ramp", units.RAMP)
    tested_dwell: tuple[float, float] | None = tested("dwell", units.TIME)


@dataclass(frozen=True, kw_only=True)
class PowerCyclingConstants(CyclingConstants):
    """Temperatures are the junction's. The board lags it, the more so in a short cycle."""

    MODEL = "power-cycling"

    frequency_exponent: float = constant("alpha", -2, 5)
    mismatch_exponent: float = constant("Exponent of the CTE mismatch", 0, 10)
    test_period: float = constant("Cycle time of the test", 1e-3, 1e7, units.TIME)
    test_mismatch: float = constant("Board CTE less package CTE in the test", 0.1, 100, units.CTE)
    chamber_mttf: float | None = constant("Its MTTF from -40 to 125 C, 36 times a day", 1, 1e12, optional=True)
    tested_period: tuple[float, float] | None = tested("cycle time", units.TIME)
    tested_mismatch: tuple[float, float] | None = tested("CTE mismatch", units.CTE)


def check_solid(name: str, temperature: ArrayLike, melting: float | None = None) -> None:
    """Refuses a temperature at which the solder is molten."""
    solidus, hottest = melting or SAC_MELTS, np.max(np.asarray(temperature, dtype=float), initial=-np.inf)
    if hottest >= solidus:
        raise InputError(f"{name} is {hottest:g} C, and the solder melts at {solidus:g} C")


def _temperature_factor(low: ArrayLike, high: ArrayLike, c: CyclingConstants) -> Array:
    check_solid("the highest temperature", high, c.melting)
    swing = positive("the swing from the low to the high temperature", np.subtract(high, low))
    return ((c.test_high - c.test_low) / swing) ** c.swing_exponent * arrhenius(c.activation_energy, high, c.test_high)


def norris_landzberg_factor(
    low: ArrayLike, high: ArrayLike, frequency: ArrayLike, constants: NorrisLandzbergConstants | None = None
) -> Array:
    """Life in this cycle over life in the set's test. `frequency` is in hertz: one cycle a day is 1 / 86400."""
    c = constants or NorrisLandzbergConstants.load()
    held = np.minimum(positive("the cycle frequency", frequency), max(_FASTEST_CYCLE, c.test_frequency))
    return (held / c.test_frequency) ** c.frequency_exponent * _temperature_factor(low, high, c)


def ramp_dwell_factor(
    low: ArrayLike, high: ArrayLike, ramp: ArrayLike, dwell: ArrayLike, constants: RampDwellConstants | None = None
) -> Array:
    """Life in this cycle over life in the set's test."""
    c = constants or RampDwellConstants.load()
    held_ramp = np.maximum(positive("the ramp", ramp), min(_SLOWEST_RAMP, c.test_ramp))
    held_dwell = np.maximum(positive("the dwell", dwell), min(_SHORTEST_DWELL, c.test_dwell))
    pace = (held_ramp / c.test_ramp) ** c.ramp_exponent * (held_dwell / c.test_dwell) ** c.dwell_exponent
    return pace * _temperature_factor(low, high, c)


def power_cycling_factor(
    low: ArrayLike,
    high: ArrayLike,
    period: ArrayLike,
    constants: PowerCyclingConstants | None = None,
    *,
    mismatch: ArrayLike | None = None,
    chamber_life: ArrayLike | None = None,
) -> Array:
    """Life in this power cycle over life in the set's test. `mismatch` is in ppm/K, by default the test's.

    In a slow power cycle the board follows the junction, so it is a temperature cycle. `chamber_life` is the mean life
    in that cycle; by default it is scaled from the set's `chamber_mttf` by Norris-Landzberg.
    """
    c = constants or PowerCyclingConstants.load()
    return np.maximum(*_power_and_floor(low, high, period, c, mismatch, chamber_life))


def as_temperature_cycle(
    low: ArrayLike,
    high: ArrayLike,
    period: ArrayLike,
    c: PowerCyclingConstants,
    *,
    mismatch: ArrayLike | None = None,
    chamber_life: ArrayLike | None = None,
) -> Flags:
    """Where `power_cycling_factor` gives the life of a temperature cycle, and not that of its own law."""
    own, floor = _power_and_floor(low, high, period, c, mismatch, chamber_life)
    return floor > own


def _power_and_floor(
    low: ArrayLike,
    high: ArrayLike,
    period: ArrayLike,
    c: PowerCyclingConstants,
    mismatch: ArrayLike | None,
    chamber_life: ArrayLike | None,
) -> tuple[Array, Array]:
    shortest, longest = c.tested_period or (c.test_period, c.test_period)
    seconds = positive("the cycle time", period)
    held = np.maximum(seconds, min(shortest, c.test_period))
    ratio = 1.0 if mismatch is None else c.test_mismatch / positive("the CTE mismatch", np.abs(mismatch))
    board = ratio**c.mismatch_exponent
    own = (c.test_period / held) ** c.frequency_exponent * board * _temperature_factor(low, high, c)
    if chamber_life is None and c.chamber_mttf:
        chamber_life = c.chamber_mttf * board * norris_landzberg_factor(low, high, 1 / seconds)
    if chamber_life is not None and c.test_mttf:
        floor = np.asarray(chamber_life) / c.test_mttf
    else:  # With no chamber test, the life leaves the longest tested period as a temperature cycle's would.
        at_longest = own * (held / longest) ** c.frequency_exponent
        floor = at_longest * (longest / seconds) ** NorrisLandzbergConstants.load().frequency_exponent
    return own, np.where(seconds > max(longest, c.test_period), floor, 0.0)


def cycle_cautions(
    c: CyclingConstants, low: ArrayLike, high: ArrayLike, damage: ArrayLike = 1.0, **timing: ArrayLike | None
) -> list[Caution]:
    """How far cycles leave the set's tests. `timing` is the law's `frequency`, `ramp` and `dwell`, or `period`.

    The test that the set scales is no extrapolation, so the ranges are widened to hold it.
    """
    own = {"swing": c.test_high - c.test_low, "high": c.test_high} | {key: getattr(c, f"test_{key}") for key in timing}
    widened: dict[str, Any] = {}
    for key, value in own.items():
        if span := getattr(c, f"tested_{key}"):
            widened[f"tested_{key}"] = (min(span[0], value), max(span[1], value))
    if (frequency := timing.get("frequency")) is not None and (span := widened.get("tested_frequency")):
        nearest = np.clip(frequency, *span)
        timing["frequency"] = np.where(np.abs(nearest / frequency - 1) < _SAME_FREQUENCY, nearest, frequency)
    return replace(c, **widened).extrapolation(damage, swing=np.subtract(high, low), high=high, **timing)


def power_cycle_cautions(
    c: PowerCyclingConstants,
    low: ArrayLike,
    high: ArrayLike,
    period: ArrayLike,
    damage: ArrayLike = 1.0,
    *,
    mismatch: float | None = None,
    chamber_life: ArrayLike | None = None,
) -> list[Caution]:
    """Where the law of power cycles was not followed, and how far the cycles leave the tests of the law that was.

    A caller that gives `chamber_life` warns of that life's extrapolations itself.
    """
    shortest, longest = c.tested_period or (c.test_period, c.test_period)
    slow = as_temperature_cycle(low, high, period, c, mismatch=mismatch, chamber_life=chamber_life)
    weights = np.asarray(damage) / np.asarray(damage).sum()
    slow_share, fast_share = float(np.sum(weights * slow)), float(np.sum(weights * np.less(period, shortest)))
    found = []
    if fast_share >= MINOR_SHARE:
        found.append(Caution(FAST_POWER_CYCLE(shortest=shortest), fast_share))
    if slow_share >= MINOR_SHARE:
        found.append(Caution(SLOW_POWER_CYCLE(longest=longest), slow_share))
        if chamber_life is None:
            chamber = cycle_cautions(
                NorrisLandzbergConstants.load(), low, high, weights * slow, frequency=1 / np.asarray(period)
            )
            found += [Caution(text, share * slow_share) for text, share in chamber]
    if 1 - slow_share >= MINOR_SHARE:
        own = cycle_cautions(c, low, high, weights * ~slow, period=period, mismatch=mismatch)
        found += [Caution(text, share * (1 - slow_share)) for text, share in own]
    return found


def cycles(factor: ArrayLike, constants: CyclingConstants, fraction: ArrayLike | None = None) -> Array:
    """The set's tested life times `factor`: cycles until `fraction` has failed, or the MTTF with no fraction."""
    if constants.test_mttf is None:
        raise InputError(f"'{constants.name}' has no tested life to scale: set test_mttf and the test's cycle")
    return constants.test_mttf * np.asarray(factor, dtype=float) * fraction_factor(fraction, constants.shape)


def max_swing(life: ArrayLike, swing: ArrayLike, life_at_swing: ArrayLike, constants: CyclingConstants) -> Array:
    """The largest swing that gives `life` cycles, from the life at any one swing. T_high and the timing stay."""
    spare = positive("the known life", life_at_swing) / positive("the life", life)
    return positive("the swing", swing) * spare ** (1 / constants.swing_exponent)
