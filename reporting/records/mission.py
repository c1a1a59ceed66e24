"""The summaries of a mission and of its qualification plan, as the terminal and the report show them.

`plain` makes summary.json of one. None is a life without end. A default stands for what an earlier format lacks.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import nan
from typing import Any, NamedTuple

from pydantic import TypeAdapter

FORMATS = {"mission": 3, "qualification": 2}


@dataclass(frozen=True, kw_only=True)
class CycleTiming:
    """One temperature cycle."""

    low_c: float = nan
    high_c: float
    ramp_k_per_min: float = nan
    dwell_s: float = nan
    period_s: float = nan


@dataclass(frozen=True, kw_only=True)
class CycleRow(CycleTiming):
    """One of the mission's cycles, or the mean of a band of `merged` ones."""

    swing_k: float
    per_year: float
    damage_share: float
    phase: str = ""
    kind: str = "temperature"
    merged: int = 1
    mttf_cycles: float | None = None
    life_is_lower_bound: bool = False
    life_from: str = ""
    life_doubt: float = 0.0
    """The standard deviation of ln(life) that comes of its lying between simulations."""
    acceleration_factor: float | None = None


@dataclass(frozen=True, kw_only=True)
class ReferenceCycle(CycleTiming):
    """The chamber's cycle against which acceleration factors count."""

    mttf_cycles: float | None
    life_is_lower_bound: bool


@dataclass(frozen=True, kw_only=True)
class SimulatedRow(CycleTiming):
    """One solve, with its prediction interval. It has no life if the solder does no inelastic work."""

    mttf_cycles: float | None
    low_cycles: float | None = None
    high_cycles: float | None = None
    critical_joint: str | None = None


@dataclass(frozen=True, kw_only=True)
class SolderCycles:
    """What only the solder has. summary.json leaves out any of these that is None."""

    cycles: list[CycleRow] | None = None
    reference: ReferenceCycle | None = None
    read: str | None = None
    """What was read from the table of failures."""
    simulations: list[SimulatedRow] | None = None
    settled: bool | None = None
    damage_doubt: float | None = None


class Bounds(NamedTuple):
    """One-sided bounds, each at the goal's confidence."""

    confidence: float
    fraction_low: float
    fraction_high: float
    years_to_goal_low: float | None
    years_to_goal_high: float | None


@dataclass(frozen=True)
class FieldLife:
    """Of some mechanisms together. The fraction and the rates are those by the goal's life."""

    fraction: float
    years_to_goal: float | None
    mttf_years: float | None
    fit: float | None
    fit_at_end: float | None
    life_is_lower_bound: bool = False
    bounds: Bounds | None = None


@dataclass(frozen=True, kw_only=True)
class TotalLife(FieldLife):
    """Of all mechanisms."""

    summed_rate_mttf_years: float | None


@dataclass(frozen=True)
class BoundsBasis:
    """The test in words, and the standard deviation of ln(life) that the acceleration law adds."""

    basis: str
    law_scatter: float


@dataclass(frozen=True, kw_only=True)
class MechanismLife(SolderCycles, FieldLife):
    """Of one mechanism."""

    name: str
    model: str
    shape: float
    phase_shares: list[float]
    constants: list[dict[str, Any]]
    """Each set as its file would hold it."""
    evidence: BoundsBasis | None = None


@dataclass(frozen=True)
class FrequencyTerm:
    """The total with Norris-Landzberg's frequency term, and without."""

    used: bool
    included: FieldLife
    left_out: FieldLife


class OtherForm(NamedTuple):
    """The whole mission again, with one mechanism by another form of its model."""

    mechanism: str
    form: str
    fraction: float
    verdict: str


@dataclass(frozen=True)
class LogTrace:
    """A log, and the band of the junction's temperature in even pieces along it."""

    file: str
    samples: int
    days: float
    lowest_c: list[float]
    highest_c: list[float]
    read: str | None = None


@dataclass(frozen=True, kw_only=True)
class PhaseRow:
    """`junction_c` spans the temperatures while the part is on, and `range_c` its cycles too."""

    name: str
    share: float
    hours: float = nan
    junction_c: list[float] | None
    range_c: list[float] | None = None
    cycles_per_year: float
    log: LogTrace | None


@dataclass(frozen=True)
class GoalInYears:
    """At most `fraction` may have failed by then."""

    years: float
    fraction: float
    confidence: float = nan


@dataclass(frozen=True, kw_only=True)
class MissionOutline:
    """What both summaries hold."""

    format: int
    kind: str
    solderlife: str = ""
    name: str
    goal: GoalInYears
    phases: list[PhaseRow]
    assumptions: list[str]
    warnings: list[str]
    mission: dict[str, Any]
    """As its file would hold it, with every default."""


@dataclass(frozen=True, kw_only=True)
class MissionSummary(MissionOutline):
    """A mission's mechanisms against its goal."""

    verdict: str
    passed: bool
    confident: bool = True
    forms_agree: bool = True
    limiting_mechanism: str | None
    total: TotalLife
    mechanisms: list[MechanismLife]
    not_assessed: list[str]
    frequency_term: FrequencyTerm | None
    other_forms: list[OtherForm] = field(default_factory=list)
    switching_cycles: float
    curves: dict[str, list[float]]
    """`years`, and the fraction failed by then: of each mechanism, the `total`, `total_low` and `total_high`."""


@dataclass(frozen=True)
class QualificationPlan:
    """A test that shows the goal if no more than `failures` of its parts fail."""

    parts: int
    failures: int
    cycles: int
    days: float
    chance_to_pass: float | None
    """If the mission's model of the part is right. None where it has no tested life."""


@dataclass(frozen=True)
class PlanCurve:
    """The length of a test against its size."""

    failures: int
    parts: list[int]
    cycles: list[float]


@dataclass(frozen=True)
class OtherEquivalent:
    """By another form of the law."""

    form: str
    equivalent_cycles: float


@dataclass(frozen=True, kw_only=True)
class QualificationSummary(SolderCycles, MissionOutline):
    """The tests that would show a mission's solder goal. `Qualification` explains its figures."""

    chamber: CycleTiming
    model: str
    shape: float
    equivalent_cycles: float
    law_margin: float
    other_forms: list[OtherEquivalent]
    predicted_mttf_cycles: float | None
    mttf_years: float | None = None
    life_is_lower_bound: bool
    plans: list[QualificationPlan]
    fixed_length: list[QualificationPlan]
    curves: list[PlanCurve]
    constants: list[dict[str, Any]]


def plain(summary: MissionOutline | SolderCycles) -> dict[str, Any]:
    """As JSON holds it."""

    def value(given: Any) -> Any:
        if isinstance(given, Bounds | OtherForm):
            return given._asdict()
        return list(map(value, given)) if isinstance(given, list) else given

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key: value(x) for key, x in pairs if x is not None or key not in SolderCycles.__annotations__}

    return asdict(summary, dict_factory=table)


def summary_of(stored: Mapping[str, Any]) -> MissionSummary | QualificationSummary:
    """From what `plain` gave, in this release or an earlier one."""
    if stored["kind"] == "qualification":
        return TypeAdapter(QualificationSummary).validate_python(stored)
    in_format_1 = {"verdict": "pass" if stored["passed"] else "fail"}
    return TypeAdapter(MissionSummary).validate_python(in_format_1 | dict(stored))
