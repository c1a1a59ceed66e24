import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from solderlife.geometry import Assembly, Meshing, Pad, library_part, mesh_assembly, part_names
from solderlife.geometry.meshing import mesher
from solderlife.inputs import ComputationError

COARSE = Meshing(density="coarse")
FOOTPRINTS = {library_part(name).pads: name for name in reversed(part_names())}
BARE = {"layers": [{"material": "FR4", "thickness": 1.0}], "size": [8, 7]}
BLOCKS = [{"name": f"{i}{j}", "at": [0.5 * i, 0.3 * j], "size": [0.4, 0.3]} for i in (-1, 1) for j in (-1, 1)]
CHIP = {"kind": "csp", "size": [2, 1.4], "thickness": 0.5, "pads": BLOCKS}
TERMINALS = [{"name": str(i), "at": [0.8 * i, 0], "size": [0.4, 0.5]} for i in (-1, 1)]
QFN = CHIP | {"kind": "pqfn", "pads": TERMINALS, "thickness": 0.7, "die_size": [1.6, 1], "die_thickness": 0.3}


def meshed(package=CHIP, joint=None, board=BARE, meshing=COARSE, **more):
    return mesh_assembly(Assembly(package=package, joint=joint or {"standoff": 0.1}, board=board, **more), meshing)


def volume(mesh, *roles):
    return mesh.volumes[mesh.has_role(*roles)].sum() * mesh.copies


def true_area(pad):
    if pad.points:
        x, y = np.array(pad.points).T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    return math.prod(pad.size) - (pad.shape != "rect") * (1 - math.pi / 4) * min(pad.size) ** 2


def assert_conforming(mesh):
    """No face has three cells, and the outer faces enclose just the cells' volume."""
    whole = mesh.whole().mesh
    corners = whole.points[whole.surface()[0]]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2
    assert (corners.mean(axis=1) * normals).sum() / 3 == pytest.approx(whole.volumes.sum(), rel=1e-6)
    assert len(np.unique(whole.points.round(7), axis=0)) == len(whole.points)


@pytest.mark.parametrize("density", ["coarse", "normal"])
@pytest.mark.parametrize("name", [*sorted({*FOOTPRINTS.values(), "EPC2307"})])
def test_every_library_part_meshes_with_its_true_areas(name, density):
    part = library_part(name)
    standoff = 0.05 if part.kind == "pqfn" else 0.12
    mesh = meshed(part, {"standoff": standoff}, {"stackup": "2-layer-1oz"}, Meshing(density=density))
    assert mesh.min_scaled_jacobian > 0.05
    # The library's terminals give arcs as a few straight edges, of which a coarse mesh drops some.
    tolerance = 0.04 if part.kind == "pqfn" else 0.01
    assert {j.name: j.area for j in mesh.joints} == pytest.approx(
        {p.name: true_area(p) for p in part.pads}, rel=tolerance
    )


def test_a_mesh_that_stays_distorted_is_refused_with_the_nearest_joint(monkeypatch):
    monkeypatch.setattr(mesher, "USABLE", 2.0)
    with pytest.raises(ComputationError, match=r"distorted cell .* near joint '11'"):
        meshed()


def test_the_volumes_of_a_chip_are_those_of_its_blocks():
    mesh = meshed()
    assert [volume(mesh, role) for role in ("die", "solder", "laminate")] == pytest.approx([1.4, 0.048, 56])


def test_the_volumes_of_a_pqfn_add_up_to_its_body():
    mesh = meshed(QFN, {"standoff": 0.1, "toe_length": 0})
    parts = [volume(mesh, role) for role in ("die", "terminal", "bond", "solder")]
    assert parts == pytest.approx([1.6 * 0.3, 0.4 * 0.2, 2 * 0.2 * 0.5 * 0.05, 0.04])
    assert volume(mesh, "die", "terminal", "bond", "mould") == pytest.approx(2.8 * 0.7)


def test_a_ball_is_a_slice_of_a_sphere():
    ball = CHIP | {"pads": [{"name": "1", "shape": "round", "size": [0.3, 0.3]}]}
    mesh = meshed(ball, {"standoff": 0.2}, meshing=Meshing(density="fine"))
    assert volume(mesh, "solder") == pytest.approx(math.pi * 0.2 * (6 * 0.15**2 + 0.2**2) / 6, rel=0.02)


@pytest.mark.parametrize("density", ["coarse", "normal", "fine"])
@pytest.mark.parametrize("standoff", [0.05, 0.06, 0.13, 0.4])
def test_every_joint_has_a_layer_of_25_um_on_each_side(standoff, density):
    whole = meshed(joint={"standoff": standoff}, meshing=Meshing(density=density)).whole().mesh
    for joint in range(4):
        for side, heights in enumerate([(standoff - 0.025, standoff), (0, 0.025)]):
            cells = (whole.joint == joint) & (whole.side == side)
            levels = whole.points[whole.cells[cells], 2]
            assert (levels.min(), levels.max()) == pytest.approx(heights)
            assert whole.volumes[cells].sum() == pytest.approx(0.12 * 0.025)


@pytest.mark.parametrize(("divide", "times"), [(2, 8), ([3, 1], 9), ([1, 2], 2)])
def test_dividing_cuts_every_cell_and_keeps_every_node_volume_and_layer(divide, times):
    parts = QFN, {"standoff": 0.1, "toe_length": 0.3, "toe_height": 0.2}, {"copper_layers": 2}
    usual, finer = meshed(*parts), meshed(*parts, Meshing(density="coarse", divide=divide))
    assert len(finer.cells) == times * len(usual.cells)
    assert KDTree(finer.points).query(usual.points)[0].max() < 1e-9
    for role in ("solder", "die", "copper"):
        assert volume(finer, role) == pytest.approx(volume(usual, role))
    for side in (0, 1):
        assert finer.volumes[finer.side == side].sum() == pytest.approx(usual.volumes[usual.side == side].sum())
    assert_conforming(finer)


def test_a_divided_ball_nears_its_sphere_at_second_order():
    ball = CHIP | {"pads": [{"name": "1", "shape": "round", "size": [0.3, 0.3]}]}
    errors = []
    for parts in (1, 2):
        # The diameter of a ball that holds a slice 0.2 mm high between two such pads.
        mesh = meshed(ball, {"ball": (0.2 * (6 * 0.15**2 + 0.2**2)) ** (1 / 3)}, meshing=Meshing(divide=parts))
        wall = mesh.points[mesh.surface(mesh.has_role("solder"))[0]].mean(axis=1)
        wall = wall[(wall[:, 2] > 1e-6) & (wall[:, 2] < 0.2 - 1e-6)]
        errors.append(np.abs(np.linalg.norm(wall - [0, 0, 0.1], axis=1) - math.hypot(0.15, 0.1)).max())
    assert errors[1] < errors[0] / 3


def test_a_quarter_unfolds_into_the_whole_with_each_joint_in_its_place():
    quarter = meshed()
    unfolded = quarter.whole()
    whole = unfolded.mesh
    assert quarter.mirrors == (0, 1) and len(whole.cells) == 4 * len(quarter.cells)
    assert whole.min_scaled_jacobian == pytest.approx(quarter.min_scaled_jacobian)
    assert whole.points == pytest.approx(quarter.points[unfolded.nodes] * unfolded.node_signs)
    for joint, pad in enumerate(BLOCKS):
        cells = whole.joint == joint
        assert np.average(whole.centres[cells], 0, whole.volumes[cells]) == pytest.approx([*pad["at"], 0.05], abs=2e-3)
    assert quarter.layer_means(quarter.centres[quarter.solder, 2]) == pytest.approx(np.tile([0.0875, 0.0125], (4, 1)))
    assert_conforming(quarter)


@pytest.mark.parametrize(
    ("package", "mirrors"),
    [
        (CHIP | {"pads": BLOCKS[:2]}, (1,)),
        (CHIP | {"pads": BLOCKS[:3]}, ()),
        (CHIP | {"pads": [BLOCKS[0] | {"land": [0.5, 0.4]}, *BLOCKS[1:]]}, ()),
        (QFN | {"die_centre": [0, 0.1]}, (0,)),
    ],
)
def test_only_what_is_symmetric_is_mirrored(package, mirrors):
    assert meshed(package).mirrors == mirrors


def test_a_toe_fillet_is_a_wedge_whose_layer_climbs_the_flank():
    mesh = meshed(QFN, {"standoff": 0.1, "toe_length": 0.3, "toe_height": 0.2})
    # A base of 25 um, a wall of 25 um against the flank, and a slope down to 8% of its height.
    section = 0.3 * 0.025 + 0.275 * 0.025 + 0.275 * 0.275 * 1.08 / 2
    assert volume(mesh, "solder") == pytest.approx(0.04 + section)
    assert mesh.volumes[mesh.side == 0].sum() * mesh.copies == pytest.approx(0.025 * (0.4 + 0.2 + 0.025))
    assert_conforming(mesh)


def test_underfill_fills_the_gap_and_slopes_down_around_the_part():
    mesh = meshed(underfill={"material": "UF1173", "fillet_height": 0.3, "fillet_width": 0.4}, meshing=Meshing())
    sides = 6.8 * 0.4 * (0.025 + 0.375 * 0.54)
    corners = 4 * 0.16 * (0.025 + 0.375 * (0.08 + 0.92 * math.pi / 12))  # A quarter cone on a flat square.
    assert volume(mesh, "underfill") == pytest.approx((2.8 - 0.48) * 0.1 + sides + corners, rel=0.02)
    assert_conforming(mesh)


def test_a_board_keeps_its_copper_at_a_flat_cost_from_2_to_32_layers():
    cells = []
    for count in (2, 4, 6, 8, 16, 32):
        mesh = meshed(board={"copper_layers": count, "thickness": 3.2, "coverage": 0.6, "size": [8, 7]})
        shares = np.array([dict(region.parts).get("copper", 0) for region in mesh.regions])
        planes = 0.6 * (56 * count - 2.8)
        assert shares[mesh.region] @ mesh.volumes * mesh.copies == pytest.approx(0.035 * (planes + 0.48))
        assert mesh.points[:, 2].min() == pytest.approx(-3.2 + 0.01778)
        cells.append(len(mesh.cells))
    two, four, *blended = cells
    assert four < 2 * two and max(blended) < 1.5 * two  # Up to four copper layers, each has cells of its own.


@pytest.mark.slow
def test_the_largest_array_of_balls_meshes():
    places = [(i - 15.5) / 2 for i in range(32)]
    pads = [{"name": f"{x},{y}", "shape": "round", "at": [x, y], "size": [0.25] * 2} for x in places for y in places]
    mesh = meshed(CHIP | {"size": [16.4, 16.4], "pads": pads}, {"standoff": 0.15}, {"copper_layers": 4})
    assert mesh.min_scaled_jacobian > 0
    assert [joint.area for joint in mesh.joints] == pytest.approx([math.pi / 64] * 1024, rel=0.01)


@st.composite
def layouts(draw):
    """Pads in the cells of a grid of 0.8 mm, each of any shape, size, place and angle that fits its cell."""
    pads = []
    for i, j in draw(st.sets(st.tuples(st.integers(-1, 1), st.integers(-1, 1)), min_size=1, max_size=4)):
        shape = draw(st.sampled_from(["rect", "bar", "round"]))
        width, length = (draw(st.integers(200, 400)) / 1000 for _ in range(2))
        size = [width, width if shape == "round" else length]
        at = [0.8 * k + draw(st.integers(-40, 40)) / 1000 for k in (i, j)]
        land = [side + 0.08 for side in size] if draw(st.booleans()) else None
        angle = draw(st.sampled_from([0, 0, 90, 45, 17]))
        pads.append({"name": f"{i},{j}", "shape": shape, "size": size, "at": at, "angle": angle, "land": land})
    return {"kind": draw(st.sampled_from(["csp", "pqfn"])), "size": [2.5, 2.5], "thickness": 0.6, "pads": pads}


@settings(max_examples=15)
@given(layouts(), st.booleans())
def test_any_layout_of_pads_meshes_true(package, underfilled):
    underfill = {"material": "UF1173"} if underfilled else None
    assembly = Assembly(package=package, joint={"standoff": 0.1}, board={"copper_layers": 2}, underfill=underfill)
    mesh = mesh_assembly(assembly, COARSE)
    assert mesh.min_scaled_jacobian > 0
    assert [joint.area for joint in mesh.joints] == pytest.approx(
        [true_area(p) for p in assembly.package.pads], rel=0.02
    )
    assert volume(mesh, "die", "terminal", "bond", "mould") == pytest.approx(2.5 * 2.5 * 0.6)
    assert_conforming(mesh)


@pytest.mark.parametrize("shape", ["rect", "bar"])
@pytest.mark.parametrize("rims", [(0.003, 0.003), (0.01, 0.01), (0.03, 0.03), (0.005, 0.08)])
def test_a_land_has_its_true_area_however_narrow_its_rim(shape, rims):
    pad = {"name": "1", "shape": shape, "size": [0.3, 0.8]}
    land = np.add(pad["size"], np.multiply(2, rims)).tolist()
    mesh = meshed(CHIP | {"pads": [pad | {"land": land}]}, board={"copper_layers": 2}, meshing=Meshing())
    under = mesh.has_role("copper") & (mesh.centres[:, 2] > -0.035) & (np.abs(mesh.centres[:, :2]) < [0.4, 0.6]).all(1)
    area = true_area(Pad(**pad | {"size": land}))
    assert mesh.volumes[under].sum() * mesh.copies == pytest.approx(0.035 * area, rel=0.005)


def longest_sides(mesh, cells):
    corners = mesh.points[mesh.cells[cells, :4], :2]
    return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)


def test_no_long_cell_of_the_board_touches_a_toe():
    board = {"copper_layers": 2, "clearance": 0, "size": [12, 12]}
    mesh = meshed(QFN, {"standoff": 0.1, "toe_length": 0.3, "toe_height": 0.2}, board)
    touching = np.isin(mesh.cells, mesh.cells[mesh.solder]).any(axis=1)
    assert longest_sides(mesh, touching).max() < 1


@pytest.mark.parametrize("width", [0.25, 0.5, 1.0])
def test_the_cells_in_a_joints_corner_are_smaller_than_an_averaging_zone(width):
    mesh = meshed(CHIP | {"pads": [{"name": "1", "size": [width, 1.0]}]}, meshing=Meshing())
    at_corner = (np.abs(mesh.points[:, :2] - [width / 2, 0.5]) < 1e-6).all(axis=1)
    assert longest_sides(mesh, at_corner[mesh.cells].any(axis=1) & mesh.has_role("solder")).max() < 0.12
