"""Solder life carried from a tested cycle to another."""

from typing import Annotated, Any

from ...fatigue import closed_form as model
from ...fatigue.closed_form.cycling import cycle_cautions, power_cycle_cautions
from ...inputs import units
from ...inputs.constants import texts
from ...inputs.notices import warn
from .definition import Answer, Cycles, Fraction, Option, PlotAxis, calculator, lives, temperature

Low = Annotated[float, temperature("Lowest temperature")]
High = Annotated[float, temperature("Highest temperature")]
_SWING = PlotAxis("low", "life_cycles", -55, 60)


def _answer(
    factor: Any,
    c: model.CyclingConstants,
    low: float,
    high: float,
    period: float,
    fraction: float | None,
    life: float | None,
) -> Answer:
    answer = Answer({"acceleration_factor": factor}, ["The part, solder and board of the set's test."])
    if c.test_mttf is None and life is None and fraction is None:
        answer.assumptions.append("No tested life, so only the factor is given: use --set test_mttf= for a life.")
        return answer
    answer.values |= lives(lambda share: model.cycles(factor, c, share), fraction, "cycles")
    answer.values["service_s"] = answer.values["life_cycles"] * period
    if life is not None:
        swing = model.max_swing(life, high - low, answer.values["life_cycles"], c)
        answer.values["max_swing_k"] = swing
        answer.assumptions.append("max_swing_k keeps the highest temperature and the timing.")
        warn(*c.outside(swing=swing))
    return answer


@calculator(_SWING)
def norris_landzberg(
    constants: model.NorrisLandzbergConstants,
    low: Low,
    high: High,
    cycles_a_day: Annotated[float, Option("Cycles a day", low=1e-3, high=1e5)],
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """A tested solder life at another swing and frequency.

    Life goes as frequency^(1/3) swing^-beta exp(Ea / k T_high). For your own test, --set test_mttf, test_low,
    test_high and test_frequency.
    """
    frequency = cycles_a_day / 86400
    factor = model.norris_landzberg_factor(low, high, frequency, constants)
    answer = _answer(factor, constants, low, high, 1 / frequency, fraction, life)
    answer.values["frequency_term"] = factor / model.norris_landzberg_factor(
        low, high, constants.test_frequency, constants
    )
    warn(*texts(cycle_cautions(constants, low, high, frequency=frequency)))
    return answer


@calculator(PlotAxis("ramp", "life_cycles", 1 / 60, 30 / 60, log_y=False))
def ramp_dwell(
    constants: model.RampDwellConstants,
    low: Low,
    high: High,
    ramp: Annotated[float, Option("Ramp", units.RAMP, 1e-6, 100)],
    dwell: Annotated[float, Option("Dwell at each end", units.TIME, 0.1, 1e8)],
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """A tested solder life at another ramp and dwell.

    Life goes as ramp^a dwell^b swing^-beta exp(Ea / k T_high). For your own test, --set test_mttf, test_low,
    test_high, test_ramp and test_dwell.
    """
    factor = model.ramp_dwell_factor(low, high, ramp, dwell, constants)
    answer = _answer(factor, constants, low, high, 2 * ((high - low) / ramp + dwell), fraction, life)
    warn(*texts(cycle_cautions(constants, low, high, ramp=ramp, dwell=dwell)))
    return answer


@calculator(PlotAxis("period", "life_cycles", 30, 200))
def power_cycling(
    constants: model.PowerCyclingConstants,
    low: Low,
    high: High,
    period: Annotated[float, Option("Time of one cycle", units.TIME, 1e-3, 1e7)],
    mismatch: Annotated[
        float | None, Option("Board CTE less the package's, if not the set's", units.CTE, 0.01, 100)
    ] = None,
    fraction: Fraction = None,
    life: Cycles = None,
) -> Answer:
    """Solder life of a PQFN that heats itself.

    Life goes as period^-2 (swing x CTE mismatch)^-2 exp(Ea / k T_high), with the junction's temperatures. The
    period's exponent rests on two points, 60 and 105 s. A faster cycle gets the life of the first, and a slower one
    at least that of a temperature cycle, scaled from the set's chamber_mttf.
    """
    factor = model.power_cycling_factor(low, high, period, constants, mismatch=mismatch)
    answer = _answer(factor, constants, low, high, period, fraction, life)
    warn(*texts(power_cycle_cautions(constants, low, high, period, mismatch=mismatch)))
    return answer
