"""The best mix of the moves found so far: a linear program over the kinds of want.

Each move is used at some rate, spread evenly over all renamings of the receivers. Every kind must be
taken at least as fast as it is left, and message symbols at rate one; the slots spent are minimised.
Its dual gives the *price* of each kind: the slots that meeting one such want takes in the end.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from matverify.algebra.linear_program import Constraint, LinearProgram, Optimum
from matverify.synthesis.patterns.moves import Move
from matverify.synthesis.patterns.shapes import kind_number, kinds

# Every other kind is asked for at this rate, so that each has a price and a move that takes it.
_LEAST_DEMAND = Fraction(1, 10_000)


def _best(K: int, moves: Sequence[Move], least_demand: Fraction) -> Optimum:
    surplus = [Counter[int]() for _ in kinds(K)]  # by kind and move: the wants left, less those taken
    for column, move in enumerate(moves):
        for sign, wants in ((-1, move.taken), (1, move.left)):
            for want, count in wants.items():
                surplus[kind_number(want)][column] += sign * count
    program = LinearProgram(
        Constraint(tuple(row.items()), -least_demand if kind else -1) for kind, row in enumerate(surplus)
    )
    return program.maximise({column: -move.slots for column, move in enumerate(moves)})


def prices_and_support(K: int, moves: Sequence[Move]) -> tuple[list[float], list[Move]]:
    """The price of each kind of want, by its number, and the moves that meet them all at those prices."""
    best = _best(K, moves, _LEAST_DEMAND)
    prices = np.round(best.prices, 10).tolist()  # so that equal prices compare as equal
    return prices, [move for move, rate in zip(moves, best.estimate, strict=True) if rate > 1e-9]


def exact_mix(K: int, moves: Sequence[Move]) -> tuple[Fraction, dict[Move, Fraction]]:
    """The best mix's DoF and its uses of each move per message symbol, as exact fractions."""
    rates = {moves[column]: rate for column, rate in _best(K, moves, Fraction(0)).point().items()}
    return 1 / sum((move.slots * rate for move, rate in rates.items()), Fraction(0)), rates
