"""Wetted areas and their lands, less the details that are too fine for solder to follow or for a mesh to hold."""

from collections.abc import Sequence

import shapely
from shapely import Geometry, Polygon

from ..packages.pads import NARROWEST, SNAP
from .shapes import mitred

_UNCHANGED = 1e-5
"""An outline that tidying moves by less than this on average, in mm, is kept as it was."""
_LEAST_RIM = 2 * SNAP


def tidied(pieces: Sequence[Polygon]) -> list[Polygon]:
    """The pieces of one joint, with gaps and notches under 32 um filled, and spurs and necks under 40 um taken off."""
    drawn = shapely.MultiPolygon(pieces)
    tidy = mitred(drawn, 1.01 * SNAP, -1.01 * SNAP - NARROWEST / 2, NARROWEST / 2)
    parts = list(shapely.get_parts(tidy.simplify(1e-5)))
    same = len(parts) == len(pieces) and (tidy ^ drawn).area < _UNCHANGED * drawn.length
    return list(pieces) if same or tidy.is_empty else parts


def rimmed(copper: Geometry, wetted: Sequence[Polygon]) -> Geometry:
    """A land under the mask, widened wherever its rim around those areas tapers away."""
    least = mitred(shapely.union_all(wetted), _LEAST_RIM)
    return copper if mitred(copper, SNAP).covers(least) else mitred(copper | least, SNAP, -SNAP)
