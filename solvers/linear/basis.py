"""A basis of displacements, and stiffness matrices projected on it."""

from copy import copy
from functools import reduce

import numpy as np

from ...inputs.arrays import Array, Single
from ...materials.compiled import Share, in_threads, shared_out
from ..domain import Domain
from .block_loops import add_inner, combine, rows_times_basis
from .blocks import BlockMatrix, Terms

_BATCH = 128
"""Nodes that are worked on at once, so that their rows stay in the processor's cache."""


class Basis:
    """The columns V, with V' K V for the matrices K that it follows. Collective.

    The vectors are stored in single precision. All sums are in double.
    """

    def __init__(self, domain: Domain, capacity: int) -> None:
        self._domain = domain
        self._vectors = np.zeros((domain.size, capacity), dtype=np.float32)
        self._projections: dict[BlockMatrix, Array] = {}
        self.size = 0

    def copy(self) -> "Basis":
        """A basis that can grow without changing this one."""
        other = copy(self)
        other._vectors = self._vectors.copy()
        other._projections = dict(self._projections)
        return other

    def combination(self, weights: Array) -> Array:
        """V weights."""
        displacement = np.empty(len(self._vectors))
        in_threads(combine, len(displacement), self._vectors, weights, displacement)
        return displacement

    def inner(self, force: Array) -> Array:
        """V' force."""

        def part(share: Share) -> Array:
            nodes = share.of(len(force) // 3)
            rows = slice(3 * nodes.start, 3 * nodes.stop)
            return self._inner(self._vectors[rows], force[None, rows])[0]

        return self._domain.total(reduce(np.add, shared_out(part, len(force))))

    def _inner(self, vectors: Single, forces: Array) -> Array:
        products = np.zeros((len(forces), self.size))
        add_inner(vectors, forces, products)
        return products

    def follow(self, matrices: list[BlockMatrix]) -> None:
        """Keep the projections of just these matrices up to date from now on."""
        known = self._projections
        self._projections = {matrix: known[matrix] if matrix in known else self._project(matrix) for matrix in matrices}

    def projected(self, terms: Terms) -> Array:
        """V' K V, for a sum of matrices that are followed."""
        return reduce(np.add, (weight * self._projections[matrix] for weight, matrix in terms))

    def _project(self, matrix: BlockMatrix) -> Array:
        def part(share: Share) -> Array:
            half = np.zeros((self.size, self.size))
            mine = matrix.rows[share.of(len(matrix.rows))]
            for first in range(0, len(mine) if self.size else 0, _BATCH):
                rows = mine[first : first + _BATCH]
                picked, forces = np.zeros((2, 3 * len(rows), self.size))
                rows_times_basis(rows, *matrix.lower, self._vectors, picked, forces)
                half += picked.T @ forces
            return half

        half = self._domain.total(reduce(np.add, shared_out(part, 3 * len(matrix.rows))))
        return half + half.T

    def append(self, vector: Array) -> Array:
        """Add a vector. Gives it as it was stored."""
        single = vector.astype(np.float32)
        self._vectors[:, self.size] = single
        self.size += 1
        stored = single.astype(float)

        def part(share: Share) -> Array:
            forces = np.zeros((len(self._projections), len(stored)))
            for matrix, force in zip(self._projections, forces, strict=True):
                matrix.add_product(share, 1.0, stored, force)
            return self._inner(self._vectors, forces)

        columns = self._domain.total(reduce(np.add, shared_out(part, len(stored))))
        for matrix, column in zip(list(self._projections), columns, strict=True):
            grown = np.empty((self.size, self.size))
            grown[:-1, :-1] = self._projections[matrix]
            grown[-1] = grown[:, -1] = column
            self._projections[matrix] = grown
        return stored

    def mix(self, mixing: Array) -> None:
        """Replace V by the fewer columns V mixing."""
        size, kept = mixing.shape

        def part(share: Share) -> None:
            mine = self._vectors[share.of(len(self._vectors))]
            for first in range(0, len(mine), 3 * _BATCH):
                rows = mine[first : first + 3 * _BATCH]
                rows[:, :kept] = rows[:, :size].astype(float) @ mixing

        shared_out(part, len(self._vectors))
        self.size = kept
        self._projections = {}
