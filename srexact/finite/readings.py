"""What a law over blocks says: the mass on the optimum, the expected gap, and each state's probability."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from srexact.by_state import ByState
from srexact.chain.graph import Mask, move_graph, steps_from
from srexact.finite.blocks import Blocks
from srexact.finite.direct import Entries
from srexact.finite.floats import Rounded, accurate_sum, enclose, sum_roundings
from srexact.finite.proposing import Array, objects
from srexact.model import Problem, RationalLike
from srexact.numbers.number import Number
from srexact.numbers.scalars import Scalar, to_fmpq

Law = Rounded | Entries


class Reading(NamedTuple):
    """The mass on the optimum and off it, and the expected distance of the mean from the best."""

    optimal: Scalar
    missed: Scalar
    gap: Scalar


class Reader:
    """Reads laws that were reached in at most ``moves`` accepted candidates."""

    def __init__(self, problem: Problem, blocks: Blocks, tolerance: RationalLike, moves: int) -> None:
        self._problem, self._blocks, self._moves = problem, blocks, moves
        self.optimal = problem.optimal(tolerance)[blocks.first]
        self._gaps = [abs(law.mean - problem.best_mean) for law in problem.laws]
        self._law = problem.law_index[blocks.first]

    @cached_property
    def _shares(self) -> Array:
        """Each block's gap over the largest, which keeps any units within the range of floats."""
        widest = max(self._gaps) or Fraction(1)
        return np.array([float(gap / widest) for gap in self._gaps])[self._law]

    @cached_property
    def _possible(self) -> Mask:
        """A float's zero may be an underflow, so the graph says which blocks surely have no mass."""
        blocks = self._blocks
        if blocks.sparse is None and len(blocks) > 1000:
            return (blocks.start > 0) | (blocks.enterable & (self._moves > 0))
        return steps_from(move_graph(blocks.proposals, blocks.enterable), blocks.start > 0) <= self._moves

    def _sum(self, law: Rounded, weights: Array, support: Mask) -> Scalar:
        value = accurate_sum(law.values * weights)
        if not value and not (support & self._possible).any():
            return fmpq(0)
        return enclose(value, law.roundings + sum_roundings(len(weights)) + 2)

    def read(self, law: Law) -> Reading:
        if isinstance(law, Rounded):
            optimal, missed = (self._sum(law, where, where) for where in (self.optimal, ~self.optimal))
            share = self._sum(law, self._shares, np.array([gap > 0 for gap in self._gaps])[self._law])
            gap = share * to_fmpq(max(self._gaps))
        else:
            optimal, missed = (sum(law.values[where], fmpq(0)) for where in (self.optimal, ~self.optimal))
            gap = law.values @ objects([to_fmpq(gap) for gap in self._gaps])[self._law]
        return Reading(_near_one(optimal, missed), missed, gap)

    def mean(self, gap: Scalar) -> Scalar:
        best = to_fmpq(self._problem.best_mean)
        return best if gap == 0 else best - gap if self._problem.maximize else best + gap

    def by_state(self, law: Law, digits: int) -> ByState:
        """Each block's mass, shared evenly among its states."""
        sizes = self._blocks.sizes
        if isinstance(law, Entries):
            values = [Number(mass / size, digits) for mass, size in zip(law.values, sizes.tolist(), strict=True)]
            return ByState(self._problem.states, self._blocks.of_state, values)
        return ByState(self._problem.states, self._blocks.of_state, _Shares(self, law, digits))


class _Shares:
    """A state's probability, made only when it is read."""

    def __init__(self, reader: Reader, law: Rounded, digits: int) -> None:
        self.floats, self._roundings, self._digits = law.values / reader._blocks.sizes, law.roundings + 1, digits
        self._possible = None if self.floats.all() else reader._possible

    def __call__(self, block: int) -> Number:
        if self._possible is not None and not self._possible[block]:
            return Number(0)
        return Number(enclose(float(self.floats[block]), self._roundings), self._digits)


def _near_one(mass: Scalar, rest: Scalar) -> Scalar:
    """The better of two enclosures of ``mass``: the rest is known relative to its own size."""
    if rest == 0:
        return fmpq(1)
    return 1 - rest if isinstance(rest, arb) and rest < 0.5 else mass
