"""The part of a sweep's report that compares its underfills and coatings."""

from dataclasses import dataclass

import numpy as np

from ...inputs.figures import figures
from ..cells import Cells
from ..records.resins import ResinProfile
from ..run.resins import STRESSES, explanation, joint_strains, property_table
from . import analysis
from .table import Row, SweepTable
from .text import named

MOST = 6
"""Designs whose resins are shown."""


@dataclass(frozen=True)
class ResinSection:
    """Of a few designs, the best first."""

    resins: dict[str, ResinProfile]
    """By the name of a design, or of the material where that is enough."""
    verdicts: list[tuple[str, str]]
    """A design's name, and why its resin helps or harms."""
    stresses: Cells
    left_out: int
    """The designs with resins that are not shown."""

    @property
    def properties(self) -> Cells:
        return property_table(self.resins)


def resin_section(table: SweepTable) -> ResinSection | None:
    """None if no design has an underfill or a coating. A design with tolerances is shown by its median sample."""
    if not (any(table.resins) and (response := analysis.response(table))):
        return None
    values = table.column(response)
    rows = {named(table, x): x.rows[np.argsort(values[x.rows])[len(x.rows) // 2]] for x in analysis.ranked(table)}
    bare = [name for name, row in rows.items() if not table.resins[row]]
    names = [name for name in rows if name not in bare]
    if not names:
        return None
    shown = [names[place] for place in np.unique(np.linspace(0, len(names) - 1, MOST).round().astype(int))]
    verdicts = [(name, _verdict(table, rows[name])) for name in shown]
    stresses = _stress_table({name: table.rows[row] for name, row in rows.items() if name in shown + bare[:1]})
    resins = _labelled({name: table.resins[rows[name]] for name in shown})
    return ResinSection(resins, verdicts, stresses, len(names) - len(shown))


def _labelled(designs: dict[str, list[ResinProfile]]) -> dict[str, ResinProfile]:
    """Each different resin once."""
    first_used = {resin: name for name, resins in reversed(designs.items()) for resin in resins}
    distinct = list(dict.fromkeys(resin for resins in designs.values() for resin in resins))
    if len({resin.name for resin in distinct}) == len(distinct):
        return {resin.name: resin for resin in distinct}
    several = max(map(len, designs.values())) > 1
    return {first_used[resin] + f": {resin.role}" * several: resin for resin in distinct}


def _bare_twin(table: SweepTable, number: int) -> int | None:
    """The row that differs from that one only in having no resin."""
    own = ("underfill", "coating", *(f"materials.{x.name}".casefold() for resins in table.resins for x in resins))
    others = [x for x in table.variables if x.role != "name" and not x.key.casefold().startswith(own)]
    bare = (row for row, resins in enumerate(table.resins) if not resins)
    return next((row for row in bare if all(x.labels[row] == x.labels[number] for x in others)), None)


def _verdict(table: SweepTable, number: int) -> str:
    row, resins, twin = table.rows[number], table.resins[number], _bare_twin(table, number)
    bare = None if twin is None else table.rows[twin]
    sentences = [f"The {resin.role}: " * (len(resins) > 1) + explanation(resin) for resin in resins]
    if twin is not None and bare and row.get(analysis.LIFE) and bare.get(analysis.LIFE):
        ratio = row[analysis.LIFE] / bare[analysis.LIFE]
        gain = f"In the model it {'helps' if ratio > 1 else 'harms'}, with {figures(ratio)} times the bare life"
        if row.get("compared_with") != twin + 1:
            gain += ", a ratio that has no interval here"
        elif row["life_ratio_low"] < 1 < row["life_ratio_high"]:
            gain += ", but that is within the model's error"
        sentences.insert(0, f"{gain}.")
    return " ".join([*sentences, joint_strains(row, bare)]).strip()


def _stress_table(rows: dict[str, Row]) -> Cells:
    columns = [column for column in STRESSES if any(row.get(column) is not None for row in rows.values())]
    cells = [[name, *(figures(row.get(column)) for column in columns)] for name, row in rows.items()]
    return ["stress, MPa", *(STRESSES[column] for column in columns)], cells
