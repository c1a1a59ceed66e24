"""What the libraries hold: parts, materials, stack-ups, fatigue constants, loads, examples and JSON Schemas."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...fatigue import constants_names, load_constants
from ...geometry import Board, library_part, part_names, stackup_names
from ...inputs import InputError, look_up, suggest
from ...materials import Material, library_material, material_names
from ...reporting.html.words import SCHEMAS
from .examples import examples


@dataclass(frozen=True)
class Entry:
    """One thing in a library."""

    library: str
    name: str
    description: str
    details: dict[str, Any]
    """For a part, a material, a stack-up or constants, its keys as a case file gives them, with its `origin`."""


_Rows = Iterator[tuple[str, str, dict[str, Any]]]


def _parts() -> _Rows:
    for name in part_names():
        part = library_part(name)
        size = f"{part.size[0]:g} x {part.size[1]:g} x {part.thickness:g} mm"
        joints = len({pad.name for pad in part.pads})
        yield name, f"{part.kind.upper()}, {size}, {joints} joints. {part.confidence}", part.plain()


def _at_room_temperature(material: Material) -> str:
    room = np.array([25.0])
    moduli = material.modulus.at(room)[0] / 1e3
    shown = ["/".join(dict.fromkeys(f"{x:.3g}" for x in values)) for values in (moduli, material.expansion(room)[0])]
    return f"{shown[0]} GPa and {shown[1]} ppm/K at 25 C"


def _glass_transition(material: Material) -> str:
    if material.tg is None:
        return ""
    if not material.viscoelastic or material.prony:
        return f", Tg {material.tg:g} C"
    assumed = " (assumed)" if material.tg_dma is None else ""
    return f", Tg {material.tg:g} C by TMA and {material.stiffness_tg:g} C by DMA{assumed}"


def _materials() -> _Rows:
    for name in material_names():
        material = library_material(name)
        kind = f"Solder, {material.law.title}" if material.law else "Elastic"
        kind = "Viscoelastic" if material.viscoelastic else kind
        yield name, f"{kind}; {_at_room_temperature(material)}{_glass_transition(material)}", material.plain()


def _stackups() -> _Rows:
    for name in stackup_names():
        board = Board.model_validate({"stackup": name})
        copper = f"{board.copper_layers} copper layers of {1e3 * (board.copper_thickness or 0):.3g} um"
        yield name, f"{copper}, {board.total_thickness:.3g} mm thick. {board.origin}", board.plain()


def _constants() -> _Rows:
    for name in constants_names():
        constants = load_constants(name)
        meant = f"For {', '.join(constants.solders)}. " if constants.solders else ""
        yield name, meant + constants.origin, constants.plain()


def _loads() -> _Rows:
    from ..loads import KINDS

    for name, kind in KINDS.items():
        keys = {
            key: ("Required. " if field.is_required() else "") + " ".join((field.description or "").split())
            for key, field in kind.model_fields.items()
            if key != "kind"
        }
        for key, default in kind.model_construct().model_dump(mode="json", exclude_none=True, warnings=False).items():
            if key in keys:
                keys[key] = f"Default {default}. {keys[key]}"
        yield name, " ".join((inspect.getdoc(kind) or "").split("\n\n")[0].split()), keys


def _examples() -> _Rows:
    for name, example in examples().items():
        yield name, example.description, {key: x for key, x in asdict(example).items() if key != "name" and x}


def _schemas() -> _Rows:
    for path in sorted(SCHEMAS.glob("*.schema.json")):
        yield path.name, str(path), {"path": str(path)}


_LIBRARIES: dict[str, Callable[[], _Rows]] = {
    "parts": _parts,
    "materials": _materials,
    "stackups": _stackups,
    "constants": _constants,
    "loads": _loads,
    "examples": _examples,
    "schemas": _schemas,
}


def library_named(word: str) -> str | None:
    """The library that a word such as "part" or "Stack-ups" means, if any."""
    plural = word.strip().casefold().replace("-", "").removesuffix("s") + "s"
    return plural if plural in _LIBRARIES else None


def library_entries(library: str | None = None) -> dict[str, list[Entry]]:
    """The entries of one library or of all: parts, materials, stackups, constants, loads, examples and schemas."""
    chosen = [library_named(library) or library] if library else list(_LIBRARIES)
    return {name: [Entry(name, *row) for row in look_up(name, _LIBRARIES, "library")()] for name in chosen}


def library_entry(name: str, library: str | None = None) -> Entry:
    """The entry of that name, in any letter case. Without `library`, the first in the order of `library_entries`."""
    seen = []
    for one in [library] if library else _LIBRARIES:
        for entries in library_entries(one).values():
            if found := [entry for entry in entries if entry.name.casefold() == name.strip().casefold()]:
                return found[0]
            seen += [entry.name for entry in entries]
    if library:
        raise InputError(f"there is no '{name}' among the {library_named(library)}. {suggest(name, seen)}")
    raise InputError(f"there is no library or entry '{name}'. {suggest(name, [*_LIBRARIES, *seen])}")
