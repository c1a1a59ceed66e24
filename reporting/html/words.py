"""A file's inputs as a customer reads them: "Stand-off: 130 µm" in place of `standoff = 0.13`.

Units come from the shipped JSON Schemas, so a new key needs no entry here unless its name is not plain English.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ...inputs import units

Schema = Mapping[str, Any]
SCHEMAS = Path(__file__).parents[1] / "data"
"""The folder that `scripts/keys.py` writes them to."""
_NOTES = ("origin", "confidence")
_LONGEST_INLINE_LIST = 12
_LABELS = {
    "at": "Centre",
    "bulk_above_tg": "Share of the bulk modulus left above Tg",
    "cte": "CTE",
    "cte_above_tg": "CTE above Tg",
    "die_centre": "Centre of the die",
    "film": "Convection coefficient",
    "film_off": "Convection coefficient, power off",
    "film_on": "Convection coefficient, power on",
    "high": "Highest temperature",
    "junction_high": "Highest junction temperature",
    "junction_low": "Lowest junction temperature",
    "low": "Lowest temperature",
    "max_current": "Highest current",
    "max_cycles": "Most cycles",
    "max_iterations": "Most iterations",
    "max_voltage": "Highest voltage",
    "melting": "Melting point",
    "modulus": "Young's modulus",
    "modulus_above_tg": "Young's modulus above Tg",
    "min_swing": "Smallest swing",
    "mttf": "MTTF in cycles",
    "on_resistance": "On-resistance",
    "poisson": "Poisson's ratio",
    "q_over_r": "Q/R in K",
    "self_heating": "Self-heating",
    "stackup": "Stack-up",
    "standoff": "Stand-off",
    "stiffness_above_tg": "Share of the stiffness left above Tg",
    "stress_free": "Stress-free temperature",
    "tg": "Tg by TMA",
    "tg_dma": "Tg by DMA",
    "tg_width": "Width of the glass transition",
    "top_film": "Convection coefficient on top",
    "top_film_off": "Convection coefficient on top, power off",
    "top_film_on": "Convection coefficient on top, power on",
    "valid": "Valid range",
    "weibull_shape": "Weibull shape",
}
_SYMBOLS = {
    "C": "°C",
    "mm2": "mm²",
    "A/cm2": "A/cm²",
    "W/m2/K": "W/(m² K)",
    "W/m/K": "W/(m K)",
    "J/kg/K": "J/(kg K)",
    "kg/m3": "kg/m³",
    "ohm": "Ω",
}
_ENDINGS = {
    "k_per_w": "K/W", "w_mm2": "W/mm²", "a_mm": "A/mm", "mm2": "mm²", "mpa": "MPa", "um": "µm", "mm": "mm", "n": "N",
    "c": "°C", "k": "K", "w": "W", "j": "J", "s": "s", "years": "years", "cycles": "cycles",
}  # fmt: skip
"""The units in which the names of results end. One that ends in another comes before it."""
_SCALES = {
    "s": (
        (2 * units.YEAR, units.YEAR, "years"),
        (172800, 86400, "days"),
        (7200, 3600, "h"),
        (120, 60, "min"),
        (1, 1, "s"),
        (1e-3, 1e-3, "ms"),
        (1e-6, 1e-6, "µs"),
        (0, 1e-9, "ns"),
    ),
    "Hz": (
        (1e6, 1e6, "MHz"),
        (1e3, 1e3, "kHz"),
        (0.1, 1, "Hz"),
        (1 / 86400, 1 / 86400, "a day"),
        (0, 1 / units.YEAR, "a year"),
    ),
    "K/s": ((0, 1 / 60, "K/min"),),
    "mm": ((0.3, 1, "mm"), (0, 1e-3, "µm")),
    "MPa": ((2e3, 1e3, "GPa"), (0, 1, "MPa")),
    "A/cm2": ((1e3, 1e3, "kA/cm²"), (0, 1, "A/cm²")),
    "fraction": ((1e-4 * 1.001, 1e-2, "%"), (0, 1e-6, "ppm")),
}
"""For a unit: the least value for which a larger or smaller unit is used, that unit's size, and its name."""


@dataclass(frozen=True)
class InputGroup:
    """One table of a file, in words."""

    title: str
    rows: list[tuple[str, str]]
    """A label and a value with its unit."""
    lists: dict[str, list[str]] = field(default_factory=dict)
    """Long lists, such as the pads, with a line for each entry."""
    origin: str = ""


def quantity_text(value: float | Sequence[float], unit: str, separator: str = ", ") -> str:
    """A value in the program's own unit, in the unit that people use. "fraction" stands for % or ppm.

    >>> quantity_text(0.13, "mm"), quantity_text(600, "s"), quantity_text([3.5, 1.95], "mm", " x ")
    ('130 µm', '10 min', '3.5 x 1.95 mm')
    """
    values = list(value) if isinstance(value, Sequence) else [value]
    largest = max(map(abs, values))
    size, name = 1.0, _SYMBOLS.get(unit, "" if unit == "fraction" else unit)
    if largest and unit in _SCALES:
        size, name = next((size, name) for least, size, name in _SCALES[unit] if largest >= least * (1 - 1e-9))
    numbers = separator.join(f"{x / size:,.5g}" if abs(x / size) < 1e5 else f"{x / size:,.0f}" for x in values)
    return f"{numbers}{'' if name == '%' else ' '}{name}".strip()


def name_and_unit(name: str) -> tuple[str, str]:
    """The name of a result as words, and the unit that it ends in.

    >>> name_and_unit("thermal_resistance_k_per_w")
    ('thermal resistance', 'K/W')
    """
    ending = next((ending for ending in _ENDINGS if name.endswith(f"_{ending}")), "")
    return name.removesuffix(f"_{ending}").replace("_", " "), _ENDINGS.get(ending, "")


def key_label(key: str) -> str:
    """A key, or a dotted path of keys, as words.

    >>> key_label("joint.standoff"), key_label("board.layers[2].thickness")
    ('Joint, stand-off', 'Board, layers 2, thickness')
    """
    words = []
    for part in key.split("."):
        name, _, index = part.rstrip("]").partition("[")
        label = _LABELS.get(name, name.replace("_", " "))
        words.append(f"{_within_a_sentence(label)} {index}".strip())
    text = ", ".join(words)
    return text if len(text) < 3 else text[0].upper() + text[1:]  # A law's symbols, such as n, keep their case.


def setting_text(key: str, value: Any, file: str = "case") -> str:
    """The value of one dotted key with its unit: `setting_text("joint.standoff", 0.08)` is "80 µm"."""
    root = _schema(file)
    rule = root
    for part in re.split(r"[.\[]", key.replace("]", "")):
        rule = _rule_of(part, rule, root)
    return _text(key.rpartition(".")[2], value, rule, root)


def inputs_in_words(data: Mapping[str, Any], file: str = "case", leave_out: Sequence[str] = ()) -> list[InputGroup]:
    """The plain data of a case, mission, study or calibration file, for the `inputs` macro of `inputs.html`.

    `leave_out` names keys, at any depth, that the page shows elsewhere.
    """
    root, hidden = _schema(file), {"format", "given", *leave_out}
    data = _without(data, hidden)
    groups = [_group("General", {key: x for key, x in data.items() if not isinstance(x, Mapping)}, root, root)]
    for name, table in data.items():
        if not isinstance(table, Mapping):
            continue
        rule = _rule_of(name, root, root)
        if name == "materials":
            groups += [_group(own, x, _rule_of(own, rule, root), root) for own, x in table.items()]
        else:
            groups.append(_group(key_label(name), table, rule, root))
    return [group for group in groups if group.rows or group.lists]


def _without(node: Any, hidden: set[str]) -> Any:
    if isinstance(node, Mapping):
        return {
            key: _without(x, hidden) for key, x in node.items() if key not in hidden and x not in (None, "", [], {})
        }
    return [_without(x, hidden) for x in node] if isinstance(node, list | tuple) else node


def _within_a_sentence(label: str) -> str:
    is_name = label[:2].isupper() or label.startswith(("Young", "Poisson", "Weibull", "Q/"))
    return label if is_name else label[:1].lower() + label[1:]


@cache
def _schema(file: str) -> Schema:
    return json.loads((SCHEMAS / f"{file}.schema.json").read_text(encoding="utf-8"))


def _choices(rule: Schema, root: Schema) -> list[Schema]:
    """The rule itself, or each of its alternatives, with references followed."""
    if "$ref" in rule:
        return [root["$defs"][rule["$ref"].rpartition("/")[2]]]
    return [inner for choice in rule["anyOf"] for inner in _choices(choice, root)] if "anyOf" in rule else [rule]


def _rule_of(key: str, rule: Schema, root: Schema) -> Schema:
    """The rule of a table's key or a list's entry. An unknown key has none, and is shown with no unit."""
    for choice in _choices(rule, root):
        if key in choice.get("properties", {}):
            return choice["properties"][key]
        if key.isdecimal() and (items := choice.get("prefixItems")):
            return items[min(int(key), len(items)) - 1]
        if key.isdecimal() and "items" in choice:
            return choice["items"]
        if isinstance(choice.get("additionalProperties"), Mapping):
            return choice["additionalProperties"]
        if "x-unit" in choice:  # A curve, or three directions, of one quantity.
            return {"x-unit": "C"} if key.startswith("temperature") else choice
    return {}


def _unit(rule: Schema, root: Schema) -> str:
    for choice in _choices(rule, root):
        if "x-unit" in choice:
            return "fraction" if choice.get("x-quantity") == "fraction" else choice["x-unit"]
    return ""


def _text(key: str, value: Any, rule: Schema, root: Schema) -> str:
    unit = _unit(rule, root)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return quantity_text(value, unit)
    if isinstance(value, Mapping):
        rows = ((name, _text(name, x, _rule_of(name, rule, root), root)) for name, x in value.items())
        parts = [f"{_within_a_sentence(key_label(name))} {text}" for name, text in rows if name not in _NOTES]
        return ", ".join(parts)
    if isinstance(value, list | tuple):
        rules = [_rule_of(str(number), rule, root) for number in range(1, len(value) + 1)]
        shared = {_unit(each, root) for each in rules}
        if len(shared) == 1 and all(isinstance(x, int | float) for x in value):
            is_size = key.endswith("size") or key in ("opening", "land", "count")
            return quantity_text(value, shared.pop(), " × " if is_size else " to " if key == "valid" else ", ")
        nested = any(isinstance(x, list | tuple | Mapping) for x in value)
        return ("; " if nested else ", ").join(_text("", x, each, root) for x, each in zip(value, rules, strict=True))
    # Times and rates are stored as text, in the program's own unit.
    stored = re.fullmatch(rf"([-+\d.e]+) {re.escape(unit)}", str(value)) if unit else None
    return quantity_text(float(stored[1]), unit) if stored else str(value)


def _group(title: str, table: Mapping[str, Any], rule: Schema, root: Schema) -> InputGroup:
    notes = {key: table[key] for key in _NOTES if isinstance(table.get(key), str)}
    rows, lists = [], {}
    for key, value in table.items():
        own = _rule_of(key, rule, root)
        is_list = isinstance(value, list)
        if is_list and (len(value) > _LONGEST_INLINE_LIST or isinstance(value[0], Mapping)):
            lists[key_label(key)] = [_text("", x, _rule_of("1", own, root), root) for x in value]
        elif key not in notes:
            rows.append((key_label(key), _text(key, value, own, root)))
    return InputGroup(title, rows, lists, " ".join(notes.values()))
