"""Failure rates, their bounds and their sums, and life distributions."""

from typing import Annotated

import numpy as np

from ... import lifedata, wearout
from ...inputs import InputError, units
from ...inputs.notices import Code, Level, warn
from .definition import Answer, ColonList, Fraction, Option, PlotAxis, calculator, one_of, temperature

_YEAR = units.YEAR / 3600
_FAILURES = Option("Number of failures", high=1e9)
_LIFE = Option("LIFE", low=1e-12, high=1e30)
_SHAPE = Option("SHAPE", low=0.05, high=100)
Failures = Annotated[float, _FAILURES]
Confidence = Annotated[float, Option("Confidence of the upper bound", units.FRACTION, 0.5, 0.999999)]
Acceleration = Annotated[float, Option("Acceleration factor of the test", low=1e-6, high=1e15)]
At = Annotated[float | None, Option("Age, for the failed fraction and the hazard there", low=1e-12)]

ASSUMED_ENERGY = Code(
    "assumed-energy",
    Level.SERIOUS,
    "no --ea was given, so {energy:g} eV is used, which holds only for the off state of Transphorm's 650 V part. "
    "Give --ea, or --constants {constants} if that is your part",
)
SHARES_SHORT = Code("shares-short", Level.CAUTION, "the shares add up to {total:g}; the rest is taken to do no damage")


@calculator(PlotAxis("device_hours", "fit", 1e5, 1e9, log_x=True))
def fit_rate(
    failures: Failures,
    device_hours: Annotated[float, Option("Parts times time on test", units.HOURS, 1e-3, 1e18)],
    confidence: Confidence = 0.6,
    acceleration: Acceleration = 1.0,
    target_fit: Annotated[float | None, Option("A rate, for which the device-hours are found", low=1e-9)] = None,
) -> Answer:
    """Upper bound on a constant failure rate, in FIT.

    chi2(confidence, 2 failures + 2) / (2 device-hours x acceleration), after the AOS reliability handbook, 4.6.2.
    """
    rate = lifedata.fit_bound(failures, device_hours, confidence, acceleration)
    hours = lifedata.mttf_bound(failures, device_hours, confidence, acceleration)
    values = {"fit": rate, "mttf_h": hours, "mttf_years": hours / _YEAR}
    values["ppm_per_year"] = 1e6 * lifedata.exponential(float(hours)).cdf(_YEAR)
    if target_fit is not None:
        values["needed_device_hours"] = device_hours * rate / target_fit
    return Answer(values, ["A constant rate and a test stopped at a set time. The MTTF says nothing of wear-out."])


@calculator(PlotAxis("parts", "ppm", 100, 1e5, log_x=True))
def ppm(
    failures: Failures,
    parts: Annotated[float, Option("Parts tested", low=1, high=1e15)],
    confidence: Confidence = 0.6,
    target_ppm: Annotated[float | None, Option("A level, for which the parts are found", low=1e-6, high=1e5)] = None,
) -> Answer:
    """Upper bound on the parts per million that fail.

    chi2(confidence, 2 failures + 2) / (2 parts), after JESD74A.
    """
    values = {"ppm": lifedata.ppm_bound(failures, parts, confidence)}
    if target_ppm is not None:
        values["needed_parts"] = np.ceil(1e6 * lifedata.failures_bound(failures, confidence) / target_ppm)
    return Answer(values, ["The bound is for the length and the stress of the test."])


_VOLTS = Option("VOLTS", units.VOLTAGE, 0, 1e4)
_CELSIUS = temperature("CELSIUS")
_COUNTS = (Option("PARTS", low=1), Option("HOURS", units.HOURS, 1e-6), Option("FAILURES"))


class _Leg(ColonList):
    """A test leg, whose voltage may be left out from before its temperature."""

    def read(self, text: str) -> tuple[float, ...]:
        if text.count(":") == len(_COUNTS):
            return ColonList(self.help, parts=(*_COUNTS, _CELSIUS)).read(text)
        return super().read(text)


@calculator()
def early_life(
    constants: wearout.OffStateConstants,
    leg: Annotated[
        list[tuple[float, ...]],
        _Leg(
            "PARTS:HOURS:FAILURES[[:VOLTS]:CELSIUS] of one test leg. Give one for each",
            parts=(*_COUNTS, _VOLTS, _CELSIUS),
            optional=2,
        ),
    ],
    vds: Annotated[list[float], Option("A voltage in use. Give several for a table", units.VOLTAGE, 0, 1e4)] = (),  # type: ignore[assignment]
    temperature: Annotated[list[float], temperature("A temperature in use. Give several for a table")] = (),  # type: ignore[assignment]
    ea: Annotated[float | None, Option("Activation energy", units.ENERGY, -3, 3, "activation_energy")] = None,
    shape: Annotated[float, Option("Weibull shape; below 1 for infant mortality", low=0.05, high=1)] = 1.0,
    confidence: Confidence = 0.6,
    period: Annotated[float, Option("The early-life period", units.HOURS, 1e-3, 1e7)] = 10 * _YEAR,
    constants_chosen: bool = False,
) -> Answer:
    """Early-life failure rate from test legs, by JESD74A.

    Legs with a temperature are carried to each --temperature by --ea. Legs with a voltage too are carried to each
    --vds by the set's acceleration. Legs with neither are taken as hours in use already. After Barr et al., High
    Voltage GaN Switch Reliability, sections VI and VIII.
    """
    if {len(each) for each in leg} != {len(_COUNTS) + bool(vds) + bool(temperature)} or (vds and not temperature):
        raise InputError(
            "give CELSIUS in every --leg, and --temperature; or VOLTS and CELSIUS, and --vds too; or none of these"
        )
    if temperature and not vds and ea is None and not constants_chosen:
        raise InputError("--temperature needs --ea, the activation energy of the mechanism, such as 0.7")
    parts, hours, failures, *stress = np.array(leg).T

    def pooled(factor: np.ndarray | float) -> dict[str, float]:
        found = lifedata.early_life(
            parts, hours, failures, factor, shape=shape, confidence=confidence, period_hours=period
        )
        return {
            "device_hours": found.device_hours,
            "fit": found.fit,
            "ppm": found.ppm,
            "ppm_per_year": found.ppm_per_year,
        }

    answer = Answer(uses_constants=bool(vds or (temperature and ea is None)))
    answer.assumptions.append(
        "One mechanism in every leg. The FIT is for a constant rate, the ppm for the given shape."
    )
    if not stress:
        answer.assumptions.append("The legs' hours are hours in use.")
        answer.values = pooled(1.0)
        return answer
    energy = constants.activation_energy
    answer.assumptions.append(f"An activation energy of {energy:g} eV.")
    table = []
    for celsius in temperature:
        if not vds:
            table.append({"temperature_c": celsius, **pooled(wearout.arrhenius(energy, celsius, stress[0]))})
        for volts in vds:
            factor = wearout.off_state_factor(volts, celsius, stress[0], stress[1], constants)
            table.append({"vds_v": volts, "temperature_c": celsius, **pooled(factor)})
    if vds:
        if ea is None and not constants_chosen and np.ptp([*temperature, *stress[1]]) > 0:
            warn(ASSUMED_ENERGY(energy=energy, constants=constants.name))
        warn(*constants.outside(vds=[*vds, *stress[0]], temperature=[*temperature, *stress[1]]))
    answer.values = table[0] if len(table) == 1 else {"table": table}
    return answer


def _distribution(life: lifedata.Distribution, fraction: float | None, at: float | None) -> Answer:
    values = {"mttf": life.mean, "median": life.quantile(0.5)}
    if fraction is not None:
        values["life_at_fraction"] = life.quantile(fraction)
    if at is not None:
        values |= {"failed_fraction": life.cdf(at), "failed_ppm": 1e6 * life.cdf(at), "hazard": life.hazard(at)}
    return Answer(values, ["All lives are in one unit of your choice, and the hazard is per that unit."])


@calculator(PlotAxis("at", "failed_fraction", 0.05, 2, log_x=True, about="median"))
def weibull(
    shape: Annotated[float, Option("Shape; 1 is the exponential distribution", low=0.05, high=100)],
    scale: Annotated[float | None, Option("Scale, the characteristic life", low=1e-12)] = None,
    mttf: Annotated[float | None, Option("Or the mean life", low=1e-12)] = None,
    location: Annotated[float, Option("Life before which nothing fails")] = 0.0,
    acceleration: Acceleration = 1.0,
    fraction: Fraction = None,
    at: At = None,
) -> Answer:
    """Lives, failed fraction and hazard of a Weibull distribution.

    F = 1 - exp(-((t - location) / scale)^shape), after the AOS reliability handbook, 4.6.3.
    """
    one_of(scale=scale, mttf=mttf)
    size = scale or lifedata.Weibull.from_mean((mttf or 0) - location, shape).scale
    answer = _distribution(lifedata.Weibull(shape, size * acceleration, location * acceleration), fraction, at)
    answer.values["scale"] = size * acceleration
    return answer


@calculator(PlotAxis("at", "failed_fraction", 0.05, 2, log_x=True, about="median"))
def log_normal(
    sigma: Annotated[float, Option("Standard deviation of ln life", low=0.01, high=10)],
    median: Annotated[float, Option("Median life", low=1e-12)],
    acceleration: Acceleration = 1.0,
    fraction: Fraction = None,
    at: At = None,
) -> Answer:
    """Lives, failed fraction and hazard of a log-normal distribution.

    F = Phi(ln(t / median) / sigma), after the AOS reliability handbook, 4.6.4.
    """
    return _distribution(lifedata.LogNormal(sigma, median * acceleration), fraction, at)


@calculator(PlotAxis("at", "hazard", 0.001, 2, log_x=True, about="median"))
def summed_rates(
    mechanism: Annotated[
        list[tuple[float, ...]],
        ColonList(
            "MTTF[:SHAPE] of one mechanism; shape 1 if left out. Give one for each", parts=(_LIFE, _SHAPE), optional=1
        ),
    ],
    fraction: Fraction = None,
    at: At = None,
) -> Answer:
    """Life under several independent mechanisms.

    The survival curves multiply. The sum of inverse MTTFs (EPC's Phase 16 report, section 2) is given too, and is
    right only for constant rates. With shapes below, at and above 1, the plot is the bathtub curve.
    """
    each = [lifedata.Weibull.from_mean(*(*row, 1.0)[:2]) for row in mechanism]
    answer = _distribution(lifedata.Competing(tuple(each)), fraction, at)
    answer.values["constant_rate_mttf"] = lifedata.series_mttf([row[0] for row in mechanism])
    return answer


@calculator()
def mixed_stress(
    stress: Annotated[
        list[tuple[float, float]],
        ColonList(
            'LIFE:SHARE under one stress, such as "1500:25 %". Give one for each',
            parts=(_LIFE, Option("SHARE", units.FRACTION, 0, 1)),
        ),
    ],
) -> Answer:
    """Life of one mechanism under several stresses in turn.

    1 / life = sum of share / life (EPC's Phase 16 report, eq. 4-2). Shares are of time for lives in time, and of
    cycles for lives in cycles.
    """
    each, shares = zip(*stress, strict=True)
    answer = Answer({"life": lifedata.mixed_life(each, shares)}, ["Damage adds, and all lives are at one fraction."])
    if sum(shares) < 1 - 1e-6:
        warn(SHARES_SHORT(total=sum(shares)))
    return answer
