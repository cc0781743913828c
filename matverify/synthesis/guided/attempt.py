"""One attempt at a target: a search that backtracks at every depth in turn.

Each depth has a queue of positions that the guide has not ruled out. A sweep takes the best of each queue,
from the first slot to the last, and queues its children. So the first sweep is a greedy dive, and later ones
widen it everywhere. A position whose ranks have been tried before, under any symmetry, must wait longer.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from heapq import heappop, heappush
from itertools import count
from math import log2
from random import Random

import numpy as np

from matverify.algebra.highs import Floats
from matverify.model.setting import Message
from matverify.synthesis.guided.guide import TOLERANCE
from matverify.synthesis.guided.mover import Options
from matverify.synthesis.guided.moves import Move, Piece, Target
from matverify.synthesis.guided.position import Position, replayed
from matverify.synthesis.guided.problem import Problem, State
from matverify.synthesis.guided.program import build
from matverify.synthesis.guided.styles import Style
from matverify.synthesis.guided.subspace_kernels import MOST_SYMBOLS
from matverify.synthesis.guided.workshop import Workshop

_MOST_VISITS = 3
_MOST_TURNS = 8
_STEPS_OF_AN_OWED_MOVE = 0.2
_MOST_BYTES = 200 * 2**20


@dataclass(slots=True)
class _Node:
    """One of the options after a position. It is played only when its turn comes.

    The last ``repeats`` moves have followed the ``orbit`` of the move before them.
    """

    position: Position
    unplayed: tuple[Options, int] | None
    question: Floats
    key: float
    wait: float = 0
    cost: float = 0
    orbit: tuple[Move, ...] = ()
    repeats: int = 0
    visits: int = 0


class Attempt:
    """A search for one target in one style. ``pattern`` is the setting's order of states.

    It has taken so many ``steps``, of which so many were ``novel``, and has come to the ``deepest`` slot.
    """

    def __init__(self, shop: Workshop, target: Target, pattern: list[int], style: Style) -> None:
        self._shop, self._target, self._pattern, self._style = shop, target, pattern, style
        guide = shop.guide
        self._symmetries = [r for r in shop.problem.symmetries if target.renamed(r) == target]
        self._group = self._symmetries[::-1]
        if not style.whole_group:
            cycles = [renaming.powers() for renaming in self._symmetries]
            self._group = shop.random.choices(cycles, [len(cycle) ** 4 for cycle in cycles])[0]
        self._liking = np.zeros(guide.planes.shape[1])
        tastes = style.eager + style.whim * shop.player.rng.normal(size=len(guide.pasts))
        self._liking[: len(tastes)] = tastes / (2 * len(tastes))
        self._queues: list[list[tuple[float, int, int, _Node]]] = [[] for _ in range(sum(target.slots) + 1)]
        self._order = count()
        self._bytes = self.novel = self.deepest = 0
        self.steps = 0.0

    def _push(self, depth: int, node: _Node) -> None:
        tried = self._shop.tried[node.key]
        wait = node.wait + self._style.curiosity * (log2(1 + tried) + node.visits)
        heappush(self._queues[depth], (wait, next(self._order), tried, node))

    def _next(self, depth: int) -> _Node | None:
        """The best node of this depth that is still alive, with its move played."""
        queue, shop = self._queues[depth], self._shop
        while queue:
            _, _, tried, node = heappop(queue)
            if shop.tried[node.key] > tried:
                self._push(depth, node)
            elif (excess := shop.guide.excess(node.question)) <= TOLERANCE:
                if shop.learn(node.question):
                    node.wait += (shop.guide.excess(node.question) - excess) / (1 + self._style.lenience)
                    self._push(depth, node)
                    continue
                if node.unplayed is not None:
                    node.position = shop.player.play(node.position, shop.mover.move(*node.unplayed))
                    node.unplayed = None
                    self._bytes += node.position.functionals.nbytes
                return node
        return None

    def _states(self, position: Position) -> list[int]:
        """The states that the next slot may have."""
        states = [s for s, slots in enumerate(self._target.slots) if position.slots[s] < slots]
        due = self._pattern[len(position.moves) % len(self._pattern)]
        return [due] if self._style.in_turn and due in states else states

    def _turns(self) -> list[int]:
        """Some sets of half-duplex nodes that might send in a slot, while the others listen."""
        turns = [0]
        for r, _ in sorted(self._shop.problem.half_duplex):
            turns += [turn | 1 << r for turn in turns]
        return turns if len(turns) <= _MOST_TURNS else self._shop.random.sample(turns, _MOST_TURNS)

    def _again(self, node: _Node, hint: Move, is_owed: bool) -> Options | None:
        """An earlier move, renamed, if it can be made whole. Unless it is owed, it must waste nothing."""
        shop, position = self._shop, node.position
        numbers = sorted({shop.atoms.number(part.atom) for part in hint.parts})
        is_allowed = all(shop.atoms.allows(position.knowledge, number) for number in numbers)
        if not is_allowed or position.slots[hint.state] == self._target.slots[hint.state]:
            return None
        style = self._style._replace(effort=0)
        deaf = shop.problem.deaf(hint.senders)
        options = shop.mover.options(
            position, node.question, hint.state, deaf, np.array(numbers), [hint], style
        )
        if options is None or np.count_nonzero(options.moves[:, :, 1]) < max(1, len(hint.parts)):
            return None
        before, after = map(shop.guide.excess, (node.question, options.questions[0]))
        share_of_slack = -before / (sum(self._target.slots) - len(position.moves))
        return (
            options
            if is_owed or after - before <= self._style.lenience * share_of_slack + TOLERANCE
            else None
        )

    def _by_walks(self, node: _Node) -> Iterator[Options]:
        """What walks find in each state, from an idle slot and from two earlier moves, renamed."""
        shop, position, random = self._shop, node.position, self._shop.random
        for state in self._states(position):
            earlier = random.sample(position.moves, min(2, len(position.moves)))
            hints = [Move(state, ()), *(move.renamed(random.choice(self._symmetries)) for move in earlier)]
            hinted = (shop.atoms.number(part.atom) for hint in hints for part in hint.parts)
            numbers = shop.atoms.choose(position.knowledge, self._style.unusual, hinted)
            for deaf in self._turns():
                if options := shop.mover.options(
                    position, node.question, state, deaf, numbers, hints, self._style
                ):
                    yield options

    def _queue(self, node: _Node, options: Options, orbit: tuple[Move, ...] = (), repeats: int = 0) -> None:
        """Queue the options that are alive, as children of the node."""
        shop, style, questions = self._shop, self._style, options.questions
        excesses = (questions @ shop.guide.planes.T).max(axis=1)
        costs = node.cost / 2 + options.costs + style.noise * shop.player.rng.random(len(questions))
        waits, keys = excesses / (1 + style.lenience) + costs - questions @ self._liking, shop.keys(questions)
        for n in np.flatnonzero(excesses <= TOLERANCE).tolist():
            child = _Node(
                node.position, (options, n), questions[n], keys[n], waits[n], costs[n], orbit, repeats
            )
            self._push(len(node.position.moves) + 1, child)
        shop.player.work += 50 + 5 * len(costs)

    def _expand(self, node: _Node) -> None:
        """Go on with the orbit of the last move that a walk found, or else walk."""
        shop, style, moves = self._shop, self._style, node.position.moves
        for part in moves[-1].parts if moves else ():
            shop.atoms.remember(part.atom)
        node.visits += 1
        if style.habit and moves and node.visits == 1:
            orbit = node.orbit or tuple(dict.fromkeys(map(moves[-1].renamed, self._group)))
            is_owed = style.strict and node.repeats + 1 < len(orbit)
            hint = orbit[node.repeats % len(orbit)]
            options = (
                self._again(node, hint, is_owed)
                if is_owed or hint.state in self._states(node.position)
                else None
            )
            if options is not None:
                self._queue(node, options, orbit, node.repeats + 1)
            if is_owed:
                node.visits = _MOST_VISITS
                self.steps += _STEPS_OF_AN_OWED_MOVE - 1
            if is_owed or options is not None:
                return
        for options in self._by_walks(node):
            self._queue(node, options)

    def _finished(self, position: Position) -> Piece | None:
        problem, player = self._shop.problem, self._shop.player
        if problem.worth(position.symbols) < problem.worth(self._target.symbols) or not player.holds(
            position
        ):
            return None
        return replayed(problem, position.moves, player.rng)

    def run(self) -> Iterator[Piece | None]:
        """Yield ``None`` after each step, and last the piece if one is found."""
        shop, length = self._shop, sum(self._target.slots)
        question = shop.guide.question(*self._target)
        self._push(0, _Node(shop.player.start(), None, question, shop.keys(question[None])[0]))
        while any(self._queues) and self._bytes < _MOST_BYTES and self.steps < self._style.sweeps * length:
            for depth in range(length + 1):
                if (node := self._next(depth)) is None:
                    continue
                if piece := self._finished(node.position):
                    yield piece
                    return
                if depth == length:
                    shop.guide.learn(node.question)
                elif sum(node.position.symbols) < MOST_SYMBOLS // 2:
                    self.steps, self.deepest = self.steps + 1, max(self.deepest, depth + 1)
                    self.novel += node.key not in shop.tried
                    shop.tried[node.key] += 1
                    self._expand(node)
                    if node.visits < _MOST_VISITS:
                        self._push(depth, node)
                yield None


@cache
def load_kernels() -> None:
    """Send one symbol over one link, which loads every kernel, and compiles it if that was never done."""
    link = State(heard_by=(1,), at_once=(0,), learnt=(1,), fed_back=(0,))
    problem = Problem((1,), (1,), (Message((0,)),), (1,), (link,), (1,))
    shop = Workshop(problem, build(problem, 0, lambda: None), Random(0), lambda: None)
    list(Attempt(shop, Target((1,), (1,)), [0], Style(parts=1)).run())
