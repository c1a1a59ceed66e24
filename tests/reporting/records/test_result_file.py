import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from solderlife.inputs import InputError
from solderlife.reporting import Chart, read_result, write_result
from solderlife.studies import summarise

SAMPLES = Path(__file__).parents[2] / "samples"


def test_a_result_reads_back_as_it_was_written(tmp_path):
    chart = Chart("Rise, °C", "time, s", "rise, K", [1.0, 2.0], {"µ": [3.0, 4.0]}, log_x=True)
    result = replace(read_result(SAMPLES / "result-1.h5"), charts=[chart], failure="stopped <here>", warnings=["é"])
    write_result(result, tmp_path / "result.h5")
    again = read_result(tmp_path)
    for name in ("case", "measures", "solver", "charts", "assumptions", "warnings", "failure"):
        assert getattr(again, name) == getattr(result, name)
    for name in ("regions", "joints", "mirrors"):
        assert getattr(again.mesh, name) == getattr(result.mesh, name)
    for name in ("points", "cells", "region", "joint", "side"):
        np.testing.assert_array_equal(getattr(again.mesh, name), getattr(result.mesh, name))
    np.testing.assert_equal(again.history, result.history)
    np.testing.assert_array_equal(again.cycle_work, result.cycle_work)


def test_a_result_without_mechanics_reads_back(tmp_path):
    sample = read_result(SAMPLES / "result-1.h5")
    write_result(replace(sample, history={}, cycle_work=sample.cycle_work[:0]), tmp_path / "result.h5")
    again = read_result(tmp_path)
    assert again.history == {}
    assert again.cycle_work.shape == (0, len(sample.mesh.solder))


def _holds(new, old, where):
    """Every key of the old document is in the new one, with its number. Sentences may be reworded."""
    if isinstance(old, dict):
        for key, value in old.items():
            if key not in ("warnings", "assumptions", "sources"):
                _holds(new[key], value, f"{where}.{key}")
            assert key in new
    elif isinstance(old, list):
        for one, other in zip(new, old, strict=True):
            _holds(one, other, where)
    elif isinstance(old, str):
        assert isinstance(new, str), where
    elif old is not None:
        assert new == pytest.approx(old, rel=1e-9), where


def test_the_kept_result_of_format_1_still_gives_its_kept_summary():
    kept = json.loads((SAMPLES / "summary-1.json").read_text(encoding="utf-8"))
    summary = summarise(read_result(SAMPLES / "result-1.h5"))
    assert kept["life"]["mttf_cycles"] > 0
    _holds(summary, kept, "summary")


def test_a_newer_format_is_refused(tmp_path):
    path = shutil.copy(SAMPLES / "result-1.h5", tmp_path / "result.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["format"] = 99
    with pytest.raises(InputError, match="format 99, from a newer solderlife"):
        read_result(path)


@pytest.mark.parametrize("kept", [0, 100, 20_000])
def test_a_file_cut_short_is_called_damaged(tmp_path, kept):
    (tmp_path / "result.h5").write_bytes((SAMPLES / "result-1.h5").read_bytes()[:kept])
    with pytest.raises(InputError, match="result.h5: is damaged"):
        read_result(tmp_path)


def test_the_kept_result_of_format_2_still_gives_its_kept_summary():
    kept = json.loads((SAMPLES / "summary-of-result-2.json").read_text(encoding="utf-8"))
    assert kept["sensitivity"]
    # That release counted generic silicon as from a data sheet, and so took half its doubt. The causes add as squares.
    life, interval = kept["life"], kept["life"]["interval"]
    half = interval["causes"].pop("the expansion of the die, from a data sheet")
    interval["causes"]["the assumed expansion of the die"] = half**2
    interval["causes"]["the mesh and the steps"] = 1.35  # It did not count these, and its mesh is coarse.
    spread = math.exp(math.hypot(*map(math.log, interval["causes"].values())))
    interval |= {"low_cycles": life["mttf_cycles"] / spread, "high_cycles": life["mttf_cycles"] * spread}
    _holds(summarise(read_result(SAMPLES / "result-2.h5")), kept, "summary")


def test_the_kept_result_of_format_3_still_gives_its_kept_summary():
    kept = json.loads((SAMPLES / "summary-of-result-3.json").read_text(encoding="utf-8"))
    result = read_result(SAMPLES / "result-3.h5")
    assert kept["convergence"] and result.resins and result.case["fatigue"]["rival"]
    _holds(summarise(result), kept, "summary")
