"""How many cycles a simulated mission solves, and how far its answer is from that with every cycle solved.

Each assembly is solved for one pool of random field cycles. Missions then take some of those, with random counts.

Usage: python benchmarks/mission_solves.py [CACHE]
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from solderlife.studies import assess_mission, case_from, load_mission, solve_cases

POOL, SIZES, MISSIONS = 60, (4, 15, 60), 20
CHAMBER = {"kind": "temperature-cycle", "condition": "G"}
BARE = {
    "package": {"part": "EPC2036"},
    "joint": {"standoff": "80 um"},
    "board": {"stackup": "2-layer-1oz"},
    "mesh": {"density": "coarse"},
}
RESIN = {"modulus": "2.6 GPa", "poisson": 0.36, "cte": 62, "cte_above_tg": 195, "tg": 65, "modulus_above_tg": "20 MPa"}
ASSEMBLIES = {
    "Bare": BARE,
    "Underfilled, with Tg at 65 C": BARE | {"underfill": {"material": "resin"}, "materials": {"resin": RESIN}},
}


def field_cycle(random: np.random.Generator) -> dict[str, Any]:
    """A swing of 15 to 110 K between -30 and 115 C, in 20 min to a day."""
    swing = round(15 * (110 / 15) ** random.random())
    low, period = round(random.uniform(-30, 115 - swing)), 4 * round(300 * 72 ** random.random())
    return {"low": low, "high": low + swing, "ramp": f"{4 * swing / period!r} K/s", "dwell": f"{period / 4} s"}


def compare(folder: Path, cache: Path, cycles: list[dict[str, Any]], counts: Any, lives: Any) -> list[float]:
    """The solves, whether they settled, the error in the total, and the worst in the life of a weighty row."""
    phases = [
        {"name": str(number), "share": 1 / len(cycles), "cycles": [_row(cycle, float(count))]}
        for number, (cycle, count) in enumerate(zip(cycles, counts, strict=True))
    ]
    mission = {"solder": {"model": "simulation", "case": "case.toml"}, "phases": phases}
    (folder / "mission.toml").write_text(tomli_w.dumps(mission))
    (solder,) = assess_mission(load_mission(folder / "mission.toml"), cache=cache).mechanisms
    damage = counts / lives
    found = {int(row["phase"]): row["mttf_cycles"] for row in solder.details["cycles"]}
    misses = [abs(found[row] / lives[row] - 1) for row in np.flatnonzero(damage >= 0.05 * damage.sum())]
    total = abs(sum(solder.damage) / damage.sum() - 1)
    return [len(solder.details["simulations"]), solder.details["settled"], total, max(misses, default=0.0)]


def _row(cycle: dict[str, Any], count: float) -> dict[str, Any]:
    period = 4 * float(cycle["dwell"].split()[0])
    return cycle | {"per_year": count, "period": f"{period} s"}


def main(folder: Path, cache: Path) -> None:
    """Print the table."""
    print("| Assembly | Rows | Cycles solved, median (most) | Settled | Worst total | Worst weighty row |")
    print("|---|---|---|---|---|---|")
    for name, tables in ASSEMBLIES.items():
        random = np.random.default_rng(1)  # With 0, the pools are those on which the rule's margins were chosen.
        pool = [field_cycle(random) for _ in range(POOL)]
        (folder / "case.toml").write_text(tomli_w.dumps(tables | {"load": CHAMBER}))
        cases = [case_from(tables | {"load": {"kind": "temperature-cycle", **cycle}}) for cycle in pool]
        results: list[Any] = solve_cases(cases, cache, reuse=False)
        lives = np.array([result.judgement.life.mttf_cycles for result in results])
        swings = np.array([cycle["high"] - cycle["low"] for cycle in pool])
        for size in SIZES:
            found = []
            for _ in range(MISSIONS):
                rows = random.choice(POOL, size, replace=False)
                counts = (15 / swings[rows]) ** 2 * 100 ** random.random(size)  # Small cycles are the common ones.
                found.append(compare(folder, cache, [pool[row] for row in rows], counts, lives[rows]))
            solves, settled, total, weighty = np.array(found).T
            cells = f"{np.median(solves):.0f} ({solves.max():.0f})", f"{settled.sum():.0f} of {MISSIONS}"
            print(f"| {name} | {size} | {' | '.join(cells)} | {total.max():.1%} | {weighty.max():.1%} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), Path(sys.argv[1]) if sys.argv[1:] else Path(scratch) / "solves")
