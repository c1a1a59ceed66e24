"""A package: its keys, checked and completed by its family, and the library of parts."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import shapely
from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from ...inputs import InputError, look_up, read_toml
from ...inputs.defaults import fill
from ...inputs.schema import KeyProblem, folded_keys
from .bga import Bga
from .csp import ChipScale
from .family import Block, Family
from .keys import NONE, Outside, PackageKeys
from .pads import MAX_PADS, SNAP, Pad, rectangle
from .pqfn import PowerQfn
from .qfn import Qfn

__all__ = ["FAMILIES", "MAX_PADS", "SNAP", "Body", "Package", "library_part", "part_names", "rectangle"]

FAMILIES: dict[str, Family] = {"csp": ChipScale(), "pqfn": PowerQfn(), "bga": Bga(), "qfn": Qfn()}
_MATERIAL_KEYS = ("material", "mould", "lead_frame", "substrate", "die_attach", "polymer", "ubm")


def kinds_that(takes: str) -> str:
    """The kinds that have that key or trait, in words."""
    kinds = [kind for kind, family in FAMILIES.items() if takes in family.keys or getattr(family, takes, None) is True]
    return " or ".join(f'"{kind}"' for kind in kinds)


class Body(Outside):
    """The outside of a package."""

    @property
    def family(self) -> Family:
        """How it is built."""
        return FAMILIES[self.kind]

    @property
    def leaded(self) -> bool:
        """Whether its joints are printed paste under a lead frame, which may have toe fillets."""
        return self.family.leaded


class Package(PackageKeys, Body):
    """Name a library `part` or a KiCad `footprint`, or give `kind`, `size`, `thickness` and the pads."""

    @model_validator(mode="before")
    @classmethod
    def _from_library(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        given = folded_keys(data)
        if given.get("footprint") is not None:
            raise KeyProblem("footprint", "must be the name of a file in a case. In Python, call read_footprint")
        if given.get("reference") is not None:
            hint = "In Python, call read_placed_part"
            raise KeyProblem("reference", f"needs a `.kicad_pcb` file in board.stackup of a case. {hint}")
        if given.get("part") is None:
            return data
        try:
            entry = look_up(str(given["part"]), _parts(), "part")
        except InputError as error:
            raise KeyProblem("part", str(error)) from None
        if (changed := [key for key in given if key != "part"]) and "origin" not in given:
            entry = entry | {"origin": f"{', '.join(changed)} given by the user. The rest: {entry['origin']}"}
        return entry | given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for family in FAMILIES.values():
            for key in family.keys:
                if getattr(self, key) is not None and key not in self.family.keys:
                    raise KeyProblem(key, f"applies only to kind = {kinds_that(key)}")
        self._complete_pads()
        self._check_pads()
        self.family.complete(self)
        return self

    @model_serializer(mode="wrap")
    def _without_derived_pads(self, write: SerializerFunctionWrapHandler) -> Any:
        data = write(self)
        if self.array or self.leads:
            data.pop("pads", None)
        return data

    def _complete_pads(self) -> None:
        if patterned := self.family.pads(self):
            if self.pads and self.pads != patterned:
                raise KeyProblem("array" if self.array else "leads", "cannot be given together with 'pads'")
            self.__dict__["pads"] = None
            fill(self, pads=patterned)
        if not self.pads:
            others = "".join(f", unless '{key}' is given" for key in ("array", "leads") if key in self.family.keys)
            raise KeyProblem("pads", f"is required{others}")

    def _check_pads(self) -> None:
        outlines = [pad.outline() for pad in self.pads]
        body = self.outline.buffer(SNAP / 4, join_style="mitre")
        first: dict[str, Pad] = {}
        for number, (pad, outline) in enumerate(zip(self.pads, outlines, strict=True), 1):
            if not body.covers(outline):
                size = f"{self.size[0]:g} x {self.size[1]:g} mm"
                raise KeyProblem(f"pads[{number}]", f"pad '{pad.name}' lies off the die or package, which is {size}")
            other = first.setdefault(pad.name, pad)
            if other is not pad and not pad.shape == other.shape == "polygon":
                raise KeyProblem(f"pads[{number}].name", f"'{pad.name}' is used twice")
        for i, j in shapely.STRtree(outlines).query(outlines, "dwithin", distance=2 * SNAP).T:
            if i < j and self.pads[i].name != self.pads[j].name:
                how = "overlaps" if outlines[i].intersects(outlines[j]) else f"is within {2e3 * SNAP:g} um of"
                raise KeyProblem(f"pads[{j + 1}]", f"pad '{self.pads[j].name}' {how} pad '{self.pads[i].name}'")

    @property
    def blocks(self) -> list[Block]:
        """Its bodies. A later one replaces an earlier one where they overlap."""
        return self.family.blocks(self)

    @property
    def soldered_pads(self) -> tuple[Pad, ...]:
        """The areas that solder wets: the pads, less what is left unsoldered."""
        return self.family.soldered(self)

    @property
    def has_die(self) -> bool:
        """Whether there is a die."""
        return self.die is not False

    @property
    def die_face_up(self) -> bool:
        """Whether the die's active face is its top, as in a wire-bonded part."""
        return self.family.die_face_up(self)

    @property
    def die_bottom(self) -> float:
        """The height of the die's lower face above the pads, in mm."""
        return next((block.bottom for block in self.blocks if block.role == "die"), 0.0)

    @property
    def active_height(self) -> float:
        """The height of the die's active face above the pads, in mm."""
        return self.die_bottom + ((self.die_thickness or 0) if self.die_face_up else 0)

    @property
    def side_height(self) -> float:
        """The height of the package along its outline, in mm. A mould cap or a die may stand higher."""
        footprints = self.family.footprints(self)
        whole = {name for name, outline in footprints.items() if outline.buffer(2 * SNAP).covers(self.outline)}
        return max(block.top for block in self.blocks if whole.issuperset(block.within))

    def material_keys(self) -> dict[str, str]:
        """Each material that it is made of, by the key of a case that names it."""
        named = {key: getattr(self, key) for key in _MATERIAL_KEYS if self.has_die or key != "material"}
        names = {f"package.{key}": name for key, name in named.items() if name not in (None, NONE)}
        unnamed = {name for block in self.blocks for name, _ in block.parts} - set(names.values())
        return names | {f"materials.{name}": name for name in sorted(unnamed)}

    def volumes(self) -> dict[str, float]:
        """The volume of each material, in mm3."""
        areas = self.family.footprints(self) | {"pads": shapely.union_all([p.outline() for p in self.soldered_pads])}
        levels = sorted({height for block in self.blocks for height in (block.bottom, block.top)})
        volumes: dict[str, float] = {}
        for bottom, top in pairwise(levels):
            free: shapely.Geometry = self.outline
            for block in reversed(self.blocks):
                if block.bottom < (bottom + top) / 2 < block.top:
                    taken = shapely.intersection_all([free, *(areas[name] for name in block.within)])
                    free -= taken
                    for name, share in block.parts:
                        volumes[name] = volumes.get(name, 0.0) + share * taken.area * (top - bottom)
        return volumes

    def joint_outlines(self) -> dict[str, shapely.Geometry]:
        """The area that each joint wets on the underside of the package, by name."""
        pieces: dict[str, list[shapely.Polygon]] = {}
        for pad in self.soldered_pads:
            pieces.setdefault(pad.name, []).append(pad.outline())
        return {name: shapely.union_all(parts) for name, parts in pieces.items()}


@cache
def _parts() -> dict[str, dict[str, Any]]:
    parts = {}
    library = read_toml(Path(__file__).parents[1] / "data" / "parts.toml")
    for name, entry in library["parts"].items():
        aliases = entry.pop("same_footprint", [])
        parts[name] = entry | {"origin": library["origin"]}
        borrowed = f"Taken from {name}, whose footprint it shares; its thickness is assumed the same. "
        parts |= {alias: parts[name] | {"confidence": borrowed + entry["confidence"]} for alias in aliases}
    return parts


def part_names() -> list[str]:
    """The names in the library, with the parts that share a footprint."""
    return sorted(_parts())


def library_part(name: str) -> Package:
    """The library's part of that name."""
    look_up(name, _parts(), "part")
    return Package.model_validate({"part": name})
