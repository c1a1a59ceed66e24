"""The board: its layers, given one by one or made from a few numbers."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ..inputs import InputError, look_up, read_toml, units
from ..inputs.defaults import fill
from ..inputs.schema import Choice, KeyProblem, Quantity, Table, folded_keys
from .assumed import assume
from .lands import COPPER_DEFINED, MASK_DEFINED
from .vias import Vias

MAX_COPPER_LAYERS = 32
MAX_LAYERS = 200
DEFAULT_LAMINATE = "FR4-typical"
DEFAULT_COVERAGE = 0.5
"""Assumed: between a signal layer, which keeps about a quarter of its copper, and a plane, which keeps most."""
DEFAULT_CLEARANCE = 0.2
"""In mm. Assumed: a common design rule for the gap between a land and a copper pour."""
MASK_THICKNESS = 0.01778
"""0.7 mil, from table 3-7 of EPC's Phase 16 report."""
_Coverage = Annotated[float, Quantity(units.FRACTION, 0, 1)]
_Side = Annotated[float, Quantity(units.LENGTH, 0.2, 600)]
_RECIPE = ("stackup", "copper_layers", "copper_thickness", "thickness", "coverage", "laminate")


class Layer(Table):
    """One layer of the board."""

    material: str
    """A library material or one of `[materials]`."""
    thickness: Annotated[float, Quantity(units.LENGTH, 0.002, 12)]
    """Copper may be given by weight, as "2 oz"."""
    role: Annotated[str, Choice("copper", "dielectric", "mask")] | None = None
    """By default "copper" for the material copper, "mask" for solder-mask, and otherwise "dielectric"."""
    coverage: _Coverage = 1.0
    """Copper: the share of the area that is not etched away."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        fill(self, role={"copper": "copper", "solder-mask": "mask"}.get(self.material.casefold(), "dielectric"))
        if self.role != "copper" and self.coverage != 1:
            raise KeyProblem("coverage", "applies only to a copper layer")
        if self.role == "copper" and self.thickness in (0.5, 1, 2, 3, 4):
            hint = f'Did you mean "{self.thickness:g} oz"? For a metal core, set role = "dielectric"'
            raise KeyProblem("thickness", f"{self.thickness:g} mm of copper is implausible. {hint}")
        return self


class Board(Table):
    """Name a `stackup`, give `copper_layers` and the keys after it, or list the `layers`."""

    stackup: str | None = None
    """A preset, whose values the next keys override, or a `.kicad_pcb` file."""
    copper_layers: Annotated[int, Field(ge=1, le=MAX_COPPER_LAYERS, strict=True)] | None = None
    """The number of evenly spaced copper layers."""
    copper_thickness: Annotated[float, Quantity(units.COPPER_THICKNESS, 0.005, 0.45)] | None = None
    """The thickness of each. Default "1 oz"."""
    thickness: Annotated[float, Quantity(units.LENGTH, 0.1, 12)] | None = None
    """The whole board. Default 1.6 mm, or 0.13 mm plus the copper for each layer if that is more (assumed)."""
    coverage: _Coverage | None = None
    """The share of each copper layer that is not etched away. Default 0.5 (assumed)."""
    clearance: Annotated[float, Quantity(units.LENGTH, 0, 5)] | None = None
    """The gap between the lands and the top copper around the part. With 0, that copper starts at the part's outline
    and is joined to any land that reaches it. Default 0.2 mm (assumed), or 0 if `coverage` or `layers` is given."""
    lands: Annotated[str, Choice(COPPER_DEFINED, MASK_DEFINED)] | None = None
    """Whether the edge of the copper or that of the mask bounds every joint. By default each pad has its own land."""
    vias: Vias | None = None
    """Plated holes under and beside the part. By default those of the KiCad board that the part is taken from."""
    laminate: str | None = None
    """The dielectric's material. Default "FR4-typical", or the case's own `[materials.FR4]`."""
    layers: Annotated[tuple[Layer, ...], Field(min_length=1, max_length=MAX_LAYERS)] | None = None
    """The layers, top first. Joints sit on the first that is not solder mask."""
    size: tuple[_Side, _Side] | None = None
    """The piece of board that is modelled, centred on the part. By default large enough not to matter."""
    double_sided: bool = False
    """Whether the same part sits on the back too, as its mirror image, under the same load."""
    origin: str = "given by the user"
    """Where the stack-up comes from."""
    notes: tuple[str, ...] | None = None
    """Warnings from reading a `.kicad_pcb` file, which each run repeats."""
    assumed: tuple[str, ...] = ()
    """The keys of this table whose values are assumed defaults. It is filled in for you, and changes no result."""

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        given = folded_keys(data)
        if given.get("stackup") is None:
            return data
        try:
            preset = look_up(str(given["stackup"]), _presets(), "stack-up")
        except InputError as error:
            raise KeyProblem("stackup", str(error)) from None
        if (changed := [key for key in given if key in _RECIPE[1:]]) and "origin" not in given:
            preset = preset | {"origin": f"{', '.join(changed)} given by the user. The rest: {preset['origin']}"}
        return preset | given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # A board that states its copper is taken at its word, with nothing more etched away.
        states_copper = self.layers or self.coverage is not None
        assume(self, clearance=0.0 if states_copper else DEFAULT_CLEARANCE)
        if self.layers:
            self._check_layers(self.layers)
            if self.lands and [layer.role for layer in self.layers[:2]] != ["mask", "copper"]:
                raise KeyProblem("lands", "needs solder mask and then copper as the first two of 'layers'")
        else:
            self._complete_recipe()
        self._check_vias()
        return self

    def _complete_recipe(self) -> None:
        if self.copper_layers is None:
            raise KeyProblem("stackup", "is required, unless 'copper_layers' or 'layers' is given")
        assume(self, copper_thickness=units.OUNCE, coverage=DEFAULT_COVERAGE, laminate=DEFAULT_LAMINATE)
        assume(self, thickness=round(max(1.6, self.copper_layers * (0.13 + (self.copper_thickness or 0))), 9))
        if self._dielectric_thickness() < 0.02:
            raise KeyProblem("thickness", f"{self.thickness:g} mm leaves under 20 um between the copper layers")

    def _check_vias(self) -> None:
        count = sum(layer.role == "copper" for layer in self.stack)
        for number, hole in enumerate((self.vias and self.vias.holes) or (), 1):
            if hole.layers and hole.layers[1] > count:
                raise KeyProblem(f"vias.holes[{number}].layers", f"the board has only {count} copper layers")

    def _check_layers(self, layers: tuple[Layer, ...]) -> None:
        for key in _RECIPE:
            if getattr(self, key) is not None:
                raise KeyProblem(key, "cannot be given together with 'layers'")
        roles = [layer.role for layer in layers]
        if "dielectric" not in roles:
            raise KeyProblem("layers", "needs at least one dielectric layer")
        if "mask" in roles[1:-1]:
            raise KeyProblem(f"layers[{roles.index('mask', 1) + 1}]", "solder mask must be the first or last layer")
        if roles.count("copper") > MAX_COPPER_LAYERS:
            raise KeyProblem("layers", f"has more than {MAX_COPPER_LAYERS} copper layers, the limit")
        if (total := sum(layer.thickness for layer in layers)) > 12:
            raise KeyProblem("layers", f"{total:g} mm in all is implausible; the limit is 12 mm")

    def _dielectric_thickness(self) -> float:
        count = self.copper_layers or 0
        return ((self.thickness or 0) - 2 * MASK_THICKNESS - count * (self.copper_thickness or 0)) / max(count - 1, 1)

    @property
    def stack(self) -> tuple[Layer, ...]:
        """The layers, top first, however the board was given."""
        if self.layers:
            return self.layers
        mask = Layer(material="solder-mask", thickness=MASK_THICKNESS)
        copper = Layer(material="copper", thickness=self.copper_thickness or 0, coverage=self.coverage or 0)
        core = Layer(material=self.laminate or "", thickness=self._dielectric_thickness(), role="dielectric")
        count = self.copper_layers or 0
        return (mask, copper, *([core, copper] * (count - 1) or [core]), mask)

    @property
    def drilled(self) -> Vias | None:
        """Its vias, if there is any."""
        return self.vias if self.vias and self.vias.holes != () else None

    @property
    def total_thickness(self) -> float:
        """Of all the layers, in mm."""
        return sum(layer.thickness for layer in self.stack)


@cache
def _presets() -> dict[str, dict[str, Any]]:
    return read_toml(Path(__file__).parent / "data" / "stackups.toml")


def stackup_names() -> list[str]:
    """The names of the presets."""
    return list(_presets())
