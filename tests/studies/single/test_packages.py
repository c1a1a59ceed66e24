"""Whole solves of each family and board feature."""

import pytest

from solderlife.studies import case_from, load_case, simulate
from solderlife.studies.library.examples import FOLDER

SMALL = {
    "package": {"kind": "bga", "size": [2, 2], "array": {"pitch": 1, "count": 2, "pad": 0.4}},
    "joint": {"ball": 0.46},
    "board": {"stackup": "2-layer-1oz", "size": [8, 8]},
    "load": {"kind": "temperature-cycle", "condition": "G"},
    "mesh": {"density": "coarse"},
    "solver": {"max_cycles": 1, "step_scale": 3},
}
PULSE = {"kind": "pulse", "power": 1, "duration": "0.1 ms"}


def work(case):
    result = simulate(case)
    return result.mesh.layer_means(result.cycle_work[-1]).max()


def test_a_part_without_a_die_has_work_and_no_die_stress():
    result = simulate(case_from(SMALL, {"package.substrate": "alumina"}))
    assert result.cycle_work[-1].max() > 0.01
    assert "package_warpage_um" in result.measures and "die_tension_mpa" not in result.measures
    assert any("substrate_thickness = 0.8" in line for line in result.assumptions)


def test_a_double_sided_board_stays_flat():
    result = simulate(case_from(SMALL, {"board.double_sided": True}))
    assert abs(result.measures["board_warpage_um"]) < 1e-6 < abs(result.measures["package_warpage_um"])


@pytest.mark.slow
def test_a_short_pulse_heats_a_wire_bonded_die_as_two_half_spaces_in_contact():
    # The die is wide, since the closed form knows nothing of the heat that leaves through its sides.
    result = simulate(case_from(SMALL, {"load": PULSE, "package.size": [4, 4], "package.die_size": [3, 3]}))
    effusivities = (130 * 2329 * 700) ** 0.5 + (0.85 * 1950 * 900) ** 0.5
    flux = 1 / 3e-3**2
    assert result.measures["junction_rise_k"] == pytest.approx(
        2 * flux * (1e-4 / 3.1416) ** 0.5 / effusivities, rel=0.03
    )


@pytest.mark.slow
@pytest.mark.parametrize("example", ["bga", "qfn"])
def test_normal_density_is_within_a_tenth_of_fine(example):
    normal, fine = (work(load_case(FOLDER / f"{example}.toml", {"mesh.density": x})) for x in ("normal", "fine"))
    assert normal == pytest.approx(fine, rel=0.1)


MEASURED_LOSS = 1 - 1903 / 2086
"""Of life on 2 oz against 1 oz (EPC's Phase 16, table 3-9). The shipped constants saw both tests."""


def loss_to_doubled_copper(settings):
    changes = [{"joint": {"standoff": 0.05}, "board.stackup": f"2-layer-{weight}oz"} | settings for weight in (1, 2)]
    thin, thick = (simulate(load_case(FOLDER / "pqfn.toml", change)).life.mttf_cycles for change in changes)
    return 1 - thick / thin


@pytest.mark.slow
@pytest.mark.xfail(
    strict=True, reason="with a solder mask that relaxes, the loss is 15%: nearly twice the measured one"
)
def test_doubling_the_copper_under_a_pqfn_takes_a_tenth_of_its_life():
    assert loss_to_doubled_copper({}) == pytest.approx(MEASURED_LOSS, rel=0.5)


def test_doubling_the_copper_under_a_pqfn_shortens_its_life():
    quick = {"mesh.density": "coarse", "mesh.refine": 0.6, "solver.max_cycles": 2, "solver.step_scale": 2}
    assert loss_to_doubled_copper(quick) > MEASURED_LOSS / 2
