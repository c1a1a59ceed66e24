"""The discretisation error of one life, from a solve with half the cells' size and one with half the steps."""

import math
from dataclasses import replace

from ...fatigue import Life
from ...fatigue.budget import USUAL_MESH_ERROR
from ...inputs import InputError
from ...inputs.notices import Code, Level, collecting
from ...reporting.records.convergence import Convergence, Refinement
from ..case.model import Case
from ..engine.bench import Bench
from ..execution.cost import refuse_if_too_large
from ..single.outcome import SimulationResult
from ..single.simulation import SolveFailed, mesh_case

MESH_ORDER = 1.0
"""Assumed, since the edge of a pad is singular. docs/mesh.md has the orders that were observed."""
STEP_ORDER = 0.75
"""Backward Euler reaches 1 only with short steps. Fitted to three halvings of the default ones, for balls."""
_TIE = 0.03
"""Two joints whose lives differ by less than this share are equally critical."""

NOT_MEASURED = Code("convergence-not-measured", Level.CAUTION, "the error of the mesh was not measured: {cause}")
NOT_CONVERGED = Code(
    "not-converged",
    Level.SERIOUS,
    "the mesh and the steps put this life {error:+.0%} from a converged one, which is more than the {usual:.0%} of "
    "the usual case",
)
OTHER_JOINT = Code(
    "other-critical-joint",
    Level.SERIOUS,
    "with {how}, joint {other} fails the part, and the life of joint {joint} differs from its by {more:+.0%}",
)


def refinements(case: Case) -> dict[str, Case]:
    """The two finer cases, by name."""
    return {
        "cells halved": case.with_values({"mesh.divide": [2 * parts for parts in case.mesh.divide]}),
        "steps halved": case.with_values({"solver.step_scale": case.solver.step_scale / 2}),
    }


def check_can_converge(case: Case) -> None:
    """Refuses, before anything is solved, a case that has no life or that cannot be refined on this machine."""
    if not case.load.cyclic:
        raise InputError(f"--converge finds the error of a fatigue life, and a {case.load.kind} load has none")
    if case.mesh.density == "coarse":  # Halving its cells also changes how zones are averaged, which is no trend.
        raise InputError('--converge cannot extrapolate from a coarse mesh. Use mesh.density = "normal"')
    try:
        with collecting():
            finer = refinements(case)["cells halved"]
            refuse_if_too_large(finer, mesh_case(finer))
    except InputError as error:
        raise InputError(f"--converge doubles mesh.divide and halves solver.step_scale, and then: {error}") from None


def extrapolated(whole: float, halved: float, order: float) -> float:
    """Richardson's limit of a positive figure, whose logarithm has an error that goes with the size to that power."""
    return whole * math.exp(math.log(halved / whole) / (1 - 2**-order))


def with_convergence(result: SimulationResult, bench: Bench) -> SimulationResult:
    """The result with the error of its life, or with a warning of why that could not be measured."""
    case = result.to_case()
    if not (life := result.judgement.life):
        return result.told(NOT_MEASURED(cause="the case has no life"))
    # A solve that stopped a cycle sooner or later would count the drift of the work as an error of the mesh.
    finer = refinements(case.with_values({"solver.max_cycles": result.solver["cycles"], "solver.stabilised": 1e-5}))
    solves, heard = [_refinement("as given", result, life)], []
    for name, outcome in zip(finer, bench.solve(list(finer.values())), strict=True):
        if isinstance(outcome, SolveFailed):
            return result.told(NOT_MEASURED(cause=f"with {name}, {outcome}"))
        if not (other := outcome.judgement.life):
            return result.told(NOT_MEASURED(cause=f"with {name}, the solder does no inelastic work"))
        solves.append(_refinement(name, outcome, other))
        same = next(joint for joint in other.joints if joint.name == life.critical.name)
        if abs(more := same.mttf_cycles / other.mttf_cycles - 1) > _TIE:
            heard.append(OTHER_JOINT(how=name, other=other.critical.name, joint=same.name, more=more))
    given, cells, steps = (solve.mttf_cycles for solve in solves)
    converged = extrapolated(given, cells, MESH_ORDER) * extrapolated(given, steps, STEP_ORDER) / given
    found = Convergence(tuple(solves), converged, given / converged - 1, MESH_ORDER, STEP_ORDER)
    if abs(found.error) > USUAL_MESH_ERROR:
        heard.append(NOT_CONVERGED(error=found.error, usual=USUAL_MESH_ERROR))
    return result.of(replace(result.record(), convergence=found).told(*heard), result.frames, case=case)


def _refinement(name: str, result: SimulationResult, life: Life) -> Refinement:
    return Refinement(name, result.solver["dofs"], result.solver["steps"], life.mttf_cycles, life.critical.name)
