"""One name for all the terms that must be equal, by rule 4 or by symmetry. Each name is one unknown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from matverify.algebra.graphs import UNMATCHED, match_by_paths
from matverify.bounds.entropy import rules
from matverify.bounds.entropy.rules import Inference, Term
from matverify.bounds.network import Antennas, Network, bits, members
from matverify.bounds.symmetry import Symmetry


class Naming:
    """Standard names for a network's terms. The receivers in each of the ``classes`` are alike.

    Here symmetry only joins the messages' DoF. A family of pasts extends it to all terms.
    """

    def __init__(self, network: Network, symmetry: Symmetry, classes: Sequence[Sequence[int]]) -> None:
        self.network, self.symmetry, self.classes = network, symmetry, classes
        self.counted = len(classes) < network.K
        self.live = cache(network.live)
        self.rank = cache(self._find_rank)
        self.standard = cache(self._find_standard)
        self._span = cache(self._find_span)

    def _find_rank(self, live: tuple[int, ...], state: int, antennas: Antennas) -> int:
        """The rank of the channel from the live transmitters to these antennas, for almost every draw."""
        network, hears = self.network, self.network.states[state].hears
        sources = [(hears[r], network.receiving[r]) for r in members(antennas.named)]
        sources += ((network.groups[group], count) for group, count in antennas.counts())
        if all(set(live) <= set(heard) for heard, _ in sources):
            return min(network.count(antennas), sum(network.sending[t] for t in live))
        columns = [t for t in live for _ in range(network.sending[t])]
        links = [[[c for c, t in enumerate(columns) if t in heard]] * count for heard, count in sources]
        # The gains are independent, so the rank is the size of a largest matching.
        row_of = match_by_paths([row for alike in links for row in alike], len(columns))
        return len(columns) - row_of.count(UNMATCHED)

    def _find_span(self, live: tuple[int, ...], state: int, antennas: Antennas) -> Antennas:
        """One name for all the sets of antennas whose channels span the same space as these."""
        network, rank = self.network, self.rank(live, state, antennas)
        if rank == 0 or rank == sum(network.sending[t] for t in live):
            return Antennas(fresh=rank)

        def is_spanned(more: Antennas) -> bool:
            return self.rank(live, state, antennas.plus(more)) == rank

        name = Antennas(
            bits(r for r in members(network.named[state]) if is_spanned(Antennas(1 << r))), antennas.fresh
        )
        for group, heard in enumerate(network.groups[1:], 1):
            signals = sum(network.sending[t] for t in heard if t in live)
            count = signals if is_spanned(Antennas.of_group(group, 1)) else antennas.in_group(group)
            name = name.plus(Antennas.of_group(group, count))
        return name

    def spanned(self, term: Term) -> Term:
        """The term with the standard name for its antennas, by rule 4."""
        if term.kind != "f":
            return term
        return Term("f", term.past, term.state, self._span(self.live(term.past), term.state, term.antennas))

    def _marks(self, term: Term) -> list[tuple[bool, ...]]:
        """For each receiver, its parts in the term."""
        network = self.network
        roles = (network.wanted, network.known, network.secret, self.symmetry.held_for)
        return [tuple(bool(role[r] & term.past) for role in roles) for r in range(network.K)]

    def _renaming(self, term: Term) -> list[int]:
        """New names that sort each class, so that receivers with more in the term come first."""
        marks, renaming = self._marks(term), list(range(self.network.K))
        for group in self.classes:
            for new, old in zip(group, sorted(group, key=marks.__getitem__, reverse=True), strict=True):
                renaming[old] = new
        return renaming

    def in_order(self, term: Term) -> Term:
        """The one name for the terms that equal this one by symmetry."""
        if term.kind != "d" or not self.counted:
            return term
        new = self.symmetry.message(term.past.bit_length() - 1 - self.network.K, self._renaming(term))
        assert new is not None, "receivers of one class are alike"
        return Term("d", 1 << (self.network.K + new))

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
