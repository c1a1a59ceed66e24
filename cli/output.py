"""Options and printing that the commands share."""

import json
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ..inputs import parse_quantity, units
from ..inputs.errors import blamed_on
from ..inputs.notices import Notice, SolderlifeWarning, weightiest_first

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in load.high=105.")
]
Folder = Annotated[Path | None, typer.Option("-o", "--output", metavar="DIR", help="Where to write the results.")]
Force = Annotated[bool, typer.Option("--force", help="Replace earlier results in the folder.")]
CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file. `solderlife new` makes one.")]


def read_quantity(flag: str, text: str, dimension: units.Dimension, *limits: float) -> float:
    """An option's value, in the dimension's own unit."""
    with blamed_on(flag):
        return parse_quantity(text, dimension, *limits)


def print_json(document: object) -> None:
    """Strict JSON on standard output: an infinite or undefined number must be given as None."""
    print(json.dumps(document, indent=2, allow_nan=False))


_printed: set[str] = set()


def warn(given: Iterable[str], most: int | None = None) -> None:
    """Warnings on standard error, the weightiest first, and each once in a command. Past `most` they are counted."""
    new = [notice for notice in weightiest_first(map(Notice.of, given)) if notice not in _printed]
    _printed.update(new)
    for notice in new[:most]:
        print(f"warning: {notice}", file=sys.stderr)
    if lesser := len(new) - len(new[:most]):
        print(f"warning: {lesser} lesser warnings are in the report", file=sys.stderr)


@contextmanager
def printing_warnings() -> Iterator[None]:
    """For the length of a command, prints the warnings that no report collects as soon as they come."""
    _printed.clear()
    with warnings.catch_warnings():
        warnings.simplefilter("always", SolderlifeWarning)
        warnings.showwarning = lambda message, *_, **__: warn([str(message)])
        yield


def print_paragraph(text: str) -> None:
    """Sentences, wrapped."""
    print(textwrap.fill(text, 120, subsequent_indent="  ", break_on_hyphens=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns of plain text."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
