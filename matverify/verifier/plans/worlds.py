"""Upper bounds on ranks that hold for almost every channel, found with no polynomials.

A *world* is a choice of all the symbols, and in world 0 they are zero. A *tie* (i, j, v) is the linear
equation that value v is the same in worlds i and j. So the rank of some values is that of their ties between
worlds 0 and 1. If r *given* ties imply some others, then those have rank at most r.

The given ties are found from the last value back to the first, guided by random worlds that meet the ties. A
tie on v follows if the two worlds agree on the inputs of one of v's inclusions, and then those ties are
sought in its place. Otherwise it is given. For a random vector of a span that loses nothing: such a vector
lies in an earlier space only if all the span does.

Worlds i and j agree on P ∩ Q just if some further world agrees with i on Q and with j on P. So a vector of an
intersection brings in *more* worlds and ties. Those add at least the rank that they have in the new worlds
alone, which a point shows, and the bound is that much less than the number of given ties.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import Any

from matverify.algebra.elimination import eliminate
from matverify.verifier.plans.inclusions import Inclusion, Inclusions

Tie = tuple[int, int, int]
"""Two worlds, the lesser first, and a value that is the same in both."""
_MOST_WORLDS = 200
_NEW_WORLD_COST = 100  # in a path between two worlds, where an existing inclusion costs 1


@dataclass(frozen=True)
class Intersection:
    """A value's ``inclusions``, and a second random vector of all their spans, as multiples of values."""

    inclusions: Sequence[Inclusion]
    probe: Sequence[tuple[int, int]]


@dataclass
class RankBound:
    """By the ``inclusions``, the ties ``given`` imply those to be bounded, and each group of ``more``."""

    given: list[Tie] = field(default_factory=list)
    more: list[list[Tie]] = field(default_factory=list)
    inclusions: set[Inclusion] = field(default_factory=set)


class Worlds:
    """Finds bounds for one scheme. ``forms`` has each value at a point, as a row over the symbols."""

    def __init__(
        self,
        forms: list[list[int]],
        prime: int,
        inclusions: Inclusions,
        intersections: Mapping[int, Intersection],
    ) -> None:
        from flint import nmod_mat

        self._forms, self._prime, self._inclusions, self._intersections = (
            forms,
            prime,
            inclusions,
            intersections,
        )
        self._matrix, self._dice = nmod_mat(forms, prime), random.Random(0)
        self._worlds: list[list[int]] = []  # what each value comes to in each

    def rank(self, ties: Collection[Tie]) -> int:
        """The rank of these ties at the point."""
        self._worlds = [[0] * len(self._forms)]
        return self._add_worlds(ties)

    def bound(self, ties: Collection[Tie]) -> RankBound | None:
        """A proof that these ties have no more rank than at the point, if one is found."""
        allowed, found = self.rank(ties), RankBound()
        sought = defaultdict[int, set[tuple[int, int]]](set)
        for i, j, value in ties:
            sought[value].add((i, j))
        for value in sorted(self._inclusions.place, key=self._inclusions.place.__getitem__, reverse=True):
            if value not in sought:
                continue
            for i, j, reason in self._links(value, sorted(sought.pop(value))):
                if reason is None:
                    found.given.append((i, j, value))
                    continue
                if isinstance(reason, Inclusion):
                    found.inclusions.add(reason)
                    needed = [(i, j, operand) for operand in reason.inputs]
                else:
                    found.inclusions.update(reason.inclusions)
                    found.more.append(needed := self._bridge(i, j, reason))
                    allowed += self._add_worlds(needed)
                for a, b, operand in needed:
                    sought[operand].add((a, b))
            if len(self._worlds) > _MOST_WORLDS:
                return None
        return found if len(found.given) <= allowed else None

    def _bridge(self, i: int, j: int, intersection: Intersection) -> list[Tie]:
        """Ties that lead from world i to world j through new worlds, by each inclusion in turn."""
        first = len(self._worlds)
        path = [i, *range(first, first + len(intersection.inclusions) - 1), j]
        links = zip(path, path[1:], intersection.inclusions, strict=False)
        return [(min(a, b), max(a, b), value) for a, b, inclusion in links for value in inclusion.inputs]

    def _add_worlds(self, ties: Collection[Tie]) -> int:
        """Draw the new worlds that these ties name so as to meet them, and return their rank in those."""
        from flint import nmod_mat

        first, width, prime = len(self._worlds), len(self._forms[0]), self._prime
        new = range(first, max((j for _, j, _ in ties), default=0) + 1)
        rows, zeros = [], [0] * width
        for i, j, value in ties:  # the last column holds what the old worlds fix
            form, row = self._forms[value], []
            for world in new:
                row += form if world == j else [-x for x in form] if world == i else zeros
            rows.append([*row, -self._worlds[i][value] if i < first else 0])
        if not rows:
            return 0
        reduced, last = eliminate(rows, prime), len(rows[0]) - 1
        symbols = reduced.solution([*(self._dice.randrange(prime) for _ in range(last)), 1])
        for start in range(0, last, width):
            world = nmod_mat(width, 1, symbols[start : start + width], prime)
            self._worlds.append(list(map(int, (self._matrix * world).entries())))
        return len([pivot for pivot in reduced.pivots if pivot != last])  # with no solution, the last is one

    def _links(self, value: int, pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int, Any]]:
        """Ties on a value that join these pairs of worlds, each with its reason, or None if it is given."""
        ways: list[tuple[int, Any, list[list[int]]]] = []  # cost, reason, and the worlds alike to each
        for inclusion in self._inclusions.of.get(value, ()):
            ways.append(
                (
                    1,
                    inclusion,
                    self._alike(lambda world, inclusion=inclusion: tuple(world[v] for v in inclusion.inputs)),
                )
            )
        if intersection := self._intersections.get(value):
            probe = intersection.probe
            alike = self._alike(lambda world: sum(n * world[v] for n, v in probe) % self._prime)
            ways.append((_NEW_WORLD_COST, intersection, alike))
        links, joined = [], [[world] for world in range(len(self._worlds))]
        for start, end in pairs:
            for i, j, reason in _cheapest_path(start, end, [(0, None, joined), *ways]) or [
                (start, end, None)
            ]:
                if joined[i] is not joined[j]:
                    links.append((min(i, j), max(i, j), reason))
                    both = joined[i] + joined[j]
                    for world in both:
                        joined[world] = both
        return links

    def _alike(self, key: Callable[..., Hashable]) -> list[list[int]]:
        """For each world, all those with the same key."""
        groups = defaultdict[Hashable, list[int]](list)
        alike = [groups[key(world)] for world in self._worlds]
        for world, group in enumerate(alike):
            group.append(world)
        return alike


def _cheapest_path(
    start: int, end: int, ways: Iterable[tuple[int, Any, list[list[int]]]]
) -> list[tuple[int, int, Any]]:
    """Dijkstra's method: the links from one world to another, each within a group of one of the ways."""
    order, reached = count(), set()
    queue: list[tuple[int, int, int, list[tuple[int, int, Any]]]] = [(0, next(order), start, [])]
    while queue:
        cost, _, world, path = heappop(queue)
        if world == end:
            return path
        if world not in reached:
            reached.add(world)
            for price, reason, alike in ways:
                for other in alike[world]:
                    if other not in reached:
                        heappush(queue, (cost + price, next(order), other, [*path, (world, other, reason)]))
    return []
