"""The sentences and tables of a sweep, for its report and for the terminal."""

from collections import Counter

import numpy as np

from ...inputs.figures import figures
from ..cells import Cells
from . import analysis as analysis
from .analysis import LIFE, RATIO, RATIO_BASIS, DesignRows
from .table import SweepTable

_UNITS = {"mpa": "MPa", "um": "um", "mm": "mm", "n": "N", "c": "C", "k": "K", "k_w": "K/W", "w": "W", "s": "s"}


def heading(column: str) -> str:
    """A column's name in words, with its unit."""
    if column == LIFE:
        return "mean life, cycles"
    ending = max((ending for ending in _UNITS if column.endswith(f"_{ending}")), key=len, default=None)
    return (f"{column[: -len(ending) - 1]}, {_UNITS[ending]}" if ending else column).replace("_", " ")


def named(table: SweepTable, design: DesignRows) -> str:
    """A design in one line."""
    pairs = zip(analysis.chosen(table), design.labels, strict=True)
    return ", ".join(label if x.role == "name" else f"{x.key} = {label}" for x, label in pairs) or "the design"


def headline(table: SweepTable) -> str:
    """How many cases have a result, and the range of the response."""
    good = sum(row["status"] == "ok" for row in table.rows)
    text = f"{good:,} of {len(table.rows):,} cases have a result."
    if name := analysis.response(table):
        what, _, unit = heading(name).partition(", ")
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
    ranks, name = shortlist(table, count), analysis.response(table)
    best = list(ranks.values())
    if not best or not name:
        return [], []
    values, tolerances = table.column(name), bool(analysis.sampled(table))
    columns = {"rank": [str(rank) for rank in ranks]} if len(best) > 1 else {}
    for at, variable in enumerate(analysis.chosen(table)):
        columns[variable.label_heading] = [design.labels[at] for design in best]

    def middles(column: str) -> list[float]:
        numbers = table.column(column)
        return [design.percentile(numbers) for design in best]

    def shown(numbers: list[float]) -> list[str]:
        return [figures(number if np.isfinite(number) else None) for number in numbers]

    if tolerances:
        columns |= {
            f"{heading(name)}: {word}": shown([design.percentile(values, percent) for design in best])
            for percent, word in ((5, "5%"), (50, "median"), (95, "95%"))
        }
    else:
        columns[heading(name)] = shown(middles(name))
    if name != LIFE:
        return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
    levels = {row["interval_level"] for row in table.rows if row.get("interval_level")}
    if len(levels) == 1:
        ends = zip(shown(middles("low_cycles")), shown(middles("high_cycles")), strict=True)
        columns[f"{levels.pop():.0%} prediction"] = [f"{low} to {high}" if low != "-" else "-" for low, high in ends]
    if table.reference:
        columns |= _comparison_columns(table, best)
    if table.measure:
        columns[heading(table.measure)] = shown(middles(table.measure))
    joints = [Counter(table.rows[row]["critical_joint"] for row in design.rows) for design in best]
    columns["critical joint"] = [counts.most_common(1)[0][0] for counts in joints]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _comparison_columns(table: SweepTable, designs: list[DesignRows]) -> dict[str, list[str]]:
    reference = analysis.reference(table)
    ratios, intervals = [], []
    for design, (ratio, low, high) in zip(designs, analysis.ratios(table, designs), strict=True):
        ratios.append(figures(ratio if np.isfinite(ratio) else None))
        interval = f"{figures(low)} to {figures(high)}" if np.isfinite(low) else "-"
        intervals.append(f"the {table.reference}" if design == reference else interval)
    return {f"life over the {table.reference}": ratios, interval_heading(table): intervals}


def interval_heading(table: SweepTable) -> str:
    """Of the intervals of the life ratios."""
    level = next((row[f"{RATIO}_level"] for row in table.rows if row.get(f"{RATIO}_level")), None)
    return f"its {level:.0%} interval" if level else "its interval"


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
