"""Dividing ramps and dwells into steps."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...solvers import Instant

RAMP_STEPS, DWELL_STEPS = 8, 4
"""Steps in a ramp over the whole range and in a dwell. docs/mesh.md gives the error that they leave."""
_LARGEST_STEP = 25.0
"""In K."""


def temperature_step(span: float, step_scale: float) -> float:
    """The longest step, in K, of a history whose temperatures span that range."""
    return max(min(span / RAMP_STEPS, _LARGEST_STEP), 1e-9) * step_scale


def ramp(start: Instant, end: Instant, steps: int) -> list[Instant]:
    """Equal steps after `start`, up to `end`."""
    return [start.towards(end, (i + 1) / steps) for i in range(steps)]


def dwell(start: Instant, duration: float, step_scale: float) -> list[Instant]:
    """Steps after `start` that grow as the stress relaxes."""
    steps = math.ceil(DWELL_STEPS / step_scale) if duration > 0 else 0
    end = replace(start, time=start.time + duration, key=True)
    return [start.towards(end, ((i + 1) / steps) ** 2.5) for i in range(steps)]


def through(corners: Iterable[tuple[float, float]], step: float, step_scale: float) -> list[Instant]:
    """Steps through corners of (time, temperature), none over `step` in K. The turning points and ends are keys."""
    times, temperatures = np.array(list(corners), dtype=float).T.tolist()
    instants = [Instant(times[0], temperatures[0], key=True)]
    for i in range(1, len(times)):
        rise = temperatures[i] - temperatures[i - 1]
        goes_on = i + 1 < len(times) and rise * (temperatures[i + 1] - temperatures[i]) > 0
        end = Instant(times[i], temperatures[i], key=not goes_on)
        if abs(rise) < 0.1 * step:
            held = dwell(instants[-1], end.time - instants[-1].time, step_scale)
            instants += [
                instants[-1].towards(end, (x.time - times[i - 1]) / (end.time - times[i - 1])) for x in held[:-1]
            ]
            instants += [end] if held else []
        else:
            instants += ramp(instants[-1], end, math.ceil(abs(rise) / step - 1e-9))
    return instants
