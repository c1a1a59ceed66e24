"""The forms of a life-data table that list parts: intervals, times with a status, and two columns of times."""

from collections.abc import Iterator

import numpy as np

from ..inputs import InputError
from ..inputs.arrays import Array
from ..inputs.notices import Code, Level, warn
from .columns import names_resistance
from .data import HoldsResistances, Sample
from .reader import Reader
from .readpoints import read_points_across, read_points_down
from .roles import STATUS_ROLES, all_numbers

ALL_FAILED = Code("no-status-column", Level.CAUTION, "there is no status column, so every row was taken as a failure")
OPEN_ENDS = Code("survivors-by-open-end", Level.CAUTION, "only rows with an empty end count as survivors")


def samples_of(reader: Reader) -> Iterator[Sample]:
    """Whichever form the table has."""
    table = reader.table
    roles = set(reader.left.values())
    if {"start", "end"} <= roles:
        return _intervals(reader)
    if "time" in roles:
        unknown = [at for at, kind in reader.left.items() if kind is None and names_resistance(table.headings[at])]
        if unknown and roles <= {None, "time", "label", "remark", "stress"} and not reader.keys.ignore:
            cause = f"{table.listed(unknown)} holds on-resistance, and not lives"
            raise HoldsResistances(f"{table.source}: {cause}. Fit it with the 'drift' option, or `fit_drift`")
        return read_points_down(reader) if _is_tally(reader) else _times(reader)
    if reader.points:
        return read_points_across(reader)
    if "failures" in roles and roles <= {"failures", "censored", "removed", "label", "remark"}:
        return _side_by_side(reader)
    headless = " There is no header, so the columns go by number." if table.headings[0] == "column 1" else ""
    raise InputError(
        f"{table.source}: no heading names the lives. The columns are {table.listed()}.{headless} Name one with the "
        "'time_column' option, or two with the 'start_column' option and the 'end_column' option"
    )


def _is_tally(reader: Reader) -> bool:
    """Whether each row is a read point with a number of failures."""
    table = reader.table
    roles = set(reader.left.values())
    if reader.keys.tally or roles & {"failures", "new", "cumulative"}:
        return True
    if reader.keys.status_column or reader.keys.failed:
        return False
    for at, kind in reader.left.items():
        if kind == "failed" and any(cell.isdecimal() and int(cell[:12]) > 2 for cell in table.columns[at]):
            return True
    sized = reader.parts is not None or "parts" in roles
    percent = any("%" in table.headings[at] + "".join(table.columns[at][:50]) for at in reader.unused())
    return (sized or percent) and not roles & {"status", "censored"}


def _split(reader: Reader, start: Array, end: Array, count: Array) -> Iterator[Sample]:
    reader.require((end > 0) | (count == 0), None, "a failure at time 0 has no life. Leave it out, or give an interval")
    sizes = None if (column := reader.take("parts")) is None else reader.counts(column, blanks=True)
    for name, stress, rows in reader.groups:
        sample = reader.sample(start[rows], end[rows], count[rows], name, stress)
        stated = reader.parts if sizes is None else sizes[rows].max()
        if stated and stated != (listed := count[rows].sum()):
            cause = f"group '{name}' lists {listed:.0f} parts, not {stated:.0f}. Give the survivors a row"
            raise InputError(f"{reader.table.source}: {cause}")
        yield sample


def _intervals(reader: Reader) -> Iterator[Sample]:
    first = reader.take("start") or 0
    last = reader.take("end") or 0
    start = reader.lives(first, blanks=True)
    end = reader.lives(last, blanks=True)
    reader.require(~(np.isnan(start) & np.isnan(end)), None, "has neither a start nor an end")
    reader.require(~(end < start), last, "the end is before the start")
    if (count := reader.take("count")) is None and (count := reader.take("failures", "new")) is not None:
        warn(OPEN_ENDS().about(reader.table.source))
    # Numbers under "failed" could be counts for each interval, so only the user can make them a status.
    counted = any(all_numbers(reader.table.columns[at]) for at, kind in reader.left.items() if kind == "failed")
    kinds = ["censored"] if counted and not reader.keys.status_column else ["censored", "failed"]
    if status := reader.take_status(np.fmax(start, end), *kinds):
        start = np.where(status.earlier, 0.0, start)
        reader.require(~(status.failed & np.isnan(end)), last, "a failure needs an end")
        if "inspect" in reader.table.headings[first].casefold():
            cause = "is empty. Write 0 for a failure at any time before the end, or repeat the end for an exact one"
            reader.require(~(status.failed & np.isnan(start)), first, cause)
        start = np.where(status.failed, start, np.fmax(start, end))
        end = np.where(status.failed, end, np.nan)
    return _split(reader, np.nan_to_num(start), np.where(np.isnan(end), np.inf, end), reader.counts(count))


def _times(reader: Reader) -> Iterator[Sample]:
    column = reader.take("time") or 0
    count = reader.counts(reader.take("count"))
    cells = reader.table.columns[column]
    starred = np.array([cell.endswith("+") or cell.startswith(">") for cell in cells])
    if starred.any() and set(STATUS_ROLES).isdisjoint(reader.left.values()):
        reader.table = reader.table.with_column(column, [cell.strip("+> ") for cell in cells])
        reader.read[column] = "time and status ('+' or '>' for a survivor)"
        time = reader.lives(column)
        return _split(reader, time, np.where(starred, np.inf, time), count)
    time = reader.lives(column)
    if not (status := reader.take_status(time, "failed", "censored")):
        warn(ALL_FAILED().about(reader.table.source))
        return _split(reader, time, time, count)
    reader.require(~status.between, None, "an interval needs a start. Name it with the 'start_column' option")
    return _split(reader, np.where(status.earlier, 0.0, time), np.where(status.failed, time, np.inf), count)


def _side_by_side(reader: Reader) -> Iterator[Sample]:
    """A column of the times of failures, and perhaps one of the survivors', which need not be as long."""
    column = reader.take("failures") or 0
    reader.read[column] = "times of failures"
    failures = reader.lives(column, blanks=True)
    survivors = np.full(len(failures), np.nan)
    if (other := reader.take("censored", "removed")) is not None:
        cells = reader.table.columns[other]
        if any(cells) and (not all_numbers(cells) or set(cells) <= {"0", "1"}):
            raise InputError(f"{reader.table.source}: name the lives with the 'time_column' option")
        reader.read[other] = "times of survivors"
        survivors = reader.lives(other, blanks=True)
    else:
        warn(ALL_FAILED().about(reader.table.source))
    for name, stress, rows in reader.groups:
        start = np.append(failures[rows], survivors[rows])
        end = np.append(failures[rows], np.full(len(rows), np.inf))
        given = ~np.isnan(start)
        if reader.parts not in (None, given.sum()):
            raise InputError(f"{reader.table.source}: group '{name}' lists {given.sum()} parts, not {reader.parts}")
        yield reader.sample(start[given], end[given], np.ones(given.sum()), name, stress)
