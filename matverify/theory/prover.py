"""The proof checker: cases, induction and earlier lemmas reduce a statement to ``algebra.py``.

Formulas are unfolded from their text one operation at a time, before sympy can simplify anything.
Each division must be by something positive, each binomial, power and sum must be in range, and each
``min`` and ``if`` must be decided by the case at hand.
"""

from __future__ import annotations

import ast
import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy
from sympy import Expr

from matverify.theory.algebra import INDEX, Factorial, Power, Total, is_positive, show_zero, within
from matverify.theory.checks import Proposition
from matverify.theory.notation import Definitions, parse, signature
from matverify.theory.ranges import ProofError, Range, linear

_Values = dict[str, Expr]
_RING = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}


@dataclass(frozen=True)
class Lemma:
    """A statement ``name(variables) = formula`` or ``name(variables) > 0``, and how to prove it."""

    title: str
    statement: Proposition
    idea: str = ""
    """The argument in words, for readers. The checker ignores it."""
    cases: tuple[str, ...] = ()
    """Inequalities, read as if / else if; whatever is left is one more case."""
    induction: tuple[str, int] | None = None
    """``("j", 1)`` assumes the statement at j + 1, wherever that is in its range."""
    using: tuple[Lemma, ...] = ()
    """Equations that replace their left side wherever their conditions hold."""
    telescope: str | None = None
    """G(i), such that the term left in a sum is G(i + 1) − G(i)."""


def _sides(statement: Proposition) -> tuple[str, tuple[str, ...], ast.expr | None]:
    """Return the name and variables on the left, and the right side (None for ``> 0``)."""
    match parse(statement.goal):
        case ast.Compare(left, [ast.Eq()], [right]):
            return *signature(left), right
        case ast.Compare(left, [ast.Gt()], [ast.Constant(0)]):
            return *signature(left), None
    raise ProofError(f"{statement.goal} is neither an equation nor of the form ... > 0")


@dataclass(frozen=True)
class _FormulaReader:
    """Turns formula text into sympy expressions that are well defined throughout ``where``."""

    definitions: Definitions
    where: Range
    known: tuple[tuple[Proposition, tuple[Expr, ...] | None], ...] = ()
    """Equations to apply, each with the only arguments that it may be applied at, if it is so limited."""

    def read(self, node: ast.expr, at: _Values) -> Expr:
        match node:
            case ast.Constant(value=int(number)):
                return sympy.Integer(number)
            case ast.Name(id=name):
                return at[name]
            case ast.BinOp(left, ast.Div(), right):
                bottom = self.read(right, at)
                if not is_positive(bottom, self.where):
                    raise ProofError(f"the denominator {ast.unparse(right)} is not shown to be positive")
                return self.read(left, at) / bottom
            case ast.BinOp(left, ast.Pow(), right):
                exponent = self.read(right, at)
                self.where.require(f"the exponent {ast.unparse(right)}", exponent)
                return Power(self.read(left, at), exponent)
            case ast.BinOp(left, op, right):
                return _RING[type(op)](self.read(left, at), self.read(right, at))
            case ast.IfExp(test, body, orelse):
                [fact] = self.facts(test, at)
                if self.where.implies(fact):
                    return self.read(body, at)
                self.where.require(f"the choice on {ast.unparse(test)}", -fact - 1)
                return self.read(orelse, at)
            case ast.Call(ast.Name("sum"), [summand, ast.Name(index), lowest, highest]):
                first, last = linear(self.read(lowest, at)), linear(self.read(highest, at))
                if any(fact.has(INDEX) for fact in self.where.facts):
                    raise ProofError("sums inside sums are not supported")
                self.where.require(ast.unparse(node), last - first + 1)
                inside = replace(self, where=within(self.where, first, last))
                return Total(inside.read(summand, {**at, index: INDEX}), first, last)
            case ast.Call(ast.Name(name), arguments):
                return self.call(name, tuple(linear(self.read(argument, at)) for argument in arguments))
        raise ProofError(f"{ast.unparse(node)} is not part of the notation")

    def call(self, name: str, arguments: tuple[Expr, ...]) -> Expr:
        if name == "min":
            a, b = arguments
            if self.where.implies(b - a):
                return a
            self.where.require(f"the choice in min({a}, {b})", a - b)
            return b
        if name == "C":
            n, k = arguments
            self.where.require(f"C({n}, {k})", k, n - k)
            return Factorial(n) / (Factorial(k) * Factorial(n - k))
        for statement, only_at in self.known:
            head, variables, right = _sides(statement)
            if head == name and right is not None and only_at in (None, arguments):
                at = dict(zip(variables, arguments, strict=True))
                if self.where.implies(*self.facts(parse(statement.where), at)):
                    return self.read(right, at)
        for text, body in self.definitions.items():
            head, variables = signature(parse(text))
            if head == name:
                return self.read(parse(body), dict(zip(variables, arguments, strict=True)))
        raise ProofError(f"{name} is not defined")

    def facts(self, node: ast.expr, at: _Values) -> list[Expr]:
        """Return the conditions as expressions that are to be at least 0."""
        match node:
            case ast.Tuple(parts):
                return [fact for part in parts for fact in self.facts(part, at)]
            case ast.Compare(left, ops, others) if all(isinstance(op, ast.LtE | ast.GtE) for op in ops):
                sides = pairwise(linear(self.read(side, at)) for side in (left, *others))
                return [
                    b - a if isinstance(op, ast.LtE) else a - b for op, (a, b) in zip(ops, sides, strict=True)
                ]
        raise ProofError(f"{ast.unparse(node)} is not a list of conditions with <= and >=")


def _cases(lemma: Lemma, whole: _FormulaReader, at: _Values) -> Iterator[Range]:
    """Yield ranges that cover the statement's: where a fact fails, it is at most −1."""
    rest = whole.where
    for case in lemma.cases:
        [fact] = whole.facts(parse(case), at)
        yield rest.given(fact)
        rest = rest.given(-fact - 1)
    yield rest


def _check_case(lemma: Lemma, definitions: Definitions, where: Range, at: _Values) -> None:
    while (pinned := where.pinned()) is not None:
        where = Range(tuple(fact.subs(*pinned) for fact in where.facts))
        at = {variable: value.subs(*pinned) for variable, value in at.items()}
    known: list[tuple[Proposition, tuple[Expr, ...] | None]] = [
        (used.statement, None) for used in lemma.using
    ]
    if lemma.induction is not None:
        variable, step = lemma.induction
        known.insert(0, (lemma.statement, tuple({**at, variable: at[variable] + step}.values())))
    reader = _FormulaReader(definitions, where, tuple(known))

    def antidifference(index: Expr, inside: Range) -> Expr:
        value = _FormulaReader(definitions, inside).read(parse(lemma.telescope or "0"), {**at, "i": index})
        if value.has(Total):
            raise ProofError("G(i) may not hold a sum")
        return value

    name, _, right = _sides(lemma.statement)
    left = reader.call(name, tuple(at.values()))
    if right is not None:
        show_zero(left - reader.read(right, at), where, antidifference if lemma.telescope else None)
    elif not is_positive(left, where):
        raise ProofError("the sign is not shown")


class LemmaChecker:
    """Checks lemmas about one set of definitions, each after those that it uses."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._proved: set[Lemma] = set()

    def check(self, lemma: Lemma) -> None:
        """Raise :class:`ProofError` unless ``lemma`` is proved for all whole numbers in its range."""
        if lemma in self._proved:
            return
        for used in lemma.using:
            self.check(used)
        at = {variable: sympy.Symbol(variable) for variable in _sides(lemma.statement)[1]}
        facts = _FormulaReader(self._definitions, Range()).facts(parse(lemma.statement.where), at)
        if lemma.induction is not None:
            variable, step = lemma.induction
            if not any(fact.coeff(at[variable]) * step < 0 for fact in facts):
                raise ProofError(f"{lemma.title}: the induction on {variable} never reaches a base case")
        whole = _FormulaReader(self._definitions, Range().given(*facts))
        for number, where in enumerate(_cases(lemma, whole, at), 1):
            try:
                _check_case(lemma, self._definitions, where, at)
            except ProofError as error:
                raise ProofError(f"{lemma.title}, case {number}: {error}") from None
            except RecursionError:
                raise ProofError(f"{lemma.title}, case {number}: the unfolding never ends") from None
        self._proved.add(lemma)
