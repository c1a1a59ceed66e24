"""How far the default life is from a converged one, for each family: results/convergence.json and docs/mesh.md.

Arguments name the cases to solve; the file keeps the others. The largest needs some 10 GB.
"""

import json
import math
import re
import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from scipy.optimize import brentq

from solderlife.studies import find_example, load_case, simulate
from solderlife.studies.running.convergence import MESH_ORDER, STEP_ORDER, extrapolated

ROOT = Path(__file__).resolve().parents[1]
RESULTS, PAGE = ROOT / "results" / "convergence.json", ROOT / "docs" / "mesh.md"
Row = dict[str, Any]

QUICK = {"solver.max_cycles": 1, "solver.step_scale": 2}
"""The meshes are compared in the first cycle, with long steps."""
DFN = {"size": [2, 2], "leads.count": [0, 2], "exposed_pad": [0.8, 1.2], "die_size": [0.7, 1.0]}


def _array(size: float, count: int, die: float | None = None) -> Row:
    return {"size": [size, size], "array.count": [count, count]} | ({"die_size": [die, die]} if die else {})


class Trial(NamedTuple):
    """A case of the table."""

    title: str
    example: str
    package: Row
    """The keys that differ from the example's."""
    parts: int = 2
    """The finest `mesh.divide` that is solved."""
    like: str | None = None
    """The smaller case of its family, whose order of convergence it is taken to share."""


CASES = {
    "bars": Trial("Bars, `reference-a`", "reference-a", {}, 3),
    "pad": Trial("One pad of 1 mm", "reference-a", {"size": [1.2, 1.2], "pads": [{"name": "1", "size": [1, 1]}]}, 3),
    "demo": Trial("Bars, `epc2218`", "epc2218", {}, like="bars"),
    "wafer-9": Trial("Wafer-level, 9 balls", "wafer-level", _array(1.3, 3), 3),
    "wafer": Trial("Wafer-level, `wafer-level`", "wafer-level", {}, like="wafer-9"),
    "underfilled": Trial("Underfilled, EPC2036", "underfill", {"part": "EPC2036"}, 3),
    "pqfn-small": Trial("PQFN, `kicad`", "kicad", {}, 3),
    "pqfn": Trial("PQFN, `pqfn`", "pqfn", {}, like="pqfn-small"),
    "qfn-small": Trial("QFN with fillets, 2 mm", "qfn", DFN, 3),
    "qfn": Trial("QFN with fillets, `qfn`", "qfn", {}, like="qfn-small"),
    "sawn-small": Trial("QFN without, 2 mm", "qfn", DFN | {"flank": "saw-cut"}, like="qfn-small"),
    "bga-4": Trial("BGA, 4 balls", "bga", _array(2.4, 2, 1.4), 3),
    "bga-16": Trial("BGA, 16 balls", "bga", _array(4, 4, 2.8), like="bga-4"),
    "bga": Trial("BGA, 64 balls, `bga`", "bga", {}, like="bga-4"),
    "lga-4": Trial("LGA, 4 lands", "lga", _array(2, 2, 1.4), 4),
}


def solved(name: str, settings: Row) -> Row:
    """The unknowns, and the life of each joint that can fail the part."""
    trial = CASES[name]
    changes = {f"package.{key}": value for key, value in trial.package.items()} | QUICK | settings
    result = simulate(load_case(find_example(trial.example).path, changes))
    lives = {joint.name: round(joint.mttf_cycles, 1) for joint in result.life.deciding}
    print(name, settings, result.solver["dofs"], min(lives.values()), file=sys.stderr, flush=True)
    return {"dofs": result.solver["dofs"], "lives": lives}


def measured(name: str) -> Row:
    """The solves of one case."""
    parts = CASES[name].parts
    scales = (1, 0.5, 0.25, 0.125) if parts > 2 else (1, 0.5)
    return {
        "coarse": solved(name, {"mesh.density": "coarse"}),
        "steps": [solved(name, {"solver.step_scale": scale}) for scale in scales],
        "meshes": [solved(name, {"mesh.divide": count}) for count in range(1, parts + 1)],
    }


def observed_order(lives: list[float]) -> float | None:
    """The p of ln(life) = a + b / parts^p, from the last three lives. None unless they settle from one side."""
    parts = len(lives)
    if parts < 3 or lives[-2] == lives[-1]:
        return None
    ratio = math.log(lives[-2] / lives[-3]) / math.log(lives[-1] / lives[-2])

    def misfit(order: float) -> float:
        coarse, middle, fine = (count**-order for count in (parts - 2, parts - 1, parts))
        return (coarse - middle) / (middle - fine) - ratio

    return float(brentq(misfit, 0.3, 8)) if misfit(0.3) < 0 < misfit(8) else None


def _lives(solves: list[Row]) -> list[float]:
    return [min(solve["lives"].values()) for solve in solves]


def row(name: str, results: Row) -> str:
    """One line of the table."""
    found, like = results[name], CASES[name].like
    lives, steps = _lives(found["meshes"]), _lives(found["steps"])
    order, parts = observed_order(lives), len(lives)
    rate = order or (like in results and observed_order(_lives(results[like]["meshes"]))) or MESH_ORDER
    limit = lives[-1] * (lives[-1] / lives[-2]) ** (1 / ((parts / (parts - 1)) ** rate - 1))
    of_mesh, of_steps = lives[0] / limit, steps[0] / extrapolated(*steps[-2:], 1 if len(steps) > 2 else STEP_ORDER)
    usual, finest = found["meshes"][0]["lives"], found["meshes"][-1]["lives"]
    behind = finest.get(min(usual, key=usual.get), math.inf) / lives[-1] - 1
    cells = [
        CASES[name].title,
        f"{found['meshes'][0]['dofs']:,}",
        ", ".join(f"{life / lives[0] - 1:+.1%}" for life in lives[1:]),
        f"{order:.1f}" if order else f"({rate:.1f})",
        f"{of_mesh - 1:+.1%}",
        f"{of_steps - 1:+.1%}",
        f"**{of_mesh * of_steps - 1:+.1%}**",
        "another" if math.isinf(behind) else f"{behind:.1%} behind" if behind > 5e-4 else "same",
        f"{min(found['coarse']['lives'].values()) / limit - 1:+.0%}",
    ]
    return f"| {' | '.join(cells)} |"


def table(results: Row) -> str:
    """In Markdown."""
    heading = "| Case | Unknowns | Life with `divide` 2, 3, 4 | Order | Error of the mesh | Of the steps | Of both "
    heading += "| Critical joint | Error of the coarse mesh |"
    return "\n".join([heading, "|---" * 9 + "|", *(row(name, results) for name in CASES if name in results)])


def kept() -> Row:
    """What the file holds."""
    return json.loads(RESULTS.read_text()) if RESULTS.exists() else {}


def main(wanted: list[str]) -> None:
    """Solve the cases, and write the file and the page after each."""
    if not set(wanted) <= set(CASES):
        sys.exit(f"usage: python benchmarks/convergence.py [{'] ['.join(CASES)}]")
    warnings.simplefilter("ignore")
    for name in wanted or CASES:
        found = {name: measured(name)}
        results = kept() | found
        RESULTS.write_text("{\n" + ",\n".join(f'"{key}": {json.dumps(results[key])}' for key in results) + "\n}\n")
        block = f"<!-- errors -->\n{table(results)}\n<!-- end -->"
        PAGE.write_text(re.sub(r"<!-- errors -->\n.*?<!-- end -->", block, PAGE.read_text(), flags=re.S))


if __name__ == "__main__":
    main(sys.argv[1:])
