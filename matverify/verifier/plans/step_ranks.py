"""Checking the rank of plan steps mod p.

Full column rank at one point makes some minor a non-zero integer polynomial, so the step works for almost
every complex channel. Each step is a proof of its own, so one that is unlucky may try another draw.
"""

from collections.abc import Callable, Iterator

import numpy as np

from matverify.algebra.draws import reduce
from matverify.algebra.elimination import Echelon, eliminate
from matverify.algebra.graphs import renumber
from matverify.algebra.invertible import (
    CHUNK,
    LARGEST_BATCHED,
    drawn_minors_nonzero,
    leading_minors_nonzero,
    shown_invertible,
    worth_compiling,
)
from matverify.model.scheme import SUM, Indices, Mask, OpKind, ranges
from matverify.runtime import compiled
from matverify.verifier.plans.peeling import KnownValues, unsigned
from matverify.verifier.plans.relations import Coefficients, System

DRAWS = 8


def eliminated(coefficients: Coefficients, system: System, time: Callable[[int], int] = int) -> Echelon:
    """The system's echelon form at this point. ``time`` gives each value's place in the elimination."""
    return eliminate(coefficients.matrix(system), coefficients.prime, time=time)


def full_rank_draw(coefficients: Coefficients, system: System, draws: int = DRAWS) -> int | None:
    """The first of so many draws at which the system's columns are independent, if there is one."""
    columns = len(renumber(system.column)[0])
    for index in range(draws):
        attempt = coefficients.redrawn(index)
        if attempt.point.generic and eliminated(attempt, system).rank == columns:
            return index
    return None


def _groups(keys: Indices) -> list[Indices]:
    """The places of each distinct key. None may be negative."""
    if not len(keys):
        return []
    keys = keys.astype(np.min_scalar_type(keys.max()))  # NumPy sorts short integers in linear time
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def invertible_blocks(coefficients: Coefficients, system: System, block: Indices, pivot: Indices) -> Mask:
    """Which square blocks are shown invertible at this point.

    Relation i is in ``block[i]``, ascending from 0, and has ``pivot[i]`` on the diagonal. The system holds
    only terms on the pivots of their own block. A large block is sparse, and is left to the caller.
    """
    sizes, fine = np.bincount(block), np.zeros(int(block[-1]) + 1, bool)
    batches = [
        blocks
        for alike in _groups(sizes)
        if (n := int(sizes[alike[0]])) <= LARGEST_BATCHED
        for blocks in np.array_split(alike, -(-len(alike) * n * n // CHUNK))
    ]
    batch, member = np.full(len(sizes), -1), np.zeros(len(sizes), int)  # of each block
    for index, blocks in enumerate(batches):
        batch[blocks], member[blocks] = index, np.arange(len(blocks))
    system = system.where(batch[block[system.row]] >= 0)

    # Within its block, a relation's row and its pivot's column have the same number.
    place = np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]
    by_value = np.argsort(pivot)
    row, column = place[system.row], place[by_value[np.searchsorted(pivot, system.column, sorter=by_value)]]
    entries, term_block, prime = coefficients.of_terms(system), block[system.row], coefficients.prime
    small = prime < 2**31  # else repeated operands could overflow when added
    for terms in _groups(batch[term_block]):
        blocks = batches[batch[term_block[terms[0]]]]
        n = sizes[blocks[0]]
        matrices = np.zeros((n, n, len(blocks)), np.uint64 if small else object)
        where = row[terms], column[terms], member[term_block[terms]]
        np.add.at(matrices, where, entries[terms].astype(matrices.dtype))
        fine[blocks] = leading_minors_nonzero(reduce(matrices, prime) if small else matrices % prime, prime)
    return fine


def doubtful_peels(coefficients: Coefficients, knowledge: KnownValues) -> Iterator[int]:
    """Check all peeled steps, in batches of one size and kind; yield those not shown to have full rank."""
    kind = knowledge.scheme.kind
    solving = np.flatnonzero(knowledge.unknowns[: knowledge.count]).astype(np.int32) + 1
    sizes, kinds = knowledge.unknowns[solving - 1], kind[knowledge.steps[solving - 1]]
    for alike in _groups(sizes.astype(np.int64) * len(OpKind) + kinds):
        n = int(sizes[alike[0]])
        # Only a sum has given coefficients, since an irregular operation is never peeled.
        drawn = kinds[alike[0]] != SUM and worth_compiling(len(alike), n, coefficients.prime)
        per_batch = max(1, CHUNK // (n if drawn else max(n * n, _longest(knowledge, solving[alike]))))
        for at in range(0, len(alike), per_batch):
            steps = solving[alike[at : at + per_batch]]
            yield from steps[~_invertible_peels(coefficients, knowledge, steps, n, drawn)].tolist()


def _longest(knowledge: KnownValues, steps: Indices) -> int:
    """The most outputs or operands that one of these steps has."""
    ops = knowledge.steps[steps - 1]
    return int(max(knowledge.scheme.heights[ops].max(), knowledge.scheme.widths[ops].max()))


def _listed(knowledge: KnownValues, steps: Indices, n: int) -> tuple[Indices, Indices | None]:
    """For each step: the first n outputs known before it, and the positions of its n unknown operands.

    There are no positions if some unknown stands in two places.
    """
    scheme, when, ops = knowledge.scheme, knowledge.when, knowledge.steps[steps - 1]
    outputs, step_of = scheme.values_of(ops), np.repeat(np.arange(len(steps)), scheme.heights[ops])
    earlier = np.flatnonzero(when[outputs] < steps[step_of])
    first_earlier = step_of[earlier].searchsorted(np.arange(len(steps)))
    rows = outputs[earlier[first_earlier[:, None] + np.arange(n)]]
    places = ranges(scheme.start[ops], scheme.widths[ops])
    solved = places[when[knowledge.uses.operands[places]] == np.repeat(steps, scheme.widths[ops])]
    return rows, solved.reshape(-1, n) - scheme.start[ops, None] if len(solved) == rows.size else None


def _listed_compiled(knowledge: KnownValues, steps: Indices, n: int) -> tuple[Indices, Indices | None]:
    """The same, about ten times faster."""
    rows, positions = np.empty((2, len(steps), n), np.int32)
    plan = *knowledge.uses.arrays[:3], knowledge.when, *unsigned(knowledge.steps, steps)
    repeats = compiled.run_compiled(_list_matrices, *plan, n, rows.ravel(), positions.ravel())
    return rows, None if repeats else positions


def _list_matrices(
    first: Indices,
    start: Indices,
    operands: Indices,
    when: Indices,
    peeled: Indices,
    steps: Indices,
    n: int,
    rows: Indices,
    positions: Indices,
) -> int:
    repeats = 0
    for index in range(len(steps)):
        step = steps[index]
        op, begin, end = peeled[step - 1], index * n, (index + 1) * n
        place = begin
        for value in range(first[op], first[op + 1]):
            if when[value] < step:
                rows[place] = value
                place += 1
                if place == end:
                    break
        place, low = begin, start[op]
        for position in range(low, start[op + 1]):
            if when[operands[position]] == step:
                if place < end:
                    positions[place] = position - low
                    place += 1
                else:
                    repeats += 1
    return repeats


def _invertible_peels(
    coefficients: Coefficients, knowledge: KnownValues, steps: Indices, n: int, drawn: bool
) -> Mask:
    """Which of these steps, each with n unknowns, are shown invertible; ``drawn`` asks for compiled loops."""
    rows, positions = (_listed_compiled if drawn else _listed)(knowledge, steps, n)
    if positions is None:
        return _invertible_with_repeats(coefficients, knowledge, steps, rows)
    if drawn:
        keys = coefficients.keys(knowledge.steps[steps - 1, None], rows)
        return drawn_minors_nonzero(coefficients.draw, keys, positions)
    matrices = coefficients.entries(rows.T.copy()[:, None], positions.T.copy()[None])  # (row, column, step)
    if n > LARGEST_BATCHED:
        return np.array([shown_invertible(matrices[..., i], coefficients.prime) for i in range(len(steps))])
    return leading_minors_nonzero(matrices, coefficients.prime)


def _invertible_with_repeats(
    coefficients: Coefficients, knowledge: KnownValues, steps: Indices, rows: Indices
) -> Mask:
    """The same where some unknown stands in two places, so that its column is a sum."""
    when, block = knowledge.when, np.repeat(np.arange(len(steps)), rows.shape[1])
    system = knowledge.uses.system(rows.ravel())
    system = system.where(when[system.column] == steps[block[system.row]])
    unknowns = np.unique(system.column)
    return invertible_blocks(coefficients, system, block, unknowns[np.argsort(when[unknowns], kind="stable")])
