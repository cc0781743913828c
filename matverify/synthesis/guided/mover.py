"""The good moves at a position, by the guide's planes.

For each past, a few random functionals vanish on it. The rank that a slot adds to the past is then the rank
of a tiny matrix, and ``kernels.climb`` scores about a million moves a second.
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
from matverify.synthesis.guided import kernels
from matverify.synthesis.guided.atoms import Atoms
from matverify.synthesis.guided.guide import TOLERANCE, Guide
from matverify.synthesis.guided.moves import Atom, Move, Streams
from matverify.synthesis.guided.position import Integers, Player, Position, Residues, times

_MOST_PLANES = 40
_MOST_NOISE = 10**6
_BEAM_DRAWS = 256
_KEPT = 8


class Style(NamedTuple):
    """How one attempt looks for moves.

    A move has at most so many ``parts``, and each part has a ``price``. ``effort`` is the steps of a walk for
    each part that could be chosen, and ``unusual`` the atoms tried beyond the usual ones.
    """

    parts: int
    price: float
    effort: float
    unusual: int
    aligned: bool


class Scored(NamedTuple):
    """A move, the guide's ``excess`` after it, and the ``cost`` of its parts."""

    move: Move
    excess: float
    cost: float


class _Beams(NamedTuple):
    """The beams of one transmitter that are hidden from some receivers, and their place in a table of gains."""

    hidden: int
    most: int
    first: int


class Mover:
    """Finds moves for one player, whose first pasts are the guide's."""

    def __init__(self, player: Player, guide: Guide, atoms: Atoms) -> None:
        self._player, self._guide, self._problem = player, guide, player.problem
        self._cost = cache(atoms.cost)
        self._beams = cache(self._draw_beams)
        self._streams = max(self._problem.sending)
        hears = player.hears[: len(guide.pasts)]
        self._antennas = np.array([sorted(np.where(row, range(len(row)), -1), reverse=True) for row in hears])
        self._widths = np.minimum(hears.sum(axis=1), sum(self._problem.sending))

    def _draw_beams(self, state: int) -> tuple[list[list[_Beams]], Residues]:
        """Each transmitter's kinds of beam, and the gains of many draws of each. Draw 0 is the aligned one."""
        problem, player = self._problem, self._player
        kinds: list[list[_Beams]] = [[] for _ in problem.sending]
        tables: list[Residues] = []
        for t, (heard_by, at_once, _, _) in enumerate(zip(*problem.states[state], strict=True)):
            channel, known = (
                player.channel(state, t),
                list(members(at_once & heard_by & bits(problem.receivers))),
            )
            for hidden in (bits(who) for size in range(len(known) + 1) for who in combinations(known, size)):
                beams = player.hiding(channel, hidden)
                if beams.any():
                    mixes = player.draw(_BEAM_DRAWS, self._streams, beams.shape[1])
                    mixes[0] = np.eye(*mixes.shape[1:])
                    kinds[t].append(_Beams(hidden, beams.shape[1], _BEAM_DRAWS * len(tables)))
                    tables.append(times(mixes.reshape(-1, beams.shape[1]), beams))
        gains = np.array(tables, np.uint32).reshape(-1, self._streams, sum(problem.receiving))
        return kinds, gains

    def _functionals(self, position: Position, pasts: Integers) -> Residues:
        """For each of these pasts, as many random functionals as a slot can add dimensions."""
        out = np.empty((self._widths[pasts].sum(), sum(position.symbols)), np.uint32)
        arguments = (
            position.functionals,
            position.counts,
            pasts,
            self._widths[pasts],
            self._player.random,
            out,
        )
        run_compiled(kernels.combine, *arguments)
        return out

    def _distinct(
        self, position: Position, atoms: Sequence[Atom], count: int
    ) -> tuple[dict[Atom, int], list[Atom], list[int], Residues]:
        """The simplest atom for each subspace but 0, with its dimension and random vectors; and each atom's."""
        atoms = sorted(set(atoms))
        sizes, prints, vectors = self._player.sample(position, atoms, count)
        keys = list(zip((atom.transmitter for atom in atoms), prints.tolist(), strict=True))
        simplest: dict[tuple[int, int], int] = {}
        for a in sorted(np.flatnonzero(sizes).tolist(), key=lambda a: self._cost(atoms[a])):
            simplest.setdefault(keys[a], a)
        places, chosen = {key: place for place, key in enumerate(simplest)}, list(simplest.values())
        standing_for = {atom: places[key] for atom, key, size in zip(atoms, keys, sizes, strict=True) if size}
        return standing_for, [atoms[a] for a in chosen], sizes[chosen].tolist(), vectors[chosen]

    def moves(
        self,
        position: Position,
        question: Floats,
        state: int,
        atoms: Sequence[Atom],
        hints: Sequence[Move],
        style: Style,
    ) -> list[Scored]:
        """Some moves in this state that leave the target within reach. Walks start at the ``hints`` too."""
        problem, player, guide = self._problem, self._player, self._guide
        kinds, gains = self._beams(state)
        count, per_atom = len(guide.pasts), max(1, *map(len, kinds))
        target = question[count : count + len(problem.messages)]
        left = np.where(problem.weights, target - position.symbols, _MOST_NOISE).astype(np.int64)

        excesses = guide.planes @ question
        now = excesses.max()
        wastes = excesses - guide.planes[:, count + len(problem.messages) + state] - now
        nearest = np.argsort(-wastes, kind="stable")[:_MOST_PLANES]
        pasts = np.flatnonzero(guide.planes[nearest, :count].any(axis=0) & (self._widths > 0))
        planes = np.ascontiguousarray(guide.planes[nearest][:, pasts])

        old = [atom for atom in atoms if atom.pasts]
        place, listed, sizes, vectors = self._distinct(position, old, per_atom * self._streams)
        functionals = self._functionals(position, pasts)
        values = [
            times(vectors.reshape(len(listed) * per_atom * self._streams, vectors.shape[2]), functionals)
        ]
        for atom in dict.fromkeys(atom for atom in atoms if not atom.pasts and left[atom.new]):
            place[atom] = len(listed)
            listed.append(atom)
            sizes.append(left[atom.new])
            lacking = np.repeat(~player.has[pasts, atom.new], self._widths[pasts])
            values.append(player.draw(per_atom * self._streams, len(functionals)) * lacking)

        rows, costs, index = [], [], {}
        for a, (atom, size) in enumerate(zip(listed, sizes, strict=True)):
            for k, (hidden, most, first) in enumerate(kinds[atom.transmitter]):
                for aligned in (False, True) if style.aligned and most > 1 and not hidden else (False,):
                    index[a, hidden, aligned] = len(rows)
                    beams = first if aligned else first + 1 + a % (_BEAM_DRAWS - 1)
                    rows.append((beams, a * per_atom + k, min(size, most), atom.new))
                    costs.append(1 + self._cost(atom) + 0.05 * hidden.bit_count() + 0.02 * aligned)
        if not rows:
            return []

        starts = np.zeros((len(hints) + 1, style.parts, 2), np.int64)
        for start, hint in zip(starts, hints, strict=False):
            room, taken = left.copy(), set()
            for slot, part in zip(start, hint.parts, strict=False):
                row = index.get((place.get(part.atom, -1), part.hidden, part.aligned))
                if row is not None and rows[row][kernels.VECTORS] not in taken:
                    taken.add(rows[row][kernels.VECTORS])
                    slot[:] = row, min(part.count, rows[row][kernels.MOST])
                    if part.atom.new >= 0:
                        slot[1] = min(slot[1], room[part.atom.new])
                        room[part.atom.new] -= slot[1]

        unit = 1 / min(sum(problem.sending), sum(problem.receiving))
        kept, scores = np.zeros((_KEPT, style.parts, 2), np.int64), np.full((_KEPT, 2), np.inf)
        steps = 1 + int(style.effort * sum(row[kernels.MOST] for row in rows) / len(starts))
        ranks = run_compiled(
            kernels.climb,
            np.array(rows, np.int64),
            np.array(costs) * style.price * unit,
            left,
            gains,
            np.concatenate(values).reshape(len(listed) * per_atom, self._streams, len(functionals)),
            self._antennas[pasts],
            np.concatenate([[0], np.cumsum(self._widths[pasts])]),
            planes,
            wastes[nearest],
            float(TOLERANCE - now),
            0.15 * unit,
            starts,
            steps,
            player.random,
            kept,
            scores,
        )
        player.work += (
            250 + 2 * len(rows) + len(vectors) * functionals.size * per_atom * self._streams / 4_000
        )
        player.work += 0.1 * steps * len(starts) + ranks * 0.03 / unit**1.5

        described = list(index)
        found = []
        for move, (waste, score) in zip(kept.tolist(), scores.tolist(), strict=True):
            if score < np.inf:
                parts = (Streams(listed[described[row][0]], n, *described[row][1:]) for row, n in move if n)
                found.append(Scored(Move(state, tuple(sorted(parts))), now + waste, score - waste))
        return found
