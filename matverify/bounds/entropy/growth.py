"""A program that starts small, and grows by the chains of pasts that its optimum seems to break."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, permutations

from matverify.algebra.linear_program import Optimum
from matverify.bounds.entropy import rules
from matverify.bounds.entropy.chains import Chain, Chains
from matverify.bounds.entropy.inequalities import fresh_strides, in_a_slot, strides_between
from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.program import EntropyProgram
from matverify.bounds.entropy.rules import Inference, Term
from matverify.bounds.entropy.unlearnt import comparisons
from matverify.bounds.network import Antennas, members
from matverify.runtime.progress import expect

MOST_ROWS = 30_000
_SPARE_ROWS = 6_000
_CHAINS_A_ROUND = 2
_MOST_COUNTS = 32  # of fresh antennas; past this, an edge keeps only those that its own receivers have
_SECONDS_IF_LARGE = 15


class GrowingProgram(EntropyProgram):
    """Its rows speak only of some pasts, and of *edges*: pairs of a past and a larger one."""

    def __init__(self, naming: Naming, linear: bool) -> None:
        super().__init__(naming)
        self._network, self._linear = naming.network, linear
        self._strides = [
            fresh_strides(self._network, state, linear) for state in range(len(self._network.states))
        ]
        self._chains = Chains(naming, linear)
        self._pasts: set[int] = set()
        self._edges: set[tuple[int, int]] = set()
        self.add(self._single_receivers())
        self._grow(self._wiretaps(), MOST_ROWS // 2)

    def _grow(self, steps: Iterator[Inference], most: int) -> None:
        """Add the steps, until there are about so many rows."""
        while len(self) < most and (some := list(islice(steps, 1_000))):
            self.add(some)

    def maximise(self, weights: Sequence[Fraction]) -> Optimum:
        """Grow until no new chain is found, or the program is large, and return the last optimum.

        The chains' costs are rough, so while the program is small it also takes chains that seem to hold.
        """
        while True:
            best, size = super().maximise(weights), len(self)
            if size >= MOST_ROWS:
                return best
            if size >= MOST_ROWS // 2:
                expect(_SECONDS_IF_LARGE, "a bound from a growing program")
            for place, chain in self._chains.most_broken(self.dofs(best)):
                is_likely = place < _CHAINS_A_ROUND
                if len(self) < (MOST_ROWS if is_likely else min(size + _SPARE_ROWS // 4, _SPARE_ROWS)):
                    self._grow(self._along(chain), 2 * MOST_ROWS)
            if len(self) == size:
                return best

    def _single_receivers(self) -> Iterator[Inference]:
        """What bounds each receiver alone, so that the first program has an optimum."""
        network = self._network
        for r in range(network.K):
            heard = network.all_messages & ~network.wanted[r] | network.known[r] | 1 << r
            yield from self._past(heard)
            yield from self._past(heard | network.wanted[r])
            yield rules.decoding(network, heard, r)
            for state in range(len(network.states)):
                yield rules.power(network, Term("f", heard, state, network.own(heard, state)))

    def _wiretaps(self) -> Iterator[Inference]:
        """For an eavesdropper and a receiver, all pasts that are made of their outputs and the secrets."""
        network = self._network
        typical = [r for group in self.naming.classes for r in group[:2]]
        for spy, r in permutations(typical, 2):
            if not network.secret[spy] & network.wanted[r]:
                continue
            yield rules.secrecy(network, spy)
            atoms = [1 << spy, 1 << r | network.known[r], network.secret[spy], network.wanted[r]]
            pasts = [network.known[spy]]
            for atom in atoms:
                pasts += [past | atom for past in pasts]
            for past in dict.fromkeys(pasts):
                missing = [atom for atom in atoms if atom & ~past]
                for atom in missing:
                    yield from self._edge(past, past | atom)
                yield from (
                    rules.submodular(past, first, second) for first, second in combinations(missing, 2)
                )
                if past >> r & 1:
                    yield rules.decoding(network, past, r)

    def _along(self, chain: Chain) -> Iterator[Inference]:
        for r, (before, heard, after, trade) in zip(chain.receivers, self._chains.stages(chain), strict=True):
            yield from self._edge(before, heard) if trade is None else self._past(heard & ~(1 << r))
            yield from self._edge(heard, after)
            yield rules.decoding(self._network, heard, r)

    def _past(self, past: int) -> Iterator[Inference]:
        """The chain rule for a new past, and rule 7 between it and those with another output."""
        if past in self._pasts:
            return
        network = self._network
        self._pasts.add(past)
        yield rules.chain(network, past)
        for r in members(past & network.outputs):
            for other in members(network.outputs & ~past):
                if (common := past & ~(1 << r)) | 1 << other in self._pasts:
                    yield from comparisons(network, common, r, 1 << other, self._linear)
                    yield from comparisons(network, common, other, 1 << r, self._linear)

    def _edge(self, past: int, larger: int) -> Iterator[Inference]:
        """What the rules say of two pasts, with the antennas of neither, of the first and of both."""
        if past == larger or (past, larger) in self._edges:
            return
        network, more = self._network, larger & ~past
        self._edges.add((past, larger))
        yield from self._past(past)
        yield from self._past(larger)
        if self._linear or not more & network.echoed:
            yield rules.monotone(past, more)
        for state in range(len(network.states)):
            yield from self._within_slots(past, larger, state)

    def _within_slots(self, past: int, larger: int, state: int) -> Iterator[Inference]:
        """Rules 2, 3 and 6 for three nested *cores* of antennas, each with any number of one group's."""
        owned = [self._network.own(end, state) for end in (0, past, larger)]
        cores = list(dict.fromkeys(antennas._replace(fresh=0) for antennas in owned))
        strides = {
            group: counts
            for group, counts in self._strides[state].items()
            if not group or cores[-1].in_group(group)
        }
        if len(counts := strides.get(0, {})) > _MOST_COUNTS:
            kept = sorted({max(counts)} | {min(antennas.fresh, max(counts)) for antennas in owned})
            strides[0] = strides_between(kept)
        for place, core in enumerate(cores):
            others = [later.beyond(core) for later in cores[place + 1 :]]
            bases = [core]
            for group, counts in strides.items():
                bases += (
                    core.plus(Antennas.of_group(group, count - core.in_group(group))) for count in counts
                )
            for end, atoms in ((past, [larger & ~past]), (larger, [])):
                for antennas in dict.fromkeys(bases):
                    yield from in_a_slot(
                        self.naming, Term("f", end, state, antennas), strides, others, atoms, self._linear
                    )
                for extra in others if place else ():
                    yield rules.slot_submodular(Term("f", end, state), extra, core)
                    yield rules.power(self._network, Term("f", end, state, extra))
