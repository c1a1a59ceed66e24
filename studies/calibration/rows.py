"""A calibration's measurements beside their simulations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...fatigue import Constants, Life, Observation
from ...fatigue.constants import law_for
from ...fatigue.fitting import Joints
from ...reporting import Result
from ..case.construction import construction_of
from ..case.model import Case
from ..engine.bench import Bench
from ..single.judging import bare_life
from .reading import CalibrationPlan
from .sizes import sampling_error, weight_by_size

Sets = Mapping[str, Constants]
"""The constants for each construction."""


@dataclass(frozen=True, eq=False)
class Solved:
    """A case with its result."""

    case: Case
    result: Result

    @property
    def construction(self) -> str:
        """That of the set of constants which it is fitted to."""
        return law_for(construction_of(self.case.package), self.case.criterion)

    def life(self, constants: Constants) -> Life:
        """By those constants."""
        return bare_life(self.result, self.case, constants)

    def joints(self, constants: Constants) -> Joints:
        """The driving work and the length of each joint that can fail the part."""
        joints = self.life(constants).deciding
        return np.array([x.driving_work_mpa for x in joints]), np.array([x.length_mm for x in joints])


@dataclass(frozen=True, eq=False)
class Measured:
    """A mean life in cycles, or with `over` a ratio of two, from a test or a closed form."""

    name: str
    value: float
    of: Solved
    over: Solved | None
    series: str
    package: str
    source: str
    fitted: bool
    weight: float
    at_least: bool = False
    tested: bool = True
    """False for the value of a closed form."""
    parts: int | None = None
    failures: int | None = None
    error: float = 0.0
    """The standard deviation of ln(value) that comes of its size, where that is stated."""

    @property
    def legs(self) -> list[Solved]:
        """Its one or two simulations."""
        return [self.of, self.over] if self.over else [self.of]

    @property
    def is_life(self) -> bool:
        """Whether it is a life to failure, and neither a ratio nor a bound."""
        return not (self.over or self.at_least)

    def observation(self, constants: Constants) -> Observation:
        """With the work averaged and weighted as those constants ask."""
        relative_to = self.over.joints(constants) if self.over else None
        return Observation(self.name, self.of.joints(constants), self.value, self.at_least, self.weight, relative_to)

    def simulated(self, sets: Sets) -> float:
        """Its value as runs of its cases give it."""
        constants = sets[self.of.construction]
        return self.observation(constants).predicted(constants)


@dataclass(frozen=True)
class Fitted:
    """The constants of a fit, and its other predictions by the name of the row."""

    sets: Sets
    left_out: Mapping[str, float] = field(default_factory=dict)
    series_left_out: Mapping[str, float] = field(default_factory=dict)
    with_inferred: Mapping[str, float] = field(default_factory=dict)


def solve_all(cases: Sequence[Case], bench: Bench) -> list[Solved]:
    """Every case with its result."""
    return list(map(Solved, cases, bench.results(cases)))


def rows_of(plan: CalibrationPlan, solved: Sequence[Solved]) -> list[Measured]:
    """The plan's tests, closed forms and ratios. `solved` are in the order of `plan.cases`."""
    left = iter(solved)
    rows = []
    for test, case in plan.tests:
        labels = test.series or "the tests", test.package or case.package.part or test.name, test.source
        shape = plan.tables[test.name].shape if test.name in plan.tables else plan.start.weibull_shape
        error = sampling_error(test, plan.tables, shape)
        counts = test.fit, test.weight * weight_by_size(error), test.mttf is None
        row = Measured(test.name, test.cycles(shape), next(left), None, *labels, *counts)
        rows.append(replace(row, parts=test.parts, failures=0 if test.survived else test.failures, error=error))
    for form, weight, cases in plan.forms:
        points = {label: (next(left), life) for label, life in zip(form.points, form.lives(cases), strict=True)}
        name, over, unit = f"{form.name}: {{}}", None, 1.0
        if form.relative:
            first = next(iter(points))
            name += f" over {first}"
            over, unit = points.pop(first)
        source = f"the {form.name} closed form"
        for label, (of, life) in points.items():
            labels = source, of.case.package.part or label, source
            fitting = weight > 0, weight, form.at_least
            rows.append(Measured(name.format(label), life / unit, of, over, *labels, *fitting, tested=False))
    for ratio, *_ in plan.ratios:
        labels = ratio.series or "the tests", ratio.package or ratio.name, ratio.source
        rows.append(Measured(ratio.name, ratio.ratio, next(left), next(left), *labels, ratio.fit, ratio.weight))
    return rows
