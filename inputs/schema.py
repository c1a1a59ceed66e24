"""Checked tables: the base of every file schema, and errors that name the file and the key."""

import copy
import math
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, PrivateAttr, ValidationError, model_validator
from pydantic_core import ErrorDetails, core_schema

from .defaults import NOTHING_FILLED, Filled
from .errors import InputError, near_names, one_of, suggest
from .units import Dimension, parse_quantity

_MOST_PROBLEMS = 30


class Quantity:
    """Marks a float field as a quantity: `Annotated[float, Quantity(LENGTH, 0.01, 1.0)]`, with its plausible range."""

    def __init__(self, dimension: Dimension, low: float = -math.inf, high: float = math.inf) -> None:
        self.dimension, self.low, self.high = dimension, low, high

    def parse(self, value: object) -> float:
        """The value in the dimension's own unit."""
        return parse_quantity(value, self.dimension, self.low, self.high)

    def _write(self, value: float) -> float | str:
        return f"{value!r} {self.dimension.unit}" if self.dimension.needs_unit else value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(self._write)
        return core_schema.no_info_plain_validator_function(self.parse, serialization=write)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        limits = {key: x for key, x in (("minimum", self.low), ("maximum", self.high)) if math.isfinite(x)}
        kind = "string" if self.dimension.needs_unit else ["number", "string"]
        return {"type": kind, "x-quantity": self.dimension.name, "x-unit": self.dimension.unit, **limits}


class Choice:
    """Marks a string field as one of some words, in any letter case: `Annotated[str, Choice("coarse", "fine")]`."""

    def __init__(self, *words: str) -> None:
        self.words = words

    def parse(self, value: object) -> str:
        """The word as the program spells it."""
        return one_of(value, self.words)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.parse)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": "string", "enum": list(self.words)}


@dataclass(frozen=True)
class _Unknown:
    """Stands for the value of an unknown key. pydantic then lists it with every other problem of the file."""

    known: tuple[str, ...]


class Table(BaseModel):
    """A frozen table of a file. Keys may come in any letter case; an unknown key is an error."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )
    _filled: Filled = PrivateAttr(default_factory=lambda: NOTHING_FILLED)

    if not TYPE_CHECKING:  # Type checkers keep the signature that the fields give.

        def __init__(self, /, **keys: Any) -> None:
            """Check the keys. Bad ones raise `InputError`."""
            try:
                super().__init__(**keys)
            except ValidationError as error:
                raise _refusal(error, type(self).__name__) from None

        # Without this mark pydantic would call it for nested tables too, and their errors would lose their place.
        __init__.__pydantic_base_init__ = True

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        clean: dict[str, Any] = {}
        for key, value in data.items():
            name = folded(key)
            if name in clean:
                raise KeyProblem(key, "is given twice")
            if name not in cls.model_fields:
                clean[str(key)] = _Unknown(tuple(cls.model_fields))
                continue
            kind = cls.model_fields[name].annotation
            if isinstance(value, bool) and kind in (int, float, int | None, float | None):
                raise KeyProblem(key, "must be a number, not true or false")
            if name == "format" and get_args(kind):
                clean[name] = _format_number(value, get_args(kind))
            elif isinstance(value, str) and re.fullmatch(r"\d{1,15}", value) and _is_whole_number(kind):
                clean[name] = int(value)
            else:
                clean[name] = value
        return clean

    def plain(self) -> dict[str, Any]:
        """The table as plain data that reads back the same, with every default filled in."""
        return self.model_dump(mode="json", exclude_none=True)


class KeyProblem(InputError):
    """Raised inside a table's validator to blame one key, which is named relative to that table."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"


def _is_whole_number(kind: object) -> bool:
    """Whether a field takes only such numbers, or None. A strict one would refuse "4" in quotes."""
    if get_origin(kind) is Annotated:
        return _is_whole_number(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        return all(each is NoneType or _is_whole_number(each) for each in get_args(kind))
    return kind is int


def _format_number(given: object, readable: tuple[int, ...]) -> int:
    """The version that a file states, in quotes or not, if it is one of those that can be read."""
    for version in readable:
        if str(given).strip() in (f"{version}", f"{version}.0"):
            return version
    raise KeyProblem("format", f"must be {' or '.join(map(str, readable))} for this release, not {given!r:.20}")


T = TypeVar("T", bound=BaseModel)


def validate(schema: type[T], data: object, source: str | Path) -> T:
    """`data` as an instance of `schema`, or an `InputError` with a line "source: key: cause" for each problem."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        raise _refusal(error, source) from None


def _refusal(error: ValidationError, source: str | Path) -> InputError:
    problems = error.errors()
    # pydantic also calls a list too short when its only entries were refused.
    holding = {problem["loc"][:depth] for problem in problems for depth in range(len(problem["loc"]))}
    # A key that is misspelt is not missing as well.
    misspelt = {
        (*problem["loc"][:-1], name)
        for problem in problems[: _MOST_PROBLEMS * 2]
        if problem["type"] == "extra_forbidden" and isinstance(problem["input"], _Unknown)
        for name in near_names(folded(problem["loc"][-1]), problem["input"].known)[:1]
    }
    follows = {"too_short": holding, "missing": misspelt}
    causes = [problem for problem in problems if problem["loc"] not in follows.get(problem["type"], ())]
    causes.sort(key=lambda problem: problem["type"] != "extra_forbidden")
    lines = [*dict.fromkeys(f"{source}: {_describe(problem)}" for problem in causes[:_MOST_PROBLEMS])]
    if len(causes) > _MOST_PROBLEMS:
        lines.append(f"{source}: and {len(causes) - _MOST_PROBLEMS} more problems")
    return InputError("\n".join(lines))


def _describe(problem: ErrorDetails) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])
    error = problem.get("ctx", {}).get("error")
    if isinstance(error, KeyProblem):
        key, cause = f"{key}.{error.key}", error.cause
    elif error is not None:
        cause = str(error)
    elif problem["type"] == "extra_forbidden" and isinstance(problem["input"], _Unknown):
        cause = f"unknown key. {suggest(folded(problem['loc'][-1]), problem['input'].known)}"
    elif problem["type"] == "missing":
        cause = "is required"
    elif problem["type"] == "model_type":
        cause = f"must be a table of keys, not {problem['input']!r:.40}"
    else:
        cause = f"{problem['msg'].replace('Input should', 'must')} (got {problem['input']!r:.40})"
    return f"{key.lstrip('.')}: {cause}" if key else cause


def folded(key: object) -> str:
    """A key as a `Table` spells it."""
    return str(key).strip().casefold().replace("-", "_")


def folded_keys(table: Mapping[Any, Any]) -> dict[str, Any]:
    """A table with its keys spelled as a `Table` spells them, for a look at them before it is checked."""
    clean: dict[str, Any] = {}
    for key, value in table.items():
        if folded(key) in clean:
            raise KeyProblem(key, "is given twice")
        clean[folded(key)] = value
    return clean


def dotted_keys(
    table: Mapping[str, Any], is_value: Callable[[str, Mapping[str, Any]], bool], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys, since TOML nests those that are not in quotes. `is_value` keeps a table whole."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and not is_value(key, value):
            yield from dotted_keys(value, is_value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}".strip(), value


@contextmanager
def blaming(source: str | Path) -> Iterator[None]:
    """Names the file in a `KeyProblem` that shows only after the file was read, as in meshing."""
    try:
        yield
    except KeyProblem as problem:
        raise InputError(f"{source}: {problem}") from None


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Command-line words "key.path=value" as overrides. A value is TOML if it reads as TOML, and text otherwise."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write key.path=value, as in load.high=105")
        try:
            overrides[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            overrides[key.strip()] = text.strip()
    return overrides


def with_overrides(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with dotted keys set. A list is indexed from 1: `board.layers[2].thickness`."""
    result = copy.deepcopy(dict(data))
    for path, value in overrides.items():
        parts = path.replace("[", ".").replace("]", "").split(".")
        node: Any = result
        for depth, part in enumerate(parts):
            key: Any
            if isinstance(node, list) and part.isdecimal() and len(part) < 10 and 1 <= int(part) <= len(node):
                key = int(part) - 1
            elif isinstance(node, dict):
                key = next((known for known in node if folded(known) == folded(part)), part)
                node.setdefault(key, {})
            else:
                raise InputError(f"{path}: '{'.'.join(parts[:depth])}' has no entry '{part}'")
            if depth == len(parts) - 1:
                node[key] = copy.deepcopy(value)
            node = node[key]
    return result
