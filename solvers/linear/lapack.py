"""SciPy's BLAS and LAPACK, called from compiled loops so that several threads can factorise at once."""

from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address

from ...inputs.arrays import Index, Single
from ...materials.compiled import inlined


def _routine(library: str, name: str, arguments: int) -> Any:
    """It takes an address for each argument, and is found by name, so its callers can be cached."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    llvmlite.binding.add_symbol(f"solderlife_{name}", address)
    return types.ExternalFunction(f"solderlife_{name}", types.void(*[types.voidptr] * arguments))


_CHOLESKY = _routine("lapack", "spotrf", 5)
_INVERT = _routine("lapack", "strtri", 6)
_TIMES_TRIANGLE = _routine("blas", "strmm", 11)
_ADD_SQUARE = _routine("blas", "ssyrk", 10)
_LETTERS = np.frombuffer(b"LNRT", dtype=np.uint8)
_SIGNS = np.array([1, -1], dtype=np.float32)


@inlined
def eliminate(front: Single, own: int, sizes: Index) -> bool:
    """Eliminate the first `own` unknowns of a symmetric matrix, in its upper triangle. False if it is not positive.

    With U' U the Cholesky factor, the first rows become inverse(U11) and U12, and the rest A22 - U12' U12.
    `sizes` is four zeros of 64 bits, which serve a LAPACK with integers of 32 bits too. The caller keeps them alive.
    """
    # LAPACK sees the matrix transposed, so its lower triangle is the upper one here.
    lower, plain = _LETTERS.ctypes.data, _LETTERS[1:].ctypes.data
    right, transposed = _LETTERS[2:].ctypes.data, _LETTERS[3:].ctypes.data
    one, minus_one = _SIGNS.ctypes.data, _SIGNS[1:].ctypes.data
    sizes[0], sizes[1], sizes[2] = own, len(front) - own, len(front)
    n, m, stride, failed = sizes.ctypes.data, sizes[1:].ctypes.data, sizes[2:].ctypes.data, sizes[3:].ctypes.data
    a11 = front.ctypes.data
    _CHOLESKY(lower, n, a11, stride, failed)
    if sizes[3] or not np.isfinite(front[own - 1, own - 1]):
        return False
    _INVERT(lower, plain, n, a11, stride, failed)
    if own < len(front):
        a12, a22 = front[0, own:].ctypes.data, front[own, own:].ctypes.data
        _TIMES_TRIANGLE(right, lower, transposed, plain, m, n, one, a11, stride, a12, stride)
        _ADD_SQUARE(lower, plain, m, n, minus_one, a12, stride, one, a22, stride)
    return True
