"""Where an assembly's vias lie, and which of them get cells of their own.

A via holds its land down while the laminate around it swells, which works the solder right above it. Cells near the
edge of a joint are small enough to show that with the via blended into them. Those in the middle of a large pad are
not, and would miss half of that work.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely

from ..inputs.arrays import Array, Flags
from .assembly import Assembly
from .packages.pads import rectangle
from .vias import COPPER, MAX_HOLES, SAME_PLACE, Vias

MAX_BARRELS = 64
"""The vias that get cells of their own, from the outermost in. Each adds about 1,500 at the normal density."""
_CLEARANCE = 0.05
"""In mm, from a barrel to any other outline. A narrower gap would be filled with slivers."""
_GRAZING = 0.01
"""In mm: the least from a barrel's corner to a line that cuts it."""
_MOVES = np.array(sorted(range(-80, 81, 2), key=abs)) / 1000
"""In mm: those that are tried to get there."""
_LEAST_BORE = 0.05
"""In mm. A narrower one is blended with its plating."""
_TURNS = np.linspace(0, 2 * np.pi, 8, endpoint=False)
_OCTAGON = np.sqrt(np.pi / 8**0.5) / 2 * np.c_[np.cos(_TURNS), np.sin(_TURNS)].round(12)
"""It has the area of a circle of diameter 1."""

Spans = Sequence[tuple[int, int] | None]


@dataclass(frozen=True, eq=False)
class ViaPlan:
    """Every array has a row for each via. Lengths are in mm."""

    centres: Array
    drills: Array
    layers: Spans
    """As `Hole.layers`."""
    spread: shapely.Geometry
    """What is left of a field around its whole squares. Its share of holes is spread evenly."""
    joints: list[str | None]
    """The joint under whose middle it lies: well inside one of its pads, and with no layer in between."""
    meshed: Flags
    """Whether it has cells of its own."""
    bores: Array
    """The diameter inside its plating, where that has cells of its own. Otherwise 0."""

    def outlines(self) -> tuple[shapely.Polygon, ...]:
        """The lines that the mesh must follow."""
        hollow = self.bores > 0
        barrels = octagons(self.centres[self.meshed], self.drills[self.meshed])
        return (*barrels, *octagons(self.centres[hollow], self.bores[hollow]))


def octagons(centres: Array, diameters: Array) -> np.ndarray:
    """Polygons with the areas of those circles."""
    return shapely.polygons(centres[:, None] + diameters[:, None, None] * _OCTAGON)


def via_plan(assembly: Assembly, vias: Vias) -> ViaPlan:
    """The plan of the assembly's `vias`."""
    if vias.holes is None:
        centres, spread = _grid(vias, assembly.package.size)
        drills = np.full(len(centres), vias.drill or 0)
    else:
        centres, spread = np.array([hole.at for hole in vias.holes]), shapely.Polygon()
        drills = np.array([hole.drill or vias.drill for hole in vias.holes])
    layers: Spans = [hole.layers for hole in vias.holes] if vias.holes else [None] * len(centres)
    centres = np.where(np.abs(centres) < SAME_PLACE, 0, centres)
    bores = np.where((vias.fill != COPPER) & (drills - 2 * vias.plating >= _LEAST_BORE), drills - 2 * vias.plating, 0)
    edges = list(assembly.package.family.footprints(assembly.package).values())
    joints = _joints_above(assembly, centres, drills, layers)
    moved = _off_edges(centres, drills, bores, edges)
    meshed = np.array([name is not None for name in _joints_above(assembly, moved, drills, layers)], dtype=bool)
    meshed &= _are_apart(np.where(meshed[:, None], moved, centres), drills)
    distances = np.hypot(*centres.T).round(2)
    if meshed.sum() > MAX_BARRELS:
        meshed &= distances > np.sort(distances[meshed])[-MAX_BARRELS - 1]
    return ViaPlan(np.where(meshed[:, None], moved, centres), drills, layers, spread, joints, meshed, bores * meshed)


def _grid(vias: Vias, outline: tuple[float, float]) -> tuple[Array, shapely.Geometry]:
    """The middles of as many squares of the pitch as fit in the field, and the margin that they leave."""
    size, centre, pitch = vias.size or outline, vias.centre or (0, 0), vias.pitch or 0
    columns, rows = vias.grid_counts(outline)
    field = rectangle(size, centre)
    if not 0 < columns * rows <= MAX_HOLES:
        return np.zeros((0, 2)), field
    steps = (np.arange(count) - (count - 1) / 2 for count in (columns, rows))
    squares = rectangle((columns * pitch, rows * pitch), centre)
    return centre + pitch * np.array(list(product(*steps))), shapely.difference(field, squares, grid_size=1e-6)


def _joints_above(assembly: Assembly, centres: Array, drills: Array, layers: Spans) -> list[str | None]:
    pads = [pad for pad in assembly.joints.pads if not pad.curved]
    wetted = shapely.STRtree([pad.outline() & pad.outline(pad.opening) for pad in pads])
    pairs = wetted.query(octagons(centres, drills + 2 * _CLEARANCE), "within").T.tolist()
    above = {via: pads[pad].name for via, pad in pairs}
    return [above.get(via) if span is None or span[0] == 1 else None for via, span in enumerate(layers)]


def _off_edges(centres: Array, drills: Array, bores: Array, rectangles: Sequence[shapely.Polygon]) -> Array:
    """The centres, each moved by the least that keeps its corners off the edges inside the package, such as the die's.

    The work beside a pad's edge is sensitive to a via's place: 13 um changed it by 8% in one case.
    """
    centres = centres.copy()
    steps = np.unique(_OCTAGON)
    # A line that only just misses a barrel leaves a sliver too, so that gap must be wider.
    beyond = np.outer(steps.max() * drills + 1.8 * _GRAZING, [-1, 1])
    corners = np.hstack([np.outer(drills, steps), np.outer(bores, steps), beyond])
    for outline, axis in product(rectangles, range(2)):
        near = shapely.dwithin(shapely.points(centres), outline.boundary, drills)
        for edge, outward in zip(outline.bounds[axis::2], (-1, 1), strict=True):
            past = outward * (centres[:, axis] - edge)
            gaps = np.abs(past[:, None, None] + _MOVES[:, None] + corners[:, None]).min(axis=2)
            centres[:, axis] += outward * near * _MOVES[(gaps > _GRAZING).argmax(axis=1)]
    return centres


def _are_apart(centres: Array, drills: Array) -> Flags:
    rooms = octagons(centres, drills + _CLEARANCE)
    return np.bincount(shapely.STRtree(rooms).query(rooms, "intersects")[0], minlength=len(rooms)) == 1
