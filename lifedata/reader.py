"""The columns of a life-data table, as lives, counts and groups."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import InputError, look_up, units
from ..inputs.arrays import Array
from ..inputs.errors import blamed_on
from ..inputs.sheet import folded_name, folded_value, matching
from ..inputs.tables import Sheet, heading_unit, words
from .columns import life_unit, read_point
from .data import Sample
from .keys import LifeTableKeys
from .roles import column_roles
from .status import Status, read_status
from .stress import STRESS_MODELS

MAX_GROUPS = 100
MAX_COUNT = 1e9
_ELAPSED = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_OPTIONS = {"time": "time_column", "start": "start_column", "end": "end_column", "status": "status_column"}
_OPTIONS |= {"count": "count_column", "failures": "failures_column", "cumulative": "failures_column"}


class Group(NamedTuple):
    """The rows of parts that were tested alike."""

    name: str
    stress: dict[str, float]
    rows: np.ndarray


class Reader:
    """One table on its way to samples. Each column is taken once, so that what is left can be judged."""

    def __init__(
        self, table: Sheet, keys: LifeTableKeys, stresses: Mapping[str, str], tested: Mapping[str, float]
    ) -> None:
        self.table = table
        self.require = table.require
        self.keys = keys
        self.parts = keys.parts
        self.unit = (life_unit(keys.unit) or keys.unit) if keys.unit else ""
        self.life_headings: list[str] = []
        self.read: dict[int, str] = {}
        """What each column that was taken has been read as."""
        self.levels = {name: self._levels(name, model, tested) for name, model in stresses.items()}
        self.left = column_roles(table, keys, self.read)
        """The role of each column that has not been taken, or None where it is not understood."""
        self.points = {at: point for at in self.left if (point := read_point(table.headings[at]))}
        self.legs = self._take_legs()

    def _levels(self, name: str, model: str, tested: Mapping[str, float]) -> Array:
        if (level := {key.casefold(): level for key, level in tested.items()}.get(name.casefold())) is not None:
            if found := matching(self.table.headings, name):
                column_too = f"has the column {self.table.listed(found)}"
                raise InputError(f"{self.table.source}: {column_too}, so it takes no level from the 'tested' option")
            return np.full(len(self.table), level)
        try:
            column = self.table.column(name)
        except InputError as error:
            raise InputError(f"{error}. If all parts had one level, give it with the 'tested' option") from None
        if look_up(model, STRESS_MODELS, "stress model").name != "arrhenius":
            self.read[column] = "stress"
            return self.table.numbers(column)
        unit = heading_unit(self.table.headings[column], units.TEMPERATURE)
        self.read[column] = f"stress in {unit or 'C'}"
        levels = self.table.quantities(column, units.TEMPERATURE, unit or "C", small=True)
        if not unit and levels.max() > 273:
            raise self.table.error(int(levels.argmax()), column, "could be kelvin. Put (C) or (K) in the heading")
        return levels

    def _take_legs(self) -> dict[int, str]:
        """The columns that split the table into groups, each with what goes before its value in a group's name.

        Only a column of stresses has anything there.
        """
        legs = {at: "" for at, kind in self.left.items() if kind == "group"}
        rows_are_parts = not {"count", "parts"} & set(self.left.values())
        most_levels = max(len(self.table) / 2, 2) if rows_are_parts else MAX_GROUPS
        for at, kind in self.left.items():
            # Parts at different stresses are not one population. Under a stress model, the user must decide.
            cells = self.table.columns[at]
            if kind == "stress" and not self.levels and 1 < len(set(cells)) <= most_levels:
                legs[at] = f"{self.table.headings[at]}="
                given = [cell.casefold() not in ("", "nan", "null") and cell[0] != "#" for cell in cells]
                self.require(np.array(given), at, "has no value. Give the level on every row")
        for at in legs:
            del self.left[at]
            self.read[at] = "groups"
        return legs

    def take(self, *roles: str) -> int | None:
        """The one column with any of these roles."""
        if not (found := [at for at, kind in self.left.items() if kind in roles]):
            return None
        option = _OPTIONS.get(roles[0])
        remedy = f"Pick one with the '{option}' option" if option else "Name the others in the 'ignore' option"
        column = self.table.only(found, f"the {roles[0]}", remedy)
        self.read[column] = str(self.left.pop(column))
        return column

    def take_status(self, times: Array, *roles: str) -> Status | None:
        """What the column with one of these roles says, if there is one."""
        if (column := self.take("status", *roles)) is None:
            if self.keys.failed:
                raise InputError(f"{self.table.source}: the 'failed' option needs the 'status_column' option")
            return None
        members = [group.rows for group in self.groups]
        status = read_status(self.table, column, self.read[column], self.keys.failed, times, members)
        self.read[column] = f"status ({status.meaning})"
        return status

    def unused(self) -> list[int]:
        """The columns that hold something which was not read, other than labels and remarks."""
        return [at for at, kind in self.left.items() if kind not in ("label", "remark") and any(self.table.columns[at])]

    def same_unit(self, unit: str, where: str) -> None:
        """Records the unit of some lives, and refuses a second one."""
        if unit and self.unit and unit != self.unit:
            others = "the 'unit' option says" if self.keys.unit else "other lives are in"
            raise InputError(f"{self.table.source}: '{where}' is in {unit}, but {others} {self.unit}")
        self.unit = self.unit or unit

    def lives(self, column: int, blanks: bool = False) -> Array:
        """A column of lives, all in one unit."""
        table = self.table
        table = table.with_column(column, [_as_number(cell, blanks) for cell in table.columns[column]])
        values, own = table.with_units(column, blanks=blanks)
        self.same_unit(life_unit(heading := table.headings[column]), heading)
        self.life_headings.append(heading)
        for at in [at for at in self.left if words(table.headings[at]) in (("unit",), ("time", "unit"))]:
            if all(life_unit(cell) and len(words(cell)) == 1 for cell in set(table.columns[at])):
                for cell in dict.fromkeys(table.columns[at]):
                    self.same_unit(life_unit(cell), cell)
                del self.left[at]
                self.read[at] = "unit"
        for text, row in {text: row for row, text in reversed(own.items())}.items():
            if not read_point(f"1 {text}"):
                raise table.error(row, column, f"'{text[:40]}' is not a unit of time or cycles")
            self.same_unit(life_unit(text), table.columns[column][row])
        self.require(~((values < 0) | (values > 1e30)), column, "a life must be from 0 to 1e30")
        return values

    def counts(self, column: int | None, blanks: bool = False) -> Array:
        """A column of whole numbers, or ones where there is no such column."""
        if column is None:
            return np.ones(len(self.table))
        values = np.nan_to_num(self.table.numbers(column, blanks=blanks))
        self.require((values >= 0) & (values <= MAX_COUNT) & (values % 1 == 0), column, "must be a count of parts")
        return values

    @cached_property
    def groups(self) -> list[Group]:
        """In the order of the file."""
        table = self.table
        columns = {at: table.columns[at] for at in self.legs if any(table.columns[at])}
        for at, cells in columns.items():
            self.require(np.array([bool(cell) for cell in cells]), at, "is empty. Name the group on every row")
        folded = [map(folded_value if self.legs[at] else folded_name, cells) for at, cells in columns.items()]
        levels = [each.tolist() for each in self.levels.values()]
        rows: dict[tuple[object, ...], list[int]] = {}
        for row, *key in zip(range(len(table)), *folded, *levels, strict=True):
            rows.setdefault(tuple(key), []).append(row)
        if len(rows) > MAX_GROUPS:
            raise InputError(f"{table.source}: has {len(rows)} groups, past the limit of {MAX_GROUPS}")
        groups = []
        for members in rows.values():
            stress = {name: float(each[members[0]]) for name, each in self.levels.items()}
            label = [self.legs[at] + cells[members[0]] for at, cells in columns.items()]
            label += [f"{name}={level:g}" for name, level in stress.items()]
            name = "".join(filter(str.isprintable, " ".join(" ".join(label).split())))
            groups.append(Group(name or "all", stress, np.array(members)))
        return groups

    def sample(self, start: Array, end: Array, count: Array, name: str, stress: dict[str, float]) -> Sample:
        """`Sample.of`, with the file named in its errors."""
        with blamed_on(self.table.source):
            return Sample.of(start, end, count, name, stress)


def _as_number(cell: str, open_ends: bool) -> str:
    """A spreadsheet's h:mm:ss in hours, and infinity as an empty cell."""
    if elapsed := _ELAPSED.fullmatch(cell):
        return f"{int(elapsed[1]) + int(elapsed[2]) / 60 + float(elapsed[3]) / 3600:.12e} h"
    return "" if open_ends and cell.casefold() in ("inf", "+inf", "infinity", "∞") else cell
