"""Which joints get a fine mesh. It follows from the shapes alone, so that all materials and loads share one mesh."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...inputs.arrays import Array
from ..assembly import Assembly
from .mesh import MeshedJoint

_FEW = 100
"""An array of up to this many balls is resolved whole: its lives lie close together, and it is cheap."""
_OUTERMOST = 0.85
"""Under a bare die, the share of the corner's distance from the centre beyond which a ball is resolved."""
_NEAR = 0.75
"""In pitches: a ball this close to a line is in the nearest row, or in the second if the line runs between the two."""


def resolved_pads(assembly: Assembly) -> NDArray[np.bool_]:
    """For each of the joints' pads, whether its joint can be the first to fail.

    That is every joint, except in a large array of balls. Resin loads all balls alike, so none is left out under it.
    """
    joints, package = assembly.joints, assembly.package
    if len(joints.pads) <= _FEW or assembly.underfill or assembly.coating or not all(map(joints.is_ball, joints.pads)):
        return np.ones(len(joints.pads), dtype=bool)
    centres = np.array([pad.at for pad in joints.pads])
    if package.family.bare_die:
        distances = np.linalg.norm(centres, axis=1)
        return distances >= _OUTERMOST * distances.max()
    return _on_a_substrate(centres, package.die_outline)


def _on_a_substrate(centres: Array, die: shapely.Polygon) -> NDArray[np.bool_]:
    """Work changes smoothly along a row, so it peaks at the row's middle or its end: on an axis or a diagonal.

    Across the rows it peaks at the centre, at the die's edge, or where the array begins or ends.
    """
    # In pitches, which may differ between the two axes.
    pitch = _pitches(centres)
    places, distances = centres / pitch, np.linalg.norm(centres, axis=1)
    folded = np.abs(places)
    in_last_row = KDTree(places).query_ball_point(places, 1.5, return_length=True) < 9
    in_line = (folded.min(axis=1) < _NEAR) | (np.ptp(folded.max(axis=0) - folded, axis=1) < 0.5)
    chosen = in_line & in_last_row | (folded.max(axis=1) < _NEAR) | (distances > 0.98 * distances.max())
    if not die.is_empty:
        about_die = np.abs(centres - die.centroid.coords[0]) / pitch
        past = about_die - np.ptp(np.reshape(die.bounds, (2, 2)), axis=0) / 2 / pitch
        at_edge = np.abs(past.max(axis=1) + 0.5) < 1.01
        chosen |= at_edge & ((about_die.min(axis=1) < _NEAR) | (np.ptp(past, axis=1) < 1.01))
    return chosen


def _pitches(centres: Array) -> Array:
    """The usual step between rows, along x and y. Any will do for a single row."""
    steps = [np.diff(np.unique(along.round(3))) for along in centres.T]
    return np.array([np.median(along) if len(along) else 1.0 for along in steps])


def beside_dips(joints: Sequence[MeshedJoint], lives: Sequence[float]) -> set[str]:
    """The names of the joints that fail no later than their neighbours, and of those neighbours.

    Only there can a rough life hide the first failure. Farther up a slope it cannot, since rough lives err alike.
    """
    centres = np.array([shapely.Polygon(joint.outline[0]).centroid.coords[0] for joint in joints])
    places = centres / _pitches(centres)
    around = KDTree(places).query_ball_point(places, 1.2)
    dips = [near for life, near in zip(lives, around, strict=True) if all(life <= lives[other] for other in near)]
    return {joints[index].name for near in dips for index in near}
