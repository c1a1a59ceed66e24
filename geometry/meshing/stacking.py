"""Sweeping the plan through the stack into hexahedra."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...inputs.arrays import Flags
from ..assembly import Assembly
from ..coating import Coating
from .beside import fillet_heights, slope
from .density import Density
from .layout import Layout, has_lands
from .levels import averaging_depth, board_slabs, divided, gap_levels, graded, layer_parts
from .mesh import Indices, Mesh, Region
from .plan_view import PlanView
from .shaping import Sections


@dataclass(frozen=True, eq=False)
class _Areas:
    """What lies over each quadrilateral of the plan."""

    pad: Indices
    """The joint that wets the underside there, or -1."""
    toe: Indices
    """The joint whose toe fillet stands there, or -1."""
    flank: Flags
    land: Flags
    package: Flags
    fillet: Flags
    cleared: Flags
    named: dict[str, Flags]
    """The areas that the package's blocks name."""

    @classmethod
    def of(cls, plan: PlanView, layout: Layout) -> "_Areas":
        pad, toe, flank = np.full(len(plan.quads), -1), np.full(len(plan.quads), -1), np.zeros(len(plan.quads), bool)
        for wetted in layout.pads:
            pad[plan.inside(wetted.shape.rough)] = wetted.joint
        for joint, footprint, layer in layout.toes:
            toe[plan.inside(footprint)] = joint
            flank |= plan.inside(layer)
        land = plan.inside(layout.lands.rough) | (pad >= 0) | (toe >= 0)
        named = {name: plan.inside(outline) for name, outline in layout.footprints.items()} | {"pads": pad >= 0}
        package, fillet, cleared = map(plan.inside, (layout.package, layout.fillet, layout.cleared))
        return cls(pad, toe, flank, land, package, fillet, cleared, named)


@dataclass
class _Slab:
    """One layer of cells. A later entry of `fills` covers an earlier one; where there is none, there is no cell."""

    top: float
    fills: list[tuple[Flags | bool, Region]] = field(default_factory=list)
    sides: list[tuple[Flags, int]] = field(default_factory=list)


def _of(role: str, material: str | None, body: float = 0.0) -> Region:
    return Region(role, ((material or "", 1.0),), body_thickness=body)


def _board(assembly: Assembly, areas: _Areas, density: Density) -> tuple[float, list[_Slab]]:
    """The height of the board's underside, and its slabs from there up."""
    stack, body = assembly.board.stack, assembly.board.total_thickness
    first, z, slabs = int(stack[0].role == "mask"), 0.0, []
    if has_lands(assembly):
        copper, plane = stack[first], layer_parts(stack, first)
        between = stack[0] if first else next(layer for layer in stack if layer.role == "dielectric")
        # Under the package only the lands are copper, but traces still carry their heat to the plane.
        gaps = Region("mask" if first else "laminate", ((between.material, 1.0),), True, body, plane)
        lands = _of("copper", copper.material, body)
        for top in divided([0.0, -copper.thickness], density)[:-1]:
            slabs.append(
                _Slab(top, [(True, Region("copper", plane, True, body)), (areas.cleared, gaps), (areas.land, lands)])
            )
        first, z = first + 1, -copper.thickness
    metals = {layer.material for layer in stack if layer.role == "copper"}
    for thickness, parts in board_slabs(stack, first, density, assembly.board.double_sided):
        role = "copper" if sum(share for name, share in parts if name in metals) > 0.5 else "laminate"
        slabs.append(_Slab(z, [(True, Region(role, parts, True, body))]))
        z -= thickness
    return z, slabs[::-1]


def _gap(assembly: Assembly, areas: _Areas, density: Density) -> list[_Slab]:
    slabs, depth = [], averaging_depth(assembly)
    solder, top = (areas.pad >= 0) | (areas.toe >= 0), assembly.board.stack[0]
    for low, high in pairwise(gap_levels(assembly, density)):
        z, slab = (low + high) / 2, _Slab(high)
        if assembly.coating:
            slab.fills.append((assembly.coating.fills_gap or ~areas.package, _coat(assembly, assembly.coating)))
        if assembly.underfill:
            slab.fills.append((areas.fillet, _of("underfill", assembly.underfill.material)))
        if z < depth and top.role == "mask":
            # Solder does not wet mask, so the lip that covers a land's rim is left out rather than bonded to it.
            slab.fills.append((~areas.package, _of("mask", top.material, assembly.board.total_thickness)))
        slab.fills.append((solder, _of("solder", assembly.joint.solder)))
        if z > assembly.standoff - depth:
            slab.sides.append(((areas.pad >= 0) | areas.flank, 0))
        if z < depth:
            slab.sides.append((solder, 1))
        slabs.append(slab)
    return slabs


def _package_levels(assembly: Assembly, density: Density) -> list[float]:
    package, first = assembly.package, density.first_layer
    faces = [height for block in package.blocks for height in (block.bottom, block.top)]
    for block in package.blocks if density.skin else ():
        middle = (block.bottom + block.top) / 2
        if block.role == "attach" and package.leaded:
            # Silicon pulls on the lead frame through this soft layer, just above the exposed pad's joint.
            faces += [block.bottom - 1.2 * first, middle, block.top + 1.6 * first]
        elif block.role == "die" and package.family.on_substrate:
            faces.append(middle)
    if package.family.on_substrate:
        # A soft substrate gives way just behind each pad, where silicon or a lead frame would not.
        density = replace(density, first_layer=first / 2)
    return divided(graded(package.thickness, density, [*faces, *fillet_heights(assembly)]), density)


def _package(assembly: Assembly, areas: _Areas, density: Density) -> list[_Slab]:
    package = assembly.package
    toe, fillet = fillet_heights(assembly)
    slabs = []
    for low, high in pairwise(_package_levels(assembly, density)):
        z, slab = (low + high) / 2, _Slab(assembly.standoff + high)
        if assembly.coating:
            slab.fills.append((True, _coat(assembly, assembly.coating)))
        if assembly.underfill and z < fillet:
            slab.fills.append((areas.fillet, _of("underfill", assembly.underfill.material)))
        for block in package.blocks:
            if block.bottom < z < block.top:
                where = np.all([areas.package, *(areas.named[name] for name in block.within)], axis=0)
                slab.fills.append((where, Region(block.role, block.parts, block.stacked, package.thickness)))
        if z < toe:
            slab.fills.append((areas.toe >= 0, _of("solder", assembly.joint.solder)))
            slab.sides.append((areas.flank, 0))
        slabs.append(slab)
    return slabs


def _coat(assembly: Assembly, coating: Coating) -> Region:
    return _of("coating", coating.material, assembly.board.total_thickness)


def _on_top(assembly: Assembly, density: Density) -> list[_Slab]:
    if not (coating := assembly.coating):
        return []
    top, levels = assembly.standoff + assembly.package.thickness, divided(graded(coating.thickness, density), density)
    return [_Slab(top + level, [(True, _coat(assembly, coating))]) for level in levels[1:]]


def layers_under_package(assembly: Assembly, density: Density) -> int:
    """The layers of cells that every place under the package has, at least: those of the board and the body."""
    board = assembly.board
    in_board = board_slabs(board.stack, int(board.stack[0].role == "mask"), density, board.double_sided)
    side = assembly.package.side_height
    return len(in_board) + sum(level <= side + 1e-9 for level in _package_levels(assembly, density)[1:])


def stack_up(assembly: Assembly, layout: Layout, plan: PlanView, sections: Sections, density: Density) -> Mesh:
    """The hexahedra with their regions and tags. The caller adds the list of joints and the mirrors."""
    areas = _Areas.of(plan, layout)
    bottom, slabs = _board(assembly, areas, density)
    slabs += _gap(assembly, areas, density) + _package(assembly, areas, density) + _on_top(assembly, density)
    regions: dict[Region, int] = {}
    region, side = np.full((2, len(slabs), len(plan.quads)), -1)
    for i, slab in enumerate(slabs):
        for where, what in slab.fills:
            region[i, where] = regions.setdefault(what, len(regions))
        for where, which in slab.sides:
            side[i, where] = which
    level, quad = np.nonzero(region >= 0)
    lower = plan.quads[quad] + level[:, None] * len(plan.points)
    nodes, cells = np.unique(np.hstack([lower, lower + len(plan.points)]), return_inverse=True)
    heights = [bottom, *(slab.top for slab in slabs)]
    points = np.vstack([np.c_[sections.at(z), np.full(len(plan.points), z)] for z in heights])[nodes]
    slope(assembly, points)
    used, region = np.unique(region[level, quad], return_inverse=True)
    kept = tuple(list(regions)[i] for i in used)
    solder = np.array([what.role == "solder" for what in kept])[region]
    joint = np.where(solder, np.maximum(areas.pad, areas.toe)[quad], -1)
    return Mesh(
        points, cells.reshape(-1, 8), region, kept, joint, side[level, quad], mid_plane=assembly.board.double_sided
    )
