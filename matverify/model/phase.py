"""A symmetric scheme described phase by phase, and the whole rounds that chain its phases."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import lcm

from matverify.model.scheme import Indices, Scheme

Counts = tuple[int, int, int]
"""A phase's symbols in, slots and symbols out."""


@dataclass(frozen=True)
class Task:
    """The first receiver must find ``targets`` from what it hears in ``scheme`` and from ``given``."""

    scheme: Scheme
    given: Indices
    targets: Indices


@dataclass(frozen=True)
class Phase:
    """One sub-phase and one merge, which stand for all the others by the symmetry of the receivers.

    ``decode`` asks a receiver for its symbols of one sub-phase, given the equations it is owed.
    ``recover`` asks it for equations it is owed, given the next phase's symbols for one subset; it is
    ``None`` where the equations owed are themselves those symbols.
    """

    order: int
    subphases: int
    decode: Task
    merges: int
    recover: Task | None

    @property
    def counts(self) -> Counts:
        """Symbols in, slots and symbols out, for one round."""
        part, made = self.decode.scheme, len((self.recover or self.decode).given)
        return self.subphases * part.symbols, self.subphases * part.slots, self.merges * made


def whole_rounds(flows: Sequence[tuple[int, int]]) -> list[int]:
    """The fewest rounds of each phase that use up all that the one before makes.

    ``flows`` gives each phase's symbols in and out per round. For K = 3:

    >>> whole_rounds([(9, 3), (6, 2), (1, 0)])
    [2, 1, 2]
    """
    rounds = [Fraction(1)]
    for (_, made), (taken, _) in pairwise(flows):
        rounds.append(rounds[-1] * made / taken)
    scale = lcm(*(count.denominator for count in rounds))
    return [int(count * scale) for count in rounds]


def chained(per_round: Sequence[Counts], copies: int) -> list[Counts]:
    """Each phase's counts over all its rounds, in so many copies of the scheme.

    >>> chained([(9, 3, 3), (6, 3, 2), (1, 1, 0)], 1)
    [(18, 6, 6), (6, 3, 2), (2, 2, 0)]
    """
    rounds = [copies * count for count in whole_rounds([(taken, made) for taken, _, made in per_round])]
    return [
        (n * taken, n * slots, n * made) for n, (taken, slots, made) in zip(rounds, per_round, strict=True)
    ]


def totals(counts: Sequence[Counts]) -> tuple[int, int]:
    """The symbols and the slots of a scheme whose phases have these counts."""
    symbols, _, _ = counts[0]
    return symbols, sum(slots for _, slots, _ in counts)
