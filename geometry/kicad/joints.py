"""The wetted areas of a footprint as the pads and toes of a package."""

from collections import defaultdict
from itertools import count, pairwise

import numpy as np
import shapely
from shapely import Geometry, Polygon, affinity

from ...inputs import InputError
from ...inputs.notices import Code, Level, warn
from ..packages.package import MAX_PADS, SNAP, Body, rectangle
from ..packages.paddles import looking_exposed, paddles_among
from ..packages.pads import EXPOSED, MOST_TAPER, NARROWEST, Pad
from .artwork import Island, listed
from .syntax import Keys
from .tidying import rimmed, tidied

SCRAPS = Code("wetted-scraps", Level.NOTE, "{count} wetted scraps, outside the body or under 40 um wide, are left out.")
UNEQUAL_TOES = Code(
    "unequal-toes", Level.NOTE, "Lands reach {least:.2f} to {most:.2f} mm past the body; toes take the mean."
)
LONG_LANDS = Code(
    "long-lands",
    Level.CAUTION,
    "the footprint's lands reach {reach:.2g} mm past the body, as for gull-wing leads, which are not modelled. "
    "Check that the part has none, and set joint.toe_length to the fillet that it really has",
)
NO_PASTE = Code(
    "no-paste",
    Level.CAUTION,
    "pads {names} get no paste, so they are no joints. If they are soldered, give them paste in KiCad",
)
BUMP_WITHOUT_PASTE = Code(
    "bump-without-paste",
    Level.CAUTION,
    "pads {names} get no paste. They are joints in the model, which is right only if the part has solder on them",
)
LANDLESS_PAD = Code(
    "landless-pad", Level.CAUTION, "the footprint has no land for package.exposed_pad, so that pad is not soldered"
)
_SAME = 1e-3
"""Outlines that differ by less than this, in mm, are the same shape."""
_WINDOWS_FILL = 0.4
"""The least share of an exposed pad that its windows leave open. Assumed."""
_LONG_TOE = 0.7
_GULL_WING = 1.2
"""How far lands reach past the body, in mm, for a warning and for a refusal. Assumed: in KiCad's library those of a
QFN reach about 0.4 mm, and those of an SOIC or a QFP about 1.5."""


def joint_keys(islands: list[Island], body: Body, given: Keys) -> Keys:
    """The keys of a package that follow from what is wetted: its pads, its toes, and what is left unsoldered."""
    pieces = _under(body, islands)
    if len(pieces) > MAX_PADS:
        raise InputError(f"has {len(pieces):,} wetted areas, and the limit is {MAX_PADS:,} joints")
    joints = defaultdict(list)
    for name, piece in zip(_joint_names(pieces), pieces, strict=True):
        joints[name].append(piece)
    pads = _pad_keys(joints, body)
    dry = [name for name, own in joints.items() if not any(island.pasted for island, _ in own)]
    if not body.leaded:
        if dry:
            warn(BUMP_WITHOUT_PASTE(names=listed(dry)))
        return {"pads": pads}
    unsoldered = "exposed_pad" in body.family.keys and _mark_exposed_pads(pads, dry, given)
    keys: Keys = {"exposed_pad_soldered": 0} if unsoldered else {}
    if dry:
        warn(NO_PASTE(names=listed(dry)))
    keys["pads"] = [pad for pad in pads if pad["name"] not in dry or (unsoldered and pad.get("function") == EXPOSED)]
    if "land_overhang" not in given:
        keys["land_overhang"] = _overhang([island for island in islands if island.pasted], body.size)
    return keys


def _mark_exposed_pads(pads: list[Keys], dry: list[str], given: Keys) -> bool:
    """Marks them among the `pads`, and says whether they lack paste or a land. If so they stay, but unsoldered."""
    shapes = [Pad.model_construct(**pad) for pad in pads]
    windows = {pad["name"] for pad in pads if "function" in pad}
    names = windows | looking_exposed(shapes)
    unsoldered = bool(names) and names <= set(dry) and all(paddle.is_rectangular for paddle in paddles_among(shapes))
    if windows or unsoldered:
        for pad in pads:
            pad |= {"function": EXPOSED} if pad["name"] in names else {}
    if not names and given.get("exposed_pad") not in (None, [0, 0], (0, 0)):
        if given.get("exposed_pad_soldered") not in (None, 0):
            raise InputError("has no land for the exposed pad, so package.exposed_pad_soldered must be 0")
        warn(LANDLESS_PAD())
        return True
    return unsoldered


def _pad_keys(joints: dict[str, list[tuple[Island, Polygon]]], body: Body) -> list[Keys]:
    outline = rectangle(body.size)
    pieces = [piece for own in joints.values() for piece in own]
    windowed = _windowed(pieces, outline) if body.leaded else set()
    areas = {name: tidied([piece for _, piece in own]) for name, own in joints.items()}
    everything = shapely.STRtree([area for own in areas.values() for area in own])
    pads = []
    for name, own in joints.items():
        island = own[0][0]
        label = {"name": name} | ({"function": EXPOSED} if island.name in windowed else {})
        land = shapely.union_all([x.copper for x, _ in own]) if _mask_defines(own, outline) else None
        whole = len(areas[name]) == 1 and all(piece.area > 0.9999 * x.wetted.area for x, piece in own)
        if whole and (simple := _simple(areas[name][0], land)):
            tapered = _tapered(simple["size"], island.spread) if simple["shape"] != "rect" and island.spread else {}
            pads.append(label | simple | tapered)
            continue
        if land is not None:
            land = rimmed(land, everything.geometries[everything.query(land, "intersects")].tolist())
        pads += [label | keys for area in areas[name] for keys in _polygons(area, land, outline)]
    return pads


def _mask_defines(pieces: list[tuple[Island, Polygon]], body: Polygon) -> bool:
    """Solder wets the copper's own edge unless the mask covers most of the rim."""
    rim = shapely.union_all([piece.boundary for _, piece in pieces]) - body.boundary.buffer(_SAME)
    edges = shapely.union_all([island.copper.boundary for island, _ in pieces]).buffer(_SAME, quad_segs=1)
    return bool((rim & edges).length < rim.length / 2)


def _under(body: Body, islands: list[Island]) -> list[tuple[Island, Polygon]]:
    """The pieces of the islands that lie under the body and are wide enough to be joints."""
    outline = rectangle(body.size)
    size = f"the body of {body.size[0]:g} x {body.size[1]:g} mm"
    # Fiducials, test points and the like have no number or no paste.
    marks = [x for x in islands if not (x.numbered and x.pasted) and not _wide(x.wetted & outline)]
    pins = [island for island in islands if island not in marks] or islands
    pieces = []
    for island in pins:
        if not body.leaded and not outline.buffer(SNAP / 4, join_style="mitre").covers(island.wetted):
            hint = 'Check package.size; lands with toes need package.kind = "qfn" or "pqfn"'
            raise InputError(f"pad '{island.name}' reaches past {size}. {hint}")
        pieces += [(island, part) for part in shapely.get_parts(island.wetted & outline) if _wide(part)]
    soldered = {island.name for island, _ in pieces}
    for island in pins:
        if island.name not in soldered:
            cause = (
                f"lies outside {size}: gull-wing leads are not modelled" if _wide(island.wetted) else "is too narrow"
            )
            raise InputError(f"pad '{island.name}' {cause}. A joint needs {1e3 * NARROWEST:g} um under the body")
    if dropped := len(islands) - len({id(island) for island, _ in pieces}):
        warn(SCRAPS(count=dropped))
    return pieces


def _joint_names(pieces: list[tuple[Island, Polygon]]) -> list[str]:
    """A pad's number is electrical: areas that share the number 5 but lie apart are the joints 5_1, 5_2 and so on."""
    names = [island.name for island, _ in pieces]
    taken = set(names)
    by_number = defaultdict(list)
    for index, name in enumerate(names):
        by_number[name].append(index)
    for number, indices in by_number.items():
        if len(indices) == 1:
            continue
        # Solder bridges a gap that is too narrow to mesh.
        joints = shapely.get_parts(shapely.union_all([pieces[i][0].wetted.buffer(1.01 * SNAP) for i in indices]))
        if len(joints) == 1:
            continue
        free = (name for suffix in count(1) if (name := f"{number}_{suffix}") not in taken)
        named: dict[int, str] = {}
        for index in indices:
            joint = int(shapely.intersects(joints, pieces[index][1]).argmax())
            if joint not in named:
                named[joint] = next(free)
            names[index] = named[joint]
    return names


def _windowed(pieces: list[tuple[Island, Polygon]], body: Polygon) -> set[str]:
    """The numbers whose several areas are the windows of an exposed pad.

    They fill most of a patch that is at the centre, or on one land that lies well inside the body.
    """
    by_number = defaultdict(list)
    for island, piece in pieces:
        by_number[island.name].append((island, piece))
    windowed = set()
    for number, own in by_number.items():
        area, land = shapely.union_all([piece for _, piece in own]), own[0][0].copper
        placed = area.envelope.contains(shapely.Point(0, 0)) or (body.contains_properly(land) and land.covers(area))
        if len(own) > 1 and placed and area.area > _WINDOWS_FILL * area.envelope.area:
            windowed.add(number)
    return windowed


def _wide(shape: Geometry) -> bool:
    return not shape.buffer(-NARROWEST / 2).is_empty


def _simple(wetted: Polygon, land: Geometry | None) -> Keys | None:
    """The keys of a ball, bar or rectangle, if the area is one and its land has the same shape around it."""
    centre = [round(x, 5) + 0.0 for x in wetted.centroid.coords[0]]
    edges = np.diff(shapely.get_coordinates(wetted.exterior), axis=0)
    longest = edges[np.linalg.norm(edges, axis=1).argmax()]
    radius = np.linalg.norm(shapely.get_coordinates(wetted) - centre, axis=1).max()
    ball = wetted.area > 0.995 * np.pi * radius**2
    angle = 0.0 if ball else round((float(np.degrees(np.arctan2(longest[1], longest[0]))) + 45) % 90 - 45, 3)

    def size_of(area: Geometry) -> list[float]:
        x0, y0, x1, y1 = affinity.rotate(area, -angle, origin=tuple(centre)).bounds
        return [round(x1 - x0, 4), round(y1 - y0, 4)]

    size = [round(2 * float(radius), 4)] * 2 if ball else size_of(wetted)
    for shape in ("round",) if ball else ("rect", "bar"):
        keys: Keys = {"shape": shape, "at": centre, "size": size, "angle": angle}
        pad = Pad.model_construct(name="", **keys)
        if pad.outline().hausdorff_distance(wetted) > _SAME * max(1, min(size)):
            continue
        if land is None:
            return keys
        around = np.maximum(size_of(land), size).tolist()
        # A ball or bar must keep its bulge, so a land of another shape becomes the rim that it is sure to have.
        if pad.outline(around).hausdorff_distance(land) > SNAP:
            if shape == "rect":
                return None
            around = [round(x + 2 * wetted.boundary.distance(land.boundary), 4) for x in size]
        return keys | {"land": around}
    return None


def _tapered(wetted: list[float], spread: float) -> Keys:
    """A bump keeps its pad on the package when it spreads on the board, as far as a wall may lean."""
    # Just inside the limit, since the sizes are rounded.
    wider = min(2 * spread, 0.99 * min(wetted) * MOST_TAPER / (1 + MOST_TAPER))
    return {"size": [round(side - wider, 4) for side in wetted], "opening": wetted}


def _polygons(wetted: Polygon, land: Geometry | None, body: Polygon) -> list[Keys]:
    keys: Keys = {"shape": "polygon"}
    if land is not None:
        keys["land_points"] = _points(max(shapely.get_parts(land & body), key=lambda part: (part & wetted).area))
    # A pad has no holes, so an area that has some is cut through each.
    x0, y0, x1, y1 = wetted.bounds
    cuts = sorted({x0, x1, *(round(Polygon(hole).centroid.x, 4) for hole in wetted.interiors)})
    strips = [wetted & shapely.box(a, y0 - 1, b, y1 + 1) for a, b in pairwise(cuts)]
    return [keys | {"points": _points(part)} for part in shapely.get_parts(strips) if part.area > 0]


def _points(shape: Polygon) -> list[list[float]]:
    ring = shapely.remove_repeated_points(Polygon(shape.exterior).normalize().simplify(2e-6), 2e-5)
    return (np.round(shapely.get_coordinates(ring)[:-1], 6) + 0.0).tolist()


def _overhang(islands: list[Island], size: tuple[float, float]) -> float:
    """The mean reach of the wetted lands past the terminals' flanks, so that the toes have the lands' area."""
    half = np.array(size) / 2
    widths = []
    areas = []
    for island in islands:
        for quarter in range(4):
            x, y = half if quarter % 2 == 0 else half[::-1]
            wetted = affinity.rotate(island.wetted, 90 * quarter, origin=(0, 0))
            for flank in shapely.get_parts(wetted & shapely.LineString([(x - 1e-6, -y), (x - 1e-6, y)])):
                if flank.length > 2 * SNAP:
                    widths.append(flank.length)
                    areas.append((wetted & shapely.box(x, flank.bounds[1], x + 100, flank.bounds[3])).area)
    if not widths:
        return 0.0
    reaches = np.divide(areas, widths)
    mean = round(sum(areas) / sum(widths), 3)
    if mean > _GULL_WING:
        raise InputError(
            f"the footprint's lands reach {mean:.2g} mm past the body, as for gull-wing leads, which are not "
            "modelled. If the part has none, check package.size or give package.land_overhang"
        )
    if mean > _LONG_TOE:
        warn(LONG_LANDS(reach=mean))
    if np.ptp(reaches) > 0.03:
        warn(UNEQUAL_TOES(least=reaches.min(), most=reaches.max()))
    return mean
