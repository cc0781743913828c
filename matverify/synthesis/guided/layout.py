"""From a mixture of pieces to a find: which slot each move takes, and which values each past stands for."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, gcd, lcm

from matverify.bounds.network import members
from matverify.synthesis.guided.finds import Find, Output, Part, Slot, Span, Symbol
from matverify.synthesis.guided.moves import Past, Piece, Streams
from matverify.synthesis.guided.reading import MOST_SLOTS, Reading
from matverify.synthesis.guided.sharing import Mixture

Schedule = list[tuple[int, int]]
"""For each slot, the place in the setting's pattern that it is like, and the copy that moves in it."""


def _in_turn(copies: Sequence[Piece], pattern: Sequence[int]) -> Schedule:
    """Follow the pattern as far as the order of each copy's moves allows."""
    waiting = [deque(move.state for move in piece.moves) for piece in copies]
    places = [slot % len(pattern) for slot in range(sum(map(len, waiting)))]
    schedule = []
    while places:
        ready = {states[0]: copy for copy, states in reversed(list(enumerate(waiting))) if states}
        place = places.pop(next(i for i, place in enumerate(places) if pattern[place] in ready))
        schedule.append((place, ready[pattern[place]]))
        waiting[ready[pattern[place]]].popleft()
    return schedule


def _interleaved(mixture: Mixture, reading: Reading) -> tuple[list[Piece], Schedule] | None:
    """Enough copies to fill whole periods. If they must wait, so many of each take turns slot by slot."""
    period, length = len(reading.pattern), mixture.slots
    rounds = period // gcd(period, length)
    looks_back = any(
        part.atom.pasts for piece, _ in mixture.copies for move in piece.moves for part in move.parts
    )
    wait = reading.wait if looks_back else 1
    if length * rounds * wait > MOST_SLOTS:
        return None
    copies = [piece for piece, count in mixture.copies for _ in range(count * rounds)]
    schedule = [
        (place, copy * wait + turn)
        for place, copy in _in_turn(copies, reading.pattern)
        for turn in range(wait)
    ]
    return [piece for piece in copies for _ in range(wait)], schedule


def _in_columns(mixture: Mixture, reading: Reading) -> tuple[list[Piece], Schedule] | None:
    """Give a copy one slot a period, so that it never meets a channel twice. Pieces have one state."""
    pieces, period = {piece.moves[0].state: piece for piece, _ in mixture.copies}, len(reading.pattern)
    width = period * ceil(reading.wait / period)
    height = lcm(*(len(piece.moves) for piece in pieces.values()))
    if width * height > MOST_SLOTS:
        return None
    copies: list[Piece] = []
    schedule, current = [], {}
    for slot in range(width * height):
        piece = pieces[reading.pattern[slot % period]]
        if slot // width % len(piece.moves) == 0:
            current[slot % width] = len(copies)
            copies.append(piece)
        schedule.append((slot % period, current[slot % width]))
    return copies, schedule


class _Copy:
    """One copy of a piece, with the slots and symbols that it has had so far."""

    def __init__(self, piece: Piece) -> None:
        self._problem, self._moves = piece.problem, iter(piece.moves)
        self._slots: list[int] = []
        self._symbols: list[Symbol] = []

    def _span(self, past: Past) -> Span:
        receiving = self._problem.receiving
        slots = self._slots[-past.ago :][:1] if past.ago else self._slots
        symbols = sorted(
            symbol for symbol in self._symbols if past.members >> len(receiving) + symbol.message & 1
        )
        receivers = [r for r in members(past.members) if r < len(receiving)]
        return (
            *symbols,
            *(Output(r, t, antenna) for r in receivers for t in slots for antenna in range(receiving[r])),
        )

    def _part(self, streams: Streams, counts: list[int]) -> Part:
        problem, (transmitter, pasts, m), count = self._problem, streams.atom, streams.vectors
        if pasts[1:] and pasts[0].members & problem.past_of(problem.usable) == problem.past_of(
            problem.usable
        ):
            pasts = pasts[1:]  # it has every symbol, so it holds whatever it understands
        atom = tuple(map(self._span, pasts))
        if not pasts:
            atom = (tuple(Symbol(m, counts[m] + i) for i in range(count)),)
            counts[m] += count
        hidden = tuple(
            (r, antenna) for r in members(streams.hidden) for antenna in range(problem.receiving[r])
        )
        antennas = problem.sending[transmitter]
        return Part(transmitter, atom, count, antennas, hidden, not pasts, streams.aligned or antennas == 1)

    def play(self, slot: int, counts: list[int]) -> tuple[Part, ...]:
        """The parts of its next move. It adds its new symbols to each message's ``counts``."""
        parts = tuple(self._part(streams, counts) for streams in next(self._moves).parts)
        self._symbols += [
            value for part in parts if part.new for value in part.atom[0] if isinstance(value, Symbol)
        ]
        self._slots.append(slot)
        return parts


def lay_out(mixture: Mixture, reading: Reading) -> Find | None:
    """The mixture as one scheme for the setting, or ``None`` if that would be too long."""
    arranged = (_in_columns if reading.setting.repeats else _interleaved)(mixture, reading)
    if arranged is None:
        return None
    copies, problem = [_Copy(piece) for piece in arranged[0]], reading.problem
    counts = [0] * len(problem.messages)
    slots = tuple(
        Slot(place + 1, copies[copy].play(t, counts)) for t, (place, copy) in enumerate(arranged[1], 1)
    )
    value = Fraction(problem.worth(counts), len(slots) * reading.scale)
    return Find(reading.setting, len(reading.pattern), problem.messages, tuple(counts), slots, value)
