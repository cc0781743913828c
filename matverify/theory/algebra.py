"""Showing that an expression is zero, or positive, throughout a range.

Sums, factorials and powers are opaque to sympy: it never evaluates or simplifies one. They are
brought to common arguments by the three rules below, and then ``sympy.cancel`` has only rational
functions to deal with. That is sound where no denominator is zero, which ``prover.py`` checks first.
"""

from collections import defaultdict
from collections.abc import Callable

import sympy
from sympy import Expr

from matverify.theory.ranges import ProofError, Range

INDEX = sympy.Symbol("the index")  # no formula can spell this name
Total = sympy.Function("Total")
"""``Total(term, first, last)`` sums over ``INDEX``, with last ≥ first − 1."""
Factorial = sympy.Function("Factorial")
"""``Factorial(n)``, with n ≥ 0."""
Power = sympy.Function("Power")
"""``Power(base, n)``, with n ≥ 0 and 0⁰ = 1."""

Antidifference = Callable[[Expr, Range], Expr]
"""A function G of the index, defined on the range given, that is to have G(i + 1) − G(i) = term."""


def within(where: Range, first: Expr, last: Expr) -> Range:
    """Return the range of the terms of a sum."""
    return where.given(INDEX - first, last - INDEX)


def is_positive(value: Expr, where: Range, strictly: bool = True) -> bool:
    """Say whether ``value`` is built from parts that make it > 0 (or ≥ 0). No means "not shown"."""
    if value.is_Rational:
        return bool(value > 0 if strictly else value >= 0)
    if where.implies(value - 1 if strictly else value) or value.func == Factorial:
        return True
    if value.is_Mul:
        return all(is_positive(part, where, strictly) for part in value.args)
    if value.is_Pow or value.func == Power:
        return value.args[1] == 0 or is_positive(value.args[0], where, strictly)
    if value.func == Total:
        term, first, last = value.args
        if not is_positive(term, within(where, first, last), strictly=False):
            return False
        return not strictly or (
            where.implies(last - first) and is_positive(_terms(term, first, first), where)
        )
    if value.is_Add and all(is_positive(part, where, strictly=False) for part in value.args):
        return not strictly or any(is_positive(part, where) for part in value.args)
    return False


def _terms(term: Expr, first: Expr, last: Expr) -> Expr:
    return sympy.Add(*(term.xreplace({INDEX: first + step}) for step in range(int(last - first) + 1)))


def _offset(argument: Expr) -> int:
    return int(argument.as_coeff_Add()[0])


def _align_sums(value: Expr, where: Range) -> Expr:
    """Split end terms off sums whose limits differ by constants, so that they share their limits."""
    families = defaultdict(list)
    for total in value.atoms(Total):
        _, first, last = total.args
        families[first - _offset(first), last - _offset(last)].append(total)
    split = {}
    for family in families.values():
        low = max((total.args[1] for total in family), key=_offset)
        high = min((total.args[2] for total in family), key=_offset)
        for total in family:
            term, first, last = total.args
            if (last - first).is_Integer:
                split[total] = _terms(term, first, last)
            else:
                where.require("the common part of two sums", high - low + 1)
                split[total] = (
                    _terms(term, first, low - 1) + Total(term, low, high) + _terms(term, high + 1, last)
                )
    return value.xreplace(split)


def _cancelled(value: Expr) -> Expr:
    """Apply (n + 1)! = (n + 1) n! and b^(n + 1) = b b^n down to the least n present, then cancel."""
    families = defaultdict(list)
    for atom in value.atoms(Factorial, Power):
        *base, n = atom.args
        families[tuple(base), n - _offset(n)].append(atom)
    lowered = {}
    for (base, variable_part), family in families.items():
        least = min(family, key=lambda atom: _offset(atom.args[-1]))
        start, value_at_start = (0, sympy.S.One) if variable_part == 0 else (least.args[-1], least)
        for atom in family:
            steps = range(1, int(atom.args[-1] - start) + 1)
            lowered[atom] = value_at_start * sympy.Mul(*(base[0] if base else start + n for n in steps))
    value = value.xreplace(lowered)
    names = {atom: sympy.Dummy() for atom in sorted(value.atoms(Factorial, Power), key=str)}
    return sympy.cancel(sympy.together(value.xreplace(names))).xreplace({b: a for a, b in names.items()})


def show_zero(value: Expr, where: Range, antidifference: Antidifference | None = None) -> None:
    """Raise :class:`ProofError` unless ``value`` is shown to be 0 throughout the range.

    Sums with the same limits are merged into one. Its term must cancel, or telescope.
    """
    value = _align_sums(value, where)
    totals = {total: sympy.Dummy() for total in sorted(value.atoms(Total), key=str)}
    top, bottom = sympy.fraction(_cancelled(value.xreplace(totals)))
    merged: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: sympy.S.Zero)
    for total, name in totals.items():
        weight = top.diff(name)
        if weight.has(*totals.values()):
            raise ProofError("a product of sums is left over")
        merged[total.args[1:]] += weight / bottom * total.args[0]
    rest = top.xreplace(dict.fromkeys(totals.values(), sympy.S.Zero)) / bottom
    for (first, last), term in merged.items():
        if _cancelled(term) == 0:
            continue
        if antidifference is None:
            raise ProofError("the terms of a sum do not cancel")
        inside = within(where, first, last)
        if _cancelled(antidifference(INDEX + 1, inside) - antidifference(INDEX, inside) - term) != 0:
            raise ProofError("the terms of a sum do not telescope")
        rest += antidifference(last + 1, where) - antidifference(first, where)
    if _cancelled(rest) != 0:
        raise ProofError("the two sides do not cancel")
