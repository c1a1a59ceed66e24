"""The boundary conditions of each kind of test. Users never set them."""

import numpy as np
from numpy.typing import NDArray

from ...geometry import Mesh
from ...geometry.meshing.mesh import BOARD_ROLES, PACKAGE_ROLES
from ...inputs.arrays import Array, Index
from .problem import Supports

_NEAR = 1e-6


def _blank(mesh: Mesh) -> tuple[Supports, NDArray[np.bool_]]:
    """Supports on the mirror planes only, and which nodes are on the underside of the board."""
    supports = Supports(np.zeros(mesh.points.shape, bool), np.zeros(mesh.points.shape), np.zeros(mesh.points.shape))
    for axis in mesh.mirrors:
        supports.fixed[:, axis] = np.abs(mesh.points[:, axis]) < _NEAR
    underside = mesh.points[:, 2] < mesh.points[:, 2].min() + _NEAR
    if mesh.mid_plane:
        supports.fixed[underside, 2] = True
    return supports, underside


def _stop_drift(mesh: Mesh, supports: Supports, candidates: NDArray[np.bool_]) -> None:
    """Fix as few more unknowns as remove rigid motion. They are statically determinate, so they carry no force."""
    nodes = np.flatnonzero(candidates)
    for _ in range(6):
        held = _rigid_motions(mesh.points[supports.fixed.any(axis=1)])[supports.fixed[supports.fixed.any(axis=1)]]
        values, vectors = np.linalg.eigh(held.T @ held)
        if values[0] > 1e-9 * max(values[-1], 1):
            return
        motion = np.abs(_rigid_motions(mesh.points[nodes]) @ vectors[:, 0])
        node, direction = np.unravel_index(motion.argmax(), motion.shape)
        supports.fixed[nodes[node], direction] = True


def _rigid_motions(points: Array) -> Array:
    """[node, direction, motion]."""
    turns = np.cross(np.eye(3), points[:, None, :]).transpose(0, 2, 1)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)


def free_to_warp(mesh: Mesh) -> Supports:
    """Nothing holds the assembly."""
    supports, underside = _blank(mesh)
    _stop_drift(mesh, supports, underside)
    return supports


def three_point_bend(mesh: Mesh, span: float, deflection: float) -> Supports:
    """The board rests on lines at x = +-span/2, and a line at x = 0 on its back pushes it towards the part."""
    supports, underside = _blank(mesh)
    x = np.abs(mesh.points[:, 0])
    anvil = underside & (x < _NEAR)
    supports.fixed[anvil | (underside & (np.abs(x - span / 2) < _NEAR)), 2] = True
    supports.displacement[anvil, 2] = deflection
    _stop_drift(mesh, supports, anvil)
    return supports


def _pushed(mesh: Mesh, roles: tuple[str, ...], push: Array, force: float) -> Supports:
    """The board's back is held, and a uniform pressure along `push` acts on the outermost faces of those roles."""
    supports, underside = _blank(mesh)
    supports.fixed[underside] = True
    supports.force[:] = force / mesh.copies * np.outer(_even_shares(mesh, _outermost(mesh, roles, push)), push)
    return supports


def _outermost(mesh: Mesh, roles: tuple[str, ...], push: Array) -> Index:
    """The faces of those roles that a flat tool meets first, when it moves along `push`."""
    faces = mesh.surface(mesh.has_role(*roles))[0]
    depth = mesh.points[faces] @ push
    return faces[depth.max(axis=1) < depth.min() + _NEAR]


def _even_shares(mesh: Mesh, faces: Index) -> Array:
    """Each node's share of an even pressure on those faces."""
    areas = node_areas(mesh, faces)
    return areas / areas.sum()


def node_areas(mesh: Mesh, faces: Index) -> Array:
    """Each node's share of those faces, in mm2."""
    return np.bincount(faces.ravel(), corner_areas(mesh.points[faces]).ravel(), len(mesh.points))


def corner_areas(corners: Array) -> Array:
    """For flat quadrilaterals [face, corner, xyz], the integral of each corner's shape function."""
    edges = np.roll(corners, -1, axis=1) - corners
    spanned = np.linalg.norm(np.cross(edges, np.roll(edges, 1, axis=1)), axis=2)
    return (spanned + spanned.sum(axis=1, keepdims=True) / 2) / 12


def die_shear(mesh: Mesh, axis: int, force: float) -> Supports:
    """A tool pushes one side of the package along an axis with that force in N, on a board that is held flat."""
    return _pushed(mesh, PACKAGE_ROLES, np.eye(3)[axis], force)


def backside_pressure(mesh: Mesh, force: float) -> Supports:
    """That force in N presses evenly on the top of the package, on a board that is held flat."""
    return _pushed(mesh, PACKAGE_ROLES, -np.eye(3)[2], force)


def squeezed(mesh: Mesh, force: float) -> Supports:
    """That force in N presses evenly on the top of the package, and as much on the board's back right behind it.

    The two balance, so the assembly is as free to warp as without them. A mid-plane bears the force by itself.
    """
    supports, up = free_to_warp(mesh), np.eye(3)[2]
    top = _even_shares(mesh, _outermost(mesh, PACKAGE_ROLES, -up))
    supports.force[:, 2] = force / mesh.copies * (-top if mesh.mid_plane else _backing(mesh, top) - top)
    return supports


def _backing(mesh: Mesh, top: Array) -> Array:
    """Shares on the board's back, behind those of `top`. They are tilted by what it takes to balance their moments."""
    pressed, back = mesh.points[top > 0, :2], _outermost(mesh, BOARD_ROLES, np.eye(3)[2])
    centres = mesh.points[back, :2].mean(axis=1)
    behind = ((centres > pressed.min(axis=0)) & (centres < pressed.max(axis=0))).all(axis=1)
    shares, arms = _even_shares(mesh, back[behind]), np.c_[np.ones(len(top)), mesh.points[:, :2]]
    return shares * (arms @ np.linalg.solve(arms.T @ (shares[:, None] * arms), top @ arms))
