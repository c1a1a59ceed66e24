import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from solderlife.fatigue import load_constants
from solderlife.fatigue.closed_form import RampDwellConstants
from solderlife.fatigue.constants import CONSTRUCTIONS
from solderlife.studies import (
    calibrate,
    estimate_case,
    find_example,
    life_of,
    load_calibration,
    load_case,
    simulate,
    solve_cases,
    summarise,
    validate,
)
from solderlife.studies.calibration import closed_forms
from solderlife.studies.calibration.reading import DATA

ROOT = Path(__file__).parents[3]
TINY = {"package.part": "EPC2036", "mesh.density": "coarse"}
FILE = """
name = "<b>mine</b>"
case = "epc2218.toml"
set = { package.part = "EPC2036", mesh.density = "coarse" }
[[tests]]
name = "<script>hot"
mttf = 4000
[[tests]]
name = "mild"
set = { "load.high" = 85 }
mttf = 9000
[[tests]]
name = "no failures"
survived = 500
parts = 23
[[tests]]
name = "held out"
set = { "load.high" = 85 }
mttf = 5000
fit = false
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    shutil.copy(find_example("epc2218").path, folder)
    (folder / "mine.toml").write_text(FILE)
    return folder


@pytest.fixture(scope="module")
def done(folder):
    return calibrate(folder / "mine.toml", folder / "out", cache=folder / "cache")


def test_two_lives_fix_the_level_between_them(done):
    hot, mild, bound, held = done.summary["cases"]
    assert hot["simulated"] * mild["simulated"] == pytest.approx(4000 * 9000, rel=0.01)
    assert hot["leave_one_out"] == pytest.approx(9000 * hot["simulated"] / mild["simulated"], rel=0.01)
    assert bound["measured"] == pytest.approx(500 * (23 / 2.302585) ** (1 / 5.6) * 0.9241, rel=1e-3)
    assert (held["fitted"], held["leave_one_out"]) == (False, None)
    record = done.constants.calibration
    assert (record.free, record.density, record.layer) == (("level",), "coarse", 0.025)
    assert record.transfer["chamber-cycled CSP"].scatter == pytest.approx(
        abs(np.log(held["simulated"] / 5000)), abs=1e-3
    )
    assert "<script>" not in (done.folder / "report.html").read_text()


def test_a_refit_solves_nothing(cli, folder, done):
    (folder / "again.toml").write_text(FILE.replace("4000", "8000").replace("9000", "18000"))
    finished = cli("calibrate", folder / "again.toml", "-o", folder / "again", "--cache", folder / "cache", "--json")
    assert "solves done" not in finished.err
    assert finished.json["constants"]["k1"] == pytest.approx(2 * done.constants.k1, rel=0.01)


def test_the_file_of_constants_serves_a_case_and_warns_of_another_method(done):
    def summary(**settings):
        case = load_case(
            find_example("epc2218").path, TINY | {"fatigue.constants": str(done.folder / "constants.toml")} | settings
        )
        return summarise(simulate(case))

    def spread(found):
        return found["life"]["interval"]["high_cycles"] / found["life"]["mttf_cycles"]

    same, colder, other = summary(), summary(**{"load.low": -65}), summary(**{"joint.solder": "SAC387"})
    assert same["life"]["mttf_cycles"] == pytest.approx(done.summary["cases"][0]["simulated"], rel=1e-3)
    assert not any("constants" in warning for warning in same["warnings"])
    assert any("the lowest temperature is -65 C, below the -40 C of" in warning for warning in colder["warnings"])
    assert any("another solder law" in warning for warning in other["warnings"])
    assert spread(same) < spread(colder)
    assert spread(other) == pytest.approx(7)
    filled = summary(**{"underfill.material": "UF1173", "load.low": -65})
    assert any("underfilled CSP (fitted:" in text for text in filled["warnings"])
    assert any("the lowest temperature is -65 C" in text for text in filled["warnings"])


def test_a_closed_form_is_fitted_to_the_simulations(folder):
    (folder / "ramp.toml").write_text('closed_forms = [{ model = "ramp", weight = 0 }]')
    fitted = calibrate(folder / "ramp.toml", folder / "ramp", overrides=TINY, cache=folder / "cache")
    slowest = fitted.summary["cases"][-1]
    assert slowest["measured"] == pytest.approx(952 / 829, rel=1e-3)
    law = RampDwellConstants.load(fitted.folder / "closed-forms" / "ramp.toml")
    assert (4 / 14) ** law.ramp_exponent == pytest.approx(slowest["simulated"], rel=0.01)


@pytest.mark.parametrize("model", closed_forms.FORMS)
def test_each_closed_form_fitted_to_its_own_lives_comes_back(folder, model):
    (folder / "form.toml").write_text(f'closed_forms = [{{ model = "{model}" }}]')
    ((form, _, cases),) = load_calibration(folder / "form.toml").forms
    found = form.refit(cases, form.lives(cases))
    published = {"dnp": ("exponent", 1.4), "clech": ("test_mttf", 1630), "underfill": ("life_factor", 4.8)}
    key, value = (
        published
        | {
            "ramp": ("ramp_exponent", -0.1104),
            "power-cycling": ("frequency_exponent", 2),
            "norris-landzberg": ("activation_energy", 0.12185),
        }
    )[model]
    assert getattr(found, key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mttf = 4000", "mtf = 4000", "tests[1].mtf: unknown key"),
        ("parts = 23", "", "tests[3].parts: goes with 'survived'"),
        ('name = "mild"', 'name = "held out"', "tests[4].name: 'held out' is used twice"),
        ('"load.high" = 85', '"load.high" = 300', "tests[2]: "),
        ('"load.high" = 85', '"joint.solder" = "SAC387"', "the cases differ in their solder law"),
    ],
)
def test_a_bad_calibration_is_refused_before_any_solve(cli, folder, tmp_path, old, new, message):
    (folder / "bad.toml").write_text(FILE.replace(old, new))
    finished = cli("calibrate", folder / "bad.toml", "-o", tmp_path / "out", "--cache", tmp_path / "cache")
    assert (finished.code, f"bad.toml: {message}" in finished.err) == (2, True), finished.err
    assert not list(tmp_path.iterdir())


def test_the_published_validation_is_that_of_the_shipped_constants():
    published = json.loads((ROOT / "results" / "validation.json").read_text())
    for solder, cases in (("sac", published["cases"]), ("snpb", published["snpb"])):
        sets = [load_constants(f"solderlife-{solder}-{construction}") for construction in CONSTRUCTIONS]
        shipped = {datum.name: datum.simulated for one in sets for datum in one.calibration.data}
        tests = load_calibration(DATA / f"{solder}.toml").tests
        assert [case["name"] for case in cases[: len(tests)]] == [test.name for test, _ in tests]
        assert [case["simulated"] for case in cases] == pytest.approx([shipped[x["name"]] for x in cases], rel=1e-3)


def test_one_test_of_ones_own_sets_the_level_and_narrows_the_interval(folder, done):
    (folder / "one.toml").write_text(FILE[: FILE.index('[[tests]]\nname = "mild"')])
    own = calibrate(folder / "one.toml", folder / "one", cache=folder / "cache").constants
    (result,) = solve_cases(load_calibration(folder / "one.toml").cases, folder / "cache")
    before, after = life_of(result), life_of(result, own)
    assert after.mttf_cycles == pytest.approx(4000, rel=1e-3)
    assert after.interval.high_cycles / 4000 < 1.5 < 2 < before.interval.high_cycles / before.mttf_cycles
    assert own.ageing == before.constants.ageing


SERIES = """
name = "labs"
case = "epc2218.toml"
set = { package.part = "EPC2036", mesh.density = "coarse" }
series = [
  { name = "north", unknowns = [{ input = "laminate_cte" }] },
  { name = "south", unknowns = [{ input = "laminate_cte" }] },
]
tests = [{ name = "a", series = "north", mttf = 4000 }, { name = "b", series = "south", mttf = 5000 }]
ratios = [{ name = "c", series = "north", of = { "load.high" = 85 }, ratio = 2.5 }]
"""


def test_a_fit_over_series_infers_their_laminates_and_gives_a_set_for_each_construction(cli, folder, done):
    (folder / "labs.toml").write_text(SERIES)
    summary = cli("calibrate", folder / "labs.toml", "-o", folder / "labs", "--cache", folder / "cache", "--json").json
    north, south = (found["inferred"] for found in summary["inferred"])
    assert south < 15 < north
    a, b, _ = summary["cases"]
    assert 4000 < a["with_inferred"] < a["simulated"] < b["with_inferred"] < 5000
    assert a["series_left_out"] == pytest.approx(5000, rel=0.03)
    for construction in CONSTRUCTIONS:
        assert (
            load_constants(folder / "labs" / "by-construction" / f"{construction}.toml").name == f"labs-{construction}"
        )
    assert "What the series do not publish" in (folder / "labs" / "report.html").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"b", series = "south"', '"b", series = "suoth"', "tests[2].series: "),
        ('"b", series = "south",', '"b",', "tests[2].series: is required"),
        ('"b", series = "south"', '"b", series = "north"', "series[2].name: no test belongs to 'south'"),
        ('"laminate_cte"', '"fillet"', "series[1].unknowns: no test of 'north' has a fillet"),
        ('of = { "load.high" = 85 }, ', "", "ratios[1]: its two legs are the same case"),
    ],
)
def test_a_bad_series_is_refused_before_any_solve(cli, folder, tmp_path, old, new, message):
    (folder / "bad.toml").write_text(SERIES.replace(old, new))
    finished = cli("calibrate", folder / "bad.toml", "-o", tmp_path / "out", "--cache", tmp_path / "cache")
    assert (finished.code, f"bad.toml: {message}" in finished.err) == (2, True), finished.err
    assert not (tmp_path / "cache").exists()


@pytest.fixture(scope="module")
def demo():
    return summarise(simulate(load_case(find_example("epc2218").path)))["life"]


def test_the_demo_gives_the_measured_life_within_its_interval(demo):
    assert demo["interval"]["low_cycles"] < 1630 < demo["interval"]["high_cycles"]


def test_the_shipped_constants_were_fitted_to_the_work_that_the_solver_gives(demo):
    recorded = next(x for x in load_constants(demo["constants"]).calibration.data if x.name == "EPC2218")
    assert demo["mttf_cycles"] == pytest.approx(recorded.simulated, rel=0.02), "results moved: run `make constants`"


def test_a_set_of_constants_in_format_1_opens():
    constants = load_constants(ROOT / "tests" / "samples" / "constants-1.toml")
    assert (constants.averaging.zone, len(constants.calibration.data)) == (0.15, 20)
    assert load_calibration(ROOT / "tests" / "samples" / "calibration-1.toml").tests[1][0].survived == 3000


@pytest.mark.slow
def test_the_seven_chip_scale_parts_are_met(tmp_path):
    document = validate(tmp_path, chip_scale_only=True, cache=tmp_path / "cache", workers=2)
    assert [target["met"] for target in document["targets"]] == [True, True]
    assert not document["warnings"]
    assert {path.name for path in tmp_path.glob("validation.*")} == {
        "validation.json",
        "validation.md",
        "validation.png",
    }


def test_the_manual_gives_the_figures_of_the_validation(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "validation.py", tmp_path / "page.md"], check=True)
    assert (tmp_path / "page.md").read_text() == (ROOT / "docs" / "validation.md").read_text(), "run `make docs`"


def test_a_set_of_constants_in_format_3_opens_and_serves_an_estimate():
    keys = TINY | {"fatigue.constants": str(ROOT / "tests" / "samples" / "constants-3.toml")}
    case = load_case(find_example("epc2218").path, keys)
    assert (case.constants.format, case.constants.calibration.sample.failures) == (3, 10)
    assert "the test 'lot 7' of our-lab" in estimate_case(case).lives[0].basis


@pytest.mark.parametrize("sample", ["constants-1", "constants-2", "constants-3", "constants-3-series"])
def test_every_value_of_a_kept_set_of_constants_is_read(sample):
    def leaves(node, path=()):
        items = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list | tuple) else None
        return {(*path, node)} if items is None else set().union(*(leaves(x, (*path, key)) for key, x in items))

    file = ROOT / "tests" / "samples" / f"{sample}.toml"
    assert leaves(tomllib.loads(file.read_text())) <= leaves(load_constants(file).plain())


def test_a_set_of_constants_in_format_2_opens():
    constants = load_constants(ROOT / "tests" / "samples" / "constants-2.toml")
    assert (constants.construction, constants.averaging.net, constants.calibration.errors.series) == (
        "substrate",
        0.5,
        3,
    )
    assert constants.ageing.time_activation == 5000
    assert len(constants.calibration.inferred) == 13
