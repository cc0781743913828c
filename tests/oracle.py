"""What is true of a small scheme, from the documented meaning alone. It shares no code with matverify.

An expression is a tuple: ("name", n), ("zero",), ("add", x, y), ("sub", x, y), ("times", integer or
coefficient, x), ("mix", x, ...), ("heard", row, slot) or ("apply", row, slot, x, ...).
"""

import itertools
import random
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import NamedTuple

from sympy import QQ, ZZ, symbols
from sympy.polys.matrices import DomainMatrix

ZERO = ("zero",)


class Rule(NamedTuple):
    """A `delay`, `feedback`, `same channel` or `no link`. An empty clause is left out."""

    keyword: str
    wait: int | str | None
    receivers: tuple = ()
    transmitters: tuple = ()
    slots: tuple = ()

    @property
    def clauses(self):
        return self.receivers, self.transmitters, self.slots

    def covers(self, *case):
        return all(not clause or one in clause for one, clause in zip(case, self.clauses, strict=True))

    def text(self):

        if self.keyword == "no link":
            return (
                "no link"
                + clause("from", self.transmitters)
                + clause("to", self.receivers)
                + clause("in", self.slots)
            )
        head = self.keyword if self.wait is None else f"{self.keyword} {self.wait}"
        return head + "".join(map(clause, ("for", "at", "in"), self.clauses))


def clause(word, listed):
    return f" {word} {' '.join(map(str, listed))}" if listed else ""


@dataclass
class Sketch:
    antennas: int
    receivers: dict  # name: (antennas, delay or None)
    symbols: dict  # name: those who want it, and none for noise
    statements: list  # ("let", name, x), ("slot", x, ...) or ("where", {name: x}, [(left, right)])
    transmitters: dict = field(default_factory=dict)  # name: antennas
    rules: list = field(default_factory=list)
    at: dict = field(default_factory=dict)  # these three list parties by symbol
    known: dict = field(default_factory=dict)
    secret: dict = field(default_factory=dict)

    @property
    def slots(self):
        return [statement[1:] for statement in self.statements if statement[0] == "slot"]

    @property
    def lets(self):
        return {statement[1]: statement[2] for statement in self.statements if statement[0] == "let"}

    @property
    def wheres(self):
        """The statement, as (lets, conditions), of each name that a `where` gives."""
        return {name: rest for keyword, *rest in self.statements if keyword == "where" for name in rest[0]}

    @property
    def owners(self):
        """The transmitter of each antenna."""
        return [t for t, count in (self.transmitters or {"": self.antennas}).items() for _ in range(count)]

    def waits(self, keyword, receiver, transmitter, slot):
        """What the lines that apply, and have the most clauses, say. More than one answer is an error."""
        own = [Rule("delay", wait, (r,)) for r, (_, wait) in self.receivers.items() if wait is not None]
        found = {-1: {1 if keyword == "delay" else inf}}
        for rule in own + self.rules:
            if rule.keyword == keyword and rule.covers(receiver, transmitter, slot):
                wait = inf if rule.wait == "never" else rule.wait
                found.setdefault(sum(map(bool, rule.clauses)), set()).add(wait)
        return found[max(found)]

    def linked(self, receiver, transmitter, slot):
        return not any(r.keyword == "no link" and r.covers(receiver, transmitter, slot) for r in self.rules)

    def alike(self, receiver, slot):
        """The slots in which the receiver has the channel of this one."""
        found, repeats = {slot}, [rule for rule in self.rules if rule.keyword == "same channel"]
        for rule in repeats * len(repeats):
            if any(rule.covers(receiver, None, other) for other in found):
                found.update(rule.slots)
        return found

    def __repr__(self):
        return self.text()

    def text(self):
        senders = [f"{name}:{count}" for name, count in self.transmitters.items()]
        lines = [clause("transmitters", senders).strip() or f"antennas {self.antennas}", "coefficients a b"]
        for name, (antennas, delay) in self.receivers.items():
            lines += [f"receivers {name}:{antennas}"] + [f"delay {delay} for {name}"] * (delay is not None)
        lines += [rule.text() for rule in self.rules]
        for name, wanting in self.symbols.items():
            keyword = "symbols" if wanting else "noise"
            lines.append(f"{keyword} {name}{clause('for', wanting)}{clause('at', self.at.get(name))}")
        lines += [f"known {name}{clause('to', who)}" for name, who in self.known.items() if who]
        lines += [f"secret {name}{clause('from', who)}" for name, who in self.secret.items() if who]
        numbers = itertools.count(1)
        for keyword, *rest in self.statements:
            if keyword == "where":
                lets = ", ".join(f"{name} = {spell(x)}" for name, x in rest[0].items())
                lines.append(f"let {lets} where {', '.join(f'{spell(x)} = {spell(y)}' for x, y in rest[1])}")
            else:
                head = f"let {rest.pop(0)} =" if keyword == "let" else f"slot {next(numbers)}:"
                lines.append(f"{head} {', '.join(map(spell, rest))}")
        return "\n".join(lines)


def spell(expression):
    match expression:
        case ("name", name):
            return name
        case ("zero",):
            return "0"
        case ("add" | "sub" as sign, x, y):
            return f"({spell(x)} {'+' if sign == 'add' else '-'} {spell(y)})"
        case ("times", factor, x):
            return f"({factor}*{spell(x)})"
        case ("mix", *entries):
            return f"mix({', '.join(map(spell, entries))})"
        case ("heard", (receiver, antenna), slot):
            return f"{receiver}[{slot}, {antenna}]"
        case ("apply", (receiver, antenna), slot, *entries):
            return f"{receiver}[{slot}, {antenna}]({', '.join(map(spell, entries))})"


def operands(expression):
    kind, *rest = expression
    return rest[{"name": 1, "times": 1, "heard": 2, "apply": 2}.get(kind, 0) :]


def written_in(where):
    lets, conditions = where
    return [*lets.values(), *itertools.chain(*conditions)]


class Availability:
    """From which slot one transmitter holds an expression, and from which it understands it."""

    def __init__(self, scheme, transmitter):
        self.scheme, self.transmitter, self.lets, self.wheres = (
            scheme,
            transmitter,
            scheme.lets,
            scheme.wheres,
        )
        self.first, self.last_heard = cache(self.first), cache(self.last_heard)

    def may_send(self, expression, slot):
        return self.last_heard(expression) < slot and self.first(expression, "held") <= slot

    def last_heard(self, expression):
        """The latest slot whose output is named. No slot may name a later one, even on an absent link."""
        match expression:
            case ("heard", _, slot):
                return slot
            case ("name", name) if name in self.lets:
                return self.last_heard(self.lets[name])
            case ("name", name) if name in self.wheres:
                inside = {("name", other) for other in self.wheres[name][0]}
                leaves = [x for x in parts(written_in(self.wheres[name])) if not operands(x)]
                return max((self.last_heard(x) for x in leaves if x not in inside), default=0)
        return max(map(self.last_heard, operands(expression)), default=0)

    def first(self, expression, state, inside=()):
        """``state`` is held or understood. The names ``inside`` are those of the `where` being read."""
        scheme, me = self.scheme, self.transmitter
        match expression:
            case ("name", name) if name in self.lets:
                return self.first(self.lets[name], state)
            case ("name", name) if name in inside:
                return self.first(self.wheres[name][0][name], state, inside)
            case ("name", name) if name in self.wheres:
                names = tuple(self.wheres[name][0])
                understood = max(self.first(x, "understood", names) for x in written_in(self.wheres[name]))
                return max(understood, self.first(expression, state, names))
            case ("name", name):
                return 0 if state == "understood" or me in scheme.at.get(name, [me]) else inf
            case ("apply", (receiver, _), slot, *entries):
                links = [t for t in scheme.owners if scheme.linked(receiver, t, slot)]
                known = min(
                    s + min(scheme.waits("delay", receiver, me, s))
                    for s in scheme.alike(receiver, slot)
                    if all(scheme.linked(receiver, t, s) for t in links)
                )
                heard = [
                    x
                    for x, t in zip(entries, scheme.owners, strict=False)
                    if scheme.linked(receiver, t, slot)
                ]
                return max([known, *(self.first(x, state, inside) for x in heard)])
            case ("heard", _, slot) if max(map(self.last_heard, scheme.slots[slot - 1])) >= slot:
                return inf  # that slot could not be sent
            case ("heard", row, slot):
                computed = max(slot + 1, self.first(("apply", row, slot, *scheme.slots[slot - 1]), state))
                fed_back = slot + min(scheme.waits("feedback", row[0], me, slot))
                return min(computed, fed_back) if state == "held" else computed
        return max((self.first(x, state, inside) for x in operands(expression)), default=0)


def parts(expressions):
    """These expressions, and all that are written inside them."""
    return [part for x in expressions for part in (x, *parts(operands(x)))]


def is_causal(scheme):
    tables = {transmitter: Availability(scheme, transmitter) for transmitter in scheme.owners}
    return all(
        tables[transmitter].may_send(x, slot)
        for slot, sent in enumerate(scheme.slots, 1)
        for x, transmitter in zip(sent, scheme.owners, strict=False)
    )


class NoSolution(Exception):
    """The conditions of a `where` cannot hold."""


def solution(residual, drawn):
    """Where an affine function over Q is zero. The coordinates that it leaves free are as drawn."""
    count = len(drawn)
    *tried, constant = (residual([int(n == one) for n in range(count)]) for one in range(count + 1))
    rows = [
        [QQ.convert(x) for x in (*(column[n] - c for column in tried), c)] for n, c in enumerate(constant)
    ]
    reduced, pivots = DomainMatrix(rows, (len(rows), count + 1), QQ).rref()
    if count in pivots:
        raise NoSolution
    found = [*drawn, 1]
    for row, pivot in zip(reduced.to_list(), pivots, strict=False):
        found[pivot] -= sum(entry * x for entry, x in zip(row, found, strict=True))
    return found[:-1]


def heard_rows(scheme, variable):
    """Each receiver's equations over the symbols; ``variable(key)`` gives a channel entry or coefficient."""
    order, lets, wheres = list(scheme.symbols), scheme.lets, scheme.wheres
    fresh = map(variable, itertools.count())

    def combine(pairs):
        pairs = list(pairs)
        return [sum(c * vector[n] for c, vector in pairs) for n in range(len(order))]

    def through(row, slot, vectors):
        drawn_in = min(scheme.alike(row[0], slot))
        heard = (m for m in range(len(vectors)) if scheme.linked(row[0], scheme.owners[m], slot))
        return combine((variable((row, drawn_in, m)), vectors[m]) for m in heard)

    @cache
    def sent(slot):
        return [value(x, fresh, {}) for x in scheme.slots[slot - 1]] if slot <= len(scheme.slots) else []

    @cache
    def named(name):
        if name in wheres:
            return solved(next(iter(wheres[name][0])))[name]
        return value(lets[name], fresh, {}) if name in lets else [int(name == other) for other in order]

    def attempt(where, coefficients):
        """The statement's values with these as its unknowns, and by how much its conditions are missed."""
        mixes, local = iter(coefficients), {}
        for name, x in where[0].items():
            local[name] = value(x, mixes, local)
        return local, [entry for sides in where[1] for entry in value(("sub", *sides), mixes, local)]

    @cache
    def solved(first_name):
        where = wheres[first_name]
        drawn = [next(fresh) for x in parts(written_in(where)) if x[0] == "mix" for _ in x[1:]]
        return attempt(where, solution(lambda tried: attempt(where, tried)[1], drawn))[0]

    def value(expression, mixes, local):
        inner = (value(x, mixes, local) for x in operands(expression))
        match expression:
            case ("name", name):
                return local[name] if name in local else named(name)
            case ("zero",):
                return combine([])
            case ("add" | "sub" as sign, _, _):
                return combine(zip((1, 1 if sign == "add" else -1), inner, strict=True))
            case ("times", factor, _):
                return combine([(variable(factor) if isinstance(factor, str) else factor, next(inner))])
            case ("mix", *entries):
                return combine((next(mixes), next(inner)) for _ in entries)
            case ("heard", row, slot):
                return through(row, slot, sent(slot))
            case ("apply", row, slot, *_):
                return through(row, slot, list(inner))

    for name in wheres:  # one that is never used must have a solution too
        named(name)
    slots = range(1, len(scheme.slots) + 1)
    return {
        name: [through((name, n + 1), slot, sent(slot)) for slot in slots for n in range(antennas)]
        for name, (antennas, _) in scheme.receivers.items()
    }


class Heard:
    """Ranks by sympy: over the rational functions if ``exact``, else over Q at a point with 20 digits."""

    def __init__(self, scheme, exact=False):
        self.scheme, self.domain, dice = scheme, QQ, random.Random(1)
        point = defaultdict(lambda: dice.randrange(10**20))
        self.rows = heard_rows(scheme, point.__getitem__)
        if exact:
            self.domain = ZZ[symbols(f"t:{len(point)}")]
            self.rows = heard_rows(scheme, dict(zip(point, self.domain.gens, strict=True)).__getitem__)

    def rank(self, receiver, without=()):
        """With these symbols struck out, and those that the receiver knows in advance."""
        struck = {*without, *of(receiver, self.scheme.known)}
        columns = [n for n, symbol in enumerate(self.scheme.symbols) if symbol not in struck]
        entries = [[self.domain.convert(row[n]) for n in columns] for row in self.rows[receiver]]
        return len(DomainMatrix(entries, (len(entries), len(columns)), self.domain).rref_den()[2])

    def learns(self, receiver, these):
        """How many dimensions of these symbols the receiver learns."""
        return self.rank(receiver) - self.rank(receiver, these)


def of(receiver, table):
    """The symbols for which a table lists this receiver."""
    return [symbol for symbol, listed in table.items() if receiver in listed]


@dataclass
class Truth:
    decodable: int
    equations: int  # rank[D]
    interference: int  # rank[I]
    undecodable: set
    leaked: int


def truths(scheme, exact=False):
    """What is true of each receiver of a causal scheme. ``exact`` is for a scheme with no `where`."""
    heard, result = Heard(scheme, exact), []
    for name in scheme.receivers:
        own = of(name, scheme.symbols)
        hidden = {symbol for symbol in own if not heard.learns(name, [symbol])}
        ranks = heard.rank(name, scheme.symbols.keys() - own), heard.rank(name, own)
        result.append(
            Truth(heard.learns(name, own), *ranks, hidden, heard.learns(name, of(name, scheme.secret)))
        )
    return result


def outcome(scheme):
    """Whether the scheme holds, or else the first reason why not."""
    if not is_causal(scheme):
        return "acausal"
    try:
        found = truths(scheme)
    except NoSolution:
        return "no solution"
    if any(truth.undecodable for truth in found):
        return "lacks"
    return "leaks" if any(truth.leaked for truth in found) else "holds"
