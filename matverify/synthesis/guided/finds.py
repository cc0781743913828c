"""A scheme that the search found, as plain data.

Messages, receivers, transmitters, antennas and symbols go by their index, from 0. Slots count from 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from matverify.model.setting import Message, Setting


class Symbol(NamedTuple):
    """One symbol of a message."""

    message: int
    number: int


class Output(NamedTuple):
    """What one antenna of a receiver heard in a slot."""

    receiver: int
    slot: int
    antenna: int


Span = tuple[Symbol | Output, ...]
"""All combinations of these values."""


@dataclass(frozen=True)
class Part:
    """``count`` random vectors of the ``atom``, each on a beam that the ``hidden_from`` antennas cannot hear.

    The atom is the intersection of its spans, and the transmitter holds all of the first. If ``new``, it is
    ``count`` symbols that no earlier part has used, and they are sent as they are.

    Beams are random combinations of the transmitter's first ``antennas``. If ``aligned``, vector i goes on
    antenna i alone. ``hidden_from`` holds pairs of a receiver and an antenna; no such part is aligned.
    """

    transmitter: int
    atom: tuple[Span, ...]
    count: int
    antennas: int
    hidden_from: tuple[tuple[int, int], ...] = ()
    new: bool = False
    aligned: bool = False


@dataclass(frozen=True)
class Slot:
    """The sum of the ``parts``, in a slot with the links and delays of the setting's slot ``like``."""

    like: int
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Find:
    """A scheme that held at random points. It is no result until the verifier has accepted it.

    ``messages`` are the bound's, in its order: the wanted ones, and then any noise. ``symbols`` has a count
    for each, and ``value`` is the weighted sum of their DoF. The slots hold each of the ``period`` slots of
    the setting equally often.
    """

    setting: Setting
    period: int
    messages: tuple[Message, ...]
    symbols: tuple[int, ...]
    slots: tuple[Slot, ...]
    value: Fraction

    @property
    def in_turn(self) -> bool:
        """Whether the setting's slots come in their own order, and not only in their shares."""
        return all(slot.like == index % self.period + 1 for index, slot in enumerate(self.slots))


class Unused(NamedTuple):
    """Something that the setting offers and the search cannot use, with the ``receivers`` concerned.

    ``cause`` is a key of :data:`CAUSES`.
    """

    cause: str
    receivers: tuple[int, ...] = ()


CAUSES = {
    "repeated_channel": "a repeated channel is used only to know it sooner, and not for alignment",
    "long_delay": "a channel or an output that comes back very late is taken as never known",
    "partly_known": "outputs are not used after a slot in which the channel or the output is not fed back",
    "joint_beams": "transmitters that share a message do not form beams together",
    "overlap": "copies of a scheme do not overlap by a `period`, so a relay's first slots are charged",
    "too_large": "the setting is too large to guide, so only some of its receivers are searched",
}
