"""A calculator's answer as a curve against one of its inputs."""

import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..html.page import literal
from .saving import save_figure


@dataclass(frozen=True)
class Curves:
    """Lines over one axis. A NaN or an infinity leaves a gap."""

    title: str
    x_label: str
    y_label: str
    x: ArrayLike
    lines: dict[str, ArrayLike]
    log_x: bool = False
    log_y: bool = True
    point: tuple[float, float] | None = None
    """The case that was asked."""
    tested: tuple[float, float] | None = None
    """The range of x that the model rests on."""
    target: float | None = None
    note: str = ""


def plot_curves(curves: Curves, path: str | Path) -> Path:
    """Writes the picture as PNG, SVG or PDF, by the path's suffix."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 5), layout="constrained")
    axes = figure.subplots()
    axes.set(xscale="log" if curves.log_x else "linear", yscale="log" if curves.log_y else "linear")
    for name, values in curves.lines.items():
        y = np.asarray(values, dtype=float)
        axes.plot(curves.x, np.where(np.isfinite(y) & ((y > 0) | (not curves.log_y)), y, np.nan), label=literal(name))
    if curves.tested:
        limits = axes.get_xlim()
        if curves.tested[0] == curves.tested[1]:
            axes.axvline(curves.tested[0], color="0.8", linewidth=4, zorder=0, label="tested value of this input")
        else:
            style: dict[str, Any] = {"facecolor": "0.92", "edgecolor": "0.7", "zorder": 0}
            axes.axvspan(*curves.tested, label="tested range of this input", **style)
        axes.set_xlim(limits)
    if curves.target:
        axes.axhline(curves.target, color="0.3", linestyle=":", label="target")
    if curves.point:
        axes.plot(*curves.point, "ko", label="this case")
    axes.set(title=literal(curves.title), xlabel=literal(curves.x_label), ylabel=literal(curves.y_label))
    axes.grid(alpha=0.3)
    axes.legend()
    if curves.note:
        figure.supxlabel(literal(textwrap.fill(curves.note, 125)), fontsize=8, x=0.01, ha="left")
    save_figure(figure, path, 130)
    return Path(path)
