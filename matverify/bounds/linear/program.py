"""The linear program: rows that every linear scheme satisfies, each with the rule that it comes from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from matverify.bounds.linear.spaces import (
    END,
    EVERY_SLOT,
    ZERO,
    Case,
    Channel,
    Condition,
    Space,
    Spaces,
    When,
    before,
    refined,
)
from matverify.bounds.linear.unknowns import Rank, RuleUse, Unknowns, step

Numbers = NDArray[np.int64]
Copies = Sequence[Sequence[Space]]
"""For each place in an intersection, the pasts that may stand there besides 0 and V."""


class RankInequality(NamedTuple):
    """Σ coefficient · rank + ``symbols`` · (one receiver's symbols) is at least 0, or 0 if ``equation``."""

    steps: tuple[tuple[int, RuleUse], ...]
    terms: tuple[tuple[int, Rank], ...]
    equation: bool = False
    symbols: int = 0


class WholeProof(NamedTuple):
    """Rows whose multiples add up to: ``scale`` · (``upper_bound`` · slots − all symbols) ≥ 0."""

    upper_bound: Fraction
    rows: tuple[tuple[int, RankInequality], ...]
    scale: Fraction


class RankProgram:
    """Collects rows. The many submodular ones are kept as four numbers each, which name their ranks."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.unknowns = Unknowns(channel)
        self._numbers: dict[Rank, int] = {}
        self._ranks: list[Rank] = []
        self._rows: list[RankInequality] = []
        self._squares: list[Numbers] = []

    def add_growth(self, pasts: Spaces) -> None:
        """A rank ends at what it was at the start, plus what the slots added."""
        common = self.channel.everyone if len(pasts) > 1 else 0
        for past in pasts:
            common &= past.messages
        at_start = sum(past.messages.bit_count() for past in pasts) - common.bit_count()
        terms = (1, Rank(END, pasts)), (-1, Rank(EVERY_SLOT, self.channel.after(pasts))), (1, Rank((), pasts))
        self._rows.append(
            RankInequality(((1, step("growth", EVERY_SLOT, spaces=pasts)),), terms, True, -at_start)
        )

    def add_split(self, case: Case, modulo: Space, rank: int, followed: Iterable[Spaces]) -> list[Case]:
        """Part a case by the rank modulo a past, and with it the slots and what they add to ``followed``."""
        if any(not c.above and c.rank <= rank and modulo.past_holds(c.space) for c in case):
            return [case]
        if any(c.above and c.rank >= rank and c.space.past_holds(modulo) for c in case):
            return [case]
        parts = [refined(case, Condition(modulo, rank, above)) for above in (False, True)]
        for spaces in ((), *followed):
            signed = [(1, spaces), (-1, before(spaces))] if spaces else [(1, spaces)]
            steps = tuple(
                (sign, step("split", case, spaces=s, modulo=modulo, rank=rank)) for sign, s in signed
            )
            terms = [(sign, Rank(case, s)) for sign, s in signed]
            terms += [(-sign, Rank(part, s)) for sign, s in signed for part in parts]
            self._rows.append(RankInequality(steps, tuple(terms), True))
        return parts

    def add_counts(self, case: Case, pasts: Iterable[Space]) -> None:
        """What ties a case's ranks to its number of slots."""
        slots = Rank(case, ())
        self._rows.append(RankInequality(((1, step("count", case)),), ((1, slots),)))
        for past in pasts:
            terms = (1, slots), (-1, Rank(case, (past.with_rows(1),))), (1, Rank(case, (past,)))
            self._rows.append(RankInequality(((1, step("row", case, space=past)),), terms))
        for past, rank, above in case:
            if above:
                grown = past.with_rows(rank + 1)
                terms = (-grown.rows, slots), (1, Rank(case, (grown,))), (-1, Rank(case, (past,)))
                self._rows.append(RankInequality(((1, step("generic", case, space=grown)),), terms))

    def add_submodular(self, when: When, copies: Copies, shared: int = 0) -> None:
        """Two steps up, in one copy or in two, add no more together than apart.

        The copies have up to ``shared`` rows in common.
        """
        posets = [_Poset(self.channel, when, pasts, shared) for pasts in copies]
        points = product(*(poset.spaces for poset in posets))
        grid = np.array([self._number(Rank(when, spaces)) for spaces in points])
        grid = grid.reshape([len(poset.spaces) for poset in posets])
        for axis, poset in enumerate(posets):
            by_space = np.moveaxis(grid, axis, 0)
            self._squares.append(by_space[poset.squares.T].reshape(4, -1))
        for (axis, one), (other_axis, other) in combinations(enumerate(posets), 2):
            by_pair = np.moveaxis(grid, (axis, other_axis), (0, 1))
            for steps, other_steps in (
                (one.moves, other.moves),
                (one.moves, other.growths),
                (one.growths, other.moves),
            ):
                (low, high), (other_low, other_high) = steps.T[:, :, None], other_steps.T[:, None, :]
                corners = (high, other_low), (low, other_high), (high, other_high), (low, other_low)
                self._squares.append(np.stack([by_pair[corner].ravel() for corner in corners]))

    def _number(self, rank: Rank) -> int:
        if rank not in self._numbers:
            self._numbers[rank] = len(self._ranks)
            self._ranks.append(rank)
        return self._numbers[rank]

    def matrix(self) -> tuple[Any, NDArray[np.bool_], Numbers]:
        """The distinct rows over the unknowns, which of them are equations, and their numbers for `row`."""
        listed = [(n, self._number(r), c) for n, row in enumerate(self._rows) for c, r in row.terms]
        written = [(n, c, 1) for n, rank in enumerate(self._ranks) for c in self.unknowns.columns_of(rank)]
        width = len(self.unknowns.columns) + 1
        ranks = _sparse(written, len(self._ranks), width)
        symbols = [(n, 0, row.symbols) for n, row in enumerate(self._rows)]
        plain = _sparse(listed, len(self._rows), len(self._ranks)) @ ranks
        plain += _sparse(symbols, len(self._rows), width)
        equation = np.array([row.equation for row in self._rows])

        # Most rows repeat or vanish. A random linear form tells which, before they are written out.
        form = np.random.default_rng(0).integers(2**54, size=width)
        self._squares = [np.concatenate(self._squares, axis=1)]
        kept_plain = _distinct((plain @ form) * (1 + equation))
        kept = _distinct(np.array([1, 1, -1, -1]) @ (ranks @ form)[self._squares[0]])
        first, second, top, bottom = (ranks[corner] for corner in self._squares[0][:, kept])
        matrix = sparse.vstack([plain[kept_plain], first + second - top - bottom], format="csr")
        matrix.eliminate_zeros()
        equations = np.concatenate([equation[kept_plain], np.zeros(len(kept), bool)])
        return matrix, equations, np.concatenate([kept_plain, len(self._rows) + kept])

    def row(self, number: int) -> RankInequality:
        """A row of :meth:`matrix`, in the ranks that its rule names."""
        if number < len(self._rows):
            return self._rows[number]
        first, second, top, bottom = (self._ranks[n] for n in self._squares[0][:, number - len(self._rows)])
        used = step("submodular", top.when, first=first.spaces, second=second.spaces, common=bottom.spaces)
        return RankInequality(((1, used),), ((1, first), (1, second), (-1, top), (-1, bottom)))


class _Poset:
    """The spaces of one copy, and the least steps between them, as pairs of their numbers.

    In a slot, ``moves`` add a row and ``growths`` enlarge the past. Two growths make no square there, since
    the ranks before the slot would not cancel. At the end, every step counts as a move.
    """

    def __init__(self, channel: Channel, when: When, pasts: Sequence[Space], shared: int) -> None:
        self._channel, self._when = channel, when
        self._numbers: dict[Space, int] = {}
        everything = channel.whole.with_rows(0)
        distinct = list(dict.fromkeys(before(channel.closed(when, p) for p in (ZERO, *pasts, everything))))
        covers = list(_covers(distinct))
        moves: list[Spaces] = []
        growths: list[Spaces] = []
        squares: list[Spaces] = []  # two steps from one space: where each leads, where both lead, the start
        if when is None:
            moves = covers
            squares = [(a, b, a.plus(b), c) for (c, a), (d, b) in combinations(covers, 2) if c == d]
        else:
            growths = [(small, big) for small, big in covers if small not in pasts]
            for past, rows, common in product(pasts, range(channel.M + 1), range(shared + 1)):
                here, own_row = past.with_rows(rows, common), past.with_rows(rows + 1, common)
                shared_row = [past.with_rows(rows, common + 1)] if common < shared else []
                larger = [big.with_rows(rows, common) for small, big in covers if small == past]
                moves += [(here, up) for up in (own_row, *shared_row)]
                growths += [(here, up) for up in larger]
                for up in own_row, *shared_row, *larger:
                    squares.append((own_row, up, up.with_rows(up.rows + 1, up.shared), here))
                for row, up in product(shared_row, larger):
                    squares.append((row, up, up.with_rows(rows, common + 1), here))
        self.moves, self.growths = self._numbered(moves, 2), self._numbered(growths, 2)
        self.squares = self._numbered(squares, 4)
        self.spaces = list(self._numbers)

    def _numbered(self, groups: Iterable[Spaces], size: int) -> Numbers:
        closed = (tuple(self._channel.closed(self._when, space) for space in group) for group in groups)
        proper = [group for group in dict.fromkeys(closed) if group[-1] not in group[:-1]]
        numbers = [self._numbers.setdefault(space, len(self._numbers)) for group in proper for space in group]
        return np.array(numbers, dtype=np.int64).reshape(-1, size)


def _covers(pasts: list[Space]) -> Iterator[Spaces]:
    """The pairs of which the second holds the first, with no past between them."""
    for small in pasts:
        larger = [past for past in pasts if past != small and past.past_holds(small)]
        for big in larger:
            if not any(past != big and big.past_holds(past) for past in larger):
                yield small, big


def _sparse(entries: list[tuple[int, int, int]], height: int, width: int) -> Any:
    rows, columns, values = np.array(entries, dtype=np.int64).T
    return sparse.csr_array((values, (rows, columns)), shape=(height, width))


def _distinct(values: Numbers) -> Numbers:
    """Where each value but 0 first stands."""
    distinct, places = np.unique(values, return_index=True)
    return np.sort(places[distinct != 0])
