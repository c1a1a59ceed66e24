"""The interval of the ratio of two lives, from a few traits of each design. Most of the error of each life cancels."""

import math
from dataclasses import dataclass

from ...fatigue.budget import EXPONENT_ERROR, LEVEL, RELATIVE_SCATTER, Z
from ...fatigue.closed_form import PressureConstants

_UNTESTED = math.log(2) / Z
"""Assumed, for a change that no published pair of tests checks."""
_OTHER_VIAS = math.log(1.5) / Z
"""Assumed, between boards whose vias differ. No test checks it."""
COVERS = (
    "The interval of a ratio covers the law's error on published pairs of tests, on two boards or under two cycles. "
    "The error of the level, and of the inputs that both designs assume, is taken to cancel."
)


@dataclass(frozen=True)
class Comparison:
    """The mean life of one design over that of another, with its prediction interval."""

    ratio: float
    low: float
    high: float
    level: float
    basis: str
    tested: bool = False
    """Whether errors that were measured on tests set the interval. If not it is assumed, and proves no difference."""


@dataclass(frozen=True, slots=True)
class Traits:
    """All that a ratio needs of a design, as plain data. Each text is the same for designs that are alike in that."""

    mttf_cycles: float
    own_width: float
    """The half-width of its own interval in ln(life)."""
    solve: str
    law: str
    """Its fatigue constants, its solder and its kind of package."""
    load: str
    pads: str
    family: str
    lands: str
    resins: str
    vias: str
    rest: str
    """All else but its board and its load, which are what published pairs of tests vary."""
    pressure: float
    """Of a heat sink, in MPa."""
    change_error: float | None
    """The law's error on a pair of boards. Like the next three it is a deviation of ln(life). None if untested."""
    cycle_error: float
    package_error: float
    extrapolation: float
    rival_gap: float = 0.0
    """From its life to that by its second law, in ln(life)."""


def ratio_of(one: Traits, other: Traits) -> Comparison:
    """The life of one over that of the other."""
    ratio = one.mttf_cycles / other.mttf_cycles
    width, basis, tested = _width(one, other, ratio)
    # Under other laws each life's own interval counts, and that holds its second law already.
    to_rival = one.rival_gap - other.rival_gap if one.law == other.law else 0.0
    down, up = (math.exp(min(math.hypot(width, max(side, 0)), 100)) for side in (-to_rival, to_rival))
    basis += ", and the ratio by a second law" if to_rival else ""
    return Comparison(ratio, ratio / down, ratio * up, LEVEL, basis, tested)


def _width(one: Traits, other: Traits, ratio: float) -> tuple[float, str, bool]:
    """The half-width of the interval in ln(ratio), what it rests on, and whether that is tests alone."""
    if one.law != other.law:
        width = math.hypot(one.own_width, other.own_width)
        return width, "each life's own interval, since their errors need not cancel", False
    if ratio == 1 and one.solve == other.solve:
        return 0.0, "the two are one design", True
    of_pairs, of_reach = RELATIVE_SCATTER, EXPONENT_ERROR * abs(math.log(ratio))
    terms, basis = [], "Darveaux's 25% for ratios, assumed"
    if one.change_error is not None:
        # In full, however small the effect. An error that shrank with it would leave out 1 whatever the tests said.
        of_pairs = max(of_pairs, one.change_error, one.cycle_error * (one.load != other.load))
        of_reach = max(of_reach, abs(one.extrapolation - other.extrapolation))
        basis = "the law's error on published pairs of tests"
        if one.pads != other.pads:
            terms.append(math.sqrt(2) * one.package_error)
            basis += ", and the scatter between packages"
    untested = _untested(one, other)
    basis += "".join(f", and an assumed factor of {words}" for words in untested)
    width = Z * math.hypot(of_pairs, of_reach, *terms, *untested.values())
    return width, basis, one.change_error is not None and not untested and one.rest == other.rest


def _untested(one: Traits, other: Traits) -> dict[str, float]:
    """The assumed error of each difference between them that no test checks, by its words."""
    terms = {}
    if one.family != other.family:
        terms["2 between two kinds of assembly or load"] = _UNTESTED
    elif one.resins != other.resins:
        terms["2 between two resins"] = _UNTESTED
    if one.lands != other.lands:
        terms["2 between two kinds of land"] = _UNTESTED
    if one.vias != other.vias:
        terms["1.5 between boards with other vias"] = _OTHER_VIAS
    if pressed := abs(one.pressure - other.pressure):  # In full from the highest pressure that EPC advises.
        share = min(pressed / PressureConstants.load().advised, 1)
        terms["up to 2 between two pressures of a heat sink"] = _UNTESTED * share
    return terms
