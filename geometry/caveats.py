"""What the model of the joints and the board assumes, and where no test stands behind it."""

import math
from collections import Counter

import shapely

from ..inputs.notices import Code, Level, warn
from .assembly import Assembly
from .stencil import TESTED_THICKNESS, thickness_warnings
from .via_plan import MAX_BARRELS, via_plan
from .vias import MAX_HOLES, OPEN, Vias

FREE_BALLS = Code(
    "free-balls",
    Level.NOTE,
    "Each ball is a slice of a sphere that keeps its volume, which gives a stand-off of {standoff:.0f} um. "
    "The part's weight, and solder on the side of a bare land, are left out.",
)
FREE_BUMPS = Code(
    "free-bumps",
    Level.NOTE,
    "Each joint holds its bump and its paste, which gives a stand-off of {standoff:.0f} um. The paste is assumed to "
    "cover the land and to be half solder. The part's weight, and solder on the side of a bare land, are left out.",
)
FLATTENED_WALLS = Code(
    "flattened-walls",
    Level.NOTE,
    "{count} joints bulge less than free solder would at this stand-off, since each is assumed to have no more than "
    "a usual bump and the paste of a {stencil:.0f} um stencil.",
)
TOO_LITTLE_SOLDER = Code(
    "too-little-solder",
    Level.CAUTION,
    "at a stand-off of {standoff:.0f} um, joint {joint} needs {times:.2f} times the solder that such a part and a "
    "{stencil:.0f} um stencil supply, even with the straight walls that the model gives it. With less it has a waist, "
    "and may fail sooner. Check the stand-off, or let it follow from joint.stencil",
)
UNTESTED_LANDS = Code(
    "untested-lands",
    Level.CAUTION,
    "no failure test is behind the effect of making the lands {lands}. The model changes the copper under the mask, "
    "and leaves out the solder on the side of a bare land and the notch that a mask makes",
)
NARROW_RIM = Code(
    "narrow-rim",
    Level.CAUTION,
    "the land of joint {joint} reaches under the mask by too little to be meshed, so that rim is left out. The life "
    "may be some 5% too long, and a sweep of the land's size has a step where the rim appears",
)
UNTESTED_VIAS = Code(
    "untested-vias",
    Level.CAUTION,
    "no failure test is behind the effect of vias. These are {fill} with {plating:g} um of plating. They never "
    "yield or crack, and each joins every copper layer that it passes",
)
CROWDED_VIAS = Code(
    "crowded-vias",
    Level.CAUTION,
    "{count} vias under joint {joint} have no cells of their own, as they lie too close to other outlines or are past "
    "the outermost {most}. That can halve the work in the solder above them",
)
SPREAD_VIAS = Code(
    "spread-vias",
    Level.CAUTION,
    "the field has over {most:,} vias, so their holes are spread evenly and none has cells of its own. That can halve "
    "the work in the solder above them. Give a smaller board.vias.size",
)
VIAS_OFF_BOARD = Code(
    "vias-off-board",
    Level.CAUTION,
    "no via lies on the modelled board of {width:g} x {height:g} mm, so they have no effect. Their places count from "
    "the part's centre",
)
LOPSIDED_VIAS = Code(
    "lopsided-vias",
    Level.CAUTION,
    "a double-sided board is solved as its upper half, mirrored, so blind and buried vias count only in that half",
)
OPEN_VIAS_IN_LANDS = Code(
    "open-vias-in-lands",
    Level.CAUTION,
    "open vias lie under joint {joint}. The model keeps its land whole, but an open via takes solder from a joint and "
    "leaves a void. If they are filled, set board.vias.fill",
)


def warn_of_build(assembly: Assembly) -> None:
    """Give the warnings and the notes on the shape of the joints, on their lands and on vias."""
    joint, joints = assembly.joint, assembly.joints
    if joints.source is None:
        _warn_of_walls(assembly)
    elif assembly.package.leaded:
        warn(*thickness_warnings(joint.stencil or 0))
    else:
        warn((FREE_BALLS if joint.ball else FREE_BUMPS)(standoff=1e3 * assembly.standoff))
    if joints.pads != assembly.package.soldered_pads:
        warn(UNTESTED_LANDS(lands=assembly.board.lands))
    if narrow := next((pad for pad in joints.pads if pad.loses_its_rim), None):
        warn(NARROW_RIM(joint=narrow.name))
    if vias := assembly.board.drilled:
        _warn_of_vias(assembly, vias)


def _warn_of_vias(assembly: Assembly, vias: Vias) -> None:
    plan, (width, height) = via_plan(assembly, vias), assembly.board_size
    if vias.holes and not (abs(plan.centres) < (width / 2, height / 2)).all(axis=1).any():
        warn(VIAS_OFF_BOARD(width=width, height=height))
        return
    warn(UNTESTED_VIAS(fill=vias.fill_words, plating=1e3 * vias.plating))
    if assembly.board.double_sided and any(plan.layers):
        warn(LOPSIDED_VIAS())
    if math.prod(vias.grid_counts(assembly.package.size)) > MAX_HOLES:
        warn(SPREAD_VIAS(most=MAX_HOLES))
    blended = Counter(name for name, meshed in zip(plan.joints, plan.meshed, strict=True) if name and not meshed)
    for name, count in blended.most_common(1):
        warn(CROWDED_VIAS(count=count, joint=name, most=MAX_BARRELS))
    if vias.fill != OPEN:
        return
    from_top = [span is None or span[0] == 1 for span in plan.layers]
    mouths = shapely.STRtree(shapely.points(plan.centres[from_top]) if from_top else [plan.spread])
    outlines = assembly.package.joint_outlines()
    if name := next((name for name, outline in outlines.items() if len(mouths.query(outline, "intersects"))), ""):
        warn(OPEN_VIAS_IN_LANDS(joint=name))


def _warn_of_walls(assembly: Assembly) -> None:
    if assembly.joint.bulge is not None:
        return
    joints, stencil = assembly.joints, 1e3 * max(TESTED_THICKNESS)
    times, name = max((joints.straight_volume(pad) / joints.most_solder(pad), pad.name) for pad in joints.pads)
    if times > 1.05:
        warn(TOO_LITTLE_SOLDER(standoff=1e3 * assembly.standoff, joint=name, times=times, stencil=stencil))
    elif count := sum(pad.curved and joints.free_volume(pad) > joints.most_solder(pad) for pad in joints.pads):
        warn(FLATTENED_WALLS(count=count, stencil=stencil))
