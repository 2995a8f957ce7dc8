"""What the graph of proposals decides by itself: closed classes, reachability and reversibility."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from srexact.model import Proposals
from srexact.model.proposals import Indices, row_starts

Mask = NDArray[np.bool_]
Rows = NDArray[np.integer]

_WEIGHT_BITS = 4096  # longer reversing weights (a long drifting line) are left to elimination


def move_graph(proposals: Proposals, enterable: Mask | None = None, movable: Mask | None = None) -> Any:
    """The possible moves as a SciPy matrix: only to ``enterable`` states, and only from ``movable`` ones."""
    keep = np.ones(len(proposals.targets), bool) if enterable is None else enterable[proposals.targets]
    if movable is not None:
        keep &= movable[proposals.sources]
    starts = row_starts(np.add.reduceat(keep, proposals.starts[:-1], dtype=np.int64))
    size = len(proposals)
    return csr_array((np.ones(starts[-1], np.int8), proposals.targets[keep], starts), shape=(size, size))


def closed_classes(proposals: Proposals, enterable: Mask | None = None) -> list[Rows]:
    """The rows of each closed class, in the order of their first states."""
    graph = move_graph(proposals, enterable)
    count, component = csgraph.connected_components(graph, connection="strong")
    origins = np.repeat(component, np.diff(graph.indptr))
    leaky = np.zeros(count, bool)
    leaky[origins[origins != component[graph.indices]]] = True
    order = np.argsort(component, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(component))[:-1])
    return sorted((rows for rows, leaks in zip(groups, leaky, strict=True) if not leaks), key=lambda r: r[0])


def reached(graph: Any, origins: Mask) -> Mask:
    """The states that ``graph`` leads to from ``origins``, those included."""
    return np.isfinite(steps_from(graph, origins))


def steps_from(graph: Any, origins: Mask) -> NDArray[np.float64]:
    """The fewest moves from ``origins`` to each state; infinite where there is no way."""
    if origins.all() or not origins.any():
        return np.where(origins, 0.0, np.inf)
    return np.asarray(
        csgraph.dijkstra(graph, indices=np.flatnonzero(origins), unweighted=True, min_only=True)
    )


def reversing_weights(
    proposals: Proposals, among: Mask | None = None
) -> tuple[Indices, list[Fraction]] | None:
    """Weights μ with μ(x)·R(x, z) = μ(z)·R(z, x) on every edge ``among`` these states, or ``None``.

    State i has the weight ``values[codes[i]]``. The weights come from a spanning forest, and are then
    checked exactly on all edges.
    """
    size = len(proposals)
    among = np.ones(size, bool) if among is None else among
    inside = among[proposals.sources] & among[proposals.targets]
    forward, backward = proposals.codes[inside], proposals.reverse_codes[inside]
    if np.array_equal(forward, backward):
        return np.zeros(size, np.int32), [Fraction(1)]
    if backward.min() < 0:
        return None
    sources, targets = proposals.sources[inside], proposals.targets[inside]
    pairs, edge_pair = np.unique(
        forward.astype(np.int64) * len(proposals.values) + backward, return_inverse=True
    )
    ratios = [
        proposals.values[a] / proposals.values[b]
        for a, b in zip(*np.divmod(pairs, len(proposals.values)), strict=True)
    ]
    graph = csr_array((edge_pair + 1, (sources, targets)), shape=(size, size))
    roots = np.unique(csgraph.connected_components(graph, directed=False)[1], return_index=True)[1]
    depth, parent, _ = csgraph.dijkstra(
        graph, indices=roots, unweighted=True, min_only=True, return_predecessors=True
    )
    children = np.argsort(depth, kind="stable")[len(roots) :]
    values, palette, codes = [Fraction(1)], {Fraction(1): 0}, [0] * size
    products: dict[tuple[int, int], int] = {}

    def times(code: int, ratio: int) -> int:
        if (code, ratio) not in products:
            weight = values[code] * ratios[ratio]
            if palette.setdefault(weight, len(values)) == len(values):
                values.append(weight)
            products[code, ratio] = palette[weight]
        return products[code, ratio]

    steps = zip(
        children.tolist(),
        parent[children].tolist(),
        (graph[parent[children], children] - 1).tolist(),
        strict=True,
    )
    for child, above, ratio in steps:
        codes[child] = times(codes[above], ratio)
        if max(values[-1].as_integer_ratio()).bit_length() > _WEIGHT_BITS:
            return None
    of_state = np.array(codes, dtype=np.int32)
    cases, case = np.unique(of_state[sources].astype(np.int64) * len(ratios) + edge_pair, return_inverse=True)
    expected = np.array([times(*divmod(key, len(ratios))) for key in cases.tolist()])
    return (of_state, values) if np.array_equal(expected[case], of_state[targets]) else None
