"""How an attempt chooses among moves that the guide cannot tell apart. No one way suits every setting."""

from __future__ import annotations

from random import Random
from typing import NamedTuple


class Style(NamedTuple):
    """The tastes of one attempt."""

    parts: int
    """The most parts in a move."""
    price: float = 0.1
    """What a part costs, beside a wasted dimension."""
    jitter: float = 0.1
    """How much each part's cost is varied at random."""
    generic: bool = False
    """Whether, of two moves that add the same ranks, to prefer the one with larger atoms to the simpler."""
    aligned: bool = False
    """Whether parts may share their beams."""
    unusual: int = 10
    """How many atoms to try beside the usual ones."""
    effort: float = 16
    """The steps of a walk among moves, for each part that it could choose."""
    heat: float = 0.15
    """How readily that walk takes a step for the worse."""
    lenience: float = 0
    """How many times its even share of the slack a slot may waste unnoticed."""
    eager: float = 1
    """How much it likes the ranks of all pasts to grow early."""
    whim: float = 0
    """How much it likes or dislikes the rank of each past at random."""
    noise: float = 0.03
    """How much the order of positions is varied at random."""
    habit: bool = True
    """Whether to make the last move again, under one symmetry, for as long as that wastes nothing."""
    in_turn: bool = True
    """Whether states keep the setting's order."""
    sweeps: int = 3
    """The steps before it gives up, for each slot."""


def style_of(tries: int, parts: int, random: Random) -> Style:
    """The style for a target's attempt of this number. The first two suit most settings."""
    if tries == 1:
        return Style(parts, sweeps=2)
    if tries == 2:
        return Style(parts, generic=True, habit=False, in_turn=False, sweeps=2)
    choice = random.choice
    return Style(
        choice((1, 2, 3, parts, parts + 1)),
        price=choice((0.03, 0.1, 0.3)),
        jitter=choice((0.03, 0.3)),
        generic=choice((False, False, True)),
        aligned=choice((False, False, True)),
        unusual=choice((0, 3, 15)),
        effort=choice((6, 12, 30)),
        heat=choice((0.07, 0.15, 0.3)),
        lenience=choice((0, 1, 4)),
        eager=choice((0, 0.3, 1)),
        whim=choice((0, 0, 1)),
        noise=choice((0.003, 0.03, 0.2)),
        habit=choice((False, True)),
        in_turn=choice((False, False, True)),
        sweeps=choice((1, 3, 9)),
    )
