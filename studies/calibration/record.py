"""Fitted constants with the record of what they rest on."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ...fatigue import Constants
from ...fatigue.constants import SUBSTRATE, Calibration, Datum, Transfer
from ...fatigue.criterion import FIRST_OPEN, FUNCTION
from ...fatigue.holdout import rms
from ...geometry.assembly import LAYER
from ...inputs.figures import rounded
from ..case.keys import SOLVER_VERSION
from ..single.conditions import conditions, family, solder_law
from .reading import CalibrationPlan
from .rows import Measured, Sets

_NAMED = 12
"""The origin of a set names at most this many of the things that it was fitted to."""


def ranges_of(rows: Sequence[Measured], sets: Sets) -> dict[str, tuple[float, float]]:
    """The lowest and the highest of each condition in the fitted rows."""
    spans: dict[str, list[float]] = {}
    for leg in (leg for row in rows if row.fitted for leg in row.legs):
        for name, value in conditions(leg.case, leg.life(sets[leg.construction])).items():
            spans.setdefault(name.value, []).append(rounded(value, 4))
    return {name: (min(values), max(values)) for name, values in spans.items()}


def families_of(rows: Sequence[Measured]) -> tuple[str, ...]:
    """Those whose level a fitted life fixes."""
    return tuple(dict.fromkeys(family(row.of.case) for row in rows if row.fitted and not row.over))


def recorded(
    plan: CalibrationPlan, rows: Sequence[Measured], constants: Constants, fitted_to: Iterable[str], **fit: Any
) -> Constants:
    """The constants with their labels and their record. `fit` has the record's keys that describe the fit."""
    data = []
    misses: dict[str, list[float]] = {}
    for row in rows:
        value = rounded(row.observation(constants).predicted(constants), 4)
        data.append(Datum(name=row.name, measured=row.value, simulated=value, at_least=row.at_least, fitted=row.fitted))
        if row.is_life and not row.fitted:
            misses.setdefault(family(row.of.case), []).append(math.log(value / row.value))
    transfer = {name: Transfer(scatter=max(round(rms(x), 4), 1e-4), count=len(x)) for name, x in misses.items()}
    inherited = plan.start.calibration.transfer if plan.start.calibration and not plan.series and fit["errors"] else {}
    case = next((row.of.case for row in rows if row.fitted), plan.cases[0])
    record = Calibration(
        solder_law=solder_law(case),
        layer=min(LAYER, case.standoff / 2),
        density=case.mesh.density,
        solver_version=SOLVER_VERSION,
        transfer=inherited | transfer,
        data=tuple(data),
        **fit,
    )
    names = list(dict.fromkeys(fitted_to))
    listed = ", ".join(names[:_NAMED]) + (", ..." if len(names) > _NAMED else "")
    start = "" if plan.series else f" from {plan.start.name}"
    usual = FIRST_OPEN if constants.construction == SUBSTRATE else FUNCTION
    labels = {
        "format": 3,
        "criterion": next((row.of.case.criterion for row in rows if row.fitted), usual),
        "name": f"{plan.name}-{constants.construction}" if plan.series else plan.name,
        "origin": f"Fitted by `solderlife calibrate`{start} to {listed}. Free: {', '.join(record.free)}.",
        "solders": tuple(dict.fromkeys((case.joint.solder, *plan.solders))),
        "calibration": record,
    }
    return constants.model_copy(update=labels)
