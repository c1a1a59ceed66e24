"""A sparse Cholesky factor by MUMPS, in double precision and over any number of ranks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.arrays import Array
from ..domain import Domain
from ..fenics import PETSc
from ..mechanics.problem import Breakdown
from .blocks import Terms

_NEIGHBOURS = 45
"""Blocks reserved in each row: three levels of a node that seven quadrilaterals share."""
_PENALTY = 1e20
"""In N/mm on the diagonal of a fixed unknown, which parts it from the others to rounding."""
_NO_MEMORY = -13


def cholesky(comm: Any) -> Any:
    """A solver of PETSc's, which `factorise` has yet to make ready."""
    solver: Any = PETSc.PC().create(comm)
    solver.setType("cholesky")
    solver.setFactorSolverType("mumps")
    return solver


def factorise(solver: Any, matrix: Any) -> None:
    """Raises `Breakdown` or `MemoryError` if it fails, which PETSc would pass over in silence."""
    solver.setOperators(matrix)
    solver.setUp()
    if solver.getFailedReason():
        code = solver.getFactorMatrix().getMumpsInfog(1)
        if code == _NO_MEMORY:
            raise MemoryError("out of memory in the factorisation. Use a coarser mesh.density")
        raise Breakdown(f"the factorisation failed (MUMPS error {code})")


class Mumps:
    """Solves with the last stiffness that it was given. The ordering is worked out once. Collective."""

    def __init__(self, domain: Domain, free: NDArray[np.bool_]) -> None:
        self._domain, self._free = domain, free
        nodes = domain.space.dofmap.index_map
        sizes, room = (domain.owned, 3 * nodes.size_global), min(_NEIGHBOURS, nodes.size_local)
        self._matrix: Any = PETSc.Mat().createSBAIJ((sizes, sizes), 3, nnz=(room, room), comm=domain.comm)
        numbers = nodes.local_to_global(np.arange(len(domain.nodes), dtype=np.int32)).astype(PETSc.IntType)
        self._numbering = PETSc.LGMap().create(numbers, bsize=3, comm=domain.comm)
        self._matrix.setLGMap(self._numbering, self._numbering)
        options = {"IGNORE_LOWER_TRIANGULAR": True, "NEW_NONZERO_ALLOCATION_ERR": False, "ROW_ORIENTED": False}
        for option, value in (options | {"SPD": True}).items():
            self._matrix.setOption(getattr(PETSc.Mat.Option, option), value)
        vectors: Any = self._matrix.createVecs()
        self._solution, self._force = vectors
        self._solver = cholesky(domain.comm)

    def update(self, terms: Terms) -> None:
        """Factorise this stiffness."""
        self._matrix.zeroEntries()
        for weight, matrix in terms:
            for starts, columns, blocks in matrix.triangles():
                values = np.multiply(blocks.transpose(0, 2, 1), weight, order="C")
                self._matrix.setValuesBlockedLocalCSR(starts, columns, values, addv=True)
        self._matrix.assemble()
        self._force.array[:] = _PENALTY * ~self._free[: self._domain.owned]
        self._matrix.setDiagonal(self._force, addv=True)
        factorise(self._solver, self._matrix)

    def solve(self, force: Array) -> Array:
        """The displacement under a force."""
        self._force.array[:] = self._domain.summed(force)
        self._solver.apply(self._force, self._solution)
        return self._domain.shared(self._solution.array_r) * self._free

    def close(self) -> None:
        """Free the factor now: PETSc's objects must go in the same order on every rank."""
        for item in (self._solver, self._matrix, self._solution, self._force, self._numbering):
            item.destroy()
