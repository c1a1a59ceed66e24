"""From a result and its case to its life, its warnings and its summary."""

import math
from dataclasses import dataclass
from importlib.metadata import version

from ...fatigue import Constants, Life, assess, constants_names, load_constants
from ...fatigue.criterion import FIRST_OPEN, IN_WORDS
from ...fatigue.darveaux import NO_WORK, JointLife
from ...fatigue.loop import Loop
from ...geometry.meshing.resolving import beside_dips
from ...inputs import InputError
from ...inputs.arrays import Array
from ...inputs.notices import Code, Level, Notice, collecting, notes_among, warn, weightiest_first
from ...reporting import Result
from ...reporting.records.convergence import Convergence
from ...reporting.records.summary import CycledJoint, LifeSummary, LoadedJoint, Source, Summary, describe_mesh
from ..case.model import Case
from ..uncertainty.effects import sensitivity_table
from .conditions import trusted_interval, with_measured_error
from .criteria import with_criterion_doubt
from .joints import loaded_joints
from .settling import warn_of_settling

ELASTIC = Code("no-work", Level.SERIOUS, "the solder does no inelastic work in this cycle, so the model gives no life")
UNRESOLVED = Code(
    "unresolved-joint",
    Level.CAUTION,
    "joint {joint} may fail the part, but was not expected to, so it has few cells and its life is rough. "
    "Run again with mesh.every_joint = true",
)
_ROUGH = 1.3
"""An unresolved ball's life has come out 23% too long, on a pad of 0.65 mm. The error grows with the pad."""
RESOLVED_FOR_CYCLES = Code(
    "resolved-for-cycles",
    Level.CAUTION,
    "only the balls that can fail first in a thermal cycle are resolved, and this load may strain others more. "
    "Run again with mesh.every_joint = true",
)


@dataclass(frozen=True)
class Judgement:
    """What a result means. It is small, and holds no arrays."""

    life: Life | None
    """With its interval. None if the load has no cycle, or did no work, or the solve failed."""
    critical_joint: str | None
    warnings: list[Notice]
    """Of the case, the solve and the life, the weightiest first."""
    assumptions: list[str]
    sources: list[Source]


def loop_of(result: Result) -> Loop:
    """The last cycle step by step. Raises `InputError` for a result of the first release, which did not store it."""
    if result.loop is None:
        served = ", ".join(name for name in constants_names() if not load_constants(name).needs_loop)
        raise InputError(
            "this result was stored without its steps, so it cannot serve a law in which temperature or time counts. "
            f"Run its case again, or use one of {served}"
        )
    return result.loop


def cycle_of(result: Result, constants: Constants) -> Loop | Array:
    """What those constants need of the last cycle."""
    return loop_of(result) if constants.needs_loop else result.cycle_work[-1]


def bare_life(result: Result, case: Case, constants: Constants) -> Life:
    """By those constants and the case's criterion, with no interval."""
    return assess(result.mesh, cycle_of(result, constants), constants, case.functions(result.mesh))


def judge(result: Result, case: Case) -> Judgement:
    """The result of that case."""
    with collecting() as heard:
        life = _life(result, case)
        if result.history and not case.load.cyclic and not all(joint.resolved for joint in result.mesh.joints):
            warn(RESOLVED_FOR_CYCLES())
    heard += map(Notice.of, result.warnings)
    assumptions = [*result.assumptions, *notes_among(heard), *(_assumptions(life) if life else ())]
    critical = life.critical.name if life else None
    if result.history and not case.load.cyclic:
        critical = max(loaded_joints(result), key=lambda joint: joint.inelastic_strain).name
    return Judgement(life, critical, weightiest_first(heard), assumptions, _sources(case, life))


def _life(result: Result, case: Case) -> Life | None:
    if result.failure or not case.load.cyclic:
        return None
    if not len(result.cycle_work) or result.mesh.layer_means(result.cycle_work[-1]).max() <= NO_WORK:
        warn(ELASTIC())
        return None
    life = bare_life(result, case, case.constants)
    rival = None
    if second := case.fatigue.rival:  # The scatter between parts is the case's, whichever law gives the mean.
        shape = {"weibull_shape": case.constants.weibull_shape}
        rival = bare_life(result, case, second.constants.model_copy(update=shape))
    if rival and life.criterion == FIRST_OPEN and rival.mttf_cycles < life.mttf_cycles:
        life, rival = rival, life  # The first open joint cannot come later than the loss of a function.
    warn_of_settling(result.measures, case.standoff, life.mttf_cycles)
    rough = min(_doubtful(result, life), key=lambda x: x.mttf_cycles, default=None)
    if rough and rough.mttf_cycles < _ROUGH * life.mttf_cycles:
        warn(UNRESOLVED(joint=rough.name))
    convergence = _convergence(result, life)
    interval = with_measured_error(trusted_interval(result, case, life, convergence, rival), life, convergence)
    return with_criterion_doubt(life, interval, case, rival)


def _doubtful(result: Result, life: Life) -> list[JointLife]:
    """The unresolved joints whose rough lives could hide the part's failure."""
    rough = [joint for joint in life.deciding if not joint.resolved]
    if not rough or life.criterion != FIRST_OPEN:
        return rough
    names = beside_dips(result.mesh.joints, [joint.mttf_cycles for joint in life.joints])
    return [joint for joint in rough if joint.name in names]


def _convergence(result: Result, life: Life | None) -> Convergence | None:
    """The result's, if it is that of this life. Other constants average the work in another way."""
    found = result.convergence
    if life and found and math.isclose(found.solves[0].mttf_cycles, life.mttf_cycles, rel_tol=1e-4):
        return found
    return None


def _assumptions(life: Life) -> list[str]:
    constants = life.constants
    split = "Only the sum of initiation and growth was fitted to lives: the split forecasts no cross-section."
    return [
        f"For Darveaux's law, {constants.describe()}.",
        *([split] if constants.calibration else []),
        f"A failure is {IN_WORDS[life.criterion]}. Cracks do not shed load to other joints.",
    ]


def _sources(case: Case, life: Life | None) -> list[Source]:
    package, board = case.package, case.board
    return [
        Source("part", package.part or "", f"{package.origin} {package.confidence or ''}".strip()),
        Source("board", board.stackup or "", board.origin),
        *(Source("material", name, material.origin) for name, material in case.used_materials.items()),
        *([Source("fatigue constants", life.constants.name, life.constants.origin)] if life else []),
    ]


def summary_of(result: Result, case: Case, judged: Judgement) -> Summary:
    """The summary, from its parts."""
    life = judged.life
    joints: list[CycledJoint] | list[LoadedJoint] = loaded_joints(result)
    if life:
        joints = [CycledJoint(**vars(own) | vars(loaded)) for own, loaded in zip(life.joints, joints, strict=True)]
    return Summary(
        solderlife=version("solderlife"),
        failure=result.failure,
        title=case.title or case.describe(),
        description=case.describe(),
        critical_joint=judged.critical_joint,
        life=LifeSummary.of(life) if life else None,
        joints=joints,
        measures=result.measures,
        warnings=list(judged.warnings),
        assumptions=judged.assumptions,
        sources=judged.sources,
        mesh=describe_mesh(result.mesh) | {"density": case.mesh.density},
        solver=result.solver,
        sensitivity=sensitivity_table(case, life, result.sensitivity) if life and result.sensitivity else None,
        convergence=_convergence(result, life),
    )
