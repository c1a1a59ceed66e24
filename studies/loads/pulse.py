"""One pulse of power: the junction's rise, the thermal impedance and the safe operating area. No mechanics."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ...geometry import Assembly, Mesh, Meshing
from ...inputs import units
from ...inputs.arrays import Array
from ...inputs.defaults import fill
from ...inputs.notices import Code, Level, warn
from ...inputs.schema import KeyProblem, Quantity
from ...materials import Solid
from ...reporting import Chart, Frame
from ...solvers import heat_faces
from .base import Loading, Temperature
from .heat_sink import GapPad
from .heated import STILL_AIR, Film, Heated, Power

if TYPE_CHECKING:
    from ...solvers.heat.modes import HeatPhase


SHORTEST = 1e-6
"""In s. Before this the heat is still in the few microns of GaN and metal, which are not modelled."""
_ACROSS_DIE = 50
"""The width of an embedded die, in the cells on its edge."""
_FIRST_LAYER = 0.1
"""The layers at the source, over the depth that heat reaches in the die in the shortest time."""
_SOA_PULSES = (1e-5, 1e-4, 1e-3, 1e-2, 0.1, math.inf)
_RESISTANCE = units.Dimension("resistance", "ohm", {"ohm": 1, "mohm": 1e-3, "Ω": 1, "mΩ": 1e-3})

UNSAFE_PULSE = Code(
    "unsafe-pulse",
    Level.SERIOUS,
    "the pulse is outside the safe operating area: the die reaches {peak:.0f} C, past load.junction_limit, {limit:g} C",
)


class Pulse(Heated):
    """Constant power for a time, from ambient."""

    kind: Literal["pulse"] = "pulse"
    power: Power
    """In the whole die."""
    duration: Annotated[float, Quantity(units.TIME, SHORTEST, units.YEAR)]
    """The length of the pulse."""
    junction_limit: Temperature = 150.0
    """The edge of the safe operating area. The default is that of EPC's Phase 16 report, section 3.3.2."""
    film: Film = STILL_AIR
    """The convection coefficient of open faces. The default is still air, assumed."""
    top_film: Film | None = None
    """That on top of the package. By default `film`."""
    gap_pad: GapPad | None = None
    """Cools the top of the package instead."""
    max_voltage: Annotated[float, Quantity(units.VOLTAGE, 1, 1e4)] = 100.0
    """Where the chart of the safe operating area ends. The default is assumed."""
    max_current: Annotated[float, Quantity(units.CURRENT, 1e-3, 1e5)] | None = None
    """The rated pulsed current, which caps that chart."""
    on_resistance: Annotated[float, Quantity(_RESISTANCE, 1e-5, 100)] | None = None
    """At the junction limit, in ohm or as "3.2 mohm". It bounds that chart at low voltage."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.junction_limit <= self.ambient:
            raise KeyProblem("junction_limit", f"must be above 'ambient', {self.ambient:g} C")
        if self.gap_pad:
            self.gap_pad.refuse_films(self, "top_film")
        else:
            fill(self, top_film=self.film)
        return self

    def describe(self) -> str:
        return f"pulse of {self.power:g} W for {_named(self.duration)}"

    def temperatures(self) -> dict[str, float]:
        return super().temperatures() | {"junction_limit": self.junction_limit}

    def meshing(self, assembly: Assembly, given: Meshing) -> Meshing:
        """Heat goes only microns into mould in a short pulse. A wide cell beside the die would take up too much."""
        if given.die_edge or assembly.package.family.bare_die or not assembly.package.has_die:
            return given
        narrower_side = min(assembly.package.die_size or assembly.package.size)
        return given.model_copy(update={"die_edge": round(max(narrower_side / _ACROSS_DIE, 0.01), 4)})

    def _response(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid]) -> tuple[Mesh, Array, "HeatPhase"]:
        """The mesh with thin layers at the source, the weights of its active face, and the rise for one watt."""
        from ...solvers.heat.conductor import Conductor
        from ...solvers.heat.layers import thinned_near
        from ...solvers.heat.modes import step_response

        die = solids[mesh.region[mesh.has_role("die")][0]]
        diffusivity = 1.0 if die.conductivity is None else die.conductivity[2] / (die.heat_capacity or 1)
        first = _FIRST_LAYER * 1e3 * math.sqrt(diffusivity * SHORTEST)
        fine = thinned_near(mesh, assembly.standoff + assembly.package.active_height, first)
        face = heat_faces.gauges(assembly, fine)["junction"]
        top = self.gap_pad.film if self.gap_pad else self.top_film or self.film
        film = heat_faces.film(assembly, fine, self.film, top)
        return fine, face, step_response(Conductor(fine, solids), film, face / mesh.copies, SHORTEST)

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        fine, face, response = self._response(assembly, mesh, solids)
        # A pulse is a step up and a later step down. Joints away from the die are hottest after it has ended.
        after = self.duration * np.append(0, np.geomspace(0.01, 1e5, 36))
        tail = response.at(self.duration + after) - response.at(after)
        solder = float(tail[:, np.unique(fine.cells[fine.solder])].max())
        self._refuse_melting("power", self.power, solder, solids)
        mean, peak = float(tail[0] @ face), float(tail[0].max())
        measures = {
            "junction_rise_k": self.power * mean,
            "junction_high_c": self.ambient + self.power * mean,
            "junction_peak_c": self.ambient + self.power * peak,
            "joint_peak_c": self.ambient + self.power * solder,
            "thermal_impedance_k_per_w": mean,
            "thermal_resistance_k_per_w": float(response.reading(face, math.inf)),
            "safe_power_w": self._safe_power(response, self.duration),
            "safe_steady_power_w": self._safe_power(response, math.inf),
        }
        if self.power > measures["safe_power_w"]:
            warn(UNSAFE_PULSE(peak=measures["junction_peak_c"], limit=self.junction_limit))
        on_top = "" if self.top_film in (None, self.film) else f" ({self.top_film:g} on top)"
        notes = [
            *self._assumptions(assembly, f"{self.film:g} W/m2/K{on_top}", self.gap_pad),
            "The safe operating area is thermal only: one pulse from ambient takes the die's hottest point to "
            f"{self.junction_limit:g} C. The die is one material, with no GaN or metal layers.",
        ]
        charts = [self._rise(response, face), _impedance(response, face), self._safe_area(response)]
        times = self.duration * np.array([0, 0.01, 0.1, 0.5, 1, 2, 10])
        times = times[(times == 0) | (times >= SHORTEST)]
        rises = response.at(times) - response.at(np.maximum(times - self.duration, 0))
        fields = self.ambient + self.power * rises[:, : len(mesh.points)]
        frames = list(map(Frame, times.tolist(), fields))
        return Loading(None, None, notes, measures=measures, charts=charts, frames=frames)

    def _safe_power(self, response: "HeatPhase", duration: float) -> float:
        return (self.junction_limit - self.ambient) / float(response.at(duration).max())

    def _rise(self, response: "HeatPhase", face: Array) -> Chart:
        ages = self.duration * np.linspace(0, 1, 41) ** 2
        times = np.r_[ages, self.duration + 2 * ages[1:]]
        rise = response.reading(face, times) - response.reading(face, np.maximum(times - self.duration, 0))
        unit, size = _time_unit(self.duration)
        lines = {"junction": (self.power * rise).tolist()}
        return Chart("Junction rise", f"time, {unit}", "rise, K", (times / size).tolist(), lines)

    def _safe_area(self, response: "HeatPhase") -> Chart:
        volts = np.geomspace(self.max_voltage / 1000, self.max_voltage, 121)
        cap = np.minimum(self.max_current or math.inf, volts / self.on_resistance if self.on_resistance else math.inf)
        lines = {
            _named(time): np.minimum(self._safe_power(response, time) / volts, cap).tolist()
            for time in sorted({*_SOA_PULSES, self.duration})
        }
        return Chart("Safe operating area", "drain voltage, V", "drain current, A", volts.tolist(), lines, True, True)


def _impedance(response: "HeatPhase", face: Array) -> Chart:
    last = max(math.ceil(math.log10(5 * response.time_constants.max())), 0)
    times = np.geomspace(SHORTEST, 10.0**last, 5 * (last - round(math.log10(SHORTEST))) + 1)
    rises = response.at(times)
    lines = {"junction": (rises @ face).tolist(), "hottest point": rises.max(axis=1).tolist()}
    return Chart("Thermal impedance", "pulse length, s", "rise over power, K/W", times.tolist(), lines, True, True)


def _time_unit(time: float) -> tuple[str, float]:
    return ("s", 1.0) if time >= 1 else ("ms", 1e-3) if time >= 1e-3 else ("us", 1e-6)


def _named(time: float) -> str:
    unit, size = _time_unit(time)
    return "steady" if math.isinf(time) else f"{time / size:g} {unit}"
