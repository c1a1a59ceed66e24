"""Lands, walls and vias, from a case to its life."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest

import solderlife
from solderlife.reporting import read_result
from solderlife.solvers.heat.conductor import Conductor
from solderlife.studies import mesh_case
from solderlife.studies.single.simulation import solids_of

BARRELS = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "vias.py"))
TINY = {"package.part": "EPC2036", "mesh.density": "coarse", "solver.step_scale": 2}
CASE = solderlife.load_case(solderlife.find_example("epc2218").path, TINY)


@pytest.fixture(scope="module")
def plain():
    return solderlife.simulate(CASE)


def codes(result):
    return {notice.code.name for notice in result.warnings}


def test_other_lands_change_the_life_and_the_doubt_of_a_ratio(plain):
    bare = solderlife.simulate(CASE.with_values({"board.lands": "copper-defined"}))
    ratio = solderlife.compare(bare, plain)
    assert abs(ratio.ratio - 1) > 0.005 and ratio.high / ratio.ratio > 2
    assert "untested-lands" in codes(bare) - codes(plain)


def test_a_taller_joint_lasts_longer_even_where_its_solder_runs_out():
    bars = [{"name": str(x), "shape": "bar", "at": [x, 0], "size": [0.25, 0.8]} for x in (-0.5, 0.5)]
    die = {"kind": "csp", "size": [1.5, 1], "thickness": 0.5, "pads": bars}
    # The coarse mesh has one layer of cells between the averaging layers, which is too few for a tall joint.
    case = CASE.with_values({"package": die, "mesh.density": "normal"})
    results = [solderlife.simulate(case.with_values({"joint.standoff": height})) for height in (0.13, 0.2, 0.29)]
    lives = [result.life.mttf_cycles for result in results]
    assert lives == sorted(lives) and math.isfinite(lives[-1])
    assert ["too-little-solder" in codes(result) for result in results] == [False, True, True]


@pytest.mark.parametrize(("fill", "bore"), [("open", 0), ("resin", 0.5), ("copper", 400)])
@pytest.mark.parametrize("listed", [False, True], ids=["field", "holes"])
def test_a_via_field_has_the_thermal_resistance_of_its_barrels_side_by_side(fill, bore, listed):
    # A coupon of 3 x 3 mm with nine vias, between two plates.
    holes = [{"at": [x, y]} for x in (-1, 0, 1) for y in (-1, 0, 1)]
    vias = {"drill": 0.3, "fill": fill} | ({"holes": holes} if listed else {"pitch": 1, "size": [3, 3]})
    board = {"layers": [{"material": "FR4", "thickness": 1.5}], "size": [3, 3], "vias": vias}
    case = CASE.with_values({"board": board, "materials.FR4.conductivity": 0.3})
    mesh = mesh_case(case)
    conductor = Conductor(mesh, solids_of(case, mesh))
    top, bottom = (np.isclose(mesh.points[:, 2], z) for z in (0, -1.5))
    rise = conductor.steady(1e3 * (top | bottom), 1e3 * top)
    flow = 1e3 * rise[bottom].sum() * mesh.copies
    via = 400 * math.pi * (0.15**2 - 0.125**2) + bore * math.pi * 0.125**2
    assert 1 / flow == pytest.approx(1.5e3 / (9 * via + 0.3 * (9 - 9 * math.pi * 0.15**2)), rel=0.005)


def test_vias_change_the_life_and_are_kept_with_the_result(plain, tmp_path):
    case = CASE.with_values({"board.vias": {"drill": 0.2, "pitch": 0.45, "fill": "copper"}})
    result = solderlife.run(case.with_values({"output.report": False}), tmp_path, force=True).result
    ratio = solderlife.compare(result, plain)
    assert abs(ratio.ratio - 1) > 0.02 and ratio.high / ratio.ratio > 1.5
    assert "untested-vias" in codes(result) - codes(plain)
    assert read_result(tmp_path / "result.h5").mesh.regions == result.mesh.regions


@pytest.fixture(scope="module")
def open_vias():
    pad = {"name": "1", "size": [1, 1]}
    tables = {
        "package": {"kind": "csp", "size": [1.2, 1.2], "thickness": 0.3, "pads": [pad]},
        "joint": {"standoff": 0.05},
    }
    tables |= {"mesh": {"density": "coarse"}, "solver": {"max_cycles": 1, "step_scale": 4}}
    return next(BARRELS["rows"](tables, 0.2, 0.5, (2, 2)))


def test_open_vias_in_a_large_pad_give_the_work_that_explicit_barrels_give(open_vias):
    assert open_vias.fill == "open" and abs(open_vias.direct_error) < 0.1 and abs(open_vias.resistance_error) < 0.05


def test_their_effect_over_no_vias_is_that_of_explicit_barrels(open_vias):
    assert abs(open_vias.error) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("name", BARRELS["CASES"])
def test_vias_do_what_explicit_barrels_do(name):
    for row in BARRELS["rows"](*BARRELS["CASES"][name]):
        assert abs(row.worst_error) < 0.1 and abs(row.resistance_error) < 0.05
