"""Columns of dates and clock times as seconds. The order of day and month is settled for the whole column."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .errors import InputError
from .sheet import words

DATE_ORDERS = ("dmy", "mdy", "ymd")
Blame = Callable[[int, str], InputError]
"""Makes the error for a row's index and a cause."""

# English, German, French and Spanish.
_MONTHS = (
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_FILLER = re.compile(r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|t|at|on|of|de|[年月日]")
_CLOCK = re.compile(
    r"""(?=\d)(?:
        (?<!\d) (?!(?<=/)\d{4}) (?:^(?P<days>\d{1,5})[ ]?d(?:ays?)?,?[ ])? (?P<hour>\d{1,7}) (?P<mark>[:h])
        # After a date, a clock needs no colon: 20250602T1345, 02.06.2025 13.45, 2025-06-02_13-45.
        | (?:(?<=^\d{8}[T_ :]) | (?<=[-./]\d{4}[ ]) | (?<=^\d{4}-\d\d-\d\d[T_ ]) | (?<=[-./]\d\d[ ])(?=\d\d?\.\d\d))
          (?P<bare_hour>\d\d?) (?P<bare_mark>[-.]?)
    )
    (?P<minute>\d\d|\d(?=:\d)) (?:(?(mark)[:.]|(?P=bare_mark)) (?P<second>\d\d?(?:[.,]\d{1,12}|:\d{3})?))? (?![\d:])
    (?:[ \u202f\xa0]*(?P<half>[apfe])\.?[ ]?m\b\.?)?  # "fm" and "em" are Swedish.
    (?:[ ]*(?:
        (?:utc|gmt)? (?P<sign>[+-]) (?P<hours>\d\d?) :? (?P<minutes>\d\d)? (?:[ ]\([^)]{1,40}\))?
        | (?P<zone>[a-z]{1,5}(?=\W*$|[ ]\d{4}$) | (?:z|utc|gmt|[ce]et|[a-z]{1,2}[sd]t)\b)
    ))?""",
    re.I | re.X,
)
_WINTER_ZONE = {"edt": "est", "cdt": "cst", "mdt": "mst", "pdt": "pst", "cest": "cet", "mesz": "mez", "eest": "eet"}
DAY = 86400.0


@dataclass(frozen=True, eq=False)
class Times:
    """Each row's date and time, and where they came from."""

    days: Array | None
    """Each row's date as an ordinal, or None for times alone."""
    seconds: Array
    """From that date's midnight."""
    zoned: bool = False
    """Whether the rows state their time zone, so that no clock change can have moved them."""
    how: str = ""
    """The unit or the order of the dates, for the line that says what was read."""
    of_day: bool = False
    """Whether these are readings of a clock without a date, and so may pass midnight."""
    columns: Sequence[int] = ()

    @property
    def elapsed(self) -> Array:
        """Seconds from the first row."""
        total = self.seconds if self.days is None else self.seconds + DAY * (self.days - self.days[0])
        return total - total[0]


def date_and_clock(cell: str) -> tuple[str, str]:
    """A clock time, wherever in the cell it stands, and the rest as the date. Either may be empty."""
    if not (clock := _CLOCK.search(cell)):
        return cell, ""
    return f"{cell[: clock.start()]} {cell[clock.end() :]}".strip(" []"), clock[0]


def is_moment(cell: str) -> bool:
    """Whether a cell is a date, a clock time or both, and not a number or a name."""
    date, clock = date_and_clock(cell)
    return _is_date(date) and not cell.isdecimal() if date else bool(clock)


@lru_cache(maxsize=4096)
def _is_date(text: str) -> bool:
    return any(_day(text, order) for order in DATE_ORDERS)


def parse_times(cells: Sequence[str], blame: Blame, order: str | None = None) -> Times:
    """Cells that are dates with or without a time, or times alone.

    `order` is one of `DATE_ORDERS`. Without it, a column that gives different spans in two orders is read in the one
    that gives a steady clock, and refused if that does not settle it.
    """
    # A long log repeats few dates and few clock times, so each distinct one is parsed once.
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    date_at = np.empty(len(cells), dtype=np.int32)
    clock_at = np.empty(len(cells), dtype=np.int32)
    beginnings: dict[str, int] = {}
    cut = 0
    for row, cell in enumerate(cells):
        # Most cells are a known date and a known clock, which meet where they did in the row above.
        known_date, known_clock = beginnings.get(cell[:cut]), clocks.get(cell[cut:])
        if known_date is None or known_clock is None:
            date, clock = date_and_clock(cell)
            known_date, known_clock = dates.setdefault(date, len(dates)), clocks.setdefault(clock, len(clocks))
            if cell.endswith(clock):
                cut = len(cell) - len(clock)
                beginnings[cell[:cut]] = known_date
        date_at[row] = known_date
        clock_at[row] = known_clock

    def blaming(at: NDArray[np.int32]) -> Blame:
        def error(index: int, cause: str) -> InputError:
            row = int((at == index).argmax())
            return blame(row, f"'{cells[row][:40]}' {cause}")

        return error

    dated = any(dates)
    distinct_seconds, zoned = _clocks(list(clocks), dated, blaming(clock_at))
    seconds = distinct_seconds[clock_at]
    if not dated:
        return Times(None, seconds, zoned, of_day=bool(seconds.max() < DAY))
    readings = _readings(list(dates), order, blaming(date_at))
    if len(readings) == 1:
        return Times(next(iter(readings.values()))[date_at], seconds, zoned, f"dates as {order}" if order else "")
    by_row = {name: days[date_at] for name, days in readings.items()}
    if chosen := _steadiest(by_row, seconds) or _customary(next(iter(dates)), readings):
        return Times(by_row[chosen], seconds, zoned, f"dates as {chosen}")
    first, second, *_ = (days - days[0] for days in readings.values())
    choices = " or ".join(f"'{name}'" for name in readings)
    cause = f"is an ambiguous date. Set the 'date_order' option to {choices}"
    raise blaming(date_at)(int((first != second).argmax()), cause)


def _clocks(texts: list[str], dated: bool, blame: Blame) -> tuple[Array, bool]:
    seconds = np.zeros(len(texts))
    zones = set()
    for index, text in enumerate(texts):
        if not text and dated:
            continue  # Spreadsheets leave midnight out.
        # A clock without a colon is known only by the date before it.
        if not (clock := _CLOCK.fullmatch(text) or _CLOCK.fullmatch(f"20000101 {text}", 9)):
            raise blame(index, "is not a time such as 13:45:00")
        if re.fullmatch(r"\d\d:\d\d\.\d", text):
            raise blame(index, "has lost its hours, as in a spreadsheet's mm:ss.0. Save the times as h:mm:ss.0")
        hour = 24 * int(clock["days"] or 0) + int(clock["hour"] or clock["bare_hour"])
        minute = int(clock["minute"])
        second = float(re.sub("[,:]", ".", clock["second"] or "0"))
        if minute > 59 or second >= 61 or (clock["half"] and hour > 12) or (dated and 60 * hour + minute > 1440):
            raise blame(index, "is not a time of day")
        if clock["half"]:
            hour = hour % 12 + (12 if clock["half"] in "pPeE" else 0)
        zone, offset = _zone(clock)
        zones.add(zone)
        if len(zones) > 1:
            raise blame(index, "differs from earlier rows in its time zone. Give all rows an offset such as +01:00")
        seconds[index] = 3600 * hour + 60 * minute + second - offset
    return seconds, any(zones)


def _zone(clock: re.Match[str]) -> tuple[str, int]:
    """The zone that a time refers to, and the seconds by which it is ahead of that."""
    if clock["sign"]:
        return "utc", int(f"{clock['sign']}1") * (3600 * int(clock["hours"]) + 60 * int(clock["minutes"] or 0))
    zone = (clock["zone"] or "").casefold()
    if zone in ("z", "utc", "gmt", "bst"):
        return "utc", 3600 if zone == "bst" else 0
    return (_WINTER_ZONE[zone], 3600) if zone in _WINTER_ZONE else (zone, 0)


def _readings(texts: list[str], order: str | None, blame: Blame) -> dict[str, Array]:
    """The dates' ordinals in each order that all of them allow. Orders that give the same spans count as one."""
    readings: dict[str, list[int]] = {name: [] for name in ([order] if order else DATE_ORDERS)}
    for index, text in enumerate(texts):
        for name in list(readings):
            if (day := _day(text, name)) is not None:
                readings[name].append(day)
            elif len(readings) > 1:
                del readings[name]
            elif _is_date(text):
                raise blame(index, f"is not in the order '{order or name}' of the other dates")
            else:
                raise blame(index, "is not a date such as 2025-01-31")
    distinct: dict[str, Array] = {}
    for name, ordinals in readings.items():
        days = np.array(ordinals, dtype=float)
        if not any(np.array_equal(days - days[0], other - other[0]) for other in distinct.values()):
            distinct[name] = days
    return distinct


def _steadiest(readings: dict[str, Array], seconds: Array) -> str | None:
    """The one order that the evidence leaves, if it leaves one."""
    new_day = np.diff(next(iter(readings.values()))) != 0
    strides = {name: np.diff(days)[new_day] for name, days in readings.items()}
    ticks = np.diff(seconds)

    # A clock that ticks through the day goes on ticking through midnight.
    within = np.abs(ticks[~new_day & (ticks != 0)])
    if len(within) >= max(3, new_day.sum()):
        usual = np.median(within)
        steady = {name: np.mean(np.abs(DAY * days + ticks[new_day]) <= 3 * usual) for name, days in strides.items()}
        best, runner_up = sorted(steady, key=lambda name: -steady[name])[:2]
        if steady[best] > max(0.5, steady[runner_up]):
            return best

    # Nobody logs once a year, and a long column that runs one way in only one order is in that order.
    left = [name for name, days in strides.items() if np.median(np.abs(days)) < 360]
    if len(left) > 1 and new_day.sum() >= 12:
        left = [name for name in left if (strides[name] > 0).all() or (strides[name] < 0).all()]
    return left[0] if len(left) == 1 and np.median(np.abs(strides[left[0]])) <= 31 else None


def _customary(first: str, readings: dict[str, Array]) -> str | None:
    """With dots, or a month's name in the middle, the day comes first, unless another order makes the log shorter."""
    shortest = min(readings, key=lambda name: np.ptp(readings[name]))
    return "dmy" if shortest == "dmy" and re.match(r"\d+\. ?\d+\.|\d+\W*[^\W\d]{3}", first) else None


def _day(text: str, order: str) -> int | None:
    """The day's ordinal if the date can be read in that order. A date that shows its own order reads in any."""
    parts = [word for word in words(text) if not _FILLER.fullmatch(word)]
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdecimal():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    named = [at for at, part in enumerate(parts) if not part.isdecimal()]
    if len(parts) != 3 or len(named) > 1 or named == [2]:
        return None
    if named:
        name = parts[named[0]]
        months = [i for i, names in enumerate(_MONTHS, 1) if len(name) > 2 and f" {name}" in f" {names}"]
        if len(months) != 1:
            return None
        parts[named[0]] = str(months[0])
    if len(parts[0]) == 4:
        order = "ymd"
    elif named:
        order = "mdy" if named == [0] else "ymd" if order == "ymd" else "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    try:
        return datetime.date(century + int(year), int(month), int(day)).toordinal()
    except ValueError:
        return None
