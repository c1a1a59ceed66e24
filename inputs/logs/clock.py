"""Undoes what makes a steady clock seem to jump: a typical year's mixed years, summer time, midnight and a reset."""

import datetime
from dataclasses import replace

import numpy as np

from ..arrays import Array, Flags, Index
from ..dates import DAY, Times
from ..notices import Code, Level, warn
from ..sheet import Sheet
from ..units import YEAR

SHORTEST = 20
"""A log with fewer samples may be drawn by hand, and then every corner is a jump and every long step is meant."""

SUMMER_TIME = Code("summer-time", Level.CAUTION, "row {row} was taken as the end of summer time")
CLOCK_NOT_SET = Code(
    "clock-not-set",
    Level.CAUTION,
    "rows that are dated years from all others were left out, as from a clock that was not set: {count:,} from row "
    "{row}. To keep them, set the 'clock' option to 'as-written'",
)


def steady(times: Times, clock: str | None) -> tuple[Array, list[str]]:
    """Seconds from the first row, and what was done to make them run on. `clock` is the user's key."""
    if clock == "durations":
        return np.cumsum(times.seconds), ["as the lengths of steps, each ending at its row's temperature"]
    if clock in (None, "auto"):
        if times.days is not None and (days := _typical_year(times.days)) is not None:
            return replace(times, days=days).elapsed, ["a typical year, read in file order"]
        if times.of_day and (days := _midnights_passed(times.seconds)).any():
            return replace(times, days=days).elapsed, ["running on past midnight"]
    return times.elapsed, []


def is_newest_first(time: Array) -> bool:
    """Whether most steps go back."""
    return bool(np.sign(np.diff(time)).sum() < 0)


def _typical_year(days: Array) -> Array | None:
    """The dates run together, if the year jumps about while the calendar goes on from day to day. Else None."""
    steps = np.diff(days)
    jumps = np.flatnonzero(np.abs(steps) > 300)
    if not 0 < len(jumps) <= len(days) / 24 or (days % 1).any():
        return None
    for at in np.flatnonzero((steps != 0) & (steps != 1)):
        before, after = (datetime.date.fromordinal(int(day)) for day in days[at : at + 2])
        # Day numbers in a leap year. A typical year has no 29 February, wherever its February came from.
        stride = (after.replace(year=2000) - before.replace(year=2000)).days % 366
        if stride in (0, 1) or (stride == 2 and (before.month, before.day) == (2, 28)):
            steps[at] = min(stride, 1)
        elif at in jumps:
            return None
    return days[0] + np.append(0, np.cumsum(steps))


def refuse_swapped_dates(table: Sheet, times: Times) -> None:
    """Refuses dates that leap a month whenever the clock ticks on through midnight, and so have the day for the month.

    This catches what no order of the dates is tried for: 2025-02-06 for 2 June, or headings that mislead.
    """
    if (days := times.days) is None or not len(turns := np.flatnonzero(np.diff(days))):
        return
    if len(days) < 3 * len(turns) or datetime.date.fromordinal(int(days[0])).day > 12:
        return
    leaps = np.abs(np.diff(days)[turns])
    ticks = np.abs(np.diff(times.seconds))
    if ((leaps >= 28) & (leaps <= 31) & (DAY - ticks[turns] <= 3 * np.median(ticks))).all():
        cause = "the clock ticks on, but the date leaps a month, as if day and month were swapped"
        remedy = "Mend the dates, or set the 'date_order' option. If they are right, set 'clock' to 'as-written'"
        raise table.error(turns[0] + 1, None, f"{cause}. {remedy}")


def _midnights_passed(time: Array) -> Array:
    """For times of day, the days from the first row: one more wherever the clock ticks on through midnight."""
    steps = np.diff(time)
    # A clock that is read twice a day goes back as often as forward, and by as much.
    way = -1 if is_newest_first(time) and np.median(np.abs(steps)) < DAY / 3 else 1
    steps = way * steps
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0.0
    return way * np.append(0.0, np.cumsum((steps < 0) & (steps + DAY <= 3 * usual)))


def before_the_clock_was_set(table: Sheet, time: Array) -> Flags:
    """The few rows that lie years from all others, as in 1970 or 2000. The limits are assumed."""
    unset = np.zeros(len(time), dtype=bool)
    if len(time) < SHORTEST or np.ptp(time) < 4 * YEAR:
        return unset
    order = np.argsort(time)
    *others, main = sorted(np.split(order, np.flatnonzero(np.diff(time[order]) > 4 * YEAR) + 1), key=len)
    if others and len(main) >= 0.75 * len(time) and all(np.ptp(time[rows]) < 7 * DAY for rows in others):
        unset[np.concatenate(others)] = True
        warn(CLOCK_NOT_SET(count=unset.sum(), row=table.row_numbers[int(unset.argmax())]).about(table.source))
    return unset


def without_clock_changes(table: Sheet, rows: Index, time: Array) -> Array:
    """Undoes the hour that repeats when summer time ends. The hour lost in spring is only a short gap."""
    steps = np.diff(time)
    if len(steps) < 3 or (usual := np.median(steps)) <= 0:
        return time
    back = np.flatnonzero((steps <= 0) & (np.abs(steps + 3600 - usual) <= 0.1 * usual))
    if len(back) > 1 and np.diff(time[back]).min() < 300 * DAY:
        return time  # Clocks go back once a year: these are repeated or unsorted rows.
    for at in back:
        if steps[at] == 0 and all(column[rows[at]] == column[rows[at + 1]] for column in table.columns):
            continue
        time[at + 1 :] += 3600
        warn(SUMMER_TIME(row=table.row_numbers[rows[at + 1]]).about(table.source))
    return time
