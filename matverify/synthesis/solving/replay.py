"""Slots played at one random point, to see quickly whether an edit keeps a scheme. It proves nothing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from matverify.algebra.dense import Residues
from matverify.algebra.elimination import eliminate
from matverify.synthesis.guided.finds import Find, Output, Part, Span, Symbol
from matverify.synthesis.guided.writing import first_antenna

PRIME = 2**26 - 5
MOST_TERMS = 2_000
"""So many products of residues add up within a word."""
_WORK_OF_A_CALL = 400

Slots = Mapping[int, tuple[Part, ...]]
"""The parts of some slots that name no symbol or output of any other, by number and in order."""
Values = dict[Symbol | Output, Residues]


class Replay:
    """A point for some slots of a find. A value is its row of coefficients, one for each of their symbols.

    ``work`` counts the matrix entries handled, so that a limit on it gives the same result on any machine.
    """

    def __init__(self, find: Find, slots: Slots) -> None:
        self._find, self._setting, self._rng = find, find.setting, np.random.default_rng(0)
        named = {value for parts in slots.values() for part in parts for span in part.atom for value in span}
        self.symbols = sorted(value for value in named if isinstance(value, Symbol))
        self.values: Values = dict(zip(self.symbols, np.eye(len(self.symbols), dtype=np.int64), strict=True))
        self._rows = [(r, a) for r, spec in enumerate(self._setting.receivers) for a in range(spec.antennas)]
        self._channels = {t: self._channel(find.slots[t - 1].like) for t in slots}
        self.work = 0

    def _random(self, *shape: int) -> Residues:
        return self._rng.integers(1, PRIME, shape)

    def _channel(self, like: int) -> Residues:
        setting = self._setting
        links = [[setting.linked(r, t, like) for t in setting.antenna_owner] for r in setting.row_owner]
        return np.where(links, self._random(len(links), len(links[0])), 0)

    def _rank(self, matrix: Residues) -> int:
        self.work += _WORK_OF_A_CALL + matrix.size
        return eliminate(matrix.tolist(), PRIME).rank if matrix.size else 0

    def _solutions(self, equations: Residues, count: int) -> Residues:
        """Random solutions of homogeneous equations, a row each."""
        free, equations = self._random(count, equations.shape[1]), equations[equations.any(axis=1)]
        if not len(equations):
            return free
        self.work += 2 * _WORK_OF_A_CALL + 2 * equations.size
        echelon = eliminate(equations.tolist(), PRIME)
        return np.array([echelon.solution(row) for row in free.tolist()], np.int64)

    def _matrix(self, span: Iterable[Symbol | Output], values: Values) -> Residues:
        return np.array([values[value] for value in span], np.int64).reshape(-1, len(self.symbols))

    def vectors(self, atom: Sequence[Span], count: int, values: Values | None = None) -> Residues:
        """Random vectors in the intersection of some spans."""
        first, *others = (self._matrix(span, values or self.values) for span in atom)
        width = len(self.symbols)
        equations = np.zeros((width * len(others), sum(map(len, atom))), np.int64)
        start = len(first)
        for k, other in enumerate(others):
            equations[k * width : (k + 1) * width, : len(first)] = first.T
            equations[k * width : (k + 1) * width, start : start + len(other)] = other.T
            start += len(other)
        return self._solutions(equations, count)[:, : len(first)] @ first % PRIME

    def needed(self, span: Span, vector: Residues) -> Span:
        """The earliest values of a span that make up a vector, which must lie in it."""
        columns = np.vstack([self._matrix(span, self.values), vector]).T
        self.work += 4 * _WORK_OF_A_CALL + 4 * columns.size
        echelon = eliminate(columns, PRIME, range(len(span)))
        return tuple(span[pivot] for row, pivot in enumerate(echelon.pivots) if echelon.matrix[row, -1])

    def inside(self, atom: Sequence[Span]) -> Span:
        """The values named in an atom that are not 0, and lie in all of its spans."""
        named = list(dict.fromkeys(value for span in atom for value in span))
        rows = self._matrix(named, self.values)
        tests = np.vstack([self._solutions(self._matrix(span, self.values), 1) for span in atom])
        is_inside = rows.any(axis=1) & ~(rows @ tests.T % PRIME).any(axis=1)
        return tuple(named[row] for row in np.flatnonzero(is_inside).tolist())

    def is_own(self, value: Symbol | Output, transmitter: int) -> bool:
        """Whether a value has none but the transmitter's own symbols in it."""
        symbols = (self.symbols[column] for column in np.flatnonzero(self.values[value]).tolist())
        return all(transmitter in self._find.messages[symbol.message].held_by for symbol in symbols)

    def _play(self, slot: int, parts: Sequence[Part], values: Values) -> None:
        channel = self._channels[slot]
        sent = np.zeros((channel.shape[1], len(self.symbols)), np.int64)
        for part in parts:
            self.work += _WORK_OF_A_CALL
            rows = (
                self._matrix(part.atom[0], values)
                if part.new
                else self.vectors(part.atom, part.count, values)
            )
            first = self._setting.antenna_owner.index(part.transmitter) + first_antenna(part)
            if not part.aligned:
                deaf = channel[
                    [self._rows.index(row) for row in part.hidden_from], first : first + part.antennas
                ]
                rows = self._solutions(deaf, len(rows)).T @ rows % PRIME
            sent[first : first + len(rows)] += rows
        for (receiver, antenna), row in zip(self._rows, channel @ (sent % PRIME) % PRIME, strict=True):
            values[Output(receiver, slot, antenna)] = row

    def _columns(self, role: str, receiver: int) -> Residues:
        return np.array([receiver in getattr(self._find.messages[s.message], role) for s in self.symbols])

    def _heard(self, receiver: int, slots: Iterable[int], values: Values) -> Residues:
        antennas = range(self._setting.receivers[receiver].antennas)
        return self._matrix((Output(receiver, t, antenna) for t in slots for antenna in antennas), values)

    def _is_served(self, receiver: int, slots: Slots, values: Values) -> bool:
        unknown = ~self._columns("known_to", receiver)
        wanted, secret = self._columns("wanted_by", receiver), self._columns("secret_from", receiver)
        if not wanted.any() and not secret.any():
            return True
        heard = self._heard(receiver, slots, values)
        whole = self._rank(heard[:, unknown])
        if wanted.any() and whole - self._rank(heard[:, unknown & ~wanted]) < wanted.sum():
            return False
        return not secret.any() or whole == self._rank(heard[:, unknown & ~secret])

    def holds(self, slots: Slots, first: int = 0) -> bool:
        """Play the slots from ``first`` on. If all decode and none learns a secret, keep their values."""
        values = dict(self.values)
        for t, parts in slots.items():
            if t >= first:
                self._play(t, parts, values)
        if not all(self._is_served(r, slots, values) for r in range(len(self._setting.receivers))):
            return False
        self.values = values
        return True

    def gains(self, slots: Sequence[int]) -> dict[int, dict[int, int]]:
        """For each slot, in this order, how many more equations in its own symbols each receiver has."""
        gains = {t: dict.fromkeys(range(len(self._setting.receivers)), 0) for t in slots}
        for r, spec in enumerate(self._setting.receivers):
            heard, unknown = self._heard(r, slots, self.values), ~self._columns("known_to", r)
            for sign, columns in ((1, unknown), (-1, unknown & ~self._columns("wanted_by", r))):
                for row in eliminate(heard[:, columns].T, PRIME).pivots if columns.any() else ():
                    gains[slots[row // spec.antennas]][r] += sign
        return gains
