import csv
import math
import re
from dataclasses import replace
from itertools import product
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import weibull_min

from solderlife.inputs import InputError
from solderlife.inputs.notices import Code, Level
from solderlife.reporting import SweepTable, read_sweep
from solderlife.reporting.sweep import analysis as analysis
from solderlife.reporting.sweep.cautions import cautions
from solderlife.reporting.sweep.page import write_sweep_report
from solderlife.reporting.sweep.table import Variable, write_sweep
from solderlife.reporting.sweep.text import best_table, comparison

SAMPLES = Path(__file__).parents[2] / "samples"


def power_law(failed=(), names=("a", "b")):
    """Life = 100 x^2, times 3 for the second name, times exp(t) for a tolerance t from 0 to 1."""
    points = list(product(names, (4.0, 1.0, 2.0), np.linspace(0, 1, 21).tolist()))
    rows = []
    for index, (name, x, t) in enumerate(points):
        life = 100 * x**2 * (3 if name == names[1] else 1) * math.exp(t)
        row = {"mttf_cycles": life, "one_percent_cycles": life / 2, "weibull_shape": 5.0, "stress_mpa": x}
        row |= {"critical_joint": "1", "closed_form_x_cycles": 2 * life, "warnings": f"SAC305 at -40 to {x:g} C"}
        lost = index in failed
        rows.append({"status": "failed" if lost else "ok", "failure": "<b>why" if lost else None} | row)
        rows[-1] |= dict.fromkeys(row) if lost else {}
    name, x, t = map(list, zip(*points, strict=True))
    variables = [
        Variable("name", "name", name),
        Variable("x", "grid", [f"{value:g} um" for value in x], x, "um"),
        Variable("t", "sampled", list(map(str, t)), t),
    ]
    forms = {"closed_form_x_cycles": {"name": "x", "ignores": "nothing"}}
    return SweepTable("<script>", "a part", variables, rows, "stress_mpa", forms, ["21 samples"])


@given(st.sets(st.integers(0, 125), max_size=15))
def test_sensitivities_are_those_of_the_law_whichever_cases_failed(failed):
    effects, explained = analysis.effects(power_law(failed))
    assert [effect.variable.key for effect in effects] == ["x", "name", "t"]
    assert [math.exp(effect.size) for effect in effects] == pytest.approx([16, 3, math.exp(0.9)])
    assert (effects[0].lowest, effects[0].highest, explained) == ("1 um", "4 um", pytest.approx(1))


def test_a_design_with_a_failed_sample_is_not_ranked():
    assert [design.labels for design in analysis.ranked(power_law())[:2]] == [("b", "4 um"), ("a", "4 um")]
    header, rows = best_table(power_law(failed={63}), 1)
    first = dict(zip(header, rows[0], strict=True))
    assert (first["name"], first["x"], first["mean life, cycles: median"]) == ("a", "4 um", "2,640")
    assert [row[:3] for row in rows[1:]] == [["2", "b", "2 um"]], "then a design that none beats in both"


@pytest.mark.parametrize(
    ("measure", "best", "said"),
    [("safe_power_w", "b", "The largest comes"), ("junction_peak_c", "a", "The smallest size comes")],
)
def test_a_safe_power_is_best_when_largest_and_a_temperature_when_smallest(tmp_path, measure, best, said):
    rows = [{"status": "ok", "failure": None, "warnings": "", measure: value} for value in (10.0, 20.0)]
    table = SweepTable("", "", [Variable("name", "name", ["a", "b"])], rows, measure)
    write_sweep_report(table, tmp_path / "report.html")
    assert analysis.ranked(table)[0].labels == (best,)
    assert said in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_unbeaten_designs_are_the_pareto_front():
    life, cost = np.array([1, 2, 2, 3, np.nan]), np.array([1, 2, -3, 5, 0])
    assert analysis.unbeaten(life, cost).tolist() == [True, True, False, True, False]


def test_the_early_life_of_mixed_lots_is_where_their_mean_distribution_reaches_the_fraction():
    lots = [weibull_min(3, scale=500), weibull_min(6, scale=900)]
    cycles = analysis.cycles_to(0.01, np.array([lot.mean() for lot in lots]), np.array([3.0, 6.0]))
    assert np.mean([lot.cdf(cycles) for lot in lots]) == pytest.approx(0.01)


HOT = Code("hot", Level.CAUTION, "{what} reaches {high:g} C")
WRONG = Code("wrong", Level.SERIOUS, "it is wrong")


def warned(notices_of, **options):
    """The table of `power_law`, with the warnings that a function gives from each case's name, x and place."""
    table = power_law(**options)
    name, x, _ = table.variables
    rows = [
        notices_of(name.labels[at], x.numbers[at], at) if row["status"] == "ok" else []
        for at, row in enumerate(table.rows)
    ]
    return replace(table, notices={"warnings": rows})


def test_warnings_of_one_kind_become_one_with_the_range_of_its_numbers():
    table = warned(lambda name, x, at: [HOT(what="SAC305", high=x), HOT(what="FR4", high=9)])
    assert cautions(table) == ["SAC305 reaches between 1 and 4 C (every case)", "FR4 reaches 9 C (every case)"]


@pytest.mark.parametrize(
    ("applies", "said"),
    [
        (lambda name, x, at: name == "b", "63 of 126 cases: b"),
        (lambda name, x, at: x > 1, "84 of 126 cases: x = 2 um or 4 um"),
        (lambda name, x, at: name == "a" and x == 4, "21 of 126 cases: a, with x = 4 um"),
        (lambda name, x, at: (name, x) in {("a", 1), ("b", 2)}, "42 of 126 cases: a, x = 1 um; b, x = 2 um"),
        (lambda name, x, at: at in (0, 1, 2, 70), "4 of 126 cases: in summary.csv, cases 1 to 3, 71"),
    ],
)
def test_a_warning_says_which_designs_it_concerns(applies, said):
    assert cautions(warned(lambda *case: [WRONG()] * applies(*case))) == [f"it is wrong ({said})"]


def test_the_weightiest_warning_comes_first_however_rare_and_keeps_its_record_in_the_file(tmp_path):
    write_sweep(warned(lambda name, x, at: [HOT(what="it", high=x), *[WRONG()] * (at == 5)], failed={0}), tmp_path)
    failed, wrong, hot = cautions(read_sweep(tmp_path))
    assert failed.startswith("1 of 126 cases failed (in summary.csv, cases 1)")
    assert (wrong.code, hot.code) == (WRONG, HOT)
    assert hot == "it reaches between 1 and 4 C (125 of 126 cases: all that have a result)"


@pytest.mark.parametrize(("samples", "warned_of"), [(19, True), (20, False)])
def test_percentiles_of_too_few_samples_say_so(samples, warned_of):
    draws = Variable("t", "sampled", list(map(str, range(samples))), list(map(float, range(samples))))
    table = SweepTable("", "", [draws], [{"status": "ok", "mttf_cycles": 100.0 + x} for x in range(samples)])
    assert [warning.code.name for warning in cautions(table)] == ["few-samples"] * warned_of


def test_a_table_of_an_earlier_release_groups_the_sentences_that_are_the_same():
    assert sorted(cautions(power_law())) == [f"SAC305 at -40 to {x} C (42 of 126 cases: x = {x} um)" for x in (1, 2, 4)]


def test_the_files_read_back_whole_and_names_stay_text(tmp_path):
    table = power_law(failed={3}, names=("=1+1", "a;b <i>$\\x$ é 板"))
    write_sweep(table, tmp_path)
    assert read_sweep(tmp_path) == table
    rows = list(csv.DictReader((tmp_path / "summary.csv").read_text(encoding="utf-8").splitlines()))
    assert (rows[0]["name"], rows[-1]["name"], rows[3]["mttf_cycles"]) == ("'=1+1", "a;b <i>$\\x$ é 板", "")
    with h5py.File(tmp_path / "summary.h5") as file:
        assert (file["table"]["x"][0], file["table"]["mttf_cycles"][0]) == (4, 1600)

    write_sweep_report(table, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search("<script>|<i>|<b>|https?:", page)
    sections = {"Best designs", "Sensitivities", "Maps", "Scatter under tolerances", "Failed cases"}
    assert sections <= set(re.findall("<h2>(.*?)</h2>", page))
    assert "<td>2 to 2</td>" in page


@pytest.mark.parametrize("failed", [range(126), range(1, 126)])
def test_a_sweep_with_hardly_any_result_still_has_a_report(tmp_path, failed):
    write_sweep_report(power_law(set(failed)), tmp_path / "report.html")
    assert f"{126 - len(failed)} of 126 cases have a result" in (tmp_path / "report.html").read_text(encoding="utf-8")


def compared(lives, base, untested=()):
    """Stand-offs with those lives, whose ratios to that of row `base` are known to a factor of 1.2."""
    rows = []
    for life in lives:
        ratio = life / lives[base]
        rows.append({"status": "ok", "mttf_cycles": life, "critical_joint": "1", "compared_with": base + 1})
        rows[-1] |= {"life_ratio": ratio, "life_ratio_low": ratio / 1.2, "life_ratio_high": ratio * 1.2}
        rows[-1]["life_ratio_basis"] = "assumed" if life in untested else "tests"
    heights = [0.05 + 0.01 * row for row in range(len(lives))]
    standoff = Variable("joint.standoff", "grid", [f"{height:g}" for height in heights], heights, "mm")
    return SweepTable("Stand-off", "a part", [standoff], rows, reference="base")


def test_a_design_differs_from_the_base_only_if_its_interval_leaves_out_one():
    table = compared([500.0, 900.0, 1000.0, 1100.0, 1300.0, 2000.0], base=2)
    assert "(joint.standoff = 0.07)" in comparison(table)
    assert "2 longer-lived, 1 shorter-lived, 2 not shown to differ" in comparison(table)
    header, rows = best_table(table, 1)
    at = header.index("life over the base")
    assert [row[at : at + 2] for row in rows] == [["2", "1.67 to 2.4"], ["1", "the base"]], "the base is always shown"


def test_a_design_whose_interval_is_assumed_gets_no_verdict():
    some = comparison(compared([500.0, 1000.0, 2000.0], base=1, untested=[500]))
    assert "1 longer-lived, 0 shorter-lived, 0 not shown to differ. For 1 more, no published pair" in some
    assert "-lived" not in comparison(compared([500.0, 1000.0], base=1, untested=[500]))


def test_the_report_has_a_date_a_version_and_inputs_in_words_with_units(tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    table = replace(compared([500.0, 1000.0], 0), inputs={"load": {"kind": "temperature-cycle", "dwell": "600.0 s"}})
    write_sweep_report(table, tmp_path / "report.html")
    page = re.sub(r"<style>.*</style>|<[^>]*>", " ", (tmp_path / "report.html").read_text("utf-8"), flags=re.S)
    for words in ("1970-01-02 by solderlife", "Joint stand-off", "60 µm", "10 min"):
        assert words in page
    assert not re.search(r"standoff|\w_\w", page)


def test_the_table_goes_into_pandas_with_quantities_as_numbers_and_failures_as_gaps():
    frame = power_law(failed={0}).to_pandas()
    assert (frame.shape[0], frame.attrs["units"]["x"], frame["x"].max(), frame["name"][0]) == (126, "um", 4, "a")
    assert frame["mttf_cycles"].isna().tolist() == [True] + [False] * 125
    assert frame["mttf_cycles"].max() == pytest.approx(100 * 4**2 * 3 * math.e)


@pytest.mark.parametrize("sample", ["sweep-1", "sweep-2"])
def test_the_kept_samples_open_whole(tmp_path, sample):
    table = read_sweep(SAMPLES / sample)
    write_sweep(table, tmp_path)
    assert (tmp_path / "summary.csv").read_text() == (SAMPLES / sample / "summary.csv").read_text()
    write_sweep_report(table, tmp_path / "report.html")
    with h5py.File(tmp_path / "summary.h5", "r+") as file:
        file.attrs["format"] = 99
    with pytest.raises(InputError, match="newer solderlife"):
        read_sweep(tmp_path)
