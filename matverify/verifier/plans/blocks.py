"""Solving what peeling leaves, by the Dulmage–Mendelsohn blocks of its relations.

That decomposition puts a sparse system into block triangular form, looking only at which unknowns stand in
which relations (Dulmage and Mendelsohn, 1958):

1. *Match* as many unknowns as possible, each to a relation of its own in which it stands.
2. Say that an unknown *needs* the others in its relation. One with no relation is *loose*, and so is any that
   needs a loose one: that part has more unknowns than relations. Relations left unmatched are spare.
3. Of the rest, unknowns that need each other, through any chain, form a *block*. A block is square, and can
   be solved once all that it needs has been.

In this system {a} is the first block and {b, c} the second, while d and e are loose:

    a = 0,    a + b + c = 0,    b − c = 0,    c + d + e = 0

The form says only where to look. A block counts as solved once its matrix has full rank at a point.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from matverify.algebra.graphs import UNMATCHED, components, match, reached, renumber
from matverify.model.scheme import Indices, Mask
from matverify.verifier.plans.relations import Coefficients, System
from matverify.verifier.plans.step_ranks import DRAWS, eliminated, full_rank_draw, invertible_blocks


@dataclass(frozen=True)
class Blocks:
    """Checked steps, numbered 0, 1, ... in an order in which they can be taken."""

    relations: Indices
    relation_block: Indices
    values: Indices
    value_block: Indices
    draws: dict[int, int]  # by block, where the first draw was unlucky


class _Matched:
    """A system with a maximum matching. Its columns are its unknown ``values``, numbered from 0.

    Column ``needing[i]`` needs column ``needed[i]``; ``terms[i]`` is the term that says so.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.values, column = renumber(system.column)
        self.row_of = match(system.row, column, len(system.relations), len(self.values))
        column_of = np.full(len(system.relations), UNMATCHED, np.int32)
        matched = np.flatnonzero(self.row_of != UNMATCHED)
        column_of[self.row_of[matched]] = matched
        needing = column_of[system.row]
        self.terms = np.flatnonzero(needing != UNMATCHED)
        self.needing, self.needed = needing[self.terms], column[self.terms]

    def downstream(self, seeds: Mask) -> Mask:
        """These columns, and all that need one of them through any chain."""
        return reached(self.needed, self.needing, seeds)

    def diagonal(self, columns: Indices, label: Indices) -> System:
        """The relations of these columns, in the same order, each with only the terms in its own block."""
        place = np.full(len(self.values), -1)
        place[columns] = np.arange(len(columns))
        row = place[self.needing]
        own = np.flatnonzero((row >= 0) & (label[self.needed] == label[self.needing]))
        own = own[np.argsort(row[own], kind="stable")]
        system, terms = self.system, self.terms[own]
        relations = system.relations[self.row_of[columns]]
        return System(relations, row[own], system.column[terms], system.position[terms])


def find_blocks(coefficients: Coefficients, system: System, time: Callable[[int], int]) -> Blocks | None:
    """Return steps that solve for some of the system's unknowns, or ``None`` if there are none."""
    if not len(system.relations):
        return None
    matched = _Matched(system)
    loose = matched.downstream(matched.row_of == UNMATCHED)
    if loose.all():
        return None

    # List the other columns block by block. A block is labelled after all that it needs.
    label = components(matched.needing, matched.needed, len(matched.values))
    columns = np.flatnonzero(~loose)
    columns = columns[np.argsort(label[columns], kind="stable")]
    values, block = matched.values[columns], renumber(label[columns])[1]
    diagonal = matched.diagonal(columns, label)

    # A block fails if it is singular, or if the order is not as said; so does all that needs it.
    draws = _doubtful_blocks(coefficients, diagonal, block, values)
    failed = np.zeros(len(label), bool)
    failed[columns] = np.isin(block, [number for number, draw in draws.items() if draw is None])
    failed[matched.needing[label[matched.needed] > label[matched.needing]]] = True
    solved = ~matched.downstream(failed)[columns]
    if not solved.any():
        return _largest_step(coefficients, system, values, time)

    kept, numbers = renumber(block[solved])
    redrawn = {int(kept.searchsorted(old)): draw for old, draw in draws.items() if draw and old in kept}
    return Blocks(diagonal.relations[solved], numbers, values[solved], numbers, redrawn)


def _doubtful_blocks(
    coefficients: Coefficients, diagonal: System, block: Indices, values: Indices
) -> dict[int, int | None]:
    """The blocks that the quick test leaves in doubt, each with a draw of full rank, or ``None``."""
    # A block is often singular at every point, and over a large prime two draws are enough to see it.
    tries, draws = 2 if coefficients.prime > 2**30 else DRAWS, {}
    for number in np.flatnonzero(~invertible_blocks(coefficients, diagonal, block, values)).tolist():
        low, high = np.searchsorted(block, [number, number + 1])
        terms = slice(*np.searchsorted(diagonal.row, [low, high]))
        relations, row = diagonal.relations[low:high], diagonal.row[terms] - low
        alone = System(relations, row, diagonal.column[terms], diagonal.position[terms])
        draws[number] = full_rank_draw(coefficients, alone, tries)
    return draws


def _largest_step(
    coefficients: Coefficients, system: System, values: Indices, time: Callable[[int], int]
) -> Blocks | None:
    """Where the matched relations are dependent: all that any choice of relations can solve for.

    Drop the values that the relations among ``values`` leave open, until none is. Each connected piece
    of what remains is then a step.
    """
    while len(values):
        inside = ~np.isin(system.row, system.row[~np.isin(system.column, values)])
        system = system.where(inside)
        elimination = eliminated(coefficients, system, time)
        if elimination.rank == len(values):
            (rows, row), (values, column) = renumber(system.row), renumber(system.column)
            piece = components(row, len(rows) + column, len(rows) + len(values), directed=False)
            return Blocks(system.relations[rows], piece[: len(rows)], values, piece[len(rows) :], {})
        left_open = elimination.random_solution(values.tolist(), coefficients.draw.seed)
        values = np.setdiff1d(values, list(left_open))
    return None
