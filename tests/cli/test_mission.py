import json
import re
from pathlib import Path

import pytest

from solderlife.reporting.mission.page import mission_page
from solderlife.reporting.records.mission import plain, summary_of

ROOT = Path(__file__).parents[2]


def example(name):
    return ROOT / f"studies/examples/mission-{name}.toml"


@pytest.mark.parametrize("name", ["solar", "motor-drive"])
def test_an_invented_profile_runs_and_is_labelled_synthetic(cli, tmp_path, name):
    done = cli("mission", example(name), "-o", tmp_path)
    assert done.code == 0
    assert "The limiting mechanism is solder." in done.out
    assert "extrapolated: swing" in done.err
    assert "synthetic" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_dc_dc_example_gives_phase_16s_5041_cycles(cli, tmp_path):
    summary = cli("mission", example("dc-dc"), "-o", tmp_path, "--json").json
    assert summary["frequency_term"]["left_out"]["years_to_goal"] * 365 == pytest.approx(5041, abs=1)
    assert (summary["verdict"], summary["passed"]) == ("not shown", False)
    assert json.loads((tmp_path / "summary.json").read_text()) == summary


def test_the_lidar_example_fires_3_9e12_pulses_and_names_stay_text(cli, tmp_path):
    settings = "--set", "name=<script>$x$", "--set", "phases[1].name=<b>"
    summary = cli("mission", example("lidar"), "-o", tmp_path, *settings, "--json").json
    assert summary["switching_cycles"] == pytest.approx(15 * 365 * 2 * 3600 * 1e5, rel=1e-4)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;$x$" in page
    assert not re.search(r'<script|<b>|(src|href)="(?!data:|#)', page)


def test_earlier_results_are_kept_unless_forced_and_new_ones_exist(cli, tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    assert "--force" in cli("mission", example("lidar"), "-o", tmp_path).err
    assert cli("mission", example("lidar"), "-o", tmp_path, "--force", "--set", "gate.constants=none").code == 2
    assert (tmp_path / "report.html").read_text() == "earlier"
    assert cli("mission", example("lidar"), "-o", tmp_path, "--force").code == 0


def test_the_automotive_example_shows_its_cycles_and_its_inputs_in_words(cli, tmp_path):
    done = cli("mission", example("automotive"), "-o", tmp_path)
    assert re.search(r"Driving +6.09% +8,000 .* 735 ", done.out)
    assert "NOT SHOWN" in done.out
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.search("voltage 52 V, [^<]* frequency 500 kHz", page)
    assert not re.search(r"\w_\w| = ", re.sub(r"<style>.*</style>|<[^>]*>", "", page, flags=re.S))


def test_each_listed_row_has_its_life_and_factor_however_many_there_are(cli, tmp_path):
    rows = ", ".join(f'{{ per_year = 10, low = {125 - 10 * n}, high = 125, period = "40 min" }}' for n in range(1, 16))
    test = 'test = { mttf = 1000, shape = 4, low = -25, high = 125, frequency = "36 /day" }'
    (tmp_path / "m.toml").write_text(f"[solder]\n{test}\n[[phases]]\ncycles = [{rows}]")
    done = cli("mission", tmp_path / "m.toml", "-o", tmp_path / "out")
    found = json.loads((tmp_path / "out" / "summary.json").read_text())["mechanisms"][0]["cycles"]
    assert [row["acceleration_factor"] for row in found] == pytest.approx([(15 / n) ** 2 for n in range(1, 16)])
    assert re.search(r"75 to 125 +40 min .* 9,000 +9 +scaled test", done.out)
    assert "<td>225,000</td><td>225</td>" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_what_was_read_from_a_log_is_always_printed(cli, tmp_path):
    assert "Read mission-solar-weather.csv" in cli("mission", example("solar"), "-o", tmp_path).out
    assert "power column loss, smallest swing 1 K" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        ("mission-2", "Not shown"),
        ("mission-3", "Acceleration factor"),
        ("qualification-1", "chamber cycles"),
        ("qualification-2", "mean life in use"),
    ],
)
def test_a_kept_summary_still_gives_its_page(sample, words):
    assert words in mission_page(json.loads((ROOT / f"tests/samples/{sample}.json").read_text()))


def test_format_1_still_opens(cli, tmp_path):
    kept = json.loads((ROOT / "tests/samples/mission-1.json").read_text())
    now = cli("mission", ROOT / "tests/samples/mission-1.toml", "-o", tmp_path, "--json").json
    assert kept.keys() <= now.keys()
    assert kept["mechanisms"][0].keys() <= now["mechanisms"][0].keys()
    assert "<h1>Motor drive</h1>" in mission_page(kept)


def within(stored, written):
    """Whether all that was stored is written again, at any depth."""
    if isinstance(stored, dict):
        return all(key in written and within(value, written[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(written) and all(map(within, stored, written))
    return stored == written


KEPT_MISSIONS = ["mission-1", "mission-2", "mission-2-simulated", "mission-3", "mission-3-simulated"]


@pytest.mark.parametrize("sample", [*KEPT_MISSIONS, "qualification-1", "qualification-2"])
def test_a_kept_summary_is_read_whole(sample):
    kept = json.loads((ROOT / f"tests/samples/{sample}.json").read_text())
    assert within(kept, plain(summary_of(kept)))
    assert kept["name"] in mission_page(kept)
