"""`solderlife report` on folders other than a run's."""

import json
import shutil
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[1] / "samples"
STORES = [
    ("sweep-1/summary.h5", "summary.h5", "Sensitivit"),
    ("mission-1.json", "summary.json", "Motor drive"),
    ("calibration-1.json", "calibration.json", "solderlife-sac305"),
    ("calibration-1-series.json", "calibration.json", "series"),
]


@pytest.mark.parametrize(("sample", "name", "words"), STORES)
def test_the_page_is_rebuilt_from_a_kept_sample(cli, tmp_path, sample, name, words):
    shutil.copy(SAMPLES / sample, tmp_path / name)
    assert words in Path(cli("report", tmp_path, "--json").json["report"]).read_text()
    assert cli("report", tmp_path, "--constants", "motalab-sac305").code == 2


@pytest.mark.parametrize(
    ("content", "cause"), [("[1]", "is damaged"), (json.dumps({"format": 2}), "a newer solderlife")]
)
def test_a_damaged_or_newer_summary_leaves_the_page_alone(cli, tmp_path, content, cause):
    (tmp_path / "summary.json").write_text(content)
    (tmp_path / "report.html").write_text("old")
    finished = cli("report", tmp_path)
    assert finished.code == 2 and cause in finished.err
    assert (tmp_path / "report.html").read_text() == "old"
