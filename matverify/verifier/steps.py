"""Checking the rank of plan steps mod p.

Full column rank at one point makes some minor a non-zero integer polynomial, so the step works for almost
every complex channel. Each step is a proof of its own, so one that is unlucky may try another draw.
"""

from collections.abc import Iterator

import numpy as np

from matverify.field.batch import CHUNK, leading_minors_nonzero
from matverify.field.draws import reduce
from matverify.field.sparse import Elimination
from matverify.scheme.model import Indices, Mask
from matverify.verifier.peeling import Knowledge
from matverify.verifier.relations import Coefficients, System

DRAWS = 8
_LARGEST_BATCHED = 128  # a larger block is sparse, and goes through elimination


def full_rank_draw(coefficients: Coefficients, system: System) -> int | None:
    """The first of ``DRAWS`` draws at which the system's columns are independent, if there is one."""
    columns = len(np.unique(system.column))
    for index in range(DRAWS):
        attempt = coefficients.redrawn(index)
        if attempt.point.generic and Elimination(attempt.rows(system), attempt.prime).rank == columns:
            return index
    return None


def _groups(keys: Indices) -> list[Indices]:
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def invertible_blocks(coefficients: Coefficients, system: System, block: Indices, pivot: Indices) -> Mask:
    """Which square blocks are shown invertible at this point.

    Relation i is in ``block[i]``, ascending from 0, and has ``pivot[i]`` on the diagonal. The system holds
    only terms on the pivots of their own block.
    """
    sizes = np.bincount(block)
    place = np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]
    by_value = np.argsort(pivot)
    column = place[by_value[np.searchsorted(pivot, system.column, sorter=by_value)]]
    batch, member = np.full(len(sizes), -1), np.zeros(len(sizes), int)
    batches: list[Indices] = []
    for alike in _groups(sizes):
        if (n := sizes[alike[0]]) <= _LARGEST_BATCHED:
            for blocks in np.array_split(alike, -(-len(alike) * n * n // CHUNK)):
                batch[blocks], member[blocks] = len(batches), np.arange(len(blocks))
                batches.append(blocks)
    entries, term_block = coefficients.of_terms(system), block[system.row]
    fine = np.zeros(len(sizes), bool)
    for terms in _groups(batch[term_block]):
        if (index := batch[term_block[terms[0]]]) >= 0:
            blocks, n = batches[index], sizes[batches[index][0]]
            small = coefficients.prime < 2**31  # else repeated operands could overflow when added
            matrices = np.zeros((n, n, len(blocks)), np.uint64 if small else object)
            where = place[system.row[terms]], column[terms], member[term_block[terms]]
            np.add.at(matrices, where, entries[terms].astype(matrices.dtype))
            matrices = reduce(matrices, coefficients.prime) if small else matrices % coefficients.prime
            fine[blocks] = leading_minors_nonzero(matrices, coefficients.prime)
    return fine


def doubtful_peels(coefficients: Coefficients, knowledge: Knowledge) -> Iterator[int]:
    """Check all peeled steps in batches of one shape; yield those not shown to have full rank."""
    scheme = knowledge.scheme
    solving = np.flatnonzero(knowledge.unknowns[: knowledge.count])
    ops = knowledge.steps[solving]
    shapes = np.stack([scheme.heights[ops], scheme.widths[ops], knowledge.unknowns[solving]]).astype(np.int64)
    if not len(solving):
        return
    keys = shapes[0]
    for next_key in shapes[1:]:
        keys = np.unique(keys, return_inverse=True)[1] * 2**31 + next_key
    for alike in _groups(keys):
        height, width, n = shapes[:, alike[0]].tolist()
        per_batch = max(1, CHUNK // max(n * n, height, width))
        for at in range(0, len(alike), per_batch):
            steps = solving[alike[at : at + per_batch]] + 1
            yield from steps[~_invertible_peels(coefficients, knowledge, steps, height, width, n)].tolist()


def _invertible_peels(
    coefficients: Coefficients, knowledge: Knowledge, steps: Indices, height: int, width: int, n: int
) -> Mask:
    """Each step's matrix has the first n outputs known before it as rows, and its n unknowns as columns."""
    scheme, when = knowledge.scheme, knowledge.when
    ops = knowledge.steps[steps - 1]
    outputs = scheme.first[ops, None] + np.arange(height)
    earlier = when[outputs] < steps[:, None]
    rows = outputs[earlier & (earlier.cumsum(axis=1) <= n)].reshape(len(steps), n)
    operands = knowledge.wiring.operands[scheme.start[ops, None] + np.arange(width)]
    solved = when[operands] == steps[:, None]
    if solved.sum() == rows.size:
        positions = solved.nonzero()[1].reshape(len(steps), n)
        matrices = coefficients.entries(rows.T.copy()[:, None], positions.T.copy()[None])
        return leading_minors_nonzero(matrices, coefficients.prime)
    # Some unknown stands in two places, so its column is a sum.
    unknowns = np.unique(operands[solved])
    block = np.repeat(np.arange(len(steps)), n)
    system = knowledge.wiring.system(rows.ravel())
    system = system.where(when[system.column] == steps[block[system.row]])
    return invertible_blocks(coefficients, system, block, unknowns[np.argsort(when[unknowns], kind="stable")])
