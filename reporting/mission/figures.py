"""The figures of a mission's report, from its summary."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..html.page import line_style
from ..records.mission import LogTrace, MissionSummary, QualificationSummary
from .text import chamber_text, failures_text, fraction_text, percent, title

_COLOURS = {"solder": "#c2410c", "gate": "#1d4ed8", "drain": "#15803d", "electromigration": "#7e22ce"}


def failure_figure(summary: MissionSummary) -> Figure:
    """The fraction failed against years, for each mechanism and in total, with the goal."""
    curves, goal = summary.curves, summary.goal
    years, floor = np.array(curves["years"]), 10 ** np.floor(np.log10(goal.fraction) - 4)
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlim=years[[0, -1]], ylim=(floor, 1.5))
    if "total_high" in curves:
        low, high = (np.maximum(curves[key], 1e-300) for key in ("total_low", "total_high"))
        axes.fill_between(years, low, high, color="0.88", label=f"Total's bounds, each {percent(goal.confidence)}")
    axes.plot(years, np.maximum(curves["total"], 1e-300), color="0.65", linewidth=5, label="Total")
    for index, name in enumerate(mechanism.name for mechanism in summary.mechanisms):
        label = title(name) + (" (below the chart)" if curves[name][-1] < floor else "")
        line = np.maximum(curves[name], 1e-300)
        axes.plot(years, line, label=label, **line_style(index) | {"color": _COLOURS.get(name, f"C{index + 5}")})
    axes.plot([years[0], goal.years, goal.years], [goal.fraction] * 2 + [floor], color="k", linewidth=0.7)
    axes.plot(goal.years, goal.fraction, "k*", markersize=11, label="Goal")
    axes.set_yticks(10.0 ** np.arange(round(np.log10(floor)), 1))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda fraction, _: fraction_text(fraction)))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set(xlabel="Time in service, years", ylabel="Failed")
    axes.grid(which="both", color="0.92")
    axes.set_axisbelow(True)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def plan_figure(summary: QualificationSummary) -> Figure:
    """A qualification's cycles against its parts, for each number of failures allowed."""
    goal = summary.goal
    figure = Figure(figsize=(6.8, 4.6), dpi=130, layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="Parts on test", ylabel="Chamber cycles")
    for index, curve in enumerate(summary.curves):
        style = line_style(index) | {"color": f"C{index}"}
        axes.plot(curve.parts, curve.cycles, label=failures_text(curve.failures), **style)
        plans = [plan for plan in summary.plans if plan.failures == curve.failures]
        axes.plot([x.parts for x in plans], [x.cycles for x in plans], "o", color=style["color"], markersize=4)
    axes.axhline(summary.equivalent_cycles, color="k", linewidth=1, label="Equal to the mission")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_minor_locator(NullLocator())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    per_day = 86400 / summary.chamber.period_s
    days = axes.secondary_yaxis("right", (lambda x: np.divide(x, per_day), lambda x: np.multiply(x, per_day)))
    days.set_ylabel("Days in the chamber")
    shown = f"{fraction_text(goal.fraction)} in {goal.years:.4g} years, with {percent(goal.confidence)} confidence"
    axes.set_title(f"Tests that show {shown}\n{chamber_text(summary)}; shape {summary.shape:g}", fontsize=10)
    axes.grid(color="0.92")
    axes.legend(fontsize=9)
    return figure


def log_figure(log: LogTrace) -> Figure:
    """The junction's temperature along a log, as the band between its lowest and highest values."""
    figure = Figure(figsize=(6.4, 2.4), layout="constrained")
    span, unit = (log.days, "days") if log.days > 2 else (24 * log.days, "hours")
    axes = figure.add_subplot(xlim=(0, span), xlabel=f"Time along the log, {unit}", ylabel="Junction, °C")
    time = np.linspace(0, span, len(log.lowest_c))
    axes.fill_between(time, log.lowest_c, log.highest_c, color=_COLOURS["solder"], linewidth=0.8)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    return figure
