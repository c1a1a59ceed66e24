"""What a result keeps of each converged step."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ... import solvers
from ...geometry import Mesh
from ...inputs.arrays import Array
from ...inputs.notices import Code, Level, warn
from ...materials import blend
from ...reporting import Chart, Result
from ...reporting.records.resins import ResinProfile
from ...reporting.run.resins import SHEAR, STRESSES, STRETCH
from ...solvers import State
from ..case import caveats
from ..case.model import SOLVER_VERSION, Case
from ..loads import Loading
from .looping import LoopRecorder
from .probes import Probes
from .resins import Interfaces, profiles
from .settling import SETTLING, UNSTEADY_SETTLING

UNSTABLE = Code(
    "not-stabilised",
    Level.SERIOUS,
    "the work had not stabilised after solver.max_cycles = {cycles}: the last changed it by {change:.1%}",
)
ONE_CYCLE = Code("one-cycle", Level.SERIOUS, "the work had not stabilised after solver.max_cycles = 1")


@dataclass
class Recording:
    """Keeps what a result needs of each state."""

    case: Case
    mesh: Mesh
    begins: float = 0.0
    """When the load begins, in s. The resins' cure comes before that."""
    rows: list[dict[str, Any]] = field(default_factory=list)
    totals: list[Any] = field(default_factory=list)
    """The work so far, at the start of the first cycle and at the end of each."""
    peaks: dict[str, float] = field(default_factory=dict)
    """The highest stresses of the die and of the resin's interfaces in this cycle."""
    strains: tuple[Any, Any] | None = None
    """The lowest and the highest strain of each solder cell in this cycle."""
    last: State | None = None

    def __post_init__(self) -> None:
        self.probes = Probes(self.mesh, self.case.package.die_face_up)
        self.interfaces = Interfaces(self.mesh)
        solder = blend([(self.case.material(self.case.joint.solder), 1.0)], self.case.load.stress_free)
        self.looping = LoopRecorder(self.mesh, solder)

    def add(self, state: State) -> None:
        if self.last and state.cycle > self.last.cycle:
            self.totals, self.peaks, self.strains = self.totals or [self.last.work], {}, None
        if math.isclose(state.time, self.begins):
            self.peaks = {}
        self.rows.append(self.probes.row(state))
        stresses = self.probes.die_stresses(state) if state.instant.key or not self.case.load.cyclic else {}
        stresses |= self.interfaces.stresses(state)
        self.peaks |= {key: max(x, self.peaks.get(key, x)) for key, x in stresses.items()}
        low, high = self.strains or (state.strain, state.strain)
        self.strains = np.minimum(low, state.strain), np.maximum(high, state.strain)
        if self.case.load.cyclic:
            self.looping.add(state)
        if state.ends_cycle:
            self.totals.append(state.work)
        self.last = state

    def result(self, loading: Loading, seconds: float, failure: str | None) -> Result:
        case, last = self.case, self.last
        history = {key: np.array([row[key] for row in self.rows]) for key in (self.rows[0] if self.rows else ())}
        cycle_work = np.diff(self.totals, axis=0) if self.totals else np.zeros((0, len(self.mesh.solder)))
        effort = last.effort if last else solvers.Effort(len(self.mesh.points))
        solver = {
            "method": case.solver.method,
            "version": SOLVER_VERSION,
            **asdict(effort),
            "cycles": len(cycle_work),
            "seconds": round(seconds, 3),
        }
        if last and last.ends_cycle:
            solver["last_change"] = last.change
            if last.change is None or last.change > case.solver.stabilised:
                warn(UNSTABLE(cycles=last.cycle, change=last.change) if last.change else ONE_CYCLE())
        measures, charts = self._findings(history) if last else ({}, [])
        if len(cycle_work):
            measures |= self._strain_ranges(cycle_work[-1])
        if last and last.settling:
            measures[SETTLING] = 1e3 * last.settling.distance
            if not last.settling.steady:
                warn(UNSTEADY_SETTLING(cycles=last.cycle))
        return Result(
            case=case.resolved(),
            mesh=self.mesh,
            history=history,
            cycle_work=cycle_work,
            measures=loading.measures | measures,
            solver=solver,
            charts=loading.charts + charts,
            assumptions=loading.assumptions + (caveats.assumptions(case, self.mesh) if last else []),
            failure=failure,
            loop=self.looping.loop(),
            resins=self._resins(history) if len(self.rows) > 1 else [],
        )

    def _last_pass(self, history: dict[str, Any]) -> dict[str, Any]:
        """The last cycle with the step before it, or all of a load that has no cycles."""
        before_cycle = int(np.argmax(history["cycle"] == history["cycle"][-1])) - 1
        # A solve that failed in the cure has only that to show.
        first = max(before_cycle, int(np.argmax(np.isclose(history["time_s"], self.begins))))
        return {key: values[first:] for key, values in history.items()}

    def _resins(self, history: dict[str, Any]) -> list[ResinProfile]:
        """Across the joints' temperatures in the last cycle, or in the whole load if it has no cycles."""
        last = self._last_pass(history)
        span = float(last["temperature_c"].min()), float(last["temperature_c"].max())
        return profiles(self.case, span, period) if (period := float(np.ptp(last["time_s"]))) else []

    def _strain_ranges(self, work: Array) -> dict[str, float]:
        """How far the most worked layer is sheared and stretched in a cycle, as means of its cells' own ranges."""
        low, high = self.strains or (0, 0)
        _, _, zz, _, yz, xz = np.transpose(high - low)
        layers = self.mesh.layer_means(np.c_[work, np.hypot(yz, xz), zz]).reshape(-1, 3)
        _, shear, stretch = layers[layers[:, 0].argmax()].tolist()
        return {SHEAR: shear, STRETCH: stretch}

    def _findings(self, history: dict[str, Any]) -> tuple[dict[str, float], list[Chart]]:
        """The figures and charts of the last cycle, or of the whole load if it has no cycles."""
        last = self._last_pass(history)
        strain = (last["inelastic_strain"] - last["inelastic_strain"][0]).max(axis=(1, 2))
        measures = {name: self.peaks[name] for name in STRESSES if name in self.peaks} | {
            "joint_stress_mpa": float(last["von_mises_mpa"].max()),
            "joint_inelastic_strain": float(strain[-1]),
        }
        warpage = {name: last[f"{name}_warpage_um"] for name in ("package", "board")}
        if last["level"].any() and not self.case.load.cyclic:
            applied, times = last["force_n"], last["time_s"].tolist()
            measures |= {"force_n": float(applied.max())} if applied.any() else {}
            lines = {"most strained layer": strain.tolist()}
            return measures, [Chart("Joint strain", "time, s", "equivalent inelastic strain", times, lines)]
        measures |= {f"{name}_warpage_um": float(x[np.abs(x).argmax()]) for name, x in warpage.items()}
        lines = {
            "top of the package": warpage["package"].tolist(),
            "back of the modelled board": warpage["board"].tolist(),
        }
        x = last["temperature_c"].tolist()
        return measures, [Chart("Warpage", "solder temperature, C", "centre above corners, um", x, lines)]
