"""A mission's mechanisms together, against its goal."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...inputs import InputError, units
from ...inputs.arrays import Array
from ...inputs.notices import Code, Level, Notice, collecting, notes_among, weightiest_first
from ...lifedata import FIT_HOURS, Competing
from ...reporting.mission.text import fraction_text
from ...reporting.records.mission import (
    Bounds,
    BoundsBasis,
    FieldLife,
    FrequencyTerm,
    MechanismLife,
    MissionSummary,
    OtherForm,
    TotalLife,
    plain,
)
from ...wearout.stresses import SHORTER_BY_FORM
from ..engine.bench import CACHE, Bench, Progress
from . import verdict as judging
from .damage import solder_damage
from .electrical import electrical_wear
from .exposure import Exposure, exposures_of, outline
from .profile import Mission
from .solder import solder_wear
from .wear import Wear

_HOURS = units.YEAR / 3600
_USUAL = ("solder", "gate", "drain", "electromigration")

FORMS_DISAGREE = Code("forms-disagree", Level.SERIOUS, "forms of the model disagree on the verdict: {verdicts}")


@dataclass(frozen=True, eq=False)
class Assessment:
    """The result of a mission. Lives are in years of 8760 hours."""

    mission: Mission
    exposures: tuple[Exposure, ...]
    mechanisms: tuple[Wear, ...]
    other_solder: Wear | None = None
    """With Norris-Landzberg's frequency term the other way."""
    notices: tuple[Notice, ...] = ()
    """What reading its files and its phases had to assume."""

    @property
    def years(self) -> float:
        """The goal's life."""
        return self.mission.goal.years

    @property
    def distribution(self) -> Competing | None:
        """Of all mechanisms together. None where none does damage."""
        return judging.together(self.mechanisms)

    @property
    def fraction(self) -> float:
        """The estimate of the fraction failed by the goal's life."""
        return judging.failed_by(self.mechanisms, self.years)

    @cached_property
    def bounds(self) -> Bounds:
        """On that fraction and on the years to the goal's, from the tests and the acceleration laws."""
        return judging.bounds(self.mechanisms, self.mission.goal)

    @cached_property
    def verdict(self) -> str:
        """Is "pass" or "fail"; or "shown" or "not shown", where it rests on a test without failures."""
        return judging.judge(self.mechanisms, self.mission.goal)

    @property
    def passed(self) -> bool:
        """Whether the verdict is "pass" or "shown"."""
        return self.verdict in judging.PASSING

    @property
    def confident(self) -> bool:
        """Whether both bounds lie on the verdict's side of the goal. A goal that is not shown is not settled."""
        goal = self.mission.goal.fraction
        if self.passed:
            return self.bounds.fraction_high <= goal
        return self.verdict == "fail" and self.bounds.fraction_low > goal

    @property
    def limiting(self) -> Wear | None:
        """The mechanism that alone reaches the goal's fraction first."""
        return judging.limiting_wear(self.mechanisms, self.mission.goal)

    @cached_property
    def other_forms(self) -> tuple[OtherForm, ...]:
        """The verdict by each other form of a model, one at a time."""
        found = []
        for wear in self.mechanisms:
            for form, damage in wear.other_forms.items():
                varied = [wear.doing(damage) if other is wear else other for other in self.mechanisms]
                verdict = judging.judge(varied, self.mission.goal)
                found.append(OtherForm(wear.name, form.rstrip(","), judging.failed_by(varied, self.years), verdict))
        return tuple(found)

    @property
    def dissenting(self) -> list[OtherForm]:
        """The forms that turn the verdict."""
        return [other for other in self.other_forms if (other.verdict in judging.PASSING) != self.passed]

    @property
    def warnings(self) -> list[str]:
        """By level, and then: doubts about the input, forms that disagree, ratings, the rest by their damage."""
        ranked = sorted(self._weighed_warnings(), key=lambda pair: -pair[0])
        return list(weightiest_first([*self.notices, *self._disagreements(), *(notice for _, notice in ranked)]))

    @cached_property
    def overview(self) -> MissionSummary:
        """All that the terminal and the report show."""
        rate = sum(sum(wear.damage) for wear in self.mechanisms)
        switching = sum(
            float(exposure.shares.sum()) * drain.duty * drain.frequency
            for exposure in self.exposures
            if (drain := exposure.phase.drain)
        )
        total = self._life(self.mechanisms)
        return MissionSummary(
            **vars(outline("mission", self.mission, self.exposures, self._assumptions(), self.warnings)),
            verdict=self.verdict,
            passed=self.passed,
            confident=self.confident,
            forms_agree=not self.dissenting,
            limiting_mechanism=self.limiting.name if self.limiting else None,
            total=TotalLife(**vars(total), summed_rate_mttf_years=1 / rate if self.limiting else None),
            mechanisms=[self._mechanism(wear) for wear in self.mechanisms],
            not_assessed=[name for name in _USUAL if all(wear.name != name for wear in self.mechanisms)],
            frequency_term=self._both_ways(total),
            other_forms=list(self.other_forms),
            switching_cycles=switching * self.mission.goal.life,
            curves=self._curves(),
        )

    def summary(self) -> dict[str, Any]:
        """What `solderlife mission --json` prints. None stands for a life without end."""
        return plain(self.overview)

    def _life(self, mechanisms: Sequence[Wear]) -> FieldLife:
        goal, years = self.mission.goal, self.years
        bounds, limiting = judging.bounds(mechanisms, goal), judging.limiting_wear(mechanisms, goal)
        life = mechanisms[0].distribution if len(mechanisms) == 1 else judging.together(mechanisms)
        if not (life and limiting):
            return FieldLife(0.0, None, None, 0.0, 0.0, bounds=bounds)
        return FieldLife(
            fraction=float(life.cdf(years)),
            years_to_goal=_finite(life.quantile(goal.fraction)),
            mttf_years=_finite(life.mean),
            fit=_finite(FIT_HOURS * life.cumulative_hazard(years) / (years * _HOURS)),
            fit_at_end=_finite(FIT_HOURS * life.hazard(years) / _HOURS),
            life_is_lower_bound=limiting.bounded_share > 0.5,
            bounds=bounds,
        )

    def _mechanism(self, wear: Wear) -> MechanismLife:
        return MechanismLife(
            **vars(self._life([wear])),
            **vars(wear.cycles),
            name=wear.name,
            model=wear.model,
            shape=wear.shape,
            evidence=BoundsBasis(wear.evidence.basis, wear.evidence.law_scatter),
            phase_shares=[damage / sum(wear.damage) if wear.distribution else 0.0 for damage in wear.damage],
            constants=[constants.plain() for constants in wear.constants],
        )

    def _curves(self) -> dict[str, list[float]]:
        goal = self.mission.goal
        reached = float(self.distribution.quantile(goal.fraction)) if self.distribution else self.years
        years = np.geomspace(
            min(self.years / 100, reached / 3), np.clip(2 * reached, 4 * self.years, 100 * self.years), 81
        )
        lives = {"total": self.distribution} | {wear.name: wear.distribution for wear in self.mechanisms}
        curves = {"years": years} | {name: life.cdf(years) if life else 0 * years for name, life in lives.items()}
        curves["total_low"] = judging.least_failed_by(self.mechanisms, years, goal.confidence)
        curves["total_high"] = judging.most_failed_by(self.mechanisms, years, goal.confidence)
        return {name: values.tolist() for name, values in curves.items()}

    def _both_ways(self, own: FieldLife) -> FrequencyTerm | None:
        if not (self.other_solder and self.mission.solder):
            return None
        other = self._life([self.other_solder, *self.mechanisms[1:]])
        return (
            FrequencyTerm(True, own, other) if self.mission.solder.frequency_term else FrequencyTerm(False, other, own)
        )

    def _assumptions(self) -> Iterator[str]:
        yield "Mechanisms are independent, so their survival curves multiply. Within each, damage adds linearly."
        yield (
            "The bounds cover each test's size and the uncertainty of each acceleration law. They take the Weibull "
            "distribution to hold at the goal's fraction, and leave out defects, overstress and errors in the profile."
        )
        yield from notes_among(self.notices)
        for exposure in self.exposures:
            yield from exposure.assumptions
        for wear in self.mechanisms:
            yield from wear.assumptions

    def _disagreements(self) -> Iterator[Notice]:
        for wear in self.mechanisms:
            turned = [
                f"by {other.form}, {fraction_text(other.fraction)} fail ({other.verdict})"
                for other in self.dissenting
                if other.mechanism == wear.name
            ]
            if turned:
                yield FORMS_DISAGREE(verdicts="; ".join(turned)).about(wear.name)

    def _weighed_warnings(self) -> Iterator[tuple[float, Notice]]:
        """Each mechanism's warnings, with the share of all failures behind each. A rating outweighs them all."""
        for wear in self.mechanisms:
            hazard = float(wear.distribution.cumulative_hazard(self.years)) if wear.distribution else 0.0
            said = any(other.mechanism == wear.name for other in self.dissenting)
            for notice in map(Notice.of, wear.warnings):
                if not (said and notice.code == SHORTER_BY_FORM):
                    share = wear.warning_shares.get(notice)
                    yield math.inf if share is None else share * min(hazard, 1e300), notice.about(wear.name)
            if wear is self.limiting and wear.shape == getattr(wear.constants[0], "shape", None):
                yield from ((min(hazard, 1e300), x.about(wear.name)) for x in wear.constants[0].shape_warnings())


def _finite(value: Array | float) -> float | None:
    return float(value) if math.isfinite(value) else None


def assess_mission(
    mission: Mission, *, cache: str | Path = CACHE, workers: int = 1, progress: Progress | None = None
) -> Assessment:
    """The wear of every mechanism that the mission stresses. With `solder.model = "simulation"` it runs the solver.

    Args:
        mission: From `load_mission`.
        cache: Where its simulations are kept, so that another goal, or `qualify_mission`, solves none of them again.
        workers: How many of them run side by side.
        progress: Is told how many of the missing ones have ended, and how many there are.

    Example:
        >>> import solderlife
        >>> mission = solderlife.load_mission(solderlife.find_example("mission-dc-dc").path)
        >>> result = solderlife.assess_mission(mission)
        >>> result.verdict, result.limiting.name
        ('not shown', 'solder')
    """
    with collecting() as heard:
        exposures = exposures_of(mission)
        # Before the solder, so that a slip in the electrical keys does not wait for simulations.
        mechanisms, other = list(electrical_wear(mission, exposures)), None
        if solder := mission.solder:
            damage = solder_damage(mission, solder, exposures, Bench(cache, workers, progress))
            mechanisms.insert(0, solder_wear(mission, solder, exposures, damage))
            if solder.model == "norris-landzberg":
                turned = replace(damage.law, frequency_term=not solder.frequency_term)
                other = solder_wear(mission, solder, exposures, replace(damage, law=turned))
    if not mechanisms:
        raise InputError(f"{mission.source}: phases: none has cycles, a history or an electrical stress to assess")
    return Assessment(mission, exposures, tuple(mechanisms), other, (*mission.warnings, *heard))
