"""float32 exp and log made of plain arithmetic.

A call to the C library's versions stops a loop from using vector instructions. These are good to a
few units in the last place.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from geohyacinth.engine.jit import kernel

f32 = np.float32
_LN2 = f32(np.log(2))
_BITS_OF_ROOT_HALF = 0x3F3504F3


@intrinsic
def bits_of(typing_context: Any, value: Any) -> Any:
    """Return the bits of a float32 as an int32."""
    return types.int32(types.float32), lambda context, builder, _, args: builder.bitcast(args[0], ir.IntType(32))


@intrinsic
def float_of(typing_context: Any, bits: Any) -> Any:
    """Return the float32 that has the bits of an int32."""
    return types.float32(types.int32), lambda context, builder, _, args: builder.bitcast(args[0], ir.FloatType())


@kernel()
def log(x: np.float32) -> np.float32:
    """Return ln x, for x > 0.

    x is split into 2^n m with m near 1, and the series of ln m = 2 atanh((m − 1) / (m + 1)) is summed.
    """
    n = np.int32(np.int32(bits_of(x) - _BITS_OF_ROOT_HALF) >> 23)
    m = float_of(np.int32(bits_of(x) - (n << 23)))
    s = (m - f32(1)) / (m + f32(1))
    z = s * s
    return f32(n) * _LN2 + s * (f32(2) + z * (f32(2 / 3) + z * (f32(2 / 5) + z * f32(2 / 7))))


@kernel()
def expm1_small(x: np.float32) -> np.float32:
    """Return exp(x) − 1 by its Taylor series, for |x| up to about a half."""
    tail = f32(1 / 24) + x * (f32(1 / 120) + x * f32(1 / 720))
    return x * (f32(1) + x * (f32(1 / 2) + x * (f32(1 / 6) + x * tail)))


@kernel()
def exp_negative(x: np.float32) -> np.float32:
    """Return exp(x), for x ≤ 0. Below −60 it is exactly 0, which keeps products clear of denormal numbers."""
    clipped = max(x, f32(-60))
    n = np.floor(clipped * f32(1 / np.log(2)) + f32(0.5))
    power = float_of(np.int32(bits_of(n + f32(2**23 + 127)) << 23))  # the sum leaves n + 127 in the lowest bits
    value = (f32(1) + expm1_small(clipped - n * _LN2)) * power
    return value if x > f32(-60) else f32(0)
