"""A resin as a viscoelastic solid, from whichever of a data sheet's keys, a DMA curve or a Prony series it has.

Its shear and bulk moduli both fall from the glass's to the rubber's along one spectrum. The shear modulus falls about
a hundredfold, but the bulk modulus only by about half.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.arrays import Array
from .material import ROOM, TEMPERATURES, Material
from .relaxation import DMA_FREQUENCY, MAX_TERMS, Prony, Shift, Spectrum

BULK_ABOVE_TG = 0.5
"""Assumed. An epoxy with alumina keeps 4 of 7 GPa (Wyatt et al., Sandia report SAND2015-7070, appendix A)."""
DECADES_ACROSS_TG = 4.0
"""Of the assumed shift, across `tg_width`: 0.2 a kelvin by default. That epoxy has 0.28, and a mould compound 0.13
(Chen et al. 2022, doi 10.3390/ma15051683)."""
STRETCHING = 0.22
"""The exponent of the assumed relaxation exp(-t^b), as the Prony series of that epoxy has it."""
_STILL_GLASS = 2 / 3
"""A resin that has less of its coldest modulus left at room temperature is no glass there. Assumed."""
_STILL_FALLING = 0.04
"""Per kelvin. A curve of the modulus that ends at a steeper slope has not reached the rubber. Assumed."""
_HOTTEST_TG = 350.0
"""In C. The fall around a higher Tg does not fit on the grid, and no load comes near it."""
_KNEE, _KNEE_BESIDE_KEYS = 1.5, 2.0
"""A curve of the expansion that rises by more than this factor passes Tg. It takes more to overrule a given Tg, as a
glass's expansion rises too. Assumed: most resins' triple."""
_TAIL = 0.01
"""The share of the assumed fall, farthest into the glass, that is left out. It would double the terms."""


_Modulus = TypeVar("_Modulus", float, Array)


def young_of(bulk: _Modulus, shear: _Modulus) -> _Modulus:
    """Young's modulus of an isotropic solid."""
    return 9 * bulk * shear / (3 * bulk + shear)


class Moduli(NamedTuple):
    """Of an isotropic solid, in MPa."""

    bulk: float
    shear: float

    @property
    def young(self) -> float:
        return young_of(self.bulk, self.shear)

    @property
    def poisson(self) -> float:
        return self.young / (2 * self.shear) - 1


@dataclass(frozen=True)
class Resin:
    """A linear, thermorheologically simple solid."""

    glassy: Moduli
    rubbery: Moduli
    spectrum: Spectrum
    source: Literal["keys", "curve", "series"]
    """What the spectrum comes from."""

    def moduli(self, stiff: ArrayLike) -> tuple[Array, Array]:
        """The bulk and the shear modulus, where that share of the spectrum is stiff."""
        bulk, shear = (
            low + (high - low) * np.asarray(stiff) for low, high in zip(self.rubbery, self.glassy, strict=True)
        )
        return bulk, shear

    def young(self, stiff: ArrayLike) -> Array:
        """Young's modulus, where that share of the spectrum is stiff."""
        return young_of(*self.moduli(stiff))

    def stiff_share(self, young: ArrayLike) -> Array:
        """The inverse of `young`."""
        shares = np.append(0, np.geomspace(1e-7, 1, 1000))
        return np.interp(np.asarray(young, dtype=float), self.young(shares), shares)

    def storage_modulus(self, temperature: ArrayLike) -> Array:
        """Young's modulus as a DMA would show it."""
        return self.young(self.spectrum.stored(temperature) @ self.spectrum.shares)

    def softening_point(self) -> float:
        """Tg by DMA, in C: where the storage modulus has fallen halfway on a log scale."""
        return _halfway(TEMPERATURES, self.storage_modulus(TEMPERATURES), self)


def _halfway(temperatures: Array, falling: Array, resin: Resin) -> float:
    middle = np.log(resin.glassy.young * resin.rubbery.young) / 2
    return float(np.interp(-middle, -np.log(falling), temperatures))


@lru_cache(maxsize=256)
def resin_of(material: Material) -> Resin | None:
    """The material's viscoelastic form, or None if it is elastic."""
    if not material.viscoelastic:
        return None
    measured = _measured_curve(material)
    centre = material.stiffness_tg
    glassy = float(measured[0])
    rubbery = float(measured[-1]) if material.modulus_shows_tg else material.rubbery_modulus
    if rubbery > 0.999 * glassy or (centre or 0) > _HOTTEST_TG:
        return None
    shift = material.shift or Shift(temperature=0, decades_per_kelvin=DECADES_ACROSS_TG / material.tg_width)
    resin = Resin(*_ends(material, measured, rubbery), Spectrum((), (), shift), "keys")
    if material.prony:
        return _from_series(resin, material.prony)
    if material.modulus_shows_tg or centre is None:
        return _fitted(replace(resin, source="curve"), measured, _halfway(TEMPERATURES, measured, resin))
    return _fitted(resin, _assumed_curve(resin, measured, centre), centre)


@lru_cache(maxsize=256)
def tg_by_tma(material: Material) -> float | None:
    """In C: where a curve of the expansion has risen halfway, or else as the keys have it."""
    expansion = material.cte.at(TEMPERATURES)[:, 2]
    if expansion.max() <= (_KNEE if material.expansion_tg is None else _KNEE_BESIDE_KEYS) * abs(expansion[0]):
        return material.expansion_tg
    return float(TEMPERATURES[np.argmax(expansion >= (expansion[0] + expansion.max()) / 2 - 1e-9)])


@lru_cache(maxsize=256)
def tg_by_dma(material: Material) -> float | None:
    """In C: as its curve or its series shows it, or else as the keys have it."""
    resin = resin_of(material.model_copy(update={"elastic": None}))
    return resin.softening_point() if resin and resin.source != "keys" else material.stiffness_tg


def _measured_curve(material: Material) -> Array:
    """`modulus` on the grid. It never rises, and is smooth on the log scale on which a DMA curve is read off."""
    from scipy.interpolate import PchipInterpolator

    curve = material.modulus.curves[0]
    if not curve.temperature:
        return np.full(len(TEMPERATURES), curve.value[0])
    temperatures, values = list(curve.temperature), np.array(curve.value)
    values[: values.argmax()] = values.max()
    logs = np.log(np.minimum.accumulate(values)).tolist()
    if (rubber := _rubber_past_curve(material)) and (left := logs[-1] - np.log(rubber)) > 0:
        reached = temperatures[-1] + left / max(_last_slope(material), _STILL_FALLING)
        temperatures += [reached, reached + 1]
        logs += [np.log(rubber)] * 2
    within = np.clip(TEMPERATURES, temperatures[0], temperatures[-1])
    return np.exp(PchipInterpolator(temperatures, logs)(within))


def _last_slope(material: Material) -> float:
    """The share of the modulus that its curve loses for each kelvin, at its hot end."""
    curve = material.modulus.curves[0]
    return float(-np.diff(np.log(curve.value[-2:]))[0] / np.diff(curve.temperature[-2:])[0])


def _rubber_past_curve(material: Material) -> float | None:
    """The modulus down to which a curve through Tg is continued, if the resin gives one."""
    if not material.modulus_shows_tg:
        return None
    # A fraction is mostly the library's guess, which must not lower a measured plateau.
    if material.stiffness_above_tg and _last_slope(material) > _STILL_FALLING:
        return material.modulus_above_tg or material.stiffness_above_tg * float(material.modulus.at(ROOM)[0])
    return material.modulus_above_tg


def cut_short_at(material: Material) -> float | None:
    """Where its curve of the modulus ends in the midst of its fall, with nothing to continue it, in C."""
    cut = material.modulus_shows_tg and _last_slope(material) > _STILL_FALLING and not _rubber_past_curve(material)
    return material.modulus.curves[0].temperature[-1] if cut else None


def _ends(material: Material, measured: Array, rubbery: float) -> tuple[Moduli, Moduli]:
    """The glass and the rubber at the ends of a curve of Young's modulus.

    Poisson's ratio and the bulk modulus's fall are counted from room temperature, where a data sheet has its one
    modulus, so that keys and a curve give the same resin there. A curve of the ratio is read at its cold end.
    """
    poisson, coldest = material.poisson.curves[0].value[0], float(measured[0])
    young = max(float(np.interp(ROOM, TEMPERATURES, measured)), _STILL_GLASS * coldest, 1.001 * rubbery)
    room = np.array([young / (3 - 6 * poisson), young / (2 + 2 * poisson)])
    bulk = float(room[0]) * max(material.bulk_above_tg or BULK_ABOVE_TG, rubbery / young)
    rubber = Moduli(bulk, 3 * bulk * rubbery / (9 * bulk - rubbery))
    # Both moduli go on rising in the same proportion, until they give the coldest modulus.
    onwards = rubber + np.outer(np.geomspace(1, 2000, 2000), room - rubber)
    reached = Moduli(*onwards.T).young
    return Moduli(*(float(np.interp(coldest, reached, column)) for column in onwards.T)), rubber


def _from_series(resin: Resin, prony: Prony) -> Resin:
    order = np.argsort(prony.times)
    shares = np.array(prony.weights)[order] / sum(prony.weights)
    if prony.of == "young":
        # Young's modulus is not linear in the two moduli that relax, so each of its plateaus is matched.
        left = np.append(np.cumsum(shares[::-1])[::-1], 0)
        plateaus = resin.rubbery.young + left * (resin.glassy.young - resin.rubbery.young)
        shares = -np.diff(resin.stiff_share(plateaus))
    return _with_terms(replace(resin, source="series"), np.array(prony.times)[order], shares)


def _with_terms(resin: Resin, times: Array, shares: Array) -> Resin:
    used = shares > 1e-4 * resin.rubbery.shear / resin.glassy.shear
    times, shares = times[used], shares[used] / shares[used].sum()
    return replace(resin, spectrum=Spectrum(tuple(times.tolist()), tuple(shares.tolist()), resin.spectrum.shift))


def _assumed_curve(resin: Resin, glassy: Array, centre: float) -> Array:
    """A DMA curve that falls from `glassy` as a stretched exponential, and is halfway on a log scale at `centre`."""
    rubbery, shift = resin.rubbery.young, resin.spectrum.shift
    there = np.interp(centre, TEMPERATURES, glassy)
    left_at_centre = 1 / (1 + np.sqrt(there / rubbery))
    decades = np.clip(shift.decades(centre) - shift.decades(TEMPERATURES), -100, 100)
    left = ((1 - _TAIL) * left_at_centre) ** (10 ** (STRETCHING * decades)) / (1 - _TAIL)
    return rubbery + np.maximum(glassy - rubbery, 0) * np.minimum(left, 1)


def _fitted(resin: Resin, curve: Array, centre: float) -> Resin:
    """The resin with one term a decade, whose storage modulus follows a DMA curve with the least relative error."""
    from scipy.optimize import nnls

    shift = resin.spectrum.shift
    if shift.decades_per_kelvin:
        # Any temperature serves a straight shift, and this one keeps the times near a second.
        shift = shift.model_copy(update={"temperature": round(centre, 6)})
    # A term is half stiff where its time, stretched, is one over the frequency.
    falling = np.flatnonzero(np.diff(curve) < -1e-5 * curve[1:])
    ends = shift.decades(centre) - shift.decades(TEMPERATURES[[falling[0], falling[-1] + 1]])
    first, last = np.clip([np.floor(ends[0]), np.ceil(ends[1])], -0.8 * MAX_TERMS, 0.2 * MAX_TERMS - 1)
    times = 10 ** (np.arange(first, last + 1) - shift.decades(centre)) / DMA_FREQUENCY
    spectrum = Spectrum(tuple(times), (), shift)
    shares = nnls(spectrum.stored(TEMPERATURES) / curve[:, None], resin.stiff_share(curve) / curve, maxiter=5000)[0]
    return _with_terms(replace(resin, spectrum=spectrum), times, shares)
