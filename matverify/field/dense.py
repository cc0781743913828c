"""Dense ranks on FLINT."""

from collections.abc import Mapping, Sequence
from typing import Any

from matverify.field.primes import WORD, wide_field
from matverify.memory import check_memory

Row = dict[int, int]
"""The entries of a row by column; a column left out holds 0."""


def _check_room(rows: int, columns: int, prime: int) -> None:
    """FLINT aborts the process when an allocation fails."""
    entry_bytes = 8 if prime < WORD else 32 + prime.bit_length() // 4
    needed = 3 * entry_bytes * rows * columns  # the matrix, the copy that is reduced, and working space
    check_memory(f"a dense rank of {rows:,} equations", needed, "try a smaller scheme")


def _matrix(rows: Sequence[Mapping[Any, int]], columns: Sequence[Any], prime: int) -> Any:
    from flint import fmpz_mod_mat, nmod_mat

    _check_room(len(rows), len(columns), prime)
    place = {column: index for index, column in enumerate(columns)}
    shape = len(rows), len(columns)
    matrix = nmod_mat(*shape, prime) if prime < WORD else fmpz_mod_mat(*shape, wide_field(prime))
    for index, row in enumerate(rows):
        for column, entry in row.items():
            if column in place:
                matrix[index, place[column]] = entry
    return matrix


def rank(rows: Sequence[Mapping[Any, int]], columns: Sequence[Any], prime: int) -> int:
    """The rank mod ``prime`` of these columns of the rows.

    >>> rank([{0: 1, 1: 2}, {0: 3, 1: 1}], [0, 1], 5)
    1
    """
    return int(_matrix(rows, columns, prime).rank()) if rows and columns else 0


def echelon(rows: Sequence[Mapping[Any, int]], columns: Sequence[Any], prime: int) -> list[tuple[int, Row]]:
    """The reduced echelon form of a non-empty matrix: each pivot column with the rest of its row."""
    reduced, count = _matrix(rows, columns, prime).rref()
    pivots: list[int] = []
    for index in range(count):
        pivots.append(
            next(c for c in range(pivots[-1] + 1 if pivots else 0, len(columns)) if reduced[index, c] != 0)
        )
    free = sorted(set(range(len(columns))) - set(pivots))
    return [(columns[p], {columns[c]: int(reduced[i, c]) for c in free}) for i, p in enumerate(pivots)]


def is_invertible(square: list[list[int]], prime: int) -> bool:
    """Whether a square matrix is invertible mod ``prime``."""
    from flint import nmod_mat

    _check_room(len(square), len(square), prime)
    return bool(nmod_mat(square, prime).rank() == len(square))


def inverse(square: list[list[int]], prime: int) -> list[list[int]] | None:
    """The inverse mod ``prime`` of a small matrix, if it has one.

    >>> inverse([[1, 2], [0, 1]], 5), inverse([[1, 2], [3, 1]], 5)
    ([[1, 3], [0, 1]], None)
    """
    from flint import nmod_mat

    try:
        return [list(map(int, row)) for row in nmod_mat(square, prime).inv().tolist()]
    except ZeroDivisionError:
        return None
