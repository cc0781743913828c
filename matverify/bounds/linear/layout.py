"""Which spaces and cases the program looks at. Any choice is sound; a richer one may give a lower bound."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from matverify.bounds.linear.program import RankProgram
from matverify.bounds.linear.spaces import END, EVERY_SLOT, ZERO, Case, Channel, Space
from matverify.bounds.linear.unknowns import Rank

Question = tuple[str, int]
"""Is the rank of a slot's signals modulo a receiver's Y, S or T above this number?"""

CAN_IT_CLEAN: tuple[Question, ...] = (("S", 0),)


def build(M: int, K: int, copies: int, questions: Sequence[Question] = CAN_IT_CLEAN) -> RankProgram:
    """The program for intersections of ``copies`` receivers' spaces, with slots sorted by ``questions``.

    Receiver i stands in an intersection with Y_i, S_i = W_i + Y_i or T_i = W_i + X. The remaining receivers
    sort the slots further, and there only what a slot adds to X is followed. Past two antennas, the messages
    and outputs of the first M − 2 receivers are a *base*, which is added to every space.
    """
    channel = Channel(M, K)
    program = RankProgram(channel)
    shared = max(M - 2, 0)
    base = Space((1 << shared) - 1, (1 << shared) - 1)
    sent, everything = base.plus(Space(heard=channel.everyone)), channel.whole.with_rows(0)
    own = [
        {"Y": base.plus(Space(0, bit)), "S": base.plus(Space(bit, bit)), "T": sent.plus(Space(bit))}
        for bit in (1 << i for i in range(shared, K))
    ]
    grid = [list(spaces.values()) for spaces in own[:copies]]

    for pasts in product(*([ZERO, everything, *pasts] for pasts in grid)):
        program.add_growth(pasts)
    program.add_submodular(END, grid)
    if shared:
        _add_chain(program, grid[0], shared)

    followed = [channel.after(pasts) for pasts in product(*([everything, *pasts] for pasts in grid))]
    followed += [channel.after([past]) for pasts in grid for past in pasts]
    cases = [EVERY_SLOT]
    for asked, spaces in enumerate(own, 1):
        for name, rank in questions:
            cases = [part for case in cases for part in program.add_split(case, spaces[name], rank, followed)]
        cases = _up_to_names(program, cases)
        if asked == copies:
            for case in cases:
                program.add_submodular(case, grid, shared)
                program.add_counts(case, [past for pasts in grid for past in pasts])
            followed = [channel.after([sent])]

    for case in cases if copies < len(own) else ():
        program.add_counts(case, [sent])
        program.add_submodular(case, [[sent], []])
    return program


def _add_chain(program: RankProgram, top: list[Space], receivers: int) -> None:
    """The chain of Theorem 2's proof, Y_1, W_1 + Y_1, W_1 + Y_1 + Y_2, ..., up to and through ``top``."""
    chain = [Space((1 << n) - 1, (2 << n) - 1) for n in range(receivers)]
    chain += [Space((2 << n) - 1, (2 << n) - 1) for n in range(receivers)] + top
    for past in chain:
        program.add_growth((past,))
    program.add_submodular(EVERY_SLOT, [chain, []])
    program.add_counts(EVERY_SLOT, chain)


def _up_to_names(program: RankProgram, cases: list[Case]) -> list[Case]:
    """One case of each set that differ only in the receivers' names."""
    return list({program.unknowns.simplest(Rank(case, ())): case for case in cases}.values())
