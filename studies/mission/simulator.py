"""Solves a mission's case for one round of its cycles after another, until the total damage is settled."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from ...inputs import read_toml, units
from ...inputs.arrays import Array
from ...inputs.schema import folded_keys
from ...reporting.records.mission import CycleTiming, SimulatedRow
from ..engine.bench import Bench
from .correction import Correction, places_of
from .cycle_law import CycleLaw
from .cycles import Cycles
from .evidence import BORROWED_SHAPE
from .picking import Standing
from .profile import Mission
from .simulated import SimulatedCycle, SimulatedLaw

if TYPE_CHECKING:
    from ..case.model import Case
    from ..single.outcome import SimulationResult

_ROUND = 3
"""The cycles that are solved together. It is not the number of workers, so that no result depends on that."""


class Simulator:
    """The mission's case, under any temperature cycles."""

    def __init__(self, mission: Mission, case: str, closed_form: CycleLaw, bench: Bench) -> None:
        self._path = mission.path(case)
        self._data = read_toml(self._path)
        self._source = f"{mission.source}: solder.case: {self._path}"
        self._closed_form = closed_form
        self._bench = bench
        self._ended = 0

    def cases(self, cycles: Cycles) -> list["Case"]:
        """Checked, and not solved."""
        from ..case.reading import case_from

        loads = (_load(self._data, cycles, index) for index in range(len(cycles)))
        return [case_from(self._data, {"load": load}, self._path.parent, self._source) for load in loads]

    def law(self, cycles: Cycles, before: SimulatedLaw | None = None) -> SimulatedLaw:
        """The law through the lives of these cycles, and through those that are known from `before`."""
        cases = self.cases(cycles)
        runs = tuple(_run_of(cycles.timing(index), result) for index, result in enumerate(self._results(cases)))
        if before:
            return replace(before, simulated=Cycles.joined([before.simulated, cycles]), runs=before.runs + runs)
        constants = cases[0].constants
        sample = constants.calibration.sample if constants.calibration else None
        return SimulatedLaw(
            self._closed_form.constants,
            simulated=cycles,
            runs=runs,
            weibull_shape=constants.weibull_shape,
            shape_scatter=(sample and sample.shape) or BORROWED_SHAPE,
            model=f"simulation of {self._path.name} with the fatigue constants {constants.name}",
            notes=(f"The fatigue constants are {constants.name}: {constants.origin}",),
        )

    def settled_law(
        self, cycles: Cycles, guess: Array, damage_by: Callable[[CycleLaw], Array], most: int
    ) -> SimulatedLaw:
        """The law from as many of the cycles as their total damage needs, up to `most`.

        The first are picked by the `guess` of each one's damage, and the later ones by what the law so far gives.
        """
        _, first, kind = np.unique(places_of(cycles).round(6), axis=0, return_index=True, return_inverse=True)
        distinct, kind = cycles.taken(first), kind.ravel()
        places, solved = places_of(distinct), np.zeros(len(distinct), dtype=bool)
        standing = Standing(places, np.bincount(kind, guess), solved, Correction(places[:0], np.zeros(0)))
        law, picks = None, standing.picks(min(_ROUND, most))
        while True:
            law = self.law(distinct.taken(picks), law)
            solved = solved | np.isin(np.arange(len(distinct)), picks)
            if not len(law.correction.places):  # Ripples that do no work say nothing of a larger cycle.
                picks = [int(np.where(solved, -1, distinct.swing).argmax())]
                if solved.all() or distinct.swing[picks[0]] <= law.simulated.swing.max():
                    return law
                continue
            standing = Standing(places, np.bincount(kind, damage_by(law)), solved, law.correction)
            picks = standing.picks(min(_ROUND, max(most - len(law.runs), 1)))
            if not picks or len(law.runs) >= most:
                return replace(law, doubt=standing.doubt, settled=not picks)

    def _results(self, cases: list["Case"]) -> list["SimulationResult"]:
        """The progress counts on from round to round."""
        earlier = self._ended

        def progress(done: int, total: int) -> None:
            self._ended = earlier + done
            if self._bench.progress and (done or not earlier):
                self._bench.progress(self._ended, earlier + total)

        return replace(self._bench, progress=progress).results(cases)


def _run_of(timing: CycleTiming, result: "SimulationResult") -> SimulatedCycle:
    judged = result.judgement
    life = judged.life
    row = SimulatedRow(**vars(timing), mttf_cycles=life.mttf_cycles if life else None)
    run = SimulatedCycle(row, warnings=tuple(judged.warnings), assumptions=tuple(judged.assumptions))
    if life is None or life.interval is None:
        return run
    low, high = life.interval.low_cycles, life.interval.high_cycles
    width, _ = life.interval.widths(life.mttf_cycles)  # A verdict turns on the low side.
    scatter = width / NormalDist().inv_cdf((1 + life.interval.level) / 2)
    row = replace(row, low_cycles=low, high_cycles=high, critical_joint=life.critical.name)
    return replace(run, row=row, scatter=scatter, rival_cycles=life.rival_cycles)


def _load(case: dict[str, Any], cycles: Cycles, index: int) -> dict[str, Any]:
    """A chamber cycle in place of the case's load, of which the stress-free temperature and a heat sink stay."""
    own = next((table for key, table in case.items() if key.casefold() == "load" and isinstance(table, dict)), {})
    own = folded_keys(own)
    is_pressure_test = str(own.get("kind")).strip().casefold() == "pressure"
    kept = {key: own[key] for key in ("stress_free", *["pressure"] * (not is_pressure_test)) if key in own}
    low, high, _, period, ramp, dwell = cycles.rows[index].tolist()
    load = {"kind": "temperature-cycle", "low": low, "high": high, "ramp": f"{ramp!r} K/s", "dwell": f"{dwell!r} s"}
    cold_dwell = max(period - 2 * (high - low) / ramp - dwell, 0.0)
    if not math.isclose(cold_dwell, dwell, rel_tol=1e-6):
        load["cold_dwell"] = f"{min(cold_dwell, units.YEAR)!r} s"
    return kept | load
