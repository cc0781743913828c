"""Build the program, solve it, and have the checker confirm the result."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

from matverify import recheck_linear
from matverify.algebra.linear_program import Constraint, LinearProgram
from matverify.bounds.linear import layout, wording
from matverify.bounds.linear.certificate import certificate_of
from matverify.bounds.linear.program import RankProgram, WholeProof
from matverify.bounds.linear.spaces import EVERY_SLOT
from matverify.bounds.linear.unknowns import Rank
from matverify.bounds.printing import WrittenProof
from matverify.errors import InternalError
from matverify.runtime.progress import expect

COPIES = {2: 4, 3: 3, 4: 3}
"""For each M, how many receivers' spaces meet in an intersection. One more would take minutes."""

MOST_RECEIVERS = 32


@dataclass(frozen=True)
class Found:
    """An ``upper_bound`` on the sum DoF of linear schemes, what it ``assumes``, and its ``certificate``."""

    upper_bound: Fraction
    assumes: tuple[str, ...]
    certificate: dict[str, Any] = field(repr=False)
    proof: WrittenProof = field(repr=False)


def find(M: int, K: int) -> Found | None:
    """Bound the sum DoF of linear schemes with delayed CSIT, private messages and single-antenna receivers.

    Returns ``None`` if the bound is not below Theorem 2, and at once unless M ≤ 4 and 4 ≤ M + 2 ≤ K ≤ 32.

    >>> find(2, 3) is None
    True
    """
    if M not in COPIES or not M + 2 <= K <= MOST_RECEIVERS:
        return None
    expect(5 + M * K / 8, "a bound for linear schemes")
    found = solve(layout.build(M, K, COPIES[M]))
    theorem_2 = K / sum(Fraction(1, min(i, M)) for i in range(1, K + 1))
    return found if found.upper_bound < theorem_2 else None


def prove(program: RankProgram) -> WholeProof:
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
    return WholeProof(K * each, used, Fraction(scale, K))


def solve(program: RankProgram) -> Found:
    """The program's bound, once the checker has confirmed it."""
    proof = prove(program)
    certificate = certificate_of(proof, program.unknowns)
    try:
        confirmed = recheck_linear.confirm(certificate)
    except (recheck_linear.Rejected, recheck_linear.Unreadable) as complaint:
        raise InternalError(f"the checker refuses the bound found for linear schemes: {complaint}") from None
    assumes = wording.assumptions({step["rule"] for step in certificate["steps"]})
    return Found(confirmed, assumes, certificate, wording.written(proof, program.unknowns))
