"""The resins of a case: what the model does with each, and where it is least sure."""

from dataclasses import dataclass

import numpy as np

from ...inputs.figures import figures
from ...inputs.notices import Code, Level, warn
from ...materials import Material, Resin, resin_of
from ...materials.material import DMA_ABOVE_TMA, ROOM, TG_GAPS
from ...materials.resin import cut_short_at, tg_by_dma, tg_by_tma
from .curing import cure_temperature
from .model import Case

NEAR_TG = Code(
    "near-tg",
    Level.CAUTION,
    "the load nears or passes the {role}'s Tg of {tg:.0f} C, where its stiffness is least sure",
)
TG_IN_KELVIN = Code(
    "tg-in-kelvin",
    Level.SERIOUS,
    "materials.{material} has a Tg of {tg:.0f} C, higher than any epoxy's. If its temperatures are in kelvin, write "
    'them as in "{tg:.0f} K"',
)
HALF_A_TG = Code(
    "half-a-tg",
    Level.SERIOUS,
    "materials.{material} passes a Tg near {tg:.0f} C in its {shown}, but not in its {lacking}. A real resin softens "
    "and expands faster together, and the life can be far off without both",
)
OTHER_TG = Code(
    "other-tg",
    Level.SERIOUS,
    "materials.{material}.tg_dma of {given:g} C is not used: its curve or its Prony series has that Tg at {tg:.0f} C",
)
CURVE_CUT_SHORT = Code(
    "curve-cut-short",
    Level.SERIOUS,
    "materials.{material}.modulus ends at {end:g} C while it still falls, and is held there. Give modulus_above_tg",
)
NO_TG = Code(
    "no-tg",
    Level.CAUTION,
    "the {role} has no Tg, so it stays a glass however hot, and has no stress from its cure. Give materials."
    "{material}.tg before you compare it with a resin that has one",
)
ELASTIC_THROUGH_TG = Code(
    "elastic-through-tg",
    Level.SERIOUS,
    "the {role} is elastic, and the load takes it through its Tg. Its stress and the life can then be far off",
)
DRY_GAP = Code(
    "dry-gap",
    Level.CAUTION,
    "the coating is taken to stay out of the gap under the part. Most liquids run into it, and then harm the joints "
    "far more: say which with coating.fills_gap = true or false",
)
_HIGHEST_EPOXY_TG = 250.0
"""In C. Assumed. Polyimides lie higher, so this is only a question."""
_NEAR, _RUBBER = 10.0, 50.0
"""In K: from how far below Tg by TMA, to how far above it, a resin's stiffness is in doubt. Assumed."""
_SAME_TG = 10.0
"""In K: about how far the usual ways of reading Tg off one DMA curve lie apart. Assumed."""
_ROLES = {
    "underfill.material": ("underfill", "underfill"),
    "coating.material": ("coating", "coating"),
    "package.mould": ("mould", "mould"),
    "package.die_attach": ("attach", "die attach"),
}
"""By the key that names a resin: its role in the mesh, and in words."""
_SPECTRA = {
    "keys": "an assumed relaxation around its Tg by DMA, {tg:.0f} C{assumed}",
    "curve": "a relaxation fitted to its curve of the modulus, read as DMA at 1 Hz, with Tg at {tg:.0f} C",
    "series": "its own Prony series",
}


@dataclass(frozen=True)
class UsedResin:
    """A material in the place of an underfill, a coating, a mould or a die attach."""

    role: str
    name: str
    material: Material
    cure: float | None
    """Where it is free of stress, in C. None if that is not its own."""

    @property
    def resin(self) -> Resin | None:
        """None if it is elastic."""
        return resin_of(self.material)

    @property
    def tg(self) -> float | None:
        """The lowest that it has, in C: by TMA, unless it softens before that."""
        knee, softening = self.tg_tma, tg_by_dma(self.material)
        if softening is not None and (knee is None or softening < knee + TG_GAPS[0]):
            return softening - DMA_ABOVE_TMA
        return knee

    @property
    def tg_tma(self) -> float | None:
        """The knee of its expansion, in C."""
        return tg_by_tma(self.material)

    @property
    def tg_dma(self) -> float | None:
        """The middle of its modulus's fall, in C."""
        return tg_by_dma(self.material) if self.resin else self.material.tg_dma

    def describe(self) -> str:
        """How it is modelled."""
        material, resin = self.material, self.resin
        text = f"The {self.role}, {self.name}, is elastic"
        if resin:
            assumed = "" if material.tg_dma is not None else " (assumed)"
            spectrum = _SPECTRA[resin.source].format(tg=self.tg_dma, assumed=assumed)
            text = f"The {self.role}, {self.name}, is viscoelastic, with {spectrum}"
            if resin.source == "keys" and (room := resin.storage_modulus(ROOM)) < 0.9 * material.modulus.at(ROOM)[0]:
                text += f". Its `modulus` is taken as the glass's, which leaves {figures(float(room))} MPa at 25 C"
        if self.cure is not None:
            assumed = "" if material.cure_temperature is not None else " (assumed)"
            shrinks = f"shrinks by {material.cure_shrinkage:.2%}" if material.cure_shrinkage else "does not shrink"
            text += f". It cures at {self.cure:g} C{assumed}, and {shrinks}"
        return f"{text}."


def resins_of(case: Case) -> list[UsedResin]:
    """Those that the case has, the underfill first."""
    names = case.material_keys()
    return [
        UsedResin(words, names[key], case.material(names[key]), cure_temperature(case, case.material(names[key]), role))
        for key, (role, words) in _ROLES.items()
        if key in names
    ]


def warn_of_resins(case: Case, low: float, high: float) -> None:
    """Give the warnings for a load that goes through that range of temperatures."""
    for used in resins_of(case):
        # A die attach is a thin film, which most cycles take past its Tg with little effect on the joints.
        if (tg := used.tg) is not None and high > tg - _NEAR and low < tg + _RUBBER and used.role != "die attach":
            warn(NEAR_TG(role=used.role, tg=tg))
            if not used.material.viscoelastic and low < tg < high:
                warn(ELASTIC_THROUGH_TG(role=used.role))
        _warn_of_gaps(used, high)
    if case.coating and case.coating.fills_gap is None and not (case.underfill and case.underfill.extent == "full"):
        warn(DRY_GAP())
    for name, material in case.used_materials.items():
        if (tg := material.tg or tg_by_dma(material) or 0) > _HIGHEST_EPOXY_TG:
            warn(TG_IN_KELVIN(material=name, tg=tg))


def _warn_of_gaps(used: UsedResin, high: float) -> None:
    """Of what a resin's entry lacks or contradicts, for a load that goes up to that temperature."""
    material, name = used.material, used.name
    if (tg := used.tg) is None:
        if used.role in ("underfill", "coating") and used.cure is None and not material.elastic:
            warn(NO_TG(role=used.role, material=name))
        return
    if high < tg - _NEAR:
        return
    knee, softening = used.tg_tma, tg_by_dma(material)
    gap = (np.inf if softening is None else softening) - (np.inf if knee is None else knee)
    if gap < TG_GAPS[0]:
        warn(HALF_A_TG(material=name, tg=softening, shown="modulus", lacking="expansion"))
    elif gap > TG_GAPS[1]:
        warn(HALF_A_TG(material=name, tg=knee, shown="expansion", lacking="modulus"))
    if material.tg_dma is not None and abs(material.tg_dma - (softening or 0)) > _SAME_TG:
        warn(OTHER_TG(material=name, given=material.tg_dma, tg=softening))
    if (end := cut_short_at(material)) is not None and high > end:
        warn(CURVE_CUT_SHORT(material=name, end=end))
