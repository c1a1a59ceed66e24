"""A KiCad footprint as the keys of a package."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, Polygon, affinity

from ...inputs import MEGABYTE, InputError, read_text
from ...inputs.errors import blamed_on
from ...inputs.notices import Code, Level, Notice, collecting, notes_among, warn, weightiest_first
from ...inputs.schema import folded_keys, validate
from ..packages.package import SNAP, Body, Package, rectangle
from .artwork import Front, Island, islands_of, plated_holes
from .joints import joint_keys
from .layers import turned_over
from .outline import body_of, other_outlines
from .shapes import on_copper_layer
from .spreading import spread
from .syntax import Bracket, Keys, entries_of

PADS_MATCH_LANDS = Code(
    "pads-match-lands",
    Level.NOTE,
    "A footprint shows the board's side: each pad of the package is assumed to match its wetted land.",
)
FOOTPRINT_VIAS = Code("footprint-vias", Level.NOTE, "Its {count} vias are not taken from it: see board.vias.")
FOOTPRINT_LIMIT = 5 * MEGABYTE
OWN_PADS = ("part", "pads", "array", "leads")
"""The keys with which a package gives its pads without a footprint."""


def read_footprint(path: str | Path, **given: Any) -> Package:
    """The package on a footprint. `given` are its other keys, of which `kind` is required."""
    return validate(Package, footprint_keys(Path(path), given), path)


def footprint_keys(path: Path, given: Mapping[str, Any]) -> Keys:
    """The `given` keys of a package, with those that the footprint adds."""
    text = read_text(path, FOOTPRINT_LIMIT)
    with reading(path):
        footprint = Bracket(1, "footprint", [], list(entries_of(text, ("footprint", "module"), "a footprint")))
        keys = folded_keys(given)
        with collecting() as heard:
            keys = LandPattern.of(footprint, keys).package_keys(keys, f"the KiCad footprint {path.name}")
            if vias := plated_holes(footprint):
                warn(FOOTPRINT_VIAS(count=len(vias)))
    for notice in weightiest_first(heard):
        warn(notice.about(path.name))
    return with_confidence(keys, heard)


def with_confidence(package: Keys, heard: list[Notice]) -> Keys:
    """The keys of a package, with all that was said in reading its pads, so that a resolved case keeps it."""
    sentences = [*notes_among(heard), *(f"{text[0].upper()}{text[1:]}." for text in weightiest_first(heard))]
    return {"confidence": " ".join(sentences)} | package


@contextmanager
def reading(source: Path | str) -> Iterator[None]:
    """Put the name of a file or a part before any error, shapely's included."""
    try:
        with blamed_on(source):
            yield
    except shapely.errors.GEOSException as error:
        raise InputError(f"{source}: has an outline that cannot be made sense of: {error}") from None


def is_on_back(footprint: Bracket) -> bool:
    """Whether a footprint is on the back of its board."""
    return footprint.words_of("layer") == ["b.cu"]


def _size_of(outline: Polygon) -> tuple[float, float]:
    left, bottom, right, top = outline.bounds
    return round(right - left, 6), round(top - bottom, 6)


def _is_given_size(outline: Polygon, given: Keys) -> bool:
    if "size" not in given:
        return False
    body = validate(Body, {"kind": "csp", "thickness": 1.0, "size": given["size"]}, "package")
    return bool(np.allclose(body.size, _size_of(outline), atol=SNAP))


@dataclass(frozen=True)
class LandPattern:
    """A footprint seen from the side that the part is on, as its library draws it, from the centre of the body."""

    islands: list[Island]
    front: Front
    """The board's own copper around it, and all the openings in the mask."""
    drawn_size: tuple[float, float] | None
    """The body on F.Fab."""
    other_sizes: dict[str, tuple[float, float]]
    """What other layers draw around it, if F.Fab has no body."""
    centred_on: str
    centre: tuple[float, float]
    """Of the body, from the footprint's own origin."""
    on_back: bool

    @classmethod
    def of(
        cls, footprint: Bracket, given: Keys, board_margin: float = 0.0, board: Front | None = None
    ) -> "LandPattern":
        """The pattern of a footprint, whose pads have the board's mask margin unless they have another.

        `given` are the package's keys. `board` is what the board draws there, in the frame of the stored footprint.
        """
        on_back, board = is_on_back(footprint), board or Front()
        if on_back:
            entries = [on_copper_layer(x, "b.cu") if x.name == "pad" else x for x in footprint.entries]
            footprint = turned_over(replace(footprint, entries=entries))
        islands, openings = islands_of(footprint, board_margin, board)
        pins = [island for island in islands if island.numbered and island.pasted] or islands
        pads = shapely.box(*shapely.total_bounds([island.wetted for island in pins]))
        body = body_of(footprint)
        others = {} if body else other_outlines(footprint, pads.centroid)
        meant = {name: outline for name, outline in others.items() if _is_given_size(outline, given)}
        centred_on, outline = next(iter(({"F.Fab": body} if body else meant or {"pads": pads}).items()))
        left, bottom, right, top = outline.bounds
        # KiCad stores a footprint on the back with its y mirrored.
        centre = round((left + right) / 2, 6), (-1 if on_back else 1) * round((bottom + top) / 2, 6)
        sizes = {name: _size_of(outline) for name, outline in others.items()}
        stored = cls(islands, board, _size_of(body) if body else None, sizes, centred_on, centre, on_back)
        move = stored.from_stored
        islands = [replace(island, wetted=move(island.wetted), copper=move(island.copper)) for island in islands]
        return replace(stored, islands=islands, front=Front(board.copper, openings).mapped(move))

    def as_stored(self, shape: Geometry) -> Geometry:
        """A shape around the body, in the frame in which the file stores the footprint."""
        sign = -1 if self.on_back else 1
        return affinity.affine_transform(shape, [1, 0, 0, sign, self.centre[0], sign * self.centre[1]])

    def from_stored(self, shape: Geometry) -> Geometry:
        """The inverse of `as_stored`."""
        return affinity.affine_transform(shape, [1, 0, 0, -1 if self.on_back else 1, -self.centre[0], -self.centre[1]])

    @property
    def pins(self) -> list[Island]:
        """The islands that have a pad's number, if any has."""
        return [island for island in self.islands if island.numbered] or self.islands

    @property
    def lands(self) -> Polygon:
        """The footprint's copper that the joints stand on."""
        return shapely.union_all([island.copper for island in self.pins])

    def package_keys(self, given: Keys, source: str) -> Keys:
        """The `given` keys of a package, with those that the pattern adds. `source` names it in the origin."""
        for key in OWN_PADS:
            if key in given:
                raise InputError(f"cannot be given together with package.{key}")
        body = self._body(given)
        warn(PADS_MATCH_LANDS())
        islands = spread(self.islands, self.front, within=None if body.leaded else body.outline)
        size = "the size is given by the user" if "size" in given else "the size is that of its F.Fab outline"
        placed = "" if self.drawn_size else f", and the body is assumed centred on the {self.centred_on}"
        origin = f"The pads are from {source}; {size}{placed}. {given.get('origin', '')}"
        return {"size": list(body.size)} | joint_keys(islands, body, given) | given | {"origin": origin.strip()}

    def _offered_sizes(self) -> str:
        offers = [f"{x:.4g} x {y:.4g} mm on its {name}" for name, (x, y) in self.other_sizes.items()]
        if not offers:
            return ""
        return f". It has an outline of {', and of '.join(offers)}. Check with the data sheet, as that may be larger"

    def _likely_kinds(self) -> str:
        wetted = [island.wetted for island in self.pins]
        if self.drawn_size and not rectangle(self.drawn_size).covers(shapely.MultiPolygon(wetted)):
            return ' (this looks like "pqfn" or "qfn")'
        if all(shapely.minimum_bounding_circle(area).area < 1.05 * area.area for area in wetted):
            return ' (this looks like "csp" or "bga")'
        return ""

    def _body(self, given: Keys) -> Body:
        """The kind, size and thickness, or an error that says which of them to add."""
        drawn = self.drawn_size
        missing = []
        if "kind" not in given:
            missing.append(f"package.kind, the family of the part{self._likely_kinds()}")
            if "thickness" not in given:
                missing.append("package.thickness, the height of the body without its joints, from the data sheet")
        if "size" not in given and drawn is None:
            missing.append(f"package.size = [x, y], since there is no rectangle on F.Fab{self._offered_sizes()}")
        if missing:
            raise InputError(f"a footprint does not say all. Add {'; and '.join(missing)}")
        # The pads do not depend on the thickness, and the package says whether its family has a default one.
        keys = {"size": drawn, "thickness": 1.0} | {key: given[key] for key in Body.model_fields if key in given}
        body = validate(Body, keys, "package")
        if drawn:
            misfit, swapped_misfit = (np.abs(np.subtract(size, drawn)).sum() for size in (body.size, body.size[::-1]))
            if swapped_misfit < misfit - 0.1:
                outline = f"its F.Fab outline is {drawn[0]:g} along x and {drawn[1]:g} along y"
                raise InputError(f"{outline}: package.size looks swapped")
        return body
