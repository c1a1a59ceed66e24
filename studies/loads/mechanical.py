"""Loads that push: board bending, die shear and pressure on the back of the part. Each is applied once."""

import math
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from ...geometry import Assembly, Mesh, Meshing
from ...inputs import units
from ...inputs.notices import Code, Level, warn
from ...inputs.schema import Choice, KeyProblem, Quantity
from ...materials import Solid
from ...solvers import Instant, Schedule
from ...solvers.mechanics import supports
from .base import Load, Loading
from .heat_sink import PRESSURE
from .steps import dwell, ramp

_STEPS = 10
_HELD_FLAT = "The back of the board is held flat."

LARGE_BEND = Code(
    "large-bend",
    Level.CAUTION,
    "the deflection is over 5% of the span, where small-deflection theory is an extrapolation",
)


class _Push(Load):
    follows_cure: ClassVar[bool] = False
    duration: Annotated[float, Quantity(units.TIME, 1e-3, units.YEAR)] = 10.0
    """The time in which the load rises. Solder is stronger at a higher rate. The default is assumed."""
    hold: Annotated[float, Quantity(units.TIME, 0, 30 * units.YEAR)] = 0.0
    """How long the full load then stays."""

    def check(self, assembly: Assembly) -> None:
        if assembly.board.double_sided:
            raise KeyProblem(
                "board.double_sided", f"needs a load that is the same on both sides, and {self.kind} is not"
            )

    def _schedule(self, step_scale: float) -> Schedule:
        start, full = Instant(0.0, self.stress_free, key=True), Instant(self.duration, self.stress_free, 1.0, key=True)
        return Schedule(
            [start, *ramp(start, full, math.ceil(_STEPS / step_scale)), *dwell(full, self.hold, step_scale)]
        )

    def _assumptions(self, *own: str) -> list[str]:
        return [*own, f"The test is at {self.stress_free:g} C, from no stress. Nothing cracks, and only solder yields."]


class Bend(_Push):
    """Three-point bending along x, with the part at mid-span on the stretched face, as in IEC 60068-2-21."""

    kind: Literal["bend"] = "bend"
    deflection: Annotated[float, Quantity(units.LENGTH, -50, 50)]
    """At mid-span. A negative one puts the part on the compressed face."""
    span: Annotated[float, Quantity(units.LENGTH, 5, 500)] = 90.0
    """Between the supports. The default, and a default board 40 mm wide, are those of the tests in Phase 16."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not 0 < abs(self.deflection) <= 0.2 * self.span:
            raise KeyProblem("deflection", "must not be zero, or over a fifth of the span")
        return self

    def describe(self) -> str:
        return f"three-point bend to {self.deflection:g} mm over {self.span:g} mm"

    def cuts(self) -> tuple[float, ...]:
        return (-self.span / 2, 0.0, self.span / 2)

    def board_size(self, usual: tuple[float, float]) -> tuple[float, float]:
        return self.span + 10, max(40.0, usual[1])

    def check(self, assembly: Assembly) -> None:
        super().check(assembly)
        if not 2 * assembly.package.size[0] + 4 <= self.span <= assembly.board_size[0]:
            raise KeyProblem("load.span", "must be within the board's length, and over twice the part's plus 4 mm")

    def meshing(self, assembly: Assembly, given: Meshing) -> Meshing:
        return given.for_bending()

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        if abs(self.deflection) > 0.05 * self.span:
            warn(LARGE_BEND())
        own = "The board rests freely on two lines, and a straight line pushes it. Deflections are small."
        held = supports.three_point_bend(mesh, self.span, self.deflection)
        return Loading(held, self._schedule(step_scale), self._assumptions(own))


class Shear(_Push):
    """A tool pushes on one side of the part, as in MIL-STD-883 method 2019."""

    kind: Literal["shear"] = "shear"
    force: Annotated[float, Quantity(units.FORCE, 1e-3, 1e4)]
    """On the whole part."""
    direction: Annotated[str, Choice("x", "y")] = "y"
    """The axis along which the tool pushes."""

    def describe(self) -> str:
        return f"die shear of {self.force:g} N along {self.direction}"

    def mirrors(self) -> tuple[int, ...]:
        return (1 - "xy".index(self.direction),)

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        held = supports.die_shear(mesh, "xy".index(self.direction), self.force)
        own = "The tool presses evenly on the whole side of the part."
        measures = {"mean_joint_shear_mpa": self.force / sum(joint.area for joint in mesh.joints)}
        return Loading(held, self._schedule(step_scale), self._assumptions(own, _HELD_FLAT), measures=measures)


class Pressure(_Push):
    """An even pressure on the back of the part, put on once, as by a placement tool. A cyclic load can hold one too."""

    kind: Literal["pressure"] = "pressure"
    pressure: Annotated[float, Quantity(PRESSURE, 1e-4, 20)]
    """Over the part's outline, as in "50 psi"."""

    def describe(self) -> str:
        return f"backside pressure of {self.pressure:.3g} MPa"

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        force = self.pressure * assembly.package.outline.area
        held = supports.backside_pressure(mesh, force)
        return Loading(held, self._schedule(step_scale), self._assumptions(_HELD_FLAT), measures={"force_n": force})
