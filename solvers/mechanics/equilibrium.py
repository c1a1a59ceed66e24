"""One step: Newton's method with a line search, accepted only on the full residual."""

import numpy as np

from ...inputs.arrays import Array
from ..linear.blocks import Terms, diagonal, product
from .directions import Move
from .linear_cells import LinearCells
from .patch import Passage, Temperature
from .problem import Breakdown, Instant, Problem, Schedule, Solving
from .solder import Solder
from .workspace import Workspace

_USUAL_STEP = 60.0
"""In s: the duration for which a resin's stiffness is taken, where only its size matters."""
_UNDER_A_FORCE = 0.1
"""The share of the tolerance that holds where a force drives the creep, which is a high power of that force."""


class Equilibrium:
    """The discrete equations of a problem, and the displacement of its last accepted step. Collective."""

    def __init__(self, problem: Problem, settings: Solving, workspace: Workspace) -> None:
        domain, supports = workspace.domain, problem.supports
        domain.mesh = problem.mesh  # The same cells, but their regions may differ.
        self.domain, self._settings, self._free = domain, settings, workspace.free
        self._directions = workspace.directions
        self._moved = supports.displacement[domain.nodes].ravel() * ~self._free
        self._applied = supports.force[domain.nodes].ravel() * (np.arange(domain.size) < domain.owned)
        schedule, self._field = problem.schedule, problem.schedule.has_fields
        pushed = not schedule.cycle and domain.total(np.count_nonzero(self._applied))
        self._tolerance = settings.tolerance * (_UNDER_A_FORCE if pushed else 1.0)
        self.linear = LinearCells(domain, problem, workspace.matrices)
        ends = map(self.cell_temperature, (Schedule(schedule.cycle) if schedule.cycle else schedule).extremes)
        cold, hot = (self.linear.stiffness(Passage(end, end, _USUAL_STEP, np.inf)) for end in ends)
        self._directions.begin(cold, hot)
        self.solder = Solder(domain, problem.solids)
        start = self.cell_temperature(schedule.lead[0])
        self._accepted = self._step = Passage(start, start, 0.0, 0.0)
        self.solder.begin(start, 1.0)
        self._weights = self._force_weights(cold)
        self.displacement, self.residual = np.zeros((2, domain.size))
        self.iterations, self.reaction = 0, 0.0
        self._carried = self._most_carried = 0.0

    def _force_weights(self, linear: Terms) -> Array:
        """How much a force on each owned unknown counts: fully, unless it is held more stiffly than the solder's are.

        A force f on a stiffness k does work f^2 / k, so it is weighted by 1 / sqrt(k). Without that, the rounding in a
        board's wide, thin copper cells outweighs the joints, on which it has no effect.
        """
        domain = self.domain
        solder = domain.summed(self.solder.softened(1.0).diagonal)
        stiffness = solder + domain.summed(diagonal(linear))
        count = domain.total(np.count_nonzero(solder))
        if not count:
            return np.ones(len(solder))
        usual = np.exp(domain.total(np.log(stiffness[solder > 0]).sum()) / count)
        return np.sqrt(usual / np.maximum(stiffness, usual))

    def _norm(self, force: Array) -> float:
        weighted = self._weights * self.domain.summed(force)
        return float(np.sqrt(self.domain.total(weighted @ weighted)))

    def cell_temperature(self, instant: Instant) -> Temperature:
        """The instant's temperature for the local cells."""
        if isinstance(instant.temperature, np.ndarray):
            return instant.temperature[self.domain.nodes].take(self.domain.cell_nodes) @ np.full(8, 1 / 8)
        return np.full(len(self.domain.cells), instant.temperature) if self._field else float(instant.temperature)

    def _evaluate(self, trial: Move) -> None:
        solder = self.solder.force(trial.displacement)
        self._unbalanced = self._load - trial.linear_force - solder
        self._trial, self.residual = trial, self._unbalanced * self._free
        self._carried = self._norm(solder)

    def solve(self, instant: Instant, duration: float, guess: Array) -> None:
        """Find equilibrium from a guess of the step's increment, or raise `Breakdown`. Nothing is committed."""
        temperature = self.cell_temperature(instant)
        self._step = Passage(self._accepted.end, temperature, duration, self._accepted.time + duration)
        self._terms = self.linear.stiffness(self._step)
        self._load = self.linear.load(self._step) + instant.level * self._applied
        self.solder.begin(temperature, duration)
        moved = instant.level * self._moved
        # Where the solder carries nothing, as in free expansion, the target is set by rounding.
        driving = self._load - product(self._terms, moved) if moved.any() else self._load
        floor = 1e-10 * self._norm(driving) + 1e-12
        self._evaluate(Move.of(np.where(self._free, self.displacement + guess, moved), self._terms))
        for iteration in range(self._settings.max_iterations + 1):
            norm = self._norm(self.residual)
            target = max(self._tolerance * max(self._carried, 0.2 * self._most_carried), floor)
            if norm <= target:
                return
            if not np.isfinite(norm):
                raise Breakdown("the solder law could not be integrated")
            if iteration < self._settings.max_iterations:
                self.iterations += 1
                try:
                    self._search(
                        self._directions.direction(self._terms, self.solder, self.residual, self._norm, target)
                    )
                except np.linalg.LinAlgError:
                    raise Breakdown("the stiffness is singular") from None
        raise Breakdown(f"the residual was {norm / target:.3g} times the tolerance after solver.max_iterations")

    def _search(self, direction: Move) -> None:
        """Move along the direction until the residual's component along it has at least halved."""
        start = self._trial
        first = self.domain.total(direction.displacement @ self.residual)
        low, low_slope, length = 0.0, first, 1.0
        high, high_slope = np.inf, 0.0
        for _ in range(8):
            self._evaluate(start.plus(length, direction))
            slope = self.domain.total(direction.displacement @ self.residual)
            if abs(slope) <= 0.5 * abs(first) or (slope > 0 and high == np.inf) or not np.isfinite(slope):
                return
            if slope > 0:
                low, low_slope = length, slope
            else:
                high, high_slope = length, slope
            length = low + (high - low) * np.clip(low_slope / (low_slope - high_slope), 0.2, 0.8)

    def commit(self) -> Array:
        """Accept the last solve. Gives the step's increment of displacement."""
        increment, self.displacement = self._trial.displacement - self.displacement, self._trial.displacement
        self._most_carried = max(self._most_carried, self._carried)
        self.reaction = -float(self.domain.total(self._unbalanced @ np.sign(self._moved)))
        self._accepted = self._step
        self.linear.commit(self._step, self.displacement)
        self.solder.commit()
        self._directions.accept()
        return increment
