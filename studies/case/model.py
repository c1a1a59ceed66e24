"""A case: an assembly, its load, and how to mesh, solve and judge it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from ...geometry import Assembly
from ...inputs import InputError
from ...inputs.notices import Notice, warn
from . import keys
from .keys import SOLVER_VERSION as SOLVER_VERSION
from .overrides import vary
from .paths import without
from .series import with_series_inputs
from .tables import CaseTables


class Case(CaseTables):
    """An assembly, its load, and how to mesh, solve and judge it.

    Args:
        **tables: Those of a case file, each as a dictionary or as its class. docs/keys.md lists their keys. Bad ones
            raise `InputError`. To name other files, such as a KiCad footprint, use `case_from`.

    Example:
        >>> case = Case(
        ...     package={"part": "EPC2218"},
        ...     joint={"standoff": "130 um"},
        ...     board={"stackup": "4-layer-1oz"},
        ...     load={"kind": "temperature-cycle", "condition": "G"},
        ... )
        >>> case.board.copper_layers, case.load.high
        (4, 125.0)
    """

    @model_validator(mode="before")
    @classmethod
    def _as_in_series(cls, data: Any) -> Any:
        return with_series_inputs(data) if isinstance(data, Mapping) else data

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What had to be assumed in reading the case. A result repeats them."""
        return self._provenance.warnings

    def with_values(self, values: Mapping[str, Any], source: str | Path = "case") -> Self:
        """A new case with some keys changed, as if its file had been edited. Defaults that derive from them follow.

        A change that cannot be honoured whole raises `InputError`, as does a bad value.

        Args:
            values: New values by dotted key. A list is indexed from 1, as in `board.layers[2].thickness`. None removes
                a key, and a dictionary replaces a whole table. Paths start from the folder of the case's file.
            source: What errors call the case.

        Example:
            >>> import solderlife
            >>> case = solderlife.load_case(solderlife.find_example("epc2218").path)
            >>> larger = case.with_values({"package.part": "EPC2206", "joint.standoff": "80 um"})
            >>> larger.package.size, larger.joint.standoff
            ((6.05, 2.3), 0.08)
        """
        if not isinstance(values, Mapping):
            raise InputError(f"{source}: with_values takes a dictionary, such as {{'load.high': 105}}")
        varied = vary(self, values, source)
        warn(*(notice for notice in varied.warnings if notice not in self.warnings))
        return varied

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic's copy, which checks nothing and derives nothing anew. Use `with_values` instead."""
        copy = super().model_copy(update=update, deep=deep)
        if update:
            copy._provenance = replace(self._provenance, tables=None)
        return copy

    def __repr__(self) -> str:
        return f"<Case: {self.describe()}>"

    __str__ = __repr__

    @property
    def mesh_key(self) -> str:
        """The same for cases that have the same mesh."""
        shape = keys.shape_of(self._solve_inputs(), (*Assembly.model_fields, "mesh"))
        shape = without(shape, ("board", "notes"))
        return keys.digest([shape, self.load.mirrors(), self.load.cuts()])

    @property
    def solve_key(self) -> str:
        """The same for cases that differ only in their fatigue constants, output or labels."""
        return keys.digest(self._solve_inputs())

    def _solve_inputs(self) -> dict[str, Any]:
        inputs = {key: x for key, x in self.resolved().items() if key not in ("fatigue", "output", "title")}
        return _counted(json.dumps(keys.without_labels(inputs)))


@lru_cache(maxsize=16)
def _counted(inputs: str) -> dict[str, Any]:
    """Remembered, since a sweep asks for both keys of each case, and more than once."""
    return keys.counted(Case, json.loads(inputs))
