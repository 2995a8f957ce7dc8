"""The proof checker. Its rules are instantiation, induction, case split, and the sign certificate.

A *statement* is ``premises => conclusions``, each a list of comparisons between polynomials. One-letter names
are variables and the statement holds for all their values; longer names are fixed constants. Inside a proof
the *facts* in scope are numbered h0, h1, …: the premises, then what each step adds.
"""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from srexact.recheck.algebra import ONE, Algebra, Polynomial, parse
from srexact.recheck.data import Invalid, fields, items, require, shown, text

INTEGERS = frozenset({"M", "n", "j", "k", "x", "z", "states", "tests", "needed", "equation", "top"})

Fact = tuple[Polynomial, Literal["==", ">=", ">"]]  # compared with zero


@dataclass(frozen=True)
class Theorem:
    """A statement that may be cited, and the named hypotheses on which it rests."""

    statement: str
    rests_on: frozenset[str] = frozenset()


def is_integer(polynomial: Polynomial) -> bool:
    return all(c.denominator == 1 and INTEGERS.issuperset(atoms) for atoms, c in polynomial.items())


class Proof:
    """The check of one proof of ``statement``. ``cited`` collects the names of the theorems that it uses."""

    def __init__(self, algebra: Algebra, known: Mapping[str, Theorem], statement: str, measure: Any) -> None:
        self.algebra, self.known, self.statement = algebra, known, statement
        self.measure = None if measure is None else parse(text(measure))
        self.cited: set[str] = set()

    def check(self, proof: Any) -> Theorem:
        premises, conclusions = self._instance(self.statement, {})
        self._branch(self._assume([], premises), conclusions, proof)
        return Theorem(self.statement, frozenset().union(*(self.known[name].rests_on for name in self.cited)))

    def _branch(self, facts: list[Fact], goals: list[Fact], proof: Any) -> None:
        if isinstance(proof, dict) and "if" in proof:
            condition, then, otherwise = fields(proof, "if", "then", "else")
            (case,) = items(self._comparisons(text(condition), {}), 1)
            self._branch(self._assume(facts, [case]), goals, then)
            self._branch(self._assume(facts, [self._negation(case)]), goals, otherwise)
            return
        steps, closing = fields(proof, "steps", "by")
        for step in items(steps):
            if isinstance(step, dict) and "have" in step:
                stated, witnesses = fields(step, "have", "by")
                needed = gained = self._comparisons(text(stated), {})
            else:
                name, given, witnesses = fields(step, "use", "with", "by")
                needed, gained = self._cite(text(name), given)
            self._show(facts, needed, witnesses)
            facts = self._assume(facts, gained)
        self._show(facts, goals, closing)

    def _cite(self, name: str, given: Any) -> tuple[list[Fact], list[Fact]]:
        """The premises and conclusions of a theorem, or of the induction hypothesis, at the given values."""
        require(isinstance(given, dict), f"{shown(given)} does not map variables to values")
        values = {variable: self.algebra.expand(parse(text(term)), {}) for variable, term in given.items()}
        for variable, value in values.items():
            require(len(variable) == 1, f"{shown(variable)} is not a variable")
            require(variable not in INTEGERS or is_integer(value), f"{variable} must be given an integer")
        if name != "induction":
            require(name in self.known, f"it cites {shown(name)}, which is not established")
            self.cited.add(name)
            return self._instance(self.known[name].statement, values)
        if self.measure is None:
            raise Invalid("it uses induction without a measure")
        now, earlier = self.algebra.expand(self.measure, {}), self.algebra.expand(self.measure, values)
        require(is_integer(now), "the measure of an induction must be an integer")
        premises, conclusions = self._instance(self.statement, values)
        return [*premises, (earlier, ">="), (self.algebra.add(now, earlier, -1), ">")], conclusions

    def _show(self, facts: list[Fact], goals: list[Fact], witnesses: Any) -> None:
        for goal, witness in zip(goals, items(witnesses, len(goals)), strict=True):
            polynomial, relation = goal
            if relation != "==":
                self._refute(self._assume(facts, [self._negation(goal)]), witness)
            elif isinstance(witness, list):
                self._show(facts, [(polynomial, ">="), (self.algebra.add({}, polynomial, -1), ">=")], witness)
            else:
                value, signs = self._witness(facts, witness)
                require(
                    value == polynomial and signs <= {"=="}, f"{shown(witness)} does not give the identity"
                )

    def _refute(self, facts: list[Fact], witness: Any) -> None:
        """The facts contradict each other: they make the witness positive, yet it expands to zero."""
        value, signs = self._witness(facts, witness)
        require(not value and ">" in signs, f"{shown(witness)} does not give a contradiction")

    def _witness(self, facts: list[Fact], witness: Any) -> tuple[Polynomial, set[str]]:
        """What a polynomial in h0, h1, … expands to, and the sign that the facts give each of its terms."""
        named = {f"h{number}": fact for number, fact in enumerate(facts)}
        value: Polynomial = {}
        signs: set[str] = set()
        for atoms, coefficient in self.algebra.expand(parse(text(witness)), {}).items():
            relations = {named[atom][1] if atom in named else "unknown" for atom in atoms}
            if "==" in relations:
                signs.add("==")
            else:
                require(coefficient > 0 and "unknown" not in relations, f"{shown(witness)} has no known sign")
                signs.add(">=" if ">=" in relations else ">")
            term: Polynomial = {tuple(atom for atom in atoms if atom not in named): coefficient}
            for atom in filter(named.__contains__, atoms):
                term = self.algebra.multiply(term, named[atom][0])
            value = self.algebra.add(value, term)
        return value, signs

    def _assume(self, facts: list[Fact], new: list[Fact]) -> list[Fact]:
        """A positive integer is at least 1, and is recorded so."""
        require(len(facts) + len(new) <= 200, "a proof has more than 200 facts in scope")
        return facts + [
            (self.algebra.add(p, ONE, -1), ">=") if relation == ">" and is_integer(p) else (p, relation)
            for p, relation in new
        ]

    def _negation(self, fact: Fact) -> Fact:
        require(fact[1] != "==", "a case split needs an inequality")
        return self.algebra.add({}, fact[0], -1), ">" if fact[1] == ">=" else ">="

    def _instance(self, statement: str, values: Mapping[str, Polynomial]) -> tuple[list[Fact], list[Fact]]:
        premises, arrow, conclusions = statement.rpartition("=>")
        return self._comparisons(premises, values) if arrow else [], self._comparisons(conclusions, values)

    def _comparisons(self, source: str, values: Mapping[str, Polynomial]) -> list[Fact]:
        tree = parse(source)
        facts: list[Fact] = []
        for chain in tree.elts if isinstance(tree, ast.Tuple) else [tree]:
            if not isinstance(chain, ast.Compare) or not all(type(op) in _RELATIONS for op in chain.ops):
                raise Invalid(f"{shown(source)} is not a list of comparisons")
            sides = [self.algebra.expand(side, values) for side in (chain.left, *chain.comparators)]
            for left, operator, right in zip(sides, chain.ops, sides[1:], strict=False):
                larger, smaller = (right, left) if isinstance(operator, ast.Lt | ast.LtE) else (left, right)
                facts.append((self.algebra.add(larger, smaller, -1), _RELATIONS[type(operator)]))
        return facts


_RELATIONS: dict[type, Literal["==", ">=", ">"]] = {
    ast.Eq: "==",
    ast.GtE: ">=",
    ast.LtE: ">=",
    ast.Gt: ">",
    ast.Lt: ">",
}


def check_lemmas(
    lemmas: Any, goals: Mapping[str, Theorem], known: Mapping[str, Theorem]
) -> dict[str, Theorem]:
    """Check a certificate's lemmas in order, and return them. They must include every one of ``goals``.

    A goal's statement comes from ``goals``; only the stepping stones are stated by the certificate.
    """
    algebra, scope = Algebra(), dict(known)
    for lemma in items(lemmas):
        name = text(lemma.get("name") if isinstance(lemma, dict) else lemma)
        require(name not in scope and name != "induction", f"the name {shown(name)} is already taken")
        if name in goals:
            statement = goals[name].statement
            _, measure, steps = fields(lemma, "name", "induction", "proof")
        else:
            _, statement, measure, steps = fields(lemma, "name", "statement", "induction", "proof")
        try:
            scope[name] = Proof(algebra, scope, text(statement), measure).check(steps)
        except Invalid as error:
            raise Invalid(f"in the proof of {shown(name)}, {error}") from None
    for name, goal in goals.items():
        require(name in scope and name not in known, f"it does not prove {name}: {goal.statement}")
        extra = sorted(scope[name].rests_on - goal.rests_on)
        require(not extra, f"the proof of {name} assumes {extra}, which the claim does not")
    return {name: theorem for name, theorem in scope.items() if name not in known}
