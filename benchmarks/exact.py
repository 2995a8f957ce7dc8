"""The exact analyses against their peers, as ratios in one run. Prints the table of docs/benchmarks.md.

    python benchmarks/exact.py [storm] [schedule] [tune] [example4] [rings]

Each peer's answer is compared with ours. Unless a row says otherwise, our time starts from a problem that
nothing has analysed yet, and the peer's from its finished model.
"""

import dataclasses
import sys
import tempfile
import tracemalloc
from fractions import Fraction
from pathlib import Path

import exact_peers as peers
from harness import print_header, print_row, seconds, timed

import srexact


def fresh(problem):
    return dataclasses.replace(problem)


def row(work, peer, theirs, ours, target):
    ratio = theirs / ours
    verdict = "" if target is None else f"≥ {target}×: {'met' if ratio >= target else 'missed'}"
    print_row([work, peer, seconds(theirs), seconds(ours), f"{ratio:.3g}×", verdict])


def peak_megabytes(work):
    """Of Python's and NumPy's allocations."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def storm():
    problem = srexact.load("example2", start=1)
    for tests, needed in ((20, 15), (60, 60)):
        rule = {"tests": tests, "alpha": Fraction(needed, tests)}
        with tempfile.TemporaryDirectory() as folder:
            path = srexact.export_matrix(problem, format="prism", **rule).save(Path(folder) / "chain.prism")
            theirs, answer = timed(peers.storm_hitting(path))
        for work, options, target in (("exact", {"exact": True}, 10), ("30 digits", {"digits": 30}, 100)):
            ours, found = timed(lambda r=rule, o=options: srexact.hitting(fresh(problem), **r, **o), 9)
            assert found.iterations.lower <= answer <= found.iterations.upper
            row(f"`hitting`, Example 2, {needed} of {tests}, {work}", "Storm, exact", theirs, ours, target)


def schedule():
    problem, alphas = srexact.load("example2"), ("1", "0.75", "0.7", "0.65", "0.6")
    ours, found = timed(lambda: [srexact.hitting(fresh(problem), alpha=a, digits=12) for a in alphas], 5)
    for certified, peer in ((True, "dense Arb powers"), (False, "the same, with no bound on the tail")):
        theirs, answers = timed(
            lambda c=certified: [peers.arb_powers(problem, alpha, c) for alpha in alphas], 1
        )
        assert all(abs(float(f.iterations) / a - 1) < 1e-11 for f, a in zip(found, answers, strict=True))
        row("`hitting`, Example 2, `log5`, five α, 12 digits", peer, theirs, ours, 20)


def tune():
    problem = srexact.load("example2")
    theirs, scores = timed(lambda: peers.numpy_tuning(problem, 2000, 30), 1)
    ours, found = timed(lambda: srexact.tune(fresh(problem), budget=2000))
    assert all(abs(float(r.optimal_mass) - scores[r.tests, r.needed]) < 1e-9 for r in found.rules)
    row("`tune`, Example 2, 2,000 simulations, M ≤ 30", "NumPy recurrence", theirs, ours, 8)


def example4():
    problem = srexact.load("example4")
    building, stages = timed(lambda: peers.csr_stages(fresh(problem), 150))
    theirs, law = timed(lambda: peers.csr_products(stages))
    cold, _ = timed(lambda: srexact.after(fresh(problem), iterations=150))
    ours, found = timed(lambda: srexact.after(problem, iterations=150), 9)
    assert abs(found.law.to_numpy() / law - 1).max() < 1e-9
    row("`after`, Example 4, 150 iterations, both prepared", "SciPy CSR products", theirs, ours, 10)
    row("the same, both with their set-up", "SciPy CSR products", building + theirs, cold, None)
    peak = peak_megabytes(lambda: srexact.after(fresh(problem), iterations=150))
    print_row(
        [
            "the same, peak memory",
            "",
            "",
            f"{peak:.0f} MB",
            "",
            f"< 500 MB: {'met' if peak < 500 else 'missed'}",
        ]
    )


def rings():
    def ring(size):  # a different p for almost every state, so that nothing lumps
        return srexact.Problem.from_p(
            [Fraction(i * i * 7919 % 999983 + 1, 10**6) for i in range(size)], neighbours="ring:5"
        )

    small, large = ring(10_000), ring(100_000)
    for name, options in (("stationary", {}), ("after", {"iterations": 150})):
        runs = [
            lambda p=problem, n=name, o=options: getattr(srexact, n)(fresh(p), tests=10, alpha="0.8", **o)
            for problem in (small, large)
        ]
        for what, values, text in (
            ("time", [timed(run, 2)[0] for run in runs], seconds),
            ("memory", [peak_megabytes(run) for run in runs], "{:.0f} MB".format),
        ):
            ratio = values[1] / values[0]
            verdict = f"≤ 15×: {'met' if ratio <= 15 else 'missed'}"
            print_row(
                [
                    f"`{name}`, a ring of 100,000, {what}",
                    "a ring of 10,000",
                    *map(text, values),
                    f"{ratio:.3g}×",
                    verdict,
                ]
            )


if __name__ == "__main__":
    benchmarks = {work.__name__: work for work in (storm, schedule, tune, example4, rings)}
    print_header(["work", "peer", "peer's", "ours", "ratio", "target"])
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
