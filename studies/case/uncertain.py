"""The inputs that a life depends on and that are seldom known, each with its usual spread.

Every spread is a standard deviation, and is assumed. The same list serves the intervals, the sensitivities and the
unknowns of a calibration.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ...inputs.schema import folded
from ...materials import Material, Property, library_material, material_names, resin_of
from ...materials.material import ROOM
from ...materials.resin import BULK_ABOVE_TG
from ..loads import PowerCycle
from .lumped import Lumped
from .paths import path_of, within
from .tables import CaseTables

Settings = dict[str, Any]
DATASHEET = 0.5
"""The share of the spread that is left when a case names a maker's product and not a generic material. Assumed."""


@dataclass(frozen=True, kw_only=True)
class UncertainInput:
    """One input. A subclass says where a case holds it."""

    name: str
    label: str
    unit: str
    deviation: float
    """In `unit`, or if `relative` that of the value's logarithm."""
    relative: bool = False
    curved: bool = False
    """Whether life is so far from log-linear in it that it is probed on both sides."""
    limits: tuple[float, float] = (-math.inf, math.inf)

    def value(self, case: CaseTables) -> float | None:
        """The value in the case, or None if the case has no such thing."""
        raise NotImplementedError

    def doubt(self, case: CaseTables) -> float:
        """The share of the spread that holds for the case: 1 for an assumed value, and 0 for one that was given."""
        raise NotImplementedError

    def settings(self, case: CaseTables, shift: float) -> Settings:
        """The keys that move the value by `shift`, in the terms of `deviation`."""
        raise NotImplementedError

    def in_mismatch(self, case: CaseTables, lumped: Lumped) -> float:
        """In ppm/K: how far one standard deviation moves the board's expansion against the part's."""
        return 0.0

    def moved(self, value: float, shift: float) -> float:
        """The value after as much of that shift as it can take."""
        shift = self.taken(value, shift)
        return round(value * math.exp(shift) if self.relative else value + shift, 6)

    def taken(self, value: float, shift: float) -> float:
        """The shift, cut short where it would pass the `limits`. Only an input that is not `relative` has any."""
        low, high = self.limits
        return min(max(shift, min(low - value, 0.0)), max(high - value, 0.0))


@dataclass(frozen=True, kw_only=True)
class MaterialInput(UncertainInput):
    """A property of the materials in one role."""

    materials: Callable[[CaseTables], Sequence[str | None]]
    properties: tuple[str, ...]
    """The first is the one that is reported, and the others move with it."""
    in_plane: bool = False

    def _names(self, case: CaseTables) -> list[str]:
        return [name for name in dict.fromkeys(self.materials(case)) if name and name.casefold() != "none"]

    def value(self, case: CaseTables) -> float | None:
        names = self._names(case)
        return float(getattr(case.material(names[0]), self.properties[0]).at(ROOM)[:2].mean()) if names else None

    def doubt(self, case: CaseTables) -> float:
        return max(self._doubt_of(case, name) for name in self._names(case))

    def in_mismatch(self, case: CaseTables, lumped: Lumped) -> float:
        if self.properties[0] != "cte":
            return 0.0
        names = {name.casefold() for name in self._names(case)}
        share = sum(share for name, share in lumped.cte_shares if name.casefold() in names)
        return abs(share) * self.deviation * ((self.value(case) or 0.0) if self.relative else 1.0)

    def _doubt_of(self, case: CaseTables, name: str) -> float:
        key = self.properties[0]
        if any(within(path_of(given), ("materials", folded(name), key)) for given in case.given or ()):
            return 0.0
        own = getattr(case.material(name), key)
        # A material that is based on one of the library's keeps the doubt of every value that it inherits.
        twins = [entry for entry in material_names() if getattr(library_material(entry), key) == own]
        if named := [entry for entry in twins if entry.casefold() == name.casefold()]:
            twins = named
        return max((DATASHEET if library_material(entry).maker else 1.0 for entry in twins), default=0.0)

    def settings(self, case: CaseTables, shift: float) -> Settings:
        return {
            f"materials.{name}.{key}": self._moved_property(found, shift)
            for name in self._names(case)
            for key in self.properties
            if (found := getattr(case.material(name), key))
        }

    def _moved_property(self, found: Property | float, shift: float) -> Any:
        if not isinstance(found, Property):
            return self.moved(found, shift)
        curves = found.curves * 3 if self.in_plane and len(found.curves) == 1 else found.curves
        shifts = (shift, shift, 0.0 if self.in_plane else shift)
        spelled = []
        for curve, by in zip(curves, shifts, strict=False):
            values = [self.moved(value, by) for value in curve.value]
            spelled.append(
                {"temperature": list(curve.temperature), "value": values} if curve.temperature else values[0]
            )
        return spelled if len(spelled) > 1 else spelled[0]


@dataclass(frozen=True, kw_only=True)
class ResinInput(UncertainInput):
    """A number of the underfill and the coating that data sheets seldom give, so that a rule stands in for it."""

    key: str
    found: Callable[[Material], float | None]
    """Its value in a viscoelastic resin, or None if the resin makes no use of it."""

    def _values(self, case: CaseTables) -> dict[str, float]:
        resins = {name: case.material(name) for name in _around_joints(case) if resin_of(case.material(name))}
        return {name: value for name, resin in resins.items() if (value := self.found(resin)) is not None}

    def value(self, case: CaseTables) -> float | None:
        return next(iter(self._values(case).values()), None)

    def doubt(self, case: CaseTables) -> float:
        return float(any(getattr(case.material(name), self.key) is None for name in self._values(case)))

    def settings(self, case: CaseTables, shift: float) -> Settings:
        return {f"materials.{name}.{self.key}": self.moved(x, shift) for name, x in self._values(case).items()}


@dataclass(frozen=True, kw_only=True)
class KeyInput(UncertainInput):
    """A number in one table of the case."""

    table: str
    key: str
    applies: Callable[[CaseTables], object] = lambda case: True
    along: Callable[[CaseTables, float], Settings] = lambda case, change: {}
    """The other keys that must be set when this one changes by that much."""

    def value(self, case: CaseTables) -> float | None:
        return getattr(getattr(case, self.table), self.key, None) if self.applies(case) else None

    def doubt(self, case: CaseTables) -> float:
        table = getattr(case, self.table)
        if hasattr(table, "assumed"):
            return float(self.key in table.assumed)
        return float(f"{self.table}.{self.key}" not in (case.given or ()))

    def settings(self, case: CaseTables, shift: float) -> Settings:
        value = self.value(case) or 0.0
        moved = self.moved(value, shift)
        return {f"{self.table}.{self.key}": moved} | self.along(case, moved - value)


@dataclass(frozen=True, kw_only=True)
class Standoff(UncertainInput):
    """The joints' height, which is in doubt where it follows from a ball, a bump or a stencil."""

    def value(self, case: CaseTables) -> float | None:
        return case.standoff

    def doubt(self, case: CaseTables) -> float:
        return float(case.joints.source is not None)

    def settings(self, case: CaseTables, shift: float) -> Settings:
        """A ball or a bar gets more or less solder, since a stand-off alone would give it another kind of wall."""
        if case.joints.source and not case.package.leaded:
            return {f"joint.{key}": value for key, value in case.joints.solder_for(math.exp(shift)).items()}
        stencil = {"joint.stencil": None} if case.joint.stencil else {}
        return stencil | {"joint.standoff": self.moved(case.standoff, shift)}


def _laminates(case: CaseTables) -> list[str | None]:
    return [layer.material for layer in case.board.stack if layer.role == "dielectric"]


def _around_joints(case: CaseTables) -> list[str]:
    return [resin.material for resin in (case.underfill, case.coating) if resin]


def _bare_dies(case: CaseTables) -> list[str | None]:
    """Under mould or on a substrate, the die's expansion counts for little beside theirs."""
    return [] if case.package.mould or case.package.substrate else [case.package.material]


def _same_cap(case: CaseTables, change: float) -> Settings:
    return {"package.thickness": round(case.package.thickness + change, 6)}


_MODULI = ("modulus", "shear_modulus")
_INPUTS = (
    # 12 to 18 ppm/K, the range of laminate makers' sheets and of EPC's reports, is taken to hold nine boards in ten.
    MaterialInput(
        name="laminate_cte",
        label="in-plane expansion of the board's laminate",
        unit="ppm/K",
        deviation=1.8,
        curved=True,
        materials=_laminates,
        properties=("cte",),
        in_plane=True,
    ),
    MaterialInput(
        name="laminate_modulus",
        label="stiffness of the board's laminate",
        unit="MPa",
        deviation=0.15,
        relative=True,
        materials=_laminates,
        properties=_MODULI,
    ),
    # EPC's reports give 2.6, 3 and 4 ppm/K for one kind of die.
    MaterialInput(
        name="die_cte",
        label="expansion of the die",
        unit="ppm/K",
        deviation=0.2,
        relative=True,
        materials=_bare_dies,
        properties=("cte",),
    ),
    # Moulds run from 6 to over 14 ppm/K.
    MaterialInput(
        name="mould_cte",
        label="expansion of the mould",
        unit="ppm/K",
        deviation=0.25,
        relative=True,
        curved=True,
        materials=lambda case: [case.package.mould],
        properties=("cte",),
    ),
    MaterialInput(
        name="substrate_cte",
        label="in-plane expansion of the substrate",
        unit="ppm/K",
        deviation=0.1,
        relative=True,
        materials=lambda case: [case.package.substrate],
        properties=("cte",),
        in_plane=True,
    ),
    MaterialInput(
        name="underfill_cte",
        label="expansion of the resin",
        unit="ppm/K",
        deviation=0.2,
        relative=True,
        materials=_around_joints,
        properties=("cte", "cte_above_tg"),
    ),
    MaterialInput(
        name="underfill_modulus",
        label="stiffness of the resin",
        unit="MPa",
        deviation=0.3,
        relative=True,
        materials=_around_joints,
        properties=(*_MODULI, "modulus_above_tg"),
    ),
    # It usually lies 10 to 25 K above that by TMA.
    ResinInput(
        name="underfill_tg_dma",
        label="Tg by DMA of the resin",
        unit="C",
        deviation=4.5,
        key="tg_dma",
        found=lambda resin: None if resin.tg is None or resin.modulus_shows_tg or resin.prony else resin.stiffness_tg,
    ),
    ResinInput(
        name="underfill_bulk",
        label="share of bulk modulus above Tg",
        unit="",
        deviation=0.12,
        limits=(0.05, 1.0),
        key="bulk_above_tg",
        found=lambda resin: resin.bulk_above_tg or BULK_ABOVE_TG,
    ),
    KeyInput(
        name="copper_coverage",
        label="copper coverage of the board",
        unit="",
        deviation=0.2,
        table="board",
        key="coverage",
        limits=(0.02, 1.0),
        along=lambda case, change: {"board.clearance": case.board.clearance},
    ),
    Standoff(name="standoff", label="stand-off", unit="mm", deviation=0.12, relative=True),
    KeyInput(
        name="fillet",
        label="height of the toe fillets",
        unit="mm",
        deviation=0.6,
        relative=True,
        table="joint",
        key="toe_height",
        applies=lambda case: case.joint.toe_height,
    ),
    KeyInput(
        name="substrate_thickness",
        label="thickness of the substrate",
        unit="mm",
        deviation=0.25,
        relative=True,
        table="package",
        key="substrate_thickness",
        along=_same_cap,
    ),
    KeyInput(
        name="cooling",
        label="convection while the power is off",
        unit="W/m2/K",
        deviation=0.5,
        relative=True,
        table="load",
        key="film_off",
        applies=lambda case: isinstance(case.load, PowerCycle),
    ),
)
INPUTS = {one.name: one for one in _INPUTS}


def inputs_of(case: CaseTables) -> list[UncertainInput]:
    """Those that the case has."""
    return [one for one in INPUTS.values() if one.value(case) is not None]
