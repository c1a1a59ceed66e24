"""Loads in which the whole assembly has one temperature: cycles, tabulated histories and warpage."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ...geometry import Assembly, Mesh, Meshing
from ...inputs import units
from ...inputs.defaults import fill
from ...inputs.notices import Code, Level, Notice, warn
from ...inputs.schema import Choice, KeyProblem, Quantity
from ...inputs.table_keys import LogKeys
from ...materials import Solid
from ...solvers import Schedule
from ...solvers.mechanics.supports import free_to_warp
from .base import Load, Loading, Temperature
from .heat_sink import Cyclic
from .steps import temperature_step, through

CONDITIONS = {
    "A": (-55, 85), "B": (-55, 125), "C": (-65, 150), "G": (-40, 125), "H": (-55, 150), "I": (-40, 115), "J": (0, 100),
    "K": (0, 125), "L": (-55, 110), "M": (-40, 150), "N": (-40, 85), "R": (-25, 125), "T": (-40, 100),
}  # fmt: skip
"""Low and high in C of the test conditions of JESD22-A104."""
SOAKS = (60.0, 300.0, 600.0, 900.0)
"""The dwells in s of its soak modes 1 to 4."""
FASTEST_RAMP = 0.25
"""Its fastest ramp for solder joints, 15 K/min, in K/s."""
MAX_CORNERS = 500
MAX_STEPS = 3000
"""In one pass through a history."""
_UNIFORM = "The whole assembly is at one temperature, and is free to warp."
_Ramp = Annotated[float, Quantity(units.RAMP, 1e-6, 100)]
_Dwell = Annotated[float, Quantity(units.TIME, 0, units.YEAR)]
Corners = list[tuple[float, float]]

FAST_RAMP = Code(
    "fast-ramp", Level.CAUTION, "load.ramp is over 60 K/min, where a real board is no longer at one temperature"
)
LOG_NOTE = Code("history-note", Level.CAUTION, "{text}")
SERIOUS_LOG_NOTE = Code("serious-history-note", Level.SERIOUS, "{text}")
OPEN_HISTORY = Code(
    "open-history",
    Level.CAUTION,
    "the history ends {gap:g} K from where it starts; a ramp at its fastest rate closes it",
)
MANY_CYCLES = Code(
    "many-cycles",
    Level.SERIOUS,
    "the history holds about {count:.0f} large cycles, whose work is summed into one. Fatigue is not "
    "linear in work: give one cycle, or use `solderlife mission`",
)


def _repeating(load: Load, cycle: Corners, rate: float, settle: float, step_scale: float) -> Schedule:
    """A lead-in at `rate` to the cycle's first temperature, a dwell of `settle` there, and then the cycle."""
    first = cycle[0][1]
    step = temperature_step(float(np.ptp([temperature for _, temperature in cycle])), step_scale)
    arrival = abs(first - load.stress_free) / rate
    lead = [(0.0, load.stress_free), (arrival, first), (arrival + settle, first)]
    lead_step = max(step, temperature_step(2 * abs(first - load.stress_free), step_scale))
    return Schedule(through(lead, lead_step, step_scale), through(cycle, step, step_scale))


class TemperatureCycle(Cyclic):
    """A chamber cycle with straight ramps and a dwell at each end."""

    kind: Literal["temperature-cycle"] = "temperature-cycle"
    condition: Annotated[str, Choice(*CONDITIONS)] | None = None
    """A letter of JESD22-A104. It sets `low` and `high`, and by default 15 K/min and soak mode 3."""
    soak_mode: Annotated[int, Field(ge=1, le=4)] | None = None
    """Sets the dwell as JESD22-A104 does: 1, 5, 10 or 15 min."""
    low: Temperature | None = None
    """The cold end."""
    high: Temperature | None = None
    """The hot end."""
    ramp: _Ramp | None = None
    """The rate of heating and cooling."""
    dwell: _Dwell | None = None
    """The time at each end."""
    cold_dwell: _Dwell | None = None
    """The time at the cold end, if it differs."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        implied = {"dwell": ("soak_mode", SOAKS[self.soak_mode - 1])} if self.soak_mode else {}
        if self.condition:
            low, high = CONDITIONS[self.condition]
            implied |= {"low": ("condition", float(low)), "high": ("condition", float(high))}
        for key, (cause, value) in implied.items():
            if getattr(self, key) not in (None, value):
                raise KeyProblem(key, f"disagrees with '{cause}', which sets it to {value:g}: give one of them")
            fill(self, **{key: value})
        if self.condition:
            fill(self, ramp=FASTEST_RAMP, dwell=SOAKS[2])
        for key in ("low", "high", "ramp", "dwell"):
            if getattr(self, key) is None:
                raise KeyProblem(key, "is required, unless 'condition' is given")
        _check_range(*self.limits)
        return self

    @property
    def limits(self) -> tuple[float, float]:
        """`low` and `high`."""
        return self.low or 0.0, self.high or 0.0

    def corners(self) -> Corners:
        """One cycle as (time in s, temperature), from the end of the hot dwell."""
        low, high = self.limits
        ramp, hot = (high - low) / (self.ramp or 1), self.dwell or 0
        times = np.cumsum([0, ramp, hot if self.cold_dwell is None else self.cold_dwell, ramp, hot])
        return list(zip(times.tolist(), (high, low, low, high, high), strict=True))

    def describe(self) -> str:
        cold = "" if self.cold_dwell is None else f" ({self.cold_dwell / 60:g} min cold)"
        rates = f"{(self.ramp or 0) * 60:g} K/min, {(self.dwell or 0) / 60:g} min dwell{cold}"
        return f"temperature cycle from {self.low:g} to {self.high:g} C, {rates}{self._under_heat_sink()}"

    def temperatures(self) -> dict[str, float]:
        return super().temperatures() | dict(zip(("low", "high"), self.limits, strict=True))

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        if (self.ramp or 0) > 4 * FASTEST_RAMP:
            warn(FAST_RAMP())
        schedule = _repeating(self, self.corners(), self.ramp or 1, self.dwell or 0, step_scale)
        return self._with_pressure(Loading(free_to_warp(mesh), schedule, [_UNIFORM]), assembly, mesh)


def _check_range(low: float, high: float) -> None:
    if low >= high:
        raise KeyProblem("low", f"{low:g} C must be below load.high, {high:g} C")


def corners_of(times: NDArray[np.float64], temperatures: NDArray[np.float64]) -> Corners:
    """The fewest points that follow a log to 0.5% of its range."""
    # Time is stretched so far that the distance from a line is measured in temperature alone.
    stretch = 1e3 * max(float(np.ptp(temperatures)), 1) / float(np.diff(times).min())
    line = shapely.LineString(np.c_[(times - times[0]) * stretch, temperatures])
    kept = shapely.get_coordinates(line.simplify(0.005 * float(np.ptp(temperatures)), preserve_topology=False))
    return [(round(time / stretch, 6), temperature) for time, temperature in kept.tolist()]


class History(Cyclic, LogKeys):
    """One cycle of any shape, repeated. Its life is counted in passes through the table."""

    kind: Literal["history"] = "history"
    table: str | None = None
    """A CSV or xlsx log of time and temperature, which gives `points`."""
    points: Annotated[
        tuple[tuple[Annotated[float, Quantity(units.TIME, 0, 10 * units.YEAR)], Temperature], ...],
        Field(min_length=2, max_length=MAX_CORNERS),
    ]
    """Pairs of time and temperature, joined by straight lines."""
    notes: tuple[str, ...] = ()
    """What the reader of the table had to assume. Each becomes a warning."""
    serious_notes: tuple[int, ...] | None = None
    """Which of those, counted from 1, may put the life far off. The reader fills it in."""
    read_as: str | None = None
    """The line that says what was read from the table. The reader fills it in."""

    @model_validator(mode="before")
    @classmethod
    def _with_levels(cls, data: Any) -> Any:
        """A case holds its notes as plain text, so the levels of the reader's warnings are kept beside them."""
        if not isinstance(data, Mapping) or not isinstance(notes := data.get("notes"), tuple | list):
            return data
        serious = [at for at, note in enumerate(notes, 1) if isinstance(note, Notice) and note.level is Level.SERIOUS]
        return {**data, "serious_notes": serious} if serious else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for number, (a, b) in enumerate(pairwise(self.points), 2):
            if b[0] <= a[0]:
                raise KeyProblem(f"points[{number}]", "its time must be later than the one before")
        if len({temperature for _, temperature in self.points}) == 1:
            raise KeyProblem("points", "the temperature never changes")
        return self

    def _fastest(self) -> float:
        return max(abs(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(self.points))

    def corners(self) -> Corners:
        """One pass as (time in s, temperature). An open end is closed at the table's fastest rate."""
        corners = [(time - self.points[0][0], temperature) for time, temperature in self.points]
        if gap := abs(corners[-1][1] - corners[0][1]):
            corners.append((corners[-1][0] + gap / self._fastest(), corners[0][1]))
        return corners

    def describe(self) -> str:
        values = [temperature for _, temperature in self.points]
        length = f"{self.corners()[-1][0] / 60:g} min a pass"
        return f"temperature history from {min(values):g} to {max(values):g} C, {length}{self._under_heat_sink()}"

    def temperatures(self) -> dict[str, float]:
        return super().temperatures() | {f"points[{i}]": point[1] for i, point in enumerate(self.points, 1)}

    def _schedule(self, step_scale: float) -> Schedule:
        return _repeating(self, self.corners(), min(self._fastest(), FASTEST_RAMP), 0, step_scale)

    def check_steps(self, step_scale: float) -> None:
        if (steps := len(self._schedule(step_scale).cycle) - 1) > MAX_STEPS:
            remedy = "Give fewer cycles, raise solver.step_scale, or use `solderlife mission`"
            raise KeyProblem("load.points", f"a pass takes {steps:,} steps, past the limit of {MAX_STEPS:,}. {remedy}")

    def warn_of_table(self) -> None:
        """What was assumed in reading it and in closing it, which bears on any life."""
        for number, text in enumerate(self.notes, 1):
            warn((SERIOUS_LOG_NOTE if number in (self.serious_notes or ()) else LOG_NOTE)(text=text))
        values = [temperature for _, temperature in self.points]
        if (gap := abs(values[-1] - values[0])) > 0.02 * np.ptp(values):
            warn(OPEN_HISTORY(gap=gap))

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        import rainflow

        self.warn_of_table()
        values = [temperature for _, temperature in self.corners()]
        swings = sum(count for size, count in rainflow.count_cycles(values) if size > 0.3 * np.ptp(values))
        if swings > 1.5:
            warn(MANY_CYCLES(count=swings))
        notes = [_UNIFORM, "One cycle is one pass through the table.", *filter(None, [self.read_as])]
        return self._with_pressure(Loading(free_to_warp(mesh), self._schedule(step_scale), notes), assembly, mesh)


class Warpage(Load):
    """One ramp from the stress-free temperature up to `high`, and one down to `low`: warpage and peak stresses."""

    kind: Literal["warpage"] = "warpage"
    low: Temperature | None = None
    """Where the ramp down ends. Without it there is none."""
    high: Temperature
    """Where the first ramp ends."""
    ramp: _Ramp = FASTEST_RAMP
    """The rate of heating and cooling."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.low is not None:
            _check_range(self.low, self.high)
        elif self.high == self.stress_free:
            raise KeyProblem("high", "equals 'stress_free', so nothing would happen")
        return self

    def temperatures(self) -> dict[str, float]:
        return super().temperatures() | {"high": self.high} | ({} if self.low is None else {"low": self.low})

    def describe(self) -> str:
        return "ramp from " + " to ".join(f"{value:g}" for value in self.temperatures().values()) + " C"

    def meshing(self, assembly: Assembly, given: Meshing) -> Meshing:
        return given.for_bending()

    def _prepared(self, assembly: Assembly, mesh: Mesh, solids: Sequence[Solid], step_scale: float) -> Loading:
        values = list(self.temperatures().values())
        times = np.append(0, np.cumsum(np.abs(np.diff(values)))) / self.ramp
        steps = through(
            zip(times, values, strict=True), temperature_step(float(np.ptp(values)), step_scale), step_scale
        )
        return Loading(free_to_warp(mesh), Schedule(steps), [_UNIFORM])
