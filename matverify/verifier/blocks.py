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
from typing import Any

import numpy as np

from matverify import compiled
from matverify.field.terms import renumber
from matverify.scheme.model import Indices, Mask
from matverify.verifier.relations import Coefficients, System
from matverify.verifier.steps import DRAWS, eliminated, full_rank_draw, invertible_blocks

UNMATCHED = -1
_GREEDY_FROM = 200_000  # terms at which it pays to try for a matching without the flow


@dataclass(frozen=True)
class Blocks:
    """Checked steps, numbered 0, 1, ... in an order in which they can be taken."""

    relations: Indices
    relation_block: Indices
    values: Indices
    value_block: Indices
    draws: dict[int, int]  # by block, where the first draw was unlucky


def _graph(tails: Indices, heads: Indices, nodes: int) -> Any:
    from scipy.sparse import csr_array

    edges = tails.astype(np.int32, copy=False), heads.astype(np.int32, copy=False)
    return csr_array((np.ones(len(tails), bool), edges), shape=(nodes, nodes))


def _match_greedily(row: Indices, column: Indices, row_of: Indices, taken: Indices) -> int:
    count = 0
    for term in range(len(row)):
        if not taken[row[term]] and row_of[column[term]] == UNMATCHED:
            row_of[column[term]], taken[row[term]] = row[term], 1
            count += 1
    return count


def match(row: Indices, column: Indices, rows: int, columns: int) -> Indices:
    """A maximum matching, as each column's row or −1. Dinic's flow is far faster here than Hopcroft–Karp.

    >>> match(np.array([0, 0, 1]), np.array([0, 1, 0]), rows=2, columns=3).tolist()
    [1, 0, -1]
    """
    if len(row) >= _GREEDY_FROM:
        row_of = np.full(columns, UNMATCHED)
        if compiled.run(_match_greedily, len(row), row, column, row_of, np.zeros(rows, np.int8)) == rows:
            return row_of

    from scipy.sparse.csgraph import maximum_flow

    source, sink = rows + columns, rows + columns + 1
    tails = np.concatenate([np.full(rows, source), row, rows + np.arange(columns)])
    heads = np.concatenate([np.arange(rows), rows + column, np.full(columns, sink)])
    capacities = _graph(tails, heads, sink + 1).astype(np.int32)
    flow = maximum_flow(capacities, source, sink, method="dinic").flow.tocoo()
    chosen = (flow.data > 0) & (flow.row < rows)
    row_of = np.full(columns, UNMATCHED)
    row_of[flow.col[chosen] - rows] = flow.row[chosen]
    return row_of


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
        from scipy.sparse.csgraph import breadth_first_order

        if not seeds.any():
            return seeds
        root, starts = len(seeds), np.flatnonzero(seeds).astype(np.int32)
        tails, heads = np.append(self.needed, np.full_like(starts, root)), np.append(self.needing, starts)
        reached = np.zeros(root + 1, bool)
        reached[breadth_first_order(_graph(tails, heads, root + 1), root, return_predecessors=False)] = True
        return reached[:root]

    def components(self) -> Indices:
        """A label for each column, the same for those that need each other."""
        from scipy.sparse.csgraph import connected_components

        needs = _graph(self.needing, self.needed, len(self.values))
        label: Indices = connected_components(needs, connection="strong")[1]
        return label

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

    # List the other columns block by block. SciPy labels a block after all that it needs.
    label = matched.components()
    columns = np.flatnonzero(~loose)
    columns = columns[np.argsort(label[columns], kind="stable")]
    values, block = matched.values[columns], renumber(label[columns])[1]
    diagonal = matched.diagonal(columns, label)

    # A block fails if it is singular, or if SciPy's order is not as said; so does all that needs it.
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
    from scipy.sparse.csgraph import connected_components

    while len(values):
        inside = ~np.isin(system.row, system.row[~np.isin(system.column, values)])
        system = system.where(inside)
        elimination = eliminated(coefficients, system, time)
        if elimination.rank == len(values):
            (rows, row), (values, column) = renumber(system.row), renumber(system.column)
            graph = _graph(row, len(rows) + column, len(rows) + len(values))
            piece = connected_components(graph, directed=False)[1]
            return Blocks(system.relations[rows], piece[: len(rows)], values, piece[len(rows) :], {})
        left_open = elimination.random_solution(values.tolist(), coefficients.draw.seed)
        values = np.setdiff1d(values, list(left_open))
    return None
