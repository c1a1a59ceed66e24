import shutil
from pathlib import Path

import pytest

from solderlife.reporting.sweep.table import SweepTable
from solderlife.reporting.sweep.text import heading
from solderlife.reporting.sweep.wording import in_words
from solderlife.studies.sweep import load_study

STUDY = """
case = "case.toml"
cases = [{ "load.high" = 105, "joint.standoff" = 0.08 }, { name = "a.b = 1", "load.high" = 110 }]
tolerances."load.low" = { low = -45, high = -35 }
sampling.count = 2
"""


@pytest.fixture
def worded(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "samples" / "study-1-case.toml", tmp_path / "case.toml")
    (tmp_path / "study.toml").write_text(STUDY)
    variables = load_study(tmp_path / "study.toml").variables
    return in_words(SweepTable("", "", variables, [], sampling=["2 samples", "load.low: as it is stored"]))


def test_a_design_without_a_name_is_called_by_its_values_and_a_name_stays_as_typed(worded):
    assert worded.variables[0].labels[::2] == ["Highest temperature 105 °C; Joint stand-off 80 µm", "a.b = 1"]


def test_a_tolerance_is_put_in_words(worded):
    assert worded.sampling == ["2 samples", "Lowest temperature: uniform from -45 °C to -35 °C"]


def test_a_thermal_resistance_is_not_headed_as_a_power():
    assert heading("thermal_resistance_k_per_w") == "thermal resistance, K/W"
