"""Gives each column of a life-data table its role: from the user's keys, then its heading, then what it holds."""

import re
from collections.abc import Collection, Sequence

from ..inputs import InputError
from ..inputs.sheet import BLANKS
from ..inputs.tables import Sheet, words
from .columns import hints_at_life, read_point, role
from .keys import LifeTableKeys
from .status import holds_statuses

Roles = dict[int, str | None]
STATUS_ROLES = ("status", "failed", "censored")
_FAILURES = ("failures", "new", "cumulative")
_COUNTS = re.compile(r"(?i)count|quantity|qty|freq|anzahl|number (of|in)")
"""Unlike "N" or "units", these never head a column of serial numbers."""
_RIVALS: dict[str | None, tuple[str, ...]] = {
    **dict.fromkeys(STATUS_ROLES, STATUS_ROLES),
    **dict.fromkeys(_FAILURES, (*_FAILURES, "status")),
    **dict.fromkeys(("count", "parts"), ("count", "parts")),
    "time": ("time", "start", "end"),
    "start": ("time", "start"),
    "end": ("time", "end"),
    "removed": ("removed", "status"),
}
"""For each role that a fit needs, those of the columns that could stand in for it."""


def column_roles(table: Sheet, keys: LifeTableKeys, taken: Collection[int]) -> Roles:
    """By column, without those that are `taken`, ignored or used to choose rows."""
    ignored = {table.column(name) for name in keys.ignore or () if name != "*"}
    skipped = {*taken, *ignored, *table.chosen}
    roles = {at: role(heading) for at, heading in enumerate(table.headings) if at not in skipped}
    _from_keys(table, keys, roles)
    stated = table.column(keys.status_column) if keys.status_column else None
    roles = {at: kind for at, kind in roles.items() if at == stated or not _says_nothing(table, at, roles)}
    if any(read_point(table.headings[at]) for at in roles):
        first = min(roles)
        names_rows = roles[first] in (None, "label", "remark", "time") and not read_point(table.headings[first])
        if names_rows and "group" not in roles.values():
            roles[first] = "group"
    else:
        _from_content(table, keys, roles)
    return roles


def _says_nothing(table: Sheet, column: int, roles: Roles) -> bool:
    """Whether a column is empty and can be spared. An empty status or end that has no rival still means something."""
    if not table.is_empty(column) or read_point(table.headings[column]):
        return False
    kind = roles[column]
    filled = {
        "status" if other is None and holds_statuses(table.columns[at]) else other
        for at, other in roles.items()
        if not table.is_empty(at)
    }
    return kind not in _RIVALS or bool(filled.intersection(_RIVALS[kind]))


def _from_keys(table: Sheet, keys: LifeTableKeys, roles: Roles) -> None:
    def assign(columns: Sequence[int], kind: str, replaces: Sequence[str]) -> None:
        for at, old in list(roles.items()):
            if old in replaces:
                roles[at] = "remark" if kind == "group" else None  # The user has said how to group.
        roles.update(dict.fromkeys(columns, kind))

    stated = (
        (keys.time_column, "time", ("time", "end")),
        (keys.start_column, "start", ("start",)),
        (keys.end_column, "end", ("end",)),
        (keys.count_column, "count", ("count",)),
        (keys.failures_column, "failures", _FAILURES),
    )
    for name, kind, replaces in stated:
        if name:
            assign([table.column(name)], kind, replaces)
    if keys.status_column:
        own = role(table.headings[column := table.column(keys.status_column)])
        assign([column], own if own in STATUS_ROLES else "status", STATUS_ROLES)
    if keys.group_column:
        assign(table.joined_columns(keys.group_column), "group", ("group",))
    # Weibull++ heads the end of an interval as a time. A mere "start" beside a time may be a date or a late entry.
    starts = [at for at, kind in roles.items() if kind == "start"]
    inspected = keys.start_column or any(words(table.headings[at])[0] in ("last", "previous") for at in starts)
    if inspected and "end" not in roles.values():
        roles.update({at: "end" for at, kind in roles.items() if kind == "time"})


def _from_content(table: Sheet, keys: LifeTableKeys, roles: Roles) -> None:
    if not set(STATUS_ROLES) & set(roles.values()):
        found = [at for at, kind in roles.items() if kind in (None, "remark") and holds_statuses(table.columns[at])]
        roles.update(dict.fromkeys(found, "status"))
    for at, kind in roles.items():
        heading, cells = table.headings[at], table.columns[at]
        if kind == "count" and not keys.count_column and _numbers_rows(cells) and not _COUNTS.search(heading):
            raise InputError(
                f"{table.source}: {table.listed([at])} runs 1, 2, 3 and on, so it could number the parts or count "
                "them. Name it in the 'ignore' option or the 'count_column' option"
            )
        if kind is None and _labels_rows(heading, cells):
            roles[at] = "label"
    if not {"time", "start", "end", "failures"} & set(roles.values()):
        unknown = [at for at, kind in roles.items() if kind is None]
        unknown = [at for at in unknown if hints_at_life(table.headings[at])] or unknown
        failed = [at for at, kind in roles.items() if kind == "failed"]
        if len(unknown) == 1 and all_numbers(table.columns[unknown[0]][:1]):
            roles[unknown[0]] = "time"
        elif not unknown and len(failed) == 1 and all_numbers(table.columns[failed[0]]):
            roles[failed[0]] = "failures"


def all_numbers(cells: Sequence[str]) -> bool:
    """Whether every cell that holds anything starts as a number does."""
    filled = [cell for cell in set(cells) if cell.casefold() not in BLANKS]
    return bool(filled) and all(re.match(r"[-+]?[.,]?\d", cell) for cell in filled)


def _numbers_rows(cells: Sequence[str], first: int = 1) -> bool:
    return len(cells) >= 5 and all(cell == str(number) for number, cell in enumerate(cells, first))


def _labels_rows(heading: str, cells: Sequence[str]) -> bool:
    """Row numbers, or a name for each part."""
    if len(set(cells)) < len(cells) or (heading and len(cells) < 5):
        return False
    if all(map(str.isdecimal, cells)):
        return not heading or _numbers_rows(cells, 0) or _numbers_rows(cells)
    return not any(re.match(r"[-+<>]?[.,]?\d", cell) for cell in cells)
