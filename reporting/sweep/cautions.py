"""A sweep's warnings: each kind once, the weightiest first, with the designs that it concerns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import groupby

from ...inputs.notices import Code, Level, Notice, weightiest_first
from . import analysis
from .search import answer, only_best
from .table import SweepTable
from .text import named

FAILED = Code(
    "failed-cases",
    Level.SERIOUS,
    "{count} of {total} cases failed ({cases}), and a design with a failed case is not ranked",
)
FEW_SAMPLES = Code(
    "few-samples",
    Level.CAUTION,
    "{count} samples are too few for a 5th or a 95th percentile, which needs {needed}. Those shown are little more "
    "than the extreme samples, and understate the scatter. Raise sampling.count",
)
_ENOUGH_SAMPLES = 20
"""With fewer, not even one sample is expected below the true 5th percentile."""
_MOST_NAMED = 4
_MOST_RUNS = 8


@dataclass(frozen=True)
class _Spread:
    """A number that differs between cases. In a sentence it reads as its range, in the number's own format."""

    low: float
    high: float

    def __format__(self, spec: str) -> str:
        low, high = format(self.low, spec), format(self.high, spec)
        return low if low == high else f"between {low} and {high}"


def cautions(table: SweepTable, column: str = "warnings") -> list[Notice]:
    """The warnings in a column, with those of the whole study. Within a level the commonest comes first.

    Of a search's cases only the answer counts, since the others merely led to it.
    """
    found = _of_cases(table, column)
    if column != "warnings":
        return weightiest_first(found)
    every = set(range(len(table.rows)))
    of_study = list(map(Notice.of, table.warnings))
    if failed := {row for row in every if table.rows[row]["status"] != "ok"}:
        of_study.append(FAILED(count=len(failed), total=len(every), cases=_which(table, failed, every)))
    if analysis.sampled(table) and (samples := len(analysis.designs(table)[0].rows)) < _ENOUGH_SAMPLES:
        of_study.append(FEW_SAMPLES(count=samples, needed=_ENOUGH_SAMPLES))
    return weightiest_first([*of_study, *found])


def _of_cases(table: SweepTable, column: str) -> list[Notice]:
    if (best := only_best(table)) is not table:
        which = "the answer" if answer(table) else "the nearest design"
        return [x.reworded(f"{x} ({which})") for x in best.notices_in(column)[0]]
    groups: dict[Hashable, list[tuple[int, Notice]]] = {}
    for row, notices in enumerate(table.notices_in(column)):
        for notice in notices:
            groups.setdefault(notice.kind, []).append((row, notice))
    solved = {row for row, cells in enumerate(table.rows) if cells["status"] == "ok"}
    return [
        _concerning(_merged([notice for _, notice in group]), table, {row for row, _ in group}, solved)
        for group in sorted(groups.values(), key=lambda group: -len(group))
    ]


def _merged(notices: Sequence[Notice]) -> Notice:
    """One warning for several that differ only in their numbers."""
    first = notices[0]
    if len(set(notices)) == 1:
        return first
    values = dict(first.values)
    for name in values:
        if len(numbers := {notice.values[name] for notice in notices}) > 1:
            values[name] = _Spread(min(numbers), max(numbers))
    merged = Notice(first.code.words.format(**values), first.code, first.values)
    return merged.about(first.subject) if first.subject else merged


def _concerning(notice: Notice, table: SweepTable, rows: set[int], solved: set[int]) -> Notice:
    where = (
        "every case"
        if len(rows) == len(table.rows)
        else f"{len(rows)} of {len(table.rows)} cases: {_which(table, rows, solved)}"
    )
    return notice.reworded(f"{notice} ({where})")


def _which(table: SweepTable, rows: set[int], among: set[int]) -> str:
    """Those rows in the fewest words: by the values that set them apart, by their designs, or by their numbers."""
    if rows >= among:
        return "all that have a result" if len(among) < len(table.rows) else "all"
    rules, matching = [], among
    for variable in analysis.chosen(table):
        own = {variable.labels[row] for row in rows}
        values = [level for level in analysis.levels(variable) if level in own]
        kept = {row for row in matching if variable.labels[row] in own}
        if kept != matching and len(values) <= _MOST_NAMED:
            rules.append(variable.set_to(" or ".join(values)))
            matching = kept
    if matching == rows:
        return ", with ".join(rules)
    designs = [design for design in analysis.designs(table) if rows.intersection(design.rows)]
    if len(designs) <= _MOST_NAMED and among.intersection(row for design in designs for row in design.rows) == rows:
        return "; ".join(named(table, design) for design in designs)
    runs = [[row + 1 for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return f"in summary.csv, cases {', '.join(spans[:_MOST_RUNS])}{' and more' * (len(spans) > _MOST_RUNS)}"
