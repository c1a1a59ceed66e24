"""The stress that depends on the present strain alone: that of elastic solids, and of resins once they have relaxed."""

from collections.abc import Mapping

import numpy as np

from ...inputs.arrays import Array, Single
from ...materials import Solid
from ...materials.material import TEMPERATURES
from ...materials.solid import tabulated
from ..linear.blocks import BlockMatrix, Terms, product
from .patch import Passage, Patch
from .problem import Cure
from .stiffness import cell_constants

LIQUID = 1e-3
"""The share of its stiffness that a resin has before its cure, only so that its nodes stay determined."""
_NEGLIGIBLE = 1e-4


class Elastic:
    """The stiffness is a constant matrix plus a change, which only the cells whose moduli vary take part in.

    At one temperature for all, the change is a sum of w(T) K, in which a few fixed matrices cover all of `span`. In a
    temperature field, it is assembled for that field.

    Cells with a `cure` count their strain from its start. Until then they follow the others without resisting.
    """

    def __init__(self, patch: Patch, solids: Mapping[int, Solid], span: tuple[float, float], cure: Cure | None) -> None:
        self.patch, self._cure = patch, cure
        relaxed = [solid.relaxed or solid for solid in solids.values()]
        self._exact = np.array([cell_constants(solid.stiffness) for solid in relaxed])
        self._base, self._modes, self._weights = _separated(self._exact, span)
        constant = ~self._modes.any(axis=(0, 2))
        self._exact[constant] = self._base[constant, None]
        self._summed = self._base[:, None, :] + np.einsum("tk,krc->rtc", self._weights, self._modes)
        self._strains = np.array([solid.thermal_strain for solid in relaxed])
        self._shrinkage = np.array([np.zeros(3) if x.shrinkage is None else x.shrinkage for x in solids.values()])
        self._constant = patch.matrix(self._base[patch.solid])
        self._mode_matrices: list[BlockMatrix] | None = None
        self._set_displacement, self._set_strain = np.zeros(patch.size), np.zeros((len(patch.cells), 3))
        """Where the cure found it."""
        self._constants, self._free, self._strained = self._base[patch.solid], self._set_strain, self._set_displacement

    def _scale(self, step: Passage) -> float:
        return LIQUID if self._cure and self._cure.progress(step.time) == 0 else 1.0

    def stiffness(self, step: Passage, change: Array | None) -> Terms:
        """In a temperature field, what the terms lack of each local cell's constants is added to `change`."""
        if change is not None and len(self._modes):
            lacking = self.patch.looked_up(self._exact - self._base[:, None], step.end)
            change[self.patch.cells] += self._scale(step) * lacking
        return self._terms(step)

    def _terms(self, step: Passage) -> Terms:
        patch, scale = self.patch, self._scale(step)
        if np.ndim(step.end):
            return [(scale, self._constant)]
        if self._mode_matrices is None:
            self._mode_matrices = [patch.matrix(mode[patch.solid]) for mode in self._modes]
        weights = scale * tabulated(self._weights, step.end)
        return [(scale, self._constant), *zip(weights.tolist(), self._mode_matrices, strict=True)]

    def load(self, step: Passage) -> Array:
        """The force with which the cells would push at the end of the step, if their nodes had never moved."""
        patch = self.patch
        # A load must come from the very constants that its stiffness has.
        tables = self._exact if np.ndim(step.end) else self._summed
        self._constants = self._scale(step) * patch.looked_up(tables, step.end)
        self._free = patch.looked_up(self._strains, step.end) - self._set_strain
        if not self._cure:
            return patch.held_force(self._constants, self._free)
        self._free -= self._cure.progress(step.time) * self._shrinkage[patch.solid]
        varies_in_a_field = np.ndim(step.end) and len(self._modes)
        terms = [(1.0, patch.matrix(self._constants))] if varies_in_a_field else self._terms(step)
        return patch.held_force(self._constants, self._free) + product(terms, self._set_displacement)

    def commit(self, step: Passage, displacement: Array) -> None:
        """Accept the step whose `load` was the last."""
        if self._scale(step) == LIQUID:
            self._set_displacement, self._set_strain = displacement, self._set_strain + self._free
            self._free = np.zeros_like(self._free)
        self._strained = displacement - self._set_displacement

    def stress(self) -> Single:
        """The committed mean stress of each cell."""
        return self.patch.mean_stress(self._constants, self._free, self._strained)


def _separated(tables: Array, span: tuple[float, float]) -> tuple[Array, Array, Array]:
    """tables[solid, T] = base[solid] + weights[T] @ modes[:, solid] within `span`, but for `_NEGLIGIBLE`."""
    inside = (span[0] - 1 < TEMPERATURES) & (span[1] + 1 > TEMPERATURES)
    base = tables[:, inside][:, 0]
    change = tables - base[:, None, :]
    scale = np.maximum(np.abs(tables[:, inside]).max(axis=2).min(axis=1), 1e-300)
    change[np.abs(change[:, inside]).max(axis=(1, 2)) < 10 * _NEGLIGIBLE * scale] = 0
    relative = (change / scale[:, None, None]).transpose(1, 0, 2).reshape(len(TEMPERATURES), -1)
    left, values, right = np.linalg.svd(relative[inside], full_matrices=False)
    modes = right[values * np.abs(left).max(axis=0) * np.abs(right).max(axis=1) > _NEGLIGIBLE]
    modes[:, ~relative.any(axis=0)] = 0
    return base, modes.reshape(-1, *base.shape) * scale[:, None], relative @ modes.T
