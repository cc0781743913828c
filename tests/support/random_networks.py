"""Seeded random networks, each stated twice: as the text of a file, and by calls to a builder."""

import random
from itertools import product

from matverify import Builder, InputError
from matverify.model.statement_table import STATEMENTS

# Every keyword that may be a name is one, in some draw.
NAMES = [*STATEMENTS, "where", "at", "in", "to", "from", "link", "channel", "never", "To", "AT"]
NAMES += [f"{letter}{number}" for letter in "uvwxyz" for number in range(3)]
SLOTS = 4


class Network:
    """``text`` and ``scheme`` say the same. ``waits`` keeps each delay and feedback line, as plain sets."""

    def __init__(self, seed):
        self._rng = rng = random.Random(seed)
        self._unused = rng.sample(NAMES, len(NAMES))
        senders = {name: rng.choice([1, 1, 2]) for name in "STU"[: rng.randint(1, 3)]}
        hearers = {self._unused.pop(): rng.choice([1, 1, 2]) for _ in range(rng.randint(1, 3))}
        self._lines = [
            f"{keyword} " + " ".join(f"{name}:{count}" for name, count in parties.items())
            for keyword, parties in (("transmitters", senders), ("receivers", hearers))
        ]
        usual = rng.choice([0, 0, 1, 1, None])
        self._b = b = Builder(receivers=hearers, transmitters=senders, delay=usual)
        self._lines.append(f"delay {'never' if usual is None else usual}")
        self.waits = {"delay": [(usual, None, None, None)], "feedback": []}
        self._values, self._sent = {}, 0
        (self._coefficient,) = b.coefficients("g")
        self._lines.append("coefficients g")

        for _ in range(rng.randint(0, 6)):
            rng.choice([self._wait, self._wait, self._wait, self._same_channel, self._no_link])()
        for index in range(rng.randint(1, 3)):
            self._message(is_noise=index > 0 and rng.random() < 0.4)
        while self._sent < SLOTS:
            rng.choice([self._slot, self._slot, self._slot, self._let, self._where])()
        claim = rng.choice([None, None, None, ["1/4"] * len(hearers)])
        self._lines += [f"claim dof {', '.join(claim)}"] if claim else []
        self.text, self.scheme = "\n".join(self._lines) + "\n", b.build(claim)

    def stated_wait(self, keyword, receiver, transmitter, slot):
        """The wait by the rule itself: of the lines that apply, the one with the most clauses."""
        best, most = None, -1
        for wait, *clauses in self.waits[keyword]:
            pairs = zip(clauses, (receiver, transmitter, slot), strict=True)
            given = [one in clause for clause, one in pairs if clause is not None]
            if all(given) and len(given) > most:
                best, most = wait, len(given)
        return best

    def links(self):
        """Each receiver's and transmitter's name and index, with each slot."""
        parties = (
            enumerate(party.name for party in side) for side in (self._b.receivers, self._b.transmitters)
        )
        return product(*parties, range(1, SLOTS + 2))

    def _some(self, choices, least=1):
        return self._rng.sample(list(choices), self._rng.randint(least, len(choices)))

    def _maybe(self, choices):
        return self._some(choices) if self._rng.random() < 0.5 else None

    def _say(self, start, **clauses):
        """Add a line, with its clauses in any order."""
        given = [(word.strip("_"), items) for word, items in clauses.items() if items]
        spelt = [f"{word} {' '.join(_spelt(items))}" for word, items in self._rng.sample(given, len(given))]
        self._lines.append(" ".join([start, *spelt]))

    def _wait(self):
        b, keyword = self._b, self._rng.choice(["delay", "delay", "feedback"])
        wait = self._rng.choice([1, 2, None, 0 if keyword == "delay" else 1])
        scope = receivers, at, during = [
            self._maybe(c) for c in (b.receivers, b.transmitters, range(1, SLOTS))
        ]
        is_plain = keyword == "delay" and not at and not during
        if is_plain and (not receivers or len(self.waits["delay"]) > 1):
            return  # a second such call replaces the first, which a second line does not
        try:
            getattr(b, keyword)(wait, *receivers or (), at=at, during=during)
        except InputError:  # it ties with an earlier one
            return
        self.waits[keyword].append((wait, *(items and set(_spelt(items)) for items in scope)))
        self._say(f"{keyword} {'never' if wait is None else wait}", for_=receivers, at=at, in_=during)

    def _same_channel(self):
        receivers, during = self._maybe(self._b.receivers), self._some(range(1, SLOTS), least=2)
        self._b.same_channel(*receivers or (), during=during)
        self._say("same channel", for_=receivers, in_=during)

    def _no_link(self):
        b, rng = self._b, self._rng
        sender, hearer, during = (
            rng.choice(b.transmitters),
            rng.choice(b.receivers),
            self._maybe(range(1, SLOTS)),
        )
        b.no_link(sender, hearer, during=during)
        self._say(f"no link from {sender.name} to {hearer.name}", in_=during)

    def _message(self, is_noise):
        b, rng = self._b, self._rng
        names = [self._unused.pop() for _ in range(rng.randint(1, 2))]
        at = rng.choice([b.transmitters, b.transmitters, self._some(b.transmitters)])
        wanting = [] if is_noise else self._some(b.receivers)
        symbols = b.noise(names, at=at) if is_noise else b.symbols(names, *wanting, at=at)
        self._values.update(zip(names, symbols, strict=True))
        self._say(f"{'noise' if is_noise else 'symbols'} {' '.join(names)}", for_=wanting, at=at)
        for receiver in b.receivers:
            if receiver not in wanting and rng.random() < 0.7:
                keyword, word = rng.choice([("known", "to"), ("secret", "from")])
                chosen = self._some(names)
                getattr(b, keyword)([self._values[name] for name in chosen], receiver)
                self._lines.append(f"{keyword} {' '.join(chosen)} {word} {receiver.name}")

    def _expression(self, names, depth=2, mixed=None):
        """A text and its value, over these names. A mix is over the names ``mixed``, and holds no other."""
        rng, b = self._rng, self._b
        mixed = names if mixed is None else mixed
        kind = rng.choice(
            ["name", "name", "heard"] + ["sum", "scaled", "applied"] * depth + ["mix"] * bool(mixed)
        )
        receiver = rng.choice(b.receivers)
        slot = rng.randint(1, SLOTS if rng.random() < 0.1 else max(1, self._sent))
        antenna = rng.randint(1, len(receiver.rows))
        row = f"{receiver.name}[{slot}, {antenna}]"
        if kind == "heard" and self._sent:
            return row, receiver[slot, antenna]
        if kind == "mix":
            entries = rng.choices(mixed, k=rng.randint(1, 3))
            return f"mix({', '.join(entries)})", b.mix(*map(self._values.get, entries))
        if kind in ("name", "heard"):
            name = rng.choice(names)
            return name, self._values[name]
        count = {"scaled": 1, "sum": 2, "applied": rng.randint(1, b.antennas)}[kind]
        texts, values = zip(*(self._expression(names, depth - 1, mixed) for _ in range(count)), strict=True)
        if kind == "scaled":
            return f"g*({texts[0]})", self._coefficient * values[0]
        if kind == "sum":
            return f"{texts[0]} - ({texts[1]})", values[0] - values[1]
        return f"{row}({', '.join(texts)})", receiver[slot, antenna](*values)

    def _named(self, mixed=None):
        name, (text, value) = self._unused.pop(), self._expression(list(self._values), mixed=mixed)
        self._values[name] = self._b.let(name, value)
        return f"{name} = {text}"

    def _let(self):
        if self._unused:
            self._lines.append(f"let {self._named()}")

    def _where(self):
        if len(self._unused) < 2:
            return
        earlier, conditions = list(self._values), []
        with self._b.where() as equal:
            lets = [self._named(earlier) for _ in range(self._rng.randint(1, 2))]
            for _ in range(self._rng.randint(1, 2)):
                left, left_value = self._expression(list(self._values), 1, earlier)
                entries = self._rng.sample(earlier, min(len(earlier), 6))
                equal(left_value, self._b.mix(*map(self._values.get, entries)))
                conditions.append(f"{left} = mix({', '.join(entries)})")
        self._lines.append(f"let {', '.join(lets)} where {', '.join(conditions)}")

    def _slot(self):
        entries = [self._expression(list(self._values), 1) for _ in range(self._b.antennas)]
        self._sent = self._b.slot(*(value for _, value in entries))
        self._lines.append(f"slot {self._sent}: {', '.join(text for text, _ in entries)}")


def _spelt(items):
    return [str(getattr(item, "name", item)) for item in items]
