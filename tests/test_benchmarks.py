import subprocess
import sys
from pathlib import Path

import numpy as np

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_the_drivers_peak_of_memory_is_not_that_of_the_program_that_started_it():
    held = np.ones(500 * 2**20, dtype=np.uint8)
    words = [sys.executable, "-c", "import stand_in; print(stand_in.peak_megabytes())"]
    megabytes = float(subprocess.run(words, cwd=BENCHMARKS, capture_output=True, check=True).stdout)
    assert 20 < megabytes < held.nbytes / 2**20
