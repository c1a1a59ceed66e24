"""Which designs a search asks for, with closed forms in the place of the solve."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.studies.sweep.searching import Finding, best_of, explore


def searched(life, keys, goal=None, excess=lambda at: (), most=30):
    """The best point with its finding, every point that was solved, and whether the search came to rest."""
    points, findings = [], []

    def solve(new):
        points.extend(point.round(3) for point in new)
        findings.extend(life(at) and Finding(life(at), tuple(excess(at))) for at in points[-len(new) :])
        return findings[-len(new) :]

    settled = explore(solve, lambda point: tuple(point.round(3)), keys, goal, most)
    assert len({tuple(point) for point in points}) == len(points) <= most
    assert all(((point >= 0) & (point <= 1)).all() for point in points)
    best = best_of(findings, goal)
    return (None, None, points, settled) if best is None else (points[best], findings[best], points, settled)


@settings(max_examples=60)
@given(st.floats(0.3, 3), st.sampled_from([-1, 1]), st.floats(0, 1))
def test_one_key_of_a_power_law_is_found_to_three_percent_in_eight_solves(exponent, sign, root):
    def life(at):
        return 1000 * (1 + 2.3 * at[0]) ** (sign * exponent)

    goal = life([root])
    _, found, points, settled = searched(life, 1, goal)
    assert goal <= found.life <= 1.03 * goal and len(points) <= 8 and settled


def test_a_goal_on_a_hump_that_no_first_design_reaches_is_found():
    _, found, points, _ = searched(lambda at: 4000 * math.exp(-12 * (at[0] - 0.27) ** 2), 1, 3000)
    assert 3000 <= found.life <= 3090 and len(points) <= 8


def test_a_goal_out_of_reach_gives_the_longest_life_within_the_limits_as_the_nearest():
    at, found, _, settled = searched(lambda at: 1000 + 1000 * at[0], 1, 5000, lambda at: [at[0] / 0.7 - 1])
    assert not found.meets(5000) and found.overshoot <= 0 and at[0] == pytest.approx(0.7, abs=0.02) and settled


def test_a_goal_that_only_designs_at_the_limit_reach_is_found_though_the_longest_life_passes_the_limit():
    _, found, points, _ = searched(lambda at: 1000 + 1000 * at[0], 1, 1690, lambda at: [at[0] / 0.7 - 1])
    assert found.meets(1690) and len(points) <= 5


def test_limits_that_no_design_keeps_give_the_least_excess_as_the_nearest():
    at, found, _, _ = searched(lambda at: 1000 + 1000 * at[0], 1, None, lambda at: [0.1 + at[0]])
    assert not found.meets(None) and at[0] == 0


def test_a_goal_that_all_the_first_designs_outlast_is_sought_in_a_corner():
    _, found, _, _ = searched(lambda at: 1000 * math.exp(at.sum()), 2, 1200)
    assert 1200 <= found.life <= 1236


def test_a_design_that_lasts_just_long_enough_but_passes_a_limit_is_not_the_answer():
    at, found, _, _ = searched(lambda at: 1000 + 1000 * at[0], 1, 1200, lambda at: [0.4 - at[0]])
    assert found.meets(1200) and at[0] == pytest.approx(0.4, abs=0.005)


@pytest.mark.parametrize("keys", [2, 3])
def test_a_goal_that_some_design_within_a_flat_limit_just_meets_is_found_to_three_percent(keys):
    for seed in range(40):
        random = np.random.default_rng(seed)
        slope, bend, stress = random.normal(size=(3, keys)) * [[0.8], [0.4], [0.5]]
        inside = random.uniform(size=keys)

        def life(at, slope=slope, bend=bend):
            return 1000 * math.exp(slope @ at + bend @ (at - 0.5) ** 2)

        def excess(at, stress=stress, inside=inside):
            return [math.exp(stress @ (at - inside)) / 1.05 - 1]

        _, found, _, _ = searched(life, keys, life(inside), excess, most=10 * keys)
        assert found.meets(life(inside)) and found.life <= 1.03 * life(inside), seed


@settings(max_examples=10)
@given(st.tuples(*[st.floats(0.3, 0.9)] * 3), st.floats(0.5, 1.2))
def test_three_keys_come_within_three_percent_of_the_optimum_on_a_limit_in_thirty_solves(peak, room):
    """ln(life) = -2 |x - peak|^2 under sum(x) <= limit. The optimum is the peak's projection on that plane."""
    limit = sum(peak) * room
    limit = max(limit, sum(peak) - 3 * min(peak))  # So that the projection stays in the cube.
    longest = 1000 * math.exp(-2 * max(sum(peak) - limit, 0) ** 2 / 3)
    _, found, _, _ = searched(
        lambda at: 1000 * math.exp(-2 * ((at - peak) ** 2).sum()), 3, None, lambda at: [at.sum() / limit - 1]
    )
    assert found.meets(None) and 0.97 * longest <= found.life <= longest * (1 + 1e-9)


@pytest.mark.parametrize("goal", [None, 1650])
def test_designs_without_a_life_are_stepped_around(goal):
    _, found, _, _ = searched(lambda at: None if at[0] > 0.8 else 1000 + 1000 * at[0], 1, goal)
    assert found.meets(goal) and (1650 <= found.life <= 1700 if goal else found.life >= 1500)


def test_with_no_life_at_all_it_stops_after_the_first_designs():
    at, _, points, _ = searched(lambda at: None, 2)
    assert (at, len(points)) == (None, 5)


def test_a_search_whose_last_solves_gained_nothing_is_at_rest_though_they_ran_out():
    def life(at):
        return 1000 * math.exp(-((at - 0.5) ** 2).sum())

    assert len(searched(life, 2)[2]) > 10
    assert [searched(life, 2, most=most)[3] for most in (9, 10)] == [False, True]


def test_more_solves_go_on_from_where_too_few_stopped():
    def life(at):
        return 1000 * math.exp(-3 * np.abs(at - [0.2, 0.7]).sum())

    _, _, few, settled = searched(life, 2, most=7)
    _, _, more, _ = searched(life, 2, most=30)
    assert not settled and np.array_equal(few, more[:7]) and len(more) > 7
