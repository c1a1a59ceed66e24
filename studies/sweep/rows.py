"""The table of a sweep, filled in as its cases end."""

from collections.abc import Sequence
from functools import reduce
from importlib.metadata import version
from typing import Any

from ...inputs import suggest
from ...inputs.notices import Code, Level
from ...reporting.sweep.table import Row, SweepTable
from ..case.model import Case
from ..engine.kept import Plain
from ..engine.orders import Order
from .cases import StudyPlan
from .verdicts import LIFE_COLUMNS, CaseVerdict

UNSOLVED = "not solved yet: run the study again"
_ANCHORED = (
    "Cases on one mesh started from the solve of the most central of them. Every step met the solver's tolerance, "
    "within which a life may differ from that of a single run."
)
_WARNINGS = ("warnings", "closed_form_warnings")

NO_MEASURE = Code("no-measure", Level.CAUTION, "measure: no case has '{measure}'. {hint}")


class Rows:
    """One row for each case. Nothing in it depends on the order or the pace of the solves."""

    def __init__(self) -> None:
        self._orders: list[Order] = []
        self._failures: dict[int, str] = {}
        self._anchored = False
        self._seen: dict[Any, Any] = {}
        self.verdicts: list[CaseVerdict | None] = []
        """None for a case without a whole result."""

    def add(self, orders: Sequence[Order], anchored: bool) -> None:
        """Make room for more cases. `anchored` is whether any of them starts from another's solve."""
        self._orders += orders
        self.verdicts += [None] * len(orders)
        self._anchored |= anchored

    def fill(self, place: int, outcome: Plain | Exception) -> None:
        """Record the verdict on a case, or why it has no result."""
        if isinstance(outcome, Exception):
            self._failures[place] = str(outcome)
        else:
            self.verdicts[place] = CaseVerdict.of(outcome, self._seen)

    def table(self, plan: StudyPlan) -> SweepTable:
        """The rows so far, of a plan that has those cases."""
        study, first_case = plan.study, plan.cases[0]
        whole = [verdict for verdict in self.verdicts if verdict]
        measures = list(dict.fromkeys(name for verdict in whole for name in verdict.measures))
        closed_forms = _closed_forms(whole)
        columns = ["status", *LIFE_COLUMNS, *measures, *closed_forms, *_WARNINGS, "failure", "solve_key"]
        warnings, measure = list(plan.warnings), study.measure
        if measures and measure not in measures:
            warnings += [NO_MEASURE(measure=measure, hint=suggest(measure, measures))] if measure else []
            measure = _usual_measure(first_case, measures)
        first = {key: value for key, value in self._orders[0].case.items() if key != "given"}
        inputs = reduce(_common, (order.case for order in self._orders), first)
        assumptions = [line for verdict in whole for line in verdict.assumptions]
        return SweepTable(
            title=study.title or plan.name,
            description=first_case.describe(),
            variables=plan.variables,
            rows=[dict.fromkeys(columns) | self._cells(place) for place in range(len(self._orders))],
            measure=measure if measures else None,
            closed_forms=closed_forms,
            sampling=_sampling(plan) if study.tolerances else [],
            warnings=warnings,
            solderlife=version("solderlife"),
            inputs=inputs,
            first_inputs=_beyond(inputs, first),
            assumptions=list(dict.fromkeys(assumptions + [_ANCHORED] * self._anchored)),
            sources=list(dict.fromkeys(source for verdict in whole for source in verdict.sources)),
            notices={name: [list(getattr(x, name)) if x else [] for x in self.verdicts] for name in _WARNINGS},
            resins=[list(verdict.resins) if verdict else [] for verdict in self.verdicts],
        )

    def _cells(self, place: int) -> Row:
        key = {"solve_key": self._orders[place].solve_key}
        if (verdict := self.verdicts[place]) is None:
            return key | {"status": "failed", "failure": self._failures.get(place, UNSOLVED)}
        warnings = {name: "\n".join(getattr(verdict, name)) or None for name in _WARNINGS}
        return key | {"status": "ok"} | verdict.cells | warnings


def _closed_forms(verdicts: list[CaseVerdict]) -> dict[str, dict[str, str]]:
    """By column, each model's name and all that it ignores in any case."""
    names: dict[str, str] = {}
    ignored: dict[str, set[str]] = {}
    for column, name, ignores in sorted({model for verdict in verdicts for model in verdict.closed_forms}):
        names[column] = name
        ignored.setdefault(column, set()).update(ignores)
    return {column: {"name": name, "ignores": "; ".join(sorted(ignored[column]))} for column, name in names.items()}


def _sampling(plan: StudyPlan) -> list[str]:
    samples = plan.study.samples
    method = samples.method.replace("-", " ").capitalize()
    lines = [f"{x.key}: {x.distribution}" for x in plan.variables if x.distribution]
    return [f"{samples.count} {method} samples with seed {samples.seed}, of independent tolerances", *lines]


def _common(one: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    """The keys, at any depth, that have the same value in two tables."""
    shared = {}
    for key, value in one.items():
        if key in other and (other[key] is value or other[key] == value):
            shared[key] = value
        elif isinstance(value, dict) and isinstance(other.get(key), dict):
            shared[key] = _common(value, other[key])
    return shared


def _beyond(shared: dict[str, Any], whole: dict[str, Any]) -> dict[str, Any]:
    """The keys of a table, at any depth, that are not in a part of it."""
    return {
        key: _beyond(shared[key], value) if key in shared else value
        for key, value in whole.items()
        if key not in shared or shared[key] != value
    }


def _usual_measure(case: Case, measures: list[str]) -> str:
    usual = "die_edge_stress_mpa" if case.load.cyclic else "joint_stress_mpa"
    usual = "package_warpage_um" if case.load.kind == "warpage" else usual
    return usual if usual in measures else measures[0]
