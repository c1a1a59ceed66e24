"""Moving the plan's nodes: onto true arcs, onto the mask openings, and out into the joints' bulges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from shapely import Geometry

from ...inputs.arrays import Array, Flags
from .layout import GRID, Layout
from .mesh import Indices
from .plan_view import PlanView, corner_sines

POOR = 0.2
"""A corner whose sine is below this is worth mending."""


@dataclass(frozen=True, eq=False)
class Sections:
    """The plan's nodes at each level of the gap, from the land up to the package."""

    levels: Sequence[float]
    nodes: Sequence[Array]
    nudges: Array
    """How far each node was moved to mend a poor cell."""

    @property
    def package(self) -> Array:
        """The nodes in the package."""
        return self.nodes[-1]

    def at(self, height: float) -> Array:
        """The nodes at one of the levels, or anywhere in the board or the package."""
        return self.nodes[int(np.abs(np.subtract(self.levels, height)).argmin())]


def _nearest(points: Array, shape: Geometry) -> Array:
    return shapely.get_coordinates(shapely.shortest_line(shapely.points(points), shape.boundary))[1::2]


def _onto(points: Array, shape: Geometry) -> Array:
    """The nearest points of the outline, or a corner of it that is nearly as near: the middle of an arc."""
    nearest, corners = _nearest(points, shape), shapely.get_coordinates(shape)
    distance, corner = KDTree(corners).query(points)
    alone = KDTree(points).query(corners)[1][corner] == np.arange(len(points))
    near = alone & (distance <= 1.15 * np.linalg.norm(nearest - points, axis=1))
    return np.where(near[:, None], corners[corner], nearest)


def _spread(plan: PlanView, held: Flags, moves: Array) -> Array:
    """Moves as [node, axis, case] of the held components, extended smoothly over the rest.

    Short edges are the stiffest.
    """
    a, b = plan.quads.ravel(), np.roll(plan.quads, 1, axis=1).ravel()
    weights = 1 / np.sum((plan.points[a] - plan.points[b]) ** 2, axis=1)
    links = sparse.csr_array((weights, (a, b)), shape=(len(plan.points),) * 2)
    laplacian = sparse.csr_array(sparse.csgraph.laplacian(links + links.T))
    moves = np.where(held[..., None], moves, 0.0)
    for axis in range(2) if moves.any() else ():
        free = np.flatnonzero(~held[:, axis])
        moves[free, axis] = splu(laplacian[free][:, free].tocsc()).solve(-(laplacian @ moves[:, axis])[free])
    return moves


def _mend(points: Array, quads: Indices, free: Flags, offsets: Sequence[Array]) -> Array:
    """Nudge free nodes of poor cells to where the worst corner around them is best, under each of the `offsets`."""
    points = points.copy()
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    steps = np.vstack([[0, 0], *(r * np.c_[np.cos(angles), np.sin(angles)] for r in (0.1, 0.3, 0.6))])
    for _ in range(6):
        worst = np.min([corner_sines(points + offset, quads).min(axis=1) for offset in offsets], axis=0)
        nodes = np.unique(quads[worst < POOR])
        for node in nodes[free[nodes]]:
            around = quads[(quads == node).any(axis=1)]
            size = np.median(np.linalg.norm(points[around] - points[node], axis=2))
            trials = points[around] + (around == node)[..., None] * size * steps[:, None, None, :]
            corners = np.stack([trials + offset[around] for offset in offsets], axis=1).reshape(-1, 2)
            sines = corner_sines(corners, np.arange(len(corners)).reshape(-1, 4))
            points[node] += size * steps[sines.reshape(len(steps), -1).min(axis=1).argmax()]
    return points


def shape_sections(
    plan: PlanView, layout: Layout, gap: Sequence[float], mirrors: Sequence[int], cuts: Sequence[float]
) -> Sections:
    """Move the nodes of the rough outlines to where they belong at each level of the `gap`. The others follow."""
    points, tree = plan.points, shapely.STRtree(shapely.points(plan.points))

    def on(*shapes: Geometry) -> Flags:
        found = np.zeros(len(points), dtype=bool)
        rings = shapely.get_rings(shapely.get_parts([shape for shape in shapes if not shape.is_empty]))
        found[tree.query(rings, "dwithin", distance=3 * GRID)[1]] = True
        return found

    planes = np.zeros(points.shape, dtype=bool)
    for axis, position in [(axis, 0.0) for axis in mirrors] + [(0, x) for x in cuts]:
        planes[:, axis] |= np.abs(points[:, axis] - position) < GRID
    heights = np.array(gap) / gap[-1]
    rims = on(layout.lands.rough)
    walls, balls = np.zeros((2, len(points)), dtype=bool)
    exact = points.copy()
    to_board = np.zeros_like(points)
    swell = np.zeros((*points.shape, len(gap)))
    if rims.any():
        exact[rims] = _onto(points[rims], layout.lands.exact)
    for pad in layout.pads:
        wall = on(pad.shape.rough)
        if not wall.any():  # It lies in a mirrored part.
            continue
        walls |= wall
        exact[wall] = _onto(points[wall], pad.shape.exact)
        if pad.scales:
            balls |= wall
            centre = shapely.get_coordinates(pad.shape.exact.centroid)
            arms = _with_area(exact[wall] - centre, pad.shape.exact.area)
            exact[wall] = centre + arms
            to_board[wall] = arms * (pad.scales[0] - 1)
            swell[wall] = arms[..., None] * (pad.scales - np.interp(heights, [0, 1], [pad.scales[0], 1]))
            continue
        to_board[wall] = _nearest(exact[wall], pad.opening) - exact[wall]
        if pad.bulge:
            swell[wall] = pad.bulge * _outward(exact[wall], pad.shape.exact)[..., None] * 4 * heights * (1 - heights)

    toes = [part for _, *parts in layout.toes for part in parts]
    outer = on(layout.package, layout.fillet, layout.cleared, layout.board, *toes, *layout.barrels)
    # Where the die's edge crosses a ball, the ball keeps its shape, and the edge gives way by a few microns.
    frame = (outer | on(*layout.footprints.values())) & ~balls

    def spread(held: Flags, moves: Array) -> Array:
        return _spread(plan, held[:, None] | planes, np.where((frame[:, None] | planes)[..., None], 0.0, moves))

    lines = frame | rims | walls
    to_exact, to_board = np.moveaxis(spread(lines, np.stack([exact - points, to_board], axis=2)), 2, 0)
    swell = spread((outer & ~balls if balls.any() else frame) | walls, swell)
    package = _mend(points + to_exact, plan.quads, ~(lines | planes.any(axis=1)), [np.zeros_like(points), to_board])
    nodes = [package + (1 - height) * to_board + swell[..., i] for i, height in enumerate(heights)]
    return Sections(gap, nodes, package - points - to_exact)


def _with_area(arms: Array, area: float) -> Array:
    """Points around a circle or a sector of it, scaled so that the polygon through them has the true area.

    They are given from its centre. A sector is what a mirror plane leaves.
    """
    angles = np.arctan2(arms[:, 1], arms[:, 0])
    order = np.argsort(angles)
    steps = np.diff(angles[order], append=angles[order[0]] + 2 * np.pi)
    radii = np.linalg.norm(arms[order], axis=1)
    meshed = steps < np.pi / 2
    triangles = radii * np.roll(radii, -1) * np.sin(steps) / 2
    return arms * np.sqrt(area * steps[meshed].sum() / (2 * np.pi) / triangles[meshed].sum())


def _outward(points: Array, shape: Geometry) -> Array:
    """Unit normals of a convex outline at points on it, from the chord across each."""
    ring = shapely.orient_polygons(shape).exterior
    along = shapely.line_locate_point(ring, shapely.points(points))
    ahead, behind = (shapely.line_interpolate_point(ring, (along + step) % ring.length) for step in (1e-3, -1e-3))
    chord = shapely.get_coordinates(ahead) - shapely.get_coordinates(behind)
    return chord[:, ::-1] * [1, -1] / np.linalg.norm(chord, axis=1, keepdims=True)
