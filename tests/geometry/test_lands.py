import math

import numpy as np
import pytest

from solderlife.geometry import Assembly, Meshing, mesh_assembly
from solderlife.geometry.caveats import warn_of_build
from solderlife.inputs import InputError
from solderlife.inputs.notices import collecting

LEADS = {"pitch": 0.5, "count": 2, "width": 0.25, "length": 0.3}
QFN = {"kind": "qfn", "size": [2.4, 2.4], "leads": LEADS, "exposed_pad": [1, 1], "flank": "pull-back"}
BGA = {"kind": "bga", "size": [2, 2], "die_size": [1, 1], "array": {"pitch": 0.8, "count": 2, "pad": 0.4}}
ELL = {"name": "1", "shape": "polygon", "points": [[-0.4, -0.4], [0.4, -0.4], [0.4, 0], [0, 0], [0, 0.4], [-0.4, 0.4]]}
DIE = {"kind": "csp", "size": [1.4, 1.4], "thickness": 0.5, "pads": [ELL]}


def part(package, lands, **joint):
    return Assembly(package=package, joint=joint or {"standoff": 0.07}, board={"copper_layers": 2, "lands": lands})


def areas(assembly):
    """Of the lands and of the joints, as meshed."""
    mesh = mesh_assembly(assembly, Meshing(density="coarse"))
    solid = np.array([region.parts == (("copper", 1.0),) for region in mesh.regions])[mesh.region]
    lands = mesh.volumes[solid & (mesh.centres[:, 2] < 0)].sum() * mesh.copies / 0.035
    return lands, sum(joint.area for joint in mesh.joints)


@pytest.mark.parametrize(
    ("package", "wetted", "bare", "rimmed"),
    [
        ({"part": "EPC2036"}, math.pi * 0.2**2, math.pi * 0.2**2, math.pi * 0.3**2),
        (BGA, math.pi * 0.4**2, math.pi * 0.4**2, math.pi * 0.5**2),
        (QFN, 1.6, 1.6, 1.1**2 + 8 * 0.35 * 0.4),
        (QFN | {"exposed_pad_soldered": 0.49}, 1.09, 1.6, 1 + 8 * 0.35 * 0.4),
        (DIE, 0.48, 0.48, 0.9**2 - 0.16),
    ],
    ids=["library balls", "array", "leads", "windows", "polygon"],
)
def test_one_key_sets_the_lands_of_any_part_and_leaves_its_joints(package, wetted, bare, rimmed):
    assert areas(part(package, "copper-defined")) == pytest.approx((bare, wetted), rel=0.015)
    assert areas(part(package, "mask-defined")) == pytest.approx((rimmed, wetted), rel=0.015)


@pytest.mark.parametrize("package", [{"part": "EPC2302"}, QFN | {"flank": "wettable"}, QFN | {"flank": "saw-cut"}])
def test_lands_that_reach_the_outline_can_be_mask_defined(package):
    (bare, wetted), (rimmed, same) = (areas(part(package, lands)) for lands in ("copper-defined", "mask-defined"))
    assert rimmed > 1.1 * bare and same == pytest.approx(wetted, rel=1e-3)


@pytest.mark.parametrize("function", ["exposed", "Exposed", " EXPOSED "])
def test_windows_of_an_exposed_pad_keep_the_land_that_joins_them_however_it_is_spelled(function):
    window = {"shape": "rect", "size": [0.4, 1], "land": [0.6, 1], "function": function}
    pads = [window | {"name": name, "at": [x, 0]} for name, x in (("left", -0.3), ("right", 0.3))]
    joints = part({"kind": "qfn", "size": [2.4, 2.4], "pads": pads}, "copper-defined").joints
    assert [pad.land_outline().area for pad in joints.pads] == pytest.approx([0.6, 0.6])


def test_a_ball_stands_as_it_does_on_a_land_that_is_spelled_out():
    spelled_out = BGA | {"array": BGA["array"] | {"land": 0.5}}
    assert part(BGA, "mask-defined", ball=0.46).standoff == part(spelled_out, None, ball=0.46).standoff
    assert part(spelled_out, "copper-defined", ball=0.46).standoff == part(BGA, None, ball=0.46).standoff
    assert part(BGA, None, ball=0.46).standoff < part(spelled_out, None, ball=0.46).standoff


@pytest.mark.parametrize(("lands", "warned"), [("copper-defined", True), ("mask-defined", False), (None, False)])
def test_lands_that_differ_from_the_parts_own_are_said_to_be_untested(lands, warned):
    with collecting() as heard:
        warn_of_build(part({"part": "EPC2218"}, lands))
    assert [notice.code.name for notice in heard] == ["untested-lands"] * warned


def test_lands_need_a_mask_and_room_for_it():
    close = BGA | {"array": {"pitch": 0.47, "count": 2, "pad": 0.4}}
    with pytest.raises(InputError, match="board.lands: pad 'A1' is within 88 um"):
        part(close, "mask-defined")
    bare = {"layers": [{"material": "FR4", "thickness": 1}], "lands": "mask-defined"}
    with pytest.raises(InputError, match="board.lands: needs solder mask"):
        Assembly(package=BGA, joint={"standoff": 0.1}, board=bare)


def square(half):
    return [[-half, -half], [half, -half], [half, half], [-half, half]]


@pytest.mark.parametrize(
    ("pad", "warned"),
    [
        ({"shape": "polygon", "points": square(0.2), "land_points": square(0.21)}, True),
        ({"shape": "polygon", "points": square(0.2), "land_points": square(0.23)}, False),
        ({"shape": "polygon", "points": square(0.2), "land_points": square(0.2)}, False),
        ({"size": [0.4, 0.4], "land": [0.42, 0.42]}, False),
        ({"size": [0.4, 0.4], "opening": [0.36, 0.36], "land": [0.4, 0.4]}, True),
        ({"size": [0.4, 0.4], "opening": [0.36, 0.36], "land": [0.36, 0.36]}, False),
    ],
)
def test_a_rim_that_the_mesh_leaves_out_is_warned_of(pad, warned):
    with collecting() as heard:
        warn_of_build(part(DIE | {"pads": [{"name": "1"} | pad]}, None))
    assert ("narrow-rim" in [notice.code.name for notice in heard]) is warned
