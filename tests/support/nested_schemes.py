"""Random schemes that send generic vectors of intersections of the receivers' spaces.

A few slots are random. Each later one is the best of a few random tries, until all receivers decode. Every
value is followed as a vector mod a large prime, without matverify, to see whether the scheme holds.
"""

import random
from itertools import count, islice

from flint import nmod_mat

PRIME = 2**61 - 1
MOST_SLOTS = 12
TRIES = 6


def rank(rows):
    return nmod_mat(rows, PRIME).rank() if rows else 0


def annihilator(rows, width):
    """Rows that span all that is orthogonal to these."""
    kernel, nullity = nmod_mat(rows or [[0] * width], PRIME).nullspace()
    return kernel.transpose().tolist()[:nullity]


class NestedScheme:
    """``text`` is the scheme file, and ``holds`` says whether all decode; no secret ever leaks."""

    def __init__(self, seed, most_slots=MOST_SLOTS, most_symbols=5):
        self.dice, self.lines, self.slot = random.Random(seed), [], 1
        self.declare(most_symbols)
        random_slots = self.dice.randint(1, most_slots // 2)
        while self.slot <= most_slots and self.lacking({}):
            moves = [self.move() for _ in range(1 if self.slot <= random_slots else TRIES)]
            moves = [(lines, values) for lines, values in moves if not self.leaks(values)]
            if moves:
                self.send(*min(moves, key=lambda move: self.lacking(move[1])))
            elif self.dice.random() < 0.1:
                break
        self.holds, self.text = not self.lacking({}), "\n".join(self.lines) + "\n"

    def declare(self, most_symbols):
        dice = self.dice
        self.receivers = {name: dice.choice([1, 1, 2]) for name in "ABCD"[: dice.choice([2, 3, 3, 3, 4])]}
        self.transmitters = {name: dice.randint(1, 3) for name in "STU"[: dice.choice([1, 1, 1, 2, 2, 3])]}
        if len(self.transmitters) == 1:
            self.transmitters["S"] += 1
        self.known_at_once = [name for name in self.receivers if dice.random() < 0.25]
        for keyword, owners in (("transmitters", self.transmitters), ("receivers", self.receivers)):
            self.lines.append(f"{keyword} {' '.join(f'{name}:{n}' for name, n in owners.items())}")
        self.lines += [f"delay 0 for {name}" for name in self.known_at_once]

        self.wanted = {name: [] for name in self.receivers}
        self.held = {name: [] for name in self.transmitters}
        for receiver in self.receivers:
            senders = dice.sample(list(self.transmitters), dice.randint(1, len(self.transmitters)))
            for sender in senders:
                size = dice.randint(1, max(1, most_symbols * self.receivers[receiver] // len(senders)))
                names = [f"{receiver.lower()}{sender}{n}" for n in range(size)]
                self.lines.append(f"symbols {' '.join(names)} for {receiver} at {sender}")
                self.wanted[receiver] += names
                self.held[sender] += names
        self.secret, self.noise = [], []
        if dice.random() < 0.25:
            for sender in self.transmitters:
                names = [f"n{sender}{n}" for n in range(dice.randint(2, 6))]
                self.lines.append(f"noise {' '.join(names)} at {sender}")
                self.noise += names
                self.held[sender] += names
            self.secret = self.wanted["A"]
            self.lines.append(f"secret {' '.join(self.secret)} from B")
        symbols = [name for names in self.held.values() for name in names]
        self.values = {name: [int(name == other) for other in symbols] for name in symbols}
        self.width, self.heard = len(symbols), {name: [] for name in self.receivers}

    def rows(self, names):
        return [self.values[name] for name in names]

    def added_rank(self, receiver, symbols, new_values):
        """What these symbols add to the rank of all that a receiver has heard, with one more slot."""
        heard = self.rows(self.heard[receiver])
        heard += [row for name, row in new_values.items() if name.startswith(receiver + "[")]
        return rank(heard + self.rows(symbols)) - rank(heard)

    def lacking(self, new_values):
        return sum(self.added_rank(name, symbols, new_values) for name, symbols in self.wanted.items())

    def leaks(self, new_values):
        return self.added_rank("B", self.secret, new_values) < len(self.secret)

    def space(self):
        """Mostly what one receiver wants and has heard; otherwise any messages and outputs."""
        dice = self.dice
        if dice.random() < 0.7:
            receiver = dice.choice(list(self.receivers))
            return self.wanted[receiver] + self.heard[receiver]
        groups = [*self.wanted.values(), *self.heard.values(), self.noise]
        return [name for group in groups if dice.random() < 0.4 for name in group]

    def atom(self, sender):
        """Spaces, of which the sender holds the first, and a basis of their intersection, which is not 0."""
        while True:
            spaces = [self.space() for _ in range(self.dice.choice([1, 2, 2, 2, 3, 3]))]
            if len(self.transmitters) > 1:
                spaces = [self.held[sender], *spaces[self.dice.randint(0, 1) :]]
            spaces = [space for n, space in enumerate(spaces) if space not in spaces[:n]]
            outside = [row for space in spaces for row in annihilator(self.rows(space), self.width)]
            if basis := annihilator(outside, self.width):
                return spaces, basis

    def random_matrix(self, height, width):
        return nmod_mat(height, width, [self.dice.getrandbits(60) for _ in range(height * width)], PRIME)

    def part(self, sender, stem, channels):
        """The lines of one part, the name of each entry, and the entries as a matrix."""
        dice, antennas = self.dice, self.transmitters[sender]
        spaces, basis = self.atom(sender)
        streams, lines = [f"v{stem}_{n}" for n in range(dice.randint(1, min(antennas, len(basis))))], []
        for name in streams:
            first, *others = (f"{name} = mix({', '.join(space)})" for space in spaces)
            lines.append(f"let {first}" + (f" where {', '.join(others)}" if others else ""))
        vectors = self.random_matrix(len(streams), len(basis)) * nmod_mat(basis, PRIME)

        hidden = [row for name in self.known_at_once if dice.random() < 0.5 for row in self.outputs(name)]
        hidden = hidden if len(hidden) < antennas else []
        start = self.senders().index(sender)
        allowed = annihilator([channels[row][start : start + antennas] for row in hidden], antennas)
        beams = nmod_mat(allowed, PRIME).transpose() * self.random_matrix(len(allowed), len(streams))
        names = [f"x{stem}_{n}" for n in range(antennas)]
        conditions = ", ".join(f"{row}({', '.join(['0'] * start + names)}) = 0" for row in hidden)
        entries = ", ".join(f"{name} = mix({', '.join(streams)})" for name in names)
        return [*lines, f"let {entries}" + (f" where {conditions}" if hidden else "")], names, beams * vectors

    def senders(self):
        return [name for name, antennas in self.transmitters.items() for _ in range(antennas)]

    def outputs(self, receiver):
        return [f"{receiver}[{self.slot}, {n + 1}]" for n in range(self.receivers[receiver])]

    def move(self):
        """The lines of a random slot, and what is heard in it."""
        dice, senders = self.dice, self.senders()
        outputs = [row for receiver in self.receivers for row in self.outputs(receiver)]
        channel = self.random_matrix(len(outputs), len(senders))
        channels = dict(zip(outputs, channel.tolist(), strict=True))
        lines, sums, sent = [], [[] for _ in senders], nmod_mat(len(senders), self.width, PRIME)
        for number in range(dice.choice([1, 1, 2, 2, 3])):
            sender = dice.choice([name for name, held in self.held.items() if held])
            more, names, entries = self.part(sender, f"{self.slot}_{number}", channels)
            start, lines = senders.index(sender), lines + more
            for n, name in enumerate(names):
                sums[start + n].append(name)
            placed = [[int(m == start + n) for n in range(len(names))] for m in range(len(senders))]
            sent += nmod_mat(placed, PRIME) * entries
        lines.append(f"slot {self.slot}: {', '.join(' + '.join(terms) or '0' for terms in sums)}")
        return lines, dict(zip(outputs, (channel * sent).tolist(), strict=True))

    def send(self, lines, values):
        self.lines += lines
        self.values |= values
        for receiver in self.receivers:
            self.heard[receiver] += self.outputs(receiver)
        self.slot += 1


def holding_schemes(how_many, **sizes):
    """The first seeds whose schemes hold, have over two slots and use a `where`, each with its scheme."""
    made = ((seed, NestedScheme(seed, **sizes)) for seed in count())
    return islice(((seed, s) for seed, s in made if s.holds and s.slot > 3 and " where " in s.text), how_many)
