"""Relations that follow from linearity, h·(a + b) = h·a + h·b, which structure alone does not show.

Where a slot's channel is applied to a vector u and to a part v of it, the scheme gets the further values
R[t](u − v), with like terms cancelled, and R[t](u) − R[t](v) − R[t](u − v), which is zero. What the slot sent
is one of these vectors, and is also split into all the parts taken of it at once. A sum such as
R[t](v) + R[t](w) is tied to R[t](v + w), which then counts as taken.

The work is bounded by the scheme's size: a split left out can cost a proof, never a right verdict.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations

import numpy as np

from matverify.model.columns import Columns
from matverify.model.scheme import APPLY, SLOT, SUM, Indices, Scheme

# A sum stays closed past this many terms for one entry, or past coefficients of these sizes.
_TERMS, _BITS, _NAMED = 4096, 256, 16
_COMPARED = 16  # a slot with more vectors than this has them compared only with what it sent

OpenedVector = dict[tuple[int, int, tuple[int, ...]], int]
"""For each (antenna, value, named coefficients), the non-zero integer that multiplies it."""


def with_splits(scheme: Scheme) -> tuple[Scheme, Indices]:
    """Return the scheme with the further values appended, and those among them that are zero."""
    channels: dict[int, list[int]] = {}  # by slot: its own operation, then those that apply its channel
    for op in np.flatnonzero((scheme.kind == APPLY) & (scheme.param <= scheme.slots)).tolist():
        slot = int(scheme.param[op])
        channels.setdefault(slot, [int(scheme.slot_ops[slot - 1])]).append(op)
    if not channels:
        return scheme, np.empty(0, np.int32)
    splitter, sums = _Splitter(scheme), _sums_by_slot(scheme)
    for slot, ops in channels.items():
        splitter.split(slot, ops, sums[slot])
    return replace(scheme, **splitter.columns.frozen()), np.array(splitter.zeros, np.int32)


def _sums_by_slot(scheme: Scheme) -> dict[int, list[int]]:
    """The sums of several terms that are made only of one slot's channel rows, and of such sums."""
    slot_of = np.where(np.isin(scheme.kind, (SLOT, APPLY)), scheme.param, 0)
    found: dict[int, list[int]] = defaultdict(list)
    for op in np.flatnonzero(scheme.kind == SUM).tolist():
        slot, *others = slot_of[scheme.op_of[scheme.inputs(op)]].tolist()
        if slot and all(other == slot for other in others):
            slot_of[op] = slot
            if others:
                found[slot].append(int(scheme.first[op]))
    return found


class _Splitter:
    def __init__(self, scheme: Scheme) -> None:
        self._scheme, self.columns = scheme, Columns.continuing(scheme)
        self.zeros: list[int] = []
        self._work_left = 200_000 + 64 * len(scheme.operands) + 2 * scheme.size

    def split(self, slot: int, ops: list[int], sums: list[int]) -> None:
        """Add one slot's further values."""
        scheme = self._scheme
        # A vector goes by the first value of the channel applied to it.
        vectors = {int(scheme.first[op]): self._opened(scheme.inputs(op).tolist()) for op in ops}
        sent, *parts = vectors
        known = {frozenset(vectors[first].items()): first for first in reversed(vectors)}

        def applied(vector: OpenedVector) -> int:
            if (key := frozenset(vector.items())) not in known:
                known[key] = self._apply(slot, vector)
            return known[key]

        for value in sums:
            row, vector = self._as_application(value, vectors)
            if vector:
                vectors.setdefault(first := applied(vector), vector)
                self._add_zeros([value, first + row], 1)

        tries = [(sent, *parts)] if len(parts) > 1 else []
        if len(vectors) <= _COMPARED:
            tries += permutations(vectors, 2)
        else:
            tries += [pair for v in vectors if v != sent for pair in ((sent, v), (v, sent))]
        done = set()
        for whole, *taken in tries:
            rest = self._combined([(1, vectors[whole]), *((-1, vectors[part]) for part in taken)])
            if rest is not None and len(rest) < len(vectors[whole]):
                taken += [applied(rest)] if rest else []
                if (split := frozenset([whole, *taken])) not in done:
                    done.add(split)
                    self._add_zeros([whole, *taken], self.columns.rows)

    def _as_application(
        self, value: int, vectors: dict[int, OpenedVector]
    ) -> tuple[int, OpenedVector | None]:
        """The channel row that a sum applies, and to what, if it is one row with integer coefficients."""
        rows, multiples = set(), []
        for (_, term, named), integer in self._opened([value]).items():
            if named or (first := int(self._scheme.first[self._scheme.op_of[term]])) not in vectors:
                return 0, None
            rows.add(term - first)
            multiples.append((integer, vectors[first]))
        return (rows.pop(), self._combined(multiples)) if len(rows) == 1 else (0, None)

    def _add_zeros(self, values: list[int], rows: int) -> None:
        """Add the first of these values less the others, and the same for the rows that follow them."""
        factors = self.columns.add_factors([(1, ())] + [(-1, ())] * (len(values) - 1))
        added = self.columns.add_batch(SUM, factors, np.arange(rows)[:, None] + values, 1)
        self.zeros += added[:, 0].tolist()
        self._work_left -= rows

    def _apply(self, slot: int, vector: OpenedVector) -> int:
        entries: dict[int, dict[tuple[int, tuple[int, ...]], int]] = defaultdict(dict)
        for (antenna, value, named), integer in vector.items():
            entries[antenna][value, named] = integer
        self._work_left -= self.columns.rows + max(entries)
        return self.columns.applied(slot, [self.columns.sum(entries[m]) for m in range(max(entries) + 1)])

    def _combined(self, multiples: Iterable[tuple[int, OpenedVector]]) -> OpenedVector | None:
        """Add up multiples of vectors; ``None`` if that is too much work."""
        total: OpenedVector = defaultdict(int)
        for factor, vector in multiples:
            self._work_left -= len(vector) + 1
            if self._work_left < 0:
                return None
            for key, integer in vector.items():
                total[key] += factor * integer
        return {key: integer for key, integer in total.items() if integer}

    def _opened(self, entries: list[int]) -> OpenedVector:
        """Write a vector out through its sums."""
        scheme = self._scheme
        terms: OpenedVector = defaultdict(int)
        for antenna, value in enumerate(entries):
            room = min(_TERMS, self._work_left)
            products: list[tuple[int, tuple[int, ...], int]] = [(1, (), value)]
            for integer, named, operand in products:  # the list grows as it is read
                op = scheme.op_of[operand]
                if operand and scheme.kind[op] == SUM and len(products) + scheme.widths[op] <= room:
                    pairs = zip(scheme.sum_scalars(op), scheme.inputs(op).tolist(), strict=True)
                    inner = [(integer * n, tuple(sorted(named + more)), v) for (n, more), v in pairs]
                    if all(n.bit_length() <= _BITS and len(names) <= _NAMED for n, names, _ in inner):
                        products += inner
                        continue
                    room -= len(inner)
                    self._work_left -= len(inner)
                terms[antenna, operand, named] += integer
            self._work_left -= len(products)
        return {key: integer for key, integer in terms.items() if integer and key[1]}
