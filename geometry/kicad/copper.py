"""The copper of each layer of a board inside a window, from its zones, tracks, vias, pads and drawings."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ...inputs import InputError
from ...inputs.arrays import Array
from ...inputs.notices import Code, Level, warn
from .artwork import Front, checked
from .board_file import FOOTPRINTS, BoardFile
from .holes import WIDEST_VIA_PAD, Via
from .layers import is_on
from .outline import enclosed, inked
from .shapes import (
    SEGMENTS,
    angle_of,
    arc_of,
    areas_of,
    drawn,
    filled,
    grown,
    hole_outline,
    is_drawing,
    moved,
    on_copper_layer,
    pad_outline,
    path_of,
    point_of,
    points_of,
)
from .syntax import Bracket

UNREAD_PAD = Code("unread-pad", Level.CAUTION, "a pad near it cannot be read, and its copper is not counted: {cause}")
_FILLS_HAVE_NO_STROKE = 20250210
"""Before this version of the format, a zone's fill is outlined with a pen unless the zone says otherwise."""
_EDGE_GAP = 0.02
"""Half the widest gap, in mm, that is closed between the lines of the board's outline."""


@dataclass(frozen=True)
class Copper:
    """What lies in a window, in the board's frame with y up. Layers have their standard names, front first."""

    layers: dict[str, Geometry]
    unfilled: dict[str, Geometry]
    """The outlines of the zones that have no fill, on the layers that have any."""
    vias: list[Via]
    """With the plated pads that serve as vias."""


def on_board(shape: Geometry, footprint: Bracket) -> Geometry:
    """A shape in a footprint's frame, where it lies on the board."""
    return moved(shape, angle_of(footprint), point_of(footprint.need("at"))) if footprint.find("at") else shape


def off_board(shape: Geometry, footprint: Bracket) -> Geometry:
    """The inverse of `on_board`."""
    place = point_of(at) if (at := footprint.find("at")) else np.zeros(2)
    return moved(moved(shape, 0, -place), -angle_of(footprint), np.zeros(2))


def copper_in(board: BoardFile, window: Polygon) -> Copper:
    """The copper inside a window. Text on copper is left out."""
    found = _Collector(board.copper, board.header.version, window)
    for item in board.near(window.bounds):
        found.add(item)
    layers = {layer: found.area_on(layer) for layer in board.copper}
    unfilled = {layer: shapely.union_all(found.unfilled[layer]) & window for layer in found.unfilled}
    return Copper(layers, {layer: shape for layer, shape in unfilled.items() if shape.area > 0}, found.vias)


def front_around(board: BoardFile, reference: str, side: str, window: Polygon) -> Front:
    """What all else but that part draws inside a window, on the `side` "f" or "b" of the board."""
    metal = _Collector(board.copper, board.header.version, window)
    printed = _Collector([f"{side}.mask", f"{side}.paste"], board.header.version, window)
    for item in board.near(window.bounds, but=reference):
        metal.add(item)
        if item.name != "via":
            printed.add(item)
    return Front(metal.area_on(f"{side}.cu"), *map(printed.area_on, printed.layers))


def board_area(board: BoardFile) -> Geometry:
    """The area inside the closed outlines on Edge.Cuts, less their cut-outs. Empty if there is none."""
    paths = []
    for item in board.mentioning("Edge.Cuts"):
        for entry in item.entries if item.name in FOOTPRINTS else [item]:
            if is_drawing(entry) and is_on(entry, "edge.cuts"):
                line = shapely.LineString(path_of(entry))
                paths.append(shapely.get_coordinates(line if entry is item else on_board(line, item)))
    area: Geometry = Polygon()
    for loop in enclosed(inked(paths, _EDGE_GAP)):
        area ^= loop.buffer(-_EDGE_GAP, join_style="mitre")
    return area


class _Collector:
    """Gathers the shapes of the items that meet a window, layer by layer."""

    def __init__(self, layers: list[str], version: int, window: Polygon) -> None:
        self.layers = layers
        self.version = version
        self.window = window
        self.solid: dict[str, list[Geometry]] = defaultdict(list)
        self.holes: dict[str, list[Geometry]] = defaultdict(list)
        self.unfilled: dict[str, list[Geometry]] = defaultdict(list)
        self.optional: dict[str, list[tuple[Geometry, Geometry]]] = defaultdict(list)
        """Rings, each with its hole, that are etched away unless other copper leads to the hole."""
        self.vias: list[Via] = []

    def add(self, item: Bracket) -> None:
        if item.name in FOOTPRINTS:
            self._footprint(item)
        elif item.name == "zone":
            self._zone(item)
        elif item.name == "via":
            self._via(item)
        elif item.name in ("segment", "arc"):
            self._track(item)
        elif is_drawing(item):
            for layer in self._layers_of(item):
                self.solid[layer].append(drawn(item))

    def area_on(self, layer: str) -> Geometry:
        shapes = np.array(self.solid[layer], dtype=object)
        copper = shapely.union_all(shapes[shapely.intersects(shapes, self.window)])
        shapely.prepare(copper)
        rings = [ring for ring, hole in self.optional[layer] if copper.intersects(hole)]
        copper = shapely.union_all([Polygon(), copper, *rings]) & self.window
        return areas_of(areas_of(copper) - areas_of(shapely.union_all(self.holes[layer])))

    def _layers_of(self, item: Bracket) -> list[str]:
        return [layer for layer in self.layers if is_on(item, layer)]

    def _track(self, track: Bracket) -> None:
        ends = [point_of(track.need(end)) for end in ("start", "end")]
        line = shapely.LineString(arc_of(track) if track.name == "arc" else ends)
        width = track.need("width").numbers(1)[0]
        for layer in self._layers_of(track):
            self.solid[layer].append(line.buffer(width / 2, quad_segs=SEGMENTS))

    def _via(self, via: Bracket) -> None:
        # Only a blind, buried or micro via stops at the two layers that it names.
        ends = [self.layers.index(layer) for layer in self._layers_of(via)]
        partial = ends and not {"blind", "buried", "micro"}.isdisjoint(via.words)
        span = self.layers[min(ends) : max(ends) + 1] if partial else self.layers
        centre = shapely.Point(point_of(via.need("at")))
        radii = {layer: on_copper_layer(via, layer).need("size").numbers(1)[0] / 2 for layer in span}
        discs = {radius: grown(centre, radius) for radius in set(radii.values())}
        drill = via.number("drill", min(radii.values()))  # An old file may leave it to the net class.
        hole = grown(centre, drill / 2)
        self._drilled(via, hole, span, {layer: discs[radius] for layer, radius in radii.items()})
        self._keep_via(centre, drill, span)

    def _keep_via(self, centre: shapely.Point, drill: float, span: list[str]) -> None:
        if drill > 0 and self.window.contains(centre):
            self.vias.append(Via(centre, drill, tuple(span)))

    def _drilled(self, item: Bracket, hole: Geometry, span: list[str], rings: dict[str, Geometry]) -> None:
        kept = item.words_of("zone_layer_connections")
        if item.flag("keep_end_layers") or item.flag("start_end_only"):
            kept += [span[0], span[-1]]
        for layer in span:
            self.holes[layer].append(hole)
        removes_unused = item.flag("remove_unused_layers") or item.flag("start_end_only")
        for layer, ring in rings.items():
            if layer in kept or not removes_unused:
                self.solid[layer].append(ring)
            else:
                self.optional[layer].append((ring, hole))

    def _pad(self, pad: Bracket, footprint: Bracket) -> None:
        turned = angle_of(footprint)
        usual = on_board(pad_outline(checked(pad), turned), footprint)
        shapes = dict.fromkeys(self._layers_of(pad), usual)
        if pad.find("padstack"):
            shapes = {name: on_board(pad_outline(on_copper_layer(pad, name), turned), footprint) for name in shapes}
        elif not usual.is_empty and not usual.intersects(self.window):
            return
        if pad.words[1].casefold() in ("smd", "connect"):
            for layer, shape in shapes.items():
                self.solid[layer].append(shape)
            return
        hole = on_board(hole_outline(pad, turned), footprint)
        self._drilled(pad, hole, self.layers, shapes)
        drill = round(2 * float(shapely.minimum_bounding_radius(hole)), 4)
        if pad.words[1].casefold() == "thru_hole" and drill <= WIDEST_VIA_PAD:
            self._keep_via(hole.centroid, drill, self.layers)

    def _footprint(self, footprint: Bracket) -> None:
        for pad in footprint.all("pad"):
            try:
                self._pad(pad, footprint)
            except InputError as error:
                warn(UNREAD_PAD(cause=error))
        for drawing in filter(is_drawing, footprint.entries):
            for layer in self._layers_of(drawing):
                self.solid[layer].append(on_board(drawn(drawing), footprint))
        for zone in footprint.all("zone"):
            self._zone(zone)

    def _zone(self, zone: Bracket) -> None:
        layers = self._layers_of(zone)
        if not layers or zone.find("keepout") or zone.find("placement"):
            return
        if not (fills := zone.all("filled_polygon")):
            # The first polygon is the outline, and any others are its holes.
            outline: Geometry = Polygon()
            for polygon in zone.all("polygon"):
                outline ^= self._near_window(points_of(polygon), 0.0)
            for layer in layers:
                self.unfilled[layer].append(outline)
        stroked = self.version < _FILLS_HAVE_NO_STROKE and zone.words_of("filled_areas_thickness") != ["no"]
        pen = zone.number("min_thickness", 0.0) / 2 if stroked else 0.0
        for fill in fills:
            shape = grown(self._near_window(points_of(fill), pen), pen)
            for layer in self._layers_of(fill) if fill.find("layer") else layers:
                self.solid[layer].append(shape)

    def _near_window(self, ring: Array, margin: float) -> Geometry:
        """The area of a ring, cut off outside the window before the slow work of finding its holes."""
        left, bottom, right, top = self.window.bounds
        for axis, sign, limit in ((0, -1, left), (1, -1, bottom), (0, 1, right), (1, 1, top)):
            ring = _cut(ring, sign * (ring[:, axis] - limit) - margin - 0.1)
        return filled(ring) if len(ring) > 2 else Polygon()


def _cut(ring: Array, outside: Array) -> Array:
    """A ring without the points that are a positive distance `outside` a line: Sutherland and Hodgman's step."""
    inside = outside <= 0
    crosses = inside != np.roll(inside, -1)
    share = outside / np.where(crosses, outside - np.roll(outside, -1), 1.0)
    crossings = ring + share[:, None] * (np.roll(ring, -1, axis=0) - ring)
    return np.stack([ring, crossings], axis=1)[np.stack([inside, crosses], axis=1)]
