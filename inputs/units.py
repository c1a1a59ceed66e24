"""Numbers and quantities as people type them.

The units are a closed table, not a general algebra, because this trade's spellings clash with the general ones:
"mil" is a length, "oz" a copper thickness, "C" a temperature.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace

from .errors import InputError, suggest

KELVIN = 273.15
"""0 degrees C in kelvin."""
BOLTZMANN = 8.617333262e-5
"""eV/K (CODATA 2018)."""
YEAR = 365 * 86400.0
"""Seconds in the 8760-hour year of reliability work."""
OUNCE = 0.035
"""Nominal thickness in mm of copper foil of one ounce per square foot."""
_PSI = 6.894757293168e-3


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity. `factors` takes each unit to `unit`; a bare number is in `unit` unless it `needs_unit`."""

    name: str
    unit: str
    factors: dict[str, float]
    needs_unit: bool = False
    offsets: dict[str, float] = field(default_factory=dict)
    usual: tuple[str, ...] = ()
    """What a hint offers for a missing or unfinished unit: those that people most often mean, the likeliest first."""


def _prefixed(unit: str, prefixes: str, scale: float = 1.0) -> dict[str, float]:
    powers = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
    return {unit: scale} | {prefix + unit: scale * powers[prefix] for prefix in prefixes}


def _spelled(factor: float, spellings: str) -> dict[str, float]:
    return dict.fromkeys(spellings.split(), factor)


_TIMES = (
    _prefixed("s", "pnum")
    | _spelled(1.0, "sec secs second seconds")
    | _spelled(60.0, "min mins minute minutes")
    | _spelled(3600.0, "h hr hrs hour hours")
    | _spelled(86400.0, "d day days")
    | _spelled(7 * 86400.0, "week weeks")
    | _spelled(YEAR, "y yr yrs year years")
)
_DEGREES = _spelled(1.0, "K kelvin C celsius") | _spelled(5 / 9, "F fahrenheit")
_ZEROS = _spelled(-KELVIN, "K kelvin") | _spelled(-160 / 9, "F fahrenheit")
_STRESSES = _prefixed("Pa", "kMG", 1e-6) | {"N/mm2": 1, "psi": _PSI, "ksi": 1e3 * _PSI}
_AREAS = {"um2": 1e-6, "mm2": 1.0, "cm2": 1e2, "m2": 1e6, "in2": 645.16, "mil2": 6.4516e-4}


def _per(top: dict[str, float], bottom: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": x / y for a, x in top.items() for b, y in bottom.items()}


_LENGTHS = (
    _prefixed("m", "numc", 1e3)
    | _spelled(1e-3, "micron microns")
    | _spelled(0.0254, "mil mils thou")
    | _spelled(25.4, "in inch inches")
)
_EXPANSIONS = _per({"ppm": 1, "1": 1e6, "": 1e6, "um/m": 1}, _DEGREES) | {"ppm": 1}
_FREQUENCIES = _prefixed("Hz", "kMG") | _per({"1": 1, "": 1, "cycle": 1, "cycles": 1}, _TIMES)
_CURRENT_DENSITIES = _per(_prefixed("A", "mkM", 100.0), _AREAS)
_SPECIFIC_HEATS = _spelled(1, "J/kg/K J/kgK") | _spelled(1e3, "J/g/K kJ/kg/K")

LENGTH = Dimension("length", "mm", _LENGTHS | {"oz": OUNCE}, usual=("um", "mm", "mil", "m"))
COPPER_THICKNESS = replace(LENGTH, usual=("um", "oz"))
AREA = Dimension("area", "mm2", _AREAS)
TEMPERATURE = Dimension("temperature", "C", _DEGREES, offsets=_ZEROS, usual=("K", "C", "F"))
TEMPERATURE_DIFFERENCE = Dimension("temperature difference", "K", _DEGREES)
STRESS = Dimension("stress", "MPa", _STRESSES, usual=("GPa", "MPa", "Pa", "psi"))
CTE = Dimension("thermal expansion", "ppm/K", _EXPANSIONS, usual=("1/K", "ppm/K"))
TIME = Dimension("time", "s", _TIMES, needs_unit=True, usual=("min", "s", "h"))
HOURS = Dimension("time", "h", {unit: size / 3600 for unit, size in _TIMES.items()}, usual=TIME.usual)
RAMP = Dimension("temperature rate", "K/s", _per(_DEGREES, _TIMES), needs_unit=True, usual=("K/min", "K/s"))
SPEED = Dimension("speed", "mm/s", _per(_LENGTHS, _TIMES), needs_unit=True, usual=("mm/min", "mm/s"))
FREQUENCY = Dimension("frequency", "Hz", _FREQUENCIES, needs_unit=True, usual=("Hz",))
VOLTAGE = Dimension("voltage", "V", _prefixed("V", "mk"))
CURRENT = Dimension("current", "A", _prefixed("A", "umk"))
POWER = Dimension("power", "W", _prefixed("W", "mk"))
ENERGY = Dimension("activation energy", "eV", _prefixed("eV", "m") | {"kJ/mol": 1 / 96.48533212})
FORCE = Dimension("force", "N", _prefixed("N", "mk") | {"kgf": 9.80665, "gf": 9.80665e-3, "lbf": 4.4482216152605})
CURRENT_DENSITY = Dimension("current density", "A/cm2", _CURRENT_DENSITIES, needs_unit=True, usual=("kA/cm^2",))
POWER_DENSITY = Dimension("power density", "W/mm2", _per(_prefixed("W", "kM"), _AREAS))
CONDUCTIVITY = Dimension("thermal conductivity", "W/m/K", _spelled(1, "W/m/K W/mK W/m/C") | {"W/cm/K": 100})
DENSITY = Dimension("density", "kg/m3", {"kg/m3": 1, "g/cm3": 1e3, "g/cc": 1e3}, usual=("g/cm3",))
SPECIFIC_HEAT = Dimension("specific heat", "J/kg/K", _SPECIFIC_HEATS, usual=("J/g/K",))
FILM = Dimension("convection coefficient", "W/m2/K", _spelled(1, "W/m2/K W/m2K W/m2/C") | {"W/cm2/K": 1e4})
THERMAL_RESISTANCE = Dimension("thermal resistance", "K/W", _per(_DEGREES, {"W": 1}))
FRACTION = Dimension("fraction", "", {"": 1, "%": 1e-2, "ppm": 1e-6, "ppb": 1e-9}, usual=("%", "ppm"))
NUMBER = Dimension("plain number", "", {"": 1})

_LOOK_ALIKES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-") | {"º": "°", "˚": "°", "µ": "u", "μ": "u", "’": "'"})
_QUANTITY = re.compile(
    r"((?:[+-] {0,4})?(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)[.,\d]*|[.,]?\d[.,\d]*)(?:[eE][+-]?\d+)?)\s*(.*)", re.S
)


def _plain(text: str) -> str:
    if text.isascii():
        return text.strip()
    # Normalising would join a raised digit or a fraction to the number before it, and make 106 of 10⁶.
    text = re.sub(r"(?<=\d)(?=[¹²³⁰⁴-⁻¼-¾])", "^", text)
    return unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES)).translate(_LOOK_ALIKES).strip()


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit, which may be empty, of text such as "130 um"."""
    if len(text) > 200 or not (match := _QUANTITY.fullmatch(_plain(text))):
        raise InputError(f"'{text[:40]}' is not a number")
    return match[1], match[2]


def parse_number(text: str, decimal: str | None = None) -> float:
    """A finite number, with a typed minus sign, a decimal comma or grouped thousands.

    `decimal` is "." or "," where the rest of the file has settled it. Without it, "1,234" is refused as ambiguous.
    """
    digits, unit = split_quantity(text)
    if unit:
        raise InputError(f"'{text[:40]}' is not a number")
    digits = re.sub(r"[ ']", "", digits)
    if decimal is None:
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
            whole, point = digits.replace(",", ""), digits.replace(",", ".")
            raise InputError(f"'{text}' is ambiguous: write {whole} or {point}")
        decimal = "," if digits.count(",") == 1 and digits.rfind(",") > digits.rfind(".") else "."
    group = "." if decimal == "," else ","
    if group in digits and not re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", digits):
        raise InputError(f"'{text}' is not a number with '{decimal}' as its decimal mark")
    try:
        number = float(digits.replace(group, "").replace(decimal, "."))
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None
    if not math.isfinite(number):
        raise InputError(f"'{text}' is too large")
    return number


def unit_name(unit: str, dimension: Dimension) -> str:
    """The table's spelling of a typed unit. Letter case is forgiven where it cannot change the meaning."""
    typed = re.sub(r"\s+per\s+", "/", _plain(unit[:200]))
    typed = re.sub(r"(?i)deg(rees?)?|\*\*|[°^()·*\s]", "", typed)
    if typed in dimension.factors and (typed or not unit.strip()):
        return typed
    matches = {factor: name for name, factor in dimension.factors.items() if name.casefold() == typed.casefold()}
    # "mHz" and "MW" are rightly spelled units of their own, not slips for "MHz" and "mW".
    if typed and len(matches) == 1 and not (typed[0] in "mM" and typed[1:] and typed[1:] in dimension.factors):
        return next(iter(matches.values()))
    raise InputError(f"'{unit[:40]}' is not a unit of {dimension.name}. {_unit_hint(typed, dimension)}")


def _unit_hint(typed: str, dimension: Dimension) -> str:
    """A usual unit that was cut short, as "m" for "min", is likelier than the nearest spelling."""
    usual = [unit_conversion(unit, dimension)[0] for unit in dimension.usual]
    begun = [
        name for name, size in dimension.factors.items() if size in usual and name.lower().startswith(typed.lower())
    ]
    if typed and begun:
        return f"Did you mean '{min(begun, key=len)}'?"
    return suggest(typed, filter(None, dimension.factors))


def unit_conversion(unit: str, dimension: Dimension) -> tuple[float, float]:
    """The factor and offset that take a value in `unit` to the dimension's own unit."""
    name = unit_name(unit, dimension)
    return dimension.factors[name], dimension.offsets.get(name, 0.0)


def parse_quantity(value: object, dimension: Dimension, low: float = -math.inf, high: float = math.inf) -> float:
    """A number or a string such as "130 um", in the dimension's own unit.

    A value outside `low` to `high` is refused as implausible, with the unit that was probably meant.
    """
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError(f"expected a {dimension.name}, as a number or a string with a unit, not {value!r:.40}")
    if isinstance(value, int) and abs(value) > 1e150:
        raise InputError(f"the {dimension.name} is too large")
    match = _QUANTITY.fullmatch(_plain(str(value)))
    if not match:
        raise InputError(f"{value!r:.40} is not a finite {dimension.name}")
    number, unit = parse_number(match[1]), match[2]
    if unit:
        factor, offset = unit_conversion(unit, dimension)
        # Twelve digits drop the binary noise of the factor, so that "130 um" and 0.13 are the same input.
        result = float(f"{number * factor + offset:.12g}") if (factor, offset) != (1, 0) else number
    elif dimension.needs_unit and number != 0:
        example = next(iter(dimension.usual), dimension.unit)
        raise InputError(f'a {dimension.name} needs a unit, such as "{number:g} {example}"')
    else:
        result = number
    if not (low <= result <= high and math.isfinite(result)):
        hint = _likely_unit(number, dimension, low, high)
        span = f"{low:g} to {high:g} {dimension.unit}".strip()
        raise InputError(f"{f'{result:g} {dimension.unit}'.strip()} is outside the plausible range, {span}.{hint}")
    return result


def _likely_unit(number: float, dimension: Dimension, low: float, high: float) -> str:
    for unit in dimension.usual:
        factor, offset = unit_conversion(unit, dimension)
        if low <= number * factor + offset <= high:
            return f' Did you mean "{number:g} {unit}"?'
    return ""
