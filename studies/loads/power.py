"""Power cycling: the die heats itself, and the periodic temperature field loads the joints."""

import math
import pickle
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, Self
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import model_validator

from ...geometry import Assembly, Mesh
from ...inputs import units
from ...inputs.arrays import Array
from ...inputs.defaults import fill
from ...inputs.notices import Code, Level, warn
from ...inputs.schema import KeyProblem, Quantity
from ...materials import Solid
from ...reporting import Chart
from ...solvers import Instant, Schedule, heat_faces
from ...solvers.mechanics.supports import free_to_warp
from .base import Loading, Temperature
from .chamber import FASTEST_RAMP
from .heat_sink import Cyclic, GapPad
from .heated import STILL_AIR, Film, Heated, Power
from .steps import dwell, ramp, temperature_step

if TYPE_CHECKING:
    from ...solvers.heat.modes import HeatCycle, HeatPhase


FAN = 50.0
"""In W/m2/K. Assumed: laminar flow at 6 m/s along a 50 mm plate gives 43, and radiation about 7."""
PHASE_STEPS, _LONG_PHASE = 12, 40.0
"""The steps in a phase of up to that many seconds."""
SOAK_CYCLES = 1000
"""The lead-in stays hot for this many cycle times. That relaxes the mean stress, which under a mould takes a hundred
short cycles."""
_LINES = {"junction": "junction", "joint": "joints", "board": "board under the part", "card": "whole board"}
_LAST: "WeakKeyDictionary[Mesh, tuple[bytes, HeatCycle]]" = WeakKeyDictionary()
"""For each mesh, all that its last heat flow was solved from, and the answer."""

LOW_DUTY = Code(
    "low-duty", Level.CAUTION, "the power is on for only {percent:.2g}% of the cycle: check that the test runs so"
)
SHORT_PHASE = Code(
    "short-phase",
    Level.CAUTION,
    "a phase lasts only {seconds:.2g} s, so heat enters few layers of the board: try a finer mesh",
)


class PowerCycle(Heated, Cyclic):
    """Constant power and then none, each with its own cooling. Give `power`, or the junction's limits."""

    kind: Literal["power-cycle"] = "power-cycle"
    cycle_time: Annotated[float, Quantity(units.TIME, 0.02, units.YEAR)]
    """On and off together."""
    power: Power | None = None
    """In the whole die while it is on."""
    junction_high: Temperature | None = None
    """The junction when the power goes off. The power is then found."""
    junction_low: Temperature | None = None
    """The junction when the power comes on. The on time is then found too."""
    on_time: Annotated[float, Quantity(units.TIME, 0.01, units.YEAR)] | None = None
    """By default half of the cycle, unless it is found."""
    film_on: Film = STILL_AIR
    """The convection coefficient of open faces while the power is on. The default is still air, assumed."""
    film_off: Film = FAN
    """The same while it is off. The default is a fan, assumed."""
    top_film_on: Film | None = None
    """That on top of the package. By default `film_on`."""
    top_film_off: Film | None = None
    """The same while the power is off. By default `film_off`."""
    gap_pad: GapPad | None = None
    """Cools the top of the package instead of those two."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.power is None and self.junction_high is None:
            raise KeyProblem("junction_high", "is required, unless 'power' is given")
        for key in ("junction_high", "junction_low"):
            limit = getattr(self, key)
            if limit is not None and self.power is not None:
                raise KeyProblem(key, "follows from 'power': give one of them")
            if limit is not None and limit <= self.ambient:
                raise KeyProblem(key, f"{limit:g} C cannot be reached: it must be above 'ambient', {self.ambient:g} C")
        if self.junction_low is None:
            fill(self, on_time=self.cycle_time / 2)
        elif self.on_time is not None:
            raise KeyProblem("on_time", "follows from 'junction_low': give one of them")
        elif self.junction_low >= (self.junction_high or 0):
            raise KeyProblem("junction_low", f"must be below 'junction_high', {self.junction_high:g} C")
        if (self.on_time or 0) >= self.cycle_time:
            raise KeyProblem("on_time", f"must be shorter than 'cycle_time', {self.cycle_time:g} s")
        if self.gap_pad:
            self.gap_pad.refuse_films(self, "top_film_on", "top_film_off")
        else:
            fill(self, top_film_on=self.film_on, top_film_off=self.film_off)
        return self

    def describe(self) -> str:
        if self.junction_low is not None:
            drive = f"junction {self.junction_low:g} to {self.junction_high:g} C"
        else:
            drive = f"{self.on_time:g} s on, "
            drive += f"{self.power:g} W" if self.power else f"junction to {self.junction_high:g} C"
        return f"power cycle of {self.cycle_time:g} s, {drive}{self._under_heat_sink()}"

    def temperatures(self) -> dict[str, float]:
        limits = {"junction_high": self.junction_high, "junction_low": self.junction_low}
        return super().temperatures() | {key: x for key, x in limits.items() if x is not None}

    def _one_watt(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], face: Array) -> "HeatCycle":
        """The periodic rise. It is kept, since cases that differ only in their mechanics have the same."""
        from ...solvers.heat.conductor import Conductor
        from ...solvers.heat.modes import periodic_state, periodic_swing

        cooling = (self.film_on, self.top_film_on), (self.film_off, self.top_film_off)
        pad = self.gap_pad.film if self.gap_pad else None
        films = [heat_faces.film(assembly, mesh, rest, pad or top or rest) for rest, top in cooling]
        find: Callable[..., HeatCycle] = periodic_state
        timing = self.on_time
        if self.junction_low is not None:
            find = periodic_swing
            timing = (self.junction_low - self.ambient) / ((self.junction_high or 0) - self.ambient)
        thermal = [(solid.conductivity, solid.heat_capacity) for solid in solids]
        given = pickle.dumps((thermal, films, face, self.cycle_time, find, timing))
        if mesh not in _LAST or _LAST[mesh][0] != given:
            _LAST[mesh] = given, find(Conductor(mesh, solids), films, face / mesh.copies, self.cycle_time, timing)
        return _LAST[mesh][1]

    def _power(self, cycle: "HeatCycle", face: Array) -> float:
        """As given, or that which takes the junction to its limits. `cycle` is for one watt in the whole die."""
        rise = (self.junction_high or 0) - self.ambient
        power = self.power or rise / float(cycle.off.reading(face, 0))
        low = self.ambient + power * float(cycle.on.reading(face, 0))
        if self.junction_low is not None and abs(low - self.junction_low) > 1e-6 * rise:
            remedy = "Lengthen cycle_time, raise film_off or lower ambient"
            raise KeyProblem(
                "load.junction_low",
                f"{self.junction_low:g} C cannot be reached: even with the power on for "
                f"{cycle.on_time / self.cycle_time:.0%} of the cycle, the junction falls to {low:.1f} C. "
                + (remedy if low > self.junction_low else "Shorten cycle_time or lower film_off"),
            )
        return power

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        gauges = heat_faces.gauges(assembly, mesh)
        cycle = self._one_watt(assembly, mesh, solids, gauges["junction"])
        power = self._power(cycle, gauges["junction"])
        if cycle.on_time < 0.1 * self.cycle_time:
            warn(LOW_DUTY(percent=100 * cycle.on_time / self.cycle_time))
        if (shorter := min(cycle.on_time, cycle.off_time)) < 1:
            warn(SHORT_PHASE(seconds=shorter))
        on, off = _samples(cycle.on_time), _samples(cycle.off_time)[1:]
        rises = np.vstack([cycle.on.at(on), cycle.off.at(off)])
        solder = float(rises[:, np.unique(mesh.cells[mesh.solder])].max())
        self._refuse_melting("power" if self.power else "junction_high", power, solder, solids)
        lines = {name: self.ambient + power * rises @ weights for name, weights in gauges.items()}
        measures = {"power_w": power, "on_time_s": cycle.on_time, "off_time_s": cycle.off_time}
        for name, line in lines.items():
            measures |= {f"{name}_high_c": float(line.max()), f"{name}_low_c": float(line.min())}
        measures["junction_peak_c"] = self.ambient + power * float(rises.max())
        measures["joint_peak_c"] = self.ambient + power * solder
        chart = Chart(
            "Temperatures in the periodic cycle",
            "time from switching on, s",
            "mean temperature, C",
            np.r_[on, cycle.on_time + off].tolist(),
            {_LINES[name]: line.tolist() for name, line in lines.items()},
        )
        schedule = self._schedule(cycle, power, gauges["joint"], step_scale)
        notes = self._notes(assembly, cycle, power)
        loading = Loading(free_to_warp(mesh), schedule, notes, measures=measures, charts=[chart])
        return self._with_pressure(loading, assembly, mesh)

    def _schedule(self, cycle: "HeatCycle", power: float, joint: Array, step_scale: float) -> Schedule:
        """A slow ramp to the hottest field, a soak, and the cycle from there."""
        hot = Instant(0.0, self.ambient + power * cycle.off.at(0.0), key=True)
        instants = [hot]
        for phase, duration in ((cycle.off, cycle.off_time), (cycle.on, cycle.on_time)):
            ages = _step_ends(phase, duration, joint, step_scale)
            times, fields = instants[-1].time + ages, self.ambient + power * phase.at(ages)
            instants += [Instant(float(time), field) for time, field in zip(times, fields, strict=True)]
            instants[-1] = replace(instants[-1], key=True)
        instants[-1] = replace(hot, time=self.cycle_time)
        start = Instant(0.0, np.full(np.shape(hot.temperature), self.stress_free), key=True)
        distance = max(float(np.abs(hot.temperature - self.stress_free).max()), 1e-6)
        steps = math.ceil(distance / temperature_step(2 * distance, step_scale) - 1e-9)
        lead = [start, *ramp(start, replace(hot, time=distance / FASTEST_RAMP), steps)]
        return Schedule(lead + dwell(lead[-1], SOAK_CYCLES * self.cycle_time, step_scale), instants)

    def _notes(self, assembly: Assembly, cycle: "HeatCycle", power: float) -> list[str]:
        cooling = f"{self.film_on:g} W/m2/K with the power on and {self.film_off:g} with it off"
        if not self.gap_pad and (self.top_film_on, self.top_film_off) != (self.film_on, self.film_off):
            cooling += f" ({self.top_film_on:g} and {self.top_film_off:g} on top of the package)"
        notes = self._assumptions(assembly, cooling, self.gap_pad)
        if self.power is None:
            found = "" if self.on_time else f", and the on time, {cycle.on_time:.3g} s"
            notes.append(f"Found from the junction's limits: the power, {power:.3g} W{found}.")
        return [*notes, "Temperatures are periodic from the first cycle, and cracks do not change them."]


def _samples(duration: float) -> Array:
    """The ages at which a phase's temperatures are read, from 0 to its end."""
    early = np.geomspace(min(1e-4, 0.002 / duration), 0.1, 60, endpoint=False)
    return duration * np.r_[0, early, np.linspace(0.1, 1, 31)]


def _step_ends(phase: "HeatPhase", duration: float, joint: Array, step_scale: float) -> Array:
    """Ages that share out evenly the joints' change of temperature plus the root of time, since creep goes on.

    A long phase is a transient and then a dwell, which gets further steps by the logarithm of time.
    """
    ages = _samples(duration)
    change = np.append(0, np.cumsum(np.abs(np.diff(phase.reading(joint, ages)))))
    root = np.sqrt(ages / min(duration, _LONG_PHASE))
    way = 0.4 * change / max(change[-1], 1e-300) + 0.6 * (np.minimum(root, 1) + np.log(np.maximum(root, 1)))
    steps = round(PHASE_STEPS * way[-1] / step_scale)
    return np.interp(np.linspace(0, way[-1], steps + 1)[1:], way, ages)
