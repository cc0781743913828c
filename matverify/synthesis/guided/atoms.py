"""Which atoms are worth a try: the usual ones, those that have served, and some at random."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from random import Random

import numpy as np

from matverify.bounds.network import members
from matverify.synthesis.guided.moves import Atom, Knowledge, Past
from matverify.synthesis.guided.position import Integers
from matverify.synthesis.guided.problem import Problem

PLAIN_COST = 0.1
"""The cost of an atom that is just the symbols used so far of some messages."""
_SLOTS_RECALLED = 3
_MOST_USUAL, _MOST_UNUSUAL = 200, 3_000


def _intersection(transmitter: int, start: Past, factors: Iterable[Past]) -> Atom:
    """The atom, without the factors that plainly contain another."""
    pasts = {start, *factors}
    needed = (
        past
        for past in pasts - {start}
        if not any(other != past and not other.members & ~past.members for other in pasts)
    )
    return Atom(transmitter, (start, *sorted(needed)))


class Atoms:
    """The atoms ``listed`` so far, for a problem whose guide has some pasts. They go by their number there.

    ``pasts`` has the guide's, and then all others that an atom can name. An atom's row of ``table`` holds its
    transmitter, its message if it is new symbols, and the places of its pasts; −1 stands for none. Its
    ``cost`` says how hard it is to read and to prove.
    """

    def __init__(self, problem: Problem, guided: Sequence[int], random: Random) -> None:
        self._problem, self._random = problem, random
        self._outputs = (1 << len(problem.receiving)) - 1
        self._everything = problem.past_of(problem.usable)
        self._own = [problem.having("held_by", t) for t in range(len(problem.sending))]
        self._singles = [problem.past_of([m]) for m in problem.usable]
        self._recent = [
            Past(1 << r, 1 + ago) for r in members(problem.echoed) for ago in range(_SLOTS_RECALLED)
        ]
        self._plain = [*map(problem.decoded, problem.receivers), *map(problem.informed, problem.receivers)]
        self._factors = [Past(past) for past in guided if past and self._everything & ~past]
        echoes = [past for past in range(problem.echoed + 1) if not past & ~problem.echoed]
        holdings = [own | echo for own in self._own for echo in echoes]
        wholes = [*guided, *self._singles, *holdings, *self._plain, *(1 << r for r in problem.receivers)]
        self.pasts = [*map(Past, dict.fromkeys(wholes)), *self._recent]
        self._places = {past: place for place, past in enumerate(self.pasts)}

        self.listed: list[Atom] = []
        self.table = np.full((64, 2 * len(problem.receivers) + 5), -1)
        self.cost = np.zeros(64)
        self._served: dict[int, None] = {}
        self._unusual: list[int] = []
        self.number = cache(self._list)
        self.allows = cache(self._allows)
        self._usual = cache(self._find_usual)
        self._new = [self.number(Atom(t, new=m)) for m in problem.usable for t in problem.messages[m].held_by]

    def _list(self, atom: Atom) -> int:
        number = len(self.listed)
        self.listed.append(atom)
        if number == len(self.table):
            self.table = np.vstack([self.table, np.full_like(self.table, -1)])
            self.cost = np.resize(self.cost, 2 * number)
        self.table[number, : 2 + len(atom.pasts)] = (
            atom.transmitter,
            atom.new,
            *map(self._places.get, atom.pasts),
        )
        costs = [0.2 if past.members & self._outputs else PLAIN_COST for past in atom.pasts[:1]]
        costs += [
            0.05 if members in self._plain else 0.3 + 0.05 * members.bit_count()
            for members, _ in atom.pasts[1:]
        ]
        self.cost[number] = sum(costs)
        return number

    def is_understood(self, knowledge: Knowledge, number: int) -> bool:
        """Whether the atom's transmitter knows its coefficients, as it must to intersect or to hide it."""
        transmitter, pasts, _ = self.listed[number]
        return not any(past.members & self._outputs & ~knowledge.understood[transmitter] for past in pasts)

    def _allows(self, knowledge: Knowledge, number: int) -> bool:
        """Whether the atom's transmitter holds its first past, and knows enough to intersect the others."""
        transmitter, pasts, _ = self.listed[number]
        held = self._own[transmitter] | knowledge.held[transmitter]
        if self._own[transmitter] == self._everything:
            held |= knowledge.understood[transmitter]
        if pasts and pasts[0].members & ~held:
            return False
        return len(pasts) < 2 or self.is_understood(knowledge, number)

    def _starts(self, knowledge: Knowledge, t: int) -> list[Past]:
        """Where transmitter t's atoms begin: all that it holds, each of its messages, and outputs it gets."""
        own, echoes = self._own[t], knowledge.held[t] & self._problem.echoed
        starts = [own | echoes, own | echoes & knowledge.understood[t], own]
        starts += [single for single in self._singles if single & own] + [1 << r for r in members(echoes)]
        recent = [past for past in self._recent if past.members & echoes]
        return [*map(Past, dict.fromkeys(starts)), *recent]

    def _find_usual(self, knowledge: Knowledge) -> list[int]:
        """What some receivers can all cancel or want; with secrets, also what they already have."""
        problem = self._problem
        has_secrets = problem.usable != problem.wanted
        options = [
            [0, problem.decoded(r), *([problem.informed(r)] if has_secrets else [])]
            for r in problem.receivers
        ]
        atoms = {
            _intersection(t, start, [Past(past) for past in chosen if past])
            for t in range(len(problem.sending))
            for start in self._starts(knowledge, t)
            for chosen in product(*options)
            if not (start.ago and any(chosen))
        }
        return [number for number in map(self.number, sorted(atoms)) if self.allows(knowledge, number)]

    def _invent(self, usual: list[int]) -> int:
        """A usual atom with some factors dropped, and one or two random pasts added."""
        random = self._random
        transmitter, (start, *factors), _ = self.listed[random.choice(usual)]
        factors = [past for past in factors if random.random() < 0.4]
        factors += random.choices(self._factors, k=random.choice((1, 1, 2)))
        return self.number(_intersection(transmitter, start, factors))

    def remember(self, atom: Atom) -> None:
        """Note that a good move had this atom."""
        if atom.pasts and self.number(atom) not in self._served:
            self._served |= dict.fromkeys(self.number(atom.renamed(r)) for r in self._problem.symmetries)

    def choose(self, knowledge: Knowledge, unusual: int, extra: Iterable[int]) -> Integers:
        """New symbols, the usual and the ``extra`` atoms, so many that have served, and so many others."""
        random, usual, others = self._random, self._usual(knowledge), list(extra)
        if unusual and usual and self._factors:
            if len(self._unusual) < _MOST_UNUSUAL:
                self._unusual += [self._invent(usual) for _ in range(max(2, unusual - len(self._unusual)))]
            others += random.choices(self._unusual, k=unusual)
            others += random.choices(list(self._served), k=unusual) if self._served else []
        if len(usual) > _MOST_USUAL:
            usual = random.sample(usual, _MOST_USUAL)
        allowed = (number for number in others if self.allows(knowledge, number))
        return np.array(sorted({*self._new, *usual, *allowed}))
