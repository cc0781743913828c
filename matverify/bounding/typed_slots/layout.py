"""Which spaces and cases the program looks at. Any choice is sound; a richer one may give a lower bound."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from matverify.bounding.typed_slots.program import Program
from matverify.bounding.typed_slots.spaces import END, EVERY_SLOT, ZERO, Case, Channel, Space
from matverify.bounding.typed_slots.unknowns import Rank

Question = tuple[str, int]
"""Is the rank of a slot's signals modulo a receiver's Y, S or T above this number?"""

CAN_IT_CLEAN: tuple[Question, ...] = (("S", 0),)


def build(M: int, K: int, copies: int, questions: Sequence[Question] = CAN_IT_CLEAN) -> Program:
    """The program for intersections over the first ``copies`` receivers, with slots sorted by ``questions``.

    Receiver i stands in an intersection with Y_i, S_i = W_i + Y_i or T_i = W_i + X. The other receivers sort
    the slots further, and there only what a slot adds to X is followed.
    """
    channel = Channel(M, K)
    program = Program(channel)
    sent, everything = Space(heard=channel.everyone), channel.whole.with_rows(0)
    own = [
        {"Y": Space(0, 1 << i), "S": Space(1 << i, 1 << i), "T": Space(1 << i, channel.everyone)}
        for i in range(K)
    ]
    grid = [list(spaces.values()) for spaces in own[:copies]]

    for pasts in product(*([ZERO, everything, *pasts] for pasts in grid)):
        program.add_growth(pasts)
    program.add_submodular(END, grid)

    followed = [channel.after(pasts) for pasts in product(*([everything, *pasts] for pasts in grid))]
    followed += [channel.after([past]) for pasts in grid for past in pasts]
    cases = [EVERY_SLOT]
    for receiver in range(K):
        for name, rank in questions:
            modulo = own[receiver][name]
            cases = [part for case in cases for part in program.add_split(case, modulo, rank, followed)]
        cases = _up_to_names(program, cases)
        if receiver == copies - 1:
            for case in cases:
                program.add_submodular(case, grid)
                program.add_counts(case, [past for pasts in grid for past in pasts])
            followed = [channel.after([sent])]

    for case in cases if copies < K else ():
        program.add_counts(case, [sent])
        program.add_submodular(case, [[sent], []])
    return program


def _up_to_names(program: Program, cases: list[Case]) -> list[Case]:
    """One case of each set that differ only in the receivers' names."""
    simplest = (program.unknowns.simplest(Rank(case, ()))[0].when for case in cases)
    return [case for case in dict.fromkeys(simplest) if case is not None]
