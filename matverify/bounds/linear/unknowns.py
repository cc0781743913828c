"""The program's unknowns, and the identities that write every other rank in terms of them.

The *joint rank* of spaces A, B, ... is dim A + dim B + ... − dim(A ∩ B ∩ ...). Here a single space stands
for its dimension, which is its joint rank with the zero space.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from matverify.bounds.linear.spaces import Case, Channel, Condition, Space, Spaces, When, before, members


class Rank(NamedTuple):
    """The joint rank of ``spaces``, summed over slots. With no spaces, the number of those slots."""

    when: When
    spaces: Spaces


class RuleUse(NamedTuple):
    """One use of a rule, with the fields that a certificate gives it."""

    rule: str
    when: When
    fields: tuple[tuple[str, Any], ...]


def step(rule: str, when: When, **fields: Any) -> RuleUse:
    """Name a use of a rule."""
    return RuleUse(rule, when, tuple(fields.items()))


class RankIdentity(NamedTuple):
    """A rank equals the sum of ``parts``, by this ``step``; or with none, by the meaning of the notation."""

    step: RuleUse | None
    parts: tuple[Rank, ...]


class Unknowns:
    """Numbers the ranks that no identity simplifies. Column 0 is kept for one receiver's symbols."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.columns: dict[Rank, int] = {}
        self._simplest: dict[Rank, tuple[Rank, ...]] = {}
        self._written: dict[Rank, tuple[int, ...]] = {}

    def columns_of(self, rank: Rank) -> tuple[int, ...]:
        """The columns that add up to this rank, less its value before the slot.

        That value is left out since it cancels within each row of the program.
        """
        return tuple(column for part in self.simplest(rank) for column in self._column(part))

    def _column(self, rank: Rank) -> tuple[int, ...]:
        if rank not in self._written:
            in_slot = rank.when is not None and rank.spaces
            if in_slot and self.simplest(Rank(rank.when, before(rank.spaces))) == (rank,):
                self._written[rank] = ()
            else:
                self.columns[rank] = len(self.columns) + 1
                self._written[rank] = (self.columns[rank],)
        return self._written[rank]

    def simplest(self, rank: Rank) -> tuple[Rank, ...]:
        """Ranks that no identity simplifies, and that add up to this one."""
        if rank not in self._simplest:
            identity = self.identity(rank)
            parts = (rank,) if identity is None else chain(*map(self.simplest, identity.parts))
            self._simplest[rank] = tuple(parts)
        return self._simplest[rank]

    def steps(self, rank: Rank) -> Iterator[RuleUse]:
        """The equations that add up to: this rank, less its simplest parts, is zero."""
        if (identity := self.identity(rank)) is not None:
            if identity.step is not None:
                yield identity.step
            for part in identity.parts:
                yield from self.steps(part)

    def identity(self, rank: Rank) -> RankIdentity | None:
        """The first identity that simplifies this rank."""
        when, spaces = rank
        tidy = tuple(sorted(self.channel.closed(when, space) for space in spaces))
        if tidy != spaces:
            return RankIdentity(None, (Rank(when, tidy),))
        if spaces == (Space(),):
            return RankIdentity(None, ())
        sharing = [space for space in spaces if 0 < space.shared < self.channel.M]
        if len(sharing) == 1:  # rows that one space shares with no other are its own
            own = (s.with_rows(s.rows + s.shared) if s in sharing else s for s in spaces)
            return RankIdentity(None, (Rank(when, tuple(own)),))
        if len(spaces) == 2:
            first, second = spaces
            nested = self.channel.holds(second, first) or self.channel.holds(first, second)
            used = None if nested else step("sum", when, spaces=spaces)
            return RankIdentity(used, (Rank(when, (first.plus(second),)),))
        if len(spaces) > 2 and (identity := self._dropped(rank) or self._absorbed(rank)):
            return identity
        return self._renamed(rank)

    def _dropped(self, rank: Rank) -> RankIdentity | None:
        """A space that holds another drops out of the intersection."""
        when, spaces = rank
        for position, space in enumerate(spaces):
            others = spaces[:position] + spaces[position + 1 :]
            if any(self.channel.holds(space, other) for other in others):
                return RankIdentity(None, (Rank(when, (space,)), Rank(when, others)))
        return None

    def _absorbed(self, rank: Rank) -> RankIdentity | None:
        """What all spaces but one hold can be added to that one."""
        when, spaces = rank
        for position, space in enumerate(spaces):
            others = spaces[:position] + spaces[position + 1 :]
            messages, heard, rows, shared = self.channel.whole
            for other in others:
                messages, heard = messages & other.messages, heard & other.heard
                rows = rows if other.rows == self.channel.M else 0
                shared = min(shared, other.shared)
            common = Space(messages, heard, rows, shared)
            if not self.channel.holds(space, common):
                used = step("absorb", when, spaces=(space, *others), common=common)
                return RankIdentity(used, (Rank(when, (space.plus(common), *others)),))
        return None

    def _renamed(self, rank: Rank) -> RankIdentity | None:
        """Ranks are averages over the receivers' names, so one naming stands for all."""
        K = self.channel.K
        roles = list(zip(_roles_in_case(rank.when or (), K), _roles(rank.spaces, K), strict=True))
        order = tuple(sorted(range(K), key=roles.__getitem__, reverse=True))
        if (renamed := renaming(rank, order)) == rank:
            return None
        return RankIdentity(step("rename", rank.when, spaces=rank.spaces, order=order), (renamed,))


Role = list[tuple[int, ...]]


def _roles(spaces: Spaces, K: int) -> list[Role]:
    """How each receiver stands in these spaces, names aside. In our layouts, equal roles can be swapped."""
    roles: list[Role] = [[] for _ in range(K)]
    for messages, heard, rows, shared in spaces:
        sizes = messages.bit_count(), heard.bit_count(), rows, shared
        for i in members(messages | (heard if heard.bit_count() < K else 0)):
            roles[i].append((messages >> i & 1, heard >> i & 1, *sizes))
    return [sorted(role) for role in roles]


@lru_cache(maxsize=2**10)
def _roles_in_case(case: Case, K: int) -> list[Role]:
    return _roles(tuple(past.with_rows(rank, above) for past, rank, above in case), K)


def renaming(rank: Rank, order: tuple[int, ...]) -> Rank:
    """The rank in which receiver i stands for what was receiver ``order[i]``."""
    when = None if rank.when is None else _renamed_case(rank.when, order)
    return Rank(when, tuple(sorted(_renamed_space(space, order) for space in rank.spaces)))


@lru_cache(maxsize=2**14)
def _renamed_space(space: Space, order: tuple[int, ...]) -> Space:
    messages, heard = (sum((bits >> old & 1) << new for new, old in enumerate(order)) for bits in space[:2])
    return Space(messages, heard, space.rows, space.shared)


@lru_cache(maxsize=2**14)
def _renamed_case(case: Case, order: tuple[int, ...]) -> Case:
    return tuple(sorted(Condition(_renamed_space(space, order), rank, above) for space, rank, above in case))
