"""Rebuilding the page of a sweep, a mission or a calibration from what its folder stores."""

import json
from pathlib import Path

from ..inputs import MEGABYTE, InputError, read_text
from ..reporting.records.files import write_text
from .execution.folders import settle

_STORES = ("summary.h5", "calibration.json", "summary.json")


def has_page(folder: str | Path) -> bool:
    """Whether the folder holds results other than a run's."""
    settle(Path(folder))
    return not (Path(folder) / "result.h5").exists() and any((Path(folder) / name).exists() for name in _STORES)


def rebuild_page(folder: str | Path) -> Path:
    """Write the folder's report.html anew, and give its path."""
    from ..reporting import mission_page, read_sweep
    from ..reporting.calibration.page import calibration_page
    from ..reporting.records.mission import FORMATS
    from ..reporting.sweep.page import write_sweep_report

    if not has_page(folder):
        raise InputError(f"{folder}: holds no sweep, mission or calibration")
    page = Path(folder) / "report.html"
    store = next(path for name in _STORES if (path := page.with_name(name)).exists())
    if store.suffix == ".h5":
        write_sweep_report(read_sweep(store), page)
        return page
    text = read_text(store, 100 * MEGABYTE)
    try:
        summary = json.loads(text)
        newest = FORMATS.get(summary.get("kind"), 1)
        newer = summary["format"] > newest
        html = "" if newer else (calibration_page if store.stem == "calibration" else mission_page)(summary)
    except Exception:  # A damaged summary can fail anywhere in a figure or a template.
        raise InputError(f"{store}: is damaged, or is the summary of a run whose result.h5 is missing") from None
    if newer:
        raise InputError(f"{store}: has format {summary['format']}, from a newer solderlife. This one reads {newest}")
    write_text(page, html)
    return page
