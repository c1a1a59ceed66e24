"""The fraction failed and the failure rate at an age, from a fit or from a test without failures."""

import math
from dataclasses import replace

import numpy as np

from ..inputs import ComputationError
from ..inputs.arrays import Array
from .data import Sample
from .distributions import Distribution
from .likelihood import Maximum, Target
from .rates import FIT_HOURS, fit_bound
from .results import AtAge, ConstantRate, Estimate

_FARTHEST_SCORE = 600.0


def at_age(age: float, hazards: Estimate, hours: float | None, distribution: Distribution | None = None) -> AtAge:
    """From the cumulative hazard H at that age, with its bounds. `hours` is the length of one unit of life.

    The fraction failed is 1 - exp(-H), and the average failure rate up to the age is H / age.
    """
    values = (hazards.value, hazards.lower, hazards.upper)
    fraction = Estimate(*(None if each is None else -math.expm1(-each) for each in values))
    if hours is None:
        return AtAge(age, fraction)
    rates = (None if each is None else FIT_HOURS * each / (age * hours) for each in values)
    average = Estimate(*map(_finite, rates))
    with np.errstate(all="ignore"):
        momentary = FIT_HOURS * float(distribution.hazard(age)) / hours if distribution else None
    return AtAge(age, fraction, average, _finite(momentary))


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def without_bounds(distribution: Distribution, age: float, hours: float | None) -> AtAge:
    """For the methods that give no bounds on a fraction."""
    return at_age(age, Estimate(float(distribution.cumulative_hazard(age))), hours, distribution)


def hazard_with_bounds(best: Maximum, row: Array, age: float, drop: float) -> Estimate:
    """The cumulative hazard at an age for one design row, and where its profile log-likelihood has fallen by `drop`.

    Holding the standard score z at that age is holding the quantile of z at the age, so these bounds agree with those
    of the B-lives.
    """
    likelihood = best.likelihood
    log_age = math.log(age) - likelihood.centre
    centre = float(best.theta[-1] * log_age - row @ best.theta[:-1])

    def hazard(score: float) -> float:
        return float(-likelihood.family.log_survival(np.array(min(score, _FARTHEST_SCORE))))

    def bound(side: int) -> float | None:
        def held(distance: float, guess: Array) -> tuple[float, Array]:
            return likelihood.maximise(guess, hold=(Target(row, lambda b: centre + side * distance), log_age))

        try:
            distance = best.reach(held, drop, 0.1, _FARTHEST_SCORE)
        except ComputationError:
            return None
        return hazard(centre + side * distance) if distance < math.inf else None

    return Estimate(hazard(centre), bound(-1), bound(1))


def binomial_hazard(sample: Sample, age: float, confidence: float) -> Estimate:
    """The upper bound from the parts that outlived the age, none having failed. It holds for any distribution."""
    outlived = float(sample.count[sample.start >= age * (1 - 1e-12)].sum())
    return Estimate(upper=-math.log1p(-confidence) / outlived if outlived else None)


def constant_rate(sample: Sample, hours: float, confidence: float) -> ConstantRate:
    """The chi-square bound of JESD85. A part that failed between read points counts until it was last seen working."""
    device_hours = hours * float(sample.count @ sample.start)
    upper = float(fit_bound(sample.failures, device_hours, confidence))
    return ConstantRate(device_hours, sample.failures, upper)


def slowed(sample: Sample, factor: float) -> Sample:
    """The same test with every time multiplied by an acceleration factor."""
    return replace(sample, start=factor * sample.start, end=factor * sample.end)
