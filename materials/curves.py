"""A property that may vary with temperature and with direction, as files spell it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import core_schema

from ..inputs import InputError, parse_quantity, units
from ..inputs.arrays import Array
from ..inputs.schema import Quantity, folded_keys

MAX_POINTS = 1000


@dataclass(frozen=True)
class Curve:
    """Values at temperatures in C: linear between them, constant beyond. With no temperatures, a constant."""

    temperature: tuple[float, ...]
    value: tuple[float, ...]


@dataclass(frozen=True)
class Property:
    """One curve for all directions, or three."""

    curves: tuple[Curve, ...]

    def at(self, temperature: ArrayLike) -> Array:
        """The values with a last axis of three directions."""
        points = np.asarray(temperature, dtype=float)
        columns = [np.interp(points, curve.temperature or (0.0,), curve.value) for curve in self.curves]
        return np.stack(columns * (3 // len(columns)), axis=-1)

    @property
    def directional(self) -> bool:
        """Whether the directions differ."""
        return len(set(self.curves)) > 1


class Varying(Quantity):
    """Marks a `Property` field: a quantity, `{temperature = [...], value = [...]}`, or a list of three of either."""

    def _curve(self, given: object) -> Curve:
        if not isinstance(given, Mapping):
            return Curve((), (self.parse(given),))
        table = folded_keys(given)
        if set(table) != {"temperature", "value"} or not all(isinstance(x, list | tuple) for x in table.values()):
            raise InputError("a curve is { temperature = [...], value = [...] }")
        if not 2 <= len(table["temperature"]) == len(table["value"]) <= MAX_POINTS:
            raise InputError(f"a curve needs as many values as temperatures, from 2 to {MAX_POINTS}")
        temperature = tuple(parse_quantity(x, units.TEMPERATURE, -273.15, 500) for x in table["temperature"])
        if any(a >= b for a, b in pairwise(temperature)):
            raise InputError("the temperatures of a curve must rise")
        return Curve(temperature, tuple(self.parse(x) for x in table["value"]))

    def _read(self, given: object) -> Property:
        if isinstance(given, Property):
            return given
        if not isinstance(given, list | tuple):
            return Property((self._curve(given),))
        if len(given) != 3:
            raise InputError("a list gives three directions; a curve is { temperature = [...], value = [...] }")
        return Property(tuple(self._curve(item) for item in given))

    @staticmethod
    def _plain(given: Property) -> Any:
        curves = [
            {"temperature": list(curve.temperature), "value": list(curve.value)}
            if curve.temperature
            else curve.value[0]
            for curve in given.curves
        ]
        return curves if len(curves) == 3 else curves[0]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(self._plain)
        return core_schema.no_info_plain_validator_function(self._read, serialization=write)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return super().__get_pydantic_json_schema__(schema, handler) | {"type": ["number", "string", "object", "array"]}
