"""The stiffness of the cells that are not solder.

dolfinx assembles that of plain hexahedra. Each cell then gets a correction A'H + H'A of low rank, which lets the
cells of the part and the board bend, and gives a rubber one pressure.
"""

import hashlib
from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from ...inputs.arrays import Array, Index
from ...materials import Solid
from ...materials.material import ROOM
from ...materials.solid import C11, C12, GXY, GXZ, GYZ, normal_stiffness, tabulated
from ..domain import Domain
from ..fenics import compile_form, dolfinx, ufl
from ..linear.blocks import BlockMatrix
from .bending_cells import add_cell_blocks, mode_factors

MEAN_BULK, COLUMNS = 9, 10
"""The column of `cell_constants` after those of `Solid.stiffness`, and their number."""
_BULK_OVER_SHEAR = 14 / 3
"""That of a Poisson's ratio of 0.4, beyond which a fully integrated hexahedron begins to lock."""
_AXIAL_GYZ, _AXIAL_GXZ = 9, 10
"""The form's columns after those of `Solid.stiffness`: the transverse shear that is sampled on the cell's axis."""
_FORM_COLUMNS = 11
_XY, _YZ, _XZ = 3, 4, 5
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_MIDDLE = np.array([0.5])
_KEPT = 64
"""The most matrices that are kept. A power cycle has one for each of its steps."""
_BATCH = 512
"""Cells that are corrected at once."""


def _strain(u: Any) -> Any:
    """xx, yy, zz and the engineering shears xy, yz, xz."""
    g = ufl.grad(u)
    return ufl.as_vector([g[0, 0], g[1, 1], g[2, 2], g[0, 1] + g[1, 0], g[1, 2] + g[2, 1], g[0, 2] + g[2, 0]])


def _rule(in_plane: Array) -> dict[str, Any]:
    points = np.array([[x, y, z] for x in in_plane for y in in_plane for z in _GAUSS])
    weights = np.full(len(points), 1 / len(points))
    return {"quadrature_rule": "custom", "quadrature_points": points, "quadrature_weights": weights}


def cell_constants(stiffness: Array) -> Array:
    """Rows of `Solid.stiffness`, each with the part of its bulk modulus that acts on a cell's mean change of volume.

    A rubber can hardly be squeezed, and a hexahedron that must keep its volume at eight points cannot deform. So the
    bulk modulus that is too much for full integration sees one pressure for the cell (Nagtegaal, Parks and Rice,
    Comput. Methods Appl. Mech. Eng. 4, 1974). A glass has none of it, and nor has an anisotropic solid.
    """
    normal, cross, shear = (stiffness[..., column, None] for column in (C11, C12, GXY))
    like_isotropic = np.repeat(np.concatenate([normal, cross, (normal - cross) / 2], axis=-1), 3, axis=-1)
    isotropic = np.isclose(stiffness, like_isotropic, rtol=1e-4).all(axis=-1, keepdims=True)
    excess = np.maximum((normal + 2 * cross) / 3 - _BULK_OVER_SHEAR * shear, 0)
    return np.concatenate([stiffness, excess * isotropic], axis=-1)


def _at_points(constants: Array) -> Array:
    """What the eight points of a cell see of its `cell_constants`."""
    return constants[:, :MEAN_BULK] - constants[:, [MEAN_BULK]] * (np.arange(MEAN_BULK) < GXY)


def full_shear_share(domain: Domain) -> Array:
    """The share of each cell's transverse shear that is integrated fully. The rest is sampled on the cell's axis.

    Full integration stiffens a bent plate of thickness h and cell width a by up to (G/E)(a/h)^2, since incompatible
    modes cure only cells that are parallelograms. This share keeps that under 1% for any width, and leaves cells that
    are narrow, as those near the joints are, almost as they were.
    """
    mesh = domain.mesh
    corners = mesh.points[mesh.cells[domain.cells, :4], :2]
    width2 = np.sum((corners - np.roll(corners, 1, axis=1)) ** 2, axis=2).max(axis=1)
    thickness2 = np.array([region.body_thickness for region in mesh.regions])[mesh.region[domain.cells]] ** 2
    return np.where(thickness2 > 0, thickness2 / (thickness2 + 50 * width2), 1.0)


class Assembled:
    """Assembles matrices on one domain, and keeps them for later cycles and for later solves. Collective."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._coefficient, self._rows = domain.cell_field(_FORM_COLUMNS)
        self._kept: dict[bytes, BlockMatrix] = {}
        self._used: set[bytes] = set()

    def branch(self) -> "Assembled":
        """One that has these matrices, and adds none to them."""
        other = copy(self)
        other._kept, other._used = dict(self._kept), set()
        return other

    def forget_unused(self) -> None:
        """Drop the matrices that were not asked for since the last call."""
        self._kept = {key: matrix for key, matrix in self._kept.items() if key in self._used}
        self._used = set()

    def begin(self, solids: Sequence[Solid]) -> None:
        """Note that a solve begins, in whose mesh the regions and their solids may differ."""
        domain = self._domain
        self._share = full_shear_share(domain)
        # The incompatible modes are best for the stiffness at room temperature.
        at_room = cell_constants(np.array([tabulated(solid.stiffness, ROOM) for solid in solids]))
        self._reference = _at_points(at_room)[domain.mesh.region[domain.cells]]

    def matrix(self, cells: Index, constants: Array) -> BlockMatrix:
        """Of those local cells, from their `cell_constants`."""
        inputs = (cells, constants, self._share[cells], self._reference[cells])
        digest = hashlib.sha256(b"".join(array.tobytes() for array in inputs)).digest()
        key = b"".join(self._domain.comm.allgather(digest))
        self._used.add(key)
        if key in self._kept:
            return self._kept[key]
        matrix = self._assemble(cells, constants)
        if len(self._used) <= _KEPT:
            self._kept[key] = matrix
        return matrix

    def _assemble(self, cells: Index, constants: Array) -> BlockMatrix:
        self._set(cells, constants)
        matrix = dolfinx.fem.assemble_matrix(self._form(cells, ufl.TrialFunction(self._domain.space)))
        starts, columns, blocks = matrix.indptr.astype(np.int32), matrix.indices, matrix.data.reshape(-1, 3, 3)
        for first in range(0, len(cells), _BATCH):
            some = slice(first, first + _BATCH)
            forces, amplitudes = self._correction(cells[some], constants[some])
            add_cell_blocks(self._nodes(cells[some]), forces.swapaxes(1, 2) @ amplitudes, starts, columns, blocks)
        # Rows are left unsummed across ranks. The room that dolfinx reserves for that sum lies above the diagonal.
        return BlockMatrix.of(starts, columns, blocks)

    def corner_force(self, cells: Index, constants: Array) -> Callable[[Array], Array]:
        """A function that gives the force of those cells, where each has its own displacements [cell, corner, xyz]."""
        moved = dolfinx.fem.Function(self._broken)
        form, corners = self._form(cells, moved), self._broken.dofmap.list[cells]
        unknowns = (3 * self._nodes(cells)[..., None] + np.arange(3)).ravel()
        forces, amplitudes = self._correction(cells, constants)

        def force(displacements: Array) -> Array:
            self._set(cells, constants)
            moved.x.array.reshape(-1, 3)[corners] = displacements
            own = displacements.reshape(-1, 1, 24)
            corrected = own @ forces.swapaxes(1, 2) @ amplitudes + own @ amplitudes.swapaxes(1, 2) @ forces
            return dolfinx.fem.assemble_vector(form).array + np.bincount(unknowns, corrected.ravel(), self._domain.size)

        return force

    def _nodes(self, cells: Index) -> Index:
        return np.array(self._domain.space.dofmap.list[cells])

    def _correction(self, cells: Index, constants: Array) -> tuple[Array, Array]:
        """A and H of each cell: nine rows for its incompatible modes, and one for its pressure."""
        domain = self._domain
        corners = domain.mesh.points[domain.nodes[self._nodes(cells)]]
        forces, amplitudes = mode_factors(corners, self._coefficients(cells, constants), self._reference[cells])
        amplitudes[self._share[cells] == 1] = 0  # It belongs to no plate.
        swelling = self.gradients[cells].reshape(-1, 1, 24)
        half_bulk = constants[:, MEAN_BULK] / (2 * domain.mesh.volumes[domain.cells[cells]])
        return np.hstack([forces, half_bulk[:, None, None] * swelling]), np.hstack([amplitudes, swelling])

    def _coefficients(self, cells: Index, constants: Array) -> Array:
        values, share = np.zeros((len(cells), _FORM_COLUMNS)), self._share[cells, None]
        values[:, :MEAN_BULK] = _at_points(constants)
        values[:, [_AXIAL_GYZ, _AXIAL_GXZ]] = constants[:, [GYZ, GXZ]] * (1 - share)
        values[:, [GYZ, GXZ]] *= share
        return values

    def _set(self, cells: Index, constants: Array) -> None:
        self._coefficient.x.array.reshape(-1, _FORM_COLUMNS)[self._rows[cells]] = self._coefficients(cells, constants)

    def _form(self, cells: Index, displacement: Any) -> Any:
        c = self._coefficient
        a, b = _strain(displacement), _strain(ufl.TestFunction(self._domain.space))
        dx = ufl.Measure("dx", self._domain.grid, subdomain_id=1, subdomain_data=[(1, cells.astype(np.int32))])
        column = normal_stiffness(np.arange(_FORM_COLUMNS))
        full = sum(c[int(column[i, j])] * a[i] * b[j] for i in range(3) for j in range(3))
        full += c[GXY] * a[_XY] * b[_XY] + c[GYZ] * a[_YZ] * b[_YZ] + c[GXZ] * a[_XZ] * b[_XZ]
        axial = c[_AXIAL_GYZ] * a[_YZ] * b[_YZ] + c[_AXIAL_GXZ] * a[_XZ] * b[_XZ]
        form = full * dx(metadata=_rule(_GAUSS)) + axial * dx(metadata=_rule(_MIDDLE))
        return compile_form(form, self._domain.comm)

    @cached_property
    def _broken(self) -> Any:
        """The space in which each cell has its own corners."""
        return dolfinx.fem.functionspace(self._domain.grid, ("DG", 1, (3,)))

    @cached_property
    def gradients(self) -> Array:
        """The integral over each cell of each shape function's gradient: [cell, node, direction]."""
        form = ufl.div(ufl.TestFunction(self._broken)) * ufl.dx(metadata=_rule(_GAUSS))
        integrals = dolfinx.fem.assemble_vector(compile_form(form, self._domain.comm)).array.reshape(-1, 3)
        return integrals[self._broken.dofmap.list[: len(self._domain.cells)]]
