"""The scheme of Theorem 1, and of Theorem 4 where antennas are short.

Phase j sends symbols that j receivers want, and makes symbols that j + 1 receivers want. Arrays of
values have the axes (round, subset, copy, ...). Copies take turns slot by slot, so with as many copies
as the delay has slots, every channel is known by the time it is needed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from math import comb, gcd, lcm

import numpy as np

from matverify.catalog.size import Size
from matverify.model import Builder, Receiver, Value
from matverify.model.scheme import Indices

Subset = tuple[int, ...]


@dataclass(frozen=True)
class PhaseShape:
    """The numbers of one sub-phase. For N = 1 they are the paper's q + 1, (K − j)/η and q/η."""

    j: int
    streams: int
    slots: int
    kept: int  # equations kept of all that one outside receiver overhears

    @property
    def symbols(self) -> int:
        """The paper's β."""
        return self.streams * self.slots


def shapes(M: int, K: int, j: int, N: int) -> list[PhaseShape]:
    """The phases from order j on. The last is the first that leaves nothing owed."""
    result = []
    while (q := min(M - N, (K - j) * N)) > 0:
        eta = gcd(q, K - j)
        result.append(PhaseShape(j, q + N, (K - j) // eta, q // eta))
        j += 1
    return [*result, PhaseShape(j, min(M, N), 1, 0)]


def flows(K: int, plan: Sequence[PhaseShape]) -> list[tuple[int, int]]:
    """Each phase's symbols in and out per round."""
    return [(comb(K, s.j) * s.symbols, comb(K, s.j + 1) * s.j * s.kept) for s in plan]


def whole_rounds(flows: Sequence[tuple[int, int]]) -> list[int]:
    """The fewest rounds of each phase that use up all that the one before makes.

    ``flows`` gives each phase's symbols in and out per round. For K = 3:

    >>> whole_rounds([(9, 3), (6, 2), (1, 0)])
    [2, 1, 2]
    """
    rounds = [Fraction(1)]
    for (_, made), (taken, _) in pairwise(flows):
        rounds.append(rounds[-1] * made / taken)
    scale = lcm(*(count.denominator for count in rounds))
    return [int(count * scale) for count in rounds]


def send(b: Builder, symbols: Indices, shape: PhaseShape) -> Indices:
    """Send random combinations of each subset's symbols; return (round, subset, copy, slot, row) heard."""
    precoded = b.mix_array(symbols, shape.symbols) if shape.kept else symbols
    by_slot = precoded.reshape(*symbols.shape[:3], shape.slots, shape.streams)
    in_turns = by_slot.swapaxes(2, 3)  # (round, subset, slot, copy, stream), the order in time
    _, heard = b.slot_array(in_turns)
    return heard.swapaxes(2, 3)


def purify(b: Builder, heard: Indices, subsets: Indices, rows: Indices, shape: PhaseShape) -> Indices:
    """What ``rows[i, k]`` keep of the sub-phase ``subsets[i, k]``, as (round, i, copy, k, kept)."""
    picked = heard[:, subsets[..., None], :, :, rows]  # (i, k, antenna, round, copy, slot)
    overheard = picked.transpose(3, 0, 4, 1, 5, 2)  # (round, i, copy, k, slot, antenna)
    overheard = overheard.reshape(*overheard.shape[:4], -1)
    return overheard if overheard.shape[-1] == shape.kept else b.mix_array(overheard, shape.kept)


def owed(
    b: Builder,
    heard: Indices,
    position: Callable[[Subset], int],
    supersets: Sequence[Subset],
    rows: Indices,
    shape: PhaseShape,
) -> Indices:
    """For each superset T and each r in it: the equations that r holds and all of T ∖ {r} need."""
    without = [[position(T[:k] + T[k + 1 :]) for k in range(len(T))] for T in supersets]
    return purify(b, heard, np.array(without), rows[np.array(supersets)], shape)


def merge(b: Builder, equations: Indices, shape: PhaseShape) -> Indices:
    """Form the symbols of order j + 1: each receiver holds one share in j + 1, so j shares are enough."""
    return b.mix_array(equations.reshape(*equations.shape[:3], -1), shape.j * shape.kept)


def pooled(made: Indices) -> Indices:
    """Gather what a phase made, (round, subset, copy, symbol), into a pool: (subset, copy, symbol)."""
    _, subsets, copies, _ = made.shape
    return np.moveaxis(made, 0, 2).reshape(subsets, copies, -1)


def in_rounds(pool: Indices, shape: PhaseShape) -> Indices:
    """Deal a pool out to the sub-phases that send it, as (round, subset, copy, symbol)."""
    subsets, copies, _ = pool.shape
    return np.moveaxis(pool.reshape(subsets, copies, -1, shape.symbols), 2, 0)


def deliver(
    b: Builder, receivers: Sequence[Receiver], pool: Indices, plan: Sequence[PhaseShape], number: int = 1
) -> None:
    """Run the phases on ``pool``, the (subset, copy, symbol) array of values that the first one takes."""
    rows = np.array([receiver.rows for receiver in receivers])
    subsets = list(combinations(range(len(receivers)), plan[0].j))
    for phase, shape in enumerate(plan, number):
        b.comment(f"Phase {phase}: send the symbols of order {shape.j}.")
        heard = send(b, in_rounds(pool, shape), shape)
        if shape.kept:
            b.comment(f"Symbols of order {shape.j + 1}, from the equations overheard in phase {phase}.")
            supersets = list(combinations(range(len(receivers)), shape.j + 1))
            position = {subset: index for index, subset in enumerate(subsets)}.__getitem__
            merged = merge(b, owed(b, heard, position, supersets, rows, shape), shape)
            pool, subsets = pooled(merged), supersets
            b.name_array(pool, [[receivers[r] for r in T] for T in supersets])


def add_mat(
    b: Builder, receivers: Sequence[Receiver], plan: Sequence[PhaseShape], copies: int = 1, repeats: int = 1
) -> None:
    """Add the whole scheme for these receivers, ``repeats`` times over, in ``copies`` interleaved copies."""
    count = repeats * whole_rounds(flows(len(receivers), plan))[0] * plan[0].symbols
    symbols = b.symbol_array(list(combinations(receivers, plan[0].j)), copies * count)
    deliver(b, receivers, symbols.reshape(-1, copies, count), plan)


def numbers(values: Sequence[Value]) -> Indices:
    """The values of one sub-phase, on the axes (round, subset, copy, symbol)."""
    return np.array([value._number() for value in values], np.int32)[None, None, None]


def add_steps(b: Builder, plan: Sequence[PhaseShape], takes_first: bool = False) -> None:
    """For each phase, a step that sends to the first j receivers, and one that merges for the first j + 1."""
    rows = np.array([receiver.rows for receiver in b.receivers])
    for shape in plan:
        audience, outsiders = b.receivers[: shape.j], b.receivers[shape.j :]
        b.step(f"send{shape.j}")
        declare = b.take if takes_first or shape is not plan[0] else b.symbols
        heard = send(b, numbers(declare(shape.symbols, *audience)), shape)
        if not shape.kept:
            return
        overheard = purify(b, heard, np.zeros((1, len(outsiders)), int), rows[None, shape.j :], shape)
        for outsider, kept in zip(outsiders, overheard[0, 0, 0].tolist(), strict=True):
            b.pass_(map(b.value, kept), *audience, known_to=outsider)

        b.step(f"merge{shape.j}")
        group, equations = b.receivers[: shape.j + 1], list[Value]()
        for k, knower in enumerate(group):
            equations += b.take(shape.kept, *group[:k], *group[k + 1 :], known_to=knower)
        b.pass_(map(b.value, merge(b, numbers(equations), shape).ravel().tolist()), *group)


def size_of(K: int, N: int, plan: Sequence[PhaseShape], rounds: Sequence[int]) -> Size:
    """What :func:`deliver` adds in these rounds, with the symbols that it takes, worked out on paper."""
    size = Size(symbols=rounds[0] * flows(K, plan)[0][0])
    for s, count in zip(plan, rounds, strict=True):
        subphases, merges = count * comb(K, s.j), count * comb(K, s.j + 1)
        size += Size.of_slots(subphases * s.slots, s.streams, K * N)
        if s.kept:
            size += Size.of(subphases, s.symbols, s.symbols)  # precoding
            size += Size.of(merges, (s.j + 1) * s.kept, s.j * s.kept)
        if 0 < s.kept < s.slots * N:
            size += Size.of(merges * (s.j + 1), s.slots * N, s.kept)  # purification
            size += Size(purified=subphases * s.symbols * K)
    return size


class Mat:
    """The catalog's entry for the scheme."""

    def __init__(self, M: int, K: int, j: int, N: int, delay: int) -> None:
        self.K, self.N = K, N
        self.plan = shapes(M, K, j, N)
        self.copies = max(delay, 1) if len(self.plan) > 1 else 1
        self.source = "Theorem 1" if (K - j + 1) * N <= M else "Theorem 4"

    def size(self) -> Size:
        """The size of the whole scheme."""
        rounds = whole_rounds(flows(self.K, self.plan))
        return size_of(self.K, self.N, self.plan, [self.copies * count for count in rounds])

    def write(self, b: Builder) -> None:
        """Write the whole scheme."""
        add_mat(b, b.receivers, self.plan, self.copies)

    def write_steps(self, b: Builder) -> None:
        """Write each phase once."""
        add_steps(b, self.plan)
