"""Fills the marked blocks of docs/performance.md from results/. With an argument, writes the page there instead."""

import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "performance.md"
RESULTS = ROOT / "results" / "benchmarks.json"
Row = dict[str, Any]

_CASES = {
    "demo": "EPC2218, a chip-scale part (the demo)",
    "bga-256": "A BGA with 256 balls",
    "bga-676": "A BGA with 676 balls",
    "pqfn": "EPC2302, a PQFN",
    "power-cycle": "EPC2302 in a power cycle",
    "first": "A small case, with nothing compiled yet",
}
_UNKNOWN = "is not known, since the machine was busy"


def table(heading: list[str], rows: list[list[str]]) -> str:
    """In Markdown."""
    lines = ["| " + " | ".join(row) + " |" for row in (heading, *rows)]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]])


def seconds(run: Row) -> str:
    """By the clock, or marked as processor time."""
    return f"{run['seconds']:.1f}" if run["quiet"] else f"{run['cpu_seconds']:.1f} †"


def marked(figure: str, *runs: Row) -> str:
    """A ratio of the times of those runs."""
    return figure if all(run["quiet"] for run in runs) else f"{figure} †"


def runs(found: Row) -> str:
    """Today's times, and the last release's beside them."""
    pairs = found["release"]["cases"]
    alone = {name: {"now": run} for name, run in found.get("examples", {}).get("cases", {}).items()}
    rows = []
    for name, case in (pairs | alone).items():
        now, before = case["now"], case.get("before")
        rows.append([_CASES[name], f"{now['dofs']:,}", str(now["steps"]), seconds(now), f"{now['gigabytes']:.1f}"])
        rows[-1] += [f"{before['dofs']:,}", marked(f"{case['speedup']:.2f}", before, now)] if before else ["", ""]
    old = found["before"]
    heading = ["Run", "Unknowns", "Steps", "Seconds", "GB", f"Unknowns at {old}", f"Times as fast as {old}"]
    demo, gain = pairs["demo"]["now"], found["release"]["all_cores_over_one"]
    cores = f"On all cores it is {gain:.2f} times as fast as on one." if gain else f"A second core's gain {_UNKNOWN}."
    outside = f"{1 - demo['solve_seconds'] / demo['seconds']:.0%} of the demo's time is spent outside the solve."
    return f"{table(heading, rows)}\n\n{outside}\n{cores}"


def scaling(found: Row) -> str:
    """Ten times the unknowns."""
    usual, large, growth = (found["scaling"][key] for key in ("usual", "large", "growth"))
    times = marked(f"{growth['time']:.1f}", usual, large)
    return (
        f"Refined to {growth['dofs']:.1f} times its unknowns, the demo takes {times} times as long and "
        f"{growth['gigabytes']:.1f} times the memory."
    )


def sensitivity(found: Row) -> str:
    """`--sensitivity` against a plain run."""
    section = found["sensitivity"]
    times = marked(f"{section['over_plain']:.1f}", section["plain"], section["sensitivity"])
    return f"With `--sensitivity` the demo takes {times} times as long."


def resins(found: Row) -> str:
    """Sixteen resins on one mesh."""
    section = found["resins"]
    before, now, two = section["before"], section["now"], section["two_workers_over_one"]
    rows = [
        [name, seconds(now[key]), marked(f"{section[speedup]:.2f}", before[key], now[key])]
        for name, key, speedup in (("The sweep", "one_worker", "speedup"), ("Its resume", "resume", "resume_speedup"))
    ]
    share = marked(f"{section['case_over_run']:.2f}", now["run"], now["one_worker"])
    return "\n".join(
        [
            f"The case is {section['case']}. It is solved for sixteen resins:",
            "",
            table(["On one worker and one core", "Seconds", f"Times as fast as {found['before']}"], rows),
            "",
            f"A case costs {share} of a run, with its share of the start, the anchor and the report.",
            f"Two workers are {two:.2f} times as fast as one." if two else f"The gain from two workers {_UNKNOWN}.",
        ]
    )


def driver(found: Row) -> str:
    """What the driver of a sweep spends."""
    before, now = found["driver"]["before"], found["driver"]["now"]

    def row(name: str, spent: Row) -> list[str]:
        growth = 1024 * (spent["megabytes"] - spent["megabytes_before"]) / spent["cases"]
        each = spent["cpu_ms_per_case"]
        return [name, f"{each:.0f}", str(spent["megabytes"]), f"{growth:.0f}", f"{5000 / each:.0f}"]

    heading = [f"{now['cases']:,} cases", "Processor ms a case", "Peak MB", "Growth, kB a case", "Workers kept busy"]
    return table(heading, [row("Now", now), row(f"At {found['before']}", before)])


def one_key(found: Row) -> str:
    """Searches for a stand-off."""
    rows = found["one_key"]["searches"]
    solves, over = [row["solves"] for row in rows], max(row["life_over_goal"] for row in rows) - 1
    return (
        f"Searches for the stand-off that gives each of {len(rows)} lives take {min(solves)} to {max(solves)} solves, "
        f"and pass their goals by at most {over:.1%}."
    )


def three_keys(found: Row) -> str:
    """Searches for a resin, beside a grid."""
    section = found["three_keys"]
    rows = [
        [f"{x['limit_mpa']:g} MPa" if x["limit_mpa"] else "None", str(x["solves"]), f"{x['life_over_grids_best']:.3f}"]
        for x in section["searches"]
    ]
    heading = ["Limit on the die's edge stress", "Solves", f"Life over the best of a grid of {section['grid_cases']}"]
    return table(heading, rows)


def beside(section: str, name: str) -> Callable[[Row], str]:
    """The block that sets another solver beside the default."""

    def block(found: Row) -> str:
        pair = found[section]
        times = marked(f"{pair['speedup']:.0f}", pair["default"], pair["other"])
        return (
            f"On {pair['default']['dofs']:,} unknowns {name} takes {times} times as long, and the highest work differs "
            f"by {abs(pair['work_difference']):.2%}."
        )

    return block


def machine(found: Row) -> str:
    """The machine, and the version that each section measured."""
    sections: dict[str, list[str]] = {}
    for name, one in found.items():
        if isinstance(one, dict) and "version" in one:
            sections.setdefault(one["version"], []).append(f"`{name}`")
    said = "The machine has {cores} {processor} cores and {gigabytes} GB.".format(**found["machine"])
    return "\n".join([said, *(f"Measured with {version}: {', '.join(names)}." for version, names in sections.items())])


BLOCKS: dict[str, Callable[[Row], str]] = {
    "release": runs,
    "newton": beside("newton", "plain Newton"),
    "calculix": beside("calculix", "CalculiX"),
    **{block.__name__: block for block in (scaling, sensitivity, resins, driver, one_key, three_keys, machine)},
}
"""By the mark in the page, which is also the key that the block needs in the results."""


def filled(mark: re.Match[str]) -> str:
    """A block with its marks."""
    found, name = json.loads(RESULTS.read_text()), mark["name"]
    text = BLOCKS[name](found) if name in found else "This has not been measured."
    return f"<!-- {name} -->\n{text}\n<!-- end -->"


if __name__ == "__main__":
    page = re.sub(r"<!-- (?P<name>\w+) -->\n.*?<!-- end -->", filled, PAGE.read_text(), flags=re.S)
    Path(sys.argv[1] if sys.argv[1:] else PAGE).write_text(page)
