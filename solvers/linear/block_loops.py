"""Compiled loops over a matrix of 3 x 3 blocks in compressed rows, and over a basis stored as [unknown, vector]."""

import numpy as np

from ...inputs.arrays import Array, Index, Single
from ...materials.compiled import compiled

_ONE, _TWO = np.uint64(1), np.uint64(2)  # An unsigned index is not tested for being negative.


@compiled
def add_symmetric_product(
    rows: Index, starts: Index, columns: Index, blocks: Array, weight: float, x: Array, y: Array
) -> None:
    """y += weight (L + L') x, for these rows of L."""
    for row in rows:
        i = np.uint64(3 * row)
        u0, u1, u2 = weight * x[i], weight * x[i + _ONE], weight * x[i + _TWO]
        y0 = y1 = y2 = 0.0
        for k in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            j = np.uint64(3 * columns[k])
            x0, x1, x2 = x[j], x[j + _ONE], x[j + _TWO]
            a0, a1, a2 = blocks[k, 0, 0], blocks[k, 0, 1], blocks[k, 0, 2]
            b0, b1, b2 = blocks[k, 1, 0], blocks[k, 1, 1], blocks[k, 1, 2]
            c0, c1, c2 = blocks[k, 2, 0], blocks[k, 2, 1], blocks[k, 2, 2]
            y0 += a0 * x0 + a1 * x1 + a2 * x2
            y1 += b0 * x0 + b1 * x1 + b2 * x2
            y2 += c0 * x0 + c1 * x1 + c2 * x2
            y[j] += a0 * u0 + b0 * u1 + c0 * u2
            y[j + _ONE] += a1 * u0 + b1 * u1 + c1 * u2
            y[j + _TWO] += a2 * u0 + b2 * u1 + c2 * u2
        y[i] += weight * y0
        y[i + _ONE] += weight * y1
        y[i + _TWO] += weight * y2


@compiled
def rows_times_basis(
    rows: Index, starts: Index, columns: Index, blocks: Array, basis: Single, picked: Array, forces: Array
) -> None:
    """These rows of V into `picked`, and those of L V into `forces`, which must come as zeros."""
    size = forces.shape[1]
    for slot in range(len(rows)):
        row = rows[slot]
        f0, f1, f2 = forces[3 * slot], forces[3 * slot + 1], forces[3 * slot + 2]
        for k in range(starts[row], starts[row + 1]):
            j = 3 * columns[k]
            a0, a1, a2 = blocks[k, 0, 0], blocks[k, 0, 1], blocks[k, 0, 2]
            b0, b1, b2 = blocks[k, 1, 0], blocks[k, 1, 1], blocks[k, 1, 2]
            c0, c1, c2 = blocks[k, 2, 0], blocks[k, 2, 1], blocks[k, 2, 2]
            v0, v1, v2 = basis[j], basis[j + 1], basis[j + 2]
            for m in range(size):
                x0, x1, x2 = np.float64(v0[m]), np.float64(v1[m]), np.float64(v2[m])
                f0[m] += a0 * x0 + a1 * x1 + a2 * x2
                f1[m] += b0 * x0 + b1 * x1 + b2 * x2
                f2[m] += c0 * x0 + c1 * x1 + c2 * x2
        for a in range(3):
            source, target = basis[3 * row + a], picked[3 * slot + a]
            for m in range(size):
                target[m] = source[m]


@compiled
def combine(start: int, stop: int, basis: Single, weights: Array, out: Array) -> None:
    """out = V weights, for the first columns of the basis."""
    for i in range(np.uint64(start), np.uint64(stop)):
        total = 0.0
        for m in range(len(weights)):
            total += basis[i, m] * weights[m]
        out[i] = total


@compiled
def add_inner(basis: Single, forces: Array, out: Array) -> None:
    """out[k] += V' forces[k], for the first columns of the basis. The nodes that carry no force are not read."""
    for i in range(np.uint64(0), np.uint64(forces.shape[1]), np.uint64(3)):
        for k in range(np.uint64(len(forces))):
            f0, f1, f2 = forces[k, i], forces[k, i + _ONE], forces[k, i + _TWO]
            if f0 != 0.0 or f1 != 0.0 or f2 != 0.0:
                for m in range(np.uint64(out.shape[1])):
                    out[k, m] += basis[i, m] * f0 + basis[i + _ONE, m] * f1 + basis[i + _TWO, m] * f2
