"""The plan view, meshed in quadrilaterals by gmsh."""

import contextlib
import signal
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely import Geometry, affinity

from ...inputs import ComputationError
from ...inputs.arrays import Array
from ...inputs.schema import KeyProblem
from ..packages.package import SNAP
from .layout import GRID, Layout
from .mesh import Indices
from .sizes import Sizes
from .web import ball_web

MAX_QUADS = 150_000
_WIDEST_RIM = 0.1
_APRON = 0.5
"""In mm. Lives on the coarse mesh agree within 2% for 0.3 and 0.6."""


@dataclass(frozen=True, eq=False)
class PlanView:
    """Anticlockwise quadrilaterals, each wholly inside or outside every rough outline of the layout."""

    points: Array
    quads: Indices
    face: Indices
    """For each quadrilateral, an index into `probes`."""
    probes: Array
    """A point inside each face that the outlines cut out."""

    def inside(self, shape: Geometry) -> NDArray[np.bool_]:
        """For each quadrilateral, whether it lies inside that rough outline."""
        return shapely.contains_xy(shape, *self.probes.T)[self.face]


def _divided(edges: Sequence[tuple[Array, Array]], sizes: Sizes) -> list[Array]:
    """For each edge, the points between its ends that are spaced at twice the cell size."""
    if not edges:
        return []
    lengths = [float(np.linalg.norm(b - a)) for a, b in edges]
    samples = [0.5 - 0.5 * np.cos(np.linspace(0, np.pi, 5 + min(int(20 * length), 200))) for length in lengths]
    middles = [
        a + np.outer(along[:-1] + np.diff(along) / 2, b - a) for (a, b), along in zip(edges, samples, strict=True)
    ]
    wanted = np.split(sizes(np.vstack(middles)), np.cumsum([len(points) for points in middles[:-1]], dtype=int))
    divided = []
    for (a, b), length, along, size in zip(edges, lengths, samples, wanted, strict=True):
        cells = np.append(0, np.cumsum(length * np.diff(along) / (2 * size)))
        # An edge that stayed whole would not be graded, however small the cells at one of its ends should be.
        steps = np.linspace(0, cells[-1], max(int(cells[-1] + 0.6), 2 if length > 3.5 * size.min() else 1) + 1)
        divided.append(a + np.outer(np.interp(steps[1:-1], cells, along), b - a))
    return divided


def _spokes(layout: Layout) -> list[Geometry]:
    """Lines across the narrow rims of the lands, corner to corner, without which gmsh fills them with slivers."""
    corners = shapely.get_coordinates(layout.lands.rough)
    if not len(corners):
        return []
    starts = np.unique(shapely.get_coordinates([pad.shape.rough for pad in layout.pads]), axis=0)
    lengths, nearest = KDTree(corners).query(starts)
    spokes = shapely.linestrings(np.stack([starts, corners[nearest]], axis=1))
    widths = shapely.distance(shapely.points(starts), layout.lands.rough.boundary)
    clear = ~shapely.intersects(spokes, layout.package.boundary) & (np.bincount(nearest)[nearest] == 1)
    return list(spokes[(lengths < 1.5 * widths) & (widths > SNAP / 2) & clear])


def _rungs(layout: Layout, sizes: Sizes, mirrors: Sequence[int]) -> list[Geometry]:
    """Lines square across the rims along straight walls, so that the long cells there are rectangles."""
    if layout.lands.rough.is_empty:
        return []
    rim, others = layout.lands.rough.boundary, shapely.union_all([layout.package.boundary, layout.inner_edges])
    walls: list[tuple[Array, Array]] = []
    for pad in layout.pads:
        for a, b in pairwise(shapely.get_coordinates(pad.shape.rough)):
            crossings = [a + (b - a) * a[axis] / (a - b)[axis] for axis in mirrors if a[axis] * b[axis] < -GRID]
            walls += pairwise([a, *crossings[:1], b])
    rungs = shapely.shortest_line(shapely.points(np.vstack(_divided(walls, sizes))), rim).tolist()
    rungs = [rung for rung in rungs if SNAP / 2 < rung.length < _WIDEST_RIM and not rung.intersects(others)]
    # Each reaches a hair past both outlines, so that it cuts them despite rounding.
    return [affinity.scale(rung, *[1 + 6 * GRID / rung.length] * 2) for rung in rungs]


def _apron(layout: Layout, cuts: Sequence[float]) -> list[Geometry]:
    """A line around all that is on the board. Without it, gmsh joins a toe to the far board with one long cell.

    Such a cell has almost no stiffness against a twist across the board, and the joint would sink into it.
    """
    covered = shapely.get_coordinates([layout.cleared, layout.resolved, layout.fillet, layout.lands.rough])
    sides = np.append(covered.min(axis=0) - _APRON, covered.max(axis=0) + _APRON)
    # A side that nearly meets another line is put on it.
    for axis, position in [*zip((0, 1, 0, 1), layout.board.bounds, strict=True), *((0, x) for x in cuts)]:
        along = sides[axis::2]
        along[np.abs(along - position) < _APRON / 2] = position
    apron = shapely.box(*sides) & layout.board
    # gmsh is apt to fold the cells in the corners of a ring, so the ring is cut there.
    corners = shapely.get_coordinates(apron)[:-1]
    mitres = np.stack([corners, covered[KDTree(covered).query(corners)[1]]], axis=1)
    return [apron.boundary, *shapely.linestrings(mitres)]


def _faces(
    layout: Layout, sizes: Sizes, web: Sequence[Geometry], mirrors: Sequence[int], cuts: Sequence[float]
) -> list[shapely.Polygon]:
    x0, y0, x1, y1 = layout.board.bounds
    kept = shapely.box(0 if 0 in mirrors else x0, 0 if 1 in mirrors else y0, x1, y1)
    lines = [
        *layout.outlines(),
        *web,
        *_apron(layout, cuts),
        *_spokes(layout),
        *_rungs(layout, sizes, mirrors),
        kept.boundary,
        *(shapely.LineString([(x, y0), (x, y1)]) for x in cuts),
    ]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=GRID)]))
    return [face for face in faces if kept.contains(face.representative_point())]


def mesh_plan(
    layout: Layout, sizes: Sizes, mirrors: Sequence[int], cuts: Sequence[float], algorithm: int, tidy: bool = True
) -> PlanView:
    """Mesh the positive half along each of `mirrors`, with lines of nodes at x = `cuts`.

    gmsh recombines triangles at twice the size. Splitting every cell then leaves quadrilaterals only.
    With `tidy` it finds fewer and better cells, but can fold one beside a very short edge.
    """
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise ComputationError(f"gmsh cannot be loaded: {error}. `solderlife doctor` names the remedy") from None

    web = ball_web(layout, sizes)
    faces = _faces(layout, sizes, web, mirrors, cuts)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    with contextlib.suppress(AttributeError, ValueError):  # gmsh makes a broken pipe fatal; Python expects an error.
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)
    try:
        options = {"Algorithm": algorithm, "RecombineAll": 1, "RecombinationAlgorithm": 1}
        options |= {} if tidy else {"RecombinationAlgorithm": 0, "RecombineOptimizeTopology": 0}
        for name, value in (
            options | {"MeshSizeExtendFromBoundary": 0, "MeshSizeFromPoints": 0, "Smoothing": 3}
        ).items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.option.setNumber("General.Terminal", 0)
        surfaces = _draw(gmsh.model.geo, faces, sizes, web)
        gmsh.model.mesh.setSizeCallback(lambda dim, tag, x, y, z, size: 2 * float(sizes(np.array([[x, y]]))[0]))
        try:
            gmsh.model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific.
            raise ComputationError(f"gmsh could not make the 2-D mesh: {error}") from None
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        found = [
            [gmsh.model.mesh.getElementsByType(kind, surface)[1].reshape(-1, kind + 1) for surface in surfaces]
            for kind in (2, 3)
        ]
    finally:
        gmsh.finalize()
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order, :2]
    triangles, quads = (np.searchsorted(tags[order], np.vstack(blocks)) for blocks in found)
    owners = [np.repeat(np.arange(len(faces)), [len(block) for block in blocks]) for blocks in found]
    points, quads, face = _split(points, triangles, quads, *owners)
    if len(np.unique(face)) < len(faces):
        raise ComputationError("gmsh left a part of the 2-D mesh empty")
    # A face is turned over as a whole, so that a cell folded over its neighbours still shows as inverted.
    clockwise = np.bincount(face, corner_sines(points, quads).sum(axis=1))[face] < 0
    quads[clockwise] = quads[clockwise, ::-1]
    return PlanView(points, quads, face, shapely.get_coordinates(shapely.point_on_surface(faces)))


def _split(
    points: Array, triangles: Indices, quads: Indices, triangle_faces: Indices, quad_faces: Indices
) -> tuple[Array, Indices, Indices]:
    """A quadrilateral at each corner of each cell: the new points, the quadrilaterals, and the face of each.

    A quadrilateral with a flat or hollow corner is first cut through it into two triangles.
    """
    sines = corner_sines(points, quads)
    sines *= np.sign(sines.sum(axis=1, keepdims=True))
    ahead, behind = (points[np.roll(quads, shift, axis=1)] - points[quads] for shift in (-1, 1))
    sines[(ahead * behind).sum(axis=2) > 0] = 1
    flat = sines.min(axis=1) < 0.3
    turned = np.take_along_axis(quads, (sines.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)[flat]
    triangles = np.vstack([triangles, turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]])
    groups = (triangles, quads[~flat])
    owners = np.concatenate([triangle_faces, quad_faces[flat], quad_faces[flat], quad_faces[~flat]])
    corner, following = (
        np.concatenate([np.roll(cells, shift, axis=1).ravel() for cells in groups]) for shift in (0, -1)
    )
    cell = np.repeat(np.arange(len(owners)), [cells.shape[1] for cells in groups for _ in cells])
    edges, middle = np.unique(np.sort(np.c_[corner, following], axis=1), axis=0, return_inverse=True)
    middle = len(points) + middle.ravel()
    by_group = zip(np.split(middle, [triangles.size]), groups, strict=True)
    before = np.concatenate([np.roll(part.reshape(cells.shape), 1, axis=1).ravel() for part, cells in by_group])
    split = np.c_[corner, middle, len(points) + len(edges) + cell, before]
    points = np.vstack([points, points[edges].mean(axis=1), *(points[cells].mean(axis=1) for cells in groups)])
    return points, split, owners[cell]


def _draw(geo: Any, faces: list[shapely.Polygon], sizes: Sizes, web: Sequence[Geometry]) -> list[int]:
    """Add the faces to gmsh's model, with their edges divided already so that gmsh adds no nodes to short ones.

    The lines of the `web` stay whole, and a face with four whole edges on it is one cell.
    """
    sides = [side for ring in shapely.get_rings(faces) for side in pairwise(shapely.get_coordinates(ring))]
    middles = shapely.points(np.mean(sides, axis=1))
    on_web = set(shapely.STRtree(web).query(middles, "dwithin", distance=2 * GRID)[0].tolist())
    free = [side for number, side in enumerate(sides) if number not in on_web]
    inner = {(*a, *b): between for (a, b), between in zip(free, _divided(free, sizes), strict=True)}
    points: dict[tuple[float, ...], int] = {}
    edges: dict[tuple[int, int], list[int]] = {}

    def point(at: Array) -> int:
        key = tuple(np.round(at, 9))
        if key not in points:
            points[key] = geo.addPoint(*at, 0)
            if len(points) > MAX_QUADS / 4:
                raise KeyProblem(
                    "mesh", f"the 2-D mesh would have over {MAX_QUADS:,} cells, the limit. Use a coarser density"
                )
        return points[key]

    def edge(a: Array, b: Array) -> list[int]:
        start, end = point(a), point(b)
        if (end, start) in edges:
            return [-line for line in reversed(edges[end, start])]
        if (start, end) not in edges:
            nodes = [start, *map(point, inner.get((*a, *b), ())), end]
            edges[start, end] = [geo.addLine(*pair) for pair in pairwise(nodes)]
            for line in edges[start, end]:
                geo.mesh.setTransfiniteCurve(line, 2)
        return edges[start, end]

    def lines_of(ring: Geometry) -> list[int]:
        return [line for a, b in pairwise(shapely.get_coordinates(ring)) for line in edge(a, b)]

    surfaces = []
    for face in faces:
        loops = [lines_of(ring) for ring in shapely.get_rings(face)]
        surfaces.append(geo.addPlaneSurface([geo.addCurveLoop(lines) for lines in loops]))
        if web and [len(lines) for lines in loops] == [4]:
            geo.mesh.setTransfiniteSurface(surfaces[-1])
    geo.synchronize()
    return surfaces


def corner_sines(points: Array, quads: Indices) -> Array:
    """The sine of the angle at each corner of each quadrilateral; negative where it is folded over."""
    ahead = points[np.roll(quads, -1, axis=1)] - points[quads]
    ahead /= np.maximum(np.linalg.norm(ahead, axis=2, keepdims=True), 1e-300)
    behind = np.roll(ahead, 1, axis=1)
    return behind[..., 0] * ahead[..., 1] - behind[..., 1] * ahead[..., 0]
