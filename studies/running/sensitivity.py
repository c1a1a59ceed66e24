"""Which inputs move one life most, and so what to measure first."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...fatigue import Life
from ...inputs import InputError
from ...inputs.notices import Code, Level, collecting, warn
from ..case.model import Case
from ..case.uncertain import inputs_of
from ..engine.bench import CACHE, Bench, Progress
from ..engine.solves import Outcome
from ..single.outcome import SimulationResult
from ..single.simulation import SolveFailed
from ..uncertainty.probing import Probe, coarsened, probes_of, response_of

NO_SENSITIVITY = Code(
    "no-sensitivity", Level.CAUTION, "there is no sensitivity, since the case has no life on a coarse mesh: {cause}"
)
NOT_MEASURED = Code("effect-not-measured", Level.CAUTION, "the effect of the {input} was not measured: {cause}")


def check_has_life(case: Case) -> None:
    """Refuses a case of which no sensitivity can be given."""
    if not case.load.cyclic:
        raise InputError(f"a sensitivity is that of a fatigue life, and a {case.load.kind} load has none")


def measure_sensitivity(
    case: Case, progress: Progress | None = None, *, cache: str | Path = CACHE, workers: int = 1
) -> list[dict[str, Any]]:
    """Solve the case on a coarse mesh, and again with each uncertain input moved to an end of its usual range.

    Args:
        case: A case with a cyclic load.
        progress: Is told how many of the missing solves have ended, and how many there are.
        cache: Where the solves are kept, so that none is done twice.
        workers: How many of them run side by side.

    Returns:
        For each input its `name`, and the `slope` and `curvature` of ln(driving work) against its standard deviations.
        `solderlife run --sensitivity` stores this with the result, and reports it as factors on the life.
    """
    check_has_life(case)
    base = coarsened(case)
    with collecting():
        probes = [probe for one in inputs_of(base) for probe in probes_of(base, one, one.deviation)]
    reference, *outcomes = Bench(cache, workers, progress).solve([base, *(probe.case for probe in probes)])
    if isinstance(usual := _life(reference), str):
        warn(NO_SENSITIVITY(cause=usual))
        return []
    measured: dict[str, list[tuple[Probe, float]]] = {}
    for probe, outcome in zip(probes, outcomes, strict=True):
        if isinstance(moved := _life(outcome), str):
            warn(NOT_MEASURED(input=probe.input.label, cause=moved))
        else:
            shift = math.log(usual.mttf_cycles / moved.mttf_cycles) / usual.constants.k4
            measured.setdefault(probe.input.name, []).append((probe, shift))
    return [{"name": name, **response_of(*zip(*own, strict=True))._asdict()} for name, own in measured.items()]


def _life(outcome: Outcome) -> Life | str:
    """The life, or why there is none. Its warnings are of a part that the user did not ask for."""
    if isinstance(outcome, SolveFailed):
        return str(outcome)
    return outcome.judgement.life or "its solder does no inelastic work"


def with_sensitivity(result: SimulationResult, bench: Bench) -> SimulationResult:
    """The result with the sensitivity of its case, and the warnings of any that could not be measured."""
    case = result.to_case()
    with collecting() as heard:
        measured = measure_sensitivity(case, bench.progress, cache=bench.cache, workers=bench.workers)
    return result.of(replace(result.record(), sensitivity=measured).told(*heard), result.frames, case=case)
