import math
from dataclasses import replace
from statistics import NormalDist

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.studies.single.ratio import Traits, ratio_of

Z = NormalDist().inv_cdf(0.95)
ALIKE = dict.fromkeys(["solve", "law", "load", "pads", "family", "lands", "resins", "vias", "rest"], "the base's")
ERRORS = {"change_error": 0.23, "cycle_error": 0.3, "package_error": 0.2, "extrapolation": 0.0}
BASE = Traits(mttf_cycles=1000.0, own_width=1.0, pressure=0.0, **ALIKE, **ERRORS)


def other(ratio, **traits):
    return replace(BASE, mttf_cycles=1000 * ratio, solve="other", **traits)


@given(st.floats(0.2, 5))
def test_no_effect_smaller_than_the_error_on_published_pairs_is_called_a_difference(ratio):
    found = ratio_of(other(ratio), BASE)
    assert found.tested and found.high / found.ratio >= math.exp(Z * 0.23) * (1 - 1e-12)
    assert (found.low <= 1 <= found.high) or abs(math.log(ratio)) > Z * 0.23


def test_the_interval_is_the_error_of_the_pairs_and_a_fifth_of_the_effect():
    assert ratio_of(other(0.5), BASE).high == pytest.approx(0.5 * math.exp(Z * math.hypot(0.23, math.log(2) / 5)))
    assert ratio_of(other(1, load="hotter"), BASE).high == pytest.approx(math.exp(Z * 0.3))


@pytest.mark.parametrize("trait", ["resins", "family", "lands", "law"])
def test_a_change_that_no_pair_of_tests_checks_is_marked_and_gets_at_least_a_factor_of_two(trait):
    found = ratio_of(other(0.7, **{trait: "another"}), BASE)
    assert not found.tested and found.high / found.ratio > 2


def test_only_a_change_of_board_or_cycle_counts_as_tested():
    assert not ratio_of(other(3, rest="another stand-off"), BASE).tested


def test_constants_that_were_never_tested_on_pairs_prove_no_difference():
    assert not ratio_of(other(3, change_error=None), replace(BASE, change_error=None)).tested


@given(st.floats(0.05, 20), st.floats(-3, 3), st.floats(-3, 3))
def test_the_interval_holds_the_ratio_by_the_second_law_and_widens_only_towards_it(ratio, own_gap, base_gap):
    design, base = other(ratio, rival_gap=own_gap), replace(BASE, rival_gap=base_gap)
    found, plain = ratio_of(design, base), ratio_of(other(ratio), BASE)
    assert found.low < ratio * math.exp(own_gap - base_gap) < found.high
    assert found.high == plain.high if own_gap <= base_gap else found.low == plain.low
    assert ratio_of(base, design).high == pytest.approx(1 / found.low)
