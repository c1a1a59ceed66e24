"""Heat conduction on a `Mesh`: C dT/dt + (K + H) T = q, for the rise T above ambient. Watts, kelvin and seconds.

A film H and a source q are plain arrays with one value for each node. Everything here runs on one process.
"""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ...geometry import Mesh
from ...inputs import ComputationError, InputError
from ...inputs.arrays import Array
from ...materials import Solid
from ..domain import Domain
from ..fenics import MPI, PETSc, compile_form, dolfinx, ufl
from ..linear.mumps import cholesky, factorise
from ..mechanics.problem import Breakdown

_METRE = 1e-3
"""Metres in a millimetre."""
_CAPACITY = 3
"""The column of a cell's heat capacity, after its conductivities along x, y and z."""


class Conductor:
    """The conductance K in W/K and the heat capacity C in J/K of a mesh, with one solid for each of its regions.

    The capacity is lumped on the nodes, so that a sudden source does not cool the nodes beside it.
    """

    def __init__(self, mesh: Mesh, solids: Sequence[Solid]) -> None:
        logging.getLogger("solderlife.stage").info("solving the heat flow")
        properties = []
        for region, solid in zip(mesh.regions, solids, strict=True):
            if solid.conductivity is None or solid.heat_capacity is None:
                raise InputError(f"{region.name} needs a conductivity, a density and a specific heat")
            properties.append([*solid.conductivity * _METRE, solid.heat_capacity * _METRE**3])
        domain = Domain(mesh, 1, MPI.COMM_SELF)
        c, rows = domain.cell_field(_CAPACITY + 1)
        c.x.array.reshape(-1, _CAPACITY + 1)[rows] = np.array(properties)[mesh.region[domain.cells]]
        u, v = ufl.TrialFunction(domain.space), ufl.TestFunction(domain.space)
        dx = ufl.dx(degree=3)
        flow = sum(c[i] * u.dx(i) * v.dx(i) for i in range(3)) * dx
        matrix = dolfinx.fem.assemble_matrix(compile_form(flow, domain.comm))
        order = np.argsort(domain.nodes)
        self.conductance = sparse.csr_array((matrix.data, matrix.indices, matrix.indptr))[order][:, order]
        stored = dolfinx.fem.assemble_vector(compile_form(c[_CAPACITY] * v * dx, domain.comm))
        self.capacity: Array = stored.array[order]

    def steady(self, film: Array, source: Array) -> Array:
        """The rise of each node under a source in W, with a film in W/K to ambient."""
        inverse = Inverse(self, film)
        try:
            return inverse.solve(source)
        finally:
            inverse.close()


class Inverse:
    """Solves (K + diagonal) T = q with a Cholesky factor by MUMPS."""

    def __init__(self, conductor: Conductor, diagonal: Array) -> None:
        matrix = sparse.csr_array(conductor.conductance + sparse.diags_array(diagonal)).sorted_indices()
        rows = matrix.indptr.astype(PETSc.IntType), matrix.indices.astype(PETSc.IntType), matrix.data
        petsc: Any = PETSc  # Its stubs get options and vectors wrong.
        self._matrix = petsc.Mat().createAIJ(matrix.shape, csr=rows, comm=PETSc.COMM_SELF)
        self._matrix.setOption(PETSc.Mat.Option.SPD, True)
        self._solver = cholesky(PETSc.COMM_SELF)
        try:
            factorise(self._solver, self._matrix)
        except Breakdown as error:
            self.close()
            raise ComputationError(f"for the heat flow, {error}") from None

    def solve(self, sources: Array) -> Array:
        """The rise under a source, or under each of several as [source, node], which cost little more than one."""
        petsc: Any = PETSc
        columns = np.array(np.atleast_2d(sources).T, order="F")
        given = petsc.Mat().createDense(columns.shape, array=columns, comm=PETSc.COMM_SELF)
        found = given.duplicate()
        self._solver.getFactorMatrix().matSolve(given, found)
        rises = found.getDenseArray().T.reshape(sources.shape).copy()
        given.destroy()
        found.destroy()
        return rises

    def close(self) -> None:
        """Free the factor."""
        self._solver.destroy()
        self._matrix.destroy()
