"""A power without calls or branches, so that loops over it are vectorised."""

import math

import numpy as np

from composer.kernels.compiling import polynomial

_LN2 = math.log(2.0)
_FRACTION_BITS = np.uint64(52)
_ROOT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.uint64)
_ONE_BITS = np.float64(1.0).view(np.uint64)
_FRACTION = np.uint64(2**52 - 1)
# Adding this rounds a small number to a whole one, which then stands in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = np.float64(_ROUNDER).view(np.uint64)


@polynomial
def power(base: float, exponent: float) -> float:
    """For base >= 0, to a relative 1e-10 times the exponent. Tiny results become 1e-300."""
    # base = 2^whole * near_one, with near_one within a factor of √2 of 1.
    bits = np.float64(base).view(np.uint64) + (_ONE_BITS - _ROOT_HALF_BITS)
    whole = np.uint64((bits >> _FRACTION_BITS) | _ROUNDER_BITS).view(np.float64) - _ROUNDER - 1023.0
    near_one = np.uint64((bits & _FRACTION) + _ROOT_HALF_BITS).view(np.float64)
    s = (near_one - 1.0) / (near_one + 1.0)
    s2 = s * s
    s4 = s2 * s2
    series = 2.0 + s2 * (2 / 3) + s4 * (2 / 5 + s2 * (2 / 7) + s4 * (2 / 9 + s2 * (2 / 11)))
    log2: float = exponent * (whole + s * series * (1.0 / _LN2))
    log2 = -997.0 if log2 < -997.0 else 997.0 if log2 > 997.0 else log2
    rounded = log2 + _ROUNDER
    r = (log2 - (rounded - _ROUNDER)) * _LN2
    r2 = r * r
    r4 = r2 * r2
    low = 1.0 + r + r2 * (1 / 2 + r * (1 / 6))
    middle = 1 / 24 + r * (1 / 120) + r2 * (1 / 720 + r * (1 / 5040))
    high = 1 / 40320 + r * (1 / 362880)
    scale = (np.float64(rounded).view(np.uint64) << _FRACTION_BITS) + _ONE_BITS
    return (low + r4 * (middle + r4 * high)) * np.uint64(scale).view(np.float64)
