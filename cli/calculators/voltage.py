"""Wear-out by voltage: gate, drain, overshoot, laser drivers and the off state."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from ... import wearout
from ...inputs import InputError, units
from ...inputs.constants import texts
from ...inputs.figures import rounded
from ...inputs.notices import Code, Level, warn
from ...lifedata import exponential
from ...wearout.overshoot import PULSES
from ...wearout.stresses import NO_LIFE_BY_FORM, form_warnings, other_form, over_rating
from .definition import Answer, Fraction, Life, OneOf, Option, PlotAxis, Temperature, any_of, calculator, lives, one_of

_GATE = Option("Gate voltage", units.VOLTAGE, 0.5, 20)
_DRAIN = Option("Drain voltage", units.VOLTAGE, 0, 5000)
_SWITCHING = Option("Switching frequency", units.FREQUENCY, 1, 1e9)
Duty = Annotated[float | None, Option('Share of the time in overshoot, such as "1 %"', units.FRACTION, 1e-12, 1)]
Width = Annotated[float | None, Option("Or the length of each overshoot", units.TIME, 1e-13, 1)]
Frequency = Annotated[float | None, _SWITCHING]
Pulse = Annotated[
    str,
    OneOf("Shape of the overshoot, whose duty or width is taken at half its height; square by default", words=PULSES),
]

LOWER_BY_FORM = Code("lower-by-form", Level.CAUTION, "{form} allows only {voltage:.4g} V")
RATING_HOLDS = Code("rating-holds", Level.SERIOUS, "{key} is over the rating of {rating:g} V, which still holds")
PAST_LIMIT = Code("past-limit", Level.SERIOUS, "by --time {what}")


def _stressed(
    answer: Answer, stress: wearout.GateStress | wearout.DrainStress, c: Any, temperature: float, fraction: float | None
) -> None:
    """Adds the lives and the warnings that a mission gives for the same stress."""
    answer.values |= lives(lambda share: stress.life(temperature, c, share), fraction, "s")
    warn(*stress.breaches(c))
    warn(*texts(c.extrapolation(**{_stress_key(c): stress.level}, temperature=temperature)))
    if isinstance(stress, wearout.DrainStress):
        warn(*stress.cold_warnings(temperature, c))
    if form := other_form(c):
        other: Any = form.constants
        key = f"{getattr(other, 'form', None) or ('leakage' if other.barrier else 'plain')}_form_s"
        try:
            answer.values[key] = stress.life(temperature, other, fraction)
        except InputError:  # Past that form's pole.
            warn(NO_LIFE_BY_FORM(form=form.name))
            return
        warn(*form_warnings(form, answer.values["mttf_s"], float(stress.life(temperature, other))))
        answer.assumptions.append(f"{key} is the life that {form.name} gives.")


def _highest(answer: Answer, key: str, c: Any, rating: float | None, limit: Callable[[Any], Any]) -> None:
    """Adds the voltage that `limit` allows with these constants. It does not lift the data sheet's rating."""
    answer.values[key] = voltage = float(limit(c))
    if rating and voltage > rating:
        warn(RATING_HOLDS(key=key, rating=rating))
    warn(*c.outside(**{_stress_key(c): voltage}))
    with suppress(InputError):  # Past that form's pole.
        if (form := other_form(c)) and (lower := float(limit(form.constants))) < 0.99 * voltage:
            warn(LOWER_BY_FORM(form=form.name, voltage=lower))


def _stress_key(constants: object) -> str:
    return "vgs" if isinstance(constants, wearout.GateConstants) else "vds"


def _duty(peak: float | None, steady: float, duty: float | None, width: float | None, frequency: float | None) -> float:
    one_of(duty=duty, width=width)
    if peak is not None and peak < steady:
        raise InputError(f"--peak: {peak:g} V is below the steady {steady:g} V. Give the top of the overshoot")
    if duty is not None:
        return duty
    if width is None or frequency is None:
        raise InputError("--width needs --frequency")
    if width * frequency > 1:
        raise InputError("--width is longer than a switching period")
    return rounded(width * frequency, 12)


@calculator(PlotAxis("vgs", "life_s", 5, 10))
def gate(
    constants: wearout.GateConstants,
    vgs: Annotated[float | None, _GATE] = None,
    temperature: Temperature = 25.0,
    fraction: Fraction = None,
    life: Life = None,
) -> Answer:
    """Gate wear-out under a steady voltage.

    Impact ionisation in a p-GaN gate. The default set has life rising with temperature. The epc-phase-17 sets add
    gate leakage, which shortens it when hot. The answer gives both.
    """
    any_of(vgs=vgs, life=life)
    c, answer = constants, Answer(assumptions=["Forward bias all of the time."])
    if vgs is None:
        warn(*c.outside(temperature=temperature))
    else:
        _stressed(answer, wearout.GateStress(vgs), c, temperature, fraction)
        if c.barrier is not None:
            answer.values["cold_energy_ev"] = wearout.gate_activation_energy(vgs, -25, 25, c)
            answer.values["hot_energy_ev"] = wearout.gate_activation_energy(vgs, 25, 125, c)
    if life is not None:
        _highest(answer, "max_vgs_v", c, c.rated_vgs, partial(wearout.max_gate_voltage, life, temperature, fraction))
    return answer


@calculator(PlotAxis("peak", "life_s", 6, 9))
def gate_overshoot(
    constants: wearout.GateConstants,
    vgs: Annotated[float, _GATE],
    peak: Annotated[float | None, replace(_GATE, help="Peak of the overshoot")] = None,
    duty: Duty = None,
    width: Width = None,
    frequency: Frequency = None,
    temperature: Temperature = 25.0,
    pulse: Pulse = "square",
    fraction: Fraction = None,
    life: Life = None,
) -> Answer:
    """Gate life with a repetitive overshoot.

    EPC's Phase 16 report, eq. 3-2, and the rating of Phase 17, section 4.1.3: 7 V for at most 1% of each period.
    """
    any_of(peak=peak, life=life)
    c, share = constants, _duty(peak, vgs, duty, width, frequency)
    answer = Answer({"duty": share}, [f"A {pulse} overshoot, and the steady voltage for all the rest of the time."])
    if peak is None:
        warn(*c.outside(temperature=temperature))
    else:
        stress = wearout.GateStress(vgs, peak, share, pulse)
        _stressed(answer, stress, c, temperature, fraction)
        answer.values["within_rating"] = not stress.breaches(c)
    if life is not None:
        limit = partial(wearout.max_gate_peak, life, vgs, share, temperature, fraction, pulse=pulse)
        _highest(answer, "max_peak_v", c, c.rated_peak if share <= c.rated_duty else c.rated_vgs, limit)
    return answer


@calculator(PlotAxis("vds", "life_s", 90, 130))
def drain(
    constants: wearout.DrainConstants,
    temperature: Temperature,
    vds: Annotated[float | None, _DRAIN] = None,
    frequency: Annotated[float | None, replace(_SWITCHING, help="Switching frequency, if not the set's")] = None,
    current_ratio: Annotated[float, Option("Switched current over that of the tests", low=1e-4, high=1e4)] = 1.0,
    time: Annotated[float | None, Option("Also give the rise after this long", units.TIME, 0, 1e15)] = None,
    fraction: Fraction = None,
    life: Life = None,
) -> Answer:
    """Dynamic on-resistance in hard switching.

    Life ends when the on-resistance has risen by 20%; change that with --set limit=. Cold is the worst case.
    """
    any_of(vds=vds, life=life)
    c = constants
    pace: dict[str, Any] = {"frequency": frequency, "current_ratio": current_ratio}
    answer = Answer(assumptions=[f"Continuous hard switching; the {c.form} form; failure at +{c.limit * 100:g}%."])
    if vds is not None:
        _stressed(answer, wearout.DrainStress(vds, **pace), c, temperature, fraction)
        if time is not None:
            shift = float(wearout.resistance_shift(time, vds, temperature, c, **pace))
            answer.values["resistance_shift"] = shift
            if shift > c.limit:
                past = "the saturating form has passed its pole" if math.isinf(shift) else "the part has failed"
                warn(PAST_LIMIT(what=past))
    elif time is not None:
        raise InputError("--time needs --vds")
    else:
        warn(*c.outside(temperature=temperature))
    if life is not None:
        limit = partial(wearout.max_drain_voltage, life, temperature, fraction, **pace)
        _highest(answer, "max_vds_v", c, c.rated_vds, limit)
    return answer


@calculator(PlotAxis("peak", "life_s", 105, 130))
def drain_overshoot(
    constants: wearout.DrainConstants,
    vds: Annotated[float, replace(_DRAIN, help="Bus voltage")],
    temperature: Temperature,
    peak: Annotated[float | None, replace(_DRAIN, help="Peak of the overshoot")] = None,
    duty: Duty = None,
    width: Width = None,
    frequency: Frequency = None,
    pulse: Pulse = "square",
    fraction: Fraction = None,
    life: Life = None,
) -> Answer:
    """Drain life with a repetitive overshoot.

    EPC's Phase 16 report, eq. 3-8 and 4-4. Its rating is 120% of the highest voltage for 1% of each period, at 75 C.
    """
    any_of(peak=peak, life=life)
    c, share = constants, _duty(peak, vds, duty, width, frequency)
    answer = Answer({"duty": share}, [f"A {pulse} overshoot, whose rate of wear adds to that of the bus voltage."])
    if peak is None:
        warn(*c.outside(temperature=temperature))
    else:
        stress = wearout.DrainStress(vds, peak, share, pulse, frequency)
        _stressed(answer, stress, c, temperature, fraction)
        answer.values["within_rating"] = not stress.breaches(c)
    if life is not None:
        rating = c.rated_peak if c.rated_peak and share <= (c.rated_duty or 0) else c.rated_vds
        limit = partial(
            wearout.max_drain_peak, life, vds, share, temperature, fraction, frequency=frequency, pulse=pulse
        )
        _highest(answer, "max_peak_v", c, rating, limit)
    return answer


@calculator(PlotAxis("frequency", "life_s", 1e4, 1e7, log_x=True))
def ringing(
    ringing_life: Annotated[float, Option("Life under the ringing alone", units.TIME, 1e-9)],
    bus_life: Annotated[float, Option("Life under the bus voltage alone", units.TIME, 1e-9)],
    frequency: Annotated[float, _SWITCHING] = 1e5,
    test_frequency: Annotated[float, replace(_SWITCHING, help="Frequency at which both lives hold")] = 1e5,
) -> Answer:
    """Two tested drain lives, combined and scaled in frequency.

    The rates add, and rise in proportion to frequency (EPC's Phase 16 report, eq. 4-4).
    """
    total = wearout.ringing_life(ringing_life, bus_life, frequency / test_frequency)
    return Answer({"life_s": total}, ["Both lives are at the same failure fraction."])


@calculator(PlotAxis("vdd", "life_s", 5, 10))
def lidar_driver(
    constants: wearout.LidarConstants,
    duty: Annotated[float, Option('Share of the time in bursts, such as "0.02 %"', units.FRACTION, 1e-9, 1)],
    vdd: Annotated[float | None, replace(_GATE, help="Logic supply voltage")] = None,
    temperature: Temperature = 25.0,
    fraction: Fraction = None,
    life: Life = None,
) -> Answer:
    """Gate life of a laser driver that works in bursts.

    A tested life, scaled in voltage as `calc gate`, by Arrhenius in temperature and inversely with the burst duty.
    """
    any_of(vdd=vdd, life=life)
    c = constants
    answer = Answer(assumptions=["Operating time, with no wear between bursts."])
    warn(*texts(c.extrapolation(vdd=vdd, temperature=temperature)))
    if vdd is not None:
        answer.values |= lives(lambda share: wearout.driver_life(vdd, temperature, duty, share, c), fraction, "s")
    if life is not None:
        answer.values["max_vdd_v"] = highest = wearout.max_driver_voltage(life, temperature, duty, fraction, c)
        warn(*c.outside(vdd=highest))
    return answer


@calculator(PlotAxis("frequency", "pulses", 1e3, 1e7, log_x=True))
def lidar(
    constants: wearout.LidarConstants,
    service: Annotated[float, Option("Service life", units.TIME, 1e-3, 1e11)],
    frequency: Annotated[float, replace(_SWITCHING, help="Pulse repetition frequency")],
    hours_a_day: Annotated[float, Option("Hours of use a day", low=1e-6, high=24)] = 24.0,
) -> Answer:
    """A lidar's pulse count against the count that was tested."""
    pulses = wearout.pulse_count(service, frequency, hours_a_day)
    values = {"pulses": pulses, "within_tested": pulses <= constants.proven_pulses}
    values["tested_service_s"] = service * constants.proven_pulses / pulses
    return Answer(values, ["Pulses no stronger than those of the test, in which eight parts did not drift."])


@calculator()
def burst(
    steady_life: Annotated[float, Option("Life under steady bias", units.TIME, 1e-9)],
    duty: Annotated[float, Option("Share of the time under bias", units.FRACTION, 1e-12, 1)],
) -> Answer:
    """A life under steady bias, stretched by a burst duty.

    EPC's Phase 16 report, section 4.3.5.
    """
    return Answer({"life_s": wearout.burst_life(steady_life, duty)}, ["No wear and no recovery between bursts."])


@calculator(PlotAxis("vds", "fit", 300, 650))
def off_state(
    constants: wearout.OffStateConstants,
    temperature: Temperature,
    vds: Annotated[float | None, _DRAIN] = None,
    fraction: Fraction = None,
    life: Life = None,
) -> Answer:
    """Off-state failure rate of a high-voltage GaN switch.

    Exponential in voltage, with a negative activation energy: cold is the worst case.
    """
    any_of(vds=vds, life=life)
    c = constants
    answer = Answer(assumptions=["Blocking all of the time, at a constant rate. Wear-out, which ends it, is left out."])
    warn(*texts(c.extrapolation(vds=vds, temperature=temperature)))
    if vds is not None:
        answer.values["fit"] = wearout.off_state_fit(vds, temperature, c)
        answer.values |= lives(lambda share: wearout.off_state_life(vds, temperature, share, c), fraction, "s")
        answer.values["ppm_per_year"] = 1e6 * exponential(1.0).cdf(units.YEAR / answer.values["mttf_s"])
    if life is not None:
        answer.values["max_vds_v"] = highest = wearout.max_off_state_voltage(life, temperature, fraction, c)
        warn(*c.outside(vds=highest), *over_rating(c.rated_vds, float(highest)))
    warn(*over_rating(c.rated_vds, vds))
    return answer
