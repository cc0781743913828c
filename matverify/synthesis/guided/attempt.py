"""One attempt at a target: a search that backtracks at every depth in turn.

Each depth has a queue of positions that the guide has not ruled out. A sweep takes the best of each queue,
from the first slot to the last, and queues its children. So the first sweep is a greedy dive, and later ones
widen it everywhere. A position whose ranks have been tried before must wait longer.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

import numpy as np

from matverify.algebra.highs import Floats
from matverify.synthesis.guided.atoms import Atoms
from matverify.synthesis.guided.guide import TOLERANCE, Guide
from matverify.synthesis.guided.kernels import MOST_SYMBOLS
from matverify.synthesis.guided.mover import Mover, Scored, Style
from matverify.synthesis.guided.moves import Move, Past, Piece
from matverify.synthesis.guided.position import Player, Position, replayed
from matverify.synthesis.guided.problem import Problem, Renaming, moved
from matverify.synthesis.guided.program import Program

_MOST_VISITS = 3
_MOST_BYTES = 200 * 2**20


class Target(NamedTuple):
    """So many ``symbols`` of each wanted message, in at most so many ``slots`` of each state."""

    symbols: tuple[int, ...]
    slots: tuple[int, ...]

    def renamed(self, renaming: Renaming) -> Target:
        """The target under new names."""
        return Target(moved(self.symbols, renaming.messages), moved(self.slots, renaming.states))


class Workshop:
    """What all attempts at one problem share, and learn together."""

    def __init__(self, problem: Problem, program: Program, random: Random) -> None:
        self.problem, self.random = problem, random
        self.guide = Guide(problem, program)
        self.atoms = Atoms(problem, program.pasts)
        pasts = [*map(Past, program.pasts), *self.atoms.pasts]
        self.player = Player(problem, pasts, np.random.default_rng(random.getrandbits(64)))
        self.mover = Mover(self.player, self.guide, self.atoms)
        self._solves, self._useful = 1.0, 1.0

    @property
    def work(self) -> float:
        """An estimate of the microseconds spent so far."""
        return self.player.work + self.guide.work

    def learn(self, question: Floats) -> bool:
        """Ask the program if that is due: the more it has taught of late, the more of the time it gets."""
        share = 0.1 + 2 * self._useful / self._solves
        if (before := self.guide.work) > share * self.player.work + 30 * self.guide.solve_work * share:
            return False
        taught = self.guide.learn(question)
        if self.guide.work > before:
            self._solves, self._useful = 0.9 * self._solves + 1, 0.9 * self._useful + taught
        return taught


@dataclass
class _Node:
    """A move after a parent. It is played only when its turn comes."""

    parent: _Node | None
    move: Move | None
    bias: float
    position: Position | None = None
    visits: int = 0
    tried: int = 0


class Attempt:
    """A search for one target in one random style. ``pattern`` is the order of states that it prefers."""

    def __init__(self, shop: Workshop, target: Target, pattern: list[int], plain: bool) -> None:
        self._shop, self._target, self._pattern = shop, target, pattern
        problem, random = shop.problem, shop.random
        self._random = random
        most = max(len(problem.receivers), len(problem.sending)) + 1 + (problem.usable != problem.wanted)
        self._style = Style(
            parts=most + random.choice((0, 0, 1)),
            price=random.choice((0.03, 0.1, 0.1)),
            effort=random.choice((4, 8, 16)),
            unusual=0 if plain else random.choice((0, 10, 30, 60)),
            aligned=not plain and random.random() < 0.3,
        )
        self._noise = random.choice((0.01, 0.03, 0.1))
        self._in_turn = len(set(pattern)) == 1 or random.random() < 0.5
        self._symmetries = [renaming for renaming in problem.symmetries if target.renamed(renaming) == target]
        self._habit = random.choice(self._symmetries) if plain or random.random() < 0.6 else None
        self._queues: list[list[tuple[float, int, _Node]]] = [[] for _ in range(sum(target.slots))]
        self._tried: Counter[bytes] = Counter()
        self._pushed = self._bytes = 0
        self.deepest = 0

    def _question(self, position: Position) -> Floats:
        guide = self._shop.guide
        left = [a - b for a, b in zip(self._target.slots, position.slots, strict=True)]
        gained = self._shop.player.gained(position)[: len(guide.pasts)]
        return guide.question(self._target.symbols, left, gained.astype(float))

    def _push(self, depth: int, node: _Node, excess: float) -> None:
        self._pushed += 1
        heappush(self._queues[depth], (excess + node.bias + 0.1 * node.tried, self._pushed, node))

    def _position(self, node: _Node) -> Position:
        if node.position is None:
            assert node.parent is not None and node.move is not None, "the root has its position"
            node.position = self._shop.player.play(self._position(node.parent), node.move)
            self._bytes += node.position.functionals.nbytes
        return node.position

    def _next(self, depth: int) -> tuple[_Node, Floats] | None:
        """The best node of this depth that is still alive, with its question."""
        queue, guide = self._queues[depth], self._shop.guide
        for _ in range(8):
            if not queue:
                break
            node = heappop(queue)[2]
            question = self._question(self._position(node))
            if guide.excess(question) <= TOLERANCE:
                self._shop.learn(question)
            if (excess := guide.excess(question)) > TOLERANCE:
                continue
            key = question.tobytes()
            if self._tried[key] > node.tried and queue:
                node.tried = self._tried[key]
                self._push(depth, node, excess)
                continue
            self._tried[key] += 1
            return node, question
        return None

    def _states(self, position: Position) -> list[int]:
        """The states that the next slot may have."""
        if self._in_turn:
            state = self._pattern[len(position.moves) % len(self._pattern)]
            if position.slots[state] < self._target.slots[state]:
                return [state]
        return [s for s, slots in enumerate(self._target.slots) if position.slots[s] < slots]

    def _children(self, node: _Node, question: Floats) -> list[Scored]:
        """The last move again, renamed, if that wastes nothing; and else whatever a walk finds."""
        shop, position, random = self._shop, self._position(node), self._random
        states = self._states(position)
        if self._habit is not None and node.move is not None and not node.visits:
            hint = node.move.renamed(self._habit)
            atoms = [part.atom for part in hint.parts]
            if hint.state in states and all(shop.atoms.allows(position.knowledge, atom) for atom in atoms):
                found = shop.mover.moves(
                    position, question, hint.state, atoms, [hint], self._style._replace(effort=0)
                )
                if found := [
                    child for child in found if child.excess <= shop.guide.excess(question) + TOLERANCE
                ]:
                    return found
        found = []
        for state in states:
            earlier = random.sample(position.moves, min(2, len(position.moves)))
            hints = [move.renamed(random.choice(self._symmetries)) for move in earlier]
            hints = [hint for hint in hints if hint.state == state]
            atoms = shop.atoms.new() + shop.atoms.choose(position.knowledge, self._style.unusual, random)
            hinted = [part.atom for hint in hints for part in hint.parts]
            atoms += [atom for atom in hinted if shop.atoms.allows(position.knowledge, atom)]
            found += shop.mover.moves(position, question, state, atoms, hints, self._style)
        return found

    def _finished(self, position: Position) -> Piece | None:
        problem = self._shop.problem
        if problem.worth(position.symbols) < problem.worth(self._target.symbols):
            return None
        player = self._shop.player
        return replayed(problem, position.moves, player.rng) if player.holds(position) else None

    def run(self) -> Iterator[Piece | None]:
        """Yield ``None`` after each step, and last the piece if one is found."""
        shop = self._shop
        self._push(0, _Node(None, None, 0, shop.player.start()), 0)
        while any(self._queues) and self._bytes < _MOST_BYTES:
            for depth in range(len(self._queues)):
                if (chosen := self._next(depth)) is None:
                    continue
                node, question = chosen
                position = self._position(node)
                self.deepest = max(self.deepest, depth)
                if piece := self._finished(position):
                    yield piece
                    return
                if sum(position.symbols) > MOST_SYMBOLS // 2:
                    continue
                for move, excess, cost in self._children(node, question):
                    child = _Node(node, move, 0.5 * node.bias + cost + self._noise * self._random.random())
                    if depth + 1 < len(self._queues):
                        self._push(depth + 1, child, excess)
                    elif piece := self._finished(self._position(child)):
                        yield piece
                        return
                    else:
                        shop.learn(self._question(self._position(child)))
                for part in node.move.parts if node.move else ():
                    shop.atoms.remember(part.atom)
                node.visits += 1
                if node.visits < _MOST_VISITS:
                    node.tried += 1
                    self._push(depth, node, shop.guide.excess(question))
                yield None
