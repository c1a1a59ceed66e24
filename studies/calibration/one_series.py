"""Fitting a set's level, and more if the lives allow, to the tests of one laboratory."""

import math
from collections.abc import Sequence

from ...fatigue import Constants, Observation, fit_constants
from ...fatigue.constants import CONSTRUCTIONS, Errors, OwnTest, SampleSize
from ...inputs import InputError
from ...inputs.figures import rounded
from ..estimates.lives import as_own_test
from ..single.conditions import fingerprint, solder_law
from .reading import CalibrationPlan
from .record import families_of, ranges_of, recorded
from .rows import Fitted, Measured


def fit_one_series(plan: CalibrationPlan, rows: Sequence[Measured]) -> Fitted:
    """The weights for temperature and time stay those of the starting set."""
    seen = {row.name: row.observation(plan.start) for row in rows if row.fitted}
    if not seen:
        return Fitted(dict.fromkeys(CONSTRUCTIONS, plan.start))
    fit = fit_constants(list(seen.values()), plan.start)
    constants = recorded(
        plan,
        rows,
        fit.constants,
        seen,
        families=families_of(rows),
        ranges=ranges_of(rows, dict.fromkeys(CONSTRUCTIONS, fit.constants)),
        free=fit.free,
        scatter=round(fit.scatter, 4),
        degrees_of_freedom=fit.degrees_of_freedom,
        covariance=fit.covariance.round(8).tolist(),
        errors=_inherited_errors(plan.start, rows),
        sample=_sample(plan, rows),
        own_tests=_own_tests(plan) or None,
    )
    return Fitted(dict.fromkeys(CONSTRUCTIONS, constants), _left_out(seen, plan.start))


def _sample(plan: CalibrationPlan, rows: Sequence[Measured]) -> SampleSize | None:
    """The level is the weighted mean of the lives' logarithms, so their sampling errors add as a mean's do."""
    lives = [row for row in rows if row.fitted and row.is_life]
    if not (sized := [row for row in lives if row.failures]):
        return None
    level = math.hypot(*(row.weight * row.error for row in sized)) / sum(row.weight for row in lives)
    return SampleSize(
        parts=sum(row.parts or 0 for row in sized),
        failures=sum(row.failures or 0 for row in sized),
        level=max(rounded(level, 4), 1e-6),
        shape=plan.shape_error and rounded(plan.shape_error, 4),
    )


def _own_tests(plan: CalibrationPlan) -> tuple[OwnTest, ...]:
    return tuple(as_own_test(test.name, case, test.mttf) for test, case in plan.tests if test.fit and test.mttf)


def _inherited_errors(start: Constants, rows: Sequence[Measured]) -> Errors | None:
    """Those of the starting set, if it was tested on other series with this solder."""
    lives = [row for row in rows if row.fitted and row.is_life]
    record, case = start.calibration, lives[0].of.case
    if not (record and record.errors):
        return None
    if solder_law(case) != record.solder_law and case.joint.solder.casefold() not in map(str.casefold, start.solders):
        return None
    return record.errors.model_copy(update={"own_packages": tuple(sorted({fingerprint(row.of.case) for row in lives}))})


def _left_out(seen: dict[str, Observation], start: Constants) -> dict[str, float]:
    """Each value by the constants that the others give. What to free is chosen anew too."""
    values = {}
    for name, one in seen.items():
        try:
            fit = fit_constants([other for other in seen.values() if other is not one], start)
        except InputError:
            continue
        values[name] = one.predicted(fit.constants)
    return values
