"""Spaces of linear forms in the symbols, and the cases into which slots are sorted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Space(NamedTuple):
    """A sum of some receivers' messages W_i, of what some have heard Y_i, and of generic rows of a slot.

    ``messages`` and ``heard`` are sets of receivers, as bits; every bit of ``heard`` stands for X, all that
    was sent. The ``rows`` are this space's own. The ``shared`` ones are the first of a sequence common to all
    spaces. M rows in all make U, the whole of the slot's signals.
    """

    messages: int = 0
    heard: int = 0
    rows: int = 0
    shared: int = 0

    def with_rows(self, rows: int, shared: int = 0) -> Space:
        """The same past with other rows."""
        return Space(self.messages, self.heard, rows, shared)

    def past_holds(self, other: Space) -> bool:
        """Does this space hold the other, rows aside?"""
        return not (other.messages & ~self.messages or other.heard & ~self.heard)

    def plus(self, other: Space) -> Space:
        """The sum of two spaces."""
        past = Space(self.messages | other.messages, self.heard | other.heard)
        return past.with_rows(self.rows + other.rows, max(self.shared, other.shared))


class Condition(NamedTuple):
    """The rank of a slot's signals modulo a past ``space`` is ``above`` this ``rank``, or else at most it."""

    space: Space
    rank: int
    above: bool


Case = tuple[Condition, ...]
"""The slots that meet all these conditions, which are sorted. With none, that is every slot."""

When = Case | None
"""A dimension is summed over the slots of a case, or for ``None`` taken after the last slot."""

Spaces = tuple[Space, ...]

ZERO = Space()
EVERY_SLOT: Case = ()
END: When = None


def refined(case: Case, condition: Condition) -> Case:
    """The slots of a case that meet one more condition."""
    return tuple(sorted({*case, condition}))


def before(spaces: Iterable[Space]) -> Spaces:
    """The spaces without the slot's rows."""
    return tuple(space.with_rows(0) for space in spaces)


def members(bits: int) -> list[int]:
    """The receivers in a set.

    >>> members(0b1010)
    [1, 3]
    """
    return [receiver for receiver in range(bits.bit_length()) if bits >> receiver & 1]


class Channel:
    """What M antennas and K receivers imply for the spaces."""

    def __init__(self, M: int, K: int) -> None:
        self.M, self.K = M, K
        self.everyone = (1 << K) - 1
        self.whole = Space(self.everyone, self.everyone, M, M)
        self._closed: dict[tuple[When, Space], Space] = {}

    def closed(self, when: When, space: Space) -> Space:
        """The same space, with all that it is known to hold written out."""
        if (when, space) not in self._closed:
            self._closed[when, space] = self._close(when, space)
        return self._closed[when, space]

    def _close(self, when: When, space: Space) -> Space:
        heard = self.everyone if space.heard.bit_count() >= self.M else space.heard
        messages = space.messages | heard if when is None else space.messages
        if messages == self.everyone:
            return self.whole
        space = Space(messages, heard, space.rows, space.shared)
        enough = [rank for past, rank, above in when or () if not above and space.past_holds(past)]
        return (
            space.with_rows(self.M, self.M) if space.rows + space.shared >= min([self.M, *enough]) else space
        )

    def holds(self, big: Space, small: Space) -> bool:
        """Does one closed space hold another?"""
        return (
            big.past_holds(small) and big.shared >= small.shared and (small.rows == 0 or big.rows == self.M)
        )

    def after(self, pasts: Sequence[Space]) -> Spaces:
        """What pasts become in a slot: each Y_i gains its row, a shared one if several of them hold Y_i."""
        seen = repeated = 0
        for past in pasts:
            if past.heard.bit_count() < self.M:
                seen, repeated = seen | past.heard, repeated | (seen & past.heard)
        return tuple(
            past.with_rows((past.heard & ~repeated).bit_count(), (past.heard & repeated).bit_count())
            for past in pasts
        )
