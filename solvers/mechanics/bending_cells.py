"""Incompatible modes, with which a hexahedron of the part or the board can bend.

A trilinear cell keeps its edges straight, so it resists bending with a false shear and a false strain across it. Three
more shapes, 1 - r^2 along each of its axes, take both away (Taylor, Beresford and Wilson, Int. J. Numer. Methods Eng.
10, 1976). They belong to the cell alone, and leave its mean strain as it is.

Their nine amplitudes are H u, where u holds the displacements of the corners and H makes the energy of a `reference`
solid least. With H fixed, the stiffness stays linear in the constants, as sums over temperature and time need it to be:

    K + A'H + H'A,    A = Kau + Kaa H / 2,    H = -Kaa(reference)^-1 Kau(reference)

Corners are in dolfinx's order, and constants are the columns of `Solid.stiffness`.
"""

import numpy as np

from ...geometry.meshing.mesh import CORNERS, shape_gradients
from ...inputs.arrays import Array, Index
from ...materials.compiled import compiled, inlined
from ...materials.solid import GXY, GXZ, GYZ, normal_stiffness
from ..domain import TO_DOLFINX

_POINTS = CORNERS / np.sqrt(3)
_SLOPES = np.ascontiguousarray(shape_gradients(np.vstack([_POINTS, np.zeros(3)]))[:, TO_DOLFINX])
"""At the eight points of integration, and then at the centre."""
_NORMAL = np.ascontiguousarray(normal_stiffness(np.arange(9)))
_SHEAR = np.array([[0, GXY, GXZ], [GXY, 0, GYZ], [GXZ, GYZ, 0]])


@inlined
def _inverse_jacobian(corners: Array, point: int, jacobian: Array, inverse: Array) -> float:
    """Row k of `inverse` becomes the gradient of the reference position k. Gives the determinant."""
    for k in range(3):
        for a in range(3):
            jacobian[k, a] = 0.0
            for i in range(8):
                jacobian[k, a] += _SLOPES[point, i, k] * corners[i, a]
    for k in range(3):
        for a in range(3):
            m, n, b, c = (k + 1) % 3, (k + 2) % 3, (a + 1) % 3, (a + 2) % 3
            inverse[k, a] = jacobian[m, b] * jacobian[n, c] - jacobian[m, c] * jacobian[n, b]
    determinant = jacobian[0, 0] * inverse[0, 0] + jacobian[0, 1] * inverse[0, 1] + jacobian[0, 2] * inverse[0, 2]
    for k in range(3):
        for a in range(3):
            inverse[k, a] /= determinant
    return determinant


@inlined
def _couple(constants: Array, axes: Array, moments: Array, out: Array) -> None:
    """[Kau, Kaa] as 9 x 33, from the gradient of each mode and its `moments` with the 8 corners and the 3 modes."""
    for k in range(3):
        for a in range(3):
            for i in range(11):
                own = constants[_NORMAL[a, a]] * axes[k, a] * moments[k, i, a]
                for b in range(3):
                    if b != a:
                        shear = constants[_SHEAR[a, b]] * axes[k, b]
                        own += shear * moments[k, i, b]
                        across = constants[_NORMAL[a, b]] * axes[k, a] * moments[k, i, b]
                        out[3 * k + a, 3 * i + b] = across + shear * moments[k, i, a]
                out[3 * k + a, 3 * i + a] = own


@compiled
def mode_factors(corners: Array, constants: Array, reference: Array) -> tuple[Array, Array]:
    """A and H of each cell, as [cell, amplitude, 3 * corner + direction]."""
    forces, amplitudes = np.empty((len(corners), 9, 24)), np.empty((len(corners), 9, 24))
    jacobian, axes, inverse = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    coupling = np.empty((9, 33))
    for c in range(len(corners)):
        centre = _inverse_jacobian(corners[c], 8, jacobian, axes)
        moments = np.zeros((3, 11, 3))
        for q in range(8):
            ratio = centre / _inverse_jacobian(corners[c], q, jacobian, inverse)
            for i in range(11):
                for a in range(3):
                    if i < 8:
                        slope = _SLOPES[q, i]
                        gradient = slope[0] * inverse[0, a] + slope[1] * inverse[1, a] + slope[2] * inverse[2, a]
                    else:
                        gradient = ratio * _POINTS[q, i - 8] * axes[i - 8, a]
                    for k in range(3):
                        moments[k, i, a] += centre * _POINTS[q, k] * gradient
        _couple(reference[c], axes, moments, coupling)
        # Gauss and Jordan's elimination. Kaa is positive definite, so it needs no pivoting.
        for m in range(9):
            for n in range(9):
                if n != m:
                    factor = coupling[n, 24 + m] / coupling[m, 24 + m]
                    for j in range(33):
                        coupling[n, j] -= factor * coupling[m, j]
        for m in range(9):
            for j in range(24):
                amplitudes[c, m, j] = -coupling[m, j] / coupling[m, 24 + m]
        _couple(constants[c], axes, moments, coupling)
        for m in range(9):
            for j in range(24):
                forces[c, m, j] = coupling[m, j]
            for n in range(9):
                for j in range(24):
                    forces[c, m, j] += 0.5 * coupling[m, 24 + n] * amplitudes[c, n, j]
    return forces, amplitudes


@compiled
def add_cell_blocks(nodes: Index, halves: Array, starts: Index, columns: Index, blocks: Array) -> None:
    """Add M + M' of each cell, with M its 24 x 24 of `halves`, to compressed rows of blocks, up to the diagonal."""
    for c in range(len(nodes)):
        for i in range(8):
            for j in range(8):
                if nodes[c, j] <= nodes[c, i]:
                    place = starts[nodes[c, i]]
                    while columns[place] != nodes[c, j]:
                        place += 1
                    for a in range(3):
                        for b in range(3):
                            blocks[place, a, b] += halves[c, 3 * i + a, 3 * j + b] + halves[c, 3 * j + b, 3 * i + a]
