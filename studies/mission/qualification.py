"""The chamber test that would show a mission's solder goal."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from ...inputs import InputError
from ...inputs.constants import texts
from ...inputs.notices import Code, Level, Notice, collecting, weightiest_first
from ...lifedata import Weibull
from ...reporting.records.mission import (
    OtherEquivalent,
    PlanCurve,
    QualificationPlan,
    QualificationSummary,
    SolderCycles,
    plain,
)
from ..engine.bench import CACHE, Bench, Progress
from .chamber import USUAL_CHAMBER, Chamber
from .cycle_law import CycleLaw
from .cycle_table import solder_cycles
from .damage import SolderDamage, solder_damage
from .demonstration import chance_to_pass, cycles_to_show, parts_to_show
from .electrical import electrical_wear
from .exposure import Exposure, exposures_of, outline
from .models import SolderModel
from .own_life import closed_form_law
from .profile import Mission
from .solder import solder_assumptions
from .verdict import failed_by

USUAL_PARTS = (12, 22, 32, 45, 77, 231)
MAX_FAILURES = 10
_MOST_CYCLES = 1e12

MISSES_GOAL = Code(
    "misses-goal",
    Level.SERIOUS,
    "the life that the mission takes from {source} misses the goal, so such a part would likely fail these tests",
)
SHARED_GOAL = Code(
    "shared-goal",
    Level.SERIOUS,
    "electrical wear-out takes {share:.0%} of the goal, which these plans give wholly to the solder. "
    "Lower goal.fraction to leave room for it",
)


@dataclass(frozen=True, eq=False)
class Qualification:
    """Chamber tests that would show a mission's solder goal."""

    mission: Mission
    exposures: tuple[Exposure, ...]
    damage: SolderDamage
    chamber: Chamber
    shape: float
    equivalent_cycles: float
    """The chamber cycles that do the solder damage of the goal's life."""
    law_margin: float
    """The factor on all cycles that covers the acceleration law's uncertainty, at the goal's confidence."""
    other_forms: dict[str, float]
    """The equivalent cycles by each other form of the law."""
    predicted: Weibull | None
    """The life in the chamber by the mission's model. None where it has no tested life."""
    plans: tuple[QualificationPlan, ...] = ()
    fixed_length: tuple[QualificationPlan, ...] = ()
    """For a test whose cycles were given: the parts that it needs, for each number of failures."""
    warnings: tuple[str, ...] = ()

    def cycles_for(self, parts: int, failures: int = 0) -> float:
        """The length of a test of that many parts."""
        return float(cycles_to_show(*self._goal, parts, failures))

    def parts_for(self, cycles: float, failures: int = 0) -> int:
        """The size of a test of that many cycles."""
        return parts_to_show(*self._goal, cycles, failures)

    def plan(self, parts: int, failures: int, cycles: float | None = None) -> QualificationPlan:
        """One test. Its cycles are rounded up."""
        length = math.ceil((cycles or self.cycles_for(parts, failures)) - 1e-6)
        chance = chance_to_pass(self.predicted, length, parts, failures) if self.predicted else None
        return QualificationPlan(parts, failures, length, length * self.chamber.period / 86400, chance)

    @property
    def _goal(self) -> tuple[float, float, float, float]:
        return self.equivalent_cycles, self.mission.goal.fraction, self.shape, self.mission.goal.confidence

    @cached_property
    def overview(self) -> QualificationSummary:
        """All that the terminal and the report show."""
        law = self.damage.law
        return QualificationSummary(
            **vars(outline("qualification", self.mission, self.exposures, self._assumptions(), self.warnings)),
            **vars(self._cycles()),
            chamber=self.chamber.cycle.timing(),
            model=law.name,
            shape=self.shape,
            equivalent_cycles=self.equivalent_cycles,
            law_margin=self.law_margin,
            other_forms=[OtherEquivalent(*other) for other in self.other_forms.items()],
            predicted_mttf_cycles=self.predicted.mean if self.predicted else None,
            mttf_years=1 / self.damage.total if self.predicted else None,
            life_is_lower_bound=law.lower_bound,
            plans=list(self.plans),
            fixed_length=list(self.fixed_length),
            curves=[self._curve(failures) for failures in sorted({plan.failures for plan in self.plans})],
            constants=[constants.plain() for constants in (law.constants, self.damage.power_law) if constants],
        )

    def summary(self) -> dict[str, Any]:
        """What `solderlife qualify --json` prints."""
        return plain(self.overview)

    def _cycles(self) -> SolderCycles:
        """As `solderlife mission` gives them, with the chamber's own solve."""
        found = solder_cycles(self.damage, self.exposures)
        if found.simulations and (chamber := self.damage.simulated_reference):
            return replace(found, simulations=list(dict.fromkeys([*found.simulations, chamber.runs[0].row])))
        if found.cycles and found.reference and not self.predicted:  # Only the ratios of its lives hold.
            rows = [replace(row, mttf_cycles=None) for row in found.cycles]
            return replace(found, cycles=rows, reference=replace(found.reference, mttf_cycles=None))
        return found

    def _curve(self, failures: int) -> PlanCurve:
        most = max(1000, *(plan.parts for plan in self.plans))
        parts = np.unique(np.geomspace(failures + 3, most, 60).round())
        return PlanCurve(failures, parts.astype(int).tolist(), cycles_to_show(*self._goal, parts, failures).tolist())

    def _assumptions(self) -> list[str]:
        parts = self.plans[-1].parts
        flatter = replace(self, shape=0.8 * self.shape)
        notes = [
            "The test's parts, board and assembly are those of the product, and its joints crack as in service.",
            f"The Weibull shape of {self.shape:.3g} is taken as known. Were it a fifth lower, {parts} parts with no "
            f"failure would take {flatter.cycles_for(parts):,.0f} cycles in place of {self.cycles_for(parts):,.0f}.",
            "The solder is given all of the goal's fraction. The test shows nothing of the electrical mechanisms.",
            *(note for exposure in self.exposures for note in exposure.assumptions),
            *solder_assumptions(self.mission, self.damage),
        ]
        return notes + (self.damage.law.assumptions() if self.predicted else [])


def tested_chamber(mission: Mission) -> Chamber:
    """The cycle of the test that the mission's solder life is scaled from; for a simulation, -40 to 125 C."""
    solder = _solder_of(mission)
    if solder.case:
        return USUAL_CHAMBER
    with collecting():  # Whoever uses the law warns of it.
        low, high, _, period, ramp, dwell = closed_form_law(mission, solder).tested_cycle.rows[0].tolist()
    stated = solder.test.dwell if solder.test and not solder.by_dwell else None
    if stated and stated < period / 2:
        ramp, dwell = (high - low) / (period / 2 - stated), stated
    return Chamber(low, high, ramp, dwell)


def qualify_mission(
    mission: Mission,
    chamber: Chamber | None = None,
    *,
    parts: Sequence[int] = USUAL_PARTS,
    failures: int = 2,
    cycles: float | None = None,
    shape: float | None = None,
    cache: str | Path = CACHE,
    workers: int = 1,
    progress: Progress | None = None,
) -> Qualification:
    """Plans for each number of `parts` and up to `failures`; with `cycles`, also the parts for a test of that length.

    The chamber is by default that of the mission's test, and the shape that of its model. The confidence is the goal's.
    The last three arguments are those of `assess_mission`.
    """
    solder = _solder_of(mission)
    if not 0 <= failures <= MAX_FAILURES:
        raise InputError(f"the failures to allow must be from 0 to {MAX_FAILURES}, not {failures}")
    if not parts or not all(1 <= size <= 1_000_000 for size in parts):
        raise InputError("a test needs from 1 to 1,000,000 parts")
    chamber = chamber or tested_chamber(mission)
    with collecting() as heard:
        exposures = exposures_of(mission)
        electrical = list(electrical_wear(mission, exposures))
        damage = solder_damage(mission, solder, exposures, Bench(cache, workers, progress), chamber)
    if not len(damage.cycles):
        raise InputError(f"{mission.source}: phases: none has a temperature cycle, so there is no damage to equal")
    is_tested = bool(solder.case or damage.law.constants.test_mttf)
    if not is_tested:
        if damage.power_law:
            raise InputError(f"{mission.source}: solder.test: is required, to weigh power cycles against the chamber's")
        damage = replace(damage, law=damage.law.changed(test_mttf=1.0))  # Any life cancels from the equivalent.

    def equivalent(varied: SolderDamage) -> float:
        return mission.goal.years * varied.total * (varied.reference_life or 0.0)

    if not 1e-6 < equivalent(damage) < _MOST_CYCLES:
        raise InputError(
            f"{mission.source}: the mission equals {equivalent(damage):.3g} cycles of this chamber: no test"
        )
    # Simulations pass through both ends, so the spread of the closed form stands for the error of their ratio.
    closed = _by_closed_form(damage) if solder.case else damage
    margin = math.exp(NormalDist().inv_cdf(mission.goal.confidence) * closed.scatter(solder.uncertainty, equivalent))
    others = {name: equivalent(other) for name, other in damage.other_forms().items()}
    if solder.case:  # No test has checked a simulated ratio of field to chamber, so the margin reaches every other.
        others[f"the {closed.law.name} law"] = equivalent(closed)
        margin = max(margin, max(others.values()) / equivalent(damage))
    shape = shape or damage.law.shape
    found = Qualification(
        mission,
        exposures,
        damage,
        chamber,
        shape,
        equivalent(damage),
        margin,
        others,
        Weibull.from_mean(damage.reference_life or 0.0, shape) if is_tested else None,
    )
    allowed = range(failures + 1)
    warnings = [*mission.warnings, *heard, *_warnings(found, failed_by(electrical, mission.goal.years))]
    return replace(
        found,
        plans=tuple(found.plan(size, count) for size in sorted(set(parts)) for count in allowed if count < size),
        fixed_length=tuple(found.plan(found.parts_for(cycles, count), count, cycles) for count in allowed if cycles),
        warnings=tuple(weightiest_first(warnings)),
    )


def _by_closed_form(simulated: SolderDamage) -> SolderDamage:
    """By the closed form that passes through the simulated life in the chamber."""
    law = CycleLaw(simulated.law.constants)
    in_its_test = (simulated.reference_life or 0.0) / float(law.factors(simulated.reference)[0])
    return replace(simulated, law=law.changed(test_mttf=in_its_test), simulated_reference=None)


def _solder_of(mission: Mission) -> SolderModel:
    if not mission.solder:
        raise InputError(f"{mission.source}: solder: is required, since it is the solder that a chamber test shows")
    return mission.solder


def _warnings(found: Qualification, electrical_fraction: float) -> Iterator[Notice]:
    goal, law = found.mission.goal, found.damage.law
    if found.predicted and not law.lower_bound and found.predicted.cdf(found.equivalent_cycles) > goal.fraction:
        yield MISSES_GOAL(source="its simulations" if found.damage.simulated_reference else f"'{law.constants.name}'")
    if electrical_fraction > 0.1 * goal.fraction:
        yield SHARED_GOAL(share=min(electrical_fraction / goal.fraction, 1))
    if law.shape == found.shape == law.constants.shape:
        yield from law.constants.shape_warnings()
    yield from texts(sorted(found.damage.cautions(), key=lambda caution: -caution.share))
    of_chamber = (found.damage.simulated_reference or law).cautions(found.chamber.cycle, np.ones(1))
    yield from (x.about("the chamber") for x in texts(of_chamber))
