"""Proving a scheme by exact ranks, which is the way for ``where``s that rest on one another.

A point bounds a rank from below, and worlds.py from above. If each ``where``'s equations have no more rank
anywhere than at the point, the point is one value of their generic solution, and so bounds the scheme's
ranks. A receiver then decodes if its symbols add nothing to the rank of what it heard, and learns no secret
if the secrets add their whole number.
"""

from bisect import bisect
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

from matverify.algebra.draws import Draw
from matverify.algebra.elimination import eliminate
from matverify.model.coefficients import Variable, definition
from matverify.model.evaluation import CONSTANT, Form, behind, equations, evaluate, unknowns
from matverify.model.scheme import Indices, Scheme, Where
from matverify.verifier.plans.identities import PlanStep
from matverify.verifier.plans.inclusions import Inclusions, on_unknowns
from matverify.verifier.plans.worlds import Intersection, RankBound, Tie, Worlds
from matverify.verifier.point import Point


@dataclass(frozen=True)
class RankProof:
    """A bound for each ``where``, and then for each receiver.

    Each comes with the steps that it adds to those before. One that repeats an earlier bound is empty.
    """

    draw: Draw
    bounds: list[tuple[list[PlanStep], RankBound]]
    interference: list[int]  # for each receiver, the rank of what it hears without its own symbols


def prove_by_ranks(scheme: Scheme, draw: Draw) -> RankProof | None:
    """A proof that every receiver decodes and learns no secret, if that is so and one is found."""
    solution = _SolvedPoint(scheme, draw)
    if not all(map(solution.solve, scheme.wheres)):
        return None
    inclusions = Inclusions(scheme, solution.point)
    worlds = Worlds(solution.rows(), draw.prime, inclusions, solution.intersections(inclusions))

    goals = [_ties_of(scheme, where) for where in scheme.wheres]
    if any(worlds.rank(ties) != rank for ties, rank in dict(zip(goals, solution.ranks, strict=True)).items()):
        return None
    interference = []
    for receiver in range(len(scheme.receivers)):
        seen = _ties(scheme.heard(receiver)) | _ties(scheme.known(receiver))
        wanted, secret = _ties(scheme.wanted(receiver)), _ties(scheme.secret(receiver))
        rank = worlds.rank(seen)
        if worlds.rank(seen | wanted) > rank or worlds.rank(seen | secret) < rank + len(secret):
            return None
        goals.append(seen | wanted)
        interference.append(rank - len(scheme.known(receiver)) - len(wanted))

    bounds, bounded = [], set()
    for ties in goals:
        bound = RankBound() if ties in bounded else worlds.bound(sorted(ties))
        if bound is None:
            return None
        bounds.append(bound)
        bounded.add(ties)
    return RankProof(draw, list(zip(_steps_before(inclusions, bounds), bounds, strict=True)), interference)


class _SolvedPoint:
    """A point at which the ``where``s are solved one by one, with the ``ranks`` of their equations there."""

    def __init__(self, scheme: Scheme, draw: Draw) -> None:
        self._scheme, self.point, self._symbols = scheme, Point(draw), scheme.symbol_values().tolist()
        self._forms: dict[int, Form] = {symbol: {symbol: 1} for symbol in self._symbols}
        self._second: dict[Variable, int] = {}  # another solution of each, given the first of those before
        self.ranks: list[int] = []

    def solve(self, where: Where) -> bool:
        """Solve for the earliest unknowns, as the checker does. False if there is no solution."""
        scheme, point = self._scheme, self.point
        read = {operand for value in where.values for _, operand in definition(scheme, value)}
        evaluate(scheme, point.ring, self._forms, behind(scheme, read - set(where.values), self._forms))
        variables = unknowns(scheme, where)
        rows = list(equations(scheme, point.ring, where, self._forms).values())
        reduced = eliminate(rows, point.prime, [*variables, CONSTANT])
        if CONSTANT in reduced.pivots:
            return False
        for draw, chosen in ((point.draw, point.chosen), (replace(point.draw, index=1), self._second)):
            drawn = [draw.element(*variable) for variable in variables]
            chosen.update(zip(variables, reduced.solution([*drawn, 1]), strict=False))
        self.ranks.append(len(reduced.pivots))
        return True

    def rows(self) -> list[list[int]]:
        """Every value, over the symbols."""
        forms = evaluate(self._scheme, self.point.ring, self._forms, range(self._scheme.size))
        return [[forms[v].get(symbol, 0) for symbol in self._symbols] for v in range(self._scheme.size)]

    def intersections(self, inclusions: Inclusions) -> dict[int, Intersection]:
        """Each unknown mix that its conditions put in further spans."""
        found = {}
        for where in self._scheme.wheres:
            for mix in where.mixes:
                own, *others = inclusions.of[mix]
                further = [inclusion for inclusion in others if mix not in inclusion.step.relations]
                if len(further) == len(where.conditions):
                    probe = [(self._second[u], v) for (_, (u,)), v in definition(self._scheme, mix)]
                    found[mix] = Intersection([own, *further], probe)
        return found


def _ties(values: Indices) -> frozenset[Tie]:
    return frozenset((0, 1, value) for value in values.tolist())


def _ties_of(scheme: Scheme, where: Where) -> frozenset[Tie]:
    """Ties whose rank is at least that of the statement's equations, constant terms included.

    Condition c is taken in world c less world c − 1, and all are added up. A term that stands alike in
    conditions i + 1 to j then ties worlds i and j.
    """
    solved = on_unknowns(scheme, where)
    terms: dict[int, Counter[tuple[int, tuple[Variable, ...]]]] = {}  # of each value, by (input, product)
    for value in solved:
        terms[value] = Counter()
        for (integer, product), operand in definition(scheme, value):
            for (read, more), times in terms.get(operand, {(operand, ()): 1}).items():
                terms[value][read, tuple(sorted(product + more))] += integer * times
    ties = set()
    for term in set().union(*(terms[condition] for condition in where.conditions)):
        world = 0
        for times, run in groupby(terms[condition][term] for condition in where.conditions):
            start, world = world, world + len(list(run))
            if times:
                ties.add((start, world, term[0]))
    return frozenset(ties)


def _steps_before(inclusions: Inclusions, bounds: list[RankBound]) -> list[list[PlanStep]]:
    """The steps that any bound uses, in order, each put before the first bound that comes after its place."""
    used = set().union(*(bound.inclusions for bound in bounds))
    starts = [inclusions.place[values[0]] for values in inclusions.solved.values()]
    steps: list[list[PlanStep]] = [[] for _ in bounds]
    for value in sorted(inclusions.of, key=inclusions.place.__getitem__):
        for inclusion in inclusions.of[value]:
            if inclusion in used:
                used.remove(inclusion)
                steps[bisect(starts, inclusions.place[value])].append(inclusion.step)
    return steps
