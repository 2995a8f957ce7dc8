"""The ruler θ ~ U(a, b)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from srexact.errors import InputError
from srexact.model.laws import Law, Normal
from srexact.numbers.parse import RationalLike, rational, short_text

_NORMAL_REACH = 6  # standard deviations; about 1e-9 of the mass lies beyond, on each side


@dataclass(frozen=True, init=False)
class Ruler:
    """A test passes when H ≤ θ, or H ≥ θ when maximising. ``low`` and ``high`` are a and b."""

    low: Fraction
    high: Fraction

    def __init__(self, low: RationalLike, high: RationalLike) -> None:
        a, b = rational(low, "the ruler's lower end"), rational(high, "the ruler's upper end")
        if a >= b:
            raise InputError(
                f"the ruler ({short_text(a)}, {short_text(b)}) is empty; "
                "give its lower end a first, with a < b"
            )
        object.__setattr__(self, "low", a)
        object.__setattr__(self, "high", b)

    def __str__(self) -> str:
        return f"({short_text(self.low)}, {short_text(self.high)})"


RulerLike = Ruler | tuple[RationalLike, RationalLike]


def as_ruler(ruler: RulerLike) -> Ruler:
    if isinstance(ruler, Ruler):
        return ruler
    if isinstance(ruler, str) or not hasattr(ruler, "__len__") or len(ruler) != 2:
        raise InputError("a ruler is a pair (a, b) with a < b")
    return Ruler(*ruler)


def covering_ruler(laws: Iterable[Law]) -> Ruler:
    """The tightest ruler over every law's support; a normal law counts to six standard deviations."""
    ends: list[Fraction] = []
    for law in laws:
        if isinstance(law, Normal) and law.variance:
            reach = _root_above(_NORMAL_REACH**2 * law.variance)
            ends += law.mean - reach, law.mean + reach
        else:
            ends += law.support or ()
    low, high = min(ends), max(ends)
    return Ruler(low, high) if low < high else Ruler(low - 1, high + 1)


def _root_above(square: Fraction) -> Fraction:
    """√square, rounded up to about four digits."""
    magnitude = (square.numerator.bit_length() - square.denominator.bit_length()) * math.log10(2) / 2
    unit = Fraction(10) ** (math.floor(magnitude) - 3)
    return (math.isqrt(math.ceil(square / unit**2) - 1) + 1) * unit
