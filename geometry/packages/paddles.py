"""The exposed pads of a lead frame, which carry its die. A part may have any number of them."""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import shapely
from shapely import Polygon, affinity

from .pads import EXPOSED, Pad

_NARROWEST = 0.3
"""In mm. A narrower pad cannot carry a die, even if it lies at the centre."""
_WIDE, _TIMES_A_LEAD = 0.5, 2.0
"""A pad is an exposed one if it is that wide in mm, and that many times as wide as the median pad. Assumed."""


@dataclass(frozen=True)
class Paddle:
    """One exposed pad, whose solder may lie in several pieces."""

    pieces: tuple[Pad, ...]

    @property
    def name(self) -> str:
        """That of its first piece."""
        return self.pieces[0].name

    @property
    def hull(self) -> Polygon:
        """The outline around its pieces."""
        return shapely.union_all([pad.outline() for pad in self.pieces]).convex_hull

    @property
    def size(self) -> tuple[float, float]:
        """Along x and y, in mm."""
        x0, y0, x1, y1 = self.hull.bounds
        return x1 - x0, y1 - y0

    @property
    def is_rectangular(self) -> bool:
        """Whether it is a rectangle along the axes, but for a chamfer or rounded corners."""
        return bool(self.hull.area > 0.9 * math.prod(self.size))

    def windows(self, share: float) -> list[Pad]:
        """Four equal windows that cover that share of it, each centred in its quarter of one land."""
        x0, y0, x1, y1 = self.hull.bounds
        centre = self.hull.envelope.centroid
        quarters = [shapely.box(centre.x, centre.y, x, y).envelope for x in (x0, x1) for y in (y0, y1)]
        windows = [affinity.scale(quarter, math.sqrt(share), math.sqrt(share)) for quarter in quarters]
        return [
            Pad(name=self.name, shape="polygon", points=_corners(window), land_points=_corners(land), function=EXPOSED)
            for window, land in zip(windows, quarters, strict=True)
        ]


def _corners(shape: Polygon) -> tuple[tuple[float, float], ...]:
    return tuple((round(x, 6), round(y, 6)) for x, y in shape.exterior.coords[:-1])


def looking_exposed(pads: Sequence[Pad], centre: tuple[float, float] = (0, 0)) -> set[str]:
    """The names of the pads that are far wider than the leads, or else that of the pad under the die's `centre`."""
    widths = [(pad, pad.width) for pad in pads]
    least = max(_WIDE, _TIMES_A_LEAD * statistics.median_low(width for _, width in widths))
    wide = {pad.name for pad, width in widths if width >= least}
    point = shapely.Point(centre)
    return wide or {pad.name for pad, width in widths if width >= _NARROWEST and pad.outline().intersects(point)}


def paddles_among(pads: Sequence[Pad], centre: tuple[float, float] = (0, 0)) -> list[Paddle]:
    """The pads that are marked as exposed, or else those that look it. Names such as 5_1 and 5_2 are pieces of one."""
    marked = {pad.name for pad in pads if pad.is_exposed}
    names = marked or looking_exposed(pads, centre)
    pieces: dict[str, list[Pad]] = {}
    for pad in pads:
        if pad.name in names:
            pieces.setdefault(re.sub(r"_\d+$", "", pad.name) if marked else pad.name, []).append(pad)
    return [Paddle(tuple(own)) for own in pieces.values()]
