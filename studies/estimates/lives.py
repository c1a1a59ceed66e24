"""Closed-form lives of a case, side by side, with what each ignores. Nothing is meshed or solved.

Each life but Engelmaier's starts from one of EPC's tested lives and scales it by published laws. The tested assembly is
lumped from the same libraries as the case, so a case that repeats the test gets factors of 1. Cycles are counted and
scaled by the code that missions use.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...fatigue import closed_form as model
from ...fatigue.closed_form.cycling import power_cycle_cautions
from ...fatigue.constants import OwnTest
from ...geometry import stencil
from ...inputs.constants import texts
from ...inputs.notices import Code, Level, collecting, warn, weightiest_first
from ...inputs.schema import KeyProblem
from ..case.lumped import Lumped, lump
from ..case.model import Case
from ..loads import Bend, Cyclic, History, PowerCycle, Pressure, Shear, TemperatureCycle
from ..mission.counting import count_cycles
from ..mission.cycle_law import CycleLaw
from ..mission.cycles import Cycles
from .limits import tested_limits
from .own_tests import from_own_tests, own_test
from .references import (
    FLIP_CHIP_ON_LEADS,
    NO_CLOSED_FORM,
    OTHER_SOLDER,
    REFERENCES,
    TESTED_CYCLE,
    Reference,
    reference_for,
    tested_assembly,
)
from .resins import COATED, has_tested_gain, underfilled
from .results import ClosedFormLife, Estimates, GenericLife, ScaledLives

Estimate = ClosedFormLife
"""The name under which it was released."""
_TESTED_BOARD_CTE = 11.3
"""Of the power-cycled board (Phase 17, section 4.4.4.2)."""
_SNPB_MELTS = (179.0, 183.0)
"""In C: the eutectics with and without silver. Nothing else in a material says which alloy it is."""
_LONGEST = 1e12

ENGELMAIER_SOLDER = Code("engelmaier-solder", Level.CAUTION, "engelmaier: its constants are for SnPb, not {solder}")
ENGELMAIER_LEADS = Code(
    "engelmaier-leads",
    Level.CAUTION,
    "engelmaier: on the one tested lead-frame part it gave a few percent of the real life",
)
OTHER_MISMATCH = Code(
    "other-mismatch",
    Level.CAUTION,
    "extrapolated: the CTE mismatch is {mismatch:.3g} ppm/K, and was {tested:.3g} in the test",
)
OTHER_STIFFNESS = Code(
    "other-stiffness",
    Level.CAUTION,
    "clech: extrapolated in stiffness. On 16 layers it gave under half of the measured life",
)
SINGLE_SIDED = Code(
    "single-sided",
    Level.SERIOUS,
    "these lives are for a single-sided board. A part on the back halved the life in Syed's tests (ECTC 2004)",
)
NO_LIMIT = Code("no-limit", Level.CAUTION, "{model} gives over 1e12 cycles, which is no limit, and is left out")


def estimate_case(case: Case) -> Estimates:
    """The lives under a cyclic load, or the tested limits under a bend, a shear or a pressure.

    Args:
        case: From `load_case`. It is neither meshed nor solved. If its fatigue constants were calibrated to your own
            tests, the lives start from those.

    Example:
        >>> import solderlife
        >>> found = solderlife.estimate_case(solderlife.load_case(solderlife.find_example("epc2218").path))
        >>> found.lives[0].model, round(found.lives[0].mttf_cycles, -1)
        ('dnp, norris-landzberg', 1790.0)
    """
    with collecting() as heard:
        found = _published(case)
        found.lives, answered = from_own_tests(case, found.lives, _chamber_cycles(case))
    found.warnings = list(weightiest_first(x for x in (*case.warnings, *heard) if x.code not in answered))
    return found


def estimate_power_cycle(case: Case, low: float, high: float, period: float) -> Estimates:
    """The lives of the case's PQFN when its junction cycles between two temperatures in `period` seconds."""
    with collecting() as heard:
        found = _power_cycled(case, low, high, period)
    found.warnings = list(weightiest_first(heard))
    return found


def as_own_test(name: str, case: Case, mttf: float) -> OwnTest:
    """A measured life as its calibration keeps it, so that `estimate_case` can start from it."""
    published = []
    with collecting(), suppress(KeyProblem):  # Its load may have no closed form.
        published = _published(case).lives
    return own_test(name, mttf, case, published, _chamber_cycles(case))


def _chamber_cycles(case: Case) -> Cycles | None:
    return _counted(case.load) if isinstance(case.load, TemperatureCycle | History) else None


def _published(case: Case) -> Estimates:
    load = case.load
    if isinstance(load, TemperatureCycle | History):
        return _in_a_chamber(case, load)
    if isinstance(load, PowerCycle):
        return _power_cycled(case, load.junction_low, load.junction_high, load.cycle_time)
    if isinstance(load, Bend | Shear | Pressure):
        return tested_limits(case, load)
    raise KeyProblem("load.kind", f"there is no closed form for a {load.kind} load. Use `solderlife run`")


def _power_cycled(case: Case, low: float | None, high: float | None, period: float) -> Estimates:
    if not FLIP_CHIP_ON_LEADS.matches(case.package):
        cause = (
            f"the closed form of power cycling is for a PQFN only, {FLIP_CHIP_ON_LEADS.is_for}. Use `solderlife run`"
        )
        raise KeyProblem("package.kind", cause)
    if low is None or high is None:
        cause = "a closed form needs it, with load.junction_high. `solderlife run` finds them from the power"
        raise KeyProblem("load.junction_low", cause)
    c, lumped = model.PowerCyclingConstants.load(), lump(case, case.material, low, high)
    cycle = Cycles.of([[low, high, 1, period, 4 * (high - low) / period, period / 4]])
    as_chamber, found = _started(lumped), _started(lumped)
    with collecting():  # These lives are only a floor.
        _scale_tests(case, FLIP_CHIP_ON_LEADS, lumped, cycle, False, as_chamber)
    ignored = ("footprint", "stand-off", "board stiffness", "how far the board lags the junction")
    rows = (
        ("power-cycling", lumped.mismatch, min(life.mttf_cycles for life in as_chamber.lives), ()),
        ("power-cycling, tested board", abs(_TESTED_BOARD_CTE - lumped.package_cte), None, ("board CTE",)),
    )
    for name, mismatch, chamber_life, also in rows:
        if mismatch > 0:
            factor = model.power_cycling_factor(low, high, period, c, mismatch=mismatch, chamber_life=chamber_life)
            basis = f"EPC2302's tested life, scaled in swing, cycle time and a CTE mismatch of {mismatch:.3g} ppm/K"
            found.lives.append(ClosedFormLife(name, float(model.cycles(factor, c)), c.shape, basis, (*ignored, *also)))
    warn(*texts(power_cycle_cautions(c, low, high, period, mismatch=lumped.mismatch or None)))
    return _finished(case, found, high)


def _started(lumped: Lumped) -> Estimates:
    measures: dict[str, float | bool | str] = {
        "dnp_mm": lumped.dnp,
        "package_cte_ppm_k": lumped.package_cte,
        "board_cte_ppm_k": lumped.board_cte,
    }
    note = "Properties are averaged over the cycle and by volume; the board's CTE by stiffness."
    return Estimates([], measures, [note])


def _in_a_chamber(case: Case, load: TemperatureCycle | History) -> Estimates:
    cycles = _counted(load)
    low, high = float(cycles.low.min()), float(cycles.high.max())
    lumped = lump(case, case.material, low, high)
    found = _started(lumped)
    strain = float(model.shear_strain(lumped.mismatch, high - low, lumped.dnp, lumped.standoff))
    found.measures["shear_strain"] = strain
    dwell = load.dwell if isinstance(load, TemperatureCycle) else None
    if isinstance(load, History):
        load.warn_of_table()
        found.assumptions.append("A cycle is one pass. Its rainflow cycles add by Miner's rule, as in a mission.")
    if not dwell:
        found.not_applicable |= dict.fromkeys(("ramp-dwell", "engelmaier"), "it needs a chamber cycle with a dwell")

    reference = reference_for(case.package)
    found.not_applicable |= {other.name: f"it is for {other.is_for}" for other in REFERENCES if other is not reference}
    scaled = _scale_tests(case, reference, lumped, cycles, bool(dwell), found) if reference else None
    if not reference:
        found.not_applicable["shear strain, clech"] = (
            "they scale a tested life, and no part built like this one has one"
        )
        warn(NO_CLOSED_FORM())
    if case.package.family.on_substrate:
        found.not_applicable["engelmaier"] = "on balls under a substrate it gave 5 to 6 times Syed's lives (ECTC 2004)"
    elif dwell and strain > 0:
        found.lives.append(_engelmaier(case, strain, low, high, dwell))
    return _finished(case, found, high, scaled, cycles)


def _counted(load: TemperatureCycle | History) -> Cycles:
    """The cycles in one pass."""
    times, temperatures = np.array(load.corners()).T
    if isinstance(load, TemperatureCycle):
        return Cycles.of([[*load.limits, 1, times[-1], load.ramp or 0.0, load.dwell or 0.0]])
    return count_cycles(times, temperatures, min(1.0, float(np.ptp(temperatures)) / 2))


def _scale_tests(
    case: Case, reference: Reference, lumped: Lumped, cycles: Cycles, has_dwell: bool, found: Estimates
) -> ScaledLives | None:
    """Adds the tested life in these cycles by each law, and then on the case's own board and stand-off."""
    tested = reference.life(case.package, lumped, found)
    if tested is None:
        return None
    by_frequency = CycleLaw(model.NorrisLandzbergConstants.load()).changed(test_frequency=1 / TESTED_CYCLE.period)
    by_dwell = CycleLaw(model.RampDwellConstants.load()).changed(
        test_ramp=TESTED_CYCLE.ramp, test_dwell=TESTED_CYCLE.dwell
    )
    laws = [(by_frequency, "how time divides into ramp and dwell")]
    if has_dwell:
        laws.append((by_dwell, "the cold dwell"))
    scaled = []
    for unit_law, unseen in laws:
        law = unit_law.changed(test_mttf=tested.mttf_cycles)
        name = f"{tested.model}, {law.constants.MODEL}"
        scaled.append(replace(tested, model=name, mttf_cycles=law.passes(cycles), ignores=(*tested.ignores, unseen)))
        warn(*texts(law.cautions(cycles, cycles.count / law.lives(cycles))))
    # The other models vary the assembly. They take the harsher of the cycle's laws.
    by_assembly = _other_assembly(reference, lumped, min(scaled, key=lambda life: life.mttf_cycles), found)
    found.lives += scaled + by_assembly
    return ScaledLives(tested, scaled, by_assembly)


def _engelmaier(case: Case, strain: float, low: float, high: float, dwell: float) -> GenericLife:
    c = model.EngelmaierConstants.load()
    warn(*(warning.about("engelmaier") for warning in c.outside(temperature=[low, high])))
    if not _SNPB_MELTS[0] <= (case.material(case.joint.solder).melting or 0) <= _SNPB_MELTS[1]:
        warn(ENGELMAIER_SOLDER(solder=case.joint.solder))
    if case.package.family.leaded:
        warn(ENGELMAIER_LEADS())
    mttf = float(model.engelmaier_life(strain, (low + high) / 2, dwell, None, c))
    ignored = ("any solder but SnPb", "the give of part and board", "joint size", "ramp")
    return GenericLife("engelmaier", mttf, c.shape, "the rigid shear strain of the farthest joint", ignored)


def _other_assembly(
    reference: Reference, lumped: Lumped, start: ClosedFormLife, found: Estimates
) -> list[ClosedFormLife]:
    """`start`, carried from the tested board and stand-off to the case's in two ways."""
    _, tested = tested_assembly(reference.part, reference.standoff)
    if not 0.5 <= (mismatch := lumped.mismatch / tested.mismatch) <= 2:
        warn(OTHER_MISMATCH(mismatch=lumped.mismatch, tested=tested.mismatch))
    if mismatch == 0:
        return []
    strain = mismatch * tested.standoff / lumped.standoff
    if reference.follows_size:
        tested = replace(tested, package=tested.package._replace(thickness=lumped.package.thickness))
        exponent = model.DnpConstants.load().exponent
        unseen_by_strain = unseen_by_clech = "joint width"
    else:
        strain *= lumped.dnp / tested.dnp
        exponent = model.NorrisLandzbergConstants.load().swing_exponent
        unseen_by_strain, unseen_by_clech = "joint size", "footprint"
    given, usual = (float(model.compliances(x.package, x.board, x.standoff).total) for x in (lumped, tested))
    found.assumptions.append("The tested boards are taken as the library's FR4-typical, and the dies as its silicon.")
    if not 0.85 <= given / usual <= 1.15:
        warn(OTHER_STIFFNESS())
    by_strain = ClosedFormLife(
        "shear strain",
        start.mttf_cycles * strain**-exponent,
        start.shape,
        f"'{start.model}' times the ratio of shear strains to the power -{exponent:g}",
        ("board stiffness", unseen_by_strain),
    )
    by_clech = ClosedFormLife(
        "clech",
        start.mttf_cycles * given / usual / mismatch**2,
        start.shape,
        f"'{start.model}' times the ratio of compliances, over the square of that of CTE mismatches",
        ("the stand-off's own give", unseen_by_clech),
    )
    return [by_strain, by_clech]


def _finished(
    case: Case, found: Estimates, hottest: float, scaled: ScaledLives | None = None, cycles: Cycles | None = None
) -> Estimates:
    """Adds what holds for every cyclic load: the solder, the stencil, and what no closed form sees."""
    scales_a_test = any(not isinstance(life, GenericLife) for life in found.lives)
    if scales_a_test and not case.joint.solder.casefold().startswith("sac305"):
        warn(OTHER_SOLDER(solder=case.joint.solder))
    if case.board.double_sided and found.lives:
        warn(SINGLE_SIDED())
    if case.joint.stencil:
        warn(*stencil.thickness_warnings(case.joint.stencil))
    if case.coating and found.lives:
        warn(COATED())
    present = {
        "coating": case.coating,
        "the heat sink's pressure": isinstance(case.load, Cyclic) and case.load.pressure,
        "the vias": case.board.drilled,
        "the part on the back": case.board.double_sided,
    }
    unseen = [name for name, is_there in present.items() if is_there]
    lives = [life.ignoring(*["underfill"] * bool(case.underfill), *unseen) for life in found.lives]
    if lives and case.underfill and has_tested_gain(case, case.underfill, hottest, found) and scaled and cycles:
        lives.append(underfilled(scaled, cycles).ignoring(*unseen))
    found.lives = [life for life in lives if life.mttf_cycles < _LONGEST]
    warn(*(NO_LIMIT(model=life.model) for life in lives if life not in found.lives))
    return found
