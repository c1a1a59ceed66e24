"""What is known of a mechanism's life, as many Weibull distributions that its test and its law would allow.

A test with failures gives them by the pivots of the maximum-likelihood fit, which are exact for a test that is stopped
at a failure (Lawless, *Statistical Models and Methods for Lifetime Data*, on type II censoring). A test with no more
than two gives the chi-square bound of its count, and needs a shape from elsewhere. The acceleration law's error is
log-normal and independent. The draws are seeded, so a mission always gives the same bounds.
"""

import math
import zlib
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ...inputs.arrays import Array
from ...inputs.constants import ConstantSet
from ...lifedata import Weibull
from ...lifedata.cycling_test import FEWEST_FOR_A_SHAPE
from ...reporting.records.mission import BoundsBasis

DRAWS = 4000
BORROWED_SHAPE = 0.15
"""The standard deviation of the logarithm of a shape that was not measured here. Assumed: that of 27 failures."""
ASSUMED_PARTS, ASSUMED_FAILURES = 32, 20
"""Of a chamber test whose size is not stated. Assumed: a usual sample, run to its characteristic life."""
_MOST_SIMULATED = 64
_NEARLY = 0.8


@dataclass(frozen=True)
class LifeBasis(BoundsBasis):
    """The test behind a life, and the law that carries it to the mission."""

    parts: int | None = None
    failures: int | None = None
    """None where the life is not a fit to counted failures."""
    reach: float | None = None
    """The length of a test without failures, over the mean life that is claimed from it."""
    shape_scatter: float = BORROWED_SHAPE


class Draws(NamedTuple):
    """Equally likely Weibull distributions."""

    shape: Array
    log_scale: Array

    def cumulative_hazard(self, log_life: Array | float) -> Array:
        """Of each draw, along the last axis."""
        return np.exp(np.clip(self.shape * (log_life - self.log_scale), -700, 600))


def counted_test(constants: ConstantSet, law_scatter: float, reach: float | None = None) -> LifeBasis:
    """The evidence of a set that may state `test_parts` and `test_failures`."""
    parts, failures = getattr(constants, "test_parts", None), getattr(constants, "test_failures", None)
    if constants.lower_bound:
        tested = f"{parts:g} parts" if parts else "a test"
        return LifeBasis(f"{tested} with no failure", law_scatter, int(parts) if parts else None, 0, reach)
    if parts and failures:
        return LifeBasis(f"{failures:g} failures in {parts:g} parts", law_scatter, int(parts), int(failures))
    basis = f"a test of unstated size, assumed to be {ASSUMED_FAILURES} failures in {ASSUMED_PARTS} parts"
    return LifeBasis(basis, law_scatter, ASSUMED_PARTS, ASSUMED_FAILURES)


def as_informative(basis: LifeBasis, shape_error: float | None) -> LifeBasis:
    """As a smaller test with exact times, where its read points were so far apart that they tell less of the shape.

    However many parts survive, r exact failures fix ln(shape) to about 1 / sqrt(r) or better.
    """
    if not (shape_error and basis.parts and basis.failures):
        return basis
    worth = max(round(shape_error**-2), FEWEST_FOR_A_SHAPE)
    if worth > _NEARLY * basis.failures:
        return basis
    parts = round(basis.parts * worth / basis.failures)
    return replace(basis, basis=f"{basis.basis}, worth {worth} at exact times", parts=parts, failures=worth)


def draw(life: Weibull, evidence: LifeBasis, name: str) -> Draws:
    """The distributions that the evidence allows about `life`. Draws of different names are independent."""
    random = np.random.default_rng(zlib.crc32(name.encode()))
    law, spread, level = ((random.permutation(DRAWS) + 0.5) / DRAWS for _ in range(3))
    shape = life.shape * np.exp(evidence.shape_scatter * special.ndtri(spread))
    log_scale = np.full(DRAWS, math.log(life.scale))
    parts, failures = evidence.parts or 1, evidence.failures
    if failures is not None and failures >= FEWEST_FOR_A_SHAPE:
        order = random.permutation(DRAWS)
        fitted = _fits_to_standard_tests(parts, failures)
        shape = life.shape / fitted.shape[order]
        log_scale = log_scale - fitted.log_scale[order] / shape
    elif failures is not None:
        length = life.scale * (max(failures, 1) / parts) ** (1 / life.shape)
        if evidence.reach and evidence.parts:
            length = evidence.reach * life.mean
        hazard = special.gammaincinv(failures + 1, level) / parts
        log_scale = math.log(length) - np.log(hazard) / shape
    return Draws(shape, log_scale + evidence.law_scatter * special.ndtri(law))


@lru_cache(maxsize=32)
def _fits_to_standard_tests(parts: int, failures: int) -> Draws:
    """Maximum-likelihood fits to simulated tests of parts whose true shape and scale are 1."""
    # A larger test is simulated as a smaller one with the same share of failures, and its errors are scaled down.
    simulated = min(failures, _MOST_SIMULATED)
    size = parts * simulated / failures
    gaps = np.random.default_rng(0).exponential(size=(DRAWS, simulated)) / (size - np.arange(simulated))
    log_lives = np.log(np.cumsum(gaps, axis=1))
    before_last = log_lives - log_lives[:, -1:]
    counts = np.append(np.ones(simulated - 1), 1 + size - simulated)  # The survivors stop with the last failure.

    shape = np.ones(DRAWS)
    for _ in range(12):  # Newton's method on the profile likelihood, in the logarithm of the shape.
        weights = counts * np.exp(shape[:, None] * before_last)
        total = weights.sum(axis=1)
        mean = (weights * before_last).sum(axis=1) / total
        variance = (weights * before_last**2).sum(axis=1) / total - mean**2
        score = mean - 1 / shape - before_last.mean(axis=1)
        shape = shape * np.exp(np.clip(-score / (shape * variance + 1 / shape), -1, 1))
    log_scale = log_lives[:, -1] + np.log(total / simulated) / shape
    shrink = math.sqrt(simulated / failures)
    return Draws(shape**shrink, log_scale * shrink)
