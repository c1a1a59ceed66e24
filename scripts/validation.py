"""Fills the marked blocks of docs/validation.md from results/. With an argument, writes the page there instead."""

import json
import math
import re
import statistics
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from solderlife.fatigue.holdout import rms
from solderlife.reporting.calibration.tables import daily_table, markdown
from solderlife.reporting.records.calibration import Compared

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "validation.md"
Found = dict[str, Any]
_SERIES = {
    "EPC chip-scale": "Bare dies (EPC)",
    "EPC PQFN": "PQFN (EPC)",
    "Syed": "On a substrate (Syed)",
    "AMD": "On a substrate (AMD)",
}


def fitted_lives(found: Found) -> list[Compared]:
    """The chamber lives of SAC in the fit."""
    return [row for row in map(Compared.of, found["cases"]) if row.fitted and not row.ratio]


def errors(found: Found) -> str:
    """For each series, the lowest and the highest of predicted over measured life."""

    def span(misses: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{math.exp(end):.2f}" for end in (min(misses), max(misses))))

    columns = {
        "simulated": "As a run gives them",
        "with_inferred": "With the inferred inputs",
        "leave_one_out": "Package left out",
        "series_left_out": "Series left out",
    }
    rows = []
    for series, label in _SERIES.items():
        own = [row for row in fitted_lives(found) if row.series == series]
        spans = [span([row.miss(key) for row in own]) for key in columns]
        rows.append([label, str(len(own)), *spans, f"{statistics.median(row.spread for row in own):.1f}"])
    return markdown(["Parts", "Lives", *columns.values(), "A run's interval, either way"], rows)


def intervals(found: Found) -> str:
    """How many measured lives the intervals hold."""
    lives = fitted_lives(found)
    package, series = (
        sum(abs(row.miss(key)) <= math.log(row.spread) for row in lives) for key in ("leave_one_out", "series_left_out")
    )
    return (
        f"With its package left out, the 90% interval holds {package} of these {len(lives)} lives. With its series "
        f"left out it holds {series}."
    )


def ratios(found: Found) -> str:
    """Every ratio of two lives, and the rms error of those between two cycles."""
    given = [replace(row, cycle=row.fitted) for row in map(Compared.of, found["cases"]) if row.ratio]
    every = sorted([*map(Compared.of, found["ratios"]), *given], key=lambda row: not row.cycle)
    rows = [
        [row.name, f"{'over ' if row.at_least else ''}{row.measured:.2f}"]
        + [f"{value:.2f}" if value else "not fitted" for value in (row.simulated, row.series_left_out)]
        for row in every
    ]
    of_cycles = [row for row in every if row.cycle]
    fitted, left_out = (rms(row.miss(key) for row in of_cycles) for key in ("simulated", "series_left_out"))
    return (
        markdown(["Ratio of two lives", "Measured", "As runs give it", "Series left out"], rows)
        + f"\n\nThe first {len(of_cycles)} rows compare two cycles. Their rms error in ln(ratio) is {fitted:.2f} as "
        f"fitted, and {left_out:.2f} with the series left out."
    )


BLOCKS = {
    "errors": errors,
    "intervals": intervals,
    "ratios": ratios,
    "daily": lambda found: markdown(*daily_table(found["daily"])),
}

if __name__ == "__main__":
    document = json.loads((ROOT / "results" / "validation.json").read_text())
    page = re.sub(
        r"<!-- (\w+) -->\n.*?<!-- end -->",
        lambda mark: f"<!-- {mark[1]} -->\n{BLOCKS[mark[1]](document)}\n<!-- end -->",
        PAGE.read_text(),
        flags=re.S,
    )
    Path(sys.argv[1] if sys.argv[1:] else PAGE).write_text(page)
