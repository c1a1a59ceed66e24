"""The array types, and the one search for a root over whole arrays. A single root goes to scipy's `brentq`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Single = NDArray[np.float32]
Index = NDArray[np.signedinteger]
Flags = NDArray[np.bool_]


def last_holding(holds: Callable[[Array], ArrayLike], low: ArrayLike, high: ArrayLike, halvings: int = 54) -> Array:
    """Where a condition that holds at `low` stops holding on the way to `high`, for each element, by bisection.

    It needs no scipy, which takes longer to import than a calculator takes to run. The default is a float's precision.
    """
    found, step = np.asarray(low, dtype=float), np.subtract(high, low)
    for _ in range(halvings):
        step = step / 2
        found = np.where(holds(found + step), found + step, found)
    return found
