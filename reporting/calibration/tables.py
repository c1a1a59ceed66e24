"""The tables of a calibration and of the validation, each as its heading and its rows."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...fatigue import Constants
from ...inputs.figures import figures
from ..records.calibration import Compared, InferredInput, Validation

Rows = Sequence[Mapping[str, Any]]
Cells = tuple[list[str], list[list[str]]]
_COLUMNS = {
    "simulated": "simulated",
    "with_inferred": "with inferred inputs",
    "leave_one_out": "left out of the fit",
    "series_left_out": "series left out",
    "closed_form": "closed form",
    "published_simulation": "EPC's COMSOL",
}


def comparison(row: Compared, key: str) -> str:
    """A value with its error against the row's measurement, such as "790 (+7%)"."""
    if getattr(row, key) is None:
        return "-"
    error = getattr(row, key) / row.measured - 1
    if row.at_least:
        return f"{figures(getattr(row, key))} ({'met' if error >= 0 else 'under'})"
    return f"{figures(getattr(row, key))} ({error:+.0%})"


def _measured(row: Compared) -> str:
    value = figures(row.measured) if row.ratio else f"{row.measured:,.0f}"
    return f"over {value}" if row.at_least else value


def _failed(row: Compared) -> str:
    return f"{row.failures:,} of {row.parts:,}" if row.parts else "-"


def _columns(rows: Sequence[Compared]) -> dict[str, str]:
    columns = {key: title for key, title in _COLUMNS.items() if any(getattr(row, key) for row in rows)}
    if "with_inferred" in columns and "leave_one_out" in columns:
        columns["leave_one_out"] = "package left out"
    return columns


def lives_table(cases: Sequence[Compared]) -> Cells:
    """Measurement beside simulation."""
    columns, sized = _columns(cases), any(row.failures for row in cases)
    rows = [
        [
            row.name,
            "fitted" if row.fitted else "predicted",
            *[_failed(row)] * sized,
            _measured(row),
            *(comparison(row, x) for x in columns),
        ]
        for row in cases
    ]
    return ["case", "use", *["failed"] * sized, "measured", *columns.values()], rows


def ratios_table(ratios: Sequence[Compared]) -> Cells:
    """The same for ratios of two lives."""
    columns = _columns(ratios)
    rows = [[row.name, _measured(row), *(comparison(row, key) for key in columns)] for row in ratios]
    return ["ratio of lives", "measured", *columns.values()], rows


def inferred_table(inferred: Iterable[InferredInput]) -> Cells:
    """Each unknown input before and after the fit."""

    def with_range(value: float, ends: tuple[float, float]) -> str:
        return f"{figures(value)} ({figures(ends[0])} to {figures(ends[1])})"

    rows = [
        [
            row.series,
            ", ".join(filter(None, (row.label, row.unit))),
            with_range(row.prior, row.prior_range),
            with_range(row.inferred, row.inferred_range),
        ]
        for row in inferred
    ]
    return ["series", "input", "prior (90% range)", "inferred (90% range)"], rows


def laws_table(sets: Iterable[Constants]) -> Cells:
    """The constants of sets whose life is all but wholly k1 W^k2."""
    rows = [
        [found.name, *map(figures, (found.k1, found.k2, ageing.work_activation, ageing.time_exponent))]
        for found in sets
        if (ageing := found.ageing)
    ]
    return ["set", "K1", "K2", "activation of work, K", "exponent of time"], rows


def daily_table(daily: Rows) -> Cells:
    """Lives in daily cycles, over that in a chamber."""
    rows = [
        [f"{row['low']} to {row['high']} C", *(figures(row[key]) for key in ("vasudevan_fan", "simulated", "pan"))]
        for row in daily
    ]
    return ["daily cycle", "Vasudevan and Fan", "simulated", "Pan et al."], rows


def bends_table(bends: Rows) -> Cells:
    """What the bend tests showed, and how far each was simulated."""
    rows = [
        [
            row["name"],
            row["observed"],
            f"{row['deflection_mm']:.3g}" + (f", and then {row['failure']}" if row["failure"] else ""),
            figures(row["joint_inelastic_strain"]),
            figures(row["die_tension_mpa"]),
        ]
        for row in bends
    ]
    return ["bend test", "observed", "simulated to, mm", "joint strain", "die tension, MPa"], rows


def markdown(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table in Markdown."""
    return "\n".join("| " + " | ".join(cells) + " |" for cells in (heading, ["---"] * len(heading), *rows))


def validation_table(found: Validation) -> str:
    """A validation as a Markdown page."""
    targets = [[row.target, row.result, "met" if row.met else "**missed**"] for row in found.targets]
    sections = {
        "Checks": (["limit", "found", ""], targets),
        "Constants": laws_table(found.sets),
        "SAC": lives_table(found.cases),
        "Ratios": ratios_table(found.ratios),
        "Inferred inputs": inferred_table(found.inferred),
        "Daily cycles": daily_table(found.daily),
        "SnPb": lives_table(found.snpb),
        "Bends": bends_table(found.bends),
    }
    parts = [
        "# Validation",
        f"Written by `solderlife validate`, with the constants {found.constants}. Lives are mean cycles.",
        "![Simulated against measured lives](validation.png)",
        *(f"## {title}\n\n{markdown(heading, rows)}" for title, (heading, rows) in sections.items() if rows),
    ]
    return "\n\n".join(parts) + "\n"
