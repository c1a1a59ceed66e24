"""The outlines of an assembly seen from above, cleaned up for meshing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry, Polygon, affinity

from ..assembly import LAYER, Assembly
from ..joint import Joints
from ..packages.package import SNAP, rectangle
from ..packages.pads import THINNEST_RIM, Pad
from ..via_plan import via_plan
from .arcs import redrawn
from .density import Density
from .resolving import resolved_pads

GRID = 1e-6
"""Coordinates are rounded to this, in mm, so that lines that should meet do."""
_BESIDE = 0.1
"""In mm: an outline farther than this from the die's edge makes no sliver with it."""


@dataclass(frozen=True)
class Shape:
    """An outline as it is meshed at half density, and the finer one onto which its nodes are then moved."""

    rough: Geometry
    exact: Geometry


@dataclass(frozen=True)
class Wetted:
    """The area that a pad wets on the package and on the board."""

    joint: int
    shape: Shape
    opening: Geometry
    bulge: float
    curved: bool
    """Whether it is a bar or a circle, and so has no corners."""
    resolved: bool = True
    """If not, it is a ball with only the cells that its stiffness needs."""
    scales: tuple[float, ...] = ()
    """For a ball: its radius at each level of the gap, over that of its pad."""

    @property
    def is_round(self) -> bool:
        """Whether it is a ball, or the flat joint of a land grid array."""
        return bool(shapely.minimum_bounding_circle(self.shape.exact).area < 1.2 * self.shape.exact.area)

    @property
    def is_square(self) -> bool:
        """Whether it is a ball whose rough outline is one cell."""
        return not self.resolved and shapely.get_num_coordinates(self.shape.rough) == 5


@dataclass(frozen=True)
class Layout:
    """Everything that the plan's cells must follow."""

    pads: tuple[Wetted, ...]
    lands: Shape
    toes: tuple[tuple[int, Polygon, Polygon], ...]
    """For each flank: its joint, the toe fillet's footprint, and the averaging layer's within that."""
    package: Polygon
    footprints: dict[str, Polygon]
    """The rectangles inside the package, such as the die, by the names that its blocks use."""
    fillet: Geometry
    """Of the underfill, or else the coating's slope."""
    cleared: Polygon
    """Where the top copper is etched away, but for the lands."""
    board: Polygon
    any_joint_may_fail: bool
    """Whether the inner joints need as fine a mesh as the outer ones."""
    barrels: tuple[Polygon, ...] = ()
    """Of the vias that have cells of their own: the holes, and any bores."""

    @property
    def inner_edges(self) -> Geometry:
        """The outlines of the `footprints`."""
        return shapely.union_all([outline.boundary for outline in self.footprints.values()])

    @property
    def narrowest_joint(self) -> float:
        """Its width, in mm."""
        outlines = {round(pad.shape.exact.area, 6): pad.shape.exact for pad in self.pads}.values()
        return 2 * min(shapely.maximum_inscribed_circle(outline).length for outline in outlines)

    @property
    def resolved(self) -> Geometry:
        """The rough outlines of the resolved pads, with the toes."""
        pads = [pad.shape.rough for pad in self.pads if pad.resolved]
        return shapely.union_all([*pads, *(toe for _, toe, _ in self.toes)])

    def outlines(self) -> list[Geometry]:
        """The rough outlines of all of it."""
        shapes = [pad.shape.rough for pad in self.pads] + [part for _, *parts in self.toes for part in parts]
        shapes += [self.lands.rough, self.package, *self.footprints.values(), self.fillet, self.cleared, self.board]
        return [shape.boundary for shape in (*shapes, *self.barrels) if not shape.is_empty]


def _onto_edges(shape: Geometry, size: tuple[float, float]) -> Geometry:
    """The shape with corners that nearly lie on the package's outline put on it."""
    half = np.array(size) / 2
    moved = shapely.transform(shape, lambda xy: np.where(np.abs(xy) > half - SNAP, np.sign(xy) * half, xy))
    return shapely.make_valid(moved, method="structure", keep_collapsed=False)


def _shape(pad: Pad, size: tuple[float, float] | None, segments: int, parts: int) -> Shape:
    if pad.curved:
        return Shape(pad.outline(size, segments // 2, stands_for=segments), pad.outline(size, segments * parts))
    exact = pad.outline(size)
    if outlines := redrawn(exact, segments):
        return Shape(*outlines)
    width = 2 * shapely.maximum_inscribed_circle(exact).length
    return Shape(exact.simplify(min(0.04, width / 8) * 2 / segments), exact)


def _squared(pad: Pad, size: tuple[float, float] | None, parts: int) -> Shape:
    """A circle that is meshed as one square, whose sides face its neighbours."""
    return Shape(Polygon(shapely.get_coordinates(pad.outline(size, 2))[1::2]), pad.outline(size, 2 * parts))


def _wetted(
    joints: Joints, resolved: Sequence[bool], segments: int, parts: int, gap: Sequence[float], settled: bool
) -> tuple[Wetted, ...]:
    package = joints.package
    names = list(dict.fromkeys(pad.name for pad in joints.pads))
    inner_edges = shapely.union_all([outline.boundary for outline in package.family.footprints(package).values()])
    pads = []
    for pad, fine in zip(joints.pads, resolved, strict=True):
        shape = _shape(pad, None, segments, parts)
        if joints.is_ball(pad):
            radii = joints.radii(pad, gap)
            opening = pad.outline(pad.opening, segments)
            # The wall of a square moves too far to carry the die's edge along.
            if not fine and not inner_edges.dwithin(pad.land_outline(2), 2 * SNAP):
                shape = _squared(pad, None, parts)
            pads.append(Wetted(names.index(pad.name), shape, opening, 0.0, True, fine, tuple(radii / radii[-1])))
            continue
        # Nodes on the die's edge stay where they are, so an arc that it crosses must be in its place already.
        has_arcs = pad.curved or redrawn(pad.outline(), segments)
        undivided = _shape(pad, None, segments, 1).exact
        crossed = has_arcs and inner_edges.intersection(undivided - shape.rough.buffer(1e-3)).length > 0
        if crossed or (settled and not pad.curved):
            shape = Shape(undivided, undivided)
        if not pad.curved:
            shape = Shape(_onto_edges(shape.rough, package.size), _onto_edges(shape.exact, package.size))
        opening = pad.outline(pad.opening, segments * parts) if pad.opening else shape.exact
        pads.append(Wetted(names.index(pad.name), shape, opening, joints.bulge(pad), pad.curved))
    return tuple(pads)


def _polygon_land(pad: Pad, wetted: Shape, size: tuple[float, float]) -> Shape:
    """The land of a polygon, with a rim that is wide enough to mesh all round. Past the package lies the plane."""
    outline = pad.land_outline()
    # Its small rounded corners are squared, as the pad's are.
    squared = outline.buffer(-0.11, join_style="mitre").buffer(0.11, join_style="mitre")
    if squared.geom_type == "Polygon" and squared.buffer(SNAP / 4).covers(outline):
        outline = squared.simplify(1e-5)
    land = (redrawn(outline, 2) or (outline,))[0]
    rim = wetted.exact.buffer(1.25 * SNAP, join_style="mitre")
    if not land.buffer(SNAP / 2, join_style="mitre").covers(rim & rectangle(size)):
        land = (land | rim).simplify(SNAP / 4)
    land = _onto_edges(land & rectangle(size), size)
    return Shape(land, land)


def _land(pad: Pad, wetted: Wetted, segments: int, parts: int) -> Shape:
    """The land of a pad that has a size. A narrow rim is meshed wider, and its nodes are then moved in."""

    def shape(least_rim: float) -> Shape:
        width, height = np.maximum(pad.land or 0, np.add(pad.widest_wetted, 2 * least_rim)).tolist()
        return (
            _squared(pad, (width, height), parts) if wetted.is_square else _shape(pad, (width, height), segments, parts)
        )

    return Shape(shape(SNAP).rough, shape(THINNEST_RIM).exact)


def _lands(assembly: Assembly, pads: tuple[Wetted, ...], segments: int, parts: int) -> Shape:
    """The rims of copper under the mask. A rim too narrow to mesh is left out."""
    if not has_lands(assembly):
        return Shape(Polygon(), Polygon())
    soldered = assembly.joints.pads
    shapes = [
        _land(pad, wetted, segments, parts)
        for pad, wetted in zip(soldered, pads, strict=True)
        if pad.size and pad.has_meshed_rim
    ]
    shapes += [
        _polygon_land(pad, wetted.shape, assembly.package.size)
        for pad, wetted in zip(soldered, pads, strict=True)
        if pad.points and pad.has_meshed_rim
    ]

    def merged(outlines: list[Geometry]) -> Geometry:
        # Lands that nearly touch are joined, since the crack between them could not be meshed.
        grown = shapely.union_all(shapely.buffer(np.array(outlines, dtype=object), SNAP, join_style="mitre"))
        return grown.buffer(-SNAP, join_style="mitre").simplify(1e-5)

    rough, exact = merged([shape.rough for shape in shapes]), merged([shape.exact for shape in shapes])
    body = assembly.package.outline
    if not rough.is_empty and body.buffer(3 * SNAP, join_style="mitre").covers(exact):
        # So are lands that graze the package's outline: they stop just short of it.
        inside = body.buffer(-SNAP, join_style="mitre")
        joints = shapely.union_all([pad.outline() for pad in soldered])
        if not inside.covers(exact) and inside.buffer(-SNAP / 2).covers(joints):
            rough, exact = rough & inside, exact & inside
    return Shape(rough, exact)


def has_lands(assembly: Assembly) -> bool:
    """Whether the joints sit on a copper layer."""
    return next(layer for layer in assembly.board.stack if layer.role != "mask").role == "copper"


def _toes(assembly: Assembly, pads: tuple[Wetted, ...]) -> tuple[tuple[int, Polygon, Polygon], ...]:
    half, toes = np.array(assembly.package.size) / 2, []
    for pad in pads if assembly.joint.toe_length else ():
        for ring in shapely.get_rings(shapely.get_parts(pad.shape.rough)):
            corners = shapely.get_coordinates(ring.simplify(GRID))
            for a, b in pairwise(corners):
                outward = np.where((np.abs(a - b) < GRID) & (np.abs(np.abs(a) - half) < GRID), np.sign(a), 0)
                if outward.any() and np.linalg.norm(a - b) > 2 * SNAP:
                    reaches = (assembly.joint.toe_length or 0, LAYER)
                    toe, layer = (Polygon([a, b, b + reach * outward, a + reach * outward]) for reach in reaches)
                    toes.append((pad.joint, toe, layer))
    return tuple(toes)


def _footprints(assembly: Assembly, pads: tuple[Wetted, ...], lands: Shape, clear: bool) -> dict[str, Polygon]:
    """The package's inner rectangles, with each edge moved onto a corner of another outline that it nearly meets.

    An edge on the corner of an arc still grazes it. With `clear`, the die's are moved away from all corners instead.
    """
    package = assembly.package
    others = [pad.shape.rough for pad in pads]
    if clear or not package.leaded:
        others += list(shapely.get_parts(lands.rough))
    footprints = {}
    for name, outline in reversed(package.family.footprints(package).items()):
        beside = [other for other in others if other.dwithin(outline.boundary, _BESIDE)]
        corners = shapely.get_coordinates([package.outline, *beside])
        bounds = []
        for i, edge in enumerate(outline.bounds):
            reach, across = max(2 * SNAP, 0.006 * abs(edge)), corners[:, i % 2]
            nearest = across[np.abs(across - edge).argmin()]
            if clear and name == "die" and abs(edge) + reach < package.size[i % 2] / 2:
                places = edge + reach * np.array([0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75, -1, 1])
                nearest = places[np.minimum(np.abs(places[:, None] - across).min(axis=1), reach).round(6).argmax()]
            bounds.append(nearest if abs(nearest - edge) <= reach + GRID else edge)
        footprints[name] = shapely.box(*bounds)
        others.append(footprints[name])
    return footprints


def _cleared(assembly: Assembly, lands: list[Geometry], fillet: Geometry) -> Polygon:
    """The rectangle that holds the package and keeps the board's clearance from every land."""
    package, clearance = assembly.package.outline, assembly.board.clearance
    if not clearance or not has_lands(assembly):
        return package
    outward = np.array([-1, -1, 1, 1])
    reach = np.maximum(outward * shapely.total_bounds(lands) + max(clearance, 3 * SNAP), outward * package.bounds)
    # An edge that nearly meets another outline is put on it, since the strip between them would only add cells.
    for other in (fillet, package):
        if not other.is_empty:
            edges = outward * other.bounds
            reach = np.where(np.abs(reach - edges) < max(clearance / 3, 2 * SNAP), edges, reach)
    board = outward * rectangle(assembly.board_size).bounds
    return shapely.box(*outward * np.where(reach > board - 2 * SNAP, board, reach))


def lay_out(
    assembly: Assembly, density: Density, gap: Sequence[float], settled: bool = False, clear: bool = False
) -> Layout:
    """The layout, with arcs as fine as the density asks for.

    `gap` are the levels from land to package. With `settled`, polygons are meshed on their exact outlines, since
    moving nodes onto those can fold the cells beside a short edge. With `clear`, the die's edges are moved away from
    the corners of other outlines, and not onto them.
    """
    package, joints = assembly.package, assembly.joints
    segments, parts = density.arc_segments, density.parts_in_plan
    resolved = resolved_pads(assembly).tolist() if density.selective else [True] * len(joints.pads)
    pads = _wetted(joints, resolved, segments, parts, gap, settled)
    lands = _lands(assembly, pads, segments, parts)
    if settled and not all(pad.curved for pad in joints.pads):
        lands = Shape(*[lands.exact.simplify(SNAP / 4)] * 2)
    toes = _toes(assembly, pads)
    fillet = assembly.coating.footprint(joints, assembly.board_size) if assembly.coating else Polygon()
    fillet = assembly.underfill.footprint(package) if assembly.underfill else fillet
    copper = [lands.rough, *(pad.opening for pad in pads), *(footprint for _, footprint, _ in toes)]
    cleared = _cleared(assembly, copper, fillet)
    footprints = _footprints(assembly, pads, lands, clear)
    board = rectangle(assembly.board_size)
    barrels = via_plan(assembly, vias).outlines() if (vias := assembly.board.drilled) else ()
    any_joint = package.family.on_substrate
    return Layout(pads, lands, toes, package.outline, footprints, fillet, cleared, board, any_joint, barrels)


def mirror_twins(assembly: Assembly, axis: int) -> list[int] | None:
    """For each joint, its mirror image along that axis. None if the assembly is not symmetric to 1 um."""

    def mirrored(shape: Geometry) -> Geometry:
        return affinity.scale(shape, *((-1, 1) if axis == 0 else (1, -1)), origin=(0, 0))

    def same(a: Geometry, b: Geometry) -> bool:
        return bool(a.hausdorff_distance(b) < 1e-3)

    package = assembly.package
    if not all(same(outline, mirrored(outline)) for outline in package.family.footprints(package).values()):
        return None
    pads = assembly.joints.pads
    names = list(dict.fromkeys(pad.name for pad in pads))
    shapes = [[pad.outline(None, 2), pad.outline(pad.opening, 2), pad.land_outline(2)] for pad in pads]
    tree = shapely.STRtree([own[0].centroid for own in shapes])
    twins: dict[int, int] = {}
    for pad, own in zip(pads, shapes, strict=True):
        other = tree.nearest(mirrored(own[0]).centroid)
        twin = names.index(pads[other].name)
        if (
            not all(map(same, map(mirrored, own), shapes[other]))
            or twins.setdefault(names.index(pad.name), twin) != twin
        ):
            return None
    return [twins[joint] for joint in range(len(names))]
