"""Tests and their simulations, reduced to what a fit over several series needs. A life then costs microseconds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from scipy.interpolate import CubicSpline, PPoly

from ..geometry import Mesh
from ..inputs.arrays import Array
from .ageing import Ageing
from .averaging import Averaging, weighted_work
from .closed_form.energy import log_crack_cycles
from .criterion import Functions, deciding
from .darveaux import NO_WORK
from .loop import Loop

ACTIVATIONS = np.linspace(0, 3000, 7)
"""In K. The work is tabulated at these values of `work_activation`, which is also the range that a fit may use."""
PIVOT = 0.2
"""In MPa: about the middle of the tested works, where an error in the exponent leaves the level alone."""
_LOG_PIVOT = math.log(PIVOT)
TO_DARVEAUX = np.array([[1, _LOG_PIVOT, 0, 0, 0], [0, -1, 0, 0, 0], [-1, -_LOG_PIVOT, -1, 0, 0], [0, 1, 0, 0, 0]])
"""From `LawValues` to ln k1, k2, ln k3 and k4."""


class Response(NamedTuple):
    """ln(driving work) moves by slope z + curvature z^2 when an input moves by z standard deviations."""

    slope: float
    curvature: float = 0.0

    def at(self, z: float) -> float:
        """The shift of ln(driving work)."""
        return self.slope * z + self.curvature * z**2

    @property
    def spread(self) -> float:
        """The rms shift, if z is standard normal."""
        return math.sqrt(self.slope**2 + 3 * self.curvature**2)


class LawValues(NamedTuple):
    """life = exp(level) (1 + exp(growth) L) (W / PIVOT)^-exponent tau^-time_exponent, with L in mm.

    W is the work in MPa, weighted for temperature with `work_activation`. tau is as in `Ageing`. `activation` and
    `time_exponent` are effects on the life, so that laws with different exponents can share them.
    """

    level: float
    exponent: float
    growth: float
    activation: float
    time_exponent: float

    @property
    def work_activation(self) -> float:
        """That of `Ageing`, in K."""
        return min(self.activation / self.exponent, float(ACTIVATIONS[-1]))

    def departed(self, by: "Departure") -> "LawValues":
        """The law of one construction."""
        return self._replace(level=self.level + by.level, exponent=self.exponent * math.exp(by.exponent))


class Departure(NamedTuple):
    """Of one construction from the common law: in ln(life) at the pivot, and in ln(exponent)."""

    level: float = 0.0
    exponent: float = 0.0


@dataclass(frozen=True, eq=False)
class Simulated:
    """One simulation, for any values of the law and of its series' unknown inputs."""

    log_work: CubicSpline
    """Of each joint, against `work_activation`."""
    log_exposure: Array
    lengths: Array
    responses: Mapping[str, Response] = field(default_factory=dict)
    """By the name of the input."""

    @classmethod
    def of(cls, mesh: Mesh, loop: Loop, averaging: Averaging, ageing: Ageing, functions: Functions = ()) -> Self:
        """Of `ageing`, only `time_activation` is used. Of each function, only the joint with least work is kept."""
        work = averaging.of_sides(weighted_work(mesh, loop, averaging, ACTIVATIONS))
        kept = deciding((-work.mean(axis=1)).tolist(), functions)
        table = CubicSpline(ACTIVATIONS, np.log(np.maximum(work[kept], NO_WORK)), axis=1)
        return cls(table, np.log(ageing.exposure(loop))[kept], np.array([mesh.joints[i].length for i in kept]))

    def log_life(self, law: LawValues) -> float:
        """ln of the part's mean life, with its inputs as they were simulated."""
        return float(_log_lives(law, self.log_work, self.log_exposure, self.lengths).min())


def _log_lives(law: LawValues, log_work: PPoly, log_exposure: Array, lengths: Array) -> Array:
    driving = log_work(law.work_activation) + law.time_exponent / law.exponent * log_exposure
    return np.logaddexp(*log_crack_cycles(TO_DARVEAUX @ law, driving, lengths))


@dataclass(frozen=True, eq=False)
class Evidence:
    """A measured mean life in cycles, or with `relative_to` the ratio of two."""

    name: str
    series: str
    """Tests of one series share a laboratory, a scatter, and the inputs that it does not publish."""
    package: str
    """Tests of one package in a series share an error."""
    value: float
    simulated: Simulated
    relative_to: Simulated | None = None
    at_least: bool = False
    weight: float = 1.0
    construction: str = ""
    """Parts of one construction share their departure from the common law."""


class Predictor:
    """The values of many tests under one law. A leg is one simulation: a life has one, and a ratio two."""

    def __init__(self, evidence: Sequence[Evidence]) -> None:
        legs = [(row, one.simulated, 1.0) for row, one in enumerate(evidence)]
        legs += [(row, one.relative_to, -1.0) for row, one in enumerate(evidence) if one.relative_to]
        self.unknowns = list(dict.fromkeys((evidence[row].series, x) for row, leg, _ in legs for x in leg.responses))
        """By series and input."""
        self._signs = np.zeros((len(evidence), len(legs)))
        self._slopes, self._curvatures = np.zeros((2, len(legs), len(self.unknowns)))
        for number, (row, leg, sign) in enumerate(legs):
            self._signs[row, number] = sign
            for name, response in leg.responses.items():
                at = number, self.unknowns.index((evidence[row].series, name))
                self._slopes[at], self._curvatures[at] = response
        parts = [leg for _, leg, _ in legs]
        self._log_work = PPoly(np.concatenate([part.log_work.c for part in parts], axis=-1), ACTIVATIONS)
        self._log_exposure = np.concatenate([part.log_exposure for part in parts])
        self._lengths = np.concatenate([part.lengths for part in parts])
        self._first_joints = np.cumsum([0, *(len(part.lengths) for part in parts[:-1])])

    def log_values(self, law: LawValues, z: Array) -> Array:
        """ln of each test's value. `z` has the `unknowns`, in standard deviations from their simulated values."""
        of_joints = _log_lives(law, self._log_work, self._log_exposure, self._lengths)
        shifts = self._slopes @ z + self._curvatures @ z**2
        return self._signs @ (np.minimum.reduceat(of_joints, self._first_joints) - law.exponent * shifts)
