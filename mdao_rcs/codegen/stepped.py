"""Complex numbers for the complex step: plain complex arithmetic, with no rule of differentiation in it."""

from __future__ import annotations

from dataclasses import dataclass

from mdao_rcs.codegen.scalar import Mask, Real, Scalar, where


@dataclass(frozen=True, eq=False)
class Stepped(Scalar):
    """real + i·imag. This i is the step's, and has nothing to do with the j of the fields."""

    real: Scalar
    imag: Real = 0.0

    def constant(self, value: float) -> Stepped:
        return Stepped(self.real.constant(value))

    def plus(self, other: Stepped) -> Stepped:
        return Stepped(self.real + other.real, self.imag + other.imag)

    def times(self, other: Stepped) -> Stepped:
        return Stepped(
            self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        )

    def __neg__(self) -> Stepped:
        return Stepped(-self.real, -self.imag)

    def reciprocal(self) -> Stepped:
        scale = self._modulus_squared().reciprocal()
        return Stepped(self.real * scale, -self.imag * scale)

    def sqrt(self) -> Stepped:
        """The principal root, in the form that does not cancel where the real part is positive."""
        root = ((self._modulus_squared().sqrt() + self.real) * 0.5).sqrt()
        return Stepped(root, self.imag / (root * 2))

    def __lt__(self, bound: float) -> Mask:
        return self.real < bound

    def select(self, mask: Mask, otherwise: Stepped) -> Stepped:
        imag = where(mask, self.real.lift(self.imag), otherwise.imag)
        return Stepped(self.real.select(mask, otherwise.real), imag)

    def rounded(self) -> Stepped:
        return Stepped(self.real.rounded())

    def exponent(self) -> tuple[Stepped, Stepped]:
        power, inverse = self.real.exponent()
        return Stepped(power), Stepped(inverse)

    def _modulus_squared(self) -> Scalar:
        return self.real.times(self.real) + self.imag * self.imag
