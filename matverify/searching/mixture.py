"""The best mix of the moves found so far: a linear program over the kinds of want.

Each move is used at some rate, spread evenly over all renamings of the receivers. Every kind must be
taken at least as fast as it is left, and message symbols at rate one; the slots spent are minimised.
Its dual gives the *price* of each kind: the slots that meeting one such want takes in the end.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from matverify.searching.moves import Move
from matverify.searching.shapes import kind_number, kinds

_TRICKLE = 1e-4  # a little of every kind is asked for too, so that each has a price and a way out


class _Program:
    def __init__(self, K: int, moves: Sequence[Move]) -> None:
        self.slots = np.array([move.slots for move in moves])
        self.taken = np.zeros((len(kinds(K)), len(moves)), np.int64)  # by kind and move: taken less left
        for column, move in enumerate(moves):
            for sign, wants in ((1, move.taken), (-1, move.left)):
                for want, count in wants.items():
                    self.taken[kind_number(want), column] += sign * count

    def solve(self, trickle: float) -> Any:
        from scipy.optimize import linprog

        demand = np.append(1, np.full(len(self.taken) - 1, trickle))
        result = linprog(self.slots, A_ub=-self.taken, b_ub=-demand, method="highs-ds")
        if not result.success:
            raise ArithmeticError(f"the linear program of the search failed: {result.message}")
        return result


def prices_and_support(K: int, moves: Sequence[Move]) -> tuple[list[float], list[Move]]:
    """The price of each kind of want, by its number, and the moves that meet them all at those prices."""
    result = _Program(K, moves).solve(_TRICKLE)
    prices = np.round(-result.ineqlin.marginals, 10).tolist()  # so that equal prices compare as equal
    return prices, [move for move, rate in zip(moves, result.x, strict=True) if rate > 1e-9]


def exact_mix(K: int, moves: Sequence[Move]) -> tuple[Fraction, dict[Move, Fraction]]:
    """The best mix's DoF and its uses of each move per message symbol, as exact fractions.

    The solver only names the moves used and the kinds with nothing to spare. The rates are then solved
    for, and checked against every kind, in rational arithmetic.
    """
    from flint import fmpq_mat

    program = _Program(K, moves)
    result = program.solve(0)
    used, tight = np.flatnonzero(result.x > 1e-9), np.flatnonzero(result.slack < 1e-9)
    system = np.column_stack([program.taken[np.ix_(tight, used)], tight == 0])
    reduced, rank = fmpq_mat(system.tolist()).rref()
    rates = np.array([Fraction(str(reduced[row, len(used)])) for row in range(rank)])
    if rank != len(used) or min(rates) < 0 or min(flow := program.taken[:, used] @ rates) < 0 or flow[0] != 1:
        raise ArithmeticError("the linear program's solution did not hold in exact arithmetic")
    return 1 / (program.slots[used] @ rates), {
        moves[m]: rate for m, rate in zip(used.tolist(), rates, strict=True)
    }
