"""Backward Euler for Anand's law at many points. Hyperbolic-sine and Norton creep are special cases of it.

A few neighbouring points iterate together, in loops without branches, which the processor runs many points at a time.
A point that has converged stays as it is, so its answer does not depend on its neighbours.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from ..inputs.arrays import Array
from .compiled import compiled, inlined
from .elementary import exp, log

if TYPE_CHECKING:
    from .laws import AnandConstants

_TOGETHER = 32
_ROWS = range(0, 18 * _TOGETHER, _TOGETHER)
"""Where each row begins in the table `p` of these points. With fixed places the compiler sees that none overlap."""
_TRIAL, _THREE_G_DT, _SHIFT, _S_OLD, _X, _LOW, _HIGH, _S, _S_SLOPE, _RATE, _INCREMENT, _SLOPE = _ROWS[:12]
"""`_INCREMENT` is NaN until a point has converged."""
_SATURATION, _GAP, _WEIGHT, _SHORTFALL, _POWER, _OPEN = _ROWS[12:]
_TABLE = _ROWS.stop


@inlined
def _harden(law: "AnandConstants", duration: float, p: Array) -> None:
    """The resistance s at the end of the step and ds/dx, for each point's rate.

    With b = |1 - s/s*|, backward Euler is b + weight b^a = |gap|. The left side is convex, so Newton's method falls
    monotonically after its first step.
    """
    for i in range(_TOGETHER):
        saturation = law.s_hat * exp(law.n * (p[_X + i] + p[_SHIFT + i]))
        gap = 1.0 - p[_S_OLD + i] / saturation
        guess = math.copysign(1.0, gap) * (1.0 - p[_S + i] / saturation)
        p[_SATURATION + i], p[_GAP + i], p[_WEIGHT + i] = saturation, gap, law.h0 * p[_RATE + i] * duration / saturation
        p[_SHORTFALL + i], p[_POWER + i] = guess if (guess > 0.0) & (guess < abs(gap)) else abs(gap), 0.0
        p[_OPEN + i] = math.isnan(p[_INCREMENT + i]) & (abs(gap) > 1e-14)
    for _ in range(100):
        left = 0
        for i in range(_TOGETHER):
            b, weight, moves = p[_SHORTFALL + i], p[_WEIGHT + i], p[_OPEN + i] > 0.0
            power = exp((law.a - 1.0) * log(b))
            step = (b + weight * b * power - abs(p[_GAP + i])) / (1.0 + weight * law.a * power)
            p[_POWER + i] = power * (1.0 - (law.a - 1.0) * step / b) if moves else p[_POWER + i]
            p[_SHORTFALL + i] = b - step if moves else b
            p[_OPEN + i] = moves & (abs(step) > 1e-4 * (b - step))
            left += p[_OPEN + i] > 0.0
        if not left:
            break
    for i in range(_TOGETHER):
        s = p[_SATURATION + i] * (1.0 - math.copysign(p[_SHORTFALL + i], p[_GAP + i]))
        pull = p[_WEIGHT + i] * law.a * p[_POWER + i]
        p[_S_SLOPE + i] = (s - p[_S_OLD + i] + pull * law.n * s) / (1.0 + pull)
        p[_S + i] = s if math.isnan(p[_INCREMENT + i]) else p[_S + i]


@inlined
def _improve(law: "AnandConstants", duration: float, p: Array) -> int:
    """One step of Newton's method inside the bracket. Gives the number of points that have yet to converge."""
    left = 0
    for i in range(_TOGETHER):
        x, s, s_slope, rate = p[_X + i], p[_S + i], p[_S_SLOPE + i], p[_RATE + i]
        y = exp(min(law.m * (x + p[_SHIFT + i]), 300.0))
        root = math.sqrt(1.0 + y * y)
        large = log(y + root)
        arcsinh = large if y > 1e-3 else y * (1.0 - y * y / 6.0)
        total = p[_THREE_G_DT + i] * rate + s * arcsinh / law.xi
        total_slope = p[_THREE_G_DT + i] * rate + (s_slope * arcsinh + s * law.m * y / root) / law.xi
        # In logarithms both terms are nearly straight in x, so few steps are needed from anywhere.
        misfit = log(total / p[_TRIAL + i])
        step = -misfit * total / total_slope
        low, high = (p[_LOW + i], x) if misfit > 0.0 else (x, p[_HIGH + i])
        moves, close = math.isnan(p[_INCREMENT + i]), abs(step) < 1e-4
        better = x + step if close | ((low < x + step) & (x + step <= high)) else 0.5 * (max(low, high - 40.0) + high)
        increment = rate * duration * (1.0 + step + 0.5 * step * step)
        p[_X + i], p[_LOW + i], p[_HIGH + i] = better if moves else x, low, high
        p[_S + i] = s + s_slope * step if moves & close else s
        p[_INCREMENT + i] = increment if moves & close else p[_INCREMENT + i]
        p[_SLOPE + i] = increment / total_slope if moves & close else p[_SLOPE + i]
        left += moves & (not close)
    return left


@compiled
def anand_return(
    start: int,
    stop: int,
    law: "AnandConstants",
    duration: float,
    trial_stress: Array,
    shear_modulus: Array,
    kelvin: Array,
    old_resistance: Array,
    log_rate: Array,
    resistance: Array,
    increment: Array,
    slope: Array,
) -> None:
    """Solve trial stress = 3 G dp + stress(dp / dt, s) for x = ln(dp / dt), by Newton's method inside a bracket.

    `log_rate` and `resistance` bring the first guess and take the answer. `slope` takes d(dp) / d(trial stress).
    A point that does not converge gets NaN, which fails the step.
    """
    p = np.zeros(_TABLE)
    for first in range(start, stop, _TOGETHER):
        for i in range(_TOGETHER):
            at = min(first + i, stop - 1)
            p[_TRIAL + i], p[_THREE_G_DT + i] = trial_stress[at], 3.0 * shear_modulus[at] * duration
            p[_SHIFT + i], p[_S_OLD + i] = law.q_over_r / kelvin[at] - law.log_prefactor, old_resistance[at]
            p[_X + i], p[_S + i] = log_rate[at], resistance[at]
        for i in range(_TOGETHER):
            p[_LOW + i], p[_HIGH + i], p[_SLOPE + i] = -1e4, log(p[_TRIAL + i] / p[_THREE_G_DT + i]), 0.0
            unloaded = p[_TRIAL + i] < 1e-12
            p[_X + i] = p[_X + i] if unloaded else min(p[_X + i], p[_HIGH + i])
            p[_S + i], p[_INCREMENT + i] = (p[_S_OLD + i], 0.0) if unloaded else (p[_S + i], math.nan)
        for _ in range(200):
            for i in range(_TOGETHER):
                p[_RATE + i] = exp(p[_X + i])
            if law.h0 > 0.0:
                _harden(law, duration, p)
            if not _improve(law, duration, p):
                break
        for i in range(min(_TOGETHER, stop - first)):
            increment[first + i], slope[first + i] = p[_INCREMENT + i], p[_SLOPE + i]
            if not math.isnan(p[_INCREMENT + i]):
                log_rate[first + i], resistance[first + i] = p[_X + i], p[_S + i]
