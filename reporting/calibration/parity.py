"""The plot of simulated against measured lives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..html.page import literal
from ..records.calibration import Compared

_PANELS = {
    "with_inferred": "Fitted, with each series' inferred inputs",
    "series_left_out": "Predicted, with its whole series left out",
}
_KINDS = {"fitted": "o", "never fitted": "s", "no failure: a lower bound": ">"}


def parity_figure(cases: Sequence[Compared | Mapping[str, Any]]) -> Figure:
    """Each absolute life against its measurement, coloured by series. A fit over several series gets two panels."""
    rows = [row for row in map(Compared.of, cases) if not row.ratio]
    panels = {key: title for key, title in _PANELS.items() if any(getattr(row, key) for row in rows)}
    panels = panels or {"simulated": ""}
    values = [getattr(row, key) or row.simulated for row in rows for key in ("measured", *panels)] or [1.0]
    ends = np.array([min(values) / 1.6, max(values) * 1.6])
    names = dict.fromkeys(row.series for row in rows)
    colours = {name: colormaps["tab10"](number % 10) for number, name in enumerate(names)}
    figure = Figure(figsize=(2.6 + 4.2 * len(panels), 4.7), layout="constrained")
    for number, (key, title) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), number)
        axes.set_title(title, fontsize=11)
        _draw_bands(axes, ends)
        for row in rows:
            colour = colours[row.series]
            axes.plot(row.measured, getattr(row, key) or row.simulated, _KINDS[_kind(row)], color=colour, markersize=5)
    kinds = dict.fromkeys(map(_kind, rows))
    key_marks = [Line2D([], [], color=colour, linewidth=6, label=literal(x)[:30]) for x, colour in colours.items()]
    key_marks += [Line2D([], [], color="0.3", marker=_KINDS[kind], linestyle="", label=kind) for kind in kinds]
    figure.legend(handles=[*key_marks, *axes.collections], loc="outside right center", fontsize=9, frameon=False)
    return figure


def _draw_bands(axes: Axes, ends: np.ndarray) -> None:
    axes.fill_between(ends, ends / 2, ends * 2, color="0.94", label="within a factor of 2")
    axes.fill_between(ends, ends * 0.8, ends * 1.2, color="0.84", label="within 20%")
    axes.plot(ends, ends, color="0.3", linewidth=0.8)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    axes.set(xlabel="Measured mean life, cycles", ylabel="Simulated mean life, cycles")


def _kind(row: Compared) -> str:
    return "no failure: a lower bound" if row.at_least else "fitted" if row.fitted else "never fitted"
