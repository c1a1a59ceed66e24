"""The figures of a run's report."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...geometry import Mesh
from ...geometry.meshing.mesh import SIDES
from ...inputs.arrays import Array
from ..html.page import line_style, literal
from ..records.result import Chart, Result
from ..records.summary import InputEffect
from ..views.scene import View, show

_VIEWS = {"From above: the package side": View(14, 48), "From below: the board side": View(14, -48)}


def joints_figure(solved: Mesh, values: Array, label: str, marked: int | None, opengl: bool) -> Figure:
    """The joints from above and below, coloured by a value on each solder cell, or grey where it is NaN.

    The scale ends at the 99th percentile, since the corners are singular and would leave the rest in one colour.
    """
    unfolded = solved.whole()
    mesh, everywhere = unfolded.mesh, np.zeros(len(solved.cells))
    everywhere[solved.solder] = values
    quads, owners = mesh.surface(mesh.has_role("solder"))
    faces, shown = mesh.points[quads], everywhere[unfolded.cells[owners]]
    top = max(float(np.nanpercentile(shown, 99)), 1e-12)
    scale = ScalarMappable(Normalize(0, top), colormaps["plasma"].with_extremes(bad="0.8"))
    windows = [view.window(faces, 0.05) for view in _VIEWS.values()]
    width, height = np.max([window[1] - window[0] for window in windows], axis=0)
    panel = min(4.1 * height / width, 3.6)
    total = panel + 1.15
    figure = Figure(figsize=(9, total), dpi=160)
    for column, ((title, view), window) in enumerate(zip(_VIEWS.items(), windows, strict=True)):
        axes = figure.add_axes((0.02 + column / 2, 0.8 / total, 0.46, panel / total))
        show(axes, faces, np.asarray(scale.to_rgba(shown)), view, window, opengl=opengl, edges=False, pixels=1000)
        axes.set_title(title, fontsize=12)
        if marked is not None:
            centres = mesh.centres[mesh.joint == marked]
            spot = view.project(centres[np.linalg.norm(centres - centres.mean(axis=0), axis=1).argmin()])[:2]
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0.6}
            name = literal(mesh.joints[marked].name[:20])
            line = {"arrowstyle": "-", "linewidth": 0.8}
            axes.annotate(
                name, tuple(spot), (-14, 2), textcoords="offset points", ha="right", bbox=box, arrowprops=line
            )
    figure.add_artist(Line2D([0.5, 0.5], [0.9 / total, 0.98], color="0.8", linewidth=0.8))
    bar = figure.add_axes((0.25, 0.55 / total, 0.5, 0.15 / total))
    extend = "max" if np.nanmax(shown) > top else "neither"
    figure.colorbar(scale, cax=bar, orientation="horizontal", extend=extend).set_label(label, fontsize=12)
    return figure


def _axes(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    # Fixed margins, since a layout engine would double the time to draw.
    figure = Figure(figsize=(4.6, 3.4))
    axes = figure.add_axes((0.18, 0.145, 0.79, 0.8), xlabel=x_label, ylabel=y_label)
    axes.ticklabel_format(axis="y", scilimits=(-2, 5))
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    return figure, axes


def loop_figure(result: Result, joint: int, side: int) -> Figure:
    """Mean shear stress against mean shear strain in one layer: the last cycle, with those before it in grey."""
    history = result.history
    strain, stress = 100 * history["shear_strain"][:, joint, side], history["shear_stress_mpa"][:, joint, side]
    first = max(int(np.argmax(history["cycle"] == history["cycle"][-1])) - 1, 0)
    figure, axes = _axes("Shear strain, %", "Shear stress, MPa")
    for plane, name in enumerate(("xz", "yz")):
        axes.plot(strain[: first + 1, plane], stress[: first + 1, plane], color="0.8", linewidth=0.8, zorder=1)
        axes.plot(
            strain[first:, plane], stress[first:, plane], label=name, marker=".", markersize=4, **line_style(plane)
        )
    axes.legend(fontsize=9)
    return figure


def cycles_figure(result: Result, joint: int) -> Figure:
    """The work in each layer of one joint, cycle by cycle."""
    work = result.mesh.layer_means(result.cycle_work.T)[joint]
    cycles = np.arange(1, work.shape[1] + 1)
    figure, axes = _axes("Cycle", "Inelastic work per cycle, MPa")
    for side, name in enumerate(SIDES):
        axes.plot(cycles, work[side], marker="o", label=f"{name} side", **line_style(side))
    axes.set(ylim=(0, max(1.15 * work.max(), 1e-12)), xlim=(0.5, len(cycles) + 0.5))
    axes.set_xticks(cycles[:: len(cycles) // 12 + 1])
    axes.legend(fontsize=9)
    return figure


def sensitivity_figure(rows: Sequence[InputEffect], mean_life: float) -> Figure:
    """For each input, bars from the mean life to the lives at the two ends of its range."""
    figure = Figure(figsize=(7.5, 1.2 + 0.42 * len(rows)), layout="constrained")
    axes = figure.add_subplot(xlabel="Mean life, cycles")
    places = np.arange(len(rows))
    lives = {"low": [row.cycles_at_low for row in rows], "high": [row.cycles_at_high for row in rows]}
    for end, offset, colour in (("low", -0.17, "#1d4ed8"), ("high", 0.17, "#c2410c")):
        changes = np.subtract(lives[end], mean_life)
        axes.barh(places + offset, changes, 0.32, left=mean_life, color=colour, label=f"{end} end of the range")
    axes.axvline(mean_life, color="0.2", linewidth=0.8)
    axes.set_yticks(places, [f"{row.label} ({row.status})" for row in rows], fontsize=9)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=5)
    axes.use_sticky_edges = False
    axes.grid(axis="x", color="0.92")
    axes.set_axisbelow(True)
    figure.legend(loc="outside upper right", ncols=2, fontsize=9, frameon=False)
    return figure


def chart_figure(chart: Chart) -> Figure:
    """A chart that a load made."""
    figure, axes = _axes(*(literal(label[:1].upper() + label[1:]) for label in (chart.x_label, chart.y_label)))
    lines = [axes.plot(chart.x, values, **line_style(i))[0] for i, values in enumerate(chart.lines.values())]
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    axes.legend(lines, [literal(name) for name in chart.lines], fontsize=9)
    return figure
