"""The shipped constants against every published test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...fatigue import Constants, load_constants
from ...fatigue.constants import BARE_DIE, CONSTRUCTIONS
from ...inputs import ComputationError, InputError, read_toml
from ...inputs.notices import Code, Level
from ...reporting import Result
from ...reporting.records.calibration import Compared, Validation
from ...reporting.records.files import write_json, write_text
from ..case.model import Case
from ..case.reading import load_case
from ..engine.bench import CACHE, Bench, Progress
from ..estimates.lives import estimate_case
from ..execution.folders import claimed
from ..single.judging import judge
from ..single.simulation import SolveFailed
from . import checks
from .closed_forms import ChamberCycle
from .fit import inferred_inputs, solve_and_fit, table_of
from .keys import LifeTest
from .reading import DATA, CalibrationPlan, load_calibration, shipped_case
from .rows import Measured, Sets, solve_all

_SEVEN = 7
"""The chip-scale parts of Phase 17's table 4-4 are the first of the shipped tests."""
_COLUMNS = ("measured", "simulated", "with_inferred", "series_left_out", "closed_form")
_ONE_DAY = 1440
Document = dict[str, Any]

_FILES = ("validation.json", "validation.md", "validation.png")
STALE_FIT = Code("stale-fit", Level.SERIOUS, "a refit of {constants} would move the fitted lives by up to {drift:.1%}")


@dataclass(frozen=True, kw_only=True)
class _Bench(Bench):
    """Where a validation solves, and with which keys for every case."""

    overrides: dict[str, Any]

    def table(self, plan: CalibrationPlan) -> tuple[list[Compared], list[str]]:
        """The rows of a calibration with its shipped constants, and a warning if a refit would not give them."""
        _, rows, fitted = solve_and_fit(plan, self)
        sets = _shipped(plan)
        table = [_beside(entry, row) for entry, row in zip(table_of(rows, sets, fitted), rows, strict=True)]
        drift = max(abs(row.simulated(fitted.sets) / row.simulated(sets) - 1) for row in rows if row.fitted)
        return table, [STALE_FIT(constants=plan.name, drift=drift)] if drift > 0.01 and plan.series else []


def validate(
    folder: str | Path = "results",
    *,
    overrides: Mapping[str, Any] | None = None,
    chip_scale_only: bool = False,
    cache: str | Path = CACHE,
    workers: int = 1,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Simulate the published tests, and write validation.json, validation.md and validation.png over earlier ones.

    `simulated` is the life that a run of the test's case gives with the shipped constants. `with_inferred` has the
    inputs that the fit inferred for its series. `leave_one_out` and `series_left_out` come from fits without its
    package, and without its series. With `chip_scale_only`, EPC's seven parts are solved with their inferred inputs.
    """
    from ...reporting.calibration.parity import parity_figure
    from ...reporting.calibration.tables import validation_table

    bench = _Bench(cache, workers, progress, overrides=dict(overrides or {}))
    plan = load_calibration(DATA / "sac.toml", overrides)
    found = (_chip_scale if chip_scale_only else _everything)(plan, _shipped(plan)[BARE_DIE], bench)
    with claimed(folder, "", _FILES, force=True) as claim, claim.drafting() as draft:
        write_json(draft / "validation.json", document := found.plain())
        write_text(draft / "validation.md", validation_table(found))
        parity_figure(found.cases).savefig(draft / "validation.png", dpi=110, metadata={"Software": None})
    return document


def _shipped(plan: CalibrationPlan) -> Sets:
    return {construction: load_constants(f"{plan.name}-{construction}") for construction in CONSTRUCTIONS}


def _seven(plan: CalibrationPlan) -> tuple[tuple[LifeTest, Case], ...]:
    """With the inputs that were inferred for their series."""
    return tuple((test, case.with_values({"fatigue.series": test.series})) for test, case in plan.tests[:_SEVEN])


def _chip_scale(plan: CalibrationPlan, constants: Constants, bench: _Bench) -> Validation:
    table, _ = bench.table(CalibrationPlan(plan.name, plan.source, constants, _seven(plan), ()))
    table = [replace(entry, solved_with_inferred=entry.simulated) for entry in table]
    targets = list(checks.seven_parts(table))
    return Validation(constants=plan.name, inferred=inferred_inputs(constants), cases=table, targets=targets)


def _everything(plan: CalibrationPlan, constants: Constants, bench: _Bench) -> Validation:
    claims = read_toml(DATA / "claims.toml")
    table, warnings = bench.table(replace(plan, forms=()))
    for number, solved in enumerate(solve_all([case for _, case in _seven(plan)], bench)):
        table[number] = replace(
            table[number],
            solved_with_inferred=solved.life(constants).mttf_cycles,
            published_simulation=claims["published_simulations"].get(table[number].name),
        )
    leaded = load_calibration(DATA / "snpb.toml", bench.overrides)
    snpb, more = bench.table(leaded)
    (wafer_level,) = bench.results([load_case(DATA / claims["wafer_level"], bench.overrides)])

    by_name = {entry.name: entry for entry in table}
    ratios = [_ratio(ratio, by_name) for ratio in claims["ratios"]]
    daily = _daily(claims["daily"], constants, bench)
    fitted = [entry for entry in table if entry.fitted]
    verdicts = [
        *checks.seven_parts(table[:_SEVEN]),
        *checks.chamber_lives([entry for entry in fitted if not entry.ratio]),
        *(checks.wafer_level(life) for life in [wafer_level.judgement.life] if life),
        *checks.cycle_ratios([ratio for ratio in ratios if ratio.cycle] + [entry for entry in fitted if entry.ratio]),
        checks.daily_cycles(daily),
        *checks.design_ratios({ratio.name: ratio for ratio in ratios}),
        checks.power_cycles([by_name[name] for name in claims["ranking"]]),
        checks.gate([by_name[name] for name in claims["failed_at_gate"]], claims["gate_joint"]),
    ]
    return Validation(
        constants=plan.name,
        inferred=inferred_inputs(constants),
        sets=[found for one in (plan, leaded) for found in _shipped(one).values()],
        cases=table,
        ratios=ratios,
        daily=daily,
        snpb=snpb,
        bends=_bends(claims["bends"], bench),
        targets=verdicts,
        warnings=warnings + more,
    )


def _beside(entry: Compared, row: Measured) -> Compared:
    """A life with its interval, and the closed form for what its case varies. Most were fitted to these tests."""
    if row.over:
        return entry
    case = row.of.case
    try:
        lives = {life.model: life.mttf_cycles for life in estimate_case(case).lives}
    except InputError:
        lives = {}
    usual = "dnp, ramp-dwell" if case.package.family.bare_die else "tested pqfn, ramp-dwell"
    wanted = ["underfill", "power-cycling, tested board", "clech" if case.board.stackup != "2-layer-1oz" else usual]
    name = next((name for name in wanted if name in lives), None)
    life = judge(row.of.result, case).life
    interval = life.interval if life else None
    return replace(entry, closed_form=lives[name] if name else None, closed_form_model=name, interval=interval)


def _ratio(ratio: Mapping[str, Any], cases: Mapping[str, Compared]) -> Compared:
    top, bottom = cases[ratio["of"]], cases[ratio["to"]]
    values = {key: a / b for key in _COLUMNS if (a := getattr(top, key)) and (b := getattr(bottom, key))}
    return Compared(name=ratio["name"], ratio=True, at_least=top.at_least, cycle=ratio.get("cycle", False), **values)


def _daily(claims: Sequence[Document], constants: Constants, bench: _Bench) -> list[Document]:
    cycles = [ChamberCycle(-40, 125, 11, 42), *(ChamberCycle(x["low"], x["high"], 60, _ONE_DAY) for x in claims)]
    cases = [shipped_case({"package.part": "EPC2204"} | cycle.keys | bench.overrides) for cycle in cycles]
    in_chamber, *lives = (solved.life(constants).mttf_cycles for solved in solve_all(cases, bench))
    return [claim | {"simulated": life / in_chamber} for claim, life in zip(claims, lives, strict=True)]


def _bends(bends: Sequence[Document], bench: _Bench) -> list[Document]:
    cases = [shipped_case(bend["set"] | bench.overrides) for bend in bends]
    outcomes = bench.solve(cases)
    return [_bend(bend, outcome) for bend, outcome in zip(bends, outcomes, strict=True)]


def _bend(bend: Mapping[str, Any], outcome: Result | SolveFailed) -> Document:
    """A joint that gives way in the model is a finding, with the measures of the last step that it held."""
    if not (result := outcome if isinstance(outcome, Result) else outcome.result):
        raise ComputationError(f"{bend['name']}: {outcome}")
    reached = float(result.history["level"][-1]) * bend["set"]["load"]["deflection"]
    found = {"deflection_mm": reached, "failure": result.failure, **result.measures}
    return {"name": bend["name"], "observed": bend["observed"], **found}
