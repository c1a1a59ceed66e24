"""Wear-out by current: electromigration, short circuit, safe operating area and pulsed current."""

from typing import Annotated

from ... import wearout
from ...inputs import InputError, units
from ...inputs.constants import texts
from ...inputs.notices import warn
from .definition import (
    Answer,
    Fraction,
    Life,
    Option,
    PlotAxis,
    Temperature,
    any_of,
    calculator,
    length,
    lives,
    one_of,
    temperature,
)

_PILLARS = Option("Section of all the pillars that carry the current", units.AREA, 1e-6, 1e3)
Start = Annotated[float, temperature("Junction temperature before the pulse")]
DieArea = Annotated[float | None, Option("Die area", units.AREA, 0.01, 1000)]
Power = Annotated[float | None, Option("Mean power in the pulse", units.POWER, 1e-3, 1e7)]
_PULSE = Option("Pulse length", units.TIME, 1e-9, 10)


@calculator(PlotAxis("current_density", "life_s", 5e3, 6e4, log_x=True))
def electromigration(
    constants: wearout.ElectromigrationConstants,
    temperature: Temperature,
    current_density: Annotated[float | None, Option("Current density", units.CURRENT_DENSITY, 1, 1e8)] = None,
    area: Annotated[float | None, _PILLARS] = None,
    fraction: Annotated[
        float | None, Option("Failure fraction, if not the set's", units.FRACTION, 1e-15, 0.9999)
    ] = None,
    life: Life = None,
) -> Answer:
    """Electromigration of copper pillars, by Black's law.

    The life is to 0.1% failed unless --fraction is given. With --area, the limit is also given as a current.
    """
    any_of(current_density=current_density, life=life)
    c = constants
    answer = Answer({"failed_fraction": fraction or c.fraction}, ["A steady current, shared evenly by the pillars."])
    warn(*texts(c.extrapolation(current_density=current_density, temperature=temperature)))
    if current_density is not None:
        answer.values["life_s"] = wearout.electromigration_life(current_density, temperature, fraction, c)
        if area is not None:
            answer.values["current_a"] = current_density * area / 100
    if life is not None:
        highest = wearout.max_current_density(life, temperature, fraction, c)
        answer.values["max_current_density_a_cm2"] = highest
        warn(*c.outside(current_density=highest))
        if area is not None:
            answer.values["max_current_a"] = highest * area / 100
    return answer


def _density(power: float, area: float | None) -> float:
    if area is None:
        raise InputError("--power needs --area")
    return power / area


@calculator(PlotAxis("power_density", "life_s", 300, 5000, log_x=True, replaces="power"))
def short_circuit(
    constants: wearout.ShortCircuitConstants,
    power_density: Annotated[float | None, Option("Power per die area", units.POWER_DENSITY, 10, 1e6)] = None,
    power: Power = None,
    area: DieArea = None,
    start: Start = 25.0,
    duration: Annotated[float | None, _PULSE] = None,
    fraction: Fraction = None,
) -> Answer:
    """Short-circuit withstand time.

    The junction heats as the root of time until it fails. With --duration: the rise by then, and the highest power.
    """
    any_of(power_density=power_density, power=power, duration=duration)
    c = constants
    answer = Answer({}, ["One pulse of constant power, too short for heat to leave the die."])
    warn(*c.outside(start=start))
    if power is not None:
        one_of(power_density=power_density, power=power)
        power_density = _density(power, area)
    if (density := power_density) is not None:
        answer.values |= lives(lambda share: wearout.withstand_time(density, start, share, c), fraction, "s")
        warn(*c.outside(duration=answer.values["mttf_s"]))
    if duration is not None:
        if density is not None:
            answer.values["rise_k"] = wearout.junction_rise(density, duration, c)
        answer.values["max_power_density_w_mm2"] = wearout.max_short_circuit_power(duration, start, fraction, c)
        warn(*c.outside(duration=duration))
    return answer


@calculator(PlotAxis("duration", "max_power_density_w_mm2", 1e-6, 1e-3, log_x=True))
def safe_area(
    constants: wearout.ShortCircuitConstants,
    duration: Annotated[float, _PULSE],
    area: DieArea = None,
    vds: Annotated[float | None, Option("Drain voltage", units.VOLTAGE, 0.01, 5000)] = None,
    power: Power = None,
    start: Start = 25.0,
) -> Answer:
    """The power limit of the safe operating area.

    A pulse may heat the junction to 150 C. With --area and --vds the limit is also given as a current.
    """
    limit = wearout.safe_power_density(duration, start, constants)
    warn(*constants.outside(duration=duration))
    answer = Answer({"max_power_density_w_mm2": limit})
    answer.assumptions.append("One pulse. The limits of on-resistance, pulsed current and voltage hold as well.")
    if area is not None:
        answer.values["max_power_w"] = limit * area
        if vds is not None:
            answer.values["max_current_a"] = limit * area / vds
    elif vds is not None:
        raise InputError("--vds needs --area")
    if power is not None:
        answer.values["junction_c"] = start + wearout.junction_rise(_density(power, area), duration, constants)
        answer.values["within_limit"] = _density(power, area) <= limit
    return answer


@calculator(PlotAxis("temperature", "current_a_mm", 25, 150, log_y=False))
def pulsed_current(
    constants: wearout.PulsedCurrentConstants,
    vgs: Annotated[float, Option("Gate voltage", units.VOLTAGE, 4.5, 7)] = 5.0,
    temperature: Temperature = 25.0,
    sigmas: Annotated[float, Option("Standard deviations below the mean", high=8)] = 3.0,
    gate_width: Annotated[float | None, length("Gate width of the part", 0.1, 1e5)] = None,
    current: Annotated[
        float | None, Option("A current, for which the gate width is found", units.CURRENT, 1e-3)
    ] = None,
) -> Answer:
    """The pulsed current that a gate width can carry."""
    rating = wearout.pulsed_current(vgs, temperature, sigmas, constants)
    answer = Answer({"current_a_mm": rating, "mean_a_mm": wearout.pulsed_current(vgs, temperature, 0, constants)})
    answer.assumptions.append("Linear between the tested points, and no gain above their voltage or below their cold.")
    warn(*constants.outside(vgs=vgs, temperature=temperature))
    if gate_width is not None:
        answer.values["max_current_a"] = rating * gate_width
    if current is not None:
        answer.values["min_gate_width_mm"] = current / rating
    return answer
