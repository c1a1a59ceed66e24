"""What an underfill or a coating means for closed-form lives, all of which are those of a bare part."""

from operator import itemgetter

import numpy as np

from ...fatigue import closed_form as model
from ...fatigue.closed_form.limits import gains_as_tested
from ...geometry import Underfill
from ...inputs.notices import Code, Level, collecting, warn
from ...materials.material import ROOM
from ..case.model import Case
from ..case.resins import UsedResin, resins_of
from ..mission.cycle_law import CycleLaw
from ..mission.cycles import Cycles
from .references import BARE_DIE, tested_assembly
from .results import ClosedFormLife, Estimates, ScaledLives

_UNDERFILLED_PART = "EPC2218A"

UNSUITABLE_UNDERFILL = Code(
    "unsuitable-underfill",
    Level.SERIOUS,
    "{material} is not shown to meet the underfill rule on {rules}: it may shorten every life here",
)
UNTESTED_UNDERFILL = Code(
    "untested-underfill",
    Level.CAUTION,
    "no gain is published for such a part with underfill, so these lives are for the bare part",
)
UNTESTED_BOND = Code(
    "untested-bond",
    Level.CAUTION,
    "no gain is published for a bond at the edges or corners, so these lives are without it",
)
UNTESTED_RESIN = Code(
    "untested-resin",
    Level.CAUTION,
    "{material} expands more than the one resin whose gain was measured, so these lives are for the bare part",
)
COATED = Code(
    "coating-ignored",
    Level.SERIOUS,
    "no closed form sees the coating, and a thick or stiff one can shorten life many times: use `solderlife run`",
)


def has_tested_gain(case: Case, underfill: Underfill, hottest: float, found: Estimates) -> bool:
    """Whether the one underfilled test speaks for the case. If not, `found` says why."""
    if reason := _why_no_gain(case, underfill, hottest, found):
        found.not_applicable["underfill"] = reason
    return not reason


def _glassy_until(used: UsedResin) -> float:
    """Its Tg for the rule: where it expands faster, or else starts to soften. Without any, no margin is shown."""
    if used.tg is None:
        return -np.inf
    return used.tg if used.tg_dma is None else min(used.tg, used.tg_dma - used.material.tg_width / 2)


def _why_no_gain(case: Case, underfill: Underfill, hottest: float, found: Estimates) -> str | None:
    used, constants = resins_of(case)[0], model.UnderfillConstants.load()
    tg = _glassy_until(used)
    # A curve may turn up before the stated Tg. Past the margin it is the rule on Tg that is broken.
    warmest = min(hottest, max(tg - (constants.min_tg_margin or 0), ROOM))
    cte = float(used.material.expansion(np.array([ROOM, warmest])).mean(axis=1).max())
    rules = model.underfill_rules(cte, float(used.material.modulus.at(ROOM).mean()), tg, hottest, constants)
    found.measures["underfill_suitable"] = bool(rules.met)
    if np.isfinite(tg):
        found.measures["underfill_tg_margin_k"] = tg - hottest
    if not rules.met:
        broken = ", ".join(rule.replace("_", " ") for rule, met in rules._asdict().items() if not met)
        warn(UNSUITABLE_UNDERFILL(material=used.name, rules=broken))
        return f"the gain needs an underfill within the rules, with its Tg {constants.min_tg_margin:g} K above the peak"
    if not BARE_DIE.matches(case.package):
        warn(UNTESTED_UNDERFILL())
        return f"the tested gain is for {BARE_DIE.is_for}"
    if underfill.extent != "full":
        warn(UNTESTED_BOND())
        return "the tested gain is for resin that fills the whole gap"
    if not gains_as_tested(cte, constants):
        warn(UNTESTED_RESIN(material=used.name))
        return f"the tested gain is for a resin of {constants.gain_cte:g} ppm/K, and this one has {cte:.3g}"
    return "the tested gain is for a part with no coating" if case.coating else None


def underfilled(bare: ScaledLives, cycles: Cycles) -> ClosedFormLife:
    """The bound of the one underfilled test, carried to these cycles, and to this assembly as the bare lives are."""
    start = min(life.mttf_cycles for life in bare.by_cycle)
    # The bound goes by Norris-Landzberg, so it ignores what that row does, unless the assembly shortens it.
    shortest, ignored = min(
        [(start, bare.by_cycle[0].ignores), *((x.mttf_cycles, x.ignores) for x in bare.by_assembly)], key=itemgetter(0)
    )
    assembly, lumped = tested_assembly(_UNDERFILLED_PART, BARE_DIE.standoff)
    with collecting():
        tested = BARE_DIE.life(assembly.package, lumped, Estimates())
    assert tested
    ratio = bare.tested.mttf_cycles / tested.mttf_cycles * shortest / start
    law = CycleLaw(model.NorrisLandzbergConstants.load("epc2218a-underfill"))
    warn(*law.constants.bound_warnings())
    basis = (
        f"the bound of {law.constants.test_mttf:,.0f} cycles on {_UNDERFILLED_PART} with UF1173 at 36 cycles a day, "
        f"scaled to this cycle by Norris-Landzberg, and times {ratio:.3g} for this part and board, as without underfill"
    )
    ignores = ("voids", "delamination", *ignored)
    return ClosedFormLife("underfill", ratio * law.passes(cycles), law.shape, basis, ignores, lower_bound=True)
