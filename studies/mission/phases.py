"""The phases of a mission file: how long each lasts, its temperatures and its cycles."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from ...inputs import units
from ...inputs.schema import Choice, KeyProblem, Quantity, Table
from ...inputs.table_keys import LogKeys
from .stresses import STRESSES, Operating, Rise

MAX_CYCLES = 200
MAX_BINS = 500
SHARE_SLACK = 0.002
"""Rounded shares may miss 100% by this much."""

_PER_CALENDAR = {"h/day": 1 / 24, "h/week": 1 / 168, "h/year": 1 / 8760}

Temperature = Annotated[float, Quantity(units.TEMPERATURE, -100, 200)]
Duration = Annotated[float, Quantity(units.TIME, 1e-3, 100 * units.YEAR)]
Rate = Annotated[float, Quantity(units.FREQUENCY, 1e-10, 10)]
Ramp = Annotated[float, Quantity(units.RAMP, 1e-8, 1e3)]
Hours = Annotated[float, Quantity(units.HOURS, 0, 8760e3)]
TimeShare = Annotated[float, Quantity(replace(units.FRACTION, factors=units.FRACTION.factors | _PER_CALENDAR), 0, 1)]


class RepeatedCycle(Table):
    """A temperature cycle that repeats. Say how often with one of `count`, `per_year` and `rate`."""

    count: Annotated[float, Quantity(units.NUMBER, 0, 1e12)] | None = None
    """In the whole of the goal's life."""
    per_year: Annotated[float, Quantity(units.NUMBER, 0, 1e9)] | None = None
    """In a calendar year, however short the phase is."""
    rate: Rate | None = None
    """How often it occurs while the phase lasts."""
    low: Temperature | None = None
    """Ambient; by default the phase's temperature."""
    high: Temperature | None = None
    """Ambient, to which the self-heating is added; by default the phase's temperature."""
    self_heating: Rise | None = None
    """By default the phase's."""
    period: Duration | None = None
    """How long one cycle lasts; by default the time from one to the next."""
    ramp: Ramp | None = None
    """By default a ramp takes a quarter of the period."""
    dwell: Duration | None = None
    """At the peak; by default a quarter of the period."""
    kind: Annotated[str, Choice("temperature", "power")] = "temperature"
    """A power cycle is too quick for the board to follow, and has a law of its own."""

    @model_validator(mode="after")
    def _counted_once(self) -> Self:
        if sum(x is not None for x in (self.count, self.per_year, self.rate)) != 1:
            raise KeyProblem("rate", "give one of count (in the whole life), per_year and rate (while the phase lasts)")
        return self

    def yearly(self, share: float, life: float) -> float:
        """How many a calendar year holds, in a phase of that share and a life of that many seconds."""
        if self.rate is not None:
            return self.rate * share * units.YEAR
        return (self.count or 0.0) * units.YEAR / life if self.per_year is None else self.per_year

    def spacing(self, life: float) -> float:
        """Seconds from one to the next."""
        yearly = self.yearly(1.0, life)
        return units.YEAR / yearly if yearly else float("inf")


class Log(LogKeys):
    """A logged history, taken to repeat."""

    file: str
    """A CSV or xlsx file of time and temperature."""
    power_column: str | None = None
    """A column of dissipated power, which `thermal_resistance` turns into self-heating."""
    longest_step: Duration | None = None
    """A longer step between samples is a gap, whose time is left out."""
    min_swing: Annotated[float, Quantity(units.TEMPERATURE_DIFFERENCE, 0.01, 50)] = 1.0
    """Smaller cycles are noise."""


class Histogram(Table):
    """The time at each ambient temperature, as `share` or as `hours`."""

    temperature: tuple[Temperature, ...] = Field(max_length=MAX_BINS)
    """Of each bin."""
    share: tuple[TimeShare, ...] | None = None
    """Of the phase's time in each bin. They add up to 100%."""
    hours: tuple[Hours, ...] | None = None
    """In each bin, in the whole of the goal's life. Their sum is the phase's length."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.share is None) == (self.hours is None):
            raise KeyProblem("share", "give either share or hours")
        key, times = ("hours", self.hours) if self.share is None else ("share", self.share)
        if not times or len(times) != len(self.temperature):
            raise KeyProblem(key, f"has {len(times or ())} entries for {len(self.temperature)} temperatures")
        if self.share and abs(sum(self.share) - 1) > SHARE_SLACK:
            raise KeyProblem("share", f"adds up to {100 * sum(self.share):g}% of the phase, not 100%")
        if not sum(times):
            raise KeyProblem(key, "are all zero")
        return self

    @property
    def weights(self) -> list[float]:
        """Each bin's share of the phase."""
        times = self.share or self.hours or ()
        return [time / sum(times) for time in times]


class OnOff(Table):
    """Switches the self-heating and the electrical stresses on and off. Duties are then shares of the time on."""

    on: Duration
    """How long the part is on each time."""
    every: Duration = 86400.0
    """The time from one switching on to the next."""
    start: Annotated[float, Quantity(units.TIME, 0, 100 * units.YEAR)] | None = None
    """From a log's first sample to the first switching on. By default the time on is centred on the hottest time."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.on > self.every:
            raise KeyProblem("on", f"is longer than the {self.every / 3600:g} h of 'every'")
        return self

    @property
    def switches(self) -> bool:
        """False for a part that is always on."""
        return self.on < self.every


class MissionPhase(Operating):
    """A part of the calendar time: at one temperature, over a histogram, or along a logged history."""

    name: str = Field("", max_length=200)
    """What the report calls it."""
    share: TimeShare | None = None
    """Of calendar time, such as "40 %" or "2 h/day". One phase may give no length, and takes the rest."""
    hours: Hours | None = None
    """In place of `share`: in the whole of the goal's life."""
    idle: bool = False
    """The part is off, so nothing of the table `operating` holds here."""
    temperature: Temperature | None = None
    """Ambient."""
    histogram: Histogram | None = None
    history: Log | None = None
    schedule: OnOff | None = None
    cycles: tuple[RepeatedCycle, ...] = Field((), max_length=MAX_CYCLES)

    @model_validator(mode="after")
    def _unambiguous(self) -> Self:
        if sum(x is not None for x in (self.temperature, self.histogram, self.history)) > 1:
            raise KeyProblem("temperature", "give only one of temperature, histogram and history")
        logged_power = self.history and self.history.power_column
        if logged_power and (self.self_heating is not None or self.power is not None):
            raise KeyProblem("self_heating", "give only one of self_heating, power and history.power_column")
        if logged_power and self.schedule:
            raise KeyProblem("schedule", "history.power_column already says when the part is on: give one of them")
        if self.schedule and not self.has_temperature:
            raise KeyProblem("schedule", "needs a temperature, a histogram or a history to switch on from")
        if self.schedule and self.schedule.start is not None and not self.history:
            raise KeyProblem("schedule.start", "is a time along a log, and the phase has no history")
        if self.temperature is None:
            for number, cycle in enumerate(self.cycles, 1):
                if cycle.low is None or cycle.high is None:
                    raise KeyProblem(f"cycles[{number}]", "needs low and high, since the phase has no one temperature")
        return self

    @property
    def has_temperature(self) -> bool:
        """Whether it says how its time divides among temperatures."""
        return self.temperature is not None or bool(self.histogram or self.history)

    @property
    def time_share(self) -> float:
        """`share`, which a mission fills in for all of its phases."""
        return self.share or 0.0

    def stated_share(self, life: float) -> float | None:
        """Its share of a life of that many seconds. None where it takes the rest."""
        stated = {} if self.share is None else {"share": self.share}
        if self.hours is not None:
            stated["hours"] = self.hours * 3600 / life
        if self.histogram and self.histogram.hours:
            stated["histogram.hours"] = sum(self.histogram.hours) * 3600 / life
        if not stated:
            return None
        if max(stated.values()) > min(stated.values()) * (1 + SHARE_SLACK):
            raise KeyProblem(list(stated)[-1], f"disagrees with '{next(iter(stated))}': give one of them")
        return next(iter(stated.values()))

    def completed(self, share: float, operating: Operating | None) -> Self:
        """With its share, and with whatever of `operating` it does not give itself."""
        update: dict[str, object] = {"share": share}
        if operating and not self.idle:
            update |= {key: getattr(self, key) or getattr(operating, key) for key in STRESSES}
            if self.self_heating is None and self.power is None and not (self.history and self.history.power_column):
                update |= {"self_heating": operating.self_heating, "power": operating.power}
        return self.model_copy(update=update)
