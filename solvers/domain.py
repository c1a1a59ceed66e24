"""A mesh shared out over the MPI ranks.

Each rank holds its own cells and every node that they touch. A displacement is the same on every rank that has the
node. A force is what the rank's own cells contribute, so that its true value is the sum over the ranks.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry import Mesh
from ..inputs.arrays import Array, Index
from .fenics import MPI, basix, dolfinx, ufl

TO_DOLFINX = [0, 1, 3, 2, 4, 5, 7, 6]
"""Turns the order of a cell's corners in a `Mesh` into that of dolfinx, and back."""


class Domain:
    """The dolfinx mesh and space of a `Mesh`, with the maps between their numberings. Every method is collective."""

    def __init__(self, mesh: Mesh, components: int, comm: Any = None) -> None:
        self.mesh = mesh
        self.comm: Any = comm or MPI.COMM_WORLD
        mine = slice(None) if self.comm.rank == 0 else slice(0)
        cells = np.ascontiguousarray(mesh.cells[mine][:, TO_DOLFINX], dtype=np.int64)
        element = ufl.Mesh(basix.ufl.element("Lagrange", "hexahedron", 1, shape=(3,)))
        self.grid = dolfinx.mesh.create_mesh(self.comm, cells, element, mesh.points[mine])
        shape = (components,) if components > 1 else ()
        self.space = dolfinx.fem.functionspace(self.grid, ("Lagrange", 1, shape))
        count = self.grid.topology.index_map(3).size_local
        self.cells = np.asarray(self.grid.topology.original_cell_index[:count])
        """For each local cell, its number in `mesh`."""
        self.cell_nodes = np.ascontiguousarray(self.space.dofmap.list[:count][:, TO_DOLFINX])
        """Each local cell's local nodes, in the order of `mesh`."""
        self._vector = dolfinx.la.vector(self.space.dofmap.index_map, components)
        self.size = len(self._vector.array)
        """Local unknowns, shared ones included."""
        self.owned = self.space.dofmap.index_map.size_local * components
        """The first this many local unknowns belong to this rank."""
        self.nodes = np.zeros(self.size // components, dtype=int)
        """For each local node, its number in `mesh`."""
        self.nodes[self.cell_nodes] = mesh.cells[self.cells]

    def cell_field(self, width: int) -> tuple[Any, Index]:
        """A function with that many constants in each cell, and the row of each local cell in its array."""
        space = dolfinx.fem.functionspace(self.grid, ("DG", 0, (width,)))
        return dolfinx.fem.Function(space), space.dofmap.list[: len(self.cells), 0]

    def total(self, local: Any) -> Any:
        """The sum over the ranks of a number or an array."""
        return local if self.comm.size == 1 else self.comm.allreduce(local)

    def summed(self, force: Array) -> Array:
        """The true values of a force on the unknowns that this rank owns."""
        if self.comm.size == 1:
            return force
        self._vector.array[:] = force
        self._vector.scatter_reverse(dolfinx.la.InsertMode.add)
        return self._vector.array[: self.owned].copy()

    def shared(self, owned: Array) -> Array:
        """A displacement on all local unknowns, from its values on the owned ones."""
        self._vector.array[: self.owned] = owned
        self._vector.scatter_forward()
        return self._vector.array.copy()

    def gathered(self, where: Index, values: NDArray[Any], count: int) -> NDArray[Any]:
        """The whole array of `count` rows on every rank, of which this rank knows the rows `where`."""
        whole = np.zeros((count, *values.shape[1:]), dtype=values.dtype)
        for rows, part in [(where, values)] if self.comm.size == 1 else self.comm.allgather((where, values)):
            whole[rows] = part
        return whole
