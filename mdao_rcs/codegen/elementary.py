"""Sine, logarithm and arctangent to double precision, without branches, so that they vectorise.

Each is a range reduction and a Taylor series. A complex step runs through the series itself. The tangent and
the adjoint use the function's known derivative instead, so the two ways check each other.
"""

from collections.abc import Sequence
from math import factorial, pi, sqrt
from math import log as ln

from mdao_rcs.codegen.scalar import Real, Scalar, where
from mdao_rcs.codegen.traced import Traced

_SINE = [(-1) ** n / factorial(2 * n + 1) for n in range(11)]
_COSINE = [(-1) ** n / factorial(2 * n) for n in range(11)]
_ARTANH = [1 / (2 * n + 1) for n in range(11)]
_ARCTAN = [(-1) ** n / (2 * n + 1) for n in range(21)]


def sine_versine(x: Scalar) -> tuple[Scalar, Scalar]:
    """sin x and 1 − cos x, the second with full relative accuracy near zero."""
    if isinstance(x, Traced):
        sine, versine = sine_versine(x.value)
        return x.chain(sine, (x, 1 - versine)), x.chain(versine, (x, sine))
    half = x * 0.5 - (x * (0.5 / pi)).rounded() * pi
    square = half * half
    sine = half * series(square, _SINE)
    twice = sine + sine
    return twice * series(square, _COSINE), twice * sine


def log(x: Scalar) -> Scalar:
    if isinstance(x, Traced):
        return x.chain(log(x.value), (x, 1 / x.value))
    power, inverse = (x * sqrt(2)).exponent()
    mantissa = x * inverse
    t = (mantissa - 1) / (mantissa + 1)
    result: Scalar = power * ln(2) + (t + t) * series(t * t, _ARTANH)
    return result


def atan2(y: Scalar, x: Scalar) -> Scalar:
    if isinstance(y, Traced) and isinstance(x, Traced):
        scale = 1 / (x.value * x.value + y.value * y.value)
        return y.chain(atan2(y.value, x.value), (y, x.value * scale), (x, -y.value * scale))
    run, rise = where(x < 0, -x, x), where(y < 0, -y, y)
    steep = run - rise < 0
    short, long = where(steep, run, rise), where(steep, rise, run)
    past_eighth = long * (sqrt(2) - 1) - short < 0
    t = where(past_eighth, short - long, short) / where(past_eighth, short + long, long)
    angle = t * series(t * t, _ARCTAN)
    angle = where(past_eighth, angle + pi / 4, angle)
    angle = where(steep, pi / 2 - angle, angle)
    angle = where(x < 0, pi - angle, angle)
    return where(y < 0, -angle, angle)


def series(x: Scalar, coefficients: Sequence[Real]) -> Real:
    """Σ cₙ xⁿ, as two interleaved Horner chains so that the processor need not wait on one."""
    square = x * x
    sums: list[Real] = [0.0, 0.0]
    for n in reversed(range(len(coefficients))):
        sums[n % 2] = square * sums[n % 2] + coefficients[n]
    return sums[0] + x * sums[1]  # type: ignore[no-any-return]
