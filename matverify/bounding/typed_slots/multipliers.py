"""Solve the program in floating point, and then make the multipliers of its proof exact."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from matverify.algebra.linear_program import Constraint, LinearProgram
from matverify.bounding.typed_slots.program import Program, Row
from matverify.bounding.typed_slots.spaces import EVERY_SLOT
from matverify.bounding.typed_slots.unknowns import Rank


class Proof(NamedTuple):
    """Rows whose multiples add up to: ``scale`` · (``upper_bound`` · slots − all symbols) ≥ 0."""

    upper_bound: Fraction
    rows: tuple[tuple[int, Row], ...]
    scale: Fraction


def prove(program: Program) -> Proof:
    """The lowest bound that the program's rows give, with whole multipliers."""
    matrix, equations, numbers = program.matrix()
    symbols, slots = 0, program.unknowns.columns[Rank(EVERY_SLOT, ())]
    entries = list(zip(matrix.indices.tolist(), (-matrix.data).tolist(), strict=True))
    rows = [
        Constraint(tuple(entries[start:end]), 0, equation)
        for (start, end), equation in zip(pairwise(matrix.indptr), equations.tolist(), strict=True)
    ]
    one_slot = Constraint(((slots, 1),), 1, equation=True)
    multipliers = LinearProgram([*rows, one_slot], signed=True).maximise({symbols: 1}).multipliers()
    each = multipliers.pop(len(rows))  # the most symbols that one receiver gets in that slot
    scale, K = lcm(*(times.denominator for times in multipliers.values())), program.channel.K
    used = tuple((int(times * scale), program.row(int(numbers[row]))) for row, times in multipliers.items())
    return Proof(K * each, used, Fraction(scale, K))
