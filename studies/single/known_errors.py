"""Warnings for the kinds of case in which the shipped law is known to miss. docs/validation.md has the evidence."""

import math
from collections.abc import Mapping

from ...fatigue.budget import Z, cycle_step
from ...fatigue.constants import Errors
from ...fatigue.tested import Condition
from ...inputs.notices import Code, Level, warn
from ..case.model import Case
from ..loads import PowerCycle, TemperatureCycle

THICK_BOARD = 2.4
"""In mm: halfway from the usual board to the one of 16 layers."""
_WORTH_A_WARNING = 0.4
_COLD, _SHORT_DWELL = -50.0, 240.0
"""In C and s: near the cycle that the law misses."""

ON_SUBSTRATE = Code(
    "error-on-substrate",
    Level.SERIOUS,
    "tested parts on a substrate, each left out of the fit, came out from half of their life to 2.7 times it, for a "
    "very thin part. Calibrate to a test of your own before a sign-off",
)
IN_POWER_CYCLES = Code(
    "error-in-power-cycles",
    Level.SERIOUS,
    "in the tested power cycles, on an assumed board, the model gave a fifth to two fifths of the measured lives, and "
    "too little effect of the cycle time. Use the closed form to choose a cycle time",
)
IN_MILD_CYCLES = Code(
    "error-in-mild-cycles",
    Level.CAUTION,
    "most tests of the law peak at 125 C within an hour. The step from those to this cooler or slower cycle is "
    "known only to a factor of {factor:.1f}, which the interval includes",
)
IN_COLD_CYCLES = Code(
    "error-in-cold-cycles",
    Level.CAUTION,
    "two parts were tested from -55 C with dwells of 3 min. Against their usual cycle the model gave them 1.3 and 1.9 "
    "times too much life, so do not rank a colder cycle or a shorter dwell by it",
)
ON_THICK_BOARD = Code(
    "error-on-thick-board",
    Level.SERIOUS,
    "on the one thick board that was tested, the model lost too little life: expect a shorter one",
)


def warn_of_known_errors(case: Case, errors: Errors, conditions: Mapping[Condition, float]) -> None:
    """Those that apply to the case."""
    if case.package.family.on_substrate and not errors.own_packages:
        warn(ON_SUBSTRATE())
    if isinstance(case.load, PowerCycle):
        warn(IN_POWER_CYCLES())
    elif (step := cycle_step(conditions)) >= _WORTH_A_WARNING:
        warn(IN_MILD_CYCLES(factor=math.exp(Z * errors.cycle * step)))
    dwells = (case.load.dwell, case.load.cold_dwell) if isinstance(case.load, TemperatureCycle) else ()
    if any(x is not None and x < _SHORT_DWELL for x in dwells) or conditions.get(Condition.LOW, 0) < _COLD:
        warn(IN_COLD_CYCLES())
    if case.board.total_thickness > THICK_BOARD:
        warn(ON_THICK_BOARD())
