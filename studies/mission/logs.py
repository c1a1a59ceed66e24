"""A logged history as the junction sees it: its cycles in a year, and its time at each temperature."""

from dataclasses import dataclass, replace

import numpy as np

from ...inputs import InputError, units
from ...inputs.arrays import Array
from ...inputs.history import PLAUSIBLE, read_log
from ...inputs.logs.gaps import SKETCH, without_gaps
from ...inputs.notices import Code, Level, warn
from ...inputs.schema import KeyProblem
from ...reporting.records.mission import LogTrace
from .counting import count_cycles
from .cycles import Cycles
from .phases import Log, MissionPhase
from .profile import Mission
from .switching import switch_along

_TRACE = 400
_BIN = 0.1
"""Kelvin."""

ALWAYS_ON = Code(
    "always-on",
    Level.SERIOUS,
    "the self-heating of {rise:g} K is taken as always on, so it adds no swing. If the part is "
    'ever off, that is far too kind: give a schedule, such as {{ on = "12 h", every = "1 day" }}',
)
OPEN_LOG = Code("open-log", Level.CAUTION, "ends {jump:.3g} K from where it starts; the return is counted as one step")
MISSED_PEAKS = Code(
    "missed-peaks", Level.SERIOUS, "its cycles span only a few samples each, so their true peaks may be missed"
)


@dataclass(frozen=True, eq=False)
class FollowedLog:
    """Shares and counts are of the whole mission."""

    temperatures: Array
    """While the part is on."""
    shares: Array
    cycles: Cycles
    trace: LogTrace
    assumptions: list[str]


def follow_log(mission: Mission, phase: MissionPhase, log: Log, rise: float, key: str) -> FollowedLog:
    """Reads a phase's log and adds the self-heating, which is `rise` unless the log has a column of power."""
    path = mission.path(log.file)
    history = read_log(path, log, extra={log.power_column: units.POWER} if log.power_column else None)
    warn(*history.warnings)
    assumptions = [f"The log {path.name} repeats for all of its phase. Cycles under {log.min_swing:g} K are noise."]
    logged = history.temperature
    if log.power_column:
        logged = logged + history.extra[log.power_column] * (mission.thermal_resistance or 0.0)
        if (logged < history.temperature - 1).any() or logged.max() > PLAUSIBLE[1]:
            raise InputError(f"{path}: '{log.power_column}' is negative, or heats the junction past {PLAUSIBLE[1]:g} C")
        assumptions.append("The junction follows the logged power at once.")
    elif rise and not phase.schedule:
        warn(ALWAYS_ON(rise=rise).about(log.file))

    time, step = without_gaps(history, log.file, log.longest_step)
    if logged[-1] != logged[0]:
        if (jump := abs(logged[-1] - logged[0])) > max(0.5 * np.ptp(logged), log.min_swing):
            warn(OPEN_LOG(jump=jump).about(log.file))
        time, logged = np.append(time, time[-1] + step), np.append(logged, logged[0])
    may_miss_peaks = len(time) > SKETCH and not history.peaks_known
    on = np.ones(len(time))
    if phase.schedule and phase.schedule.switches:
        try:
            time, logged, on = switch_along(time, logged, phase.schedule)
        except KeyProblem as problem:
            raise InputError(f"{key}.{problem}") from None
        may_miss_peaks = False  # The swing that is switched is known.
        if phase.schedule.start is None:
            assumptions.append(f"The time on is centred on the hottest time of {path.name}.")
    junction = logged + rise * on

    counted = count_cycles(time, junction, log.min_swing)
    weight = counted.count * counted.swing**2
    if may_miss_peaks and weight[counted.period < 5 * step].sum() > 0.5 * weight.sum():
        warn(MISSED_PEAKS().about(log.file))
    share = phase.time_share
    yearly = replace(counted, count=counted.count * share * units.YEAR / time[-1]) if share else Cycles.of([])

    points = max(len(time), 100_000)
    moments = (np.arange(points) + 0.5) * time[-1] / points
    even = np.interp(moments, time, junction)
    pieces = np.array_split(even, _TRACE)
    lowest, highest = ([round(float(end(piece)), 2) for piece in pieces] for end in (np.min, np.max))
    trace = LogTrace(log.file, len(history.time), time[-1] / 86400, lowest, highest, history.description)
    if phase.schedule and phase.schedule.switches:
        # Sampled within each time on, since even samples of the whole log could miss short ones altogether.
        time_on = np.append(0.0, np.cumsum(np.diff(time) * (on[1:] + on[:-1]) / 2))
        even = np.interp(np.interp(moments * time_on[-1] / time[-1], time_on, time), time, logged + rise)
        share *= phase.schedule.on / phase.schedule.every
    temperatures, weights = _histogram(even)
    return FollowedLog(temperatures, share * weights, yearly, trace, assumptions)


def _histogram(samples: Array) -> tuple[Array, Array]:
    """The mean of each bin that holds any samples, and its share of them."""
    bins = ((samples - samples.min()) / _BIN).astype(int)
    counts = np.bincount(bins)
    used = counts > 0
    return np.bincount(bins, samples)[used] / counts[used], counts[used] / len(samples)
