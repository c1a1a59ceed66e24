"""report.html of a sweep."""

from itertools import combinations, islice
from pathlib import Path
from typing import Any

import numpy as np

from ..html.page import embedded, render
from ..plots.resins import resin_figure
from ..records.files import write_text
from . import analysis, search, text
from . import figures as draw
from .analysis import LIFE
from .cautions import cautions
from .resins import resin_section
from .table import SweepTable, Variable, limited_size
from .wording import in_words

# The most that the page shows of each. summary.csv has the rest.
_BEST = 25
_FAILURES = 50
_VARIABLES = 12
_MAPS = 6
_LINES = 25

_SECTIONS = ("search", "ratios", "trade", "each", "maps", "scatter", "closed")
_Figures = dict[str, list[tuple[str, Any]]]
"""For each section, its figures with what each shows."""


def write_sweep_report(table: SweepTable, path: Path) -> None:
    """One page that needs no other file."""
    table = in_words(table)
    # A search's cases crowd around its answer. They are no basis for sensitivities, maps or a ranking.
    effects, explained = ([], 0.0) if table.search else analysis.effects(table)
    resins = resin_section(search.only_best(table))
    drawn = _search_figures(table) if table.search else _figures(table, [effect.variable for effect in effects])
    page = render(
        "sweep.html",
        table=table,
        headline=text.headline(table),
        cautions=cautions(table),
        computed_by=table.solderlife,
        comparison=text.comparison(table),
        search=search,
        varied=search.range_table(table) if table.search else text.varied_table(table, _LINES),
        designs=len(analysis.ranked(table)),
        has_life=analysis.response(table) == LIFE,
        more_is_better=analysis.response(table) in analysis.GAINS,
        best=([], []) if table.search else text.best_table(table, _BEST),
        effects=text.effect_table(table, effects),
        explained=explained,
        scatter=text.scatter_table(table, _BEST),
        closed_forms=text.closed_form_table(table),
        closed_form_cautions=cautions(table, "closed_form_warnings"),
        failures=text.failure_table(table, _FAILURES),
        pictures={key: [(words, embedded(figure)) for words, figure in drawn.get(key, ())] for key in _SECTIONS},
        resins=resins,
        resin_figure=embedded(resin_figure(resins.resins)) if resins else None,
        most=_LINES,
    )
    write_text(path, page)


def _search_figures(table: SweepTable) -> _Figures:
    assert table.search
    if table.search.best is None:
        return {}
    drawn = [(f"life against {x.key}", draw.search_trials(table, x.numbers or [], x.heading)) for x in table.variables]
    for name, limit in table.search.limits.items():
        sizes = [limited_size(name, value) for value in table.column(name)]
        drawn.append(
            (f"life against {text.heading(name)}", draw.search_trials(table, sizes, text.heading(name), limit))
        )
    return {"search": drawn}


def _figures(table: SweepTable, by_effect: list[Variable]) -> _Figures:
    sections: _Figures = {}
    if (name := analysis.response(table)) is None:
        return sections
    what, ranked = text.heading(name), analysis.ranked(table)
    variables = by_effect + [x for x in analysis.chosen(table) + analysis.sampled(table) if x not in by_effect]
    chosen, sampled = ([x for x in variables if (x.role == "sampled") == wanted] for wanted in (False, True))
    sections["each"] = [(f"{what} against {x.key}", draw.against(table, x, name)) for x in variables[:_VARIABLES]]
    measure = (
        table.measure if name == LIFE and table.measure and np.isfinite(table.column(table.measure)).any() else None
    )
    maps = [(*pair, name) for pair in islice(combinations(chosen, 2), _MAPS)]
    maps += [(*maps[0][:2], measure)] if maps and measure else []
    sections["maps"] = [
        (f"{text.heading(column)} over {a.key} and {b.key}", draw.pair_map(table, a, b, column))
        for a, b, column in maps
    ]
    if len(sampled) > 1 and not chosen:
        a, b = sampled[:2]
        sections["maps"] = [(f"{what} over {a.key} and {b.key}", draw.sample_map(table, a, b, name))]
    if measure and len(ranked) > 1:
        sections["trade"] = [(f"{what} against {text.heading(measure)}", draw.trade_off(table, measure, _BEST))]
    if table.reference and len(ranked) > 1:
        sections["ratios"] = [(f"life over that of the {table.reference} design", draw.against_reference(table, _BEST))]
    if sampled and ranked:
        sections["scatter"] = [(f"the distribution of {what}", draw.scatter(table, name))]
    if name == LIFE and table.closed_forms:
        sections["closed"] = [("closed-form against simulated life", draw.beside_closed_forms(table))]
    return sections
