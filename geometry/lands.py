"""The copper under a joint: bare, or reaching under the solder mask all round."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from ..inputs.schema import KeyProblem
from .packages.pads import SNAP, Pad

COPPER_DEFINED, MASK_DEFINED = "copper-defined", "mask-defined"
RIM = 0.05
"""How far a mask-defined land reaches under the mask, in mm. Assumed: the library's parts have 0.035 to 0.06."""
_LEAST_RIM = 1.25 * SNAP


def room_around(outlines: Sequence[Geometry], names: Sequence[str], most: float) -> list[float]:
    """How far each outline may grow, up to `most`, and still keep clear of those of other names if they grow too."""
    shapes, labels = np.array(outlines, dtype=object), np.array(names)
    own, other = shapely.STRtree(shapes).query(shapes, "dwithin", distance=2 * most + 3 * SNAP)
    apart = labels[own] != labels[other]
    room = np.full(len(shapes), most)
    np.minimum.at(room, own[apart], (shapely.distance(shapes[own[apart]], shapes[other[apart]]) - 3 * SNAP) / 2)
    return np.maximum(room, 0).round(4).tolist()


def on_lands(pads: tuple[Pad, ...], lands: str | None) -> tuple[Pad, ...]:
    """The pads, on copper-defined or mask-defined lands. Each wets the same area as before.

    A pad that has a rim keeps it when the mask is to define it. Windows always keep the one land that they divide.
    """
    if lands is None:
        return pads
    if lands == COPPER_DEFINED:
        bare = {"land": None, "land_points": None}
        return tuple(pad if _is_window(pad, pads) else pad.model_copy(update=bare) for pad in pads)
    outlines = [pad.outline(segments=8) | pad.outline(pad.opening, 8) for pad in pads]
    rooms = room_around(outlines, [pad.name for pad in pads], RIM)
    return tuple(pad if pad.has_rim else _with_rim(pad, rim) for pad, rim in zip(pads, rooms, strict=True))


def _is_window(pad: Pad, pads: tuple[Pad, ...]) -> bool:
    """Whether it is a piece of an exposed pad whose land meets that of another piece."""
    others = (other for other in pads if other is not pad and other.is_exposed)
    return pad.is_exposed and any(pad.land_outline().intersects(other.land_outline()) for other in others)


def _with_rim(pad: Pad, rim: float) -> Pad:
    if rim < _LEAST_RIM:
        gap = 1e3 * (2 * _LEAST_RIM + 3 * SNAP)
        raise KeyProblem("board.lands", f"pad '{pad.name}' is within {gap:.0f} um of another: no room for the mask")
    if pad.size:
        sides = np.maximum(pad.size, pad.opening or pad.size) + 2 * rim
        return pad.model_copy(update={"land": tuple(sides.round(6).tolist())})
    land = shapely.Polygon(pad.points).buffer(rim, join_style="mitre", mitre_limit=2)
    return pad.model_copy(update={"land_points": tuple(land.exterior.coords[:-1])})
