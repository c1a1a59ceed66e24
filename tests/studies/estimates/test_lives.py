import math
import subprocess
import sys

import pytest
import tomli_w

from solderlife.inputs import InputError
from solderlife.inputs.notices import Level
from solderlife.studies import case_from, load_case
from solderlife.studies.estimates.lives import estimate_case, estimate_power_cycle

TESTED = {
    "package": {"part": "EPC2218"},
    "joint": {"standoff": "130 um"},
    "board": {"stackup": "2-layer-1oz"},
    "load": {"kind": "temperature-cycle", "low": -40, "high": 125, "ramp": "15 K/min", "dwell": "10 min"},
}
BGA = {"kind": "bga", "size": [8, 8], "thickness": 1.0, "array": {"pitch": 0.8, "count": [8, 8], "pad": 0.4}}
QFN = {
    "kind": "qfn",
    "size": [3, 3],
    "thickness": 0.9,
    "leads": {"pitch": 0.5, "count": [4, 4], "width": 0.25, "length": 0.4},
    "exposed_pad": [1.7, 1.7],
}
PQFN = {"package.part": "EPC2302", "joint.standoff": "50 um"}


def found(overrides=None, **tables):
    return estimate_case(case_from(TESTED | tables, overrides))


def lives(overrides=None, **tables):
    return {life.model: life.mttf_cycles for life in found(overrides, **tables).lives}


@pytest.mark.parametrize(
    ("part", "dnp", "length", "measured"),
    [("EPC2206", 3.049, 0.72, 737), ("EPC2218", 1.813, 0.775, 1630), ("EPC2204", 1.266, 0.3, 2208)],
)
def test_a_tested_part_gets_the_dnp_law_from_every_scaled_model(part, dnp, length, measured):
    result = lives({"package.part": part})
    del result["engelmaier"]
    assert list(result.values()) == pytest.approx([2613 * (dnp - 0.65 * length) ** -1.4] * 4, rel=0.005)
    assert result["clech"] == pytest.approx(measured, rel=0.15)


def test_only_the_models_that_see_a_change_follow_it():
    base, lower = lives(), lives({"joint.standoff": "65 um"})
    assert lower["dnp, ramp-dwell"] == base["dnp, ramp-dwell"]
    assert lower["shear strain"] / base["shear strain"] == pytest.approx(0.5**1.4)
    assert lives({"load.dwell": "80 min"})["dnp, ramp-dwell"] / base["dnp, ramp-dwell"] == pytest.approx(0.5)


def test_a_plain_board_has_its_own_cte_and_clech_goes_as_the_mismatch_squared():
    def on(cte):
        materials = {"plain": {"modulus": "22 GPa", "poisson": 0.15, "cte": cte}}
        return found(board={"layers": [{"material": "plain", "thickness": 1.6}]}, materials=materials)

    near, far = on(10.6), on(18.6)
    assert far.measures["shear_strain"] == pytest.approx(16e-6 * 165 * 1.813 / 0.13, rel=1e-3)
    assert near.lives[3].mttf_cycles / far.lives[3].mttf_cycles == pytest.approx(4)
    assert all(life.mttf_cycles < 1e12 for life in on(2.6).lives)


def test_the_pqfn_on_heavier_copper():
    assert lives(PQFN)["clech"] == pytest.approx(2086)
    # Phase 16 gives both boards solid copper and one CTE, and its compliances then give a ratio of 0.872.
    same = PQFN | {"board.laminate": "FR4", "materials.copper.cte": 18, "board.coverage": 1}
    ratio = lives(same | {"board.stackup": "2-layer-2oz"})["clech"] / lives(same)["clech"]
    assert ratio == pytest.approx(0.872, rel=0.02)


def test_a_stiff_board_is_warned_of():
    result = found({"board.stackup": "16-layer-2oz"})
    assert result.lives[3].mttf_cycles / lives()["clech"] < 0.6 / 2
    assert any("under half of the measured" in warning for warning in result.warnings)


def test_underfill_gains_only_while_it_meets_the_rules():
    filled = found({"underfill.material": "UF1173"})
    assert (filled.lives[-1].lower_bound, filled.lives[0].ignores[0]) == (True, "underfill")
    hot = found({"underfill.material": "U8437-2", "load.high": 150})
    assert not any(life.lower_bound for life in hot.lives)
    assert any("glass transition" in warning for warning in hot.warnings)


@pytest.mark.parametrize(
    ("resin", "suitable", "bound"),
    [
        ({"tg": 137}, True, True),
        ({"tg": 128}, False, False),
        ({"tg_dma": 178}, True, True),
        ({"tg_dma": 140}, False, False),
        ({"tg": 140, "tg_dma": 130}, False, False),
        ({"tg": 140, "tg_width": 60}, False, False),
        ({"tg": 160, "cte": 32}, True, False),
    ],
)
def test_a_gain_needs_a_real_margin_and_a_resin_like_the_tested_one(resin, suitable, bound):
    keys = {"modulus": "7 GPa", "poisson": 0.33, "cte": 26, "cte_above_tg": 115, "modulus_above_tg": "100 MPa"}
    result = found(underfill={"material": "resin"}, materials={"resin": keys | resin})
    assert (result.measures["underfill_suitable"], result.lives[-1].lower_bound) == (suitable, bound)


def test_the_calculator_has_the_same_rules(cli):
    def answer(cte, tg):
        words = "calc", "underfill", "--cte", cte, "--modulus", "7 GPa", "--tg", tg, "--hottest", 125, "--json"
        return cli(*words).json.get("min_life_factor")

    assert [answer(26, 128), answer(32, 137), answer(26, 137)] == [None, 1, 4.8]


def test_a_coating_is_warned_of_and_takes_the_underfills_gain_away():
    result = found({"underfill.material": "UF1173", "coating.material": "UF1173", "coating.thickness": 3})
    assert all("coating" in life.ignores and not life.lower_bound for life in result.lives)
    assert result.warnings[0].code.name == "coating-ignored"


def test_the_underfilled_test_gets_its_own_bound():
    tested = {"package.part": "EPC2218A", "underfill.material": "UF1173", "load.ramp": "16.5 K/min"}  # 36 a day
    assert lives(tested)["underfill"] == pytest.approx(7230)
    assert lives(tested | {"load.ramp": "15 K/min"})["underfill"] == pytest.approx(7230 * (40 / 42) ** (1 / 3))
    assert lives(tested | {"joint.standoff": "65 um"})["underfill"] == pytest.approx(7230 * 0.5**1.4)


def test_a_slow_power_cycle_is_no_worse_than_the_same_temperature_cycle():
    load = {"kind": "power-cycle", "junction_low": 40, "junction_high": 70, "cycle_time": "1 h"}
    chamber = 2086 * (165 / 30) ** 2 * math.exp(940 * (1 / 343.15 - 1 / 398.15)) * (42 / 60) ** (1 / 3)
    assert lives(PQFN, load=load)["power-cycling"] == pytest.approx(chamber, rel=1e-3)


def test_a_history_counts_every_cycle_in_a_pass():
    def history(*points):
        load = {"kind": "history", "points": [[f"{time} min", temperature] for time, temperature in points]}
        return lives(load=load)["dnp, norris-landzberg"]

    one = history((0, -40), (21, 125), (42, -40))
    assert one == pytest.approx(lives()["dnp, norris-landzberg"])
    twice_as_fast = history((0, -40), (10.5, 125), (21, -40), (31.5, 125), (42, -40))
    assert twice_as_fast == pytest.approx(one / 2 * 2 ** (1 / 3))


def test_power_cycling_comes_near_the_tested_lives_on_the_tested_board():
    for part, period, measured in (("EPC2302", 60, 35870), ("EPC2302", 105, 11519), ("EPC2307", 60, 46020)):
        load = {"kind": "power-cycle", "junction_low": 40, "junction_high": 150, "cycle_time": f"{period} s"}
        result = found(PQFN | {"package.part": part}, load=load)
        assert result.lives[1].mttf_cycles == pytest.approx(measured, rel=0.2)
        assert result.lives[0].mttf_cycles < measured / 3  # The library's FR4 expands more than that board did.
    by_function = estimate_power_cycle(case_from(TESTED, PQFN), 40, 150, 60)
    assert by_function.lives[1].mttf_cycles == pytest.approx(35870, rel=0.2)
    with pytest.raises(InputError, match="junction_low"):
        found(PQFN, load={"kind": "power-cycle", "power": 3, "cycle_time": "60 s"})
    with pytest.raises(InputError, match="PQFN only"):
        found(load=load)


@pytest.mark.parametrize(
    ("package", "models"),
    [(BGA, []), (BGA | {"substrate": "alumina", "material": "none"}, []), (QFN, ["engelmaier"])],
    ids=["bga", "no die", "qfn"],
)
def test_a_part_like_no_tested_one_is_told_which_forms_do_not_apply(package, models):
    result = found(package=package, joint={"standoff": 0.1})
    assert [life.model for life in result.lives] == models
    assert {"dnp", "tested pqfn", "shear strain, clech"} <= result.not_applicable.keys()
    bent = found(package=package, joint={"standoff": 0.1}, load={"kind": "bend", "deflection": 1})
    assert (list(bent.not_applicable), bent.measures) == (["bend"], {})


def test_a_corner_bond_gets_no_gain_and_a_part_on_the_back_is_warned_of():
    result = found({"underfill.material": "UF1173", "underfill.extent": "corner", "board.double_sided": True})
    assert not any(life.lower_bound for life in result.lives)
    assert "whole gap" in result.not_applicable["underfill"]
    assert any("single-sided" in warning for warning in result.warnings)


def test_a_solder_is_snpb_by_its_melting_point_and_not_by_its_name():
    def codes(solder, **tables):
        return {warning.code.name for warning in found({"joint.solder": solder}, **tables).warnings}

    assert "engelmaier-solder" in codes("Pb-free", materials={"Pb-free": {"based_on": "SAC305"}})
    assert "engelmaier-solder" not in codes("eutectic", materials={"eutectic": {"based_on": "60Sn40Pb"}})


def test_what_was_assumed_of_a_history_is_said_of_its_estimate_too():
    load = {"kind": "history", "points": [["0 s", -40], ["20 min", 125], ["30 min", 20]], "notes": ["a spike was kept"]}
    warnings = found(load=load).warnings
    assert "a spike was kept" in warnings
    assert any("ends 60 K from where it starts" in warning for warning in warnings)


def test_a_serious_doubt_of_a_log_stays_serious_in_a_stored_and_overridden_case(tmp_path):
    rows = [f"{minute},{120 if minute == 30 else 20 + abs(minute - 20)}" for minute in range(41)]
    (tmp_path / "log.csv").write_text("\n".join(["time (min),temperature", *rows]))
    (tmp_path / "case.toml").write_text(tomli_w.dumps(TESTED | {"load": {"kind": "history", "table": "log.csv"}}))
    case = load_case(tmp_path / "case.toml")
    (tmp_path / "stored.toml").write_text(tomli_w.dumps(case.resolved()))
    for each in (case, load_case(tmp_path / "stored.toml").with_values({"joint.standoff": 0.1})):
        levels = {"kept as real" in x: x.level for x in estimate_case(each).warnings if "log.csv" in x}
        assert levels == {True: Level.SERIOUS, False: Level.CAUTION}, "a spike, and a column without a unit"


def test_single_loads_get_their_limits():
    assert found(load={"kind": "bend", "deflection": 6}).measures == pytest.approx(
        {"max_deflection_mm": 4 * 1.6 / 1.57, "within_tested": False}, rel=1e-3
    )
    assert found(load={"kind": "shear", "force": 30}).measures["required_force_n"] == pytest.approx(24.517, rel=1e-4)
    assert found(load={"kind": "pressure", "pressure": "60 psi"}).measures["within_advised"] is False


@pytest.fixture
def case_file(tmp_path):
    (path := tmp_path / "case.toml").write_text(tomli_w.dumps(TESTED))
    return path


def test_the_command(cli, case_file):
    life = cli("estimate", case_file, "--fraction", "63.212 %", "--json").json["lives"][0]
    assert life["life_cycles"] / life["mttf_cycles"] == pytest.approx(797 / 737, rel=1e-3)
    assert "any solder but SnPb" in cli("estimate", case_file).out
    refused = cli("estimate", case_file, "--set", 'load={kind = "warpage", high = 150}')
    assert refused.code == 2
    assert "case.toml: load.kind: there is no closed form" in refused.err


def test_it_loads_no_solver(case_file):
    script = f"""
import atexit, sys
from solderlife.cli import main
atexit.register(lambda: print([x for x in "dolfinx gmsh vtk vtkmodules mpi4py numba".split() if x in sys.modules]))
main(["estimate", {str(case_file)!r}])
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.endswith(
        "[]\n"
    )
