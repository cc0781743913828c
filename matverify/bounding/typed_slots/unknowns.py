"""The program's unknowns, and the identities that write every other rank in terms of them.

The *joint rank* of spaces A, B, ... is dim A + dim B + ... − dim(A ∩ B ∩ ...). Here a single space stands
for its dimension, which is its joint rank with the zero space.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain, groupby, permutations, product
from typing import Any, NamedTuple

from matverify.bounding.typed_slots.spaces import (
    Case,
    Channel,
    Condition,
    Space,
    Spaces,
    When,
    before,
    members,
)


class Rank(NamedTuple):
    """The joint rank of ``spaces``, summed over slots. With no spaces, the number of those slots."""

    when: When
    spaces: Spaces


class Step(NamedTuple):
    """One use of a rule, with the fields that a certificate gives it."""

    rule: str
    when: When
    fields: tuple[tuple[str, Any], ...]


def step(rule: str, when: When, **fields: Any) -> Step:
    """Name a use of a rule."""
    return Step(rule, when, tuple(fields.items()))


class Identity(NamedTuple):
    """A rank equals the sum of ``parts``, by this ``step``; or with none, by the meaning of the notation."""

    step: Step | None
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

    def steps(self, rank: Rank) -> Iterator[Step]:
        """The equations that add up to: this rank, less its simplest parts, is zero."""
        if (identity := self.identity(rank)) is not None:
            if identity.step is not None:
                yield identity.step
            for part in identity.parts:
                yield from self.steps(part)

    def identity(self, rank: Rank) -> Identity | None:
        """The first identity that simplifies this rank."""
        when, spaces = rank
        tidy = tuple(sorted(self.channel.closed(when, space) for space in spaces))
        if tidy != spaces:
            return Identity(None, (Rank(when, tidy),))
        if spaces == (Space(),):
            return Identity(None, ())
        if len(spaces) == 2:
            first, second = spaces
            nested = self.channel.holds(second, first) or self.channel.holds(first, second)
            used = None if nested else step("sum", when, spaces=spaces)
            return Identity(used, (Rank(when, (first.plus(second),)),))
        if len(spaces) > 2 and (identity := self._dropped(rank) or self._absorbed(rank)):
            return identity
        return self._renamed(rank)

    def _dropped(self, rank: Rank) -> Identity | None:
        """A space that holds another drops out of the intersection."""
        when, spaces = rank
        for position, space in enumerate(spaces):
            others = spaces[:position] + spaces[position + 1 :]
            if any(self.channel.holds(space, other) for other in others):
                return Identity(None, (Rank(when, (space,)), Rank(when, others)))
        return None

    def _absorbed(self, rank: Rank) -> Identity | None:
        """What all spaces but one hold can be added to that one."""
        when, spaces = rank
        for position, space in enumerate(spaces):
            others = spaces[:position] + spaces[position + 1 :]
            messages, heard, rows = self.channel.whole
            for other in others:
                messages, heard = messages & other.messages, heard & other.heard
                rows = rows if other.rows == self.channel.M else 0
            common = Space(messages, heard, rows)
            if not self.channel.holds(space, common):
                used = step("absorb", when, spaces=(space, *others), common=common)
                return Identity(used, (Rank(when, (space.plus(common), *others)),))
        return None

    def _renamed(self, rank: Rank) -> Identity | None:
        """Ranks are averages over the receivers' names, so one naming stands for all."""
        renamed, order = min((renaming(rank, order), order) for order in self._orders(rank))
        if renamed == rank:
            return None
        return Identity(step("rename", rank.when, spaces=rank.spaces, order=order), (renamed,))

    def _orders(self, rank: Rank) -> Iterator[tuple[int, ...]]:
        """Orders of the receivers by their roles. A tie is tried both ways where it could matter."""
        K = self.channel.K
        in_case, entangled = _roles_in_case(rank.when or (), K)
        in_spaces, shared = _roles(rank.spaces, K)
        entangled = entangled | shared if len(rank.spaces) > 1 else entangled
        roles = list(zip(in_case, in_spaces, strict=True))
        by_role = sorted(range(K), key=roles.__getitem__, reverse=True)
        if not entangled:
            yield tuple(by_role)
            return
        ties = [tuple(tie) for _, tie in groupby(by_role, key=roles.__getitem__)]
        for choice in product(*(permutations(tie) if entangled >> tie[0] & 1 else [tie] for tie in ties)):
            yield tuple(chain(*choice))


Role = tuple[tuple[int, ...], ...]


def _roles(spaces: Spaces, K: int) -> tuple[list[Role], int]:
    """How each receiver stands in these spaces, names aside; and who shares a space with another."""
    roles: list[list[tuple[int, ...]]] = [[] for _ in range(K)]
    shared = 0
    for messages, heard, rows in spaces:
        named = messages | (heard if heard.bit_count() < K else 0)
        shared |= named if named.bit_count() > 1 else 0
        for i in members(named):
            roles[i].append(
                (messages >> i & 1, heard >> i & 1, messages.bit_count(), heard.bit_count(), rows)
            )
    return [tuple(sorted(role)) for role in roles], shared


@cache
def _roles_in_case(case: Case, K: int) -> tuple[list[Role], int]:
    return _roles(tuple(space.with_rows(2 * rank + above) for space, rank, above in case), K)


def renaming(rank: Rank, order: tuple[int, ...]) -> Rank:
    """The rank in which receiver i stands for what was receiver ``order[i]``."""
    when = None if rank.when is None else _renamed_case(rank.when, order)
    return Rank(when, tuple(sorted(_renamed_space(space, order) for space in rank.spaces)))


@cache
def _renamed_space(space: Space, order: tuple[int, ...]) -> Space:
    messages, heard = (sum((bits >> old & 1) << new for new, old in enumerate(order)) for bits in space[:2])
    return Space(messages, heard, space.rows)


@cache
def _renamed_case(case: Case, order: tuple[int, ...]) -> Case:
    return tuple(sorted(Condition(_renamed_space(space, order), rank, above) for space, rank, above in case))
