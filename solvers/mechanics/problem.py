"""What a mechanical solve is given, and what it yields. Nothing here needs dolfinx."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...geometry import Mesh
from ...inputs import InputError, units
from ...inputs.arrays import Array, Single
from ...inputs.schema import Choice, Quantity, Table
from ...materials import Solid


class Breakdown(ArithmeticError):
    """A step that may succeed if it is made shorter."""


class Solving(Table):
    """The solver."""

    method: Annotated[str, Choice("auto", "newton")] = "auto"
    """With "auto" one factor and a kept basis serve all steps; "newton" factorises at every iteration."""
    tolerance: Annotated[float, Quantity(units.FRACTION, 1e-8, 0.03)] = 0.005
    """The out-of-balance force at which a step is accepted, over the force that the solder carries."""
    step_scale: Annotated[float, Quantity(units.NUMBER, 0.05, 4)] = 1.0
    """Multiplies the length of the steps: 0.5 halves them."""
    stabilised: Annotated[float, Quantity(units.FRACTION, 1e-5, 0.2)] = 0.01
    """Cycling stops when the most worked layer changes by less than this. A layer with less work may change more."""
    max_cycles: Annotated[int, Field(ge=1, le=200, strict=True)] = 12
    """Cycling stops here in any case, with a warning."""
    max_iterations: Annotated[int, Field(ge=1, le=500, strict=True)] = 40
    """Iterations after which a step is halved."""


@dataclass(frozen=True, eq=False)
class Instant:
    """The load at one time. It is linear from one instant to the next."""

    time: float
    """In s, from the start of the lead-in or of the cycle."""
    temperature: float | Array
    """In C: one for all, or one for each node."""
    level: float = 0.0
    """The multiple of the supports' forces and displacements."""
    key: bool = False
    """Whether this is a turning point, whose fields are worth a look."""

    def towards(self, other: "Instant", share: float) -> "Instant":
        """The instant that share of the way to another."""
        if share == 1:
            return other
        time, level = self.time + share * (other.time - self.time), self.level + share * (other.level - self.level)
        return Instant(time, self.temperature + share * (other.temperature - self.temperature), level)


@dataclass(frozen=True)
class Cure:
    """A time in the lead-in when some regions set. Before it they are liquid, and during it rubber that shrinks."""

    regions: tuple[int, ...]
    start: float
    """In s. It is the time of an instant, as is `end`."""
    end: float

    def progress(self, time: float) -> float:
        """From 0 up to its start, to 1 from its end."""
        return float(np.clip(round((time - self.start) / (self.end - self.start), 9), 0, 1))


@dataclass(frozen=True)
class Schedule:
    """The longest steps of a load history. The solver halves those that need it."""

    lead: Sequence[Instant]
    """From the stress-free state at time 0."""
    cycle: Sequence[Instant] = ()
    """From the last instant of `lead`, given again at time 0, round to the same load. Repeated until it stabilises."""
    cures: Sequence[Cure] = ()
    """A region that has none is solid from the start."""
    begins: float = 0.0
    """The time of the instant of `lead` at which the assembly is made, and its load begins."""

    @property
    def has_fields(self) -> bool:
        """Whether the temperature ever differs from node to node."""
        return any(np.ndim(instant.temperature) for instant in (*self.lead, *self.cycle))

    @property
    def extremes(self) -> tuple[Instant, Instant]:
        """The lowest and the highest temperature of each node."""
        temperatures = [instant.temperature for instant in (*self.lead, *self.cycle)]
        return Instant(0, reduce(np.minimum, temperatures)), Instant(0, reduce(np.maximum, temperatures))

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest temperature."""
        cold, hot = self.extremes
        return float(np.min(cold.temperature)), float(np.max(hot.temperature))


@dataclass(frozen=True, eq=False)
class Supports:
    """Boundary conditions, as [node, direction], at level 1."""

    fixed: NDArray[np.bool_]
    displacement: Array
    """Of the fixed unknowns, in mm."""
    force: Array
    """In N, on the mesh as it is: a half model carries half."""


@dataclass(frozen=True)
class Problem:
    """A small-strain, quasi-static problem."""

    mesh: Mesh
    solids: Sequence[Solid]
    """One for each of the mesh's regions. Those of solder, and no others, have a law; each may have its own."""
    supports: Supports
    schedule: Schedule

    def check(self) -> None:
        """Raise `InputError` unless the solids suit the regions."""
        regions = self.mesh.regions
        if len(self.solids) != len(regions):
            raise InputError(f"the mesh has {len(regions)} regions, but {len(self.solids)} solids are given")
        for number in np.unique(self.mesh.region):
            region, law = regions[number], self.solids[number].law
            if region.role == "solder" and not law:
                raise InputError(f"the solder {region.name} needs a law: anand, sinh_creep or norton")
            if region.role != "solder" and law:
                raise InputError(f"{region.name} has a solder's law, but its region is {region.role}, which is elastic")


class Reuse:
    """Passed to solve after solve, it keeps the factor and the basis for as long as the mesh stays the same.

    Each step is still accepted on its own full residual, so results move only within the solver's tolerance.
    """

    def __init__(self) -> None:
        self.workspace: Any = None

    def close(self) -> None:
        """Free what is kept."""
        if self.workspace:
            self.workspace.close()
        self.workspace = None


class Anchor(Reuse):
    """Keeps the factor, the basis and the steps of the first solve that finishes, for every later one to start from.

    Later solves leave it as it is, so their results do not depend on their order. One on another mesh, or with other
    supports, starts from nothing.
    """

    @property
    def ready(self) -> bool:
        """Whether a solve has filled it."""
        return self.workspace is not None


@dataclass(frozen=True)
class Effort:
    """What a solve has cost so far."""

    dofs: int
    steps: int = 0
    iterations: int = 0
    factorisations: int = 0
    back_substitutions: int = 0
    halvings: int = 0


@dataclass(frozen=True)
class Settling:
    """What a held force has done in one cycle."""

    distance: float
    """In mm: how much nearer the pressed faces have come to each other, in the mean."""
    steady: bool
    """Whether the cycle before had nearly the same."""


@dataclass(frozen=True, eq=False)
class State:
    """A converged step on the whole mesh. Tensors are xx, yy, zz, xy, yz, xz."""

    time: float
    """In s, from the stress-free state."""
    instant: Instant
    cycle: int
    """0 in the lead-in."""
    progress: float
    """The share of the solve that is likely to be done. It never falls, and is 1 in the last state."""
    displacement: Single
    """In mm, for each node."""
    stress: Single
    """In MPa, the mean of each cell."""
    strain: Single
    """Deviatoric, with engineering shears, for each solder cell."""
    inelastic_strain: Array
    """Equivalent and accumulated, for each solder cell."""
    work: Array
    """Inelastic, accumulated, per volume in MPa, for each solder cell."""
    reaction: float
    """The force in N with which the moved supports push along their displacement, on the mesh as it is."""
    ends_cycle: bool
    change: float | None
    """At the end of a cycle after the first: how much the work has changed, as `Solving.stabilised` measures it."""
    effort: Effort
    settling: Settling | None = None
    """At the end of a cycle under a held force."""
