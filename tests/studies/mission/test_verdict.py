import math

import numpy as np
import pytest
from scipy import stats

from solderlife.lifedata import Weibull
from solderlife.studies.mission.evidence import LifeBasis, draw

CHAMBER = {"low": -40, "high": 125, "frequency": "36 /day"}
UNDERFILLED = {"constants": "epc2218a-underfill"}


def as_tested(count):
    """A mission of the chamber's own cycle, to which the law adds no uncertainty."""
    return {"cycles": [{"count": count, "low": -40, "high": 125, "period": "40 min"}]}


def test_a_test_without_failures_gives_the_success_run_bound(assess):
    test = CHAMBER | {"cycles": 3000, "parts": 88, "shape": 4.54}
    for solder in ({"test": test}, UNDERFILLED):
        summary = assess(as_tested(3000), solder=solder, goal={"fraction": "3 %"})
        bounds = summary["total"]["bounds"]
        assert bounds["fraction_high"] == pytest.approx(1 - 0.1 ** (1 / 88), rel=0.002)
        assert (bounds["fraction_low"], bounds["years_to_goal_high"]) == (0, None)
        assert (summary["verdict"], summary["passed"]) == ("shown", True)
    assert assess(as_tested(3000), solder=UNDERFILLED, goal={"fraction": "2 %"})["verdict"] == "not shown"


@pytest.mark.parametrize(
    ("phase", "keys"),
    [
        (as_tested(100_000), {"solder": UNDERFILLED}),
        ({"temperature": 150, "current": {"density": "50 kA/cm2"}}, {}),
        ({"temperature": 75, "drain": {"voltage": 120, "frequency": "1 MHz"}}, {"drain": {"constants": "epc2218"}}),
    ],
)
def test_a_test_without_failures_never_fails_a_goal(assess, phase, keys):
    summary = assess(phase, **keys)
    assert (summary["verdict"], summary["passed"], summary["total"]["life_is_lower_bound"]) == (
        "not shown",
        False,
        True,
    )


def test_another_mechanism_may_still_fail_it_and_a_users_test_replaces_the_bound(assess):
    assert (
        assess(as_tested(9000) | {"temperature": 25, "gate": {"voltage": 8}}, solder=UNDERFILLED)["verdict"] == "fail"
    )
    own = UNDERFILLED | {"test": CHAMBER | {"mttf": 7000, "shape": 5}}
    assert assess(as_tested(9000), solder=own)["verdict"] == "fail"


def test_the_bounds_of_a_large_test_are_those_of_the_fisher_information(assess):
    test = CHAMBER | {"mttf": 2000, "shape": 5, "parts": 1000, "failures": 1000}
    total = assess(as_tested(1000), solder={"test": test}, goal={"fraction": "1 %"})["total"]
    w = math.log(-math.log(0.99))
    error = math.sqrt((1.1087 - 0.5140 * w + 0.6079 * w**2) / 1000) / 5  # Of ln(life), for a complete Weibull sample.
    spread = math.log(total["bounds"]["years_to_goal_high"] / total["bounds"]["years_to_goal_low"])
    assert spread == pytest.approx(2 * 1.2816 * error, rel=0.06)


@pytest.mark.slow
def test_the_bound_of_a_small_censored_test_covers_the_truth_nine_times_in_ten():
    tests = 600
    random, covered = np.random.default_rng(1), 0
    for _ in range(tests):
        failed = np.sort(random.weibull(5, 12))[:6]
        data = stats.CensoredData(uncensored=failed, right=np.full(6, failed[-1]))
        shape, _, scale = stats.weibull_min.fit(data, 5, floc=0, scale=1)
        draws = draw(Weibull(shape, scale), LifeBasis("", 0.0, 12, 6), "solder")
        covered += np.quantile(draws.cumulative_hazard(math.log(0.4)), 0.9) >= 0.4**5
    assert covered / tests == pytest.approx(0.9, abs=3 * math.sqrt(0.09 / tests))


def test_the_law_adds_the_uncertainty_of_its_exponents_over_the_distance_that_it_is_carried(assess):
    solder = {"test": CHAMBER | {"mttf": 2000, "shape": 5, "parts": 1_000_000, "failures": 1_000_000}}
    summary = assess({"cycles": [{"rate": "1 /day", "low": 25, "high": 80}]}, solder=solder)
    sigma = math.hypot(0.34 * math.log(3), 0.11 * math.log(36), 0.06 / 8.617333e-5 * (1 / 353.15 - 1 / 398.15))
    total = summary["total"]
    assert total["years_to_goal"] / total["bounds"]["years_to_goal_low"] == pytest.approx(
        math.exp(1.2816 * sigma), rel=0.01
    )


def test_a_hot_gate_passes_by_one_published_form_and_fails_by_the_other(assess):
    phase = {"temperature": 125, "gate": {"voltage": 5, "peak": 7, "peak_duty": "0.8 %"}}
    for constants, own, other in (("epc-phase-16", 74, 225), ("epc-phase-17", 225, 74)):
        summary = assess(phase, gate={"constants": constants})
        found = summary["total"]["fraction"], summary["other_forms"][0]["fraction"]
        assert found == pytest.approx((own * 1e-6, other * 1e-6), rel=0.005)
        assert (summary["forms_agree"], summary["confident"]) == (False, False)
        assert "forms of the model disagree on the verdict" in summary["warnings"][0]


def test_so_does_a_drain_whose_two_forms_part(assess):
    summary = assess({"temperature": 75, "drain": {"voltage": 108, "frequency": "100 kHz"}}, goal={"fraction": "10 %"})
    assert (summary["verdict"], summary["other_forms"][0]["verdict"]) == ("pass", "fail")
    assert "saturating form" in summary["warnings"][0]


@pytest.mark.parametrize(("peak_duty", "breach"), [("0.8 %", False), ("1.1 %", True)])
def test_the_gates_rating_is_a_share_of_the_period(assess, peak_duty, breach):
    gate = {"voltage": 5, "duty": "50 %", "peak": 7, "peak_duty": peak_duty}
    assert any("past the rating" in x for x in assess({"temperature": 25, "gate": gate})["warnings"]) == breach


def test_an_hourly_power_cycle_is_a_temperature_cycle(assess):
    keys = {"solder": {"test": CHAMBER | {"mttf": 2086, "shape": 6.5}}, "power_cycling": {"constants": "epc2302"}}
    for kind in ("power", "temperature"):
        phase = {"temperature": 40, "self_heating": 30, "cycles": [{"kind": kind, "rate": "1 /h"}]}
        assert assess(phase, **keys)["total"]["mttf_years"] == pytest.approx(9.2, abs=0.05)
