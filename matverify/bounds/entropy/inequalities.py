"""The inequalities of a program: each rule, wherever among some pasts its hypotheses hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, pairwise, permutations, product
from math import gcd, prod

from matverify.bounds.entropy import rules
from matverify.bounds.entropy.naming import Naming
from matverify.bounds.entropy.pasts import Family
from matverify.bounds.entropy.rules import Inference, Term
from matverify.bounds.entropy.unlearnt import comparisons
from matverify.bounds.network import Antennas, Network, bits, members

Strides = Mapping[int, Mapping[int, int]]
"""For each group of fresh antennas, and each number of them that has a term, how far the next one is."""

MOST_EVEN_COUNTS = 12


def _subset_sums(numbers: Iterable[int], most: int) -> set[int]:
    sums = {0}
    for number in numbers:
        sums |= {min(total + number, most) for total in sums}
    return sums


def strides_between(counts: Sequence[int]) -> dict[int, int]:
    """For each of these ascending numbers, how far the next one is.

    >>> strides_between([0, 1, 4])
    {0: 1, 1: 3, 4: 0}
    """
    return {count: larger - count for count, larger in pairwise([*counts, counts[-1]])}


def fresh_strides(network: Network, state: int, linear: bool) -> Strides:
    """The numbers of fresh antennas worth a term.

    Antennas that nobody has are needed too. With as many as there are transmit antennas, they determine what
    another receiver hears, and they stand for a part of a receiver's own. For linear schemes, rule 6 does
    with fewer. If the numbers are many, only those are kept that some receivers have, or lack of what some
    transmitters have.
    """
    unit, own = gcd(*network.receiving, *network.sending), network.own(network.outputs, state)
    groups = {group for group, _ in own.counts()}
    if any(network.receiving[r] > unit for r in members(own.named)):
        groups.add(0)
    strides = {}
    for group in sorted(groups):
        sending = [network.sending[t] for t in network.groups[group]]
        is_alone = own.in_group(group) == sum(network.receiving)
        most = min(sum(sending), sum(network.receiving)) if linear or is_alone else sum(sending)
        counts: Sequence[int] = range(0, most + 1, unit)
        if most > MOST_EVEN_COUNTS * unit:
            had, sent = (_subset_sums(side, sum(sending)) for side in (network.receiving, sending))
            lacking = {signals - antennas for signals in sent for antennas in had}
            counts = sorted(count for count in had | lacking if 0 <= count <= most)
        strides[group] = strides_between(counts)
    return strides


def estimate(family: Family, linear: bool) -> int:
    """About how many inequalities there are, without making them."""
    network = family.network
    kinds_of_atom = len(family.loose) + sum(
        sum(map(bool, family.columns[group[0]])) * min(len(group), 4) for group in family.classes
    )
    total = family.size() * (kinds_of_atom + 2) ** 2 // 8
    for state, named in enumerate(network.named):
        strides = fresh_strides(network, state, linear)
        # On average half of the named receivers are in a term, and leave less room for fresh antennas.
        room = sum(network.sending) - network.antennas_of(named) // 2
        levels = prod(
            max(1, sum(count < room for count in counts) - (not group and max(counts) < room))
            for group, counts in strides.items()
        )
        named_extras = sum(min(len(group), 2) for group in family.classes if named >> group[0] & 1) // 2
        extras = max(1, len(strides) + named_extras)
        total += family.size(named) * levels * extras * (kinds_of_atom + 2 * extras) // 2
    return total


def in_a_slot(
    naming: Naming,
    base: Term,
    strides: Strides,
    others: Sequence[Antennas],
    atoms: Sequence[int],
    linear: bool,
) -> Iterator[Inference]:
    """Rules 2, 3 and 6, for what further fresh antennas and the ``others`` add to those of the base.

    Rule 3 compares the past with itself and each of the ``atoms``.
    """
    network, live = naming.network, naming.live(base.past)
    rank = naming.rank(live, base.state, base.antennas)
    extras = list(others)
    for group, counts in strides.items():
        if stride := counts.get(count := base.antennas.in_group(group)):
            extras.append(Antennas.of_group(group, stride))
            if further := counts[count + stride]:
                yield rules.concave(base, group, stride, further)
    extras = [extra for extra in extras if naming.rank(live, base.state, base.antennas.plus(extra)) > rank]
    for extra in extras:
        yield rules.slot_monotone(base, extra)
        yield from (rules.conditioning(base, extra, atom) for atom in atoms)
        if base.is_zero:
            yield rules.power(network, base._replace(antennas=extra))
        if linear:
            heard = {t for r in members(extra.named) for t in network.states[base.state].hears[r]}
            heard.update(*(network.groups[group] for group, _ in extra.counts()))
            for group in strides:
                if heard.issubset(network.groups[group]) and extra.in_group(group) < network.count(extra):
                    yield rules.fresh_is_best(network, base, extra, group)
    for extra, other in combinations(extras, 2):
        yield rules.slot_submodular(base, extra, other)


def _within_slots(
    family: Family, past: int, state: int, strides: Strides, linear: bool
) -> Iterator[Inference]:
    """Rules 2, 3 and 6, at each set of antennas whose channels span a space of their own."""
    network, seen = family.network, set()
    levels = [[Antennas.of_group(group, count) for count in counts] for group, counts in strides.items()]
    for named in family.subsets(past, network.named[state]):
        left = network.named[state] & ~named
        others = [Antennas(1 << r) for r in family.typical(past, named, each=2) if left >> r & 1]
        atoms = family.extensions(past, named, each=2 if left else 1)
        for fresh in product(*levels):
            base = Term("f", past, state, reduce(Antennas.plus, fresh, Antennas(named)))
            if (span := family.spanned(base)) not in seen:
                seen.add(span)
                yield from in_a_slot(family, base, strides, others, atoms, linear)


def _separate(network: Network, past: int, receiver: int, versus: int) -> Iterator[Inference]:
    """Rule 8, if its hypotheses hold. It is for linear schemes."""
    if (
        network.T > 1
        and network.always_fresh >> receiver & 1
        and network.receiving[receiver] >= network.receiving[versus]
        and not network.echoed
        and not past & network.outputs
        and all(len(message.held_by) == 1 for message in network.messages)
    ):
        yield rules.separate_transmitters(network, past, receiver, versus)


def _on_whole_pasts(family: Family, past: int, linear: bool) -> Iterator[Inference]:
    """The chain rule, and rules 1, 5, 7 and 8."""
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
    for atom in family.extensions(past):
        if linear or not atom & network.echoed:
            yield rules.monotone(past, atom)
    if network.unlearnt or (linear and network.T > 1):
        absent = [
            r for r in family.typical(past, each=2) if not past >> r & 1 and family.holds(past | 1 << r)
        ]
        for receiver, versus in permutations(absent, 2):
            yield from comparisons(network, past, receiver, 1 << versus, linear)
            if linear and all(family.holds(past | own) for own in network.held):
                yield from _separate(network, past, receiver, versus)


def against_sets(family: Family, linear: bool) -> Iterator[Inference]:
    """Rule 7 for several receivers taken as one, where one of them has fewer antennas than the stand-in."""
    network = family.network
    fewer = {
        q: bits(r for r in range(network.K) if network.receiving[r] < network.receiving[q])
        for q in members(network.unlearnt & ~network.echoed)
    }
    if network.K < 3 or not any(fewer.values()):
        return
    for past in family.pasts():
        absent = bits(r for r in members(network.outputs & ~past) if family.holds(past | 1 << r))
        for chosen in family.subsets(past, absent):
            for q in family.typical(past, chosen) if chosen.bit_count() > 2 else ():
                if chosen >> q & 1 and chosen & fewer.get(q, 0):
                    yield from comparisons(network, past, q, chosen & ~(1 << q), linear)


def inequalities(family: Family, linear: bool) -> Iterator[Inference]:
    """Yield the steps that a proof may use. Rule 4 and symmetry are in the family's names for terms."""
    strides = [fresh_strides(family.network, state, linear) for state in range(len(family.network.states))]
    for past in family.pasts():
        yield from _on_whole_pasts(family, past, linear)
        for state, counts in enumerate(strides):
            yield from _within_slots(family, past, state, counts, linear)
