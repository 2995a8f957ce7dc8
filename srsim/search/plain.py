"""The plain loop: ``step`` repeated until a stop holds. It runs any simulator."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numpy as np

from srexact.model import InputError
from srsim.errors import SimulationError
from srsim.search.estimators import Tallies
from srsim.search.landscape import Landscape
from srsim.search.outputs import global_generators
from srsim.search.plan import BUDGET, DECREASE, ITERATIONS, OPTIMUM, RUNNING, UNREACHABLE, Plan
from srsim.search.records import Batch, check_trace, run_type, trace_type
from srsim.search.sources import UserSource
from srsim.search.step import step
from srsim.search.streams import GLOBAL, Streams, blank_streams, rewind, stream_words

Row = tuple[Any, ...]


def run_batch(landscape: Landscape, plan: Plan, first: int, count: int, halted: Callable[[], bool]) -> Batch:
    """Runs ``first`` to ``first + count − 1``, or as many as finish before a failure or a halt."""
    streams, failure = blank_streams(), None
    finished: list[tuple[Row, list[int]]] = []
    trace: list[Row] = []
    foreign = isinstance(landscape.source, UserSource)
    try:
        for run, words in enumerate(stream_words(plan.seed, first, count), first):
            with global_generators(int(words[GLOBAL, 0])) if foreign else nullcontext():
                finished.append(_run(landscape, plan, run, rewind(streams, words), trace, halted))
    except (SimulationError, InputError, KeyboardInterrupt) as error:
        failure = error
    state = landscape.walk.number_type
    marks = np.array([row for _, row in finished], dtype=state).reshape(len(finished), len(plan.checkpoints))
    runs = np.array([record for record, _ in finished], dtype=run_type(state))
    return Batch(runs, marks, np.array(trace, dtype=trace_type(state)), failure)


def _run(
    landscape: Landscape, plan: Plan, run: int, streams: Streams, trace: list[Row], halted: Callable[[], bool]
) -> tuple[Row, list[int]]:
    start = incumbent = plan.starts[run] if plan.starts else landscape.walk.start(streams.proposal)
    tallies = None if plan.estimator == "incumbent" else Tallies(start)
    k, spent, rejections, total = 0, plan.start_replications, 0, 0.0
    for _ in range(spent):
        total += landscape.source.draw(start, streams.simulator)
    if tallies:
        tallies.observe(start, spent, total)
    baseline = estimate = total / spent if spent else math.nan
    marks: list[int] = []
    stages = plan.rule.stages()
    stage = next(stages)

    while not (stop := _stop(landscape, plan, incumbent, k, spent, baseline, estimate)):
        if halted():
            raise KeyboardInterrupt
        if k == stage.stop:
            stage = next(stages)
        outcome = step(landscape, incumbent, stage.tests, stage.needed, streams, plan.budget - spent)
        if plan.trace:
            verdict = -1 if outcome.accepted is None else outcome.accepted
            trace.append(
                (run, k, incumbent, outcome.candidate, outcome.total, outcome.tests, outcome.passes, verdict)
            )
            check_trace(len(trace))
        spent += outcome.tests
        k += outcome.accepted is not None
        rejections += outcome.accepted is False
        if outcome.accepted:
            clock = k if plan.checkpoint_unit == "iterations" else spent
            while len(marks) < len(plan.checkpoints) and plan.checkpoints[len(marks)] < clock:
                marks.append(incumbent)
            incumbent, estimate = outcome.candidate, outcome.total / outcome.tests
        if tallies:
            tallies.add(outcome, incumbent)

    marks += [incumbent] * (len(plan.checkpoints) - len(marks))
    recommended = tallies.recommend(plan.estimator, landscape, incumbent) if tallies else incumbent
    return (
        start,
        incumbent,
        recommended,
        run,
        k,
        spent,
        rejections,
        stop,
        len(marks),
        baseline,
        estimate,
    ), marks


def _stop(
    landscape: Landscape, plan: Plan, incumbent: int, k: int, spent: int, baseline: float, estimate: float
) -> int:
    if plan.until_optimum and incumbent in (landscape.optima or ()):
        return OPTIMUM
    if plan.min_decrease is not None:
        gain = estimate - baseline if landscape.maximize else baseline - estimate
        if gain > 0 and gain >= plan.min_decrease * abs(baseline):
            return DECREASE
    if plan.give_up and incumbent in landscape.stranded:
        return UNREACHABLE
    if k >= plan.iterations:
        return ITERATIONS
    return BUDGET if spent >= plan.budget else RUNNING
