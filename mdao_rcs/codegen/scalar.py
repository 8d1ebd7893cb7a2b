"""The arithmetic that formulas are written in, whatever the kind of number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Self, TypeAlias

# The outcome of a comparison, in each lane.
Mask: TypeAlias = Any


class Scalar(ABC):
    """One number of a formula. Plain floats mix in, and adding 0 or multiplying by 0 or 1 costs nothing."""

    @abstractmethod
    def constant(self, value: float) -> Self:
        """A constant of this kind."""

    @abstractmethod
    def plus(self, other: Self) -> Self: ...

    @abstractmethod
    def times(self, other: Self) -> Self: ...

    @abstractmethod
    def __neg__(self) -> Self: ...

    @abstractmethod
    def reciprocal(self) -> Self: ...

    @abstractmethod
    def sqrt(self) -> Self: ...

    @abstractmethod
    def __lt__(self, bound: float) -> Mask:
        """Compares the real part, so that a step or a derivative never changes the branch taken."""

    @abstractmethod
    def select(self, mask: Mask, otherwise: Self) -> Self:
        """This number where the mask holds, and the other elsewhere."""

    @abstractmethod
    def rounded(self) -> Self:
        """The whole number nearest to the real part, as a constant."""

    @abstractmethod
    def exponent(self) -> tuple[Self, Self]:
        """The constants e = floor(log₂ x) and 2⁻ᵉ, of a positive real part x."""

    def lift(self, other: Real) -> Self:
        return other if isinstance(other, type(self)) else self.constant(other)  # type: ignore[arg-type]

    def __add__(self, other: Real) -> Self:
        return self if other == 0 else self.plus(self.lift(other))

    def __sub__(self, other: Real) -> Self:
        return self + -other

    def __rsub__(self, other: float) -> Self:
        return -self + other

    def __mul__(self, other: Real) -> Any:
        if other == 0:
            return 0.0
        if other in (1, -1):
            return self if other == 1 else -self
        return self.times(self.lift(other))

    def __truediv__(self, other: Real) -> Any:
        return self * (other.reciprocal() if isinstance(other, Scalar) else 1 / other)

    def __rtruediv__(self, other: float) -> Any:
        return self.reciprocal() * other

    __radd__ = __add__
    __rmul__ = __mul__


Real: TypeAlias = Scalar | float


def where(mask: Mask, chosen: Real, otherwise: Real) -> Scalar:
    """`chosen` where the mask holds, else `otherwise`. One of the two at least must be a Scalar."""
    kind = chosen if isinstance(chosen, Scalar) else otherwise
    assert isinstance(kind, Scalar)
    return kind.lift(chosen).select(mask, kind.lift(otherwise))


def at_least(x: Scalar, floor: float) -> Scalar:
    return where(x < floor, floor, x)
