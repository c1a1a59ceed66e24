"""The stack-up of a `.kicad_pcb` file as the keys of a board."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...inputs import MEGABYTE, InputError
from ...inputs.errors import blamed_on
from ...inputs.schema import folded_keys, validate
from ...inputs.text import read_start
from ..board import DEFAULT_CLEARANCE, DEFAULT_COVERAGE, DEFAULT_LAMINATE, Board
from .laminates import is_fr4
from .layers import copper_layers
from .syntax import Bracket, Keys, Unclosed, entries_of

HEADER_LIMIT = 2 * MEGABYTE
"""KiCad writes the stack-up before any part or track, so only this much is read of a file of any size."""
_KICAD_MASK = 0.01
"""The thickness, in mm, that KiCad gives a mask for which the file states none."""


def read_stackup(path: str | Path, **given: Any) -> Board:
    """The board of a `.kicad_pcb` file. `given` are its other keys, such as `laminate`, `coverage` and `size`."""
    return validate(Board, stackup_keys(Path(path), given), path)


def stackup_keys(path: Path, given: Mapping[str, Any]) -> Keys:
    """The keys of a board: the file's, and those of `given` that still apply."""
    text, whole = read_start(path, HEADER_LIMIT)
    keys = folded_keys(given)
    origin = keys.pop("origin", "")
    with blamed_on(path):
        header = header_of(text, whole)
        said = fill_layers(header, keys)
        if "coverage" not in folded_keys(given):  # `fill_layers` may have taken it out of `keys`.
            said += f" A coverage of {DEFAULT_COVERAGE:.0%} is assumed: package.reference would measure it."
            # Listed layers have no clearance by default, but these stand for a real board, as a preset does.
            keys |= {} if "clearance" in keys else {"clearance": DEFAULT_CLEARANCE, "assumed": ["clearance"]}
        if (margin := mask_margin(header)) < 0:
            said += f" Its mask margin of {margin:g} mm is not applied: name the part in package.reference."
    keys["origin"] = f"From the KiCad board {path.name}, with the part on its front. {said.strip()} {origin}".strip()
    validate(Board, keys, path)
    return keys


def header_of(text: str, whole: bool) -> Bracket:
    """The settings at the start of a board's text, which may be the `whole` file or only its start."""
    header = Bracket(1, "kicad_pcb")
    try:
        for entry in entries_of(text, ("kicad_pcb",), "a board"):
            header.entries.append(entry)
            if entry.name in ("general", "layers", "setup") and all(map(header.find, ("general", "layers", "setup"))):
                break
    except Unclosed:
        if whole:
            raise
        raise InputError(f"has no settings in its first {HEADER_LIMIT / MEGABYTE:g} MB. Save it with KiCad") from None
    return header


def mask_margin(header: Bracket) -> float:
    """How far the openings in the mask reach past the pads that have no margin of their own, in mm."""
    return (header.find("setup") or header).number("pad_to_mask_clearance", 0.0)


def fill_layers(header: Bracket, keys: Keys, fr4: str = DEFAULT_LAMINATE) -> str:
    """Add the file's layers to a board's `keys`, and say what was assumed. `fr4` is the material that FR4 becomes."""
    if stackup := (header.find("setup") or header).find("stackup"):
        return _listed(header, stackup, keys, fr4)
    return _assumed(header, keys, fr4)


def _thickness(header: Bracket) -> float:
    return general.number("thickness", 0.0) if (general := header.find("general")) else 0.0


def _refuse(keys: Keys, names: tuple[str, ...]) -> None:
    for name in names:
        if name in keys:
            raise InputError(f"gives the layers, so board.{name} cannot be given too")


def _assumed(header: Bracket, keys: Keys, fr4: str) -> str:
    """For a file without a stack-up."""
    _refuse(keys, ("layers", "copper_layers"))
    if not (count := len(copper_layers(header))):
        raise InputError("has neither a stack-up nor a list of copper layers")
    if "thickness" not in keys and not _thickness(header):
        raise InputError("has neither a stack-up nor a thickness. Add board.thickness")
    read = "" if "thickness" in keys else f" and its thickness of {_thickness(header):g} mm"
    defaults = {"copper_thickness": "1 oz copper", "laminate": fr4}
    assumed = ["even spacing", "mask on both faces", *(text for key, text in defaults.items() if key not in keys)]
    keys["copper_layers"] = count
    keys.setdefault("thickness", _thickness(header))
    if fr4 != DEFAULT_LAMINATE:
        keys.setdefault("laminate", fr4)
    return f"It has no stack-up, so only its {count} copper layers{read} were read. Assumed: {', '.join(assumed)}."


def _listed(header: Bracket, stackup: Bracket, keys: Keys, fr4: str) -> str:
    """For a file with a stack-up."""
    _refuse(keys, ("layers", "copper_layers", "copper_thickness", "thickness"))
    chosen = {key: keys.pop(key) for key in ("laminate", "coverage") if key in keys}
    validate(Board, {"copper_layers": 2} | chosen, "board")
    laminate = chosen.get("laminate", fr4)
    coverage = chosen.get("coverage", DEFAULT_COVERAGE)
    layers: list[Keys] = []
    names: dict[str, Bracket] = {}
    for layer in stackup.all("layer"):
        name = "".join(layer.words[:1]).strip().casefold()
        kind = "".join(layer.words_of("type"))
        if name.endswith(".mask"):
            if thickness := layer.number("thickness", _KICAD_MASK):
                layers.append({"material": "solder-mask", "thickness": thickness})
        elif kind == "copper" or name.endswith(".cu"):
            thickness = layer.need("thickness").numbers(1)[0]
            layers.append({"material": "copper", "thickness": thickness, "coverage": coverage})
        elif kind in ("core", "prepreg") or name.startswith("dielectric"):
            layer.need("thickness")
            thickness = round(sum(sublayer.numbers(1)[0] for sublayer in layer.all("thickness")), 9)
            layers.append({"material": laminate, "thickness": thickness, "role": "dielectric"})
            names |= {" ".join(material.words).strip(): material for material in layer.all("material")}
        elif not name.endswith((".silks", ".silkscreen", ".paste")):
            raise layer.problem(f"'{name[:40]}' is not a layer of a stack-up")
    for name, entry in names.items():
        if "laminate" not in chosen and not is_fr4(name):
            hint = "KiCad holds no stiffness or expansion for it: name a material in board.laminate"
            raise entry.problem(f"the dielectric '{name[:60]}' may not be FR4. {hint}")
    count = sum("coverage" in layer for layer in layers)
    if (declared := len(copper_layers(header))) not in (0, count):
        raise stackup.problem(f"has {count} copper layers, and the board {declared}. Open Board Setup and save again")
    how = "taken as" if "laminate" in chosen else "assumed to be"
    said = f"Every dielectric ({', '.join(names) or 'unnamed'} in the file) is {how} {laminate}."
    total = sum(layer["thickness"] for layer in layers)
    if _thickness(header) and abs(total - _thickness(header)) > 0.05 * total:
        said += f" The layers add up to {total:.4g} mm, which is used, though the file says {_thickness(header):g} mm."
    keys["layers"] = layers
    return said
