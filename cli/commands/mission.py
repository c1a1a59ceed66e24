"""`solderlife mission`: field life under a mission profile."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..mission_output import MOST_WARNINGS, print_cycles
from ..output import Folder, Force, Json, Settings, print_json, print_paragraph, print_table, warn
from ..solving import CACHE, Cache, Workers, show_progress


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A mission file. `solderlife new` copies an example.")],
    output: Folder = None,
    settings: Settings = None,
    cache: Cache = CACHE,
    workers: Workers = 1,
    force: Force = False,
    json: Json = False,
) -> None:
    """Field life under a mission profile.

    Gives the fraction failed against years for each mechanism, with confidence bounds, and a verdict on the goal: pass
    or fail, or shown or not shown where it rests on a test without failures. Each is exit 0. Writes summary.json and
    report.html, by default to runs/ under the file's name.
    """
    from ...inputs.schema import parse_settings
    from ...reporting.mission import text
    from ...studies.mission import load_mission, run_mission

    mission = load_mission(file, parse_settings(settings or []))
    assessment, folder = run_mission(mission, output, force=force, cache=cache, workers=workers, progress=show_progress)
    summary = assessment.overview
    warn(summary.warnings, MOST_WARNINGS)
    if json:
        print_json(assessment.summary())
        return
    print(summary.name)
    print(f"{text.headline(summary)}: {text.verdict(summary)}")
    for table in (text.result_table(summary), text.phase_table(summary, summary.mechanisms)):
        print()
        print_table(*table)
    for mechanism in summary.mechanisms:
        if mechanism.cycles:
            print_cycles(mechanism)
    print()
    if note := text.bound_note(summary):
        print_paragraph(note)
    for line in text.logs_read(summary, summary.mechanisms[0]):
        print(line)
    for mechanism in summary.mechanisms:
        print_paragraph(f"{mechanism.name}: {text.model_text(mechanism)}")
    if summary.not_assessed:
        print(f"Not assessed: {', '.join(summary.not_assessed)}")
    if not summary.confident and summary.limiting_mechanism == "solder" and summary.verdict != "fail":
        words = [str(file), *(word for setting in settings or () for word in ("--set", setting))]
        print(f"To plan a test that could show the goal: solderlife qualify {shlex.join(words)}")
    print(f"Curves and assumptions: {folder / 'report.html'}")
