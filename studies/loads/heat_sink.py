"""A heat sink on the back of the part: its pressure through a cycle, and the pad through which it cools."""

from dataclasses import replace
from typing import Annotated, ClassVar

from ...fatigue.closed_form import PressureConstants
from ...geometry import Assembly, Mesh
from ...inputs import units
from ...inputs.notices import Code, Level, warn
from ...inputs.schema import KeyProblem, Quantity, Table
from ...solvers import Schedule
from ...solvers.mechanics.supports import squeezed
from .base import Load, Loading

PRESSURE = replace(units.STRESS, name="pressure", factors=units.STRESS.factors | {"bar": 0.1}, usual=("psi", "kPa"))
CLAMPING_TIME = 10.0
"""In s, in which the pressure rises. Assumed: so brief that nothing creeps before the cycling."""

UNTESTED_HEAT_SINK = Code(
    "untested-heat-sink",
    Level.CAUTION,
    "no failure test is behind the effect of a heat sink's pressure. It counts only through the solder's work: the "
    "model closes no crack, and leaves out any bending of the board between its screws and any drag of the heat sink",
)
HIGH_PRESSURE = Code(
    "high-pressure",
    Level.CAUTION,
    "load.pressure is {pressure:.3g} MPa, or {psi:,.0f} psi. EPC advises {advised:.0f} psi at most for its parts",
)


class GapPad(Table):
    """The pad or paste between the top of the package and a heat sink, which stays at `ambient`."""

    thickness: Annotated[float, Quantity(units.LENGTH, 0.005, 10)]
    """When it is compressed."""
    conductivity: Annotated[float, Quantity(units.CONDUCTIVITY, 0.05, 100)]
    """Through its thickness. To count its two contacts, give its thickness over its data sheet's thermal impedance."""

    @property
    def film(self) -> float:
        """Its conductance in W/m2/K."""
        return 1e3 * self.conductivity / self.thickness

    def refuse_films(self, load: Load, *keys: str) -> None:
        """Raise `KeyProblem` if the load has one of those keys, which say how its top is cooled too."""
        if key := next((key for key in keys if getattr(load, key) is not None), None):
            raise KeyProblem(key, "follows from 'gap_pad': give one of them")

    def describe(self) -> str:
        """What the model makes of it, as a sentence."""
        return (
            f"The top of the package is cooled through a gap pad of {self.thickness:g} mm at {self.conductivity:g} "
            f"W/m/K, which gives {self.film:,.0f} W/m2/K. The pad covers the highest face, holds no heat and carries "
            "no shear, and the heat sink stays at ambient. No failure test is behind this."
        )


class Cyclic(Load):
    """A load that repeats, and so has a fatigue life. A heat sink may press on the part throughout."""

    cyclic: ClassVar[bool] = True
    pressure: Annotated[float, Quantity(PRESSURE, 0, 20)] = 0.0
    """That of a heat sink over the part's outline, as in "50 psi". The board is backed right behind the part."""

    def _under_heat_sink(self) -> str:
        """The end of `describe`."""
        return f", under {self.pressure:.3g} MPa" if self.pressure else ""

    def _with_pressure(self, loading: Loading, assembly: Assembly, mesh: Mesh) -> Loading:
        """A loading that is free to warp, with any pressure put on before its first step."""
        if not (self.pressure and loading.schedule):
            return loading
        warn(UNTESTED_HEAT_SINK())
        advised, psi = PressureConstants.load().advised, PRESSURE.factors["psi"]
        if self.pressure > 1.02 * advised:
            warn(HIGH_PRESSURE(pressure=self.pressure, psi=self.pressure / psi, advised=advised / psi))
        force = self.pressure * assembly.package.outline.area
        backing = (
            "The part on the back is pressed alike, and bears that force."
            if mesh.mid_plane
            else "A soft support right behind the part bears that force, so the board does not sag and can still warp."
        )
        note = (
            f"A heat sink presses evenly on the top of the package with {force:.3g} N, from {self.stress_free:g} C on, "
            f"and as a spring does: the force never changes. {backing}"
        )
        measures = {"force_n": force, "mean_joint_pressure_mpa": force / sum(joint.area for joint in mesh.joints)}
        return replace(
            loading,
            supports=squeezed(mesh, force),
            schedule=_pressed(loading.schedule),
            assumptions=[*loading.assumptions, note],
            measures=loading.measures | measures,
        )


def _pressed(schedule: Schedule) -> Schedule:
    lead = [replace(instant, time=instant.time + CLAMPING_TIME, level=1.0) for instant in schedule.lead]
    return Schedule([schedule.lead[0], *lead], [replace(instant, level=1.0) for instant in schedule.cycle])
