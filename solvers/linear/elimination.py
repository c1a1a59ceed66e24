"""The order in which a Cholesky factorisation takes the nodes, and the dense fronts that it then works on.

Liu, "The multifrontal method for sparse matrix solution", SIAM Review 34 (1992).
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from ...inputs.arrays import Index
from ...materials.compiled import compiled
from ..fenics import PETSc


@dataclass(frozen=True, eq=False)
class Fronts:
    """Groups of nodes that are eliminated together, children before parents. Nodes are numbered in that order."""

    order: Index
    """The old number of each node."""
    starts: Index
    """Group g is the nodes from `starts[g]` up to `starts[g + 1]`."""
    below: list[Index]
    """For each group, the later nodes that it is coupled to when its turn comes, in order."""
    children: list[list[int]]

    def branches(self, costs: Index, count: int) -> tuple[Index, list[Index]]:
        """The groups of a trunk, and `count` sets of whole subtrees below it that cost about the same."""
        first, total = np.arange(len(costs)), np.append(0, np.cumsum(costs))
        for group, children in enumerate(self.children):
            first[group] = min(first[children], default=group)
        weights = total[1:] - total[first]
        roots = sorted(set(range(len(costs))).difference(*self.children))
        trunk: list[int] = []
        while True:
            roots.sort(key=lambda group: -weights[group])
            loads, shares = np.zeros(count), [list[int]() for _ in range(count)]
            for root in roots:
                shares[loads.argmin()] += range(first[root], root + 1)
                loads[loads.argmin()] += weights[root]
            if loads.max() <= 1.1 * loads.mean() or not self.children[roots[0]]:
                return np.array(sorted(trunk), dtype=np.int64), [np.array(sorted(x), dtype=np.int64) for x in shares]
            trunk.append(roots.pop(0))
            roots += self.children[trunk[-1]]

    def stacked(self, sizes: Index, shares: list[Index]) -> tuple[Index, int]:
        """Where each group's update of that size waits for its parent, and the room for all. A share has one stack."""
        places, room = np.zeros(len(sizes), dtype=np.int64), 0
        for groups in shares:
            top, mine = room, set(groups.tolist())
            for group in groups.tolist():
                places[group] = min((places[child] for child in self.children[group] if child in mine), default=top)
                top = int(places[group] + sizes[group])
                room = max(room, top)
        return places, room


@compiled
def _groups(starts: Index, columns: Index) -> tuple[Index, Index]:
    """For each node of a graph in elimination order: the last node of its group, and its parent in the tree."""
    n = len(starts) - 1
    parent, seen, below = np.full(n, -1), np.full(n, -1), np.zeros(n, np.int64)
    for row in range(n):
        seen[row] = row
        for k in range(starts[row], starts[row + 1]):
            column = columns[k]
            while column < row and seen[column] != row:
                seen[column] = row
                below[column] += 1
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]
    size, zeros, last = np.ones(n, np.int64), np.zeros(n, np.int64), np.arange(n)
    for node in range(n):
        above = parent[node]
        if above >= 0:
            # A group joins its parent if that stores few more zeros: small fronts cost more than they hold.
            joined = size[node] + size[above]
            wasted = zeros[node] + zeros[above] + size[node] * (size[above] + below[above] - below[node])
            if wasted <= 40 + 0.04 * joined * (joined / 2 + below[above]):
                size[above], zeros[above], last[node] = joined, wasted, above
    for node in range(n - 1, -1, -1):
        last[node] = last[last[node]]
    return last, parent


def _nested_dissection(graph: Any) -> Index:
    arrays = (graph.indptr.astype(PETSc.IntType), graph.indices.astype(PETSc.IntType), np.ones(graph.nnz))
    matrix: Any = PETSc.Mat()
    matrix.createAIJ(graph.shape, csr=arrays, comm=PETSc.COMM_SELF)
    matrix.setOption(PETSc.Mat.Option.STRUCTURALLY_SYMMETRIC, True)
    return np.array(matrix.getOrdering("metisnd")[0].indices, dtype=np.int64)


def plan_fronts(graph: Any) -> Fronts:
    """The fronts for a symmetric graph of nodes, given as a sparse matrix."""
    order = _nested_dissection(graph)
    ordered = sparse.csr_array(graph[order][:, order])
    last, parent = _groups(ordered.indptr.astype(np.int64), ordered.indices.astype(np.int64))
    heads = np.unique(last)
    offspring: dict[int, list[int]] = {head: [] for head in [-1, *heads.tolist()]}
    for head in heads.tolist():
        offspring[int(last[parent[head]]) if parent[head] >= 0 else -1].append(head)
    # Depth first, so that few children's updates wait in memory at once.
    visited, stack = [], list(offspring[-1])
    while stack:
        visited.append(stack.pop())
        stack += offspring[visited[-1]]
    place = np.zeros(len(order), dtype=np.int64)
    place[visited[::-1]] = np.arange(len(visited))
    order = order[np.argsort(place[last], kind="stable")]
    starts = np.append(0, np.cumsum(np.bincount(place[last])))
    children = [place[offspring[head]].tolist() for head in visited[::-1]]
    ordered, below = sparse.csr_array(graph[order][:, order]), list[Index]()
    for group, (first, end) in enumerate(pairwise(starts)):
        own = ordered.indices[ordered.indptr[first] : ordered.indptr[end]]
        coupled = np.unique(np.concatenate([own, *(below[child] for child in children[group])])).astype(np.int64)
        below.append(coupled[coupled >= end])
    return Fronts(order, starts, below, children)
