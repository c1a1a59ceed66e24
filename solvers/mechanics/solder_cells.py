"""Compiled loops over solder cells: hexahedra with eight points and one pressure (B-bar).

Tensors are xx, yy, zz, xy, yz, xz, with tensor shears. `gradients` is [cell, point, 3 * node + direction].
"""

import math

import numpy as np

from ...inputs.arrays import Array, Index
from ...materials.compiled import compiled, inlined


@compiled
def trial_state(
    start: int,
    stop: int,
    nodes: Index,
    gradients: Array,
    weights: Array,
    displacement: Array,
    inelastic: Array,
    shear: Array,
    direction: Array,
    trial: Array,
    dilatation: Array,
) -> None:
    """The von Mises stress if the step were elastic, the deviator over it, and each cell's mean dilatation."""
    u = np.empty(24)
    for c in range(start, stop):
        for i in range(8):
            for a in range(3):
                u[3 * i + a] = displacement[3 * nodes[c, i] + a]
        swelling = volume = 0.0
        for q in range(8):
            xx = yy = zz = xy = yz = xz = 0.0
            for i in range(0, 24, 3):
                gx, gy, gz = gradients[c, q, i], gradients[c, q, i + 1], gradients[c, q, i + 2]
                xx += gx * u[i]
                yy += gy * u[i + 1]
                zz += gz * u[i + 2]
                xy += gy * u[i] + gx * u[i + 1]
                yz += gz * u[i + 1] + gy * u[i + 2]
                xz += gz * u[i] + gx * u[i + 2]
            p, mean = 8 * c + q, (xx + yy + zz) / 3.0
            swelling += 3.0 * mean * weights[c, q]
            volume += weights[c, q]
            xx, yy, zz = xx - mean - inelastic[p, 0], yy - mean - inelastic[p, 1], zz - mean - inelastic[p, 2]
            xy, yz, xz = 0.5 * xy - inelastic[p, 3], 0.5 * yz - inelastic[p, 4], 0.5 * xz - inelastic[p, 5]
            size = math.sqrt(1.5 * (xx * xx + yy * yy + zz * zz) + 3.0 * (xy * xy + yz * yz + xz * xz))
            trial[p] = 2.0 * shear[p] * size
            scale = 1.0 / size if size > 1e-150 else 0.0
            direction[p, 0], direction[p, 1], direction[p, 2] = xx * scale, yy * scale, zz * scale
            direction[p, 3], direction[p, 4], direction[p, 5] = xy * scale, yz * scale, xz * scale
        dilatation[c] = swelling / volume


@inlined
def _traction(gradient: Array, n: Array, out: Array) -> None:
    for i in range(0, 24, 3):
        gx, gy, gz = gradient[i], gradient[i + 1], gradient[i + 2]
        out[i] = n[0] * gx + n[3] * gy + n[5] * gz
        out[i + 1] = n[3] * gx + n[1] * gy + n[4] * gz
        out[i + 2] = n[5] * gx + n[4] * gy + n[2] * gz


@compiled
def nodal_forces(
    start: int,
    stop: int,
    nodes: Index,
    gradients: Array,
    weights: Array,
    direction: Array,
    von_mises: Array,
    mean_stress: Array,
    size: int,
) -> Array:
    """The internal force of these cells."""
    force, traction, cell = np.zeros(size), np.empty(24), np.empty(24)
    for c in range(start, stop):
        for k in range(24):
            cell[k] = 0.0
        for q in range(8):
            _traction(gradients[c, q], direction[8 * c + q], traction)
            for k in range(24):
                cell[k] += weights[c, q] * (von_mises[8 * c + q] * traction[k] + mean_stress[c] * gradients[c, q, k])
        for i in range(8):
            for a in range(3):
                force[3 * nodes[c, i] + a] += cell[3 * i + a]
    return force


@compiled
def stiffness_blocks(
    start: int,
    stop: int,
    places: Index,
    gradients: Array,
    weights: Array,
    direction: Array,
    secant: Array,
    along: Array,
    bulk: Array,
    count: int,
) -> Array:
    """The blocks of L in L + L' = bulk 1 x 1 + 2 secant Idev + along n x n.

    `places` is [cell, node, node] into the blocks, and -1 above the diagonal.
    """
    blocks = np.zeros((count, 3, 3))
    traction, mean = np.empty((8, 24)), np.empty(24)
    outer, cell = np.empty((24, 24)), np.empty((24, 24))
    a_weights, b_weights = np.empty(8), np.empty(8)
    for c in range(start, stop):
        g = gradients[c]
        volume = 0.0
        for k in range(24):
            mean[k] = 0.0
        for q in range(8):
            volume += weights[c, q]
            _traction(g[q], direction[8 * c + q], traction[q])
            for k in range(24):
                mean[k] += weights[c, q] * g[q, k]
        pressure = bulk[c] / volume
        for k in range(24):
            for q in range(8):
                a_weights[q] = weights[c, q] * secant[8 * c + q] * g[q, k]
                b_weights[q] = weights[c, q] * along[8 * c + q] * traction[q, k]
            for m in range(24):
                first = second = 0.0
                for q in range(8):
                    first += a_weights[q] * g[q, m]
                    second += b_weights[q] * traction[q, m]
                outer[k, m] = first
                cell[k, m] = second - 2.0 / 3.0 * first + pressure * mean[k] * mean[m]
        for i in range(8):
            for j in range(8):
                place, k, m = places[c, i, j], 3 * i, 3 * j
                if place >= 0:
                    share = 0.5 if i == j else 1.0
                    trace = outer[k, m] + outer[k + 1, m + 1] + outer[k + 2, m + 2]
                    for a in range(3):
                        blocks[place, a, a] += share * trace
                        for b in range(3):
                            blocks[place, a, b] += share * (cell[k + a, m + b] + outer[k + b, m + a])
    return blocks
