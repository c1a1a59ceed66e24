"""One part of a `.kicad_pcb` file, and the board around it, as the keys of a package and a board."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from ...inputs import InputError
from ...inputs.arrays import Array
from ...inputs.notices import collecting, notes_among, weightiest_first
from ...inputs.schema import folded, folded_keys, validate
from ...inputs.text import decode, read_bytes
from ..board import DEFAULT_LAMINATE, Board
from ..packages.package import Package
from .artwork import Front, checked, is_land
from .board_file import BOARD_LIMIT, BoardFile, board_file
from .copper import front_around, off_board, on_board
from .footprint import OWN_PADS, LandPattern, footprint_keys, is_on_back, reading, with_confidence
from .holes import from_file, via_keys
from .shapes import angle_of, pad_outline
from .stackup import fill_layers, mask_margin
from .surroundings import Surroundings, survey
from .syntax import Bracket, Keys

_SAME_PATTERN = 0.25
"""The share by which the span of a package's own pads may differ from that of its lands. Assumed."""
_LONGEST_TOE = 1.5
"""How much further, in mm, the land of a lead may reach."""
_AROUND_PADS = 1.0
"""How far from the pads, in mm, the board's own drawing can change a joint."""


def read_placed_part(
    path: str | Path, reference: str, *, board: Mapping[str, Any] | None = None, **package: Any
) -> tuple[Package, Board]:
    """A part on a `.kicad_pcb` file, and the board with the copper that it has around that part.

    `package` are the part's other keys, such as `kind` and `thickness`, and `board` the board's, such as `laminate`.
    """
    package_keys, board_keys = _placed_keys(Path(path), reference, folded_keys(package), folded_keys(board or {}))
    return validate(Package, package_keys, path), validate(Board, board_keys, path)


def with_placed_part(tables: Keys, path_of: Callable[[str], Path]) -> Keys:
    """The tables of a case, with `package.reference` replaced by what it stands for. `path_of` finds a named file."""
    names = {folded(name): name for name, table in tables.items() if isinstance(table, Mapping)}
    if "package" not in names or "reference" not in map(folded, tables[names["package"]]):
        return tables
    package = folded_keys(tables[names["package"]])
    board = folded_keys(tables[names["board"]]) if "board" in names else {}
    if (reference := package.pop("reference")) is None:
        return tables
    own_fr4 = "materials" in names and any(str(name).casefold() == "fr4" for name in tables[names["materials"]])
    if isinstance(package.get("footprint"), str):
        with reading("package.footprint"):
            package = footprint_keys(path_of(package.pop("footprint")), package)
    with reading("package.reference"):
        if not isinstance(reference, str):
            raise InputError('must be the name of a part in quotes, such as "Q1"')
        file = board.pop("stackup", None)
        if not (isinstance(file, str) and file.casefold().endswith(".kicad_pcb")):
            raise InputError('needs the board that the part is on, as in board.stackup = "main.kicad_pcb"')
        package, board = _placed_keys(path_of(file), reference, package, board, "FR4" if own_fr4 else DEFAULT_LAMINATE)
    return tables | {names["package"]: package, names["board"]: board}


def _placed_keys(
    path: Path, reference: str, package: Keys, given: Keys, fr4: str = DEFAULT_LAMINATE
) -> tuple[Keys, Keys]:
    text = decode(read_bytes(path, BOARD_LIMIT), path)
    with reading(path):
        file = board_file(text)
        reference, footprint = file.footprint(reference)
        reads_vias = from_file(given.get("vias"))
        keys = {key: value for key, value in given.items() if not (key == "vias" and reads_vias)}
        said = fill_layers(file.header, keys, fr4)
        board = validate(Board, keys, "board")
        source = f"{reference} on the KiCad board {path.name}"
        with collecting() as heard:
            with reading(reference):
                pattern = _pattern(file, reference, footprint, package)
                if any(key in package for key in OWN_PADS):
                    part = validate(Package, package, "package")
                    size, turn = _size_on(pattern, part), _turn_onto(pattern, part)
                else:
                    package = pattern.package_keys(package, source)
                    package = with_confidence(package, notes_among(heard))
                    size, turn = validate(Package, package, "package").size, 0
            clearance = board.clearance if "clearance" in given else None
            around = survey(file, footprint, pattern, size, board.total_thickness, clearance)

        def to_model(shape: shapely.Geometry) -> shapely.Geometry:
            return affinity.rotate(pattern.from_stored(off_board(shape, footprint)), turn, origin=(0, 0))

        if reads_vias:
            given = given | {"vias": via_keys(around.vias, list(around.coverage), to_model, given.get("vias"))}
            validate(Board, keys | {"vias": given["vias"]}, "board")
    side = "back" if pattern.on_back else "front"
    origin = [f"From {source}, where it is on the {side} at {angle_of(footprint) % 360:g} degrees.", said]
    origin += [_measured(around, given), given.get("origin", "")]
    notes = [str(notice.about(f"{reference} on {path.name}")) for notice in weightiest_first(heard)]
    return package, _board_keys(board, pattern.on_back, around, given) | {
        "origin": " ".join(origin).strip(),
        "notes": [*(board.notes or ()), *notes] or None,
    }


def _pattern(file: BoardFile, reference: str, footprint: Bracket, package: Keys) -> LandPattern:
    if not file.copper:
        raise InputError("the board has no list of copper layers")
    # A footprint on a board is written in the board's format.
    versioned = replace(footprint, entries=file.header.all("version") + footprint.entries)
    pads = [pad_outline(checked(pad), angle_of(footprint)) for pad in filter(is_land, footprint.all("pad"))]
    near = on_board(shapely.GeometryCollection(pads).envelope.buffer(_AROUND_PADS), footprint)
    front = Front() if near.is_empty else front_around(file, reference, "b" if is_on_back(footprint) else "f", near)
    stored = front.mapped(lambda shape: off_board(shape, footprint))
    return LandPattern.of(versioned, package, mask_margin(file.header), stored)


def _size_on(pattern: LandPattern, part: Package) -> tuple[float, float]:
    """The part's size along the footprint's axes, which a library part may have exchanged. Its pads must fit."""

    def span(shapes: list[shapely.Geometry]) -> Array:
        return np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0)

    pads = span([pad.outline() for pad in part.pads])
    lands = span([island.wetted for island in pattern.pins])
    exchanged = np.abs(pads[::-1] - lands).sum() < np.abs(pads - lands).sum()
    if exchanged:
        pads = pads[::-1]
    toes = 2 * _LONGEST_TOE if part.leaded else 0.0
    if np.any(lands < (1 - _SAME_PATTERN) * pads) or np.any(lands > (1 + _SAME_PATTERN) * pads + toes):
        raise InputError(
            f"its lands span {lands[0]:.3g} x {lands[1]:.3g} mm, and the package's pads {pads[0]:.3g} x "
            f"{pads[1]:.3g} mm. Is this the right part?"
        )
    return (part.size[1], part.size[0]) if exchanged else part.size


def _turn_onto(pattern: LandPattern, part: Package) -> int:
    """The angle, in whole quarter turns, at which the lands lie best under a part that has its own pads."""
    pads = shapely.union_all([pad.outline(segments=4) for pad in part.pads])
    lands = shapely.union_all([island.wetted for island in pattern.pins])
    return max((0, 180, 90, 270), key=lambda turn: round((affinity.rotate(lands, turn, (0, 0)) & pads).area, 3))


def _board_keys(board: Board, on_back: bool, around: Surroundings, given: Keys) -> Keys:
    """The board as a list of layers from the part's side, each with the coverage that was measured."""
    layers = [layer.plain() for layer in (board.stack[::-1] if on_back else board.stack)]
    if "coverage" not in given:
        copper = [layer for layer in layers if layer["role"] == "copper"]
        for layer, coverage in zip(copper, around.coverage.values(), strict=True):
            layer["coverage"] = coverage
    in_layers = ("copper_layers", "copper_thickness", "thickness", "coverage", "laminate")
    kept = {key: value for key, value in given.items() if key not in in_layers and value is not None}
    return kept | {"layers": layers, "clearance": around.clearance}


def _measured(around: Surroundings, given: Keys) -> str:
    shares = ", ".join(f"{layer.title()} {share:.0%}" for layer, share in around.coverage.items())
    text = f"Copper measured over {around.window[0]:.3g} x {around.window[1]:.3g} mm around it: {shares}"
    text += "; board.coverage is used instead." if "coverage" in given else "."
    return text if "clearance" in given else f"{text} The median clearance of its lands is {around.clearance:g} mm."
