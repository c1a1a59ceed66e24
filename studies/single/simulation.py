"""From a case to a result, in memory."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from ... import solvers
from ...geometry import Mesh, Region, mesh_assembly
from ...geometry.packages.keys import NONE
from ...inputs import ComputationError, InputError
from ...inputs.notices import collecting, including_libraries, warn
from ...materials import Solid, blend
from ...materials.barrels import blend_with_vias
from ...reporting import Frame, Result
from ...solvers import Problem, Reuse, State
from ..case import caveats
from ..case.curing import start_temperature, with_resins
from ..case.model import Case
from ..execution.cost import refuse_if_too_large
from ..loads import Loading
from .outcome import SimulationResult
from .recording import Recording

Watcher = Callable[[State], None]
"""Is shown each converged step."""
_BYTES_PER_CELL = 40
"""Of one frame."""
_KEPT_BYTES = 2e8
"""Of the frames that a result keeps in memory."""


class SolveFailed(ComputationError):
    """A solve that stopped early. `result` has the steps that converged."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


def mesh_case(case: Case) -> Mesh:
    """The mesh on which the case is solved."""
    return mesh_assembly(case, case.mesh, case.load.mirrors(), case.load.cuts())


def solids_of(case: Case, mesh: Mesh, stress_free: float | None = None) -> list[Solid]:
    """The solid of each region of the mesh. Its thermal strain counts from `stress_free`, by default the load's."""
    start = case.load.stress_free if stress_free is None else stress_free

    def blended(parts: tuple[tuple[str, float], ...], region: Region) -> Solid:
        layer = [(case.material(name), share) for name, share in parts]
        if not region.vias:
            return blend(layer, start, region.stacked)
        vias = [(None if name == NONE else case.material(name), share) for name, share in region.vias]
        return blend_with_vias(layer, vias, start, region.stacked)

    solids = []
    for region in mesh.regions:
        solid = blended(region.parts, region)
        if region.thermal_parts:
            solid = replace(solid, conductivity=blended(region.thermal_parts, region).conductivity)
        solids.append(solid)
    return solids


def prepare(case: Case, mesh: Mesh) -> tuple[list[Solid], Loading]:
    """The solids, and the load made ready for the mesh."""
    solids = solids_of(case, mesh, start_temperature(case, mesh))
    loading = case.load.prepare(case, mesh, solids, case.solver.step_scale)
    warn(*loading.warnings)
    known = list(case.load.temperatures().values())
    caveats.warn_of(case, loading.schedule.span if loading.schedule else (min(known), max(known)))
    if loading.schedule:
        loading = replace(loading, schedule=with_resins(loading.schedule, case, mesh, solids))
    return solids, loading


def simulate(
    case: Case,
    mesh: Mesh | None = None,
    watch: Watcher | None = None,
    frames: list[Frame] | None = None,
    reuse: Reuse | None = None,
) -> SimulationResult:
    """Mesh and solve a case, and write nothing. Raises `SolveFailed` if a step cannot converge.

    Args:
        case: From `load_case`, `case_from` or `Case(...)`.
        mesh: The case's mesh from `mesh_case`, if it is at hand.
        watch: Is called with each converged `State`.
        frames: Receives the fields of a load that has no mechanical steps to watch.
        reuse: One `solvers.Reuse()` speeds up a series of cases on the same mesh.

    Example:
        >>> import solderlife
        >>> case = solderlife.load_case(solderlife.find_example("epc2218").path)
        >>> result = solderlife.simulate(case.with_values({"package.part": "EPC2036", "mesh.density": "coarse"}))
        >>> result.life.critical.name in result.joints
        True
    """
    if not isinstance(case, Case):
        raise InputError(f"simulate takes a Case, not {case!r:.60}. load_case reads a file, and case_from a dictionary")
    own_frames: list[Frame] = []
    with collecting() as heard, including_libraries():
        mesh = mesh or mesh_case(case)
        turning_points = recent_frames(mesh, _KEPT_BYTES)
        solved = _solved(case, mesh, _keeping(turning_points, watch), own_frames, reuse)
    if frames is not None:
        frames += own_frames
    result = SimulationResult.of(solved.told(*case.warnings, *heard), (*own_frames, *turning_points), case=case)
    if result.failure:
        raise SolveFailed(result.failure, result)
    return result


def frame_of(state: State) -> Frame:
    """The fields of a converged step."""
    fields = (state.displacement, state.stress, state.inelastic_strain, state.work)
    return Frame(state.time, state.instant.temperature, *fields)


def recent_frames(mesh: Mesh, size: float) -> deque[Frame]:
    """An empty queue that forgets its oldest frames once they take about `size` bytes."""
    return deque(maxlen=max(int(size / (_BYTES_PER_CELL * len(mesh.cells))), 2))


def _keeping(turning_points: deque[Frame], watch: Watcher | None) -> Watcher:
    """A watcher that keeps the turning points of the latest cycle."""
    cycle = 0

    def keep(state: State) -> None:
        nonlocal cycle
        if state.cycle > cycle:
            cycle = state.cycle
            turning_points.clear()
        if state.instant.key or state.ends_cycle:
            turning_points.append(frame_of(state))
        if watch:
            watch(state)

    return keep


def _solved(case: Case, mesh: Mesh, watch: Watcher, frames: list[Frame], reuse: Reuse | None) -> Result:
    refuse_if_too_large(case, mesh)
    solve = solvers.solve  # Loads dolfinx and numba, whose time is not the solve's.
    started = time.perf_counter()
    solids, loading = prepare(case, mesh)
    frames += loading.frames
    log, failure = Recording(case, mesh, loading.schedule.begins if loading.schedule else 0.0), None
    try:
        if loading.supports and loading.schedule:
            for state in solve(Problem(mesh, solids, loading.supports, loading.schedule), case.solver, reuse=reuse):
                log.add(state)
                watch(state)
    except ComputationError as error:
        if not log.rows:
            raise
        failure = str(error)
    return log.result(loading, time.perf_counter() - started, failure)
