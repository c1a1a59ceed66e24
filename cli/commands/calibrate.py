"""`solderlife calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import Folder, Force, Json, Settings, print_json, print_table, warn
from ..solving import CACHE, Cache, Workers, show_progress


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A calibration. `solderlife new calibration` makes one.")
    ],
    output: Folder = None,
    settings: Settings = None,
    cache: Cache = CACHE,
    workers: Workers = 1,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fit Darveaux's constants to tests or closed forms, and closed forms to simulations."""
    from ...inputs.schema import parse_settings
    from ...reporting.calibration.tables import inferred_table, lives_table
    from ...reporting.records.calibration import CalibrationSummary
    from ...studies.calibration import calibrate

    overrides = parse_settings(settings or [])
    done = calibrate(
        file, output, overrides=overrides, cache=cache, workers=workers, force=force, progress=show_progress
    )
    warn(done.summary["warnings"])
    if as_json:
        print_json(done.summary)
        return
    summary = CalibrationSummary.of(done.summary)
    for line in summary.read:
        print(line)
    print_table(*lives_table(summary.cases))
    if summary.inferred:
        print()
        print_table(*inferred_table(summary.inferred))
    found = done.constants
    print(f"\nk1 = {found.k1:.4g}, k2 = {found.k2:.3g}, k3 = {found.k3:.4g}, k4 = {found.k4:.3g}. {found.origin}")
    if summary.read:
        print(f"The Weibull shape is {found.weibull_shape:.3g}.")
    print(f"The constants and the report are in {done.folder}")
