"""A chamber's programme, in which a row's time is the length of a step and not a reading of the clock.

Read as a clock, 10, 15, 20 and 30 min make a plausible cycle of a third of the length. So the user is asked.
"""

import numpy as np

from ..arrays import Array, Flags
from ..dates import Times
from ..notices import Code, Level, warn
from ..sheet import Sheet, heading_unit, words
from ..units import TIME
from .clock import SHORTEST

_HOLDS = {"hold", "dwell", "soak", "halten", "haltezeit"}
_STEPS = _HOLDS | {"ramp", "rampe", "step", "segment", "seg", "stage", "schritt", "duration", "dauer", "duree"}
_MOST_STEPS = 200
_QUESTION = "Set the 'clock' option to 'durations' if each is the length of its step, or else to 'as-written'"

MAYBE_STEPS = Code(
    "maybe-steps", Level.CAUTION, "the rows look like steps, and their times were counted from the start. " + _QUESTION
)


def ask_if_steps(table: Sheet, times: Times, celsius: Array) -> None:
    """Asks where the rows look like steps, and their times unlike a clock's: these start late, or do not rise."""
    seconds = times.seconds
    if times.days is not None or not times.columns or not 2 <= len(seconds) <= _MOST_STEPS:
        return
    strides = np.diff(seconds)
    even = np.ptp(strides) < 0.2 * np.abs(strides).min()
    if (even and len(seconds) >= SHORTEST / 2) or np.ptp(seconds) < 0.2 * seconds[0] > 3600:
        return  # A logger's steady steps, or times of day.
    named = bool(_STEPS.intersection(words(table.headings[times.columns[0]]))) or _names_steps(table)
    holds = len(seconds) < SHORTEST and not even and np.count_nonzero(np.diff(celsius) == 0) >= len(strides) / 3
    if ((named or holds) and seconds[0] > 0) or (named and (strides <= 0).any()):
        cause = f"the rows look like steps, so '{table.columns[times.columns[0]][0]}' could be a length of time"
        raise table.error(0, times.columns[0], f"{cause}. {_QUESTION}")
    if named and not even:
        warn(MAYBE_STEPS().about(table.source))


def _names_steps(table: Sheet) -> bool:
    """Whether a column of steps changes on most rows. In a chamber's log it stays the same through each step."""
    for heading, cells in zip(table.headings, table.columns, strict=True):
        of_steps = _STEPS.intersection(words(heading)) or any(_STEPS.intersection(words(cell)) for cell in cells)
        if of_steps and np.mean(np.array(cells[1:]) != np.array(cells[:-1])) > 0.5:
            return True
    return False


def start_of_steps(table: Sheet, times: Times, celsius: Array, missing: Flags) -> int | None:
    """The row whose temperature the first step starts from: its own for a hold, and else the last, as in a cycle.

    None if the first row takes no time, and so is the start. What this reading would get wrong is refused.
    """
    lengths = times.seconds
    if times.days is not None or (lengths < 0).any():
        raise table.error(int(lengths.argmin()), None, "the time is no length of a step, as the 'clock' option says")
    table.require(~missing, None, "give each step the temperature at which it ends")
    for column, heading in enumerate(table.headings):
        if column not in times.columns and _STEPS.intersection(words(heading)) and heading_unit(heading, TIME):
            raise table.error(0, column, "is a second length of time. Give each ramp and each hold a row of its own")
    said = [{word for cell in cells for word in words(cell)} for cells in zip(*table.columns, strict=True)]
    all_hold = bool(times.columns and _HOLDS.intersection(words(table.headings[times.columns[0]])))
    holds = np.array([all_hold or bool(row & _HOLDS and "ramp" not in row) for row in said])
    if (jumps := holds[1:] & (np.diff(celsius) != 0)).any():
        raise table.error(int(jumps.argmax()) + 1, None, "holds another temperature than the row above. Add the ramp")
    return None if lengths[0] == 0 else 0 if holds[0] else len(table) - 1
