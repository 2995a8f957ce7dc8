"""Polynomials with rational coefficients, read from text such as ``p*A(p, M - 1, n)``.

An *atom* is a name, or a function applied to polynomials; it is stored as its canonical text, so that equal
texts denote equal numbers. Python's parser only builds a syntax tree here: nothing is evaluated.
"""

import ast
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import chain

from srexact.recheck.data import Invalid, require, shown

Polynomial = dict[tuple[str, ...], Fraction]  # from a sorted tuple of atoms to its non-zero coefficient
ONE: Polynomial = {(): Fraction(1)}

TEXT_LENGTH = 4_000
WORK = 500_000  # terms handled for one certificate


@lru_cache(maxsize=4096)
def parse(source: str) -> ast.expr:
    require(len(source) <= TEXT_LENGTH, f"a formula is longer than {TEXT_LENGTH:,} characters")
    require(re.fullmatch(r"[\w ()+*/,<=>-]+", source, re.ASCII), f"{shown(source)} is not a formula")
    require(not re.search(r"\b[0-9]+[A-Za-z_]", source), f"{shown(source)} is not a formula")
    try:
        return ast.parse(source.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Invalid(f"{shown(source)} is not a formula") from None


class Algebra:
    """Exact arithmetic on a budget, so that no certificate can keep the checker busy."""

    def __init__(self) -> None:
        self._work = WORK

    def _spend(self, terms: int) -> None:
        self._work -= terms + 1
        if self._work < 0:
            raise Invalid(f"the formulas expand to more than {WORK:,} terms")

    def add(self, left: Polynomial, right: Polynomial, sign: int = 1) -> Polynomial:
        self._spend(len(left) + len(right))
        total = dict(left)
        for atoms, coefficient in right.items():
            total[atoms] = total.get(atoms, 0) + (coefficient if sign > 0 else -coefficient)
        return _tidy(total)

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self._spend(len(left) * len(right))
        total: Polynomial = {}
        for these, first in left.items():
            for those, second in right.items():
                atoms = tuple(sorted(these + those))
                total[atoms] = total.get(atoms, 0) + first * second
        return _tidy(total)

    def expand(self, node: ast.expr, values: Mapping[str, Polynomial]) -> Polynomial:
        """The polynomial that ``node`` denotes, with ``values`` in place of the names that they give."""
        self._spend(0)
        match node:
            case ast.Constant(value=int(number)) if type(number) is int:
                return _tidy({(): Fraction(number)})
            case ast.Name(id=name):
                return values.get(name, {(name,): Fraction(1)})
            case ast.UnaryOp(op=ast.USub()):
                return self.add({}, self.expand(node.operand, values), -1)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                sign = 1 if isinstance(node.op, ast.Add) else -1
                return self.add(self.expand(node.left, values), self.expand(node.right, values), sign)
            case ast.BinOp(op=ast.Mult()):
                return self.multiply(self.expand(node.left, values), self.expand(node.right, values))
            case ast.BinOp(op=ast.Div(), right=ast.Constant(value=int(divisor))) if divisor > 1:
                return self.multiply(self.expand(node.left, values), {(): Fraction(1, divisor)})
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                arguments = [self.expand(argument, values) for argument in node.args]
                self._spend(sum(map(len, arguments)))
                return {(_atom(name, arguments),): Fraction(1)}
        raise Invalid("a formula may use only names, whole numbers, functions, +, -, * and / by a number")


def _atom(function: str, arguments: list[Polynomial]) -> str:
    length = 0
    for atoms in chain.from_iterable(arguments):
        length += 1 + sum(map(len, atoms))
        require(length <= TEXT_LENGTH, "the arguments of a function are too long")
    texts = ("+".join("*".join((str(c), *atoms)) for atoms, c in sorted(a.items())) or "0" for a in arguments)
    return f"{function}({','.join(texts)})"


def _tidy(terms: Polynomial) -> Polynomial:
    for atoms, c in terms.items():
        if len(atoms) > 32 or c.numerator.bit_length() + c.denominator.bit_length() > 256:
            raise Invalid("a formula has a term of degree above 32, or a coefficient of more than 256 bits")
    return {atoms: coefficient for atoms, coefficient in terms.items() if coefficient}
