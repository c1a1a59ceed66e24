"""Checks of the arguments of functions that take numbers or arrays."""

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import InputError
from ..inputs.arrays import Array


def _checked(name: str, value: ArrayLike, low: float, high: float, closed: bool, rule: str) -> Array:
    array = np.asarray(value, dtype=float)
    good = ((array >= low) if closed else (array > low)) & (array < high)
    if not good.all():
        raise InputError(f"{name} must be {rule}, not {array[~good].flat[0]:g}")
    return array


def positive(name: str, value: ArrayLike) -> Array:
    """`value` as an array of finite numbers above zero."""
    return _checked(name, value, 0, np.inf, False, "a finite number above 0")


def not_negative(name: str, value: ArrayLike) -> Array:
    """`value` as an array of finite numbers from zero up."""
    return _checked(name, value, 0, np.inf, True, "a finite number of 0 or more")


def probability(name: str, value: ArrayLike) -> Array:
    """`value` as an array of fractions strictly between 0 and 1."""
    return _checked(name, value, 0, 1, False, "a fraction between 0 and 1, such as 0.9")


def whole(name: str, value: ArrayLike) -> Array:
    """`value` as an array of counts."""
    array = not_negative(name, value)
    if (array % 1).any():
        raise InputError(f"{name} must be a whole number, not {array[array % 1 != 0].flat[0]:g}")
    return array
