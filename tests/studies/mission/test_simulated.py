import numpy as np
import pytest
import tomli_w

from solderlife import studies
from solderlife.fatigue import load_constants
from solderlife.fatigue.closed_form import NorrisLandzbergConstants
from solderlife.inputs import InputError
from solderlife.reporting.mission.page import mission_page
from solderlife.reporting.records.mission import SimulatedRow
from solderlife.studies.mission import Cycles, assess_mission, load_mission, qualify_mission
from solderlife.studies.mission.simulated import SimulatedCycle, SimulatedLaw
from solderlife.studies.mission.simulator import _load

CASE = """
[package]
kind = "csp"
size = [0.8, 0.5]
thickness = 0.3
pads = [{ name = "1", at = [-0.2, 0], size = [0.2, 0.3] }, { name = "2", at = [0.2, 0], size = [0.2, 0.3] }]
[joint]
solder = "SAC305"
standoff = "130 um"
[board]
size = [2, 1.6]
layers = [{ material = "laminate", thickness = 0.8 }]
[materials.laminate]
modulus = "22 GPa"
poisson = 0.15
cte = 18
[load]
kind = "temperature-cycle"
low = 0
high = 100
ramp = "5 K/min"
dwell = "30 min"
[mesh]
density = "coarse"
"""
CYCLE = {"rate": "2 /day", "low": 0, "high": 100, "ramp": "5 K/min", "dwell": "30 min", "period": "100 min"}
SOLDER = {"model": "simulation", "case": "part.toml", "simulations": 1}


def test_a_simulated_life_is_that_of_the_run_and_is_carried_to_a_smaller_cycle(assess, tmp_path):
    (tmp_path / "part.toml").write_text(CASE)
    life = studies.life_of(studies.simulate(studies.load_case(tmp_path / "part.toml")))
    summary = assess({"cycles": [CYCLE, CYCLE | {"low": 50}]}, solder=SOLDER)
    (solder,) = summary["mechanisms"]
    # Half the swing under the same peak has four times the life.
    assert 365 * solder["mttf_years"] == pytest.approx(life.mttf_cycles / (2 + 2 / 4), rel=1e-4)
    assert (solder["shape"], len(solder["simulations"])) == (life.constants.weibull_shape, 1)
    assert "Simulated cycles" in mission_page(summary)
    run = solder["simulations"][0]
    assert (run["low_cycles"], run["high_cycles"]) == pytest.approx(
        (life.interval.low_cycles, life.interval.high_cycles), rel=1e-3
    )
    # The interval is two-sided at 90%, so the one-sided 90% bound lies 1.28 / 1.645 as far, and the shape adds to it.
    spread = np.log(solder["years_to_goal"] / solder["bounds"]["years_to_goal_low"])
    assert spread > 0.95 * 1.28 / 1.645 * np.log(life.mttf_cycles / life.interval.low_cycles)


def test_another_goal_and_a_qualification_solve_nothing_again(cli, tmp_path):
    (tmp_path / "part.toml").write_text(CASE)
    (file := tmp_path / "m.toml").write_text(tomli_w.dumps({"solder": SOLDER, "phases": [{"cycles": [CYCLE]}]}))
    words = (file, "--cache", tmp_path / "cache", "--workers", 2, "-o", tmp_path / "out", "--force", "--json")
    first, again = cli("mission", *words), cli("mission", *words, "--set", "goal.life=5 years")
    assert "1 of 1 solves done" in first.err and "solves done" not in again.err
    assert again.json["total"]["mttf_years"] == first.json["total"]["mttf_years"]
    as_in_the_field = cli("qualify", *words, "--low", 0, "--high", 100, "--ramp", "5 K/min", "--dwell", "30 min")
    assert "solves done" not in as_in_the_field.err
    assert as_in_the_field.json["equivalent_cycles"] == pytest.approx(25 * 730, rel=1e-3)


def test_a_second_law_is_another_form_of_a_mission_and_of_its_plan(tmp_path):
    (tmp_path / "part.toml").write_text(CASE)
    (tmp_path / "m.toml").write_text(tomli_w.dumps({"solder": SOLDER, "phases": [{"cycles": [CYCLE]}]}))
    mission, case = load_mission(tmp_path / "m.toml"), studies.load_case(tmp_path / "part.toml")
    chamber = case.with_values({"load.low": -40, "load.high": 125, "load.ramp": "15 K/min", "load.dwell": "10 min"})
    second = load_constants("solderlife-sac-bare-die")
    field, tested = (studies.life_of(studies.simulate(each), second).mttf_cycles for each in (case, chamber))

    (solder,) = assess_mission(mission, cache=tmp_path).mechanisms
    assert solder.other_forms == pytest.approx({"the second fatigue law": 730 / field}, rel=2e-3)
    plan = qualify_mission(mission, cache=tmp_path)
    by_second, by_closed_form = plan.other_forms.values()
    assert by_second == pytest.approx(25 * 730 * tested / field, rel=2e-3)
    c = plan.damage.law.constants
    hotter = np.exp(c.activation_energy / 8.617333e-5 * (1 / 373.15 - 1 / 398.15))
    factor = (165 / 100) ** c.swing_exponent * (42 / 100) ** c.frequency_exponent * hotter
    assert by_closed_form == pytest.approx(25 * 730 / factor, rel=1e-3)


def test_the_margin_of_a_simulated_plan_reaches_the_longest_of_its_other_forms(tmp_path):
    labelled = CASE.replace('"1",', '"1", function = "gate",').replace('"2",', '"2", function = "drain",')
    (tmp_path / "part.toml").write_text(labelled)
    solder = SOLDER | {"uncertainty": dict.fromkeys(("swing_exponent", "time_exponent", "activation_energy"), 0)}
    daily = {"rate": "1 /day", "low": 20, "high": 70}
    (tmp_path / "m.toml").write_text(tomli_w.dumps({"solder": solder, "phases": [{"cycles": [daily]}]}))
    plan = qualify_mission(load_mission(tmp_path / "m.toml"), cache=tmp_path)
    assert plan.law_margin == pytest.approx(max(plan.other_forms.values()) / plan.equivalent_cycles)
    assert plan.law_margin > 1.5


def cycles(*rows):
    """From swing, mean temperature and period."""
    return Cycles.of([[mean - swing / 2, mean + swing / 2, 1, x, 4 * swing / x, x / 4] for swing, mean, x in rows])


def test_between_simulations_life_follows_their_swing_mean_temperature_and_period():
    def truth(x):  # Unlike the closed form in all three.
        return 1e7 * x.swing**-2.7 * np.exp(-(x.low + x.high) / 2 / 60) * x.period**-0.15

    known = cycles((30, 20, 86400), (80, 20, 86400), (30, 90, 86400), (30, 20, 1800), (80, 90, 1800))
    runs = tuple(
        SimulatedCycle(SimulatedRow(**vars(known.timing(i)), mttf_cycles=x)) for i, x in enumerate(truth(known))
    )
    law = SimulatedLaw(NorrisLandzbergConstants.load(), simulated=known, runs=runs, weibull_shape=5)
    between = cycles((50, 20, 86400), (30, 55, 86400), (30, 20, 10000), (50, 55, 10000))
    assert law.lives(known) == pytest.approx(truth(known), rel=1e-4)
    assert law.lives(between) == pytest.approx(truth(between), rel=0.08)


def test_a_simulated_cycle_rests_cold_for_the_rest_of_its_period():
    load = _load({}, Cycles.of([[20, 80, 1, 86400, 1 / 60, 7200]]), 0)
    assert load["cold_dwell"] == f"{86400 - 2 * 3600 - 7200:.1f} s"


def test_a_heat_sink_stays_on_in_every_cycle_and_a_pressure_test_does_not():
    cycle = Cycles.of([[20, 80, 1, 86400, 1 / 60, 7200]])
    loads = [_load({"load": {"kind": kind, "pressure": "50 psi"}}, cycle, 0) for kind in ("history", "pressure")]
    assert [load.get("pressure") for load in loads] == ["50 psi", None]


def test_a_cycle_too_small_to_do_work_does_no_damage(assess, tmp_path):
    (tmp_path / "part.toml").write_text(CASE)
    summary = assess({"cycles": [CYCLE | {"low": 25, "high": 25.02}]}, solder=SOLDER)
    assert (summary["total"]["fraction"], summary["total"]["mttf_years"]) == (0, None)
    assert "no damage" in mission_page(summary)


def test_a_bad_case_names_both_files(assess, tmp_path):
    (tmp_path / "part.toml").write_text(CASE.replace("standoff", "standof"))
    with pytest.raises(InputError, match="m.toml: solder.case: .*part.toml: joint.standof"):
        assess({"cycles": [CYCLE]}, solder=SOLDER)


@pytest.mark.slow
def test_a_qualification_simulates_the_chamber_too(tmp_path):
    (tmp_path / "part.toml").write_text(CASE)
    (tmp_path / "m.toml").write_text(tomli_w.dumps({"solder": SOLDER, "phases": [{"cycles": [CYCLE]}]}))
    case = studies.load_case(tmp_path / "part.toml")
    chamber = case.with_values({"load.low": -40, "load.high": 125, "load.ramp": "15 K/min", "load.dwell": "10 min"})
    field, tested = (studies.life_of(studies.simulate(each)).mttf_cycles for each in (case, chamber))
    plan = qualify_mission(load_mission(tmp_path / "m.toml"))
    assert plan.equivalent_cycles == pytest.approx(25 * 730 * tested / field, rel=1e-3)
    assert "Simulated cycles" in mission_page(plan.summary())
