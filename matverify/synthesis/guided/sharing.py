"""Time sharing: the best mixture of the pieces found so far, for given shares of the states."""

from __future__ import annotations

from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from matverify.algebra.linear_program import Constraint, LinearProgram
from matverify.bounds.network import bits
from matverify.synthesis.guided.moves import Atom, Move, Piece, Streams
from matverify.synthesis.guided.position import replayed
from matverify.synthesis.guided.problem import Problem

_MOST_AT_ONCE = 32


class Mixture(NamedTuple):
    """Pieces, each with its number of copies, and the weighted DoF of them all."""

    value: Fraction
    copies: list[tuple[Piece, int]]

    @property
    def slots(self) -> int:
        """Its length."""
        return sum(len(piece.moves) * count for piece, count in self.copies)


class Pool:
    """The best piece for each proportion of the states. It starts with an idle slot in each state."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._pieces: dict[tuple[int, ...], Piece] = {}
        self._mixtures: dict[tuple[int, ...], Mixture] = {}
        for s in problem.used_states:
            slots = tuple(int(other == s) for other in range(len(problem.states)))
            self.add(Piece(problem, (Move(s, ()),), (0,) * len(problem.messages), slots))

    def _merit(self, piece: Piece) -> tuple[Fraction, int]:
        return Fraction(self._problem.worth(piece.symbols), len(piece.moves)), -len(piece.moves)

    def add(self, piece: Piece) -> None:
        """Keep the piece, under each symmetry of the problem, where it is better or else shorter."""
        for renaming in self._problem.symmetries:
            image = piece.renamed(renaming)
            shares = tuple(slots // gcd(*image.slots) for slots in image.slots)
            if shares not in self._pieces or self._merit(image) > self._merit(self._pieces[shares]):
                self._pieces[shares] = image
                self._mixtures.clear()

    def best(self, shares: tuple[int, ...]) -> Mixture:
        """The best mixture whose slots are in these shares."""
        if shares not in self._mixtures:
            self._mixtures[shares] = self._mix(shares)
        return self._mixtures[shares]

    def _mix(self, shares: tuple[int, ...]) -> Mixture:
        if sum(shares) == 1:
            return Mixture(self._merit(self._pieces[shares])[0], [(self._pieces[shares], 1)])
        pieces = sorted(self._pieces.values(), key=lambda piece: len(piece.moves))
        worths = [self._problem.worth(piece.symbols) for piece in pieces]
        program = LinearProgram(
            Constraint(
                tuple((i, piece.slots[s]) for i, piece in enumerate(pieces) if piece.slots[s]), share, True
            )
            for s, share in enumerate(shares)
        )
        rates = program.maximise({i: worth for i, worth in enumerate(worths) if worth} or {0: 1}).point()
        value = sum((worths[i] * rate for i, rate in rates.items()), Fraction(0)) / sum(shares)
        scale = lcm(*(rate.denominator for rate in rates.values()))
        return Mixture(value, [(pieces[i], int(rate * scale)) for i, rate in sorted(rates.items())])


def one_slot(problem: Problem, state: int, rng: np.random.Generator) -> Piece | None:
    """A piece that needs no guide: new symbols of ever more messages, each hidden from the others."""
    at_once = problem.states[state].at_once

    def move(chosen: list[tuple[int, int]], counts: list[int]) -> Move | None:
        served = {r for m, _ in chosen for r in problem.messages[m].wanted_by}
        parts = []
        for (m, t), count in zip(chosen, counts, strict=True):
            message = problem.messages[m]
            others = (served | set(message.secret_from)) - set(message.wanted_by + message.known_to)
            hidden = bits(others) & at_once[t] & problem.states[state].heard_by[t]
            if count + sum(problem.receiving[r] for r in others if hidden >> r & 1) > problem.sending[t]:
                return None
            parts.append(Streams(Atom(t, new=m), count, hidden))
        return Move(state, tuple(parts))

    best = None
    chosen: list[tuple[int, int]] = []
    counts: list[int] = []
    for m in sorted(problem.wanted, key=problem.promise, reverse=True)[:_MOST_AT_ONCE]:
        t = max(problem.messages[m].held_by, key=problem.sending.__getitem__)
        most = min(problem.sending[t], *(problem.receiving[r] for r in problem.messages[m].wanted_by))
        for count in range(min(most, _MOST_AT_ONCE), 0, -1):
            trial = move([*chosen, (m, t)], [*counts, count])
            if trial is not None and (piece := replayed(problem, [trial], rng)) is not None:
                best, chosen, counts = piece, [*chosen, (m, t)], [*counts, count]
                break
    return best
