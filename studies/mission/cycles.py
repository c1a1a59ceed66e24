"""Temperature cycles, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.arrays import Array
from ...reporting.records.mission import CycleTiming


@dataclass(frozen=True, eq=False)
class Cycles:
    """One entry for each kind of cycle, in degrees C and seconds."""

    low: Array
    high: Array
    count: Array
    period: Array
    ramp: Array
    """K/s."""
    dwell: Array
    """At the peak."""

    @classmethod
    def of(cls, rows: ArrayLike) -> "Cycles":
        """From rows in the order of the fields."""
        return cls(*np.asarray(rows, dtype=float).reshape(-1, len(fields(cls))).T)

    @classmethod
    def joined(cls, parts: Sequence["Cycles"]) -> "Cycles":
        """All of them, in order."""
        return cls.of(np.concatenate([part.rows for part in parts]))

    @property
    def rows(self) -> Array:
        """One row for each entry."""
        return np.column_stack([getattr(self, field.name) for field in fields(self)])

    @property
    def swing(self) -> Array:
        """Kelvin."""
        return self.high - self.low

    def taken(self, index: ArrayLike) -> "Cycles":
        """Those at some indices, or under a mask."""
        return Cycles(*(getattr(self, field.name)[np.asarray(index)] for field in fields(self)))

    def timing(self, index: int = 0) -> CycleTiming:
        """One of them, as a summary gives it."""
        low, high, _, period, ramp, dwell = self.rows[index].tolist()
        return CycleTiming(low_c=low, high_c=high, ramp_k_per_min=60 * ramp, dwell_s=dwell, period_s=period)

    def __len__(self) -> int:
        return len(self.low)
