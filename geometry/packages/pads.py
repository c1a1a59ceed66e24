"""A pad: where one joint wets the package, and what lies under it on the board."""

import math
from functools import lru_cache
from typing import Annotated, Self

import shapely
from pydantic import Field, model_validator
from shapely import affinity

from ...inputs import units
from ...inputs.schema import Choice, KeyProblem, Quantity, Table

Coordinate = Annotated[float, Quantity(units.LENGTH, -50, 50)]
NARROWEST = 0.04
"""The least width of a pad, in mm."""
_Side = Annotated[float, Quantity(units.LENGTH, NARROWEST, 50)]
_Points = Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=3, max_length=2000)]
MAX_PADS = 1024
EXPOSED = "exposed"
"""The `function` that marks an exposed pad."""
SNAP = 0.016
"""Outlines closer than this, in mm, are taken to coincide."""
THINNEST_RIM = 0.002
"""In mm: of a land, if it is to have cells."""
MOST_TAPER = 0.3
"""How much the wetted size on the board may differ from that on the package, as a share of the pad's width."""
SMOOTH = 32
"""Segments to a quarter circle in an outline that stands for the true one."""


class Pad(Table):
    """Seen from above, from the centre of the package, with y up."""

    name: Annotated[str, Field(min_length=1, max_length=100)]
    """The joint's name. Polygons may share a name, and are then one joint."""
    shape: Annotated[str, Choice("rect", "bar", "round", "polygon")] = "rect"
    """A bar has semicircular ends. Bars and balls bulge; rectangles and polygons have straight walls."""
    at: tuple[Coordinate, Coordinate] = (0.0, 0.0)
    """The centre; for a polygon, the origin of its points."""
    size: tuple[_Side, _Side] | None = None
    """The wetted size on the package, along x and y."""
    points: _Points | None = None
    """The corners of a polygon."""
    angle: Annotated[float, Quantity(units.NUMBER, -360, 360)] = 0.0
    """Rotation about `at`, in degrees anticlockwise."""
    opening: tuple[_Side, _Side] | None = None
    """The wetted size on the board, if it differs from `size`."""
    land: tuple[_Side, _Side] | None = None
    """The size of the copper land, if the solder mask covers its rim."""
    land_points: _Points | None = None
    """For a polygon: the corners of the copper land, if the solder mask covers its rim."""
    function: str | None = None
    """Such as "gate". Pads with the same one back each other up: see `fatigue.criterion`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.shape == "polygon":
            if self.points is None:
                raise KeyProblem("points", "is required for a polygon")
            for key in ("size", "opening", "land"):
                if getattr(self, key):
                    raise KeyProblem(key, "does not apply to a polygon, which has 'points'")
            if not (outline := shapely.Polygon(self.points)).is_valid or outline.buffer(-0.019).is_empty:
                raise KeyProblem("points", "the polygon crosses itself or is under 40 um wide")
            land = shapely.Polygon(self.land_points or self.points)
            if not land.is_valid or not land.buffer(1e-3).covers(outline):
                raise KeyProblem("land_points", "the land crosses itself or does not lie under all of 'points'")
            return self
        for key in ("points", "land_points"):
            if getattr(self, key):
                raise KeyProblem(key, 'needs shape = "polygon"')
        if self.size is None:
            raise KeyProblem("size", "is required")
        if self.shape == "round" and self.size[0] != self.size[1]:
            raise KeyProblem("size", 'a round pad has two equal sizes; an oblong one is shape = "bar"')
        wetted = self.opening or self.size
        if any(abs(a - b) > MOST_TAPER * min(self.size) for a, b in zip(wetted, self.size, strict=True)):
            raise KeyProblem("opening", f"differs from 'size' by more than {MOST_TAPER:.0%} of the pad's width")
        if self.land and any(a < b for a, b in zip(self.land, wetted, strict=True)):
            raise KeyProblem("land", "is smaller than the wetted size on the board: give that as 'opening'")
        return self

    @property
    def curved(self) -> bool:
        """Whether the outline has arcs."""
        return self.shape in ("bar", "round")

    @property
    def width(self) -> float:
        """The diameter of the largest circle that fits inside it, in mm."""
        return min(self.size) if self.size else 2 * shapely.maximum_inscribed_circle(self.outline(), 1e-3).length

    @property
    def is_exposed(self) -> bool:
        """Whether it is marked as an exposed pad, or as a piece of one."""
        return (self.function or "").strip().casefold() == EXPOSED

    @property
    def has_rim(self) -> bool:
        """Whether its land reaches under the mask."""
        if self.size:
            return bool(self.land and min(self.land) > min(self.opening or self.size))
        return not self.outline().buffer(SNAP, join_style="mitre").covers(self.land_outline())

    @property
    def widest_wetted(self) -> tuple[float, float]:
        """The larger of `size` and `opening` along x and y. Zero for a polygon."""
        (a, b), (c, d) = self.size or (0, 0), self.opening or (0, 0)
        return max(a, c), max(b, d)

    @property
    def has_meshed_rim(self) -> bool:
        """Whether its land reaches far enough past the solder for the mesh to show it."""
        if not self.land:
            return self.has_rim
        return any(land - wetted > 2 * THINNEST_RIM for land, wetted in zip(self.land, self.widest_wetted, strict=True))

    @property
    def loses_its_rim(self) -> bool:
        """Whether the mesh leaves out a rim that is wide enough to matter.

        That is a polygon's of under `SNAP`, and one that lies within the outline of a joint that tapers to it.
        """
        if self.has_meshed_rim or not (self.land or self.land_points):
            return False
        return not self.outline(self.opening).buffer(2 * THINNEST_RIM, join_style="mitre").covers(self.land_outline())

    def land_outline(self, segments: int = SMOOTH) -> shapely.Polygon:
        """The copper under the pad."""
        return (
            self._placed(shapely.Polygon(self.land_points)) if self.land_points else self.outline(self.land, segments)
        )

    def _placed(self, shape: shapely.Polygon) -> shapely.Polygon:
        turned = affinity.rotate(shape, self.angle, origin=(0, 0)) if self.angle else shape
        return shapely.transform(turned, lambda points: points + self.at)

    def outline(
        self, size: tuple[float, float] | None = None, segments: int = SMOOTH, stands_for: int | None = None
    ) -> shapely.Polygon:
        """The pad's shape at `size` (its own by default), with that many `segments` to a quarter circle.

        Arcs are enlarged so that a polygon of `stands_for` segments (`segments` by default) has the true area.
        """
        if self.points:
            shape = shapely.Polygon(self.points)
        else:
            width, height = size or self.size or (0, 0)
            shape = shapely.box(-width / 2, -height / 2, width / 2, height / 2)
            if self.curved:
                shape = _stadium(width, height, segments, stands_for or segments)
        return self._placed(shape)


def rectangle(size: tuple[float, float], centre: tuple[float, float] = (0, 0)) -> shapely.Polygon:
    """A rectangle of that size around that centre."""
    (x, y), (width, height) = centre, size
    return shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


@lru_cache(maxsize=256)
def _stadium(width: float, height: float, segments: int, stands_for: int) -> shapely.Polygon:
    radius, reach = min(width, height) / 2, abs(width - height) / 2
    if reach < 0.005:  # A straight part of a few microns would only make slivers.
        radius, reach = math.sqrt(radius**2 + 4 * radius * reach / math.pi), 0.0
    # The r at which area_factor r^2 + 4 reach r is the true area.
    area_factor = 2 * stands_for * math.sin(math.pi / 2 / stands_for)
    area = math.pi * radius**2 + 4 * reach * radius
    radius = (math.sqrt(4 * reach**2 + area_factor * area) - 2 * reach) / area_factor
    angles = [math.pi * (i / (2 * segments) - 0.5) for i in range(2 * segments + 1)]
    end = [(reach + radius * math.cos(a), radius * math.sin(a)) for a in angles]
    end = end if reach else end[:-1]
    ring = end + [(-x, -y) for x, y in end]
    return shapely.Polygon(ring if width >= height else [(-y, x) for x, y in ring])
