"""A scheme that has begun, at one random point: the subspace of every past after some moves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from matverify.runtime.compiled import run_compiled
from matverify.synthesis.guided import subspace_kernels as kernels
from matverify.synthesis.guided.moves import Knowledge, Move, Past, Piece, antenna_rows
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.subspace_kernels import PRIME

Residues = NDArray[np.uint32]
Integers = NDArray[np.int64]
_NOTHING = Past(0)


def times(first: Residues, second: Residues) -> Residues:
    """The first matrix times the transpose of the second."""
    out = np.empty((len(first), len(second)), np.uint32)
    run_compiled(kernels.products, np.ascontiguousarray(first), np.ascontiguousarray(second), out)
    return out


def null_space(rows: Residues) -> Residues:
    """A basis of the vectors that are orthogonal to these rows."""
    count, width = rows.shape
    basis, size, none = np.zeros((1, width, width), np.uint32), np.zeros(1, np.int64), np.zeros(1, np.int64)
    has, hears = np.zeros((1, width), bool), np.ones((1, count), bool)
    empty = np.zeros((1, 0, 0), np.uint32)
    run_compiled(kernels.advance, empty, none, none, has, hears, np.ascontiguousarray(rows), basis, size)
    return basis[0, : size[0]]


@dataclass(frozen=True)
class Position:
    """The first ``counts[c]`` rows of ``functionals[c]`` vanish on past c. Each symbol has a column."""

    moves: tuple[Move, ...]
    symbols: tuple[int, ...]
    slots: tuple[int, ...]
    knowledge: Knowledge
    functionals: Residues
    counts: Integers


class Player:
    """Plays moves in a problem, and follows the ``pasts``: those given, and those that decoding names."""

    def __init__(self, problem: Problem, pasts: Iterable[Past], rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.random = rng.integers(2**63, size=1, dtype=np.uint64)
        self.work = 0.0
        """An estimate of the microseconds spent, which does not depend on the machine."""
        goals = [
            (problem.informed(r), problem.decoded(r), problem.informed(r) | problem.having("secret_from", r))
            for r in problem.receivers
        ]
        pasts = list(pasts)
        sooner = [Past(past.members, ago) for past in pasts for ago in range(1, past.ago)]
        named = [Past(past) for goal in goals for past in goal]
        self.pasts = list(dict.fromkeys([*pasts, _NOTHING, *sooner, *named]))
        self.place = {past: c for c, past in enumerate(self.pasts)}
        self._informed, self._decoded, self._told = np.array(
            [[self.place[Past(past)] for past in goal] for goal in goals]
        ).T
        self._sources = np.array(
            [
                self.place[_NOTHING if ago == 1 else Past(members, max(ago - 1, 0))]
                for members, ago in self.pasts
            ]
        )
        K = len(problem.receiving)
        self.has = np.array(
            [[members >> K + m & 1 for m in range(len(problem.messages))] for members, _ in self.pasts], bool
        )
        self.hears = np.zeros((len(self.pasts), sum(problem.receiving)), bool)
        for c, past in enumerate(self.pasts):
            self.hears[c, antenna_rows(problem, past.members)] = past.ago <= 1
        self._links = cache(self._find_links)

    def _find_links(self, receivers: int) -> Residues:
        """A column with 1 for each antenna of these receivers."""
        links = np.zeros((sum(self.problem.receiving), 1), np.uint32)
        links[antenna_rows(self.problem, receivers)] = 1
        return links

    def draw(self, *shape: int) -> Residues:
        """Random numbers. NumPy makes floats several times faster than integers."""
        return (self.rng.random(shape) * PRIME).astype(np.uint32)

    def start(self) -> Position:
        """The position before any move."""
        problem, count = self.problem, len(self.pasts)
        symbols, slots = (0,) * len(problem.messages), (0,) * len(problem.states)
        functionals, counts = np.zeros((count, 0, 0), np.uint32), np.zeros(count, np.int64)
        return Position((), symbols, slots, Knowledge.at_start(problem), functionals, counts)

    def channel(self, state: int, transmitter: int, deaf: int) -> Residues:
        """A random channel from one transmitter to every receive antenna, but for the ``deaf`` receivers'."""
        links = self._links(self.problem.states[state].heard_by[transmitter] & ~deaf)
        return self.draw(len(links), self.problem.sending[transmitter]) * links

    def hiding(self, channel: Residues, hidden: int) -> Residues:
        """The channel from a basis of the beams that these receivers cannot hear."""
        return times(channel, null_space(channel[antenna_rows(self.problem, hidden)])) if hidden else channel

    def sample(self, position: Position, atoms: Integers, count: int) -> tuple[Integers, Integers, Residues]:
        """Each atom's dimension, a fingerprint of its subspace, and so many random vectors in it.

        An atom is a row with the places of its pasts, padded with −1.
        """
        sizes, prints = np.empty(len(atoms), np.int64), np.empty(len(atoms), np.int64)
        vectors = np.empty((len(atoms), count, sum(position.symbols)), np.uint32)
        arguments = position.functionals, position.counts, atoms.copy(), self.random, sizes, prints, vectors
        self.work += 15 + len(atoms) + run_compiled(kernels.intersect, *arguments) / 1_000
        return sizes, prints, vectors

    def _heard(self, position: Position, move: Move, size: int) -> Residues:
        """What each receive antenna hears of the move, with new random vectors, beams and channels."""
        problem, used = self.problem, sum(position.symbols)
        atoms = np.full((len(move.parts), max((len(part.atom.pasts) for part in move.parts), default=0)), -1)
        for row, part in zip(atoms, move.parts, strict=True):
            row[: len(part.atom.pasts)] = [self.place[past] for past in part.atom.pasts]
        drawn = self.sample(position, atoms, max(problem.sending))[2]
        deaf = problem.deaf(move.senders)
        channels = {t: self.channel(move.state, t, deaf) for t in move.senders}
        streams = sum(part.vectors for part in move.parts)
        gains, vectors = (
            np.zeros((sum(problem.receiving), streams), np.uint32),
            np.zeros((size, streams), np.uint32),
        )
        stream, symbol = 0, used
        for (atom, count, hidden, aligned), old in zip(move.parts, drawn, strict=True):
            chosen = slice(stream, stream + count)
            beams = self.hiding(channels[atom.transmitter], hidden)
            gains[:, chosen] = beams[:, :count] if aligned else times(beams, self.draw(count, beams.shape[1]))
            if atom.new >= 0:
                vectors[range(symbol, symbol + count), range(stream, stream + count)] = 1
                symbol += count
            else:
                vectors[:used, chosen] = old[:count].T
            stream += count
        return times(gains, vectors)

    def play(self, position: Position, move: Move) -> Position:
        """The position after the move."""
        problem = self.problem
        new = [part.atom.new for part in move.parts if part.atom.new >= 0 for _ in range(part.vectors)]
        size = sum(position.symbols) + len(new)
        functionals = np.zeros((len(self.pasts), size, size), np.uint32)
        counts, has = np.empty(len(self.pasts), np.int64), self.has.take(np.array(new, int), axis=1)
        before, heard = (position.functionals, position.counts), self._heard(position, move, size)
        work = run_compiled(
            kernels.advance, *before, self._sources, has, self.hears, heard, functionals, counts
        )
        self.work += 100 + 30 * len(move.parts) + (work + functionals.size) / 1_000
        return Position(
            (*position.moves, move),
            tuple(count + new.count(m) for m, count in enumerate(position.symbols)),
            tuple(count + (s == move.state) for s, count in enumerate(position.slots)),
            position.knowledge.after(problem.states[move.state], move, len(problem.receiving)),
            functionals,
            counts,
        )

    def gained(self, position: Position) -> Integers:
        """The rank that each past has beyond its messages."""
        gained: Integers = sum(position.symbols) - position.counts - self.has @ np.array(position.symbols)
        return gained

    def holds(self, position: Position) -> bool:
        """Whether every receiver can decode all that has been used of its messages, and learns no secret."""
        gained, counts = self.gained(position), position.counts
        decodes = counts[self._informed] == counts[self._decoded]
        return bool(decodes.all() and (gained[self._informed] == gained[self._told]).all())


def replayed(problem: Problem, moves: Sequence[Move], rng: np.random.Generator) -> Piece | None:
    """The moves as a piece, if they hold at a new random point. A search finds accidents of its own point."""
    player = Player(problem, [past for move in moves for part in move.parts for past in part.atom.pasts], rng)
    position = player.start()
    for move in moves:
        position = player.play(position, move)
    return (
        Piece(problem, position.moves, position.symbols, position.slots) if player.holds(position) else None
    )
