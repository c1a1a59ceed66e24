"""From the inelastic work of a stabilised cycle to the life of every joint.

R. Darveaux, "Effect of simulation methodology on solder joint crack growth correlation", ECTC 2000.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..geometry import Mesh
from ..geometry.meshing.mesh import SIDES
from ..inputs.arrays import Array
from ..inputs.notices import Code, Level, warn
from .averaging import driving_work
from .closed_form import crack_cycles
from .constants import Constants, default_constants
from .criterion import FIRST_OPEN, FUNCTION, Functions, deciding
from .loop import Loop

NO_WORK = 1e-7
"""In MPa. Less work than this in a cycle is rounding, and gives no life."""
STAND_IN = Code(
    "stand-in-constants",
    Level.SERIOUS,
    "{constants} needs the cycle step by step, as in `result.loop`: {other} is used instead",
)


@dataclass(frozen=True)
class JointLife:
    """One joint. Lives are means."""

    name: str
    delta_w_mpa: dict[str, float]
    """Inelastic work per volume and cycle, averaged over the whole layer on each side."""
    driving_work_mpa: float
    """The work that goes into Darveaux's law, averaged and weighted as the constants ask."""
    side: str
    """Where that work is higher."""
    length_mm: float
    initiation_cycles: float
    growth_cycles: float
    mttf_cycles: float
    resolved: bool = field(default=True, kw_only=True)
    """If not, the joint had only the cells that its stiffness needs, and its life is rough."""
    function: str | None = field(default=None, kw_only=True)
    """What it shares with the joints that back it up. None if its opening alone fails the part."""


@dataclass(frozen=True)
class Interval:
    """A prediction interval for the mean life. The scatter from part to part comes on top of it."""

    level: float
    low_cycles: float
    high_cycles: float
    basis: str
    causes: dict[str, float] = field(default_factory=dict)
    """Each cause of error, with the factor that it would give alone: either way, unless it says otherwise. They
    add as squares of logarithms."""

    def widths(self, life: float) -> tuple[float, float]:
        """How far it reaches below that life and above it, in ln(life)."""
        return math.log(life / self.low_cycles), math.log(self.high_cycles / life)

    def widened(self, life: float, cause: str, down: float = 0.0, up: float = 0.0) -> "Interval":
        """About that life, with one more cause. Widths in ln(life) add as squares."""
        below, above = self.widths(life)
        causes = (self.causes or {self.basis: math.exp(above)}) | {cause: math.exp(max(down, up))}
        return Interval(
            self.level,
            low_cycles=life / math.exp(math.hypot(below, down)),
            high_cycles=life * math.exp(math.hypot(above, up)),
            basis=f"{self.basis} and {cause}",
            causes=dict(sorted(causes.items(), key=lambda item: -item[1])),
        )


@dataclass(frozen=True, repr=False)
class Life:
    """The life of each joint, and of the part."""

    joints: tuple[JointLife, ...]
    constants: Constants
    interval: Interval | None = None
    """`life_of` fills it in, since it depends on the case as well as on the work."""
    criterion: str = FIRST_OPEN
    """What counts as a failure: "first-open" or "function"."""
    rival_cycles: float | None = None
    """The mean life by the case's second law, as far as that applies to the part. `life_of` fills it in."""

    def __repr__(self) -> str:
        within = ""
        if interval := self.interval:
            within = f" ({interval.level:.0%}: {interval.low_cycles:.0f} to {interval.high_cycles:.0f})"
        return f"<Life of {self.mttf_cycles:.0f} cycles{within} at joint {self.critical.name}, {self.constants.name}>"

    @property
    def deciding(self) -> list[JointLife]:
        """The joints whose opening would fail the part: all, or the last of each function."""
        lives, functions = [x.mttf_cycles for x in self.joints], [x.function for x in self.joints]
        return [self.joints[number] for number in deciding(lives, functions)]

    @cached_property
    def critical(self) -> JointLife:
        """The joint whose opening fails the part; of equals, the first."""
        return min(self.deciding, key=lambda joint: joint.mttf_cycles)

    @property
    def mttf_cycles(self) -> float:
        """The mean life."""
        return self.critical.mttf_cycles

    @property
    def characteristic_cycles(self) -> float:
        """The cycles by which 63.2% have failed."""
        return self.mttf_cycles / math.gamma(1 + 1 / self.constants.weibull_shape)

    def cycles_to(self, fraction: float) -> float:
        """The cycles by which that fraction of the parts has failed."""
        return self.characteristic_cycles * (-math.log1p(-fraction)) ** (1 / self.constants.weibull_shape)


def assess(mesh: Mesh, work: Array | Loop, constants: Constants, functions: Functions = ()) -> Life:
    """The lives, from one stabilised cycle: its `Loop`, or its work per volume in each of the mesh's solder cells.

    The work alone cannot serve a law in which temperature counts. The solder's shipped set without ageing then stands
    in for it, with a warning, and the `Life` names that set. With the joints' `functions`, the part fails when it
    loses one of those. Otherwise it fails with its first joint.
    """
    if constants.needs_loop and not isinstance(work, Loop):
        stand_in = default_constants(next(iter(constants.solders), ""))
        warn(STAND_IN(constants=constants.name, other=stand_in.name))
        constants = stand_in
    total = work.work.sum(axis=0, dtype=float) if isinstance(work, Loop) else work
    delta_w = mesh.layer_means(total)
    driving, side = driving_work(mesh, work, constants.averaging, constants.ageing)
    lengths = [joint.length for joint in mesh.joints]
    initiation, growth = crack_cycles(np.maximum(driving, NO_WORK), lengths, constants.for_mean_life())
    joints = []
    for i, joint in enumerate(mesh.joints):
        cycles = float(initiation[i]), float(growth[i])
        layers = dict(zip(SIDES, delta_w[i].tolist(), strict=True))
        found = float(driving[i]), SIDES[side[i]], joint.length, *cycles, sum(cycles)
        function = functions[i] if functions else None
        joints.append(JointLife(joint.name, layers, *found, resolved=joint.resolved, function=function))
    return Life(tuple(joints), constants, criterion=FUNCTION if functions else FIRST_OPEN)
