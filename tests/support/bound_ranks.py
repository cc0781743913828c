"""Random settings, and random linear schemes for them, whose ranks are entropies. No rule is used here.

A scheme is played on numbers mod a large prime. Its moves are the ones that strain the rules: it resends what
a receiver overheard, aligns with what a receiver can isolate, and zero-forces. To strain them further, all
transmitters pool what they know of the channels. A signal is a list with an entry for each symbol.
"""

from fractions import Fraction
from functools import cache

from flint import nmod_mat

from matverify.model.setting import Message, ReceiverSpec, Scope, Setting, Slots, TransmitterSpec, Wait

P = 2**61 - 1


def random_setting(dice, slots, chance=0.1, delays=(0, 1, 1, 2, None)):
    """A small network, with each kind of statement now and then."""

    def some(count, chance):
        return tuple(i for i in range(count) if dice.random() < chance)

    def scope(with_transmitters=True):
        transmitters = frozenset({dice.randrange(T)}) if with_transmitters and dice.random() < 0.5 else None
        chosen = Slots.of((s + 1, s + 1) for s in dice.sample(range(slots), dice.randint(2, slots - 1)))
        return Scope(frozenset({dice.randrange(K)}), transmitters, chosen)

    def sometimes(make):
        return tuple(make() for _ in range(2) if dice.random() < chance)

    K, T = dice.choice([2, 2, 3]), dice.choice([1, 2])
    caches, secrets, shared = (dice.random() < 0.2 for _ in range(3))
    messages = []
    for m in range(dice.choice([2, 2, 3])):
        wanted = tuple(sorted({m % K, *some(K, 0.1)}))
        known = tuple(r for r in some(K, 0.4 * caches) if r not in wanted)
        secret = tuple(r for r in some(K, 0.5 * secrets) if r not in wanted + known)
        held = tuple(sorted({dice.randrange(T), *some(T, 0.5 * shared)}))
        messages.append(Message(wanted, held, known, secret))
    messages += sometimes(lambda: Message((), tuple(range(T)), some(K, 0.3)))[:1]
    return Setting(
        tuple(TransmitterSpec(name, dice.choice([1, 2, 3] if T == 1 else [1, 1, 2])) for name in "ST"[:T]),
        tuple(ReceiverSpec(name, dice.choice([1, 1, 1, 2]), dice.choice(delays)) for name in "ABC"[:K]),
        tuple(messages),
        delays=sometimes(lambda: Wait(dice.choice([0, 1, None]), scope()))[:1],
        feedbacks=sometimes(lambda: Wait(1, scope()))[: dice.randint(0, 1)],
        repeats=sometimes(lambda: scope(False)),
        absent=sometimes(scope),
    )


def rank(signals):
    return nmod_mat(signals, P).rank() if signals else 0


def kernel(rows):
    """A basis of the combinations of the rows that give 0."""
    basis, count = nmod_mat(rows, P).transpose().nullspace()
    return [[int(value) for value in row] for row in basis.transpose().tolist()[:count]]


class Played:
    """One scheme on one channel. ``sent[s]`` and ``heard[s][r]`` are the signals of slot s + 1."""

    def __init__(self, setting, messages, slots, dice):
        self.setting, self.messages, self.dice = setting, messages, dice
        owners = [m for m in range(len(messages)) for _ in range(dice.randint(1, 3))]
        self.width = len(owners)
        units = [[int(i == k) for k in range(self.width)] for i in range(self.width)]
        self.symbols = [
            [u for u, owner in zip(units, owners, strict=True) if owner == m] for m in range(len(messages))
        ]
        self.receivers, self.transmitters = range(len(setting.receivers)), range(len(setting.transmitters))
        self.sent, self.heard, self.draws = [], [], {}
        for slot in range(1, slots + 1):
            common = self.aim() if dice.random() < 0.6 else None  # else each stream has an aim of its own
            self.sent.append([x for t in self.transmitters for x in self.transmit(t, slot, common)])
            self.heard.append(
                [[self.combine(row, self.sent[-1]) for row in self.channel(r, slot)] for r in self.receivers]
            )
        self.unheard = cache(self._unheard)
        self.rank = cache(self._rank)

    def combine(self, factors, signals):
        return [
            sum(a * signal[i] for a, signal in zip(factors, signals, strict=True)) % P
            for i in range(self.width)
        ]

    def mix(self, signals):
        return self.combine([self.dice.randrange(P) for _ in signals], signals)

    def channel(self, r, slot):
        setting = self.setting
        key = r, setting.same_channel(r, slot)[0]
        if key not in self.draws:
            rows = range(setting.receivers[r].antennas)
            self.draws[key] = [[self.dice.randrange(P) for _ in setting.antenna_owner] for _ in rows]
        links = [setting.linked(r, t, slot) for t in setting.antenna_owner]
        return [
            [gain if link else 0 for gain, link in zip(row, links, strict=True)] for row in self.draws[key]
        ]

    def is_known(self, r, slot, now):
        return any((self.setting.known_from(r, t, slot) or now + 1) <= now for t in self.transmitters)

    def fed_back(self, r, t, slot, now):
        wait = self.setting.feedback(r, t, slot)
        return wait is not None and slot + wait <= now

    def stream(self, t, now, move, r):
        """One signal that the transmitter can make. An echo is an output of r's, and r is who overheard."""
        dice, past = self.dice, range(1, now)
        own = [self.symbols[m] for m, message in enumerate(self.messages) if t in message.held_by]
        if move == "echo" or not own:
            return self.mix([y for s in past if self.fed_back(r, t, s, now) for y in self.heard[s - 1][r]])
        chosen = dice.choice(own)
        overheard = [y for s in past if self.is_known(r, s, now) for y in self.heard[s - 1][r]]
        if move == "overheard" and overheard:  # what r has of the message alone, perhaps once it has another
            rows = (
                chosen + overheard + dice.choice([[], *(other for other in self.symbols if other != chosen)])
            )
            return self.mix([self.combine(factors[: len(chosen)], chosen) for factors in kernel(rows)])
        return dice.choice(chosen) if move == "symbol" else self.mix(chosen)

    def aim(self):
        """A move, and the receiver that it has in mind."""
        moves = ["symbol", "message", "again", "overheard", "overheard"] + ["echo"] * 2 * len(
            self.setting.feedbacks
        )
        return self.dice.choice(moves), self.dice.choice(self.receivers)

    def transmit(self, t, now, common):
        """A few streams, each on a beam that may be silent to receivers whose channel is known already."""
        dice = self.dice
        mine = [i for i, owner in enumerate(self.setting.antenna_owner) if owner == t]
        if common and common[0] == "again" and self.sent:
            return [self.sent[-1][i] for i in mine]
        count = dice.randint(dice.random() < 0.9, len(mine) + dice.randint(0, 1))
        streams = [self.stream(t, now, *(common or self.aim())) for _ in range(count)]
        beams = []
        for _ in streams:
            avoided = [r for r in self.receivers if self.is_known(r, now, now) and dice.random() < 0.6]
            rows = [row for r in avoided for row in self.channel(r, now)]
            free = kernel([[row[i] for row in rows] or [0] for i in mine])
            factors = [dice.randrange(P) for _ in free]
            beams.append(
                [sum(a * beam[i] for a, beam in zip(factors, free, strict=True)) for i in range(len(mine))]
            )
        return [self.combine([beam[i] for beam in beams], streams) for i in range(len(mine))]

    def _unheard(self, slot, hears):
        """What antennas that nobody has would hear of these transmitters, in a slot counted from 0."""
        signals = [x for x, t in zip(self.sent[slot], self.setting.antenna_owner, strict=True) if t in hears]
        return [self.mix(signals) for _ in range(32)]

    def _rank(self, messages, outputs, slots, named=frozenset(), fresh=()):
        """Of some messages, some outputs over the first slots, and some antennas in the slot after those.

        ``fresh`` pairs sets of transmitters with the number of new antennas that hear them.
        """
        signals = [symbol for m in messages for symbol in self.symbols[m]]
        signals += [y for heard in self.heard[:slots] for r in outputs for y in heard[r]]
        signals += [y for r in named for y in self.heard[slots][r]]
        signals += [y for hears, count in fresh for y in self.unheard(slots, hears)[:count]]
        return rank(signals)

    def state(self, slot):
        """For each receiver, the transmitters that it hears, and whether it is fresh."""
        setting, state = self.setting, []
        for r in self.receivers:
            hears = frozenset(t for t in self.transmitters if setting.linked(r, t, slot))
            at_once = any(setting.delay(r, t, slot) == 0 for t in self.transmitters)
            state.append((hears, bool(hears) and len(setting.same_channel(r, slot)) == 1 and not at_once))
        return tuple(state)

    def d(self, m):
        return Fraction(len(self.symbols[m]), len(self.sent))

    def h(self, messages, outputs):
        return Fraction(self.rank(messages, outputs, len(self.sent)), len(self.sent))

    def f(self, messages, outputs, slots, named, fresh):
        """What the antennas add in these slots, counted from 0."""
        gains = (
            self.rank(messages, outputs, s, named, fresh) - self.rank(messages, outputs, s) for s in slots
        )
        return Fraction(sum(gains), len(self.sent))

    def having(self, role, r):
        return frozenset(m for m, message in enumerate(self.messages) if r in getattr(message, role))

    def learnt(self, r, messages):
        """How much receiver r learns of these messages, per slot."""
        known, output = self.having("known_to", r), frozenset({r})
        fresh = messages - known
        return self.h(known, output) + sum(map(self.d, fresh)) - self.h(known | fresh, output)

    def decodes(self, r):
        wanted = self.having("wanted_by", r)
        return self.learnt(r, wanted) == sum(map(self.d, wanted))

    def keeps_secret(self, r):
        return self.learnt(r, self.having("secret_from", r)) == 0
