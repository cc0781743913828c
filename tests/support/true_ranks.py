"""Linear schemes at one random channel, and the ranks that they really have, by elimination mod a prime.

A vector is a dict from coordinates to entries. A space is (messages, heard, own rows, shared rows).
Receivers count from 0. Nothing here uses a rule of the bound: no space is closed, dropped or renamed.
"""

import random
from functools import cache
from heapq import heapify, heappop, heappush
from itertools import permutations

import flint
import numpy as np

from matverify.verifier.ranks.reference import Reference

PRIME = 2**31 - 1


def combine(weights, vectors):
    total = {}
    for weight, vector in zip(weights, vectors, strict=True):
        for place, entry in vector.items():
            total[place] = (total.get(place, 0) + weight * entry) % PRIME
    return {place: entry for place, entry in total.items() if entry}


def mix(rng, vectors):
    return combine([rng.randrange(PRIME) for _ in vectors], vectors)


class Span:
    def __init__(self, vectors=()):
        self.pivots = {}
        for vector in vectors:
            self.add(vector)

    def __len__(self):
        return len(self.pivots)

    def remainder(self, vector):
        vector, waiting = dict(vector), [place for place in vector if place in self.pivots]
        heapify(waiting)
        while waiting:
            if factor := vector[pivot := heappop(waiting)]:
                for place, entry in self.pivots[pivot].items():
                    if place not in vector and place in self.pivots:
                        heappush(waiting, place)
                    vector[place] = (vector.get(place, 0) - factor * entry) % PRIME
        return {place: entry for place, entry in vector.items() if entry}

    def add(self, vector):
        if vector := self.remainder(vector):
            self.pivots[min(vector)] = combine([pow(vector[min(vector)], -1, PRIME)], [vector])


class Run:
    """What was sent and heard. ``owners`` gives the receiver of each symbol."""

    def __init__(self, M, K, owners):
        self.M, self.K, self.owners = M, K, owners
        self.signals, self.heard = [], []
        self.history, self.at_each_slot = cache(self._history), cache(self._at_each_slot)
        self.within = cache(self._within)

    def own(self, receivers):
        return [{symbol: 1} for symbol, owner in enumerate(self.owners) if owner in receivers]

    def outputs(self, receivers):
        return [heard[i] for heard in self.heard for i in receivers]

    def missing(self, i):
        """Receiver i's symbols that it cannot yet decode."""
        span = Span(self.outputs([i]))
        return [symbol for symbol in self.own([i]) if span.remainder(symbol)]

    def _history(self, pasts):
        """In copies of V modulo the diagonal: before each slot, the rank of these pasts and what is left of
        M random rows of each copy, and M that all share; and the rank at the end.
        One past alone has no diagonal."""
        rng, size, copies = random.Random(0), len(self.owners), range(len(pasts))

        def placed(copy, vector):
            return {(size - symbol) * len(pasts) + copy: entry for symbol, entry in vector.items()}

        diagonal = [combine([1] * len(pasts), [placed(c, {s: 1}) for c in copies]) for s in range(size)]
        span = Span(diagonal if len(pasts) > 1 else ())
        offset, slots = len(span), []
        for copy, (messages, _) in enumerate(pasts):
            for symbol in self.own(messages):
                span.add(placed(copy, symbol))
        for signals, heard in zip(self.signals, self.heard, strict=True):
            shared = [mix(rng, signals) for _ in range(self.M)]
            drawn = [(c, row) for c in copies for row in [mix(rng, signals) for _ in shared] + shared]
            rows = [span.remainder(placed(copy, row)) for copy, row in drawn]
            telling = Span(rows).pivots  # these coordinates tell the rows' combinations apart
            slots.append((len(span) - offset, [[row.get(place, 0) for place in telling] for row in rows]))
            for copy, (_, receivers) in enumerate(pasts):
                for i in receivers:
                    span.add(placed(copy, heard[i]))
        return slots, len(span) - offset

    def _at_each_slot(self, spaces):
        slots, _ = self.history(tuple(space[:2] for space in spaces))
        chosen = [
            (2 * copy + kind) * self.M + n
            for copy, space in enumerate(spaces)
            for kind, count in enumerate(space[2:])
            for n in range(min(count, self.M))
        ]
        ranks = [
            rank + (flint.nmod_mat([rows[n] for n in chosen], PRIME).rank() if chosen and rows[0] else 0)
            for rank, rows in slots
        ]
        return np.array(ranks)

    def _within(self, case):
        inside = np.ones(len(self.signals), bool)
        for past, above, rank in case:
            inside &= (self.gain((), [(*past[:2], self.M, 0)]) > rank) == above
        return inside

    def rank(self, case, spaces):
        """The joint rank in each slot of a case, or at the end for ``None``. One space gives its dimension.
        None counts the slots, or at the end the symbols of receiver 0."""
        spaces = tuple(sorted((tuple(sorted(w)), tuple(sorted(y)), *rows) for w, y, *rows in spaces))
        if case is None:
            return np.array(
                [self.history(tuple(s[:2] for s in spaces))[1] if spaces else self.owners.count(0)]
            )
        inside = self.within(case) if case else np.ones(len(self.signals), bool)
        return inside * (self.at_each_slot(spaces) if spaces and inside.any() else 1)

    def gain(self, case, spaces):
        """What the rows add to the joint rank."""
        return self.rank(case, spaces) - self.rank(case, [(w, y, 0, 0) for w, y, *_ in spaces])

    def dim(self, case, spaces):
        """The dimension of the intersection."""
        if len(spaces) < 2:
            return self.rank(case, spaces)
        return sum(self.rank(case, [space]) for space in spaces) - self.rank(case, spaces)

    def total(self, measure, case, spaces):
        """A measure summed over the slots, and over all namings of the receivers."""
        if case is None and not spaces:
            return len(self.owners) * len(list(permutations(range(self.K - 1))))
        total = 0
        for names in permutations(range(self.K)):
            named = case and frozenset((renamed(names, past), above, rank) for past, above, rank in case)
            total += int(measure(named, [renamed(names, space) for space in spaces]).sum())
        return total


@cache
def renamed(names, space):
    messages, heard, *rows = space
    return frozenset(names[i] for i in messages), frozenset(names[i] for i in heard), *rows


def run_of(scheme, K=None):
    """A scheme with private messages, at one draw. Receivers past its own, up to K, want nothing."""
    rows, rng = Reference(scheme, PRIME, seed="true ranks").values.tolist(), random.Random(1)
    values = [{symbol: entry for symbol, entry in enumerate(row) if entry} for row in rows]
    symbols, receivers = scheme.symbol_values().tolist(), range(len(scheme.receivers))
    owner = {symbol: i for i in receivers for symbol in scheme.wanted(i).tolist()}
    run = Run(scheme.antennas, K or len(receivers), [owner[symbol] for symbol in symbols])
    for op in scheme.slot_ops.tolist():
        signals = [values[operand] for operand in scheme.inputs(op).tolist()]
        run.signals.append(signals)
        idle = [mix(rng, signals) for _ in range(run.K - len(receivers))]
        run.heard.append([values[value] for value in scheme.outputs(op)] + idle)
    return run


def meet(first, second, size):
    """Vectors that span the intersection of two spans, by Zassenhaus's method."""
    doubled = [vector | {size + place: entry for place, entry in vector.items()} for vector in first]
    rows = Span(doubled + second).pivots
    return [{place - size: entry for place, entry in row.items()} for p, row in rows.items() if p >= size]


def random_run(seed, M, K, most_symbols=4):
    """A scheme that mixes new symbols, overheard parts and what several can clean, until all decode."""
    rng = random.Random(seed)
    run = Run(M, K, [i for i in range(K) for _ in range(rng.randint(2, most_symbols))])

    def some(least=1):
        return rng.sample(range(K), rng.randint(least, K))

    def pool():
        kind, group = rng.random(), some()
        if kind < 0.3:
            return run.own(group[:2])
        if kind < 0.45:
            parts = [
                {s: e for s, e in row.items() if run.owners[s] in group} for row in run.outputs(some()[:1])
            ]
            return parts[-2:]
        vectors = run.own(range(K))
        for i in some(2):
            known = run.outputs([i] if rng.random() < 0.8 else range(K))
            vectors = meet(vectors, known + run.own([i] if rng.random() < 0.9 else []), len(run.owners))
        return vectors

    while waiting := [i for i in range(K) if run.missing(i)]:
        if len(run.signals) < 2 * K:
            shared = pool()
            signals = [mix(rng, shared if rng.random() < 0.75 else pool()) for _ in range(M)]
        else:
            signals = [mix(rng, run.own(waiting)) for _ in range(M)]
        run.signals.append(signals)
        run.heard.append([mix(rng, signals) for _ in range(K)])
    return run
