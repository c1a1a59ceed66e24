"""What a sweep's driver spends on each case, with a stand-in for the solve. It runs under this release and f257270.

Usage: python benchmarks/stand_in.py CASES

Prints one line of JSON. The solver processes are real, and do all but the solve: `simulate` gives one stored result.
The time is the driver's processor time, from checking the cases to writing the report.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

from solderlife.studies import SolveStore, find_example, load_case, solve_cases
from solderlife.studies.sweep import sweep

SMALL = {"package.part": "EPC2036", "mesh.density": "coarse"}
CHILD = """
import importlib, sys
from solderlife.reporting import read_result
program, result = importlib.import_module(sys.argv[1]), read_result(sys.argv[2])
program.simulate = lambda *given, **named: result
program.main()
"""
_WARM_UP = 4
"""The cases of a first sweep, which loads the libraries."""


def peak_megabytes() -> float:
    """Of this process. `getrusage` would give the peak of the program that started it, where that is higher."""
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) / 1024


def spent_on(count: int, folder: str) -> dict[str, float]:
    """For a sweep of that many peak temperatures, on one worker."""
    case = load_case(find_example("epc2218").path, SMALL)
    solve_cases([case], f"{folder}/model")
    model = SolveStore.open(f"{folder}/model").solve_folder(case.solve_key) / "result.h5"

    class StandIn(subprocess.Popen[bytes]):
        def __init__(self, words: list[str], **options: Any) -> None:
            if words[-1].endswith("child_program"):
                words = [sys.executable, "-P", "-c", CHILD, words[-1], str(model)]
            super().__init__(words, **options)

    def swept(cases: int) -> tuple[float, float]:
        """The seconds, and the most megabytes that the driver has had by its end."""
        highs = [125 - 10 * number / cases for number in range(cases)]
        started = time.process_time()
        finished = sweep(case, {"load.high": highs}, folder=f"{folder}/{cases}", workers=1)
        assert (finished.solved, finished.failed) == (cases, 0)
        return time.process_time() - started, peak_megabytes()

    with mock.patch.object(subprocess, "Popen", StandIn):
        _, before = swept(_WARM_UP)
        seconds, after = swept(count)
    return {
        "cases": count,
        "cpu_ms_per_case": round(1e3 * seconds / count, 1),
        "megabytes_before": round(before),
        "megabytes": round(after),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(spent_on(int(sys.argv[1]), scratch)))
