"""What a footprint puts on the front of the board: copper, openings in the mask, and paste."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import shapely
from shapely import Geometry, Polygon

from ...inputs import InputError
from ...inputs.notices import Code, Level, warn
from ..packages.package import MAX_PADS
from .layers import is_on
from .shapes import angle_of, areas_of, drawn, grown, is_drawing, pad_outline
from .syntax import Bracket

MASKED_PADS = Code("masked-pads", Level.NOTE, "Pads with no opening of their own in the mask are no joints: {names}.")
_ZERO_MARGIN_COUNTS = 20240201
"""Up to this version of the format, a mask margin of 0 means that none is set."""
_GRID = 1e-7
_PASTED_SHARE = 0.02
"""Paste over less of a land than this has only strayed there from a neighbour."""


@dataclass(frozen=True)
class Front:
    """What is drawn on the part's side of the board."""

    copper: Geometry = field(default_factory=Polygon)
    openings: Geometry = field(default_factory=Polygon)
    paste: Geometry = field(default_factory=Polygon)

    def mapped(self, move: Callable[[Geometry], Geometry]) -> "Front":
        """The same in another frame."""
        return Front(move(self.copper), move(self.openings), move(self.paste))


@dataclass(frozen=True)
class Island:
    """One connected area of copper that the mask leaves open."""

    name: str
    wetted: Polygon
    copper: Geometry
    """All the copper that it is a part of."""
    numbered: bool = True
    pasted: bool = True
    """Whether the stencil prints on it. A footprint that draws no paste at all is taken to have it everywhere."""
    spread: float = 0.0
    """How far `wetted` reaches past the footprint's own copper, onto the board's, in mm."""


def listed(names: Sequence[str]) -> str:
    """The first few names of pads, for a message."""
    unique = list(dict.fromkeys(names))
    return ", ".join(unique[:8]) + (f" and {len(unique) - 8} more" if len(unique) > 8 else "")


def _union(shapes: Sequence[Geometry]) -> Geometry:
    return areas_of(shapely.union_all(shapes, grid_size=_GRID))


def checked(pad: Bracket) -> Bracket:
    """The pad, which must have a number, a type and a shape."""
    if len(pad.words) < 3 or pad.words[1].casefold() not in ("smd", "thru_hole", "np_thru_hole", "connect"):
        raise pad.problem("must start with its number, its type and its shape")
    return pad


def is_land(pad: Bracket) -> bool:
    """Whether it is a surface-mount pad, and not a fiducial or a test point."""
    marks = {"pad_prop_fiducial_loc", "pad_prop_fiducial_glob", "pad_prop_testpoint"}
    return "".join(pad.words[1:2]).casefold() == "smd" and marks.isdisjoint(pad.words_of("property"))


def _pads_of(footprint: Bracket) -> list[Bracket]:
    pads = [checked(pad) for pad in footprint.all("pad")]
    numbered = [pad for pad in pads if is_land(pad) and pad.words[0].strip()]
    if len({pad.words[0] for pad in numbered if is_on(pad, "f.cu")}) > MAX_PADS or len(pads) > 8 * MAX_PADS:
        raise InputError(f"has {len(pads):,} pads, and the limit is {MAX_PADS:,} joints")
    for pad in numbered:
        if not pad.need("layers").words:
            raise pad.problem("is on no layer")
    return pads


def _pad_margin(pad: Bracket, footprint: Bracket, board_margin: float) -> float:
    """How far a pad's opening reaches past its copper: its own margin, or else the footprint's, or the board's."""
    if not is_on(pad, "f.cu"):
        return 0.0  # KiCad takes a pad without copper as it is drawn.
    for owner in (pad, footprint):
        margin = owner.number("solder_mask_margin", 0.0)
        if margin or (owner.find("solder_mask_margin") and footprint.version > _ZERO_MARGIN_COUNTS):
            return margin
    return board_margin


def _drawn_opening(drawing: Bracket, board_margin: float) -> Geometry:
    """A drawing on the mask alone is its own opening. One on copper too has its own margin, or else the board's."""
    margin = drawing.number("solder_mask_margin", board_margin) if is_on(drawing, "f.cu") else 0.0
    return grown(drawn(drawing), margin)


def islands_of(footprint: Bracket, board_margin: float, board: Front) -> tuple[list[Island], Geometry]:
    """Where solder wets the footprint's copper, in the order of the pads, and all the openings in the mask.

    `board` is what the rest of the board draws there. Its openings and its paste count as the footprint's own.
    """
    pads, turned = _pads_of(footprint), angle_of(footprint)
    copper: list[tuple[str, Geometry]] = []
    openings, paste = [board.openings], [board.paste]
    for pad in filter(is_land, pads):
        outline = pad_outline(pad, turned)
        if is_on(pad, "f.cu"):
            if outline.is_empty and pad.words[0].strip():
                raise pad.problem("its size must be above zero")
            copper.append((pad.words[0].strip(), outline))
        if is_on(pad, "f.mask"):
            openings.append(grown(outline, _pad_margin(pad, footprint, board_margin)))
        if is_on(pad, "f.paste"):
            paste.append(outline)
    if not copper:
        raise InputError("has no surface-mount pad on F.Cu, the part's own side. Only such joints are modelled")
    for drawing in filter(is_drawing, footprint.entries):
        if is_on(drawing, "f.cu"):
            copper.append(("", drawn(drawing)))
        if is_on(drawing, "f.mask"):
            openings.append(_drawn_opening(drawing, board_margin))
        if is_on(drawing, "f.paste"):
            paste.append(drawn(drawing))
    metal, opened = _union([shape for _, shape in copper]), _union(openings)
    _refuse_unread(footprint, metal, {name for name, _ in copper})
    wetted = shapely.get_parts(_union([shapely.intersection(metal, opened, grid_size=_GRID)]))
    if not len(wetted):
        raise InputError("the solder mask covers all its copper: no pad or opening is on F.Mask")
    islands = _named(wetted, copper, shapely.get_parts(metal))
    soldered = {name for island in islands for name in island.name.split("+")} | {island.name for island in islands}
    if covered := [name for name in dict.fromkeys(name for name, _ in copper) if name and name not in soldered]:
        warn(MASKED_PADS(names=listed(covered)))
    return _with_paste(islands, paste), opened


def _refuse_unread(footprint: Bracket, metal: Geometry, numbers: set[str]) -> None:
    for zone in footprint.all("zone"):
        if is_on(zone, "f.mask") and not zone.find("keepout"):
            raise zone.problem("a zone on the mask is not read. Draw the opening as a polygon")
    for pad in plated_holes(footprint):
        if pad.words[0] not in ("", *numbers) and not pad_outline(pad, angle_of(footprint)).intersects(metal):
            raise pad.problem(
                f"'{pad.words[0][:40]}' is a through-hole pin, and only surface-mount joints are modelled"
            )


def plated_holes(footprint: Bracket) -> list[Bracket]:
    """Its through-hole pads. In a surface-mount part they are vias."""
    return [pad for pad in footprint.all("pad") if "".join(pad.words[1:2]).casefold() == "thru_hole"]


def _with_paste(islands: list[Island], apertures: Sequence[Geometry]) -> list[Island]:
    tree = shapely.STRtree(apertures)
    printed = [sum((apertures[i] & x.wetted).area for i in tree.query(x.wetted)) / x.wetted.area for x in islands]
    if max(printed) <= _PASTED_SHARE:
        return islands
    return [replace(island, pasted=share > _PASTED_SHARE) for island, share in zip(islands, printed, strict=True)]


def _named(wetted: Sequence[Polygon], copper: list[tuple[str, Geometry]], metals: Sequence[Polygon]) -> list[Island]:
    """An area goes to the smallest pad that holds it, as tied pads overlap. One that spans pads takes all names."""
    pads = shapely.STRtree([shape for _, shape in copper])
    conductors = shapely.STRtree(metals)
    found = []
    unnamed = 0
    for area in wetted:
        near = sorted(pads.query(area, "intersects"))
        pieces: dict[str, list[Geometry]] = {}
        for name, shape in (copper[i] for i in near):
            if name and (shape & area).area > 1e-6:
                pieces.setdefault(name, []).append(shape)
        shapes = {name: shapely.union_all(parts) for name, parts in pieces.items()}
        holding = [name for name, shape in shapes.items() if (shape & area).area > 0.98 * area.area]
        name = min(holding, key=lambda name: shapes[name].area) if holding else "+".join(shapes)
        unnamed += not name
        first = next((i for i in near if copper[i][0] == name), near[0])
        conductor = metals[conductors.nearest(area.representative_point())]
        found.append((first, Island(name or f"unnumbered-{unnamed}", area, conductor, bool(name))))
    return [island for _, island in sorted(found, key=lambda pair: pair[0])]
