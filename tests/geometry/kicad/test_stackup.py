import re
import shutil
import tomllib
from pathlib import Path

import pytest
import tomli_w

from solderlife.geometry import read_stackup
from solderlife.inputs import InputError
from solderlife.studies import case_from, load_case

EXAMPLES = Path(__file__).parents[3] / "studies" / "examples"
BOARD = """(kicad_pcb (version 20240108) (general (thickness 1.0))
  (layers (0 "F.Cu" signal) (31 "B.Cu" power) (39 "F.Mask" user))
  (setup (stackup
    (layer "F.SilkS" (type "Top Silk Screen"))
    (layer "F.Mask" (type "Top Solder Mask") (thickness 0.015))
    (layer "F.Cu" (type "copper") (thickness 0.07))
    (layer "dielectric 1" (type "core") (thickness 0.6 locked) (material "FR4") addsublayer (thickness 0.27))
    (layer "B.Cu" (type "copper") (thickness 0.035))
    (layer "B.Mask" (type "Bottom Solder Mask"))))
)"""
OLD = """(kicad_pcb (version 20171130) (host pcbnew 5.1.9) (general (thickness 1.2) (tracks 4))
  (layers (0 Top signal) (1 GND power) (2 In2.Cu mixed) (31 Bottom signal) (44 Edge.Cuts user))
  (setup (via_size 0.8)))"""


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", **keys):
        (tmp_path / "main.kicad_pcb").write_text(text, encoding=encoding)
        return read_stackup(tmp_path / "main.kicad_pcb", **keys)

    return call


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_stackup_becomes_layers_with_sublayers_added_up(read, encoding):
    board = read(BOARD, encoding)
    expected = [
        ("solder-mask", 0.015),
        ("copper", 0.07),
        ("FR4-typical", 0.87),
        ("copper", 0.035),
        ("solder-mask", 0.01),
    ]
    assert [(layer.material, layer.thickness) for layer in board.layers] == expected
    assert "main.kicad_pcb" in board.origin and "assumed to be FR4-typical" in board.origin
    assert "coverage of 50% is assumed" in board.origin and board.clearance == 0.2


def test_laminate_and_coverage_beside_the_file_apply_to_its_layers(read):
    board = read(BOARD.replace('"FR4"', '"Polyimide"'), Laminate="mine", coverage="40%", size=[20, 30])
    assert [layer.coverage for layer in board.layers] == [1, 0.4, 1, 0.4, 1]
    assert (board.layers[2].material, board.size) == ("mine", (20, 30))
    assert "Polyimide" in board.origin and "assumed" not in board.origin


def test_a_file_without_a_stackup_says_what_is_assumed(read):
    board = read(OLD)
    assert [layer.thickness for layer in board.stack if layer.role == "copper"] == [0.035] * 4
    assert board.total_thickness == pytest.approx(1.2)
    assert "no stack-up" in board.origin and "1 oz copper" in board.origin
    heavy = read(OLD, copper_thickness="2 oz")
    assert heavy.stack[1].thickness == 0.07 and "1 oz" not in heavy.origin


@pytest.mark.parametrize("text", [BOARD, re.sub(r"(?s)\(stackup.*", "))", BOARD)], ids=["stack-up", "none"])
@pytest.mark.parametrize("rows", ['(39 "F.Mask" user) (41 "User.1" signal)', '(41 "User.1" signal)'])
def test_user_layers_that_are_typed_signal_are_not_copper(read, text, rows):
    board = read(text.replace('(39 "F.Mask" user)', rows))
    assert [layer.role for layer in board.stack].count("copper") == 2


@pytest.mark.parametrize(
    "name",
    ["PR2116", "2116 RC58%", "7628*1", "2x1080", "PP-3313", "JLC7628", "FR-4 TG150", "FR408HR", "Nan Ya NP-155F",
     "S1000-2M", "Isola 370HR", "IT180A", "R-1551(W)", "Core", "Not specified", ""],
)  # fmt: skip
def test_the_names_that_board_houses_give_fr4_are_fr4(read, name):
    assert read(BOARD.replace("FR4", name)).layers[2].material == "FR4-typical"


@pytest.mark.parametrize(
    "name", ["RO4350B", "1080 RO4450F", "Megtron 6 1078", "FR4 + Polyimide", "PTFE", "Al", "TU-872", "4350", "CEM-1"]
)
def test_a_glass_cloth_does_not_make_another_resin_fr4(read, name):
    with pytest.raises(InputError, match="may not be FR4"):
        read(BOARD.replace("FR4", name))


def test_a_thickness_that_disagrees_with_the_layers_is_mentioned(read):
    assert "though the file says 1.6 mm" in read(BOARD.replace("thickness 1.0", "thickness 1.6")).origin


def test_a_mask_margin_that_would_shrink_the_joints_is_mentioned(read):
    assert (
        "margin of -0.02 mm is not applied" in read(OLD.replace("via_size 0.8", "pad_to_mask_clearance -0.02")).origin
    )


def test_nothing_after_the_settings_is_read(read, tmp_path):
    expected = read(BOARD)
    with (tmp_path / "main.kicad_pcb").open("r+b") as file:
        file.seek(len(BOARD) - 1)
        file.write(b"(segment (start 0 0)" * 200_000)
        file.truncate(500_000_000)
    assert read_stackup(tmp_path / "main.kicad_pcb") == expected


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (BOARD.replace('"FR4"', '"Polyimide"'), {}, "line 7.*'Polyimide' may not be FR4.*board.laminate"),
        (BOARD, {"thickness": 1.6}, "board.thickness cannot be given too"),
        (BOARD, {"coverage": 70}, "coverage"),
        (BOARD.replace("(thickness 0.07)", ""), {}, "line 6.*has no .thickness"),
        (BOARD.replace("0.07", "70"), {}, r"layers\[2\].thickness"),
        (BOARD.replace('(39 "F.Mask" user)', '(1 "In1.Cu" signal)'), {}, "2 copper layers, and the board 3"),
        (BOARD[:300], {}, "cut short"),
        ("(kicad_pcb (version 1))", {}, "neither a stack-up nor"),
        ("(footprint x)", {}, "is not a board"),
    ],
    ids=range(9),
)
def test_a_doubtful_board_is_refused(read, text, keys, message):
    with pytest.raises(InputError, match=f"main.kicad_pcb: .*{message}"):
        read(text, **keys)


def test_the_resolved_example_needs_no_other_file(tmp_path):
    folder = tmp_path / "my désigns"
    folder.mkdir()
    for path in EXAMPLES.glob("kicad*"):
        shutil.copy(path, folder)
    case = load_case(folder / "kicad.toml")
    shutil.rmtree(folder)
    again = case_from(tomllib.loads(tomli_w.dumps(case.resolved())))
    assert again.resolved() == case.resolved()
    assert "kicad-dfn6.kicad_mod" in again.package.origin and "kicad-board.kicad_pcb" in again.board.origin
    assert [pad.name for pad in again.package.pads] == list("1234567")
    assert [layer.coverage for layer in again.board.layers if layer.role == "copper"] == [0.7] * 4


@pytest.mark.parametrize("key", ["package.footprint", "board.stackup"])
def test_a_missing_file_is_named_with_its_key(key):
    with pytest.raises(InputError, match=f"kicad.toml: {key}: .*gone.kicad_pcb: cannot be read"):
        load_case(EXAMPLES / "kicad.toml", {key: "gone.kicad_pcb"})
