"""exp and log for compiled loops. They are plain arithmetic, so a loop works out many at once.

The C library's take one number at a time, which makes a creep law several times slower. These agree with them to a few
units in the last place.
"""

import math

import numpy as np

from .compiled import inlined

_LN2_HIGH = 0.693359375
"""Has so few bits that its multiples are exact."""
_LN2_LOW = -2.1219444005469057e-4
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ATANH_SERIES = tuple(1 / k for k in range(19, 0, -2))
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_FRACTION_BITS = 52


@inlined
def exp(x: float) -> float:
    """e^x = 2^k e^r, by Taylor's series of the small r. Beyond +-708, x is taken as that."""
    held = -708.0 if x < -708.0 else 708.0 if x > 708.0 else x
    k = np.rint(held * (1 / math.log(2)))
    r, total = held - k * _LN2_HIGH - k * _LN2_LOW, 0.0
    for coefficient in _EXP_SERIES:
        total = total * r + coefficient
    power = np.int64((np.int32(k if k == k else 0.0) + 1023) << _FRACTION_BITS)
    return float(total * power.view(np.float64))


@inlined
def log(x: float) -> float:
    """ln x = k ln 2 + 2 atanh((m - 1) / (m + 1)), with x = 2^k m. Below 1e-308, x is taken as about that."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF) >> _FRACTION_BITS
    m = np.int64(bits - (k << _FRACTION_BITS)).view(np.float64)
    z, total = (m - 1.0) / (m + 1.0), 0.0
    for coefficient in _ATANH_SERIES:
        total = total * (z * z) + coefficient
    found = np.int32(k) * math.log(2) + 2.0 * z * total
    return math.nan if x < 0.0 else float(found) if x < math.inf else x
