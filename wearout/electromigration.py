"""Black's law, life = A j^-n exp(Q / kT), for the copper pillars of a PQFN. A/cm2, degrees C and seconds.

EPC's Phase 16 report, eq. 3-9, and Phase 17, section 4.3.4. A is for hours, and for the set's own failure fraction.
"""

from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from ..inputs import units
from ..inputs.arrays import Array
from ..inputs.constants import constant, tested
from ..lifedata.checks import positive
from ..lifedata.factors import fraction_factor, kelvin, quiet_exp
from .sets import WearoutSet


@dataclass(frozen=True, kw_only=True)
class ElectromigrationConstants(WearoutSet):
    """The constants of Black's law."""

    MODEL = "electromigration"
    DESCRIBED_BY: ClassVar = {"prefactor": ("test_parts", "test_failures")}

    prefactor: float = constant("A, for hours and A/cm2", 1e-30, 1e30)
    exponent: float = constant("n", 0.5, 10)
    activation_energy: float = constant("Q", 0.1, 3, units.ENERGY)
    boltzmann: float = constant("k in eV/K, as rounded by the source", 8.6e-5, 8.63e-5)
    fraction: float = constant("Failure fraction that A is for", 1e-12, 0.999, units.FRACTION)
    shape: float = constant("Weibull shape", 0.1, 50)
    test_parts: float | None = constant("Parts in the test behind A", 1, 1e6, optional=True)
    test_failures: float | None = constant("How many of them failed", 0, 1e6, optional=True)
    tested_current_density: tuple[float, float] | None = tested("current density", units.CURRENT_DENSITY)
    tested_temperature: tuple[float, float] | None = tested("temperature", units.TEMPERATURE)


def _at_unit_density(temperature: ArrayLike, fraction: ArrayLike | None, c: ElectromigrationConstants) -> Array:
    scale = 1.0 if fraction is None else fraction_factor(fraction, c.shape) / fraction_factor(c.fraction, c.shape)
    return 3600 * c.prefactor * scale * quiet_exp(c.activation_energy / c.boltzmann / kelvin(temperature))


def electromigration_life(
    current_density: ArrayLike,
    temperature: ArrayLike,
    fraction: ArrayLike | None = None,
    constants: ElectromigrationConstants | None = None,
) -> Array:
    """Seconds until `fraction` has failed. With no fraction it is the set's own (0.1%), and not the MTTF."""
    c = constants or ElectromigrationConstants.load()
    return _at_unit_density(temperature, fraction, c) / positive("the current density", current_density) ** c.exponent


def max_current_density(
    life: ArrayLike,
    temperature: ArrayLike,
    fraction: ArrayLike | None = None,
    constants: ElectromigrationConstants | None = None,
) -> Array:
    """The highest current density that gives `life` seconds: the inverse of `electromigration_life`."""
    c = constants or ElectromigrationConstants.load()
    return (_at_unit_density(temperature, fraction, c) / positive("the life", life)) ** (1 / c.exponent)
