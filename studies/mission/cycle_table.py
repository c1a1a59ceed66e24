"""A mission's cycles as the rows of its summary, each with its life and its acceleration factor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...reporting.records.mission import CycleRow, ReferenceCycle, SolderCycles
from .cycles import Cycles
from .damage import SolderDamage
from .exposure import Exposure
from .simulated import SimulatedLaw

_BANDS = 12
_ENDLESS = 1e100


def solder_cycles(damage: SolderDamage, exposures: Sequence[Exposure]) -> SolderCycles:
    """The rows by their swing, the chamber's cycle against which their factors count, and any simulations."""
    law, life = damage.law, _finite(damage.reference_life)
    rows = [_row(damage, members, exposures, life) for members in _rows(damage, exposures)]
    found = SolderCycles(
        cycles=sorted(rows, key=lambda row: row.swing_k),
        reference=ReferenceCycle(
            **vars(damage.reference.timing()), mttf_cycles=life, life_is_lower_bound=law.lower_bound
        ),
        read=law.table.read if law.table else None,
    )
    if isinstance(law, SimulatedLaw):
        return replace(found, simulations=[run.row for run in law.runs], settled=law.settled, damage_doubt=law.doubt)
    return found


def _finite(life: float | None) -> float | None:
    return life if life and life < _ENDLESS else None


def _rows(damage: SolderDamage, exposures: Sequence[Exposure]) -> Iterator[NDArray[np.intp]]:
    """Each listed cycle alone. Those from a log or a schedule go in bands of swing, where a phase has many."""
    for number, exposure in enumerate(exposures):
        own = np.flatnonzero(damage.phase == number)
        counted = own[~damage.is_power[own]][exposure.listed :]
        if len(counted) <= _BANDS:
            yield from own[:, None]
            continue
        yield from np.setdiff1d(own, counted, assume_unique=True)[:, None]
        swing = damage.cycles.swing[counted]
        band = (swing / swing.max() * (_BANDS - 1e-9)).astype(int)
        yield from (counted[band == each] for each in np.unique(band))


def _row(
    damage: SolderDamage, members: NDArray[np.intp], exposures: Sequence[Exposure], reference_life: float | None
) -> CycleRow:
    """A band's temperatures and times are means weighted by damage, and its life is its count over its damage."""
    cycles, yearly, first = damage.cycles.taken(members), damage.yearly[members], members[0]
    weights = yearly / yearly.sum()
    mean = Cycles.of(weights @ cycles.rows).timing()
    life = _finite(float(cycles.count.sum() / yearly.sum()))
    power_law = damage.power_law if damage.by_power_law[first] else None
    return CycleRow(
        **vars(mean),
        swing_k=mean.high_c - mean.low_c,
        per_year=float(cycles.count.sum()),
        damage_share=float(yearly.sum() / damage.total),
        phase=exposures[damage.phase[first]].name,
        kind="power" if damage.is_power[first] else "temperature",
        merged=len(members),
        mttf_cycles=life,
        life_is_lower_bound=(power_law or damage.law).lower_bound,
        life_from="power cycling" if power_law else damage.law.source(cycles),
        life_doubt=0.0 if power_law else float(weights @ damage.law.doubts(cycles)),
        acceleration_factor=life / reference_life if life and reference_life else None,
    )
