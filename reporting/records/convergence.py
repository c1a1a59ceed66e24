"""What finer cells and shorter steps do to one life."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Refinement:
    """One solve of a case."""

    name: str
    dofs: int
    steps: int
    mttf_cycles: float
    critical_joint: str


@dataclass(frozen=True)
class Convergence:
    """The discretisation error of a life, by the constants with which it was measured."""

    solves: tuple[Refinement, ...]
    """The case as it stands, then with its cells halved in all three directions, then with its steps halved."""
    converged_cycles: float
    """Extrapolated to cells and steps of no size."""
    error: float
    """The case's life over that, less 1."""
    mesh_order: float
    """The power of the cells' size with which their error was assumed to fall."""
    step_order: float
    """The same for the steps' length."""

    @classmethod
    def of(cls, plain: Mapping[str, Any]) -> Self:
        """From what `asdict` gave."""
        return cls(**{**plain, "solves": tuple(Refinement(**solve) for solve in plain["solves"])})
