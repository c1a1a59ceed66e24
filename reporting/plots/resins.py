"""Resins' stiffness and expansion across a load."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ..html.page import line_style, literal
from ..records.resins import ResinProfile


def resin_figure(resins: Mapping[str, ResinProfile]) -> Figure:
    """Side by side, with one line for each resin."""
    figure = Figure(figsize=(8, 3.1 + 0.2 * ((len(resins) + 1) // 2)), layout="constrained")
    stiffness, expansion = figure.subplots(1, 2)
    lines = []
    for number, resin in enumerate(resins.values()):
        stiffness.semilogy(resin.temperatures, resin.stiffness, **line_style(number))
        lines += expansion.plot(resin.temperatures, resin.expansion, **line_style(number))
    moduli = [modulus for resin in resins.values() for modulus in resin.stiffness]
    stiffness.set(ylabel="Young's modulus, MPa", ylim=(min(min(moduli) / 1.5, max(moduli) / 12), 1.5 * max(moduli)))
    stiffness.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    stiffness.yaxis.set_minor_formatter("")
    expansion.set(ylabel="Expansion, ppm/K")
    expansion.set_ylim(min(0, expansion.get_ylim()[0]), 1.1 * expansion.get_ylim()[1])
    for axes in (stiffness, expansion):
        axes.set_xlabel("Temperature, °C")
        axes.grid(color="0.9")
    figure.legend(lines, [literal(name[:60]) for name in resins], loc="outside lower center", ncols=2, frameon=False)
    return figure
