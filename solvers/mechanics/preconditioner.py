"""Which old factor stands in for the tangent, and when a new one is worth making."""

import logging

import numpy as np

from ...inputs.arrays import Array
from ..domain import Domain
from ..linear.blocks import Terms, diagonal
from ..linear.factor import Factor
from .solder import Solder

SOLDER_SHARE = 0.5
"""Of the solder's shear modulus in a factor: between its elastic and its flowing stiffness."""
SOFTENING = 3.0
"""The hot end gets a factor of its own if it is this many times softer somewhere, as past a glass transition."""
TOLERATED = 6
"""Back-substitutions in one step for which the factor of the other end is good enough."""
PATIENCE = 40
"""Those after which the factor is renewed. After twice as many, it is made in double precision."""


def _log_diagonal(terms: Terms) -> Array:
    return np.log(np.maximum(diagonal(terms), 1e-30))


class Preconditioner:
    """A factor for the cold end of a solve, and one for its hot end if that is much softer. Collective."""

    def __init__(self, domain: Domain, factor: Factor) -> None:
        self._domain, self._factor = domain, factor
        self._solves_this_step = 0
        self._nearest = "cold"

    def begin(self, cold: Terms, hot: Terms) -> None:
        """Note the elastic stiffness at each end of a solve."""
        self._ends = {"cold": cold, "hot": hot}
        self._diagonals = {end: _log_diagonal(terms) for end, terms in self._ends.items()}
        softened = np.abs(self._diagonals["cold"] - self._diagonals["hot"]) > np.log(SOFTENING)
        if not self._domain.total(np.count_nonzero(softened)):
            del self._diagonals["hot"]

    def accept(self) -> None:
        """Note that a step has converged."""
        self._solves_this_step = 0

    def solve(self, elastic: Terms, solder: Solder, force: Array) -> Array:
        """About the displacement that the force would cause."""
        factor, solves = self._factor, self._solves_this_step
        self._solves_this_step += 1
        if not solves:
            self._nearest = self._nearest_end(elastic)
        end, other = self._nearest, "hot" if self._nearest == "cold" else "cold"
        if not factor.has(end) and factor.has(other) and solves < TOLERATED:
            return factor.solve(force, other)
        if solves == 2 * PATIENCE:
            factor.sharpen()
        if not factor.has(end) or solves in (PATIENCE, 2 * PATIENCE):
            logging.getLogger("solderlife.stage").info("factorising")
            stiffness = elastic if factor.has(end) else self._ends[end]
            factor.update([*stiffness, (1.0, solder.softened(SOLDER_SHARE))], end)
        return factor.solve(force, end)

    def _nearest_end(self, elastic: Terms) -> str:
        now = _log_diagonal(elastic)
        distances = {end: self._domain.total(np.sum((now - its) ** 2)) for end, its in self._diagonals.items()}
        return min(distances, key=distances.__getitem__)
