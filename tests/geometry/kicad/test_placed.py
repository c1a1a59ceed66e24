import math
import re
import tomllib
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from solderlife.geometry import library_part, read_placed_part
from solderlife.inputs import InputError
from solderlife.studies import case_from, load_case

EXAMPLE = Path(__file__).parents[3] / "studies" / "examples" / "kicad-part.toml"
LAYERS = '(layers (0 "F.Cu" signal) (4 "In1.Cu" power) (6 "In2.Cu" power) (2 "B.Cu" signal) (1 "F.Mask" user))'
STACKUP = """(stackup (layer "F.Mask" (thickness 0.02)) (layer "F.Cu" (thickness 0.07))
  (layer "dielectric 1" (thickness 0.2)) (layer "In1.Cu" (thickness 0.035)) (layer "dielectric 2" (thickness 0.9))
  (layer "In2.Cu" (thickness 0.018)) (layer "dielectric 3" (thickness 0.3)) (layer "B.Cu" (thickness 0.035)))"""
BALLS = {"A1": (-0.6, -0.6), "A2": (0.5, -0.6), "B1": (-0.6, 0.3)}
WINDOW = 100.0  # A body of 2 x 2 mm, and 4 mm all round it.


def part(reference="Q1", at=(100, 50), angle=0, side="F", pads=None):
    """As KiCad stores it: pads turn with the footprint, and on the back their y is mirrored."""
    flip = -1 if side == "B" else 1
    layers = f'(layers "{side}.Cu" "{side}.Mask")'
    pads = pads or "".join(
        f'(pad "{name}" smd circle (at {x} {flip * y} {angle}) (size 0.3 0.3) {layers})'
        for name, (x, y) in BALLS.items()
    )
    return f"""(footprint "lib:part (odd" (layer "{side}.Cu") (at {at[0]} {at[1]} {angle})
      (property "Reference" "{reference}" (at 0 -2 0)) (fp_rect (start -1 -1) (end 1 1) (layer "{side}.Fab")) {pads})"""


def board(*items, version=20241229, setup=STACKUP):
    header = f"(kicad_pcb (version {version}) (general (thickness 1.6)) {LAYERS} (setup {setup})"
    return "\n".join([header, *items, ")"])


def points(corners):
    return f"(pts {' '.join(f'(xy {x:.6f} {y:.6f})' for x, y in corners)})"


def box(left, top, right, bottom):
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def zone(layer, corners, filled=True, more="(filled_areas_thickness no)"):
    fill = f'(filled_polygon (layer "{layer}") {points(corners)})' if filled else ""
    return f'(zone (layer "{layer}") (min_thickness 0.2) {more} (polygon {points(corners)}) {fill})'


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("boards") / "main.kicad_pcb"

    def call(text, reference="Q1", encoding="utf-8", **keys):
        path.write_text(text, encoding=encoding)
        return read_placed_part(
            path, reference, **(keys if "part" in keys else {"kind": "csp", "thickness": 0.5} | keys)
        )

    return call


def coverage(found):
    return [layer.coverage for layer in found[1].layers if layer.role == "copper"]


@settings(max_examples=15)
@given(st.floats(-180, 360).map(lambda angle: round(angle, 3)), st.sampled_from("FB"))
def test_a_part_reads_the_same_on_either_side_and_at_any_angle(read, angle, side):
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    strip = [(100 + x * cos + y * sin, 50 - x * sin + y * cos) for x, y in box(2, -30, 30, 30)]
    found = package, stack = read(board(part(angle=angle, side=side), zone("In1.Cu", strip)))
    assert {pad.name: pad.at for pad in package.pads} == {name: (x, -y) for name, (x, y) in BALLS.items()}
    weights = [layer.thickness for layer in stack.layers if layer.role == "copper"]
    order = 1 if side == "F" else -1
    assert (weights[::order], coverage(found)[::order]) == ([0.07, 0.035, 0.018, 0.035], [0, 0.3, 0, 0])


def test_a_turned_pad_of_a_part_on_the_back_is_seen_as_its_library_draws_it(read):
    bar = '(pad "1" smd oval (at 0.2 0.3 {}) (size 0.8 0.3) (layers "B.Cu" "B.Mask"))'
    # In the library it is at (0.2, -0.3) and turned by 20 degrees. Flipping negates both y and the angle.
    (pad,) = read(board(part(angle=90, side="B", pads=bar.format(90 - 20))))[0].pads
    assert (pad.shape, pad.at, pad.angle, pad.size) == ("bar", (0.2, 0.3), 20, (0.8, 0.3))


RING = math.pi * (1.5**2 - 0.5**2)
VIA = '(via {} (at 103 50) (size 3) (drill 1) (layers "F.Cu" "{}") {})'
KEYHOLE = [*box(90, 40, 110, 60), (90, 52), (98, 52), (102, 52), (102, 48), (98, 48), (98, 52), (90, 52)]
TRACK = '(segment (start 0 53) (end 200 53) (width 1) (layer "In1.Cu"))'
PIN = '(pad "1" thru_hole rect (at 20 0 90) (size 2 3) (drill oval 1 2) (layers "*.Cu") {})'
INNER_PAD = '(padstack (mode front_inner_back) (layer "Inner" (shape rect) (size 2 2)))'
COPPER = {
    "a long track": ([TRACK], 10),
    "tracks that cross": ([TRACK, '(segment (start 97 0) (end 97 99) (width 2) (layer "In1.Cu"))'], 10 + 20 - 2),
    "an arc": (
        ['(arc (start 103 50) (mid 100 47) (end 97 50) (width 1) (layer "In1.Cu"))'], 3 * math.pi + math.pi / 4
    ),
    "a via": ([VIA.format("", "B.Cu", "")], RING),
    "a blind via": ([VIA.format("blind", "In1.Cu", "")], RING),
    "an unused ring": ([VIA.format("", "B.Cu", "(remove_unused_layers yes)")], 0),
    "a kept ring": ([VIA.format("", "B.Cu", "(remove_unused_layers no)")], RING),
    "a via in a plane": ([VIA.format("", "B.Cu", ""), zone("In1.Cu", box(0, 0, 200, 99))], WINDOW - math.pi / 4),
    "a zone with a hole": ([zone("In1.Cu", KEYHOLE)], WINDOW - 16),
    "an old zone, drawn with a pen": ([zone("In1.Cu", box(0, 50, 200, 52), more="")], 22),
    "a keep-out": ([zone("In1.Cu", box(0, 0, 200, 99), False, "(keepout (copperpour not_allowed))")], 0),
    "a drawing": (['(gr_circle (center 100 50) (end 102 50) (width 0) (fill yes) (layer "In1.Cu"))'], 4 * math.pi),
    "a far part's pin": ([part("J1", (103, 70), 90, pads=PIN.format(""))], 6 - 1 - math.pi / 4),
    "a padstack": ([part("J1", (103, 70), 90, pads=PIN.format(INNER_PAD))], 4 - 1 - math.pi / 4),
}  # fmt: skip


@pytest.mark.parametrize("name", COPPER)
def test_each_kind_of_copper_counts_with_its_area(read, name):
    items, area = COPPER[name]
    found = read(board(part(), *items))
    assert coverage(found)[1] == pytest.approx(area / WINDOW, abs=7e-4)
    assert found[1].notes is None


def test_a_blind_via_stops_at_its_layer(read):
    assert coverage(read(board(part(), VIA.format("blind", "In1.Cu", ""))))[2:] == [0, 0]


def test_kicad_5_names_its_own_copper_layers_and_has_no_stackup(read):
    text = f"""(kicad_pcb (version 20171130) (general (thickness 1.2))
      (layers (0 Top signal) (1 GND power) (2 VCC power) (31 Bottom signal) (38 B.Mask user))
      (setup (pad_to_mask_clearance -0.025))
      (module 0.1"_pitch (layer Bottom) (at 100 50 180) (fp_text reference Q1 (at 0 0))
        (pad 1 smd circle (at 0.5 0.5 180) (size 0.3 0.3) (layers Bottom B.Mask))
        (pad 2 smd circle (at -0.5 -0.5 180) (size 0.3 0.3) (layers Bottom B.Mask) (solder_mask_margin 0)))
      # a comment (
      (zone (layer GND) (min_thickness 0.2) (filled_polygon {points(box(0, 50.1, 200, 99))})))"""
    found = package, stack = read(text, size=[2, 2], board={"copper_thickness": "2 oz"})
    assert coverage(found) == [0, 0, 0.5, 0]
    assert stack.total_thickness == pytest.approx(1.2) and stack.layers[1].thickness == 0.07
    assert [(pad.at, pad.land) for pad in package.pads] == [((0.5, 0.5), (0.3, 0.3)), ((-0.5, -0.5), (0.3, 0.3))]
    assert [pad.size[0] for pad in package.pads] == pytest.approx([0.25, 0.25], abs=2e-4)


LEADS = "".join(f'(pad "{x}" smd rect (at {x} 0) (size 0.6 1) (layers "F.Cu" "F.Mask"))' for x in (-1, 1))


def pour(gap):
    """A plane on the front that keeps that far from a rectangle round the lands of `LEADS`."""
    left, right, top, bottom = 98.7 - gap, 101.3 + gap, 49.5 - gap, 50.5 + gap
    sides = [(0, 0, left, 99), (right, 0, 200, 99), (0, 0, 200, top), (0, bottom, 200, 99)]
    return [zone("F.Cu", box(*side)) for side in sides]


@pytest.mark.parametrize("gap", [0, 0.15, 0.4])
def test_the_clearance_is_measured_and_the_top_copper_only_beyond_it(read, gap):
    found = read(board(part(pads=LEADS), *pour(gap)), kind="pqfn")
    assert (found[1].clearance, coverage(found)[0]) == (gap, 1)


def test_given_keys_replace_what_was_measured(read):
    keys = {"coverage": "40%", "clearance": "300 um", "laminate": "FR4", "size": [30, 20]}
    found = _, stack = read(board(part(pads=LEADS), *pour(0.15)), kind="pqfn", board=keys)
    assert (coverage(found), stack.clearance, stack.size) == ([0.4] * 4, 0.3, (30, 20))
    assert stack.layers[2].material == "FR4" and "F.Cu 100%" in stack.origin


def test_coverage_is_a_share_of_the_board_that_is_there(read):
    corners = box(98.5, 0, 200, 99)
    edges = [
        f'(gr_line (start {a} {b}) (end {c} {d}) (layer "Edge.Cuts"))'
        for (a, b), (c, d) in zip(corners, corners[1:] + corners[:1], strict=True)
    ]
    slot = '(gr_rect (start 103 40) (end 104 60) (layer "Edge.Cuts"))'
    found = read(board(part(), *edges, slot, zone("In2.Cu", box(98.5, 0, 103, 99))))
    assert coverage(found)[2] == pytest.approx(4.5 / 5.5, abs=2e-3)
    assert "0.5 mm from an edge" in found[1].notes[0]


@pytest.mark.parametrize(
    ("item", "warning"),
    [
        (zone("In2.Cu", box(0, 0, 100, 99), False), "unfilled.*In2.Cu has 0% and could have up to 50%.*Fill All Zones"),
        (part("C1", side="B"), "other side of the board has 3 pads"),
        (zone("F.Cu", box(101.3, 0, 200, 99)), "3.% of its lands' rim joins other copper"),
    ],
    ids=["unfilled zone", "part behind", "pour"],
)
def test_what_the_model_leaves_out_gets_a_warning(read, item, warning):
    (note,) = read(board(part(pads=LEADS), item), kind="pqfn")[1].notes
    assert re.match(f"Q1 on main.kicad_pcb: .*{warning}", note)


def test_an_unfilled_zone_far_away_does_not_matter(read):
    assert read(board(part(), zone("In2.Cu", box(0, 0, 90, 99), False)))[1].notes is None


def test_a_library_part_takes_only_the_copper_from_the_board(read):
    balls = "".join(
        f'(pad "{x}{y}" smd circle (at {x} {y}) (size 0.2 0.2) (layers "F.Cu" "F.Mask"))'
        for x in (-0.225, 0.225)
        for y in (-0.225, 0.225)
    )
    found = read(board(part(pads=balls), zone("B.Cu", box(0, 0, 100, 99))), part="EPC2036")
    assert (found[0].part, coverage(found)[3]) == ("EPC2036", 0.5)
    with pytest.raises(InputError, match="Is this the right part"):
        read(board(part(pads=balls)), part="EPC2218")


@pytest.mark.parametrize(
    ("text", "reference", "message"),
    [
        (board(*(part(f"Q{n}") for n in range(20, 0, -1) if n != 12), part("R12")), "Q12", "nearest are Q8, .*Q16\\."),
        (board(part("U10"), part("R1")), "IC10", "no part 'IC10'.*U10"),
        (board(part(), part()), "Q1", "2 parts called 'Q1' .lines 4, 6"),
        (board(), "Q1", "has no footprints"),
        (board(part(pads=PIN.format(""))), "Q1", "Q1: has no surface-mount pad"),
        (board(part(), TRACK.replace("(width 1)", "(width x)")), "Q1", r"line 6: \(width"),
        (board(part(), TRACK)[:-9], "Q1", "cut short"),
        (board(part(), ")", TRACK), "Q1", "line 6: .*too many"),
        (board(part(), version=20260616), "Q1", "newer than KiCad 10"),
        ("(footprint x)", "Q1", "is not a board"),
    ],
    ids=range(10),
)
def test_a_doubtful_board_or_reference_is_refused(read, text, reference, message):
    with pytest.raises(InputError, match=f"main.kicad_pcb: .*{message}"):
        read(text, reference)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_board_reads_the_same_however_it_was_saved(read, encoding):
    text = board('(gr_text "µ \\" )" (at 0 0) (layer "F.SilkS"))', part(), TRACK, zone("B.Cu", KEYHOLE))
    spread = text.replace(" (", "\r\n\t(")
    assert read(spread, " q1 ", encoding) == read(text)


@settings(max_examples=60)
@given(st.data())
def test_a_damaged_board_is_read_or_refused_but_never_crashes(read, data):
    items = [item for name in ("an arc", "a blind via", "a zone with a hole", "a padstack") for item in COPPER[name][0]]
    tokens = re.findall(r'"[^"]*"|[()]|[^\s()]+', board(part(), TRACK, *items))
    damage = data.draw(st.sampled_from(["", "()", '"', "0", "-1", "9e9", "nan", "x"]))
    tokens[data.draw(st.integers(0, len(tokens) - 1))] = damage
    try:
        assert all(0 <= share <= 1 for share in coverage(read(" ".join(tokens).replace("( ", "(").replace(" )", ")"))))
    except InputError as error:
        assert "main.kicad_pcb" in str(error)


@pytest.mark.slow
def test_a_board_of_30_mb_gives_its_coverage(read):
    tracks = [
        f'(segment (start {x} {y}) (end {x} {y + 0.5}) (width 0.2) (layer "In1.Cu") (net 1) (uuid "{x:018}{y:018}"))'
        for x in range(400)
        for y in range(300)
    ]
    wavy = [(i / 2000, 50 + 0.5 * math.sin(i * math.pi / 100)) for i in range(400_001)] + [(200, 99), (0, 99)]
    text = board(*tracks, zone("In2.Cu", wavy), part())
    found = read(text)
    assert len(text) > 30e6
    assert coverage(found)[1:3] == pytest.approx([0.5 * 0.2 + math.pi * 0.01, 0.5], abs=1e-3)


def test_the_example_resolves_to_a_case_that_needs_no_board_and_keeps_its_warnings(tmp_path):
    unfilled = re.sub(r"filled_polygon", "ignored", EXAMPLE.with_name("kicad-half-bridge.kicad_pcb").read_text())
    (tmp_path / "raw.kicad_pcb").write_text(unfilled)
    case = load_case(EXAMPLE, {"board.stackup": str(tmp_path / "raw.kicad_pcb")})
    (tmp_path / "raw.kicad_pcb").unlink()
    again = case_from(tomllib.loads(tomli_w.dumps(case.resolved())))
    assert again.solve_key == case.solve_key and "unfilled" in again.board.notes[0]


def test_a_case_can_be_moved_to_another_reference():
    front = load_case(EXAMPLE)
    back = front.with_values({"package.reference": "Q2"})
    # In2.Cu is a plane from x = 112 mm, and the window around Q1 spans 105 to 115 mm.
    assert (front.board.layers[5].coverage, front.board.notes, back.board.notes) == (0.3, None, None)
    assert back.board.layers[3].coverage > 0.98 and "on the back at 45 degrees" in back.board.origin
    for name, outline in front.package.joint_outlines().items():
        assert outline.hausdorff_distance(back.package.joint_outlines()[name]) < 1e-6


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"board.stackup": "4-layer-1oz"}, "needs the board"), ({"package.reference": 1}, "in quotes")],
)
def test_a_reference_needs_a_name_and_a_board(changes, message):
    with pytest.raises(InputError, match=f"kicad-part.toml: package.reference: .*{message}"):
        load_case(EXAMPLE, changes)


def squares(side="F", more="", shape="rect", size=0.5, angle=0):
    layers = f'(layers "{side}.Cu" "{side}.Mask" "{side}.Paste")'
    return "".join(
        f'(pad "{name}" smd {shape} (at {x} 0 {angle}) (size {size} {size}) {layers} {more})'
        for name, x in (("1", -0.55), ("2", 0.55))
    )


def wetted(package):
    return [pad.outline(pad.opening).area for pad in package.pads]


MARGIN = "(solder_mask_margin 0.1)"


@pytest.mark.parametrize(("side", "angle"), [("F", 0), ("F", 30), ("B", 90)])
def test_an_opening_on_a_pour_is_wetted_and_defines_the_joint(read, side, angle):
    placed = part(side=side, angle=angle, pads=squares(side, MARGIN, angle=angle))
    package, stack = read(board(placed, zone(f"{side}.Cu", box(0, 0, 200, 99))))
    assert wetted(package) == pytest.approx([0.25 + 4 * 0.05 + math.pi * 0.01] * 2, rel=1e-3)
    assert all(pad.land[0] > pad.size[0] for pad in package.pads)
    assert "wets up to 93% more" in stack.notes[0]


def test_only_the_pad_that_lies_in_a_pour_is_changed_by_it(read):
    package, _ = read(board(part(pads=squares(more=MARGIN)), zone("F.Cu", box(100, 0, 200, 99))))
    assert [pad.land is not None for pad in package.pads] == [False, True] and wetted(package)[0] == 0.25


def test_a_pour_makes_a_land_mask_defined_even_with_no_margin(read):
    package, stack = read(board(part(pads=squares()), zone("F.Cu", box(0, 0, 200, 99))))
    assert [(pad.size, pad.land) for pad in package.pads] == [((0.5, 0.5), (0.6, 0.6))] * 2 and stack.notes is None


def test_a_ball_spreads_on_the_board_and_keeps_its_pad_on_the_package(read):
    balls = squares(more="(solder_mask_margin 0.05)", shape="circle", size=0.4)
    ball = read(board(part(pads=balls), zone("F.Cu", box(0, 0, 200, 99))))[0].pads[0]
    assert ball.shape == "round" and [*ball.size, *ball.opening] == pytest.approx([0.4, 0.4, 0.5, 0.5], abs=1e-3)


def test_a_track_leaves_a_pad_as_it_is_drawn(read):
    track = '(segment (start 100.55 50) (end 105 50) (width 0.2) (layer "F.Cu"))'
    placed = part(pads=squares(more=MARGIN))
    assert read(board(placed, track))[0].pads == read(board(placed))[0].pads


@pytest.mark.parametrize(
    "opening",
    [
        '(gr_rect (start 98 48) (end 102 52) (stroke (width 0)) (fill yes) (layer "F.Mask"))',
        '(gr_line (start 98 50) (end 102 50) (stroke (width 1)) (layer "F.Mask"))',
        zone("F.Mask", box(98, 48, 102, 52)),
    ],
    ids=["shape", "line", "zone"],
)
def test_the_boards_own_openings_count(read, opening):
    placed = part(pads=squares(more="(solder_mask_margin -0.1)"))
    assert wetted(read(board(placed))[0]) == pytest.approx([0.09] * 2)
    package, _ = read(board(placed, opening))
    assert wetted(package) == pytest.approx([0.25] * 2) and package.pads[0].land is None


def test_joints_on_a_bare_pour_stay_apart_and_the_rest_is_said(read):
    bare = [zone(layer, box(0, 0, 200, 99)) for layer in ("F.Cu", "F.Mask")]
    package, stack = read(board(part(pads=squares()), *bare))
    assert len(package.joint_outlines()) == 2 and "bare copper runs on from pads 1, 2" in " ".join(stack.notes)


def neighbour(pad, side="F", more=""):
    return f'(footprint "x" (layer "{side}.Cu") (at 100 50) (property "Reference" "R1") {more} {pad})'


BEHIND = '(pad "1" smd rect (at 0 0) (size 0.001 0.001) (layers "B.Cu" "B.Mask") {})'


@pytest.mark.parametrize(
    "item",
    [
        neighbour('(pad "" np_thru_hole circle (at 4 0) (size 0 0) (drill 2.75) (layers "*.Cu" "*.Mask"))'),
        neighbour('(pad "1" smd rect (at 3 0) (size 1 0) (layers "F.Cu"))'),
        neighbour('(pad "1" smd rect (at 3 0) (size 1 1) (layers))'),
        neighbour(BEHIND.format(""), "B", "(attr smd dnp)"),
        neighbour(BEHIND.format(""), "B", "(attr virtual)"),
        neighbour(BEHIND.format(""), "B", "(attr exclude_from_pos_files exclude_from_bom)"),
        neighbour(BEHIND.format(""), "B", "(fp_text value DNP (at 0 0))"),
        neighbour(BEHIND.format("(property pad_prop_testpoint)"), "B"),
    ],
    ids=["hole", "flat pad", "no layer", "dnp", "virtual", "not placed", "valued DNP", "test point"],
)
def test_a_neighbour_that_is_odd_or_not_fitted_changes_nothing(read, item):
    assert read(board(part(), item)) == read(board(part()))


@pytest.mark.parametrize("pad", ["smd star (at 3 0) (size 1 1)", "smd rect (at 3 0)", "glued rect (at 3 0) (size 1 1)"])
def test_a_neighbours_pad_that_cannot_be_read_is_a_warning(read, pad):
    package, stack = read(board(part(), neighbour(f'(pad "1" {pad} (layers "F.Cu"))')))
    assert len(package.pads) == 3 and re.search(r"cannot be read.*line 6: \(pad", *stack.notes)


def via(x, y, more="", layers='"F.Cu" "B.Cu"'):
    return f"(via {more} (at {x} {y}) (size 0.5) (drill 0.25) (layers {layers}))"


def holes(found):
    return [(hole.at, hole.drill, hole.layers) for hole in found[1].vias.holes]


@pytest.mark.parametrize(("side", "angle"), [("F", 0), ("F", 90), ("B", 0), ("B", 30)])
def test_a_via_under_a_ball_is_under_that_ball_in_the_model(read, side, angle):
    x, y = BALLS["A2"][0], BALLS["A2"][1] * (-1 if side == "B" else 1)
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    at = round(100 + x * cos + y * sin, 6), round(50 - x * sin + y * cos, 6)
    micro = via(*at, "micro", '"F.Cu" "In1.Cu"')
    found = read(board(part(side=side, angle=angle), via(*at), via(*at), micro, via(120, 50)))
    assert holes(found) == [((0.5, 0.6), 0.25, None), ((0.5, 0.6), 0.25, (1, 2) if side == "F" else (3, 4))]


def test_a_footprints_thermal_vias_count_and_a_neighbours_pins_do_not(read):
    thermal = '(pad "1" thru_hole circle (at -0.55 0) (size 0.4 0.4) (drill 0.2) (layers "*.Cu"))'
    found = read(board(part(pads=squares() + thermal), part("J1", (103, 70), 90, pads=PIN.format(""))))
    assert holes(found) == [((-0.55, 0), 0.2, None)]


def test_vias_turn_with_a_library_part_that_the_footprint_draws_another_way_round(read):
    # EPC2204's gate is at (-1, 0.525). Here the part is drawn a quarter turn anticlockwise, with a via under the gate.
    bars = "".join(
        f'(pad "{x.name}" smd oval (at {-x.at[1]} {-x.at[0]}) (size {x.size[1]} {x.size[0]}) (layers "F.Cu" "F.Mask"))'
        for x in library_part("EPC2204").pads
    )
    assert holes(read(board(part(pads=bars), via(100 - 0.525, 51)), part="EPC2204"))[0][0] == (-1, 0.525)


def test_given_keys_fill_the_boards_vias_or_replace_them(read):
    text = board(part(), via(101, 50))
    filled = read(text, board={"vias": {"Fill": "copper"}})[1].vias
    assert (filled.fill, len(filled.holes)) == ("copper", 1)
    assert read(text, board={"vias": {"drill": 0.2, "pitch": 1}})[1].vias.holes is None
    assert not read(text, board={"vias": {"holes": []}})[1].drilled
    assert read(board(part()))[1].vias is None
    with pytest.raises(InputError, match="main.kicad_pcb: .*board.vias.drill needs board.vias.pitch"):
        read(text, board={"vias": {"drill": 0.2}})


def test_the_fill_of_a_boards_vias_can_be_overridden_with_or_without_the_board(tmp_path):
    (tmp_path / "main.kicad_pcb").write_text(board(part(pads=LEADS), via(101, 50)))
    own_board = {"board.stackup": str(tmp_path / "main.kicad_pcb")}
    case = load_case(EXAMPLE, own_board)
    for varied in (
        load_case(EXAMPLE, own_board | {"board.vias.fill": "resin"}),
        case.with_values({"board.vias.fill": "resin"}),
        case_from(case.resolved(), {"board.vias.fill": "resin"}),
    ):
        assert (varied.board.vias.fill, varied.board.vias.holes) == ("resin", case.board.vias.holes)
        assert varied.solve_key != case.solve_key
