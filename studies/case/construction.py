"""The three ways of building a part that fatigue constants tell apart, and the set that a part takes."""

from ...fatigue import Constants
from ...fatigue.constants import BARE_DIE, LEAD_FRAME, SUBSTRATE, default_constants
from ...fatigue.criterion import FIRST_OPEN, FUNCTION
from ...geometry import Package

_TESTED_BAR = 3.5
"""Each of the tested bare dies has bars of more than this length over their width."""


def construction_of(package: Package) -> str:
    """What the joints hold: the die itself, a lead frame, or a substrate."""
    if package.family.bare_die:
        return BARE_DIE
    return LEAD_FRAME if package.family.leaded else SUBSTRATE


def likeness_to_balls(package: Package) -> float:
    """1 for a bare die with only balls. It falls to 0 as its longest joint grows into a bar like the tested ones."""
    if not package.family.bare_die:
        return 0.0
    longest = max(max(pad.size) / min(pad.size) if pad.size else _TESTED_BAR for pad in package.pads)
    return max((_TESTED_BAR - longest) / (_TESTED_BAR - 1), 0.0)


def shipped_constants(solder: str, package: Package, criterion: str) -> Constants:
    """The set for that criterion."""
    return default_constants(solder, construction_of(package), criterion)


def shipped_rival(solder: str, package: Package, criterion: str) -> Constants | None:
    """The set for the other criterion, where the part's joints are more like those of its tests."""
    if criterion == FIRST_OPEN:
        return None if construction_of(package) == SUBSTRATE else shipped_constants(solder, package, FUNCTION)
    return shipped_constants(solder, package, FIRST_OPEN) if likeness_to_balls(package) else None
