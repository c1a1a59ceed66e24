"""What a family of packages provides. The mesher, the closed forms and the pictures work from this alone."""

from dataclasses import dataclass
from typing import ClassVar

from shapely import Polygon

from ...inputs.schema import KeyProblem
from ..assumed import assume
from .keys import NONE, PackageKeys
from .pads import Pad

Parts = tuple[tuple[str, float], ...]
"""Materials, with their shares of a volume."""
THINNEST_DIE = 0.03


@dataclass(frozen=True)
class Block:
    """A prism of one make-up. Heights are in mm above the pads' wetted faces."""

    role: str
    """One of the mesh's `PACKAGE_ROLES`."""
    parts: Parts
    bottom: float
    top: float
    within: tuple[str, ...] = ()
    """It fills what these have in common: "pads", and the family's `footprints`. With none, the whole outline."""
    stacked: bool = True
    """Whether its parts lie on top of each other or side by side."""


def made_of(material: str | None) -> Parts:
    """One material alone."""
    return ((material or "", 1.0),)


def mixed(material: str | None, share: float, rest: str | None) -> Parts:
    """That share of one material, in another."""
    if share == 0 or material == rest:
        return made_of(rest)
    if share == 1:
        return made_of(material)
    return (material or "", round(share, 9)), (rest or "", round(1 - share, 9))


class Family:
    """One way to build a package. A new family is a file with a subclass, listed in `package.FAMILIES`."""

    keys: ClassVar[tuple[str, ...]]
    """The keys that it takes, besides those that every package has."""
    leaded: ClassVar[bool] = False
    """Whether its joints are printed paste under a lead frame, which may have toe fillets."""
    bare_die: ClassVar[bool] = False
    """Whether the die is the whole body."""
    on_substrate: ClassVar[bool] = False
    """Whether a substrate carries the die. Any joint may then be the first to fail, and not only an outer one."""

    def pads(self, package: PackageKeys) -> tuple[Pad, ...]:
        """The pads that its pattern keys give, if it has any."""
        return package.array.pads(package.size) if package.array else ()

    def complete(self, package: PackageKeys) -> None:
        """Fill in the defaults, and raise `KeyProblem` if the part is impossible."""
        raise NotImplementedError

    def blocks(self, package: PackageKeys) -> list[Block]:
        """Its bodies. A later one replaces an earlier one where they overlap."""
        raise NotImplementedError

    def footprints(self, package: PackageKeys) -> dict[str, Polygon]:
        """The rectangles that its blocks name."""
        return {} if package.die_outline.is_empty else {"die": package.die_outline}

    def soldered(self, package: PackageKeys) -> tuple[Pad, ...]:
        """The areas that solder wets."""
        return package.pads

    def die_face_up(self, package: PackageKeys) -> bool:
        """Whether the die's active face is its top."""
        return False

    def neck(self, package: PackageKeys) -> float:
        """The depth in mm of the mask's opening, through which a ball reaches its pad."""
        return 0.0

    def toe_height(self, package: PackageKeys) -> float:
        """How far solder climbs the flanks of the terminals unless the user says otherwise, in mm."""
        return 0.0

    def assumptions(self, package: PackageKeys) -> list[str]:
        """What its model leaves out."""
        return []


def assume_thickness(package: PackageKeys, default: float) -> None:
    """Give the package that thickness, unless the user gave one."""
    if not package.thickness:
        package.__dict__["thickness"] = None
    assume(package, thickness=round(default, 9))


def attach_thickness(package: PackageKeys) -> float:
    """Complete the die attach, and return its thickness."""
    assume(package, die_attach="die-attach")
    if package.die_attach != NONE:
        assume(package, die_attach_thickness=0.025)
    elif package.die_attach_thickness:
        raise KeyProblem("die_attach_thickness", 'cannot be given with die_attach = "none"')
    return package.die_attach_thickness or 0.0


def fit_die(package: PackageKeys, bottom: float, usual: float | None = None) -> None:
    """Complete and check the thickness of a die that starts at that height.

    By default it is `usual`, or less where mould must still cover it. With no `usual` it reaches the top.
    """
    room = round(package.thickness - bottom, 9)
    if room < THINNEST_DIE:
        raise KeyProblem("thickness", f"leaves no room for a die above the {bottom:g} mm that lie under it")
    assume(package, die_thickness=min(usual, max(round(0.6 * room, 3), THINNEST_DIE)) if usual else room)
    if (package.die_thickness or 0) > room + 1e-9:
        raise KeyProblem("die_thickness", f"the die sticks out of the package, which has room for {room:g} mm")
    if not package.outline.buffer(1e-6).covers(package.die_outline):
        raise KeyProblem("die_size", "the die, at its 'die_centre', sticks out of the package")


def attached_die(package: PackageKeys, base: float) -> list[Block]:
    """The die and its adhesive, on a carrier whose top is at that height."""
    bottom = base + (package.die_attach_thickness or 0)
    blocks = [Block("attach", made_of(package.die_attach), base, bottom, ("die",))] if bottom > base else []
    return [*blocks, Block("die", made_of(package.material), bottom, bottom + (package.die_thickness or 0), ("die",))]


def scaled(size: tuple[float, float], factor: float) -> tuple[float, float]:
    """A size times a factor, to the micron, and no less than the smallest die."""
    return max(round(factor * size[0], 3), 0.2), max(round(factor * size[1], 3), 0.2)
