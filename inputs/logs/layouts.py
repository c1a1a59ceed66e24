"""Weather files that have no header, each as its publisher documents it. Only the time and air temperature are kept."""

import calendar
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..cells import Rows
from ..header import Head
from ..tables import FixedFormat

_HOURLY = ["year", "month", "day", "hour", "minute"]
_DAILY = ["station", "date", "TMIN (0.1 C)", "TMAX (0.1 C)"]
_TENTHS = "air temperature (0.1 C)"
ISD_DOUBTED = "2367"
"""NOAA's quality codes for a suspect or erroneous value."""


def _starts(pattern: str, row: int = 0) -> Callable[[Head], bool]:
    """Recognises a file by one of its first rows, with its cells joined by commas."""
    return lambda head: len(head) > row and bool(re.match(pattern, ",".join(head[row][1])))


def _is_epw(head: Head) -> bool:
    keywords = [cells[0].strip().upper() for _, cells in head[:30] if len(cells) > 1]
    return "LOCATION" in keywords and "DATA PERIODS" in keywords


def _epw(rows: Rows) -> Rows:
    """EnergyPlus weather: the dry bulb is the seventh field, and 99.9 is missing."""
    for _, cells in rows:
        if cells and cells[0].strip().upper() == "DATA PERIODS":
            break
    for number, cells in rows:
        dry_bulb = ["missing" if re.fullmatch(r"99[.,]90*", cell.strip()) else cell for cell in cells[6:7]]
        yield number, cells[:5] + dry_bulb


def _tmy2(rows: Rows) -> Rows:
    """NREL's TMY2: yymmddhh from position 2 and the dry bulb at 68 to 71. Positions here lack the leading space."""
    next(rows)
    for number, cells in rows:
        if line := "".join(cells[:1]):
            yield number, [f"19{line[:2]}", line[2:4], line[4:6], line[6:8], "0", line[66:70]]


def _isd(rows: Rows) -> Rows:
    """NOAA's full ISD: the date and time at positions 16 to 27, the air temperature at 88 to 92, its quality at 93."""
    for number, cells in rows:
        if line := "".join(cells[:1]):
            reading = "suspect" if line[92:93] in ISD_DOUBTED else line[87:92]
            yield number, [line[15:19], line[19:21], line[21:23], line[23:25], line[25:27], reading]


def _isd_lite(rows: Rows) -> Rows:
    for number, cells in rows:
        if cells:
            yield number, [*cells[:4], "0", *cells[4:5]]


def _by_day(readings: Rows) -> Rows:
    """One row a day, from rows of station, date, element, value and quality flag."""
    days: dict[tuple[str, str], tuple[int, dict[str, str]]] = {}
    for number, (station, date, element, value, flag) in readings:
        if element in ("TMIN", "TMAX"):
            _, extremes = days.setdefault((station, date), (number, {}))
            extremes[element] = "suspect" if flag.strip() else value
    for (station, date), (number, extremes) in sorted(days.items()):
        yield number, [station, date, extremes.get("TMIN", ""), extremes.get("TMAX", "")]


def _ghcn_csv(rows: Rows) -> Rows:
    """GHCN daily by station or by year: station, date, element, value, and three flags of which quality is second."""
    return _by_day((number, [*cells[:4], "".join(cells[5:6])]) for number, cells in rows if len(cells) >= 4)


def _ghcn_dly(rows: Rows) -> Rows:
    """GHCN's .dly: a line for each month and element, with eight characters for each day from position 22."""

    def readings() -> Rows:
        for number, cells in rows:
            line = "".join(cells[:1])
            if month := re.match(r".{11}([12]\d{3})(0[1-9]|1[0-2])TM", line):
                for day in range(calendar.monthrange(int(month[1]), int(month[2]))[1]):
                    entry = line[21 + 8 * day : 29 + 8 * day]
                    yield number, [line[:11], f"{line[11:17]}{day + 1:02}", line[17:21], entry[:5], entry[6:7]]

    return _by_day(readings())


LAYOUTS = (
    FixedFormat("EPW", [*_HOURLY, "dry bulb (C)"], _is_epw, _epw),
    FixedFormat("TMY2", [*_HOURLY, _TENTHS], _starts(r"\d\d010101\d{12}[A-I?]\d[^,]{110}", row=1), _tmy2),
    FixedFormat(
        "NOAA ISD", [*_HOURLY, _TENTHS], _starts(r"\d{4}\w{6}\d{17}\w[-+]\d{5}[-+]\d{6}[^,]{46}[-+]\d{4}"), _isd
    ),
    FixedFormat(
        "NOAA ISD-Lite",
        [*_HOURLY, _TENTHS],
        _starts(r"(19|20)\d\d,[01]\d,[0-3]\d,[0-2]\d(,-?\d+){2},(-9999|\d{4,5})(,-?\d+){5}$"),
        _isd_lite,
    ),
    FixedFormat(
        "NOAA GHCN daily", _DAILY, _starts(r"[A-Z]{2}[\w-]{9},\d{8},[A-Z][A-Z\d]{3},|ID,DATE,ELEMENT,"), _ghcn_csv
    ),
    FixedFormat(
        "NOAA GHCN daily", _DAILY, _starts(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d]{3}[- \d]{5}[^,]{200}"), _ghcn_dly
    ),
)


class Publisher(NamedTuple):
    """A weather format that has a header."""

    signature: set[str]
    """The headings, in lower case, by which it is known."""
    unit: str | None = None
    """Of its temperatures, where it names none."""
    temperatures: tuple[str, ...] = ()
    """The columns to read, where several would do."""


PUBLISHERS = {
    "TMY3": Publisher({"date (mm/dd/yyyy)", "dry-bulb (c)"}, "C"),
    "PVGIS": Publisher({"t2m", "time(utc)"}, "C"),
    "PVGIS series": Publisher({"t2m", "h_sun"}, "C"),
    "PVWatts": Publisher({"month", "ambient temperature (c)", "ac system output (w)"}, None, ("Ambient Temperature",)),
    "NSRDB": Publisher({"year", "minute", "temperature", "ghi"}, "C"),
    "NASA POWER": Publisher({"year", "mo", "dy"}),
    "NOAA ISD": Publisher({"date", "tmp", "report_type"}),
    "NOAA LCD": Publisher({"date", "hourlydrybulbtemperature"}, None, ("HourlyDryBulbTemperature",)),
    "NOAA GSOD": Publisher({"date", "frshtt"}, "F", ("MIN", "MAX")),
    "NOAA GHCN hourly": Publisher({"temperature", "temperature_quality_code"}, "C"),
    "NOAA GHCN daily": Publisher({"station", "date", "tmin", "tmax"}),
}


def publisher_of(headings: Sequence[str]) -> str:
    """The name of the weather format that has these headings, or ""."""
    present = {heading.casefold() for heading in headings}
    return next((name for name, known in PUBLISHERS.items() if known.signature <= present), "")
