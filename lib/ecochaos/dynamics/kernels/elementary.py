"""The elementary functions on vectors, each to within one unit in the last place.

Each reduces its argument and sums a polynomial. That covers the usual arguments. The rest, such as the logarithm of 0,
a negative base or a huge angle, go to the C library one at a time, so special values follow the C standard.
A pair `high, low` is a number held to more than a float's precision.
"""

import math
import sys
from collections.abc import Sequence
from functools import lru_cache

from ecochaos.dynamics.kernels.simd import DOUBLE, HAS_FMA, WORD, Vector, fma, instruction, libm, unless, where

ROUNDER = 1.5 * 2**52  # adding this rounds to a whole number, and leaves it in the lowest bits
SIGN, MANTISSA = -(2**63), 2**52 - 1
BITS_OF_ONE, BITS_OF_ROOT_HALF = 0x3FF0000000000000, 0x3FE6A09E667F3BCD
# Constants in parts. LN2_HIGH and the second part of pi/2 are short, so that their whole multiples are exact.
LN2_HIGH, LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
HALF_PI = 1.5707963267948966, 6.12323399409214e-17, 1.6446256936324258e-26

# (exp(t) - 1 - t)/t**2, by Taylor's series. The rest are polynomials in z = u**2, from `mpmath.chebyfit`.
EXP = [1 / math.factorial(n) for n in range(2, 14)]
# fmt: off
ATANH = [  # (2 atanh(u/2) - u)/u**3, for z < 0.11776
    0.08333333333333333, 0.012500000000000275, 0.002232142857094004, 0.00043402778108974076,
    8.877829898192502e-05, 1.8782031460507614e-05, 4.0493043707387465e-06, 9.984403737603813e-07,
]
SIN = [  # (sin(u) - u)/u**3, for z < 0.61686
    -0.16666666666666666, 0.008333333333330948, -0.0001984126983675829,
    2.7557316102405114e-06, -2.5051131814298756e-08, 1.5918127082718618e-10,
]
COS = [  # (cos(u) - 1 + z/2)/z**2, for z < 0.61686
    0.041666666666666664, -0.0013888888888887398, 2.480158729876551e-05,
    -2.755731727163763e-07, 2.0876146249194634e-09, -1.1382631041621262e-11,
]
# fmt: on


def exp(x: Vector) -> Vector:
    """With x = n ln 2 + t and |t| < 0.35, it is 2**n exp(t)."""
    shifted = fma(x, 1 / math.log(2), ROUNDER)
    n = shifted - ROUNDER
    t = fma(n, -LN2_LOW, fma(n, -LN2_HIGH, x))
    x.block.cut()
    series = fma(_polynomial(EXP, t), t * t, t) + 1.0

    def extreme() -> Vector:  # 2**n in two factors, so that it overflows and underflows properly
        biased = (shifted.view(WORD) + 2046) & 4095
        value = series * (biased >> 1 << 52).view(DOUBLE) * ((biased - (biased >> 1)) << 52).view(DOUBLE)
        return where(x < -746.0, x.like(0.0), where(x > 710.0, x.like(math.inf), value))

    value = unless(abs(x) < 708.0, _ldexp(series, shifted), extreme)
    x.block.cut()
    return value


def log(x: Vector) -> Vector:
    high, low = _long_log(x)
    return _or_libm(_is_normal(x), high + low, "log", x)


def power(base: Vector, exponent: Vector) -> Vector:
    """It is exp(exponent * log(base)). The logarithm has digits to spare for an exponent of up to 16."""
    log_high, log_low = _long_log(base)
    high = exponent * log_high
    low = fma(exponent, log_low, fma(exponent, log_high, -high))
    shifted = fma(high, 1 / math.log(2), ROUNDER)
    n = shifted - ROUNDER
    t_high, t_low = fma(n, -LN2_HIGH, high), fma(n, -LN2_LOW, low)
    base.block.cut()
    t = t_high + t_low
    value = _ldexp(t_high + fma(_polynomial(EXP, t), t * t, t_low) + 1.0, shifted)
    value = _or_libm(_is_normal(base) & (abs(high) < 708.0) & (abs(exponent) <= 16.0), value, "pow", base, exponent)
    base.block.cut()
    return value


def power_slope(base: Vector, exponent: Vector, value: Vector) -> Vector:
    """Return the derivative of a power by its base. Its `value` saves a second power, unless that has underflowed."""
    usual = abs(value) > 1e-290
    return unless(usual, exponent * value / base, lambda: exponent * libm("pow", base, exponent - 1.0, skip=usual))


def sin(x: Vector) -> Vector:
    sine, cosine, quadrant = _quadrant(x)
    value = where((quadrant << 63).is_less(0), cosine, sine).view(WORD) ^ (((quadrant << 62) ^ x.view(WORD)) & SIGN)
    return _or_libm(abs(x) < 2.0**23, value.view(DOUBLE), "sin", x)


def cos(x: Vector) -> Vector:
    sine, cosine, quadrant = _quadrant(x)
    value = where((quadrant << 63).is_less(0), sine, cosine).view(WORD) ^ (((quadrant + 1) << 62) & SIGN)
    return _or_libm(abs(x) < 2.0**23, value.view(DOUBLE), "cos", x)


def modulo(a: Vector, b: Vector) -> Vector:
    """Return Python's a % b, bit for bit. A remainder that is in range shows that the quotient was right."""

    def by_libm() -> Vector:
        rest = libm("fmod", a, b)
        signed = where((rest < 0.0) ^ (b < 0.0), rest + b, rest)
        return where(rest.differs(0.0), signed, instruction("copysign", rest, b))

    if not HAS_FMA:
        return by_libm()
    rest = fma(-instruction("floor", a / b), b, a)
    return unless((rest >= 0.0) & (rest < b), rest, by_libm)


def _long_log(x: Vector) -> tuple[Vector, Vector]:
    """With x = 2**n m and 1/2 <= m**2 < 2, it is n ln 2 + 2 atanh(u/2), where u = 2(m - 1)/(m + 1)."""
    bits = x.view(WORD) + (BITS_OF_ONE - BITS_OF_ROOT_HALF)
    n = ((bits >> 52) | (0x433 << 52)).view(DOUBLE) - (2.0**52 + 1023)
    m = ((bits & MANTISSA) + BITS_OF_ROOT_HALF).view(DOUBLE)
    f = m - 1.0
    u = f / fma(m, 0.5, 0.5)
    x.block.cut()
    z = u * u
    rounding = fma(u, f * -0.5, f - u) * fma(z, 0.25, fma(u, -0.5, 1.0))  # what the division lost, times the slope
    cube, series = z * u, _polynomial(ATANH, z)
    part = fma(cube, series, u)
    x.block.cut()
    high = fma(n, LN2_HIGH, part)
    return high, fma(n, LN2_HIGH, -high) + part + (fma(cube, series, u - part) + fma(n, LN2_LOW, rounding))


@lru_cache(maxsize=16)  # a sine's derivative needs the cosine
def _quadrant(x: Vector) -> tuple[Vector, Vector, Vector]:
    """With |x| = n pi/2 + u and |u| <= pi/4, return sin(u), cos(u), and words that end in the bits of n."""
    x = abs(x)
    shifted = fma(x, 2 / math.pi, ROUNDER)
    n = shifted - ROUNDER
    rough = fma(n, -HALF_PI[0], x)
    u = fma(n, -HALF_PI[1], rough)
    low = fma(n, -HALF_PI[2], fma(n, -HALF_PI[1], rough - u))
    x.block.cut()
    z = u * u
    head = fma(z, -0.5, 1.0)
    sine = u + fma(z * u, _polynomial(SIN, z), low * head)
    cosine = head + fma(z * z, _polynomial(COS, z), fma(-u, low, fma(z, -0.5, z.like(1.0) - head)))
    return sine, cosine, shifted.view(WORD)


def _polynomial(coefficients: Sequence[float], x: Vector) -> Vector:
    """Sum in fours by Estrin's scheme, whose chain of operations is shorter than Horner's."""
    pairs = [fma(x, b, a) for a, b in zip(coefficients[::2], coefficients[1::2], strict=True)]
    square = x * x
    fours = [fma(pairs[i + 1], square, pairs[i]) if pairs[i + 1 :] else pairs[i] for i in range(0, len(pairs), 2)]
    total = fours.pop()
    while fours:
        total = fma(total, square * square, fours.pop())
    return total


def _ldexp(x: Vector, shifted: Vector) -> Vector:
    """Return x * 2**n, where `shifted` is n + ROUNDER."""
    return (x.view(WORD) + (shifted.view(WORD) << 52)).view(DOUBLE)


def _is_normal(x: Vector) -> Vector:
    return (x >= sys.float_info.min) & (x < math.inf)


def _or_libm(usual: Vector, value: Vector, name: str, *arguments: Vector) -> Vector:
    """Return `value` where it is `usual`. With no fused multiply-add, the low parts are wrong, so libm does it all."""
    return unless(usual, value, lambda: libm(name, *arguments, skip=usual)) if HAS_FMA else libm(name, *arguments)
