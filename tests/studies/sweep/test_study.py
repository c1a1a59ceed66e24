import contextlib
import math
import pickle
import shutil
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from solderlife import studies
from solderlife.inputs import InputError
from solderlife.studies.sweep import load_study, plan_study, sweep
from solderlife.studies.sweep.sampling import Sampling, Tolerance

EXAMPLES = Path(studies.__file__).parent / "examples"
SAMPLES = Path(__file__).parents[2] / "samples"


def test_a_grid_is_every_combination_whether_or_not_its_keys_are_quoted(study):
    plan = load_study(study('[vary]\n"joint.standoff" = ["80 um", 0.13]\nload.high = [105, 125]'))
    assert [(x.standoff, x.load.high) for x in plan.cases] == [(0.08, 105), (0.08, 125), (0.13, 105), (0.13, 125)]
    standoff, high = plan.variables
    assert (standoff.labels[::2], standoff.numbers[::2], standoff.unit) == (["80 um", "0.13"], [0.08, 0.13], "mm")
    assert (high.key, high.unit) == ("load.high", "C")


def test_names_that_start_with_a_number_are_not_quantities(study):
    (variable,) = load_study(study('vary."board.stackup" = ["2-layer-1oz", "4-layer-1oz"]')).variables
    assert variable.numbers is None


def test_a_listed_case_that_changes_a_material_of_another_case_is_warned_of(study):
    cases = '[[cases]]\n"materials.370HR.cte" = [10, 10, 45]\n[[cases]]\n"board.laminate" = "370HR"\n'
    (warning,) = load_study(study(cases + '"materials.370HR.cte" = [12, 12, 45]')).warnings
    assert warning.startswith("cases[1]: materials.370HR.cte changes nothing")


def test_the_kept_search_has_its_goal_its_limit_and_its_key():
    search = load_study(SAMPLES / "study-1-search.toml").study.search
    assert (search.mttf_cycles, search.limits) == (3000, {"die_edge_stress_mpa": 42})
    assert list(search.keys) == ["joint.standoff"]


def test_the_kept_sample_crosses_listed_cases_grid_and_tolerances():
    plan = load_study(SAMPLES / "study-1.toml")
    assert len(plan.cases) == 2 * 2 * 4
    assert [case.underfill is None for case in plan.cases] == [True] * 8 + [False] * 8
    assert {case.load.low for case in plan.cases} == {-25}
    draws = [float(case.material("FR4").cte.at(25)[0]) for case in plan.cases]
    assert draws == draws[:4] * 4, "every design gets the same samples"
    assert sorted(int(cte) for cte in draws[:4]) == [16, 17, 18, 19]
    assert plan.study.cluster.memory == 8


def test_the_manuals_study_reads_with_its_cluster_table(tmp_path):
    pages = [(SAMPLES.parents[1] / "docs" / name).read_text() for name in ("sweeps.md", "clusters.md")]
    (tmp_path / "study.toml").write_text("".join(page.split("```toml")[1].split("```")[0] for page in pages))
    shutil.copy(SAMPLES / "study-1-case.toml", tmp_path / "epc2218.toml")
    plan = load_study(tmp_path / "study.toml")
    assert (len(plan.cases), plan.study.cluster.jobs) == (2 * 2 * 16, 10)


def test_set_on_the_command_line_overrides_the_study_but_not_what_it_varies(study):
    path = study('set."load.low" = 0\nvary."load.high" = [100]')
    assert load_study(path, {"load.low": -10}).cases[0].load.low == -10
    with pytest.raises(InputError, match="--set load.high: is varied"):
        load_study(path, {"load.high": 90})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "vary: is required"),
        ('vray."load.high" = [1]', "Did you mean 'vary'"),
        ('vary."load.high" = 100', "load.high: must be a list"),
        ('vary."load.high" = []', "load.high: must be a list"),
        ('vary."load.hihg" = [100]', "Did you mean 'high'"),
        ('vary."joint.standoff" = [0.1, 130]', r'case 2 \(base.toml, with joint.standoff = 130\).*"130 um"'),
        ('vary = {"load.high" = [100], "LOAD.High" = [90]}', "given twice"),
        ('vary."load.high" = [100]\ntolerances."load.high" = {low = 90, high = 95}', r"varied in \[vary\] too"),
        ('vary."load.high, load.HIGH" = [100]', "names a key twice"),
        ('vary."load.high," = [100]', "comma with no key"),
        ('vary = {"load.high, load.stress_free" = [100], "load.high" = [90]}', "given twice"),
        ('vary."load.high, lod.stress_free" = [100]', "Did you mean 'load'"),
        ('vary."materials.UF1173.cte" = [20, 30]', "no case uses that material"),
        ('tolerances."joint.standoff" = {low = "90 um", high = 0.13}', "same unit as 'low': um"),
        ('tolerances."load.high" = {low = 100, high = 90}', "must be above 'low'"),
        ('tolerances."load.high" = {mean = 100}', "sd: is required"),
        ('tolerances."load.high" = {low = 90, high = 95}\nsampling.count = 1000000000', "past the limit of 10,000"),
        ("[vary]\n" + "".join(f"k{i} = [1, 2, 3, 4]\n" for i in range(40)), "past the limit of 10,000"),
        ('vary."load.high" = [100]\nsampling.count = 4', r"needs \[tolerances\]"),
        ('vary."load.high" = [100]\ntime_limit = 60', "needs a unit"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(study, cli, tmp_path, text, said):
    with pytest.raises(InputError, match=f"study.toml: .*{said}"):
        load_study(path := study(text))
    assert cli("sweep", path, "-o", tmp_path / "out").code == 2
    assert not (tmp_path / "out").exists()


def test_a_case_and_a_dict_give_the_cases_of_the_same_study_in_a_file(study):
    path = study('[vary]\n"package.part" = ["EPC2036", "EPC2218"]\n"load.high" = [105, 125]')
    case = studies.load_case(path.parent / "base.toml")
    plan = plan_study(case, {"package.part": ("EPC2036", "EPC2218"), "load.high": np.arange(105, 126, 20)})
    assert [x.solve_key for x in plan.cases] == [x.solve_key for x in load_study(path).cases]
    assert [x.package.size for x in plan.cases[::2]] == [(0.9, 0.9), (3.5, 1.95)], "as the data sheets give them"
    assert plan.base_row == 1


@pytest.mark.parametrize(
    ("vary", "keys", "said"),
    [
        ({}, {}, "vary: is required"),
        ([1, 2], {}, "vary: must be"),
        ({"load.high": 100}, {}, "load.high: must be a list"),
        ({"joint.standoff": "80 um"}, {}, "must be a list"),
        ({"load.hihg": [100]}, {}, "case 1 .*Did you mean 'high'"),
        ({"load.high": range(10**12)}, {}, "past the limit of 10,000"),
        ({"load.high": [100]}, {"tolerance": {}}, "Did you mean 'tolerances'"),
        ({"load.high": [100]}, {"scheduler": "tcp://127.0.0.1:1"}, "folder: is required"),
        ({"load.high": [100]}, {"fields": "key"}, "folder: is required"),
    ],
)
def test_a_bad_sweep_in_code_is_refused(vary, keys, said):
    with pytest.raises(InputError, match=f"sweep: .*{said}"):
        sweep(studies.load_case(SAMPLES / "study-1-case.toml"), vary, **keys)


def test_one_variable_drives_the_expansion_along_x_and_y_and_leaves_z(study):
    both = "materials.FR4-typical.cte[1], materials.FR4-typical.cte[2]"
    fixed = 'set."materials.FR4-typical.cte" = [15, 15, 60]\n'
    plan = load_study(study(f'{fixed}tolerances."{both}" = {{low = 12, high = 16}}\nsampling.count = 4'))
    (variable,) = plan.variables
    drawn = [case.material("FR4-typical").cte.at(25).tolist() for case in plan.cases]
    assert drawn == [[cte, cte, 60] for cte in variable.numbers] and len(set(variable.numbers)) == 4
    assert (variable.key, variable.unit) == (both, "ppm/K")
    with pytest.raises(InputError, match="is varied by"):
        load_study(study(f'vary."{both}" = [14]'), {"materials.FR4-typical.cte[2]": 13})


def test_a_comma_in_the_name_of_a_material_parts_no_keys(study):
    text = 'set."materials.FR4, filled.based_on" = "FR4"\nset."board.laminate" = "FR4, filled"\n'
    plan = load_study(study(text + 'vary."materials.FR4, filled.cte, materials.SAC305.cte" = [19]'))
    assert [plan.cases[0].material(name).cte.at(25)[0] for name in ("FR4, filled", "SAC305")] == [19, 19]


def test_a_plan_holds_a_few_kilobytes_for_each_case_and_still_reads_as_a_list():
    case = studies.load_case(SAMPLES / "study-1-case.toml")
    few, many = (plan_study(case, {"load.high": range(80, 80 + count)}) for count in (2, 22))
    assert len(pickle.dumps(many.cases.orders)) - len(pickle.dumps(few.cases.orders)) < 20 * 1000
    assert few.cases == many.cases[:2] and [x.load.high for x in few.cases + many.cases[-1:]] == [80, 81, 101]


def test_a_key_that_changes_nothing_is_warned_of(study):
    plan = load_study(study('vary = {"output.report" = [true, false], "load.high" = [100, 110]}'))
    assert [warning.split(" all ")[0] for warning in plan.warnings] == ["the values of output.report"]


def test_a_folder_with_another_report_is_refused(study, cli, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "not from a sweep" in cli("sweep", study('vary."load.high" = [100]'), "-o", tmp_path).err
    assert (tmp_path / "report.html").read_text() == "mine"


@given(st.sampled_from(["sobol", "latin-hypercube"]), st.sampled_from([4, 8, 32]), st.integers(0, 1000))
def test_samples_put_one_value_in_each_equally_likely_slice(method, count, seed):
    tolerances = {"a": Tolerance(low="-1 um", high="1 um"), "b": Tolerance(mean=0, sd=2)}
    samples = Sampling(method=method, count=count, seed=seed).draw(tolerances)
    uniform = sorted((float(sample["a"].removesuffix(" um")) + 1) / 2 for sample in samples)
    normal = sorted(NormalDist(0, 2).cdf(sample["b"]) for sample in samples)
    for shares in (uniform, normal):
        assert all(abs(share * count - at - 0.5) < 0.501 for at, share in enumerate(shares))


def test_a_normal_tolerance_cut_at_its_mean_is_half_normal():
    values = [x["a"] for x in Sampling(count=1024).draw({"a": Tolerance(mean=10, sd=2, low=10)})]
    assert min(values) >= 10
    assert sum(values) / 1024 == pytest.approx(10 + 2 * math.sqrt(2 / math.pi), abs=0.005)


def test_more_sobol_samples_keep_the_earlier_ones():
    tolerances = {"a": Tolerance(low=0, high=1), "b": Tolerance(low=0, high=1)}
    assert Sampling(count=50).draw(tolerances)[:12] == Sampling(count=12).draw(tolerances)


_KEYS = st.sampled_from(
    [
        "load.high",
        "load",
        "high",
        "low",
        "mean",
        "sd",
        "name",
        "count",
        "board.size[1]",
        "materials.FR4.cte",
        "",
        "a..b",
    ]
)
_VALUES = st.recursive(
    st.one_of(st.integers(-5, 130), st.floats(), st.booleans(), st.dates(), st.sampled_from(["", "90 C", "1,5", "x"])),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_KEYS, inner, max_size=3),
    max_leaves=6,
)
_TABLES = st.sampled_from(["vary", "cases", "set", "tolerances", "sampling", "cluster", "search"])


@given(st.dictionaries(_TABLES, st.dictionaries(_KEYS, _VALUES, max_size=2) | _VALUES, max_size=2))
def test_any_tables_give_cases_or_a_message(study_in, tmp_path_factory, tables):
    path = study_in(tmp_path_factory.getbasetemp(), tomli_w.dumps(tables))
    with contextlib.suppress(InputError):
        plan = load_study(path)
        assert {len(variable.labels) for variable in plan.variables} == {len(plan.cases)}


@pytest.mark.parametrize(
    ("name", "cases", "meshes"),
    [
        ("underfill", 20, 1),
        ("stackup", 12, 12),
        ("standoff", 10, 5),
        ("ramp-dwell", 16, 1),
        ("power-period", 5, 1),
        ("tolerances", 32, 32),
        ("search", 3, 3),
    ],
)
def test_each_shipped_study_passes_a_dry_run_that_writes_nothing(cli, tmp_path, name, cases, meshes):
    found = cli("sweep", EXAMPLES / f"study-{name}.toml", "--dry-run", "--json", "-o", tmp_path / "out").json
    assert (found["cases"], found["missing"], found["meshes"], found["warnings"]) == (cases, cases, meshes, [])
    assert found["core_seconds"] / found["workers"] <= 1.000001 * found["seconds"] and found["gigabytes"] > 0
    assert not list(tmp_path.iterdir())
