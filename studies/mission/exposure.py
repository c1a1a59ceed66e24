"""What a phase does to the junction: its time at each temperature, and its cycles in a year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version

import numpy as np

from ...inputs import InputError, units
from ...inputs.arrays import Array
from ...inputs.notices import Code, Level, warn
from ...reporting.records.mission import FORMATS, GoalInYears, LogTrace, MissionOutline, PhaseRow
from .cycles import Cycles
from .logs import follow_log
from .phases import MissionPhase, OnOff
from .profile import Mission
from .switching import settling_time

_SHORT_PHASE = 0.2
_FEW_A_DAY = 12 / 86400
"""A rate of up to this, in a phase of under that share, may have been meant for every calendar day."""

FEW_CYCLES = Code(
    "few-cycles",
    Level.SERIOUS,
    "'{phase}' lasts {percent:.2g}% of the time, so its rate of {daily:.3g} a day makes only {made:.3g} cycles a year. "
    "If every calendar day is meant, write per_year = {yearly:.4g}",
)


@dataclass(frozen=True, eq=False)
class Exposure:
    """One phase. Shares and counts are of the whole mission."""

    name: str
    phase: MissionPhase
    temperatures: Array
    """Of the junction, while the part is on."""
    shares: Array
    """Of the mission's time, at each temperature."""
    cycles: Cycles
    """Temperature cycles in a year."""
    power_cycles: Cycles
    log: LogTrace | None = None
    assumptions: tuple[str, ...] = ()
    listed: int = 0
    """How many of `cycles`, the first ones, the file lists. The rest come from its log or its schedule."""

    def row(self, years: float) -> PhaseRow:
        """As a summary gives it, in a life of that many years."""
        cycles, on = Cycles.joined([self.cycles, self.power_cycles]), self.temperatures
        reached = np.concatenate([on, cycles.low, cycles.high])
        return PhaseRow(
            name=self.name,
            share=self.phase.time_share,
            hours=self.phase.time_share * years * (units.YEAR / 3600),
            junction_c=[float(on.min()), float(on.max())] if len(on) else None,
            range_c=[float(reached.min()), float(reached.max())] if len(reached) else None,
            cycles_per_year=float(cycles.count.sum()),
            log=self.log,
        )


def exposures_of(mission: Mission) -> tuple[Exposure, ...]:
    """One for each phase."""
    return tuple(_expose(mission, phase, number) for number, phase in enumerate(mission.phases, 1))


def outline(
    kind: str, mission: Mission, exposures: Sequence[Exposure], assumptions: Iterable[str], warnings: Iterable[str]
) -> MissionOutline:
    """What the summaries of a mission and of its qualification share."""
    goal = mission.goal
    return MissionOutline(
        format=FORMATS[kind],
        kind=kind,
        solderlife=version("solderlife"),
        name=mission.name or mission.source.stem,
        goal=GoalInYears(goal.years, goal.fraction, goal.confidence),
        phases=[exposure.row(goal.years) for exposure in exposures],
        assumptions=list(dict.fromkeys(assumptions)),
        warnings=list(warnings),
        mission=mission.plain(),
    )


def _expose(mission: Mission, phase: MissionPhase, number: int) -> Exposure:
    key, name = f"{mission.source}: phases[{number}]", phase.name or f"phase {number}"
    rise = phase.self_heating or (phase.power or 0.0) * (mission.thermal_resistance or 0.0)
    if rise > 200:
        raise InputError(f"{key}.power: heats the junction by {rise:g} K, which is not plausible")
    ambient, shares = _ambient(phase)
    slow, quick = (_listed(phase, kind, rise, mission.goal.life, key) for kind in ("temperature", "power"))
    notes = tuple(_assumptions(phase, name))
    exposure = Exposure(name, phase, ambient + rise, shares, slow, quick, listed=len(slow), assumptions=notes)
    _doubt_rates(phase, name)
    if phase.history:
        logged = follow_log(mission, phase, phase.history, rise, key)
        return replace(
            exposure,
            temperatures=logged.temperatures,
            shares=logged.shares,
            cycles=Cycles.joined([slow, logged.cycles]),
            log=logged.trace,
            assumptions=(*exposure.assumptions, *logged.assumptions),
        )
    if phase.schedule and phase.schedule.switches:
        switched = _switched(phase.schedule, ambient, shares, rise)
        time_on = shares * phase.schedule.on / phase.schedule.every
        return replace(exposure, shares=time_on, cycles=Cycles.joined([slow, switched]))
    return exposure


def _ambient(phase: MissionPhase) -> tuple[Array, Array]:
    """The stated temperatures, and the share of the mission's time at each."""
    if phase.histogram:
        weights = np.array(phase.histogram.weights)
        return np.array(phase.histogram.temperature)[weights > 0], phase.time_share * weights[weights > 0]
    steady = np.array([] if phase.temperature is None else [phase.temperature])
    return steady, np.full(len(steady), phase.time_share)


def _listed(phase: MissionPhase, kind: str, rise: float, life: float, key: str) -> Cycles:
    rows = []
    for number, cycle in enumerate(phase.cycles, 1):
        low, ambient_high = (float((phase.temperature or 0.0) if x is None else x) for x in (cycle.low, cycle.high))
        high = ambient_high + (rise if cycle.self_heating is None else cycle.self_heating)
        if ambient_high < low or high < low + 0.01:
            raise InputError(f"{key}.cycles[{number}]: high must be above low, or equal to it with self-heating")
        count = cycle.yearly(phase.time_share, life)
        if cycle.kind == kind and count > 0:
            period = cycle.period or cycle.spacing(life)
            rows.append([low, high, count, period, cycle.ramp or 4 * (high - low) / period, cycle.dwell or period / 4])
    return Cycles.of(rows)


def _switched(schedule: OnOff, ambient: Array, shares: Array, rise: float) -> Cycles:
    """One cycle for each switching on, at each ambient temperature."""
    settling = settling_time(schedule)
    timing = [schedule.every, rise / settling, schedule.on - settling]
    bins = zip(ambient, shares * units.YEAR / schedule.every, strict=True)
    return Cycles.of([[low, low + rise, count, *timing] for low, count in bins if count > 0 and rise >= 0.01])


def _assumptions(phase: MissionPhase, name: str) -> list[str]:
    notes = []
    if any(cycle.rate is None and cycle.period is None for cycle in phase.cycles):
        notes.append(
            "A counted cycle that states no period lasts until the next one, with all spread over the calendar."
        )
    if phase.schedule and phase.schedule.switches:
        notes.append(
            f"In '{name}' the junction takes {settling_time(phase.schedule):.3g} s to follow each switching, and the "
            f"board follows it.{' The listed cycles come on top of those.' if phase.cycles else ''}"
        )
    return notes


def _doubt_rates(phase: MissionPhase, name: str) -> None:
    share = phase.time_share
    rates = [cycle.rate for cycle in phase.cycles if cycle.rate and cycle.rate <= _FEW_A_DAY]
    if rates and 0 < share < _SHORT_PHASE:
        yearly = rates[0] * units.YEAR
        warn(FEW_CYCLES(phase=name, percent=100 * share, daily=rates[0] * 86400, made=yearly * share, yearly=yearly))
