"""One iteration of the search. The original method is the rule with n = M."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from srsim.search.landscape import Landscape
    from srsim.search.streams import Streams


def passes(h: float, theta: float, maximize: bool = False) -> bool:
    """One test of a replication against the ruler. NaN never passes."""
    return h >= theta if maximize else h <= theta


def decide(passed: int, failed: int, tests: int, needed: int) -> bool | None:
    """True at the n-th pass, False at the (M − n + 1)-th failure, and ``None`` while more tests are due."""
    if passed >= needed:
        return True
    return False if failed > tests - needed else None


class Step(NamedTuple):
    """``accepted`` is ``None`` if the allowance ended the tests; ``total`` is the sum of the replications."""

    candidate: int
    accepted: bool | None
    tests: int
    passes: int
    total: float


def step(
    landscape: "Landscape", incumbent: int, tests: int, needed: int, streams: "Streams", allowance: int
) -> Step:
    """Propose a candidate and test it until it is decided, spending at most ``allowance`` simulations.

    The outcome depends on the arguments alone, and nothing changes but the streams.
    """
    candidate = landscape.walk.propose(incumbent, streams.proposal)
    passed, spent, total, accepted = 0, 0, 0.0, None
    while accepted is None and spent < allowance:
        h = landscape.source.draw(candidate, streams.simulator)
        theta = landscape.low + landscape.width * streams.ruler.random()
        passed += passes(h, theta, landscape.maximize)
        spent += 1
        total += h
        accepted = decide(passed, spent - passed, tests, needed)
    return Step(candidate, accepted, spent, passed, total)
