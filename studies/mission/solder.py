"""The solder as one of a mission's mechanisms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...fatigue import closed_form as laws
from ...inputs import InputError
from ...inputs.constants import Caution
from ...inputs.notices import Code, Level
from ...reporting.records.mission import plain
from .cycle_table import solder_cycles
from .damage import SolderDamage
from .evidence import counted_test
from .exposure import Exposure
from .models import SolderModel
from .profile import Mission
from .wear import Wear

NO_CYCLES = Code("no-cycles", Level.SERIOUS, "the mission has no temperature cycle, so the solder takes no damage")


def solder_wear(mission: Mission, solder: SolderModel, exposures: Sequence[Exposure], damage: SolderDamage) -> Wear:
    """Its damage, with what its bounds rest on and its warnings."""
    law, power_law = damage.law, damage.power_law
    if not solder.case and law.constants.test_mttf is None:
        raise InputError(f"{mission.source}: solder.test: is required, since '{law.constants.name}' has no tested life")
    by_power = damage.by_power_law
    power_share = float(damage.yearly[by_power].sum() / damage.total) if damage.total else 0.0
    law_scatter = damage.scatter(solder.uncertainty, lambda varied: varied.total)
    if power_law and power_share > 0.5:
        evidence = counted_test(power_law, law_scatter)
    else:
        evidence = law.evidence(damage.cycles.taken(~by_power), damage.yearly[~by_power], law_scatter)
    cycles = solder_cycles(damage, exposures)
    bounds = [Caution(text, 1 - power_share) for text in law.constants.bound_warnings() if law.lower_bound]
    wear = Wear(
        "solder",
        law.name + (", and power cycling" if power_law else ""),
        law.shape,
        tuple(np.bincount(damage.phase, damage.yearly, len(mission.phases)).astype(float).tolist()),
        (law.constants, power_law) if power_law else (law.constants,),
        tuple(solder_assumptions(mission, damage) + law.assumptions()),
        details=plain(cycles),
        cycles=cycles,
        evidence=evidence,
        bounded_share=(1 - power_share) * law.lower_bound + power_share * bool(power_law and power_law.lower_bound),
        other_forms={name: other.total for name, other in damage.other_forms().items()},
    )
    return wear.cautioned(damage.cautions() + bounds) if len(damage.cycles) else replace(wear, warnings=(NO_CYCLES(),))


def solder_assumptions(mission: Mission, damage: SolderDamage) -> list[str]:
    """What the counting of damage takes for granted, whichever test it is scaled from."""
    notes = ["The joints are at the junction's temperature. Cycles from one phase to another are not counted."]
    needs_shape = isinstance(damage.law.constants, laws.RampDwellConstants) or (mission.solder and mission.solder.case)
    if needs_shape and any(not (cycle.ramp and cycle.dwell) for phase in mission.phases for cycle in phase.cycles):
        notes.append("A ramp or dwell that a cycle does not state takes a quarter of its period.")
    if damage.power_law:
        notes.append("Power cycles add to the same crack, with the same Weibull shape.")
    return notes
