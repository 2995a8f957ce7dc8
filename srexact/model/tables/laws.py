"""Output laws and a suggested ruler from whole columns of checked numbers, quickly."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from srexact.model.laws import Discrete, Law, Uniform
from srexact.model.tables.numerals import Exact, fraction

_FAIL_OR_PASS = (Fraction(0), Fraction(1))
_share = lru_cache(maxsize=4096)(Fraction)


def _discrete(values: tuple[Fraction, ...], probabilities: tuple[Fraction, ...], mean: Fraction) -> Discrete:
    """A ``Discrete`` from its finished fields. Its constructor would check and sort them again."""
    law = object.__new__(Discrete)
    vars(law).update(values=values, probabilities=probabilities, mean=mean)
    return law


def empirical(replications: Sequence[Exact]) -> Discrete:
    """The same law as ``Discrete(replications)``, for replications in ascending order."""
    counts = Counter(value.as_integer_ratio() for value in replications)
    scale = math.lcm(*{bottom for _, bottom in counts})
    total = sum(top * (scale // bottom) * count for (top, bottom), count in counts.items())
    return _discrete(
        tuple(Fraction(*ratio) for ratio in counts),
        tuple(_share(count, len(replications)) for count in counts.values()),
        Fraction(total, scale * len(replications)),
    )


def passing(p: Exact) -> Discrete:
    """The same law as ``bernoulli(p)``."""
    top, bottom = p.as_integer_ratio()
    if bottom == 1:
        return Discrete([top])
    chance = Fraction(top, bottom)
    return _discrete(_FAIL_OR_PASS, (Fraction(bottom - top, bottom), chance), chance)


def outermost(laws: Sequence[Law], means: Sequence[Exact], reaches: Sequence[float]) -> list[Law]:
    """A few laws among which are those that reach furthest down and up; ``reaches`` may be off by 0.1%."""
    if len(laws) < 100:
        return list(laws)
    with np.errstate(all="ignore"):
        centre, reach = np.array([approximate(mean) for mean in means]), np.array(reaches)
        slack = 0.002 * reach + 1e-12 * np.abs(centre) + 1e-100
        low, high = centre - reach, centre + reach
        inside = (low - slack > (low + slack).min()) & (high + slack < (high - slack).max())
    return [laws[i] for i in np.flatnonzero(~inside)]


def approximate(value: Exact) -> float:
    """The nearest float, which is infinite where the value is too large."""
    return float(value if isinstance(value, Decimal) else Decimal(value.numerator) / value.denominator)


def rounded_range(values: Sequence[Exact]) -> Uniform:
    """A law whose support is the range of ``values``, widened to round numbers by at most 1% on each side."""
    low, high = fraction(min(values)), fraction(max(values))
    if low < high:
        span = high - low
        unit = Fraction(10) ** ((Decimal(span.numerator) / span.denominator).adjusted() - 2)
        low, high = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
    return Uniform((low + high) / 2, (high - low) / 2)
