"""Mechanisms together against a goal: the confidence bounds, and the verdict."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.arrays import Array, last_holding
from ...lifedata import Competing
from ...reporting.records.mission import Bounds
from .evidence import Draws
from .profile import Goal
from .wear import Wear

PASSING = ("pass", "shown")
_MATTERS = 0.1
"""The verdict rests on the tests without failures if they leave room for this share of the goal's fraction."""


def together(mechanisms: Sequence[Wear]) -> Competing | None:
    """The distribution of the first failure. None where no mechanism does damage."""
    lives = tuple(life for wear in mechanisms if (life := wear.distribution))
    return Competing(lives) if lives else None


def failed_by(mechanisms: Sequence[Wear], years: float) -> float:
    """The estimate of the fraction failed."""
    life = together(mechanisms)
    return float(life.cdf(years)) if life else 0.0


def most_failed_by(mechanisms: Sequence[Wear], years: ArrayLike, confidence: float) -> Array:
    """The upper bound on the fraction failed."""
    return _fraction(_draws(mechanisms), years, confidence)


def least_failed_by(mechanisms: Sequence[Wear], years: ArrayLike, confidence: float) -> Array:
    """The lower bound, to which a test without failures adds nothing."""
    return _fraction(_draws([wear.measured for wear in mechanisms]), years, 1 - confidence)


def bounds(mechanisms: Sequence[Wear], goal: Goal) -> Bounds:
    """On the fraction failed by the goal's life, and on the years to the goal's fraction."""
    return Bounds(
        goal.confidence,
        float(least_failed_by(mechanisms, goal.years, goal.confidence)),
        float(most_failed_by(mechanisms, goal.years, goal.confidence)),
        _years(_draws(mechanisms), goal.fraction, 1 - goal.confidence),
        _years(_draws([wear.measured for wear in mechanisms]), goal.fraction, goal.confidence),
    )


def judge(mechanisms: Sequence[Wear], goal: Goal) -> str:
    """Gives "pass" or "fail" by the estimate; or "shown" or "not shown", where tests without failures decide.

    Such a test bounds the damage from above only. It can show the goal, at the goal's confidence, and never a failure.
    """
    if failed_by([wear.measured for wear in mechanisms], goal.years) > goal.fraction:
        return "fail"
    met = failed_by(mechanisms, goal.years) <= goal.fraction
    bounded = [wear.doing(sum(wear.damage) * wear.bounded_share) for wear in mechanisms if wear.bounded_share]
    limiting = limiting_wear(mechanisms, goal)
    leads = limiting is not None and limiting.bounded_share > 0.5
    if met and not leads and most_failed_by(bounded, goal.years, goal.confidence) < _MATTERS * goal.fraction:
        return "pass"
    return "shown" if met and most_failed_by(mechanisms, goal.years, goal.confidence) <= goal.fraction else "not shown"


def limiting_wear(mechanisms: Sequence[Wear], goal: Goal) -> Wear | None:
    """The mechanism that alone reaches the goal's fraction first."""
    lives = [(float(life.quantile(goal.fraction)), wear) for wear in mechanisms if (life := wear.distribution)]
    return min(lives, key=lambda pair: pair[0])[1] if lives else None


def _draws(mechanisms: Sequence[Wear]) -> list[Draws]:
    return [wear.draws for wear in mechanisms if wear.draws]


def _fraction(draws: list[Draws], years: ArrayLike, level: float) -> Array:
    if not draws:
        return np.zeros(np.shape(years))
    log_years = np.log(np.asarray(years, dtype=float))[..., None]
    hazard = np.sum([each.cumulative_hazard(log_years) for each in draws], axis=0)
    return -np.expm1(-np.quantile(hazard, level, axis=-1))


def _years(draws: list[Draws], fraction: float, level: float) -> float | None:
    if not draws:
        return None
    target = -math.log1p(-fraction)
    # Each draw's life is at most that of its weakest mechanism, and at least that at which none has its equal share.
    low, high = (
        np.min([each.log_scale + math.log(hazard) / each.shape for each in draws], axis=0)
        for hazard in (target / len(draws), target)
    )

    def in_time(log_life: Array) -> ArrayLike:
        return np.sum([each.cumulative_hazard(log_life) for each in draws], axis=0) <= target

    log_years = float(np.quantile(last_holding(in_time, low, high, 24 if len(draws) > 1 else 0), level))
    return math.exp(log_years) if log_years < 700 else None
