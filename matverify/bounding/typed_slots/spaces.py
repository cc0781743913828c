"""Spaces of linear forms in the symbols, and the cases into which slots are sorted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Space(NamedTuple):
    """A sum of some receivers' messages W_i, of what some have heard Y_i, and of generic rows of a slot.

    ``messages`` and ``heard`` are sets of receivers, as bits. Every bit of ``heard`` stands for X, all that
    was sent, and M ``rows`` for U, the whole of the slot's signals.
    """

    messages: int = 0
    heard: int = 0
    rows: int = 0

    def with_rows(self, rows: int) -> Space:
        """The same past with another number of rows."""
        return Space(self.messages, self.heard, rows)

    def past_holds(self, other: Space) -> bool:
        """Does this space hold the other, rows aside?"""
        return not (other.messages & ~self.messages or other.heard & ~self.heard)

    def plus(self, other: Space) -> Space:
        """The sum of two spaces whose rows are independent."""
        return Space(self.messages | other.messages, self.heard | other.heard, self.rows + other.rows)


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
        self.whole = Space(self.everyone, self.everyone, M)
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
        space = Space(messages, heard, min(space.rows, self.M))
        for condition in when or ():
            if not condition.above and space.past_holds(condition.space) and space.rows >= condition.rank:
                return space.with_rows(self.M)
        return space

    def holds(self, big: Space, small: Space) -> bool:
        """Does one closed space hold another, whose rows are independent of its own?"""
        return big.past_holds(small) and (small.rows == 0 or big.rows == self.M)

    def after(self, spaces: Iterable[Space]) -> Spaces:
        """What pasts become in a slot: each Y_i gains its row."""
        return tuple(space.with_rows(min(space.heard.bit_count(), self.M)) for space in spaces)
