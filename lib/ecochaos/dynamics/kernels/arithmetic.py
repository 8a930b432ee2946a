"""The functions that generated Python may call, in the form that numba compiles."""

import math  # noqa: F401 (generated code calls it)
from typing import Any

import numba
import numpy as np  # noqa: F401 (generated code calls it)
from llvmlite import ir
from numba.extending import intrinsic

from ecochaos.dynamics.kernels.cache import lean_options
from ecochaos.dynamics.kernels.lowering import lane_function, scalar_function  # noqa: F401 (generated code calls them)

# No fastmath: the arithmetic is done as written, so an orbit does not depend on which loop computes it.
helper = numba.njit(**lean_options(called_from_python=False))
inlined = numba.njit(**lean_options(called_from_python=False), forceinline=True)


@inlined
def add(a: float, b: float) -> float:
    """Add two terms of a derivative, giving 0 if only rounding is left. That is how a superstable orbit shows."""
    total = a + b
    return 0.0 if abs(total) < 4e-15 * abs(a) else total


@inlined
def Max(a: float, b: float) -> float:
    return a if a > b or a != a else b


@inlined
def Min(a: float, b: float) -> float:
    return a if a < b or a != a else b


@inlined
def Heaviside(x: float) -> float:
    return 1.0 if x > 0 else 0.0 if x < 0 else 0.5


@inlined
def sign(x: float) -> float:
    return 1.0 if x > 0 else -1.0 if x < 0 else x


@inlined
def Mod(a: float, b: float) -> float:
    return a % b


@intrinsic
def to_bits(_: Any, x: Any) -> Any:
    return numba.i8(numba.f8), lambda context, builder, signature, args: builder.bitcast(args[0], ir.IntType(64))


@intrinsic
def from_bits(_: Any, n: Any) -> Any:
    return numba.f8(numba.i8), lambda context, builder, signature, args: builder.bitcast(args[0], ir.DoubleType())


_exp = scalar_function("v0 = exp(v0)", 1)


@inlined
def exp(x: float) -> float:
    return _exp((float(x),))[0]
