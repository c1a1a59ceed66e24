"""Plated holes under and beside the part: a grid of them, or each in its place."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..inputs import units
from ..inputs.schema import Choice, KeyProblem, Quantity, Table

MAX_HOLES = 5000
OPEN, RESIN, COPPER = "open", "resin", "copper"
_Drill = Annotated[float, Quantity(units.LENGTH, 0.02, 6.5)]
_Coordinate = Annotated[float, Quantity(units.LENGTH, -300, 300)]
_Side = Annotated[float, Quantity(units.LENGTH, 0.1, 600)]
_Layer = Annotated[int, Field(ge=1, strict=True)]
SAME_PLACE = 0.005
"""In mm."""


class Hole(Table):
    """One via, seen from above, from the centre of the package, with y up."""

    at: tuple[_Coordinate, _Coordinate]
    """Its centre."""
    drill: _Drill | None = None
    """Its diameter before plating. By default that of `vias`."""
    layers: tuple[_Layer, _Layer] | None = None
    """A blind or buried via's first and last copper layer, counted from 1 on the part's side. By default all."""


class Vias(Table):
    """Give `drill` and `pitch` for a grid, or list the `holes`. A KiCad board gives its own."""

    drill: _Drill | None = None
    """The diameter of each hole before it is plated."""
    pitch: Annotated[float, Quantity(units.LENGTH, 0.1, 20)] | None = None
    """The spacing of a square grid of through vias, centred on the field. Any margin gets its share, evenly."""
    size: tuple[_Side, _Side] | None = None
    """The field, along x and y. By default the part's outline."""
    centre: tuple[_Coordinate, _Coordinate] | None = None
    """The centre of the field. By default that of the part."""
    holes: Annotated[tuple[Hole, ...], Field(max_length=MAX_HOLES)] | None = None
    """The vias one by one, in place of `pitch`. An empty list takes those of a KiCad board away."""
    fill: Annotated[str, Choice(OPEN, RESIN, COPPER)] = OPEN
    """What is inside the plating."""
    plating: Annotated[float, Quantity(units.LENGTH, 0.005, 0.15)] = 0.025
    """The thickness of the copper on the wall of each hole. The default is assumed."""
    resin: str = "via-resin"
    """The material of a resin fill. The default is assumed."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.resin != Vias.model_fields["resin"].default and self.fill != RESIN:
            raise KeyProblem("resin", f'applies only to fill = "{RESIN}"')
        if self.holes is None:
            self._check_field()
            return self
        for key in ("pitch", "size", "centre"):
            if getattr(self, key):
                raise KeyProblem(key, "cannot be given together with 'holes'")
        if self.drill and self.holes and all(hole.drill for hole in self.holes):
            raise KeyProblem("drill", "applies to no hole, as each has its own. Change those, or give a grid instead")
        for number, hole in enumerate(self.holes, 1):
            if not (hole.drill or self.drill):
                raise KeyProblem(f"holes[{number}].drill", "is required, unless 'drill' is given for all")
            if hole.layers and hole.layers[0] >= hole.layers[1]:
                raise KeyProblem(f"holes[{number}].layers", "must be a first layer and a later one, as in [1, 2]")
        return self

    def _check_field(self) -> None:
        if self.pitch is None or self.drill is None:
            raise KeyProblem("drill" if self.pitch else "pitch", "is required, unless 'holes' are listed")
        if self.pitch <= self.drill:
            raise KeyProblem("pitch", f"holes of {self.drill:g} mm would touch at a pitch of {self.pitch:g} mm")

    def copper_share(self, drill: float) -> float:
        """How much of a hole of that diameter is copper."""
        return 1.0 if self.fill == COPPER else 1 - max(1 - 2 * self.plating / drill, 0) ** 2

    @property
    def fill_words(self) -> str:
        """Such as "open" or "resin-filled"."""
        return self.fill if self.fill == OPEN else f"{self.fill}-filled"

    @property
    def drilled_share(self) -> float:
        """How much of a field is holes."""
        return math.pi / 4 * ((self.drill or 0) / self.pitch) ** 2 if self.pitch else 0.0

    def grid_counts(self, outline: tuple[float, float]) -> tuple[int, int]:
        """The whole squares of the pitch that fit in the field, along x and y, for a part of that outline."""
        columns, rows = (int(side / self.pitch + 1e-6) if self.pitch else 0 for side in self.size or outline)
        return columns, rows

    def are_mirrored(self, axis: int, near: tuple[float, float]) -> bool:
        """Whether those that lie within `near` of the centre, along x and y, are symmetric along that axis."""
        if self.holes is None:
            return not (self.centre and self.centre[axis])
        rows = np.array([[*hole.at, hole.drill or self.drill, *(hole.layers or (0, 0))] for hole in self.holes])
        images = rows[(np.abs(rows[:, :2]) < near).all(axis=1)]
        images[:, axis] *= -1
        return all(np.abs(rows - image).max(axis=1).min() < SAME_PLACE for image in images)
