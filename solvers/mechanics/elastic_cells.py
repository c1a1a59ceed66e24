"""Compiled loops over the cells that are not solder.

`gradients` is the integral over each cell of its shape functions' gradients, as [cell, node, direction]. For each cell,
`constants` begins with the columns of `Solid.stiffness`, and `free` is the strain along x, y, z that causes no stress.
"""

import numpy as np

from ...inputs.arrays import Array, Index, Single
from ...materials.compiled import compiled, inlined
from ...materials.solid import C11, C12, C13, C22, C23, C33, GXY, GXZ, GYZ


@inlined
def _normal_stresses(c: Array, x: float, y: float, z: float) -> tuple[float, float, float]:
    return (
        c[C11] * x + c[C12] * y + c[C13] * z,
        c[C12] * x + c[C22] * y + c[C23] * z,
        c[C13] * x + c[C23] * y + c[C33] * z,
    )


@compiled
def held_force(
    start: int, stop: int, nodes: Index, gradients: Array, constants: Array, free: Array, size: int
) -> Array:
    """The force with which these cells would push if they were held."""
    load = np.zeros(size)
    for c in range(start, stop):
        xx, yy, zz = _normal_stresses(constants[c], free[c, 0], free[c, 1], free[c, 2])
        for i in range(8):
            at = 3 * nodes[c, i]
            load[at] += gradients[c, i, 0] * xx
            load[at + 1] += gradients[c, i, 1] * yy
            load[at + 2] += gradients[c, i, 2] * zz
    return load


@compiled
def mean_stresses(
    start: int,
    stop: int,
    nodes: Index,
    gradients: Array,
    constants: Array,
    free: Array,
    volumes: Array,
    displacement: Array,
    stress: Single,
) -> None:
    """For each of these cells: xx, yy, zz, xy, yz, xz."""
    for c in range(start, stop):
        xx = yy = zz = xy = yz = xz = 0.0
        for i in range(8):
            at = 3 * nodes[c, i]
            ux, uy, uz = displacement[at], displacement[at + 1], displacement[at + 2]
            gx, gy, gz = gradients[c, i, 0], gradients[c, i, 1], gradients[c, i, 2]
            xx += gx * ux
            yy += gy * uy
            zz += gz * uz
            xy += gy * ux + gx * uy
            yz += gz * uy + gy * uz
            xz += gz * ux + gx * uz
        own, mean = constants[c], 1.0 / volumes[c]
        stress[c, 0], stress[c, 1], stress[c, 2] = _normal_stresses(
            own, mean * xx - free[c, 0], mean * yy - free[c, 1], mean * zz - free[c, 2]
        )
        stress[c, 3] = own[GXY] * mean * xy
        stress[c, 4] = own[GYZ] * mean * yz
        stress[c, 5] = own[GXZ] * mean * xz
