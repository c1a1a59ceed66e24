"""What a board has around one part: the coverage of each layer, the clearance of the lands, and what is amiss."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ...inputs import InputError
from ...inputs.notices import Code, Level, warn
from ..packages.package import rectangle
from .artwork import is_land
from .board_file import FOOTPRINTS, BoardFile
from .copper import board_area, copper_in, on_board
from .footprint import LandPattern, is_on_back
from .holes import Via
from .shapes import point_of
from .syntax import Bracket

NEAR_EDGE = Code(
    "near-edge", Level.CAUTION, "it is {gap:.2g} mm from an edge or a cut-out, and the model has board all round it"
)
JOINED_LANDS = Code(
    "joined-lands",
    Level.CAUTION,
    "{share:.0%} of its lands' rim joins other copper, and the model keeps all of it {clearance:g} mm clear. "
    "Joined copper can shorten the life: compare with board.clearance = 0",
)
UNFILLED_ZONE = Code(
    "unfilled-zone",
    Level.CAUTION,
    "a zone near it is unfilled, so its copper is not counted: {layer} has {share:.0%} and could have up to "
    "{most:.0%}. In KiCad, choose Edit > Fill All Zones, and save",
)
PARTS_BEHIND = Code(
    "parts-behind",
    Level.CAUTION,
    "the other side of the board has {count} pads right behind it, whose parts stiffen the board. "
    "The model has none, unless board.double_sided mirrors this part",
)
LEAST_MARGIN = 4.0
MARGIN_PER_THICKNESS = 2.5
"""Copper is measured to this many board thicknesses from the part, and at least `LEAST_MARGIN` mm. Assumed."""
_WIDEST_CLEARANCE = 1.0
"""In mm. A wider gap is counted as a lower coverage instead."""
_TOUCHING = 0.02
"""Copper within this of a land's rim, in mm, is joined to it."""
_RIM_POINTS = 400
_POURED_SHARE = 0.25
"""Tracks join less than this share of the lands' rim; more is a pour. Assumed."""
_NOT_FITTED = {"dnp", "dnf", "dni"}
"""The values that mark an unfitted part. KiCad has had an attribute for it only since version 7."""


@dataclass(frozen=True)
class Surroundings:
    """The board near a part."""

    coverage: dict[str, float]
    """By the layer's name, from the part's side of the board to the other."""
    clearance: float
    """In mm."""
    window: tuple[float, float]
    """The size of the area that was measured, along the part's x and y."""
    vias: list[Via]


def survey(
    board: BoardFile,
    footprint: Bracket,
    pattern: LandPattern,
    size: tuple[float, float],
    thickness: float,
    clearance: float | None,
) -> Surroundings:
    """Measure around a part of that `size` on a board of that `thickness`. The `clearance` too, unless it is given.

    The model etches the part's own layer away under the body and up to the clearance, but for the lands. So that layer
    is measured outside this area only.
    """

    def placed(shape: Geometry) -> Geometry:
        return on_board(pattern.as_stored(shape), footprint)

    margin = max(LEAST_MARGIN, MARGIN_PER_THICKNESS * thickness)
    window_size = (size[0] + 2 * margin, size[1] + 2 * margin)
    body = placed(rectangle(size))
    window = placed(rectangle(window_size))
    copper = copper_in(board, window)
    layers = board.copper[::-1] if pattern.on_back else board.copper
    if (outline := board_area(board)).contains(body.centroid):
        window &= outline
        if (gap := outline.boundary.distance(body)) < thickness:
            warn(NEAR_EDGE(gap=gap))
    lands = placed(pattern.lands)
    if clearance is None:
        clearance, joined = _clearance(lands, body, copper.layers[layers[0]])
        if clearance and joined > _POURED_SHARE:
            warn(JOINED_LANDS(share=joined, clearance=clearance))
    cleared = rectangle(size)
    if clearance:
        cleared = (cleared | pattern.lands.envelope.buffer(clearance, join_style="mitre")).envelope
    areas = dict.fromkeys(layers, window) | {layers[0]: window - placed(cleared)}
    coverage = {layer: _share(copper.layers[layer], area) for layer, area in areas.items()}
    for layer, zones in copper.unfilled.items():
        most = _share(copper.layers[layer] | zones, areas[layer])
        warn(UNFILLED_ZONE(layer=layer.title(), share=coverage[layer], most=most))
    if opposite := _opposite(board, body, pattern.on_back):
        warn(PARTS_BEHIND(count=opposite))
    return Surroundings(coverage, clearance, window_size, copper.vias)


def _share(copper: Geometry, area: Geometry) -> float:
    return round((copper & area).area / area.area, 3) if area.area else 0.0


def _clearance(lands: Geometry, body: Polygon, copper: Geometry) -> tuple[float, float]:
    """The median gap from the lands' rim to other copper, and the share of the rim that has none.

    Where lands reach past the body, only that part of the rim counts, since it is what the copper outside can pull on.
    """
    rim = lands.boundary - body.buffer(_TOUCHING)
    if rim.is_empty:
        rim = lands.boundary
    other = copper - lands.buffer(_TOUCHING / 4)
    if other.is_empty:
        return _WIDEST_CLEARANCE, 0.0
    points = shapely.line_interpolate_point(rim, (np.arange(_RIM_POINTS) + 0.5) / _RIM_POINTS, normalized=True)
    gaps = shapely.distance(points, other & rim.envelope.buffer(_WIDEST_CLEARANCE))
    gaps = np.where(gaps < _TOUCHING, 0.0, np.fmin(gaps, _WIDEST_CLEARANCE))
    return round(float(np.quantile(gaps, 0.5, method="lower")), 2), float(np.mean(gaps == 0))


def _is_fitted(footprint: Bracket) -> bool:
    """Whether a part is soldered there. Test points, fiducials and logos are in neither the list nor the placement."""
    traits = set(footprint.words_of("attr"))
    absent = traits & {"dnp", "virtual"} or traits >= {"exclude_from_pos_files", "exclude_from_bom"}
    fields = footprint.all("property") + footprint.all("fp_text")
    values = ["".join(field.words[1:2]) for field in fields if "".join(field.words[:1]).casefold() == "value"]
    return not absent and _NOT_FITTED.isdisjoint(value.strip().casefold() for value in values)


def _opposite(board: BoardFile, body: Polygon, on_back: bool) -> int:
    """How many surface-mount pads of the parts on the other side lie behind the body."""
    count = 0
    for footprint in board.near(body.bounds, FOOTPRINTS):
        if is_on_back(footprint) != on_back and _is_fitted(footprint):
            for pad in filter(is_land, footprint.all("pad")):
                with suppress(InputError):  # Measuring its copper has warned of it.
                    count += body.contains(on_board(shapely.Point(point_of(pad.need("at"))), footprint))
    return count
