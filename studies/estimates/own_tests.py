"""Closed-form lives that start from the user's own tests, where the case's constants were calibrated to some.

A calibration keeps each measured life as a factor on what each closed form gives for its case. So a case that repeats a
test gets the measured life, and the closed forms carry it from there as they carry EPC's.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import geometric_mean

from ...fatigue import closed_form as model
from ...fatigue import constants_names
from ...fatigue.constants import OwnTest
from ...geometry import Assembly
from ...inputs.constants import texts
from ...inputs.hashing import short_hash
from ...inputs.notices import Code, Level, warn
from ..case.keys import counted, without_labels
from ..case.model import Case
from ..mission.cycle_law import CycleLaw
from ..mission.cycles import Cycles
from .references import NO_CLOSED_FORM, OTHER_SOLDER
from .results import ClosedFormLife, GenericLife

_AS_TESTED = "own test, norris-landzberg"
"""The row for an assembly that no other closed form can stand for."""

NOT_CALIBRATED = Code(
    "calibration-not-used",
    Level.SERIOUS,
    "these lives take no account of the fatigue constants {constants}, since {reason}. `solderlife run` does",
)
OTHER_ASSEMBLY = Code(
    "other-than-own-tests",
    Level.CAUTION,
    "extrapolated: the tests of {constants} were of another part, board or stand-off",
)


def own_test(name: str, mttf: float, case: Case, published: list[ClosedFormLife], cycles: Cycles | None) -> OwnTest:
    """What a calibration keeps of a measured life. `published` are the lives of its case, and `cycles` its load."""
    factors = {_AS_TESTED: mttf / _unit_law().passes(cycles)} if cycles else {}
    if not (_has_resin(case) or case.board.double_sided):  # The other closed forms see neither.
        factors |= {life.model: mttf / life.mttf_cycles for life in published if not isinstance(life, GenericLife)}
    high = float(cycles.high.max()) if cycles else None
    return OwnTest(name=name, kind=case.package.kind, assembly=_assembly(case), high=high, factors=factors)


def from_own_tests(
    case: Case, published: list[ClosedFormLife], cycles: Cycles | None
) -> tuple[list[ClosedFormLife], set[Code]]:
    """The published lives, with the level of the tests behind the case's constants as far as those are of its kind.

    It also gives the warnings about the published tests that the user's own have answered.
    """
    constants = case.constants
    tests = constants.calibration.own_tests if constants.calibration else None
    if not case.load.cyclic or (not tests and constants.name in constants_names()):
        return published, set()
    if not tests:
        reason = "they hold no test for closed forms, as `solderlife calibrate` writes for one series"
        warn(NOT_CALIBRATED(constants=constants.name, reason=reason))
        return published, set()
    assembly, same_solder = _assembly(case), case.joint.solder.casefold() in map(str.casefold, constants.solders)
    same = [test for test in tests if test.assembly == assembly]
    alike = [test for test in tests if test.kind == case.package.kind and same_solder]
    used = {life.model: _having(life.model, same) or _having(life.model, alike) for life in published}
    lives = [_levelled(life, used[life.model], case) for life in published]
    levels = [_factor(name, some) for name, some in used.items() if some]
    # The underfill's bound is EPC's. It falls with a poorer bare life, and a better one does not raise it.
    lives = [_lowered(life, min(levels, default=1)) if life.lower_bound else life for life in lives]
    answered = {OTHER_SOLDER} if levels else set()
    if any(_having(name, same) for name in used):
        return lives, answered
    if cycles and (held := _holding(same, case, float(cycles.high.max()))):
        law = _unit_law()
        unit = ClosedFormLife(_AS_TESTED, law.passes(cycles), 1, "Norris and Landzberg's law", ("ramp", "dwell"))
        warn(*texts(law.cautions(cycles, cycles.count / law.lives(cycles))))
        return [_levelled(unit, held, case), *(x for x in lives if not x.lower_bound)], answered | {NO_CLOSED_FORM}
    if levels:
        warn(OTHER_ASSEMBLY(constants=constants.name))
    else:
        warn(NOT_CALIBRATED(constants=constants.name, reason="no closed form leads from their tests to this case"))
    return lives, answered


def _holding(tests: Sequence[OwnTest], case: Case, hottest: float) -> list[OwnTest]:
    """A resin may soften in a hotter cycle than the tested one."""
    return [test for test in _having(_AS_TESTED, tests) if not _has_resin(case) or hottest <= (test.high or 0)]


def _unit_law() -> CycleLaw:
    return CycleLaw(model.NorrisLandzbergConstants.load()).changed(test_mttf=1.0)


def _has_resin(case: Case) -> bool:
    return bool(case.underfill or case.coating)


def _assembly(case: Case) -> str:
    """The same for cases that differ only in their cycle, mesh, solver and labels. Stored constants hold it."""
    tables = {key: table for key, table in case.resolved().items() if key not in ("fatigue", "output", "title")}
    inputs = counted(Case, without_labels(tables))
    built = {key: inputs[key] for key in (*Assembly.model_fields, "materials") if key in inputs}
    built["pressure"] = inputs["load"].get("pressure")
    return short_hash(built, 12)


def _having(name: str, tests: Sequence[OwnTest]) -> list[OwnTest]:
    return [test for test in tests if name in test.factors]


def _factor(name: str, tests: Sequence[OwnTest]) -> float:
    return geometric_mean(test.factors[name] for test in tests)


def _levelled(life: ClosedFormLife, tests: Sequence[OwnTest], case: Case) -> ClosedFormLife:
    if not tests:
        return life
    factor, constants = _factor(life.model, tests), case.constants
    named = f"the test '{tests[0].name}'" if len(tests) == 1 else f"{len(tests)} tests"
    basis = f"{named} of {constants.name}, carried to this case by {life.basis}"
    return replace(life, mttf_cycles=factor * life.mttf_cycles, shape=constants.weibull_shape, basis=basis)


def _lowered(life: ClosedFormLife, factor: float) -> ClosedFormLife:
    if factor >= 1:
        return life
    basis = f"{life.basis}, and times {factor:.3g} for your own tests without it"
    return replace(life, mttf_cycles=factor * life.mttf_cycles, basis=basis)
