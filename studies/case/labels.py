"""Keeping a case's labels true under an override: its title, its origins, and its record of given keys."""

import re

from .given import PROSE, SELECTORS, Keys, given_keys
from .paths import KeyPath, key_depth, key_paths, overlaps, path_of, spelled, value_at, with_value, within, without
from .shortening import Shortened

_CONSTANTS = ("fatigue", "constants")
_NOT_FITTED = ("name", "origin", "solders", "weibull_shape", "calibration", "format")
"""The keys of a set of fatigue constants that can change and leave its calibration true."""


def without_false_title(base: Keys, changed: Keys, paths: list[KeyPath]) -> Keys:
    """A title that names the part, board or material that was replaced gives way to the case's description."""
    title = value_at(base, ("title",))
    if not isinstance(title, str):
        return changed
    for path in key_paths(base):
        old = value_at(base, path)
        replaced = (
            isinstance(old, str) and any(within(path, other) for other in paths) and value_at(changed, path) != old
        )
        if replaced and re.search(rf"(?<!\w){re.escape(old)}(?!\w)", title, re.IGNORECASE):
            return without(changed, ("title",))
    return changed


def uncalibrated(tables: Keys, deep: Keys) -> Keys:
    """A set of fatigue constants with one of them changed is another set, and its calibration does not hold."""
    keys = [path[2] for path in map(path_of, deep) if within(path, _CONSTANTS)]
    changed = ", ".join(dict.fromkeys(key for key in keys if key not in _NOT_FITTED))
    name = value_at(tables, (*_CONSTANTS, "name"))
    if not changed or name is None:
        return tables
    tables = tables if "calibration" in keys else without(tables, (*_CONSTANTS, "calibration"))
    return tables if "name" in keys else with_value(tables, (*_CONSTANTS, "name"), f"{name} with another {changed}")


def relabelled(short: Shortened, paths: list[KeyPath]) -> Keys:
    """The short tables, where labels that could not be taken out are made true of the overridden case."""
    tables = short.tables
    for table in dict.fromkeys(path[: key_depth(path) - 1] for path in paths if len(path) >= key_depth(path)):
        keys = [path[len(table)] for path in paths if within(path, table) and path != table]
        if any((*table, key) in SELECTORS for key in keys):
            labels = [(*table, label) for label in (*PROSE, "assumed")]
            tables = without(tables, *(label for label in labels if label not in (short.given or ())))
            continue
        origin = value_at(tables, (*table, "origin"))
        if origin and (*table, "origin") not in (short.given or ()):
            said = f"{', '.join(dict.fromkeys(keys))} given by the user. The rest: {origin}"
            tables = with_value(tables, (*table, "origin"), said)
        if assumed := value_at(tables, (*table, "assumed")):
            tables = with_value(tables, (*table, "assumed"), [key for key in assumed if key not in keys])
    return tables


def still_given(short: Shortened, tables: Keys, paths: list[KeyPath]) -> list[str]:
    """The record of given keys for the overridden case. It keeps those that named a file."""
    now = [path_of(key) for key in given_keys(tables)]
    earlier = [path for path in short.known_given if path in now or not any(within(path, other) for other in paths)]
    new = [path for path in now if overlaps(path, paths)]
    kept = list(dict.fromkeys([*earlier, *new]))
    tables_in_order = list(dict.fromkeys(path[0] for path in kept))
    return [spelled([path]) for path in sorted(kept, key=lambda path: tables_in_order.index(path[0]))]
