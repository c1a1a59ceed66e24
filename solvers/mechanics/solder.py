"""The solder's force, tangent and history."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import reduce

import numpy as np

from ...geometry.meshing.mesh import CORNERS, shape_gradients
from ...inputs import units
from ...inputs.arrays import Array, Index
from ...materials import Flow, Law, Solid
from ...materials.compiled import in_threads
from ...materials.solid import C11, C12, GXY, tabulated
from ..domain import Domain
from ..linear.blocks import BlockMatrix
from .patch import Temperature
from .solder_cells import nodal_forces, stiffness_blocks, trial_state

_TWICE_THE_SHEARS = np.array([1.0, 1, 1, 2, 2, 2])
_NORMAL = np.array([1.0, 1, 1, 0, 0, 0])


@dataclass(frozen=True)
class _Alloy:
    """A run of solder cells that are of one solid."""

    solid: Solid
    law: Law
    cells: slice
    points: slice


def _alloys(regions: Index, solids: Sequence[Solid]) -> list[_Alloy]:
    """One for each solder that the cells have, from their regions in order."""
    alloys = []
    for region, solid in enumerate(solids):
        first, end = np.searchsorted(regions, [region, region + 1]).tolist()
        if solid.law and end > first:
            alloys.append(_Alloy(solid, solid.law, slice(first, end), slice(8 * first, 8 * end)))
    return alloys


class Solder:
    """The local solder cells. `force` tries a displacement; only `commit` changes the history."""

    def __init__(self, domain: Domain, solids: Sequence[Solid]) -> None:
        mesh = domain.mesh
        local = np.flatnonzero(mesh.has_role("solder")[domain.cells])
        self.local = local[np.argsort(mesh.region[domain.cells[local]], kind="stable")]
        """Their numbers among the local cells, one region after another."""
        self.rows = np.searchsorted(mesh.solder, domain.cells[self.local])
        """Their places in `mesh.solder`."""
        self._size = domain.size
        self._alloys = _alloys(mesh.region[domain.cells[self.local]], solids)
        self._nodes = domain.cell_nodes[self.local]
        reference = shape_gradients(CORNERS / np.sqrt(3))
        jacobians = reference.transpose(0, 2, 1) @ mesh.points[domain.nodes[self._nodes]][:, None]
        self._weights = np.linalg.det(jacobians)
        self._shares = self._weights / self._weights.sum(axis=1, keepdims=True)
        self._gradients = (reference @ np.linalg.inv(jacobians).swapaxes(2, 3)).reshape(-1, 8, 24)
        self._pattern, self._places = _pattern(self._nodes, len(domain.nodes))
        points = 8 * len(self.local)
        self._flow = Flow(*np.zeros((len(fields(Flow)), points)))
        for alloy in self._alloys:
            virgin = alloy.law.start(alloy.points.stop - alloy.points.start)
            for name, values in vars(self._flow).items():
                values[alloy.points] = getattr(virgin, name)
        self._resistance = self._flow.resistance.copy()
        self._inelastic, self._deviator, self._direction = (np.zeros((points, 6)) for _ in range(3))
        self._trial, self._von_mises = np.zeros(points), np.zeros(points)
        self._dilatation, self._mean_stress = np.zeros(len(self.local)), np.zeros(len(self.local))
        self.work = np.zeros(len(self.local))
        """Inelastic work per volume so far, in MPa, for each cell."""
        self.accumulated = np.zeros(len(self.local))
        """Equivalent inelastic strain so far, for each cell."""

    def begin(self, temperature: Temperature, duration: float) -> None:
        """Set the temperature at the end of a step, and its duration in s."""
        uniform = np.ndim(temperature) == 0
        celsius = np.full(len(self.local), temperature) if uniform else np.asarray(temperature)[self.local]
        constants, self._swelling = np.empty((len(celsius), 9)), np.empty(len(celsius))
        for alloy in self._alloys:
            own = temperature if uniform else celsius[alloy.cells]
            constants[alloy.cells] = tabulated(alloy.solid.stiffness, own)
            self._swelling[alloy.cells] = tabulated(alloy.solid.thermal_strain, own).sum(axis=-1)
        self._bulk = (constants[:, C11] + 2 * constants[:, C12]) / 3
        self._shear = np.repeat(constants[:, GXY], 8)
        self._kelvin = np.repeat(celsius + units.KELVIN, 8)
        self._duration = duration

    def force(self, displacement: Array) -> Array:
        """The internal force at the end of the step, if it ends at this displacement."""
        cells, count = (self._nodes, self._gradients, self._weights), len(self.local)
        outputs = (self._direction, self._trial, self._dilatation)
        in_threads(trial_state, count, *cells, displacement, self._inelastic, self._shear, *outputs)
        for alloy in self._alloys:
            at = alloy.points
            flow = Flow(**{name: values[at] for name, values in vars(self._flow).items()})
            alloy.law.update(
                flow, self._trial[at], self._shear[at], self._kelvin[at], self._duration, self._resistance[at]
            )
        self._von_mises = self._trial - 3 * self._shear * self._flow.increment
        self._mean_stress = self._bulk * (self._dilatation - self._swelling)
        stresses = (self._direction, self._von_mises, self._mean_stress)
        return reduce(np.add, in_threads(nodal_forces, count, *cells, *stresses, self._size))

    def tangent(self) -> BlockMatrix:
        """The derivative of the last `force`."""
        loaded = self._trial > 1e-12
        relaxed = np.divide(3 * self._shear * self._flow.increment, self._trial, np.zeros(len(loaded)), where=loaded)
        along = 3 * self._shear * (relaxed - 3 * self._shear * self._flow.slope)
        return self._stiffness(self._shear * (1 - relaxed), along)

    def softened(self, share: float) -> BlockMatrix:
        """The elastic stiffness with that share of the shear modulus."""
        return self._stiffness(share * self._shear, np.zeros_like(self._shear))

    def _stiffness(self, secant: Array, along: Array) -> BlockMatrix:
        arrays = (self._places, self._gradients, self._weights, self._direction, secant, along, self._bulk)
        parts = in_threads(stiffness_blocks, len(self.local), *arrays, len(self._pattern.lower.columns))
        return self._pattern.with_blocks(reduce(np.add, parts))

    def _cell_means(self, values: Array) -> Array:
        if values.ndim == 1:
            return np.einsum("cq,cq->c", self._shares, values.reshape(-1, 8))
        return (self._shares[:, None, :] @ values.reshape(-1, 8, values.shape[1]))[:, 0]

    def step_error(self) -> Array:
        """For each cell, how much the step's work would differ if the stress were taken at its middle, in MPa."""
        before = 1.5 * (self._deviator * self._direction) @ _TWICE_THE_SHEARS
        return self._cell_means(np.abs(self._von_mises - before) * self._flow.increment / 2)

    def net_inelastic_strain(self) -> Array:
        """For each cell, the size of the inelastic strain at the end of the step that was last tried."""
        strain = self._inelastic + 1.5 * self._flow.increment[:, None] * self._direction
        return self._cell_means(np.sqrt(strain**2 @ _TWICE_THE_SHEARS / 1.5))

    def commit(self) -> None:
        """Accept the last `force` as the end of the step."""
        increment = self._flow.increment
        self.work = self.work + self._cell_means(self._von_mises * increment)
        self.accumulated = self.accumulated + self._cell_means(increment)
        self._inelastic += 1.5 * increment[:, None] * self._direction
        self._deviator = self._von_mises[:, None] * self._direction
        self._resistance = self._flow.resistance.copy()

    def stress(self) -> Array:
        """The committed mean stress of each cell."""
        return self._cell_means(self._deviator) + self._mean_stress[:, None] * _NORMAL

    def strain(self) -> Array:
        """The committed mean deviatoric strain of each cell, with engineering shears."""
        return self._cell_means(self._inelastic + self._deviator / (2 * self._shear[:, None])) * _TWICE_THE_SHEARS


def _pattern(nodes: Index, count: int) -> tuple[BlockMatrix, Index]:
    """An empty matrix that couples the nodes of each cell, and where each pair's block lies in its L, or -1."""
    row, column = nodes[:, :, None].astype(np.int64), nodes[:, None, :]
    lower = column <= row
    places = np.full(lower.shape, -1, dtype=np.int32)
    pairs, places[lower] = np.unique((row * count + column)[lower], return_inverse=True)
    starts = np.searchsorted(pairs, np.arange(count + 1) * count)
    return BlockMatrix.of(starts, pairs % count, np.zeros((len(pairs), 3, 3))), places
