"""The figures of a sweep's report."""

import textwrap
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ...inputs.figures import figures
from ..html.page import literal
from . import analysis
from .analysis import LIFE
from .table import MEETS_GOAL, SweepTable, Variable
from .text import heading, named, shortlist

MAX_LINES = 8
"""More lines than this are drawn alike, without a legend."""
_MAX_TICKS = 20
_RASTER = 500
"""More marks than this are drawn as pixels, to keep the page small."""
_BLUE = "#1d4ed8"


def _new(x_label: str, y_label: str, height: float = 3.8) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.2, height), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=_short(x_label, 70), ylabel=_short(y_label, 44))
    axes.grid(color="#e7e5e4")
    axes.set_axisbelow(True)
    return figure, axes


def _short(text: str, width: int) -> str:
    return literal(text if len(text) <= width else f"{text[: width // 2]}...{text[3 - width // 2 :]}")


def _scale(axes: Axes, which: str, values: object) -> None:
    """A logarithmic axis, if the values are positive and far apart."""
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers)]
    if len(numbers) and 0 < 12 * numbers.min() < numbers.max():
        axes.set(**{f"{which}scale": "log"})
        axis = getattr(axes, f"{which}axis")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if numbers.max() < 300 * numbers.min() else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: figures(value)))
        axis.set_minor_formatter(NullFormatter())
    else:
        axes.ticklabel_format(axis=which, useOffset=False)  # type: ignore[arg-type]


def _name_ticks(axes: Axes, which: str, names: list[str]) -> None:
    step = -(-len(names) // _MAX_TICKS)
    slanted = which == "x" and sum(len(name) + 2 for name in names[::step]) > 60
    style = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    labels = [_short(name, 24) for name in names[::step]]
    getattr(axes, f"set_{which}ticks")(range(0, len(names), step), labels, **style)


def _legend(figure: Figure, axes: Axes, labels: list[str]) -> None:
    if 1 < len(labels) <= MAX_LINES:
        # The lines are passed by hand, since matplotlib would hide a label that starts with an underscore.
        texts = [textwrap.fill(_short(label, 140), 70) for label in labels]
        columns = 1 if max(map(len, texts)) > 34 else 2
        figure.legend(axes.lines, texts, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
        figure.set_figheight(figure.get_figheight() + 0.2 * len(labels) / columns)


def against(table: SweepTable, variable: Variable, name: str) -> Figure:
    """A column against a variable: each case for a tolerance, and else a line for each choice of the others."""
    figure, axes = _new("" if variable.role == "name" else variable.heading, heading(name))
    values, variables = table.column(name), analysis.chosen(table)
    if variable.role == "sampled":
        axes.plot(np.array(variable.numbers), values, "o", ms=4, alpha=0.6, c=_BLUE, rasterized=len(values) > _RASTER)
        _scale(axes, "y", values)
        return figure
    at, levels = variables.index(variable), analysis.levels(variable)
    places = dict(zip(variable.labels, variable.numbers, strict=True)) if variable.numbers else None
    lines: dict[str, dict[str, float]] = {}
    for design in analysis.designs(table):
        label = ", ".join(
            x.set_to(value) for x, value in zip(variables, design.labels, strict=True) if x is not variable
        )
        lines.setdefault(label, {})[design.labels[at]] = design.percentile(values)
    x = [places[level] for level in levels] if places else list(range(len(levels)))
    alike = {"color": _BLUE, "alpha": 0.35, "rasterized": len(values) > _RASTER} if len(lines) > MAX_LINES else {}
    for line, marker in zip(lines.values(), cycle("o" if alike else "os^Dv<>p")):
        y = [line.get(level, np.nan) for level in levels]
        axes.plot(x, y, marker=marker, ms=5, linestyle="-" if places else "", **alike)  # type: ignore[arg-type]
    _scale(axes, "y", values)
    if places:
        _scale(axes, "x", x)
    else:
        _name_ticks(axes, "x", levels)
        axes.set_xlim(-0.5, len(levels) - 0.5)
    _legend(figure, axes, list(lines))
    return figure


def pair_map(table: SweepTable, across: Variable, up: Variable, name: str) -> Figure:
    """A column over two chosen variables: the median over the others, and blank where a case has no value."""
    figure, axes = _new(across.label_heading, up.label_heading, 4.2)
    columns, rows = analysis.levels(across), analysis.levels(up)
    cells: dict[tuple[str, str], list[float]] = {}
    for y, x, value in zip(up.labels, across.labels, table.column(name), strict=True):
        cells.setdefault((y, x), []).append(value)
    grid = np.array([[np.median(cells[y, x]) for x in columns] for y in rows])
    mesh = axes.pcolormesh(np.arange(len(columns)), np.arange(len(rows)), grid, rasterized=grid.size > _RASTER)
    figure.colorbar(mesh, label=heading(name))
    axes.grid(False)
    _name_ticks(axes, "x", columns)
    _name_ticks(axes, "y", rows)
    for (y, x), value in np.ndenumerate(grid) if max(grid.shape) <= 8 else ():
        dark = np.isfinite(value) and value - np.nanmin(grid) <= 0.55 * (np.nanmax(grid) - np.nanmin(grid))
        text = figures(value) if np.isfinite(value) else "none"
        axes.text(x, y, text, ha="center", va="center", color="white" if dark else "black")
    return figure


def sample_map(table: SweepTable, across: Variable, up: Variable, name: str) -> Figure:
    """A column over two tolerances."""
    figure, axes = _new(across.heading, up.heading, 4.2)
    values = table.column(name)
    marks = axes.scatter(np.array(across.numbers), np.array(up.numbers), c=values, rasterized=len(values) > _RASTER)
    figure.colorbar(marks, label=heading(name))
    return figure


def trade_off(table: SweepTable, measure: str, numbered: int) -> Figure:
    """Life against a measure, with the designs that no other beats in both, and the ranks of the shortlist."""
    figure, axes = _new(heading(measure), heading(LIFE))
    life, cost = analysis.life_and_measure(table, analysis.ranked(table), measure)
    front = analysis.unbeaten(life, cost)
    axes.plot(cost[~front], life[~front], "o", color="#a8a29e", rasterized=len(life) > _RASTER)
    axes.plot(cost[front], life[front], "D", color=_BLUE)
    for rank in shortlist(table, numbered):
        axes.annotate(
            str(rank), (cost[rank - 1], life[rank - 1]), xytext=(5, 3), textcoords="offset points", fontsize=9
        )
    axes.margins(0.08)
    _scale(axes, "y", life)
    _legend(figure, axes, ["another is better in both", "none is better in both"])
    return figure


def search_trials(table: SweepTable, across: Sequence[float], label: str, limit: float | None = None) -> Figure:
    """The life of each case of a search against one of its numbers, with the goal, and that number's limit."""
    assert table.search
    figure, axes = _new(label, heading(LIFE))
    x, lives, best = np.array(across, dtype=float), table.column(LIFE), table.search.best
    meets, within = np.array([row[MEETS_GOAL] == "yes" for row in table.rows]), np.array(table.search.within_limits)
    kinds = {
        "meets the goal" if table.search.goal else "within the limits": (meets, "o", _BLUE),
        "falls short": (within & ~meets, "o", "#a8a29e"),
        "past a limit": (~within & np.isfinite(lives), "x", "#b91c1c"),
    }
    labels = [name for name, (which, _, _) in kinds.items() if which.any()]
    for which, marker, colour in map(kinds.__getitem__, labels):
        axes.plot(x[which], lives[which], marker, color=colour, ms=5)
    axes.plot(x[best], lives[best], "o", color="black", ms=12, fillstyle="none")
    labels.append("the answer" if meets[best] else "the nearest")
    if table.search.goal:
        axes.axhline(table.search.goal, color="black", linewidth=1, linestyle="--")
        labels.append("the goal")
    if limit is not None:
        axes.axvline(limit, color="#b91c1c", linewidth=1, linestyle=":")
        labels.append("the limit")
    axes.margins(0.08)
    _scale(axes, "y", lives)
    _scale(axes, "x", x)
    _legend(figure, axes, labels)
    return figure


def against_reference(table: SweepTable, most: int) -> Figure:
    """The shortlist's lives over the reference's, with their intervals, by rank."""
    ranks = shortlist(table, most)
    designs = list(ranks.values())
    figure, axes = _new(f"life over that of the {table.reference} design", "", 1.1 + 0.22 * len(designs))
    ratio, low, high = analysis.ratios(table, designs).T
    places = np.arange(len(designs))
    axes.hlines(places, low, high, color=_BLUE)
    axes.plot(ratio, places, "o", color=_BLUE, ms=5)
    axes.axvline(1, color="black", linewidth=1)
    labels = [_short(f"{rank}. {', '.join(design.labels)}", 40) for rank, design in ranks.items()]
    axes.set_yticks(places, labels, fontsize=9)
    axes.set_ylim(len(designs) - 0.4, -0.6)
    _scale(axes, "x", np.concatenate([ratio, low, high]))
    return figure


def beside_closed_forms(table: SweepTable) -> Figure:
    """Each closed form's life against the simulated one."""
    figure, axes = _new(f"simulated {heading(LIFE)}", f"closed-form {heading(LIFE)}")
    lives, others = table.column(LIFE), [table.column(column) for column in table.closed_forms]
    for values, marker in zip(others, cycle("os^Dv<>p")):
        axes.plot(lives, values, marker, ms=5, fillstyle="none", rasterized=len(lives) > _RASTER)
    ends = np.geomspace(np.nanmin(lives), np.nanmax(lives))  # It is curved if only one axis is logarithmic.
    axes.plot(ends, ends, "k--", linewidth=1)
    _scale(axes, "x", lives)
    _scale(axes, "y", np.concatenate([lives, *others]))
    _legend(figure, axes, [model["name"] for model in table.closed_forms.values()] + ["equal lives"])
    return figure


def scatter(table: SweepTable, name: str) -> Figure:
    """The distribution of a column over the samples, for the best designs."""
    figure, axes = _new(heading(name), "samples at or below, %")
    values, best = table.column(name), analysis.ranked(table)[:MAX_LINES]
    for design in best:
        ordered = np.sort(values[design.rows])
        axes.step(np.append(ordered[0], ordered), np.linspace(0, 100, len(ordered) + 1), where="post")
    axes.xaxis.set_major_locator(MaxNLocator(7))
    _scale(axes, "x", values)
    _legend(figure, axes, [named(table, design) for design in best])
    return figure
