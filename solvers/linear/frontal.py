"""A rough multifrontal Cholesky factor, made in single precision and stored in 16 bits for quick back-substitution.

The default method applies one factor hundreds of times. Its errors cannot reach a result, since steps are accepted on
the full residual.
"""

from collections.abc import Callable
from copy import copy

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from threadpoolctl import threadpool_limits

from ...inputs.arrays import Array, Index, Single
from ...materials.compiled import side_by_side, thread_count
from .blocks import Terms, diagonal
from .elimination import plan_fronts
from .front_loops import Entries, FrontLayout, Rounded, backward, factorise, forward


def _unknowns(nodes: Index) -> Index:
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def _starts(counts: Index) -> Index:
    return np.append(0, np.cumsum(counts))


class _Plan:
    """All that follows from the pattern of a matrix, and from the number of threads."""

    def __init__(self, terms: Terms, nodes: int) -> None:
        patterns = [(np.ones(len(x.lower.columns)), x.lower.columns, x.lower.starts) for _, x in terms]
        first, *more = (sparse.csr_array(pattern, (nodes, nodes)) for pattern in patterns)
        lower = sum(more, first)
        fronts = plan_fronts(sparse.csr_array(lower + lower.T))
        own, others = 3 * np.diff(fronts.starts), 3 * np.array([len(nodes) for nodes in fronts.below])
        values = own * (own + 1) // 2 + own * others
        self.trunk, self.branches = fronts.branches(values, thread_count())
        waiting, self.update_room = fronts.stacked(others * (others + 1) // 2, [*self.branches, self.trunk])
        self.layout = FrontLayout(
            starts=3 * fronts.starts,
            reach=_starts(others),
            below=_unknowns(np.concatenate(fronts.below)),
            offsets=_starts(values),
            family=_starts(np.array([len(children) for children in fronts.children])),
            children=np.array([child for children in fronts.children for child in children], dtype=np.int64),
            waiting=waiting,
        )
        self.sizes = own + others
        self.order = _unknowns(fronts.order)
        """The old number of each unknown."""
        self.places = np.argsort(self.order)
        """The new number of each."""
        self.front = np.repeat(np.arange(len(own)), own)
        """Of each unknown, by its new number."""
        self.in_trunk = np.isin(self.front, self.trunk)
        self.in_branch = [np.isin(self.front, groups) for groups in self.branches]

    def entries(self, terms: Terms, scale: Array) -> Entries:
        """Those of the stiffness, with its rows and columns scaled. Where the scale is 0, the diagonal is 1."""
        scale, nodes = scale.reshape(-1, 3).astype(np.float32), np.arange(len(scale) // 3)
        rows, columns, blocks = [nodes], [nodes], [(scale == 0)[:, :, None] * np.eye(3, dtype=np.float32) / 2]
        for weight, matrix in terms:
            rows.append(np.repeat(nodes, np.diff(matrix.lower.starts)))
            columns.append(matrix.lower.columns)
            blocks.append(np.empty(matrix.lower.blocks.shape, np.float32))
            # In double precision, so that each entry is rounded once.
            factors = (weight * scale[rows[-1]].astype(float), scale[columns[-1]])
            np.einsum("kab,ka,kb->kab", matrix.lower.blocks, *factors, out=blocks[-1], casting="same_kind")
        row, column = (self.places[::3][np.concatenate(ends)] for ends in (rows, columns))
        front = self.front[np.minimum(row, column)]
        order = np.argsort(front, kind="stable")
        starts = _starts(np.bincount(front, minlength=len(self.sizes)))
        return Entries(starts, row[order], column[order], np.concatenate(blocks).take(order, axis=0))


class Frontal:
    """Solves with the last stiffness that it was given, on one rank. The ordering is worked out once."""

    def __init__(self, free: NDArray[np.bool_]) -> None:
        self._free = free
        self._plan: _Plan | None = None

    def blank(self) -> "Frontal":
        """Another factor with this one's ordering, which has yet to be updated."""
        other = copy(self)
        other.close()
        return other

    def update(self, terms: Terms) -> None:
        """Factorise this stiffness. Raises `LinAlgError` if it is not positive in single precision."""
        plan = self._plan = self._plan or _Plan(terms, len(self._free) // 3)
        stiffness = np.where(self._free, diagonal(terms), 1.0)
        if not (stiffness > 0).all():
            raise np.linalg.LinAlgError
        # With ones on the diagonal, a soft unknown's entries are not lost beside a stiff one's when a row is rounded.
        self._scale = (self._free / np.sqrt(stiffness)).astype(np.float32).astype(float)
        self._rounded = Rounded(np.empty(plan.layout.offsets[-1], np.int16), np.empty((len(stiffness), 2), np.float32))
        entries, updates = plan.entries(terms, self._scale), np.empty(plan.update_room, np.float32)

        def part(groups: Index) -> bool:
            room = np.empty(plan.sizes[groups].max(initial=0) ** 2, np.float32)
            places = np.empty(2 * len(stiffness), np.int64)
            return factorise(groups, plan.layout, entries, self._rounded, updates, room, places)

        positive = all(side_by_side(part, [(groups,) for groups in plan.branches]))
        if positive and len(plan.trunk):
            with threadpool_limits(len(plan.branches), "blas"):
                positive = part(plan.trunk)
        if not positive:
            raise np.linalg.LinAlgError

    def solve(self, force: Array) -> Array:
        """The displacement under a force."""
        plan, force = self._plan, force * self._scale
        assert plan
        size = np.abs(force).max() or 1.0

        def sweep(loop: Callable[..., None], groups: Index, x: Single) -> None:
            loop(groups, plan.layout, self._rounded, x, np.empty_like(x))

        x = (force / size).astype(np.float32).take(plan.order)
        # Branches of the tree are independent, but all of them add to its trunk, so each gets its own copy.
        copies = [x * inside for inside in plan.in_branch]
        side_by_side(sweep, [(forward, *each) for each in zip(plan.branches, copies, strict=True)])
        x = sum(copies, x * plan.in_trunk)
        sweep(forward, plan.trunk, x)
        sweep(backward, plan.trunk, x)
        side_by_side(sweep, [(backward, groups, x) for groups in plan.branches])
        return x.take(plan.places) * (size * self._scale)

    def close(self) -> None:
        """Free the factor."""
        self._rounded = Rounded(np.empty(0, np.int16), np.empty((0, 2), np.float32))
