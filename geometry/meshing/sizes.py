"""The size of the cells in the plan view."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...inputs.arrays import Array
from .density import Density
from .layout import Layout

Sizes = Callable[[Array], Array]
"""The wanted cell size, in mm, at points of the plan view."""
_ACROSS_WALLS = 1.5
"""How much faster cells grow away from a joint's wall than along it."""
_RESIN_REACH = 0.15
"""In mm. Resin loads a whole edge of the part, so cells there stop growing this far from a corner."""
_AROUND_BALLS = 1.25
"""How much smaller the cells around round joints are. Those inside them follow from the arcs, so it costs little."""
_CORNER = 0.25
"""In mm. Over `Density.across`, the largest cell at a joint's corner, which must fit well within an averaging zone."""
_BODY = 2.0
"""In mm. Over `Density.across`, the largest cell under a small package. A large one has cells in proportion."""
_DIE_EDGE = 1.4
"""In mm. Over `Density.across`, the largest cell on the edge of a die, where the package's curvature changes."""


def cell_sizes(layout: Layout, density: Density, refine: float, die_edge: float | None = None) -> Sizes:
    """Cells are smallest at the ends and corners of the outer joints, where cracks start."""
    outlines = [pad.shape.exact for pad in layout.pads]
    all_round = all(pad.is_round for pad in layout.pads)
    if density.rim and all_round:
        refine *= _AROUND_BALLS
    widest = (1.0 if layout.any_joint_may_fail else 0.5) if all_round else _CORNER
    smallest = float(np.clip(layout.narrowest_joint, 0.2, widest)) / density.across
    largest = max(density.farthest * density.growth * min(layout.board.bounds[2:]), smallest)
    resin = not layout.fillet.is_empty
    walls = shapely.STRtree(shapely.boundary([*outlines, layout.package] if resin else outlines))
    corners = KDTree(shapely.get_coordinates(shapely.simplify(outlines, 1e-4)))
    # Long cells in a narrow gap between two joints would be slivers.
    gaps = shapely.STRtree(outlines).query_nearest(outlines, exclusive=True, return_distance=True)[1]
    along = _RESIN_REACH if resin else float(np.median(gaps)) if len(gaps) else np.inf
    half_body = np.array(layout.package.bounds[2:])
    in_body = max(_BODY, half_body.max() / 3) / density.across
    on_die_edge = die_edge or _DIE_EDGE / density.across
    die = layout.footprints.get("die")
    die_low, die_high = np.reshape((die or layout.package).bounds, (2, 2))
    reach = np.hypot(*corners.data.T).max()
    coarsening = np.array([2.0 if pad.is_square else 1.0 for pad in layout.pads] + [1.0])

    def sizes(points: Array) -> Array:
        (_, nearest), from_wall = walls.query_nearest(shapely.points(points), return_distance=True, all_matches=False)
        from_corner = np.minimum(corners.query(points)[0], from_wall + along)
        inward = 0.0 if layout.any_joint_may_fail else np.maximum(1 - np.hypot(*points.T) / (0.85 * reach), 0)
        at_wall = smallest * np.maximum(1 + 1.5 * inward, coarsening[nearest])
        size = at_wall + density.growth * (_ACROSS_WALLS * from_wall + from_corner)
        outside = np.linalg.norm(np.maximum(np.abs(points) - half_body, 0), axis=1)
        size = np.minimum(size, in_body + density.growth * outside)
        if die:
            past = np.abs(points - (die_high + die_low) / 2) - (die_high - die_low) / 2
            from_edge = np.linalg.norm(np.maximum(past, 0), axis=1) - np.minimum(past.max(axis=1), 0)
            size = np.minimum(size, on_die_edge + density.growth * _ACROSS_WALLS * from_edge)
        return np.minimum(size, largest) / refine

    return sizes
