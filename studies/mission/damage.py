"""The damage of a year's cycles, by a closed form that scales a test or by simulations."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fatigue import closed_form as laws
from ...fatigue.closed_form.cycling import as_temperature_cycle, check_solid, power_cycle_cautions
from ...inputs import InputError, SolderlifeError
from ...inputs.arrays import Array
from ...inputs.constants import Caution
from ...inputs.notices import Code, Level, warn
from ..engine.bench import Bench
from .chamber import USUAL_CHAMBER, Chamber
from .cycle_law import CycleLaw
from .cycles import Cycles
from .exposure import Exposure
from .models import LawUncertainty, SolderModel
from .own_life import closed_form_law
from .profile import Mission
from .simulated import SimulatedLaw
from .simulator import Simulator

NO_REFERENCE = Code(
    "no-reference-life",
    Level.CAUTION,
    "there are no acceleration factors, since the chamber's cycle could not be simulated: {cause}",
)


@dataclass(frozen=True, eq=False)
class SolderDamage:
    """A year's cycles under their laws. Temperature cycles and power cycles crack the same joint, so damage adds."""

    cycles: Cycles
    phase: NDArray[np.intp]
    """The index of each cycle's phase."""
    is_power: NDArray[np.bool_]
    law: CycleLaw
    power_law: laws.PowerCyclingConstants | None
    reference: Cycles
    """The one chamber cycle with which they are compared."""
    simulated_reference: SimulatedLaw | None = None
    """Its own solve. That stays out of `law`, so that the mission's damage is the same beside any chamber."""

    @property
    def reference_life(self) -> float | None:
        """The mean life in that chamber. None where it should have been simulated, and could not be."""
        if isinstance(self.law, SimulatedLaw) and not self.simulated_reference:
            return None
        return float((self.simulated_reference or self.law).lives(self.reference)[0])

    @cached_property
    def chamber_lives(self) -> Array:
        """The mean life of each cycle, were it a temperature cycle."""
        return self.law.lives(self.cycles)

    @cached_property
    def yearly(self) -> Array:
        """The damage of each entry in a year."""
        lives = self.chamber_lives.copy()
        if c := self.power_law:
            quick = self.cycles.taken(self.is_power)
            factors = laws.power_cycling_factor(
                quick.low, quick.high, quick.period, c, chamber_life=lives[self.is_power]
            )
            lives[self.is_power] = laws.cycles(factors, c)
        return self.cycles.count / lives

    @cached_property
    def total(self) -> float:
        """The damage in a year."""
        return float(self.yearly.sum())

    @cached_property
    def by_power_law(self) -> NDArray[np.bool_]:
        """Which cycles get their life from the power-cycling test."""
        if not self.power_law:
            return self.is_power
        cycles = self.cycles
        slow = as_temperature_cycle(
            cycles.low, cycles.high, cycles.period, self.power_law, chamber_life=self.chamber_lives
        )
        return self.is_power & ~slow

    def other_forms(self) -> dict[str, "SolderDamage"]:
        """The same cycles and chamber by each other form of the law."""
        chamber = self.simulated_reference
        of_chamber = dict(chamber.other_forms()) if chamber else {}
        return {
            name: replace(self, law=law, simulated_reference=of_chamber.get(name, chamber))
            for name, law in self.law.other_forms()
        }

    def scatter(self, uncertainty: LawUncertainty, measure: Callable[["SolderDamage"], float]) -> float:
        """The standard deviation of ln(measure), to first order in the laws' uncertain constants."""
        timed = "dwell_exponent" if isinstance(self.law.constants, laws.RampDwellConstants) else "frequency_exponent"
        shared = {"swing_exponent": uncertainty.swing_exponent, "activation_energy": uncertainty.activation_energy}

        def shifted(key: str, step: float) -> float:
            law, power_law = self.law.changed(**{key: getattr(self.law.constants, key) + step}), self.power_law
            if power_law and key in shared:
                change: dict[str, Any] = {key: getattr(power_law, key) + step}
                power_law = replace(power_law, **change)
            return math.log(max(measure(replace(self, law=law, power_law=power_law)), 1e-300))

        steps = shared | {timed: uncertainty.time_exponent}
        return math.hypot(*((shifted(key, step) - shifted(key, -step)) / 2 for key, step in steps.items()))

    def cautions(self) -> list[Caution]:
        """How far the damaging cycles are from the tests."""
        found = []
        tempered = ~self.by_power_law
        if tempered.any():
            share = float(self.yearly[tempered].sum() / self.total)
            own = self.law.cautions(self.cycles.taken(tempered), self.yearly[tempered])
            found += [Caution(text, part * share) for text, part in own]
        if self.power_law:
            quick, damage = self.cycles.taken(self.is_power), self.yearly[self.is_power]
            floor = self.chamber_lives[self.is_power]
            own = power_cycle_cautions(self.power_law, quick.low, quick.high, quick.period, damage, chamber_life=floor)
            found += [Caution(text, part * float(damage.sum()) / self.total) for text, part in own]
        return found


def solder_damage(
    mission: Mission, solder: SolderModel, exposures: Sequence[Exposure], bench: Bench, chamber: Chamber | None = None
) -> SolderDamage:
    """The mission's cycles under its laws. With `model = "simulation"` it runs the solver.

    They are compared with `chamber`, or else with the law's own test, or for a simulation with the usual chamber.
    """
    parts = [exposure.cycles for exposure in exposures] + [exposure.power_cycles for exposure in exposures]
    owner = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    cycles, phase, is_power = Cycles.joined(parts), owner % len(exposures), owner >= len(exposures)
    law = closed_form_law(mission, solder)
    if len(cycles):
        where = f"{mission.source}: phases[{phase[cycles.high.argmax()] + 1}]: the peak with self-heating"
        check_solid(where, cycles.high, law.constants.melting)
    power_law = mission.constants("power_cycling", laws.PowerCyclingConstants) if is_power.any() else None
    reference = chamber.cycle if chamber else USUAL_CHAMBER.cycle if solder.case else law.tested_cycle
    damage = SolderDamage(cycles, phase, is_power, law, power_law, reference)
    if not solder.case:
        return damage
    if is_power.all():
        raise InputError(f"{mission.source}: solder.case: there is no temperature cycle to simulate")
    return _simulated(damage, Simulator(mission, solder.case, law, bench), solder.simulations, chamber is not None)


def _simulated(damage: SolderDamage, simulator: Simulator, most: int, needs_reference: bool) -> SolderDamage:
    def damage_by(law: CycleLaw) -> Array:
        """A slow power cycle takes a temperature cycle's life, so it may need a solve too."""
        found = replace(damage, law=law)
        return np.where(found.by_power_law, 0.0, found.yearly)

    cycles = damage.cycles
    # A cycle that the case refuses is not to wait for solves.
    simulator.cases(cycles.taken([np.where(damage.is_power, -np.inf, cycles.high).argmax()]))
    if needs_reference:
        simulator.cases(damage.reference)
    guess = np.where(damage.is_power, 0.0, cycles.count / damage.law.factors(cycles))
    solved = replace(damage, law=simulator.settled_law(cycles, guess, damage_by, most))
    try:
        return replace(solved, simulated_reference=simulator.law(damage.reference))
    except SolderlifeError as error:  # As for a solder that melts there. The mission's own life does not need it.
        if needs_reference:
            raise
        warn(NO_REFERENCE(cause=error))
        return solved
