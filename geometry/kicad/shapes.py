"""KiCad's pads and drawings as outlines. Its y points down; here y points up."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry, affinity

from ...inputs.arrays import Array
from .syntax import Bracket

SEGMENTS = 16
"""To a quarter circle, which leaves a circle's area 0.16% short."""
DRAWINGS = ("line", "arc", "circle", "rect", "poly", "curve")
_CORNERS = {"top_left": (-1, 1), "top_right": (1, 1), "bottom_left": (-1, -1), "bottom_right": (1, -1)}


def point_of(entry: Bracket) -> Array:
    """The first two numbers of an entry, with y turned up."""
    x, y = entry.numbers(2)[:2]
    return np.array([x, -y])


def _swept(centre: Array, start: Array, sweep: float) -> Array:
    count = int(np.ceil(min(abs(sweep), 2 * np.pi) / (np.pi / 2) * SEGMENTS - 1e-6))
    points = complex(*centre) + complex(*(start - centre)) * np.exp(1j * np.linspace(0, sweep, max(count, 1) + 1))
    return np.c_[points.real, points.imag]


def arc_of(entry: Bracket) -> Array:
    """Points along an arc."""
    start, end = point_of(entry.need("start")), point_of(entry.need("end"))
    if not (middle := entry.find("mid")):
        # Before KiCad 6: the centre, the first point, and a clockwise angle.
        return _swept(start, end, -np.radians(entry.need("angle").numbers(1)[0]))
    chords = np.array([point_of(middle), end]) - start
    if abs(turn := np.linalg.det(chords)) < 1e-12:
        return np.array([start, end])
    centre = start + np.linalg.solve(chords, (chords**2).sum(axis=1) / 2)
    sweep = np.angle(complex(*(end - centre)) / complex(*(start - centre))) % (2 * np.pi)
    return _swept(centre, start, sweep if turn > 0 else sweep - 2 * np.pi)


def points_of(owner: Bracket) -> Array:
    """The points in an entry's `(pts ...)`, with its arcs drawn out."""
    parts = [np.zeros((0, 2))]
    for entry in owner.need("pts").entries:
        if entry.points is not None:
            parts.append(entry.points * [1, -1])
        else:
            parts.append(arc_of(entry) if entry.name == "arc" else point_of(entry))
    return np.vstack(parts)


def angle_of(placed: Bracket) -> float:
    """The angle in an entry's `(at x y angle)`, in degrees anticlockwise."""
    at = placed.find("at")
    return [*at.numbers(2), 0.0][2] if at else 0.0


def _kind(drawing: Bracket) -> str:
    return drawing.name[3:] if drawing.name[:3] in ("fp_", "gr_") else ""


def is_drawing(entry: Bracket) -> bool:
    """Whether the entry is a line or a shape, and not text or anything else."""
    return _kind(entry) in DRAWINGS


def path_of(drawing: Bracket) -> Array:
    """The points along a drawing's centre line. That of a closed shape ends where it starts."""
    kind = _kind(drawing)
    if kind == "arc":
        return arc_of(drawing)
    if kind == "circle":
        points = _swept(point_of(drawing.need("center")), point_of(drawing.need("end")), 2 * np.pi)
        return np.vstack([points[:-1], points[:1]])
    if kind in ("line", "rect"):
        a, b = point_of(drawing.need("start")), point_of(drawing.need("end"))
        return np.array([a, b] if kind == "line" else [a, [b[0], a[1]], b, [a[0], b[1]], a])
    points = points_of(drawing)
    if len(points) < 3 or (kind == "curve" and len(points) != 4):
        raise drawing.problem("has the wrong number of points")
    if kind == "poly":
        return np.vstack([points, points[:1]])
    t = np.linspace(0, 1, 2 * SEGMENTS + 1)[:, None]
    return np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ points


def filled(points: Array) -> Geometry:
    """The area inside a ring, which may touch itself as KiCad's rings around holes do."""
    return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)


def areas_of(shape: Geometry) -> Geometry:
    """A shape without its stray lines and points."""
    return shapely.MultiPolygon([part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0])


def drawn(drawing: Bracket) -> Geometry:
    """The area that a drawing covers."""
    points, kind = path_of(drawing), _kind(drawing)
    width = (drawing.find("stroke") or drawing).number("width", 0.0)
    # Files without (fill ...) fill every polygon, and a circle or rectangle that has no line width.
    fill = drawing.words_of("fill")
    solid = fill[0] in ("yes", "solid") if fill else kind == "poly" or width == 0
    if solid and kind in ("circle", "rect", "poly"):
        area = filled(points)
        if kind == "rect" and (radius := drawing.number("radius", 0.0)) > 0:
            area = grown(grown(area, -0.999 * radius), 0.999 * radius)
        return grown(area, width / 2)
    return shapely.LineString(points).buffer(width / 2, quad_segs=SEGMENTS)


def grown(shape: Geometry, margin: float) -> Geometry:
    """The shape with that margin all round, or shrunk by a negative one."""
    return shape.buffer(margin, quad_segs=SEGMENTS) if margin else shape


def mitred(shape: Geometry, *margins: float) -> Geometry:
    """The same with its corners kept sharp, for each margin in turn."""
    for margin in filter(None, margins):
        shape = shape.buffer(margin, join_style="mitre", mitre_limit=2)
    return shape


@lru_cache(maxsize=256)
def _rounded(half_x: float, half_y: float, radius: float) -> Geometry:
    """A rectangle with those half sides and rounded corners."""
    centres = (np.array([half_x, half_y]) - radius) * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    starts = radius * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    points = np.vstack([_swept(c, c + s, np.pi / 2) for c, s in zip(centres, starts, strict=True)])
    return shapely.multipoints(np.round(points, 9)).convex_hull


def _chamfered(pad: Bracket, half: Array) -> Geometry:
    shape = _rounded(half[0], half[1], 2 * half.min() * float(np.clip(pad.number("roundrect_rratio", 0.25), 0, 0.5)))
    cut = 2 * half.min() * float(np.clip(pad.number("chamfer_ratio", 0.2), 0, 0.5))
    for name in pad.words_of("chamfer"):
        if name not in _CORNERS:
            raise pad.problem(f"'{name[:40]}' is not a corner")
        # A chamfered corner is not rounded as well.
        quarter = np.array([[0, 0], [half[0], 0], half - [0, cut], half - [cut, 0], [0, half[1]]]) * _CORNERS[name]
        shape = (shape - shapely.box(0, 0, *(2 * half * _CORNERS[name]))) | filled(quarter)
    return shape


def _unplaced(pad: Bracket, shape: str) -> Geometry:
    half = np.array(pad.need("size").numbers(2)[:2]) / 2
    if half.min() < 0:
        raise pad.problem("its size is below zero")
    if shape != "custom" and not (half[0] if shape == "circle" else half.min()):
        return shapely.Polygon()  # Boards from other programs have holes like this, with no copper.
    if shape == "circle":
        return _rounded(half[0], half[0], half[0])
    if shape == "oval":
        return _rounded(half[0], half[1], half.min())
    if shape == "rect" and not pad.words_of("chamfer"):
        return shapely.box(*-half, *half)
    if shape in ("roundrect", "rect"):
        return _chamfered(pad, half)
    if shape == "trapezoid":
        (x, y), (dx, dy) = half, np.array(d.numbers(2)[:2] if (d := pad.find("rect_delta")) else [0, 0]) / 2
        return filled(np.array([[-x - dy, -y - dx], [x + dy, -y + dx], [x - dy, y - dx], [-x + dy, y + dx]]))
    if shape == "custom":
        square = (pad.find("options") or pad).words_of("anchor") == ["rect"]
        drawings = [drawn(entry) for group in pad.all("primitives") for entry in group.entries if is_drawing(entry)]
        return shapely.union_all([_unplaced(pad, "rect" if square else "circle"), *drawings], grid_size=1e-7)
    raise pad.problem(f"'{shape[:40]}' is not a shape of pad")


def on_copper_layer(item: Bracket, layer: str) -> Bracket:
    """A pad or via as it is on one copper layer. From KiCad 9, its `padstack` can give each layer a shape."""
    stack = item.find("padstack")
    for own in stack.all("layer") if stack else ():
        name = "".join(own.words).casefold()
        if name == layer or (name == "inner" and layer.startswith("in")):
            words = [*item.words[:2], *(own.words_of("shape") or item.words[2:])]
            placing = [entry for entry in item.entries if entry.name in ("at", "layers", "solder_mask_margin")]
            return Bracket(own.line, item.name, words, own.entries + placing)
    return item


def moved(shape: Geometry, angle: float, to: Array) -> Geometry:
    """A shape turned anticlockwise about the origin by an angle in degrees, and then moved."""
    turn = np.round(np.exp(1j * np.radians(angle)), 15)
    matrix = np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
    return shapely.transform(shape, lambda points: points @ matrix + to)


def _placed(shape: Geometry, pad: Bracket, turned: float) -> Geometry:
    """A pad's angle, but not its place, includes the angle by which its footprint is `turned`."""
    return moved(shape, angle_of(pad) - turned, point_of(pad.need("at")))


def pad_outline(pad: Bracket, turned: float) -> Geometry:
    """A pad's outline, in the frame of a footprint that is `turned` by that angle."""
    shape = _unplaced(pad, pad.words[2].casefold())
    if offset := (pad.find("drill") or pad).find("offset"):
        shape = affinity.translate(shape, *point_of(offset))
    return _placed(shape, pad, turned)


def hole_outline(item: Bracket, turned: float) -> Geometry:
    """The round or oval hole of a pad or via, placed as `pad_outline` is. Empty if it has none."""
    drill = item.find("drill") or Bracket(item.line)
    sizes = replace(drill, words=[word for word in drill.words if word != "oval"]).numbers(0)
    if not sizes or min(sizes) <= 0:
        return shapely.Polygon()
    half = np.array([sizes[0], sizes[-1]]) / 2
    return _placed(_rounded(half[0], half[1], half.min()), item, turned)
