"""Measures speed into results/benchmarks.json, and from that fills docs/performance.md.

Usage: python benchmarks/speed.py [--short] [targets | SECTION ...]

Without a section it runs them all, and the file keeps those that are not run. `targets` runs what the targets of speed
need, but for CalculiX, in about half an hour. With --short the cases are small, and nothing is written.
"""

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import date
from importlib.metadata import version
from pathlib import Path

import psutil
from sweeps import driver, one_key, resins, three_keys
from timing import CORES, NOW, RELEASE, ROOT, Row, warm_up

from solderlife.reporting.records.files import write_json
from solvers import calculix, examples, newton, release, scaling, sensitivity

RESULTS = ROOT / "results" / "benchmarks.json"
FORMAT = 3
SECTIONS = {
    section.__name__: section
    for section in (release, resins, scaling, examples, sensitivity, newton, calculix, driver, one_key, three_keys)
}
FOR_TARGETS = {
    "release": False,
    "resins": False,
    "scaling": False,
    "one_key": False,
    "driver": True,
    "three_keys": True,
}
"""Whether each is short. Those two need no quiet machine, and at their full size each takes about ten minutes."""


def _growth(spent: Row) -> float:
    return round(1024 * (spent["megabytes"] - spent["megabytes_before"]) / spent["cases"])


TARGETS: list[tuple[str, str, Callable[[Row], float | None], str, float]] = [
    ("release", "The demo, times as fast", lambda x: x["cases"]["demo"]["speedup"], ">=", 1.2),
    ("release", "256 balls, times as fast", lambda x: x["cases"]["bga-256"]["speedup"], ">=", 2.5),
    ("release", "676 balls, times as fast", lambda x: x["cases"]["bga-676"]["speedup"], ">=", 4),
    ("release", "676 balls, GB", lambda x: x["cases"]["bga-676"]["now"]["gigabytes"], "<=", 2),
    ("release", "The demo, all cores over one", lambda x: x["all_cores_over_one"], ">=", 1.1),
    ("calculix", "Times as fast as CalculiX", lambda x: x["speedup"], ">=", 100),
    ("scaling", "Time for ten times the unknowns", lambda x: 10 * x["growth"]["time"] / x["growth"]["dofs"], "<=", 12),
    ("resins", "16 resins, times as fast", lambda x: x["speedup"], ">=", 1.7),
    ("resins", "A case over a run", lambda x: x["case_over_run"], "<=", 0.25),
    ("resins", "Two workers over one", lambda x: x["two_workers_over_one"], ">=", 1.8),
    ("resins", "A resume, times as fast", lambda x: x["resume_speedup"], ">=", 3),
    ("driver", "The driver's time over that before", lambda x: x["share"], "<=", 0.1),
    ("driver", "The driver's growth, kB a case", lambda x: _growth(x["now"]), "<=", 1),
    ("one_key", "One key, solves", lambda x: max(row["solves"] for row in x["searches"]), "<=", 8),
    ("one_key", "One key, life over goal", lambda x: max(row["life_over_goal"] for row in x["searches"]), "<=", 1.03),
    ("three_keys", "Three keys, solves", lambda x: max(row["solves"] for row in x["searches"]), "<=", 30),
    (
        "three_keys",
        "Three keys, life over the grid's best",
        lambda x: min(row["life_over_grids_best"] for row in x["searches"]),
        ">=",
        0.97,
    ),
]
"""The section, the figure's name, how to read it from the section, and its bound."""


def machine() -> Row:
    """What the sections run on."""
    names = [line for line in Path("/proc/cpuinfo").read_text().splitlines() if line.startswith("model name")]
    processor = names[0].partition(": ")[2] if names else platform.machine()
    return {"processor": processor, "cores": len(CORES), "gigabytes": round(psutil.virtual_memory().total / 1e9)}


def show_targets(kept: Row, short: Row) -> None:
    """Print each target with its figure in the file, and with that of any section that has just run short."""
    for section, name, read, sense, bound in TARGETS:
        for found in (kept.get(section), short[section]) if section in short else (kept.get(section),):
            if not found or (figure := read(found)) is None:
                print(f"{name:40} not measured, or not on a quiet machine")
                continue
            verdict = "met" if (figure >= bound if sense == ">=" else figure <= bound) else "MISSED"
            source = "small cases, just now" if found["short"] else f"{found['version']} on {found['date']}"
            print(f"{name:40} {figure:7.3g} {sense} {bound:<5g} {verdict:7} {source}")


def main(names: list[str], short: bool) -> None:
    """Run the sections, and write the file and the page after each."""
    if names != ["targets"] and not set(names) <= set(SECTIONS):
        sys.exit(f"usage: python benchmarks/speed.py [--short] [targets | {' '.join(SECTIONS)}]")
    if "SOLDERLIFE_THREADS" in os.environ:
        sys.exit("unset SOLDERLIFE_THREADS: the benchmarks are of the default, which uses every core")
    heading = {"format": FORMAT, "machine": machine(), "before": RELEASE}
    kept = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    kept, fresh = kept if heading.items() <= kept.items() else dict(heading), {}
    warm_up(NOW)
    for name, always_short in (FOR_TARGETS if names == ["targets"] else dict.fromkeys(names or SECTIONS)).items():
        started, is_short = time.perf_counter(), bool(short or always_short)
        fresh[name] = SECTIONS[name](is_short) | {
            "short": is_short,
            "version": version("solderlife"),
            "date": date.today().isoformat(),
            "minutes": round((time.perf_counter() - started) / 60, 1),
        }
        if not is_short:
            kept[name] = fresh[name]
            kept |= {f"speedup_over_{peer}": kept[peer]["speedup"] for peer in ("newton", "calculix") if peer in kept}
            write_json(RESULTS, kept)
            subprocess.run([sys.executable, ROOT / "scripts" / "performance.py"], check=True)
    show_targets(kept, {name: found for name, found in fresh.items() if found["short"]})


if __name__ == "__main__":
    main([word for word in sys.argv[1:] if word != "--short"], "--short" in sys.argv[1:])
