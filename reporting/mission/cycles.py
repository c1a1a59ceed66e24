"""A mission's cycles, each with its life, for its report and for the terminal."""

import math

from ...inputs.figures import figures
from ..cells import Cells, tabled
from ..records.mission import CycleRow, SolderCycles
from .text import time_text

_ENDLESS = 1e12
_SHOWN_DOUBT = 0.05


def cycle_table(solder: SolderCycles, most: int | None = None) -> Cells:
    """The `most` rows that do most damage, the worst first. Summaries from before format 3 hold no lives."""
    rows = sorted(solder.cycles or (), key=lambda row: -row.damage_share)[:most]
    has_lives = any(row.mttf_cycles or not row.acceleration_factor for row in rows)

    def cells(row: CycleRow) -> dict[str, str]:
        found = {"Cycle, C": _cycle(row), "Period": time_text(row.period_s), "Dwell": time_text(row.dwell_s)}
        found["In a year"] = figures(row.per_year)
        if solder.reference:
            found = {"Phase": row.phase} | found | ({"Mean life, cycles": _life(row)} if has_lives else {})
            found |= {"Acceleration factor": _large(row.acceleration_factor), "Life from": _source(row)}
        return found | {"Damage": f"{row.damage_share:.1%}"}

    return tabled(list(map(cells, rows)))


def simulation_table(solder: SolderCycles) -> Cells:
    """The cycles that were solved."""
    rows = [
        [
            f"{row.low_c:.1f} to {row.high_c:.1f}",
            figures(row.ramp_k_per_min),
            time_text(row.dwell_s),
            time_text(row.period_s) if row.period_s > 0 else "-",
            figures(row.mttf_cycles) if row.mttf_cycles else "no damage",
            f"{figures(row.low_cycles)} to {figures(row.high_cycles)}" if row.low_cycles else "-",
            row.critical_joint or "-",
        ]
        for row in solder.simulations or ()
    ]
    return ["Cycle, C", "Ramp, K/min", "Dwell", "Period", "MTTF, cycles", "Its interval", "Critical joint"], rows


def factor_note(solder: SolderCycles) -> str:
    """What the acceleration factors are counted against."""
    if not (chamber := solder.reference):
        return ""
    life = chamber.mttf_cycles
    lasts = f", which is {'at least ' * chamber.life_is_lower_bound}{figures(life)} cycles" if life else ""
    doubted = any(row.life_doubt >= _SHOWN_DOUBT for row in solder.cycles or ())
    return (
        f"An acceleration factor is the cycle's life over that in a chamber from {chamber.low_c:g} to "
        f"{chamber.high_c:g} C at {figures(86400 / chamber.period_s)} cycles a day{lasts}."
    ) + " An interpolated life is good to the factor beside it, either way (one sigma)." * doubted


def _cycle(row: CycleRow) -> str:
    ends = f"{round(row.high_c - row.swing_k, 1) + 0:g} to {round(row.high_c, 1) + 0:g}"
    if row.merged > 1:
        return f"{ends} (mean of {row.merged:,})"
    return ends + " (power)" * (row.kind == "power")


def _life(row: CycleRow) -> str:
    if (life := row.mttf_cycles) is None:
        return "no damage"
    return "> " * (row.life_is_lower_bound and life < _ENDLESS) + _large(life)


def _source(row: CycleRow) -> str:
    doubt = f" (x{figures(math.exp(min(row.life_doubt, 20)), 2)})" if row.life_doubt >= _SHOWN_DOUBT else ""
    return f"{row.life_from}{doubt}"


def _large(value: float | None) -> str:
    return "-" if value is None else f"> {_ENDLESS:.0e}" if value >= _ENDLESS else figures(value)
