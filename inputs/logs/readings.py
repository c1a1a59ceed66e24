"""A column of temperatures in degrees C, with NaN where the logger had no reading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError, blamed_on
from ..notices import Code, Level, warn
from ..sheet import UNIT_OVERRULED, Sheet, heading_multiple, heading_unit, warn_if_overruled, words
from ..table_keys import LogKeys
from ..units import TEMPERATURE, Dimension, unit_conversion
from .columns import unit_column
from .layouts import ISD_DOUBTED, PUBLISHERS

PLAUSIBLE = (-200.0, 300.0)
"""Degrees C. Outside it lie loggers' error codes, such as -999."""
HOTTEST_AIR = 60.0
"""Degrees C, a little above the world record."""

_ERROR_CODE = re.compile(
    r"[-+−]?(?:9{3,}(?:[.,]\d*)?|9900(?:[.,]0*)?|[67]999(?:[.,]0*)?|888[.,]8+|8{4,}"  # Weather files, Campbell, HOBO.
    r"|327[.,]?6[.,]?[78]0*|655[.,]?3[.,]?50*"  # The ends of a 16-bit number.
    r"|[\d.,]+[eE]\+?(?:0?9|[1-9]\d))"  # An overload, such as SCPI's 9.9E+37.
)
_NOAA_TENTHS = "0.1 C"
_ISD_VALUE = re.compile(r"([-+]\d{4}),(\w)")
_TENTHS = re.compile(r"(?i)\b0[.,]1 ?(?=°|deg|[CFK]\b)|\btenths?( of)?( an?)?\b|\b1/10\b")
_ZONE = re.compile(r"(?i) ?[(\[](?:(?:utc|gmt)[-+:\d]*|local)[)\]]")
_WORDS_OF_A_SCALE = ("deg", "grad", "cel", "centi", "fahr", "kelvin", "temp")
_UNIT_BY_HEADING = {"tmpf": "F", "tmpc": "C", "tt tu": "C", "hourlydrybulbtempc": "C"}
_REMEDY = "Name the unit in the heading, as in 'temperature (F)', or with the 'temperature_unit' option"
_BOOKED_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")

UNIT_ASSUMED = Code("unit-assumed", Level.CAUTION, "'{column}' has no unit and was read as degrees C. " + _REMEDY)
SIGN_ASSUMED = Code("sign-assumed", Level.CAUTION, "numbers such as '{cell}' under '{column}' were read as negative")


@dataclass(frozen=True, eq=False)
class Readings:
    """One column's temperatures."""

    celsius: Array
    written: Array
    """The numbers as the file has them, by which an error code is known."""
    unit: str
    """For the line that says what was read."""


def stated_unit(table: Sheet, column: int, dimension: Dimension, stated: str | None) -> str | None:
    """The column's unit, from its heading or the user's option, which must agree."""
    heading = _ZONE.sub("", table.headings[column])
    unit = stated
    if dimension is TEMPERATURE:  # Only these may be in tenths, which `read_temperatures` applies.
        heading, unit = _TENTHS.sub("", heading), _TENTHS.sub("", stated or "").strip() or None
    own, multiple = heading_unit(heading, dimension), heading_multiple(heading)
    if multiple and dimension is not TEMPERATURE:
        own = None  # "s x1000" may be ms.
    with blamed_on(table.source):
        if multiple and not unit:
            remedy = "Take it out, or give the true unit of a time or a temperature with its '..._unit' option"
            raise InputError(f"the heading '{heading}' seems to hold a factor of {multiple}. {remedy}")
        if unit and unit_conversion(unit, dimension) != unit_conversion(own or unit, dimension):
            raise InputError(f"the column '{heading}' is not in '{unit}', as the option says")
        if not own and not unit and (bracket := re.search(r"[(\[]([^)\]]{1,6})[)\]]", heading)):
            raise InputError(f"column '{heading}': '{bracket[1]}' is not a unit of {dimension.name}")
    in_tenths = _TENTHS.search(stated or "")
    if in_tenths and own and not multiple and heading == table.headings[column]:
        warn(UNIT_OVERRULED(column=heading, unit=stated, said=own).about(table.source))
    elif stated and not (in_tenths and multiple == "10"):
        warn_if_overruled(table.source, heading, stated, has_unit=bool(own))
    return own or unit


def without_non_readings(table: Sheet, column: int, also: Sequence[str] = ()) -> Sheet:
    """With an empty cell for each word, such as "unavailable" or "BURNOUT", and each error code, such as -9999."""
    cells = table.columns[column]
    listed = {_plain(code) for code in also}
    flagged = table.layout == "NOAA LCD"
    distinct = set(cells) - {""}
    changes = {
        cell: ""
        for cell in distinct
        if not re.match(r"\W{0,5}\d", cell)
        or _ERROR_CODE.fullmatch(cell.replace(" ", ""))
        or (listed and _plain(cell) in listed)
        or (flagged and cell.endswith("s"))
    }
    # Spreadsheets can show -9.0 as (9.0) or 9.0-. Beside real minus signs, such marks would mean something else.
    booked = {cell: f"-{number[1] or number[2]}" for cell in distinct if (number := _BOOKED_NEGATIVE.fullmatch(cell))}
    if booked and not any(cell[0] in "-−" for cell in distinct - set(changes)):
        warn(SIGN_ASSUMED(cell=min(booked), column=table.headings[column]).about(table.source))
        changes = booked | changes
    return table.with_column(column, [changes.get(cell, cell) for cell in cells]) if changes else table


def _plain(cell: str) -> float | str:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return cell.casefold()


def read_temperatures(table: Sheet, column: int, keys: LogKeys) -> Readings:
    """The column in its own, its publisher's or the stated unit. With none of these it is in C, with a warning."""
    heading = table.headings[column]
    tenths = bool(_TENTHS.search(f"{heading} {keys.temperature_unit or ''}"))
    unit = stated_unit(table, column, TEMPERATURE, keys.temperature_unit)
    if not keys.decimal and any(_ISD_VALUE.fullmatch(cell) for cell in table.columns[column][:100]):
        table = _without_isd_flags(table, column)
        unit = "C"
        tenths = True
    table = without_non_readings(table, column, keys.no_reading or ())
    written, own_units = table.with_units(column, blanks=True, small=True)
    if np.isnan(written).all():
        raise InputError(f"{table.source}: the column {table.listed([column])} holds no temperature")
    if unit and keys.temperature_unit:
        _refuse_other_units(table, column, written, unit)
    elif not unit and not own_units:
        unit = _implied_unit(table, column, written)
        if unit == _NOAA_TENTHS:
            unit, tenths = "C", True
    assumed = not unit and not own_units
    if own_units:
        celsius = table.quantities(column, TEMPERATURE, unit, blanks=True, small=True)
    else:
        factor, offset = unit_conversion(unit or "C", TEMPERATURE)
        celsius = (written / 10 if tenths else written) * factor + offset

    low = PLAUSIBLE[0]
    high = 200.0 if assumed else PLAUSIBLE[1]
    if (wrong := (celsius < low) | (celsius > high)).any():
        row = int(wrong.argmax())
        remedy = "If it is an error code, list it in the 'no_reading' option"
        cause = f"{celsius[row]:g} C is outside the plausible range, {low:g} to {high:g} C"
        raise table.error(row, column, f"{cause}. {f'{_REMEDY}. ' if assumed else ''}{remedy}")
    if assumed:
        warn(UNIT_ASSUMED(column=heading).about(table.source))
    name = "C (assumed)" if assumed else "each cell's unit" if own_units else str(unit)
    return Readings(celsius, written, f"tenths of {name}" if tenths and not own_units else name)


def _without_isd_flags(table: Sheet, column: int) -> Sheet:
    """NOAA writes 12.0 C of quality 1 as "+0120,1"."""
    if words(table.headings[column])[:1] not in (("tmp",), ("dew",)):
        raise InputError(
            f"{table.source}: column {table.listed([column])} could hold decimal commas, or NOAA's tenths of a degree "
            "with a quality flag. Set the 'decimal' option to ',' for the first, or head it 'TMP' for the second"
        )
    values = (_ISD_VALUE.fullmatch(cell) for cell in table.columns[column])
    return table.with_column(column, [value[1] if value and value[2] not in ISD_DOUBTED else "" for value in values])


def _units_beside(table: Sheet, written: Array) -> set[str]:
    """What a column of units holds on the rows that have a reading."""
    if (beside := unit_column(table)) is None:
        return set()
    return {cell for cell, value in zip(table.columns[beside], written, strict=True) if value == value} - {""}


def _scale_in(cell: str) -> str | None:
    """The unit of temperature that a cell is. A column "unit" may also name a device, such as "Rack F"."""
    others = [word for word in words(cell) if len(word) > 2 and not word.startswith(_WORDS_OF_A_SCALE)]
    return None if others else heading_unit(cell, TEMPERATURE)


def _refuse_other_units(table: Sheet, column: int, written: Array, stated: str) -> None:
    """The user's option must also agree with a column of units, and with a heading such as "tmpf"."""
    by_name = _UNIT_BY_HEADING.get(" ".join(words(table.headings[column])), "")
    for text in (by_name, *sorted(_units_beside(table, written))):
        own = _scale_in(text) or stated
        if unit_conversion(own, TEMPERATURE) != unit_conversion(stated, TEMPERATURE):
            cause = f"the file gives {table.listed([column])} in '{own}', and not in '{stated}' as the option says"
            raise InputError(f"{table.source}: {cause}")


def _implied_unit(table: Sheet, column: int, written: Array) -> str | None:
    """The unit that the rest of the file gives."""
    said = " ".join(words(table.headings[column]))
    if (beside := unit_column(table)) is not None:
        found = _units_beside(table, written)
        if len(found) > 1:
            cause = f"the column {table.listed([beside])} holds {table.values(beside)}"
            raise InputError(f"{table.source}: {cause}. Choose one with the 'where' option")
        if found and (unit := _scale_in(found.pop())):
            return unit
    if unit := _UNIT_BY_HEADING.get(said) or (PUBLISHERS[table.layout].unit if table.layout in PUBLISHERS else None):
        return unit
    if said == "t 2 m" and np.nanmax(written) <= HOTTEST_AIR:
        return "C"
    return _noaa_unit(table, column) if table.layout in ("NOAA LCD", "NOAA GHCN daily") else None


def _noaa_unit(table: Sheet, column: int) -> str:
    """NOAA gives the same headings to whole degrees F, to degrees C with a decimal, and to tenths of a degree C."""

    def numbers(*headings: str) -> Array:
        columns = [at for at, heading in enumerate(table.headings) if heading.upper() in headings]
        found = [without_non_readings(table, at).with_units(at, blanks=True, small=True)[0] for at in columns]
        values = np.concatenate([[], *found])
        return values[~np.isnan(values)]

    daily = table.layout == "NOAA GHCN daily"
    values = numbers(table.headings[column].upper(), "TMIN", "TMAX")
    if (values % 1).any():
        return "C" if values.max() <= HOTTEST_AIR else "F"
    if daily and values.max() > 32 + 1.8 * HOTTEST_AIR:
        return _NOAA_TENTHS
    # Rain in inches has decimals; beside tenths of a degree it is in whole tenths of a millimetre.
    if daily and (numbers("PRCP") % 1).any() and len(values) >= 20:
        return "F"
    # The first version of LCD, which numbers its stations, is in whole degrees F.
    numbered = re.fullmatch(r"\d{11}|WBAN:\d+", table.columns[0][0])
    whole = len(values) >= 20 and not any("." in cell for cell in table.columns[column])
    if not daily and (values.max() > HOTTEST_AIR or (numbered and whole)):
        return "F"
    choices = "'F' (its standard units), 'C' or '0.1 C'" if daily else "'F' or 'C'"
    raise InputError(
        f"{table.source}: NOAA gives {table.listed([column])} in several units, and the numbers do not show which. "
        f"Set the 'temperature_unit' option to {choices}"
    )
