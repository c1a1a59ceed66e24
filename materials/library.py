"""The shipped materials, and a user's own on top of them."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ..inputs import InputError, look_up, read_toml
from ..inputs.schema import KeyProblem, folded_keys, validate
from .material import LAW_KEYS, RUBBER_KEYS, Material

_OUTDATES = dict.fromkeys(LAW_KEYS, LAW_KEYS) | dict.fromkeys(RUBBER_KEYS, RUBBER_KEYS) | {"tg": ("tg_dma",)}
"""For a user's key, those of the library's entry that no longer hold."""


@cache
def _entries() -> dict[str, dict[str, Any]]:
    files = sorted((Path(__file__).parent / "data").glob("*.toml"))
    return {name: entry for file in files for name, entry in read_toml(file).items()}


def material_names() -> list[str]:
    """The names in the library."""
    return list(_entries())


@cache
def library_material(name: str) -> Material:
    """The library's material of that name, in any letter case."""
    return validate(Material, completed(name, {}) or look_up(name, _entries(), "material"), f"material {name}")


def _stands_alone(name: str, own: Mapping[str, Any]) -> bool:
    """Whether a table describes a whole material, whose name an entry of `packaging.toml` happens to share."""
    return own.keys() >= {"modulus", "poisson", "cte"} and name.casefold() in _packaging_names()


@cache
def _packaging_names() -> set[str]:
    return {name.casefold() for name in read_toml(Path(__file__).parent / "data" / "packaging.toml")}


def completed(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A user's table with the keys that it leaves out taken from the library.

    They come from the entry that `based_on` names, or else from the entry with the table's own name, if there is one.
    """
    own = folded_keys(given)
    parent = own.pop("based_on", None)
    if parent is None and _stands_alone(name, own):
        return own
    try:
        entry = look_up(str(parent or name), _entries(), "material")
    except InputError as error:
        if parent is None:
            return own
        raise KeyProblem("based_on", str(error)) from None
    base = completed(str(parent or name), entry) if "based_on" in entry else dict(entry)
    outdated = {other for key in own for other in _OUTDATES.get(key, ())} - own.keys()
    base = {key: value for key, value in base.items() if key not in outdated}
    merged = base | own
    for key in LAW_KEYS:
        if key in base and isinstance(own.get(key), Mapping):
            merged[key] = base[key] | folded_keys(own[key])
    if own and "origin" not in own:
        merged["origin"] = f"{', '.join(own)} given by the user. The rest as {parent or name}: {base['origin']}"
    return merged
