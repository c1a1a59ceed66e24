"""Cutting the cells of a finished plan into smaller ones, so that the coarser mesh lies within the finer."""

import numpy as np
from numpy.typing import NDArray

from .plan_view import PlanView

# The cells that replace a quadrilateral, by which of its sides are cut. Its corners are 0 to 3, the cuts in the sides
# that follow them are 4 to 7, and 8 is a new node inside it.
_PATTERNS = {
    (False, False, False, False): [[0, 1, 2, 3]],
    (True, False, True, False): [[0, 4, 6, 3], [4, 1, 2, 6]],
    (True, False, False, True): [[0, 4, 8, 7], [4, 1, 2, 8], [8, 2, 3, 7]],
    (True, True, True, True): [[0, 4, 8, 7], [4, 1, 5, 8], [8, 5, 2, 6], [7, 8, 6, 3]],
}
_FARTHEST_CUT = 0.45
"""As a share of an edge."""


def divide_plan(plan: PlanView, parts: int) -> PlanView:
    """The plan with each quadrilateral cut into `parts` by `parts`."""
    u, v = (grid.ravel() for grid in np.mgrid[: parts + 1, : parts + 1])
    weights = np.c_[(parts - u) * (parts - v), u * (parts - v), u * v, (parts - u) * v]
    # A new node is named by the old ones between which it lies and their weights, on which neighbours agree.
    names = np.sort(np.where(weights > 0, plan.quads[:, None] * (parts**2 + 1) + weights, -1), axis=2)
    _, first, nodes = np.unique(names.reshape(-1, 4), axis=0, return_index=True, return_inverse=True)
    points = (weights / parts**2 @ plan.points[plan.quads]).reshape(-1, 2)[first]
    corners = np.flatnonzero((u < parts) & (v < parts))[:, None] + [0, parts + 1, parts + 2, 1]
    quads = nodes.reshape(len(plan.quads), -1)[:, corners].reshape(-1, 4)
    return PlanView(points, quads, np.repeat(plan.face, parts**2), plan.probes)


def with_rims(plan: PlanView, inside: NDArray[np.bool_], width: float) -> PlanView:
    """The plan with a row of cells of that width around the quadrilaterals that are `inside`.

    A pad digs into what holds it within some microns of its edge. A wide cell there is too stiff, and the solder
    then does work that the board or the package would have spared it.

    Every edge that leaves them is cut, and the cuts are joined up. New nodes lie on old edges or inside old cells,
    so every outline stays as it was, and no other cell changes.
    """
    marked = np.zeros(len(plan.points), dtype=bool)
    marked[plan.quads[inside]] = True
    start, end = plan.quads, np.roll(plan.quads, -1, axis=1)
    cut = marked[start] != marked[end]
    near, far = np.where(marked[start], start, end)[cut], np.where(marked[start], end, start)[cut]
    edges, edge = np.unique(np.c_[near, far], axis=0, return_inverse=True)
    spans = plan.points[edges[:, 1]] - plan.points[edges[:, 0]]
    shares = np.minimum(width / np.linalg.norm(spans, axis=1), _FARTHEST_CUT)
    points = [plan.points, plan.points[edges[:, 0]] + shares[:, None] * spans]
    cuts, along = np.full(cut.shape, -1), np.zeros(cut.shape)
    cuts[cut] = len(plan.points) + edge
    along[cut] = np.where(marked[start][cut], shares[edge], 1 - shares[edge])
    quads, faces, left = [], [], np.ones(len(cut), dtype=bool)
    for pattern, cells in _PATTERNS.items():
        for turn in range(4):
            these = left & (np.roll(cut, -turn, axis=1) == pattern).all(axis=1)
            left &= ~these
            corners, sides, share = (np.roll(values[these], -turn, axis=1) for values in (start, cuts, along))
            inner = sum(map(len, points)) + np.arange(len(corners))
            if np.max(cells) == 8:
                u, v = (np.full(len(corners), 0.5),) * 2 if all(pattern) else (share[:, 0], 1 - share[:, 3])
                weights = np.c_[(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v]
                points.append(np.einsum("qc,qcx->qx", weights, plan.points[corners]))
            quads.append(np.c_[corners, sides, inner][:, cells].reshape(-1, 4))
            faces.append(np.repeat(plan.face[these], len(cells)))
    return PlanView(np.vstack(points), np.vstack(quads), np.concatenate(faces), plan.probes)
