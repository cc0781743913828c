"""Every inequality of a program: each rule, wherever in a family of pasts its hypotheses hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, permutations
from math import gcd

from matverify.bounds.entropy import rules
from matverify.bounds.entropy.pasts import Family
from matverify.bounds.entropy.rules import Antennas, Inference, Term
from matverify.bounds.network import Network

_MOST_EVEN_COUNTS = 12


def _subset_sums(numbers: Iterable[int], most: int) -> set[int]:
    sums = {0}
    for number in numbers:
        sums |= {min(total + number, most) for total in sums}
    return sums


def fresh_counts(network: Network, state: int, linear: bool) -> Sequence[int]:
    """The numbers of fresh antennas worth a term, from 0 upwards.

    Beside a receiver that is not fresh, antennas that nobody has are needed too: with as many as there are
    transmit antennas they determine what it hears. For linear schemes, rule 6 does with fewer. If the numbers
    are many, only those are kept that some receivers have, or lack of what some transmitters have.
    """
    unit, most = gcd(*network.receiving, *network.sending), sum(network.sending)
    if linear or not network.named[state]:
        most = min(most, sum(network.receiving))
    if most <= _MOST_EVEN_COUNTS * unit:
        return range(0, most + 1, unit)
    had, sent = (_subset_sums(side, sum(network.sending)) for side in (network.receiving, network.sending))
    lacking = {signals - antennas for signals in sent for antennas in had}
    return sorted(count for count in had | lacking if 0 <= count <= most)


def estimate(family: Family, linear: bool) -> int:
    """About how many inequalities there are, without making them."""
    network = family.network
    kinds_of_atom = len(family.loose) + sum(
        sum(map(bool, family.columns[group[0]])) * min(len(group), 4) for group in family.classes
    )
    total = family.size() * (kinds_of_atom + 2) ** 2 // 8
    for state, named in enumerate(network.named):
        counts = fresh_counts(network, state, linear)
        # On average half of the named receivers are in a term, and leave less room for fresh antennas.
        room = sum(network.sending) - network.antennas_of(named) // 2
        levels = max(1, sum(count <= room for count in counts[1:]))
        extras = 1 + sum(min(len(group), 2) for group in family.classes if named >> group[0] & 1) // 2
        total += family.size(named) * levels * extras * (kinds_of_atom + 2 * extras) // 2
    return total


def _on_whole_pasts(family: Family, past: int) -> Iterator[Inference]:
    """The chain rule, and rules 1 and 5."""
    network = family.network
    yield rules.chain(network, past)
    for first, second in combinations(family.extensions(past, each=2), 2):
        if not first & second & network.outputs:
            yield rules.submodular(past, first, second)
    for r in family.typical(past):
        if not (1 << r | network.known[r]) & ~past:
            yield rules.decoding(network, past, r)
        if not past and network.secret[r] and family.holds(1 << r | network.known[r] | network.secret[r]):
            yield rules.secrecy(network, r)


def _within_slots(family: Family, past: int, state: int, linear: bool) -> Iterator[Inference]:
    """Rules 2, 3 and 6."""
    network, counts = family.network, fresh_counts(family.network, state, linear)
    live_antennas = sum(network.sending[t] for t in network.live(past))
    strides = [Antennas(0, larger - count) for count, larger in pairwise(counts)]
    for named in family.subsets(past, network.named[state]):
        left = network.named[state] & ~named
        others, pairs = (
            [Antennas(1 << r) for r in family.typical(past, named, each) if left >> r & 1] for each in (1, 2)
        )
        atoms = family.extensions(past, named, each=2 if left else 1)
        for level, count in enumerate(counts):
            base = Term("f", past, state, Antennas(named, count))
            if family.spanned(base).antennas.fresh == live_antennas:
                break  # these antennas already determine all others
            fresh = strides[level : level + 1]
            for extra in others + fresh:
                yield rules.slot_monotone(base, extra)
                for atom in atoms:
                    yield rules.conditioning(base, extra, atom)
                if base.is_zero:
                    yield rules.power(network, base._replace(antennas=extra))
            for extra, other in combinations(pairs + fresh, 2):
                yield rules.slot_submodular(base, extra, other)
            if level + 1 < len(strides):
                yield rules.concave(base, strides[level].fresh, strides[level + 1].fresh)
            if linear:
                for extra in others:
                    yield rules.fresh_is_best(network, base, extra)


def _between_receivers(family: Family, past: int) -> Iterator[Inference]:
    """Rules 7 and 8."""
    network = family.network
    unseen = network.always_fresh & ~network.learnt & ~network.echoed
    separate = (
        network.T > 1
        and not network.echoed
        and not past & network.outputs
        and all(len(message.held_by) == 1 for message in network.messages)
        and all(family.holds(past | own) for own in network.held)
    )
    if not unseen and not separate:
        return
    absent = [r for r in family.typical(past, each=2) if not past >> r & 1 and family.holds(past | 1 << r)]
    for receiver, versus in permutations(absent, 2):
        if network.receiving[receiver] < network.receiving[versus]:
            continue
        if unseen >> receiver & 1:
            yield rules.least_alignment(past, receiver, versus)
        if separate and network.always_fresh >> receiver & 1:
            yield rules.separate_transmitters(network, past, receiver, versus)


def inequalities(family: Family, linear: bool) -> Iterator[Inference]:
    """Yield the steps that a proof may use. Rule 4 and symmetry are in the family's names for terms."""
    network = family.network
    for past in family.pasts():
        yield from _on_whole_pasts(family, past)
        for atom in family.extensions(past):
            if linear or not atom & network.echoed:
                yield rules.monotone(past, atom)
        for state in range(len(network.states)):
            yield from _within_slots(family, past, state, linear)
        if linear:
            yield from _between_receivers(family, past)
