import numpy as np
import pytest
from scipy import optimize, stats

from solderlife.inputs import InputError
from solderlife.lifedata import Resistances, fit_drift, read_drift_data

TIMES = np.array([0, 1, 3, 10, 30, 100, 300, 1000, 3000.0])
SHIFTS = np.append(0, 0.02 + 0.03 * np.log10(TIMES[1:]))
"""Reaches 20% at a million."""


def table(heading, values):
    return "\n".join([f"Time (min),{heading}", *(f"{t:g},{x:.9f}" for t, x in zip(TIMES, values, strict=True))])


def fit(folder, text, **keys):
    (folder / "r.csv").write_text(text, encoding="utf-8")
    return fit_drift(read_drift_data(folder / "r.csv", **keys), ages=[1e4])


@pytest.mark.parametrize(
    ("heading", "values", "keys"),
    [
        ("RDS(on) (mΩ)", 5.6 * (1 + SHIFTS), {}),
        ("DUT 1", 0.0056 * (1 + SHIFTS), {}),
        ("Normalized Rds(on)", 1 + SHIFTS, {}),
        ("ΔR/R", SHIFTS, {}),
        ("Shift (%)", 100 * SHIFTS, {}),
        ("x", 100 * SHIFTS, {"values": "percent"}),
    ],
)
def test_every_way_to_write_the_readings_gives_the_same_life(tmp_path, heading, values, keys):
    (part,) = fit(tmp_path, table(heading, values), **keys).parts
    assert (part.life.value, part.per_decade.value, part.shifts[1e4].value) == pytest.approx(
        (1e6, 0.03, 0.14), rel=1e-4
    )


def test_a_column_of_names_splits_the_parts(tmp_path):
    rows = [
        f"{name},{t},{5 * (1 + k * x)},75"
        for name, k in (("a", 1), ("b", 2))
        for t, x in zip(TIMES, SHIFTS, strict=True)
    ]
    found = fit(tmp_path, "\n".join(["DUT,hours,Rdson,Temp", *rows]))
    assert [part.life.value for part in found.parts] == pytest.approx([1e6, 10 ** (0.16 / 0.06)], rel=1e-4)
    assert "parts from 'DUT'; not used: 'Temp'" in found.description


def test_the_life_is_bounded_where_the_regressions_band_meets_the_limit():
    ratios = 1 + SHIFTS[1:] + 0.003 * np.array([1, -1, 0.5, -0.5, -1, 1, -0.5, 0.5])
    x = np.log(TIMES[1:])
    line = stats.linregress(x, ratios)

    def edge(at, side):
        error = line.stderr * np.sqrt(x.var() + (at - x.mean()) ** 2)
        return line.intercept + line.slope * at + side * stats.t.ppf(0.95, 6) * error - 1.2

    life = fit_drift(Resistances(TIMES[1:], ratios, normalised=True)).parts[0].life
    expected = [np.exp(optimize.brentq(edge, 0, 50, args=(side,))) for side in (0, 1, -1)]
    assert [life.value, life.lower, life.upper] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("first", "truth"), [(0, 1e6), (1, 10 ** (0.204 / 0.03))])
def test_the_bounds_hold_the_true_life_nine_times_in_ten_though_r0_is_measured_too(first, truth):
    rng = np.random.default_rng(0)
    held = 0
    for _ in range(600):
        noisy = 5.6 * (1 + SHIFTS + rng.normal(0, 0.004, len(TIMES)))
        life = fit_drift(Resistances(TIMES[first:], noisy[first:])).parts[0].life
        held += life.lower < truth < life.upper
    assert held / 600 == pytest.approx(0.9, abs=0.037)  # Three standard errors.


def test_a_flat_line_gives_only_a_lower_bound():
    life = fit_drift(Resistances(TIMES, 5 + 0.05 * np.array([0, 1, -1, 1, -1, 1, -1, 1, -1]))).parts[0].life
    assert (life.value, life.upper) == (None, None) and life.lower > TIMES[-1]


@pytest.mark.parametrize("slope", [0.01, -0.01])
def test_a_part_that_is_past_the_limit_at_its_first_reading_has_failed_by_then(slope):
    found = fit_drift(Resistances(TIMES, np.append(1, 1.3 + slope * np.log10(TIMES[1:]))))
    life = found.parts[0].life
    assert (life.value, life.lower, life.upper) == (None, None, 1) and "past the limit" in found.warnings[0]


def test_readings_that_bend_upward_get_a_warning():
    bent = fit_drift(Resistances(TIMES, 1 + SHIFTS + 2 * SHIFTS**2))
    assert "bend upward" in bent.warnings[-1]
    assert not any("bend" in text for text in fit_drift(Resistances(TIMES, 1 + SHIFTS)).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("x", 100 * SHIFTS), "'values' option"),
        (table("Rds shift", SHIFTS), "'values' option"),
        (table("R (%)", 100 + 100 * SHIFTS), "'values' option"),
        ("time (h),R\n1,5\n2,5\n3,5", "4 or more times"),
        ("time (h),R\n1,5\n2,5\n1,6\n2,6", "'group_column' option"),
        ("time (h),R,Vds\n1,5,80\n2,5,80\n3,5,120\n4,5,120", "'Vds' changes"),
        ("time (h),A (ohm),B (ohm)\n1,5,5\n2,#DIV/0!,5", "row 3, column 'A"),
        ("time (h),R\n1 min,5\n2 min,5", "mix the units h, min"),
        ("time (h),Rds (ohm)\n1,5\n2,-5", "row 3"),
    ],
)
def test_what_is_unclear_gets_a_message(tmp_path, text, message):
    with pytest.raises(InputError, match=f"r.csv.*{message}"):
        fit(tmp_path, text)


def test_a_stated_unit_keeps_the_headings_factor_or_warns(tmp_path):
    (path := tmp_path / "drift.csv").write_text("time (x1000),R (mOhm)\n0,10\n1,10.1\n2,10.2")
    assert read_drift_data(path, unit="h").unit == "1000 h"
    path.write_text("time (wk),R (mOhm)\n0,10\n1,10.1\n2,10.2")
    assert [warning.code.name for warning in read_drift_data(path, unit="h").warnings] == ["unit-overruled"]
