"""How much longer one design lasts than another. Most of the error of each life cancels in their ratio."""

import math
from dataclasses import dataclass

from ...fatigue import Life
from ...fatigue.budget import extrapolation, of_family
from ...inputs import InputError
from ...inputs.notices import warn
from ...reporting import Result
from ..case.keys import digest, without_labels
from ..case.model import Case
from ..loads import Cyclic
from .conditions import conditions, family
from .outcome import outcome_of
from .ratio import Comparison, Traits, ratio_of


@dataclass(frozen=True)
class Design:
    """A case with its life. Keep one to compare many designs with it."""

    case: Case
    life: Life

    @classmethod
    def of(cls, result: Result) -> "Design":
        """Raises `InputError` for a result without a life."""
        whole = outcome_of(result)
        if not (life := whole.judgement.life):
            raise InputError("a result without a fatigue life cannot be compared")
        return cls(whole.to_case(), life)


def compare(design: Result | Design, reference: Result | Design) -> Comparison:
    """The life of `design` over that of `reference`, with an interval of its own. It gives the warnings of both.

    Args:
        design: The result of a simulation with a cyclic load.
        reference: The one that it is compared with.

    Example:
        >>> import solderlife
        >>> case = solderlife.load_case(solderlife.find_example("epc2218").path)
        >>> case = case.with_values({"package.part": "EPC2036", "mesh.density": "coarse"})
        >>> mild, harsh = (solderlife.simulate(case.with_values({"load.high": high})) for high in (85, 125))
        >>> solderlife.compare(mild, harsh).low > 1
        True
    """
    return ratio_of(traits_of(_with_its_warnings(design)), traits_of(_with_its_warnings(reference)))


def _with_its_warnings(given: Result | Design) -> Design:
    if isinstance(given, Design):
        return given
    whole = outcome_of(given)
    warn(*whole.judgement.warnings)
    return Design.of(whole)


def traits_of(design: Design) -> Traits:
    """What `ratio_of` needs of it."""
    case, life = design.case, design.life
    errors = life.constants.calibration.errors if life.constants.calibration else None
    resins = [
        without_labels(table.plain() | {"material": case.material(table.material).plain()})
        for table in (case.underfill, case.coating)
        if table
    ]
    solder = [case.joint.solder.casefold(), without_labels(case.material(case.joint.solder).plain())]
    rest = [case.package, case.joint, case.mesh, case.solver, *case.materials.values()]
    return Traits(
        mttf_cycles=life.mttf_cycles,
        own_width=max(life.interval.widths(life.mttf_cycles)) if life.interval else 0.0,
        solve=case.solve_key,
        law=digest([case.package.kind, solder, life.criterion, life.constants.plain()]),
        load=digest(case.load.plain()),
        pads=digest([pad.plain() for pad in case.package.pads]),
        family=family(case),
        lands=digest(sorted({pad.has_rim for pad in case.joints.pads})),
        resins=digest(resins),
        vias=digest(case.board.drilled and case.board.drilled.plain()),
        rest=digest([without_labels(table.plain()) for table in rest]),
        pressure=case.load.pressure if isinstance(case.load, Cyclic) else 0.0,
        change_error=errors.change if errors else None,
        cycle_error=errors.cycle if errors else 0.0,
        package_error=of_family(errors.package, family(case)) if errors else 0.0,
        extrapolation=extrapolation(life, errors.ranges, conditions(case, life)) if errors else 0.0,
        rival_gap=math.log(life.rival_cycles / life.mttf_cycles) if life.rival_cycles else 0.0,
    )
