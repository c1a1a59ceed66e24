"""What the headings of a lab's table mean."""

import re
from collections.abc import Sequence

from ..inputs import InputError, units
from ..inputs.sheet import heading_multiple, heading_unit, warn_if_overruled, words

_USE_UNITS = {
    "kilocycles": "kilocycles kcycles kcyc",
    "megacycles": "megacycles mcycles",
    "kilohours": "kilohours khours khrs khr",
    "cycles": "cycle cycles cyc zyklen",
    "months": "month months",
    "miles": "miles mileage",
    "km": "km kilometers kilometres",
    "revolutions": "revolutions revs",
    "operations": "operations actuations",
    "pulses": "pulses",
    "drops": "drops",
}
"""Units of life that are not converted to a time, each with its spellings."""
_USE_UNIT_OF = {word: unit for unit, spellings in _USE_UNITS.items() for word in spellings.split()}
_WITHOUT_FACTOR = {"", *_USE_UNITS, *units.TIME.factors} - {"kilocycles", "megacycles", "kilohours"}
_FILLER = {"of", "the", "in", "at", "test", "%", "percent", "thousands", "millions"}
_ROLES = {
    "start": "start, from, begin, lower, left, last good, last inspected, last pass, interval start, start time, "
    "last inspection, last inspection time, previous inspection, lower bound, lower limit, time l, l, starttime",
    "end": "end, to, upper, right, first failed, first bad, first fail, interval end, end time, upper bound, "
    "upper limit, time u, u, r, endtime",
    "time": "time, times, life, lives, lifetime, lifetimes, age, t, ttf, nf, time to failure, time to fail, "
    "to failure, to fail, failure time, failure times, fail time, time failed, time to f or s, survival time, "
    "read point, readpoint, readout, read out, inspection, inspection time, duration, elapsed, elapsed time, "
    "state end time, time to event, distance, operating, operating time, run time, runtime, lebensdauer",
    "status": "status, state, result, outcome, f s, s f, f or s, state f or s, status f s, pass fail, censor, "
    "censoring, cens, censor code, censoring indicator, censoring type, event type, failure or suspension",
    "failed": "failed, fail, failure, event, e, dead, death, died, observed, is failed",
    "censored": "censored, suspended, survived, right censored, is censored, runout",
    "count": "count, counts, n, number, quantity, qty, freq, frequency, parts, units, devices, number state, "
    "number group, number units, number parts, number devices, anzahl",
    "failures": "failures, fails, number failures, number failed, no failures, qty failed, failure count",
    "new": "new failures, new fails, newly failed, new failed",
    "cumulative": "cumulative, cumulative failures, cumulative failure, cumulative failed, cumulative fails, "
    "cum failures, cum failed, cum fails, total failures, total failed, wear out rate",
    "removed": "removed, withdrawn, pulled, suspensions",
    "parts": "sample size, samples, tested, parts tested, total, total parts, ss, inspected, number inspected",
    "group": "group, grp, leg, lot, batch, condition, subset, subset id, subset id 1, pcb type, board, variant, "
    "population, split",
    "mode": "mode, failure mode, cause, failure cause, mechanism",
    "label": "id, serial, serial number, serial no, sn, s n, dut, sample, sample id, unit id, part id, device id, "
    "unit, device, specimen, item, part, index, no, row, rownames, obs, order, rank, median rank",
    "remark": "note, notes, comment, comments, remark, remarks, date, operator",
}
_ROLE_OF = {tuple(name.split()): role for role, names in _ROLES.items() for name in names.split(", ")}
_STRESSES = {"temp", "temperature", "celsius", "kelvin", "tj", "voltage", "volts", "volt", "kv", "vgs", "vds", "bias"}
_STRESSES |= {"rh", "humidity", "stress", "load", "current", "pressure", "strain"}


def life_unit(text: str) -> str:
    """The unit of life that a heading or a cell names, in one spelling, or "" where it names none."""
    unit = next((_USE_UNIT_OF[word] for word in words(text) if word in _USE_UNIT_OF), "")
    without_status = re.sub(r"(?i)\b(f( or |/)s|s( or |/)f)\b", "", text)  # Its S is no second.
    if not unit and "f" not in words(without_status) and (time := heading_unit(without_status, units.TIME)):
        unit = next(name for name, factor in units.TIME.factors.items() if factor == units.TIME.factors[time])
    leading = re.fullmatch(r"(10+|1[,.]000) \w+", text)  # As this function spells a factor.
    return f"{leading[1] if leading else heading_multiple(text)} {unit}".strip() if unit else ""


def unit_under(source: str, headings: Sequence[str], unit: str, stated: bool) -> str:
    """The `unit` that was found for some columns, with the factor of a heading that names no unit: "life (x1000)"."""
    unitless = [heading for heading in headings if not life_unit(heading)]
    factors = sorted({heading_multiple(heading) for heading in unitless} - {""})
    if factors and len(every := sorted({heading_multiple(heading) or "1" for heading in headings})) > 1:
        raise InputError(f"{source}: the headings hold the factors {' and '.join(every)}. Give all lives in one unit")
    if factors and unit in _WITHOUT_FACTOR:
        return f"{factors[0]} {unit or 'units'}"
    for heading in unitless if stated else ():
        warn_if_overruled(source, heading, unit, has_unit=False)
    return unit


def role(heading: str) -> str | None:
    """What a column holds, or None where its heading does not say."""
    if heading.strip() == "#":
        return "label"
    for text in (heading, re.sub(r"[(\[].*", "", heading)):
        said = tuple(word for word in words(text) if word not in _FILLER)
        bare = tuple(word for word in said if word not in _USE_UNIT_OF and word not in units.TIME.factors)
        if bare != said and bare in ((), ("failure",), ("number",), ("count",), ("total",), ("n",), ("no",)):
            return "time"
        if found := _ROLE_OF.get(said) or _ROLE_OF.get(bare):
            return found
    said = words(heading)
    is_stress = _STRESSES.intersection(said) and not any(map(str.isdecimal, said)) and not hints_at_life(heading)
    return "stress" if is_stress else None


def hints_at_life(heading: str) -> bool:
    """Whether a heading speaks of time or cycles, as "Hours at temperature" does."""
    return any(word == "time" or (len(word) > 2 and life_unit(word) and word != "min") for word in words(heading))


def names_resistance(heading: str) -> bool:
    """Whether a heading is plainly that of an on-resistance."""
    return bool({"rds", "rdson", "ron", "resistance", "ohm", "mohm", "ω", "mω"}.intersection(words(heading)))


def read_point(heading: str) -> tuple[str, str] | None:
    """The number and the unit of a heading such as "400 cycles"."""
    try:
        number, unit = units.split_quantity(heading)
    except InputError:
        return None
    return (number, life_unit(unit)) if not unit or (life_unit(unit) and len(words(unit)) == 1) else None


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row heads life data in one of its forms."""
    roles = {role(cell) for cell in cells}
    points = [point for cell in cells if (point := read_point(cell))]
    if points:
        return len(points) > 1 and (all(unit for _, unit in points) or role(cells[0]) == "group" or not cells[0])
    return "time" in roles or {"start", "end"} <= roles or (len(cells) > 1 and "failures" in roles)
