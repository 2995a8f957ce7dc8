"""The best constant (M, α) for a hard budget of simulations."""

import os
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from srexact.finite.floats import FLOAT_BITS
from srexact.model import ProblemLike, RationalLike, load
from srexact.numbers.number import Number
from srexact.numbers.scalars import bits_for, check_digits, precision
from srexact.tuning.aims import Convergence, loss
from srexact.tuning.contest import Contest, Pair, Progress


@dataclass(frozen=True)
class RuleScore:
    """Where the search stands when the budget ends, under the rule of ``needed`` passes in ``tests``."""

    tests: int
    needed: int
    optimal_mass: Number
    mean_objective: Number
    mean_gap: Number


@dataclass(frozen=True)
class TunedRule(RuleScore):
    """Every α with ``alpha_interval[0]`` < α ≤ ``alpha_interval[1]`` gives this rule, and ``alpha`` is a
    short one. ``converges`` says whether its limit as M grows is optimal, and is ``None`` if that is
    undecided."""

    alpha: float
    alpha_interval: tuple[Fraction, Fraction]
    converges: bool | None


@dataclass(frozen=True)
class Tuning:
    """``gain`` is how much better ``best`` is than ``best_original``, in the units of the ``aim``.

    ``certified`` says that no rule searched is better than ``best``, nor any original one than
    ``best_original``. ``ties`` lists the other (M, n) that are not proven worse than ``best``. ``on_edge``
    says that ``best`` has the largest M searched.
    """

    best: TunedRule
    best_original: TunedRule
    gain: Number
    certified: bool
    ties: tuple[Pair, ...]
    on_edge: bool
    alpha_threshold: Number | None
    budget: int
    max_tests: int
    aim: str
    rules: tuple[RuleScore, ...] = field(repr=False)
    notes: tuple[str, ...]

    def plot(self, path: str | os.PathLike[str]) -> Path:
        """Draw the map over M and α, as PNG, SVG or PDF."""
        from srexact.tuning.plots import draw_map

        return draw_map(self, path)


def tune(
    problem: ProblemLike,
    *,
    budget: int,
    max_tests: int = 30,
    aim: str = "optimal",
    tolerance: RationalLike = 0,
    digits: int | None = None,
    progress: Progress | None = None,
) -> Tuning:
    """Search every rule with M ≤ ``max_tests`` for the best incumbent after ``budget`` simulations.

    The ``aim`` is ``"optimal"``, the probability that its mean is within ``tolerance`` of the best, or
    ``"gap"``, its expected distance from the best. ``progress(done, total)`` is called for each rule.
    """
    problem, places = load(problem), check_digits(digits)
    contest = Contest(problem, budget, max_tests, aim, tolerance).screen(progress)
    (best, *ties), certified = contest.winners(contest.rules)
    (original, *_), original_certified = contest.winners([(m, n) for m, n in contest.rules if m == n])
    for rule in {best, original}:
        contest.sharpen(rule, digits)
    convergence = Convergence(problem)

    def numbers(rule: Pair) -> tuple[Number, Number, Number]:
        found = contest.outcomes[rule]
        return (
            Number(found.reading.optimal, places),
            Number(found.mean, places),
            Number(found.reading.gap, places),
        )

    def tuned(tests: int, needed: int) -> TunedRule:
        interval = Fraction(needed - 1, tests), Fraction(needed, tests)
        alpha = convergence.plain_alpha(*interval)
        return TunedRule(
            tests, needed, *numbers((tests, needed)), float(alpha), interval, convergence.holds(alpha)
        )

    with precision(max(FLOAT_BITS, 2 * bits_for(places))):
        best_loss, original_loss = (loss(contest.outcomes[rule].reading, aim) for rule in (best, original))
        gain = Number(0 if best == original else original_loss - best_loss, places)
    on_edge, notes = best[0] == contest.most, []
    if on_edge:
        notes.append(
            f"The best rule has the largest M searched, so a better one may lie beyond {contest.most}; "
            "raise --max-tests."
        )
    if not (certified and original_certified):
        notes.append("Some leading rules agree to every digit tried, so which of them is best is undecided.")
    return Tuning(
        tuned(*best),
        tuned(*original),
        gain,
        certified and original_certified,
        tuple(ties),
        on_edge,
        convergence.threshold,
        contest.budget,
        contest.most,
        aim,
        tuple(RuleScore(*rule, *numbers(rule)) for rule in contest.rules),
        tuple(notes),
    )
