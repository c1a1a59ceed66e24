import pytest

from solderlife.geometry import Assembly, Board, Meshing, mesh_assembly, stackup_names
from solderlife.inputs import InputError
from solderlife.inputs.schema import validate, with_overrides

BALLS = [{"name": str(i), "shape": "round", "at": [0.2 * i, 0], "size": [0.3, 0.3]} for i in (-1, 1)]
BASE = {
    "package": {"kind": "csp", "size": [2, 1], "thickness": 0.5, "pads": BALLS},
    "joint": {"standoff": 0.1},
    "board": {"stackup": "2-layer-1oz"},
}
PQFN = {"package": {"part": "EPC2302"}}
TRIANGLE = {"name": "1", "shape": "polygon", "points": [[0, 0], [0.4, 0], [0, 0.4]]}
FR4, MASK = {"material": "FR4", "thickness": 1}, {"material": "solder-mask", "thickness": 0.02}


def grid(side, pitch):
    places = [pitch * (i - (side - 1) / 2) for i in range(side)]
    pads = [BALLS[0] | {"name": f"{x},{y}", "at": [x, y]} for x in places for y in places]
    return {"package.pads": pads, "package.size": [side * pitch] * 2}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"package": {"part": "EPC2281"}}, "package.part: .*Did you mean .*'EPC2218'"),
        ({"package.pads[2].at": [0.9, 0]}, r"pads\[2\]: pad '1' lies off the die"),
        ({"package.pads[2].at": [0, 0]}, "overlaps pad '-1'"),
        ({"package.pads[2].at": [0.12, 0]}, "within 32 um"),
        ({"package.pads[2].name": "-1"}, "used twice"),
        ({"package.pads[1].size": [0.3, 0.2]}, "two equal sizes"),
        ({"package.pads[1].land": [0.2, 0.2]}, "land: is smaller"),
        ({"package.pads[1].opening": [0.1, 0.1]}, "opening: differs"),
        ({"package.pads": [TRIANGLE | {"points": [[0, 0], [0.4, 0.4], [0.4, 0], [0, 0.4]]}]}, "crosses itself"),
        ({"package.pads": [TRIANGLE | {"land_points": [[0, 0], [0.3, 0], [0, 0.3]]}]}, "land_points: .*under all"),
        ({"package.die_size": [1, 0.5]}, 'die_size: applies only to kind = "pqfn"'),
        ({"joint": {}}, "joint.standoff: is required"),
        ({"joint.standoff": 130}, "joint.standoff: .*um"),
        ({"joint.standoff": 0.8}, "would bulge by"),
        ({"joint.bulge": 0.06}, "bulge into each other"),
        ({"joint.toe_length": 0.2}, "toe_length: applies only"),
        (PQFN | {"package.die_size": [5.2, 2]}, "sticks out"),
        (PQFN | {"package.thickness": 0.26}, "no room for a die"),
        (PQFN | {"joint.toe_height": 0.3}, "does not wet mould"),
        (PQFN | {"underfill": {"material": "x", "fillet_width": 0.2}}, "past the toe fillets"),
        ({"underfill": {"material": "x", "fillet_height": 0.6}}, "above the package"),
        ({"board.size": [2, 2]}, "board.size: is too small"),
        ({"board.stackup": "2-layer-1"}, "Did you mean '2-layer-1oz'"),
        ({"board.copper_layers": 33}, "copper_layers: .*32"),
        ({"board.copper_layers": 32}, "under 20 um between"),
        ({"board.layers": [FR4]}, "cannot be given together"),
        ({"board": {"layers": [FR4, MASK, FR4]}}, "first or last layer"),
        ({"board": {"layers": [{"material": "copper", "thickness": 2}, FR4]}}, '"2 oz"'),
        ({"board": {"layers": [FR4] * 201}}, "at most 200"),
        (grid(33, 0.5), "pads: .*at most 1024"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_impossible_assembly_is_refused_with_its_key(changes, message):
    with pytest.raises(InputError, match=f"case.toml: .*{message}"):
        validate(Assembly, with_overrides(BASE, changes), "case.toml")


def test_1024_pads_are_accepted_but_too_fine_a_mesh_of_them_is_refused_before_gmsh_starts(monkeypatch):
    assembly = validate(Assembly, with_overrides(BASE, grid(32, 0.5)), "case.toml")
    monkeypatch.setattr("gmsh.initialize", lambda **_: pytest.fail("gmsh was started"))
    with pytest.raises(InputError, match="limit"):
        mesh_assembly(assembly, Meshing(density="fine", refine=6, symmetry=False))


@pytest.mark.parametrize("name", stackup_names())
def test_a_preset_has_the_layers_and_the_copper_of_its_name(name):
    count, _, weight = name.split("-")
    board = Board(stackup=name)
    copper = [layer.thickness for layer in board.stack if layer.role == "copper"]
    assert copper == pytest.approx([0.035 * int(weight[0])] * int(count), rel=0.02)
    assert board.total_thickness == pytest.approx(board.thickness)


def test_a_part_or_a_stackup_of_none_is_one_that_is_not_given():
    plain = BASE | {"board": {"copper_layers": 2}}
    with_none = plain | {"package": BASE["package"] | {"part": None}, "board": {"copper_layers": 2, "stackup": None}}
    assert Assembly(**with_none).plain() == Assembly(**plain).plain()
