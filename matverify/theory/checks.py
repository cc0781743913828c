"""The paper's formulas against each other, exactly, at every (M, K, j) up to a limit."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from matverify.errors import whole
from matverify.theory.notation import Evaluator
from matverify.theory.paper import DEFINITIONS

MOST_LIMIT = 100


@dataclass(frozen=True)
class Proposition:
    """An equation or inequality, for all whole numbers that meet the conditions in ``where``."""

    goal: str
    where: str


@dataclass(frozen=True)
class FormulaCheck:
    """Whether a statement held in all of ``cases`` cases; if not, the first at which it failed."""

    name: str
    holds: bool
    cases: int
    counterexample: str | None


THEOREM_1 = Proposition("recursion1(K, j) = theorem1(K, j)", "1 <= j <= K")
THEOREM_4 = Proposition("recursion4(M, K, j) = closed(M, K, j)", "1 <= j <= K, M >= 1")
TIGHT = Proposition("theorem2(M, K, j) = theorem1(K, j)", "1 <= j <= K, M >= K - j + 1")
APPENDIX = Proposition("f(K, j) = H(j, K)", "1 <= j <= K")

_FORMULAS = {
    "Theorem 1: recursion = closed form": THEOREM_1,
    "Theorem 4: recursion = closed form": THEOREM_4,
    "Theorem 1 = Theorem 2 where M ≥ K − j + 1": TIGHT,
    "appendix identity": APPENDIX,
}


def _points(statement: Proposition, limit: int, value: Evaluator) -> Iterator[dict[str, int]]:
    names = sorted(filter(str.isalpha, set(statement.where)))
    in_range = value.compiled(statement.where)
    for numbers in product(range(limit + 1), repeat=len(names)):
        point = dict(zip(names, numbers, strict=True))
        if in_range(point):
            yield point


def check_statement(name: str, statement: Proposition, limit: int, value: Evaluator) -> FormulaCheck:
    """Evaluate ``statement`` wherever its conditions hold and no variable is above ``limit``."""
    cases, counterexample, goal = 0, None, value.compiled(statement.goal)
    for point in _points(statement, limit, value):
        cases += 1
        try:
            holds = goal(point)
        except ZeroDivisionError:
            holds = False
        if not holds and counterexample is None:
            counterexample = ", ".join(f"{variable} = {number}" for variable, number in point.items())
    return FormulaCheck(name, counterexample is None, cases, counterexample)


def check_formulas(limit: int) -> tuple[FormulaCheck, ...]:
    """Check the paper's formulas in sympy's exact rationals, for all M, K and j up to ``limit``.

    The checks are both recursions against their closed forms, Theorem 1 against Theorem 2 where
    M ≥ K − j + 1, and the appendix identity. Raises :class:`InputError` unless 1 ≤ limit ≤ 100.

    >>> [(check.holds, check.cases) for check in check_formulas(3)]
    [(True, 6), (True, 18), (True, 14), (True, 6)]
    """
    limit = whole("limit", limit, 1, MOST_LIMIT)
    value = Evaluator(DEFINITIONS)
    return tuple(check_statement(name, statement, limit, value) for name, statement in _FORMULAS.items())
