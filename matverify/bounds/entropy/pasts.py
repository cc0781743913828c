"""Which pasts a program looks at, and one name for all the terms that must be equal.

A *family* is all unions of some *atoms*, each a set of outputs and messages. Any family gives a true bound;
finer atoms can give a better one, and cost more. Where each receiver has the same kinds of atom, receivers
that are alike are counted and not named: only how many have each choice of atoms in a past matters.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import product
from math import comb
from operator import or_

from matverify.bounds.entropy import rules
from matverify.bounds.entropy.rules import Antennas, Inference, Term
from matverify.bounds.network import Network, bits, members
from matverify.bounds.symmetry import Symmetry


def _generic_rank(rows: Sequence[int]) -> int:
    """The rank of a matrix whose rows have independent gains in these columns: a largest matching's size."""
    partner: dict[int, int] = {}

    def match(row: int, tried: set[int]) -> bool:
        for column in members(row):
            if column not in tried:
                tried.add(column)
                if column not in partner or match(partner[column], tried):
                    partner[column] = row
                    return True
        return False

    return sum(match(row, set()) for row in rows)


class Family:
    """The unions of the atoms in ``columns``, which has a list for each receiver, and of ``loose`` atoms.

    Receivers in one of the ``classes`` are counted. ``loose`` atoms must then keep their names.
    """

    def __init__(
        self,
        network: Network,
        symmetry: Symmetry,
        classes: Sequence[Sequence[int]],
        columns: Sequence[Sequence[int]],
        loose: Sequence[int] = (),
    ) -> None:
        self.network, self.symmetry = network, symmetry
        self.classes, self.columns, self.loose = classes, columns, loose
        self.counted = len(classes) < network.K
        self._atoms = {atom for column in (*columns, loose) for atom in column if atom}
        self._choices = cache(self._find_choices)
        self._span = cache(self._find_span)
        self._live = cache(network.live)
        self.standard = cache(self._find_standard)

    def size(self, named: int = 0) -> int:
        """At most how many pasts there are, each taken with every set of the ``named`` receivers."""
        count = 1 << len(self.loose)
        for group in self.classes:
            unions = {0}
            for atom in self.columns[group[0]]:
                unions |= {union | atom for union in unions}
            choices = len(unions) * (2 if named >> group[0] & 1 else 1)
            count *= comb(len(group) + choices - 1, len(group))
        return count

    def holds(self, past: int) -> bool:
        """Whether the past is a union of atoms."""
        return past == reduce(or_, (atom for atom in self._atoms if not atom & ~past), 0)

    def pasts(self) -> list[int]:
        """One past of each kind, the smaller ones first."""
        found, seen = [0], {0}
        for past in found:
            larger = {self.standard(rules.h(past | atom)).past for atom in self.extensions(past)}
            found += sorted(larger - seen)
            seen |= larger
        return found

    def _find_choices(self, past: int) -> list[tuple[bool, ...]]:
        """For each receiver, which of its atoms are in the past."""
        return [tuple(not atom & ~past for atom in column) for column in self.columns]

    def _blocks(self, past: int, named: int = 0) -> list[list[int]]:
        """The groups of alike receivers that neither the past nor the named antennas tell apart."""
        blocks = defaultdict(list)
        for number, group in enumerate(self.classes):
            for r in group:
                blocks[number, self._choices(past)[r], named >> r & 1].append(r)
        return list(blocks.values())

    def typical(self, past: int, named: int = 0, each: int = 1) -> list[int]:
        """A few receivers that stand for all: ``each`` from every group that cannot be told apart."""
        return [r for block in self._blocks(past, named) for r in block[:each]]

    def extensions(self, past: int, named: int = 0, each: int = 1) -> list[int]:
        """The atoms that would enlarge the past: the loose ones, and those of typical receivers."""
        atoms = [atom for r in self.typical(past, named, each) for atom in self.columns[r]]
        return list(dict.fromkeys(atom for atom in (*atoms, *self.loose) if atom & ~past))

    def subsets(self, past: int, receivers: int) -> Iterator[int]:
        """One subset of each kind of these receivers, which must be whole classes."""
        blocks = [block for block in self._blocks(past) if receivers >> block[0] & 1]
        for counts in product(*(range(len(block) + 1) for block in blocks)):
            yield bits(r for block, count in zip(blocks, counts, strict=True) for r in block[:count])

    def _rank(self, live: tuple[int, ...], state: int, antennas: Antennas) -> int:
        """The rank of the channel from the live transmitters to these antennas, for almost every draw."""
        network, hears = self.network, self.network.states[state].hears
        if all(set(live) <= set(hears[r] or ()) for r in members(antennas.named)):
            rows = antennas.fresh + network.antennas_of(antennas.named)
            return min(rows, sum(network.sending[t] for t in live))
        sources = [hears[r] or () for r in members(antennas.named) for _ in range(network.receiving[r])]
        columns = [t for t in live for _ in range(network.sending[t])]
        sources += [live] * antennas.fresh
        return _generic_rank([bits(c for c, t in enumerate(columns) if t in heard) for heard in sources])

    def _find_span(self, live: tuple[int, ...], state: int, antennas: Antennas) -> Antennas:
        """One name for all the sets of antennas whose channels span the same space as these."""
        rank = self._rank(live, state, antennas)
        if rank == 0 or rank == sum(self.network.sending[t] for t in live):
            return Antennas(0, rank)
        spanned = (
            r
            for r in members(self.network.named[state])
            if self._rank(live, state, antennas.plus(Antennas(1 << r))) == rank
        )
        return Antennas(bits(spanned), antennas.fresh)

    def spanned(self, term: Term) -> Term:
        """The term with the standard name for its antennas, by rule 4."""
        if term.kind != "f":
            return term
        return Term("f", term.past, term.state, self._span(self._live(term.past), term.state, term.antennas))

    def _renaming(self, term: Term) -> list[int]:
        """New names that sort each class, so that receivers with more in the term come first."""
        network = self.network
        if term.kind == "d":
            roles = (network.wanted, network.known, network.secret)
            marks = [tuple(bool(role[r] & term.past) for role in roles) for r in range(network.K)]
            if self.symmetry.own is not None:
                marks = [
                    (*mark, bool(network.held[t] & term.past))
                    for mark, t in zip(marks, self.symmetry.own, strict=True)
                ]
        else:
            choices = self._choices(term.past)
            marks = [(*choices[r], bool(term.antennas.named >> r & 1)) for r in range(network.K)]
        renaming = list(range(network.K))
        for group in self.classes:
            for new, old in zip(group, sorted(group, key=marks.__getitem__, reverse=True), strict=True):
                renaming[old] = new
        return renaming

    def _renamed(self, term: Term, renaming: Sequence[int]) -> Term:
        if term.kind == "d":
            new = self.symmetry.message(term.past.bit_length() - 1 - self.network.K, renaming)
            assert new is not None, "receivers of one class are alike"
            return Term("d", 1 << (self.network.K + new))
        atoms = [atom for atom in self.loose if not atom & ~term.past]
        for old, chosen in enumerate(self._choices(term.past)):
            atoms += [atom for atom, is_in in zip(self.columns[renaming[old]], chosen, strict=True) if is_in]
        named = bits(renaming[r] for r in members(term.antennas.named))
        return Term(term.kind, reduce(or_, atoms, 0), term.state, Antennas(named, term.antennas.fresh))

    def in_order(self, term: Term) -> Term:
        """The one name for the terms that equal this one by symmetry."""
        return self._renamed(term, self._renaming(term)) if self.counted and term != rules.ONE else term

    def _find_standard(self, term: Term) -> Term:
        """The one name for the terms that equal this one by rule 4 or by symmetry."""
        return self.in_order(self.spanned(term))

    def steps_to_standard(self, term: Term) -> Iterator[Inference]:
        """Equalities that add up to: the term, less its standard name, is 0."""
        spanned, standard = self.spanned(term), self.standard(term)
        if spanned != term:
            yield rules.span(term, spanned.antennas)
        if standard != spanned:
            receivers = self._renaming(spanned)
            names = {"receivers": receivers, "transmitters": self.symmetry.transmitters(receivers)}
            yield Inference(
                "symmetry", rules.locate(self.network, spanned) | names, [(spanned, 1), (standard, -1)]
            )


def families(network: Network, symmetry: Symmetry) -> Iterator[Family]:
    """The families worth a try, from the finest to the coarsest."""
    receivers = range(network.K)
    apart = [[r] for r in receivers]

    def by_receiver(*kinds: Sequence[int], loose: Sequence[int] = ()) -> Family:
        columns = [[kind[r] for kind in kinds] for r in receivers]
        return Family(network, symmetry, symmetry.classes, columns, loose)

    outputs = [1 << r for r in receivers]
    # A lone transmitter's plain noise would only complete the past that leaves nothing to hear.
    singles = [
        1 << (network.K + m)
        for m, message in enumerate(network.messages)
        if message.wanted_by or message.known_to or message.secret_from or network.T > 1
    ]
    informed = [output | known for output, known in zip(outputs, network.known, strict=True)]
    decoded = [given | wanted for given, wanted in zip(informed, network.wanted, strict=True)]
    alike = network.T == len(symmetry.classes) == 1 and not any(network.known) and not any(network.secret)
    if alike and network.always_fresh == network.learnt == network.outputs and not network.echoed:
        # The paper's setting. The coarsest family gives Theorem 2, and no finer one was seen to give less.
        yield by_receiver(informed, decoded)
        return

    if alike or set(singles) <= set(network.wanted):
        yield by_receiver(outputs, network.wanted)
    else:
        yield Family(network, symmetry, apart, [[output] for output in outputs], singles)
        kinds = [outputs, network.wanted, network.known, network.secret]
        if network.T == 1:
            yield by_receiver(*kinds)
        elif symmetry.own is not None:
            yield by_receiver(*kinds, [network.held[t] for t in symmetry.own])
        else:
            yield by_receiver(*kinds, loose=network.held)
    yield by_receiver(informed, network.wanted)  # an output comes only with what its receiver knows
    yield by_receiver(informed, decoded)  # and what it wants only with both
