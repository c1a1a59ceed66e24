"""The figures by which a validation is judged, each against the limit that the project sets itself."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence

from ...fatigue import Life
from ...fatigue.holdout import rms
from ...reporting.records.calibration import Compared, Verdict

SYED_FACTOR = 1.6


def seven_parts(rows: Sequence[Compared]) -> Iterator[Verdict]:
    """EPC's seven chip-scale parts, solved with the inputs that were inferred for their series."""
    solved = [row.miss("solved_with_inferred") for row in rows]
    # A fit over series takes the effect of those inputs from a coarse mesh. The solves show by how much that errs.
    left_out = [
        row.miss("leave_one_out") + (miss - row.miss("with_inferred") if row.with_inferred else 0)
        for row, miss in zip(rows, solved, strict=True)
    ]
    for misses, limit, how in ((solved, 0.12, "solved"), (left_out, 0.2, "each left out,")):
        worst = max(abs(math.expm1(miss)) for miss in misses)
        target = f"Seven chip-scale parts, {how} with their series' inferred inputs, within {limit:.0%}"
        yield Verdict(target, f"worst {worst:.1%}", worst <= limit)


def chamber_lives(rows: Sequence[Compared]) -> Iterator[Verdict]:
    """Every fitted life, as predicted without its package and without its series."""
    bias = math.expm1(statistics.mean(row.miss("leave_one_out") for row in rows))
    yield Verdict("Chamber lives with no bias beyond 15%, package left out", f"{bias:+.1%}", abs(bias) <= 0.15)
    for key, what in (("leave_one_out", "package"), ("series_left_out", "series")):
        factors = {row.name: math.exp(abs(row.miss(key))) for row in rows}
        worst = max(factors, key=factors.__getitem__)
        within = sum(factor <= 2 for factor in factors.values())
        result = f"{within} of {len(rows)}; worst {factors[worst]:.2f}, {worst}"
        yield Verdict(f"Chamber lives within a factor of 2, {what} left out", result, within == len(rows))
        inside = sum(factors[row.name] <= row.spread for row in rows)
        target = f"80% of them inside their 90% interval, {what} left out"
        yield Verdict(target, f"{inside} of {len(rows)}", inside >= 0.8 * len(rows))
    median = statistics.median(row.spread for row in rows)
    yield Verdict("The median interval at most a factor of 2.5 either way", f"{median:.2f}", median <= 2.5)


def syeds_life(life: Life) -> float:
    """His law for SAC, 674 W^-0.923 (ECTC 2004), on the highest work in MPa of any whole layer."""
    return float(674 * max(work for joint in life.joints for work in joint.delta_w_mpa.values()) ** -0.923)


def wafer_level(life: Life) -> Verdict:
    """No test of a wafer-level daisy chain is published with its geometry, so a published law stands in for one."""
    published = syeds_life(life)
    target = f"The wafer-level example within a factor of {SYED_FACTOR} of Syed's law"
    result = f"{life.mttf_cycles:,.0f} against {published:,.0f}"
    return Verdict(target, result, abs(math.log(life.mttf_cycles / published)) <= math.log(SYED_FACTOR))


def cycle_ratios(ratios: Sequence[Compared]) -> Iterator[Verdict]:
    """The effects of temperature, dwell and ramp, each predicted without its source."""
    error = rms(row.miss("series_left_out") for row in ratios)
    target = f"{len(ratios)} ratios of two cycles, source left out, with an rms error in ln(ratio) of at most 0.25"
    yield Verdict(target, f"{error:.3f}", error <= 0.25)
    for key, how in (("simulated", "as runs give it"), ("series_left_out", "source left out")):
        wrong = [row.name for row in ratios if (getattr(row, key) > 1) != (row.measured > 1)]
        yield Verdict(f"None of them with the wrong sign, {how}", "; ".join(wrong) or "none", not wrong)


def daily_cycles(rows: Sequence[Mapping[str, float]]) -> Verdict:
    """Field cycles beside the two published laws."""
    inside = sum(0.8 * row["vasudevan_fan"] <= row["simulated"] <= 1.2 * row["pan"] for row in rows)
    return Verdict(
        "Daily cycles between two published laws, within 20%", f"{inside} of {len(rows)}", inside == len(rows)
    )


def design_ratios(ratios: Mapping[str, Compared]) -> Iterator[Verdict]:
    """The effects of the board, of underfill and of a power cycle's length."""
    for name, limit in (("16 layers over 2", 0.2), ("2 oz over 1 oz", 0.15)):
        row = ratios[name]
        error = math.expm1(row.miss("with_inferred"))
        result = f"{row.with_inferred:.2f} ({error:+.0%}); {row.simulated:.2f} with the default inputs"
        yield Verdict(f"{name}: {row.measured:.2f} within {limit:.0%}", result, abs(error) <= limit)
    filled, powered = ratios["Underfilled over bare"], ratios["Power cycle of 60 over 105 s"]
    for row, least in ((filled, filled.measured), (powered, 2.0)):
        yield Verdict(f"{row.name}: at least {least:.1f}", f"{row.simulated:.2f}", row.simulated >= least)


def power_cycles(rows: Sequence[Compared]) -> Verdict:
    """The order of the legs."""
    measured, simulated = sorted(rows, key=lambda x: x.measured), sorted(rows, key=lambda x: x.simulated)
    return Verdict("Power cycling ranks its three legs", " < ".join(x.name for x in simulated), measured == simulated)


def gate(rows: Sequence[Compared], gate_joint: str) -> Verdict:
    """The joint that fails a PQFN."""
    joints = [row.critical_joint or "-" for row in rows]
    target = "The PQFNs fail at the gate, in the chamber and in power cycling"
    return Verdict(target, f"joints {', '.join(joints)}", set(joints) == {gate_joint})
