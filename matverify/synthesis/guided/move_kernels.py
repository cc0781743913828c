"""Compiled loops that list the parts of a slot, and walk among their sums. Importing this file loads numba.

numba notices a change only in the file of the loop that it cached. After editing a helper in
``subspace_kernels.py``, delete the cache.
"""

import numpy as np

from matverify.algebra.montgomery import ZERO, narrow_cross
from matverify.synthesis.guided.subspace_kernels import INVERSE, PRIME, Array, P, below, dot, helper, mix

_REMEMBERED = 1_021  # moves whose energy a walk keeps, by a hash

# A *choice* is a part but for its count. Its row says where its gains and its values are, its largest count,
# its message if it is new symbols, its atom, whom it is hidden from, and whether it is aligned.
BEAMS, VECTORS, MOST, MESSAGE, ATOM, HIDDEN, ALIGNED = range(7)


def list_choices(
    numbers: Array,
    table: Array,
    costs: Array,
    sizes: Array,
    prints: Array,
    kinds: Array,
    left: Array,
    draws: int,
    same: Array,
    choices: Array,
    dimensions: Array,
) -> int:
    """Pair the cheapest atom of each subspace with each kind of beam. Returns how many choices that makes.

    ``same`` gets the number of the atom that stands for each, or −1 if it has no vector.
    """
    count, per_atom = 0, 0
    for k in range(len(kinds)):
        per_atom = max(per_atom, kinds[k, VECTORS] + 1)
    for a in range(len(numbers)):
        transmitter, message, best = table[a, 0], table[a, 1], a
        for b in range(len(numbers) if message < 0 else 0):
            if prints[b] == prints[a] and table[b, 0] == transmitter and table[b, 1] < 0:
                saving = costs[numbers[best]] - costs[numbers[b]]
                if saving > 0 or (saving == 0 and b < best):
                    best = b
        size = sizes[a] if message < 0 else left[message]
        same[a] = numbers[best] if size > 0 else -1
        for k in range(len(kinds)):
            if same[a] == numbers[a] and kinds[k, ATOM] == transmitter:
                for column in range(kinds.shape[1]):
                    choices[count, column] = kinds[k, column]
                if not kinds[k, ALIGNED]:
                    choices[count, BEAMS] += a % (draws - 1)
                choices[count, VECTORS] += a * per_atom
                choices[count, MOST], dimensions[count] = min(size, kinds[k, MOST]), size
                choices[count, MESSAGE], choices[count, ATOM] = message, numbers[a]
                count += 1
    return count


def evaluate(
    functionals: Array,
    counts: Array,
    pasts: Array,
    firsts: Array,
    numbers: Array,
    same: Array,
    table: Array,
    vectors: Array,
    lacks: Array,
    random: Array,
    values: Array,
) -> int:
    """The values of random functionals of the pasts on the atoms' vectors. Returns the work done.

    On a new symbol a functional is random if its past ``lacks`` the message, and else 0.
    """
    n, work = vectors.shape[2], 0
    sums, forms = np.empty(n, np.uint64), np.empty((values.shape[2], n), np.uint32)
    for c in range(len(pasts)):
        for f in range(firsts[c], firsts[c + 1]):
            mix(functionals[pasts[c]], counts[pasts[c]], random, sums, forms[f])
            work += counts[pasts[c]] * (n + 8)
    for a in range(len(numbers)):
        for v in range(vectors.shape[1] if same[a] == numbers[a] else 0):
            work += len(forms) * (n + 8)
            for f in range(len(forms)):
                if table[a, 1] < 0:
                    values[a, v, f] = dot(vectors[a, v], forms[f])
                else:
                    values[a, v, f] = below(PRIME, random) if lacks[table[a, 1], f] else 0
    return work


@helper
def _gain(
    move: Array,
    choices: Array,
    gains: Array,
    values: Array,
    antennas: Array,
    firsts: Array,
    c: int,
    matrix: Array,
) -> int:
    """The rank that a move adds to past c: that of what its antennas hear, under its functionals."""
    first, width, rank = firsts[c], firsts[c + 1] - firsts[c], 0
    for a in range(antennas.shape[1]):
        if antennas[c, a] < 0 or rank == width:
            break
        for j in range(width):
            total = ZERO
            for p in range(len(move)):
                beams, vectors = choices[move[p, 0], BEAMS], choices[move[p, 0], VECTORS]
                for i in range(move[p, 1]):
                    total += np.uint64(gains[beams, i, antennas[c, a]]) * np.uint64(
                        values[vectors, i, first + j]
                    )
            matrix[rank, j] = total % P
        # The functionals are random, so a leading minor vanishes only if the rows are dependent.
        for i in range(rank):
            for j in range(i + 1, width):
                matrix[rank, j] = narrow_cross(
                    matrix[rank, j], matrix[i, i], matrix[i, j], matrix[rank, i], P, INVERSE
                )
        if matrix[rank, rank] != ZERO:
            rank += 1
    return rank


@helper
def _change(move: Array, choices: Array, left: Array, random: Array) -> bool:
    """Add, drop, replace or resize a part at random. Say whether the move is still allowed."""
    for _ in range(1 + (below(4, random) == 0)):
        p = below(len(move), random)
        kind = below(8, random)
        if move[p, 1] and kind < 3:
            move[p, 1] = below(choices[move[p, 0], MOST] + 1, random)
        elif move[p, 1] and kind == 3:
            move[p, 1] = 0
        else:
            move[p, 0] = below(len(choices), random)
            most = choices[move[p, 0], MOST]
            move[p, 1] = min(most, 1 + below(most + most // 2, random))
    for p in range(len(move)):
        if move[p, 1]:
            message, total = choices[move[p, 0], MESSAGE], 0
            for q in range(len(move)):
                if move[q, 1] and q != p and choices[move[q, 0], VECTORS] == choices[move[p, 0], VECTORS]:
                    return False
                if choices[move[q, 0], MESSAGE] == message:
                    total += move[q, 1]
            if message >= 0 and total > left[message]:
                return False
    return True


def climb(
    choices: Array,
    costs: Array,
    left: Array,
    gains: Array,
    values: Array,
    antennas: Array,
    firsts: Array,
    planes: Array,
    wastes: Array,
    allowed: float,
    heat: float,
    starts: Array,
    steps: int,
    random: Array,
    kept: Array,
    kept_ranks: Array,
    scores: Array,
) -> int:
    """Walk among moves from each of the ``starts``, and keep the best. Returns the ranks taken.

    A move is rows of a choice and a count. Stream i of a part reaches the antennas with ``gains[beams, i]``,
    and the functionals of past c take the ``values[vectors, i, firsts[c]:firsts[c + 1]]`` on its vector.
    Under plane p, a move wastes ``wastes[p]`` plus ``planes[p]`` times the ranks that it adds. The walk seeks
    little waste and low ``costs``, and takes a step for the worse with a chance that grows with the ``heat``.

    Moves that waste no more than is ``allowed`` compete for the places in ``kept``, one for the same ranks.
    ``scores`` gets each one's waste plus its cost.
    """
    pasts, parts, work = planes.shape[1], kept.shape[1], 0
    move, trial = np.zeros((parts, 2), np.int64), np.zeros((parts, 2), np.int64)
    ranks, keys = np.zeros(pasts, np.int64), np.zeros(len(kept), np.int64)
    matrix = np.zeros((gains.shape[2], gains.shape[2]), np.uint64)
    order, lengths = np.zeros(planes.shape, np.int64), np.zeros(len(planes), np.int64)
    for plane in range(len(planes)):
        for c in range(pasts):
            if planes[plane, c]:
                order[plane, lengths[plane]] = c
                lengths[plane] += 1
    seen, energies = np.zeros(_REMEMBERED, np.int64), np.zeros(_REMEMBERED)
    strictest = last = 0
    for s in range(len(starts)):
        energy = np.inf
        for step in range(steps):
            for p in range(parts):
                for i in range(2):
                    trial[p, i] = move[p, i] if step else starts[s, p, i]
            if step and not _change(trial, choices, left, random):
                continue
            limit = energy - heat * np.log((1 + below(1 << 20, random)) / (1 << 20))
            cost, name, key = 0.0, 1, 0
            for p in range(parts):
                if trial[p, 1]:
                    cost += costs[trial[p, 0]] * (1 + trial[p, 1] / 64)
                    name += ((trial[p, 0] * 64 + trial[p, 1]) * 2654435761 % PRIME) ** 2 >> 9
                    key += (choices[trial[p, 0], MESSAGE] + 1) ** 3 * trial[p, 1]
            is_new = seen[name % _REMEMBERED] != name
            worst, total, reached = 0.0, 0.0, cost if is_new else energies[name % _REMEMBERED]
            for c in range(pasts if is_new else 0):
                ranks[c] = -1
            for turn in range(len(planes) if is_new and cost <= limit else 0):
                plane = (strictest + turn) % len(planes)
                waste = wastes[plane]
                for i in range(lengths[plane]):
                    c = order[plane, i]
                    if ranks[c] < 0:
                        ranks[c] = _gain(trial, choices, gains, values, antennas, firsts, c, matrix)
                        work += 1
                    waste += planes[plane, c] * ranks[c]
                worst, total = max(worst, waste), total + max(waste, 0.0)
                reached = cost + worst + total / 4
                if reached > limit:
                    strictest = plane
                    break
            if reached > limit:
                continue
            energy, seen[name % _REMEMBERED], energies[name % _REMEMBERED] = reached, name, reached
            for p in range(parts):
                move[p, 0], move[p, 1] = trial[p, 0], trial[p, 1]
            if not is_new or worst > allowed or worst + cost >= scores[last]:
                continue
            for c in range(pasts):
                if ranks[c] < 0:
                    ranks[c] = _gain(trial, choices, gains, values, antennas, firsts, c, matrix)
                    work += 1
                key = (key * 1_000_003 + ranks[c]) % (2**40 - 87)
            place = last
            for k in range(len(kept)):
                if keys[k] == key and scores[k] < np.inf:
                    place = k
            if worst + cost < scores[place]:
                keys[place], scores[place] = key, worst + cost
                for p in range(parts):
                    kept[place, p, 0], kept[place, p, 1] = move[p, 0], move[p, 1]
                for c in range(pasts):
                    kept_ranks[place, c] = ranks[c]
                for k in range(len(kept)):
                    if scores[k] > scores[last]:
                        last = k
    return work


def fill(
    choices: Array,
    fillers: Array,
    gains: Array,
    values: Array,
    antennas: Array,
    firsts: Array,
    moves: Array,
    ranks: Array,
) -> int:
    """Add to each move, while it has room, each of the ``fillers`` that changes none of its ``ranks``.

    Returns the ranks taken.
    """
    matrix, work = np.zeros((gains.shape[2], gains.shape[2]), np.uint64), 0
    for k in range(len(moves)):
        for filler in fillers:
            place, is_in = -1, False
            for p in range(moves.shape[1]):
                if moves[k, p, 1] == 0:
                    place = p
                elif choices[moves[k, p, 0], VECTORS] == choices[filler, VECTORS]:
                    is_in = True
            if place < 0 or is_in:
                continue
            moves[k, place, 0], moves[k, place, 1] = filler, choices[filler, MOST]
            c = 0
            while c < ranks.shape[1] and moves[k, place, 1]:
                work += 1
                if _gain(moves[k], choices, gains, values, antennas, firsts, c, matrix) == ranks[k, c]:
                    c += 1
                else:
                    moves[k, place, 1], c = moves[k, place, 1] - 1, 0
    return work
