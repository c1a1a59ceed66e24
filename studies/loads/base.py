"""What every kind of load provides."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, ClassVar

from ...geometry import Assembly, Mesh, Meshing
from ...inputs import units
from ...inputs.notices import collecting
from ...inputs.schema import Quantity, Table
from ...materials import Solid
from ...reporting import Chart, Frame
from ...solvers import Schedule, Supports
from ...solvers.ranks import on_first

Temperature = Annotated[float, Quantity(units.TEMPERATURE, -200, 400)]


@dataclass(frozen=True)
class Loading:
    """A load made ready for one mesh. A load without mechanics has neither supports nor a schedule."""

    supports: Supports | None
    schedule: Schedule | None
    assumptions: list[str] = field(default_factory=list)
    warnings: Sequence[str] = field(default_factory=list)
    """What `Load.prepare` heard."""
    measures: dict[str, float] = field(default_factory=dict)
    """Each name ends in its unit."""
    charts: list[Chart] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    """Fields for ParaView, from a load without mechanics."""


class Load(Table):
    """The keys and the questions that all loads share."""

    cyclic: ClassVar[bool] = False
    """Whether it has a fatigue life."""
    conducts: ClassVar[bool] = False
    """Whether it needs the materials' thermal properties."""
    follows_cure: ClassVar[bool] = True
    """Whether the assembly comes to it with the stress that its resins' cure has left."""

    kind: str
    stress_free: Temperature = 25.0
    """Where the assembly starts without stress, unless a resin's cure comes first. The default is assumed."""

    def describe(self) -> str:
        """The load in a few words."""
        raise NotImplementedError

    def temperatures(self) -> dict[str, float]:
        """The extreme temperatures that are known before a solve, by the key that sets each."""
        return {"stress_free": self.stress_free}

    def mirrors(self) -> tuple[int, ...]:
        """The axes along which the load is mirror-symmetric."""
        return (0, 1)

    def cuts(self) -> tuple[float, ...]:
        """The x positions at which the board needs a line of nodes."""
        return ()

    def board_size(self, usual: tuple[float, float]) -> tuple[float, float]:
        """The default size of the board."""
        return usual

    def meshing(self, assembly: Assembly, given: Meshing) -> Meshing:
        """The mesh's keys, with those that this load needs filled in."""
        return given

    def check(self, assembly: Assembly) -> None:
        """Raise `KeyProblem`, with a key from the top of the case, if the load does not suit the assembly."""

    def check_steps(self, step_scale: float) -> None:
        """Raise `KeyProblem` if the load would take too many steps. Only a table can."""

    def prepare(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        """The supports and the steps. `solids` has one entry for each region of the mesh."""

        def prepared() -> Loading:
            with collecting() as heard:
                return replace(self._prepared(assembly, mesh, solids, step_scale), warnings=heard)

        return on_first(prepared) if self.conducts else prepared()  # Only one MPI rank solves for heat.

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        raise NotImplementedError
