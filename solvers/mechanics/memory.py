"""The stress that a resin lets fade.

It is linear in the strain, so each Prony term need only remember a displacement and a thermal strain. At one
temperature for all, neighbouring cells remember the same of the nodes that they share. In a field each has its own.
"""

from collections.abc import Mapping

import numpy as np

from ...inputs.arrays import Array, Single
from ...materials import Solid
from ...materials.material import TEMPERATURES
from ...materials.relaxation import Fading, Spectrum
from ...materials.solid import tabulated
from ..linear.blocks import Terms, product
from .patch import Passage, Patch
from .problem import Cure
from .stiffness import cell_constants

_FROZEN = 1e-4
"""A cell that would forget less than this share in a step is glass, and forgets nothing."""
_LEAST_PACE = 1e-5
"""In 1/K: about the mismatch of its neighbours, which strains even a resin that does not expand."""


def _constants(solid: Solid, spectrum: Spectrum) -> tuple[Array, Array]:
    """The `cell_constants` that fade with that spectrum, and their thermal strain."""
    softer = (solid.relaxed or solid).stiffness[0]
    for part in solid.relaxing:
        if part.spectrum == spectrum:
            break
        softer = softer + part.stiffness
    return cell_constants(softer + part.stiffness) - cell_constants(softer), part.thermal_strain


class Memory:
    """Of the cells that have one resin in them. Until its `cure` has ended, they remember nothing. Collective."""

    def __init__(
        self, patch: Patch, solids: Mapping[int, Solid], spectrum: Spectrum, cure: Cure | None, field: bool
    ) -> None:
        self.patch, self._spectrum, self._cure, self._field = patch, spectrum, cure, field
        constants, strains = zip(*(_constants(solid, spectrum) for solid in solids.values()), strict=True)
        self._constants, self._strains = np.array(constants)[patch.solid], np.array(strains)
        self._matrix = patch.matrix(self._constants)
        if field:
            self._force = patch.matrices.corner_force(patch.cells, self._constants)
            nodes, corners = patch.nodes, np.arange(patch.nodes.size)
        else:
            shared, corners = np.unique(patch.nodes, return_inverse=True)
            nodes = shared[None]
        self._corners = corners.reshape(-1, 8).astype(np.int32)
        self._unknowns = (3 * nodes[..., None] + np.arange(3)).reshape(len(nodes), 3 * nodes.shape[1])
        """[place, unknown]: a place is one cell in a field, and otherwise all of them."""
        terms = len(spectrum.times)
        self._moves = np.zeros((terms, *self._unknowns.shape))
        self._swellings = np.zeros((terms, len(nodes), 3 if field else 3 * len(solids)))
        self._last = np.zeros(self._unknowns.shape)
        self._faded: tuple[Passage, Fading] | None = None

    def _fading(self, step: Passage) -> Fading:
        if not self._faded or self._faded[0] is not step:
            self._faded = step, self._fading_anew(step)
        return self._faded[1]

    def _fading_anew(self, step: Passage) -> Fading:
        spectrum, nothing = self._spectrum, np.zeros(self._moves.shape[:2])
        if self._cure and self._cure.progress(step.time - step.duration / 2) < 1:
            return Fading(nothing, nothing)
        start, end = (np.asarray(x)[self.patch.cells] if self._field else np.array([x]) for x in (step.start, step.end))
        quickest = np.multiply.outer(spectrum.times, spectrum.stretch(np.maximum(start, end)))
        thawed = np.array(spectrum.shares) @ np.minimum(step.duration / quickest, 1) > _FROZEN
        kept, gained = nothing + 1, nothing + np.array(spectrum.shares)[:, None]
        kept[:, thawed], gained[:, thawed] = spectrum.fading(start[thawed], end[thawed], step.duration, self._pace)
        return Fading(kept, gained)

    def _pace(self, temperature: Array) -> Array:
        """The resin's own expansion drives its strain, and can treble within a step."""
        expansion = np.abs(np.diff(self._strains[:, :, 0], axis=1)).max(axis=0)
        return np.interp(temperature, TEMPERATURES[:-1] + 0.5, np.maximum(expansion, _LEAST_PACE))

    def stiffness(self, step: Passage, change: Array | None) -> Terms:
        """In a temperature field, what the terms lack of each local cell's constants is added to `change`."""
        stiff = self._fading(step).gained.sum(axis=0)
        if change is None:
            return [(float(stiff[0]), self._matrix)]
        change[self.patch.cells] -= np.round(1 - stiff, 12)[:, None] * self._constants
        return [(1.0, self._matrix)]

    def _swelling(self, step: Passage) -> Array:
        """The step's thermal strain, as [place, column]."""
        if self._field:
            return self.patch.looked_up(self._strains, step.end) - self.patch.looked_up(self._strains, step.start)
        side_by_side = np.hstack(list(self._strains))
        return (tabulated(side_by_side, step.end) - tabulated(side_by_side, step.start))[None]

    def _in_cells(self, swelling: Array) -> Array:
        return swelling if self._field else swelling.reshape(-1, 3).take(self.patch.solid, axis=0)

    def load(self, step: Passage) -> Array:
        """The force with which the cells would push at the end of the step, if their nodes went back to the start."""
        kept, gained = self._fading(step)
        stiff = gained.sum(axis=0)[:, None]
        moved = np.einsum("tp,tpu->pu", kept, self._moves) - stiff * self._last
        free = np.einsum("tp,tpu->pu", kept, self._swellings) + stiff * self._swelling(step)
        held = self.patch.held_force(self._constants, self._in_cells(free))
        if self._field:
            return held - self._force(moved.reshape(-1, 8, 3))
        displacement = np.zeros(self.patch.size)
        displacement[self._unknowns] = moved
        return held - product([(1.0, self._matrix)], displacement)

    def commit(self, step: Passage, displacement: Array) -> None:
        """Accept the step."""
        kept, gained = self._fading(step)
        now = displacement[self._unknowns]
        for memory, change in ((self._moves, now - self._last), (self._swellings, self._swelling(step))):
            for term, remembered in enumerate(memory):
                remembered *= kept[term, :, None]
                remembered += gained[term, :, None] * change
        self._last = now

    def stress(self) -> Single:
        """The committed mean stress of each cell."""
        free = self._in_cells(self._swellings.sum(axis=0))
        return self.patch.mean_stress(self._constants, free, self._moves.sum(axis=0).ravel(), self._corners)
