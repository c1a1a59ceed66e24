"""Where heat enters and leaves an assembly, and where its temperatures are read. Each is one value for each node."""

import numpy as np
from numpy.typing import NDArray

from ...geometry import Assembly, Mesh
from ...geometry.meshing.mesh import BOARD_ROLES
from ...inputs.arrays import Array
from ..mechanics.supports import node_areas as node_areas

_NEAR = 1e-6


def active_face(mesh: Mesh, face_up: bool = False) -> Array:
    """Each node's area on the lower face of the die, or on its top if it is `face_up`, in mm2."""
    cells = mesh.cells[mesh.has_role("die")]
    faces = cells[:, 4:] if face_up else cells[:, :4]
    heights = mesh.points[faces, 2].mean(axis=1)
    level = heights.max() if face_up else heights.min()
    return node_areas(mesh, faces[np.abs(heights - level) < _NEAR])


def film(assembly: Assembly, mesh: Mesh, coefficient: float, top: float) -> Array:
    """Each node's conductance to ambient in W/K, for coefficients in W/m2/K. `top` is that on top of the package.

    No air moves in the gap under the package, and no heat crosses a mirror plane.
    """
    faces = mesh.surface()[0]
    if mesh.mid_plane:
        faces = faces[mesh.points[faces, 2].max(axis=1) > mesh.points[:, 2].min() + _NEAR]
    centres = mesh.points[faces].mean(axis=1)
    inside = np.all(np.abs(centres[:, :2]) < np.array(assembly.package.size) / 2 - _NEAR, axis=1)
    on_top = inside & (centres[:, 2] > mesh.points[:, 2].max() - _NEAR)
    underside = assembly.standoff + min(block.bottom for block in assembly.package.blocks if not block.within)
    in_gap = inside & (centres[:, 2] > -_NEAR) & (centres[:, 2] < underside + _NEAR)
    return 1e-6 * (coefficient * node_areas(mesh, faces[~on_top & ~in_gap]) + top * node_areas(mesh, faces[on_top]))


def gauges(assembly: Assembly, mesh: Mesh) -> dict[str, Array]:
    """Weights for the mean over the active face, the solder, the board under the package, and the whole board."""

    def over(cells: NDArray[np.bool_]) -> Array:
        return np.bincount(mesh.cells[cells].ravel(), np.repeat(mesh.volumes[cells], 8), len(mesh.points))

    board = mesh.has_role(*BOARD_ROLES)
    under = np.all(np.abs(mesh.centres[:, :2]) < np.array(assembly.package.size) / 2, axis=1)
    weights = {
        "junction": active_face(mesh, assembly.package.die_face_up),
        "joint": over(mesh.has_role("solder")),
        "board": over(board & under),
        "card": over(board),
    }
    return {name: x / x.sum() for name, x in weights.items()}
