"""The names of KiCad's layers. Here they are in lower case, as in "f.cu"."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

from .syntax import Bracket

_COPPER_TYPES = ("signal", "power", "mixed", "jumper")


def is_on(entry: Bracket, layer: str) -> bool:
    """Whether a pad, drawing, track or zone is on a layer, by its name or by a wildcard such as `*.Cu`."""
    side, _, kind = layer.partition(".")
    names = {layer, f"*.{kind}", f"f&b.{kind}" if side in ("f", "b") else f"*.in.{kind}"}
    return not names.isdisjoint(entry.words_of("layers") + entry.words_of("layer"))


def _is_copper(row: Bracket) -> bool:
    if len(row.words) < 2 or re.fullmatch(r"user\.\d+", row.words[0].casefold()):
        return False
    return row.words[1].casefold() in _COPPER_TYPES


def copper_layers(header: Bracket) -> dict[str, str]:
    """The standard name of each copper layer, front first, by the name that the file's items use.

    As in KiCad, the copper ends at the first row that is not copper: user layers further down may be typed `signal`.
    KiCad 5 writes the designer's own names, so a layer is known by its place in the table.
    """
    table = header.find("layers")
    names = [row.words[0].strip().casefold() for row in takewhile(_is_copper, table.entries if table else [])]
    standard = ["f.cu", *(f"in{number}.cu" for number in range(1, len(names) - 1)), "b.cu"][: len(names)]
    if set(names) == set(standard):
        return {name: name for name in standard}
    return dict(zip(names, standard, strict=True))


def renamed(entry: Bracket, names: Mapping[str, str]) -> Bracket:
    """A copy of an entry and all inside it, with those layers renamed."""
    if entry.name in ("layer", "layers"):
        return replace(entry, words=[names.get(word.strip().casefold(), word) for word in entry.words])
    return replace(entry, entries=[renamed(inner, names) for inner in entry.entries]) if entry.entries else entry


def turned_over(entry: Bracket) -> Bracket:
    """A copy with the layers of the front and the back exchanged. Its coordinates stay."""
    kinds = ("cu", "mask", "paste", "fab", "silks", "crtyd")
    return renamed(entry, {f"{a}.{kind}": f"{b}.{kind}" for a, b in ("fb", "bf") for kind in kinds})
