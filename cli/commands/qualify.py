"""`solderlife qualify`: the chamber test that would show a mission's solder goal."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...inputs import InputError, look_up, units
from ..mission_output import MOST_WARNINGS, print_cycles
from ..output import Folder, Force, Json, Settings, print_json, print_paragraph, print_table, read_quantity, warn
from ..solving import CACHE, Cache, Workers, show_progress

if TYPE_CHECKING:
    from ...reporting.records.mission import QualificationSummary
    from ...studies.mission import Chamber, Mission


def _option(help: str) -> Any:
    return typer.Option(metavar="X", help=help)


def command(
    file: Annotated[
        Path, typer.Argument(metavar="MISSION", help="A mission file. `solderlife new` copies an example.")
    ],
    condition: Annotated[str | None, _option("The chamber's range, as a letter of JESD22-A104 such as G.")] = None,
    low: Annotated[str | None, _option("Or its cold end.")] = None,
    high: Annotated[str | None, _option("And its hot end.")] = None,
    ramp: Annotated[str | None, _option('Its ramp, such as "15 K/min".')] = None,
    dwell: Annotated[str | None, _option('Its time at each end, such as "10 min".')] = None,
    confidence: Annotated[str | None, _option("If not the goal's, which is 90 % by default.")] = None,
    parts: Annotated[list[int] | None, _option("A number of parts to plan for. Give it once for each.")] = None,
    failures: Annotated[int, _option("The most failures to plan for.")] = 2,
    cycles: Annotated[str | None, _option("A length of test, for which the parts are found.")] = None,
    shape: Annotated[str | None, _option("The Weibull shape, if not that of the mission's test.")] = None,
    output: Folder = None,
    settings: Settings = None,
    cache: Cache = CACHE,
    workers: Workers = 1,
    force: Force = False,
    json: Json = False,
) -> None:
    """The chamber test that would show a mission's solder goal.

    Gives the chamber cycles that equal the mission's solder damage, and the parts and cycles that would show its goal
    with no failure or a few. The chamber is that of the mission's own test unless you describe another, whose ramp and
    dwell are then 15 K/min and 10 min by default. Writes summary.json, report.html and plan.png.
    """
    from ...inputs.schema import parse_settings
    from ...studies.mission import load_mission, run_qualification
    from ...studies.mission.qualification import USUAL_PARTS

    typed = {
        "low": (low, units.TEMPERATURE, -100, 200),
        "high": (high, units.TEMPERATURE, -100, 200),
        "ramp": (ramp, units.RAMP, 1e-4, 100),
        "dwell": (dwell, units.TIME, 1, 30 * 86400),
        "confidence": (confidence, units.FRACTION, 0.5, 0.995),
        "shape": (shape, units.NUMBER, 0.1, 50),
        "cycles": (cycles, units.NUMBER, 1, 1e9),
    }
    given = {
        name: read_quantity(f"--{name}", text, kind, *limits)
        for name, (text, kind, *limits) in typed.items()
        if text is not None
    }
    overrides = parse_settings(settings or [])
    if "confidence" in given:
        overrides["goal.confidence"] = given["confidence"]
    mission = load_mission(file, overrides)
    qualification, folder = run_qualification(
        mission,
        _chamber(mission, condition, given),
        output,
        force=force,
        parts=parts or USUAL_PARTS,
        failures=failures,
        cycles=given.get("cycles"),
        shape=given.get("shape"),
        cache=cache,
        workers=workers,
        progress=show_progress,
    )
    warn(qualification.warnings, MOST_WARNINGS)
    if json:
        print_json(qualification.summary())
    else:
        _print(qualification.overview)
        print(f"Plot and assumptions: {folder / 'report.html'}")


def _chamber(mission: "Mission", condition: str | None, given: Mapping[str, float]) -> "Chamber | None":
    from ...studies.mission.chamber import USUAL_DWELL, USUAL_RAMP
    from ...studies.mission.qualification import tested_chamber

    keys = {name: given[name] for name in ("low", "high", "ramp", "dwell") if name in given}
    if condition:
        from ...studies.loads.chamber import CONDITIONS

        if keys.keys() & {"low", "high"}:
            raise InputError("--condition sets --low and --high: give one or the other")
        keys["low"], keys["high"] = look_up(condition, CONDITIONS, "condition of JESD22-A104")
    return replace(tested_chamber(mission), **{"ramp": USUAL_RAMP, "dwell": USUAL_DWELL} | keys) if keys else None


def _print(summary: "QualificationSummary") -> None:
    from ...reporting.mission import text

    print(summary.name)
    print(text.equivalence(summary))
    print(f"\n{text.plan_heading(summary)}:")
    print_table(*text.plan_table(summary))
    if chances := text.chance_table(summary):
        print(f"\n{text.chance_heading(summary)}:")
        print_table(*chances)
    if summary.fixed_length:
        print()
        print_table(*text.fixed_length_table(summary))
    print()
    print_table(*text.phase_table(summary))
    print_cycles(summary)
    print()
    for line in text.logs_read(summary, summary):
        print(line)
    for note in text.law_notes(summary):
        print_paragraph(note)
