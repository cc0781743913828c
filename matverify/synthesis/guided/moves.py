"""Moves, and pieces made of them. They name pasts, so they mean something at any point of a scheme."""

from __future__ import annotations

from typing import NamedTuple

from matverify.bounds.network import bits, members
from matverify.synthesis.guided.problem import Problem, Renaming, State, moved


class Past(NamedTuple):
    """Outputs and messages, as ``members`` bits. If ``ago`` is not 0, the outputs are of that one slot."""

    members: int
    ago: int = 0


class Atom(NamedTuple):
    """What a transmitter may send: ``new`` symbols of a message, or else the intersection of ``pasts``.

    The transmitter holds the first of them. Messages stand for those of their symbols that have been used.
    """

    transmitter: int
    pasts: tuple[Past, ...] = ()
    new: int = -1

    def renamed(self, renaming: Renaming) -> Atom:
        """The atom under new names."""
        pasts = [Past(renaming.past(past.members), past.ago) for past in self.pasts]
        new = renaming.messages[self.new] if self.new >= 0 else -1
        return Atom(renaming.transmitters[self.transmitter], (*pasts[:1], *sorted(pasts[1:])), new)


class Streams(NamedTuple):
    """So many random ``vectors`` of an atom, on beams that the ``hidden`` receivers cannot hear.

    The beams are random, or if ``aligned`` the first antennas.
    """

    atom: Atom
    vectors: int
    hidden: int = 0
    aligned: bool = False


class Move(NamedTuple):
    """One slot: its state, and the parts whose sum is sent."""

    state: int
    parts: tuple[Streams, ...]

    @property
    def senders(self) -> list[int]:
        """The transmitters that take part."""
        return sorted({part.atom.transmitter for part in self.parts})

    def renamed(self, renaming: Renaming) -> Move:
        """The move under new names."""
        parts = (
            p._replace(atom=p.atom.renamed(renaming), hidden=renaming.past(p.hidden)) for p in self.parts
        )
        return Move(renaming.states[self.state], tuple(sorted(parts)))


class Target(NamedTuple):
    """So many ``symbols`` of each wanted message, in at most so many ``slots`` of each state."""

    symbols: tuple[int, ...]
    slots: tuple[int, ...]

    def renamed(self, renaming: Renaming) -> Target:
        """The target under new names."""
        return Target(moved(self.symbols, renaming.messages), moved(self.slots, renaming.states))


class Piece(NamedTuple):
    """A scheme that holds by itself, with so many ``symbols`` of each message and ``slots`` in each state."""

    problem: Problem
    moves: tuple[Move, ...]
    symbols: tuple[int, ...]
    slots: tuple[int, ...]

    def renamed(self, renaming: Renaming) -> Piece:
        """The piece under new names."""
        moves = tuple(move.renamed(renaming) for move in self.moves)
        symbols, slots = moved(self.symbols, renaming.messages), moved(self.slots, renaming.states)
        return Piece(self.problem.renamed(renaming), moves, symbols, slots)


class Knowledge(NamedTuple):
    """For each transmitter, the receivers of whose every output it knows the coefficients, or the value."""

    understood: tuple[int, ...]
    held: tuple[int, ...]

    @classmethod
    def at_start(cls, problem: Problem) -> Knowledge:
        """Before any slot there is nothing that it could lack."""
        everyone = (bits(problem.receivers),) * len(problem.sending)
        return cls(everyone, everyone)

    def after(self, state: State, move: Move, receivers: int) -> Knowledge:
        """What is left of it after a slot, among so many receivers."""
        needed = hidden = 0
        for part in move.parts:
            hidden |= part.hidden
            for past in part.atom.pasts:
                needed |= past.members & (1 << receivers) - 1
        understood = tuple(
            0 if needed & ~before or hidden & ~learnt else before & learnt
            for before, learnt in zip(self.understood, state.learnt, strict=True)
        )
        return Knowledge(understood, tuple(a & b for a, b in zip(self.held, state.fed_back, strict=True)))


def antenna_rows(problem: Problem, receivers: int) -> list[int]:
    """The rows of a slot's channel matrix that belong to these receivers."""
    return [
        sum(problem.receiving[:r]) + antenna
        for r in members(receivers & (1 << len(problem.receiving)) - 1)
        for antenna in range(problem.receiving[r])
    ]
