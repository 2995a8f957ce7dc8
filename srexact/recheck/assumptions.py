"""The claims about one problem. Each function checks the evidence, and returns whether the claim holds."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from typing import Any

from srexact.recheck.data import expect, fields, fraction, items, require, same, shown
from srexact.recheck.passing import Chance
from srexact.recheck.problem import Problem, reach


def closed_classes(problem: Problem, listed: Any) -> list[set[int]]:
    """The chain's closed classes, from a list that gives one state of each."""
    classes: list[set[int]] = []
    everything, enterable, used = set(range(len(problem))), problem.enterable, set[int]()
    forward, backward = problem.edges

    def entered_from(z: int) -> list[int]:
        return backward[z] if z in enterable else []

    for entry in items(listed):
        label, size, best = fields(entry, "state", "size", "best_mean")
        x = problem.state(label)
        if problem.rows is None:
            members = enterable or {x}
            require(x in members, f"{shown(label)} is in no closed class")
        else:
            members = reach([x], forward.__getitem__, enterable)
            require(reach([x], entered_from, members) == members, f"{shown(label)} is in no closed class")
        require(x not in used, f"the class of {shown(label)} is listed twice")
        require(same(size, len(members)), f"the class of {shown(label)} has {len(members)} states")
        least = min(map(problem.loss, problem.one_of_each(members)))
        expect(best, -least if problem.maximize else least, "the best mean of a class")
        classes.append(members)
        used |= members
    if problem.rows is None:
        require(used == (enterable or everything), "a closed class is left out")
    else:
        require(reach(used, entered_from, everything) == everything, "a closed class is left out")
    return classes


def reachable(problem: Problem, evidence: Any) -> bool:
    classes, everything = closed_classes(problem, *fields(evidence, "classes")), set(range(len(problem)))
    if len(classes) > 1 or not problem.enterable <= classes[0]:
        return False
    if problem.rows is None or classes[0] == everything:
        return True
    return all(reach([0], edges.__getitem__, everything) == everything for edges in problem.edges)


def unequal_chances(evidence: Any, there: Fraction, back: Fraction) -> None:
    for stated, chance in zip(items(fields(evidence, "pair", "chances")[1], 2), (there, back), strict=True):
        expect(stated, chance, "the chance of the proposal")
    require(there != back, "the pair is symmetric")


def symmetric(problem: Problem, evidence: Any) -> bool:
    if same(evidence, {"pair": None}):
        require(problem.is_symmetric, "the proposals are not symmetric")
        return True
    x, z = map(problem.state, items(fields(evidence, "pair", "chances")[0], 2))
    unequal_chances(evidence, problem.proposes(x, z), problem.proposes(z, x))
    return False


def ruler_covers(problem: Problem, evidence: Any) -> bool:
    (label,) = fields(evidence, "state")
    states = problem.one_of_each() if label is None else [problem.state(label)]
    covered = all(
        problem.laws[problem.law_of[x]].is_covered(problem.ruler, problem.tail_mass) for x in states
    )
    require(
        covered == (label is None),
        f"the ruler covers {shown(label)}" if covered else "the ruler misses a state",
    )
    return covered


def order_preserved(problem: Problem, evidence: Any) -> bool:
    (pair,) = fields(evidence, "pair")
    if pair is not None:
        x, z = map(problem.state, items(pair, 2))
        require(problem.loss(x) < problem.loss(z), "the first of the pair does not have the better mean")
        require(not problem.chance(z) < problem.chance(x), "the pair is in order")
        return False
    by_mean: dict[Fraction, list[Chance]] = {}
    for x in sorted(problem.one_of_each(), key=problem.loss):
        by_mean.setdefault(problem.loss(x), []).append(problem.chance(x))
    in_order = all(max(worse) < min(better) for better, worse in pairwise(by_mean.values()))
    require(in_order, "the order of the means is not kept")
    return True


def threshold(problem: Problem) -> Chance | None:
    """The largest P of a state that is not optimal."""
    states = problem.one_of_each()
    least = min(map(problem.loss, states))
    return max((problem.chance(x) for x in states if problem.loss(x) > least), default=None)


def alpha_converges(problem: Problem, evidence: Any) -> bool:
    stated, rival = fraction(*fields(evidence, "threshold")), threshold(problem)
    value, step = rival or Chance(Fraction(0)), Fraction(1, 10**12)
    rounded = stated % step == 0 and not value < Chance(stated) and value < Chance(stated + step)
    require(rounded, f"the threshold is not {shown(evidence['threshold'])}, to twelve decimals")
    best = max(map(problem.chance, problem.one_of_each()))
    return rival is None or (rival < best and rival < Chance(problem.alpha))


def limit_mass(problem: Problem, members: set[int], alpha: Fraction, mu: list[Fraction] | None) -> Fraction:
    """The limit's mass on optimal states within one closed class: the weights L of ``theory``, times μ."""
    states, least = problem.one_of_each(members), min(map(problem.loss, problem.one_of_each()))
    best = max(map(problem.chance, states))
    level, tied = (Chance(alpha), Fraction(1, 2)) if Chance(alpha) < best else (best, Fraction(1))
    sizes: dict[int, Any] = Counter()
    for x in members:
        sizes[problem.law_of[x]] += mu[x] if mu else 1
    weights = {
        x: sizes[problem.law_of[x]] * (1 if level < problem.chance(x) else tied)
        for x in states
        if not problem.chance(x) < level
    }
    return Fraction(sum(w for x, w in weights.items() if problem.loss(x) == least), sum(weights.values()))


def limit_optimal(problem: Problem, evidence: Any) -> bool:
    listed, weights, stated = fields(evidence, "classes", "weights", "optimal_mass")
    classes = closed_classes(problem, listed)
    mu = None if weights is None else [fraction(weight) for weight in items(weights, len(problem))]
    require(mu is None or (problem.rows is not None and min(mu) > 0), "the weights are not valid")
    if mu or not problem.is_symmetric:
        for members in classes:
            flows = (
                (mu[x] if mu else 1) * problem.proposes(x, z) - (mu[z] if mu else 1) * problem.proposes(z, x)
                for x in members
                for z in members.intersection(problem.edges[0][x])
            )
            require(not any(flows), "the proposals are not reversible for the weights")
    require(
        len(classes) == 1 or sum(map(len, classes)) == len(problem), "a transient state has several fates"
    )
    mass = Fraction(0)
    for members in classes:
        share = Fraction(len(members), len(problem))
        if len(classes) == 1 or problem.start is not None:
            share = Fraction(len(classes) == 1 or problem.state(problem.start) in members)
        mass += share * limit_mass(problem, members, problem.alpha, mu)
    expect(stated, mass, "the limit's mass on the optimum")
    return mass == 1


CLAIMS = {
    "reachable": reachable,
    "symmetric": symmetric,
    "ruler-covers": ruler_covers,
    "order-preserved": order_preserved,
    "alpha-converges": alpha_converges,
    "limit-optimal": limit_optimal,
}
