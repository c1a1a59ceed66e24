"""The mean life of any temperature cycle, by the closed form that a mission asks for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...fatigue import closed_form as laws
from ...fatigue.closed_form.cycling import cycle_cautions
from ...inputs.arrays import Array
from ...inputs.constants import Caution
from ...lifedata.cycling_test import CyclingResult
from .chamber import USUAL_DWELL
from .cycles import Cycles
from .evidence import LifeBasis, as_informative, counted_test

_PUBLISHED: dict[str, dict[str, str]] = {
    "norris-landzberg": {"epc-phase-16": "Phase 16's printed law", "epc-phase-17": "Phase 17's printed law"},
    "ramp-dwell": {"epc-phase-17": "Phase 17's printed law", "pan-sac": "Pan's law"},
}
_EXPONENTS = ("swing_exponent", "activation_energy", "frequency_exponent", "ramp_exponent", "dwell_exponent")


@dataclass(frozen=True, eq=False)
class CycleLaw:
    """A tested life, scaled by Norris-Landzberg or by the ramp-and-dwell law."""

    constants: laws.NorrisLandzbergConstants | laws.RampDwellConstants
    frequency_term: bool = True
    exponents: str | None = None
    """Where the tested life is the user's, the name of the set that has the exponents."""
    table: CyclingResult | None = None
    """The failures that the user's life was fitted to."""

    @property
    def name(self) -> str:
        """The model, in words."""
        if isinstance(self.constants, laws.RampDwellConstants):
            return "ramp and dwell"
        return "Norris-Landzberg" + ("" if self.frequency_term else " without its frequency term")

    @property
    def shape(self) -> float:
        """Of the Weibull distribution."""
        return self.constants.shape

    @property
    def lower_bound(self) -> bool:
        """Whether its lives rest on a test without failures."""
        return self.constants.lower_bound

    @property
    def tested_cycle(self) -> Cycles:
        """That of the set's test. Norris-Landzberg sees only its period, which is shared out in the usual way."""
        c = self.constants
        swing = c.test_high - c.test_low
        if isinstance(c, laws.RampDwellConstants):
            ramp, dwell = c.test_ramp, c.test_dwell
        else:
            dwell = min(USUAL_DWELL, 0.25 / c.test_frequency)
            ramp = swing / (0.5 / c.test_frequency - dwell)
        return Cycles.of([[c.test_low, c.test_high, 1, 2 * (swing / ramp + dwell), ramp, dwell]])

    def factors(self, cycles: Cycles) -> Array:
        """Each cycle's life over that in the set's test."""
        c, timing = self.constants, self._timing(cycles)
        if isinstance(c, laws.RampDwellConstants):
            return laws.ramp_dwell_factor(cycles.low, cycles.high, timing["ramp"], timing["dwell"], c)
        return laws.norris_landzberg_factor(cycles.low, cycles.high, timing["frequency"], c)

    def lives(self, cycles: Cycles) -> Array:
        """The mean life of each cycle."""
        return laws.cycles(self.factors(cycles), self.constants)

    def passes(self, cycles: Cycles) -> float:
        """The mean life in passes through all the cycles."""
        return float(1 / (cycles.count / self.lives(cycles)).sum())

    def source(self, cycles: Cycles) -> str:
        """Where their lives come from, in a word or two."""
        return "scaled test"

    def doubts(self, cycles: Cycles) -> Array:
        """The standard deviation of each ln(life) that comes of its lying between simulations."""
        return np.zeros(len(cycles))

    def changed(self, **constants: Any) -> Self:
        """With some constants replaced."""
        return replace(self, constants=replace(self.constants, **constants))

    def other_forms(self) -> Iterator[tuple[str, "CycleLaw"]]:
        """The same test under each other published form of the law."""
        c = self.constants
        if isinstance(c, laws.NorrisLandzbergConstants):
            word = "without" if self.frequency_term else "with"
            yield f"the law {word} its frequency term", replace(self, frequency_term=not self.frequency_term)
        for source, name in _PUBLISHED[c.MODEL].items():
            published = type(c).load(source)
            exponents = {key: getattr(published, key) for key in _EXPONENTS if hasattr(published, key)}
            if (other := self.changed(**exponents)).constants != c:
                yield name, other

    def cautions(self, cycles: Cycles, damage: Array) -> list[Caution]:
        """How far the damaging cycles are from the tested ones."""
        tested = replace(self.constants, name=self.exponents) if self.exponents else self.constants
        return cycle_cautions(tested, cycles.low, cycles.high, damage, **self._timing(cycles))

    def evidence(self, cycles: Cycles, damage: Array, law_scatter: float) -> LifeBasis:
        """What the bounds rest on."""
        c = self.constants
        basis = counted_test(c, law_scatter, c.test_cycles / c.test_mttf if c.test_cycles and c.test_mttf else None)
        return as_informative(basis, self.table.shape_error) if self.table else basis

    def assumptions(self) -> list[str]:
        """What its lives take for granted."""
        c = self.constants
        return [
            f"The part and its board are those of the test: a mean life of {'at least ' * c.lower_bound}"
            f"{c.test_mttf or 0:,.0f} cycles from {c.test_low:g} to {c.test_high:g} C, "
            f"with Weibull shape {c.shape:.3g}.",
            *([self.table.read] if self.table else []),
        ]

    def _timing(self, cycles: Cycles) -> dict[str, Array]:
        if isinstance(self.constants, laws.RampDwellConstants):
            return {"ramp": cycles.ramp, "dwell": cycles.dwell}
        as_tested = np.full(len(cycles), self.constants.test_frequency)
        return {"frequency": 1 / cycles.period if self.frequency_term else as_tested}
