"""From an assembly to a checked mesh."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...inputs import ComputationError
from ...inputs.schema import KeyProblem
from ..assembly import Assembly
from ..drilling import drilled
from ..packages.package import Package
from .cutting import divide_plan, with_rims
from .density import Meshing
from .layout import Layout, lay_out, mirror_twins
from .levels import gap_levels
from .mesh import Mesh, MeshedJoint
from .plan_view import MAX_QUADS, PlanView, mesh_plan
from .shaping import Sections, shape_sections
from .sizes import Sizes, cell_sizes
from .stacking import layers_under_package, stack_up

MAX_CELLS = 2_000_000
_UNCOUNTED = 2.5
"""The cells of a mesh over those that their sizes under the package suggest, at least. Fine ones had 2.8 to 3.9."""
GOOD, USABLE = 0.08, 0.01
"""Scaled Jacobians: meshing stops at the first good mesh, and fails if none is usable."""


class _Attempt(NamedTuple):
    """One way to mesh the plan. A poor cell is a matter of chance, which another attempt escapes."""

    algorithm: int
    """gmsh's, in two dimensions."""
    nudge: float
    """Multiplies `Meshing.refine`."""
    least_segments: int = 4
    """To a quarter circle. The roughest arcs can cross their neighbours, which no other algorithm would mend."""
    settled: bool = True
    """See `lay_out`, as for `clear`."""
    clear: bool = False
    tidy: bool = True
    """See `mesh_plan`."""


_ATTEMPTS = (
    _Attempt(6, 1.0, least_segments=0, settled=False),
    _Attempt(6, 1.04, least_segments=0, settled=False),
    _Attempt(5, 1.0, least_segments=0),
    _Attempt(6, 1.0),
    _Attempt(6, 0.96, clear=True),
    _Attempt(5, 1.08, clear=True),
    _Attempt(6, 1.0, tidy=False),
    _Attempt(5, 1.0, clear=True, tidy=False),
    _Attempt(6, 0.85, tidy=False),
    _Attempt(6, 1.2, clear=True, tidy=False),
    _Attempt(5, 1.4, tidy=False),
)


def mesh_assembly(
    assembly: Assembly, meshing: Meshing | None = None, mirrors: Sequence[int] = (0, 1), cuts: Sequence[float] = ()
) -> Mesh:
    """Mesh an assembly, with every Jacobian checked.

    `mirrors` are the axes along which the load is symmetric. `cuts` are x positions that need a line of nodes.
    """
    meshing = meshing or Meshing()
    density = meshing.sizing
    if assembly.package.family.on_substrate and not meshing.fine_board:
        density = density.under_a_substrate()
    images = {
        axis: twins for axis in mirrors if assembly.vias_are_mirrored(axis) and (twins := mirror_twins(assembly, axis))
    }
    gap = gap_levels(assembly, density)
    layers = layers_under_package(assembly, density) * density.parts_in_plan**2
    best, failure = None, ""
    for attempt in _ATTEMPTS:
        arcs = replace(density, arc_segments=max(density.arc_segments, attempt.least_segments))
        layout = lay_out(assembly, arcs, gap, attempt.settled, attempt.clear)
        try:
            sizes = cell_sizes(layout, density, meshing.refine * attempt.nudge, meshing.die_edge)
            _refuse_too_many(layout, sizes, len(images) if meshing.symmetry else 0, layers)
            plan = mesh_plan(layout, sizes, list(images), cuts, attempt.algorithm, attempt.tidy)
        except ComputationError as error:
            failure = str(error)
            continue
        _refuse_cells(int(plan.inside(layout.package).sum()) * layers, "at least ")
        plan = _rimmed(plan, layout, assembly.package, density.rim)
        sections = shape_sections(plan, layout, gap, list(images), cuts)
        if density.parts_in_plan > 1:  # The cells are cut as they were mended, so that they lie within the uncut ones.
            plan = divide_plan(replace(plan, points=plan.points + sections.nudges), density.parts_in_plan)
            sections = shape_sections(plan, layout, gap, list(images), cuts)
        mesh = stack_up(assembly, layout, plan, sections, density)
        _refuse_cells(len(mesh.cells))
        mesh = replace(mesh, joints=_joints(assembly, layout, plan, sections, images), mirrors=tuple(images))
        if best is None or mesh.min_scaled_jacobian > best.min_scaled_jacobian + 1e-6:
            best = mesh
        if best.min_scaled_jacobian >= GOOD:
            break
    if best is None:
        raise ComputationError(failure)
    if best.min_scaled_jacobian < USABLE:
        raise ComputationError(
            f"every mesh tried had a distorted cell (scaled Jacobian {best.min_scaled_jacobian:.3f}) near joint "
            f"'{_nearest_the_worst_cell(best)}'. Look for outlines that nearly touch, reduce joint.bulge, or try "
            "another mesh.density"
        )
    best = drilled(best, assembly)
    if meshing.symmetry:
        return best
    _refuse_cells(len(best.cells) * best.copies)
    return best.whole().mesh


def _rimmed(plan: PlanView, layout: Layout, package: Package, width: float) -> PlanView:
    """The plan with rows of narrow cells along the walls of the resolved joints, where they are needed."""
    joints = layout.resolved
    on_silicon = package.family.bare_die and not package.polymer
    # Between silicon and a land that is wider than itself, a joint has nothing soft to dig into.
    if not width or (on_silicon and shapely.contains_properly(layout.lands.rough, joints)):
        return plan
    plan = with_rims(plan, plan.inside(joints), width)
    # The work gathers at the very edge of a pad on a substrate, which gives way too, and in a joint's corners.
    if not package.family.on_substrate:
        joints = shapely.union_all([pad.shape.rough for pad in layout.pads if not pad.curved])
    return with_rims(plan, ~plan.inside(joints), width)


def _nearest_the_worst_cell(mesh: Mesh) -> str:
    worst = shapely.Point(mesh.centres[mesh.scaled_jacobians.argmin(), :2])
    return min(mesh.joints, key=lambda joint: min(shapely.Polygon(ring).distance(worst) for ring in joint.outline)).name


def _refuse_too_many(layout: Layout, sizes: Sizes, mirrors: int, layers: int) -> None:
    """Count the cells under the package from a sample of their sizes, which is far quicker than meshing them."""
    corner = np.array(layout.package.bounds[2:])
    sample = sizes(np.random.default_rng(0).uniform(-corner, corner, (500, 2)))
    # However large the cells may be, each edge of an outline needs a cell on both sides, and splitting doubles it.
    edges = int(shapely.get_num_coordinates([layout.lands.rough, *(pad.shape.rough for pad in layout.pads)]).sum())
    by_size = layout.package.area * np.mean(sample**-2) / 2**mirrors
    by_edges = 4 * (edges - 2 * len(layout.pads)) / 2**mirrors
    quads = max(by_size, by_edges)
    if quads > MAX_QUADS:
        raise KeyProblem(
            "mesh",
            f"the 2-D mesh would have about {quads:,.0f} cells, past the limit of {MAX_QUADS:,}. Use a coarser mesh",
        )
    _refuse_cells(max(_UNCOUNTED * by_size, by_edges) * layers, "about ")


def _refuse_cells(count: float, about: str = "") -> None:
    if count > MAX_CELLS:
        raise KeyProblem(
            "mesh", f"{about}{count:,.0f} cells are past the limit of {MAX_CELLS:,}. Use a coarser density"
        )


def _joints(
    assembly: Assembly, layout: Layout, plan: PlanView, sections: Sections, images: dict[int, list[int]]
) -> tuple[MeshedJoint, ...]:
    outlines = assembly.package.joint_outlines()
    quad_areas = shapely.area(shapely.polygons(sections.package[plan.quads]))
    meshed = np.zeros(len(outlines))
    for pad in layout.pads:
        meshed[pad.joint] += quad_areas[plan.inside(pad.shape.rough)].sum()
    joints, unresolved = [], {pad.joint for pad in layout.pads if not pad.resolved}
    for index, (name, outline) in enumerate(outlines.items()):
        family = [index]
        for twins in images.values():
            family += [twins[member] for member in family]
        corners = shapely.get_coordinates(shapely.oriented_envelope(outline))
        rings = [part.exterior.simplify(5e-4) for part in shapely.get_parts(outline)]
        joints.append(
            MeshedJoint(
                name,
                twin=max(family, key=lambda member: meshed[member]),
                area=float(meshed[family].sum()),
                length=round(float(np.linalg.norm(np.diff(corners, axis=0), axis=1).max()), 3),
                outline=tuple(tuple((round(x, 5), round(y, 5)) for x, y in ring.coords) for ring in rings),
                resolved=index not in unresolved,
            )
        )
    return tuple(joints)
