"""Lone jumps in a log: a logger's error code is left out, and a real excursion is kept.

The thresholds are assumed. They compare a jump with the log's own steps, so that a fast ramp is not one.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Flags, Index
from ..notices import Code, Level, warn
from ..sheet import Sheet
from .clock import SHORTEST
from .readings import Readings

SURE_CODES = (-99.0, -99.9, -99.99, 99.9, 99.99, -88.8, -127.0, -128.0)
"""Weather files' missing values, and what one-wire and 8-bit sensors give when they are cut off."""
POSSIBLE_CODES = (0.0, 85.0, 99.0, 127.0, 255.0)
"""These are also temperatures that people set. A DS18B20 gives 85 after a reset."""

_JUMPS = "row {row}, column '{column:.40}': jumps to {value:g} and back (rows that do: {count:,}). "
CODE_DROPPED = Code(
    "error-code-left-out",
    Level.CAUTION,
    _JUMPS + "That is an error code, and was left out. If it is real, set the 'spikes' option to 'keep'",
)
SPIKE_DROPPED = Code("spike-left-out", Level.CAUTION, _JUMPS + "That was left out, as the 'spikes' option asks")
SPIKE_KEPT = Code(
    "spike-kept",
    Level.SERIOUS,
    _JUMPS + "That was kept as real, and may set the life. If it is a glitch, set the 'spikes' option to 'drop'",
)


class _Jump(NamedTuple):
    """A jump is larger than both of these. The usual step is the one that nine in ten are below."""

    kelvin: float
    usual_steps: float


_CODE_JUMP = _Jump(10.0, 2.0)
_LONE_JUMP = _Jump(15.0, 5.0)
_DRAWN_LEVELS = 8
"""A log with no more levels than this is a programme, in which round numbers are meant."""


def without_spikes(table: Sheet, column: int, readings: Readings, rows: Index, policy: str) -> Index:
    """`rows`, which are in order of time, without the jumps that `policy` leaves out: "codes", "drop" or "keep"."""
    if policy == "keep":
        return rows

    def report(found: Flags, code: Code) -> None:
        row = int(rows[found.argmax()])
        place = {"row": table.row_numbers[row], "column": table.headings[column]}
        warn(code(**place, value=readings.written[row], count=found.sum()).about(table.source))

    codes = _coded_runs(readings.celsius[rows], np.isin(readings.written[rows], SURE_CODES), _CODE_JUMP)
    if codes.any():
        report(codes, CODE_DROPPED)
        rows = rows[~codes]
    if len(rows) < SHORTEST:
        return rows
    values = readings.celsius[rows]
    doubtful = _coded_runs(values, np.isin(readings.written[rows], POSSIBLE_CODES), _LONE_JUMP)
    doubtful &= len(np.unique(values)) > _DRAWN_LEVELS
    jumps = doubtful | _lone_jumps(values)
    if not jumps.any():
        return rows
    if policy == "drop":
        report(jumps, SPIKE_DROPPED)
        return rows[~jumps]
    if (single := doubtful & ~np.append(False, doubtful[:-1]) & ~np.append(doubtful[1:], False)).any():
        row = int(rows[single.argmax()])
        code = f"{readings.written[row]:g}"
        remedy = f"Set the 'spikes' option to 'drop' or 'keep', or write no_reading = [{code}]"
        raise table.error(row, column, f"one sample jumps to {code}, which could be real or an error code. {remedy}")
    report(jumps, SPIKE_KEPT)
    return rows


def _least_jump(values: Array, jump: _Jump) -> float:
    return max(jump.kelvin, jump.usual_steps * float(np.quantile(np.abs(np.diff(values)), 0.9)))


def _coded_runs(values: Array, coded: Flags, jump: _Jump) -> Flags:
    """The coded samples that lie far to one side of the sound samples before and after them."""
    sound = np.flatnonzero(~coded)
    if not coded.any() or len(sound) < 2:
        return np.zeros(len(values), dtype=bool)
    suspects = np.flatnonzero(coded)
    following = np.searchsorted(sound, suspects)
    above_last = values[suspects] - values[sound[np.maximum(following - 1, 0)]]
    above_next = values[suspects] - values[sound[np.minimum(following, len(sound) - 1)]]
    least = _least_jump(values[sound], jump)
    far = np.zeros(len(values), dtype=bool)
    far[suspects] = (above_last * above_next > 0) & (np.minimum(np.abs(above_last), np.abs(above_next)) > least)
    return far


def _lone_jumps(values: Array) -> Flags:
    steps = np.diff(values)
    large = np.abs(steps) > _least_jump(values, _LONE_JUMP)
    return np.concatenate([[False], large[:-1] & large[1:] & (steps[:-1] * steps[1:] < 0), [False]])
