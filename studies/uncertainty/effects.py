"""What the uncertain inputs of a case do to its life: as measured for it, or else as in the fitted parts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...fatigue import Life
from ...fatigue.budget import usual_effects
from ...fatigue.constants import Errors
from ...fatigue.evidence import Response
from ...materials.material import ROOM
from ...reporting.records.summary import InputEffect
from ..case.lumped import lump
from ..case.model import Case
from ..case.uncertain import INPUTS, inputs_of
from .probing import PROBE

Sensitivity = Sequence[Mapping[str, Any]]
_STATUS = {0.0: "given", 1.0: "assumed"}
_MISMATCH_EXPONENT = 2.0
"""Life goes with the mismatch of part and board to the minus this: EPC's Phase 17 report, equation 4-37."""
_LOCAL_MISMATCH = 3.0
"""In ppm/K. Assumed: solder against its pads, and a die against its mould, work the joints of a matched part too."""


def _responses(sensitivity: Sensitivity | None) -> dict[str, Response]:
    return {row["name"]: Response(row["slope"], row["curvature"]) for row in sensitivity or ()}


def assumed_effects(
    case: Case, life: Life, errors: Errors, family: str, sensitivity: Sensitivity | None
) -> dict[str, float]:
    """For each input that the case assumes, in words, the standard deviation of ln(life) that it causes.

    The fitted parts understate the effect of an expansion where the part and the board nearly match. So it counts for
    no less than its share of the mismatch.
    """
    effects = usual_effects(errors, family)
    lumped = lump(case, case.material, ROOM, ROOM)
    for one in inputs_of(case):
        if shift := one.in_mismatch(case, lumped):
            by_mismatch = _MISMATCH_EXPONENT * shift / math.hypot(lumped.mismatch, _LOCAL_MISMATCH)
            effects[one.name] = max(effects.get(one.name, 0.0), by_mismatch)
    effects |= {name: life.constants.k4 * response.spread for name, response in _responses(sensitivity).items()}
    doubted = [(one, one.doubt(case)) for one in inputs_of(case) if one.name in effects]
    return {
        f"assumed {one.label}" if doubt == 1 else f"{one.label}, from a data sheet": doubt * effects[one.name]
        for one, doubt in doubted
        if doubt
    }


def sensitivity_table(case: Case, life: Life, sensitivity: Sensitivity) -> list[InputEffect]:
    """For each input, the life at the two ends of its usual 90% range. The one that moves it most comes first."""
    rows = []
    for name, response in _responses(sensitivity).items():
        one = INPUTS[name]
        value = one.value(case) or 0.0
        shifts = [one.taken(value, z * one.deviation) for z in (-PROBE, PROBE)]
        low, high = (one.moved(value, shift) for shift in shifts)
        at_low, at_high = (math.exp(-life.constants.k4 * response.at(shift / one.deviation)) for shift in shifts)
        rows.append(
            InputEffect(
                input=name,
                label=one.label,
                unit=one.unit,
                status=_STATUS.get(one.doubt(case), "from a data sheet"),
                value=value,
                low=low,
                high=high,
                cycles_at_low=life.mttf_cycles * at_low,
                cycles_at_high=life.mttf_cycles * at_high,
                factor=max(at_low, at_high, 1) / min(at_low, at_high, 1),
            )
        )
    return sorted(rows, key=lambda row: -row.factor)
