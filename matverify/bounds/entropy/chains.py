"""A guess at the pasts that a proof needs, where there are too many to list.

Most converses follow a *chain*: a genie tells some messages, and then receivers are added one by one, each
decoding what it wants. A rough cost says which chains the DoF at hand may break. It only steers: the linear
program decides what a chain proves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.rules import ONE, h
from matverify.bounds.entropy.unlearnt import comparisons
from matverify.bounds.network import members

_WIDTH = 16  # of the beam search
_MOST_OFFERED = 32
_MOST_STAGES = 50_000  # that a search looks at; with many receivers, the beam narrows


class Chain(NamedTuple):
    """Receivers in order, and the messages that they decode. The genie tells all others.

    With ``replacing``, a receiver's output takes the place of the one before, for as long as rule 7 allows.
    """

    receivers: tuple[int, ...]
    decoded: int
    replacing: bool


class Stage(NamedTuple):
    """The past ``before`` a receiver is added, once it is ``heard``, and ``after`` it decodes."""

    before: int
    heard: int
    after: int
    trade: tuple[float, float] | None  # if the receiver replaces the last one: rule 7's ratio, and its price


class Chains:
    """The chains of a network."""

    def __init__(self, naming: Naming, linear: bool) -> None:
        self._naming, self._network, self._linear = naming, naming.network, linear
        self._trade = cache(self._find_trade)
        self._ranks = cache(self._find_ranks)
        self._own = cache(naming.network.own)

    def _find_trade(self, past: int, receiver: int, versus: int) -> tuple[float, float] | None:
        for compared in comparisons(self._network, past, receiver, 1 << versus, self._linear):
            form = dict(compared.form)
            theirs, ours = form[h(past | 1 << versus)], -form[h(past | 1 << receiver)]
            return float(theirs / ours), float(-form.get(ONE, 0) / theirs)
        return None

    def stages(self, chain: Chain) -> Iterator[Stage]:
        """The chain's pasts."""
        network = self._network
        past = network.all_messages & ~chain.decoded
        for r in chain.receivers:
            outputs, trade = past & network.outputs, None
            if chain.replacing and outputs.bit_count() == 1:
                trade = self._trade(past & ~outputs, outputs.bit_length() - 1, r)
            heard = (past if trade is None else past & ~outputs) | 1 << r
            yield Stage(past, heard, heard | network.wanted[r], trade)
            past = heard | network.wanted[r]

    def _find_ranks(self, live: tuple[int, ...], earlier: int, later: int) -> tuple[float, float, float]:
        """The earlier outputs' mean rank, and what the later add: in all, and where the earlier are fresh."""
        before = added = added_to_fresh = 0.0
        for state, (share, _, fresh) in enumerate(self._network.states):
            low, high = (
                self._naming.rank(live, state, self._own(outputs, state)) for outputs in (earlier, later)
            )
            before += float(share) * low
            added += float(share) * (high - low)
            if earlier and not earlier & ~fresh:
                added_to_fresh += float(share) * (high - low)
        return before, added, added_to_fresh

    def _excess(self, chain: Chain, dofs: Sequence[float], delayed: bool) -> float:
        """By how much the DoF pass the chain's rough bound.

        That is a cut-set bound, or if ``delayed`` one like Theorem 3's, in which later receivers weigh less.
        """
        network, weight, excess = self._network, 1.0, 0.0
        for before, heard, after, trade in self.stages(chain):
            if trade is not None:
                weight, price = weight * trade[0], trade[1]
            else:
                outputs = before & network.outputs, heard & network.outputs
                rank, price, free = self._ranks(self._naming.live(heard), *outputs)
                if delayed and rank:
                    weight, price = weight * rank / (rank + price), price - free
            excess += weight * (sum(dofs[m] for m in members((after & ~heard) >> network.K)) - price)
        return round(excess, 9)

    def _longer(self, chain: Chain, dofs: Sequence[float]) -> Iterator[Chain]:
        """The chain with one more receiver, which decodes all that it can, or one transmitter's part."""
        network, used = self._network, set(chain.receivers)
        unknown = network.all_messages
        for r in used:
            unknown &= ~network.known[r] & ~network.wanted[r]
        for group in self._naming.classes:
            for r in [r for r in group if r not in used][:1]:
                wanted = network.wanted[r] & unknown & ~network.known[r]
                for part in dict.fromkeys([wanted, *(wanted & held for held in network.held)]):
                    if part or (network.T > 1 and not wanted):  # such as a relay
                        yield Chain((*chain.receivers, r), chain.decoded | part, chain.replacing)

    def most_broken(self, dofs: Sequence[float]) -> list[tuple[int, Chain]]:
        """The best chains of a beam search for each kind of rough bound, in the order of their places."""
        network, found = self._network, list[tuple[int, Chain]]()
        width = max(1, min(_WIDTH, _MOST_STAGES // (network.K**2 * len(self._naming.classes) * network.T)))
        any_fresh = any(state.fresh for state in network.states)
        for delayed, replacing in product({False, any_fresh}, {False, bool(network.unlearnt)}):
            beam = [Chain((), 0, replacing)]
            excess: dict[Chain, float] = {}
            while longer := [more for chain in beam for more in self._longer(chain, dofs)]:
                excess |= {chain: self._excess(chain, dofs, delayed) for chain in longer}
                beam = sorted(longer, key=excess.__getitem__, reverse=True)[:width]
            found += enumerate(sorted(excess, key=excess.__getitem__, reverse=True)[:_MOST_OFFERED])
        return sorted(found)
