"""The plot of on-resistance against log time."""

from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ...lifedata import DriftFit
from ..html.page import literal
from .saving import save_figure

_MAX_POINTS = 400
_MAX_DECADES = 9
"""How far past the last reading the axis follows a line."""


def drift_figure(fit: DriftFit) -> Figure:
    """Each part's readings, its line with a band for the bounds, and the limit."""
    first = min(part.time[0] for part in fit.parts)
    last = max(part.time[-1] for part in fit.parts)
    ends = [time for part in fit.parts for time in (part.life.value, *part.shifts) if time]
    times = np.geomspace(first, min(5 * max([10 * last, *ends]), last * 10**_MAX_DECADES), 120)
    figure = Figure(figsize=(7.5, 4.8 + 0.22 * len(fit.parts)), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlim=(first / 1.5, times[-1]))
    handles: list[Any] = []
    labels = []
    for part, colour in zip(fit.parts, cycle(matplotlib.color_sequences["tab10"])):
        shown = np.unique(np.geomspace(1, len(part.time), _MAX_POINTS).round().astype(int)) - 1
        shown = shown if len(part.time) > _MAX_POINTS else np.arange(len(part.time))
        points = axes.plot(part.time[shown], 100 * part.shift[shown], "o", color=colour, markersize=3.5)
        line, lower, upper = 100 * np.array([(x.value, x.lower, x.upper) for x in map(part.shift_at, times)]).T
        measured = times <= part.time[-1]
        solid = axes.plot(times[measured], line[measured], color=colour, linewidth=1.3)
        axes.plot(times, line, "--", color=colour, linewidth=1)
        axes.fill_between(times, lower, upper, color=colour, alpha=0.15, linewidth=0)
        life = (
            f"reaches the limit at {part.life.value:.3g} {fit.unit}" if part.life.value else "does not reach the limit"
        )
        life = "past the limit from the first reading" if part.already_failed else life
        handles.append((*points, *solid))
        labels.append(literal(f"{part.name[:40]}: {life}"))
    axes.axhline(100 * fit.limit, color="0.2", linewidth=1)
    axes.annotate(f"Limit, {100 * fit.limit:g}%", (first, 100 * fit.limit), (0, 3), textcoords="offset points")
    highest = max(part.shift.max() for part in fit.parts)
    axes.set_ylim(top=100 * max(1.4 * fit.limit, 1.1 * highest))
    axes.grid(color="0.9")
    axes.set(xlabel=literal(f"Time, {fit.unit or 'in the unit of the data'}"), ylabel="Rise in on-resistance, %")
    axes.set_title(f"Dashes are extrapolated; bands are two-sided {100 * fit.confidence:g}% bounds", fontsize=11)
    figure.legend(handles, labels, loc="outside lower center", frameon=False, fontsize=9)
    return figure


def plot_drift(fit: DriftFit, path: str | Path) -> None:
    """Writes the plot as PNG, SVG or PDF, by the file's ending."""
    save_figure(drift_figure(fit), path)
