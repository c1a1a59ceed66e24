"""Logs of temperature against time, as loggers, weather services and spreadsheets save them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Array, Flags, Index
from .dates import DAY, Times
from .errors import InputError
from .figures import figures
from .logs.clock import before_the_clock_was_set, is_newest_first, refuse_swapped_dates, steady, without_clock_changes
from .logs.columns import is_set_point, names_temperature, temperature_columns
from .logs.layouts import LAYOUTS, publisher_of
from .logs.readings import PLAUSIBLE, read_temperatures, stated_unit, without_non_readings
from .logs.series import refuse_hidden_series, refuse_named_series
from .logs.spikes import without_spikes
from .logs.steps import ask_if_steps, start_of_steps
from .logs.times import names_time
from .logs.untimed import timed_rows
from .notices import Code, Level, collecting, warn
from .sheet import Sheet, matching
from .table_keys import LogKeys
from .tables import read_table
from .text import MEGABYTE
from .units import YEAR, Dimension

__all__ = ["MAX_BYTES", "MAX_SAMPLES", "PLAUSIBLE", "History", "TemperatureLog", "read_log", "read_temperature_history"]

MAX_BYTES = 250 * MEGABYTE
MAX_SAMPLES = 6_000_000
"""Over eleven years at one sample a minute."""
HOURS_OF_EXTREMES = (6, 15)
"""When a day's minimum and maximum are taken to fall. Assumed: about sunrise, and mid-afternoon."""


NO_READING = Code(
    "no-reading",
    Level.CAUTION,
    "rows without a reading were left out: {count:,}. The first is row {row}, with '{cell}'",
)
NO_DAILY_CYCLE = Code(
    "no-daily-cycle",
    Level.SERIOUS,
    "with at most one sample a day it lacks the daily cycle, so the life comes out too long",
)
SET_POINT = Code("set-point", Level.CAUTION, "{column} is a set point, and a part lags behind it")


@dataclass(frozen=True, eq=False)
class TemperatureLog:
    """At least two samples, in order of time."""

    time: Array
    """Seconds from the first sample, strictly rising."""
    temperature: Array
    """Degrees C."""
    warnings: tuple[str, ...] = ()
    extra: Mapping[str, Array] = field(default_factory=dict)
    """The other columns that were asked for, each in its dimension's own unit."""
    description: str = ""
    """One line that says what was read: the columns, their units, the span and the rows left out."""
    peaks_known: bool = False
    """Whether the samples are each day's true minimum and maximum, so that none was missed between them."""
    dated: bool = False
    """Whether the file gives dates, and not only times."""
    rows: Index = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """Each sample's row in the file."""


History = TemperatureLog
"""The name under which it was released."""


def read_temperature_history(
    path: str | Path, *, extra: Mapping[str, Dimension] | None = None, **keys: Any
) -> TemperatureLog:
    """`read_log`, with the keys of `LogKeys` as arguments.

    For example, `read_temperature_history("log.csv", temperature_column="board", where={"site": "A"})`.
    """
    return read_log(path, LogKeys.given(path, **keys), extra)


def read_log(path: str | Path, keys: LogKeys, extra: Mapping[str, Dimension] | None = None) -> TemperatureLog:
    """The log in a CSV, xlsx or weather file. `keys` may be any table that inherits `LogKeys`.

    The keys are needed only where the file is ambiguous, and the error then names the one to set. `extra` names further
    columns to read. Rows that lack a reading are left out with a warning.
    """
    with collecting() as heard:
        log = _log(*timed_rows(_table(path, keys), keys), keys, extra or {})
    return replace(log, warnings=tuple(heard))


def _log(table: Sheet, times: Times, keys: LogKeys, extra: Mapping[str, Dimension]) -> TemperatureLog:
    refuse_named_series(table)
    time, repairs = steady(times, keys.clock)
    daily = bool(times.days is not None and len(table) > 1 and np.median(np.abs(np.diff(time))) >= DAY)
    columns = temperature_columns(table, keys.temperature_column, times.columns, daily)
    readings = [read_temperatures(table, column, keys) for column in columns]
    celsius = readings[0].celsius
    extra_columns = {name: table.column(name) for name in extra}
    others = {name: _quantities(table, extra_columns[name], dimension) for name, dimension in extra.items()}

    missing = np.isnan([*(each.celsius for each in readings), *others.values()]).any(axis=0)
    if missing.any():
        first = int(missing.argmax())
        cell = table.columns[columns[0]][first][:40]
        warn(NO_READING(count=missing.sum(), row=table.row_numbers[first], cell=cell).about(table.source))
    if keys.clock in (None, "auto"):
        ask_if_steps(table, times, celsius)
        if not keys.date_order:
            refuse_swapped_dates(table, times)
    used = [*times.columns, *columns, *extra_columns.values()]
    read = _in_order(table, times, time, ~missing, keys, used, celsius)
    distinct = kept = _each_time_once(table, times, read, time, celsius)
    for column, each in zip(columns, readings, strict=True):
        kept = without_spikes(table, column, each, kept, keys.spikes or "codes")
    left_out = {
        "without a reading": int(missing.sum()),
        "with the clock not set": int((~missing).sum()) - len(read),
        "with a repeated time": len(read) - len(distinct),
        "as spikes": len(distinct) - len(kept),
    }
    time = time[kept]
    if keys.clock == "durations" and (start := start_of_steps(table, times, celsius, missing)) is not None:
        time, kept = np.append(0.0, time), np.append(start, kept)
    if len(kept) < 2:
        raise InputError(f"{table.source}: a history needs at least two samples")

    kept_others = {name: values[kept] for name, values in others.items()}
    rows = np.asarray(table.row_numbers, dtype=np.intp)[kept]
    log = TemperatureLog(time - time[0], celsius[kept], extra=kept_others, dated=times.days is not None, rows=rows)
    if len(columns) == 2:
        log = _with_daily_extremes(log, readings[1].celsius[kept])
        repairs.append("each day's minimum at {}:00 and maximum at {}:00".format(*HOURS_OF_EXTREMES))
    elif daily and len(kept) > 20:
        warn(NO_DAILY_CYCLE().about(table.source))
    if is_set_point(table.headings[columns[0]]) and not keys.temperature_column:
        warn(SET_POINT(column=table.listed(columns)).about(table.source))

    how = ", ".join(filter(None, [times.how, *repairs]))
    clock = table.listed(times.columns) + (f" ({how})" if how else "") if times.columns else how
    sources = [f"time from {clock}", f"temperature from {table.listed(columns)} in {readings[0].unit}"]
    sources += [f"{dimension.name} from {table.listed([extra_columns[name]])}" for name, dimension in extra.items()]
    return replace(log, description=table.describe("; ".join(sources), _span(log), left_out))


def _in_order(
    table: Sheet, times: Times, time: Array, read: Flags, keys: LogKeys, used: list[int], celsius: Array
) -> Index:
    """The rows that were `read`, oldest first. The end of summer time is undone in `time` itself."""
    rows = np.arange(len(table))[:: -1 if is_newest_first(time) else 1]
    if keys.clock not in ("as-written", "durations"):
        rows = rows[~before_the_clock_was_set(table, time)[rows]]
    kept = rows[read[rows]]
    if not table.layout:
        refuse_hidden_series(table, used, kept, time[kept], celsius[kept])
    if keys.clock == "sorted":
        return kept[np.argsort(time[kept], kind="stable")]
    if times.days is not None and not (times.zoned or table.layout or keys.clock == "as-written"):
        time[rows] = without_clock_changes(table, rows, time[rows])
    return kept


def _table(path: str | Path, keys: LogKeys) -> Sheet:
    def is_header(cells: Sequence[str]) -> bool:
        times = matching(cells, keys.time_column) if keys.time_column else []
        times = times or [at for at, cell in enumerate(cells) if names_time(cell)]
        heats = matching(cells, keys.temperature_column) if keys.temperature_column else []
        heats = heats or [at for at, cell in enumerate(cells) if names_temperature(cell)]
        return bool(times and set(heats) - set(times))

    options = keys.table_options()
    table = read_table(path, is_header, None, layouts=LAYOUTS, max_bytes=MAX_BYTES, max_rows=MAX_SAMPLES, **options)
    for note in table.notes:
        warn(note)
    return replace(table, layout=table.layout or publisher_of(table.headings))


def _quantities(table: Sheet, column: int, dimension: Dimension) -> Array:
    unit = stated_unit(table, column, dimension, None) or dimension.unit
    return without_non_readings(table, column).quantities(column, dimension, unit, blanks=True)


def _each_time_once(table: Sheet, times: Times, rows: Index, time: Array, temperature: Array) -> Index:
    steps = np.diff(time[rows])
    wrong = steps < 0
    if not table.layout.startswith("NOAA"):  # A station files several kinds of report for one time.
        wrong |= (steps == 0) & (np.diff(temperature[rows]) != 0)
    if wrong.any():
        at = int(wrong.argmax())
        if steps[at] == 0:
            cause = "the time repeats with another temperature. Save the log with its seconds, or give the 'time_step'"
        else:
            cause = "the time goes back. If the rows are only out of order, set the 'clock' option to 'sorted'"
        cause += f". If a column tells several series apart, choose one with 'where'. The columns are {table.listed()}"
        raise table.error(int(rows[at + 1]), times.columns[0] if len(times.columns) == 1 else None, cause)
    return np.concatenate([rows[:1], rows[1:][steps > 0]])


def _with_daily_extremes(log: TemperatureLog, other: Array) -> TemperatureLog:
    """Two samples a day, from a log of one extreme and the values of the other."""
    offsets = 3600.0 * (np.array(HOURS_OF_EXTREMES) - HOURS_OF_EXTREMES[0])
    days = DAY * np.round(log.time / DAY)
    first = np.append(True, np.diff(days) > 0)
    return TemperatureLog(
        (days[first, None] + offsets).ravel(),
        np.sort(np.column_stack([log.temperature, other])[first], axis=1).ravel(),
        extra={name: np.repeat(values[first], 2) for name, values in log.extra.items()},
        peaks_known=True,
        dated=True,
        rows=np.repeat(log.rows[first], 2),
    )


def _span(log: TemperatureLog) -> str:
    sizes = {"years": YEAR, "days": DAY, "h": 3600.0, "min": 60.0}
    unit, size = next(((unit, size) for unit, size in sizes.items() if log.time[-1] >= 2 * size), ("s", 1.0))
    extent = f"{log.temperature.min():.4g} to {log.temperature.max():.4g} C"
    return f"{len(log.time):,} samples over {figures(log.time[-1] / size)} {unit}, {extent}"
