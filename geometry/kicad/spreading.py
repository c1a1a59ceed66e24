"""Solder that spreads past a footprint's lands, onto the board's own copper.

An opening in the mask is often wider than its pad. Where a pour or a wide track joins the pad, the opening lays that
bare too. The wetted area then keeps its shape and grows evenly to the true area, since a mesh could follow the outline
of every spoke and track only with slivers.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.optimize import brentq
from shapely import Geometry, Polygon

from ...inputs.notices import Code, Level, warn
from ..lands import RIM, room_around
from .artwork import Front, Island, listed
from .shapes import mitred

WETS_BOARD_COPPER = Code(
    "wets-board-copper",
    Level.CAUTION,
    "the mask leaves the board's own copper open around pads {names}, so solder wets up to {gain:.0%} more there. "
    "A ball or bar keeps its pad on the package, and any other pad is assumed to be as large as what is wetted",
)
COPPER_RUNS_ON = Code(
    "copper-runs-on",
    Level.CAUTION,
    "bare copper runs on from pads {names}, further than their joints can be drawn. Solder that flows away there "
    "lowers the stand-off",
)
_FURTHEST = 0.25
"""How far solder is taken to spread from a land, in mm. Assumed."""
_TRACKS_GAIN = 0.2
"""A land that gains less than this share, and is bare for most of its rim, only has tracks. It is left as drawn."""
_HAIR = 1e-4


def spread(islands: list[Island], front: Front, within: Polygon | None) -> list[Island]:
    """The islands on a board that has that copper and those openings. They stay `within` any given outline."""
    if front.copper.is_empty:
        return islands
    wetted = [island.wetted for island in islands]
    bare = shapely.get_parts((front.copper & front.openings) - shapely.union_all(wetted))
    patches = shapely.STRtree([patch for patch in bare if patch.area > 0])
    rooms = room_around(wetted, [str(index) for index in range(len(islands))], _FURTHEST)
    shapely.prepare(front.copper)
    result, gains, cut_short = [], {}, []
    for island, room in zip(islands, rooms, strict=True):
        beside = shapely.union_all([Polygon(), *patches.geometries[patches.query(island.wetted, "dwithin", _HAIR)]])
        gain = (beside & mitred(island.wetted, _FURTHEST)).area / island.wetted.area
        poured = _share_joined(island.wetted, front.copper) > 0.5
        if gain < _TRACKS_GAIN and not poured:
            result.append(island)
            continue
        if within is not None:
            room = min(room, island.wetted.distance(within.boundary))
        reach = _reach_for(island.wetted, gain, room)
        area = mitred(island.wetted, reach)
        land = mitred(area, min(RIM, room - reach)) if poured else area
        result.append(replace(island, wetted=area, copper=island.copper | land, spread=reach))
        if reach:
            gains[island.name] = area.area / island.wetted.area - 1
        if island.wetted.area + beside.area > 1.05 * area.area:
            cut_short.append(island.name)
    if gains:
        warn(WETS_BOARD_COPPER(names=listed(list(gains)), gain=max(gains.values())))
    if cut_short:
        warn(COPPER_RUNS_ON(names=listed(cut_short)))
    return result


def _reach_for(shape: Polygon, gain: float, most: float) -> float:
    """How far the shape must grow to gain that share of its area, up to `most`."""

    def excess(reach: float) -> float:
        return float(mitred(shape, reach).area - (1 + gain) * shape.area)

    return most if excess(most) <= 0 else round(brentq(excess, 0, most), 4)


def _share_joined(shape: Polygon, copper: Geometry) -> float:
    """The share of a shape's rim that has that copper just outside it."""
    rim = mitred(shape, 50 * _HAIR).boundary
    points = shapely.line_interpolate_point(rim, (np.arange(100) + 0.5) / 100, normalized=True)
    return float(shapely.contains(copper, points).mean())
