"""How an attempt chooses among moves that the guide cannot tell apart. No one way suits every setting."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from matverify.synthesis.guided.problem import Problem


class Style(NamedTuple):
    """The tastes of one attempt."""

    parts: int
    """The most parts in a move."""
    price: float = 0.1
    """What a part costs, beside a wasted dimension."""
    new_price: float = 1
    """The share of that which new symbols cost. Below 0, a slot mixes as many messages as wastes nothing."""
    jitter: float = 0.1
    """How much each part's cost is varied at random."""
    generic: bool = False
    """Whether a move also sends all the earlier symbols that it can without changing its ranks."""
    aligned: bool = False
    """Whether parts may share their beams."""
    unusual: int = 10
    """How many atoms to try beside the usual ones."""
    effort: float = 8
    """The steps of a walk among moves, for each part that it could choose."""
    heat: float = 0.15
    """How readily that walk takes a step for the worse."""
    lenience: float = 0
    """How many times its even share of the slack a slot may waste unnoticed."""
    eager: float = 0
    """How much it likes the ranks of all pasts to grow early."""
    whim: float = 0
    """How much it likes or dislikes the rank of each past at random."""
    curiosity: float = 0.3
    """How much it prefers ranks that have seldom been tried."""
    noise: float = 0.03
    """How much the order of positions is varied at random."""
    habit: bool = True
    """Whether to make a move again, under some symmetries in turn, for as long as that wastes nothing."""
    strict: bool = False
    """Whether a move must then be made once under each of them, whatever it wastes."""
    whole_group: bool = True
    """Whether these are all symmetries of the target, and not just the powers of one."""
    in_turn: bool = True
    """Whether states keep the setting's order."""
    sweeps: int = 1
    """The steps before it gives up, for each slot."""


def _at_random(problem: Problem, random: Random) -> Style:
    choice, parts, is_alone = random.choice, _usual_parts(problem), len(problem.sending) == 1
    return Style(
        choice((1, 2, 2, parts, parts, parts + 1) if is_alone else (parts - 1, parts, parts + 1, parts + 2)),
        price=choice((0.03, 0.1, 0.3, 0.6) if is_alone else (0.1, 0.3, 0.6)),
        new_price=choice((1, 1, 1, -0.5)) if is_alone else 1,
        jitter=choice((0.03, 0.3)),
        generic=random.random() < (0.2 if is_alone else 0.85),
        aligned=random.random() < 0.3,
        unusual=choice((0, 3, 10, 25)),
        effort=choice((3, 6, 12, 24)),
        heat=choice((0.05, 0.1, 0.2)),
        lenience=choice((0, 0, 1, 3)),
        eager=choice((0, 0, 0.3, 0.3, 1) if is_alone else (0, 0.3, 1, 2)),
        whim=choice((0, 0, 1)),
        curiosity=choice((0.1, 0.3, 1)),
        noise=choice((0.003, 0.03, 0.2)),
        habit=random.random() < 0.85,
        strict=random.random() < (0.4 if is_alone else 0.6),
        whole_group=random.random() < 0.4,
        in_turn=random.random() < 0.3,
        sweeps=choice((1, 1, 1, 1, 2, 4)),
    )


def _usual_parts(problem: Problem) -> int:
    """One for each receiver or transmitter, one more, and one for noise."""
    return max(len(problem.receivers), len(problem.sending)) + 1 + (problem.usable != problem.wanted)


def style_of(problem: Problem, tries: int, successes: Sequence[Style], random: Random) -> Style:
    """The style of a target's attempt of this number. ``successes`` are those that met other targets.

    A lone transmitter does best with simple moves. Separate ones must mix their symbols early.
    """
    parts, is_alone = _usual_parts(problem), len(problem.sending) == 1
    usual = Style(parts) if is_alone else Style(parts + 1, price=0.3, generic=True, effort=5, strict=True)
    eager = usual._replace(
        parts=parts + 2, eager=1, effort=12, curiosity=0.1, in_turn=False, whole_group=False
    )
    if tries <= 2 and random.random() < 1 / (1 + len(successes) / 4):
        return usual if tries == 1 else eager
    style, luck = _at_random(problem, random), random.random()
    if luck < 0.25 and is_alone and len(problem.symmetries) > 1:
        return style._replace(
            parts=2, generic=False, unusual=3, eager=0, habit=True, strict=True, curiosity=1, sweeps=2
        )
    if luck < 0.5:
        return style
    parent = random.choice([usual, usual, eager, *successes[-2:]])
    return Style._make(new if random.random() < 0.25 else old for old, new in zip(parent, style, strict=True))
