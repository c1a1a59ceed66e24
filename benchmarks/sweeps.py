"""The sections of benchmarks/speed.py that measure sweeps and searches. With `short`, they are smaller."""

import tempfile
from pathlib import Path

import numpy as np
import tomli_w
from timing import NOW, SMALL, Row, Version, gain_from_cores, measured, ratio, released, run, scratch

from solderlife.studies import load_case
from solderlife.studies.sweep import sweep

RESIN_CASE = "epc2218-underfill"
RESINS = {"materials.resin.modulus": ["3 GPa", "6 GPa", "9 GPa", "13 GPa"], "materials.resin.cte": [16, 26, 36, 50]}
STANDOFFS = {"joint.standoff": {"low": "60 um", "high": "200 um"}}
THREE_KEYS = {
    "materials.resin.modulus": (3000, 13000),
    "materials.resin.cte": (16, 50),
    "materials.resin.tg": (90, 170),
}
STRESS = "die_edge_stress_mpa"


def resins(short: bool) -> Row:
    """A sweep of 16 resins on one mesh, and its resume. Each has a core for each worker, and writes a report."""
    settings = SMALL if short else {"package.part": "EPC2204"}

    def swept(version: Version, folder: Path, workers: int) -> Row:
        study = {"case": str(version.examples / f"{RESIN_CASE}.toml"), "set": settings, "vary": RESINS}
        (folder / "study.toml").write_text(tomli_w.dumps(study))
        words = ["sweep", folder / "study.toml", "-o", folder / "out", "--workers", workers, "--json"]
        return measured("-m", "solderlife.cli", *words, version=version, cores=workers)[1]

    def swept_twice(version: Version) -> Row:
        return {"one_worker": swept(version, folder := scratch(), 1), "resume": swept(version, folder, 1)}

    before, now = swept_twice(released()), swept_twice(NOW)
    now |= {"run": run(RESIN_CASE, settings, cores=1), "two_workers": swept(NOW, scratch(), 2)}
    return {
        "case": load_case(NOW.examples / f"{RESIN_CASE}.toml", settings).describe(),
        "before": before,
        "now": now,
        "speedup": ratio(before["one_worker"], now["one_worker"]),
        "resume_speedup": ratio(before["resume"], now["resume"]),
        "case_over_run": round(ratio(now["one_worker"], now["run"]) / 16, 2),
        "two_workers_over_one": gain_from_cores(now["one_worker"], now["two_workers"]),
    }


def driver(short: bool) -> Row:
    """The driver's own time and memory, with a stand-in for the solve: see stand_in.py."""
    script, count = Path(__file__).with_name("stand_in.py"), 150 if short else 2000
    before, now = (measured(script, count, version=version)[0] for version in (released(), NOW))
    return {"before": before, "now": now, "share": round(now["cpu_ms_per_case"] / before["cpu_ms_per_case"], 3)}


def one_key(short: bool) -> Row:
    """Searches for a stand-off, with goals spread evenly between the lives at the ends of its range."""
    case = load_case(NOW.examples / "epc2218.toml", SMALL)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        ends = sweep(case, {"joint.standoff": ["60 um", "200 um"]}, folder=folder, workers=1).table.column(
            "mttf_cycles"
        )
        for goal in np.linspace(*ends, 3 if short else 7)[1:-1].round():
            searched = sweep(case, search={"mttf_cycles": goal, "keys": STANDOFFS}, folder=folder, workers=1)
            assert searched.found
            over = round(searched.found.mttf_cycles / goal, 4)
            rows.append({"goal": goal, "solves": len(searched.table.rows), "life_over_goal": over})
    return {"case": case.describe(), "searches": rows}


def three_keys(short: bool) -> Row:
    """Searches for the best resin, free and under two limits on the die's stress, beside the best of a grid."""
    case, levels = load_case(NOW.examples / f"{RESIN_CASE}.toml", SMALL), 4 if short else 6
    keys = {key: {"low": low, "high": high} for key, (low, high) in THREE_KEYS.items()}
    grid = {key: np.linspace(*ends, levels).round(1) for key, ends in THREE_KEYS.items()}
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        table = sweep(case, grid, folder=folder).table
        lives, stresses = table.column("mttf_cycles"), table.column(STRESS)
        median, quartile = np.nanquantile(stresses, [0.5, 0.25]).round().tolist()
        for limit in (median,) if short else (None, median, quartile):
            search = {"mttf_cycles": "longest", "limits": {STRESS: limit} if limit else {}, "keys": keys}
            searched = sweep(case, search=search, folder=folder, workers=1)
            assert searched.found
            over = round(searched.found.mttf_cycles / lives[stresses <= (limit or np.inf)].max(), 3)
            rows.append({"limit_mpa": limit, "solves": len(searched.table.rows), "life_over_grids_best": over})
    return {"case": case.describe(), "keys": keys, "grid_cases": len(lives), "searches": rows}
