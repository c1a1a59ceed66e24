"""Prints a calculator's answer, with what it rests on, as text or JSON."""

import math
from typing import Any

import numpy as np

from ...inputs import units
from ...inputs.constants import ConstantSet
from ...inputs.figures import figures
from ...inputs.notices import Code, Level, Notice, warn, weightiest_first
from .. import output
from ..output import print_json, print_paragraph, print_table
from .definition import Answer, Calculator

HORIZON = 1e12 * units.YEAR
"""Seconds. A longer life says only that the mechanism sets no limit."""

NO_SOLUTION = Code("no-solution", Level.SERIOUS, "{key} has no value: the model has no solution for this input")
ENDLESS_LIFE = Code(
    "endless-life", Level.CAUTION, "a life is over 1e12 years: read it only as no limit from this mechanism"
)
NO_BOUND = Code("no-bound", Level.CAUTION, "{key} has no value: the model gives no finite bound")
SHORT_LIFE = Code("short-life", Level.SERIOUS, "a life is under 100 cycles, where a fatigue law is unreliable")


def _clean(key: str, value: Any) -> Any:
    """The value as plain data. What is not finite becomes None, with the reason."""
    if isinstance(value, list):
        return [{name: _clean(name, x) for name, x in row.items()} for row in value]
    value = value.item() if isinstance(value, np.ndarray | np.generic) else value
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        warn(NO_SOLUTION(key=key))
    elif key.endswith("_s") and value > HORIZON:
        if not key.endswith("_form_s"):  # That of another form is only for comparison.
            warn(ENDLESS_LIFE())
    elif math.isinf(value):
        warn(NO_BOUND(key=key))
    elif key.endswith("_cycles") and key.startswith(("life", "mttf")) and value < 100:
        warn(SHORT_LIFE())
    return value if math.isfinite(value) else None


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if value is None or isinstance(value, str):
        return value or "none"
    number = figures(value, 4, whole=abs(value) < 1e6)
    if key.endswith("_s"):
        for unit, size in (("years", units.YEAR), ("days", 86400), ("h", 3600)):
            if value >= 2 * size:
                return f"{number} ({value / size:.3g} {unit})"
    return number


def show(
    entry: Calculator,
    inputs: dict[str, Any],
    constants: ConstantSet | None,
    answer: Answer,
    heard: list[Notice],
    as_json: bool,
) -> None:
    """The answer on standard output and its warnings on standard error. `heard` is what is collecting them."""
    values = {key: _clean(key, value) for key, value in answer.values.items()}
    given = {name: value for name, value in inputs.items() if value is not None}
    assumptions, bound, plain = list(answer.assumptions), False, None
    if constants:
        bound, plain = constants.lower_bound, constants.plain()
        warn(*(constants.shape_warnings() if "fraction" in given else ()), *constants.bound_warnings())
        if unsourced := ", ".join(f"{key} = {plain.get(key)}" for key in constants.assumed):
            assumptions.append(f"No source for: {unsourced}.")
    output.warn(heard)
    if as_json:
        about = {"inputs": given, "constants": plain, "assumptions": assumptions, "lower_bound": bound}
        print_json({"format": 1, "model": entry.name, **values, **about, "warnings": weightiest_first(heard)})
        return
    print(entry.title)
    rows = []
    for key, value in values.items():
        if isinstance(value, list):
            print_table(list(value[0]), ([_text(name, x) for name, x in row.items()] for row in value))
        elif key.startswith("life_") and "fraction" not in given and key.replace("life_", "mttf_") in values:
            continue
        else:
            endless = key.endswith("_s") and answer.values[key] > HORIZON
            at = f" to {share(given['fraction'])} failed" if key.startswith("life_") and "fraction" in given else ""
            least = "at least " if bound and key.startswith(("life_", "mttf_", "service_")) else ""
            rows.append((f"  {key}", ("over 1e12 years" if endless else least + _text(key, value)) + at))
    if rows:
        print_table(rows[0], rows[1:])
    if constants:
        print_paragraph(f"Constants '{constants.name}': {constants.origin}")
    for assumption in assumptions:
        print_paragraph(f"Assumes: {assumption}")


def share(fraction: float) -> str:
    """A failure fraction as people say it."""
    return f"{fraction * 1e6:g} ppm" if fraction < 1e-3 else f"{fraction * 100:g}%"
