"""Reads on-resistance against time: a column for each part, or one column with a column of parts' names."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..inputs import InputError
from ..inputs.arrays import Array
from ..inputs.logs.columns import has_numbers
from ..inputs.notices import collecting
from ..inputs.tables import Sheet, read_table, words
from .columns import life_unit, names_resistance, role, unit_under
from .drift import DriftData, Resistances
from .keys import DriftKeys
from .reader import MAX_GROUPS
from .roles import all_numbers

_READINGS = {"r", "dr", "δr", "δrds", "drds", "shift", "drift", "normalized", "normalised"}
_SHIFT = r"shift|drift|change|delta|increase|rise|δ|∆|\bdr"
_RATIO = r"norm|ratio|relative|/ ?r"


def read_drift_table(path: str | Path, keys: DriftKeys) -> DriftData:
    """The readings in a CSV or xlsx file."""
    table = read_table(path, lambda cells: len(cells) > 1 and "time" in map(role, cells), None, **keys.table_options())
    ignored = {table.column(name) for name in keys.ignore or () if name != "*"} | set(table.chosen)
    free = [at for at in range(len(table.headings)) if at not in ignored and not table.is_empty(at)]
    clock = _time_column(table, keys, free)
    with collecting() as heard:
        time, unit = _times(table, clock, keys.unit)

    free = [at for at in free if at != clock]
    names = _name_columns(table, keys, free)
    columns = _reading_columns(table, keys, [at for at in free if at not in names])
    if "*" not in (keys.ignore or ()):
        _refuse_changing_stress(table, [at for at in free if at not in (*names, *columns)])
    rows_of: dict[str, list[int]] = {}
    for row in range(len(table)):
        rows_of.setdefault(" ".join(table.columns[at][row] for at in names), []).append(row)
    if len(rows_of) * len(columns) > MAX_GROUPS:
        raise InputError(f"{path}: has {len(rows_of) * len(columns)} parts, past the limit of {MAX_GROUPS}")
    parts = []
    kinds = set()
    for column in columns:
        values, kind = _values(table, column, keys.values)
        kinds.add(kind)
        for label, members in rows_of.items():
            rows = np.array([row for row in members if not np.isnan(values[row])], dtype=int)
            name = " ".join(filter(None, [label, table.headings[column] if len(columns) > 1 else ""]))
            name = "".join(filter(str.isprintable, name)) or "all"
            if len(np.unique(time[rows])) < 0.6 * len(rows) and "*" not in (keys.ignore or ()):
                raise InputError(
                    f"{path}: the times of '{name}' repeat, as if of several parts. Name the column of parts with the "
                    f"'group_column' option, or set the 'ignore' option to '*'. The columns are {table.listed()}"
                )
            parts.append(Resistances(time[rows], values[rows], name, normalised=kind != "resistance"))

    sources = table.sources({"time": [clock], " and ".join(sorted(kinds)): columns, "parts": names})
    count = sum(len(part.time) for part in parts)
    whose = "1 part" if len(parts) == 1 else f"{len(parts)} parts"
    span = f"{count:,} readings of {whose}, up to {time.max():g} {unit or '(no unit given)'}"
    return DriftData(parts, unit, str(path), (*table.notes, *heard), table.describe(sources, span))


def _time_column(table: Sheet, keys: DriftKeys, free: Sequence[int]) -> int:
    if keys.time_column:
        return table.column(keys.time_column)
    remedy = "Pick one with the 'time_column' option"
    found = [at for at in free if role(table.headings[at]) == "time" or "time" in words(table.headings[at])]
    if not found:
        raise InputError(f"{table.source}: no heading names the time. The columns are {table.listed()}. {remedy}")
    return table.only(found, "the time", remedy)


def _times(table: Sheet, column: int, stated: str | None) -> tuple[Array, str]:
    """The times and their one unit, from the heading, the cells or the user."""
    time, own = table.with_units(column)
    table.require(time >= 0, column, "a time cannot be negative")
    named = {life_unit(text) or text for text in (*set(own.values()), stated or "")}
    found = sorted({life_unit(table.headings[column]), *named} - {""})
    if len(found) > 1:
        raise InputError(f"{table.source}: the times in {table.listed([column])} mix the units {', '.join(found[:4])}")
    return time, unit_under(table.source, [table.headings[column]], "".join(found), bool(stated))


def _name_columns(table: Sheet, keys: DriftKeys, free: Sequence[int]) -> list[int]:
    if keys.group_column:
        return table.joined_columns(keys.group_column)
    named = [at for at in free if role(table.headings[at]) in ("group", "label")]
    return [at for at in named if 1 < len(set(table.columns[at])) <= len(table) / 2]


def _reading_columns(table: Sheet, keys: DriftKeys, free: Sequence[int]) -> list[int]:
    if keys.resistance_column:
        return table.joined_columns(keys.resistance_column)
    numeric = [at for at in free if has_numbers(table.columns[at]) and role(table.headings[at]) != "label"]
    headings = table.headings
    found = [at for at in numeric if names_resistance(headings[at]) or _READINGS.intersection(words(headings[at]))]
    # Without such a heading, each column that is not a stress is a part.
    found = found or [at for at in numeric if role(table.headings[at]) != "stress"]
    if not found:
        raise InputError(
            f"{table.source}: no column holds the on-resistance. The columns are {table.listed()}. "
            "Name it with the 'resistance_column' option"
        )
    return found


def _refuse_changing_stress(table: Sheet, unused: Sequence[int]) -> None:
    """One line holds for one stress. A measured level may wobble, by an assumed tenth."""
    for column in unused:
        if role(table.headings[column]) == "stress" and all_numbers(table.columns[column]):
            levels = table.with_units(column, blanks=True, small=True)[0]
            if np.nanmax(levels) - np.nanmin(levels) > 0.1 * np.nanmax(np.abs(levels)):
                raise InputError(
                    f"{table.source}: {table.listed([column])} changes during the test: {table.values(column)}. Split "
                    "by it with the 'group_column' option, choose rows with the 'where' option, or give it to the "
                    "'ignore' option"
                )


def _values(table: Sheet, column: int, stated: str | None) -> tuple[Array, str]:
    """R or R / R0, and what the column was taken to hold."""
    values, own = table.with_units(column, blanks=True, small=True)
    if len(set(own.values())) > 1:
        raise table.error(max(own), column, f"mixes the units {', '.join(sorted(set(own.values()))[:4])}")
    if np.isnan(values).all():
        raise InputError(f"{table.source}: the column {table.listed([column])} holds no reading")
    heading = table.headings[column].casefold()
    kind = stated or _kind(heading, values, "%" in heading or "percent" in heading or "%" in own.values())
    if kind is None:
        raise InputError(
            f"{table.source}: it is not clear what {table.listed([column])} holds. Set the 'values' option to "
            "'resistance', 'ratio' (R/R0), 'shift' (R/R0 - 1) or 'percent'"
        )
    ratios = {"shift": 1 + values, "percent": 1 + values / 100}.get(kind, values)
    table.require(~(ratios <= 0), column, f"is no {kind}. Say what it is with the 'values' option")
    return ratios, {"percent": "shift in percent", "ratio": "R/R0"}.get(kind, kind)


def _kind(heading: str, values: Array, percent: bool) -> str | None:
    lowest = np.nanmin(values)
    spread = np.nanmax(values) - lowest
    if percent:
        return "percent" if lowest < 50 else None  # About 100% would be a ratio.
    if re.search(_SHIFT, heading):
        in_ohms = re.search("ohm|ω", heading)
        return "shift" if "/" in heading and not in_ohms and np.nanmax(values) < 1 else None
    if re.search(_RATIO, heading):
        return "ratio" if 0.5 < lowest < 2 else None
    # A resistance does not double in such a test, and a shift starts near nothing.
    return "resistance" if lowest > spread or re.search("ohm|ω", heading) else None
