"""Check matverify's outer bounds with nothing but the standard library:  python recheck_bound.py FILE...

A certificate holds a setting, a weight for each message, a bound, and steps. A step names a rule, says where
it is applied, and gives a multiplier. This file tests the rule's hypotheses against the setting, writes down
the rule's inequality itself, and adds the inequalities up in fractions. The sum must be exactly

    the weighted sum of the messages' DoF <= the bound.

What stays on trust is that each rule is true; docs/bounds.md argues them one by one. The terms are entropies
per slot, in units of log SNR, given all channels:

    d(m)               the DoF of message m
    h(past)            the entropy of a past: some messages, and all that some receivers hear
    f(past, state, A)  what the receive antennas A add in a slot, given the past's messages and its outputs
                       before that slot, summed over the slots of one state

A receiver is *fresh* in a slot if its channel is a new draw that no transmitter knows yet; in version 1, it
must also hear every transmitter. Fresh antennas that hear the same transmitters form a *group*, and are all
alike. So A only counts those of each group, and names the other receivers. A slot's *state* says which
receivers are fresh, and whom each hears.

Exit codes: 0 if all hold, 1 if one does not, 2 if one cannot be read, 70 for a fault in this file.
"""

import gzip
import json
import os
import re
import sys
import traceback
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from math import gcd
from operator import add
from typing import Any, NamedTuple

FORMAT = "matverify-bound"
VERSIONS = (1, 2)
MOST_BYTES = 2**26
MOST_BITS = 20_000  # of a denominator, while the steps are added up
MOST_MATCHED = 64  # antennas on each side, where links are absent
WORK_PER_BYTE, WORK_FOR_FREE = 300, 10**7  # a unit of work is about one look at a list's entry
MOST_WORK = 2 * 10**8  # whatever the size, since a small gzipped file can be a large one


class Rejected(Exception):
    """The certificate does not prove its bound."""


class Unreadable(Exception):
    """The certificate has the wrong shape, or asks for too much work."""


def need(condition: object, complaint: str) -> None:
    """Reject the certificate unless the condition holds."""
    if not condition:
        raise Rejected(complaint)


# Reading. Each function returns its value in the form that the rules use, or raises Unreadable.


def field(record: Any, key: str, kind: type) -> Any:
    """A field of a JSON object, of exactly this type."""
    if not isinstance(record, dict) or type(record.get(key)) is not kind:
        raise Unreadable(f"{key!r} is missing, or is not of type {kind.__name__}")
    return record[key]


def whole(value: Any, what: str, least: int = 0, below: int = 2**63) -> int:
    """A whole number in a range."""
    if type(value) is not int or not least <= value < below:
        raise Unreadable(f"{what!r} must be a whole number from {least} to {below - 1}")
    return value


def indices(record: Any, key: str, below: int) -> frozenset[int]:
    """A set of messages, receivers or transmitters, by their places in the setting's lists."""
    return frozenset(whole(value, key, 0, below) for value in field(record, key, list))


def fraction(text: Any, what: str) -> Fraction:
    """An exact number, written as a string."""
    if type(text) is not str or not re.fullmatch(r"-?[0-9]{1,999}(/[1-9][0-9]{0,999})?", text):
        raise Unreadable(f'{what!r} must be a fraction in a string, such as "4/3"')
    return Fraction(text)


def sized(values: Any, what: str, length: int) -> list[Any]:
    """A list of this length."""
    if type(values) is not list or len(values) != length:
        raise Unreadable(f"{what!r} must be a list of {length}")
    return values


class Message(NamedTuple):
    """A message's receivers, transmitters and weight in the sum."""

    wanted_by: frozenset[int]
    held_by: frozenset[int]
    known_to: frozenset[int]
    secret_from: frozenset[int]
    weight: Fraction


class Past(NamedTuple):
    """Some messages, and the outputs of some receivers."""

    messages: frozenset[int] = frozenset()
    outputs: frozenset[int] = frozenset()

    def plus(self, messages: Iterable[int] = (), outputs: Iterable[int] = ()) -> "Past":
        """This past with more in it."""
        return Past(self.messages.union(messages), self.outputs.union(outputs))


class Antennas(NamedTuple):
    """All antennas of the ``named`` receivers, which are not fresh, and some ``fresh`` ones by group."""

    named: frozenset[int]
    fresh: tuple[int, ...]

    def plus(self, other: "Antennas") -> "Antennas":
        """These antennas and the others, whose fresh ones are further ones."""
        return Antennas(self.named | other.named, tuple(map(add, self.fresh, other.fresh)))


class Link(NamedTuple):
    """One receiver in one slot. Slots with the same ``draw`` have the same gains; ``None`` is a new one."""

    hears: frozenset[int]
    fresh: bool
    learnt: bool = True  # whether some transmitter ever learns some of these gains
    draw: int | None = None


Slot = tuple[Link, ...]  # a link for each receiver; a state is a slot without the links' last two fields


class Setting:
    """What the rules need to know of the network, worked out from the certificate's own description."""

    def __init__(self, certificate: Any) -> None:
        if field(certificate, "format", str) != FORMAT or field(certificate, "version", int) not in VERSIONS:
            raise Unreadable(f"this checker reads versions 1 and 2 of {FORMAT!r} only")
        self.version: int = certificate["version"]
        setting = field(certificate, "setting", dict)
        self.linear: bool = field(certificate, "linear", bool)
        self.sending, self.receiving = (
            [whole(field(node, "antennas", int), "antennas", 1) for node in field(setting, side, list)]
            for side in ("transmitters", "receivers")
        )
        self.K, self.T = len(self.receiving), len(self.sending)
        messages = field(setting, "messages", list)
        weights = sized(certificate.get("weights"), "weights", len(messages))
        self.messages = [self.read_message(*pair) for pair in zip(messages, weights, strict=True)]
        if not (self.K and self.T and messages and field(setting, "slots", list)):
            raise Unreadable("a setting has at least one transmitter, receiver, message and slot")

        self.fed_back: set[tuple[int, int]] = set()  # (r, t): t gets r's output of some slot
        self.learnt: set[int] = set()  # receivers whose channel some transmitter learns, for some slot
        kinds = [self.read_slots(slots) for slots in setting["slots"]]
        self.counts = [whole(field(slots, "count", int), "count", 1) for slots in setting["slots"]]
        # What is learnt in one slot is learnt of all that have the same draw.
        told = {(r, link.draw) for kind in kinds for r, link in enumerate(kind) if link.learnt and link.draw}
        self.kinds = [
            tuple(link._replace(learnt=link.learnt or (r, link.draw) in told) for r, link in enumerate(kind))
            for kind in kinds
        ]
        shares: dict[Slot, Fraction] = defaultdict(Fraction)
        total = sum(self.counts)
        for kind, count in zip(kinds, self.counts, strict=True):
            shares[tuple(Link(link.hears, link.fresh) for link in kind)] += Fraction(count, total)
        self.states, self.shares = list(shares), list(shares.values())
        heard = (link.hears for state in self.states for link in state if link.fresh)
        self.groups = list(dict.fromkeys([frozenset(range(self.T)), *heard]))  # whom each hears
        self.always_fresh = {
            r for r in range(self.K) if all(state[r] == Link(self.groups[0], True) for state in self.states)
        }

        # Without secrets, receivers may as well be told all random choices. With secrets they may not, so
        # only a transmitter whose own noise is among the messages sends nothing but what it holds.
        secrets = any(m.secret_from for m in self.messages)
        noise = {m.held_by for m in self.messages if not (m.wanted_by or m.known_to or m.secret_from)}
        self.accounted = {t for t in range(self.T) if not secrets or frozenset({t}) in noise}

    def read_message(self, message: Any, weight: Any) -> Message:
        """One message of the setting."""
        wanted, known, secret = (
            indices(message, k, self.K) for k in ("wanted_by", "known_to", "secret_from")
        )
        if not (held := indices(message, "held_by", self.T)):
            raise Unreadable("a message is held by no transmitter")
        return Message(wanted, held, known, secret, fraction(weight, "weights"))

    def read_slots(self, slots: Any) -> Slot:
        """Note what is fed back in slots of one kind, and return their links."""
        if self.version == 1:  # it names no draws, and has no rule that reads them
            repeated = indices(slots, "repeated", self.K)
            draws = [1 if r in repeated else None for r in range(self.K)]
        else:
            named = sized(field(slots, "draws", list), "draws", self.K)
            draws = [None if draw is None else whole(draw, "draws", 1) for draw in named]
        links = []
        for r, receiver in enumerate(sized(slots.get("receivers"), "receivers", self.K)):
            hears = indices(receiver, "hears", self.T)
            delays, feedbacks = (sized(receiver.get(key), key, self.T) for key in ("delay", "feedback"))
            finite = [whole(delay, "delay") for delay in delays if delay is not None]
            if finite:
                self.learnt.add(r)
            for t, feedback in enumerate(feedbacks):
                if feedback is not None:
                    whole(feedback, "feedback", 1)
                    self.fed_back.add((r, t))
            hears_enough = len(hears) >= (self.T if self.version == 1 else 1)
            links.append(
                Link(hears, hears_enough and not draws[r] and 0 not in finite, bool(finite), draws[r])
            )
        return tuple(links)

    def of_group(self, group: int, count: int) -> Antennas:
        """So many fresh antennas of one group."""
        return Antennas(frozenset(), tuple(count if g == group else 0 for g in range(len(self.groups))))

    def messages_with(self, role: str, index: int) -> frozenset[int]:
        """The messages that are ``wanted_by`` this receiver, ``held_by`` this transmitter, and so on."""
        return frozenset(m for m, message in enumerate(self.messages) if index in getattr(message, role))

    def count(self, antennas: Antennas) -> int:
        """How many antennas these are."""
        return sum(antennas.fresh) + sum(self.receiving[r] for r in antennas.named)

    def determines(self, past: Past, t: int) -> bool:
        """Whether the past holds all that transmitter t's signal depends on, besides channels."""
        outputs = {r for r in range(self.K) if (r, t) in self.fed_back}
        return (
            t in self.accounted
            and self.messages_with("held_by", t) <= past.messages
            and outputs <= past.outputs
        )


# The rules. Each returns terms with coefficients, whose sum is at most 0; or is 0, for one of EQUALITIES.

Term = tuple[Any, ...]
Terms = list[tuple[Term, Fraction | int]]
ONE: Term = ("one",)


def d(message: int) -> Term:
    """A message's DoF."""
    return ("d", message)


def h(past: Past) -> Term:
    """The entropy of a past."""
    return ("h", past)


def f(past: Past, state: int, antennas: Antennas) -> Term:
    """What these antennas add to the past in the slots of a state."""
    return ("f", past, state, antennas)


def is_zero(term: Term) -> bool:
    """Whether the term is the entropy of nothing."""
    return term == h(Past()) or (term[0] == "f" and not term[3].named and not any(term[3].fresh))


def is_function(pairs: Iterable[tuple[object, object]]) -> bool:
    """Whether the first of each pair determines the second."""
    distinct = set(pairs)
    return len(distinct) == len(dict(distinct))


class Inference:
    """One step of a certificate. Its methods that are named in RULES derive its inequality."""

    def __init__(self, setting: Setting, record: Any, spend: Callable[[int], None]) -> None:
        self.setting, self.record, self.spend = setting, record, spend

    def past(self, key: str = "past") -> Past:
        """The past that the step gives under this key."""
        value = field(self.record, key, dict)
        return Past(
            indices(value, "messages", len(self.setting.messages)), indices(value, "outputs", self.setting.K)
        )

    def receiver(self, key: str = "receiver") -> int:
        """The receiver that the step gives under this key."""
        return whole(self.record.get(key), key, 0, self.setting.K)

    def state(self) -> int:
        """The step's state; states are numbered as they first appear in the setting."""
        return whole(self.record.get("state"), "state", 0, len(self.setting.states))

    def antennas(self, key: str = "antennas") -> Antennas:
        """The antennas that the step gives under this key."""
        value = field(self.record, key, dict)
        named = indices(value, "named", self.setting.K)
        state = self.setting.states[self.state()]
        need(not any(state[r].fresh for r in named), "a fresh receiver is counted, not named")
        further_groups = len(self.setting.groups) - 1
        partial = sized(value.get("partial", [0] * further_groups), "partial", further_groups)
        return Antennas(named, tuple(whole(count, "fresh") for count in (value.get("fresh"), *partial)))

    def group(self) -> int:
        """The step's group of fresh antennas. Group 0 hears all; the others are numbered as they appear."""
        return whole(self.record.get("group", 0), "group", 0, len(self.setting.groups))

    def sources(self, antennas: Antennas) -> list[tuple[frozenset[int], int]]:
        """Whom the antennas hear: sets of transmitters, each with a number of antennas."""
        setting, state = self.setting, self.setting.states[self.state()]
        sources = [(state[r].hears, setting.receiving[r]) for r in antennas.named]
        return sources + [pair for pair in zip(setting.groups, antennas.fresh, strict=True) if pair[1]]

    def live(self, past: Past) -> frozenset[int]:
        """The transmitters whose signals the past does not determine."""
        return frozenset(t for t in range(self.setting.T) if not self.setting.determines(past, t))

    def term(self) -> Term:
        """The one term that the step is about."""
        if "message" in self.record:
            return d(whole(self.record["message"], "message", 0, len(self.setting.messages)))
        return f(self.past(), self.state(), self.antennas()) if "state" in self.record else h(self.past())

    def chain(self) -> Terms:
        """h(past) is its messages' DoF, and what its own receivers add slot by slot."""
        past = self.past()
        form: Terms = [(h(past), 1), *((d(m), -1) for m in past.messages)]
        for number, state in enumerate(self.setting.states):
            named = frozenset(r for r in past.outputs if not state[r].fresh)
            fresh = dict.fromkeys(self.setting.groups, 0)
            for r in past.outputs - named:
                fresh[state[r].hears] += self.setting.receiving[r]
            form.append((f(past, number, Antennas(named, tuple(fresh.values()))), -1))
        return form

    def nonnegative(self) -> Terms:
        """No term is negative."""
        return [(self.term(), -1)]

    def monotone(self) -> Terms:
        """Rule 1: a larger past has no less entropy. The noise in a fed-back output can break this."""
        past, more = self.past(), self.past("more")
        echoed = any(r in more.outputs for r, _ in self.setting.fed_back)
        need(self.setting.linear or not echoed, "the output that is added is fed back")
        return [(h(past), 1), (h(past.plus(*more)), -1)]

    def submodular(self) -> Terms:
        """Rule 1: I(first; second | past) >= 0."""
        past, first, second = self.past(), self.past("first"), self.past("second")
        need(first.outputs.isdisjoint(second.outputs), "the two parts share an output")
        both = past.plus(*first).plus(*second)
        return [(h(both), 1), (h(past), 1), (h(past.plus(*first)), -1), (h(past.plus(*second)), -1)]

    def gain(self, past: Past, base: Antennas, extra: Antennas, times: int = 1) -> Terms:
        """What the extra antennas add to the past and to the base antennas of the same slot."""
        return [(f(past, self.state(), base.plus(extra)), times), (f(past, self.state(), base), -times)]

    def slot_monotone(self) -> Terms:
        """Rule 2: further antennas add no less than nothing."""
        return self.gain(self.past(), self.antennas(), self.antennas("extra"), -1)

    def slot_submodular(self) -> Terms:
        """Rule 2: antennas add less after other antennas."""
        past, base, extra = self.past(), self.antennas(), self.antennas("extra")
        return self.gain(past, base.plus(self.antennas("other")), extra) + self.gain(past, base, extra, -1)

    def concave(self) -> Terms:
        """Rule 2: further fresh antennas add no more on average than those before them."""
        past, base = self.past(), self.antennas()
        first, then = (whole(self.record.get(key), key) for key in ("fresh", "further"))
        earlier, later = (self.setting.of_group(self.group(), count) for count in (first, then))
        return self.gain(past, base.plus(earlier), later, first) + self.gain(past, base, earlier, -then)

    def power(self) -> Terms:
        """Rule 2: an antenna adds at most 1 in a slot."""
        most = self.setting.count(self.antennas()) * self.setting.shares[self.state()]
        return [(f(self.past(), self.state(), self.antennas()), 1), (ONE, -most)]

    def conditioning(self) -> Terms:
        """Rule 3: antennas add less to a larger past."""
        past, base, extra = self.past(), self.antennas(), self.antennas("extra")
        return self.gain(past.plus(*self.past("more")), base, extra) + self.gain(past, base, extra, -1)

    def rank(self, live: frozenset[int], antennas: Antennas) -> int:
        """The rank of the channel from the live transmitters to these antennas, for almost every draw.

        The gains that are not absent are independent, so it is the size of a largest matching.
        """
        setting, sources = self.setting, self.sources(antennas)
        receiving, sending = setting.count(antennas), sum(setting.sending[t] for t in live)
        if all(live <= hears for hears, _ in sources):
            return min(receiving, sending)
        if sum(setting.sending) > MOST_MATCHED or sum(setting.receiving) > MOST_MATCHED:
            raise Unreadable(f"with absent links, each side may have at most {MOST_MATCHED} antennas")
        rows = [hears for hears, count in sources for _ in range(min(count, sending))]
        columns = [t for t in live for _ in range(setting.sending[t])]
        partner: dict[int, int] = {}  # the row that each column is matched to

        def place(row: int, tried: set[int]) -> bool:
            """Match the row to a column, moving other rows along if need be."""
            self.spend(len(columns))
            for column, t in enumerate(columns):
                if t in rows[row] and column not in tried:
                    tried.add(column)
                    if column not in partner or place(partner[column], tried):
                        partner[column] = row
                        return True
            return False

        return sum(place(row, set()) for row in range(len(rows)))

    def span(self) -> Terms:
        """Rule 4: antennas whose channels span the same space add the same."""
        past, one, other = self.past(), self.antennas(), self.antennas("other")
        live, union = (
            self.live(past),
            Antennas(one.named | other.named, tuple(map(max, one.fresh, other.fresh))),
        )
        ranks = {self.rank(live, antennas) for antennas in (one, other, union)}
        need(len(ranks) == 1, "the two sets of antennas do not determine each other")
        return [(f(past, self.state(), one), 1), (f(past, self.state(), other), -1)]

    def decoding(self) -> Terms:
        """Rule 5: a receiver's output, with what it knows, determines what it wants."""
        past, r = self.past(), self.receiver()
        has_all = r in past.outputs and self.setting.messages_with("known_to", r) <= past.messages
        need(has_all, "the past lacks the receiver's output or something that it knows")
        return [(h(past.plus(self.setting.messages_with("wanted_by", r))), 1), (h(past), -1)]

    def secrecy(self) -> Terms:
        """Rule 5: a receiver's output, with what it knows, is independent of what is secret from it."""
        r = self.receiver()
        past = Past(self.setting.messages_with("known_to", r), frozenset({r}))
        secrets = self.setting.messages_with("secret_from", r) - past.messages
        return [(h(past), 1), (h(past.plus(secrets)), -1), *((d(m), 1) for m in secrets)]

    def fresh_is_best(self) -> Terms:
        """Rule 6: fresh antennas add at least as much as so many others that hear no other transmitter."""
        need(self.setting.linear, "it holds for linear schemes only")
        past, base, extra = self.past(), self.antennas(), self.antennas("extra")
        heard = self.setting.groups[self.group()]
        need(all(hears <= heard for hears, _ in self.sources(extra)), "the fresh antennas miss a transmitter")
        fresh = self.setting.of_group(self.group(), self.setting.count(extra))
        return self.gain(past, base, extra) + self.gain(past, base, fresh, -1)

    def compared(self) -> tuple[Past, int, int]:
        """For rules 7 and 8: a past, a receiver that is always fresh, and another with no more antennas."""
        past, q, r = self.past(), self.receiver(), self.receiver("versus")
        need(self.setting.linear, "it holds for linear schemes only")
        need(q in self.setting.always_fresh, "the receiver is not fresh in every slot")
        need(self.setting.receiving[q] >= self.setting.receiving[r], "the receiver has too few antennas")
        return past, q, r

    def least_alignment(self) -> Terms:
        """Rule 7: a receiver of which the transmitters learn nothing hears the most."""
        past, q, r = self.compared()
        told = q in self.setting.learnt or any(q == source for source, _ in self.setting.fed_back)
        need(not told, "the receiver's channel or output is fed back")
        need(q not in past.outputs, "the past holds the receiver's output")
        return [(h(past.plus(outputs=[r])), 1), (h(past.plus(outputs=[q])), -1)]

    def others(self) -> frozenset[int]:
        """For rule 7: the receiver under ``versus``, or a list of them that are taken as one."""
        if type(self.record.get("versus")) is not list:
            return frozenset({self.receiver("versus")})
        others = indices(self.record, "versus", self.setting.K)
        need(others and self.receiver() not in others, "the set is empty, or holds the receiver itself")
        self.spend(len(others) * len(self.setting.kinds) * (20 + self.setting.T))
        return others

    def paired(self, q: int, r: int, chosen: list[Any], live: frozenset[int]) -> list[tuple[Link, Link]]:
        """For rule 7: q's and r's links in the chosen slots, once q is seen to be able to stand in there.

        They have the live transmitters only, and a number for every draw. Two slots of a kind stand for all.
        """
        pairs: list[tuple[Link, Link]] = []
        for kind, count, taken in zip(self.setting.kinds, self.setting.counts, chosen, strict=True):
            for _ in range(min(2, whole(taken, "slots", 0, count + 1))):
                new = -1 - len(pairs)
                ours, theirs = (
                    link._replace(hears=link.hears & live, draw=link.draw or new)
                    for link in (kind[q], kind[r])
                )
                need(not ours.learnt, "the receiver's channel is learnt")
                need(theirs.hears <= ours.hears, "the receiver misses a transmitter that the other hears")
                pairs.append((ours, theirs))
        return pairs

    def at_a_price(self, others: frozenset[int]) -> tuple[list[list[tuple[Link, Link]]], Terms]:
        """Rule 7: h(r | past) <= (n / m) h(q | past) + n * (the share of the slots that are not compared).

        Here r is the others together. n of its antennas determine the rest, and m of q's are compared with
        them. This tests what the rule's three arguments share. It also returns each other's paired links.
        """
        setting, past, q = self.setting, self.past(), self.receiver()
        need(q not in past.outputs, "the past holds the receiver's output")
        need(all(q != source for source, _ in setting.fed_back), "the receiver's output is fed back")
        chosen, live = sized(self.record.get("slots"), "slots", len(setting.kinds)), self.live(past)
        each = [self.paired(q, r, chosen, live) for r in others]
        n = min(sum(setting.receiving[r] for r in others), sum(setting.sending[t] for t in live))
        m = min(n, setting.receiving[q])
        need(n, "the past determines every transmitter")
        price = n * (1 - Fraction(sum(chosen), sum(setting.counts)))
        m, n = m // gcd(m, n), n // gcd(m, n)
        with_r, with_q = h(past.plus(outputs=others)), h(past.plus(outputs=[q]))
        return each, [(with_r, m), (with_q, -n), (h(past), n - m), (ONE, -m * price)]

    def generic_choice(self) -> Terms:
        """Rule 7: r's channels are one choice of q's, and a generic choice has the largest rank."""
        need(self.setting.linear, "it holds for linear schemes only")
        each, form = self.at_a_price(self.others())
        for pairs in each:
            stays = is_function((ours.draw, (theirs.draw, theirs.hears)) for ours, theirs in pairs)
            need(stays, "the other's channel changes where the receiver's repeats")
        return form

    def exchange(self) -> Terms:
        """Rule 7: to exchange two channels that are alike, and never learnt, changes no distribution."""
        r = self.receiver("versus")  # one receiver, and never a set
        (pairs,), form = self.at_a_price(frozenset({r}))
        need(all(r != source for source, _ in self.setting.fed_back), "the other's output is fed back")
        need(not any(theirs.learnt for _, theirs in pairs), "the other's channel is learnt")
        need(all(ours.hears == theirs.hears for ours, theirs in pairs), "the two have other links")
        draws = [(ours.draw, theirs.draw) for ours, theirs in pairs]
        need(is_function(draws) and is_function(pair[::-1] for pair in draws), "the two repeat differently")
        return form

    def aligned_images(self) -> Terms:
        """Rule 7: few signals that r tells apart look alike to q (Davoodi and Jafar)."""
        (pairs, *_), form = self.at_a_price(self.others())  # q's links are the same beside each other's
        need(len({ours.draw for ours, _ in pairs}) == len(pairs), "the receiver's channel repeats")
        return form

    def separate_transmitters(self) -> Terms:
        """Rule 8: h(past, r) - h(past, q) <= the sum over transmitters t of I(q; t's messages | past)."""
        (past, q, r), setting = self.compared(), self.setting
        need(not past.outputs, "the past holds an output")
        need(not setting.fed_back, "an output is fed back")
        separate = all(len(m.held_by) == 1 for m in setting.messages) and len(setting.accounted) == setting.T
        need(separate, "a message is shared between transmitters, or their noise is not listed")
        heard = past.plus(outputs=[q])
        form: Terms = [(h(past.plus(outputs=[r])), 1), (h(heard), -1)]
        for t in range(setting.T):
            own = setting.messages_with("held_by", t)
            form += [(h(heard), -1), (h(past.plus(own)), -1), (h(heard.plus(own)), 1), (h(past), 1)]
        return form

    def permutation(self, key: str, antennas: list[int]) -> list[int]:
        """A new name for each receiver or transmitter, which keeps its number of antennas."""
        new = [whole(i, key, 0, len(antennas)) for i in sized(self.record.get(key), key, len(antennas))]
        need(len(set(new)) == len(new), f"two {key} get the same name")
        need([antennas[i] for i in new] == antennas, f"{key} with unequal antennas are not alike")
        return new

    def symmetry(self) -> Terms:
        """A term equals its image under a renaming that changes nothing the rules or the weights can see.

        Such a renaming maps the rules to themselves. So the average of a scheme's terms over all of them
        obeys every rule, has the same weighted sum, and obeys this equality too.
        """
        setting = self.setting
        rx, tx = (
            self.permutation("receivers", setting.receiving),
            self.permutation("transmitters", setting.sending),
        )

        def image(members: Iterable[int], new: list[int] = rx) -> frozenset[int]:
            return frozenset(new[i] for i in members)

        def moved(slot: Slot) -> Slot:
            self.spend(sum(10 + len(link.hears) for link in slot))
            links = {rx[r]: link._replace(hears=image(link.hears, tx)) for r, link in enumerate(slot)}
            return tuple(links[r] for r in range(setting.K))

        # Version 1 keeps each state. Version 2 may exchange states, and keeps all that rule 7 can see.
        states = [moved(state) for state in setting.states]
        need(setting.version > 1 or states == setting.states, "the renaming changes a state")
        shares = dict(zip(setting.states, setting.shares, strict=True))
        need(shares == dict(zip(states, setting.shares, strict=True)), "the renaming changes a state")
        if setting.version > 1 and not all(link.learnt for kind in setting.kinds for link in kind):
            surplus: dict[Slot, int] = defaultdict(int)
            for kind, count in zip(setting.kinds, setting.counts, strict=True):
                surplus[kind] += count
                surplus[moved(kind)] -= count
            need(not any(surplus.values()), "the renaming changes which channels are learnt or repeated")
        same_feedback = {(rx[r], tx[t]) for r, t in setting.fed_back} == setting.fed_back
        need(same_feedback and image(setting.learnt) == setting.learnt, "the renaming changes the feedback")
        places = {message[:4]: m for m, message in enumerate(setting.messages)}
        renamed = []
        for wanted, held, known, secret, weight in setting.messages:
            place = places.pop((image(wanted), image(held, tx), image(known), image(secret)), -1)
            need(place >= 0 and setting.messages[place].weight == weight, "the renaming changes the messages")
            renamed.append(place)

        term = self.term()
        if term[0] == "d":
            return [(term, 1), (d(renamed[term[1]]), -1)]
        past = Past(image(term[1].messages, renamed), image(term[1].outputs))
        if term[0] == "h":
            return [(term, 1), (h(past), -1)]
        counts = {image(heard, tx): count for heard, count in zip(setting.groups, term[3].fresh, strict=True)}
        antennas = Antennas(image(term[3].named), tuple(counts[heard] for heard in setting.groups))
        return [(term, 1), (f(past, setting.states.index(states[term[2]]), antennas), -1)]


EQUALITIES = ("chain", "span", "symmetry")
VERSION_2_RULES = ("concave", "generic_choice", "exchange", "aligned_images")
RULES = (
    *EQUALITIES, "nonnegative", "monotone", "submodular", "slot_monotone", "slot_submodular", "power",
    "conditioning", "decoding", "secrecy", "fresh_is_best", "least_alignment", "separate_transmitters",
    *VERSION_2_RULES,
)  # fmt: skip


def confirm(certificate: dict[str, Any]) -> Fraction:
    """Return the bound that the certificate proves. Raises :class:`Rejected` or :class:`Unreadable`."""
    setting = Setting(certificate)
    bound = fraction(certificate.get("upper_bound"), "upper_bound")
    steps = field(certificate, "steps", list)
    allowance = min(WORK_FOR_FREE + WORK_PER_BYTE * len(repr(certificate)), MOST_WORK)

    def spend(work: int) -> None:
        nonlocal allowance
        allowance -= work
        if allowance < 0:
            raise Unreadable("it asks for more work than the limit for a certificate of its size")

    # Begin with the claim taken away, so that nothing must be left in the end.
    left: dict[Term, Fraction] = defaultdict(Fraction, {ONE: bound})
    left.update({d(m): -message.weight for m, message in enumerate(setting.messages)})
    parts = len(setting.messages) + len(setting.kinds) + setting.T
    spend(
        len(steps) * (1000 + parts * (20 + setting.K + setting.T + len(setting.groups)))
    )  # so most slow files stop at once
    for number, record in enumerate(steps, 1):
        try:
            rule, times = field(record, "rule", str), fraction(record.get("times"), "times")
            need(rule in RULES, f"there is no rule {rule[:40]!r}")
            need(setting.version > 1 or rule not in VERSION_2_RULES, f"version 1 has no rule {rule!r}")
            need(times >= 0 or rule in EQUALITIES, "an inequality is multiplied by a negative number")
            for term, coefficient in getattr(Inference(setting, record, spend), rule)():
                left[term] += times * coefficient
                spend((bits := left[term].denominator.bit_length()) // 4)
                if bits > MOST_BITS:
                    raise Unreadable("the multipliers' common denominator is too long")
        except (Rejected, Unreadable) as complaint:
            raise type(complaint)(f"step {number}: {complaint}") from None
    constant = left.pop(ONE)
    uncancelled = sum(1 for term, value in left.items() if value and not is_zero(term))
    need(not uncancelled, f"the steps do not add up to the weighted sum: {uncancelled} terms are off")
    need(constant == 0, "the steps add up to another bound than the one stated")
    return bound


def describe(certificate: dict[str, Any]) -> str:
    """Say in one sentence which bound the certificate claims, and on which setting."""
    setting = Setting(certificate)
    bound = fraction(certificate.get("upper_bound"), "upper_bound")

    def letter(link: Link) -> str:
        return "N" if not link.learnt else "D" if link.fresh else "P"

    def listed(items: Iterable[object]) -> str:
        words = [str(item) for item in items]
        return ", ".join(words[:12]) + (", ..." if len(words) > 12 else "")

    def groups(role: str) -> str:
        return listed("+".join(str(i + 1) for i in sorted(getattr(m, role))) or "none" for m in wanted)

    shares: dict[str, Fraction] = defaultdict(Fraction)
    total = sum(setting.counts)
    for kind, count in zip(setting.kinds, setting.counts, strict=True):
        shares["".join(map(letter, kind))] += Fraction(count, total)
    csit = listed(letters + (f" for {share}" if share < 1 else "") for letters, share in shares.items())
    wanted = [m for m in setting.messages if m.wanted_by or m.weight]
    weighted = any(m.weight != 1 for m in wanted)
    extras = {
        "output feedback": bool(setting.fed_back),
        "absent links": any(len(link.hears) < setting.T for state in setting.states for link in state),
        "repeated channels": any(link.draw for kind in setting.kinds for link in kind),
        "caches or keys": any(m.known_to for m in setting.messages),
        "secrets": any(m.secret_from for m in setting.messages),
    }
    # Where slots differ, a scheme that takes other shares of them, or longer repeats, can pass the bound.
    varies = len(set(setting.kinds)) > 1 or extras["repeated channels"]
    return (
        f"the sum DoF of {len(wanted)} message{'' if len(wanted) == 1 else 's'}"
        + (f", with weights {', '.join(str(m.weight) for m in wanted)}," if weighted else "")
        + f" is at most {bound} for {'linear schemes' if setting.linear else 'any scheme'}"
        + (f" whose slots are copies of the certificate's {total}" if varies else "")
        + f", with transmit antennas ({listed(setting.sending)}), "
        f"receive antennas ({listed(setting.receiving)}), "
        f"messages for receivers ({groups('wanted_by')})"
        + (f" at transmitters ({groups('held_by')})" if setting.T > 1 else "")
        + f", CSIT {csit}"
        + "".join(f", {name}" for name, present in extras.items() if present)
    )


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object, unless a reader could be shown another value than the one checked."""
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a key stands twice")
    return dict(pairs)


def decimal(text: str) -> int | float:
    """Read 2.0 as 2, since some programs save whole numbers so."""
    return int(text[:-2]) if text.endswith(".0") else float(text)


def read(path: str) -> Any:
    """The JSON in a file, plain or gzipped, in UTF-8, UTF-16 or UTF-32."""
    try:
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            data = bytearray()
            while chunk := stream.read(2**20):
                data += chunk
                if len(data) > MOST_BYTES:
                    raise Unreadable(f"it is longer than the limit of {MOST_BYTES // 2**20} MiB")
        return json.loads(data, object_pairs_hook=without_repeats, parse_float=decimal)
    except json.JSONDecodeError as error:
        raise Unreadable(f"it is not valid JSON: {error}") from None
    except (OSError, EOFError, ValueError, RecursionError, zlib.error) as error:
        raise Unreadable(str(error)) from None


def main(paths: list[str]) -> int:
    """Check each file, print a line for it, and return the worst exit code."""
    if not paths or paths[0] in ("-h", "--help"):
        print(__doc__, file=sys.stdout if paths else sys.stderr)
        return 0 if paths else 2
    worst = 0
    for path in paths:
        shown = path.encode("ascii", "backslashreplace").decode()
        try:
            certificate = read(path)
            confirm(certificate)
            print(f"{shown}: holds: {describe(certificate)}")
        except Rejected as complaint:
            print(f"{shown}: does not hold: {str(complaint).encode('ascii', 'backslashreplace').decode()}")
            worst = max(worst, 1)
        except Unreadable as complaint:
            print(f"{shown}: cannot be read: {complaint}", file=sys.stderr)
            worst = 2
    return worst


def guarded(paths: list[str]) -> int:
    """Run :func:`main`, so that neither Ctrl-C nor a fault of ours can be taken for a verdict."""
    try:
        return main(paths)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("MATVERIFY_TRACEBACK") == "1":
            traceback.print_exc()
        fault = f"internal error ({type(error).__name__}): this is our fault, not a verdict"
        print(f"{fault}; MATVERIFY_TRACEBACK=1 shows the traceback", file=sys.stderr)
        return 70


if __name__ == "__main__":
    sys.exit(guarded(sys.argv[1:]))
