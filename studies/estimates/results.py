"""What closed forms say of a case."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from ...lifedata.factors import fraction_factor


@dataclass(frozen=True)
class ClosedFormLife:
    """One model's life."""

    model: str
    mttf_cycles: float
    shape: float
    """Of the Weibull distribution."""
    basis: str
    ignores: tuple[str, ...]
    lower_bound: bool = False

    def life(self, fraction: float | None) -> float:
        """Cycles until `fraction` has failed; the MTTF with none."""
        return self.mttf_cycles * float(fraction_factor(fraction, self.shape))

    def ignoring(self, *unseen: str) -> Self:
        """With those at the head of what it ignores."""
        return replace(self, ignores=(*unseen, *self.ignores))


class GenericLife(ClosedFormLife):
    """One by a model's own constants. It scales no test of a part, so no test of the user's sets its level."""


class ScaledLives(NamedTuple):
    """A tested life, carried to a case."""

    tested: ClosedFormLife
    """Of this part, on the tested board and in the tested cycle."""
    by_cycle: list[ClosedFormLife]
    """That in the case's cycles: by Norris-Landzberg, and then by any other law."""
    by_assembly: list[ClosedFormLife]
    """The shortest of those on the case's own board and stand-off."""


@dataclass
class Estimates:
    """All that closed forms say of a case."""

    lives: list[ClosedFormLife] = field(default_factory=list)
    measures: dict[str, float | bool | str] = field(default_factory=dict)
    """The inputs that were taken from the case, or its limits if the load is applied once. Names end in the unit."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    not_applicable: dict[str, str] = field(default_factory=dict)
    """Each closed form that gives no answer for this part or load, and why."""
