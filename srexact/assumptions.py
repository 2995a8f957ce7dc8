"""Whether a problem meets the assumptions under which the search converges, and what to do if it does not."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from flint import arb

from srexact.chain.graph import Rows, closed_classes, move_graph, reached
from srexact.errors import InputError, UndecidedError, quoted
from srexact.model import (
    Complete,
    Discrete,
    Grid,
    Law,
    Line,
    Neighbourhood,
    Normal,
    Problem,
    ProblemLike,
    RationalLike,
    Ring,
    Ruler,
    Torus,
    calibrators,
    load,
    rational,
    short_text,
)
from srexact.model.examples import UNLISTED_EXAMPLES
from srexact.model.rule import check_alpha
from srexact.model.ruler import covering_ruler
from srexact.model.states import label_of
from srexact.numbers.number import Number
from srexact.numbers.scalars import DEFAULT_DIGITS, Scalar, certify, to_fmpq
from srexact.passing import distinct_levels, levels, per_problem

TAIL_MASS = "1e-6"
_LISTED_CLASSES = 100

Show = Callable[[str], str]  # how a state's label is set in a sentence


@dataclass(frozen=True)
class Assumption:
    """``holds`` is ``None`` where that cannot be decided. Only a failure has a ``witness``."""

    holds: bool | None
    finding: str
    witness: Mapping[str, Any] | None = None
    remedy: str | None = None


@dataclass(frozen=True)
class Check:
    """``holds`` is false if an assumption fails, and otherwise ``None`` if one is undecided.

    ``mass_outside`` is the largest probability, over the states, of an output beyond the ruler.
    """

    assumptions: Mapping[str, Assumption]
    holds: bool | None
    mass_outside: Number | None


def check(problem: ProblemLike, *, alpha: RationalLike = 1, tail_mass: RationalLike = TAIL_MASS) -> Check:
    """Test the paper's Assumptions 1 to 3, that P keeps the order of the means, and that α is large enough.

    A normal law counts as covered when at most ``tail_mass`` of it lies beyond the ruler.
    """
    share, tolerance = check_alpha(alpha), check_tail_mass(tail_mass)
    if is_calibration(problem):
        found, outside = calibration_assumptions(quoted), None
    else:
        problem = load(problem)
        found, outside = assumptions(problem, share, tolerance, quoted), _largest_mass(problem)
    verdicts = {assumption.holds for assumption in found.values()}
    return Check(found, False if False in verdicts else None if None in verdicts else True, outside)


def check_tail_mass(tail_mass: RationalLike) -> Fraction:
    value = rational(tail_mass, "the tail mass")
    if not 0 < value < 1:
        raise InputError(f"the tail mass is {quoted(tail_mass)}; it must lie between 0 and 1, like 1e-6")
    return value


def is_calibration(problem: ProblemLike) -> bool:
    return isinstance(problem, str) and problem in UNLISTED_EXAMPLES


def assumptions(problem: Problem, alpha: Fraction, tail_mass: Fraction, show: Show) -> dict[str, Assumption]:
    tests: dict[str, Callable[[], Assumption]] = {
        "reachable": lambda: _reachable(problem, show),
        "symmetric": lambda: _symmetric(problem, show),
        "ruler_covers": lambda: _ruler_covers(problem, tail_mass, show),
        "order_preserved": lambda: _order_preserved(problem, tail_mass, show),
        "alpha_converges": lambda: _alpha_converges(problem, alpha, show),
    }
    found = {}
    for name, test in tests.items():
        try:
            found[name] = test()
        except UndecidedError as error:
            found[name] = Assumption(None, f"Not decided: {error}.")
    return found


def _mean(value: Fraction) -> str:
    return Number(value).text(8, fraction=False)


@per_problem
def chain_classes(problem: Problem) -> list[Rows]:
    """The closed classes of the chain, which never enters a state with P = 0."""
    enterable = distinct_levels(problem).enterable
    if not isinstance(problem.neighbours, Complete):
        return closed_classes(problem.proposals, enterable)
    return [np.flatnonzero(enterable)] if enterable.any() else list(np.arange(len(problem))[:, None])


def best_mean(problem: Problem, rows: Rows) -> Fraction:
    means = (problem.laws[index].mean for index in set(problem.law_index[rows].tolist()))
    return max(means) if problem.maximize else min(means)


def _unreachable(problem: Problem) -> tuple[int, int, bool] | None:
    """A state, one that it never leads to (optimal if possible), and whether only P = 0 bars the way."""
    classes, enterable = chain_classes(problem), distinct_levels(problem).enterable
    complete, optimal = isinstance(problem.neighbours, Complete), problem.optimal()
    origin = next((rows for rows in classes if not optimal[rows].any()), classes[0])
    inside = np.zeros(len(problem), bool)
    inside[origin] = True
    missed = np.zeros_like(inside) if complete else ~reached(move_graph(problem.proposals), inside)
    blocked = not missed.any()
    if blocked:
        missed = ~inside & enterable
        missed[np.concatenate(classes)] = True
        missed[origin] = False
    if missed.any():
        return int(origin[0]), int(np.argmax(missed * (1 + optimal))), blocked
    if complete or len(sink := closed_classes(problem.proposals)[0]) == len(problem):
        return None
    return int(sink[0]), int(np.setdiff1d(np.arange(len(problem)), sink)[0]), False


def _alternative(problem: Problem) -> str:
    """The option for a built-in neighbourhood that is symmetric and connected on these states."""
    radius = problem.neighbours.radius if isinstance(problem.neighbours, Line) else 1
    lattices: list[Neighbourhood] = [Torus(), Grid()] if len(problem.states.axes) > 1 else []
    for neighbours in lattices:
        try:
            proposals = neighbours.proposals(problem.states)
        except InputError:  # past the limit on transitions
            continue
        if proposals.is_symmetric and len(closed_classes(proposals)) == 1:
            return f"`--neighbours {neighbours}`, which moves one coordinate at a time"
    return f"`--neighbours {Ring(radius)}` or `--neighbours complete`"


def _reachable(problem: Problem, show: Show) -> Assumption:
    found = _unreachable(problem)
    if found is None:
        return Assumption(True, "Every state can be reached from every other.")
    origin, target, blocked = problem.states.label(found[0]), problem.states.label(found[1]), found[2]
    classes, optimal = chain_classes(problem), problem.optimal()
    barren = [rows for rows in classes if not optimal[rows].any()]
    sizes = sorted({len(rows) for rows in classes})
    size = (
        " to ".join(f"{size:,}" for size in sorted({sizes[0], sizes[-1]})) + " state" + "s" * (sizes[-1] > 1)
    )
    finding = f"State {show(origin)} never leads to state {show(target)}"
    finding += ", because no state with P = 0 is ever accepted. " if blocked else ". "
    if len(classes) > 1:
        finding += f"The chain has {len(classes):,} closed classes of {size}"
        finding += f"; {len(barren):,} of them ha{'ve' if len(barren) > 1 else 's'}" if barren else ""
    else:
        finding += f"The chain ends in one closed class of {size}" + (", which has" if barren else "")
    if barren:
        finding += f" no optimal state (best mean {_mean(best_mean(problem, barren[0]))} beside "
        finding += f"{show(origin)}, against {_mean(problem.best_mean)})"
    witness = {
        "from": origin,
        "to": target,
        "closed_classes": len(classes),
        "classes": [
            {
                "state": problem.states.label(rows[0]),
                "size": len(rows),
                "best_mean": Number(best_mean(problem, rows)),
                "optimal_states": int(optimal[rows].sum()),
            }
            for rows in classes[:_LISTED_CLASSES]
        ],
    }
    remedy = (
        "Widen the ruler until every state can pass a test, or let proposals step over those that cannot."
        if blocked
        else f"Use a neighbourhood that connects the states: {_alternative(problem)}."
    )
    return Assumption(False, finding + ".", witness, remedy)


def _asymmetry(
    origin: str, target: str, there: Fraction, back: Fraction, show: Show, remedy: str
) -> Assumption:
    finding = (
        f"State {show(origin)} proposes {show(target)} with probability {Number(there).text(8)}, "
        f"but the reverse has probability {Number(back).text(8)}."
    )
    witness = {"from": origin, "to": target, "forward": Number(there), "backward": Number(back)}
    return Assumption(False, finding, witness, remedy)


def _symmetric(problem: Problem, show: Show) -> Assumption:
    if isinstance(problem.neighbours, Complete) or problem.proposals.is_symmetric:
        return Assumption(True, "Every proposal is as likely as its reverse.")
    proposals = problem.proposals
    back = proposals.reverse_codes
    entry = int(np.argmax(back < 0 if back.min() < 0 else back != proposals.codes))
    return _asymmetry(
        problem.states.label(proposals.sources[entry]),
        problem.states.label(proposals.targets[entry]),
        proposals.values[proposals.codes[entry]],
        proposals.values[back[entry]] if back[entry] >= 0 else Fraction(0),
        show,
        f"Use a symmetric neighbourhood: {_alternative(problem)}. Or keep this one, and take its long-run "
        "law from `srexact stationary`, since equation 5 does not apply.",
    )


def _mass_outside(law: Law, ruler: Ruler) -> Scalar:
    if law.support is None:
        assert isinstance(law, Normal)
        scale = arb(to_fmpq(2 * law.variance)).sqrt()
        return sum((to_fmpq(gap) / scale).erfc() for gap in (ruler.high - law.mean, law.mean - ruler.low)) / 2
    low, high = law.support
    if ruler.low <= low and high <= ruler.high:
        return to_fmpq(0)
    if isinstance(law, Discrete):
        pairs = zip(law.values, law.probabilities, strict=True)
        return to_fmpq(sum(chance for value, chance in pairs if not ruler.low <= value <= ruler.high))
    overlap = min(high, ruler.high) - max(low, ruler.low)
    return to_fmpq(1 - overlap / (high - low) if overlap > 0 else 1)


@per_problem
def _masses(problem: Problem) -> list[Scalar]:
    """By law. They are certified on a scale of 1 at worst, for a tail of 1e-(10^20) needs no digits."""

    def compute() -> list[Scalar]:
        return [_mass_outside(law, problem.ruler) for law in problem.laws]

    return certify(compute, lambda masses: [reduce(arb.max, map(arb, masses))], DEFAULT_DIGITS)


def _largest_mass(problem: Problem) -> Number:
    masses = _masses(problem)
    exact = max((mass for mass in masses if not isinstance(mass, arb)), default=to_fmpq(0))
    balls = [mass for mass in masses if isinstance(mass, arb) and not mass < exact]
    if not balls:
        return Number(exact)
    return Number(certify(lambda: reduce(arb.max, balls, arb(exact)), lambda mass: [mass], DEFAULT_DIGITS))


def _covering_option(problem: Problem, tail_mass: Fraction) -> str:
    # A normal law has at most exp(−k²/2) beyond k standard deviations, and ``covering_ruler`` takes six.
    stretch = max(1, math.ceil((math.log(tail_mass.denominator) - math.log(tail_mass.numerator)) / 18))
    ruler = covering_ruler(
        Normal(law.mean, variance=stretch * law.variance) if isinstance(law, Normal) else law
        for law in problem.laws
    )
    return f"`--ruler {short_text(ruler.low)} {short_text(ruler.high)}`"


def _first_state(problem: Problem, law: int) -> str:
    return problem.states.label(int(np.argmax(problem.law_index == law)))


def _ruler_covers(problem: Problem, tail_mass: Fraction, show: Show) -> Assumption:
    masses, ruler, laws, allowed = _masses(problem), problem.ruler, problem.laws, to_fmpq(tail_mass)
    limits = [allowed if law.support is None else 0 for law in laws]
    failing = [i for i, mass in enumerate(masses) if mass > limits[i]]
    if not failing:
        if not all(mass <= limit for mass, limit in zip(masses, limits, strict=True)):
            raise UndecidedError("the mass beyond the ruler is too close to the tail mass; change either")
        largest = _largest_mass(problem)
        if largest.exact == 0:
            return Assumption(True, f"Every output lies within the ruler {ruler}.")
        return Assumption(
            True,
            f"At most {largest.text(3)} of any state's outputs lie beyond the ruler {ruler}, "
            f"and {Number(tail_mass).text(3, fraction=False)} is allowed.",
        )
    centre = (ruler.low + ruler.high) / 2
    worst = max(failing, key=lambda i: (float(Number(masses[i])), abs(laws[i].mean - centre)))
    state, mass, count = (
        _first_state(problem, worst),
        Number(masses[worst]),
        np.isin(problem.law_index, failing).sum(),
    )
    return Assumption(
        False,
        f"State {show(state)}, with mean {_mean(laws[worst].mean)}, falls beyond the ruler {ruler} with "
        f"probability {mass.text(4)}. The ruler fails to cover {count:,} of the {len(problem):,} states.",
        {
            "state": state,
            "mean": Number(laws[worst].mean),
            "mass_outside": mass,
            "uncovered_states": int(count),
        },
        f"Widen the ruler: {_covering_option(problem, tail_mass)} covers every state.",
    )


def _order_preserved(problem: Problem, tail_mass: Fraction, show: Show) -> Assumption:
    found, laws = levels(problem), problem.laws
    used, first = np.unique(problem.law_index, return_index=True)
    level = dict(zip(used.tolist(), found.of_state[first].tolist(), strict=True))
    best_first = sorted(level, key=lambda i: laws[i].mean, reverse=problem.maximize)
    groups = [list(group) for _, group in groupby(best_first, key=lambda i: laws[i].mean)]
    for ahead, behind in pairwise(groups):
        pair = min(ahead, key=level.__getitem__), max(behind, key=level.__getitem__)
        if level[pair[0]] > level[pair[1]]:
            continue
        better, worse = (_first_state(problem, i) for i in pair)
        chances = [found.values[level[i]].number(DEFAULT_DIGITS) for i in pair]
        return Assumption(
            False,
            f"State {show(better)} has a better mean than state {show(worse)} ({_mean(laws[pair[0]].mean)} "
            f"against {_mean(laws[pair[1]].mean)}), yet passes tests no more often ({chances[0].text(8)} "
            f"against {chances[1].text(8)}).",
            {
                "better": better,
                "worse": worse,
                "means": [Number(laws[i].mean) for i in pair],
                "pass_probabilities": chances,
            },
            "Widen the ruler further: these means are so close that the tails beyond it reverse them."
            if _ruler_covers(problem, tail_mass, show).holds
            else f"Widen the ruler to cover the outputs: {_covering_option(problem, tail_mass)}.",
        )
    return Assumption(True, "A better mean always has a larger pass probability.")


def rival_row(problem: Problem) -> int | None:
    """Among the states that are not optimal, one with the largest P."""
    ranks = np.where(problem.optimal(), -1, levels(problem).of_state)
    return int(ranks.argmax()) if ranks.max() >= 0 else None


def _alpha_converges(problem: Problem, alpha: Fraction, show: Show) -> Assumption:
    found, row = levels(problem), rival_row(problem)
    if row is None:
        return Assumption(True, "Every state is optimal, so any α will do.")
    state, level = problem.states.label(row), found.of_state[row]
    threshold = found.values[level].number(DEFAULT_DIGITS)
    if level == len(found.values) - 1:
        return Assumption(
            False,
            f"State {show(state)} is not optimal, yet no state passes tests more often, so no α will do.",
            {"state": state, "pass_probability": threshold, "alpha_threshold": None},
            "Widen the ruler until the order of the means is kept, and then check α again.",
        )
    if found.values[level].compare(alpha) < 0:
        return Assumption(True, f"α = {short_text(alpha)} exceeds the threshold {threshold.text(12)}.")
    return Assumption(
        False,
        f"α = {short_text(alpha)} does not exceed the threshold {threshold.text(12)}: state {show(state)} is "
        "not optimal, but passes tests that often, so it keeps its share however large M grows.",
        {"state": state, "pass_probability": threshold, "alpha_threshold": threshold},
        f"Choose α above {threshold.text(12)}, or keep M constant and take the most visited state.",
    )


def calibration_assumptions(show: Show) -> dict[str, Assumption]:
    """Example 3, whose states cannot be listed and whose outputs have no known law."""
    unknown = Assumption(
        None,
        "Not decided: the outputs have no known law.",
        remedy="Tabulate some states with `srsim pilot`, and check that table.",
    )
    return {
        "reachable": Assumption(None, "Not decided: there are too many states to list."),
        "symmetric": _calibration_symmetric(show),
        **dict.fromkeys(("ruler_covers", "order_preserved", "alpha_converges"), unknown),
    }


def _calibration_symmetric(show: Show) -> Assumption:
    start = calibrators.START
    for target, there in calibrators.proposals(start).items():
        choices = [calibrators.moves((*start[:i], *target[i:]), i) for i in range(len(start))]
        chances = (Fraction(value in moves, len(moves)) for value, moves in zip(start, choices, strict=True))
        if (back := math.prod(chances, start=Fraction(1))) != there:
            remedy = "Propose every step with equal chance, and reject a candidate that breaks the spacing."
            return _asymmetry(label_of(start), label_of(target), there, back, show, remedy)
    return Assumption(
        None, "Not decided: the proposals from the start are symmetric, and no others were tried."
    )
