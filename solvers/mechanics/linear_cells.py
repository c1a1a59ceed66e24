"""All the cells that are not solder. Within a step, their force is linear in the displacement."""

from collections import defaultdict
from functools import reduce

import numpy as np

from ...inputs.arrays import Array, Single
from ...materials import Solid
from ...materials.relaxation import Spectrum
from ..domain import Domain
from ..linear.blocks import Terms
from .elastic import Elastic
from .memory import Memory
from .patch import Passage, Patch
from .problem import Cure, Problem
from .stiffness import COLUMNS, Assembled


class LinearCells:
    """A sum of parts: an elastic one for each cure and for what has none, and each resin's memory. Collective."""

    def __init__(self, domain: Domain, problem: Problem, matrices: Assembled) -> None:
        schedule, self._matrices = problem.schedule, matrices
        self._count, self._size, self._field = len(domain.cells), domain.size, schedule.has_fields
        matrices.begin(problem.solids)
        cures = {region: cure for cure in schedule.cures for region in cure.regions}
        groups: dict[tuple[Spectrum | None, Cure | None], dict[int, Solid]] = defaultdict(dict)
        for region, solid in enumerate(problem.solids):
            for spectrum in () if solid.law else (None, *(part.spectrum for part in solid.relaxing)):
                groups[spectrum, cures.get(region)][region] = solid
        self._parts: list[Elastic | Memory] = []
        for (spectrum, cure), solids in groups.items():
            patch = Patch(domain, matrices, solids)
            if spectrum:
                self._parts.append(Memory(patch, solids, spectrum, cure, self._field))
            else:
                self._parts.append(Elastic(patch, solids, schedule.span, cure))

    def stiffness(self, step: Passage) -> Terms:
        """In a temperature field, the last term is assembled for it, over the cells that it changes."""
        change = np.zeros((self._count, COLUMNS)) if self._field else None
        terms = [term for part in self._parts for term in part.stiffness(step, change)]
        if change is not None:
            cells = np.flatnonzero(change.any(axis=1))
            terms.append((1.0, self._matrices.matrix(cells, change[cells])))
        return terms

    def load(self, step: Passage) -> Array:
        """Their force at the end of the step is `stiffness` times the displacement, less this."""
        return reduce(np.add, (part.load(step) for part in self._parts), np.zeros(self._size))

    def commit(self, step: Passage, displacement: Array) -> None:
        """Accept the step whose `load` was the last."""
        for part in self._parts:
            part.commit(step, displacement)

    def stress(self) -> Single:
        """The committed mean stress of each local cell: xx, yy, zz, xy, yz, xz. It is zero in solder."""
        stress = np.zeros((self._count, 6), dtype=np.float32)
        for part in self._parts:
            stress[part.patch.cells] += part.stress()
        return stress
