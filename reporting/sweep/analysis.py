"""What can be read from a sweep's table: its designs, their ranking, and how much each variable matters."""

from dataclasses import dataclass
from math import gamma

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from ...inputs.arrays import Array
from .table import SweepTable, Variable

LIFE = "mttf_cycles"
RATIO = "life_ratio"
RATIO_BASIS = "life_ratio_basis"
"""What sets a ratio's interval: "tests", or "assumed". A table of an earlier release does not say."""
GAINS = (LIFE, "safe_power_w", "safe_steady_power_w")
"""The columns of which more is better. Of any other, a smaller size is."""
MAX_TERMS = 300
"""Past this many levels in all, no sensitivities are fitted."""


def response(table: SweepTable) -> str | None:
    """The column that the study is about: life, or the measure if no case has a life."""
    return next((name for name in (LIFE, table.measure) if name and np.isfinite(table.column(name)).any()), None)


def chosen(table: SweepTable) -> list[Variable]:
    """The variables that tell designs apart."""
    return [x for x in table.variables if x.role in ("name", "grid", "searched") and len(set(x.labels)) > 1]


def sampled(table: SweepTable) -> list[Variable]:
    """The tolerances."""
    return [x for x in table.variables if x.role == "sampled"]


def levels(variable: Variable) -> list[str]:
    """A variable's values: rising if they are numbers, and otherwise as given."""
    places = dict(zip(variable.labels, variable.numbers or [0.0] * len(variable.labels), strict=True))
    return sorted(places, key=places.__getitem__)


@dataclass(frozen=True)
class DesignRows:
    """One choice of the listed and grid variables, with its rows: one, or one for each sample of the tolerances."""

    labels: tuple[str, ...]
    rows: list[int]

    def percentile(self, column: Array, percent: float = 50) -> float:
        """Over its rows. NaN if any has no value, since the cases that fail are seldom typical ones."""
        return float(np.percentile(column[self.rows], percent))


def designs(table: SweepTable) -> list[DesignRows]:
    """In the order of the table."""
    variables = chosen(table)
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table.rows)):
        groups.setdefault(tuple(x.labels[row] for x in variables), []).append(row)
    return [DesignRows(labels, rows) for labels, rows in groups.items()]


def ranked(table: SweepTable) -> list[DesignRows]:
    """The designs with a whole result, best first: by the 5th percentile of a gain, or the 95th of a size."""
    if (name := response(table)) is None:
        return []
    merit = table.column(name) if name in GAINS else -np.abs(table.column(name))
    scored = [(design.percentile(merit, 5), design) for design in designs(table)]
    return [design for _, design in sorted((x for x in scored if np.isfinite(x[0])), key=lambda x: -x[0])]


def reference(table: SweepTable) -> DesignRows | None:
    """The design that the others are compared with."""
    number = next((row["compared_with"] for row in table.rows if row.get("compared_with")), None)
    return next(design for design in designs(table) if number - 1 in design.rows) if number else None


def ratios(table: SweepTable, of: list[DesignRows]) -> Array:
    """A row for each design: its life over the reference's, and the ends of that ratio's interval.

    Under tolerances each sample is compared with the same sample of the reference, and these are the medians.
    """
    columns = [table.column(name) for name in (RATIO, f"{RATIO}_low", f"{RATIO}_high")]
    return np.array([[design.percentile(column) for column in columns] for design in of])


def life_and_measure(table: SweepTable, of: list[DesignRows], measure: str) -> tuple[Array, Array]:
    """The medians of each design."""
    life, cost = table.column(LIFE), table.column(measure)
    return np.array([x.percentile(life) for x in of]), np.array([x.percentile(cost) for x in of])


def unbeaten(life: Array, cost: Array) -> NDArray[np.bool_]:
    """For each design, whether no other is as good in both life and the size of `cost`, and better in one."""
    cost = np.abs(cost)
    known = np.isfinite(life) & np.isfinite(cost)
    beaten = [((life >= a) & (cost <= b) & ((life > a) | (cost < b))).any() for a, b in zip(life, cost, strict=True)]
    return known & ~np.array(beaten, dtype=bool)


@dataclass(frozen=True)
class Effect:
    """How far one variable moves the response: as a difference, of its logarithm if the response is life."""

    variable: Variable
    size: float
    lowest: str
    """The variable's value at which the response is least."""
    highest: str


def effects(table: SweepTable) -> tuple[list[Effect], float]:
    """The effects, largest first, and the share of the variance that they explain together.

    They come from one least-squares fit without interactions: a term for each level of a chosen variable, and a slope
    for each tolerance, whose effect is taken from its 5th to its 95th percentile. Unlike means by level, the fit is not
    skewed by a missing case. There are no effects if the cases that are left cannot tell the variables apart.
    """
    if (name := response(table)) is None:
        return [], 0.0
    values = np.log(table.column(name)) if name == LIFE else table.column(name)
    known = np.isfinite(values)
    if sum(len(set(x.labels)) for x in chosen(table)) > MAX_TERMS or not known.any() or np.ptp(values[known]) == 0:
        return [], 0.0
    terms: list[tuple[Variable, list[str], Array]] = []
    for variable in chosen(table):
        labels = np.array(variable.labels)[known]
        present = [level for level in levels(variable) if level in labels]
        if len(present) > 1:
            terms.append((variable, present, (labels[:, None] == np.array(present[1:])).astype(float)))
    for variable in sampled(table):
        numbers = np.array(variable.numbers)
        low, high = np.percentile(numbers, [5, 95])
        if high > low:
            ends = [f"{end:.3g} {variable.unit}".strip() for end in (low, high)]
            terms.append((variable, ends, (numbers[known, None] - low) / (high - low)))
    matrix = np.column_stack([np.ones(known.sum()), *(term[2] for term in terms)])
    fitted, _, rank, _ = np.linalg.lstsq(matrix, values[known])
    if rank < matrix.shape[1]:
        return [], 0.0
    found, start = [], 1
    for variable, names, columns in terms:
        steps = np.append(0, fitted[start : (start := start + columns.shape[1])])
        found.append(Effect(variable, float(np.ptp(steps)), names[steps.argmin()], names[steps.argmax()]))
    explained = 1 - np.var(values[known] - matrix @ fitted) / np.var(values[known])
    return sorted(found, key=lambda effect: -effect.size), float(explained)


def cycles_to(fraction: float, means: Array, shapes: Array) -> float:
    """The cycles by which that fraction has failed, of equal lots with those Weibull mean lives and shapes."""
    scales = means / np.array([gamma(1 + 1 / shape) for shape in shapes])
    each = np.log(scales) + np.log(-np.log1p(-fraction)) / shapes

    def excess(log_cycles: float) -> float:
        return float(-np.expm1(-np.exp(np.minimum(shapes * (log_cycles - np.log(scales)), 50))).mean()) - fraction

    return float(np.exp(brentq(excess, each.min() - 0.01, each.max() + 0.01)))
