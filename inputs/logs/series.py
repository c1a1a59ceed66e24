"""Notices a table that holds several sensors or sites, which read as one series would make cycles of their gaps."""

from collections.abc import Collection

import numpy as np

from ..arrays import Array, Index
from ..errors import InputError
from ..sheet import Sheet, words

_NAMES = {"sensor", "entity", "site", "station", "channel", "probe", "device", "location", "node", "logger", "dut"}
_NAMES |= {"serial", "city", "room", "element", "parameter", "variable", "measurement", "field", "topic", "mote"}
_QUALIFIERS = {"id", "name", "no", "number", "nr", "code", "key", "sn", "label"}
_STATES = {"state", "status", "mode", "phase", "step", "segment", "power", "heater", "on", "current", "load", "cycle"}
MAX_SERIES = 200
_WINDOW = 400


def refuse_named_series(table: Sheet) -> None:
    """Asks for a choice where a column that is headed as a sensor or a site holds several."""
    for column, heading in enumerate(table.headings):
        said = set(words(heading))
        if column in table.chosen or not said & _NAMES or not said <= _NAMES | _QUALIFIERS:
            continue
        names = set(table.columns[column]) - {""}
        # A column headed "sensor" may just as well hold its readings.
        if 1 < len(names) < len(table) and (said & _QUALIFIERS or not _are_readings(names)):
            raise _question(table, column)


def _are_readings(cells: Collection[str]) -> bool:
    digits = [cell.lstrip("-+").replace(",", "").replace(".", "") for cell in cells]
    return any(map(str.isdecimal, digits)) and (len(cells) > 8 or not all(map(str.isdecimal, cells)))


def refuse_hidden_series(table: Sheet, used: Collection[int], rows: Index, time: Array, heat: Array) -> None:
    """Asks for a choice where splitting `rows` by some column mends a broken clock, or smooths a zigzag."""
    disordered = np.count_nonzero(np.diff(time) <= 0)
    if not disordered and len(rows) > _WINDOW:
        # A zigzag shows in the stretch that moves most, and a long log need not be split by every column.
        travelled = np.append(0, np.cumsum(np.abs(np.diff(heat))))
        start = int((travelled[_WINDOW:] - travelled[:-_WINDOW]).argmax())
        rows = rows[start : start + _WINDOW]
        time = time[start : start + _WINDOW]
        heat = heat[start : start + _WINDOW]
    travel = np.abs(np.diff(heat)).sum()
    listed = rows.tolist()
    for column, cells in enumerate(table.columns):
        if column in used or column in table.chosen or _STATES.intersection(words(table.headings[column])):
            continue
        if len(set(cells[:2000])) > MAX_SERIES:
            continue
        names = {cells[row] for row in listed}
        if not 1 < len(names) <= min(MAX_SERIES, len(rows) / 2):
            continue
        number_of = {name: number for number, name in enumerate(names)}
        series = np.array([number_of[cells[row]] for row in listed])
        order = np.argsort(series, kind="stable")
        inside = np.diff(series[order]) == 0
        sizes = np.bincount(series)
        if np.sort(sizes)[-2:].min() < max(2, 0.2 * len(rows) / len(names)):
            continue
        mends_clock = disordered >= len(names) - 1 and (np.diff(time[order])[inside] > 0).all()
        alternates = len(rows) >= 20 and np.count_nonzero(np.diff(series)) > 0.3 * len(rows)
        smooths = alternates and np.abs(np.diff(heat[order]))[inside].sum() < travel / 3
        if (mends_clock and not _are_readings(names)) or (smooths and len(names) <= len(rows) / 10):
            raise _question(table, column)


def _question(table: Sheet, column: int) -> InputError:
    heading = table.headings[column][:40]
    first = next(cell for cell in table.columns[column] if cell)[:60]
    return InputError(
        f"{table.source}: the column '{heading}' names several series: {table.values(column)}. Choose one with the "
        f"""'where' option, as in where = {{ "{heading}" = "{first}" }}, or with "*" if they really are one"""
    )
