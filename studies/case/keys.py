"""The names under which a store keeps solves and meshes: digests of all that they depend on.

A key at its default is left out of the digest, so adding one orphans nothing. In return, changing a default changes
results under the same name, and needs a new `SOLVER_VERSION` like any other change of results.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import ValidationError

from ...geometry.packages.pads import EXPOSED
from ...inputs.defaults import filled_keys, has_default
from ...inputs.hashing import short_hash
from ...inputs.schema import Table, folded
from .paths import KeyPath, table_at, value_at, without

SOLVER_VERSION = 3
"""Raised whenever a change to the mesher, the solver or a default changes results, so that no old solve is reused."""

LABELS = frozenset(
    {"origin", "confidence", "assumed", "function", "maker", "part", "stackup", "reference", "read_as", "given"}
)
"""Keys that say where values come from, and change no solve. The `function` of an exposed pad is no label."""

_ALWAYS_COUNTED = {
    "": "format mesh solver materials",
    "package": "kind size thickness pads material mould lead_frame terminal_thickness bond_thickness bond_coverage "
    "die_size die_centre die_thickness",
    "package.pads": "shape at angle",
    "joint": "solder standoff toe_length toe_height",
    "board": "copper_thickness thickness coverage laminate size",
    "board.layers": "role coverage",
    "underfill": "fillet_height fillet_width",
    "load": "kind stress_free low high ramp dwell notes ambient on_time film_on film_off top_film_on top_film_off "
    "junction_limit film top_film max_voltage duration hold span direction",
    "mesh": "density symmetry refine",
    "solver": "method tolerance step_scale stabilised max_cycles max_iterations",
    "materials": "soft tg_width",
    "materials.norton": "q_over_r",
}
"""By table, the keys that the first release counted even at their defaults. Never add to it."""
_FIRST_TABLES = ("package", "joint", "board", "underfill", "mesh")
"""The first release counted these in a mesh's name even where a case has none."""


def without_labels(data: Any) -> Any:
    """Plain data less its `LABELS`."""
    if isinstance(data, dict):
        return {key: without_labels(value) for key, value in data.items() if not _is_label(key, value)}
    return [without_labels(item) for item in data] if isinstance(data, list) else data


def _is_label(key: str, value: Any) -> bool:
    """A material may have any name, and the die's paddle lies over whichever pads are marked as exposed."""
    is_exposed = key == "function" and str(value).strip().casefold() == EXPOSED
    return key in LABELS and not isinstance(value, dict) and not is_exposed


def counted(schema: type[Table], data: dict[str, Any]) -> dict[str, Any]:
    """The plain form of a case, less the keys that are at their defaults.

    Two defaults can derive from each other, as a substrate and its type do, and then one of them must stay. So what
    is left is read back and compared, unless every default is a constant. No two different cases give the same data.
    """
    case = schema.model_validate(data)
    left_out = list(_at_defaults(case, data))
    whole = case.plain()
    while not all(_is_constant(case, path) for path in left_out):
        try:
            found = schema.model_validate(without(data, *left_out)).plain()
        except ValidationError:
            left_out.pop(0)
            continue
        if without_labels(found) == without_labels(whole):
            break
        same = [path for path in left_out if value_at(found, path) == value_at(whole, path)]
        left_out = same if same != left_out else same[1:]
    return dict(without(data, *left_out))


def _is_constant(case: Table, path: KeyPath) -> bool:
    """Whether a key's default is the one that it declares. A material's may come from the library instead."""
    table = table_at(case, path[:-1])
    return path[0] != "materials" and table is not None and path[-1] not in filled_keys(table)


def _at_defaults(node: Any, data: Any, path: KeyPath = (), table: str = "") -> Iterator[KeyPath]:
    if isinstance(node, Table):
        for key, value in data.items():
            if key not in _ALWAYS_COUNTED.get(table, "").split() and has_default(node, key):
                yield (*path, key)
            else:
                yield from _at_defaults(getattr(node, key), value, (*path, key), f"{table}.{key}".lstrip("."))
    elif isinstance(node, dict):
        for name, value in data.items():
            yield from _at_defaults(node[name], value, (*path, folded(name)), table)
    elif isinstance(node, tuple) and node and isinstance(node[0], Table):
        for number, (entry, value) in enumerate(zip(node, data, strict=True), 1):
            yield from _at_defaults(entry, value, (*path, str(number)), table)


def shape_of(inputs: dict[str, Any], tables: Iterable[str]) -> dict[str, Any]:
    """Those of the counted `inputs` that a mesh depends on."""
    return dict.fromkeys(_FIRST_TABLES) | {name: inputs[name] for name in tables if name in inputs}


def digest(data: Any) -> str:
    """24 hexadecimal digits that stand for the data and the solver's version."""
    return short_hash([SOLVER_VERSION, data], 24)
