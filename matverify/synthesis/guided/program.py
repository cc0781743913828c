"""The bound's linear program, turned into a question about a scheme that has begun.

So far the scheme has given each past c a rank g(c) beyond its messages. The chain rule becomes
h(c) = d(c) + g(c) + Σ f_c, and the program asks for the least *extra* time that the rest of the scheme needs.
Decoding and secrecy may be missed at a high price, so there is always an answer.

This is the only file of the search that reads the bound's rules.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from matverify.bounds.entropy.inequalities import estimate, inequalities
from matverify.bounds.entropy.pasts import Family
from matverify.bounds.entropy.rules import EQUALITIES, ONE, Inference, Term, power
from matverify.bounds.network import Antennas, Network, bits, members
from matverify.bounds.symmetry import Symmetry
from matverify.model.setting import Message, ReceiverSpec, Scope, Setting, Slots, TransmitterSpec, Wait
from matverify.synthesis.guided.problem import Problem

_MOST_FOR_ONE_GUIDE, _MOST_FOR_EVERY_PAST, _MOST_INEQUALITIES = 1_500, 12_000, 40_000
_MOST_ATOMS = 12
Entries = tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Program:
    """Rows that are at most 0, and ``equations`` that are 0.

    The first ``given`` unknowns are the question: g for each of the ``pasts``, the symbols of each message,
    and the slots left in each state. The extra time and the miss follow.
    """

    pasts: list[int]
    given: int
    columns: int
    rows: list[Entries]
    equations: list[Entries]


def _message(problem: Problem, m: int) -> Message:
    """Message m, with the receivers that take part numbered from 0."""
    old, kept = problem.messages[m], problem.receivers
    wanted, known, secret = (
        tuple(kept.index(r) for r in who if r in kept)
        for who in (old.wanted_by, old.known_to, old.secret_from)
    )
    return Message(wanted, old.held_by, known, secret)


def _setting(problem: Problem, states: Iterable[int]) -> Setting:
    """The problem as a setting, with one slot in each of these states."""
    delays, feedbacks, absent = [], [], []
    for slot, s in enumerate(states, 1):
        for t, (heard_by, at_once, learnt, fed_back) in enumerate(zip(*problem.states[s], strict=True)):
            for place, r in enumerate(problem.receivers):
                scope = Scope(frozenset({place}), frozenset({t}), Slots(((slot, slot),)))
                if learnt >> r & 1:
                    delays.append(Wait(0 if at_once >> r & 1 else 1, scope))
                if fed_back >> r & 1:
                    feedbacks.append(Wait(1, scope))
                if not heard_by >> r & 1:
                    absent.append(scope)
    return Setting(
        tuple(TransmitterSpec(f"T{t}", antennas) for t, antennas in enumerate(problem.sending)),
        tuple(ReceiverSpec(f"R{r}", problem.receiving[r], None) for r in problem.receivers),
        tuple(_message(problem, m) for m in problem.usable),
        delays=tuple(delays),
        feedbacks=tuple(feedbacks),
        absent=tuple(absent),
    )


def _families(problem: Problem) -> list[Family]:
    """The finest family of pasts that is small enough, and before it a rough one if that saves much.

    No receivers are alike: g tells them apart. A rough family misses the rules on secrets, on separate
    transmitters and on channels that are never learnt.
    """
    if len(problem.receivers) > _MOST_ATOMS // 2:
        return []
    network = Network(_setting(problem, problem.used_states), len(problem.used_states))
    symmetry = Symmetry(network, [Fraction(m) for m in range(len(network.messages))])
    apart = [[r] for r in range(network.K)]
    # A lone transmitter's plain noise would only complete the past that leaves nothing to hear.
    singles = [
        1 << (network.K + m)
        for m, message in enumerate(network.messages)
        if message.wanted_by or message.known_to or network.T > 1
    ]
    informed = [1 << r | known for r, known in enumerate(network.known)]
    pairs = list(zip(informed, network.wanted, strict=True))
    every = Family(network, symmetry, apart, [[1 << r] for r in range(network.K)], singles)
    by_receiver = Family(network, symmetry, apart, pairs, [secret for secret in network.secret if secret])
    in_order = Family(network, symmetry, apart, [(has, has | wants) for has, wants in pairs])
    for family in (every, by_receiver):
        if (size := estimate(family, True)) <= _MOST_FOR_EVERY_PAST:
            is_plain = network.T == 1 and not network.unlearnt and not any(network.secret)
            return [in_order, family] if is_plain and size > _MOST_FOR_ONE_GUIDE else [family]
    coarsest = every if any(network.secret) else in_order
    return [coarsest] if estimate(coarsest, True) <= _MOST_INEQUALITIES else []


def _guided(problem: Problem) -> Problem:
    """The problem; or if its helpers make it too large, one in which their nodes get every other output."""
    if (plain := problem.without_helpers()) == problem or _families(problem):
        return problem
    everyone = bits(plain.receivers)
    states = (s._replace(fed_back=tuple(back and everyone for back in s.fed_back)) for s in plain.states)
    return replace(plain, states=tuple(states))


def sizes(problem: Problem) -> list[int]:
    """About how many inequalities each of the problem's programs has. It has none if it is too large."""
    return [estimate(family, True) for family in _families(_guided(problem))]


class _Builder:
    """Turns the bound's steps into rows."""

    def __init__(self, problem: Problem, family: Family) -> None:
        self._problem, self._family, self._network = problem, family, family.network
        place = {_message(problem, m): m for m in problem.usable}
        self._messages = [place.get(message) for message in self._network.messages]
        self.pasts = {past: column for column, past in enumerate(family.pasts())}
        self._first_state = len(self.pasts) + len(problem.messages)
        self.given = self._first_state + len(problem.states)
        self.terms: dict[Term, int] = {}
        self._columns: dict[Term, int | None] = {ONE: None}
        # States that differ only in what the rules cannot see are one state of the program.
        self._states = defaultdict(list)
        known = [state[1:] for state in self._network.states]
        for s in problem.used_states:
            self._states[known.index(Network(_setting(problem, [s]), 1).states[0][1:])].append(s)

    def past(self, past: int) -> int:
        """A past of the program, as the problem numbers it."""
        K, problem = self._network.K, self._problem
        messages = (self._messages[b] for b in members(past >> K))
        outputs = bits(problem.receivers[b] for b in members(past & self._network.outputs))
        return outputs | problem.past_of(m for m in messages if m is not None)

    def _column(self, term: Term) -> int | None:
        if term not in self._columns:
            standard = self._family.standard(term)
            m = self._messages[term.past.bit_length() - 1 - self._network.K] if term.kind == "d" else None
            if m is not None and self._problem.weights[m]:
                self._columns[term] = len(self.pasts) + m
            elif standard.is_zero:
                self._columns[term] = None
            else:
                self._columns[term] = self.terms.setdefault(standard, self.given + 2 + len(self.terms))
        return self._columns[term]

    def row(self, step: Inference) -> Entries:
        """The step's inequality, with what the question adds to it."""
        entries: dict[int, float] = defaultdict(float)
        for term, coefficient in step.form:
            if (column := self._column(term)) is not None:
                entries[column] += coefficient
        first = step.form[0][0]
        if step.rule == "chain":
            entries[self.pasts[first.past]] = -1
        elif step.rule in ("decoding", "secrecy"):
            entries[self.given + 1] = -1
        elif step.rule == "power":
            shares = self._problem.shares
            antennas = self._network.count(first.antennas)
            for s in self._states[first.state]:
                entries[self._first_state + s] = -antennas
                entries[self.given] -= antennas * shares[s] / sum(shares)
        return tuple(sorted(entry for entry in entries.items() if entry[1]))


def build(problem: Problem, number: int, check: Callable[[], None]) -> Program:
    """One of the programs that :func:`sizes` lists. ``check`` is called now and then."""
    problem = _guided(problem)
    family = _families(problem)[number]
    builder = _Builder(problem, family)
    rows: dict[Entries, bool] = {}
    for step in inequalities(family, True):
        if step.rule == "chain":
            check()
        if step.rule == "generic_choice" and dict(step.form)[ONE]:
            continue  # its price is a share of the whole scheme's slots, which the question leaves open
        if entries := builder.row(step):
            rows[entries] = step.rule in EQUALITIES
    for number in range(len(family.network.states)):  # if no message is heard, only this keeps time positive
        rows[builder.row(power(family.network, Term("f", 0, number, Antennas(fresh=1))))] = False
    return Program(
        [builder.past(past) for past in builder.pasts],
        builder.given,
        builder.given + 2 + len(builder.terms),
        [row for row, is_equation in rows.items() if not is_equation],
        [row for row, is_equation in rows.items() if is_equation],
    )
