import json
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

import solderlife
from solderlife.fatigue import constants_names, load_constants
from solderlife.fatigue.tested import Condition
from solderlife.inputs import InputError
from solderlife.reporting import read_result
from solderlife.studies import compare, life_of, measure_sensitivity, summarise
from solderlife.studies.case import overrides
from solderlife.studies.single import judging
from solderlife.studies.single.conditions import conditions, fingerprint

SAMPLES = Path(__file__).parents[2] / "samples"
TINY = {"package.part": "EPC2036", "mesh.density": "coarse", "solver.step_scale": 2}
CASE = solderlife.load_case(solderlife.find_example("epc2218").path, TINY)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return solderlife.run(CASE, tmp_path_factory.mktemp("sensitivity"), sensitivity=True, force=True)


@pytest.fixture(scope="module")
def plain(finished):
    return replace(finished.result.record(), sensitivity=None)


def factor(life):
    return life.interval.high_cycles / life.mttf_cycles


def test_the_causes_of_an_interval_add_as_squares(plain):
    life = life_of(plain)
    widths = {cause: math.log(alone) for cause, alone in life.interval.causes.items()}
    assert math.log(life.mttf_cycles / life.interval.low_cycles) == pytest.approx(math.hypot(*widths.values()))
    del widths["a second law that no test rules out (downwards only)"]
    assert math.log(factor(life)) == pytest.approx(math.hypot(*widths.values()))


def test_a_given_input_leaves_the_interval(plain):
    given = replace(plain, case=CASE.with_values({"materials.FR4-typical.cte": [15, 15, 60]}).resolved())
    cause = "the assumed in-plane expansion of the board's laminate"
    assert life_of(plain).interval.causes.keys() - life_of(given).interval.causes.keys() == {cause}
    assert factor(life_of(given)) < factor(life_of(plain))


def test_a_field_cycle_is_warned_of_and_widens_the_interval(plain):
    daily = solderlife.simulate(CASE.with_values({"load.low": 20, "load.high": 50, "load.dwell": "11 h"}))
    assert factor(daily.life) > 1.5 * factor(life_of(plain))
    assert any("cooler or slower cycle" in text for text in summarise(daily)["warnings"])


def test_the_sensitivity_foretells_a_run_at_the_end_of_the_range(finished):
    rows = {row["input"]: row for row in finished.summary["sensitivity"]}
    row = rows["standoff"]
    assert (row["status"], rows["laminate_cte"]["status"]) == ("given", "assumed")
    # This end was not solved, but mirrored from the other.
    taller = solderlife.simulate(CASE.with_values({"joint.standoff": row["high"]})).life.mttf_cycles
    assert row["cycles_at_high"] == pytest.approx(taller, rel=0.05)
    assert rows["laminate_cte"]["cycles_at_high"] < rows["laminate_cte"]["cycles_at_low"]


def test_the_sensitivity_is_stored_and_reported(finished):
    assert summarise(read_result(finished.folder))["sensitivity"] == finished.summary["sensitivity"]
    page = (finished.folder / "report.html").read_text()
    assert "What moves this life most" in page
    assert "Initiation" not in page


def test_asking_for_a_sensitivity_again_solves_nothing(finished):
    counts = []
    assert measure_sensitivity(CASE, lambda *count: counts.append(count)) == finished.result.sensitivity
    assert counts == []


def test_a_life_and_a_comparison_build_no_case_and_judge_no_result_twice(finished, monkeypatch):
    calls = Counter()

    def count(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, **keys: calls.update([name]) or function(*given, **keys))

    solved = solderlife.simulate(CASE)
    count(overrides._CaseReader, "case")
    count(judging, "_life")
    assert solved.life and solved.summary and solved.joints and repr(solved) and life_of(solved)
    assert calls == {"_life": 1} and solved.to_case() is CASE
    stored = solderlife.load_result(finished.folder)
    for _ in range(2):
        assert stored.life and compare(solved, stored) and compare(stored, solved) and summarise(stored)
    assert calls == {"_life": 2, "case": 1}, "a stored result has to read its case, once"


def test_a_result_that_is_given_other_inputs_does_not_keep_the_old_case_or_life(finished):
    other = replace(finished.result, case=CASE.with_values({"fatigue.constants": "motalab-sac305"}).resolved())
    assert (other.life.constants.name, finished.life.constants.name) == ("motalab-sac305", "solderlife-sac-bare-die")


def test_warnings_keep_their_records_in_a_file_and_the_usual_note_is_none_of_them(finished):
    stored = solderlife.load_result(finished.folder)
    assert [(x.code, x.values) for x in stored.judgement.warnings] == [
        (x.code, x.values) for x in finished.summary["warnings"]
    ]
    notices = json.loads((finished.folder / "summary.json").read_text())["notices"]
    assert [notice["text"] for notice in notices] == finished.summary["warnings"]
    assert {"code": "other-density", "level": "caution"}.items() <= notices[-1].items()
    assert "SAC305 cover 25 to 125 C" in " ".join(stored.assumptions)
    assert "SAC305 cover" not in " ".join(stored.summary["warnings"])


def test_every_stored_range_is_of_a_condition_that_a_case_is_checked_for(finished):
    stored = {key for name in constants_names() if (x := load_constants(name).calibration) for key in x.ranges}
    assert stored == set(Condition) == set(conditions(CASE, finished.life))


@pytest.mark.parametrize(
    ("name", "stored"), [("epc2218", "707bec86acf3"), ("qfn", "fe6dcf892d78"), ("bga", "a071139cf7cb")]
)
def test_a_package_keeps_the_fingerprint_that_the_second_release_put_in_calibrations(name, stored):
    assert fingerprint(solderlife.load_case(solderlife.find_example(name).path)) == stored


def test_a_load_without_a_life_has_no_sensitivity(cli, tmp_path):
    refused = cli("run", solderlife.find_example("warpage").path, "--sensitivity", "-o", tmp_path / "out")
    assert (refused.code, "has none" in refused.err) == (2, True)


def test_a_comparison_is_narrower_than_either_life_and_the_same_both_ways(plain):
    thin = solderlife.simulate(CASE.with_values({"board.thickness": 0.8}))
    there, back = compare(thin, plain), compare(plain, thin)
    assert 1.25 <= there.high / there.ratio < 0.75 * factor(life_of(plain))
    assert (there.low, there.ratio) == pytest.approx((1 / back.high, 1 / back.ratio))
    assert (compare(plain, plain).low, compare(plain, plain).high) == (1, 1)


def test_a_result_of_the_first_release_says_which_laws_it_cannot_serve():
    old = read_result(SAMPLES / "result-1.h5")
    assert life_of(old, load_constants("solderlife-sac305")).mttf_cycles > 0
    with pytest.raises(InputError, match="Run its case again, or use one of solderlife-sac305, "):
        life_of(old, load_constants("solderlife-sac-bare-die"))


@pytest.mark.parametrize(
    ("name", "solder", "expected"),
    [
        ("epc2218", "SAC405", "solderlife-sac-bare-die"),
        ("qfn", "SAC305", "solderlife-sac-substrate"),
        ("bga", "63Sn37Pb", "solderlife-snpb-substrate"),
        ("pqfn", "62Sn36Pb2Ag", "solderlife-snpb-lead-frame"),
    ],
)
def test_the_default_set_follows_the_solder_the_criterion_and_the_construction(name, solder, expected):
    assert solderlife.load_case(solderlife.find_example(name).path, {"joint.solder": solder}).constants.name == expected
