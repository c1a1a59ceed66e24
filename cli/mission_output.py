"""Printing that `mission` and `qualify` share."""

from typing import TYPE_CHECKING

from .output import print_paragraph, print_table

if TYPE_CHECKING:
    from ..reporting.records.mission import SolderCycles

MOST_WARNINGS = 6
_MOST_CYCLES = 12


def print_cycles(solder: "SolderCycles") -> None:
    """The cycles that do most damage, with their lives."""
    from ..reporting.mission.cycles import cycle_table, factor_note

    print()
    print_table(*cycle_table(solder, _MOST_CYCLES))
    left = len(solder.cycles or ()) - _MOST_CYCLES
    print_paragraph(factor_note(solder) + (f" The report has {left} lesser rows." if left > 0 else ""))
