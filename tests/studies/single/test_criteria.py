import copy
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import solderlife
from solderlife.fatigue import load_constants
from solderlife.fatigue.criterion import deciding
from solderlife.studies import compare, life_of, summarise

SAMPLES = Path(__file__).parents[2] / "samples"
QUICK = {"mesh.density": "coarse", "solver.step_scale": 2}


def example(name, **keys):
    return solderlife.load_case(solderlife.find_example(name).path, keys)


def codes(result):
    return {notice.code.name for notice in result.judgement.warnings}


def three_in_a_row(*functions, length=0.25):
    """Solved once: a function is no part of a solve."""
    pads = [
        {"name": name, "shape": "bar", "size": [0.25, length], "at": [x, 0]} | ({"function": what} if what else {})
        for name, x, what in zip(("left", "middle", "right"), (-0.9, 0, 0.9), functions, strict=True)
    ]
    return example("epc2218", **QUICK, package={"kind": "csp", "size": [2.2, 0.8], "thickness": 0.5, "pads": pads})


@pytest.fixture(scope="module")
def judged():
    solved = solderlife.simulate(three_in_a_row(None, None, None))
    return lambda *functions, **keys: replace(solved, case=three_in_a_row(*functions).with_values(keys).resolved())


@given(st.lists(st.tuples(st.floats(1, 1e6), st.sampled_from([None, "a", "b", "c"])), min_size=1, max_size=12))
def test_a_part_fails_when_opening_its_joints_in_turn_first_leaves_a_function_with_none(joints):
    lives, functions = zip(*joints, strict=True)
    left = sorted(joints, key=lambda joint: joint[0])
    while (opened := left.pop(0))[1] in {function for _, function in left} - {None}:
        pass
    assert min(lives[joint] for joint in deciding(lives, functions)) == opened[0]


@pytest.mark.parametrize(
    ("name", "keys", "criterion", "constants"),
    [
        ("epc2218", {}, "function", "solderlife-sac-bare-die"),
        ("epc2218", {"fatigue.criterion": "first-open"}, "first-open", "solderlife-sac-substrate"),
        ("epc2218", {"fatigue.constants": "motalab-sac305"}, "first-open", "motalab-sac305"),
        ("epc2218", {"fatigue.constants": "solderlife-sac-bare-die"}, "function", "solderlife-sac-bare-die"),
        ("wafer-level", {}, "first-open", "solderlife-sac-substrate"),
        ("qfn", {}, "first-open", "solderlife-sac-substrate"),
    ],
)
def test_the_criterion_follows_the_pads_and_the_law_the_criterion(name, keys, criterion, constants):
    for case in (example(name, **keys), solderlife.case_from(example(name).resolved()).with_values(keys)):
        assert (case.criterion, case.constants.name) == (criterion, constants)


def test_a_function_cannot_be_lost_where_no_pad_has_one():
    with pytest.raises(solderlife.InputError, match='qfn.toml: fatigue.criterion: is "function", but no pad has one'):
        example("qfn", **{"fatigue.criterion": "function"})


def test_outer_joints_that_back_each_other_up_with_the_middle_one_last_as_long_as_it(judged):
    result = judged("Drain", "drain", "drain", **{"fatigue.criterion": "function"})
    life = result.judgement.life
    left, middle, _ = (joint.mttf_cycles for joint in life.joints)
    assert (life.critical.name, life.mttf_cycles) == ("middle", middle) and middle > 1.2 * left
    assert "backed-up" in codes(result) and life.interval.low_cycles < left
    assert result.summary["life"]["criterion"] == "function"


def test_labels_that_many_joints_share_do_not_back_each_other_up_unless_the_case_says_so():
    assert three_in_a_row("signal", "signal", "signal").criterion == "first-open"


def test_the_interval_of_a_part_with_only_balls_holds_the_law_of_balls_too(judged):
    single, chain = judged("a", "b", "c"), judged(None, None, None)
    assert "only-balls" in codes(single)
    assert single.judgement.life.interval.low_cycles < chain.judgement.life.mttf_cycles
    assert example("epc2218").fatigue.rival is None
    named = judged("a", "b", "c", **{"fatigue.constants": "solderlife-sac-bare-die"}).judgement.life
    assert named == single.judgement.life == life_of(single, load_constants("solderlife-sac-bare-die"))


def test_the_first_joint_never_opens_later_than_the_law_of_a_function_says(judged):
    result = judged(None, None, None, **{"fatigue.rival.constants.k1": 1.0, "fatigue.constants.weibull_shape": 2})
    used = result.judgement.life.constants
    assert (used.name, used.weibull_shape) == ("solderlife-sac-bare-die", 2)


def test_a_second_law_does_not_follow_its_table_to_another_kind_of_part():
    table = example("wafer-level").resolved()["fatigue"]
    assert example("bga", fatigue=table).fatigue.rival is None
    assert example("qfn", fatigue=table).fatigue.rival.constants.construction == "lead-frame"


def test_other_constants_leave_no_rival_behind_and_bring_their_criterion(judged):
    assert judged(None, None, None, **{"fatigue.constants": "motalab-sac305"}).to_case().fatigue.rival is None
    assert judged(None, None, None, **{"fatigue.constants.k1": 1e6}).to_case().fatigue.rival is None
    assert life_of(judged("a", "b", "c"), load_constants("motalab-sac305")).criterion == "first-open"


@pytest.mark.parametrize("keys", [{"fatigue.constants.weibull_shape": 4}, {"fatigue.constants.name": "ours"}])
def test_a_key_that_was_not_fitted_leaves_the_second_law_in_place(judged, keys):
    usual, changed = (judged("a", "b", "c", **given).judgement.life for given in ({}, keys))
    assert usual.rival_cycles and changed.interval == usual.interval


def of_an_older_fit(result):
    """As if the shipped constants had been refitted since it was stored."""
    case = copy.deepcopy(result.case)
    case["fatigue"]["constants"]["k1"] *= 1.01
    case["fatigue"]["rival"]["constants"]["k1"] *= 1.02
    case["fatigue"]["rival"]["beside"][0] *= 1.01
    return replace(result, case=case)


@pytest.mark.parametrize("functions", [(None, None, None), ("a", "b", "c")])
def test_a_stored_second_law_lasts_as_long_as_the_constants_that_it_stood_beside(judged, functions):
    today = judged(*functions).to_case()
    stored = of_an_older_fit(judged(*functions))
    case = stored.to_case()
    assert case.fatigue.rival.constants.k1 == pytest.approx(1.02 * today.fatigue.rival.constants.k1)
    assert case.with_values({"load.high": 100}).fatigue == case.fatigue
    assert life_of(stored, case.constants) == stored.judgement.life
    assert case.with_values({"fatigue.constants": "default"}).fatigue == today.fatigue
    assert case.with_values({"fatigue.constants.k1": 1e9}).fatigue.rival is None
    other = {"fatigue.constants": "motalab-sac305", "fatigue.criterion": "first-open"}
    assert case.with_values(other).fatigue.rival is None


def test_a_ratio_reaches_towards_that_by_the_second_law(judged):
    harsh = judged("a", "b", "c")
    mild = solderlife.simulate(harsh.to_case().with_values({"load.low": 20, "load.high": 70}))
    by_second = [life_of(result, load_constants("solderlife-sac-substrate")).mttf_cycles for result in (mild, harsh)]
    with pytest.warns(solderlife.SolderlifeWarning):
        found = compare(mild, harsh)
    assert found.low < by_second[0] / by_second[1] < found.ratio
    assert found.ratio / found.low > 1.1 * found.high / found.ratio


def test_a_joint_without_a_function_stands_alone(judged):
    result = judged("drain", "drain", None)
    assert result.judgement.critical_joint == "right"
    assert not {"backed-up", "two-laws", "other-criterion"} & codes(result)


def test_the_interval_of_a_daisy_chain_on_a_bare_die_holds_the_law_of_bare_dies_too(judged):
    chain, single = judged(None, None, None), judged("a", "b", "c")
    life, other = chain.judgement.life, single.judgement.life
    assert life.mttf_cycles < other.mttf_cycles < life.interval.high_cycles
    assert {"two-laws", "error-at-wafer-level"} <= codes(chain)
    assert "first open joint" in " ".join(chain.summary["assumptions"])
    with pytest.warns(solderlife.SolderlifeWarning):
        assert not compare(chain, single).tested


def test_a_resolved_case_that_names_its_default_set_sheds_the_rival_as_a_short_one_does():
    short = example("epc2218", **{"package.part": "EPC2036", "fatigue.constants": "solderlife-sac-bare-die"})
    for case in (short, solderlife.case_from(short.resolved())):
        assert case.with_values({"load.high": 100}).fatigue.rival.constants.name == "solderlife-sac-substrate"
        assert case.with_values({"fatigue.criterion": "first-open"}).fatigue.rival is None


@pytest.mark.parametrize(
    ("keys", "warned"), [({}, False), ({"load.cold_dwell": "0 s"}, True), ({"load.low": -55}, True)]
)
def test_a_cycle_like_the_one_that_the_law_misses_is_warned_of(judged, keys, warned):
    assert ("error-in-cold-cycles" in codes(judged(None, None, None, **keys))) == warned


def test_constants_of_the_other_criterion_are_warned_of(judged):
    result = judged(None, None, None, **{"fatigue.constants": "solderlife-sac-bare-die"})
    assert "other-criterion" in codes(result)


@pytest.mark.parametrize("functions", [(None, None, None), ("a", "b", "c")])
def test_a_life_does_not_jump_as_a_bar_shortens_into_a_ball(functions):
    bar = three_in_a_row(*functions, length=0.255)
    ball = three_in_a_row(*functions).with_values({f"package.pads[{n}].shape": "round" for n in (1, 2, 3)})
    lives = [solderlife.simulate(case).judgement.life.mttf_cycles for case in (bar, ball)]
    assert abs(math.log(lives[0] / lives[1])) < 0.1


def test_a_result_and_constants_of_different_releases_are_warned_of(judged):
    def warned(result, constants=None):
        return "other-solver" in {notice["code"] for notice in summarise(result, constants)["notices"]}

    old, new = solderlife.load_result(SAMPLES / "result-2.h5"), judged(None, None, None)
    assert not warned(old) and not warned(new)
    assert warned(old, new.to_case().constants) and warned(new, load_constants(SAMPLES / "constants-2.toml"))
    assert life_of(old).criterion == "first-open"
