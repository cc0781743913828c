"""Which atoms are worth a try: the usual ones, those that have served, and some at random."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from random import Random

from matverify.bounds.network import bits, members
from matverify.synthesis.guided.moves import Atom, Knowledge, Past
from matverify.synthesis.guided.problem import Problem

_SLOTS_RECALLED = 3
_MOST_USUAL = 200


class Atoms:
    """The atoms of a problem whose guide has these pasts. ``pasts`` lists all that an atom can name."""

    def __init__(self, problem: Problem, guided: Sequence[int]) -> None:
        self._problem = problem
        self._outputs = (1 << len(problem.receiving)) - 1
        self._everything = problem.past_of(problem.usable)
        self._own = [problem.having("held_by", t) for t in range(len(problem.sending))]
        self._singles = [problem.past_of([m]) for m in problem.usable]
        self._recent = [
            Past(1 << r, ago) for r in members(problem.echoed) for ago in range(1, _SLOTS_RECALLED + 1)
        ]
        echoes = [past for past in range(problem.echoed + 1) if not past & ~problem.echoed]
        holdings = [own | echo for own in self._own for echo in echoes]
        wholes = [*guided, *self._singles, *holdings, *(1 << r for r in problem.receivers)]
        self.pasts = [*map(Past, dict.fromkeys(wholes)), *self._recent]
        self._factors = [Past(past) for past in guided if past and self._everything & ~past]
        self._served: dict[Atom, None] = {}
        self._usual = cache(self._find_usual)
        self.allows = cache(self._allows)

    def _allows(self, knowledge: Knowledge, atom: Atom) -> bool:
        return knowledge.allows(atom, self._own[atom.transmitter], self._everything, self._outputs)

    def _within(self, knowledge: Knowledge, t: int) -> list[Past]:
        """Where transmitter t's atoms begin: all that it holds, each of its messages, and outputs it gets."""
        own, echoes = self._own[t], knowledge.held[t] & self._problem.echoed
        starts = [own | echoes, own | echoes & knowledge.understood[t], own]
        starts += [single for single in self._singles if single & own] + [1 << r for r in members(echoes)]
        recent = [past for past in self._recent if past.members & echoes]
        return [*map(Past, dict.fromkeys(starts)), *recent]

    def _find_usual(self, knowledge: Knowledge) -> list[Atom]:
        """What some receivers can all cancel or want; with secrets, also what they already have."""
        problem = self._problem
        has_secrets = problem.usable != problem.wanted
        options = [
            [0, problem.decoded(r), problem.informed(r)] if has_secrets else [0, problem.decoded(r)]
            for r in problem.receivers
        ]
        atoms = (
            self._atom(t, start, [Past(past) for past in chosen if past])
            for t in range(len(problem.sending))
            for start in self._within(knowledge, t)
            for chosen in product(*options)
            if not (start.ago and any(chosen))
        )
        return [atom for atom in dict.fromkeys(atoms) if self.allows(knowledge, atom)]

    @staticmethod
    def _atom(transmitter: int, start: Past, factors: Iterable[Past]) -> Atom:
        """The intersection, without the factors that plainly contain another."""
        pasts = {start, *factors}
        needed = (
            past
            for past in pasts - {start}
            if not any(other != past and not other.members & ~past.members for other in pasts)
        )
        return Atom(transmitter, (start, *sorted(needed)))

    def new(self) -> list[Atom]:
        """The new symbols of each message, at each transmitter that has it."""
        messages = self._problem.messages
        return [Atom(t, new=m) for m in self._problem.usable for t in messages[m].held_by]

    def remember(self, atom: Atom) -> None:
        """Note that a good move had this atom."""
        if atom.pasts and atom not in self._served:
            self._served |= dict.fromkeys(atom.renamed(renaming) for renaming in self._problem.symmetries)

    def choose(self, knowledge: Knowledge, unusual: int, random: Random) -> list[Atom]:
        """The usual atoms, and up to so many of those that have served, and as many more at random."""
        usual = self._usual(knowledge)
        atoms = random.sample(usual, _MOST_USUAL) if len(usual) > _MOST_USUAL else usual
        others = random.sample(list(self._served), min(unusual, len(self._served)))
        for _ in range(unusual if usual and self._factors else 0):
            transmitter, (start, *factors), _ = random.choice(usual)
            factors = [past for past in factors if random.random() < 0.4]
            factors += random.choices(self._factors, k=random.choice((1, 1, 2)))
            others.append(self._atom(transmitter, start, factors))
        return atoms + [atom for atom in others if self.allows(knowledge, atom)]

    def cost(self, atom: Atom) -> float:
        """How much harder than new symbols the atom is to read and to prove."""
        problem = self._problem
        plain = {0, *map(problem.decoded, problem.receivers), *map(problem.informed, problem.receivers)}
        cost = 0.1 if atom.pasts else 0.0
        for past in atom.pasts[1:]:
            cost += 0.05 if past.members in plain else 0.3 + 0.05 * past.members.bit_count()
        return cost + 0.1 * bool(bits(problem.receivers) & atom.pasts[0].members) if atom.pasts else cost
