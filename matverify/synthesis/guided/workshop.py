"""What all attempts at one problem share, and learn together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from random import Random

import numpy as np

from matverify.algebra.highs import Floats
from matverify.synthesis.guided.atoms import Atoms
from matverify.synthesis.guided.guide import Guide
from matverify.synthesis.guided.mover import Mover
from matverify.synthesis.guided.position import Player
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.program import Program


class Workshop:
    """A problem's guide and atoms, and how often each question has been ``tried``, by its key.

    ``check`` is called during long work, and may raise.
    """

    def __init__(self, problem: Problem, program: Program, random: Random, check: Callable[[], None]) -> None:
        self.problem, self.random = problem, random
        self.guide = Guide(problem, program, check)
        self.atoms = Atoms(problem, program.pasts, random)
        self.player = Player(problem, self.atoms.pasts, np.random.default_rng(random.getrandbits(64)))
        self.mover = Mover(self.player, self.guide, self.atoms)
        self.tried: Counter[float] = Counter()
        probe = self.player.rng.integers(2**32, size=program.given).astype(float)
        self._probes = probe[self.guide.renamings].T
        self._usefulness, self._next_solve = 1.0, 0.0

    @property
    def work(self) -> float:
        """An estimate of the microseconds spent so far."""
        return self.player.work + self.guide.work

    def keys(self, questions: Floats) -> list[float]:
        """A number for each question, which its renamings share."""
        return list((questions @ self._probes).max(axis=1).tolist())

    def learn(self, question: Floats) -> bool:
        """Ask the program if that is due: the more it has taught of late, the more of the time it gets."""
        if self.player.work < self._next_solve:
            return False
        before = self.guide.work
        taught = self.guide.learn(question)
        if work := self.guide.work - before:
            self._usefulness = 0.7 * self._usefulness + 0.3 * taught
            self._next_solve = self.player.work + (0 if taught else work / (0.05 + 4 * self._usefulness))
        return taught
