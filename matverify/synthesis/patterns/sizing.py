"""From a mix to whole numbers: how often to make each move, under which names, and in what order.

The moves are put in *stages*, so that as far as can be a move comes after those that feed it. Moves that
feed each other get several stages each, and simple moves come last, to meet the odd wants left over. A move
may be short of wants: zeros fill in. An integer program picks the counts, among the schedules that a group
of renamings leaves unchanged.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from matverify.algebra.highs import Solver
from matverify.synthesis.patterns.moves import Move
from matverify.synthesis.patterns.shapes import Permutation, Want, is_new, kind_number
from matverify.synthesis.patterns.symmetry import Generators, groups, orbits, representative

NamedMove = tuple[Move, Permutation]
_NODES = 200  # of branch and bound: a limit that, unlike time, gives the same answer on every run


@dataclass(frozen=True)
class Schedule:
    """Moves in the order in which they are made, each with its names for the receivers."""

    steps: tuple[NamedMove, ...]
    symbols: int
    slots: int

    @property
    def dof(self) -> Fraction:
        return Fraction(self.symbols, self.slots)

    @property
    def merit(self) -> tuple[Fraction, int]:
        """A higher DoF is better, and then a smaller size."""
        return self.dof, -self.slots


def _kinds(wants: Iterable[Want]) -> set[int]:
    """The kinds of these wants, but for new symbols, of which there are always more."""
    return {kind_number(want) for want in wants if not is_new(want.shape)}


def _reachable(moves: Sequence[Move]) -> list[Move]:
    """The moves that can be made, starting from message symbols."""
    available, usable = set[int](), list[Move]()
    while more := [move for move in moves if move not in usable and _kinds(move.taken) <= available]:
        usable += more
        available.update(*(_kinds(move.left) for move in more))
    return usable


def _in_order(moves: Sequence[Move], rounds: int) -> list[Move]:
    """The moves, each after those that feed it. Those that feed each other go round so many times."""
    import networkx as nx

    feeds = nx.DiGraph()
    feeds.add_nodes_from(range(len(moves)))
    for (m, first), (n, second) in product(enumerate(moves), repeat=2):
        if _kinds(first.left) & _kinds(second.taken):
            feeds.add_edge(m, n)
    circles, ordered = nx.condensation(feeds), []
    for circle in nx.topological_sort(circles):
        members = sorted(circles.nodes[circle]["members"])
        is_circular = len(members) > 1 or feeds.has_edge(members[0], members[0])
        ordered += [moves[m] for m in members] * (rounds if is_circular else 1)
    return ordered


def _entries(row: NDArray[np.integer]) -> list[tuple[int, int]]:
    return [(column, row[column]) for column in np.flatnonzero(row).tolist()]


class _Counting:
    """The integer program. A variable counts the uses of one class of renamings of a move in one stage."""

    def __init__(self, stages: Sequence[Move], group: Generators) -> None:
        self.columns = [
            (stage, move, orbit) for stage, move in enumerate(stages) for orbit in orbits(move, group)
        ]
        self.slots = np.array([move.slots * len(orbit) for _, move, orbit in self.columns])
        self.symbols = np.zeros(len(self.columns), np.int64)
        changes = defaultdict[Want, list[tuple[int, int, int]]](list)  # from which stage, by which column
        for column, (stage, _, orbit) in enumerate(self.columns):
            for taken, left in orbit:
                for wants, start, sign in ((taken, stage, 1), (left, stage + 1, -1)):
                    for want in wants:
                        self.symbols[column] += sign * is_new(want.shape)
                        if want == representative(want, group):
                            changes[want].append((start, column, sign))
        # From each stage on at which a want arrives, it must be taken at least as often as it arrives.
        rows = [
            (listed, arrival)
            for listed in changes.values()
            for arrival in sorted({start for start, _, sign in listed if sign < 0})
        ]
        self.flow = np.zeros((len(rows), len(self.columns)), np.int32)
        for row, (listed, arrival) in enumerate(rows):
            for start, column, sign in listed:
                if start >= arrival:
                    self.flow[row, column] += sign

    def solve(self, cost: ArrayLike, dof: Fraction, most: int, seconds: float, gap: float) -> Schedule | None:
        """Minimise the cost over schedules of at least this DoF and at most ``most`` slots.

        The answer is ``None`` unless the solver's counts meet every condition in whole numbers.
        """
        if seconds <= 0:
            return None
        ahead = self.symbols * dof.denominator - self.slots * dof.numerator
        solver = Solver(
            len(self.columns), time_limit=float(seconds), mip_max_nodes=_NODES, mip_rel_gap=float(gap)
        )
        solver.add_rows([_entries(row) for row in self.flow], lower=0)
        solver.add_rows([_entries(self.slots), _entries(ahead)], lower=[1, 0], upper=[most, np.inf])
        solver.require_whole_numbers()
        found = np.rint(solver.minimise(cost).point)
        if len(found) != len(self.columns) or not np.all((found >= 0) & (found <= most)):
            return None
        counts = found.astype(np.int64)
        if np.any(self.flow @ counts < 0) or ahead @ counts < 0 or not 1 <= self.slots @ counts <= most:
            return None
        steps = [
            (move, names)
            for (_, move, orbit), count in zip(self.columns, counts.tolist(), strict=True)
            for names in list(orbit.values()) * count
        ]
        return Schedule(tuple(steps), int(self.symbols @ counts), int(self.slots @ counts))


def schedules(
    mix: Sequence[Move], simple: Sequence[Move], limit: Fraction, most: int, seconds: Callable[[], float]
) -> Iterator[Schedule]:
    """Yield ever better schedules of at most ``most`` slots: nearer the DoF ``limit``, or else shorter."""
    usable, best = _reachable([*mix, *simple]), None
    first, last = ([move for move in usable if move in part] for part in (mix, simple))
    orders = dict.fromkeys(tuple(_in_order(first, rounds) + _in_order(last, 1)) for rounds in (1, 3))
    for stages, group in product(orders, groups(len(mix[0].pattern[0]))):
        for move in stages:  # with many receivers, listing the renamings is slow
            if seconds() <= 0:
                return
            orbits(move, group)
        counting, before = _Counting(stages, group), best
        if best and best.dof == limit:
            most = best.slots
        if limit.denominator <= most and (
            shortest := counting.solve(counting.slots, limit, most, seconds(), 0)
        ):
            best = shortest
        # Dinkelbach's method: a schedule with symbols − dof × slots > 0 has a higher DoF. The solver is
        # only heuristic here, and finds different schedules when it is also held to that DoF.
        for held in (False, True):
            for _ in range(0 if best and best.dof == limit else 4):
                dof = best.dof if best else limit * 9 / 10
                cost = counting.slots * float(dof) - counting.symbols
                found = counting.solve(cost, dof * held, most, seconds(), 0.05 if held else 0.02)
                if found is None or (best and found.merit <= best.merit):
                    break
                best = found
        if best and best is not before:
            yield best
