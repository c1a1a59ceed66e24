"""Where the normal mesh puts its cells."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.geometry import Assembly, MeshedJoint, Meshing, mesh_assembly
from solderlife.geometry.meshing.cutting import with_rims
from solderlife.geometry.meshing.plan_view import PlanView, corner_sines
from solderlife.geometry.meshing.resolving import beside_dips, resolved_pads

BGA = {"kind": "bga", "size": [10.4, 10.4], "die_size": [6, 6], "array": {"pitch": 0.8, "count": 12, "pad": 0.4}}
CSP = {"kind": "csp", "size": [10, 10], "thickness": 0.5, "array": BGA["array"]}


def assembly(package, **more):
    return Assembly(package=package, joint={"ball": 0.46}, board={"copper_layers": 2}, **more)


def resolved_names(built):
    return {pad.name for pad, resolved in zip(built.joints.pads, resolved_pads(built), strict=True) if resolved}


@given(st.lists(st.booleans(), min_size=16, max_size=16), st.floats(0.01, 2))
def test_a_rim_around_any_cells_keeps_each_ones_area_and_leaves_no_hanging_node(inside, width):
    points = np.argwhere(np.ones((5, 5))).astype(float)
    quads = np.array([[5 * i + j + step for step in (0, 5, 6, 1)] for i in range(4) for j in range(4)])
    cut = with_rims(PlanView(points, quads, np.arange(16), points[quads].mean(axis=1)), np.array(inside), width)
    (ax, ay), (bx, by) = (np.transpose(cut.points[cut.quads[:, i + 2]] - cut.points[cut.quads[:, i]]) for i in (0, 1))
    assert np.bincount(cut.face, (ax * by - ay * bx) / 2) == pytest.approx(np.ones(16))
    assert corner_sines(cut.points, cut.quads).min() > 0
    edges = np.sort(np.c_[cut.quads.ravel(), np.roll(cut.quads, 1, axis=1).ravel()])
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    assert np.linalg.norm(np.diff(cut.points[edges[uses == 1]], axis=1), axis=2).sum() == pytest.approx(16)


def test_under_a_bare_die_the_balls_near_the_corners_are_resolved():
    names = resolved_names(assembly(CSP))
    assert {"A1", "A2", "B1", "A12", "M12"} <= names and not names & {"A6", "C3", "F6"}


def test_on_a_substrate_so_are_those_at_the_edge_of_the_die_and_at_the_centre():
    names = resolved_names(assembly(BGA))
    assert {"A1", "C3", "D4", "C6", "D6", "F6"} <= names and len(names) < 0.45 * 144


@pytest.mark.parametrize(
    "resin", [{"underfill": {"material": "UF1173"}}, {"coating": {"material": "UF1173", "thickness": 0.05}}]
)
def test_under_resin_every_ball_is_resolved(resin):
    assert resolved_pads(assembly(CSP, **resin)).all()


def test_a_rough_ball_has_a_quarter_of_the_cells_and_the_same_solder():
    some, every = (mesh_assembly(assembly(CSP), Meshing(every_joint=choice)) for choice in (False, True))
    assert {joint.name for joint in some.joints if joint.resolved} == resolved_names(assembly(CSP))
    assert all(joint.resolved for joint in every.joints)
    cells, volumes = (np.bincount(some.joint[some.solder], weights) for weights in (None, some.volumes[some.solder]))
    assert set(cells[cells > 0] / cells.max()) == {0.25, 1}
    assert volumes[cells > 0] == pytest.approx(math.pi * 0.46**3 / 6, rel=0.03)


def test_an_array_with_two_pitches_is_resolved_on_both_axes():
    array = {"pitch": [1.0, 0.65], "count": 16, "pad": 0.4}
    built = assembly(BGA | {"size": [17, 12], "die_size": [7, 7], "array": array})
    places = {tuple(np.round(pad.at, 3)) for pad in built.joints.pads if pad.name in resolved_names(built)}
    assert {(0.5, 4.875), (0.5, 2.925), (7.5, 0.325), (3.5, 0.325)} <= places


def test_without_its_corner_balls_the_farthest_are_resolved():
    array = BGA["array"] | {"missing": ["A1", "A12", "M1", "M12"]}
    assert {"A2", "B1"} <= resolved_names(assembly(BGA | {"array": array}))


@pytest.mark.parametrize(
    ("lives", "names"),
    [([1.25, 1.2, 1.1, 1.0, 1.4], "234"), ([1.15, 1.2, 1.1, 1.0, 1.4], "01234"), ([1.0, 1.1, 1.2, 1.3, 1.4], "01")],
)
def test_a_rough_life_can_hide_the_first_failure_only_at_or_beside_a_dip(lives, names):
    squares = [((x, 0), (x + 0.4, 0), (x + 0.4, 0.4), (x, 0.4)) for x in 0.8 * np.arange(5)]
    row = [MeshedJoint(str(i), i, 0.16, 0.4, (square,)) for i, square in enumerate(squares)]
    assert beside_dips(row, lives) == set(names)
