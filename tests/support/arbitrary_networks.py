"""Arbitrary small networks and schemes on them, as the sketches that oracle.py judges.

Few random schemes would hold. So each antenna sends what its transmitter holds, and the goals come last: a
receiver wants what it can decode, and is kept from what it does not learn. Now and then a choice *slips*, and
is made with no such care, so that the wrong schemes are only just wrong.
"""

import random
from itertools import count, product

from hypothesis import strategies as st

from matverify import Builder
from support.arbitrary import FACTORS
from support.oracle import ZERO, Availability, Heard, NoSolution, Rule, Sketch, is_causal, of, operands


def network(seed, most_slots=5, most_symbols=6, relaying=False):
    """With ``relaying``, outputs are fed back, transmitters decode them, and a repeat lacks some link."""
    return _Drawing(random.Random(seed), most_slots, most_symbols, relaying).finished()


def relay_network(seed):
    """A network with nodes. Some are half duplex, and most schemes have a period."""
    return _Relaying(random.Random(seed)).finished()


def networks(**sizes):
    return st.integers(0, 2**32).map(lambda seed: network(seed, **sizes))


class _Drawing:
    def __init__(self, dice, most_slots, most_symbols, relaying):
        self.dice, self.length, self.relaying = dice, dice.randint(1 + relaying, most_slots), relaying
        several = max(1 + relaying, dice.choice([1, 1, 2, 2, 2, 3]))
        senders = {name: dice.choice([1, 1, 2, 2, 3]) for name in "STU"[:several]}
        receivers = {
            name: (dice.choice([1, 1, 1, 2]), None) for name in "ABC"[: dice.choice([1, 2, 2, 2, 3])]
        }
        symbols = {f"u{n}": [] for n in range(dice.randint(2, min(most_symbols, 2 * self.length + 1)))}
        self.scheme = scheme = Sketch(sum(senders.values()), receivers, symbols, [], senders)
        scheme.at = {name: self.some(senders, 1 + (dice.random() < 0.25)) for name in symbols}
        if dice.random() < 0.4:
            scheme.known = {name: self.some(receivers, 1) for name in symbols if dice.random() < 0.4}
        self.rows = scheme.rows
        self.names, self.numbers = [("name", name) for name in symbols], count(1)
        self.add_rules()

    def some(self, things, most):
        things = list(things)
        return tuple(self.dice.sample(things, self.dice.randint(1, min(most, len(things)))))

    def table(self, transmitter):
        return Availability(self.scheme, transmitter, decodes=self.relaying)

    def slips(self, chance=0.03):
        return self.dice.random() < chance

    def add_rules(self):
        dice, scheme, slots = self.dice, self.scheme, range(1, self.length + 2)
        parties = scheme.receivers, scheme.transmitters, slots

        def clauses():
            return [self.some(things, 2) if dice.random() < 0.5 else () for things in parties]

        rules = [Rule("delay", dice.choice([0, 0, 0, 1, 1, 2, "never"]))]
        rules += [
            Rule("delay", dice.choice([0, 0, 1, 2, "never"]), *clauses()) for _ in range(dice.randint(0, 2))
        ]
        rules += [
            Rule("feedback", dice.choice([1, 1, 1, 2, "never"]), *clauses())
            for _ in range(dice.randint(0, 2))
        ]
        for _ in range(dice.choice([0, 0, 1, 2])):
            rules.append(Rule("same channel", None, clauses()[0], (), tuple(dice.sample(slots, 2))))
        for _ in range(dice.choice([0, 0, 1, 2]) * (len(scheme.transmitters) > 1)):
            ends = self.some(scheme.receivers, 1), self.some(scheme.transmitters, 1)
            rules.append(Rule("no link", None, *ends, clauses()[2]))
        if self.relaying:
            some = self.some(scheme.receivers, 2), self.some(scheme.transmitters, 1)
            rules += [Rule("feedback", 1, clauses()[0]), Rule("same channel", None, some[0], (), (1, 2))]
            rules.append(Rule("no link", None, *some, (1,)))
        for rule in dice.sample(rules, len(rules)):
            rivals = [
                other
                for other in scheme.rules
                if other.keyword == rule.keyword
                and sum(map(bool, other.clauses)) == sum(map(bool, rule.clauses))
            ]
            ties = any(
                rule.covers(*case) and other.covers(*case) for other in rivals for case in product(*parties)
            )
            if rule.wait is None or not ties:
                scheme.rules.append(rule)

    @property
    def now(self):
        return len(self.scheme.slots) + 1

    def leaf(self):
        if (self.now > 1 and self.dice.random() < 0.35) or self.slips(0.005):
            return (
                "heard",
                self.dice.choice(self.rows),
                self.dice.randint(1, max(1, self.now - 1 + self.slips())),
            )
        return self.dice.choice(self.names)

    def expression(self, depth):
        dice = self.dice
        match dice.choice(["leaf"] + ["add", "add", "sub", "times", "mix", "mix", "apply"] * depth):
            case "add" | "sub" as sign:
                return sign, self.expression(depth - 1), self.expression(depth - 1)
            case "times":
                return "times", dice.choice(FACTORS), self.expression(depth - 1)
            case "mix":
                return "mix", *(self.expression(depth - 1) for _ in range(dice.randint(1, 3)))
            case "apply":
                slot = dice.randint(1, self.now)
                sent = (
                    self.scheme.slots[slot - 1]
                    if slot < self.now
                    else [self.leaf() for _ in self.scheme.owners]
                )
                kept = [dice.choice([x, ZERO, *operands(x)[:2]]) for x in sent]
                return "apply", dice.choice(self.rows), slot, *kept
        return self.leaf()

    def held(self, transmitter, make):
        """One of the things that ``make`` draws, which the transmitter can send now."""
        table = self.table(transmitter)
        tries = (make() for _ in range(12))
        return next((x for x in tries if table.may_send(x, self.now) or self.slips(0.01)), ZERO)

    def mix_at(self, transmitter, most):
        return "mix", *(self.held(transmitter, self.leaf) for _ in range(self.dice.randint(1, most)))

    def beams(self):
        """A mix for each antenna, to be nulled or aligned at some receive antennas."""
        dice, mixes = self.dice, {t: self.mix_at(t, 2) for t in self.scheme.transmitters}
        lets = {f"x{next(self.numbers)}": mixes[t] for t in self.scheme.owners}
        beams, conditions = [("name", name) for name in lets], []
        for row in self.some(self.rows * 2, 2):
            slot = dice.choice([self.now] * 3 + [dice.randint(1, self.now + 1)])
            target = dice.choice(
                [
                    ZERO,
                    ZERO,
                    ZERO,
                    self.leaf(),
                    ("mix", self.leaf()),
                    dice.choice(mixes[self.scheme.owners[0]][1:]),
                ]
            )
            conditions.append((("apply", row, slot, *beams), target))
        return lets, conditions

    def purified(self):
        """A mix of a transmitter's own values that some receiver can compute."""
        row, name = self.dice.choice(self.rows), f"x{next(self.numbers)}"
        heard = [("heard", row, slot) for slot in self.some(range(1, max(2, self.now)), 3)]
        return {name: self.mix_at(self.dice.choice(self.scheme.owners), 4)}, [
            (("name", name), ("mix", *heard))
        ]

    def tangled(self):
        """Conditions with no purpose, on values that may be dependent or come from an earlier `where`."""
        dice = self.dice
        lets = {f"x{next(self.numbers)}": self.mix_at(dice.choice(self.scheme.owners), 3) for _ in range(2)}
        x, y = (("name", name) for name in lets)
        lets[f"x{next(self.numbers)}"] = dice.choice(["add", "sub"]), x, dice.choice([y, self.leaf()])
        sides = [("name", name) for name in lets] + [("times", dice.choice(FACTORS), y), self.leaf(), ZERO]
        return lets, [(dice.choice(sides[:3]), dice.choice(sides)) for _ in range(dice.randint(1, 2))]

    def add_where(self):
        """Add one, as a rule with a solution and of use at once. Return the values that it names."""
        scheme = self.scheme
        for _ in range(4):
            lets, conditions = self.dice.choice([self.beams] * 3 + [self.purified, self.tangled])()
            if self.slips(0.2):  # one that follows from another, or contradicts it
                factor, (left, right) = self.dice.choice(FACTORS), conditions[0]
                conditions.append((("times", factor, left), ("times", factor, right)))
            scheme.statements.append(("where", lets, conditions))
            names = [("name", name) for name in lets]
            if self.slips(0.05) or self.is_useful(names[0]):
                self.names += names
                return names
            scheme.statements.pop()
        return []

    def is_useful(self, name):
        scheme = self.scheme
        if not is_causal(scheme, self.relaying):
            return False
        if not any(self.table(t).may_send(name, self.now) for t in scheme.transmitters):
            return False
        try:
            return bool(Heard(scheme))
        except NoSolution:
            return False

    def add_slot(self):
        dice, scheme = self.dice, self.scheme
        if dice.random() < 0.3:
            name = f"x{next(self.numbers)}"
            scheme.statements.append(
                ("let", name, self.held(dice.choice(scheme.owners), lambda: self.expression(2)))
            )
            self.names.append(("name", name))
        beams = [self.add_where() for _ in range(dice.choice([0, 0, 0, 1, 1, 2]))]
        silence, sent = dice.choice([0, 0.5, 0.8]) if not any(beams) else 0.8, []
        for m, transmitter in enumerate(scheme.owners):
            table = self.table(transmitter)
            terms = [
                x for names in beams for x in names[m : m + 1] if table.may_send(x, self.now) or self.slips()
            ]
            if dice.random() > silence:
                terms.append(self.held(transmitter, lambda: self.expression(dice.choice([0, 0, 1, 1, 2]))))
            entry, *others = terms or [ZERO]
            for term in others:
                entry = "add", entry, term
            sent.append(entry)
        again = scheme.slots and dice.random() < 0.15
        scheme.statements.append(("slot", *(dice.choice(scheme.slots) if again else sent)))

    def is_open(self, receiver, symbol):
        """Whether the receiver may want the symbol, or be kept from it."""
        return not self.scheme.has(receiver, symbol)

    def set_goals(self):
        dice, scheme = self.dice, self.scheme
        try:
            heard = Heard(scheme) if is_causal(scheme, self.relaying) else None
        except NoSolution:
            heard = None
        for receiver in scheme.receivers if heard else ():
            has_secrets = dice.random() < 0.6
            for symbol in sorted(s for s in scheme.symbols if self.is_open(receiver, s)):
                if (heard.learns(receiver, [symbol]) and not self.slips(0.1)) or self.slips():
                    scheme.symbols[symbol].append(receiver)
                elif has_secrets and dice.random() < 0.7:
                    leaks = heard.learns(receiver, [symbol, *of(receiver, scheme.secret)])
                    if not leaks or self.slips(0.3):
                        scheme.secret.setdefault(symbol, []).append(receiver)
        if not any(scheme.symbols.values()):
            scheme.symbols["u0"], scheme.known["u0"], scheme.secret["u0"] = ["A"], (), ()

    def finished(self):
        for _ in range(self.length):
            self.add_slot()
        self.set_goals()
        if self.dice.random() < 0.3:  # every `let` then stands above the slots that it waits for
            self.scheme.statements.sort(key=lambda statement: statement[0] == "slot")
        return self.scheme


class _Relaying(_Drawing):
    """The source S, the destination A, and nodes. A transmitter falls silent where copies would clash."""

    def __init__(self, dice):
        self.dice, self.length, self.relaying = dice, dice.randint(2, 4), True
        nodes = {name: dice.choice([1, 1, 1, 2]) for name in "RQ"[: dice.choice([1, 2, 2])]}
        senders = {"S": dice.choice([1, 1, 2])} | nodes
        receivers = {name: (count, None) for name, count in ({"A": dice.choice([1, 2])} | nodes).items()}
        symbols = {f"u{n}": [] for n in range(dice.randint(2, 3))}
        self.scheme = scheme = Sketch(sum(senders.values()), receivers, symbols, [], senders)
        scheme.at = {name: (dice.choice(["S", "S", *nodes]),) for name in symbols} | {"u0": ("S",)}
        scheme.known = {name: self.some(receivers, 1) for name in symbols if dice.random() < 0.15}
        scheme.half_duplex = tuple(node for node in nodes if dice.random() < 0.5)
        scheme.period = dice.choice(
            [None, self.length - 1, self.length - 1, dice.randint(1, self.length + 1)]
        )
        self.rows = scheme.rows
        self.names, self.numbers = [("name", name) for name in symbols], count(1)
        self.add_rules()

    def periodic(self, slots):
        """These slots, and those a period apart from them."""
        step, last = self.scheme.period or 99, max(self.length, self.scheme.period or 0)
        return tuple(s for s in range(1, last + 1) if any((s - slot) % step == 0 for slot in slots))

    def add_rules(self):
        dice, scheme = self.dice, self.scheme
        sometimes = self.periodic([dice.randint(1, self.length)])
        scheme.rules = [Rule("delay", dice.choice([0, 1, 1, "never"]))]
        cut = [pair for pair in product(scheme.receivers, scheme.transmitters) if dice.random() < 0.3]
        scheme.rules += [Rule("no link", None, (r,), (t,), dice.choice([(), (), sometimes])) for r, t in cut]
        extras = [
            Rule("no link", None, ("A",), ("S",)),
            Rule("delay", dice.choice([0, 2]), self.some(scheme.receivers, 1), (), sometimes),
            Rule("feedback", 1, self.some(scheme.receivers, 1), ("S",), dice.choice([(), sometimes])),
        ]
        scheme.rules += [rule for rule in extras if dice.random() < 0.5]
        if dice.random() < 0.4:
            slots = range(1, self.length + 1)
            repeated = tuple(slots) if scheme.period else tuple(dice.sample(slots, 2))
            scheme.rules.append(Rule("same channel", None, self.some(scheme.receivers, 2), (), repeated))

    def add_slot(self):
        super().add_slot()
        dice, scheme = self.dice, self.scheme
        sent = list(scheme.statements.pop()[1:])
        for m, sender in enumerate(scheme.owners):
            heard = [("heard", row, s) for row in self.rows if row[0] == sender for s in range(1, self.now)]
            if heard and dice.random() < 0.4:
                sent[m] = dice.choice(heard)
        scheme.statements.append(("slot", *sent))
        for sender in dice.sample(list(scheme.transmitters), len(scheme.transmitters)):
            if scheme.clashes() and not self.slips(0.1):
                sent = [ZERO if owner == sender else x for x, owner in zip(sent, scheme.owners, strict=True)]
                scheme.statements[-1] = "slot", *sent


def built(sketch):
    """The sketch by way of a builder, with its array methods wherever there is one."""
    hearers = {name: antennas for name, (antennas, _) in sketch.receivers.items()}
    b = Builder(receivers=hearers, transmitters=sketch.transmitters)
    scope = {party.name: party for party in (*b.transmitters, *b.receivers)}
    scope.update(zip("ab", b.coefficients("a b"), strict=True))

    def listed(names):
        return [scope[name] for name in names]

    for rule in sorted(sketch.rules, key=lambda rule: any(rule.clauses)):  # a plain delay replaces others
        receivers, at, during = listed(rule.receivers), listed(rule.transmitters) or None, rule.slots or None
        if rule.keyword == "same channel":
            b.same_channel(*receivers, during=during)
        elif rule.keyword == "no link":
            b.no_link(at, *receivers, during=during)
        else:
            getattr(b, rule.keyword)(
                None if rule.wait == "never" else rule.wait, *receivers, at=at, during=during
            )
    for node in sketch.half_duplex:
        b.half_duplex(scope[node])
    if sketch.period:
        b.period(sketch.period)
    for name, wanting in sketch.symbols.items():
        declare = b.symbols if wanting else b.noise
        (scope[name],) = declare([name], *listed(wanting), at=listed(sketch.at[name]))
        for state, table in ((b.known, sketch.known), (b.secret, sketch.secret)):
            if table.get(name):
                state(scope[name], *listed(table[name]))

    def value(expression):
        inner = [value(x) for x in operands(expression)]
        numbers = [x._number() for x in inner]
        match expression:
            case ("name", name):
                return scope[name]
            case ("zero",):
                return b.value(0)
            case ("add" | "sub" as sign, _, _) if numbers[0] == numbers[1]:
                return inner[0] + inner[1] if sign == "add" else inner[0] - inner[1]
            case ("add" | "sub" as sign, _, _):
                return b.value(b.sum_array(numbers, [1, 1 if sign == "add" else -1]).item())
            case ("times", factor, _):
                return scope.get(factor, factor) * inner[0]
            case ("mix", *_):
                return b.value(b.mix_array([numbers] * 2, 2)[1, 0])  # three more, that nothing uses
            case ("heard", (receiver, antenna), slot):
                return scope[receiver][slot, antenna]
            case ("apply", (receiver, antenna), slot, *_):
                return b.value(b.apply_array([slot, 1], [numbers] * 2)[0, scope[receiver].rows[antenna - 1]])

    for keyword, *rest in sketch.statements:
        if keyword == "slot":
            b.slot_array([value(x)._number() for x in rest])
        elif keyword == "let":
            scope[rest[0]] = b.let(rest[0], value(rest[1]))
        else:
            with b.where() as equal:
                for name, x in rest[0].items():
                    scope[name] = b.let(name, value(x))
                for left, right in rest[1]:
                    equal(value(left), value(right))
    return b.build()
