"""The shape of an overshoot, as voltages and the time at each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import InputError
from ..inputs.arrays import Array
from ..inputs.errors import one_of
from ..lifedata.checks import not_negative

PULSES = ("square", "ringing")
_STEPS = 48
_BASE_OVER_WIDTH = 1.5
"""A half sine is above half of its height for two thirds of its length."""


class PulseLevels(NamedTuple):
    """An overshoot as equally long steps."""

    volts: Array
    """Of each step, along the last axis."""
    share: Array
    """Of the time, for all the steps together."""


def pulse_levels(steady: ArrayLike, peak: ArrayLike, duty: ArrayLike, pulse: str = "square") -> PulseLevels:
    """An overshoot from `steady` to `peak` that is past halfway for the share `duty` of the time.

    A square pulse stays at its peak. A ringing one is a half sine, as in EPC's Phase 16 report, section 4.2.4, where
    the first swing does nearly all of the damage. EPC too measures widths halfway: above 100 V for a peak of 120 V on
    80 V, and above 6 V for 7 V on 5 V.
    """
    share = not_negative("the overshoot duty", duty)
    heights = np.ones(1)
    if one_of(pulse, PULSES, "pulse") == "ringing":
        heights = np.sin((np.arange(_STEPS) + 0.5) * np.pi / 2 / _STEPS)
        share = share * _BASE_OVER_WIDTH
    if np.any(share > 1 + 1e-9):
        limit = "1" if len(heights) == 1 else "two thirds for a ringing pulse"
        raise InputError(f"the overshoot duty cannot be more than {limit}")
    base, top = np.asarray(steady, dtype=float)[..., None], np.asarray(peak, dtype=float)[..., None]
    return PulseLevels(base + heights * (top - base), np.minimum(share, 1.0))
