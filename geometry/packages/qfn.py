"""A wire-bonded QFN or DFN: a die with its face up on the exposed pads, with leads around it."""

import math

import shapely
from shapely import Polygon

from ...inputs.schema import KeyProblem
from ..assumed import assume
from .family import Block, Family, assume_thickness, attach_thickness, attached_die, fit_die, made_of, scaled
from .keys import NONE, PackageKeys
from .paddles import Paddle, paddles_among
from .pads import EXPOSED, NARROWEST, SNAP, Pad, rectangle

PULL_BACK = 0.1
"""In mm: how far pulled-back leads stop short of the outline. Assumed."""
WETTED_FLANK = 0.1
"""In mm: the height of the plated step of a wettable flank. Assumed."""
PAD_TO_LEADS = 0.3
"""In mm: the gap around an exposed pad whose size is not given. Assumed."""
DIE_ON_LEADS = 0.6
"""The sides of the die over those of a package that has no exposed pad. Assumed."""
_NO_PAD = (0, 0)


def _paddles(package: PackageKeys) -> list[Paddle]:
    return [] if package.exposed_pad == _NO_PAD else paddles_among(package.pads, package.die_centre or (0, 0))


class Qfn(Family):
    """From the joints up: leads and exposed pads, die attach, and the die. Mould fills the rest."""

    keys = (
        *("leads", "flank", "exposed_pad", "exposed_pad_soldered", "mould", "lead_frame", "terminal_thickness"),
        *("land_overhang", "die_size", "die_centre", "die_thickness", "die_attach", "die_attach_thickness"),
    )
    leaded = True

    def pads(self, package: PackageKeys) -> tuple[Pad, ...]:
        if not (leads := package.leads):
            return ()
        assume(package, flank="pull-back" if leads.pull_back else "saw-cut")
        if leads.pull_back and package.flank != "pull-back":
            raise KeyProblem("leads.pull_back", f'cannot be given with flank = "{package.flank}"')
        pull_back = (leads.pull_back or PULL_BACK) if package.flank == "pull-back" else 0.0
        pads = leads.pads(package.size, pull_back)
        # A row along x takes its room from the pad's size along y.
        taken = [2 * (pull_back + leads.length) if count else 0.0 for count in reversed(leads.count)]
        room = [side - used for side, used in zip(package.size, taken, strict=True)]
        assume(package, exposed_pad=tuple(round(max(side - 2 * PAD_TO_LEADS, 0.2), 6) for side in room))
        return (*pads, *self._centred_pad(package, pads))

    def _centred_pad(self, package: PackageKeys, leads: tuple[Pad, ...]) -> tuple[Pad, ...]:
        """The pad that the key `exposed_pad` stands for, if any."""
        if not package.exposed_pad or package.exposed_pad == _NO_PAD:
            return ()
        if min(package.exposed_pad) < 0.2:
            raise KeyProblem("exposed_pad", "is under 0.2 mm wide. For a part that has none, give [0, 0]")
        pad = Pad(name="EP", size=package.exposed_pad, function=EXPOSED)
        if not package.outline.covers(pad.outline()):
            raise KeyProblem("exposed_pad", "is larger than the package")
        for lead in leads:
            if lead.outline().distance(pad.outline()) <= 2 * SNAP:
                raise KeyProblem("exposed_pad", f"would touch lead '{lead.name}'")
        return (pad,)

    def complete(self, package: PackageKeys) -> None:
        if package.mould == NONE:
            raise KeyProblem("mould", "a lead frame needs its mould")
        self._complete_exposed_pad(package)
        assume_thickness(package, 0.85)
        assume(package, mould="mould", lead_frame="C19400", terminal_thickness=0.2)
        self._complete_flank(package)
        if paddles := _paddles(package):
            assume(package, exposed_pad_soldered=1.0)
            self._place_die_on(package, paddles)
        else:
            assume(package, die_size=scaled(package.size, DIE_ON_LEADS), die_centre=(0.0, 0.0))
        fit_die(package, (package.terminal_thickness or 0) + attach_thickness(package), usual=0.25)
        self._check_windows(package, paddles)

    def _complete_exposed_pad(self, package: PackageKeys) -> None:
        if not (paddles := _paddles(package)):
            package.__dict__["pads"] = (*package.pads, *self._centred_pad(package, package.pads))
        for paddle in paddles if package.exposed_pad else ():
            if math.dist(package.exposed_pad or _NO_PAD, paddle.size) > 1e-3:
                raise KeyProblem("exposed_pad", f"disagrees with pad '{paddle.name}' in 'pads': give one")

    def _place_die_on(self, package: PackageKeys, paddles: list[Paddle]) -> None:
        seat = shapely.union_all([paddle.hull for paddle in paddles]).convex_hull
        x0, y0, x1, y1 = seat.bounds
        centre = round((x0 + x1) / 2, 6), round((y0 + y1) / 2, 6)
        sizes = [scaled((x1 - x0, y1 - y0), tenths / 10) for tenths in range(8, 2, -1)]
        fitting = next((size for size in sizes if seat.covers(rectangle(size, centre))), sizes[-1])
        assume(package, die_size=fitting, die_centre=centre)
        if seat.covers(package.die_outline.centroid) and not seat.buffer(1e-6).covers(package.die_outline):
            what = "pad, which is" if len(paddles) == 1 else "pads, which span"
            raise KeyProblem("die_size", f"the die sticks out of its exposed {what} {x1 - x0:g} x {y1 - y0:g} mm")

    def _complete_flank(self, package: PackageKeys) -> None:
        reach_out = any(pad.outline().distance(package.outline.boundary) < SNAP for pad in package.pads)
        assume(package, flank="saw-cut" if reach_out else "pull-back")
        if reach_out == (package.flank == "pull-back"):
            found = "some of the pads reach" if reach_out else "none of the pads reaches"
            raise KeyProblem("flank", f'is "{package.flank}", but {found} the outline')

    def _check_windows(self, package: PackageKeys, paddles: list[Paddle]) -> None:
        if (share := package.exposed_pad_soldered) is None or share == 1:
            return
        if not paddles:
            hint = f'Give package.exposed_pad, or mark a pad with function = "{EXPOSED}"'
            raise KeyProblem("exposed_pad_soldered", f"does not apply, since the part has no exposed pad. {hint}")
        if not self._leads(package) and share == 0:
            raise KeyProblem("exposed_pad_soldered", "leaves the part without a joint")
        if not all(paddle.is_rectangular for paddle in paddles):
            raise KeyProblem("exposed_pad_soldered", "must be 1 unless the exposed pad is a rectangle along x and y")
        quarter = min(min(paddle.size) for paddle in paddles) / 2
        least, most = (NARROWEST / quarter) ** 2, max(1 - 5 * SNAP / quarter, 0) ** 2
        if share and not least < share < most:
            cause = (
                f"gives windows or gaps too narrow to mesh. Give 0, 1, or from {least + 0.01:.2f} to {most - 0.01:.2f}"
            )
            raise KeyProblem("exposed_pad_soldered", cause)

    def blocks(self, package: PackageKeys) -> list[Block]:
        frame = package.terminal_thickness or 0.0
        metal = ["pads", *self._partly_wetted(package)]
        return [
            Block("mould", made_of(package.mould), 0.0, package.thickness),
            *(Block("terminal", made_of(package.lead_frame), 0.0, frame, (area,)) for area in metal),
            *attached_die(package, frame),
        ]

    def footprints(self, package: PackageKeys) -> dict[str, Polygon]:
        return super().footprints(package) | self._partly_wetted(package)

    def _partly_wetted(self, package: PackageKeys) -> dict[str, Polygon]:
        """The exposed pads whose metal reaches further than their solder."""
        return {
            f"paddle {paddle.name}": shapely.box(*paddle.hull.bounds)
            for paddle in _paddles(package)
            if (package.exposed_pad_soldered != 1 or len(paddle.pieces) > 1) and paddle.is_rectangular
        }

    def soldered(self, package: PackageKeys) -> tuple[Pad, ...]:
        if (share := package.exposed_pad_soldered) is None or share == 1:
            return package.pads
        windows = [window for paddle in _paddles(package) if share for window in paddle.windows(share)]
        return (*self._leads(package), *windows)

    def _leads(self, package: PackageKeys) -> list[Pad]:
        exposed = {pad.name for paddle in _paddles(package) for pad in paddle.pieces}
        return [pad for pad in package.pads if pad.name not in exposed]

    def die_face_up(self, package: PackageKeys) -> bool:
        return True

    def toe_height(self, package: PackageKeys) -> float:
        return min(WETTED_FLANK, package.terminal_thickness or 0) if package.flank == "wettable" else 0.0

    def assumptions(self, package: PackageKeys) -> list[str]:
        said = ["Leads and exposed pads are prisms, with no half-etch or tie bars. Bond wires are left out."]
        names = [paddle.name for paddle in _paddles(package)]
        if not names:
            said.append("The part has no exposed pad. Its die lies on the leads and on mould, with no buried paddle.")
        elif len(names) > 1:
            said.append(f"One die stands for all that the exposed pads {', '.join(names)} carry.")
        return said
