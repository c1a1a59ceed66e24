"""What a search found, in sentences and a table, for its report and for the terminal."""

import shlex
from dataclasses import dataclass, replace
from typing import Any

from ...inputs.figures import figures
from ..cells import Cells
from .analysis import LIFE
from .table import MEETS_GOAL, SearchRecord, SweepTable, Variable
from .text import heading, quantity


@dataclass(frozen=True)
class Found:
    """A design that a search has solved."""

    values: dict[str, Any]
    """By key, as `Case.with_values` and `--set` take them."""
    mttf_cycles: float
    low_cycles: float | None
    """With `high_cycles` the prediction interval, if the constants have one."""
    high_cycles: float | None
    measures: dict[str, float]
    """Those that have a limit."""
    case: int
    """Its row of the table, counted from 1."""


def answer(table: SweepTable) -> Found | None:
    """The design that meets the goal. None if none does, or the study is no search."""
    return _best(table, "yes")


def nearest(table: SweepTable) -> Found | None:
    """If no design meets the goal, the one that comes nearest."""
    return _best(table, "no")


def _best(table: SweepTable, meets: str) -> Found | None:
    if not (search := table.search) or search.best is None or (row := table.rows[search.best])[MEETS_GOAL] != meets:
        return None
    measures = {name: row[name] for name in search.limits}
    return Found(dict(search.values), row[LIFE], row["low_cycles"], row["high_cycles"], measures, search.best + 1)


def goal_text(search: SearchRecord) -> str:
    """The question."""
    life = f"a mean life of {figures(search.goal, whole=True)} cycles" if search.goal else "the longest mean life"
    limits = [_measure(name, f"at most {limit:g}") for name, limit in search.limits.items()]
    return f"The goal is {life}{', with ' * bool(limits)}{' and '.join(limits)}."


def _measure(name: str, amount: str) -> str:
    what, unit = quantity(name)
    return f"a {what} of {amount} {unit}".strip()


def answer_text(table: SweepTable) -> str:
    """The answer or the nearest design, with its figures."""
    found = answer(table) or nearest(table)
    if found is None:
        return "No design has a life, so there is no answer."
    place = found.case - 1
    design = ", ".join(f"{variable.key} = {variable.labels[place]}" for variable in table.variables)
    life = f"a mean life of {figures(found.mttf_cycles, whole=True)} cycles"
    if level := table.rows[place]["interval_level"]:
        life += f" ({level:.0%} prediction: {figures(found.low_cycles)} to {figures(found.high_cycles)})"
    measures = "".join(f" and {_measure(name, figures(value, 4))}" for name, value in found.measures.items())
    opening = "The answer is" if answer(table) else "No solved design meets it. The nearest is"
    return f"{opening} case {found.case}: {design}. It has {life}{measures}.{_at_ends(table, place)}"


def _at_ends(table: SweepTable, place: int) -> str:
    """Where the ranges, and not the physics, may have stopped the search."""
    ends = [variable.key for variable in table.variables if variable.labels[place] in _ends(variable)]
    return f" It lies at an end of the range of {' and of '.join(ends)}." if ends else ""


def _ends(variable: Variable) -> tuple[str, str]:
    ordered = sorted(zip(variable.numbers or (), variable.labels, strict=True))
    return ordered[0][1], ordered[-1][1]


def settings(search: SearchRecord) -> str:
    """The options of a command line that make the base case that design."""
    return " ".join(f"--set {shlex.quote(f'{key}={value}')}" for key, value in search.values.items())


def range_table(table: SweepTable) -> Cells:
    """The searched keys."""
    return ["input", "range"], [[x.label_heading, " to ".join(_ends(x))] for x in table.variables]


def trial_table(table: SweepTable) -> Cells:
    """Every case, in the order in which the search asked for them."""
    search = table.search
    assert search
    measures = list(dict.fromkeys([*search.limits, *filter(None, [table.measure])]))

    def outcome(place: int) -> str:
        if table.rows[place][MEETS_GOAL] == "yes":
            return "the answer" if place == search.best else "meets the goal" if search.goal else "has less life"
        if table.rows[place][LIFE] is None:
            return "no life" if table.rows[place]["status"] == "ok" else "failed"
        why = "falls short" if search.within_limits[place] else "past a limit"
        return why + ", the nearest" * (place == search.best)

    header = ["case", *(x.label_heading for x in table.variables), *map(heading, [LIFE, *measures]), "outcome"]
    return header, [
        [
            str(place + 1),
            *(variable.labels[place] for variable in table.variables),
            figures(row[LIFE], whole=True),
            *(figures(row.get(name), 4) for name in measures),
            outcome(place),
        ]
        for place, row in enumerate(table.rows)
    ]


def only_best(table: SweepTable) -> SweepTable:
    """A search's table with the row of its answer or its nearest design alone. Any other table stays as it is."""
    if not table.search or (best := table.search.best) is None:
        return table
    name = Variable("name", "name", [f"case {best + 1}"])
    notices = {column: [table.notices_in(column)[best]] for column in table.notices}
    return replace(table, variables=[name], rows=[table.rows[best]], notices=notices, resins=table.resins[best:][:1])
