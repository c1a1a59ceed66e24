"""`solderlife estimate`."""

from dataclasses import asdict
from typing import Annotated

import typer

from ...inputs import units
from ...inputs.errors import blamed_on
from ...inputs.figures import figures
from ..cases import read_case
from ..output import CaseFile, Json, Settings, print_json, print_table, read_quantity, warn


def _cycles(life: float, lower_bound: bool) -> str:
    return "over " * lower_bound + figures(life)


def command(
    case: CaseFile,
    fraction: Annotated[str, typer.Option(metavar="X", help="Also give the life to this failure fraction.")] = "1 %",
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Closed-form lives of a case side by side, with no solve."""
    from ...studies.estimates.lives import estimate_case
    from ..calculators.show import share

    failed = read_quantity("--fraction", fraction, units.FRACTION, 1e-15, 0.9999)
    loaded = read_case(case, settings)
    with blamed_on(case):
        found = estimate_case(loaded)
    warn(found.warnings)
    if as_json:
        lives = [asdict(life) | {"life_cycles": life.life(failed)} for life in found.lives]
        print_json({"format": 1, "case": loaded.describe(), "fraction": failed, **asdict(found), "lives": lives})
        return
    print(loaded.describe(), end="\n\n")
    if found.lives:
        rows = [
            (x.model, *(_cycles(x.life(at), x.lower_bound) for at in (None, failed)), ", ".join(x.ignores))
            for x in found.lives
        ]
        print_table(("model", "MTTF, cycles", f"to {share(failed)}", "ignores"), rows)
        print()
    for life in found.lives:
        print(f"{life.model}: from {life.basis}. Weibull shape {life.shape:g}.")
    for name, reason in found.not_applicable.items():
        print(f"Not applicable: {name}: {reason}.")
    for key, value in found.measures.items():
        print(f"{key} = {value:.4g}" if isinstance(value, float) else f"{key} = {value}")
    for assumption in found.assumptions:
        print(assumption)
