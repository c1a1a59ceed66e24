"""From the work in each solder cell to the one figure that drives a joint's crack."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from ..geometry import Mesh
from ..geometry.meshing.mesh import CORNERS
from ..inputs import InputError, units
from ..inputs.arrays import Array
from ..inputs.schema import Choice, Quantity, Table
from .ageing import Ageing
from .loop import Loop, step_weights

_QUARTERS = np.prod(1 + CORNERS[:4, None] * [0.5, 0.5, 0] * CORNERS, axis=2) / 8
"""The weights of a cell's corners at the middle of each of its quarters, seen from above."""
_BOX = np.array([0.06, 0.06, 0.2])
"""In radii of a zone: its weight changes little within a box of this size."""
_BATCH = 4096
"""Zones that are weighed at once."""


class Averaging(Table):
    """How work is averaged. Constants hold only for the averaging that they were fitted with."""

    zone: Annotated[float, Quantity(units.LENGTH, 0, 5)] = 0.0
    """With 0, each 25 um layer is averaged whole. Otherwise only its worst zone of this radius is."""
    sides: Annotated[str, Choice("worse", "mean")] = "worse"
    """Whether the worse of the two layers drives the crack, or their mean."""
    net: Annotated[float, Quantity(units.NUMBER, 0, 1)] = 0.0
    """The weight, in a geometric mean with that average, of the layer's net work: the area of the loop of its mean
    stress against its mean strain. The local mismatch of solder and pad cancels in the net work."""

    def describe(self) -> str:
        """In words."""
        where = f"the worst zone of {self.zone:g} mm radius in each layer" if self.zone else "each whole layer"
        work = f"work is averaged over {where}"
        if self.net == 1:
            work = "the work is that of each layer's mean stress on its mean strain"
        elif self.net:
            work += f", blended with the net work of the layer at a weight of {self.net:g}"
        return f"{work}, and the {self.sides} of the two sides is taken"

    def of_sides(self, sides: Array) -> Array:
        """One work for each joint, from [joint, side, ...]."""
        return sides.max(axis=1) if self.sides == "worse" else sides.mean(axis=1)


def cone_weights(centres: Array, places: KDTree, radius: float) -> sparse.coo_array:
    """[centre, place]: a weight that falls from 1 at the centre to 0 at `radius`."""
    pairs = KDTree(centres).sparse_distance_matrix(places, radius, output_type="ndarray")
    return sparse.coo_array((1 - pairs["v"] / radius, (pairs["i"], pairs["j"])), (len(centres), places.n))


def zone_means(mesh: Mesh, work: Array, radius: float) -> Array:
    """For each [joint, side], the highest mean of the work with a weight that falls from 1 to 0 over `radius`.

    `work` is [solder cell] or [solder cell, column], and its columns become a last axis.
    """
    inside = mesh.side[mesh.solder] >= 0
    cells = mesh.solder[inside]
    layer = 2 * mesh.joint[cells] + mesh.side[cells]
    corners, columns = mesh.points[mesh.cells[cells]], work[inside].reshape(len(cells), -1)
    volumes = mesh.volumes[cells, None]
    amounts = np.hstack([volumes, volumes * columns])
    worst = np.zeros((2 * len(mesh.joints), columns.shape[1]))
    sampled = _at_nodes if mesh.has_skin else _at_centres
    for number in np.unique(layer):
        own = layer == number
        centres, places, held = sampled(corners[own], amounts[own], radius)
        for axis in mesh.mirrors:
            if np.abs(corners[own, :, axis]).min() < 1e-9:
                places, held = (
                    np.vstack([places, places * np.where(np.arange(3) == axis, -1, 1)]),
                    np.vstack([held] * 2),
                )
        tree = KDTree(places)
        for some in np.split(centres, range(_BATCH, len(centres), _BATCH)):
            sums = cone_weights(some, tree, radius) @ held
            # A zone that is smaller than the cells holds one or none of their places.
            worst[number] = np.maximum(worst[number], (sums[:, 1:] / np.maximum(sums[:, :1], 1e-300)).max(axis=0))
        if not worst[number].any():
            worst[number] = columns[own].max(axis=0)
    return worst.reshape(-1, 2, *work.shape[1:])[[joint.twin for joint in mesh.joints]]


def _boxes(points: Array, radius: float) -> NDArray[np.intp]:
    """For each point, the number of the small box that holds it. A mirror or a stand-off changes none."""
    shifted = points - [0, 0, points[:, 2].min() + radius * _BOX[2] / 2]
    places = np.rint(shifted / (radius * _BOX) * (1 - 1e-7)).astype(np.int64)
    places -= places.min(axis=0)
    return np.unique(np.ravel_multi_index(tuple(places.T), places.max(axis=0) + 1), return_inverse=True)[1]


def _at_nodes(corners: Array, amounts: Array, radius: float) -> tuple[Array, Array, Array]:
    """For the cells of a layer: the zones' centres, places to weigh, and their shares of `amounts`, volume first.

    The worst zone is usually centred on a joint's very corner, so the centres are nodes, and each cell is weighted at
    four places. The means then depend little on the size of the cells. A small box keeps only its outermost node and
    merges its places, so that a fine mesh costs no more than a usual one.
    """
    nodes = corners.reshape(-1, 3)
    nodes = nodes[np.argsort(-np.linalg.norm(nodes - nodes.mean(axis=0), axis=1), kind="stable")]
    centres = nodes[np.unique(_boxes(nodes, radius), return_index=True)[1]]
    places, shares = (_QUARTERS @ corners).reshape(-1, 3), np.repeat(amounts / 4, 4, axis=0)
    box = _boxes(places, radius)
    held = np.column_stack([np.bincount(box, column) for column in shares.T])
    merged = np.column_stack([np.bincount(box, shares[:, 0] * column) for column in places.T]) / held[:, :1]
    return centres, merged, held


def _at_centres(corners: Array, amounts: Array, radius: float) -> tuple[Array, Array, Array]:
    """The same for a layer that is one cell thick, and so does not resolve a corner: a cell is just its centre.

    The lives of results that 0.1.0 stored rest on this rule.
    """
    centres = corners.mean(axis=1)
    return centres, centres, amounts


def _averaged(mesh: Mesh, work: Array, averaging: Averaging) -> Array:
    return zone_means(mesh, work, averaging.zone) if averaging.zone else mesh.layer_means(work)


def weighted_work(mesh: Mesh, loop: Loop, averaging: Averaging, activations: Array) -> Array:
    """The averaged work in MPa with each step weighted by its temperature, as [joint, side, activation]."""
    weights = np.stack([step_weights(loop.temperature, activation) for activation in activations], axis=-1)
    net = np.maximum(np.einsum("tjs,tja->jsa", loop.net_work, weights), 0)
    if averaging.net == 1:
        return net
    in_cells = np.einsum("tc,tca->ca", loop.work, weights[:, mesh.joint[mesh.solder]])
    return _averaged(mesh, in_cells, averaging) ** (1 - averaging.net) * net**averaging.net


def driving_work(
    mesh: Mesh, work: Array | Loop, averaging: Averaging, ageing: Ageing | None = None
) -> tuple[Array, NDArray[np.intp]]:
    """For each joint, the work in MPa that goes into Darveaux's law, and the side on which it is higher.

    Net work and ageing need the cycle's `Loop`. Without them, the cycle's work in each solder cell will do.
    """
    if isinstance(work, Loop):
        ageing = ageing or Ageing()
        weighted = weighted_work(mesh, work, averaging, np.array([ageing.work_activation]))[..., 0]
        sides = weighted * ageing.exposure(work)[:, None] ** ageing.time_exponent
    elif ageing or averaging.net:
        raise InputError("net work and ageing need the cycle step by step, and not only its total work")
    else:
        sides = _averaged(mesh, work, averaging)
    return averaging.of_sides(sides), sides.argmax(axis=1)
