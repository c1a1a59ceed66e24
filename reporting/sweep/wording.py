"""A sweep's table as a customer reads it: its keys as words, and their values with units."""

import json
import re
from dataclasses import replace

from ..html.words import key_label, setting_text
from .table import SweepTable, Variable

_SYMBOLS = {"um": "µm", "C": "°C", "mm2": "mm²"}


def in_words(table: SweepTable) -> SweepTable:
    """The same table for a report. Its variables no longer carry the keys of a case file."""
    names = {
        x.key: "Design" if x.role == "name" else " and ".join(map(_name, x.drives or [x.key])) for x in table.variables
    }
    if len(set(names.values())) < len(names):
        names = {key: key for key in names}

    variables = [
        replace(x, key=names[x.key], labels=_labels(x, table), unit=_SYMBOLS.get(x.unit, x.unit))
        for x in table.variables
    ]
    spread = [f"{names[x.key]}: {_with_symbols(x.distribution)}" for x in table.variables if x.distribution]
    return replace(table, variables=variables, sampling=table.sampling[:1] + spread if spread else table.sampling)


def _with_symbols(text: str) -> str:
    """Text in which "80 um" has become "80 µm"."""
    return re.sub(r"(?<=[\d,] )(um|C|mm2)(?![\w/-])", lambda unit: _SYMBOLS[unit[0]], text)


def _name(key: str) -> str:
    """A dotted key as one phrase, such as "Joint stand-off". A load's keys need no "Load" before them."""
    table, _, rest = key.partition(".")
    if table.casefold() == "materials" and "." in rest:  # A material's name keeps the user's own spelling.
        material, _, constant = rest.partition(".")
        return f"{key_label(constant.casefold()).replace(', ', ' ')} of {material}"
    return key_label((rest if table.casefold() == "load" and rest else key).casefold()).replace(", ", " ")


def _labels(variable: Variable, table: SweepTable) -> list[str]:
    """Each value with its unit. Values that would then read alike stay as they were given."""

    def text(label: str, row: int) -> str:
        if label in variable.unnamed:
            given = (x for x in table.variables if x.role == "listed" and x.labels[row])
            return "; ".join(f"{_name(x.key)} {_value(x.key, x.labels[row])[:60]}" for x in given)
        if variable.role == "name":
            return label
        if not label and variable.otherwise is not None:
            return f"{setting_text(variable.key, variable.otherwise)} (where not given)"
        return _value((variable.drives or [variable.key])[0], label)

    rows = {label: row for row, label in enumerate(variable.labels)}
    worded = {label: text(label, row) for label, row in rows.items()}
    if len(set(worded.values())) < len(worded):
        return variable.labels
    return [worded[label] for label in variable.labels]


def _value(key: str, label: str) -> str:
    try:
        return setting_text(key, json.loads(label))
    except (ValueError, TypeError, RecursionError):  # Text, such as "80 um" or "SAC305".
        return _with_symbols(label) or "not given"
