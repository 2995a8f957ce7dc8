"""Fixed point at any precision, on the processor's own matrix product: for high powers of a small chain.

An entry in [0, 1] is cut into limbs so short that float64 multiplies and sums them without rounding. What
does not fit is always dropped, so a stored matrix never exceeds the true one. Its error is absolute, which
suits sums over all time, and it is some forty times quicker than a product of balls.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb

from srexact.chain.graph import Mask
from srexact.finite.direct import operation_cost, outcomes_cost, scalar_outcomes
from srexact.finite.proposing import Array, entries, objects, proposing
from srexact.finite.steps import Costs, Walk, step
from srexact.numbers.scalars import Scalar, between


@dataclass(frozen=True)
class Limbs:
    """The matrix Σ ``limbs[i]``·2^(−``width``·(i + 1)).

    Along any row, the true entries sum to at most ``norm``, and exceed the stored ones by at most ``error``.
    """

    limbs: Array
    width: int
    error: Scalar
    norm: Scalar

    def __add__(self, other: "Limbs") -> "Limbs":
        limbs = _carried(self.limbs + other.limbs, self.width)
        return _bounded(limbs, self.width, self.error + other.error, self.norm + other.norm)

    def __matmul__(self, other: "Limbs") -> "Limbs":
        count, inner, columns = other.limbs.shape
        sums = np.zeros((count + 1, self.limbs.shape[1], columns))
        for i, limb in enumerate(self.limbs):
            sums[i + 1 :] += limb @ other.limbs[: count - i]
        dropped = arb(((count * inner + 1) * columns, -self.width * count))
        error = self.error * other.norm + self.norm * other.error + dropped
        return _bounded(_carried(sums, self.width)[:-1], self.width, error, self.norm * other.norm)


def _carried(limbs: Array, width: int) -> Array:
    for i in range(len(limbs) - 1, 0, -1):
        carry = np.floor(limbs[i] * 2.0**-width)
        limbs[i - 1] += carry
        limbs[i] -= carry * 2.0**width
    return limbs


def _stored(sums: list[float], width: int) -> Scalar:
    value = 0
    for limb in sums:
        value = (value << width) + int(limb)
    return arb((value, -width * len(sums)))


def _bounded(limbs: Array, width: int, error: Scalar, norm: Scalar) -> Limbs:
    """Tighten the bounds: a norm below 1 then falls doubly exponentially under squaring, as the truth
    does."""
    leading = limbs[:3].sum(axis=2)
    largest = float((2.0 ** (-width * np.arange(1, len(leading) + 1)) @ leading).max())
    slack = arb((limbs.shape[2], -width * len(leading)))
    norm = norm.min(largest * (1 + 2**-48) + slack + error).upper()
    return Limbs(limbs, width, error.min(norm).upper(), norm)


class Fixed:
    """Keeps at least ``bits`` bits after the point. The working precision should be somewhat higher."""

    def __init__(self, walk: Walk, bits: int) -> None:
        self._walk, self._proposing = walk, proposing(walk.blocks, arb)
        self._count = self._width = 0
        while self._count * self._width < bits:
            self._count += 1
            self._width = (53 - (self._count * max(len(walk.blocks), 4) + 1).bit_length()) // 2

    def costs(self, tests: int) -> Costs:
        size, count, operation = (
            len(self._walk.blocks),
            self._count,
            operation_cost(self._count * self._width),
        )
        products = count * (count + 1) / 2
        one = 5e-5 * count + 3e-10 * products * size**2
        edges = size**2 if self._walk.blocks.sparse is None else self._proposing.work
        stage = operation * (5 * edges + 50 * size) + outcomes_cost(
            self._walk.blocks.levels, tests, operation
        )
        return Costs(stage + 2 * one, one, one, 4 * one + 5e-11 * products * size**3)

    def _cut(self, values: Array) -> tuple[Array, Scalar]:
        """The limbs of a list of balls, and a bound on what any one of them loses."""
        bits, mask = self._count * self._width, (1 << self._width) - 1
        parts = [map(int, value.lower().man_exp()) for value in values]
        whole = objects([max(m << (e + bits) if e >= -bits else m >> -(e + bits), 0) for m, e in parts])
        limbs = [whole >> shift for shift in range(bits - self._width, -1, -self._width)]
        limbs[1:] = [limb & mask for limb in limbs[1:]]
        return np.array(limbs, dtype=float), arb((2, -bits)) + 2 * values.sum().rad()

    def _matrix(self, values: Array) -> Limbs:
        limbs, loss = self._cut(values.ravel())
        columns = values.shape[1]
        return _bounded(limbs.reshape(-1, *values.shape), self._width, loss * columns, arb(columns))

    def start(self) -> Limbs:
        total = int(self._walk.blocks.start.sum())
        return self._matrix(objects([[arb(count) / total for count in self._walk.start.tolist()]]))

    def step(self, tests: int, needed: int) -> tuple[Limbs, Limbs]:
        blocks = self._walk.blocks
        made = step(self._walk, self._proposing, scalar_outcomes(blocks.levels, tests, needed, arb))
        proposals, size = blocks.proposals, len(blocks)
        kinds = blocks.level if self._walk.alive is None else np.where(self._walk.alive, blocks.level + 1, 0)
        keys = kinds[proposals.targets].astype(np.int64) * len(proposals.values) + proposals.codes
        _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
        moves = entries(proposals, arb)[first] * made.accept[proposals.targets[first]]
        cut, loss = self._cut(np.concatenate([moves, made.stay]))
        limbs = np.zeros((self._count, size, size))
        limbs[:, proposals.sources, proposals.targets] = cut[:, kind]
        limbs[:, np.arange(size), np.arange(size)] += cut[:, len(moves) :]
        move = _bounded(_carried(limbs, self._width), self._width, loss * (size + 1), arb(1))
        return move, self._matrix(made.tally)

    def dense(self, move: Limbs) -> Limbs:
        return move

    def constant(self, rows: Sequence[Sequence[float]]) -> Limbs:
        return self._matrix(objects([[arb(value) for value in row] for row in rows]))

    def scalars(self, law: Limbs) -> list[Scalar]:
        return [self._enclose(limbs, law) for limbs in law.limbs[:, 0].T.tolist()]

    def mass(self, law: Limbs, where: Mask | None = None) -> Scalar:
        limbs = law.limbs[:, 0] if where is None else law.limbs[:, 0, where]
        return self._enclose(limbs.sum(axis=1).tolist(), law)

    def _enclose(self, sums: list[float], law: Limbs) -> Scalar:
        stored = _stored(sums, self._width)
        return between(stored, law.norm.min(stored + law.error))


def bits_lost(size: int, iterations: int) -> int:
    """About how many of the bits are used up by this many iterations on this many blocks."""
    return math.ceil(2 * math.log2(size + 4)) + iterations.bit_length() + 4
