"""The likelihood of exact, read-point and suspended lives, its maximum, and likelihood-ratio bounds.

ln(life) = mu + sigma e, where e is a standard smallest-extreme-value (Weibull) or normal (log-normal) variable, and
mu of each sample is its row of a design matrix times some coefficients. The unknowns are theta = (a, b), with
b = 1 / sigma and a = coefficients / sigma. In them the log-likelihood is concave (Burridge 1981), so Newton's method
finds the one maximum from anywhere.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..inputs import ComputationError
from ..inputs.arrays import Array
from .data import Sample
from .distributions import Distribution, LogNormal, Weibull


@dataclass(frozen=True)
class LifeFamily:
    """The standard variable e, and how b relates to the family's own shape parameter."""

    terms: Callable[[Array], tuple[Array, Array, Array]]
    """ln(density) and its two derivatives."""
    log_survival: Callable[[Array], Array]
    log_mean: Callable[[float], float]
    """ln(mean) - mu, from sigma."""
    shape_power: int
    """shape = b ** shape_power, and the reverse."""
    distribution: Callable[[float, float], Distribution]
    """From shape and scale."""

    def score(self, fraction: Array | float) -> Array:
        """The quantile of e, which is the height on probability paper."""
        return np.log(self.distribution(1.0, 1.0).quantile(fraction))


def _extreme_terms(z: Array) -> tuple[Array, Array, Array]:
    power = np.exp(z)
    return z - power, 1 - power, -power


def _normal_terms(z: Array) -> tuple[Array, Array, Array]:
    return -(z * z + math.log(2 * math.pi)) / 2, -z, np.full_like(z, -1.0)


def _normal_log_survival(z: Array) -> Array:
    from scipy.special import log_ndtr

    return log_ndtr(-z)


WEIBULL = LifeFamily(_extreme_terms, lambda z: -np.exp(z), lambda sigma: math.lgamma(1 + sigma), 1, Weibull)
LOGNORMAL = LifeFamily(_normal_terms, _normal_log_survival, lambda sigma: sigma**2 / 2, -1, LogNormal)


@dataclass(frozen=True)
class Target:
    """A quantity to estimate: (row . a + offset(b)) / b. For a life it is the logarithm, less `Likelihood.centre`."""

    row: Array
    offset: Callable[[float], float] = lambda b: 0.0

    def at(self, theta: Array) -> float:
        """Its value for these unknowns."""
        return float((self.row @ theta[:-1] + self.offset(theta[-1])) / theta[-1])


class Likelihood:
    """Some samples under one family. `slope` fixes b; without it b is estimated."""

    def __init__(
        self, samples: Sequence[Sample], family: LifeFamily, design: Array, slope: float | None = None
    ) -> None:
        self.family, self.design, self.slope = family, design, slope
        start, end, count = (np.concatenate([getattr(s, key) for s in samples]) for key in ("start", "end", "count"))
        leg = np.repeat(np.arange(len(samples)), [len(sample.start) for sample in samples])
        seen = np.log(np.where(np.isfinite(end), end, start))
        self.centre = float(np.average(seen, weights=count))
        self._width = float(np.ptp(seen)) or 1.0
        exact = start == end
        self._exact = np.log(start[exact]) - self.centre, count[exact], leg[exact]
        self._weight, self._leg = count[~exact], leg[~exact]
        with np.errstate(divide="ignore"):
            self._ends = np.log([start[~exact], end[~exact]]) - self.centre
        self._closed = np.isfinite(self._ends)
        self._y = np.where(self._closed, self._ends, 0.0)

    def evaluate(self, theta: Array) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient and its Hessian. The first is -inf where the numbers overflow."""
        b, m = theta[-1], self.design @ theta[:-1]
        value, g_b, h_bb = 0.0, 0.0, 0.0
        by_leg = np.zeros((3, len(m)))
        with np.errstate(all="ignore"):
            y, weight, leg = self._exact
            if len(y):
                log_density, first, second = self.family.terms(b * y - m[leg])
                value += weight @ (log_density - y) + weight.sum() * (np.log(b) - self.centre)
                g_b += weight @ (first * y) + weight.sum() / b
                h_bb += weight @ (second * y * y) - weight.sum() / b**2
                by_leg += [np.bincount(leg, weight * term, len(m)) for term in (-first, second, -second * y)]
            y, weight, leg = self._y, self._weight, self._leg
            if len(weight):
                z = b * self._ends - m[leg]
                survival = self.family.log_survival(z)
                log_share = survival[0] + np.log(-np.expm1(survival[1] - survival[0]))
                log_density, first, _ = self.family.terms(np.clip(z, -700, 700))
                u = np.where(self._closed, np.exp(log_density - log_share), 0.0) * [[-1.0], [1.0]]
                v = u * first
                d_m, d_b = -u.sum(axis=0), (u * y).sum(axis=0)
                value += weight @ log_share
                g_b += weight @ d_b
                h_bb += weight @ ((v * y * y).sum(axis=0) - d_b**2)
                terms = d_m, v.sum(axis=0) - d_m**2, -(v * y).sum(axis=0) - d_m * d_b
                by_leg += [np.bincount(leg, weight * term, len(m)) for term in terms]
            hessian = np.empty((len(theta), len(theta)))
            hessian[:-1, :-1] = (self.design.T * by_leg[1]) @ self.design
            hessian[-1, :-1] = hessian[:-1, -1] = by_leg[2] @ self.design
            hessian[-1, -1] = h_bb
            gradient = np.append(by_leg[0] @ self.design, g_b)
        sound = b > 0 and np.isfinite(value) and np.isfinite(hessian).all()
        return (float(value) if sound else -math.inf), gradient, hessian

    def maximise(
        self, guess: Array | None = None, *, slope: float | None = None, hold: tuple[Target, float] | None = None
    ) -> tuple[float, Array]:
        """The greatest log-likelihood and its theta, with b held at `slope` or a target held at a value."""
        slope = slope or self.slope
        size = self.design.shape[1] + 1
        flat = np.append(np.zeros(size - 1), 1 / self._width)
        pivot = int(np.abs(hold[0].row).argmax()) if hold else -2
        free = [i for i in range(size) if i != pivot and not (slope and i == size - 1)]

        def placed(theta: Array) -> Array:
            theta = theta.copy()
            theta[-1] = slope or theta[-1]
            if hold and theta[-1] > 0:
                theta[pivot] += (hold[1] - hold[0].at(theta)) * theta[-1] / hold[0].row[pivot]
            return theta

        start = flat if guess is None else guess
        value, gradient, hessian = self.evaluate(theta := placed(start))
        # Far in a tail Newton's method crawls, so a start that lies there gives way to a flatter one.
        for shrink in (0.1, 1e-2, 1e-4):
            if value > -1e3 * (self._exact[1].sum() + self._weight.sum()):
                break
            if (other := self.evaluate(trial := placed(shrink * start)))[0] > value:
                theta, (value, gradient, hessian) = trial, other
        for _ in range(1000 if value > -math.inf else 0):
            basis = np.eye(size)
            if hold:
                b, offset = theta[-1], hold[0].offset
                turn = (offset(1.00001 * b) - offset(0.99999 * b)) / (2e-5 * b)
                basis[pivot] = np.append(-hold[0].row, hold[1] - turn) / hold[0].row[pivot]
            basis = basis[:, free]
            curvature, axes = np.linalg.eigh(-basis.T @ hessian @ basis)
            floor = 1e-14 * curvature.max(initial=0.0) + 1e-12
            step = basis @ axes @ (axes.T @ (gradient @ basis) / np.maximum(curvature, floor))
            if (gain := float(gradient @ step)) < 1e-11:
                return value, theta
            for halving in range(60):
                other = self.evaluate(trial := placed(theta + step / 2**halving))
                if other[0] > value + 0.1 * gain / 2**halving:
                    theta, (value, gradient, hessian) = trial, other
                    break
                if gain < 1e-7 + 1e-12 * abs(value):
                    return value, theta  # What is left to gain is lost in rounding.
            else:
                break
            if theta[-1] * self._width < 1e-6:
                return value, theta  # The supremum is at b = 0.
        raise ComputationError("the likelihood has no clear maximum: the data are too few, or far from the model")


@dataclass(frozen=True, eq=False)
class Maximum:
    """A likelihood at its maximum."""

    likelihood: Likelihood
    value: float
    theta: Array

    @classmethod
    def of(cls, likelihood: Likelihood) -> "Maximum":
        """Finds it."""
        return cls(likelihood, *likelihood.maximise())

    def life(self, row: Array, fraction: float | str) -> Target:
        """The target for the "scale", the "mean" or the quantile of a design row."""
        family = self.likelihood.family
        if fraction == "mean":
            return Target(row, lambda b: b * family.log_mean(1 / b))
        score = 0.0 if isinstance(fraction, str) else float(family.score(fraction))
        return Target(row, lambda b: score)

    def bound(self, target: Target | None, drop: float, side: int) -> float:
        """Where the profile log-likelihood of a target, or of ln b for None, has fallen by `drop`.

        `side` is -1 or 1. The answer is infinite where the data set no bound.
        """

        def read(theta: Array) -> float:
            return target.at(theta) if target else math.log(theta[-1])

        size = len(self.theta) - bool(self.likelihood.slope)
        nudges = 1e-6 * self.theta[-1] * np.eye(len(self.theta))[:size]
        slopes = np.array([read(self.theta + d) - read(self.theta - d) for d in nudges]) / (2e-6 * self.theta[-1])
        lean = np.linalg.lstsq(-self.likelihood.evaluate(self.theta)[2][:size, :size], slopes, rcond=None)[0]
        best, variance = read(self.theta), max(float(slopes @ lean), 1e-24)

        def held(distance: float, guess: Array) -> tuple[float, Array]:
            value = best + side * distance
            if target:
                return self.likelihood.maximise(guess, hold=(target, value))
            return self.likelihood.maximise(guess * math.exp(value) / guess[-1], slope=math.exp(value))

        return best + side * self.reach(held, drop, min(math.sqrt(2 * drop * variance), 1.0), 200 if target else 10)

    def reach(
        self, held: Callable[[float, Array], tuple[float, Array]], drop: float, first: float, farthest: float
    ) -> float:
        """How far from the maximum a profile has fallen by `drop`. Infinite if not by `farthest`.

        `held` maximises at a distance, from a guess of theta. `first` is the first distance to try.
        """
        from scipy.optimize import brentq

        known = {0.0: (-math.sqrt(drop), self.theta)}

        def excess(distance: float) -> float:
            if distance not in known:
                value, theta = held(distance, known[max(d for d in known if d < distance)][1])
                # The root of the fall is nearly linear in the distance, so few trials find it.
                known[distance] = math.sqrt(max(self.value - value, 0.0)) - math.sqrt(drop), theta
            return known[distance][0]

        near, far = 0.0, first
        while excess(far) < 0:
            if far > farthest:
                return math.inf
            near, far = far, 1.5 * far
        return float(brentq(excess, near, far, xtol=1e-6 * far)) if far else 0.0


def likelihood_drop(confidence: float) -> float:
    """How far the log-likelihood falls at two-sided bounds: chi2(confidence, 1) / 2."""
    from scipy.special import gammaincinv

    return float(gammaincinv(0.5, confidence))
