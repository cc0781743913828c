"""Families of pasts, for a program that lists them all.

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
from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.rules import Term
from matverify.bounds.network import Antennas, Network, bits, members
from matverify.bounds.symmetry import Symmetry

_MOST_IN_A_COLUMN = 10  # atoms; with more, even to count their unions would take long


class Family(Naming):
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
        super().__init__(network, symmetry, classes)
        self.columns, self.loose = columns, loose
        self._atoms = {atom for column in (*columns, loose) for atom in column if atom}
        self._choices = cache(self._find_choices)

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

    def _marks(self, term: Term) -> list[tuple[bool, ...]]:
        if term.kind == "d":
            return super()._marks(term)
        return [
            (*chosen, bool(term.antennas.named >> r & 1)) for r, chosen in enumerate(self._choices(term.past))
        ]

    def in_order(self, term: Term) -> Term:
        """The one name for the terms that equal this one by symmetry."""
        if term.kind not in ("h", "f") or not self.counted:
            return super().in_order(term)
        renaming = self._renaming(term)
        atoms = [atom for atom in self.loose if not atom & ~term.past]
        for old, chosen in enumerate(self._choices(term.past)):
            atoms += [atom for atom, is_in in zip(self.columns[renaming[old]], chosen, strict=True) if is_in]
        antennas = Antennas(bits(renaming[r] for r in members(term.antennas.named)), term.antennas.fresh)
        for group, count in term.antennas.counts() if term.antennas.partial else ():
            if group:
                antennas = antennas.plus(Antennas.of_group(self.symmetry.group(group, renaming), count))
        return Term(term.kind, reduce(or_, atoms, 0), term.state, antennas)


def _by_columns(network: Network, symmetry: Symmetry, messages: Sequence[int]) -> Family | None:
    """The family of all outputs and these messages, if each that a renaming moves is one receiver's."""
    columns, loose = [[1 << r] for r in range(network.K)], set(messages)
    for first, *others in (group for group in symmetry.classes if len(group) > 1):
        swaps = [symmetry.swap(first, other) for other in others]
        for m in messages:
            images = [symmetry.message(m, swap) or 0 for swap in swaps]
            if m in loose and len({m, *images}) > len(others):
                for r, image in zip((first, *others), (m, *images), strict=True):
                    columns[r].append(1 << (network.K + image))
                loose -= {m, *images}
    if max(map(len, columns)) > _MOST_IN_A_COLUMN:
        return None
    for first, *others in symmetry.classes:
        for other in others:
            swap = symmetry.swap(first, other)
            moved = {atom for r in (first, other) for atom in columns[r]}
            if any(symmetry.message(m, swap) != m for m in messages if 1 << (network.K + m) not in moved):
                return None
    return Family(network, symmetry, symmetry.classes, columns, [1 << (network.K + m) for m in sorted(loose)])


def _are_all_alike(network: Network, symmetry: Symmetry) -> bool:
    return network.T == len(symmetry.classes) == 1 and not any(network.known) and not any(network.secret)


def is_the_papers(network: Network, symmetry: Symmetry) -> bool:
    """Whether it is a broadcast channel with delayed CSIT, whose receivers are all alike."""
    delayed = network.always_fresh == network.outputs and not network.unlearnt and not network.echoed
    return delayed and _are_all_alike(network, symmetry)


def families(network: Network, symmetry: Symmetry) -> Iterator[Family]:
    """The family of all pasts, and then ever coarser ones, which take messages in groups."""

    def by_receiver(*kinds: Sequence[int], loose: Sequence[int] = ()) -> Family:
        return Family(network, symmetry, symmetry.classes, list(zip(*kinds, strict=True)), loose)

    outputs = [1 << r for r in range(network.K)]
    informed = [output | known for output, known in zip(outputs, network.known, strict=True)]
    decoded = [given | wanted for given, wanted in zip(informed, network.wanted, strict=True)]
    if is_the_papers(network, symmetry):
        yield by_receiver(informed, decoded)  # it gives Theorem 2, and no finer one was seen to give less
        return
    if _are_all_alike(network, symmetry):
        yield by_receiver(outputs, network.wanted)
    else:
        # A lone transmitter's plain noise would only complete the past that leaves nothing to hear.
        messages = [
            m
            for m, message in enumerate(network.messages)
            if message.wanted_by or message.known_to or message.secret_from or network.T > 1
        ]
        apart, singles = [[r] for r in range(network.K)], [1 << (network.K + m) for m in messages]
        counted = _by_columns(network, symmetry, messages)
        yield counted or Family(network, symmetry, apart, [[output] for output in outputs], singles)
        kinds = [outputs, network.wanted, network.known, network.secret]
        if network.T == 1:
            yield by_receiver(*kinds)
        elif any(symmetry.held_for):
            yield by_receiver(*kinds, symmetry.held_for)
        else:
            yield by_receiver(*kinds, loose=network.held)
    yield by_receiver(informed, network.wanted)  # an output comes only with what its receiver knows
    yield by_receiver(informed, decoded)  # and what it wants only with both
