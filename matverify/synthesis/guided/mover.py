"""The good moves at a position, by the guide's planes.

For each past, a few random functionals vanish on it. The rank that a slot adds to the past is then the rank
of a tiny matrix, so ``kernels.climb`` scores a move in about a microsecond.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from matverify.algebra.highs import Floats
from matverify.bounds.network import bits, members
from matverify.runtime.compiled import run_compiled
from matverify.synthesis.guided import move_kernels as kernels
from matverify.synthesis.guided.atoms import PLAIN_COST, Atoms
from matverify.synthesis.guided.guide import TOLERANCE, Guide
from matverify.synthesis.guided.move_kernels import ALIGNED, ATOM, HIDDEN, MESSAGE, MOST, VECTORS
from matverify.synthesis.guided.moves import Move, Streams
from matverify.synthesis.guided.position import Integers, Player, Position, Residues, times
from matverify.synthesis.guided.styles import Style
from matverify.synthesis.guided.subspace_kernels import MOST_SYMBOLS

_MOST_PLANES = 40
_BEAM_DRAWS = 512
_KEPT = 16


class Options(NamedTuple):
    """Some moves, each with the guide's question after it and the cost of its parts.

    A move is kept as the kernel gave it, since few are ever played: rows of a choice and a count.
    """

    state: int
    choices: Integers
    moves: Integers
    questions: Floats
    costs: Floats


class Mover:
    """Finds moves for one player, whose pasts begin with those of the atoms."""

    def __init__(self, player: Player, guide: Guide, atoms: Atoms) -> None:
        self._player, self._guide, self._atoms = player, guide, atoms
        self._problem = problem = player.problem
        self._beams = cache(self._draw_beams)
        self._streams = max(problem.sending)
        self._unit = 1 / min(sum(problem.sending), sum(problem.receiving))  # about a dimension, in slots
        hears, lacks = player.hears[: len(guide.pasts)], ~player.has[: len(guide.pasts)]
        widths = np.minimum(hears.sum(axis=1), sum(problem.sending))
        self._pasts = np.flatnonzero(lacks[:, problem.usable].any(axis=1) & (widths > 0))
        self._firsts = np.concatenate([[0], np.cumsum(widths[self._pasts])])
        self._antennas = -np.sort(np.where(hears[self._pasts], -np.arange(hears.shape[1]), 1))
        self._lacks = np.repeat(lacks[self._pasts], widths[self._pasts], axis=0).T.astype(np.uint32)

    def _draw_beams(self, state: int, deaf: int, aligned: bool) -> tuple[Integers, Residues]:
        """The kinds of beam, and the gains of many draws of each. Draw 0 is the aligned one.

        A kind is a choice with its transmitter in place of an atom, and its vectors numbered from 0.
        """
        problem, player = self._problem, self._player
        kinds = []
        tables: list[Residues] = []
        for t, (heard_by, at_once, _, _) in enumerate(zip(*problem.states[state], strict=True)):
            if problem.deaf([t]) & ~deaf:
                continue
            channel = player.channel(state, t, deaf)
            known = list(members(at_once & heard_by & bits(problem.receivers) & ~deaf))
            subsets = (bits(who) for size in range(len(known) + 1) for who in combinations(known, size))
            possible = [
                (hidden, beams) for hidden in subsets if (beams := player.hiding(channel, hidden)).any()
            ]
            for number, (hidden, beams) in enumerate(possible):
                first, most = _BEAM_DRAWS * len(tables), beams.shape[1]
                kinds.append((first + 1, number, most, -1, t, hidden, 0))
                if aligned and most > 1 and not hidden:
                    kinds.append((first, number, most, -1, t, hidden, 1))
                mixes = player.draw(_BEAM_DRAWS, self._streams, most)
                mixes[0] = np.eye(self._streams, most)
                tables.append(times(mixes.reshape(-1, most), beams))
        gains = np.array(tables, np.uint32).reshape(-1, self._streams, sum(problem.receiving))
        return np.array(kinds, np.int64).reshape(-1, 7), gains

    def _choices(
        self, position: Position, numbers: Integers, kinds: Integers, left: Integers
    ) -> tuple[Integers, Integers, Residues, dict[int, int]]:
        """The choices, their atoms' dimensions, and the functionals' values on their vectors.

        Atoms that are one subspace count once. Last comes the atom that stands for each.
        """
        player, table, per_atom = self._player, self._atoms.table[numbers], kinds[:, VECTORS].max() + 1
        sizes, prints, vectors = player.sample(position, table[:, 2:], per_atom * self._streams)
        choices, dimensions = (
            np.empty((len(numbers) * len(kinds), 7), np.int64),
            np.empty(len(numbers) * len(kinds), np.int64),
        )
        values = np.empty((len(numbers), per_atom * self._streams, self._firsts[-1]), np.uint32)
        same = np.empty(len(numbers), np.int64)
        count = run_compiled(
            kernels.list_choices,
            numbers,
            table,
            self._atoms.cost,
            sizes,
            prints,
            kinds,
            left,
            _BEAM_DRAWS,
            same,
            choices,
            dimensions,
        )
        work = run_compiled(
            kernels.evaluate,
            position.functionals,
            position.counts,
            self._pasts,
            self._firsts,
            numbers,
            same,
            table,
            vectors,
            self._lacks,
            player.random,
            values,
        )
        player.work += work / 3_000
        values = values.reshape(-1, self._streams, self._firsts[-1])
        usable = np.arange(count)
        if self._problem.echoed and kinds[:, HIDDEN].any():
            is_understood = [self._atoms.is_understood(position.knowledge, n) for n in choices[:count, ATOM]]
            usable = usable[np.array(is_understood, bool) | (choices[:count, HIDDEN] == 0)]
        return (
            choices[usable],
            dimensions[usable],
            values,
            dict(zip(numbers.tolist(), same.tolist(), strict=True)),
        )

    def _starts(
        self, hints: Sequence[Move], choices: Integers, same: dict[int, int], left: Integers, parts: int
    ) -> Integers:
        """As much of each hint as the choices allow."""
        starts = np.zeros((len(hints), parts, 2), np.int64)
        for start, hint in zip(starts, hints, strict=True):
            room, taken = left.tolist(), set()
            for place, (atom, count, hidden, aligned) in enumerate(hint.parts[:parts]):
                number = same.get(self._atoms.number(atom), -1)
                first, last = choices[:, ATOM].searchsorted((number, number + 1))
                for row, choice in enumerate(choices[first:last].tolist(), first):
                    if (choice[HIDDEN], choice[ALIGNED]) == (hidden, aligned) and choice[
                        VECTORS
                    ] not in taken:
                        taken.add(choice[VECTORS])
                        count = min(count, choice[MOST])
                        if choice[MESSAGE] >= 0:
                            count = min(count, room[atom.new])
                            room[atom.new] -= count
                        start[place] = row, count
        return starts

    def options(
        self,
        position: Position,
        question: Floats,
        state: int,
        deaf: int,
        numbers: Integers,
        hints: Sequence[Move],
        style: Style,
    ) -> Options | None:
        """Moves in this state, of these atoms, that keep the target in reach. Walks start at the hints.

        Of the half-duplex nodes, just the ``deaf`` ones send.
        """
        problem, player, guide = self._problem, self._player, self._guide
        kinds, gains = self._beams(state, deaf, style.aligned)
        if not len(kinds) or not len(numbers):
            return None
        first_state = len(question) - len(problem.states)
        unsent = question[len(guide.pasts) : first_state] - position.symbols
        left = np.where(problem.weights, unsent, MOST_SYMBOLS).astype(np.int64)
        choices, dimensions, values, same = self._choices(position, numbers, kinds, left)
        if not len(choices):
            return None

        # A move may use up a part of the slack for nothing.
        excesses = guide.planes @ question
        free = excesses.max() * max(0, 1 - style.lenience / question[first_state:].sum())
        wastes = excesses - guide.planes[:, first_state + state] - free
        nearest = np.argsort(-wastes, kind="stable")[:_MOST_PLANES]

        costs = (
            np.where(choices[:, MESSAGE] >= 0, style.new_price, 1)
            + self._atoms.cost[choices[:, ATOM]]
            + 0.05 * (choices[:, HIDDEN] > 0)
            + 0.02 * choices[:, ALIGNED]
        )
        jittered = costs + style.jitter * (2 * player.rng.random(len(costs)) - 1)
        moves, scores = np.zeros((_KEPT, style.parts, 2), np.int64), np.full(_KEPT, np.inf)
        added = np.zeros((_KEPT, len(self._pasts)), np.int64)
        steps = 1 + int(style.effort * choices[:, MOST].sum() / len(hints))
        ranks = run_compiled(
            kernels.climb,
            choices,
            jittered * (style.price * self._unit),
            left,
            gains,
            values,
            self._antennas,
            self._firsts,
            guide.planes[nearest].take(self._pasts, axis=1),
            wastes[nearest],
            float(TOLERANCE - free),
            style.heat * self._unit,
            self._starts(hints, choices, same, left, style.parts),
            steps,
            player.random,
            moves,
            added,
            scores,
        )
        player.work += 250 + 0.1 * steps * len(hints) + ranks * 0.015 / self._unit**1.5

        filled = scores < np.inf
        for t in (t for r, t in problem.half_duplex if deaf >> r & 1):
            senders = self._atoms.table[choices[moves[:, :, 0], ATOM], 0]
            filled &= ((senders == t) & (moves[:, :, 1] > 0)).any(axis=1)
        moves, questions = moves[filled], np.repeat(question[None], np.count_nonzero(filled), axis=0)
        questions[:, self._pasts] += added[filled]
        questions[:, first_state + state] -= 1
        paid = (costs[moves[:, :, 0]] * (moves[:, :, 1] > 0)).sum(axis=1)
        if style.generic:
            is_old = (choices[:, MESSAGE] < 0) & (choices[:, ALIGNED] == 0)
            fillers = np.flatnonzero(is_old & (self._atoms.cost[choices[:, ATOM]] <= PLAIN_COST))
            fillers = fillers[np.argsort(-dimensions[fillers], kind="stable")]
            arguments = gains, values, self._antennas, self._firsts, moves, added[filled]
            player.work += run_compiled(kernels.fill, choices, fillers, *arguments) * 0.015 / self._unit**1.5
        return Options(state, choices, moves, questions, paid * (style.price * self._unit))

    def move(self, options: Options, number: int) -> Move:
        """One of the options, spelt out."""
        parts = (
            (options.choices[row].tolist(), count) for row, count in options.moves[number].tolist() if count
        )
        streams = (
            Streams(self._atoms.listed[c[ATOM]], count, c[HIDDEN], bool(c[ALIGNED])) for c, count in parts
        )
        return Move(options.state, tuple(sorted(streams)))
