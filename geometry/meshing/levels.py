"""The heights at which the plan is repeated, and what the board is made of between them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..assembly import LAYER, Assembly
from ..board import Layer
from ..packages.family import Parts
from .density import Density


def graded(depth: float, density: Density, required: Iterable[float] = (), liked: Sequence[float] = ()) -> list[float]:
    """Levels from 0 to `depth` whose spacing grows, through each `required` one and on `liked` ones that are near."""
    ratio, first = density.layer_ratio, density.first_layer

    def count(z: float) -> float:
        return float(np.log1p(z * (ratio - 1) / first) / np.log(ratio))

    levels = [0.0]
    for top, bottom in pairwise(sorted({0.0, round(depth, 9), *(round(z, 9) for z in required if 0 < z < depth)})):
        steps = np.linspace(count(top), count(bottom), max(round(count(bottom) - count(top)), 1) + 1)[1:-1]
        for step in steps:
            near = [z for z in liked if abs(count(z) - step) < 0.3]
            levels.append(
                min(near, key=lambda z: abs(count(z) - step), default=first * (ratio**step - 1) / (ratio - 1))
            )
        levels.append(bottom)
    return levels


def divided(levels: Sequence[float], density: Density) -> list[float]:
    """The levels, with each layer cut into the parts that `mesh.divide` asks for."""
    places = np.arange(density.parts_in_height * (len(levels) - 1) + 1) / density.parts_in_height
    return np.interp(places, np.arange(len(levels)), levels).tolist()


def averaging_depth(assembly: Assembly) -> float:
    """The thickness of the averaging layers. A joint with no room between the two is split in half."""
    return assembly.standoff / 2 if assembly.standoff - 2 * LAYER < 0.002 else LAYER


def gap_levels(assembly: Assembly, density: Density) -> list[float]:
    """Levels from the land to the package.

    Creep is a high power of stress, so it gathers within some microns of a pad, where the joint is narrowest. One
    cell across the averaging layer misses up to a third of its work, and a thin skin finds most of that.
    """
    depth, standoff = averaging_depth(assembly), assembly.standoff
    levels = [0.0, depth, *_middle_levels(assembly, density), standoff]
    if skin := density.skin * depth / LAYER:
        levels = sorted([*levels, skin, standoff - skin])
    return divided(levels, density)


def _middle_levels(assembly: Assembly, density: Density) -> list[float]:
    """Those above the board's averaging layer, up to the package's."""
    standoff, joints = assembly.standoff, assembly.joints
    if standoff <= 2 * averaging_depth(assembly):
        return []
    first = joints.pads[0]
    is_ball = joints.is_ball(first)
    neck = joints.ball(first).package.neck if is_ball else 0.0
    top = [standoff - LAYER]
    if neck > 1.5 * LAYER and standoff - neck > 1.5 * LAYER:
        top.insert(0, standoff - neck)
    middle = top[0] - LAYER
    count = max(min(round(density.middle_layers * np.sqrt(middle / 0.08)), int(middle / 0.015)), 1)
    shares = np.linspace(0, 1, count + 1)
    if is_ball:
        # A ball flows near its pads, so it needs few layers if those at its ends are the thinnest.
        shares = (1 - np.cos(np.linspace(0, np.pi, min(count, density.middle_layers + 2) + 1))) / 2
    return [*(LAYER + middle * shares[1:-1]).tolist(), *top]


def layer_parts(stack: Sequence[Layer], index: int) -> Parts:
    """A layer's materials and their shares. What is etched from a copper layer is filled by its neighbour."""
    layer = stack[index]
    others = sorted((i for i, other in enumerate(stack) if other.role != "copper"), key=lambda i: abs(i - index))
    filler = min(others[:2], key=lambda i: (abs(i - index), stack[i].role != "mask"))
    return merged([(layer.material, layer.coverage), (stack[filler].material, 1 - layer.coverage)])


def merged(parts: Iterable[tuple[str, float]]) -> Parts:
    """The parts with each material once, and shares that add up to 1."""
    shares: dict[str, float] = {}
    for material, share in parts:
        if share > 1e-8:
            shares[material] = shares.get(material, 0) + share
    return tuple((material, round(share / sum(shares.values()), 9)) for material, share in shares.items())


def board_slabs(
    stack: Sequence[Layer], first: int, density: Density, halved: bool = False
) -> list[tuple[float, Parts]]:
    """The thickness and make-up of each layer of cells for `stack[first:]`, top first.

    The outer copper at the back, which matters in bending, is meshed as it is. With `inner_planes`, so is the layer
    nearest the joints, and every layer of a board with up to four of copper. Other cells blend what they span.
    A `halved` board ends at its mid-plane.
    """
    edges = np.append(0, np.cumsum([layer.thickness for layer in stack[first:]]))
    roles = [layer.role for layer in stack[first:]]
    changes = [edges[i] for i in range(1, len(roles)) if roles[i] != "mask"]
    back = changes[-1:] if "copper" in roles[-2:] else []
    depth = edges[-1] - (sum(layer.thickness for layer in stack) / 2 if halved else 0)
    in_board = replace(density, layer_ratio=density.board_ratio)
    inner = changes if len(changes) <= 5 else changes[:1]
    required = inner + back if density.inner_planes else back
    levels = graded(depth, in_board, required, changes)
    slabs = []
    for top, bottom in pairwise(divided(levels, density)):
        spans = np.minimum(edges[1:], bottom) - np.maximum(edges[:-1], top)
        parts = [(name, share * span) for i, span in enumerate(spans) for name, share in layer_parts(stack, first + i)]
        slabs.append((bottom - top, merged(parts)))
    return slabs
