"""`solderlife run --converge`, and what a result says of its mesh."""

import json
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.fatigue import load_constants
from solderlife.reporting.records.convergence import Convergence, Refinement
from solderlife.studies import find_example, load_case, load_result, mesh_case, simulate, summarise
from solderlife.studies.running import convergence

REFERENCE = find_example("reference-a").path
QUICK = {"solver.max_cycles": 1, "solver.step_scale": 3}


def flags(settings):
    return [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]


@given(st.floats(1, 1e6), st.floats(-0.5, 0.5), st.floats(0.5, 3))
def test_extrapolation_takes_out_an_error_of_its_order(limit, error, order):
    whole, halved = (limit * math.exp(error * size**order) for size in (1, 0.5))
    assert convergence.extrapolated(whole, halved, order) == pytest.approx(limit)


def test_converge_reports_the_lives_of_finer_solves_and_keeps_them_with_the_result(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(convergence, "USUAL_MESH_ERROR", 0.01)
    finished = cli(
        "run", REFERENCE, *flags(QUICK), "--converge", "-o", tmp_path / "run", "--cache", tmp_path / "solves"
    )
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    changes = ({}, {"mesh.divide": 2}, {"solver.step_scale": 1.5})
    lives = [simulate(load_case(REFERENCE, QUICK | change)).summary["life"]["mttf_cycles"] for change in changes]
    found = summary["convergence"]
    assert [solve["mttf_cycles"] for solve in found["solves"]] == pytest.approx(lives, rel=0.005)
    in_cells, in_steps = (life / lives[0] for life in lives[1:])
    limit = lives[0] * in_cells**2 * in_steps ** (1 / (1 - 2**-0.75))
    assert (found["mesh_order"], found["step_order"]) == (1, 0.75)
    assert found["error"] == pytest.approx(lives[0] / limit - 1, abs=0.01)
    assert summary["life"]["interval"]["causes"]["the mesh and the steps"] == pytest.approx(
        max(limit / lives[0], lives[0] / limit, 1.08), abs=0.01
    )
    assert "of a converged model" in finished.out and "cells halved" in (tmp_path / "run" / "report.html").read_text()
    assert "not-converged" in [notice["code"] for notice in summary["notices"]]
    stored = load_result(tmp_path / "run")
    assert json.loads(json.dumps(stored.summary["convergence"])) == found
    assert "convergence" not in summarise(stored, load_constants("motalab-sac305"))


@pytest.mark.parametrize(
    ("example", "settings", "cause"),
    [
        ("reference-a", {"mesh.divide": 4}, "doubles mesh.divide"),
        ("reference-a", {"mesh.density": "coarse"}, "from a coarse mesh"),
        ("shear", {}, "a shear load has none"),
    ],
)
def test_what_cannot_be_converged_is_refused_before_it_is_solved(cli, tmp_path, example, settings, cause):
    finished = cli("run", find_example(example).path, *flags(settings), "--converge", "-o", tmp_path / "run")
    assert finished.code == 2 and cause in finished.err and not (tmp_path / "run").exists()


@pytest.mark.parametrize(("rough", "warned"), [("14", True), ("23", False)])
def test_a_result_names_its_resolved_joints_and_warns_if_another_may_fail_first(rough, warned):
    case = load_case(REFERENCE, QUICK)
    mesh = mesh_case(case)
    joints = tuple(replace(joint, resolved=joint.name not in rough) for joint in mesh.joints)
    summary = simulate(case, replace(mesh, joints=joints)).summary
    assert ("unresolved-joint" in [notice["code"] for notice in summary["notices"]]) is warned
    assert "".join(joint["name"] for joint in summary["joints"] if not joint["resolved"]) == rough
    assert any(f"are resolved: {'2, 3' if warned else '1, 4'}." in line for line in summary["assumptions"])


def test_a_load_without_cycles_warns_of_any_rough_joint():
    case = load_case(find_example("shear").path, {"package.part": "EPC2036", "mesh.density": "coarse", "load.force": 1})
    mesh = mesh_case(case)
    rough = replace(mesh, joints=(replace(mesh.joints[0], resolved=False), *mesh.joints[1:]))
    assert "resolved-for-cycles" in [notice["code"] for notice in simulate(case, rough).summary["notices"]]


def test_a_measured_error_widens_the_interval_of_constants_without_a_budget():
    case = load_case(REFERENCE, QUICK | {"mesh.density": "coarse", "fatigue.constants": "motalab-sac305"})
    result = simulate(case)
    cycles = result.life.mttf_cycles
    measured = Convergence((Refinement("as given", 1, 1, cycles, "1"),), cycles / 1.5, 0.5, 1.0, 0.75)
    life = result.of(replace(result.record(), convergence=measured), (), case=case).life
    # Darveaux's factor of 7 for borrowed constants, and the measured one.
    assert math.log(life.interval.high_cycles / cycles) == pytest.approx(math.hypot(math.log(7), math.log(1.5)))
