"""The tested limits under a load that is applied once."""

from ...fatigue import closed_form as model
from ...inputs.notices import Code, Level, warn
from ..case.model import Case
from ..loads import Bend, Pressure, Shear
from .references import BARE_DIE, REFERENCES, reference_for
from .results import Estimates

UNTESTED_PRESSURE = Code("untested-pressure", Level.CAUTION, "extrapolated: only chip-scale parts were tested")


def tested_limits(case: Case, load: Bend | Shear | Pressure) -> Estimates:
    """The limit, and whether the load is within it."""
    reference = reference_for(case.package)
    if isinstance(load, Shear):
        least = float(model.min_die_shear(case.package.outline.area))
        note = "The force that MIL-STD-883 method 2019 asks a die to withstand. It predicts no strength."
        return Estimates([], {"required_force_n": least, "covers_requirement": load.force >= least}, [note])
    if isinstance(load, Pressure):
        limits = model.PressureConstants.load()
        within = {"within_advised": load.pressure <= limits.advised, "within_tested": load.pressure <= limits.passed}
        if reference is not BARE_DIE:
            warn(UNTESTED_PRESSURE())
        return Estimates([], {"advised_pressure_mpa": limits.advised, **within}, [limits.origin])
    if reference is None:
        tested = " and ".join(each.is_for for each in REFERENCES)
        return Estimates(not_applicable={"bend": f"the tested limits are for {tested}"})
    c = model.BendConstants.load(reference.bend)
    limit = float(model.max_deflection(load.span, case.board.total_thickness, c))
    notes = [
        "The deflection that strains the board's surface as in a test that parts passed, with no margin.",
        c.origin,
    ]
    return Estimates([], {"max_deflection_mm": limit, "within_tested": abs(load.deflection) <= limit}, notes)
