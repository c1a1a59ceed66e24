"""A part on a laminate, tape or ceramic substrate: a BGA, a laminate CSP, or with a low stand-off an LGA."""

from dataclasses import dataclass

from shapely import Polygon

from ...inputs.defaults import fill
from ...inputs.schema import KeyProblem
from ..assumed import assume
from .family import Block, Family, assume_thickness, attach_thickness, attached_die, fit_die, made_of, mixed, scaled
from .keys import NONE, PackageKeys
from .pads import rectangle


@dataclass(frozen=True)
class Build:
    """A usual construction. Lengths are in mm. All are assumed, but for the large laminate's thickness."""

    material: str
    thickness: float
    copper: float
    """The share of copper above the pad layer."""
    pad_layer: float
    """The thickness of the copper pads. The thin metal on a ceramic is left out."""
    neck: float
    """The depth of the opening that defines a pad: in solder mask, in the tape itself, or in a glaze."""
    cap: float = 0.7
    """The mould's height above the substrate."""
    ledge: float = 0.0
    """The width of bare substrate around the mould."""


BUILDS = {
    "laminate": Build("BT", thickness=0.3, copper=0.05, pad_layer=0.02, neck=0.025),
    "tape": Build("polyimide", thickness=0.075, copper=0.0, pad_layer=0.02, neck=0.05),
    "ceramic": Build("alumina", thickness=0.8, copper=0.0, pad_layer=0.0, neck=0.025),
}
LARGE_LAMINATE = Build("BT", thickness=0.56, copper=0.05, pad_layer=0.02, neck=0.025, cap=1.17, ledge=1.5)
"""A PBGA, moulded one at a time. Its substrate is that of the 27 mm part of Schubert et al. 2003 (second-hand)."""
LARGEST_SAWN = 19.0
"""In mm. Up to this size a laminate part is assumed to be sawn from a moulded strip."""
TRACE_COVERAGE = 0.5
"""The share of copper between the pads, in their layer. Assumed."""
USUAL_DIE = 0.3
_DIE_KEYS = ("die_size", "die_centre", "die_thickness", "die_face", "die_attach", "die_attach_thickness")


def _build(package: PackageKeys) -> Build:
    if package.substrate_type == "laminate" and min(package.size) > LARGEST_SAWN:
        return LARGE_LAMINATE
    return BUILDS[package.substrate_type or "laminate"]


class Bga(Family):
    """From the joints up: a layer of pads, traces and mask, the substrate, die attach, the die, and a mould cap."""

    keys = (
        *("array", "substrate", "substrate_type", "substrate_thickness", "substrate_copper", "mask_defined"),
        *("die", *_DIE_KEYS, "mould", "mould_size"),
    )
    on_substrate = True

    def complete(self, package: PackageKeys) -> None:
        self._choose_substrate(package)
        build = _build(package)
        assume(package, substrate=build.material, substrate_copper=build.copper, mask_defined=True)
        self._choose_bodies(package)
        moulded = package.mould != NONE
        alone = package.thickness and not (package.die or moulded)
        assume(package, substrate_thickness=package.thickness if alone else build.thickness)
        base = package.substrate_thickness or 0.0
        if package.die:
            die_bottom = base + attach_thickness(package)
            die_top = die_bottom + (package.die_thickness or USUAL_DIE)
            assume_thickness(package, max(base + build.cap, die_top + 0.15) if moulded else die_top)
            assume(package, die_size=scaled(package.size, 0.6), die_centre=(0.0, 0.0), die_face="up")
            fit_die(package, die_bottom, USUAL_DIE if moulded else None)
        else:
            assume_thickness(package, base + build.cap if moulded else base)
        if moulded:
            self._complete_mould(package, build)
        elif package.mould_size:
            raise KeyProblem("mould_size", 'cannot be given with mould = "none"')
        if abs((top := max(block.top for block in self.blocks(package))) - package.thickness) > 1e-6:
            raise KeyProblem("thickness", f"is {package.thickness:g} mm, but the part's layers add up to {top:g} mm")

    def _choose_substrate(self, package: PackageKeys) -> None:
        named = (package.substrate or "").casefold()
        if named in BUILDS and not package.substrate_type:
            package.__dict__.update(substrate=None, substrate_type=named)
        types = {build.material.casefold(): name for name, build in BUILDS.items()}
        if named in types:
            fill(package, substrate_type=types[named])
        assume(package, substrate_type="laminate")

    def _choose_bodies(self, package: PackageKeys) -> None:
        """Decide whether there is a die, and whether there is mould."""
        die_keys = [key for key in _DIE_KEYS if getattr(package, key) is not None]
        ceramic = package.substrate_type == "ceramic"
        all_substrate = package.thickness == package.substrate_thickness
        if die_keys:
            fill(package, die=True)
        assume(package, die=not (ceramic or all_substrate))
        if die_keys and not package.die:
            raise KeyProblem(die_keys[0], "cannot be given with die = false")
        bare = not package.die and (ceramic or all_substrate)
        assume(package, mould=NONE if bare else "mould-laminate")

    def _complete_mould(self, package: PackageKeys, build: Build) -> None:
        if (package.substrate_thickness or 0) > package.thickness - 0.02:
            cause = f"{package.substrate_thickness:g} mm leaves no room for mould in a part of {package.thickness:g} mm"
            raise KeyProblem("substrate_thickness", cause)
        cap = round(package.size[0] - 2 * build.ledge, 9), round(package.size[1] - 2 * build.ledge, 9)
        holds_die = not package.die or rectangle(cap).covers(package.die_outline)
        assume(package, mould_size=cap if holds_die else package.size)
        mould = rectangle(package.mould_size or package.size)
        if not package.outline.buffer(1e-6).covers(mould):
            raise KeyProblem("mould_size", "the mould is larger than the package")
        if package.die and not mould.buffer(1e-6).covers(package.die_outline):
            raise KeyProblem("mould_size", "the die sticks out of the mould")

    def blocks(self, package: PackageKeys) -> list[Block]:
        pad_layer = _build(package).pad_layer
        base = package.substrate_thickness or 0.0
        core = mixed("copper", package.substrate_copper or 0, package.substrate)
        blocks = [Block("substrate", core, pad_layer, base)]
        if pad_layer:
            filler = package.substrate if package.substrate_type == "tape" else "solder-mask"
            blocks.append(Block("substrate", mixed("copper", TRACE_COVERAGE, filler), 0.0, pad_layer))
            blocks.append(Block("terminal", made_of("copper"), 0.0, pad_layer, ("pads",)))
        if package.mould != NONE:
            blocks.append(Block("mould", made_of(package.mould), base, package.thickness, ("mould",)))
        return blocks + (attached_die(package, base) if package.die else [])

    def footprints(self, package: PackageKeys) -> dict[str, Polygon]:
        return super().footprints(package) | ({"mould": rectangle(package.mould_size)} if package.mould_size else {})

    def die_face_up(self, package: PackageKeys) -> bool:
        return package.die_face == "up"

    def neck(self, package: PackageKeys) -> float:
        return _build(package).neck if package.mask_defined else 0.0

    def assumptions(self, package: PackageKeys) -> list[str]:
        return [
            "The substrate's copper is spread evenly, and it has no vias. Bond wires and a flip chip's bumps are left "
            "out. Solder does not stick to the mask around a pad."
        ]
