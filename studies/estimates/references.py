"""The tested parts from which closed forms start, and which of them is built like a given package."""

from collections.abc import Callable
from dataclasses import dataclass

from ...fatigue import closed_form as model
from ...geometry import Assembly, Package
from ...inputs.notices import Code, Level, warn
from ...materials import library_material
from ..case.lumped import Lumped, lump
from ..mission.chamber import Chamber
from .results import ClosedFormLife, Estimates

TESTED_CYCLE = Chamber(low=-40.0, high=125.0, ramp=0.25, dwell=600.0)
"""The cycle of EPC's Phase 17 report, table 4-4. Phase 16 gives no ramp for the PQFN; it is assumed the same."""
_IGNORED = ("stand-off", "board", "CTEs", "package thickness")

PAST_POLE = Code(
    "past-pole", Level.SERIOUS, "the joints are so long that the DNP law is past its pole, and gives no life"
)
NO_CLOSED_FORM = Code(
    "no-closed-form",
    Level.SERIOUS,
    "no closed form here rests on a test of such a part: use `solderlife run` for its life",
)
OTHER_SOLDER = Code("other-solder", Level.SERIOUS, "the tested lives are for SAC305, and take no account of {solder}")
OTHER_PQFN = Code("other-pqfn", Level.CAUTION, "extrapolated: the tested PQFN is 3 x 5 mm")


@dataclass(frozen=True)
class Reference:
    """A tested assembly on two layers of 1 oz, and the closed forms that rest on it."""

    name: str
    """Of the rows that start from it."""
    is_for: str
    """The parts that are built like it, in words."""
    matches: Callable[[Package], bool]
    part: str
    standoff: float
    life: Callable[[Package, Lumped, Estimates], ClosedFormLife | None]
    """The life of a like part in the tested cycle, on the tested board."""
    follows_size: bool
    """Whether that life already holds the part's size and thickness."""
    bend: str
    """Its set of bending limits."""


def _by_corner_joint(package: Package, lumped: Lumped, found: Estimates) -> ClosedFormLife | None:
    law = model.DnpConstants.load()
    name, dnp, length = max(lumped.joints, key=lambda joint: round(joint[1] - law.length_factor * joint[2], 6))
    if (effective := dnp - law.length_factor * length) <= 0:
        warn(PAST_POLE())
        return None
    found.measures |= {"corner_joint": name, "corner_dnp_mm": dnp, "corner_length_mm": length}
    warn(*law.outside(dnp=dnp, corner_length=length, effective_dnp=effective))
    basis = "the corner joint's DNP and length, fitted to seven tested parts, and scaled to this cycle"
    mttf = float(model.dnp_life(dnp, length, None, law))
    return ClosedFormLife("dnp", mttf, law.shape, basis, (*_IGNORED, "joint width"))


def _as_tested(package: Package, lumped: Lumped, found: Estimates) -> ClosedFormLife:
    c = model.ClechConstants.load("epc2302")
    if sorted(package.size) != [3, 5]:
        warn(OTHER_PQFN())
    basis = "EPC2302's tested life, scaled to this cycle"
    return ClosedFormLife("tested pqfn", c.test_mttf, c.shape, basis, ("footprint", *_IGNORED))


def _is_bare_die(package: Package) -> bool:
    return package.family.bare_die


def _is_flip_chip_on_leads(package: Package) -> bool:
    return package.family.leaded and package.has_die and not package.die_face_up


BARE_DIE = Reference(
    "dnp", "a bare die soldered to the board", _is_bare_die, "EPC2218", 0.13, _by_corner_joint, True, "epc2206"
)
FLIP_CHIP_ON_LEADS = Reference(
    "tested pqfn",
    "a die mounted face down on a lead frame",
    _is_flip_chip_on_leads,
    "EPC2302",
    0.05,
    _as_tested,
    False,
    "epc2302",
)
REFERENCES = (BARE_DIE, FLIP_CHIP_ON_LEADS)


def tested_assembly(part: str, standoff: float) -> tuple[Assembly, Lumped]:
    """That part on EPC's board, and its properties over the tested cycle."""
    tables = {"package": {"part": part}, "joint": {"standoff": standoff}, "board": {"stackup": "2-layer-1oz"}}
    assembly = Assembly.model_validate(tables)
    return assembly, lump(assembly, library_material, TESTED_CYCLE.low, TESTED_CYCLE.high)


def reference_for(package: Package) -> Reference | None:
    """None for a package that is built like no tested one."""
    return next((reference for reference in REFERENCES if reference.matches(package)), None)
