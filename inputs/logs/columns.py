"""Which column of a log holds the temperature."""

import re
from collections.abc import Collection, Sequence

from ..errors import InputError
from ..sheet import THERMOCOUPLE, Sheet, heading_unit, words
from ..units import TEMPERATURE
from .layouts import PUBLISHERS

_NAMES = {"temperature", "temperatur", "temperatura", "temp", "tj", "tc", "ta", "tamb", "ambient", "junction"}
_NAMES |= {"tair", "tdry", "tmp", "tmpc", "tmpf", "drybulb", "lufttemperatur", "温度", "気温", "气温"}
_NAMES |= {"hourlydrybulbtempc"}
_PHRASES = ("dry bulb", "air t", "t air", "t 2 m", "tt tu")
_DERIVED = {"dew", "dewpoint", "wetbulb", "apparent", "feels", "chill", "windchill", "rise", "delta", "rate", "std"}
_DERIVED_PHRASES = ("wet bulb", "heat index")
_OTHER_QUANTITIES = {"humidity", "rh", "pressure", "%", "step", "interval", "range", "unit", "units", "alarm", "flag"}
_OTHER_QUANTITIES |= {"code", "source", "uncert", "attributes", "quality", "type", "id"}
_SET_POINTS = {"setpoint", "set", "sp", "sv", "target", "soll", "sollwert", "solltemperatur", "demand", "programmed"}
_LOWS = {"tmin", "min", "minimum", "low"}
_HIGHS = {"tmax", "max", "maximum", "high"}
_REMEDY = "Pick one with the 'temperature_column' option"


def names_temperature(heading: str) -> bool:
    """Whether a heading is that of a temperature that a part could have."""
    said = words(THERMOCOUPLE.sub(" ", heading))
    unit = heading_unit(heading, TEMPERATURE)

    def has(phrases: Sequence[str]) -> bool:
        return any(f" {phrase} " in f" {' '.join(said)} " for phrase in phrases)

    if not said or _DERIVED.intersection(said) or has(_DERIVED_PHRASES):
        return False
    # "Temperature source" is a flag, but "Source temperature" and "Drain source (C)" are readings.
    if not unit and said[-1] not in _NAMES and _OTHER_QUANTITIES.intersection(said):
        return False
    if _NAMES.intersection(said) or said[0] in ("tmin", "tmax") or has(_PHRASES):
        return True
    symbol = unit and len(said) <= 2 and said[0] in ("t", unit.casefold())
    return bool(symbol or (unit and re.search(r"(?i)[°º℃℉]|deg|[(\[]\W?.?[CFK][)\]]", heading)))


def is_set_point(heading: str) -> bool:
    """Whether a column holds what a chamber was asked for, and not what it did."""
    return bool(_SET_POINTS.intersection(words(heading)))


def has_numbers(cells: Sequence[str]) -> bool:
    """Whether a column holds any number. An unconnected channel does not."""
    return any(re.match(r"\W{0,4}\d", cell) for cell in cells)


def temperature_columns(table: Sheet, asked: str | None, taken: Collection[int], daily: bool) -> list[int]:
    """The one column of temperatures or, in a log with a row a day, those of the day's minimum and maximum."""
    if asked:
        columns = table.joined_columns(asked)
        if len(columns) > (2 if daily else 1):
            raise InputError(f"{table.source}: only a minimum and a maximum, with a row for each day, can be joined")
        return columns
    if (known := PUBLISHERS.get(table.layout)) and known.temperatures:
        return [table.column(name) for name in known.temperatures]
    free = [at for at in range(len(table.headings)) if at not in taken]
    named = [at for at in free if names_temperature(table.headings[at])] or _unnamed(table, free)
    found = [at for at in named if has_numbers(table.columns[at])] or named
    if not found:
        raise InputError(
            f"{table.source}: no heading names a temperature. The columns are {table.listed()}. {_REMEDY}, "
            "and give its 'temperature_unit'"
        )
    if daily:
        lows = [at for at in found if _LOWS.intersection(words(table.headings[at]))]
        highs = [at for at in found if _HIGHS.intersection(words(table.headings[at]))]
        if len(lows) == len(highs) == 1 and lows != highs:
            return lows + highs
    column = table.only(found, "the temperature", _REMEDY)
    others = [at for at in free if at != column and has_numbers(table.columns[at])]
    if is_set_point(table.headings[column]) and others:
        raise InputError(
            f"{table.source}: {table.listed([column])} is a set point, and a part lags behind it. "
            f"The other columns are {table.listed(others)}. {_REMEDY}"
        )
    return [column]


def unit_column(table: Sheet) -> int | None:
    """A column that gives each row's unit, as iButtons and databases write it."""
    names = (("unit",), ("units",), ("unit", "of", "measurement"))
    return next((at for at, heading in enumerate(table.headings) if words(heading) in names), None)


def _unnamed(table: Sheet, free: list[int]) -> list[int]:
    """A bare "T", or a "value" beside a unit of temperature."""
    beside = unit_column(table)
    in_degrees = beside is not None and heading_unit(table.columns[beside][0], TEMPERATURE)
    return [at for at in free if words(table.headings[at]) in ([("t",), ("value",)] if in_degrees else [("t",)])]
