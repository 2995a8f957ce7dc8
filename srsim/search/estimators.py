"""Which state a run recommends: its last incumbent, or one of Alrefaei and Andradóttir's two estimators."""

import math
from collections import Counter, defaultdict

from srsim.search.landscape import Landscape
from srsim.search.plan import Estimator
from srsim.search.step import Step

TIE = 1e-12  # weighted visits that agree this closely, in logarithms, are equal but for rounding


class Tallies:
    """Visits and replications by state. A tie goes to the state that the run met first."""

    def __init__(self, start: int) -> None:
        self.visits = Counter({start: 1})
        self.counts: Counter[int] = Counter()
        self.totals: defaultdict[int, float] = defaultdict(float)

    def observe(self, state: int, count: int, total: float) -> None:
        self.visits[state] += 0
        self.counts[state] += count
        self.totals[state] += total

    def add(self, outcome: Step, incumbent: int) -> None:
        """``incumbent`` is the one after the step."""
        self.observe(outcome.candidate, outcome.tests, outcome.total)
        self.visits[incumbent] += outcome.accepted is not None

    def recommend(self, estimator: Estimator, landscape: Landscape, incumbent: int) -> int:
        """Among the states that have been the incumbent, the most visited (over μ) or the best on average."""
        best, record = incumbent, -math.inf
        for state, visits in self.visits.items():
            if visits and estimator == "most-visited":
                score = math.log(visits) - landscape.walk.log_weight(state)
                if score > record + TIE:
                    best, record = state, score
            elif visits and self.counts[state]:
                score = self.totals[state] / self.counts[state] * (1 if landscape.maximize else -1)
                if score > record:
                    best, record = state, score
        return best
