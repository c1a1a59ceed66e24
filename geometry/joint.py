"""The solder between a package and its board: its keys, its height, and the shape of its walls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
import shapely

from ..inputs import units
from ..inputs.arrays import Array
from ..inputs.defaults import fill
from ..inputs.schema import KeyProblem, Quantity, Table
from . import stencil
from .assumed import assume
from .balls import Ball, Seat
from .board import Board
from .lands import on_lands
from .packages.package import Package, kinds_that
from .packages.pads import Pad
from .solder_supply import most_supplied, supplied, usual_bump
from .walls import Wall

LAYER = 0.025
"""The thickness, in mm, of the solder layer on each side of a joint over which work is averaged."""
SHORTEST_TOE = 0.06
_LOWEST = 0.02


class Joint(Table):
    """The solder between the pads and the lands."""

    solder: str = "SAC305"
    """A material with a solder law."""
    standoff: Annotated[float, Quantity(units.LENGTH, _LOWEST, 1.5)] | None = None
    """The solder's height, from the land to the package's pad. Required unless `ball`, `bump` or `stencil` is given."""
    ball: Annotated[float, Quantity(units.LENGTH, 0.05, 1.5)] | None = None
    """The diameter of each ball before it is attached. The stand-off and the shape then follow from its volume."""
    bump: Annotated[float, Quantity(units.LENGTH, 0, 1.5)] | None = None
    """The height of the solder on the part before it is placed, in place of `ball`; 0 for an LGA. Assumed for a CSP
    with a `stencil`: half the width of a bar, or 0.9 of the diameter of a round pad."""
    stencil: Annotated[float, Quantity(units.LENGTH, 0.04, 0.4)] | None = None
    """The stencil's thickness. Under a lead frame, the stand-off is then the mean of the stencil calculator's over the
    terminals. Otherwise, paste of half solder over each land adds to its ball or bump."""
    bulge: Annotated[float, Quantity(units.LENGTH, -0.2, 0.3)] | None = None
    """How far the walls of bars and balls stand out at mid-height. By default it follows from their solder."""
    toe_length: Annotated[float, Quantity(units.LENGTH, 0, 1.5)] | None = None
    """How far the fillet at a lead's flank reaches over the board; 0 for none. Default: as the lands, or 0.25 mm."""
    toe_height: Annotated[float, Quantity(units.LENGTH, 0.02, 2)] | None = None
    """How far solder climbs the flank. Assumed by default: a PQFN's whole terminal, and 0.1 mm on a wettable QFN."""
    assumed: tuple[str, ...] = ()
    """The keys of this table whose values are assumed defaults. It is filled in for you, and changes no result."""


def _wall(pad: Pad) -> Wall:
    package, board = pad.size or (0, 0), pad.opening or pad.size or (0, 0)
    return Wall((min(package), max(package)), (min(board), max(board)))


@dataclass(frozen=True)
class Joints:
    """All the joints of one part."""

    joint: Joint
    package: Package
    board: Board

    @cached_property
    def pads(self) -> tuple[Pad, ...]:
        """The areas that solder wets, each on the land that this board gives it."""
        return on_lands(self.package.soldered_pads, self.board.lands)

    @property
    def source(self) -> str | None:
        """The key from which the stand-off follows, if the case gives the solder and not its height."""
        return next((key for key in ("ball", "stencil", "bump") if getattr(self.joint, key)), None)

    def complete(self) -> None:
        """Fill in the stand-off and the toes, and raise `KeyProblem` if the joints are impossible."""
        joint = self.joint
        if self.package.leaded:
            self._complete_toes()
            for key in ("ball", "bump"):
                if getattr(joint, key) is not None:
                    raise KeyProblem(f"joint.{key}", "does not apply to a lead frame: give 'standoff' or 'stencil'")
            if joint.stencil:
                outlines = self.package.joint_outlines().values()
                heights = stencil.pad_standoff([x.area for x in outlines], [x.length for x in outlines], joint.stencil)
                self._derive_standoff(float(heights.mean()))
        else:
            for key in ("toe_length", "toe_height"):
                if getattr(joint, key) is not None:
                    raise KeyProblem(f"joint.{key}", f"applies only to package.kind = {kinds_that('leaded')}")
            self._complete_solder()
        if joint.standoff is None:
            other = "'stencil'" if self.package.leaded else "'ball', 'bump' or 'stencil'"
            raise KeyProblem("joint.standoff", f'is required, as in "130 um", unless {other} is given')
        self._check_walls()

    def _complete_solder(self) -> None:
        """The part stands at the mean of the heights at which each joint would stand alone."""
        joint = self.joint
        if joint.ball and joint.bump is not None:
            raise KeyProblem("joint.bump", "cannot be given together with 'ball'")
        if self.source is None:
            return
        if joint.bulge is not None:
            raise KeyProblem("joint.bulge", f"cannot be given together with '{self.source}', which sets the shape")
        if not joint.ball and self.package.family.bare_die:
            assume(joint, bump=round(min(map(usual_bump, self.pads)), 4))
        if not joint.ball and joint.bump is None:
            raise KeyProblem("joint.stencil", "needs the solder on the part too: give 'ball', or 'bump = 0' for an LGA")
        self._derive_standoff(float(np.mean([self._free_standoff(pad) for pad in self.pads])))

    def _complete_toes(self) -> None:
        joint, package = self.joint, self.package
        wetted = package.family.toe_height(package)
        if not (wetted or joint.toe_height or joint.toe_length):
            assume(joint, toe_length=0.0)
            return
        if (overhang := package.land_overhang) is not None:
            fill(joint, toe_length=overhang if overhang >= SHORTEST_TOE else 0.0)
        assume(joint, toe_length=0.25, toe_height=wetted or (package.terminal_thickness or 0) / 2)
        if (joint.toe_height or 0) > (package.terminal_thickness or 0):
            raise KeyProblem("joint.toe_height", "is above the terminal's flank, and solder does not wet mould")
        if 0 < (joint.toe_length or 0) < SHORTEST_TOE:
            raise KeyProblem("joint.toe_length", "must be 0 for no fillet, or at least 60 um")

    def _derive_standoff(self, height: float) -> None:
        height, source = round(height, 4), self.source
        if self.joint.standoff not in (None, height):
            raise KeyProblem("joint.standoff", f"disagrees with '{source}', which gives {height:g} mm: give one")
        if height < _LOWEST and not self.package.leaded:
            raise KeyProblem(f"joint.{source}", f"is too little solder: it gives a stand-off of {1e3 * height:.0f} um")
        fill(self.joint, standoff=height)

    def _free_standoff(self, pad: Pad) -> float:
        """The height at which that joint would stand alone, with the solder that the case gives it."""
        if self.joint.ball and pad.shape != "round":
            raise KeyProblem("joint.ball", f"needs round pads, and '{pad.name}' is not: give 'bump' or 'standoff'")
        volume = self.volume(pad)
        if not pad.curved:
            return volume / float(pad.outline().area)
        if not self.is_ball(pad):
            return _wall(pad).standoff(volume)
        ball = self._seated(pad)
        if self.joint.ball and volume < ball.volume(ball.necks + LAYER):
            cause = f"a ball of {self.joint.ball:g} mm is too little solder for the pad '{pad.name}'"
            raise KeyProblem("joint.ball", f"{cause}. For an LGA, give 'standoff'")
        necked = self.joint.ball or volume >= ball.volume(ball.necks + 2 * LAYER)
        return (ball if necked else ball.without_necks()).standoff(volume)

    def solder_for(self, taller: float) -> dict[str, float]:
        """The ball, bump and stencil, scaled alike so that the joints stand that many times as high."""
        from scipy.optimize import brentq

        def solder(scale: float) -> dict[str, float]:
            return {key: scale * x for key in ("ball", "bump", "stencil") if (x := getattr(self.joint, key))}

        def height(scale: float) -> float:
            try:
                return replace(self, joint=self.joint.model_copy(update=solder(scale)))._free_standoff(self.pads[0])
            except KeyProblem:
                return 0.0

        wanted = taller * height(1)
        scale = brentq(lambda scale: height(scale) - wanted, min(taller, 1) / 4, 4 * max(taller, 1), rtol=1e-5)
        return {key: round(value, 5) for key, value in solder(scale).items()}

    def _check_walls(self) -> None:
        pads = [pad for pad in self.pads if pad.curved]
        key = "joint.bulge" if self.joint.bulge is not None else f"joint.{self.source or 'standoff'}"
        bulges = [self.bulge(pad) for pad in pads]
        for pad, bulge in zip(pads, bulges, strict=True):
            limit = 0.6 if self.is_ball(pad) else 0.3
            if key == "joint.standoff":  # A joint too tall to stand by itself is a slip, whatever wall it is given.
                bulge = max(bulge, _wall(pad).free_bulge(self.joint.standoff or 0))
            if abs(bulge) > limit * min(pad.size or (0,)):
                cause = f"joint '{pad.name}' would bulge by {bulge:.3f} mm, over {limit:.0%} of its width"
                hint = "Check the solder and the pad" if self.source else "Check the stand-off, or set joint.bulge"
                raise KeyProblem(key, f"{cause}. {hint}")
        widest = [pad.outline(segments=8).buffer(max(bulge, 0)) for pad, bulge in zip(pads, bulges, strict=True)]
        for i, j in shapely.STRtree(widest).query(widest, "intersects").T if pads else ():
            if i < j:
                how = "would touch" if self.joint.ball else "would bulge into each other"
                raise KeyProblem(key, f"joints '{pads[i].name}' and '{pads[j].name}' {how}")

    def _seated(self, pad: Pad) -> Ball:
        top = self.board.stack[0] if pad.has_rim else None
        on_board = Seat(min(pad.opening or pad.size or (0,)) / 2, top.thickness if top and top.role == "mask" else 0.0)
        return Ball(on_board, Seat(min(pad.size or (0,)) / 2, self.package.family.neck(self.package)))

    def is_ball(self, pad: Pad) -> bool:
        """Whether that pad's joint is shaped as a `Ball`. Any other curved joint has a `Wall`."""
        if self.joint.ball:
            return True
        return pad.shape == "round" and self.package.family.on_substrate and self.joint.bulge is None

    def ball(self, pad: Pad) -> Ball:
        """The ball on a round pad. A joint too low for necks, as under an LGA, has none."""
        ball = self._seated(pad)
        necked = self.joint.ball or (self.joint.standoff or 0) >= ball.necks + 2 * LAYER
        return ball if necked else ball.without_necks()

    def volume(self, pad: Pad) -> float:
        """The solder in that pad's joint, in mm3: what the case gives it, or else what its stand-off takes.

        That is what stands freely so high, up to `most_solder`. A waist would hide its strain from the averaging
        layers, so the wall is never narrower than straight.
        """
        joint = self.joint
        if self.source and not self.package.leaded:
            return supplied(pad, ball=joint.ball or 0, bump=joint.bump or 0, thickness=joint.stencil or 0)
        return min(self.free_volume(pad), max(self.most_solder(pad), self.straight_volume(pad)))

    def most_solder(self, pad: Pad) -> float:
        """The most that the joint is taken to have, where the case gives only its height."""
        return most_supplied(pad, self.package, self.joint.bump)

    def free_volume(self, pad: Pad) -> float:
        """The solder with which a curved joint would stand at the stand-off by itself."""
        standoff = self.joint.standoff or 0.0
        return self.ball(pad).volume(standoff) if self.is_ball(pad) else _wall(pad).free_volume(standoff)

    def straight_volume(self, pad: Pad) -> float:
        """The solder inside straight walls."""
        standoff = self.joint.standoff or 0.0
        return _wall(pad).volume(standoff, 0) if pad.curved else standoff * float(pad.outline().area)

    def radii(self, pad: Pad, levels: Sequence[float]) -> Array:
        """The radius of the ball on a round pad, at heights from 0 to the stand-off."""
        key = (pad.size, pad.opening, pad.land, tuple(levels))
        if key not in self._radii:
            self._radii[key] = self.ball(pad).radii(levels, self.volume(pad))
        return self._radii[key]

    @cached_property
    def _radii(self) -> dict[object, Array]:
        """The balls of an array are all alike, so each shape is found once."""
        return {}

    def bulge(self, pad: Pad) -> float:
        """How far that pad's joint stands out at its widest, in mm. It follows from its solder unless it is given."""
        if not pad.curved or not pad.size:
            return 0.0
        standoff = self.joint.standoff or 0.0
        if self.is_ball(pad):
            return float(self.radii(pad, np.linspace(0, standoff, 41).tolist()).max()) - pad.size[0] / 2
        if self.joint.bulge is not None:
            return self.joint.bulge
        return _wall(pad).bulge(standoff, self.volume(pad))

    def footprint(self) -> shapely.Geometry:
        """All the joints at their widest, seen from above."""
        widest = [pad.outline(segments=8).buffer(max(self.bulge(pad), 0)) for pad in self.pads]
        return shapely.GeometryCollection(widest)
