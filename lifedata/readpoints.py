"""Tables that tally failures at read points, as counts or percentages."""

import re
from collections.abc import Iterator

import numpy as np

from ..inputs import InputError
from ..inputs.arrays import Array
from ..inputs.errors import blamed_on
from ..inputs.notices import Code, Level, warn
from ..inputs.sheet import words
from .columns import role
from .data import Sample
from .reader import MAX_COUNT, Group, Reader

ROUNDED = Code("parts-rounded", Level.CAUTION, "percentages that are not a whole number of parts were rounded to one")
MAYBE_SURVIVORS = Code(
    "maybe-survivors",
    Level.SERIOUS,
    "'{name}' was read as a group and its failures. If it counts the parts that have not failed, the fit is wrong",
)
_SURVIVORS = re.compile(r"pass(e[ds]|ing)?|surviv\w+|working|ok|good|alive|remaining|yield|reliability")


def _sizes(reader: Reader) -> Array:
    if (column := reader.take("parts", "count")) is None and reader.parts is None:
        raise InputError(
            f"{reader.table.source}: failures at read points need the number of parts tested. "
            "Add a 'sample size' column, or give it with the 'parts' option"
        )
    sizes = np.full(len(reader.table), reader.parts, float) if column is None else reader.counts(column, blanks=True)
    reader.require((sizes == (reader.parts or sizes)) | (sizes == 0), column, "differs from the 'parts' option")
    return sizes


def _failed(reader: Reader, column: int, sizes: Array) -> Array:
    """Counts from counts or percentages, with NaN where nothing was read."""
    table = reader.table
    values, own = table.with_units(column, blanks=True)
    percent = np.full(len(table), "%" in table.headings[column] or "percent" in table.headings[column].casefold())
    for row, text in own.items():
        if text != "%":
            raise table.error(row, column, f"expected a count or a percentage, not '{text[:40]}'")
        percent[row] = True
    reader.require(~(values < 0) & ~(values > MAX_COUNT), column, "must be a count of parts or a percentage")
    reader.require(percent | ~(values % 1 > 0), column, "is not a whole number. Write a percentage with its % sign")
    if any("%" in cell for cells in table.columns for cell in cells[:1000]):
        reader.require(percent | ~(values > 0), column, "has no % sign, unlike other cells")
    exact = np.where(percent, values * sizes / 100, values)
    if (np.abs(exact - exact.round()) > 0.0006 * sizes).any():
        warn(ROUNDED().about(table.source))
    return exact.round()


def _refuse_survivors(reader: Reader, name: str, counts: Array, size: float) -> None:
    """Refuses a group whose `counts`, in order of time, may be of the parts that have not failed.

    A word such as "pass" may also be part of a group's name, as in "2 pass reflow". Then the numbers decide: survivors
    never grow in number, and seldom stay at under half of the parts from the first read point to the last.
    """
    rest = [word for word in words(name) if not _SURVIVORS.fullmatch(word)]
    if len(rest) == len(words(name)):
        return
    counts = counts[~np.isnan(counts)]
    few = not counts.any() or (len(counts) > 1 and np.ptp(counts) == 0 and counts[0] < size / 2)
    names_group = set(rest) - {"%", "percent", "rate", "total"} and role(" ".join(rest)) in (None, role("lot"))
    if names_group and (np.diff(counts) > 0).any():
        return
    if not (names_group and few):
        raise InputError(
            f"{reader.table.source}: '{name[:40]}' seems to count the parts that have not failed, and read points "
            "need a column 'cumulative failures' or 'new failures'. If it holds a group's failures, rename it"
        )
    warn(MAYBE_SURVIVORS(name=name[:40]).about(reader.table.source))


def _tally(reader: Reader, times: Array, failed: Array, removed: Array, size: float, rows: np.ndarray) -> list[Array]:
    """Start, end and count, from the cumulative failures at each read point and the parts then removed."""
    read = ~np.isnan(failed)
    reader.require(read | (removed == 0), None, "parts were removed, but the failures are not given", rows)
    reader.require(np.array([read.any() and size > 0]), None, "has no readings or no sample size", rows)
    times, failed, removed, rows = times[read], failed[read], removed[read], rows[read]
    new = np.diff(failed, prepend=0)
    reader.require(np.diff(times, prepend=-1) > 0, None, "a read point repeats. Give each group a name", rows)
    reader.require(new >= 0, None, "cumulative failures cannot fall from one read point to the next", rows)
    reader.require(failed + np.cumsum(removed) <= size, None, f"there are more than the {size:g} parts tested", rows)
    reader.require((times > 0) | (new == 0), None, "parts that failed at 0 have no life. Leave them out", rows)
    removed[-1] = size - failed[-1] - removed[:-1].sum()
    survivors = np.full(len(times), np.inf)
    return [np.concatenate([[0], times[:-1], times]), np.append(times, survivors), np.append(new, removed)]


def read_points_across(reader: Reader) -> Iterator[Sample]:
    """A row for each group and a column for each read point, as in table 3-6 of EPC's Phase 16 report."""
    table = reader.table
    sizes = _sizes(reader)
    times = []
    for column, (number, unit) in reader.points.items():
        reader.same_unit(unit, heading := table.headings[column])
        reader.left.pop(column, None)
        reader.read[column] = "cumulative failures"
        with blamed_on(f"{table.source}: heading '{heading}'"):
            times.append(table.number(type(heading)(number)))  # A spreadsheet's stored number stays one.
    if min(times) < 0 or len(set(times)) < len(times):
        raise InputError(f"{table.source}: the read points {table.listed(reader.points)} must differ, and be 0 or more")
    failed = np.column_stack([_failed(reader, column, sizes) for column in reader.points])[:, np.argsort(times)]
    for name, stress, rows in reader.groups:
        reader.require(rows == rows[0], None, f"group '{name}' has a row already", rows)
        _refuse_survivors(reader, name, failed[rows[0]], sizes[rows[0]])
        same = np.full(len(times), rows[0])
        start, end, count = _tally(reader, np.sort(times), failed[rows[0]], 0.0 * same, sizes[rows[0]], same)
        yield reader.sample(start, end, count, name, stress)


def read_points_down(reader: Reader) -> Iterator[Sample]:
    """A row for each read point."""
    table = reader.table
    time = reader.lives(reader.take("time") or 0)
    sizes = _sizes(reader)
    groups = [group._replace(rows=group.rows[np.argsort(time[group.rows], kind="stable")]) for group in reader.groups]
    column = next((at for kind in ("cumulative", "new") if (at := reader.take(kind)) is not None), None)
    column = reader.take("failures", "failed") if column is None else column
    # One set of parts cannot grow from one read point to the next, nor be read several times at its only one.
    grows = any((np.diff(sizes[rows][sizes[rows] > 0]) > 0).any() for _, _, rows in groups)
    lots = reader.parts is None and all(np.ptp(time[rows]) == 0 for _, _, rows in groups)
    if column is not None and (reader.keys.tally or ("separate" if grows or lots else "")) == "separate":
        yield from _read_once(reader, column, time, sizes)
        return
    cause = "the sample size changes in a group. If each row is of other parts, set the 'tally' option to 'separate'"
    for _, _, rows in groups:
        reader.require(np.isin(sizes[rows], (0, sizes[rows].max())), None, cause, rows)
        sizes[rows] = sizes[rows].max()
    removed = reader.take("removed", "censored")
    gone = np.zeros(len(table)) if removed is None else reader.counts(removed, blanks=True)
    # With no column of failures by name, each other column is a group.
    columns = [column] if column is not None else reader.unused()
    if not columns or (column is None and len(groups) > 1):
        raise InputError(
            f"{table.source}: read points need a column 'cumulative failures' or 'new failures', or the "
            f"'failures_column' option. The columns are {table.listed()}"
        )
    for at in columns:
        failed = _failed(reader, at, sizes)
        if column is None:
            _refuse_survivors(reader, table.headings[at], failed[groups[0].rows], sizes.max())
        tally = _tally_of(reader, at, failed, groups)
        reader.left.pop(at, None)
        reader.read[at] = f"{tally} failures"
        for name, stress, rows in groups:
            total = failed[rows]
            if tally == "new":
                total = np.where(np.isnan(total), np.nan, np.nancumsum(total))
            start, end, count = _tally(reader, time[rows], total, gone[rows], sizes[rows[0]], rows)
            yield reader.sample(start, end, count, table.headings[at] if column is None else name, stress)


def _tally_of(reader: Reader, column: int, failed: Array, groups: list[Group]) -> str:
    """Whether a column's failures are "cumulative" or "new"."""
    table = reader.table
    kind = reader.read.get(column, "cumulative")
    if reader.keys.tally in ("cumulative", "new"):
        return reader.keys.tally
    if kind in ("cumulative", "new"):
        return kind
    if "%" in table.headings[column] + "".join(table.columns[column]):
        return "cumulative"
    if not any(np.nansum(failed[rows][:-1]) for _, _, rows in groups):
        return "cumulative"  # With no failure before the last read point, both readings agree.
    # Running totals cannot fall. Zeros and ones alone could also be each part's status.
    if (failed > 1).any() and any((np.diff(failed[rows]) < 0).any() for _, _, rows in groups):
        return "new"
    raise InputError(
        f"{table.source}: column '{table.headings[column]}' could be running totals or not. "
        "Set the 'tally' option to 'cumulative' or 'new'"
    )


def _read_once(reader: Reader, column: int, time: Array, sizes: Array) -> Iterator[Sample]:
    """Each row's parts were inspected once: some had failed by then, and the rest were working."""
    failed = _failed(reader, column, sizes)
    reader.require((time > 0) | (failed == 0), None, "parts that failed at 0 have no life. Leave them out")
    reader.require(failed <= sizes, column, "must be given, and be at most the number inspected")
    reader.read[column] = "failures among separate parts"
    for name, stress, rows in reader.groups:
        start = np.append(np.zeros(len(rows)), time[rows])
        end = np.append(time[rows], np.full(len(rows), np.inf))
        yield reader.sample(start, end, np.append(failed[rows], (sizes - failed)[rows]), name, stress)
