"""How far a force that is held on the package sinks in each cycle."""

import numpy as np

from ...inputs.arrays import Single
from .problem import Settling, Supports

STEADY = 0.05
"""Cycling goes on until the settling changes by less than this share. It nears its limit more slowly than the work."""
RESOLUTION = 1e-7
"""In mm a cycle: about what the solver's tolerance leaves. A smaller change counts as none."""


def settling(supports: Supports, start: Single, end: Single, before: Settling | None) -> Settling | None:
    """From the displacements at both ends of a cycle. None if nothing presses.

    The temperatures are the same at both, so the work of the forces is that of the lasting deformation alone.
    """
    pressing = -supports.force[:, 2].clip(max=0).sum()
    if not pressing:
        return None
    distance = float(np.vdot(supports.force, end - start) / pressing)
    allowed = max(STEADY * abs(distance), RESOLUTION)
    return Settling(distance, before is not None and abs(distance - before.distance) <= allowed)
