"""Which columns of a log hold the time, and what they say."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..dates import DATE_ORDERS, Times, date_and_clock, is_moment, parse_times
from ..errors import InputError
from ..sheet import Sheet, heading_unit, words
from ..table_keys import LogKeys
from ..units import TIME
from .columns import names_temperature
from .readings import stated_unit

_DATES = {"date", "datum", "fecha"}
_TIMES = _DATES | {"time", "timestamp", "datetime", "elapsed", "zeit", "uhrzeit", "temps", "heure", "epoch", "unix"}
_NOT_TIMES = {"zone", "step", "interval", "rate", "%", "offset"}
_PARTS = {
    "year": "year, yr, yyyy, jahr",
    "month": "month, mo, mon, monat",
    "day": "day, dy, dd, tag, day of month",
    "day of year": "doy, day of year, julian day, jday",
    "hour": "hour, hr, hh, stunde, hour of day",
    "minute": "minute, min, mi, mn",
    "second": "second, sec, ss",
    "hhmm": "hhmm, hour minute, mst, pst, cst, est, hst, lst, utc",
}
_PART_OF = {words(name): part for part, names in _PARTS.items() for name in names.split(", ")}
_FRACTIONS: dict[tuple[str, ...], float] = {("ms",): 1e-3, ("us",): 1e-6}
_COMPACT = re.compile(r"((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)((?:[01]\d|2[0-4])(?:[0-5]\d){0,2})?")
_SERIAL_DATE = re.compile(r"[3-6]\d{4}")
_LENGTH = re.compile(r"(?i)duration|dauer|dur[ée]e|step.?(time|length)")
_ORDINAL_OF_1970 = 719163
_REMEDY = "Pick one with the 'time_column' option"


def names_time(heading: str) -> bool:
    """Whether a heading is that of a date, a time or a part of one."""
    said = words(heading)
    unit = heading_unit(heading, TIME)
    symbol = unit and len(said) <= 2 and said[0] in ("t", unit.casefold()) and not names_temperature(heading)
    return bool(_TIMES.intersection(said) or symbol or said in _PART_OF) and not _NOT_TIMES.intersection(said)


def read_times(table: Sheet, keys: LogKeys) -> Times:
    """The time of each row. Where several columns give one, they must agree."""
    if keys.time_step:
        return Times(None, keys.time_step * np.arange(len(table), dtype=float), how=f"a step of {keys.time_step:g} s")
    table = table if keys.time_unit else _with_serial_dates_spelled(table)
    asked = table.joined_columns(keys.time_column) if keys.time_column else []
    everything = [at for at in range(len(table.headings)) if at in asked or not _is_minimum(table.headings, at)]
    named = asked or [at for at in everything if names_time(table.headings[at]) and not table.is_empty(at)]
    by_content = [at for at in everything if is_moment(table.columns[at][0])]
    parts = {_PART_OF[said]: at for at in everything if (said := words(table.headings[at])) in _PART_OF}
    parts = {part: at for part, at in parts.items() if at not in by_content}
    stamps = [at for at in named if at in by_content]
    if not asked:
        stamps += [at for at in by_content if at not in stamps and not any(_has_both(table, s) for s in stamps)]
    clocks = [at for at in stamps if not date_and_clock(table.columns[at][0])[0]]
    dates = [at for at in stamps if at not in clocks] or [at for at in named if _is_compact(table, at)]

    if not dates and _is_calendar(table, parts) and set(asked) <= {*parts.values(), *clocks}:
        return _from_parts(table, parts, clocks[:1], keys)
    if len(dates) == 1 and not _has_both(table, dates[0]):
        if len(clocks) == 1 and not {"elapsed", "duration"}.intersection(words(table.headings[clocks[0]])):
            return _from_date_and_clock(table, dates[0], clocks[0], keys)
        hours = {part: at for part, at in parts.items() if part in ("hour", "minute", "second", "hhmm")}
        if {"hour", "hhmm"} & set(hours) and (not asked or set(asked) & set(hours.values())):
            date = _from_column(table, dates[0], keys)
            return Times(date.days, _time_of_day(table, hours), how=date.how, columns=[dates[0], *hours.values()])
    if len(asked) > 1:
        raise InputError(f"{table.source}: the columns {table.listed(asked)} are not a date and a time of day")
    whole = [at for at in dates if _has_both(table, at)]
    # Beside a whole stamp, "hour" and "ms" are parts of it and no clock of their own.
    rivals = [at for at in named if not (dates and (at in parts.values() or words(table.headings[at]) in _FRACTIONS))]
    lengths = [at for at in everything if _LENGTH.search(table.headings[at])]
    candidates = list(dict.fromkeys([*whole, *(rivals or stamps or lengths)]))
    if not candidates:
        headless = " The file has no header, so its columns go by number." if table.headings[0] == "column 1" else ""
        raise InputError(
            f"{table.source}: no column holds dates or times. The columns are {table.listed()}.{headless} {_REMEDY}, "
            "and give its 'time_unit'; or give the 'time_step' between rows"
        )
    return _agreed(table, candidates, keys)


def _is_minimum(headings: Sequence[str], column: int) -> bool:
    """Whether "Min" stands beside "Max", and so is no minute."""
    beside = headings[max(column - 1, 0) : column + 2]
    return words(headings[column]) == ("min",) and ("max",) in map(words, beside)


def _with_serial_dates_spelled(table: Sheet) -> Sheet:
    """A spreadsheet's whole days since 1899 as dates, to which a time of day can be joined."""
    for at, cells in enumerate(table.columns):
        if _DATES.intersection(words(table.headings[at])) and all(map(_SERIAL_DATE.fullmatch, cells)):
            days = np.datetime64("1899-12-30") + np.array(cells, dtype=int)
            table = table.with_column(at, days.astype(str).tolist())
    return table


def _has_both(table: Sheet, column: int) -> bool:
    """Whether a column holds a date and a time of day. A spreadsheet gives a bare date the time of midnight."""
    cells = (cell.removesuffix(" 00:00:00") for cell in table.columns[column][:5000])
    return any(all(date_and_clock(cell)) or (cell.isdecimal() and len(cell) > 8) for cell in cells)


def _is_compact(table: Sheet, column: int) -> bool:
    """Dates written as one number, such as 20240713 or 2024071323."""
    heading = table.headings[column]
    return not heading_unit(heading, TIME) and all(_COMPACT.fullmatch(cell) for cell in table.columns[column][:500])


def _agreed(table: Sheet, candidates: list[int], keys: LogKeys) -> Times:
    if len(candidates) == 1:
        return _from_column(table, candidates[0], keys)
    readable = []
    for column in candidates:
        with suppress(InputError):
            readable.append(_from_column(table, column, keys))
    running = [times for times in readable if times.elapsed.any()]
    if not running:
        return _from_column(table, candidates[0], keys)
    first = running[0].elapsed
    if any(np.abs(times.elapsed - first).max() > 0.01 * np.ptp(first) for times in running[1:]):
        table.only([times.columns[0] for times in running], "the time", f"They disagree. {_REMEDY}")
    return running[0]


def _date_order(heading: str, stated: str | None) -> str | None:
    """The stated order, or else the one that a heading such as "Date (MM/DD/YYYY)" shows."""
    shown = re.search(r"\b([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*\b", heading.casefold())
    order = "".join(shown.groups()) if shown else ""
    return stated or (order if order in DATE_ORDERS else None)


def _parsed(table: Sheet, columns: list[int], cells: Sequence[str], keys: LogKeys) -> Times:
    order = _date_order(table.headings[columns[0]], keys.date_order)
    blamed = columns[0] if len(columns) == 1 else None
    times = parse_times(cells, lambda row, cause: table.error(row, blamed, cause), order)
    # Graphtec loggers keep the fraction of a second in the next column.
    after = max(columns) + 1
    if after < len(table.headings) and (size := _FRACTIONS.get(words(table.headings[after]))):
        fractions = size * table.numbers(after)
        if fractions.max() < 1:
            return replace(times, seconds=times.seconds + fractions, columns=[*columns, after])
    return replace(times, columns=columns)


def _from_date_and_clock(table: Sheet, date: int, clock: int, keys: LogKeys) -> Times:
    hours = table.columns[clock]
    if "" in hours:
        raise table.error(hours.index(""), clock, "has no value")
    days = (day.removesuffix(" 00:00:00") for day in table.columns[date])
    return _parsed(table, [date, clock], [f"{day} {hour}" for day, hour in zip(days, hours, strict=True)], keys)


def _from_column(table: Sheet, column: int, keys: LogKeys) -> Times:
    heading = table.headings[column]
    cells = table.columns[column]
    if re.fullmatch(r"\d{1,7}:\d\d(?:[.,]\d+)?", cells[0]) and not re.search(r"(?i)h:m", heading):
        cause = f"'{cells[0]}' could be hours and minutes, or minutes and seconds. Write h:mm:ss"
        raise table.error(0, column, f"{cause}, or put (h:mm) in the heading")
    if is_moment(cells[0]) or re.search(r"\d:\d|\d([-/.])\w+\1\d\d(?!\d\b)", cells[0]):
        return _parsed(table, [column], cells, keys)
    if not keys.time_unit and _is_compact(table, column):
        spaced = [f"{cell[:8]} {cell[8:].ljust(4, '0')}" for cell in cells]
        return _parsed(table, [column], spaced, keys)
    unit = stated_unit(table, column, TIME, keys.time_unit) or _implied_unit(table, column)
    try:
        seconds = table.quantities(column, TIME, unit)
    except InputError as error:
        hint = ", or with the 'time_unit' option" if "has no unit" in str(error) else ""
        raise InputError(f"{error}{hint}") from None
    table.require(np.abs(seconds) <= 1e12, column, "the time is over 30,000 years. Check its unit")
    return Times(None, seconds, how=f"in {unit}" if unit else "", columns=[column])


def _implied_unit(table: Sheet, column: int) -> str | None:
    """That of Unix time, or of a spreadsheet's serial dates."""
    said = set(words(table.headings[column]))
    if not re.fullmatch(r"[\d.,]+", middle := table.columns[column][len(table) // 2]):
        return None
    number = table.number(middle, small=True)
    recent = 1e9 < number < 1.9e9 or 1e12 < number < 1.9e12  # As Unix time, 2001 to 2030.
    could_be_yymmddhh = all(_COMPACT.fullmatch(f"20{cell}") for cell in table.columns[column][:500])
    if said & {"unix", "epoch"} or (said & {"timestamp", "time", "ts"} and recent and not could_be_yymmddhh):
        return "ms" if number > 1e11 else "s"
    return "d" if said & _DATES and 25_000 < number < 75_000 else None


def _is_calendar(table: Sheet, parts: Mapping[str, int]) -> bool:
    if not ({"month", "day"} <= set(parts) or "day of year" in parts):
        return False
    return "hour" not in parts or bool(table.numbers(parts["hour"]).max() <= 24)  # Else they count through the year.


def _within(table: Sheet, column: int, low: int, high: int) -> Array:
    values = table.numbers(column)
    table.require((values >= low) & (values <= high), column, f"must be from {low} to {high}")
    return values


def _time_of_day(table: Sheet, parts: Mapping[str, int]) -> Array:
    if "hhmm" in parts and "hour" not in parts:
        hours, minutes = np.divmod(_within(table, parts["hhmm"], 0, 2400), 100)
        if (minutes >= 60).any() or (len(table) > 24 and not hours.any()):
            raise table.error(int(minutes.argmax()), parts["hhmm"], "is not a time of day such as 1345")
        return 3600 * hours + 60 * minutes
    seconds = np.zeros(len(table))
    for part, size, highest in (("hour", 3600, 24), ("minute", 60, 60), ("second", 1, 60)):
        if part in parts:
            seconds += size * _within(table, parts[part], 0, highest)
    return seconds


def _from_parts(table: Sheet, parts: dict[str, int], clocks: list[int], keys: LogKeys) -> Times:
    """Year, month, day, hour and minute in columns of their own. The year may be missing, as in PVWatts."""
    if "month" in parts and "day" in parts:
        parts.pop("day of year", None)
        month = _within(table, parts["month"], 1, 12).astype(int)
        day = _within(table, parts["day"], 1, 31)
    else:
        month = np.ones(len(table), dtype=int)
        day = _within(table, parts["day of year"], 0, 367)
    if "year" in parts:
        year = _within(table, parts["year"], 0, 9999).astype(int)
        year = np.where(year < 100, 2000 + year, year)
    else:
        leap = ((month == 2) & (day == 29)).any() or day.max() > 365
        new_year = (np.diff(month) == -11) | (np.diff(day) < -300)
        year = (2000 if leap else 2001) + np.append(0, np.cumsum(new_year))
    first_of_month = (12 * (year - 1970) + month - 1).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    days = _ORDINAL_OF_1970 + first_of_month + day - 1
    seconds = _parsed(table, clocks, table.columns[clocks[0]], keys).seconds if clocks else _time_of_day(table, parts)
    return Times(days, seconds, columns=sorted([*parts.values(), *clocks]))
