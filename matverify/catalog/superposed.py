"""The "Improved Scheme for M = 2": two receivers' symbols share a slot.

For K = 2 it is the paper's alternative scheme and for K = 3 the scheme of Theorem 5. For any K, the
same first phase runs over every pair, and Theorem 4 delivers the symbols of order two.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np

from matverify.catalog import mat
from matverify.catalog.size import Size
from matverify.errors import InputError
from matverify.model import Builder
from matverify.model.scheme import Indices


def superpose(b: Builder, symbols: Indices, pairs: Sequence[mat.Subset]) -> Indices:
    """Send u_A + u_B for the (round, pair, copy, member, antenna) symbols; return what both then need.

    That is, for each member, the part of what it heard that is the other's symbols.
    """
    slots, _ = b.slot_array(b.sum_array(symbols.swapaxes(3, 4), [1, 1]))
    parts = b.apply_array(np.stack([slots, slots], axis=-1), symbols)
    others_rows = np.array([[b.receivers[r].rows for r in reversed(pair)] for pair in pairs])
    needed = np.take_along_axis(parts, others_rows[None, :, None], axis=-1)
    return needed.reshape(*slots.shape, -1)


class Superposed:
    """The catalog's entry for the scheme. It uses 2N transmit antennas, however many there are."""

    def __init__(self, M: int, K: int, j: int, N: int, delay: int) -> None:
        if j != 1 or K < 2 or M < 2 * N:
            raise InputError(f"superposed needs j = 1, K ≥ 2 and M ≥ {2 * N}; try the scheme mat")
        self.K, self.N = K, N
        self.plan = mat.shapes(2 * N, K, 2, N)
        self.copies = max(delay, 1)
        self.source = {2: "the alternative scheme", 3: "Theorem 5"}.get(K, "Theorem 5, then Theorem 4")

    def _rounds(self) -> list[int]:
        pairs = comb(self.K, 2)
        return mat.whole_rounds([(4 * self.N * pairs, 2 * self.N * pairs), *mat.flows(self.K, self.plan)])

    def size(self) -> Size:
        """The size of the whole scheme."""
        first, *rounds = (self.copies * count for count in self._rounds())
        slots, streams, rows = first * comb(self.K, 2), 2 * self.N, self.K * self.N
        size = mat.size_of(self.K, self.N, self.plan, rounds) + Size.of_slots(slots, streams, rows)
        size += Size.of(slots * streams, 2, 1) + Size.of(2 * slots, streams, rows)
        return replace(size, symbols=2 * streams * slots, purified=size.purified + 8 * slots * streams * rows)

    def write(self, b: Builder) -> None:
        """Write the whole scheme."""
        K, rounds, streams = self.K, self._rounds()[0], 2 * self.N
        pairs = list(combinations(range(K), 2))
        own = b.symbol_array([[r] for r in b.receivers], rounds * (K - 1) * self.copies * streams)
        own = own.reshape(K, rounds, K - 1, self.copies, streams)  # (receiver, round, partner, copy, antenna)
        # A receiver is not its own partner, so r < s counts s as partner s − 1.
        by_pair = np.array([[own[r, :, s - 1], own[s, :, r]] for r, s in pairs])  # (pair, member, round, ...)
        symbols = by_pair.transpose(2, 0, 3, 1, 4)  # (round, pair, copy, member, antenna)
        b.comment(
            "Phase 1: each pair of receivers shares a slot, and both need what each heard of the other."
        )
        pool = mat.pooled(superpose(b, symbols, pairs))
        b.name_array(pool, list(combinations(b.receivers, 2)))
        mat.deliver(b, b.receivers, pool, self.plan, number=2)

    def write_steps(self, b: Builder) -> None:
        """Write each phase once."""
        b.step("superpose")
        pair = b.receivers[:2]
        symbols = np.stack([mat.numbers(b.symbols(2 * self.N, member)) for member in pair], axis=3)
        b.pass_(map(b.value, superpose(b, symbols, [(0, 1)]).ravel().tolist()), *pair)
        mat.add_steps(b, self.plan, takes_first=True)
