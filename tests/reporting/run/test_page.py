import base64
import copy
import io
import json
import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from solderlife.geometry import MeshedJoint
from solderlife.inputs.figures import figures
from solderlife.reporting import Chart, Renderer, measure_label, read_result, write_report
from solderlife.reporting.html.footprint import Footprint, life_scale
from solderlife.reporting.run import figures as run_figures
from solderlife.reporting.run.assembly import assembly_view
from solderlife.reporting.views.renderer import RenderFailed
from solderlife.studies import summarise

SAMPLE = Path(__file__).parents[2] / "samples" / "result-1.h5"
NASTY = '<script>alert("$\\x$")</script>'


class Broken(Renderer):
    def call(self, *_):
        raise RenderFailed("no OpenGL here")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.pieces = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        if self.lasttag != "style":
            self.pieces.append(data)

    @property
    def picture(self):
        (address,) = [address for address in self.addresses if address.startswith("data:image/png")]
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))).convert("RGB")).astype(int)


@pytest.fixture(scope="module")
def result():
    return read_result(SAMPLE)


@pytest.fixture
def page_of(tmp_path):
    def make(result, summary=None):
        write_report(result, summary or summarise(result), tmp_path / "report.html", Broken())
        return Page(tmp_path / "report.html")

    return make


def test_the_page_leads_with_the_life_and_its_warnings_and_needs_no_other_file(result, page_of):
    summary = summarise(result)
    interval = {"level": 0.9, "low_cycles": 617, "high_cycles": 2469, "basis": "a guess"}
    summary["life"] |= {"mttf_cycles": 1234.5, "interval": interval}
    summary["warnings"] = ["mind the gap"]
    page = page_of(result, summary)
    order = ["Mean life 1,230 cycles", "90% prediction interval: 617 to 2,470 cycles", "a guess", "mind the gap"]
    places = [page.text.index(words) for words in [*order, "Hysteresis"]]
    assert places == sorted(places)
    assert all(address.startswith("data:") for address in page.addresses)
    assert all(note in page.text for note in summary["assumptions"])
    assert all(result.case["materials"][name]["origin"] in page.text for name in result.case["materials"])
    assert "Die-edge stress" not in page.text


def test_an_underfilled_part_has_its_die_edge_stress_beside_the_life(result, page_of):
    summary = summarise(result) | {"measures": {"die_edge_stress_mpa": 41.26}}
    text = page_of(replace(result, case=result.case | {"underfill": {"material": "UF1173"}}), summary).text
    assert re.search("Die-edge stress[^0-9]*41.3 MPa", text).start() < text.index("The life of each joint")


def test_users_text_stays_text(result, page_of):
    case = copy.deepcopy(result.case) | {"title": NASTY}
    case["package"]["origin"] = case["package"]["pads"][0]["name"] = NASTY
    joints = tuple(replace(joint, name=f"{NASTY}{i}") for i, joint in enumerate(result.mesh.joints))
    chart = Chart(NASTY, NASTY, NASTY, [0, 1], {NASTY: [0, 1]})
    summary = summarise(replace(result, mesh=replace(result.mesh, joints=joints), warnings=[NASTY])) | {"title": NASTY}
    page = page_of(replace(result, case=case, mesh=replace(result.mesh, joints=joints), charts=[chart]), summary)
    assert "script" not in page.tags
    assert page.text.startswith(NASTY)
    assert "could not be drawn" not in page.text


def test_a_failed_run_says_so_and_shows_no_life(result, page_of):
    text = page_of(replace(result, failure="no convergence at 12 s")).text
    assert "The solve failed No convergence at 12 s" in text
    assert "Mean life" not in text


def test_a_run_without_mechanics_shows_its_measures_and_charts(result, page_of):
    chart = Chart("Thermal impedance", "time, s", "K/W", [1e-3, 1], {"junction": [0.1, 5]}, log_x=True, log_y=True)
    measures = {"thermal_resistance_k_per_w": 31.94}
    text = page_of(
        replace(result, history={}, cycle_work=result.cycle_work[:0], measures=measures, charts=[chart])
    ).text
    assert "31.9 K/W" in text
    assert "Thermal impedance" in text
    assert "each joint" not in text


def test_the_drawing_without_opengl_matches_the_rendering(result, page_of, renders, tmp_path):
    problems = write_report(result, summarise(result), tmp_path / "rendered.html")
    if problems and not renders():
        pytest.skip("pyvista cannot render on this machine")
    assert problems == []
    rendered, drawn = Page(tmp_path / "rendered.html"), page_of(result)
    assert "OpenGL" not in rendered.text
    assert "OpenGL rendering failed (no OpenGL here)" in drawn.text
    assert (np.ptp(rendered.picture, axis=2) > 60).mean() > 0.1
    assert (np.abs(rendered.picture - drawn.picture).max(axis=2) > 40).mean() < 0.02


def test_a_picture_that_cannot_be_drawn_at_all_leaves_the_page(result, tmp_path, monkeypatch):
    monkeypatch.setattr(run_figures, "joints_figure", lambda *_: 1 / 0)
    problems = write_report(result, summarise(result), tmp_path / "report.html", Broken())
    assert problems == ["the picture could not be drawn: ZeroDivisionError: division by zero"]
    assert "Mean life" in Page(tmp_path / "report.html").text


def test_every_life_can_be_read_on_a_footprint_of_144_balls():
    ring = 0.15 * np.column_stack([np.cos(turn := np.linspace(0, 2 * np.pi, 24)), np.sin(turn)])
    centres = [(0.5 * x, 0.5 * y) for x in np.arange(-5.5, 6) for y in np.arange(-5.5, 6)]
    joints = [MeshedJoint(f"M{i}", i, 0.07, 0.3, (ring + centre,)) for i, centre in enumerate(centres)]
    footprint = Footprint(joints, (6.1, 6.1))
    assert all("1,230" in spot.label("1,230")[0] for spot in footprint.spots)
    # SVG's y runs down, so the ball at (-2.75, -2.75) is at the lower left.
    assert (footprint.spots[0].x, footprint.spots[0].y) == pytest.approx((-270.5, 270.5), abs=0.5)


def test_one_very_long_life_does_not_take_the_colours_from_the_short_ones():
    scale = life_scale([100, 150, 1e12])
    assert len(set(scale.fills)) == 3
    assert scale.ticks == ["100", "548", "3,000 or more"]


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("force_n", ("Force", "N")),
        ("new_thing_k_per_w", ("New thing", "K/W")),
        ("card_low_c", ("Lowest mean temperature of the whole board", "°C")),
        ("some_ratio", ("Some ratio", "")),
    ],
)
def test_a_measure_is_put_in_words_with_its_unit(name, label):
    assert measure_label(name) == label


def test_numbers_keep_three_figures():
    assert [figures(x) for x in (1067.3, 99.96, 62.697, 0.028188, -1234, 0)] == [
        "1,070",
        "100",
        "62.7",
        "0.0282",
        "-1,230",
        "0",
    ]


@pytest.mark.parametrize(
    ("stored", "summary", "life"), [(1, "summary-1.json", "9,830"), (2, "summary-of-result-2.json", "8,350")]
)
def test_the_summary_that_a_release_stored_still_makes_a_page(page_of, stored, summary, life):
    result = read_result(SAMPLE.with_name(f"result-{stored}.h5"))
    assert f"Mean life {life} cycles" in page_of(result, json.loads(SAMPLE.with_name(summary).read_text())).text


def test_the_assembly_and_its_stack_up_follow_the_warnings(result, page_of):
    layers = [{"material": "copper", "thickness": 0.07, "coverage": 0.8}, {"material": NASTY, "thickness": 1.2}]
    board = {"layers": layers, "vias": {"drill": 0.3, "pitch": 1, "fill": "resin"}}
    case = result.case | {"board": board, "load": result.case["load"] | {"pressure": 0.2}}
    page = page_of(replace(result, case=case), summarise(result) | {"warnings": ["mind the gap"]})
    order = ["mind the gap", "The assembly", "1.27 mm with 1 copper layer", "resin-filled, 0.3 mm at a pitch of 1 mm"]
    order += ["presses with 0.2 MPa", "copper, 80% of the area70 µm", f"{NASTY}1.2 mm", "The life of each joint"]
    places = [page.text.index(words) for words in order]
    assert places == sorted(places) and "script" not in page.tags


def test_the_section_has_the_die_and_the_board_to_scale(result):
    view = assembly_view(result.case, result.mesh)
    (die,) = [area.path for area in view.areas if area.role == "die"]
    corners = np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", die), dtype=float)
    package = result.case["package"]
    assert np.ptp(corners, axis=0) == pytest.approx([package["size"][0], package["thickness"]], abs=1e-3)
    assert corners[:, 1].max() == pytest.approx(-result.case["joint"]["standoff"], abs=1e-3)


def test_a_result_without_resins_has_no_table_of_them(result, page_of):
    assert not result.resins and "Tg by DMA" not in page_of(result).text
