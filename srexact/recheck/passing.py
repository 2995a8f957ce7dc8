"""Output laws and their pass probabilities: exact, except for the tails of a normal law.

Tails are summed in ``decimal`` with 40 guard digits, and a sign is accepted only if it is far beyond the
rounding. Near the mean they come from the Taylor series, and far from it from Laplace's continued fraction.
"""

import decimal
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from srexact.recheck.data import Invalid, fields, fraction, items, require

Ruler = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Law:
    """Normal with a ``variance``, uniform with a ``half_width``, or the (value, chance) ``atoms``."""

    mean: Fraction
    variance: Fraction = Fraction(0)
    half_width: Fraction = Fraction(0)
    atoms: tuple[tuple[Fraction, Fraction], ...] = ()

    @staticmethod
    def read(value: Any) -> "Law":
        if isinstance(value, dict) and "values" in value:
            values, chances = ([*map(fraction, items(v))] for v in fields(value, "values", "probabilities"))
            atoms = tuple(zip(values, items(chances, len(values)), strict=True))
            require(
                sum(chances) == 1 and min(chances) > 0, "a law's probabilities must be positive and sum to 1"
            )
            return Law(sum((v * chance for v, chance in atoms), Fraction(0)), atoms=atoms)
        kind = "variance" if isinstance(value, dict) and "variance" in value else "half_width"
        mean, spread = map(fraction, fields(value, "mean", kind))
        require(spread >= 0, f"a law has a negative {kind}")
        if not spread:
            return Law(mean, atoms=((mean, Fraction(1)),))
        return Law(mean, variance=spread) if kind == "variance" else Law(mean, half_width=spread)

    def shortfall(self, t: Fraction) -> Fraction:
        """E(t − H)⁺. For a normal law, sd·E(Z − |t − mean|/sd)⁺ must be added."""
        if self.atoms:
            return sum((chance * (t - value) for value, chance in self.atoms if value < t), Fraction(0))
        if abs(t - self.mean) < self.half_width:
            return (t - self.mean + self.half_width) ** 2 / (4 * self.half_width)
        return max(t - self.mean, Fraction(0))

    def is_covered(self, ruler: Ruler, tail_mass: Fraction) -> bool:
        low, high = ruler
        if not self.variance:
            ends = [value for value, _ in self.atoms] or [
                self.mean - self.half_width,
                self.mean + self.half_width,
            ]
            return low <= min(ends) and max(ends) <= high
        gaps = (high - self.mean, self.mean - low)
        # Where the mean is beyond an end, the mass beyond that end is 1 less the tail on the near side.
        base = sum(gap < 0 for gap in gaps) - tail_mass
        return (
            _sign(base, lambda d: [(-1 if g < 0 else 1) * _tail(abs(g), self.variance, d)[0] for g in gaps])
            < 0
        )


@dataclass(frozen=True)
class Chance:
    """``base``, plus sign·sd·E(Z − distance/sd)⁺ for each (sign, distance, variance) of ``tails``."""

    base: Fraction
    tails: tuple[tuple[int, Fraction, Fraction], ...] = ()

    @staticmethod
    def of(law: Law, ruler: Ruler, maximize: bool) -> "Chance":
        """P = (E(b − H)⁺ − E(a − H)⁺)/(b − a), or its complement when maximising."""
        low, high = ruler
        base = (law.shortfall(high) - law.shortfall(low)) / (high - low)
        ends = (low, high) if maximize else (high, low)
        added, removed = (abs(end - law.mean) / (high - low) for end in ends)
        variance = law.variance / (high - low) ** 2
        tails = ((1, added, variance), (-1, removed, variance)) if variance and added != removed else ()
        return Chance(1 - base if maximize else base, tails)

    def __lt__(self, other: "Chance") -> bool:
        if self.tails == other.tails:
            return self.base < other.base
        tails = [*self.tails, *((-sign, *rest) for sign, *rest in other.tails)]
        return _sign(self.base - other.base, lambda d: [t[0] * _tail(t[1], t[2], d)[1] for t in tails]) < 0


def _sign(base: Fraction, terms: Callable[[int], list[Decimal]]) -> int:
    """The sign of ``base`` plus some terms, which are computed to a given number of digits."""
    for digits in (30, 300):
        with decimal.localcontext(decimal.Context(digits + 40, Emin=-(10**17), Emax=10**17, traps=[])):
            parts = [_decimal(base), *terms(digits)]
            # The last term outweighs anything that has underflowed.
            if abs(sum(parts)) > sum(map(abs, parts), Decimal(f"1e-{10**16}")).scaleb(5 - digits):
                return 1 if sum(parts) > 0 else -1
    raise Invalid("two probabilities agree to 300 digits, so their order is not established")


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / Decimal(value.denominator)


@cache
def _root_two_pi(digits: int) -> Decimal:
    """From π/2 = Σ k!/(2k + 1)!!, whose terms more than halve."""
    term = total = Decimal(1)
    for k in range(1, 4 * (digits + 40)):
        term = term * k / (2 * k + 1)
        total += term
    return 2 * total.sqrt()


@lru_cache(maxsize=2**16)
def _tail(distance: Fraction, variance: Fraction, digits: int) -> tuple[Decimal, Decimal]:
    """P(Z > z) and sd·E(Z − z)⁺ at z = distance/sd ≥ 0, each to ``digits`` digits."""
    sd, small = _decimal(variance).sqrt(), Decimal(1).scaleb(-digits - 20)
    z = _decimal(distance) / sd
    density = (-z * z / 2).exp() / _root_two_pi(digits)
    if z < 8:  # Up to 18 digits cancel here. From k = 64 on, each term is under half the one before.
        term, total, k = z, z, 0
        while k < 64 or term > small * total:
            k += 1
            term = term * z * z / (2 * k + 1)
            total += term
        beyond = Decimal("0.5") - density * total
        return beyond, sd * (density - z * beyond)
    depth, low, high = 4, Decimal(0), Decimal(1)
    while abs(high - low) > small * low:  # Cut with nothing and with too much, the fraction is bracketed.
        depth *= 2
        low, high = Decimal(0), (depth + 1) / z
        for k in range(depth, 0, -1):
            low, high = k / (z + high), k / (z + low)
    return density / (z + low), sd * density * low / (z + low)
