"""The wear of one mechanism under a mission."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ...inputs.constants import Caution, ConstantSet
from ...lifedata import Weibull
from ...reporting.records.mission import SolderCycles
from .evidence import Draws, LifeBasis, draw

NEGLIGIBLE = 1e-100
"""Damage in a year below which a mechanism is taken to do none."""


@dataclass(frozen=True)
class Wear:
    """Damage adds linearly over the phases (Miner's rule; EPC's Phase 16 report, eq. 4-2), and 1 is the mean life."""

    name: str
    model: str
    shape: float
    damage: tuple[float, ...]
    """In a year of the mission, from each phase."""
    constants: tuple[ConstantSet, ...]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    """`cycles` as plain data."""
    evidence: LifeBasis = field(default=LifeBasis("no stated test", 0.0))
    bounded_share: float = 0.0
    """The share of the damage that rests on a test without failures, and so is only an upper bound."""
    other_forms: Mapping[str, float] = field(default_factory=dict)
    """The damage in a year by each other published form of the model."""
    warning_shares: Mapping[str, float] = field(default_factory=dict)
    """The share of the damage behind each warning. One that is not here is a rating, which holds at any damage."""
    cycles: SolderCycles = field(default_factory=SolderCycles)

    @cached_property
    def distribution(self) -> Weibull | None:
        """In years. None where the mission does no damage."""
        total = sum(self.damage)
        return Weibull.from_mean(1 / total, self.shape) if total > NEGLIGIBLE else None

    @cached_property
    def draws(self) -> Draws | None:
        """The distributions that its evidence allows."""
        return draw(self.distribution, self.evidence, self.name) if self.distribution else None

    @property
    def measured(self) -> "Wear":
        """Without the damage that rests on a test without failures."""
        return self.doing(sum(self.damage) * (1 - self.bounded_share)) if self.bounded_share else self

    def doing(self, damage: float) -> "Wear":
        """The same mechanism with another damage in a year."""
        return replace(self, damage=(damage,))

    def cautioned(self, cautions: list[Caution]) -> "Wear":
        """With more warnings, each of which bears on a share of the damage."""
        shares = dict[str, float](cautions)
        return replace(self, warnings=(*self.warnings, *shares), warning_shares={**self.warning_shares, **shares})
