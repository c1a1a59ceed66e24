"""The sentences and tables of a sweep, for its report and for the terminal."""

from functools import cache
from statistics import mode

import numpy as np

from ...inputs.figures import figures
from ..cells import Cells, tabled
from ..html.words import name_and_unit
from . import analysis
from .analysis import LIFE, RATIO, RATIO_BASIS, DesignRows
from .table import SweepTable, Variable


def quantity(column: str) -> tuple[str, str]:
    """A column's name in words, and its unit."""
    return ("mean life", "cycles") if column == LIFE else name_and_unit(column)


def heading(column: str) -> str:
    """The two together."""
    return ", ".join(filter(None, quantity(column)))


def named(table: SweepTable, design: DesignRows) -> str:
    """A design in one line."""
    return ", ".join(map(Variable.set_to, analysis.chosen(table), design.labels)) or "the design"


def headline(table: SweepTable) -> str:
    """How many cases have a result, and the range of the response."""
    good = sum(row["status"] == "ok" for row in table.rows)
    text = f"{good:,} of {len(table.rows):,} cases have a result."
    if name := analysis.response(table):
        what, unit = quantity(name)
        values = table.column(name)
        span = f"{figures(np.nanmin(values))} to {figures(np.nanmax(values))} {unit}".strip()
        text += f" The {what} runs from {span}."
    if constants := sorted({row["constants"] for row in table.rows if row.get("constants")}):
        text += f" Lives are by Darveaux's model with the constants {', '.join(constants)}."
    return text


def shortlist(table: SweepTable, count: int) -> dict[int, DesignRows]:
    """By rank, the best designs, and as many again of those that no other beats in both life and the measure.

    The reference design is always among them.
    """
    best = analysis.ranked(table)
    ranks = list(range(min(count, len(best))))
    if best and table.measure and analysis.response(table) == LIFE:
        front = np.flatnonzero(analysis.unbeaten(*analysis.life_and_measure(table, best, table.measure)))
        ranks += [int(rank) for rank in front if rank >= count][:count]
    if (reference := analysis.reference(table)) in best:
        ranks = sorted({*ranks, best.index(reference)})
    return {rank + 1: best[rank] for rank in ranks}


def best_table(table: SweepTable, count: int) -> Cells:
    """The best designs."""
    ranks, name, reference = shortlist(table, count), analysis.response(table) or "", analysis.reference(table)
    column, variables = cache(table.column), analysis.chosen(table)
    levels = {row["interval_level"] for row in table.rows if row.get("interval_level")}
    ratio_level = next((f"{row[f'{RATIO}_level']:.0%} " for row in table.rows if row.get(f"{RATIO}_level")), "")

    def shown(design: DesignRows, of: str, percent: float = 50) -> str:
        return figures(value if np.isfinite(value := design.percentile(column(of), percent)) else None)

    def span(design: DesignRows, low: str, high: str) -> str:
        return f"{shown(design, low)} to {shown(design, high)}" if np.isfinite(design.percentile(column(low))) else "-"

    def cells(rank: int, design: DesignRows) -> dict[str, str]:
        row = {"rank": str(rank)} if len(ranks) > 1 else {}
        row |= {variable.label_heading: label for variable, label in zip(variables, design.labels, strict=True)}
        percents = {": 5%": 5, ": median": 50, ": 95%": 95} if analysis.sampled(table) else {"": 50}
        row |= {heading(name) + word: shown(design, name, percent) for word, percent in percents.items()}
        if name != LIFE:
            return row
        if len(levels) == 1:
            row[f"{max(levels):.0%} prediction"] = span(design, "low_cycles", "high_cycles")
        if table.reference:
            row[f"life over the {table.reference}"] = shown(design, RATIO)
            interval = span(design, f"{RATIO}_low", f"{RATIO}_high")
            row[f"its {ratio_level}interval"] = f"the {table.reference}" if design == reference else interval
        if table.measure:
            row[heading(table.measure)] = shown(design, table.measure)
        return row | {"critical joint": mode(table.rows[place]["critical_joint"] for place in design.rows)}

    return tabled([cells(rank, design) for rank, design in ranks.items()])


def comparison(table: SweepTable) -> str | None:
    """What the designs are compared with, and how many the tests' errors show to differ from it."""
    if (reference := analysis.reference(table)) is None:
        return None
    text = f"Each life is compared with that of the {table.reference} design ({named(table, reference)})."
    if RATIO_BASIS not in table.rows[0]:
        return f"{text} An earlier release set the intervals, narrower than today's. Run the sweep again to renew them."
    others = [design for design in analysis.ranked(table) if design != reference]
    tested = [x for x in others if all(table.rows[row].get(RATIO_BASIS) == "tests" for row in x.rows)]
    if tested:
        _, low, high = analysis.ratios(table, tested).T
        longer, shorter = int((low > 1).sum()), int((high < 1).sum())
        text += (
            f" By the law's error on published pairs of tests, the other designs are: {longer} longer-lived, "
            f"{shorter} shorter-lived, {len(tested) - longer - shorter} not shown to differ."
        )
    if untested := len(others) - len(tested):
        which = f"{untested} more" if tested else "the others"
        text += (
            f" For {which}, no published pair of tests checks such a change. "
            "Their ranking is the model's alone, and their intervals are assumed."
        )
    return text


def varied_table(table: SweepTable, most: int) -> Cells:
    """Each chosen variable, and each key of the listed designs, with at most that many of its values."""
    rows = []
    for variable in (x for x in table.variables if x.role != "sampled"):
        values = analysis.levels(variable)
        more = f", and {len(values) - most} more" if len(values) > most else ""
        rows.append([variable.label_heading, "; ".join(values[:most]) + more])
    return ["input", "values"], rows


def effect_table(table: SweepTable, effects: list[analysis.Effect]) -> Cells:
    """The sensitivities."""
    name = analysis.response(table) or ""
    size = "longest over shortest life" if name == LIFE else f"change in {heading(name)}"
    rows = [
        [x.variable.label_heading, f"{np.exp(x.size):.2f}" if name == LIFE else figures(x.size), x.lowest, x.highest]
        for x in effects
    ]
    return ["variable", size, "lowest at", "highest at"], rows


def scatter_table(table: SweepTable, count: int) -> Cells:
    """For the best designs, the cycles to 1% failed with and without the tolerances."""
    if analysis.response(table) != LIFE or not analysis.sampled(table):
        return [], []
    lives, shapes, early = (table.column(name) for name in (LIFE, "weibull_shape", "one_percent_cycles"))
    rows = [
        [
            named(table, design),
            f"{lives[design.rows].std(ddof=1) / lives[design.rows].mean():.1%}",
            figures(design.percentile(early)),
            figures(analysis.cycles_to(0.01, lives[design.rows], shapes[design.rows])),
        ]
        for design in analysis.ranked(table)[:count]
    ]
    return ["design", "deviation of mean life", "1% failed, median sample", "1% failed, all samples"], rows


def closed_form_table(table: SweepTable) -> Cells:
    """Each closed form's life over the simulation's."""
    rows, lives = [], table.column(LIFE)
    for column, model in table.closed_forms.items():
        ratios = table.column(column) / lives
        if np.isfinite(ratios).any():
            span = f"{figures(np.nanmin(ratios), 2)} to {figures(np.nanmax(ratios), 2)}"
            rows.append([model["name"], span, model["ignores"]])
    return ["closed form", "its life over the simulated", "what it ignores"], rows


def failure_table(table: SweepTable, count: int) -> Cells:
    """The first failed cases, with their reasons."""
    variables = [x for x in table.variables if x.role != "listed"]
    failed = [index for index, row in enumerate(table.rows) if row["status"] != "ok"][:count]
    rows = [
        [str(at + 1), ", ".join(f"{x.key} = {x.labels[at]}" for x in variables), table.rows[at]["failure"]]
        for at in failed
    ]
    return ["case", "values", "reason"], rows
