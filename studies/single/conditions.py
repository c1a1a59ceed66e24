"""Whether a case is like those on which its fatigue constants were calibrated."""

import math
from collections.abc import Mapping

import numpy as np

from ...fatigue import Constants, Interval, Life, prediction_interval
from ...fatigue.budget import COARSE_MESH_ERROR, USUAL_MESH_ERROR, Circumstances, budget_interval
from ...fatigue.constants import Calibration
from ...fatigue.tested import CYCLE, Condition
from ...geometry.assembly import LAYER
from ...inputs.figures import figures, rounded
from ...inputs.hashing import short_hash
from ...inputs.notices import Code, Level, warn
from ...materials import library_material, material_names
from ...materials.material import LAW_KEYS
from ...reporting import Result
from ...reporting.records.convergence import Convergence
from ..case.keys import without_labels
from ..case.lumped import lump
from ..case.model import Case
from ..case.paths import without
from ..loads import History, PowerCycle, TemperatureCycle
from ..uncertainty.effects import assumed_effects
from .known_errors import warn_of_known_errors

_SLACK = 0.1
"""A condition within this share of the fitted range's end, or 5 K of it, counts as covered."""

UNCALIBRATED = Code(
    "uncalibrated",
    Level.SERIOUS,
    "the fatigue constants {constants} are not calibrated to this method. Darveaux puts the error of borrowed "
    "constants at up to 7 times: compare designs with them, but do not sign one off",
)
OTHER_METHOD = Code(
    "other-method", Level.SERIOUS, "the fatigue constants {constants} were calibrated with {how}, so they do not hold"
)
OTHER_FAMILY = Code(
    "other-family",
    Level.SERIOUS,
    "extrapolated: the fatigue constants {constants} are used for a {family} (fitted: {fitted})",
)
EXTRAPOLATED = Code(
    "extrapolated",
    Level.CAUTION,
    "extrapolated: the {condition} is {value:,g} {unit}, {side} the {fitted} {unit} of the tests behind {constants}",
)
OTHER_SOLVER = Code(
    "other-solver",
    Level.SERIOUS,
    "the fatigue constants {constants} were fitted to the solves of another release, whose work can differ by a third. "
    "Calibrate again, or run the case again with this release's constants",
)
OTHER_DENSITY = Code(
    "other-density",
    Level.CAUTION,
    "the fatigue constants {constants} were calibrated at {density} mesh density, not this one",
)


def family(case: Case) -> str:
    """The kind of package and load, within which errors are comparable. Stored constants hold it as a key."""
    load = "power-cycled" if isinstance(case.load, PowerCycle) else "chamber-cycled"
    resins = "coated " * bool(case.coating) + "underfilled " * bool(case.underfill)
    return f"{load} {resins}{case.package.kind.upper()}"


def fingerprint(case: Case) -> str:
    """The same for cases that have one package. Stored constants hold it, and it has never counted a pad's function."""
    package = without_labels(case.package.plain())
    if "pads" in package:  # An array or a row of leads stands for its own.
        package["pads"] = [without(pad, ("function",)) for pad in package["pads"]]
    return short_hash(package, 12)


def solder_law(case: Case) -> dict[str, dict[str, float]]:
    """The solder's law, as a calibration records it."""
    solder = case.material(case.joint.solder)
    return {key: law.plain() for key in LAW_KEYS if (law := getattr(solder, key))}


def conditions(case: Case, life: Life) -> dict[Condition, float]:
    """The numbers that a calibration may not be stretched over unnoticed."""
    lumped = lump(case, case.material, 25, 25)
    laminate = next(layer.material for layer in case.board.stack if layer.role == "dielectric")
    found = {
        Condition.WORK: life.critical.driving_work_mpa,
        Condition.LENGTH: life.critical.length_mm,
        Condition.STANDOFF: case.standoff,
        Condition.BOARD_THICKNESS: case.board.total_thickness,
        Condition.BOARD_CTE: lumped.board_cte,
        Condition.BOARD_MODULUS: float(np.asarray(lumped.board.modulus).mean()) / 1e3,
        Condition.LAMINATE_Z_MODULUS: float(case.material(laminate).modulus.at(25)[2]) / 1e3,
        Condition.PACKAGE_CTE: lumped.package_cte,
    }
    if isinstance(case.load, TemperatureCycle | History):
        times, temperatures = zip(*case.load.corners(), strict=True)
        low, high = min(temperatures), max(temperatures)
        found |= {Condition.LOW: low, Condition.HIGH: high, Condition.SWING: high - low}
        found[Condition.PERIOD] = times[-1] / 60
    elif isinstance(case.load, PowerCycle):
        found[Condition.PERIOD] = case.load.cycle_time / 60
    return found


def _departures(found: Mapping[Condition, float], calibration: Calibration, constants: str) -> set[Condition]:
    """The conditions that leave the fitted ranges, with a warning of each."""
    outside = set()
    for condition, value in found.items():
        low, high = calibration.ranges.get(condition, (-math.inf, math.inf))
        slack = 5.0 if condition in (Condition.LOW, Condition.HIGH) else _SLACK * abs(value)
        if not low - slack <= value <= high + slack:
            outside.add(condition)
            fitted = " to ".join(dict.fromkeys(figures(end) for end in (low, high)))
            what = {"condition": condition.words, "unit": condition.unit, "side": "below" if value < low else "above"}
            warn(EXTRAPOLATED(**what, value=rounded(value, 3), fitted=fitted, constants=constants))
    return outside


def _other_method(case: Case, constants: Constants, calibration: Calibration) -> list[str]:
    """How the case's method differs from that of the calibration."""
    solder, method = case.joint.solder, []
    # A set that was tested on other series may name kindred alloys, with the laws that the library gives them.
    listed = bool(calibration.errors) and solder.casefold() in map(str.casefold, constants.solders)
    in_library = solder.casefold() in map(str.casefold, material_names())
    kindred = listed and in_library and case.material(solder).law == library_material(solder).law
    if solder_law(case) != calibration.solder_law and not kindred:
        method.append(f"another solder law than that of {solder} here")
    if abs((layer := min(LAYER, case.standoff / 2)) - calibration.layer) > _SLACK * calibration.layer:
        method.append(f"layers of {1e3 * calibration.layer:g} um, not {1e3 * layer:.3g}")
    return method


def with_measured_error(interval: Interval, life: Life, convergence: Convergence | None) -> Interval:
    """Widened by the measured error of the mesh and the steps, unless it has a budget of causes that counts them."""
    if interval.causes or not convergence:
        return interval
    error = abs(math.log1p(convergence.error))
    return interval.widened(life.mttf_cycles, "the measured error of the mesh and the steps", error, error)


def _mesh_error(coarse: bool, convergence: Convergence | None) -> float:
    """In ln(life). The constants hold the error of the fitted parts' meshes, so none counts for less than the usual."""
    if convergence:
        return max(abs(math.log1p(convergence.error)), math.log1p(USUAL_MESH_ERROR))
    return math.log1p(COARSE_MESH_ERROR if coarse else USUAL_MESH_ERROR)


def trusted_interval(
    result: Result,
    case: Case,
    life: Life,
    convergence: Convergence | None,
    rival: Life | None,
) -> Interval:
    """The prediction interval of this life. It warns of each way in which the case is unlike the constants' tests.

    `rival` is the life by a second law, whose own tests may have been of this kind of part.
    """
    name, calibration, kind = life.constants.name, life.constants.calibration, family(case)
    if calibration is None:
        warn(UNCALIBRATED(constants=name))
        return prediction_interval(life, kind, False, False)
    for how in (method := _other_method(case, life.constants, calibration)):
        warn(OTHER_METHOD(constants=name, how=how))
    if other_solver := result.solver.get("version") != calibration.solver_version:
        warn(OTHER_SOLVER(constants=name))
    # Where the rival was fitted to this family, the gap between the two laws is the measure of the doubt.
    tested_by_rival = bool(rival and (record := rival.constants.calibration) and kind in record.families)
    if (other_family := kind not in calibration.families) and not tested_by_rival:
        fitted = ", ".join(calibration.families) or "none of this construction"
        warn(OTHER_FAMILY(constants=name, family=kind, fitted=fitted))
    found = conditions(case, life)
    outside = _departures(found, calibration, name)
    if other_mesh := (case.mesh.density, case.mesh.refine, case.mesh.divide) != (calibration.density, 1, (1, 1)):
        warn(OTHER_DENSITY(constants=name, density=calibration.density))
    if method or not (errors := calibration.errors):
        return prediction_interval(life, kind, not method, not (outside or other_family or other_mesh or other_solver))
    warn_of_known_errors(case, errors, found)
    # The normal mesh of 0.1.0 had no skin, and errs as much as a coarse one.
    rough = case.mesh.density == "coarse" or other_solver or not result.mesh.has_skin
    circumstances = Circumstances(
        family=kind,
        conditions=found,
        inputs=assumed_effects(case, life, errors, kind, result.sensitivity),
        other_assembly=other_mesh or other_solver or other_family or bool(outside - {Condition.WORK, *CYCLE}),
        other_cycle=bool(outside & CYCLE),
        own_package=fingerprint(case) in errors.own_packages,
        on_own_board=not other_family and Condition.BOARD_CTE not in outside,
        mesh_error=_mesh_error(rough, None if other_solver else convergence),
        tested_by_rival=tested_by_rival and other_family,
    )
    return budget_interval(life, calibration, errors, circumstances)
