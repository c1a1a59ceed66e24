"""`solderlife sweep`."""

import signal
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..output import Folder, Json, Settings, print_json, print_table, warn
from ..progress import rough_time

if TYPE_CHECKING:
    from ...studies.sweep import Forecast, SweepRun

_SHOWN = 10
"""The most warnings."""
_DESIGNS = 25


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file. `solderlife new` makes one.")],
    output: Folder = None,
    workers: Annotated[int | None, typer.Option(min=1, max=1024, help="Solve this many cases at a time here.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Join this Dask scheduler.")] = None,
    settings: Settings = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check every case and forecast the cost.")] = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Solve the diverged cases again.")] = False,
    as_json: Json = False,
) -> None:
    """Solve the cases of a study that its folder still lacks, or search for its goal, and report them all."""
    from ...inputs.schema import parse_settings
    from ...studies import sweep

    plan = sweep.load_study(study, parse_settings(settings or []))
    options: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "retry_failed": retry_failed}
    if dry_run:
        _show_forecast(sweep.forecast_sweep(plan, output, **options), as_json)
        return
    warn(plan.warnings)
    # A batch system or a shutdown ends the driver with SIGTERM, after which its jobs should be cancelled too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        finished = sweep.run_sweep(plan, output, progress=_trials if plan.study.search else _progress(), **options)
    except KeyboardInterrupt:
        print("interrupted. Finished cases are kept: run the study again to go on", file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, before)
    _show_sweep(finished, as_json)
    raise typer.Exit(1 if finished.failed else 0)


def _trials(done: int, most: int, news: str | None) -> None:
    print(news, file=sys.stderr, flush=True)


def _progress() -> Callable[[int, int, str | None], None]:
    first, shown = None, -1

    def show(done: int, total: int, news: str | None) -> None:
        nonlocal first, shown
        if news:
            print(news, file=sys.stderr, flush=True)
        # The wait for workers says nothing of the pace, so that is taken from the first solve on.
        first = first or (time.monotonic() if done else None)
        if (percent := 100 * done // total) > shown:
            shown, pace = percent, ""
            if first and 3 < done < total:
                pace = f", about {rough_time((time.monotonic() - first) * (total - done) / (done - 1))} left"
            print(f"{done} of {total} solves{pace}", file=sys.stderr, flush=True)

    return show


def _show_forecast(forecast: "Forecast", as_json: bool) -> None:
    warn(forecast.warnings)
    if as_json:
        print_json({"format": 1} | asdict(forecast))
        return
    print(f"{forecast.cases:,} cases, all valid, need {forecast.solves:,} solves; {forecast.missing:,} are missing")
    if forecast.further:
        print(f"The search then adds up to {forecast.further:,} more, one at a time")
    if forecast.missing or forecast.further:
        wall = (
            f", or {rough_time(forecast.seconds)} with {forecast.workers} at a time"
            if forecast.workers and forecast.seconds
            else ""
        )
        print(f"Meshes  {forecast.meshes:,}")
        print(f"Time    about {rough_time(forecast.core_seconds)} on one core{wall}. Expect a factor of two")
        print(f"Memory  about {forecast.gigabytes:.1f} GB for the largest case")


def _show_sweep(finished: "SweepRun", as_json: bool) -> None:
    from ...reporting.sweep import search
    from ...reporting.sweep.cautions import cautions
    from ...reporting.sweep.text import best_table, comparison, headline

    table = finished.table
    warnings = cautions(table)
    warn(warnings, _SHOWN)
    if as_json:
        counts = {"cases": len(table.rows), "solved": finished.solved, "failed": finished.failed}
        ends = {"found": finished.found, "nearest": finished.nearest} if table.search else {}
        searched = {name: design and asdict(design) for name, design in ends.items()}
        about = {"format": 1, "folder": str(finished.folder), **counts, **searched}
        print_json(about | {"warnings": warnings, "rows": table.records()})
        return
    print(f"{table.title}\n{headline(table)}\n")
    header, rows = search.trial_table(table) if table.search else best_table(table, _DESIGNS)
    if rows:
        print_table(header, rows)
    if compared := comparison(table):
        print(f"\n{compared}")
    if table.search:
        print(f"\n{search.goal_text(table.search)}\n{search.answer_text(table)}")
        print("To run it, add this to the study's [set] and to any --set of your own:")
        print(search.settings(table.search))
    print(f"\nResults are in {finished.folder}")
