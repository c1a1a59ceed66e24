"""Life from the inelastic work or strain of one cycle, when that comes from elsewhere. MPa, mm and cycles.

Such constants belong to one material law, mesh and averaging method. Darveaux puts the error at twofold with his own
method and at up to sevenfold with another.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.arrays import Array, last_holding
from ...inputs.constants import choice, constant
from ...lifedata.checks import positive
from ...lifedata.factors import fraction_factor
from .sets import SolderSet

_CHARACTERISTIC = 1 - np.exp(-1.0)


@dataclass(frozen=True, kw_only=True)
class DarveauxConstants(SolderSet):
    """Life = K1 dW^K2 + L / (K3 dW^K4) (EPC's Phase 17 report, eq. 4-24)."""

    MODEL = "darveaux"

    k1: float = constant("K1, cycles at 1 MPa", 0, 1e9)
    k2: float = constant("K2", -10, -0.01)
    k3: float = constant("K3, mm a cycle at 1 MPa", 1e-12, 10)
    k4: float = constant("K4", 0.01, 10)
    gives: str = choice("Which life the equation gives: mean or characteristic", "mean", "characteristic")
    shape: float = constant("Weibull shape", 0.1, 50)

    @property
    def theta(self) -> Array:
        """ln K1, K2, ln K3 and K4, in which the law is linear."""
        return np.array([np.log(self.k1), self.k2, np.log(self.k3), self.k4])


def log_crack_cycles(theta: Array, log_work: Array, length: Array) -> tuple[Array, Array]:
    """Darveaux's law, for every life and every fit: ln of the cycles to start a crack, and of those to grow it."""
    log_k1, k2, log_k3, k4 = theta
    return log_k1 + k2 * log_work, np.log(length) - log_k3 - k4 * log_work


def crack_cycles(
    delta_w: ArrayLike, length: ArrayLike, constants: DarveauxConstants | None = None
) -> tuple[Array, Array]:
    """The cycles that start a crack, and those that grow it through a joint of this length."""
    c = constants or DarveauxConstants.load()
    log_work, path = np.log(positive("the inelastic work", delta_w)), positive("the crack's length", length)
    initiation, growth = log_crack_cycles(c.theta, log_work, path)
    with np.errstate(over="ignore"):
        return np.exp(initiation), np.exp(growth)


def darveaux_life(
    delta_w: ArrayLike, length: ArrayLike, fraction: ArrayLike | None = None, constants: DarveauxConstants | None = None
) -> Array:
    """Cycles until `fraction` has failed; the MTTF with no fraction."""
    c = constants or DarveauxConstants.load()
    start, growth = crack_cycles(delta_w, length, c)
    given = fraction_factor(None if c.gives == "mean" else _CHARACTERISTIC, c.shape)
    return (start + growth) * fraction_factor(fraction, c.shape) / given


def max_darveaux_work(
    life: ArrayLike, length: ArrayLike, fraction: ArrayLike | None = None, constants: DarveauxConstants | None = None
) -> Array:
    """The largest work per cycle that gives `life` cycles: the inverse of `darveaux_life`."""
    c = constants or DarveauxConstants.load()
    target = positive("the life", life)
    return np.exp(
        last_holding(lambda log_work: darveaux_life(np.exp(log_work), length, fraction, c) >= target, -64, 64)
    )


@dataclass(frozen=True, kw_only=True)
class SyedConstants(SolderSet):
    """MTTF = 1 / (W' dW) or 1 / (C' creep strain)."""

    MODEL = "syed"

    per_work: float = constant("W', per MPa", 1e-8, 10)
    per_strain: float = constant("C'", 1e-8, 100)
    shape: float = constant("Weibull shape", 0.1, 50)


def syed_work_life(
    delta_w: ArrayLike, fraction: ArrayLike | None = None, constants: SyedConstants | None = None
) -> Array:
    """Cycles until `fraction` has failed, from creep work per volume. Given a life, it returns the work."""
    c = constants or SyedConstants.load()
    return fraction_factor(fraction, c.shape) / (c.per_work * positive("the creep work", delta_w))


def syed_strain_life(
    strain: ArrayLike, fraction: ArrayLike | None = None, constants: SyedConstants | None = None
) -> Array:
    """Cycles until `fraction` has failed, from accumulated creep strain. Given a life, it returns the strain."""
    c = constants or SyedConstants.load()
    return fraction_factor(fraction, c.shape) / (c.per_strain * positive("the creep strain", strain))
