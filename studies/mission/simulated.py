"""The lives of a mission's cycles, from simulations of those that do the damage."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...inputs.arrays import Array
from ...inputs.constants import MINOR_SHARE, Caution
from ...inputs.notices import Code, Level, Notice
from ...reporting.records.mission import SimulatedRow
from .correction import Correction, places_of, squared_distances
from .cycle_law import CycleLaw
from .cycles import Cycles
from .evidence import BORROWED_SHAPE, LifeBasis

ELASTIC = 1e200
"""Stands for the endless life of a cycle that does no inelastic work."""

UNSETTLED = Code(
    "unsettled-total",
    Level.SERIOUS,
    "the limit of {count} simulated cycles came before the damage was settled. The cycles that were not simulated "
    "leave a factor of {factor:.2f} in it (one sigma): raise solder.simulations",
)


@dataclass(frozen=True)
class SimulatedCycle:
    """The result of one solve."""

    row: SimulatedRow
    scatter: float = 0.0
    """The standard deviation of ln(life) that its prediction interval stands for."""
    warnings: tuple[Notice, ...] = ()
    assumptions: tuple[str, ...] = ()
    rival_cycles: float | None = None
    """Its life by the case's second law."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SimulatedLaw(CycleLaw):
    """Passes through every simulated life. Between them it is the closed form times a smooth `Correction`."""

    simulated: Cycles
    runs: tuple[SimulatedCycle, ...]
    weibull_shape: float
    shape_scatter: float = BORROWED_SHAPE
    model: str = "simulation"
    notes: tuple[str, ...] = ()
    doubt: float = 0.0
    """The standard deviation of ln(damage) that the mission's other cycles leave."""
    settled: bool = True
    """Whether the simulations ended because no more were needed."""

    @property
    def name(self) -> str:
        return self.model

    @property
    def shape(self) -> float:
        return self.weibull_shape

    @property
    def lower_bound(self) -> bool:
        return False

    @cached_property
    def correction(self) -> Correction:
        """Through the runs that did work."""
        known = self.simulated.taken(self._worked)
        return Correction(places_of(known), np.log(self._lives[self._worked] / self.factors(known)))

    def lives(self, cycles: Cycles) -> Array:
        if not self._worked.any():
            return np.full(len(cycles), ELASTIC)
        found = self.factors(cycles) * np.exp(self.correction.at(places_of(cycles)))
        nearest, is_run = self._nearest(cycles)
        # Only a cycle that is no larger than an elastic one is taken to be elastic too.
        elastic = ~self._worked[nearest] & (cycles.swing <= self.simulated.swing[nearest])
        return np.where(is_run | elastic, self._lives[nearest], found)

    def source(self, cycles: Cycles) -> str:
        return "simulated" if self._nearest(cycles)[1].all() else "interpolated"

    def doubts(self, cycles: Cycles) -> Array:
        is_known = self._nearest(cycles)[1] | (self.lives(cycles) >= ELASTIC)
        return np.where(is_known, 0.0, self.correction.deviation(places_of(cycles)))

    def other_forms(self) -> Iterator[tuple[str, "SimulatedLaw"]]:
        if any(run.rival_cycles for run in self.runs):
            rows = [replace(run.row, mttf_cycles=run.rival_cycles or run.row.mttf_cycles) for run in self.runs]
            yield "the second fatigue law", replace(self, runs=tuple(map(SimulatedCycle, rows)))

    def cautions(self, cycles: Cycles, damage: Array) -> list[Caution]:
        """Of the runs' warnings that differ only in their numbers, that of the worst run stands for all."""
        shares = self._shares(cycles, damage)
        kinds: dict[Hashable, Caution] = {}
        for index in np.argsort(-shares, kind="stable"):
            is_ripple = self._worked.any() and not self._worked[index]  # Its row says that it does no damage.
            for notice in () if is_ripple else self.runs[index].warnings:
                text, share = kinds.get(notice.kind, (notice, 0.0))
                kinds[notice.kind] = Caution(text, share + float(shares[index]))
        found = [
            caution for caution in kinds.values() if caution.share >= MINOR_SHARE or caution.text.level is Level.SERIOUS
        ]
        unsettled = Caution(UNSETTLED(count=len(self.runs), factor=math.exp(min(self.doubt, 10))))
        return found if self.settled else [unsettled, *found]

    def evidence(self, cycles: Cycles, damage: Array, law_scatter: float) -> LifeBasis:
        # The runs share their constants, so their errors are one error, and do not average out.
        scatter = float(self._shares(cycles, damage) @ [run.scatter for run in self.runs]) if len(cycles) else 0.0
        basis = "the prediction intervals of the simulated lives"
        return LifeBasis(basis, math.hypot(scatter, law_scatter, self.doubt), shape_scatter=self.shape_scatter)

    def assumptions(self) -> list[str]:
        count, first = len(self.runs), f"{len(self.runs)} of the mission's cycles"
        how = f"{first} {'was' if count == 1 else 'were'} simulated, each as a trapezoid that rests cold."
        if self.doubt:
            how += (
                f" The others follow the {CycleLaw(self.constants).name} law, corrected to pass through those lives, "
                f"which leaves a doubt of {math.expm1(min(self.doubt, 10)):.1%} in the damage (one sigma)."
            )
        return [how, *self.notes, *(note for run in self.runs for note in run.assumptions)]

    @cached_property
    def _lives(self) -> Array:
        return np.array([run.row.mttf_cycles or ELASTIC for run in self.runs])

    @property
    def _worked(self) -> NDArray[np.bool_]:
        return self._lives < ELASTIC

    def _nearest(self, cycles: Cycles) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """The run nearest to each cycle, and whether it is of that very cycle."""
        apart = squared_distances(places_of(cycles), places_of(self.simulated))
        return apart.argmin(axis=1), apart.min(axis=1) < 1e-10

    def _shares(self, cycles: Cycles, damage: Array) -> Array:
        """Of the damage, from the cycles nearest to each run."""
        return np.bincount(self._nearest(cycles)[0], damage / damage.sum(), len(self.runs))
