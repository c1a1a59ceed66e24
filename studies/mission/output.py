"""A mission or its qualification plan, with a folder of results."""

from pathlib import Path
from typing import Any

from ...reporting.records.files import write_json, write_text
from ..execution.folders import claimed
from .assessment import Assessment, assess_mission
from .chamber import Chamber
from .profile import Mission
from .qualification import Qualification, qualify_mission

FILES = ("summary.json", "report.html")
PLOT = "plan.png"


def run_mission(
    mission: Mission, folder: str | Path | None = None, *, force: bool = False, **options: Any
) -> tuple[Assessment, Path]:
    """Assesses a mission and writes its summary and report. Without `folder`, to the first free of runs/NAME, ...

    Earlier results are replaced only with `force`, and only once the new ones are whole. `options` go to
    `assess_mission`.
    """
    from ...reporting.mission.page import mission_page

    with claimed(folder, mission.source.stem, FILES, force) as claim:
        assessment = assess_mission(mission, **options)
        with claim.drafting() as draft:
            write_json(draft / FILES[0], assessment.summary())
            write_text(draft / FILES[1], mission_page(assessment.overview))
    return assessment, claim.folder


def run_qualification(
    mission: Mission,
    chamber: Chamber | None = None,
    folder: str | Path | None = None,
    *,
    force: bool = False,
    **options: Any,
) -> tuple[Qualification, Path]:
    """The same for `qualify_mission` and its `options`, with the plot too. By default to runs/NAME-qualification."""
    from ...reporting.html.page import png
    from ...reporting.mission.figures import plan_figure
    from ...reporting.mission.page import mission_page

    with claimed(folder, f"{mission.source.stem}-qualification", (*FILES, PLOT), force) as claim:
        qualification = qualify_mission(mission, chamber, **options)
        with claim.drafting() as draft:
            write_json(draft / FILES[0], qualification.summary())
            write_text(draft / FILES[1], mission_page(qualification.overview))
            (draft / PLOT).write_bytes(png(plan_figure(qualification.overview)))
    return qualification, claim.folder
