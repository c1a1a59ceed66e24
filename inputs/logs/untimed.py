"""Rows of a log that have no time: events, statistics, half a last line, or readings from before the clock was set."""

import re
from collections.abc import Callable

import numpy as np

from ..arrays import Flags
from ..dates import Times, date_and_clock, is_moment
from ..errors import InputError
from ..notices import Code, Level, warn
from ..sheet import Sheet, heading_unit
from ..table_keys import LogKeys
from ..units import TEMPERATURE, TIME
from .columns import has_numbers, names_temperature
from .times import names_time, read_times

NO_TIME = Code(
    "no-time", Level.CAUTION, "rows without a time were left out: {count:,}. The first is row {row}, with '{cell}'"
)
_COUNTED = re.compile(r"[-+−]?[.,]?\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?\s*(\w*)")


def timed_rows(table: Sheet, keys: LogKeys) -> tuple[Sheet, Times]:
    """The table without the rows whose time is unlike the others', and the times of the rest.

    Only a log that cannot be read whole is searched for such rows.
    """
    tests = {} if keys.time_step else _time_tests(table, keys)
    table = _dates_filled_down(table, [column for column, test in tests.items() if test is not _is_count])
    refusal = None
    # The columns are chosen by their first cells.
    if all(test(table.columns[column][0]) for column, test in tests.items() if test is not _is_count):
        try:
            return table, read_times(table, keys)
        except InputError as error:
            refusal = error
    timed = np.ones(len(table), dtype=bool)
    for column, test in tests.items():
        timed &= np.fromiter(map(test, table.columns[column]), dtype=bool)
    if refusal and timed.all():
        raise refusal
    _judge(table, timed, tests)
    table = table.keeping(timed, "without a time")
    return table, read_times(table, keys)


def _is_dated(cell: str) -> bool:
    return bool(date_and_clock(cell)[0]) and is_moment(cell)


def _is_count(cell: str) -> bool:
    number = _COUNTED.fullmatch(cell)
    return bool(number and (not number[1] or number[1].casefold() in TIME.factors))


def _time_tests(table: Sheet, keys: LogKeys) -> dict[int, Callable[[str], bool]]:
    """For each column of times, the test that at least half of its cells pass."""
    asked = table.joined_columns(keys.time_column) if keys.time_column else []
    tests: dict[int, Callable[[str], bool]] = {}
    for column in asked or range(len(table.headings)):
        cells = table.columns[column]
        spread = cells[:: len(cells) // 50 + 1]
        counts = [_is_count] if asked or names_time(table.headings[column]) else []
        for test in (_is_dated, is_moment, *counts):
            if 2 * sum(map(test, spread)) >= len(spread):
                tests.setdefault(column, test)
    return tests


def _dates_filled_down(table: Sheet, moments: list[int]) -> Sheet:
    """A spreadsheet may give the date only on each day's first row, in a column before that of the clock."""
    if moments and moments[0] > 0 and not date_and_clock(table.columns[moments[0]][0])[0]:
        dates = table.columns[moments[0] - 1]
        if _is_dated(dates[0]):
            dated = np.maximum.accumulate([row if cell else 0 for row, cell in enumerate(dates)])
            return table.with_column(moments[0] - 1, [dates[row] for row in dated])
    return table


def _judge(table: Sheet, timed: Flags, tests: dict[int, Callable[[str], bool]]) -> None:
    """Warns of the readings that are lost, and refuses to lose many or to join two tables.

    Between timed rows a tenth may be lost, and at the ends up to half. A short profile needs every row. All assumed.
    """
    before_timed = np.logical_or.accumulate(timed[::-1])[::-1]
    inside = before_timed & np.logical_or.accumulate(timed)
    lost = []
    for row in np.flatnonzero(~timed).tolist():
        cells = [column[row] for column in table.columns]
        if before_timed[row] and _heads_another_table(cells, table):
            raise table.error(row, None, "has other headings than the first. Save each table as a file of its own")
        if has_numbers([cell for column, cell in enumerate(cells) if column not in tests]) or not timed.any():
            lost.append(row)
    if not lost:
        return
    amid = [row for row in lost if inside[row] or len(table) < 10]
    too_many = amid if len(amid) > len(table) // 10 else lost if len(lost) >= timed.sum() else []
    row = (too_many or lost)[0]
    column = next(column for column, test in tests.items() if not test(table.columns[column][row]))
    cell = table.columns[column][row][:40]
    if too_many:
        like = next(filter(tests[column], table.columns[column]))
        raise table.error(row, column, f"'{cell}' is not a date or time like '{like[:40]}'. Mend the row or remove it")
    warn(NO_TIME(count=len(lost), row=table.row_numbers[row], cell=cell).about(table.source))


def _heads_another_table(cells: list[str], table: Sheet) -> bool:
    """Whether the rows below may be in another unit, or of another sensor."""
    if has_numbers(cells):
        return False
    named = [(cell, heading) for cell, heading in zip(cells, table.headings, strict=True) if names_temperature(cell)]
    units = [(heading_unit(cell, TEMPERATURE), heading_unit(heading, TEMPERATURE)) for cell, heading in named]
    return any(new not in (None, old) for new, old in units) or bool(named and any(map(names_time, cells)))
