"""The solves that measure what an uncertain input does to a case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...fatigue.evidence import Response
from ...inputs import InputError
from ..case.model import Case
from ..case.uncertain import UncertainInput

PROBE = 1.645
"""How far an input is moved, in standard deviations: to the ends of its 90% range."""
_SHORTEST = 0.25
"""A step that a limit cuts shorter than this would measure mostly the solver's tolerance. Assumed."""
COARSE = {"mesh.density": "coarse", "mesh.refine": None, "mesh.divide": None, "solver.step_scale": 2}
"""A probe gives only a ratio of works, in which most of the error of a coarse mesh and long steps cancels."""


@dataclass(frozen=True)
class Probe:
    """A case with one input moved by `z` standard deviations."""

    input: UncertainInput
    z: float
    case: Case


def probes_of(case: Case, one: UncertainInput, deviation: float) -> list[Probe]:
    """The input moved down, and up as well if life is curved in it. If it cannot go down, it goes up."""
    probes, value = [], one.value(case) or 0.0
    for wanted in (-PROBE, PROBE):
        if abs(z := one.taken(value, wanted * deviation) / deviation) < _SHORTEST:
            continue
        try:
            probes.append(Probe(one, z, case.with_values(one.settings(case, z * deviation))))
        except InputError:
            continue  # No such part can be built, as when a taller joint would touch its neighbour.
        if not one.curved:
            break
    return probes


def coarsened(case: Case, settings: Mapping[str, Any] | None = None) -> Case:
    """The case that the probes start from."""
    return case.with_values(COARSE | dict(settings or {}))


def response_of(probes: Sequence[Probe], shifts: Sequence[float]) -> Response:
    """The line through one probe's shift, or the parabola through two."""
    if len(probes) == 1:
        return Response(shifts[0] / probes[0].z)
    (low, below), (high, above) = ((probe.z, shift / probe.z) for probe, shift in zip(probes, shifts, strict=True))
    curvature = (above - below) / (high - low)
    return Response(below - curvature * low, curvature)
