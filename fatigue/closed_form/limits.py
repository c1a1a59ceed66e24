"""Rules and limits that are passed or failed: underfill, die shear, backside pressure and board bending.

EPC's Phase 16 report, sections 3.4.4 and 3.5. mm, N, MPa, ppm/K and degrees C.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...inputs import units
from ...inputs.arrays import Array, Flags
from ...inputs.constants import constant
from ...lifedata.checks import not_negative, positive
from .sets import SolderSet


@dataclass(frozen=True, kw_only=True)
class UnderfillConstants(SolderSet):
    """The window in which an underfill helps, and the least gain that one inside it was seen to give."""

    MODEL = "underfill"

    min_cte: float = constant("Lowest CTE below Tg", 0, 200, units.CTE)
    max_cte: float = constant("Highest CTE below Tg", 1, 200, units.CTE)
    min_modulus: float = constant("Lowest modulus", 100, 1e5, units.STRESS)
    max_modulus: float = constant("Highest modulus", 100, 1e5, units.STRESS)
    life_factor: float = constant("Lower bound on the gain in life", 0.1, 1000)
    min_tg_margin: float | None = constant(
        "Least margin of Tg over the hottest temperature", 0, 200, units.TEMPERATURE_DIFFERENCE, optional=True
    )
    gain_cte: float | None = constant("CTE of the resin that gave that gain", 1, 200, units.CTE, optional=True)


class UnderfillRules(NamedTuple):
    """Which rules an underfill meets."""

    cte: Flags
    modulus: Flags
    glass_transition: Flags

    @property
    def met(self) -> Flags:
        """All three. Only then, and if it `gains_as_tested`, does the set's `life_factor` apply."""
        return self.cte & self.modulus & self.glass_transition


def underfill_rules(
    cte: ArrayLike,
    modulus: ArrayLike,
    glass_transition: ArrayLike,
    hottest: ArrayLike,
    constants: UnderfillConstants | None = None,
) -> UnderfillRules:
    """The CTE and modulus below Tg must lie in the set's window, and Tg its margin above the hottest temperature."""
    c = constants or UnderfillConstants.load()
    expansion, stiffness = positive("the CTE", cte), positive("the modulus", modulus)
    margin = np.subtract(glass_transition, hottest)
    return UnderfillRules(
        (c.min_cte <= expansion) & (expansion <= c.max_cte),
        (c.min_modulus <= stiffness) & (stiffness <= c.max_modulus),
        (margin > 0) & (margin >= (c.min_tg_margin or 0)),
    )


def gains_as_tested(cte: ArrayLike, constants: UnderfillConstants) -> Flags:
    """Whether a resin expands no more than the tested one. Within the rules, one that does gains less."""
    return np.less_equal(cte, constants.gain_cte or constants.max_cte)


@dataclass(frozen=True, kw_only=True)
class DieShearConstants(SolderSet):
    """The least force that a mounted die must take in shear."""

    MODEL = "die-shear"

    strength: float = constant("Force per die area", 0.01, 500, units.STRESS)
    cap: float = constant("Largest force asked of any die", 0.01, 1e5, units.FORCE)


def min_die_shear(area: ArrayLike, constants: DieShearConstants | None = None) -> Array:
    """The shear force in N that a die of this area must withstand."""
    c = constants or DieShearConstants.load()
    return np.minimum(c.strength * positive("the die area", area), c.cap)


@dataclass(frozen=True, kw_only=True)
class PressureConstants(SolderSet):
    """Pressure on the back of a die, as from a heat sink or a placement nozzle."""

    MODEL = "backside-pressure"

    advised: float = constant("Highest advised pressure", 0.001, 40, units.STRESS)
    passed: float = constant("Highest pressure that parts passed", 0.001, 200, units.STRESS)


def backside_pressure(force: ArrayLike, area: ArrayLike) -> Array:
    """Force over die area, in MPa."""
    return not_negative("the force", force) / positive("the die area", area)


def max_backside_force(area: ArrayLike, constants: PressureConstants | None = None) -> Array:
    """The force in N that gives the advised pressure."""
    return (constants or PressureConstants.load()).advised * positive("the die area", area)


@dataclass(frozen=True, kw_only=True)
class BendConstants(SolderSet):
    """A single three-point bend of a board with the part at mid-span."""

    MODEL = "bend"

    passed: float = constant("Largest deflection that all parts passed", 0.01, 100, units.LENGTH)
    failed: float = constant("Least deflection at which one failed", 0.01, 100, units.LENGTH)
    span: float = constant("Span of the test", 5, 1000, units.LENGTH)
    thickness: float = constant("Board thickness of the test", 0.02, 20, units.LENGTH)


def bend_strain(deflection: ArrayLike, span: ArrayLike, thickness: ArrayLike) -> Array:
    """The surface strain at mid-span of a simply supported board: 6 deflection thickness / span^2."""
    sag = not_negative("the deflection", deflection)
    return 6 * sag * positive("the board's thickness", thickness) / positive("the span", span) ** 2


def max_deflection(span: ArrayLike, thickness: ArrayLike, constants: BendConstants | None = None) -> Array:
    """The deflection that strains a board's surface as much as the set's test did with no failure."""
    c = constants or BendConstants.load()
    return bend_strain(c.passed, c.span, c.thickness) / bend_strain(1.0, span, thickness)
