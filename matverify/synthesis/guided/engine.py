"""The search as its callers see it: better and better finds, until a bound, the time limit or Ctrl-C."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random
from threading import Event, Lock
from time import monotonic

import numpy as np

from matverify.bounds.driver import network_of
from matverify.model.setting import Setting
from matverify.synthesis.guided import program
from matverify.synthesis.guided.finds import Find
from matverify.synthesis.guided.lane import Lane
from matverify.synthesis.guided.layout import lay_out
from matverify.synthesis.guided.problem import Problem
from matverify.synthesis.guided.reading import read
from matverify.synthesis.guided.sharing import Pool, one_slot

_ROUND = 200_000  # counted work, in about microseconds
_ROUNDS_ALONE = 2
_SHARES_AT_TOP = (0.75, 0.25)


class _Stopped(Exception):
    """The time is up, or the caller has gone."""


class Search:
    """A search for schemes in a setting, whose states are counted over so many ``slots`` as for a bound.

    ``weights`` has one for each wanted message, in the bound's order. ``unused`` says what the search cannot
    use of the setting. Raises :class:`InputError` where a bound would.
    """

    def __init__(self, setting: Setting, weights: Sequence[Fraction] | None = None, slots: int = 0) -> None:
        network = network_of(setting, slots)
        self._reading = read(network, weights or [Fraction(1)] * len(network.wanted_messages))
        self.unused = self._reading.unused
        self._programs: dict[Problem, program.Program] = {}
        self._building, self._stop, self._deadline = Lock(), Event(), 0.0

    def _check(self) -> None:
        if self._stop.is_set() or monotonic() > self._deadline:
            raise _Stopped

    def _program(self, problem: Problem) -> program.Program:
        with self._building:
            if problem not in self._programs:
                self._programs[problem] = program.build(problem, self._check)
        return self._programs[problem]

    def _advance(self, lane: Lane) -> bool:
        """One round of a lane. Says whether the search is over."""
        try:
            return lane.advance(_ROUND, self._check)
        except _Stopped:
            return True

    def _rounds(self, lanes: list[Lane], pool: Pool, cores: int) -> Iterator[None]:
        """Yield after each round, with its pieces in the pool. Lanes learn of each other's only then."""
        with ThreadPoolExecutor(1) as helper:
            try:
                first, second = lanes
                for number in range(2**62):
                    together = number >= _ROUNDS_ALONE
                    beside = helper.submit(self._advance, second) if together and cores > 1 else None
                    is_over, pieces = self._advance(first), first.found
                    # Once the first lane is done, how far the second has come is a matter of chance.
                    if together and not first.is_done:
                        is_over |= beside.result() if beside else self._advance(second)
                        pieces = pieces + second.found
                    for piece in pieces:
                        for each in (pool,) if is_over else (pool, first.pool, second.pool):
                            each.add(piece)
                    first.found, second.found = [], []
                    yield
                    if is_over:
                        return
            finally:
                self._stop.set()

    def finds(
        self,
        seconds: float = 60,
        seed: int = 0,
        cores: int = 2,
        ceiling: Fraction | None = None,
        floor: Fraction = Fraction(0),
    ) -> Iterator[Find]:
        """Yield finds, each better than the last and than the ``floor``, for at most so many seconds.

        It ends sooner if it meets the ``ceiling`` or its own bound. The finds then depend only on the seed,
        and not on the time or on whether it has 1 or 2 ``cores``. Ctrl-C passes through, and stops all work.
        """
        reading, random = self._reading, Random(seed)
        problem, scale = reading.problem, reading.scale
        self._stop.clear()
        self._deadline = monotonic() + seconds
        top = None if ceiling is None else ceiling * scale
        lanes = [
            Lane(reading, self._program, top, floor * scale, share, Random(random.getrandbits(64)))
            for share in _SHARES_AT_TOP
        ]
        pool, rng = Pool(problem), np.random.default_rng(random.getrandbits(64))
        for state in problem.used_states:
            if (piece := one_slot(problem, state, rng)) is not None:
                for each in (pool, *(lane.pool for lane in lanes)):
                    each.add(piece)
        rounds, seen = self._rounds(lanes, pool, cores), floor * scale
        try:
            while True:
                if (mixture := pool.best(problem.shares)).value > seen:
                    seen = mixture.value
                    if (find := lay_out(mixture, reading)) is not None:
                        yield find
                if next(rounds, True):
                    return
        finally:
            rounds.close()
