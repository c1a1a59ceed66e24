"""One stress gives one life and the same warnings in `calc`, `estimate` and `mission`."""

from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.cli.commands.calc import CALCULATORS
from solderlife.inputs.notices import collecting
from solderlife.studies import case_from, estimate_case
from solderlife.studies.mission import Mission, assess_mission

YEAR = 8760 * 3600
PART = {"package": {"part": "EPC2302"}, "joint": {"standoff": "50 um"}, "board": {"stackup": "2-layer-1oz"}}
TEST = {"mttf": 2086, "shape": 6.5, "low": -40, "high": 125, "frequency": f"{1 / 2520} Hz"}
PULSES = st.sampled_from(["square", "ringing"])


def calc(name, changed=(), **options):
    entry = CALCULATORS[name]
    with collecting() as heard:
        values = entry.function(entry.constants.load(**dict(changed)), **options).values
    return SimpleNamespace(values=values, warnings=heard)


def wear(phase, **keys):
    return assess_mission(Mission.model_validate({"phases": [phase], **keys})).mechanisms[0]


def agree(answer, found):
    assert YEAR / sum(found.damage) == pytest.approx(answer.values["mttf_s"], rel=1e-6)
    assert sorted(found.warnings) == sorted(answer.warnings)


@settings(max_examples=40)
@given(st.floats(4, 7), st.floats(0, 2), st.floats(1e-4, 0.6), st.floats(-40, 170), PULSES)
def test_the_gate(vgs, overshoot, duty, temperature, pulse):
    answer = calc("gate-overshoot", vgs=vgs, peak=vgs + overshoot, duty=duty, temperature=temperature, pulse=pulse)
    gate = {"voltage": vgs, "peak": vgs + overshoot, "peak_duty": duty, "pulse": pulse}
    agree(answer, wear({"temperature": temperature, "gate": gate}))


@settings(max_examples=40)
@given(st.floats(85, 110), st.floats(0, 30), st.floats(1e-4, 0.6), st.floats(-40, 150), st.floats(1e3, 1e7), PULSES)
def test_the_drain(vds, overshoot, duty, temperature, frequency, pulse):
    options = {"peak": vds + overshoot, "pulse": pulse}
    answer = calc("drain-overshoot", vds=vds, duty=duty, temperature=temperature, frequency=frequency, **options)
    drain = {"voltage": vds, "peak_duty": duty, "frequency": f"{frequency} Hz", **options}
    agree(answer, wear({"temperature": temperature, "drain": drain}))


@settings(max_examples=10)
@given(st.integers(-55, 40), st.integers(20, 110), st.floats(0.01, 0.5), st.floats(10, 4e4))
def test_a_temperature_cycle(low, swing, ramp, dwell):
    high, period = low + swing, 2 * (swing / ramp + dwell)
    test = {f"test_{key}": value for key, value in TEST.items() if key != "shape"}
    answer = calc("norris-landzberg", test, low=low, high=high, cycles_a_day=86400 / period)
    found = wear({"cycles": [{"low": low, "high": high, "rate": f"{1 / period} Hz"}]}, solder={"test": TEST})
    load = {"kind": "temperature-cycle", "low": low, "high": high, "ramp": f"{ramp} K/s", "dwell": f"{dwell} s"}
    estimates = estimate_case(case_from(PART | {"load": load}))
    lives = [YEAR / period / sum(found.damage), estimates.lives[0].mttf_cycles]
    assert lives == pytest.approx([answer.values["mttf_cycles"]] * 2, rel=1e-6)
    assert list(found.warnings) == [warning.replace(", changed", "") for warning in answer.warnings]
    assert set(found.warnings) <= set(estimates.warnings)


@settings(max_examples=30)
@given(st.integers(20, 110), st.floats(0.5, 5).map(lambda power: 10**power))
def test_a_power_cycle(swing, period):
    answer = calc("power-cycling", low=40, high=40 + swing, period=period)
    cycle = {"kind": "power", "low": 40, "high": 40 + swing, "rate": f"{1 / period} Hz"}
    keys = {"solder": {"test": TEST | {"frequency": "36 /day"}}, "power_cycling": {"constants": "epc2302"}}
    found = wear({"cycles": [cycle]}, **keys)
    assert YEAR / period / sum(found.damage) == pytest.approx(answer.values["mttf_cycles"], rel=1e-6)
    assert sorted(found.warnings) == sorted(answer.warnings)


def test_a_history_of_one_large_and_twenty_small_cycles(assess, tmp_path):
    ripples = [(minute, 65 if minute % 10 == 6 else 125) for minute in range(21, 222, 5)]
    rows = [(0, -40), (11, 125), *ripples, (232, -40), (242, -40)]
    (tmp_path / "pass.csv").write_text("time (min),temperature (C)\n" + "".join(f"{t},{x}\n" for t, x in rows))
    case = case_from(PART | {"load": {"kind": "history", "table": "pass.csv"}}, None, tmp_path)
    years = assess({"history": {"file": "pass.csv"}}, solder={"test": TEST})["total"]["mttf_years"]
    by_hand = 2086 / ((242 / 42) ** (1 / 3) + 20 * (60 / 165) ** 2 * (10 / 42) ** (1 / 3))
    assert [estimate_case(case).lives[0].mttf_cycles, years * YEAR / 60 / 242] == pytest.approx([by_hand] * 2, rel=0.01)
