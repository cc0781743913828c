"""Solving what peeling leaves, by the Dulmage–Mendelsohn blocks of its relations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from matverify.field.sparse import Elimination
from matverify.scheme.model import Indices, Mask
from matverify.verifier.relations import Coefficients, System
from matverify.verifier.steps import full_rank_draw, invertible_blocks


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

    edges = tails.astype(np.int32), heads.astype(np.int32)
    return csr_array((np.ones(len(tails), bool), edges), shape=(nodes, nodes)).astype(np.int32)


def match(row: Indices, column: Indices, rows: int, columns: int) -> Indices:
    """A maximum matching, as each column's row or −1. Dinic's flow is far faster here than Hopcroft–Karp."""
    from scipy.sparse.csgraph import maximum_flow

    source, sink = rows + columns, rows + columns + 1
    tails = np.concatenate([np.full(rows, source), row, rows + np.arange(columns)])
    heads = np.concatenate([np.arange(rows), rows + column, np.full(columns, sink)])
    flow = maximum_flow(_graph(tails, heads, sink + 1), source, sink, method="dinic").flow.tocoo()
    chosen = (flow.data > 0) & (flow.row < rows)
    matched = np.full(columns, -1)
    matched[flow.col[chosen] - rows] = flow.row[chosen]
    return matched


def _downstream(seeds: Mask, needed: Indices, needing: Indices) -> Mask:
    """The seeds, and all nodes that need one through any chain."""
    from scipy.sparse.csgraph import breadth_first_order

    root, starts = len(seeds), np.flatnonzero(seeds)
    graph = _graph(np.append(needed, np.full(len(starts), root)), np.append(needing, starts), root + 1)
    reached = np.zeros(root + 1, bool)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached[:root]


def find_blocks(coefficients: Coefficients, system: System, time: Callable[[int], int]) -> Blocks | None:
    """Return steps that solve for some of the system's unknowns, or ``None`` if there are none."""
    from scipy.sparse.csgraph import connected_components

    if not len(system.relations):
        return None
    values, column = np.unique(system.column, return_inverse=True)
    row_of = match(system.row, column, len(system.relations), len(values))
    pivot = np.full(len(system.relations), -1)
    pivot[row_of[row_of >= 0]] = np.flatnonzero(row_of >= 0)
    in_matched_row = pivot[system.row] >= 0
    needed, needing = column[in_matched_row], pivot[system.row[in_matched_row]]
    loose = _downstream(row_of < 0, needed, needing)  # more unknowns than relations
    if loose.all():
        return None

    # SciPy numbers a component after all that it needs. A block for which that fails is left unsolved.
    label = connected_components(_graph(needing, needed, len(values)), connection="strong")[1]
    failed = loose.copy()
    failed[needing[label[needed] > label[needing]]] = True
    columns = np.flatnonzero(~loose)
    columns = columns[np.argsort(label[columns], kind="stable")]
    block = np.unique(label[columns], return_inverse=True)[1]
    place = np.full(len(system.relations), -1)
    place[row_of[columns]] = np.arange(len(columns))
    own = np.flatnonzero((place[system.row] >= 0) & (label[column] == label[pivot[system.row]]))
    own = own[np.argsort(place[system.row[own]], kind="stable")]
    diagonal = System(
        system.relations[row_of[columns]], place[system.row[own]], values[column[own]], system.position[own]
    )

    draws = {}
    for doubtful in np.flatnonzero(
        ~invertible_blocks(coefficients, diagonal, block, values[columns])
    ).tolist():
        low, high = np.searchsorted(block, [doubtful, doubtful + 1])
        terms = slice(*np.searchsorted(diagonal.row, [low, high]))
        one = System(
            diagonal.relations[low:high],
            diagonal.row[terms] - low,
            diagonal.column[terms],
            diagonal.position[terms],
        )
        if (draw := full_rank_draw(coefficients, one)) is None:
            failed[columns[low]] = True
        elif draw:
            draws[doubtful] = draw
    solved = ~_downstream(failed, needed, needing)[columns]
    if not solved.any():
        return _largest_step(coefficients, system, values[columns], time)
    kept, numbers = np.unique(block[solved], return_inverse=True)
    draws = {int(kept.searchsorted(old)): draw for old, draw in draws.items() if old in kept}
    return Blocks(diagonal.relations[solved], numbers, values[columns[solved]], numbers, draws)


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
        elimination = Elimination(coefficients.rows(system), coefficients.prime, time)
        if elimination.rank == len(values):
            rows, row = np.unique(system.row, return_inverse=True)
            values, column = np.unique(system.column, return_inverse=True)
            graph = _graph(row, len(rows) + column, len(rows) + len(values))
            piece = connected_components(graph, directed=False)[1]
            return Blocks(system.relations[rows], piece[: len(rows)], values, piece[len(rows) :], {})
        values = np.setdiff1d(
            values, list(elimination.random_solution(values.tolist(), coefficients.draw.seed))
        )
    return None
