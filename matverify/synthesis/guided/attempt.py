"""One attempt at a target: a search that backtracks at every depth in turn.

Each depth has a queue of positions that the guide has not ruled out. A sweep takes the best of each queue,
from the first slot to the last, and queues its children. So the first sweep is a greedy dive, and later ones
widen it everywhere. A position whose ranks have been tried before, under any symmetry, must wait longer.
"""

from __future__ import annotations

from collections import Counter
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
from matverify.synthesis.guided.atoms import Atoms
from matverify.synthesis.guided.guide import TOLERANCE, Guide
from matverify.synthesis.guided.mover import Mover, Options
from matverify.synthesis.guided.moves import Move, Piece, Target
from matverify.synthesis.guided.position import Player, Position, replayed
from matverify.synthesis.guided.problem import Problem, State
from matverify.synthesis.guided.program import Program, build
from matverify.synthesis.guided.styles import Style
from matverify.synthesis.guided.subspace_kernels import MOST_SYMBOLS

_MOST_VISITS = 3
_MOST_BYTES = 200 * 2**20


class Workshop:
    """What all attempts at one problem share, and learn together."""

    def __init__(self, problem: Problem, program: Program, random: Random) -> None:
        self.problem, self.random = problem, random
        self.guide = Guide(problem, program)
        self.atoms = Atoms(problem, program.pasts, random)
        self.player = Player(problem, self.atoms.pasts, np.random.default_rng(random.getrandbits(64)))
        self.mover = Mover(self.player, self.guide, self.atoms)
        self.tried: Counter[float] = Counter()
        self._probes = (
            self.player.rng.integers(2**32, size=program.given).astype(float)[self.guide.renamings].T
        )
        self._solves, self._useful = 1.0, 1.0

    @property
    def work(self) -> float:
        """An estimate of the microseconds spent so far."""
        return self.player.work + self.guide.work

    def keys(self, questions: Floats) -> list[float]:
        """A number for each question, which its renamings share."""
        return list((questions @ self._probes).max(axis=1).tolist())

    def learn(self, question: Floats) -> bool:
        """Ask the program if that is due: the more it has taught of late, the more of the time it gets."""
        share = 0.05 + 2 * self._useful / self._solves
        if (before := self.guide.work) > share * (self.player.work + 20 * self.guide.solve_work):
            return False
        taught = self.guide.learn(question)
        if self.guide.work > before:
            self._solves, self._useful = 0.8 * self._solves + 1, 0.8 * self._useful + taught
        return taught


@dataclass(slots=True)
class _Node:
    """One of the options after a position. It is played only when its turn comes."""

    position: Position
    unplayed: tuple[Options, int] | None
    question: Floats
    key: float
    wait: float = 0
    cost: float = 0
    visits: int = 0
    habit: tuple[Move, ...] = ()


class Attempt:
    """A search for one target in one style. ``pattern`` is the setting's order of states.

    It has taken so many ``steps``, of which so many were ``novel``, and has come to the ``deepest`` slot.
    """

    def __init__(self, shop: Workshop, target: Target, pattern: list[int], style: Style) -> None:
        self._shop, self._target, self._pattern, self._style = shop, target, pattern, style
        guide = shop.guide
        self._symmetries = [r for r in shop.problem.symmetries if target.renamed(r) == target]
        groups = [renaming.powers() for renaming in self._symmetries] + [[*self._symmetries[::-1]]]
        self._habit = shop.random.choices(
            groups, [min(len(group), len(shop.problem.receivers)) ** 4 for group in groups]
        )[0]
        self._liking = np.zeros(guide.planes.shape[1])
        tastes = style.eager + style.whim * shop.player.rng.normal(size=len(guide.pasts))
        self._liking[: len(tastes)] = tastes / (2 * len(tastes))
        self._queues: list[list[tuple[float, int, int, _Node]]] = [[] for _ in range(sum(target.slots) + 1)]
        self._order = count()
        self._bytes = self.steps = self.novel = self.deepest = 0

    def _push(self, depth: int, node: _Node) -> None:
        tried = self._shop.tried[node.key]
        wait = node.wait + 0.1 * (log2(1 + tried) + node.visits)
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

    def _by_habit(self, node: _Node) -> Options | None:
        """The last move again, renamed, if that wastes nothing."""
        shop, position = self._shop, node.position
        if not self._style.habit or not position.moves or node.visits:
            return None
        node.habit = node.habit or tuple(dict.fromkeys(map(position.moves[-1].renamed, self._habit)))
        hint = node.habit[0]
        numbers = sorted({shop.atoms.number(part.atom) for part in hint.parts})
        if hint.state not in self._states(position) or not all(
            shop.atoms.allows(position.knowledge, n) for n in numbers
        ):
            return None
        style = self._style._replace(effort=0)
        options = shop.mover.options(position, node.question, hint.state, np.array(numbers), [hint], style)
        if options is None or not len(options.moves):
            return None
        if np.count_nonzero(options.moves[0, :, 1]) < len(hint.parts):
            return None  # a part has run out, and the move is another without it
        before, after = map(shop.guide.excess, (node.question, options.questions[0]))
        share_of_slack = -before / (len(self._queues) - 1 - len(position.moves))
        return options if after - before <= self._style.lenience * share_of_slack + TOLERANCE else None

    def _by_walks(self, node: _Node) -> Iterator[Options]:
        """What walks find in each state, from an idle slot and from two earlier moves, renamed."""
        shop, position, random = self._shop, node.position, self._shop.random
        for state in self._states(position):
            earlier = random.sample(position.moves, min(2, len(position.moves)))
            hints = [Move(state, ()), *(move.renamed(random.choice(self._symmetries)) for move in earlier)]
            hinted = (shop.atoms.number(part.atom) for hint in hints for part in hint.parts)
            numbers = shop.atoms.choose(position.knowledge, self._style.unusual, hinted)
            if options := shop.mover.options(position, node.question, state, numbers, hints, self._style):
                yield options

    def _expand(self, depth: int, node: _Node) -> None:
        shop, style = self._shop, self._style
        habitual = self._by_habit(node)
        habit = (*node.habit[1:], node.habit[0]) if habitual else ()
        for options in [habitual] if habitual else self._by_walks(node):
            questions, costs = options.questions, node.cost / 2 + options.costs
            excesses = (questions @ shop.guide.planes.T).max(axis=1)
            costs += style.noise * shop.player.rng.random(len(costs))
            waits = excesses / (1 + style.lenience) + costs - questions @ self._liking
            keys = shop.keys(questions)
            for n in np.flatnonzero(excesses <= TOLERANCE).tolist():
                child = _Node(
                    node.position, (options, n), questions[n], keys[n], waits[n], costs[n], habit=habit
                )
                self._push(depth + 1, child)
            shop.player.work += 50 + 5 * len(costs)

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
                    self._expand(depth, node)
                    for move in node.position.moves[-1:]:
                        for part in move.parts:
                            shop.atoms.remember(part.atom)
                    node.visits += 1
                    if node.visits < _MOST_VISITS:
                        self._push(depth, node)
                yield None


@cache
def load_kernels() -> None:
    """Send one symbol over one link, which loads every kernel, and compiles it if that was never done."""
    link = State(heard_by=(1,), at_once=(0,), learnt=(1,), fed_back=(0,))
    problem = Problem((1,), (1,), (Message((0,)),), (1,), (link,), (1,))
    shop = Workshop(problem, build(problem, lambda: None), Random(0))
    list(Attempt(shop, Target((1,), (1,)), [0], Style(parts=1)).run())
