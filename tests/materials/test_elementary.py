import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.materials import elementary
from solderlife.materials.compiled import compiled


@compiled
def exp_and_log(x):
    return elementary.exp(x), elementary.log(x)


@settings(max_examples=300, deadline=None)
@given(st.floats(-708, 708), st.floats(1e-307, 1e308) | st.floats(0.5, 2))
def test_exp_and_log_agree_with_the_c_library(exponent, positive):
    assert exp_and_log(exponent)[0] == pytest.approx(math.exp(exponent), rel=1e-15, abs=0)
    assert exp_and_log(positive)[1] == pytest.approx(math.log(positive), rel=1e-15, abs=0)


def test_what_is_not_a_number_stays_so():
    assert all(map(math.isnan, [*exp_and_log(math.nan), exp_and_log(-1.0)[1]]))
    assert exp_and_log(math.inf)[1] == math.inf
