"""Timing whole commands, of this version and of the last release."""

import atexit
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import tomli_w

from solderlife.inputs import read_toml
from solderlife.inputs.schema import with_overrides

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "f257270"
CORES = sorted(os.sched_getaffinity(0))
SMALL = {"package.part": "EPC2036", "mesh.density": "coarse"}
"""A case that takes little besides compiling."""
Row = dict[str, Any]
_QUIET = 0.15
"""Of a core: the most that other programs may use while a command runs, if its time by the clock is to count."""


class Version(NamedTuple):
    """A version of solderlife: its examples, and the environment in which Python imports it."""

    examples: Path
    environment: Mapping[str, str]


NOW = Version(ROOT / "studies" / "examples", {})


def scratch() -> Path:
    """An empty folder that lasts until the program ends."""
    folder = tempfile.mkdtemp(prefix="solderlife-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def empty_caches() -> dict[str, str]:
    """The environment of a machine on which nothing has been compiled."""
    return {"XDG_CACHE_HOME": str(scratch()), "NUMBA_CACHE_DIR": str(scratch())}


def _machine_seconds() -> float:
    """The processor time that all programs have used on these cores."""
    cores = psutil.cpu_times(percpu=True)
    return sum(cores[core].user + cores[core].nice + cores[core].system for core in CORES)


def measured(*arguments: object, version: Version = NOW, cores: int | None = None) -> tuple[Row, Row]:
    """Run Python with these arguments on that many cores. Gives the JSON that it prints, and what it took.

    The processor time includes its children's, and the memory is the peak of the largest process.
    """
    allowed = ",".join(map(str, CORES[:cores]))
    command = ["taskset", "-c", allowed, sys.executable, "-P", *map(str, arguments)]
    started, used = time.perf_counter(), _machine_seconds()
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, env={**os.environ, **version.environment}
        )
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            errors.seek(0)
            sys.exit(errors.read().decode())
    seconds, own = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    return json.loads(output), {
        "seconds": round(seconds, 2),
        "cpu_seconds": round(own, 2),
        "gigabytes": round(usage.ru_maxrss * 1024 / 1e9, 2),
        "quiet": _machine_seconds() - used - own < _QUIET * seconds,
    }


def run(example: str, settings: Row, *flags: str, version: Version = NOW, cores: int | None = None) -> Row:
    """One `solderlife run` of an example with these keys changed, with its fields and its report."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "in.toml"
        case.write_text(tomli_w.dumps(with_overrides(read_toml(version.examples / f"{example}.toml"), settings)))
        words = ["run", case, "-o", Path(folder) / "out", "--json", *flags]
        summary, row = measured("-m", "solderlife.cli", *words, version=version, cores=cores)
    row |= {key: summary["solver"][key] for key in ("dofs", "steps", "iterations", "back_substitutions")}
    row["solve_seconds"] = summary["solver"]["seconds"]
    row["delta_w_mpa"] = max(max(joint["delta_w_mpa"].values()) for joint in summary["joints"])
    print(example, row, file=sys.stderr, flush=True)
    return row


@cache
def released() -> Version:
    """The last release, unpacked from this clone and compiled."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"this needs a git clone that has commit {RELEASE}")
    package = scratch() / "solderlife"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(package, filter="data")
    shutil.copytree(package / "api", package, dirs_exist_ok=True)
    version = Version(package / "studies" / "examples", {"PYTHONPATH": str(package.parent)} | empty_caches())
    where = "import json, solderlife.solvers as found; print(json.dumps({'file': found.__file__}))"
    if not Path(measured("-c", where, version=version)[0]["file"]).is_relative_to(package):
        sys.exit("the installed solderlife hides the released one")
    warm_up(version)
    return version


def warm_up(version: Version) -> None:
    """Compile the forms and the loops, if they are not cached yet."""
    run("epc2218-underfill", SMALL | {"solver.max_cycles": 1}, version=version)


def median(rows: list[Row]) -> Row:
    """The run of middling time."""
    quiet = all(row["quiet"] for row in rows)
    middle = sorted(rows, key=lambda row: row["seconds" if quiet else "cpu_seconds"])[len(rows) // 2]
    return middle | {"quiet": quiet, "runs": len(rows)}


def ratio(over: Row, under: Row) -> float:
    """One command's time over another's: by the clock, or in processor time if either shared the machine."""
    clock = "seconds" if over["quiet"] and under["quiet"] else "cpu_seconds"
    return round(over[clock] / under[clock], 2)


def gain_from_cores(one: Row, more: Row) -> float | None:
    """How many times as fast a command is on more cores. Only a quiet machine can tell."""
    return ratio(one, more) if one["quiet"] and more["quiet"] else None
