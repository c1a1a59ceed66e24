import pytest

import solderlife
from solderlife.fatigue import load_constants
from solderlife.studies.case.lumped import lump
from solderlife.studies.case.tables import Fatigue

SERIES = {"fatigue.series": "epc chip-scale"}
INFERRED = {
    found.input: found.inferred
    for found in load_constants("solderlife-sac-bare-die").calibration.inferred
    if found.series == "EPC chip-scale"
}


def example(name, **keys):
    return solderlife.load_case(solderlife.find_example(name).path, keys)


def inputs(case):
    return pytest.approx((case.material("FR4-typical").cte.at(25)[0], case.board.coverage), rel=4e-3)


def test_the_inferred_inputs_are_taken_once_however_the_case_is_made():
    case = example("epc2218", **SERIES)
    resolved = solderlife.case_from(case.resolved())
    tables = {"package": {"part": "EPC2218"}, "joint": {"standoff": 0.13}, "board": {"stackup": "2-layer-1oz"}}
    built = solderlife.Case(**tables, load=case.load, fatigue=Fatigue(series="EPC chip-scale"))
    late = solderlife.case_from(example("epc2218").resolved()).with_values(SERIES)
    varied = [one.with_values({"package.part": "EPC2204"}) for one in (case, resolved)]
    for one in (case, resolved, built, late, *varied):
        assert inputs(one) == (INFERRED["laminate_cte"], INFERRED["copper_coverage"])
    assert resolved.solve_key == case.solve_key


def test_constants_that_inferred_nothing_take_the_shipped_series():
    case = example("epc2218", **SERIES, **{"fatigue.constants": "motalab-sac305"})
    assert inputs(case) == (INFERRED["laminate_cte"], INFERRED["copper_coverage"])


def test_a_given_value_stays():
    assert inputs(example("epc2218", **SERIES, **{"board.coverage": 0.3})) == (INFERRED["laminate_cte"], 0.3)
    assert example("bga", **{"fatigue.series": "Syed"}).joint == example("bga").joint


def test_the_note_of_what_was_taken_goes_with_the_key():
    case = example("epc2218", **SERIES)
    assert [notice.code.name for notice in case.warnings] == ["inferred-inputs"]
    without = case.with_values({"fatigue.series": None})
    assert (inputs(without), without.warnings) == ((15, 0.5), ())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fatigue.series": "EPC"}, "fatigue.series: there is no series 'EPC'"),
        (SERIES | {"load.high": "hot"}, "load.high: 'hot' is not"),
    ],
)
def test_bad_input_names_its_key(keys, message):
    with pytest.raises(solderlife.InputError, match=message):
        example("epc2218", **keys)


def test_a_resolved_case_cannot_change_its_series():
    with pytest.raises(solderlife.InputError, match="Override it in the original case file"):
        solderlife.case_from(example("epc2218", **SERIES).resolved()).with_values({"fatigue.series": "Syed"})


def test_the_tested_boards_span_the_laminate_that_was_inferred_for_them():
    case = example("epc2218", **SERIES)
    low, high = case.constants.calibration.ranges["board CTE, ppm/K"]
    assert low <= lump(case, case.material, 25, 25).board_cte <= high
