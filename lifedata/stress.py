"""Life against stress: ln(scale) is a constant plus one term for each stress."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..inputs import look_up, units
from ..inputs.arrays import Array
from ..inputs.errors import one_of
from .checks import positive
from .data import Sample
from .estimation import Undetermined
from .factors import kelvin

MAX_SHIFT = 100.0


@dataclass(frozen=True)
class StressModel:
    """ln(life) = constant + parameter x term(level)."""

    name: str
    parameter: str
    law: str
    term: Callable[[float], float]


def _arrhenius(celsius: float) -> float:
    return float(1 / (units.BOLTZMANN * kelvin(celsius)))


def _power(level: float) -> float:
    return float(-np.log(positive("a stress under a power law", level)))


STRESS_MODELS = {
    "arrhenius": StressModel("arrhenius", "activation_energy_ev", "exp(Ea / kT)", _arrhenius),
    "power": StressModel("power", "exponent", "stress^-exponent", _power),
    "exponential": StressModel("exponential", "coefficient", "exp(-coefficient x stress)", lambda level: -level),
}


class StressDesign:
    """The design matrix of some legs, with each fitted term centred and scaled by `spread`.

    A stress with a `known` parameter has no column. It moves ln(life) by `shift` instead.
    """

    def __init__(
        self, samples: Sequence[Sample], stresses: Mapping[str, str], known: Mapping[str, float] | None = None
    ) -> None:
        self.models = {name: look_up(model, STRESS_MODELS, "stress model") for name, model in stresses.items()}
        self.known = {one_of(name, stresses, "stress"): value for name, value in (known or {}).items()}
        self.fitted = [name for name in stresses if name not in self.known]
        self._reference = samples[0].stress
        terms = np.array([self._terms(self.fitted, sample.stress, f"group '{sample.name}'") for sample in samples])
        self._centre = terms.mean(axis=0)
        self.spread = np.where(np.ptp(terms, axis=0) > 0, np.ptp(terms, axis=0), 1.0)
        self.matrix = np.array([self.row(sample.stress) for sample in samples])
        telling = self.matrix[[sample.fixes_scale for sample in samples]]
        unknowns = len(self.fitted)
        if unknowns and (len(telling) <= unknowns or np.linalg.matrix_rank(telling, tol=1e-8) <= unknowns):
            raise Undetermined(
                "a stress model needs failures at two or more levels of each stress, varied apart. "
                "Otherwise give its parameter, such as the activation energy, with the 'known' option"
            )

    def _terms(self, names: Iterable[str], levels: Mapping[str, float], whose: str) -> Array:
        return np.array([self.models[name].term(look_up(name, levels, f"level in {whose} of")) for name in names])

    def row(self, levels: Mapping[str, float]) -> Array:
        """The row of a condition."""
        return np.append(1.0, (self._terms(self.fitted, levels, "the use condition") - self._centre) / self.spread)

    def shift(self, levels: Mapping[str, float]) -> float:
        """What the known parameters add to ln(life) at a condition, against the first leg."""
        terms = self._terms(self.known, levels, "the use condition") - self._terms(self.known, self._reference, "a leg")
        shift = float(terms @ list(self.known.values()))
        if not abs(shift) < MAX_SHIFT:
            raise Undetermined("the known parameters give an acceleration factor that is not plausible. Check them")
        return shift
