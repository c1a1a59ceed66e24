import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.geometry import Assembly, Meshing, mesh_assembly
from solderlife.geometry.caveats import warn_of_build
from solderlife.geometry.drilling import drilled
from solderlife.geometry.via_plan import MAX_BARRELS, via_plan
from solderlife.inputs import InputError
from solderlife.inputs.notices import collecting

DIE = {"kind": "csp", "size": [3, 2], "thickness": 0.5, "pads": [{"name": "1", "size": [1, 1]}]}
COPPER, CORE = {"material": "copper", "thickness": 0.035, "coverage": 0.5}, {"material": "FR4", "thickness": 0.3}
LAYERS = [COPPER, CORE, COPPER, CORE, COPPER]
BARREL = math.pi * (0.15**2 - 0.125**2)
DEPTH = 0.705


def part(**vias):
    return Assembly(package=DIE, joint={"standoff": 0.05}, board={"layers": LAYERS, "vias": vias or None})


@pytest.fixture(scope="module")
def whole():
    return mesh_assembly(part(), Meshing(density="coarse"), mirrors=())


def held(mesh, material="copper"):
    """The volume of that material in the vias of each cell."""
    return mesh.volumes * np.array([dict(region.vias).get(material, 0) for region in mesh.regions])[mesh.region]


@pytest.mark.parametrize(
    ("fill", "expected"),
    [
        ("open", {"copper": BARREL, "none": math.pi * 0.125**2}),
        ("resin", {"copper": BARREL, "via-resin": math.pi * 0.125**2}),
        ("copper", {"copper": math.pi * 0.15**2}),
    ],
)
def test_a_field_lies_under_the_part_and_spares_its_land(whole, fill, expected):
    mesh = drilled(whole, part(drill=0.3, pitch=0.5, fill=fill))
    found = {name: held(mesh, name).sum() for region in mesh.regions for name, _ in region.vias}
    assert found == pytest.approx({name: 4 * area * (6 * DEPTH - 0.035) for name, area in expected.items()})
    assert (np.abs(mesh.centres[held(mesh) > 0, :2]) < [1.5, 1]).all()


def test_a_field_may_lie_beside_the_part(whole):
    copper = held(mesh := drilled(whole, part(drill=0.3, pitch=0.5, size=[1, 2], centre=[2.2, 0])))
    assert copper.sum() == pytest.approx(8 * BARREL * DEPTH)
    assert copper @ mesh.centres[:, :2] / copper.sum() == pytest.approx([2.2, 0], abs=0.15)


@settings(max_examples=15)
@given(st.sets(st.tuples(st.integers(-9, 9), st.integers(2, 9)), min_size=1, max_size=20))
def test_holes_keep_their_copper_wherever_they_lie(whole, places):
    mesh = drilled(whole, part(drill=0.3, holes=[{"at": [0.4 * x, 0.4 * y]} for x, y in places]))
    assert held(mesh).sum() == pytest.approx(len(places) * BARREL * DEPTH, rel=1e-3)


def test_a_field_is_a_centred_grid_and_its_margin_keeps_the_same_share(whole):
    assembly = part(drill=0.3, pitch=0.8, size=[2, 1], centre=[3, 0])
    assert via_plan(assembly, assembly.board.vias).centres.tolist() == [[2.6, 0], [3.4, 0]]
    assert held(drilled(whole, assembly)).sum() == pytest.approx(2 / 0.8**2 * BARREL * DEPTH, rel=1e-3)


@pytest.mark.parametrize("fill", ["open", "copper"])
def test_a_via_well_inside_a_pad_has_cells_of_its_own(fill):
    mesh = mesh_assembly(part(drill=0.3, holes=[{"at": [0.1, 0]}], fill=fill), Meshing(density="coarse"))
    copper, area = held(mesh), BARREL if fill == "open" else math.pi * 0.15**2
    assert mesh.copies * copper[copper > 0.999 * mesh.volumes].sum() == pytest.approx(area * (DEPTH - 0.035))


@settings(max_examples=12)
@given(st.floats(0.15, 0.35), st.floats(0.55, 0.9), st.floats(1.2, 2.2))
def test_vias_across_the_edge_of_a_die_move_only_a_little_and_keep_their_cells(drill, pitch, die):
    leads = {"pitch": 0.5, "count": 2, "width": 0.25, "length": 0.3}
    package = {"kind": "qfn", "size": [4, 4], "leads": leads, "exposed_pad": [2.8, 2.8], "die_size": [die, die]}
    vias = {"drill": drill, "pitch": pitch, "size": [3 * pitch] * 2}
    assembly = Assembly(package=package, joint={"standoff": 0.05}, board={"layers": LAYERS, "vias": vias})
    plan = via_plan(assembly, assembly.board.vias)
    assert plan.meshed.all() and np.abs(plan.centres - pitch * np.rint(plan.centres / pitch)).max() < 0.035
    assert plan.centres == pytest.approx(-plan.centres[::-1])


@pytest.mark.parametrize("past", [0.11, 0.16], ids=["a corner", "the tip"])
def test_a_via_that_the_dies_edge_would_graze_meshes_well(past):
    leads = {"pitch": 0.5, "count": 1, "width": 0.25, "length": 0.3}
    package = {"kind": "qfn", "size": [3, 3], "leads": leads, "exposed_pad": [1.9, 1.9], "die_size": [1.2, 1.2]}
    vias = {"drill": 0.3, "pitch": 2 * (0.6 - past), "size": [2, 2]}
    assembly = Assembly(package=package, joint={"standoff": 0.05}, board={"layers": LAYERS, "vias": vias})
    assert via_plan(assembly, assembly.board.vias).meshed.sum() == 4
    assert mesh_assembly(assembly, Meshing(density="coarse")).min_scaled_jacobian > 0.05


def test_past_the_limit_the_innermost_vias_are_blended_with_a_warning():
    package = DIE | {"size": [6, 6], "pads": [{"name": "1", "size": [5.5, 5.5]}]}
    vias = {"drill": 0.2, "pitch": 0.6, "size": [5.4, 5.4], "fill": "copper"}
    assembly = Assembly(package=package, joint={"standoff": 0.05}, board={"layers": LAYERS, "vias": vias})
    plan = via_plan(assembly, assembly.board.vias)
    distances = np.hypot(*plan.centres.T)
    assert 0.8 * MAX_BARRELS < plan.meshed.sum() <= MAX_BARRELS
    assert distances[~plan.meshed].max() < distances[plan.meshed].min()
    with collecting() as heard:
        warn_of_build(assembly)
    assert [x.values["count"] for x in heard if x.code.name == "crowded-vias"] == [81 - plan.meshed.sum()]


@pytest.mark.parametrize(("layers", "top", "bottom"), [([1, 2], 0, 0.37), ([2, 3], 0.335, DEPTH)])
def test_a_blind_via_stops_at_its_layers(whole, layers, top, bottom):
    mesh = drilled(whole, part(holes=[{"at": [1, 0], "drill": 0.3, "layers": layers}]))
    depths = -mesh.points[mesh.cells[held(mesh) > 0], 2]
    assert (depths.min(), depths.max()) == pytest.approx((top, bottom))


def test_a_buried_via_keeps_its_copper_where_a_cell_spans_several_layers():
    def buried(layers, **board):
        vias = {"drill": 0.3, "holes": [{"at": [1, 0], "layers": layers}]}
        return Assembly(package=DIE, joint={"standoff": 0.05}, board={"layers": stack, "vias": vias} | board)

    stack = [COPPER, *[CORE, COPPER] * 7]
    mesh = mesh_assembly(
        Assembly(package=DIE, joint={"standoff": 0.05}, board={"layers": stack}), Meshing(density="coarse")
    )
    for first in range(1, 8):
        found = mesh.copies * held(drilled(mesh, buried([first, first + 1]))).sum()
        assert found == pytest.approx(0.37 * BARREL, rel=1e-3)
    with collecting() as heard:
        warn_of_build(buried([7, 8], double_sided=True))
    assert "lopsided-vias" in [notice.code.name for notice in heard]


@pytest.mark.parametrize(
    ("places", "mirrors"),
    [([[1, 0.8], [-1, 0.8]], (0,)), ([[1, 0]], (1,)), ([[1, 0.8]], ()), ([[4, 3]], (0, 1))],
    ids=["a pair", "on a plane", "one near", "one far"],
)
def test_only_vias_near_the_part_break_its_symmetry(places, mirrors):
    mesh = mesh_assembly(part(drill=0.3, holes=[{"at": at} for at in places]), Meshing(density="coarse"))
    assert mesh.mirrors == mirrors
    assert held(mesh).sum() * mesh.copies == pytest.approx(len(places) * BARREL * DEPTH, rel=1e-3)


@pytest.mark.parametrize(
    ("vias", "codes"),
    [
        ({"holes": []}, []),
        ({"drill": 0.3, "holes": [{"at": [100, 50]}]}, ["vias-off-board"]),
        ({"drill": 0.3, "pitch": 1, "fill": "resin"}, ["untested-vias"]),
        ({"drill": 0.3, "pitch": 1}, ["untested-vias", "open-vias-in-lands"]),
        ({"drill": 0.3, "holes": [{"at": [0, 0]}]}, ["untested-vias", "open-vias-in-lands"]),
        ({"drill": 0.3, "holes": [{"at": [1, 0]}, {"at": [0, 0], "layers": [2, 3]}]}, ["untested-vias"]),
    ],
)
def test_vias_are_said_to_be_untested_and_open_ones_to_take_solder(vias, codes):
    with collecting() as heard:
        warn_of_build(part(**vias))
    assert [notice.code.name for notice in heard] == codes


@pytest.mark.parametrize(
    ("vias", "message"),
    [
        ({"drill": 0.3}, "pitch: is required"),
        ({"drill": 0.4, "holes": [{"at": [0, 0], "drill": 0.2}]}, "drill: applies to no hole"),
        ({"pitch": 1}, "drill: is required"),
        ({"drill": 300, "pitch": 1}, "drill: .*um"),
        ({"drill": 0.3, "pitch": 0.3}, "pitch: .*would touch"),
        ({"drill": 0.3, "pitch": 1, "fill": "epoxy"}, "fill: .*resin"),
        ({"drill": 0.3, "pitch": 1, "resin": "UF1173"}, "resin: applies only"),
        ({"drill": 0.3, "pitch": 1, "centre": [100, 50]}, "centre: .*off the board"),
        ({"pitch": 1, "holes": []}, "pitch: cannot be given together"),
        ({"holes": [{"at": [0, 0]}]}, r"holes\[1\].drill: is required"),
        ({"drill": 0.3, "holes": [{"at": [0, 0], "layers": [2, 1]}]}, r"holes\[1\].layers: must be"),
        ({"drill": 0.3, "holes": [{"at": [0, 0], "layers": [1, 4]}]}, r"holes\[1\].layers: .*only 3 copper"),
        ({"drill": 0.3, "holes": [{"at": [0, 0]}] * 5001}, "holes: .*at most 5000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_impossible_vias_are_refused_with_their_key(vias, message):
    with pytest.raises(InputError, match=f"board.vias.{message}"):
        part(**vias)


@pytest.mark.parametrize(("side", "warned"), [(70, False), (71, True)])
def test_a_field_of_too_many_vias_to_place_is_warned_of(side, warned):
    with collecting() as heard:
        warn_of_build(part(drill=0.3, pitch=1, size=[side, side], fill="copper"))
    assert ("spread-vias" in [notice.code.name for notice in heard]) is warned
