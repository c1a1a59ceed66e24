"""The report of a mission or of its qualification plan: one HTML page that needs no network."""

from collections.abc import Mapping
from typing import Any

from ..html.page import embedded, render
from ..records.mission import MissionSummary, QualificationSummary, summary_of
from . import cycles, text
from .figures import failure_figure, log_figure, plan_figure
from .inputs import mission_inputs

_MAX_LOGS = 12


def mission_page(summary: MissionSummary | QualificationSummary | Mapping[str, Any]) -> str:
    """The page of a summary, which may be as `solderlife mission --json` or `solderlife qualify --json` prints it."""
    found = summary_of(summary) if isinstance(summary, Mapping) else summary
    logged = [(phase.name, phase.log) for phase in found.phases if phase.log][:_MAX_LOGS]
    return render(
        f"{found.kind}.html",
        summary=found,
        computed_by=found.solderlife,
        text=text,
        cycles=cycles,
        curves=embedded(failure_figure(found) if isinstance(found, MissionSummary) else plan_figure(found)),
        logs=[(name, log, embedded(log_figure(log))) for name, log in logged],
        groups=mission_inputs(found, with_electrical=isinstance(found, MissionSummary)),
    )
