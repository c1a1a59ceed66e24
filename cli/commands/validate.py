"""`solderlife validate`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import Folder, Json, Settings, print_json, print_table, warn
from ..solving import CACHE, Cache, Workers, show_progress


def command(
    output: Folder = None,
    settings: Settings = None,
    chip_scale: Annotated[bool, typer.Option("--chip-scale", help="Only the seven chip-scale parts.")] = False,
    cache: Cache = CACHE,
    workers: Workers = 1,
    as_json: Json = False,
) -> None:
    """Simulate the published tests and compare. Writes validation.json, .md and .png in results/."""
    from ...inputs.schema import parse_settings
    from ...reporting.calibration.tables import lives_table
    from ...reporting.records.calibration import Compared
    from ...studies.calibration import validate

    folder, overrides = output or Path("results"), parse_settings(settings or [])
    document = validate(
        folder, overrides=overrides, chip_scale_only=chip_scale, cache=cache, workers=workers, progress=show_progress
    )
    warn(document["warnings"])
    if as_json:
        print_json(document)
        return
    print_table(*lives_table(list(map(Compared.of, document["cases"]))))
    print()
    targets = [(row["target"], row["result"], "met" if row["met"] else "MISSED") for row in document["targets"]]
    print_table(["target", "result", ""], targets)
    print(f"\nThe table and the plot are in {folder}")
