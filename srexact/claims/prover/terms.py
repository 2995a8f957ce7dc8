"""Polynomials over names and function applications, which the prover treats as independent unknowns."""

import ast
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from flint import fmpq

Monomial = tuple[str, ...]

_INTEGERS = {"M", "n", "j", "k", "x", "z", "states", "tests", "needed", "equation", "top"}


class Term(dict[Monomial, Any]):
    """A polynomial with ``fmpq`` coefficients. Its monomials keep the order in which they were written."""

    @staticmethod
    def of(value: str | int) -> "Term":
        return (
            Term({(value,): fmpq(1)}) if isinstance(value, str) else Term({(): fmpq(value)} if value else {})
        )

    def plus(self, other: "Term", factor: Any = 1) -> "Term":
        total = Term(self)
        for monomial, coefficient in other.items():
            total._add(monomial, factor * coefficient)
        return total

    def _add(self, monomial: Monomial, coefficient: Any) -> None:
        self[monomial] = self.get(monomial, 0) + coefficient
        if not self[monomial]:
            del self[monomial]

    def times(self, other: "Term") -> "Term":
        total = Term()
        for left, first in self.items():
            for right, second in other.items():
                total._add(tuple(sorted(left + right)), first * second)
        return total

    def scaled(self, factor: Any) -> "Term":
        return Term().plus(self, factor)

    def replaced(self, atom: str, value: "Term") -> "Term":
        touched = [monomial for monomial in self if atom in monomial]
        if not touched:
            return self
        total = Term({monomial: c for monomial, c in self.items() if atom not in monomial})
        for monomial in touched:
            part = Term({tuple(other for other in monomial if other != atom): self[monomial]})
            for _ in range(monomial.count(atom)):
                part = part.times(value)
            total = total.plus(part)
        return total

    @property
    def atoms(self) -> set[str]:
        return {atom for monomial in self for atom in monomial}

    @property
    def is_integer(self) -> bool:
        return self.atoms <= _INTEGERS and all(c.q == 1 for c in self.values())

    def __str__(self) -> str:
        parts = []
        for monomial, c in sorted(self.items(), key=lambda item: (item[1] < 0, not item[0], item[0])):
            factors = [str(abs(c.p))] * (abs(c.p) != 1 or not monomial) + list(monomial)
            parts.append(f"{'-' if c < 0 else '+'} {'*'.join(factors)}{f'/{c.q}' if c.q != 1 else ''}")
        text = " ".join(parts) or "+ 0"
        return text[2:] if text[0] == "+" else f"-{text[2:]}"


class Relation(NamedTuple):
    """``term`` is zero (``==``), at least zero (``>=``) or positive (``>``)."""

    term: Term
    sign: str

    def negated(self) -> "Relation":
        return Relation(self.term.scaled(-1), ">" if self.sign == ">=" else ">=")


@cache
def syntax(source: str) -> ast.expr:
    return ast.parse(source.strip(), mode="eval").body


def read(node: ast.expr, values: Mapping[str, Term]) -> Term:
    if isinstance(node, ast.Constant) and isinstance(node.value, int):
        return Term.of(node.value)
    if isinstance(node, ast.Name):
        return values.get(node.id, Term.of(node.id))
    if isinstance(node, ast.UnaryOp):
        return read(node.operand, values).scaled(-1)
    if isinstance(node, ast.Call):
        arguments = ", ".join(str(read(argument, values)) for argument in node.args)
        return Term.of(f"{ast.unparse(node.func)}({arguments})")
    assert isinstance(node, ast.BinOp), ast.unparse(node)
    left, right = read(node.left, values), read(node.right, values)
    if isinstance(node.op, ast.Mult):
        return left.times(right)
    if isinstance(node.op, ast.Div):
        return left.scaled(1 / right[()])
    return left.plus(right, 1 if isinstance(node.op, ast.Add) else -1)


def relations(node: ast.expr, values: Mapping[str, Term]) -> Iterator[Relation]:
    for chain in node.elts if isinstance(node, ast.Tuple) else [node]:
        assert isinstance(chain, ast.Compare), ast.unparse(chain)
        sides = [read(side, values) for side in (chain.left, *chain.comparators)]
        for operator, (left, right) in zip(chain.ops, pairwise(sides), strict=True):
            difference = (
                right.plus(left, -1) if isinstance(operator, ast.Lt | ast.LtE) else left.plus(right, -1)
            )
            strict = isinstance(operator, ast.Lt | ast.Gt)
            yield Relation(difference, "==" if isinstance(operator, ast.Eq) else ">" if strict else ">=")


def instance(statement: str, values: Mapping[str, Term]) -> tuple[list[Relation], list[Relation]]:
    """The premises and the conclusions of ``premises => conclusions``."""
    *premises, conclusions = (list(relations(syntax(side), values)) for side in statement.split("=>"))
    return premises[0] if premises else [], conclusions
