"""Symmetric sparse matrices of 3 x 3 blocks, and their products with vectors."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...inputs.arrays import Array, Index
from ...materials.compiled import Share, shared_out
from .block_loops import add_symmetric_product


class Triangle(NamedTuple):
    """Compressed rows of blocks, with the columns of each row in order."""

    starts: Index
    columns: Index
    blocks: Array


@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """The matrix L + L', of which only L is kept, since products are bound by memory.

    L has the blocks below the diagonal, and half of each block on it.
    """

    rows: Index
    """The rows of L that are not empty."""
    lower: Triangle

    @classmethod
    def of(cls, starts: NDArray[Any], columns: NDArray[Any], blocks: Array) -> "BlockMatrix":
        """From the compressed rows of the whole matrix. Whatever lies above the diagonal is not read."""
        row = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        kept = np.flatnonzero(columns <= row)
        values = blocks.reshape(-1, 3, 3).take(kept, axis=0)
        values[columns[kept] == row[kept]] /= 2
        lower = Triangle(np.searchsorted(kept, starts).astype(np.int32), columns[kept].astype(np.int32), values)
        return cls(np.flatnonzero(np.diff(lower.starts)).astype(np.int32), lower)

    def with_blocks(self, blocks: Array) -> "BlockMatrix":
        """Another matrix of the same pattern, from the blocks of its L."""
        return replace(self, lower=self.lower._replace(blocks=blocks))

    def triangles(self) -> tuple[Triangle, Triangle]:
        """L and L'."""
        starts, columns, blocks = self.lower
        size = 3 * (len(starts) - 1)
        upper = sparse.bsr_array((blocks, columns, starts), shape=(size, size)).T
        return self.lower, Triangle(upper.indptr.astype(np.int32), upper.indices.astype(np.int32), upper.data)

    @cached_property
    def diagonal(self) -> Array:
        """One entry for each unknown."""
        starts, _, blocks = self.lower
        entries = np.zeros((len(starts) - 1, 3))
        entries[self.rows] = 2 * blocks[starts[self.rows + 1] - 1].diagonal(axis1=1, axis2=2)
        return entries.ravel()

    def add_product(self, share: Share, weight: float, vector: Array, out: Array) -> None:
        """Add one thread's share of weight * matrix @ vector to `out`."""
        add_symmetric_product(self.rows[share.of(len(self.rows))], *self.lower, weight, vector, out)


Terms = list[tuple[float, BlockMatrix]]
"""A stiffness as a weighted sum."""


def diagonal(terms: Terms) -> Array:
    """That of the stiffness: one entry for each unknown, or a single 0 if there are no terms."""
    return sum((weight * matrix.diagonal for weight, matrix in terms), np.zeros(1))


def product(terms: Terms, vector: Array) -> Array:
    """The force that this stiffness gives for a displacement."""

    def part(share: Share) -> Array:
        force = np.zeros_like(vector)
        for weight, matrix in terms:
            if weight:
                matrix.add_product(share, weight, vector, force)
        return force

    return reduce(np.add, shared_out(part, len(vector)))
