"""Fitting the whole law to several series at once, and measuring its errors by leaving each out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...fatigue import Constants
from ...fatigue.ageing import Ageing
from ...fatigue.budget import RELATIVE_SCATTER
from ...fatigue.constants import CONSTRUCTIONS, Errors, Inference
from ...fatigue.evidence import TO_DARVEAUX, Evidence, LawValues
from ...fatigue.holdout import Holdout, hold_out, rms
from ...fatigue.pooling import PooledFit, fit_pooled
from ...fatigue.tested import CYCLE, Condition
from ...inputs.figures import rounded
from ..single.conditions import family
from .reading import CalibrationPlan
from .record import families_of, ranges_of, recorded
from .rows import Fitted, Measured
from .unknowns import Effects, freedom_of, inferences

Ranges = dict[str, tuple[float, float]]
_DEPARTURES = "the level and the exponent of each construction"
_IN_WORDS = {
    "level": "level",
    "exponent": "exponent",
    "growth": "share of growth",
    "activation": "weight of temperature",
    "time_exponent": "exponent of time",
}


def fit_many_series(plan: CalibrationPlan, rows: Sequence[Measured], effects: Effects) -> Fitted:
    """A set for each construction. Of the starting set, only the averaging and the activation of time are kept."""
    ageing = plan.start.ageing or Ageing()
    fitted = [row for row in rows if row.fitted]
    evidence = effects.evidence(fitted, plan.averagings, ageing)
    freedom = freedom_of(plan)
    fit = fit_pooled(evidence, freedom)
    holdout = hold_out(evidence, freedom)
    with_inferred = {one.name: fit.predicted(one) for one in evidence}
    misses = [math.log(with_inferred[one.name] / one.value) for one in evidence if not one.at_least]
    inferred = tuple(inferences(plan, rows, fit))
    of_fit = {
        "free": (*(_IN_WORDS[name] for name in fit.free), *(() if plan.known else (_DEPARTURES,))),
        "scatter": max(round(rms(misses), 4), 1e-4),
        "degrees_of_freedom": max(len(misses) - len(fit.free), 0),
        "covariance": (TO_DARVEAUX @ fit.covariance @ TO_DARVEAUX.T).round(8).tolist(),
        "inferred": inferred,
        "departures": {name: tuple(np.round(by, 4).tolist()) for name, by in fit.departures.items()},
    }
    bare = {name: as_constants(fit.law_of(name), plan, ageing, name) for name in CONSTRUCTIONS}
    of_cycles = {name: span for name, span in ranges_of(rows, bare).items() if name in CYCLE}
    errors = _errors(fitted, fit, holdout)
    sets = {}
    for name, constants in bare.items():
        own = [row for row in rows if row.of.construction == name]
        ranges = _with_laminates(ranges_of(own, bare), own, inferred) | of_cycles
        covered: dict[str, Any] = {"families": families_of(own), "ranges": ranges}
        series = (row.series for row in fitted)
        sets[name] = recorded(plan, own, constants, series, errors=Errors(**errors, **covered), **covered, **of_fit)
    return Fitted(sets, holdout.without_package, holdout.without_series, with_inferred)


def _with_laminates(ranges: Ranges, rows: Sequence[Measured], inferred: Sequence[Inference]) -> Ranges:
    """The boards' expansion spans what was inferred of their laminates, as well as what was simulated."""
    series = {row.series for row in rows if row.fitted}
    if not (shifts := [x.shift for x in inferred if x.input == "laminate_cte" and x.series in series]):
        return ranges
    low, high = ranges[Condition.BOARD_CTE]
    return ranges | {Condition.BOARD_CTE.value: (rounded(low + min(0, *shifts), 4), rounded(high + max(0, *shifts), 4))}


def as_constants(law: LawValues, plan: CalibrationPlan, ageing: Ageing, construction: str) -> Constants:
    """The law in Darveaux's terms."""
    log_k1, k2, log_k3, k4 = TO_DARVEAUX @ law
    darveaux = {"k1": math.exp(log_k1), "k2": k2, "k3": math.exp(log_k3), "k4": k4}
    weights = {"work_activation": law.work_activation, "time_exponent": law.time_exponent / law.exponent}
    others = {"gives": "mean", "construction": construction, "ageing": ageing.model_copy(update=_rounded(weights))}
    method = {"averaging": plan.averagings[construction], "calibration": None}
    return plan.start.model_copy(update=_rounded(darveaux) | others | method)


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {key: rounded(value, 5) for key, value in values.items()}


def _errors(rows: Sequence[Measured], fit: PooledFit, holdout: Holdout) -> dict[str, Any]:
    """The keys of `Errors` that all constructions share."""
    by_name = {row.name: row for row in rows}

    def input_effects(one: Evidence) -> dict[str, float]:
        exponent = fit.law_of(one.construction).exponent
        return {name: exponent * response.spread for name, response in one.simulated.responses.items()}

    of_packages: dict[str, list[float]] = {}
    for name, miss in holdout.package_errors().items():
        of_packages.setdefault(family(by_name[name].of.case), []).append(miss)
    of_inputs: dict[str, dict[str, list[float]]] = {}
    for one in holdout.lives:
        for name, effect in input_effects(one).items():
            of_inputs.setdefault(family(by_name[one.name].of.case), {}).setdefault(name, []).append(effect)
    of_boards: list[float] = []
    of_cycles: list[float] = []
    for (name, first), miss in holdout.ratio_errors().items():
        row = by_name[name]
        other = row.over or by_name[first].of
        if row.tested:
            (of_boards if row.of.case.load == other.case.load else of_cycles).append(miss)
    law, series = holdout.law_error(lambda one: sum(effect**2 for effect in input_effects(one).values()))
    return {
        "law": round(law, 4),
        "series": series,
        "package": {kind: max(round(rms(misses), 4), 1e-4) for kind, misses in of_packages.items()},
        "change": round(max(rms(of_boards), RELATIVE_SCATTER), 4),
        "cycle": round(max(rms(of_cycles), RELATIVE_SCATTER), 4),
        "inputs": {kind: {name: round(rms(x), 4) for name, x in own.items()} for kind, own in of_inputs.items()},
    }
