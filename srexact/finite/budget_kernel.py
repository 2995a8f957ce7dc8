"""The recurrence of ``budget`` in float64, compiled. Importing this module loads numba."""

import numpy as np
from numba import njit

from srexact.finite.proposing import Array

_LANES = 4


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _propose(laws: Array, starts: Array, origins: Array, chances: Array, proposed: Array) -> None:
    """Four laws through R in one pass, since reading R costs more than the arithmetic."""
    for z in range(len(starts) - 1):
        a = b = c = d = 0.0
        for edge in range(starts[z], starts[z + 1]):
            x, chance = origins[edge], chances[edge]
            a += chance * laws[x, 0]
            b += chance * laws[x, 1]
            c += chance * laws[x, 2]
            d += chance * laws[x, 3]
        proposed[z, 0], proposed[z, 1], proposed[z, 2], proposed[z, 3] = a, b, c, d


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _propose_everyone(laws: Array, sizes: Array, proposed: Array) -> None:
    others = sizes.sum() - 1
    for lane in range(_LANES):
        rest = 0.0
        for z in range(len(sizes)):
            proposed[z, lane] = rest
            rest += laws[z, lane]
        rest = 0.0
        for z in range(len(sizes) - 1, -1, -1):
            own = laws[z, lane]
            proposed[z, lane] = ((proposed[z, lane] + rest) * sizes[z] + own * (sizes[z] - 1)) / others
            rest += own


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _gather(total: Array, terms: Array, history: Array, spent: int, tests: int) -> None:
    for row in range(len(terms)):
        before = spent - (tests + 1 - len(terms) + row)
        if before >= 0:
            chances, earlier = terms[row], history[before % len(history)]
            for x in range(len(total)):
                total[x] += chances[x] * earlier[x]


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def beginnings(
    start: Array,
    accepting: Array,
    rejecting: Array,
    budget: int,
    columns: tuple[Array, Array, Array],
    sizes: Array,
) -> Array:
    """Row s is u_(budget − s), for s < M. ``columns`` is R transposed, in CSR; empty, it means complete."""
    size, needed = len(start), len(rejecting)
    tests = len(accepting) + needed - 1
    begun, proposed = np.zeros((tests + 1, size)), np.zeros((tests + 1, size))
    waiting, moved = np.zeros((size, _LANES)), np.zeros((size, _LANES))
    lanes = min(_LANES, needed)  # a proposal is not read until n tests later, so that many can wait
    for spent in range(budget + 1):
        now = begun[spent % (tests + 1)]
        for x in range(size):
            now[x] = start[x] if spent == 0 else 0.0
        _gather(now, accepting, proposed, spent, tests)
        _gather(now, rejecting, begun, spent, tests)
        for x in range(size):
            waiting[x, spent % lanes] = now[x]
        if spent % lanes == lanes - 1:
            if len(columns[0]):
                _propose(waiting, columns[0], columns[1], columns[2], moved)
            else:
                _propose_everyone(waiting, sizes, moved)
            for lane in range(lanes):
                row = proposed[(spent - lanes + 1 + lane) % (tests + 1)]
                for x in range(size):
                    row[x] = moved[x, lane]
    last = np.zeros((tests, size))
    for s in range(min(tests, budget + 1)):
        for x in range(size):
            last[s, x] = begun[(budget - s) % (tests + 1), x]
    return last
