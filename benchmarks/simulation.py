"""The speed of the search, as ratios to peers in one run: ``python benchmarks/simulation.py``.

Our times are those of whole ``srsim.run`` and ``srsim.replicate`` calls, after one call that compiles.
The two sides of a ratio take turns, so that a busy moment slows both.
Times on one core are processor times.
"""

import math
import os
import sys
import time
import tracemalloc

import numpy as np
import quantecon
from harness import print_header, print_row
from scipy import sparse, stats

import srexact
import srsim

TESTS, NEEDED = 5, 4
RULE = {"tests": TESTS, "alpha": f"{NEEDED}/{TESTS}"}
ITERATIONS, ROUNDS = 10_000_000, 7
EXAMPLE2 = srexact.load("example2")
CALIBRATORS, FACILITIES = (10, 20, 30, 40, 50, 60), (2, 2, 3, 5, 5, 3)


def scalar_search(iterations, rng):
    """Example 2 with one NumPy call for each draw."""
    means = [float(EXAMPLE2.law(row).mean) for row in range(len(EXAMPLE2))]
    steps, state = [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], 0
    for _ in range(iterations):
        candidate = (state + steps[int(10 * rng.random())]) % len(means)
        passed = failed = 0
        while passed < NEEDED and failed <= TESTS - NEEDED:
            if means[candidate] - 0.5 + rng.random() <= -0.5 + 3.2 * rng.random():
                passed += 1
            else:
                failed += 1
        if passed == NEEDED:
            state = candidate
    return state


def calibrate(calibrators, rng):
    concentrations, readings = [], []
    for m in calibrators:
        concentrations.append(rng.normal(m, 0.05 * m))
        c = 10 * concentrations[-1]
        readings.append(rng.normal(c, 0.05 * c))
    return np.polyfit(readings, concentrations, 2).tolist()


def algorithm1(calibrators, rng):
    a, b, c = calibrate(calibrators, rng)
    measured = []
    for _ in range(60):
        reading = rng.normal(250, 0.05 * 250)
        measured.append(a * reading**2 + b * reading + c)
    mean = sum(measured) / 60
    return math.sqrt(sum((s - mean) ** 2 for s in measured) / 59)


def algorithm1_recalibrated(calibrators, rng):
    squares = 0.0
    for _ in range(60):
        a, b, c = calibrate(calibrators, rng)
        squares += (a * 250**2 + b * 250 + c - 25) ** 2
    return math.sqrt(squares / 59)


def algorithm2(state, rng):
    facilities, days = list(zip(state[::2], state[1::2], strict=True)), []
    for _ in range(30):
        travelled = 0.0
        for i in range(1, 7):
            for j in range(1, 7):
                while (demand := rng.normal(180, 30)) < 0:
                    pass
                travelled += demand * min(abs(i - a) + abs(j - b) for a, b in facilities)
        days.append(travelled / 36)
    return sum(days) / 30


def in_turns(*works, clock=time.thread_time):
    """The least time of each work, and its last result."""

    def timed(work):
        began, result = clock(), work()
        return clock() - began, result

    rounds = [[timed(work) for work in works] for _ in range(ROUNDS + 1)][1:]
    return [(min(turn[i][0] for turn in rounds), rounds[-1][i][1]) for i in range(len(works))]


def rate(value):
    return f"{value / 1e6:.3g} million/s" if value >= 1e6 else f"{value:,.0f}/s"


def report(work, ours, peer, theirs, target):
    ratio = ours / theirs
    verdict = "" if target is None else f"≥ {target:g}×: {'met' if ratio >= target else 'MISSED'}"
    print_row([work, rate(ours), peer, rate(theirs), f"{ratio:.3g}×", verdict])
    return target is None or ratio >= target


def search(iterations=ITERATIONS, runs=1, **options):
    return srsim.run("example2", **RULE, iterations=iterations, runs=runs, **options)


def bulk(generator, buffer):
    for _ in range(1000):
        generator.random(out=buffer)
    return 1000 * len(buffer)


def one_core():
    chain = quantecon.MarkovChain(srexact.matrix("example2", **RULE).to_numpy())
    sparse_chain = quantecon.MarkovChain(sparse.csr_matrix(chain.P))
    rng, same, buffer = np.random.default_rng(0), np.random.Generator(np.random.SFC64(0)), np.empty(50_000)
    (ours, result), (dense, _), (thin, _), (scalar, _), (filling, filled), (own, _), (tallying, _) = in_turns(
        search,
        lambda: chain.simulate(ITERATIONS, init=0, random_state=rng),
        lambda: sparse_chain.simulate(ITERATIONS, init=0, random_state=rng),
        lambda: scalar_search(50_000, rng),
        lambda: bulk(rng, buffer),
        lambda: bulk(same, buffer),
        lambda: search(estimator="most-visited"),
    )
    speed, draws = ITERATIONS / ours, (ITERATIONS + 2 * result.simulations.mean) / ours
    peer = "QuantEcon `MarkovChain.simulate`, the faster of dense and sparse"
    yield report("iterations, one core", speed, peer, ITERATIONS / min(dense, thin), 1)
    yield report("iterations, one core", speed, "a scalar NumPy loop", 50_000 / scalar, 100)
    yield report("random draws", draws, "bulk `Generator.random`, default bits", filled / filling, 0.6)
    yield report("random draws", draws, "bulk `Generator.random`, SFC64 bits", filled / own, None)
    yield report(
        "iterations, one core, `most-visited`",
        ITERATIONS / tallying,
        "a scalar NumPy loop",
        50_000 / scalar,
        None,
    )


def two_cores():
    runs, length = 400, 100_000
    (two, _), (one, _) = in_turns(
        lambda: search(length, runs, jobs=2), lambda: search(length, runs), clock=time.perf_counter
    )
    yield report("iterations, two cores", runs * length / two, "one core", runs * length / one, 1.7)


def replications(name, literal, state, count):
    rng, many = np.random.default_rng(1), 100 * count
    (ours, drawn), (theirs, values) = in_turns(
        lambda: srsim.replicate(name, [state], replications=many).values[0],
        lambda: [literal(state, rng) for _ in range(count)],
    )
    agreement = stats.ks_2samp(drawn, values).pvalue
    peer = f"a literal transcription (same law: KS p = {agreement:.2f})"
    return report(f"replications of `{name}`", many / ours, peer, count / theirs, 20) and agreement > 1e-4


def peak_memory(iterations):
    tracemalloc.start()
    search(iterations, estimator="most-visited")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1024:,.0f} KiB at {iterations:,} iterations"


def main():
    print(f"Example 2 with M = {TESTS} and n = {NEEDED} unless stated; {os.cpu_count()} cores.\n")
    print_header(["work", "srsim", "peer", "peer's rate", "ratio", "target"])
    met = [
        *one_core(),
        *two_cores(),
        replications("example3", algorithm1, CALIBRATORS, 2000),
        replications("example3-recalibrated", algorithm1_recalibrated, CALIBRATORS, 200),
        replications("example4", algorithm2, FACILITIES, 300),
    ]
    print(f"\nPeak memory of a run: {peak_memory(10**5)}, {peak_memory(10**8)}.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
