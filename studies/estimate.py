"""The path and the names under which the first release documented the closed-form lives of a case."""

from .estimates.lives import estimate_case
from .estimates.results import ClosedFormLife as Estimate
from .estimates.results import Estimates

__all__ = ["Estimate", "Estimates", "estimate_case"]
