"""The tables of a case, and the checks that reach across them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from ...fatigue import Constants, load_constants
from ...fatigue.criterion import CRITERIA, FIRST_OPEN, FUNCTION, Functions
from ...geometry import Assembly, Mesh, Meshing
from ...geometry.packages.pads import EXPOSED
from ...inputs import InputError, look_up
from ...inputs.defaults import fill
from ...inputs.errors import near_names, suggest
from ...inputs.notices import Notice
from ...inputs.schema import Choice, KeyProblem, Table
from ...materials import Material, library_material, material_names, resin_of
from ...materials.library import completed
from ...solvers import Solving
from ..loads import AnyLoad
from .construction import shipped_constants, shipped_rival
from .given import Keys, given_keys, is_resolved

_MOST_GATE_JOINTS = 2


def _named_constants(given: Any) -> Any:
    return load_constants(given) if isinstance(given, str) else given


def _on_library(tables: Any) -> Any:
    if not isinstance(tables, Mapping):
        return tables
    result: dict[str, Any] = {}
    for name, table in tables.items():
        if any(str(name).casefold() == other.casefold() for other in result):
            raise KeyProblem(name, "is given twice")
        try:
            result[str(name)] = completed(name, table) if isinstance(table, Mapping) else table
        except KeyProblem as problem:
            raise KeyProblem(f"{name}.{problem.key}", problem.cause) from None
        whole = result[str(name)]
        if isinstance(whole, Mapping) and "modulus" not in whole and (near := near_names(str(name), material_names())):
            raise KeyProblem(name, f"is not in the library, and has no modulus of its own. Did you mean '{near[0]}'?")
    return result


class Rival(Table):
    """A second law that no test rules out for the part."""

    constants: Constants
    """Its set."""
    beside: tuple[float, float, float, float]
    """The k1 to k4 of the calibrated set that it stands beside. Under any other, the case has no use for it."""


def _law(constants: Constants) -> tuple[float, float, float, float] | None:
    """What tells one calibrated law from another, whatever its name and its Weibull shape."""
    return (constants.k1, constants.k2, constants.k3, constants.k4) if constants.calibration else None


class Fatigue(Table):
    """How work becomes life."""

    constants: Annotated[
        Constants | None, BeforeValidator(_named_constants, json_schema_input_type=str | Constants)
    ] = None
    """A shipped set by name, a `.toml` file, or a table. By default the shipped set for the solder, the part and
    the `criterion`."""
    criterion: Annotated[str, Choice(*CRITERIA)] | None = None
    """The first open joint, as in a daisy chain, or the loss of a function, in which pads with the same `function` back
    each other up. By default the second if a function has only one or two joints, as a gate has, unless you give
    `constants` that were fitted otherwise."""
    rival: Rival | None = None
    """The second law that some parts have beside their default `constants`, since no test rules it out. A run's
    case.toml records it: leave it out of your own."""
    series: str | None = None
    """A test series, such as "EPC chip-scale". The inputs that the case assumes take the values that the constants' fit
    inferred for it. A resolved case holds those values in place of the name."""


class Output(Table):
    """What a run writes."""

    fields: Annotated[str, Choice("key", "all", "none")] = "key"
    """The steps that go to ParaView: the ends of ramps and dwells, every step, or none."""
    report: bool = True
    """Whether to write report.html."""


@dataclass(frozen=True)
class Provenance:
    """How a case was made. It takes no part in comparing cases."""

    tables: Keys | None = field(default=None, compare=False)
    """Its short form with the overrides in place, if it was read from one."""
    folder: Path = field(default=Path(), compare=False)
    warnings: tuple[Notice, ...] = field(default=(), compare=False)


class CaseTables(Assembly):
    """The checked tables of a case. `Case` adds what needs the override engine, which itself builds on these."""

    format: Literal[1] = 1
    """The version of this file format."""
    title: Annotated[str, Field(max_length=300)] | None = None
    """A heading for the report."""
    load: AnyLoad
    mesh: Meshing = Field(default_factory=Meshing)
    solver: Solving = Field(default_factory=Solving)
    fatigue: Fatigue = Field(default_factory=Fatigue)
    output: Output = Field(default_factory=Output)
    materials: Annotated[dict[str, Material], BeforeValidator(_on_library), Field(max_length=250)] = Field({})
    """The user's materials. A table starts from the library entry that `based_on` or its own name gives."""
    given: tuple[str, ...] | None = None
    """The keys that you gave, as a run's case.toml records them. The others are defaults, and follow an override."""
    _provenance: Provenance = PrivateAttr(default_factory=Provenance)

    @model_validator(mode="before")
    @classmethod
    def _own_fr4(cls, data: Any) -> Any:
        """Whoever describes FR4 means it for the board, unless the board names its materials itself."""
        tables = {str(key).casefold(): key for key in data} if isinstance(data, Mapping) else {}
        board, materials = (data[tables[key]] if key in tables else None for key in ("board", "materials"))
        if not (isinstance(board, Mapping) and isinstance(materials, Mapping)):
            return data
        unnamed = not {"laminate", "layers"} & {str(key).casefold() for key in board}
        if unnamed and any(str(name).casefold() == "fr4" for name in materials):
            return {**data, tables["board"]: {**board, "laminate": "FR4"}}
        return data

    @model_validator(mode="before")
    @classmethod
    def _record_given(cls, data: Any) -> Any:
        """It stands after `_own_fr4` because pydantic runs these from the last to the first."""
        if not isinstance(data, Mapping) or is_resolved(data):
            return data
        return {**data, "given": given_keys(data)}

    def _default_board_size(self) -> tuple[float, float]:
        return self.load.board_size(super()._default_board_size())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key, name in self.material_keys().items():
            try:
                material = self.material(name)
            except InputError:
                raise self._no_such_material(key, name) from None
            if key == "joint.solder" and not material.law:
                raise KeyProblem(key, f"'{name}' has no solder law: give it 'anand', 'sinh_creep' or 'norton'")
            if key != "joint.solder" and material.law:
                raise KeyProblem(key, f"'{name}' is a solder, and only the joints can be inelastic")
            if key in ("underfill.material", "coating.material") and (material.cure_temperature or 0) >= self.melting:
                cause = f"{material.cure_temperature:g} C would melt the joints, which melt at {self.melting:g} C"
                raise KeyProblem(f"materials.{name}.cure_temperature", cause)
            for needed in ("conductivity", "density", "specific_heat") if self.load.conducts else ():
                if getattr(material, needed) is None:
                    raise KeyProblem(f"materials.{name}.{needed}", f"is required for a {self.load.kind} load")
        for key, temperature in self.load.temperatures().items():
            if temperature >= self.melting:
                hint = f' Did you mean "{temperature:g} K"?' if temperature > 270 else ""
                cause = f"{temperature:g} C is at or past the melting point of {self.joint.solder}, {self.melting:g} C."
                raise KeyProblem(f"load.{key}", cause + hint)
        self.__dict__["mesh"] = self.load.meshing(self, self.mesh)
        self.load.check(self)
        self.load.check_steps(self.solver.step_scale)
        self.__dict__["fatigue"] = self.fatigue.model_copy()
        self._complete_fatigue()
        return self

    def _complete_fatigue(self) -> None:
        if self.fatigue.criterion == FUNCTION and not self._function_sizes():
            hint = 'Give each of package.pads its own, as in function = "gate", or use "first-open"'
            raise KeyProblem("fatigue.criterion", f'is "function", but no pad has one. {hint}')
        fill(self.fatigue, criterion=self._default_criterion())
        fill(self.fatigue, constants=(shipped := self._default_constants()))
        law, stored = _law(self.constants), self.fatigue.rival
        second = shipped_rival(self.joint.solder, self.package, self.criterion)
        if stored and not (second and stored.beside == law and stored.constants.construction == second.construction):
            self.fatigue.__dict__["rival"] = None
        if second and law and law == _law(shipped):
            fill(self.fatigue, rival=Rival(constants=second, beside=law))

    def _default_criterion(self) -> str:
        """Labels such as "signal" are not taken to mean that many joints back each other up."""
        constants = self.fatigue.constants
        like_tested = min(self._function_sizes(), default=math.inf) <= _MOST_GATE_JOINTS
        return FUNCTION if like_tested and (constants is None or constants.criterion == FUNCTION) else FIRST_OPEN

    def _function_sizes(self) -> list[int]:
        """How many joints each function has."""
        return [count for function, count in Counter(self._pad_functions().values()).items() if function != EXPOSED]

    def _pad_functions(self) -> dict[str, str]:
        """By joint. Of the polygons that share a name, one may give the function of all."""
        return {pad.name: pad.function.strip().casefold() for pad in self.package.soldered_pads if pad.function}

    def functions(self, mesh: Mesh) -> Functions:
        """Those of the mesh's joints, if the loss of a function is what counts as a failure. Otherwise none."""
        if self.criterion != FUNCTION:
            return ()
        return tuple(map(self._pad_functions().get, (joint.name for joint in mesh.joints)))

    def _no_such_material(self, key: str, name: str) -> KeyProblem:
        is_solder = key == "joint.solder"
        fitting = [
            other for other in (*self.materials, *material_names()) if bool(self.material(other).law) == is_solder
        ]
        if key in ("underfill.material", "coating.material"):  # Only so many are listed.
            fitting.sort(key=lambda other: not resin_of(self.material(other)))
        remedy = f"{suggest(name, fitting)} Or describe it in [materials]"
        return KeyProblem(key, f"there is no {'solder' if is_solder else 'material'} '{name}'. {remedy}")

    def material(self, name: str) -> Material:
        """The case's own material of that name, or else the library's."""
        own = {key.casefold(): material for key, material in self.materials.items()}
        found = look_up(name, {key: key for key in [*self.materials, *material_names()]}, "material")
        return own.get(found.casefold()) or library_material(found)

    @property
    def used_materials(self) -> dict[str, Material]:
        """The materials of the assembly, by name."""
        names = {name.casefold(): name for name in self.material_keys().values()}
        return {name: self.material(name) for name in names.values()}

    @property
    def melting(self) -> float:
        """The solder's solidus in C. For a solder that states none, that of tin."""
        return self.material(self.joint.solder).melting or 232.0

    @property
    def constants(self) -> Constants:
        """The fatigue constants."""
        return self.fatigue.constants or self._default_constants()

    @property
    def criterion(self) -> str:
        """What counts as a failure."""
        return self.fatigue.criterion or FIRST_OPEN

    def _default_constants(self) -> Constants:
        return shipped_constants(self.joint.solder, self.package, self.criterion)

    def describe(self) -> str:
        """The case in one line."""
        part = (
            self.package.part or f"{self.package.size[0]:g} x {self.package.size[1]:g} mm {self.package.kind.upper()}"
        )
        board = self.board.stackup or f"{self.board.total_thickness:.3g} mm"
        underfill = f" with {self.underfill.material}" if self.underfill else ""
        coating = f" under {self.coating.thickness:g} mm of {self.coating.material}" if self.coating else ""
        return f"{part}{underfill}{coating} on a {board} board, {self.load.describe()}"

    def resolved(self) -> dict[str, Any]:
        """The case as plain data that needs no other file and no library, and that reads back the same."""
        data = self.plain() | {"materials": {name: x.plain() for name, x in self.used_materials.items()}}
        return {"format": self.format} | data
