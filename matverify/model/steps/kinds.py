"""Renamings of transmitters and receivers, and the kinds of symbols up to them.

A *party* is a receiver or a transmitter. Receivers are numbered first, from 0, and the transmitters follow.
A *renaming* is an array that gives each party's new number. *Roles* are an array that says what each party
has to do with some symbols. A *kind* is the roles up to renaming.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from matverify.errors import InputError
from matverify.model.scheme import Indices
from matverify.model.setting import Message, Setting

KNOWS, WANTS, HOLDS = 1, 2, 3
Roles = NDArray[np.int8]
Kind = bytes
"""The roles, under the renaming that puts the audience first and the knowers next."""
Groups = tuple[tuple[int, ...], ...]
"""One ``alike``: groups of parties, of one length, that may be put in any order."""
T = TypeVar("T")


@dataclass(frozen=True)
class Renamings:
    """All renamings that some ``alike`` statements allow. No party stands in two of them, or twice in one."""

    setting: Setting
    alike: tuple[Groups, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        """The name of each party."""
        return [r.name for r in self.setting.receivers] + [t.name for t in self.setting.transmitters]

    @cached_property
    def _tables(self) -> list[Indices]:
        return [np.array(groups) for groups in self.alike]

    def roles(self, messages: Sequence[Message]) -> Roles:
        """A row of roles for each message."""
        roles, receivers = np.zeros((len(messages), len(self.names)), np.int8), len(self.setting.receivers)
        for row, message in zip(roles, messages, strict=True):
            row.put(message.wanted_by, WANTS)
            row.put(message.known_to, KNOWS)
            row[receivers:].put(message.held_by, HOLDS)
        return roles

    def message(self, roles: Roles) -> Message:
        """The message with these roles."""
        wanting, knowing, holding = (np.flatnonzero(roles == role) for role in (WANTS, KNOWS, HOLDS))
        holding -= len(self.setting.receivers)
        return Message(tuple(wanting.tolist()), tuple(holding.tolist()), tuple(knowing.tolist()))

    def kind(self, roles: Roles) -> Kind:
        """The same for two rows of roles exactly if some renaming turns one into the other.

        Each ``alike`` puts its groups in any order, whatever the others do. So it is enough to sort them.
        """
        first = roles.copy()
        for table in self._tables:
            by_group = roles[table]
            first[table] = by_group[np.lexsort(-by_group.T[::-1])]
        return first.tobytes()

    def example(self, kind: Kind) -> Message:
        """A message of this kind."""
        return self.message(np.frombuffer(kind, np.int8))

    def clauses(self, message: Message, most: int | None = None) -> str:
        """``for A B known to C at S``. A list of more than ``most`` names keeps only its ends."""

        def listed(parties: Sequence[int], first: int = 0) -> str:
            if most is not None and len(parties) > most:
                return (
                    f"{self.names[first + parties[0]]} … {self.names[first + parties[-1]]} ({len(parties)})"
                )
            return " ".join([self.names[first + party] for party in parties])

        text = f"for {listed(message.wanted_by)}"
        if message.known_to:
            text += f" known to {listed(message.known_to)}"
        if self.setting.transmitters[0].name:
            text += f" at {listed(message.held_by, len(self.setting.receivers))}"
        return text

    def statement(self, groups: Groups, most: int | None = None) -> str:
        """``alike A B`` or ``alike (S A) (T B)``. Of more than ``most`` groups, only the ends are named."""
        each = [" ".join(self.names[party] for party in group) for group in groups]
        each = [f"({text})" if len(groups[0]) > 1 else text for text in each]
        return "alike " + " ".join(each if most is None or len(each) <= most else [each[0], "…", each[-1]])

    def orbits(self) -> list[list[int]]:
        """The receivers, in sets that are renamed among themselves."""
        sets = [list(column) for groups in self.alike for column in zip(*groups, strict=True)]
        moved, receivers = {party for parties in sets for party in parties}, len(self.setting.receivers)
        return [s for s in sets if s[0] < receivers] + [[r] for r in range(receivers) if r not in moved]

    def images(
        self, start: T, renamed: Callable[[T, Indices], T], key: Callable[[T], Hashable]
    ) -> Iterator[T]:
        """What all renamings make of ``start``: one for each ``key``. There may be exponentially many."""
        generators = []
        for table in self._tables:  # an exchange and a cycle give every order
            for turned in (table[:2], table):
                generators.append(renaming := np.arange(len(self.names)))
                renaming[turned] = np.roll(turned, -1, axis=0)
        found, seen = [start], {key(start)}
        for item in found:  # the list grows as it is read
            yield item
            for image in (renamed(item, renaming) for renaming in generators):
                if (label := key(image)) not in seen:
                    seen.add(label)
                    found.append(image)

    def check(self, groups: Groups) -> None:
        """Raise :class:`InputError` if putting these groups in another order changes the setting."""
        receivers = len(self.setting.receivers)
        for other in groups[1:]:  # exchanges with the first give every order
            exchange = dict(zip(groups[0] + other, other + groups[0], strict=True))
            pairs = [(r, t) for r in exchange if r < receivers for t in range(receivers, len(self.names))]
            pairs += [(r, t) for t in exchange if t >= receivers for r in range(receivers)]
            for parties in [*((party,) for party in exchange), *pairs]:
                images = tuple(exchange.get(party, party) for party in parties)
                for (what, old), (_, new) in zip(self._facts(parties), self._facts(images), strict=True):
                    if old != new:
                        one, another = (self._phrase(each) for each in (parties, images))
                        raise InputError(
                            f"this renaming changes the setting: {what} is {old} for {one}, "
                            f"but {new} for {another}"
                        )

    def _facts(self, parties: tuple[int, ...]) -> list[tuple[str, object]]:
        """All that the setting says of one party, or of a receiver and a transmitter. Slots are all alike."""
        setting, receivers = self.setting, len(self.setting.receivers)
        if len(parties) == 1:
            (party,) = parties
            spec = setting.receivers[party] if party < receivers else setting.transmitters[party - receivers]
            return [("the number of antennas", spec.antennas)]
        link = parties[0], parties[1] - receivers, 1
        delay, feedback = setting.delay(*link), setting.feedback(*link)
        return [
            ("the link", "present" if setting.linked(*link) else "absent"),
            ("the delay", "never" if delay is None else delay),
            ("the feedback", "never" if feedback is None else feedback),
        ]

    def _phrase(self, parties: tuple[int, ...]) -> str:
        return " at ".join(filter(None, (self.names[party] for party in parties)))


def renamed(roles: Roles, renaming: Indices) -> Roles:
    """The roles, along the last axis, once each party has taken its new number."""
    image = np.empty_like(roles)
    image[..., renaming] = roles
    return image
