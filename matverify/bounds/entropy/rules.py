"""The rules of a bound, each as a function that gives one inequality. docs/bounds.md argues them.

These functions do not test a rule's hypotheses: ``inequalities.py`` applies a rule only where they hold, and
the checker, which shares no code with this file, tests them again.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from matverify.bounds.network import NO_ANTENNAS, Antennas, Network, members


class Term(NamedTuple):
    """An unknown of the program, by ``kind``; or the constant 1.

    ``d`` is the DoF of the one message in ``past``, and ``h`` the entropy of the past. ``f`` is what the
    antennas add to the past, over the slots of the state.
    """

    kind: str
    past: int = 0
    state: int = 0
    antennas: Antennas = NO_ANTENNAS

    @property
    def is_zero(self) -> bool:
        """Whether it is the entropy of nothing."""
        return self.antennas == NO_ANTENNAS if self.kind == "f" else self.kind == "h" and not self.past


ONE = Term("one")
Terms = list[tuple[Term, Fraction | int]]
EQUALITIES = ("chain", "span", "symmetry")


class Inference(NamedTuple):
    """A ``rule``, ``where`` it is applied, and the ``form`` that it shows to be at most 0, or to be 0."""

    rule: str
    where: dict[str, object]
    form: Terms


def h(past: int) -> Term:
    """The entropy of a past."""
    return Term("h", past)


def rates(network: Network, past: int) -> list[Term]:
    """The DoF of each message in a past."""
    return [Term("d", 1 << bit) for bit in members(past & ~network.outputs)]


def locate(network: Network, term: Term) -> dict[str, object]:
    """How a step names one term."""
    if term.kind == "d":
        return {"message": term.past.bit_length() - 1 - network.K}
    if term.kind == "h":
        return {"past": term.past}
    return {"past": term.past, "state": term.state, "antennas": term.antennas}


def _gain(base: Term, extra: Antennas, times: int = 1) -> Terms:
    """What the extra antennas add to those of the base."""
    return [(Term("f", base.past, base.state, base.antennas.plus(extra)), times), (base, -times)]


def _in_slot(rule: str, base: Term, form: Terms, **where: object) -> Inference:
    return Inference(rule, {"past": base.past, "state": base.state, "antennas": base.antennas, **where}, form)


def chain(network: Network, past: int) -> Inference:
    """A past's entropy is its messages' DoF, and what its own receivers add slot by slot."""
    form: Terms = [(h(past), 1), *((rate, -1) for rate in rates(network, past))]
    form += ((Term("f", past, state, network.own(past, state)), -1) for state in range(len(network.states)))
    return Inference("chain", {"past": past}, form)


def nonnegative(network: Network, term: Term) -> Inference:
    """No term is negative."""
    return Inference("nonnegative", locate(network, term), [(term, -1)])


def monotone(past: int, more: int) -> Inference:
    """Rule 1: a larger past has no less entropy."""
    return Inference("monotone", {"past": past, "more": more}, [(h(past), 1), (h(past | more), -1)])


def submodular(past: int, first: int, second: int) -> Inference:
    """Rule 1: I(first; second | past) ≥ 0."""
    form: Terms = [(h(past | first | second), 1), (h(past), 1), (h(past | first), -1), (h(past | second), -1)]
    return Inference("submodular", {"past": past, "first": first, "second": second}, form)


def slot_monotone(base: Term, extra: Antennas) -> Inference:
    """Rule 2: further antennas add no less than nothing."""
    return _in_slot("slot_monotone", base, _gain(base, extra, -1), extra=extra)


def slot_submodular(base: Term, extra: Antennas, other: Antennas) -> Inference:
    """Rule 2: antennas add less after other antennas."""
    later = Term("f", base.past, base.state, base.antennas.plus(other))
    form = _gain(later, extra) + _gain(base, extra, -1)
    return _in_slot("slot_submodular", base, form, extra=extra, other=other)


def concave(base: Term, group: int, first: int, then: int) -> Inference:
    """Rule 2: of fresh antennas, so many later ones add no more on average than the first."""
    earlier, later = Antennas.of_group(group, first), Antennas.of_group(group, then)
    if first == then:
        return slot_submodular(base, later, earlier)
    form = _gain(base._replace(antennas=base.antennas.plus(earlier)), later, first) + _gain(
        base, earlier, -then
    )
    return _in_slot("concave", base, form, group=group, fresh=first, further=then)


def power(network: Network, term: Term) -> Inference:
    """Rule 2: an antenna adds at most 1 in a slot."""
    count = network.count(term.antennas)
    return _in_slot("power", term, [(term, 1), (ONE, -count * network.states[term.state].share)])


def conditioning(base: Term, extra: Antennas, more: int) -> Inference:
    """Rule 3: antennas add less to a larger past."""
    later = Term("f", base.past | more, base.state, base.antennas)
    return _in_slot(
        "conditioning", base, _gain(later, extra) + _gain(base, extra, -1), extra=extra, more=more
    )


def span(term: Term, other: Antennas) -> Inference:
    """Rule 4: antennas whose channels span the same space add the same."""
    return _in_slot("span", term, [(term, 1), (term._replace(antennas=other), -1)], other=other)


def decoding(network: Network, past: int, receiver: int) -> Inference:
    """Rule 5: a past with a receiver's output, and all that it knows, determines what it wants."""
    form: Terms = [(h(past | network.wanted[receiver]), 1), (h(past), -1)]
    return Inference("decoding", {"past": past, "receiver": receiver}, form)


def secrecy(network: Network, receiver: int) -> Inference:
    """Rule 5: a receiver's output, with what it knows, is independent of what is secret from it."""
    past = 1 << receiver | network.known[receiver]
    secrets = network.secret[receiver] & ~past
    form: Terms = [(h(past), 1), *((rate, 1) for rate in rates(network, secrets)), (h(past | secrets), -1)]
    return Inference("secrecy", {"receiver": receiver}, form)


def fresh_is_best(network: Network, base: Term, extra: Antennas, group: int) -> Inference:
    """Rule 6, for linear schemes: fresh antennas add at least as much as so many others that hear no more."""
    form = _gain(base, extra) + _gain(base, Antennas.of_group(group, network.count(extra)), -1)
    return _in_slot("fresh_is_best", base, form, extra=extra, **({"group": group} if group else {}))


def least_alignment(past: int, receiver: int, versus: int) -> Inference:
    """Rule 7, for linear schemes: a receiver of which the transmitters learn nothing hears the most."""
    form: Terms = [(h(past | 1 << versus), 1), (h(past | 1 << receiver), -1)]
    return Inference("least_alignment", {"past": past, "receiver": receiver, "versus": versus}, form)


def at_a_price(
    network: Network, rule: str, past: int, receiver: int, others: int, slots: Sequence[int]
) -> Inference:
    """Rule 7: antenna for antenna, others hear no more than a receiver whose channel is never learnt.

    The ``others`` (as bits) are taken as one receiver. ``slots`` says how many of each kind are compared; the
    rest are the price. ``rule`` names the argument.
    """
    theirs = min(network.antennas_of(others), sum(network.sending[t] for t in network.live(past)))
    ratio = Fraction(theirs, min(theirs, network.receiving[receiver]))
    price = theirs * (1 - Fraction(sum(slots), network.period))
    ours, other = ratio.as_integer_ratio()
    form: Terms = [(h(past | others), other), (h(past | 1 << receiver), -ours), (h(past), ours - other)]
    versus = list(members(others)) if others.bit_count() > 1 else others.bit_length() - 1
    where: dict[str, object] = {"past": past, "receiver": receiver, "versus": versus, "slots": list(slots)}
    return Inference(rule, where, [*form, (ONE, -other * price)])


def separate_transmitters(network: Network, past: int, receiver: int, versus: int) -> Inference:
    """Rule 8, for linear schemes: another hears more only by what the receiver has of single transmitters."""
    heard = past | 1 << receiver
    form: Terms = [(h(past | 1 << versus), 1), (h(heard), -1)]
    for own in network.held:
        form += [(h(heard), -1), (h(past | own), -1), (h(heard | own), 1), (h(past), 1)]
    return Inference("separate_transmitters", {"past": past, "receiver": receiver, "versus": versus}, form)
