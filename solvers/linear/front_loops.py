"""Compiled loops over the fronts of a Cholesky factor U' U, in single precision.

Back-substitution is bound by memory. So each front keeps the rows of the triangle inverse(U11) and then those of U12,
to be read in one stream, and each row is rounded to 16-bit multiples of a unit of its own. Indices are unsigned, since
those are not tested for being negative.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from ...inputs.arrays import Index, Single
from ...materials.compiled import compiled, inlined
from .lapack import eliminate

_LARGEST = 32767


class FrontLayout(NamedTuple):
    """Where the parts of each front begin. Unknowns are numbered in the order of their elimination."""

    starts: Index
    """Its own unknowns."""
    reach: Index
    """Its list in `below`."""
    below: Index
    """The later unknowns that each front is coupled to."""
    offsets: Index
    """Its values."""
    family: Index
    """Its list in `children`."""
    children: Index
    waiting: Index
    """Its update, while that waits for the parent."""


class Entries(NamedTuple):
    """Blocks of L in L + L', sorted by the front that they first belong to."""

    starts: Index
    rows: Index
    """The first unknown of each block."""
    columns: Index
    blocks: Single


class Rounded(NamedTuple):
    """The values of a factor."""

    multiples: NDArray[np.int16]
    units: Single
    """[unknown, 0] for its row of inverse(U11), and [unknown, 1] for that of U12."""


@inlined
def _add_entries(entries: Entries, g: int, place: Index, front: Single) -> None:
    for k in range(entries.starts[g], entries.starts[g + 1]):
        row, column = place[entries.rows[k]], place[entries.columns[k]]
        for a in range(3):
            for b in range(3):
                i, j = row + a, column + b
                front[min(i, j), max(i, j)] += entries.blocks[k, a, b] * (2 if i == j else 1)


@inlined
def _add_update(update: Single, unknowns: Index, place: Index, front: Single, ends: Index) -> None:
    """Add a child's packed triangle. Its unknowns lie in a few unbroken runs of the front's, which end at `ends`."""
    count = len(unknowns)
    ends[count - 1] = count
    for j in range(count - 2, -1, -1):
        ends[j] = ends[j + 1] if place[unknowns[j + 1]] == place[unknowns[j]] + 1 else j + 1
    at = uint64(0)
    for i in range(count):
        row, j = uint64(place[unknowns[i]]), i
        while j < count:
            to, length = uint64(place[unknowns[j]]), uint64(ends[j] - j)
            for k in range(length):
                front[row, to + k] += update[at + k]
            at += length
            j = ends[j]


@inlined
def _round(row: Single, multiples: NDArray[np.int16], at: int) -> float32:
    """Store a row from `at` on, and give its unit."""
    # The bits of positive numbers rank as the numbers do, and integers are compared many at a time.
    bits, most = row.view(np.int32), np.int32(1)
    for j in range(len(row)):
        most = max(most, np.int32(bits[j] & 0x7FFFFFFF))
    unit = max(np.int32(most).view(float32), float32(1e-20)) / float32(_LARGEST)
    for j in range(len(row)):
        multiples[uint64(at + j)] = np.rint(row[j] / unit)
    return unit


@compiled
def factorise(
    groups: Index, layout: FrontLayout, entries: Entries, factor: Rounded, updates: Single, room: Single, place: Index
) -> bool:
    """These fronts' part of the factorisation. False if the matrix is not positive.

    `room` holds the largest of them, and `place` two numbers for each unknown.
    """
    starts, reach, below = layout.starts, layout.reach, layout.below
    sizes, ends = np.zeros(4, np.int64), place[starts[-1] :]
    for g in groups:
        first, own, others = starts[g], starts[g + 1] - starts[g], reach[g + 1] - reach[g]
        size = own + others
        front = room[: size * size].reshape(size, size)
        for i in range(size):
            place[first + i if i < own else below[reach[g] + i - own]] = i
            for j in range(uint64(i), uint64(size)):
                front[uint64(i), j] = 0.0
        _add_entries(entries, g, place, front)
        for child in layout.children[layout.family[g] : layout.family[g + 1]]:
            _add_update(updates[layout.waiting[child] :], below[reach[child] : reach[child + 1]], place, front, ends)
        if not eliminate(front, own, sizes):
            return False
        at = layout.offsets[g]
        for i in range(own):
            factor.units[first + i, 0] = _round(front[i][i:own], factor.multiples, at)
            at += own - i
        for i in range(own):
            factor.units[first + i, 1] = _round(front[i][own:], factor.multiples, at + i * others)
        at = layout.waiting[g]
        for i in range(own, size):
            for j in range(size - i):
                updates[uint64(at + j)] = front[uint64(i), uint64(i + j)]
            at += size - i
    return True


@compiled
def forward(groups: Index, layout: FrontLayout, factor: Rounded, x: Single, work: Single) -> None:
    """These fronts' part of solving U' y = x in place."""
    starts, reach, below = layout.starts, layout.reach, layout.below
    multiples, units = factor
    for g in groups:
        first, coupled, at = uint64(starts[g]), uint64(reach[g]), uint64(layout.offsets[g])
        own, others = uint64(starts[g + 1]) - first, uint64(reach[g + 1]) - coupled
        for j in range(own + others):
            work[j] = 0.0
        for i in range(own):
            weight = x[first + i] * units[first + i, 0]
            for j in range(own - i):
                work[i + j] += weight * float32(multiples[at + j])
            x[first + i] = work[i]
            at += own - i
        for i in range(own):
            weight = x[first + i] * units[first + i, 1]
            for j in range(others):
                work[own + j] += weight * float32(multiples[at + j])
            at += others
        for j in range(others):
            x[uint64(below[coupled + j])] -= work[own + j]


@compiled
def backward(groups: Index, layout: FrontLayout, factor: Rounded, x: Single, work: Single) -> None:
    """These fronts' part of solving U y = x in place."""
    starts, reach, below = layout.starts, layout.reach, layout.below
    multiples, units = factor
    for g in groups[::-1]:
        first, coupled = uint64(starts[g]), uint64(reach[g])
        own, others = uint64(starts[g + 1]) - first, uint64(reach[g + 1]) - coupled
        for j in range(others):
            work[j] = x[uint64(below[coupled + j])]
        at = uint64(layout.offsets[g + 1]) - own * others
        for i in range(own):
            total = float32(0.0)
            for j in range(others):
                total += float32(multiples[at + j]) * work[j]
            x[first + i] -= total * units[first + i, 1]
            at += others
        at = uint64(layout.offsets[g])
        for i in range(own):
            total = float32(0.0)
            for j in range(own - i):
                total += float32(multiples[at + j]) * x[first + i + j]
            x[first + i] = total * units[first + i, 0]
            at += own - i
