import math

import pytest

from solderlife.fatigue import JointLife, Life
from solderlife.studies import find_example, load_case
from solderlife.studies.case.uncertain import INPUTS, inputs_of
from solderlife.studies.uncertainty.effects import assumed_effects, sensitivity_table
from solderlife.studies.uncertainty.probing import PROBE, Probe, probes_of, response_of


def example(name, **settings):
    return load_case(find_example(name).path, settings)


@pytest.mark.parametrize(
    "name", ["epc2218", "pqfn", "bga", "bga-ceramic", "qfn", "underfill", "power-cycle", "kicad-part"]
)
def test_a_probe_moves_its_input_by_what_it_says(name):
    case = example(name)
    for one in inputs_of(case):
        probes = probes_of(case, one, one.deviation)
        assert probes, one.name
        for probe in probes:
            before, after = one.value(case), one.value(probe.case)
            moved = math.log(after / before) if one.relative else after - before
            assert moved == pytest.approx(probe.z * one.deviation, rel=1e-3), one.name


def test_the_laminates_expansion_moves_only_in_its_plane():
    case = example("epc2218")
    probe = probes_of(case, INPUTS["laminate_cte"], 2)[1]
    assert probe.case.material("FR4-typical").cte.at(25) == pytest.approx([15 + 2 * PROBE, 15 + 2 * PROBE, 60])


def test_less_copper_keeps_the_lands_clear():
    (probe,) = probes_of(example("pqfn"), INPUTS["copper_coverage"], 0.2)
    assert probe.case.board.clearance == 0.2


@pytest.mark.parametrize(
    ("settings", "doubt"),
    [
        ({}, 1),
        ({"board.laminate": "370HR"}, 0.5),
        ({"materials.FR4-typical.cte": [15, 15, 60]}, 0),
        ({"materials.FR4-typical.density": 1900}, 1),
        ({"board.laminate": "mine", "materials.mine": {"based_on": "FR4-typical", "density": 1900}}, 1),
        ({"board.laminate": "mine", "materials.mine": {"based_on": "FR4-typical", "cte": 14.2}}, 0),
    ],
)
def test_only_a_value_that_was_given_is_beyond_doubt(settings, doubt):
    assert INPUTS["laminate_cte"].doubt(example("epc2218", **settings)) == doubt


def test_two_probes_give_the_parabola_through_them():
    probes = probes_of(example("epc2218"), INPUTS["laminate_cte"], 1.8)
    assert response_of(probes, [0.3 * x.z + 0.1 * x.z**2 for x in probes]) == pytest.approx((0.3, 0.1))


@pytest.mark.parametrize(("coverage", "probed"), [(0.1, 0.02), (0.03, 0.03 + 0.2 * PROBE), (0.5, 0.5 - 0.2 * PROBE)])
def test_a_probe_that_a_limit_cuts_short_counts_the_step_that_it_took(coverage, probed):
    case = example("epc2218", **{"board.coverage": coverage})
    (probe,) = probes_of(case, INPUTS["copper_coverage"], 0.2)
    assert probe.case.board.coverage == pytest.approx(probed)
    # The work goes as exp(coverage), so its slope in standard deviations is the deviation.
    slope = response_of([probe], [probed - coverage]).slope
    assert slope == pytest.approx(0.2)
    life = Life((JointLife("1", {}, 0.3, "board", 1.0, 500.0, 500.0, 1000.0),), case.constants)
    (row,) = sensitivity_table(case, life, [{"name": "copper_coverage", "slope": slope, "curvature": 0.0}])
    assert row.low == pytest.approx(max(coverage - 0.2 * PROBE, 0.02))
    assert row.cycles_at_low == pytest.approx(1000 * math.exp(case.constants.k4 * (coverage - row.low)))


def test_unequal_steps_give_the_parabola_through_them_too():
    probes = [Probe(None, z, None) for z in (-0.4, PROBE)]
    assert response_of(probes, [0.3 * x.z + 0.1 * x.z**2 for x in probes]) == pytest.approx((0.3, 0.1))


@pytest.mark.parametrize(("name", "one", "doubt"), [("epc2218", "die_cte", 1), ("underfill", "underfill_cte", 0.5)])
def test_generic_silicon_is_assumed_and_a_makers_resin_is_from_its_data_sheet(name, one, doubt):
    assert INPUTS[one].doubt(example(name, **{"package.material": "silicon"})) == doubt


@pytest.mark.parametrize("name", ["bga", "wafer-level"])
def test_a_probe_of_the_stand_off_keeps_the_ball_and_makes_it_smaller(name):
    case = example(name)
    (probe,) = probes_of(case, INPUTS["standoff"], 0.12)
    assert probe.case.standoff == pytest.approx(case.standoff * math.exp(-0.12 * PROBE), rel=2e-3)
    assert 0.7 * case.joint.ball < probe.case.joint.ball < case.joint.ball


def test_an_expansion_counts_for_more_where_the_part_and_its_board_nearly_match():
    def effect(die_cte):
        case = example("epc2218", **{"board.coverage": 0.02, "materials.silicon.cte": die_cte})
        life = Life((JointLife("1", {}, 0.3, "board", 1.0, 500.0, 500.0, 1000.0),), case.constants)
        effects = assumed_effects(case, life, case.constants.calibration.errors, "chamber-cycled CSP", None)
        return effects["assumed in-plane expansion of the board's laminate"]

    # The board is nearly all laminate, of 15 +- 1.8 ppm/K, and life goes with the square of the mismatch.
    assert effect(7) == pytest.approx(2 * 1.8 / math.hypot(15 - 7, 3), rel=0.05)
    assert effect(15) == pytest.approx(2 * 1.8 / 3, rel=0.05)
