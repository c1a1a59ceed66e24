"""Some of a rank's cells that are linear in their strain, and the step that they are taken through."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...inputs.arrays import Array, Index, Single
from ...materials.compiled import in_threads
from ...materials.solid import table_position
from ..domain import Domain
from ..linear.blocks import BlockMatrix
from .elastic_cells import held_force, mean_stresses
from .stiffness import Assembled

Temperature = float | Array
"""In C: one for all, or one for each local cell."""


class Passage(NamedTuple):
    """A step in which the temperature changes at a steady rate."""

    start: Temperature
    end: Temperature
    duration: float
    """In s."""
    time: float
    """Of its end, in s from the start of the solve."""


class Patch:
    """The local cells of some regions. Arguments have one row for each of them. Collective."""

    def __init__(self, domain: Domain, matrices: Assembled, regions: Iterable[int]) -> None:
        places = {region: place for place, region in enumerate(regions)}
        place = np.array([places.get(region, -1) for region in range(len(domain.mesh.regions))])
        local = place[domain.mesh.region[domain.cells]]
        self.cells = np.flatnonzero(local >= 0)
        """Their numbers among the local cells."""
        self.solid = local[self.cells]
        """For each, the place of its region in `regions`."""
        self.nodes = np.array(domain.space.dofmap.list[self.cells])
        self.size, self.matrices = domain.size, matrices
        self._gradients = matrices.gradients[self.cells]
        self._volumes = domain.mesh.volumes[domain.cells[self.cells]]

    def looked_up(self, tables: Array, temperature: Temperature) -> Array:
        """Each cell's row of tables[solid, temperature, column]."""
        solid: slice | Index = slice(None)
        if isinstance(temperature, np.ndarray):
            solid, temperature = self.solid, temperature[self.cells]
        position = table_position(temperature)
        row = position.astype(int)
        rows = tables[solid, row] + (tables[solid, row + 1] - tables[solid, row]) * (position - row)[..., None]
        return rows if position.ndim else rows.take(self.solid, axis=0)

    def matrix(self, constants: Array) -> BlockMatrix:
        """The stiffness, from `cell_constants`."""
        stiff = constants.any(axis=1)
        return self.matrices.matrix(self.cells[stiff], constants[stiff])

    def held_force(self, constants: Array, free: Array) -> Array:
        """The force with which the cells push if they are held back from the normal strains `free`."""
        arrays = (self.nodes, self._gradients, constants, free)
        return reduce(np.add, in_threads(held_force, len(self.cells), *arrays, self.size))

    def mean_stress(self, constants: Array, free: Array, displacement: Array, nodes: Index | None = None) -> Single:
        """xx, yy, zz, xy, yz, xz. `nodes` says where each cell's corners are in a displacement with other numbers."""
        stress = np.empty((len(self.cells), 6), dtype=np.float32)
        arrays = (self.nodes if nodes is None else nodes, self._gradients, constants, free, self._volumes)
        in_threads(mean_stresses, len(self.cells), *arrays, displacement, stress)
        return stress
