"""A calibration from its file to its folder: solve, fit, and write the constants with their report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ...fatigue import Constants
from ...inputs import InputError
from ...inputs.constants import ConstantSet
from ...inputs.notices import Code, Level, Notice, collecting, weightiest_first
from ...reporting.records.calibration import CalibrationSummary, Compared, InferredInput
from ...reporting.records.files import write_json, write_text
from ..case.uncertain import INPUTS
from ..engine.bench import CACHE, Bench, Progress
from ..execution.folders import Claim, claimed
from .many_series import fit_many_series
from .one_series import fit_one_series
from .reading import CalibrationPlan, load_calibration
from .rows import Fitted, Measured, Sets, Solved, rows_of, solve_all
from .unknowns import Effects, plan_probes

_FILES = ("constants.toml", "calibration.json", "report.html", "closed-forms", "by-construction")

FEW_LIVES = Code("few-lives", Level.CAUTION, "there are too few lives to measure the scatter, so {instead}")
TWO_CRITERIA = Code(
    "two-criteria",
    Level.SERIOUS,
    "some of these tests end at the first open joint, and some at the loss of a function. In the published tests those "
    "lie a factor of 2 or more apart, and here they share one level. Fit them apart, or give [[series]]",
)
UNDER_BOUND = Code("under-bound", Level.SERIOUS, "the simulation gives {simulated:.4g}, under the bound of {bound:.4g}")


@dataclass(frozen=True)
class Calibrated:
    """A finished calibration."""

    folder: Path
    constants: Constants
    closed_forms: dict[str, ConstantSet]
    """The closed forms' constants, fitted to the simulated lives."""
    summary: dict[str, Any] = field(repr=False)
    by_construction: dict[str, Constants] = field(default_factory=dict, repr=False)
    """From a fit over series, a set for each construction. `constants` is that of the first test."""


def solve_and_fit(plan: CalibrationPlan, bench: Bench) -> tuple[list[Solved], list[Measured], Fitted]:
    """The solves of `plan.cases`, the measurements beside them, and the fit."""
    planned = plan_probes(plan)  # A bad unknown is refused before any solve.
    solved = solve_all(plan.cases, bench)
    rows = rows_of(plan, solved)
    if not plan.series:
        return solved, rows, fit_one_series(plan, rows)
    return solved, rows, fit_many_series(plan, rows, Effects.solve(planned, bench))


def table_of(rows: Sequence[Measured], sets: Sets, fitted: Fitted) -> list[Compared]:
    """Measurement and simulation side by side."""

    def compared(row: Measured) -> Compared:
        joint = row.of.life(sets[row.of.construction]).critical
        return Compared(
            name=row.name,
            series=row.series,
            package=row.package,
            measured=float(row.value),
            simulated=row.simulated(sets),
            with_inferred=fitted.with_inferred.get(row.name),
            leave_one_out=fitted.left_out.get(row.name),
            series_left_out=fitted.series_left_out.get(row.name),
            fitted=row.fitted,
            at_least=row.at_least,
            ratio=row.over is not None,
            parts=row.parts,
            failures=row.failures,
            critical_joint=joint.name,
            driving_work_mpa=joint.driving_work_mpa,
            source=row.source,
        )

    return list(map(compared, rows))


def inferred_inputs(constants: Constants) -> list[InferredInput]:
    """What the fit inferred of each series, with each input in words."""
    inferred = constants.calibration.inferred if constants.calibration else None
    return [InferredInput(**found.plain(), label=INPUTS[found.input].label) for found in inferred or ()]


def _refitted(plan: CalibrationPlan, solved: Sequence[Solved], fitted: Sets) -> dict[str, ConstantSet]:
    left = iter(solved[len(plan.tests) :])
    sets = {}
    for form, _, cases in plan.forms:
        points = [next(left) for _ in cases]
        constants = fitted[points[0].construction]
        found = form.refit(cases, np.array([point.life(constants).mttf_cycles for point in points]))
        origin = f"Fitted to simulations with {constants.name}, not to tests. The rest: {found.origin}"
        sets[form.name] = replace(found, name=f"{form.name} by {constants.name}", origin=origin)
    return sets


def calibrate(
    plan: CalibrationPlan | str | Path,
    folder: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    cache: str | Path = CACHE,
    workers: int = 1,
    force: bool = False,
    progress: Progress | None = None,
) -> Calibrated:
    """Fit Darveaux's constants, and write constants.toml, calibration.json and report.html.

    If nothing is to be fitted, the closed forms are fitted to the lives of the starting set.

    Args:
        plan: A calibration file, or what `load_calibration` read from one.
        folder: Where to write. By default the first free folder under runs/.
        overrides: Keys for every case, on top of the file's `set`.
        cache: Where solves are kept, so that a refit with other lives, weights or averaging solves nothing.
        workers: How many solves run side by side.
        force: Whether to write over an earlier calibration in `folder`.
        progress: Is told how many of the missing solves have ended, and how many there are.

    Example:
        >>> import solderlife
        >>> from pathlib import Path
        >>> _ = Path("part.toml").write_text(solderlife.find_example("epc2218").path.read_text())
        >>> _ = Path("mine.toml").write_text('tests = [{ name = "lot 1", case = "part.toml", mttf = 4000 }]')
        >>> done = solderlife.calibrate("mine.toml", overrides={"package.part": "EPC2036", "mesh.density": "coarse"})
        >>> round(done.summary["cases"][0]["simulated"], -1)
        4000.0
    """
    with collecting() as heard:
        plan = plan if isinstance(plan, CalibrationPlan) else load_calibration(plan, overrides)
    with claimed(folder, Path(plan.source).stem, _FILES, force) as claim:
        try:
            found = solve_and_fit(plan, Bench(cache, workers, progress))
        except InputError as error:
            raise InputError(f"{plan.source}: {error}") from None
        return _written(plan, *found, heard, claim)


def _written(
    plan: CalibrationPlan, solved: list[Solved], rows: list[Measured], fitted: Fitted, heard: list[Notice], claim: Claim
) -> Calibrated:
    from ...reporting.calibration.page import calibration_page

    constants = fitted.sets[solved[0].construction]
    sets = _refitted(plan, solved, fitted.sets)
    summary = CalibrationSummary(
        solderlife=version("solderlife"),
        constants=constants,
        by_construction=dict(fitted.sets) if plan.series else {},
        cases=table_of(rows, fitted.sets, fitted),
        read=list(dict.fromkeys(table.read for table in plan.tables.values())),
        inferred=inferred_inputs(constants),
        closed_forms={name: found.plain() for name, found in sets.items()},
        warnings=list(weightiest_first([*heard, *_warnings(plan, constants, rows, fitted.sets, solved)])),
    )
    plain = summary.plain()
    with claim.drafting() as draft:
        write_text(draft / "constants.toml", tomli_w.dumps(constants.plain()))
        for subfolder, key in (("closed-forms", "closed_forms"), ("by-construction", "by_construction")):
            for name, found in plain[key].items():
                (draft / subfolder).mkdir(exist_ok=True)
                write_text(draft / subfolder / f"{name}.toml", tomli_w.dumps(found))
        write_json(draft / "calibration.json", plain)
        write_text(draft / "report.html", calibration_page(summary))
    return Calibrated(claim.folder, constants, sets, plain, summary.by_construction)


def _warnings(
    plan: CalibrationPlan, constants: Constants, rows: Sequence[Measured], sets: Sets, solved: Sequence[Solved]
) -> Iterator[Notice]:
    if not any(row.fitted for row in rows):
        return
    yield from (Notice.of(warning) for one in solved for warning in one.result.warnings)
    if not plan.series and len({row.of.case.criterion for row in rows if row.fitted and not row.over}) > 1:
        yield TWO_CRITERIA()
    if (record := constants.calibration) and not record.degrees_of_freedom:
        stand_in = "that of the shipped series is used" if record.errors else "Darveaux's factor of 2 is assumed"
        yield FEW_LIVES(instead=stand_in)
    for row in rows:
        if row.at_least and (simulated := row.simulated(sets)) < row.value:
            yield UNDER_BOUND(simulated=simulated, bound=row.value).about(row.name)
