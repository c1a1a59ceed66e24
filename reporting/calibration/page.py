"""report.html of a calibration."""

from collections.abc import Mapping
from typing import Any

from ...fatigue.criterion import IN_WORDS
from ..html.page import embedded, render
from ..records.calibration import CalibrationSummary
from .parity import parity_figure
from .tables import inferred_table, laws_table, lives_table


def calibration_page(given: CalibrationSummary | Mapping[str, Any]) -> str:
    """The HTML report of a calibration's summary."""
    summary = CalibrationSummary.of(given)
    return render(
        "calibration.html",
        constants=summary.constants,
        criteria=IN_WORDS,
        computed_by=summary.solderlife,
        warnings=summary.warnings,
        read=summary.read,
        closed_forms=summary.closed_forms,
        lives=lives_table(summary.cases),
        laws=laws_table(summary.by_construction.values()),
        inferred=inferred_table(summary.inferred),
        parity=embedded(parity_figure(summary.cases)),
    )
