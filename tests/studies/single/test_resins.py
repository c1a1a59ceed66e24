"""An assembly with resin gives one answer, however the resin is typed and wherever above Tg it cures."""

from functools import cache

import numpy as np
import pytest

from solderlife.inputs import InputError
from solderlife.inputs.notices import collecting
from solderlife.materials import resin_of
from solderlife.reporting import read_result, write_result
from solderlife.solvers import Anchor
from solderlife.studies import case_from, mesh_case, simulate
from solderlife.studies.case.resins import warn_of_resins
from solderlife.studies.case.uncertain import INPUTS
from solderlife.studies.single.simulation import prepare

REWORKABLE = {"modulus": 2600, "poisson": 0.36, "cte": 62, "cte_above_tg": 195, "tg": 65, "stiffness_above_tg": 0.0077}
CURVES = {
    "modulus": {"temperature": [-40, 25, 55, 70, 85, 100, 125], "value": [3100, 2600, 2300, 1700, 400, 40, 20]},
    "poisson": 0.36,
    "cte": {"temperature": [-40, 55, 75, 125], "value": [62, 62, 195, 195]},
}
HOT = np.array([125.0])
GLASS = {"modulus": 8000, "poisson": 0.33, "cte": 26}


def case(resin=REWORKABLE, **changes):
    tables = {
        "package": {"part": "EPC2036"},
        "joint": {"standoff": "120 um"},
        "board": {"stackup": "2-layer-1oz"},
        "underfill": {"material": "resin"},
        "load": {"kind": "temperature-cycle", "condition": "G"},
        "mesh": {"density": "coarse"},
        "materials": {"resin": resin},
    }
    return case_from(tables).with_values({key.replace("__", "."): value for key, value in changes.items()})


@cache
def reworkable():
    return simulate(case())


def life_and_die(result):
    return result.life.mttf_cycles, result.measures["die_edge_stress_mpa"]


def codes(result):
    return {warning.code.name for warning in result.warnings}


def test_keys_and_curves_give_the_same_life_and_both_warn_of_tg():
    from_curves = simulate(case(CURVES))
    assert from_curves.life.mttf_cycles == pytest.approx(reworkable().life.mttf_cycles, rel=0.2)
    assert "near-tg" in codes(from_curves) & codes(reworkable())


@pytest.mark.parametrize("cure", [110, 175])
def test_a_cure_anywhere_well_above_tg_gives_the_same_life_and_die_stress(cure):
    moved = simulate(case(REWORKABLE | {"cure_temperature": cure}))
    assert moved.history["temperature_c"][0] == cure
    assert life_and_die(moved) == pytest.approx(life_and_die(reworkable()), rel=0.05)


def test_halving_the_steps_hardly_moves_a_low_tg_life():
    halved = simulate(case(solver__step_scale=0.5))
    assert halved.life.mttf_cycles == pytest.approx(reworkable().life.mttf_cycles, rel=0.05)


def test_plain_newton_and_an_anchor_of_another_resin_find_the_same_work():
    anchor, own = Anchor(), case(solver__max_cycles=1)
    mesh = mesh_case(own)
    simulate(case({"based_on": "UF1173"}, solver__max_cycles=1), mesh, reuse=anchor)
    results = simulate(own, mesh), simulate(own, mesh, reuse=anchor)
    anchor.close()
    plain = mesh.layer_means(simulate(own.with_values({"solver.method": "newton"}), mesh).cycle_work[-1])
    for result in results:
        assert mesh.layer_means(result.cycle_work[-1]) == pytest.approx(plain, rel=0.005)


def test_a_tg_far_above_the_cycle_gives_the_elastic_answer():
    cured = GLASS | {"cure_temperature": 150}
    with_tg = simulate(case(cured | {"tg": 240, "cte_above_tg": 100, "modulus_above_tg": 150}))
    assert life_and_die(with_tg) == pytest.approx(life_and_die(simulate(case(cured))), rel=0.005)


def test_the_elastic_form_starts_at_stress_free_and_warns_where_it_passes_tg():
    result = simulate(case(REWORKABLE | {"elastic": True, "cure_temperature": 150}, solver__max_cycles=1))
    assert result.history["temperature_c"][0] == 25
    assert "elastic-through-tg" in codes(result)


def test_a_result_keeps_its_resin_as_the_solver_used_it(tmp_path):
    write_result(reworkable(), tmp_path / "result.h5")
    (profile,) = read_result(tmp_path).resins
    assert (profile.tg, profile.tg_dma, profile.cure_temperature) == (65, 83, 150)
    assert {"tg_dma", "cure_temperature"} <= set(profile.assumed)
    assert (profile.stiffness[0], profile.stiffness[-1]) == pytest.approx((2600, 20), rel=0.01)
    assert (profile.expansion[0], profile.expansion[-1]) == (62, 195)
    # A held film thickens by (1 + v) / (1 - v) times its expansion: 2.125 as a glass, and nearly 3 as a rubber.
    assert 2.125 < profile.lift / (1e-6 * (62 * 105 + 195 * 60)) < 3


def cures_of(case):
    mesh = mesh_case(case)
    schedule = prepare(case, mesh)[1].schedule
    times, temperatures = np.transpose([(x.time, np.mean(x.temperature)) for x in schedule.lead])
    late = [
        ({mesh.regions[region].role for region in cure.regions}, np.interp(cure.start, times, temperatures))
        for cure in schedule.cures
    ]
    return temperatures[0], late


def test_the_mould_cures_first_then_the_underfill_and_then_the_coating():
    coating = {"material": "U8437-2", "thickness": "50 um"}
    potted = case(package={"part": "EPC2302"}, joint={"standoff": "60 um"}, coating=coating, mesh__refine=0.5)
    assert cures_of(potted) == (175, [({"underfill"}, 150), ({"coating"}, 25)])


def test_a_stress_free_temperature_of_ones_own_stands_in_for_a_cure_that_is_not_given():
    assert cures_of(case(load__stress_free=130)) == (130, [])
    assert cures_of(case(load__stress_free=22)) == (150, [])
    assert cures_of(case(REWORKABLE | {"cure_temperature": 150}, load__stress_free=200)) == (
        200,
        [({"underfill"}, 150)],
    )
    assert cures_of(case(load={"kind": "shear", "force": 5})) == (25, [])


def test_a_cure_that_would_melt_the_joints_is_refused():
    with pytest.raises(InputError, match=r"materials.resin.cure_temperature: .*melt"):
        case(REWORKABLE | {"cure_temperature": 230})


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"materials__resin__tg": 338}, "tg-in-kelvin"),
        ({"materials__resin__tg": 448}, "tg-in-kelvin"),
        ({"materials": {"resin": GLASS, "FR4-typical": {"cte": 14}}}, "one-cte"),
        ({"underfill": None, "coating": {"material": "resin", "thickness": 0.05}}, "dry-gap"),
    ],
)
def test_a_likely_slip_gets_a_question(changes, code):
    assert code in codes(simulate(case(solver__max_cycles=1, solver__step_scale=4, **changes)))


def kelvin(curve):
    return curve | {"temperature": [x + 273 for x in curve["temperature"]]}


@pytest.mark.parametrize(
    ("resin", "expected"),
    [
        (CURVES, {"near-tg"}),
        (CURVES | {"based_on": "UF1173"}, {"near-tg"}),
        (CURVES | {"cte": 62}, {"near-tg", "half-a-tg"}),
        (CURVES | {"modulus": 2600}, {"near-tg", "half-a-tg", "elastic-through-tg"}),
        ({"based_on": "UF1173", "modulus": CURVES["modulus"]}, {"near-tg", "half-a-tg"}),
        (CURVES | {"tg_dma": 110}, {"near-tg", "other-tg"}),
        (CURVES | {"modulus": {key: x[:5] for key, x in CURVES["modulus"].items()}}, {"near-tg", "curve-cut-short"}),
        (CURVES | {"modulus": kelvin(CURVES["modulus"]), "cte": kelvin(CURVES["cte"])}, {"tg-in-kelvin"}),
        ({"based_on": "mould-measured", "tg": 130}, {"near-tg"}),
        ({"based_on": "UF1173"}, set()),
        ({"based_on": "UF1173", "cte": {"temperature": [-40, 25, 125], "value": [20, 26, 33]}}, set()),
        (GLASS, {"no-tg"}),
    ],
)
def test_an_entry_that_lacks_or_contradicts_part_of_its_transition_says_so(resin, expected):
    with collecting() as heard:
        warn_of_resins(case(resin), -40, 125)
    assert {notice.code.name for notice in heard} == expected


def test_a_warpage_load_begins_where_the_cure_has_ended():
    slight, full = (simulate(case(load={"kind": "warpage", "high": high})) for high in (26, 125))
    assert slight.history["temperature_c"][0] == 150
    assert slight.resins[0].temperatures[:: len(slight.resins[0].temperatures) - 1] == (25, 26)
    assert slight.measures["joint_inelastic_strain"] < 0.02 * full.measures["joint_inelastic_strain"]


@pytest.mark.parametrize("name", ["underfill_modulus", "underfill_cte"])
def test_a_probe_moves_a_resin_alike_however_it_is_typed(name):
    def change(resin):
        before, after = (
            x.material("resin") for x in (case(resin), case(resin).with_values(INPUTS[name].settings(case(resin), 0.2)))
        )
        return [
            resin_of(after).rubbery.young / resin_of(before).rubbery.young,
            *after.expansion(HOT)[0] / before.expansion(HOT)[0],
        ]

    absolute = {key: x for key, x in REWORKABLE.items() if key != "stiffness_above_tg"} | {"modulus_above_tg": 20}
    assert change(absolute) == pytest.approx(change(CURVES), rel=1e-3)
    assert change(REWORKABLE) == pytest.approx(change(CURVES), rel=1e-3)


@pytest.mark.parametrize("thickness", [0.025, 0.3, 3.0])
def test_a_coating_has_its_thickness_on_the_part_and_on_the_board(thickness):
    coated = case(underfill=None, coating={"material": "resin", "thickness": thickness, "fills_gap": False})
    mesh = mesh_case(coated)
    nodes = mesh.points[np.unique(mesh.cells[mesh.has_role("coating")])]
    assert nodes[:, 2].max() == pytest.approx(0.12 + coated.package.thickness + thickness)
    assert np.ptp(nodes[nodes[:, 0] == nodes[:, 0].max(), 2]) == pytest.approx(thickness)
    under = np.all(np.abs(mesh.centres[:, :2]) < np.array(coated.package.size) / 2, axis=1) & (
        mesh.centres[:, 2] < 0.12
    )
    assert not (under & mesh.has_role("coating")).any()
    filled = mesh_case(coated.with_values({"coating.fills_gap": True}))
    gap = np.prod(coated.package.size) * 0.12 / mesh.copies - mesh.volumes[mesh.solder].sum()
    assert filled.volumes.sum() - mesh.volumes.sum() == pytest.approx(gap, rel=0.01)
