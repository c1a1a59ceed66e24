"""The mission file: what the part lives through, the models to use, and the goal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr, model_validator

from ...inputs import read_toml, units
from ...inputs.constants import ConstantSet
from ...inputs.errors import blamed_on
from ...inputs.notices import Notice, collecting
from ...inputs.schema import KeyProblem, Quantity, Table, validate, with_overrides
from .models import ConstantsChoice, ElectricalModel, Electromigration, SolderModel
from .phases import SHARE_SLACK, MissionPhase
from .stresses import Operating

MAX_PHASES = 200

C = TypeVar("C", bound=ConstantSet)


class Goal(Table):
    """At most `fraction` may have failed by `life`."""

    life: Annotated[float, Quantity(units.TIME, 3600, 1000 * units.YEAR)] = 25 * units.YEAR
    """Calendar time."""
    fraction: Annotated[float, Quantity(units.FRACTION, 1e-12, 0.99)] = 1e-4
    """Of all mechanisms together."""
    confidence: Annotated[float, Quantity(units.FRACTION, 0.5, 0.995)] = 0.9
    """Of each bound, one-sided."""

    @property
    def years(self) -> float:
        """`life`, in years of 8760 hours."""
        return self.life / units.YEAR


class Mission(Table):
    """A mission profile. Its phases fill the calendar time."""

    format: Literal[1] = 1
    """The version of this file format."""
    name: str = Field("", max_length=200)
    """A heading for the report."""
    description: str = Field("", max_length=5000)
    """Text under the heading."""
    goal: Goal = Goal()
    thermal_resistance: Annotated[float, Quantity(units.THERMAL_RESISTANCE, 0.01, 1000)] | None = None
    """From the junction to the ambient."""
    solder: SolderModel | None = None
    power_cycling: ConstantsChoice = ConstantsChoice()
    gate: ElectricalModel = ElectricalModel()
    drain: ElectricalModel = ElectricalModel()
    electromigration: Electromigration = Electromigration()
    off_state: ElectricalModel = ElectricalModel()
    driver: ElectricalModel = ElectricalModel()
    operating: Operating | None = None
    phases: tuple[MissionPhase, ...] = Field(max_length=MAX_PHASES)
    _source: Path = PrivateAttr(Path("mission"))
    _warnings: tuple[Notice, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _completed(self) -> Self:
        if not self.phases:
            raise KeyProblem("phases", "give at least one")
        shares = zip(self.phases, self._shares(), strict=True)
        self.__dict__["phases"] = tuple(phase.completed(share, self.operating) for phase, share in shares)
        for number, phase in enumerate(self.phases, 1):
            self._check_needs(phase, f"phases[{number}]")
            self._check_cycles(phase, f"phases[{number}]")
        return self

    def _shares(self) -> list[float]:
        stated = []
        for number, phase in enumerate(self.phases, 1):
            try:
                stated.append(phase.stated_share(self.goal.life))
            except KeyProblem as problem:
                raise KeyProblem(f"phases[{number}].{problem.key}", problem.cause) from None
        unstated = [number for number, share in enumerate(stated, 1) if share is None]
        if len(unstated) > 1:
            raise KeyProblem(f"phases[{unstated[0]}].share", "give share or hours: only one phase may take the rest")
        total, hours = sum(share or 0.0 for share in stated), self.goal.life / 3600
        found = f"the shares add up to {100 * total:.4g}%, not 100%: {total * hours:,.0f} of the goal's {hours:,.0f} h"
        if total > 1 + SHARE_SLACK:
            raise KeyProblem("phases", found)
        if total < 1 - SHARE_SLACK and not unstated:
            raise KeyProblem("phases", f"{found}. Give idle time a phase too; with no share or hours it takes the rest")
        return [max(1 - total, 0.0) if share is None else min(share, 1.0) for share in stated]

    def _check_needs(self, phase: MissionPhase, key: str) -> None:
        if phase.stressed and not phase.has_temperature:
            way_out = ". If the part is off here, set idle = true" if self.operating and not phase.idle else ""
            raise KeyProblem(f"{key}.temperature", f"is required for an electrical stress{way_out}")
        heated = phase.power is not None or (phase.history and phase.history.power_column)
        if heated and self.thermal_resistance is None:
            raise KeyProblem("thermal_resistance", f"is required by the power of {key}")
        if phase.current and phase.current.level and self.electromigration.area is None:
            raise KeyProblem("electromigration.area", f"is required by the current of {key}")
        switched = phase.schedule and phase.schedule.switches and (phase.self_heating or phase.power)
        if (phase.cycles or phase.history or switched) and not self.solder:
            raise KeyProblem("solder", f"is required by the temperature cycles of {key}")
        if any(cycle.kind == "power" for cycle in phase.cycles) and not self.power_cycling.constants:
            raise KeyProblem("power_cycling.constants", f"is required by the power cycles of {key}")

    def _check_cycles(self, phase: MissionPhase, key: str) -> None:
        for number, cycle in enumerate(phase.cycles, 1):
            spacing = cycle.spacing(self.goal.life)
            if cycle.period and cycle.period > 1.001 * spacing:
                cause = f"is longer than the {spacing:g} s from one cycle to the next"
                raise KeyProblem(f"{key}.cycles[{number}].period", cause)
            if cycle.dwell and cycle.dwell > (cycle.period or spacing):
                raise KeyProblem(f"{key}.cycles[{number}].dwell", "is longer than the cycle")

    @property
    def source(self) -> Path:
        """The file that it came from. The files that it names lie beside it."""
        return self._source

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What reading the file had to assume."""
        return self._warnings

    def path(self, name: str) -> Path:
        """A file that the mission names."""
        return self._source.parent / name.replace("\\", "/")

    def constants(self, key: str, kind: type[C], **overrides: object) -> C:
        """The set that the table `key` asks for."""
        model: ConstantsChoice = getattr(self, key)
        name = model.constants
        source = self.path(name) if name and name.lower().endswith(".toml") else name
        with blamed_on(f"{self.source}: {key}"):
            return kind.load(source, **(overrides | model.set))


def load_mission(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Mission:
    """Read a mission file. Bad input raises `InputError`, which names the file, the key and the cause.

    Args:
        path: A mission in TOML.
        overrides: New values by dotted key. Lists count from 1, as in "phases[1].hours".

    Example:
        >>> import solderlife
        >>> path = solderlife.find_example("mission-automotive").path
        >>> solderlife.load_mission(path, {"phases[1].hours": 13140}).phases[0].share
        0.1
    """
    with collecting() as heard:
        mission = validate(Mission, with_overrides(read_toml(path), overrides or {}), path)
    mission._source = Path(path)
    mission._warnings = tuple(heard)
    return mission
