"""The varied keys of a study as columns, with numbers in one unit where the values are quantities."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel

from ...inputs import InputError, parse_quantity
from ...inputs.schema import Quantity
from ...inputs.units import Dimension
from ...reporting.sweep.table import Role, Variable
from ..case.model import Case
from .dotted import keys_of, steps_of
from .sampling import number_and_unit
from .study import Study, is_name


def label(value: object) -> str:
    """A value as text; empty for one that a listed case does not give."""
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, default=str, ensure_ascii=False)


def spelled(point: Mapping[str, Any]) -> str:
    """Keys and their values in one line."""
    return ", ".join(f"{key} = {label(value)[:60]}" for key, value in point.items())


def variables_of(study: Study, points: Sequence[Mapping[str, Any]], cases: Sequence[Case]) -> list[Variable]:
    """The name of the listed case, if there are any, and then each varied key."""
    roles: dict[str, Role] = dict.fromkeys(study.listed_keys, "listed")
    roles |= dict.fromkeys(study.vary, "grid")
    roles |= dict.fromkeys(study.tolerances, "sampled")
    roles |= dict.fromkeys(study.search.keys if study.search else (), "searched")
    variables, first = [], cases[0]
    if study.cases:
        each = len(points) // len(study.cases)
        names = _names(study)
        unnamed = [
            name for name, entry in zip(names, study.cases, strict=True) if entry and not any(map(is_name, entry))
        ]
        variables.append(Variable("name", "name", [name for name in names for _ in range(each)], unnamed=unnamed))
    for key, role in roles.items():
        values = [point.get(key) for point in points]
        driven = keys_of(key)
        dimension, *others = (_dimension(first, each) for each in driven)
        numbers, unit = _numbers(values, dimension if all(other is dimension for other in others) else None)
        without = next((cases[place] for place, point in enumerate(points) if key not in point), None)
        otherwise = _value_of(without, key) if without and not others else None
        labels = [label(value) for value in values]
        spread = study.tolerances[key].describe(unit) if role == "sampled" else ""
        variables.append(Variable(key, role, labels, numbers, unit, otherwise, driven if others else [], spread))
    return variables


def _value_of(case: Case, key: str) -> Any:
    """What a dotted key is in a case, as plain data. None if the case has no such key."""
    node: Any = case.resolved()
    for step in steps_of(key):
        if isinstance(node, dict):
            node = next((value for name, value in node.items() if steps_of(name) == [step]), None)
        elif isinstance(node, list) and step.isdecimal() and 0 < int(step) <= len(node):
            node = node[int(step) - 1]
        else:
            return None
    return node


def _names(study: Study) -> list[str]:
    names = [
        next((label(value) for key, value in entry.items() if is_name(key)), "") or spelled(entry) or "base case"
        for entry in study.cases
    ]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({number})" for number, name in enumerate(names, 1)]


def _numbers(values: list[Any], dimension: Dimension | None) -> tuple[list[float] | None, str]:
    try:
        typed = [number_and_unit(value) for value in values]
        units = {unit for _, unit in typed}
        # Text such as "2-layer-1oz" starts with a number too, and is a quantity only where the key takes one.
        if units == {""} or (len(units) == 1 and dimension):
            return [number for number, _ in typed], units.pop() or (dimension.unit if dimension else "")
        if dimension:
            return [parse_quantity(value, dimension) for value in values], dimension.unit
    except InputError:
        pass
    return None, ""


def _dimension(case: Case, key: str) -> Dimension | None:
    """The kind of quantity that a case key takes, from its schema."""
    node: Any = case
    marks: list[Any] = []
    for step in steps_of(key):
        if isinstance(node, BaseModel) and (field := type(node).model_fields.get(step)):
            node, marks = getattr(node, step), [*field.metadata, *_within(field.annotation)]
        elif isinstance(node, dict):
            node = next((value for name, value in node.items() if steps_of(name) == [step]), None)
        elif isinstance(node, tuple) and step.isdecimal() and 0 < int(step) <= len(node):
            node = node[int(step) - 1]
        elif not step.isdecimal():
            return None
    dimensions = [mark.dimension for mark in marks if isinstance(mark, Quantity)]
    return dimensions[0] if dimensions and all(other is dimensions[0] for other in dimensions) else None


def _within(annotation: Any) -> Iterator[Any]:
    for argument in get_args(annotation):
        yield argument
        yield from _within(argument)
