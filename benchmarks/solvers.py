"""The sections of benchmarks/speed.py that time single runs. With `short`, their cases are small."""

import json
import tempfile

from timing import (
    CORES,
    NOW,
    SMALL,
    Row,
    empty_caches,
    gain_from_cores,
    measured,
    median,
    ratio,
    released,
    run,
    scratch,
)

from solderlife.studies import load_case, mesh_case

DEMO = "epc2218"
FGG676 = {
    "package.die_size": [17.8, 17.8],
    "package.array": {"pitch": 1.0, "count": [26, 26], "pad": 0.46},
    "joint.ball": 0.6,
    "board": {"copper_layers": 8, "thickness": 2.36},
    "load": {"kind": "temperature-cycle", "low": 0, "high": 100, "ramp": "10 K/min", "dwell": "10 min"},
}
"""Makes the example `bga-256` into the part and the test of AMD's Device Reliability Report, UG116."""
NORTON = {
    "materials.norton": {"based_on": "SAC305", "norton": {"prefactor": 1e-2, "n": 5, "q_over_r": 6000}},
    "joint.solder": "norton",
    "solver.max_cycles": 3,
    "solver.stabilised": 1e-5,
}
"""An invented solder that CalculiX has exactly, and a fixed history: the lead-in and three cycles."""
_CALCULIX = """
import json, sys
from solderlife.studies import export_case, load_case, run_calculix
deck = export_case(load_case(sys.argv[1], json.loads(sys.argv[2])), "calculix", sys.argv[3], cycles=3, element="B-BAR")
found = run_calculix(deck, threads=int(sys.argv[4]))
work = found.work[-1] - found.work[[step.cycle for step in deck.model.steps].index(3) - 1]
counts = {"steps": len(found.times), "iterations": found.iterations, "dofs": deck.model.mesh.points.size}
print(json.dumps({"seconds": round(found.seconds, 1), "delta_w_mpa": work.max(), **counts}))
"""


def _demo(short: bool) -> Row:
    return SMALL if short else {}


def release(short: bool) -> Row:
    """The last release and this version in turns on the same case files, and the demo on one core too."""

    def in_turns(example: str, settings: Row, times: int = 1) -> Row:
        pairs = [(run(example, settings, version=released()), run(example, settings)) for _ in range(times)]
        before, now = (median(list(rows)) for rows in zip(*pairs, strict=True))
        return {"before": before, "now": now, "speedup": ratio(before, now)}

    alone = run(DEMO, _demo(short), cores=1)
    cases = {"demo": in_turns(DEMO, _demo(short), 1 if short else 3)}
    cases["bga-256"] = in_turns(DEMO, SMALL) if short else in_turns("bga-256", {})
    cases["bga-676"] = cases["bga-256"] if short else in_turns("bga-256", FGG676)
    return {"cases": cases, "one_core": alone, "all_cores_over_one": gain_from_cores(alone, cases["demo"]["now"])}


def examples(short: bool) -> Row:
    """More kinds of run, and one on a machine that has compiled nothing."""
    heated = {"load": {"kind": "power-cycle", "cycle_time": "60 s", "junction_high": 100}, "solver.max_cycles": 1}
    run(DEMO, SMALL | heated)  # Compiles the forms for heat.
    cases = {name: run(DEMO, SMALL) if short else run(name, {}) for name in ("pqfn", "power-cycle")}
    return {"cases": cases | {"first": run(DEMO, SMALL, version=NOW._replace(environment=empty_caches()))}}


def sensitivity(short: bool) -> Row:
    """The demo with `--sensitivity` and without."""
    plain, varied = run(DEMO, _demo(short)), run(DEMO, _demo(short), "--sensitivity", f"--cache={scratch()}")
    return {"plain": plain, "sensitivity": varied, "over_plain": ratio(varied, plain)}


def scaling(short: bool) -> Row:
    """The demo, and the demo with at least ten times the unknowns."""
    usual = run(DEMO, _demo(short))
    finer = _demo(short) | {"mesh.density": "fine", "mesh.refine": 1.0}
    while not short and mesh_case(load_case(NOW.examples / f"{DEMO}.toml", finer)).points.size < 10 * usual["dofs"]:
        finer["mesh.refine"] += 0.25
    large = run(DEMO, finer) | {"settings": finer}
    growth = {key: round(large[key] / usual[key], 2) for key in ("dofs", "gigabytes")}
    return {"usual": usual, "large": large, "growth": growth | {"time": ratio(large, usual)}}


def _beside(default: Row, other: Row) -> Row:
    """How the default method compares with another solver."""
    difference = round(default["delta_w_mpa"] / other["delta_w_mpa"] - 1, 5)
    return {"default": default, "other": other, "speedup": ratio(other, default), "work_difference": difference}


def newton(short: bool) -> Row:
    """The demo by both methods. Plain Newton runs between default runs, since a machine's speed drifts."""
    usual = _demo(short)
    before, plain = run(DEMO, usual), run(DEMO, usual | {"solver.method": "newton"})
    return _beside(median([before, run(DEMO, usual), run(DEMO, usual)]), plain)


def calculix(short: bool) -> Row:
    """CalculiX between default runs, on one mesh, one Norton solder and one history."""
    norton = _demo(short) | NORTON
    before = run(DEMO, norton)
    with tempfile.TemporaryDirectory() as folder:
        found, taken = measured("-c", _CALCULIX, NOW.examples / f"{DEMO}.toml", json.dumps(norton), folder, len(CORES))
    return _beside(median([before, run(DEMO, norton), run(DEMO, norton)]), taken | found)
