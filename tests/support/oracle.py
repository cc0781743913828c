"""What is true of a small scheme, from the documented meaning alone. It shares no code with matverify.

An expression is a tuple: ("name", n), ("zero",), ("add", x, y), ("sub", x, y), ("times", integer or
coefficient, x), ("mix", x, ...), ("heard", row, slot) or ("apply", row, slot, x, ...).
"""

import itertools
import random
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, cached_property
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
    half_duplex: tuple = ()  # a name among both transmitters and receivers is a node
    period: int | None = None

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

    @property
    def rows(self):
        """Each receive antenna, as (receiver, antenna)."""
        return [(name, n + 1) for name, (antennas, _) in self.receivers.items() for n in range(antennas)]

    def waits(self, keyword, receiver, transmitter, slot):
        """What the lines that apply, and have the most clauses, say. More than one answer is an error."""
        own = [Rule("delay", wait, (r,)) for r, (_, wait) in self.receivers.items() if wait is not None]
        found = {-1: {1 if keyword == "delay" else inf}}
        for rule in own + self.rules:
            if rule.keyword == keyword and rule.covers(receiver, transmitter, slot):
                wait = inf if rule.wait == "never" else rule.wait
                found.setdefault(sum(map(bool, rule.clauses)), set()).add(wait)
        return {min(wait, 1) for wait in found[max(found)]} if receiver == transmitter else found[max(found)]

    def has(self, party, symbol):
        """Whether a transmitter or a receiver has a symbol from the start. A node is both."""
        if symbol not in self.at and party in self.owners:
            return True
        return party in (*self.at.get(symbol, ()), *self.known.get(symbol, ()))

    def senders(self, slot):
        entries = self.slots[slot - 1] if slot <= len(self.slots) else ()
        return {t for t, x in zip(self.owners, entries, strict=False) if is_sent(x)}

    def together(self, slot):
        """The slots of all copies that fall at the time of this one."""
        step = self.period or len(self.slots) + slot
        return [s for s in range(1, len(self.slots) + 1) if (s - slot) % step == 0]

    def is_deaf(self, receiver, slot):
        if receiver not in self.half_duplex or slot > len(self.slots):
            return False
        return any(receiver in self.senders(s) for s in self.together(slot))

    def in_range(self, receiver, transmitter, slot):
        cut = any(r.keyword == "no link" and r.covers(receiver, transmitter, slot) for r in self.rules)
        return not cut and receiver != transmitter

    def linked(self, receiver, transmitter, slot):
        return self.in_range(receiver, transmitter, slot) and not self.is_deaf(receiver, slot)

    def hears_a_sender(self, receiver, slot):
        """Were there no other copy."""
        listens = receiver not in self.half_duplex or receiver not in self.senders(slot)
        return listens and any(self.in_range(receiver, t, slot) for t in self.senders(slot))

    def clashes(self):
        """Whether some receiver is to hear one copy while it hears, or sends for, another."""
        return any(
            self.hears_a_sender(r, other) or (r in self.half_duplex and r in self.senders(other))
            for r, slot in itertools.product(self.receivers, range(1, len(self.slots) + 1))
            for other in self.together(slot)
            if other != slot and self.hears_a_sender(r, slot)
        )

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
        lines += [f"half duplex {node}" for node in self.half_duplex]
        lines += [f"period {self.period}"] if self.period else []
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


def is_sent(expression):
    """Anything is sent but a plain 0, or sums and multiples of it."""
    if expression[0] in ("zero", "add", "sub", "times"):
        return any(map(is_sent, operands(expression)))
    return True


def written_in(where):
    lets, conditions = where
    return [*lets.values(), *itertools.chain(*conditions)]


class Availability:
    """From which slot one transmitter holds an expression, and from which it understands it.

    Each `mix` that is written has coefficients of its own, so an expression goes with its *place*: where its
    statement stands, followed by the index of each operand on the way down to it.
    """

    def __init__(self, scheme, transmitter, decodes=True):
        self.scheme, self.transmitter, self.decodes = scheme, transmitter, decodes
        self.lets, self.wheres = scheme.lets, scheme.wheres
        self.first, self.last_heard = cache(self.first), cache(self.last_heard)

    def may_send(self, expression, slot, antenna=None):
        """Without an ``antenna``, the expression is not yet in the scheme."""
        place = ("slot", slot, antenna)
        return self.last_heard(expression) < slot and self.first(expression, "held", place) <= slot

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

    def first(self, expression, state, place=(), inside=()):
        """``state`` is held or understood. The names ``inside`` are those of the `where` being read."""
        if state == "understood":
            return self.by_the_table(expression, state, (), inside)
        held = self.by_the_table(expression, state, place, inside)
        if self.decodes and (understood := self.first(expression, "understood", (), inside)) < held:
            return min(held, max(understood, self.first_in_span(expression, place)))
        return held

    def by_the_table(self, expression, state, place, inside):
        scheme, me = self.scheme, self.transmitter
        match expression:
            case ("name", name) if name in self.lets:
                return self.first(self.lets[name], state, (name,))
            case ("name", name) if name in inside:
                return self.first(self.wheres[name][0][name], state, (name,), inside)
            case ("name", name) if name in self.wheres:
                names = tuple(self.wheres[name][0])
                understood = max(
                    self.first(x, "understood", (), names) for x in written_in(self.wheres[name])
                )
                return max(understood, self.first(expression, state, (), names))
            case ("name", name):
                return 0 if state == "understood" or scheme.has(me, name) else inf
            case ("apply", (receiver, _), slot, *entries):
                links = [t for t in scheme.owners if scheme.linked(receiver, t, slot)]
                known = min(
                    s + min(scheme.waits("delay", receiver, me, s))
                    for s in scheme.alike(receiver, slot)
                    if all(scheme.linked(receiver, t, s) for t in links)
                )
                heard = [(m, x) for m, x in enumerate(entries) if scheme.owners[m] in links]
                return max([known, *(self.first(x, state, (*place, m), inside) for m, x in heard)])
            case ("heard", _, slot) if max(map(self.last_heard, scheme.slots[slot - 1])) >= slot:
                return inf  # that slot could not be sent
            case ("heard", row, slot):
                applied = ("apply", row, slot, *scheme.slots[slot - 1])
                computed = max(slot + 1, self.by_the_table(applied, state, ("slot", slot), ()))
                return min(computed, self.fed_back(row, slot)) if state == "held" else computed

        def when(x):  # a sum is one value, however it is bracketed, so its terms are not decoded apart
            is_term = expression[0] in ("add", "sub") and x[0] in ("add", "sub", "times")
            return self.by_the_table if is_term else self.first

        found = (when(x)(x, state, (*place, n), inside) for n, x in enumerate(operands(expression)))
        return max(found, default=0)

    def fed_back(self, row, slot):
        return slot + min(self.scheme.waits("feedback", row[0], self.transmitter, slot))

    @cached_property
    def forms(self):
        """``None`` if the slots have no order or a `where` has no solution: the scheme then fails anyway."""
        slots = enumerate(self.scheme.slots, 1)
        if any(self.last_heard(x) >= s for s, sent in slots for x in sent):
            return None
        try:
            return Forms(self.scheme, random_point(1))
        except NoSolution:
            return None

    def first_in_span(self, expression, place):
        """From when its own symbols, and the outputs that it was fed and understands, give a value."""
        if self.forms is None:
            return 0
        scheme = self.scheme
        lacking = [n for n, s in enumerate(scheme.symbols) if not scheme.has(self.transmitter, s)]
        since = {
            x: max(self.fed_back(*x[1:]), self.first(x, "understood"))
            for x in (("heard", row, s + 1) for row in scheme.rows for s in range(len(scheme.slots)))
        }
        for slot in sorted({0, *since.values()} - {inf}):
            rows = [self.forms.of(x) for x in since if since[x] <= slot]
            if rank([*rows, self.forms.of(expression, place)], lacking) == rank(rows, lacking):
                return slot
        return inf


def parts(expressions):
    """These expressions, and all that are written inside them."""
    return [part for x in expressions for part in (x, *parts(operands(x)))]


def is_causal(scheme, decodes=True):
    tables = {transmitter: Availability(scheme, transmitter, decodes) for transmitter in scheme.owners}
    return all(
        tables[scheme.owners[antenna]].may_send(x, slot, antenna)
        for slot, sent in enumerate(scheme.slots, 1)
        for antenna, x in enumerate(sent)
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


def random_point(seed):
    """A number of 20 digits for each key."""
    dice = random.Random(seed)
    return defaultdict(lambda: dice.randrange(10**20)).__getitem__


def rank(rows, columns):
    """Over Q, on these columns."""
    entries = [[QQ.convert(row[n]) for n in columns] for row in rows]
    return len(DomainMatrix(entries, (len(entries), len(columns)), QQ).rref_den()[2])


def mixed_in(expression, place):
    """The key of each coefficient of each `mix` in an expression."""
    for n, x in enumerate(operands(expression)):
        if expression[0] == "mix":
            yield "mix", *place, n
        yield from mixed_in(x, (*place, n))


class Forms:
    """Expressions as rows over the symbols. ``variable(key)`` gives a number for a coefficient's name, for a
    gain's (row, slot, antenna), or for a key of ``mixed_in``.
    """

    def __init__(self, scheme, variable):
        self.scheme, self.variable, self.lets, self.wheres = scheme, variable, scheme.lets, scheme.wheres
        self.chosen, self.named, self.sent = {}, {}, cache(self.sent)
        for name in self.wheres:  # one that is never used must have a solution too
            self.of(("name", name))

    def combine(self, pairs):
        pairs = list(pairs)
        return [sum(c * vector[n] for c, vector in pairs) for n in range(len(self.scheme.symbols))]

    def through(self, row, slot, vectors):
        scheme = self.scheme
        drawn_in = min(scheme.alike(row[0], slot))
        heard = (m for m in range(len(vectors)) if scheme.linked(row[0], scheme.owners[m], slot))
        return self.combine((self.variable((row, drawn_in, m)), vectors[m]) for m in heard)

    def sent(self, slot):
        entries = self.scheme.slots[slot - 1] if slot <= len(self.scheme.slots) else []
        return [self.of(x, ("slot", slot, m)) for m, x in enumerate(entries)]

    def solve(self, lets, conditions):
        differences = {(next(iter(lets)), "where", n): ("sub", *sides) for n, sides in enumerate(conditions)}
        written = {(name,): x for name, x in lets.items()} | differences
        unknowns = [key for place, x in written.items() for key in mixed_in(x, place)]

        def missed_by(tried):
            self.chosen.update(zip(unknowns, tried, strict=True))
            for name, x in lets.items():
                self.named[name] = self.of(x, (name,))
            return [entry for place, x in differences.items() for entry in self.of(x, place)]

        missed_by(solution(missed_by, [self.variable(key) for key in unknowns]))

    def of(self, expression, place=()):
        inner = [self.of(x, (*place, n)) for n, x in enumerate(operands(expression))]
        match expression:
            case ("name", name) if name in self.scheme.symbols:
                return [int(name == other) for other in self.scheme.symbols]
            case ("name", name):
                if name in self.lets and name not in self.named:
                    self.named[name] = self.of(self.lets[name], (name,))
                if name not in self.named:
                    self.solve(*self.wheres[name])
                return self.named[name]
            case ("zero",):
                return self.combine([])
            case ("add" | "sub" as sign, _, _):
                return self.combine(zip((1, 1 if sign == "add" else -1), inner, strict=True))
            case ("times", factor, _):
                return self.combine([(self.variable(factor) if isinstance(factor, str) else factor, *inner)])
            case ("mix", *_):
                keys = [("mix", *place, n) for n in range(len(inner))]
                factors = [self.chosen[key] if key in self.chosen else self.variable(key) for key in keys]
                return self.combine(zip(factors, inner, strict=True))
            case ("heard", row, slot):
                return self.through(row, slot, self.sent(slot))
            case ("apply", row, slot, *_):
                return self.through(row, slot, inner)


def heard_rows(scheme, variable):
    """Each receiver's equations over the symbols."""
    forms, slots = Forms(scheme, variable), range(1, len(scheme.slots) + 1)
    return {
        name: [forms.of(("heard", (name, n + 1), slot)) for slot in slots for n in range(antennas)]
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
        struck = {*without, *(s for s in self.scheme.symbols if self.scheme.has(receiver, s))}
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
    if scheme.clashes():
        return "clash"
    if not is_causal(scheme):
        return "acausal"
    try:
        found = truths(scheme)
    except NoSolution:
        return "no solution"
    if any(truth.undecodable for truth in found):
        return "lacks"
    return "leaks" if any(truth.leaked for truth in found) else "holds"
