"""Matchings and components of graphs, whose edge i runs from ``tails[i]`` to ``heads[i]``.

Large graphs go to SciPy. Small ones are done here, since loading SciPy takes longer than all the rest of a
small check.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.runtime import compiled

Nodes = NDArray[np.signedinteger[Any]]
UNMATCHED = -1
_SCIPY_FROM = 1_500  # edges
_GREEDY_FROM = 200_000  # edges at which it pays to try for a matching without the flow


def renumber(numbers: Nodes) -> tuple[Nodes, Nodes]:
    """The distinct numbers, ascending, and the place of each number among them. None may be negative.

    >>> [part.tolist() for part in renumber(np.array([7, 2, 7]))]
    [[2, 7], [1, 0, 1]]
    """
    span = int(numbers.max(initial=0)) + 1
    if span > 32 * len(numbers):  # sorting is then quicker than a table
        return np.unique(numbers, return_inverse=True)
    present, place = np.zeros(span, bool), np.empty(span, np.int32)
    present[numbers] = True
    distinct = np.flatnonzero(present)
    place[distinct] = np.arange(len(distinct))
    return distinct, place[numbers]


def _sparse(tails: Nodes, heads: Nodes, nodes: int) -> Any:
    from scipy.sparse import csr_array

    edges = tails.astype(np.int32, copy=False), heads.astype(np.int32, copy=False)
    return csr_array((np.ones(len(tails), bool), edges), shape=(nodes, nodes))


def _successors(tails: Nodes, heads: Nodes, nodes: int) -> list[list[int]]:
    lists: list[list[int]] = [[] for _ in range(nodes)]
    for head, tail in sorted(zip(heads.tolist(), tails.tolist(), strict=True)):
        lists[tail].append(head)
    return lists


def _walk(successors: list[list[int]], starts: Iterable[int], seen: set[int]) -> list[int]:
    """The nodes not yet seen that a depth-first walk reaches, in the order in which it leaves them."""
    left, path = [], [(-1, iter(starts))]
    while path:
        if (node := next((n for n in path[-1][1] if n not in seen), None)) is None:
            left.append(path.pop()[0])
        else:
            seen.add(node)
            path.append((node, reversed(successors[node])))
    return left[:-1]


def reached(tails: Nodes, heads: Nodes, starts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The nodes marked in ``starts``, and all to which a path leads from one."""
    root, first = len(starts), np.flatnonzero(starts).astype(np.int32)
    found = np.zeros(root + 1, bool)
    if len(tails) < _SCIPY_FROM:
        found[_walk(_successors(tails, heads, root), first.tolist(), set())] = True
    elif len(first):
        from scipy.sparse.csgraph import breadth_first_order

        graph = _sparse(np.append(tails, np.full_like(first, root)), np.append(heads, first), root + 1)
        found[breadth_first_order(graph, root, return_predecessors=False)] = True
    return found[:root]


def components(tails: Nodes, heads: Nodes, nodes: int, directed: bool = True) -> Nodes:
    """A label for each node, from 0, the same for those that reach each other.

    A component comes after all that it reaches. SciPy does so without promising it, so callers check.

    >>> components(np.array([0, 1, 1]), np.array([1, 0, 2]), 3).tolist()
    [1, 1, 0]
    """
    label: Nodes = np.zeros(nodes, np.int32)
    if len(tails) >= _SCIPY_FROM:
        from scipy.sparse.csgraph import connected_components

        label = connected_components(_sparse(tails, heads, nodes), directed, connection="strong")[1]
        return label
    if not directed:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
    # Kosaraju's method: walk backwards from the node that a walk forwards left last.
    backwards, seen = _successors(heads, tails, nodes), set[int]()
    order = reversed(_walk(_successors(tails, heads, nodes), range(nodes), set()))
    pieces = [_walk(backwards, [node], seen) for node in order if node not in seen]
    for number, piece in enumerate(reversed(pieces)):
        label[piece] = number
    return label


def match(row: Nodes, column: Nodes, rows: int, columns: int) -> Nodes:
    """A maximum matching, as each column's row or −1. Dinic's flow is far faster here than Hopcroft–Karp.

    >>> match(np.array([0, 0, 1]), np.array([0, 1, 0]), rows=2, columns=3).tolist()
    [1, 0, -1]
    """
    if len(row) < _SCIPY_FROM:
        return np.array(match_by_paths(_successors(row, column, rows), columns), int)
    if len(row) >= _GREEDY_FROM:
        row_of = np.full(columns, UNMATCHED)
        if compiled.run(_match_greedily, len(row), row, column, row_of, np.zeros(rows, np.int8)) == rows:
            return row_of

    from scipy.sparse.csgraph import maximum_flow

    source, sink = rows + columns, rows + columns + 1
    tails = np.concatenate([np.full(rows, source), row, rows + np.arange(columns)])
    heads = np.concatenate([np.arange(rows), rows + column, np.full(columns, sink)])
    capacities = _sparse(tails, heads, sink + 1).astype(np.int32)
    flow = maximum_flow(capacities, source, sink, method="dinic").flow.tocoo()
    chosen = (flow.data > 0) & (flow.row < rows)
    row_of = np.full(columns, UNMATCHED)
    row_of[flow.col[chosen] - rows] = flow.row[chosen]
    return row_of


def match_by_paths(columns_of: list[list[int]], columns: int) -> list[int]:
    """Give each row in turn a column, moving earlier rows along the shortest path to a free one."""
    row_of = [UNMATCHED] * columns
    for start in range(len(columns_of)):
        came_from = dict.fromkeys(columns_of[start], UNMATCHED)
        for column in (queue := list(came_from)):
            if row_of[column] == UNMATCHED:
                while (earlier := came_from[column]) != UNMATCHED:
                    row_of[column], column = row_of[earlier], earlier
                row_of[column] = start
                break
            for later in columns_of[row_of[column]]:
                if later not in came_from:
                    came_from[later] = column
                    queue.append(later)
    return row_of


def _match_greedily(row: Nodes, column: Nodes, row_of: Nodes, taken: Nodes) -> int:
    count = 0
    for term in range(len(row)):
        if not taken[row[term]] and row_of[column[term]] == UNMATCHED:
            row_of[column[term]], taken[row[term]] = row[term], 1
            count += 1
    return count
