"""Electrical wear-out under a mission: each model's mean life, summed over time and temperature."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import wearout
from ...inputs import InputError, units
from ...inputs.arrays import Array
from ...inputs.constants import Caution, ConstantSet
from ...inputs.errors import blamed_on
from ...inputs.notices import Notice, collecting, warn
from ...lifedata import Weibull
from ...lifedata.factors import fraction_factor
from ...wearout.stresses import NO_LIFE_BY_FORM, form_warnings, other_form, over_rating
from .evidence import LifeBasis, counted_test
from .exposure import Exposure
from .profile import Mission
from .stresses import Bias, Current, Drain, Gate
from .wear import NEGLIGIBLE, Wear

_OFF_STATE_FAILURES = 18


class _Applied(NamedTuple):
    """One phase's stress."""

    level: float
    life: Array
    """The mean life in seconds of that phase, at each of its temperatures."""


def _gate(gate: Gate, temperature: Array, c: wearout.GateConstants, mission: Mission) -> _Applied:
    stress = wearout.GateStress(gate.voltage, gate.peak, gate.peak_duty or 0.0, gate.pulse or "square", gate.duty)
    warn(*stress.breaches(c))
    return _Applied(stress.level, stress.life(temperature, c))


def _drain(drain: Drain, temperature: Array, c: wearout.DrainConstants, mission: Mission) -> _Applied:
    overshoot = drain.peak, (drain.peak_duty or 0.0) / drain.duty, drain.pulse or "square"
    stress = wearout.DrainStress(drain.voltage, *overshoot, drain.frequency, drain.current_ratio)
    warn(*stress.breaches(c), *stress.cold_warnings(float(temperature.min()), c))
    return _Applied(stress.level, stress.life(temperature, c) / drain.duty)


def _current(current: Current, temperature: Array, c: wearout.ElectromigrationConstants, mission: Mission) -> _Applied:
    density = current.density or 100 * (current.level or 0.0) / (mission.electromigration.area or 1.0)
    return _Applied(density, _mean_by_black(density, temperature, c) / current.duty)


def _off_state(bias: Bias, temperature: Array, c: wearout.OffStateConstants, mission: Mission) -> _Applied:
    warn(*over_rating(c.rated_vds, bias.voltage))
    return _Applied(bias.voltage, wearout.off_state_life(bias.voltage, temperature, None, c) / bias.duty)


def _driver(bias: Bias, temperature: Array, c: wearout.LidarConstants, mission: Mission) -> _Applied:
    return _Applied(bias.voltage, wearout.driver_life(bias.voltage, temperature, bias.duty, None, c))


def _mean_by_black(density: float, temperature: Array | float, c: wearout.ElectromigrationConstants) -> Array:
    to_mean = Weibull.from_quantile(1.0, c.fraction, c.shape).mean
    return to_mean * wearout.electromigration_life(density, temperature, None, c)


def _gate_tested(c: wearout.GateConstants) -> float:
    return float(wearout.gate_life(np.mean(c.tested_vgs or c.rated_peak), 25.0, None, c))


def _current_tested(c: wearout.ElectromigrationConstants) -> float:
    density, temperature = max(c.tested_current_density or [55e3]), max(c.tested_temperature or [150.0])
    return float(_mean_by_black(density, temperature, c))


def _off_state_tested(c: wearout.OffStateConstants) -> float:
    return float(wearout.off_state_life(c.reference_vds, c.reference_temperature, None, c))


@dataclass(frozen=True)
class _Mechanism:
    name: str
    stress: str
    """The key in a phase."""
    model: str
    constants: type[ConstantSet]
    level: str
    """The name of the stress in the constants' tested range."""
    applied: Callable[[Any, Array, Any, Mission], _Applied]
    tested_life: Callable[[Any], float]
    """The mean life in seconds from which the law accelerates."""
    uncertainty: float
    """The standard deviation of ln(acceleration factor) over that logarithm. docs/missions.md gives their origins."""


_MECHANISMS = (
    _Mechanism("gate", "gate", "impact ionisation", wearout.GateConstants, "vgs", _gate, _gate_tested, 0.042),
    # The law is linear in ln(time) from one minute, so an error in its slope is the same error in ln(life / 1 min).
    _Mechanism("drain", "drain", "dynamic on-resistance", wearout.DrainConstants, "vds", _drain, lambda c: 60.0, 0.06),
    _Mechanism(
        "electromigration",
        "current",
        "Black's law",
        wearout.ElectromigrationConstants,
        "current_density",
        _current,
        _current_tested,
        0.1,
    ),
    _Mechanism(
        "off_state",
        "off_state",
        "constant rate in the off state",
        wearout.OffStateConstants,
        "vds",
        _off_state,
        _off_state_tested,
        0.2,
    ),
    _Mechanism(
        "driver",
        "driver",
        "laser driver's gate",
        wearout.LidarConstants,
        "vdd",
        _driver,
        lambda c: c.test_mttf * c.test_duty,
        0.1,
    ),
)


@dataclass(frozen=True, eq=False)
class _Damage:
    """One entry for each temperature of each phase that has the stress."""

    phase: NDArray[np.int_]
    level: Array
    temperature: Array
    life: Array
    """The mean life in seconds, were the stress never off."""
    yearly: Array
    breaches: dict[Notice, list[str]]
    """Each breach of a rating, and the phases that it is in."""


def electrical_wear(mission: Mission, exposures: Sequence[Exposure]) -> Iterator[Wear]:
    """One entry for each mechanism that some phase stresses."""
    for mechanism in _MECHANISMS:
        if any(getattr(phase, mechanism.stress) for phase in mission.phases):
            yield _wear(mechanism, mission, exposures)


def _wear(mechanism: _Mechanism, mission: Mission, exposures: Sequence[Exposure]) -> Wear:
    constants = mission.constants(mechanism.name, mechanism.constants)
    damage = _damage(mechanism, mission, exposures, constants)
    total = float(damage.yearly.sum())
    inputs = {mechanism.level: damage.level, "temperature": damage.temperature}
    cautions = constants.extrapolation(damage.yearly, **inputs) if len(damage.yearly) else []
    other_forms = {}
    if (form := other_form(constants)) and len(damage.yearly):
        try:
            other = other_forms[form.name] = float(_damage(mechanism, mission, exposures, form.constants).yearly.sum())
        except InputError:
            cautions.append(Caution(NO_LIFE_BY_FORM(form=form.name)))
        else:
            lives = (units.YEAR / max(yearly, NEGLIGIBLE) for yearly in (total, other))
            cautions += [Caution(text) for text in form_warnings(form, *lives)]
    breaches = (
        text if len(exposures) == 1 else text.about(f"in '{names[0]}'{' and others' if names[1:] else ''}")
        for text, names in damage.breaches.items()
    )
    return Wear(
        mechanism.name,
        mechanism.model,
        getattr(constants, "shape", 1.0),
        tuple(np.bincount(damage.phase, damage.yearly, len(exposures)).astype(float).tolist()),
        (constants,),
        warnings=tuple(breaches),
        evidence=_evidence(mechanism, mission, constants, damage),
        bounded_share=float(constants.lower_bound),
        other_forms=other_forms,
    ).cautioned(cautions + [Caution(text) for text in constants.bound_warnings()])


def _damage(mechanism: _Mechanism, mission: Mission, exposures: Sequence[Exposure], constants: ConstantSet) -> _Damage:
    rows, breaches = [np.empty((0, 5))], dict[Notice, list[str]]()
    for index, exposure in enumerate(exposures):
        stress = getattr(exposure.phase, mechanism.stress)
        if not (stress and stress.duty and exposure.shares.sum()):
            continue
        with blamed_on(f"{mission.source}: phases[{index + 1}].{mechanism.stress}"):
            with np.errstate(divide="ignore", over="ignore"), collecting() as heard:
                applied = mechanism.applied(stress, exposure.temperatures, constants, mission)
                yearly = units.YEAR * exposure.shares / applied.life
            if not yearly.sum() < 1e30:
                raise InputError("the part fails at once at this level")
        if applied.level:
            columns = index, applied.level, exposure.temperatures, applied.life * stress.duty, yearly
            rows.append(np.column_stack(np.broadcast_arrays(*columns)))
        for text in heard:
            breaches.setdefault(text, []).append(exposure.name)
    phase, level, temperature, life, yearly = np.concatenate(rows).T
    return _Damage(phase.astype(int), level, temperature, life, yearly, breaches)


def _evidence(mechanism: _Mechanism, mission: Mission, constants: ConstantSet, damage: _Damage) -> LifeBasis:
    stated = getattr(mission, mechanism.name).uncertainty
    harmful = damage.yearly > 0
    law_scatter = 0.0
    if harmful.any():
        acceleration = np.abs(np.log(damage.life[harmful] / mechanism.tested_life(constants)))
        uncertainty = mechanism.uncertainty if stated is None else stated
        law_scatter = uncertainty * float(np.average(acceleration, weights=damage.yearly[harmful]))
    if isinstance(constants, wearout.ElectromigrationConstants):
        return counted_test(constants, law_scatter, float(fraction_factor(constants.fraction, constants.shape)))
    if isinstance(constants, wearout.DrainConstants) and not constants.lower_bound:
        return LifeBasis("a fit to the drift of single parts, whose scatter is not published", law_scatter)
    if isinstance(constants, wearout.OffStateConstants):
        # At a constant rate the shape is no unknown, and the count of failures alone sets the test's error.
        basis = f"a constant rate, taken to rest on {_OFF_STATE_FAILURES} failures as Transphorm's does"
        return LifeBasis(basis, math.hypot(law_scatter, _OFF_STATE_FAILURES**-0.5), shape_scatter=0.0)
    return counted_test(constants, law_scatter)
