"""Two ways to find Newton's next step. Everything else in a solve is common to both."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...inputs.arrays import Array
from ..domain import Domain
from ..linear.basis import Basis
from ..linear.blocks import Terms, product
from ..linear.factor import Factor
from .preconditioner import Preconditioner
from .solder import Solder

Norm = Callable[[Array], float]

CAPACITY, KEPT = 112, 64
"""The most vectors in the basis, and how many a compression leaves."""


class Move(NamedTuple):
    """A displacement, with the force that it takes in the cells that are not solder."""

    displacement: Array
    linear_force: Array

    @classmethod
    def of(cls, displacement: Array, elastic: Terms) -> "Move":
        """With that stiffness of those cells."""
        return cls(displacement, product(elastic, displacement))

    def plus(self, length: float, other: "Move") -> "Move":
        """This and a multiple of another."""
        return Move(self.displacement + length * other.displacement, self.linear_force + length * other.linear_force)


class Directions(Protocol):
    """What Newton's method needs of a linear solver."""

    factor: Factor

    def direction(self, elastic: Terms, solder: Solder, residual: Array, norm: Norm, target: float) -> Move:
        """A correction that would bring the norm of the residual towards `target`, if the solder were linear."""

    def begin(self, cold: Terms, hot: Terms) -> None:
        """Note that a solve begins. Its elastic stiffness lies between these two."""

    def accept(self) -> None:
        """Note that a step has converged."""

    def branch(self) -> "Directions":
        """Directions that start from what these have learnt, and leave them as they are."""


class PlainNewton:
    """Factorises the consistent tangent for every correction."""

    def __init__(self, domain: Domain, free: NDArray[np.bool_]) -> None:
        self._domain, self._free = domain, free
        self.factor = Factor(domain, free)

    def direction(self, elastic: Terms, solder: Solder, residual: Array, norm: Norm, target: float) -> Move:
        self.factor.update([*elastic, (1.0, solder.tangent())])
        return Move.of(self.factor.solve(residual), elastic)

    def begin(self, cold: Terms, hot: Terms) -> None:
        """Nothing is prepared."""

    def accept(self) -> None:
        """Nothing is kept."""

    def branch(self) -> "PlainNewton":
        return PlainNewton(self._domain, self._free)


def _aim(norm: float, last_norm: float) -> float:
    """The share of the residual that a correction should leave, from its norm now and before the last correction.

    Where the solder's nonlinearity undid much of the last one, an exact one would be wasted too. The idea is that of
    Eisenstat and Walker, SIAM J. Sci. Comput. 17 (1996); the numbers were tuned on the examples.
    """
    return float(np.clip(0.7 * norm / last_norm, 0.1, 0.5)) if last_norm else 0.1


class KeptBasis:
    """Solves the tangent's equations in the span of a basis that is kept from step to step.

    Where the span falls short, an old factor is applied to what is left of the residual, and the result joins the
    basis. What is left is orthogonal to the basis, so the new vector is orthogonal to it in that factor's energy, and
    no orthogonalisation is needed.
    """

    def __init__(self, domain: Domain, free: NDArray[np.bool_]) -> None:
        self._domain, self._free = domain, free
        self.factor = Factor(domain, free, rough=True)
        self._preconditioner = Preconditioner(domain, self.factor)
        self._basis = Basis(domain, CAPACITY)
        self._history: list[Array] = []
        """The corrections of each recent step, as weights of the basis."""
        self._this_step = np.zeros(CAPACITY)
        self._last_norm = 0.0

    def begin(self, cold: Terms, hot: Terms) -> None:
        self._preconditioner.begin(cold, hot)

    def branch(self) -> "KeptBasis":
        other = copy(self)
        other.factor = self.factor.lent()
        other._preconditioner = Preconditioner(self._domain, other.factor)
        other._basis = self._basis.copy()
        other._this_step = np.zeros(CAPACITY)
        return other

    def direction(self, elastic: Terms, solder: Solder, residual: Array, norm: Norm, target: float) -> Move:
        tangent = [(1.0, solder.tangent())]
        basis, terms = self._basis, elastic + tangent
        if basis.size > CAPACITY - 10:
            self._compress()
        basis.follow([matrix for _, matrix in terms])
        load = basis.inner(residual)
        before = norm(residual)
        aim = _aim(before, self._last_norm)
        self._last_norm = before
        # A basis that comes near the aim is not worth a back-substitution.
        goal = max(min(2 * aim, 0.6) * before, target)
        while True:
            weights = np.linalg.solve(basis.projected(terms), load)
            step = Move.of(basis.combination(weights), elastic)
            left = (residual - step.linear_force - product(tangent, step.displacement)) * self._free
            if basis.size == CAPACITY or not norm(left) > goal:
                self._this_step[: basis.size] += weights
                return step
            goal = max(aim * before, 0.8 * target)
            vector = basis.append(self._new_vector(elastic, solder, left))
            load = np.append(load, self._domain.total(vector @ residual))

    def accept(self) -> None:
        self._history = [*self._history[-4 * CAPACITY :], self._this_step]
        self._this_step = np.zeros(CAPACITY)
        self._last_norm = 0.0
        self._preconditioner.accept()

    def _new_vector(self, elastic: Terms, solder: Solder, left: Array) -> Array:
        """The factor's answer to what is left of the residual, scaled to unit energy."""
        vector = self._preconditioner.solve(elastic, solder, left)
        return vector / np.sqrt(abs(self._domain.total(vector @ left)))

    def _compress(self) -> None:
        """Keep the directions that recent steps used most."""
        used = np.array([*self._history, self._this_step])[:, : self._basis.size]
        shapes = used / np.maximum(np.linalg.norm(used, axis=1, keepdims=True), 1e-300)
        mixing = np.linalg.svd(shapes)[2][:KEPT].T
        self._basis.mix(mixing)
        *self._history, self._this_step = np.pad(used @ mixing, ((0, 0), (0, CAPACITY - KEPT)))
