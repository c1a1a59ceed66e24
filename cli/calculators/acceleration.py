"""Acceleration factors: life in use over life under stress."""

from typing import Annotated, Any

from ... import wearout
from ...inputs import units
from ...inputs.notices import Code, Level, warn
from .definition import Answer, Option, PlotAxis, any_of, calculator, one_of, temperature

Use = Annotated[float, temperature("Temperature in use")]
TestTime = Annotated[float | None, Option("Length of the test, to be given as time in use", units.TIME, 1e-9)]
_FIELD = units.Dimension("electric field", "MV/cm", {"MV/cm": 1, "V/nm": 10, "V/cm": 1e-6, "V/um": 1e-2, "V/m": 1e-8})
_KEY = "acceleration_factor"

MILDER_THAN_USE = Code("milder-than-use", Level.CAUTION, "the factor is below 1: this stress is milder than use")
HUGE_FACTOR = Code("huge-factor", Level.CAUTION, "a factor of over a million rests wholly on the model's form")
STEEP_EXPONENT = Code(
    "steep-exponent", Level.SERIOUS, "an exponent of {exponent:g} overstates the life of solder, whose own is near 2"
)


def _answer(factor: Any, test_time: float | None) -> Answer:
    answer = Answer({_KEY: factor}, ["One mechanism rules both in use and under stress."])
    if test_time is not None:
        answer.values["equivalent_s"] = factor * test_time
    if factor < 1:
        warn(MILDER_THAN_USE())
    elif factor > 1e6:
        warn(HUGE_FACTOR())
    return answer


@calculator(PlotAxis("stress", _KEY, 25, 175))
def arrhenius(
    constants: wearout.ArrheniusConstants,
    use: Use,
    stress: Annotated[
        float | None, Option("Temperature under stress", units.TEMPERATURE, -200, 400, bare_high=260)
    ] = None,
    ea: Annotated[
        float | None, Option("Activation energy, if not the set's", units.ENERGY, -3, 3, "activation_energy")
    ] = None,
    test_time: TestTime = None,
    factor: Annotated[float | None, Option("A factor, for which the stress temperature is found", low=1e-30)] = None,
) -> Answer:
    """Acceleration by temperature.

    exp(Ea / k (1 / T_use - 1 / T_stress)), after the AOS reliability handbook, 3.1.1.
    """
    any_of(stress=stress, factor=factor)
    energy = constants.activation_energy
    answer = Answer() if stress is None else _answer(wearout.arrhenius(energy, use, stress), test_time)
    answer.values["activation_energy_ev"] = energy
    if factor is not None:
        answer.values["stress_c"] = wearout.arrhenius_stress(energy, use, factor)
    return answer


@calculator(PlotAxis("stress", _KEY, 5, 10))
def eyring(
    beta: Annotated[float, Option("Voltage coefficient, per volt", high=100)],
    use: Annotated[float, Option("Voltage in use", units.VOLTAGE, 0, 1e5)],
    stress: Annotated[float, Option("Voltage under stress", units.VOLTAGE, 0, 1e5)],
    test_time: TestTime = None,
) -> Answer:
    """Acceleration by voltage.

    exp(beta (V_stress - V_use)), after the AOS reliability handbook, 3.1.3. In silicon it gives beta as 1.5 to 3 for
    defects between metals, and 0 to 0.5 for defects of a junction.
    """
    return _answer(wearout.eyring_voltage(beta, use, stress), test_time)


@calculator(PlotAxis("stress", _KEY, 50, 215))
def coffin_manson(
    constants: wearout.CoffinMansonConstants,
    use: Annotated[float, Option("Swing in use", units.TEMPERATURE_DIFFERENCE, 0.01, 500)],
    stress: Annotated[float, Option("Swing under stress", units.TEMPERATURE_DIFFERENCE, 0.01, 500)],
    exponent: Annotated[float | None, Option("Exponent, if not the set's", low=0.5, high=20, sets="exponent")] = None,
    test_cycles: Annotated[float | None, Option("Cycles of the test, to be given as cycles in use", low=1)] = None,
) -> Answer:
    """Acceleration by temperature swing.

    (swing under stress / swing in use)^n. For solder joints use `calc norris-landzberg`.
    """
    answer = _answer(wearout.coffin_manson(constants.exponent, use, stress), None)
    if test_cycles is not None:
        answer.values["equivalent_cycles"] = answer.values[_KEY] * test_cycles
    if constants.exponent > 3:
        warn(STEEP_EXPONENT(exponent=constants.exponent))
    return answer


@calculator(PlotAxis("stress", _KEY, 60, 130))
def humidity(
    constants: wearout.HumidityConstants,
    use: Use,
    use_humidity: Annotated[float, Option('Relative humidity in use, such as "65 %"', units.FRACTION, 0.001, 1)],
    stress: Annotated[float, temperature("Temperature under stress")],
    stress_humidity: Annotated[float, Option("Relative humidity under stress", units.FRACTION, 0.001, 1)],
    test_time: TestTime = None,
) -> Answer:
    """Acceleration by humidity and temperature.

    (RH_stress / RH_use)^n times the Arrhenius factor.
    """
    return _answer(wearout.humidity(use_humidity, use, stress_humidity, stress, constants), test_time)


@calculator(PlotAxis("current_ratio", _KEY, 1, 100, log_x=True))
def hot_carrier(
    exponent: Annotated[float, Option("Exponent m, from your own tests", low=0.1, high=10)],
    current_ratio: Annotated[float, Option("Substrate current under stress over that in use", low=1e-9, high=1e9)],
    drain_ratio: Annotated[float, Option("Drain current under stress over that in use", low=1e-9, high=1e9)] = 1.0,
    test_time: TestTime = None,
) -> Answer:
    """Acceleration of hot-carrier wear in a silicon MOSFET.

    Life goes as I_sub^-m / I_ds^(1 - m) (AOS reliability handbook, 5.1), at one temperature. For a p-channel device
    give the ratio of gate currents as --current-ratio.
    """
    return _answer(wearout.hot_carrier(exponent, current_ratio, drain_ratio), test_time)


@calculator(PlotAxis("stress", _KEY, 4, 10))
def dielectric(
    use: Annotated[float, Option("Field in use", _FIELD, 0.01, 30)],
    stress: Annotated[float, Option("Field under stress", _FIELD, 0.01, 30)],
    beta: Annotated[float | None, Option("Coefficient of the E model, cm/MV", high=100)] = None,
    gamma: Annotated[float | None, Option("Or that of the 1/E model", _FIELD, 0, 5000)] = None,
    test_time: TestTime = None,
) -> Answer:
    """Acceleration of dielectric breakdown by field.

    Life goes as exp(-beta E) or as exp(gamma / E) (AOS reliability handbook, 5.3). Fitted to the same tests, the E
    model gives the shorter life in use.
    """
    one_of(beta=beta, gamma=gamma)
    if beta is not None:
        return _answer(wearout.eyring_voltage(beta, use, stress), test_time)
    return _answer(wearout.inverse_field(gamma or 0.0, use, stress), test_time)
