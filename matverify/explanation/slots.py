"""A slot as an explanation tells it: what is sent, who hears what, and what carries it on."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from matverify.explanation.notation import listed
from matverify.model.setting_text import ROLES
from matverify.runtime.display import abridged

LONE_TRANSMITTER = "the transmitter"  # stands in a list of transmitters for one that has no name

CIRCUMSTANCES = {
    "same_channel_as": ("channel of slot", "its channel is that of slot {names}"),
    "no_link_from": ("no link from", "it has no link from {names}"),
    "nulled": ("nulled:", "{names} {are} nulled there"),
    "known": ("knows", "it knows {names} in advance"),
    "fed_back_to": ("fed back to", "this is fed back to {names}"),
    "half_duplex": ("sending:", "{names} is half duplex, and sends at this time"),
    "decoded_by": ("decoded by", "{names} decodes from this"),
}
"""The fields of a :class:`Reception` that are told only if set: as a label, and as a sentence."""

Remark = tuple[str, tuple[str, ...]]
"""A few plain words and the names that follow them, such as ``("no link from", ("S",))``."""


class Definition(NamedTuple):
    """What a name stands for: a formula, or words where a slot has too many formulas."""

    name: str
    meaning: str
    is_formula: bool = True

    def __str__(self) -> str:
        return f"{self.name} = {self.meaning}" if self.name else self.meaning


LEFT_OUT = Definition("", "… (further definitions are left out)", is_formula=False)


@dataclass(frozen=True)
class MessageGroup:
    """Symbols that the setting treats alike. Nobody wants noise; a lone transmitter has no name."""

    symbols: tuple[str, ...]
    wanted_by: tuple[str, ...]
    held_by: tuple[str, ...]
    known_to: tuple[str, ...]
    secret_from: tuple[str, ...]

    def remarks(self) -> Iterator[Remark]:
        """Whom they are for, and the rest that the setting says of them."""
        if not self.wanted_by:
            yield "noise", ()
        yield from ((words, names) for role, words in ROLES.items() if (names := getattr(self, role)))

    def __str__(self) -> str:
        remarks = (f"{words} {listed(names)}".rstrip() for words, names in self.remarks())
        return f"{abridged(self.symbols)}: {', '.join(remarks)}"


@dataclass(frozen=True)
class ChosenMixes:
    """A ``let … where``: the coefficients in its ``definitions`` are chosen to meet its ``conditions``."""

    definitions: tuple[str, ...]
    conditions: tuple[str, ...]

    def __str__(self) -> str:
        return f"{abridged(self.definitions, 6)}, chosen so that {listed(self.conditions, 4)}"


@dataclass(frozen=True)
class Carrier:
    """A symbol that takes an equation, or with ``part`` a part of it, into these slots."""

    name: str
    definition: str
    slots: tuple[int, ...]
    part: bool


@dataclass(frozen=True)
class Reception:
    """What one antenna hears: ``B[1]``, with the ``formula`` ``L₂(uA, vA)``.

    It is ``useful_to`` those that some symbol in it is meant for, and ``needed_by`` those whose verified
    steps use it (``None`` in a summary). ``foreign`` symbols in it are not meant for its hearer, who has the
    ``known`` ones in advance; ``nulled`` ones are sent over a link but do not arrive. ``same_channel_as`` is
    the first slot with this channel, if that is an earlier one. ``half_duplex`` names its hearer if that
    sends at the time, and the transmitters in ``decoded_by`` solve it for something that they send.
    """

    name: str
    formula: str
    heard_by: str
    useful_to: tuple[str, ...]
    needed_by: tuple[str, ...] | None
    foreign: tuple[str, ...]
    nulled: tuple[str, ...]
    carriers: tuple[Carrier, ...]
    known: tuple[str, ...] = ()
    no_link_from: tuple[str, ...] = ()
    same_channel_as: int | None = None
    fed_back_to: tuple[str, ...] = ()
    half_duplex: tuple[str, ...] = ()
    decoded_by: tuple[str, ...] = ()

    @property
    def overheard(self) -> bool:
        """Whether it holds symbols, but none for its hearer."""
        return bool(self.useful_to) and self.heard_by not in self.useful_to

    @property
    def is_used(self) -> bool:
        """Whether some transmitter carries it on, or decodes from it."""
        return bool(self.carriers or self.decoded_by)

    def _circumstances(self) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        """The label, the sentence and the names of each that applies. Feedback is told only if it is used."""
        for key, (label, sentence) in CIRCUMSTANCES.items():
            if (names := getattr(self, key)) and (self.is_used or key != "fed_back_to"):
                yield label, sentence, names if isinstance(names, tuple) else (str(names),)

    def remarks(self) -> Iterator[Remark]:
        """What is unusual about it, in few words."""
        return ((label, names) for label, _, names in self._circumstances())

    def __str__(self) -> str:
        text = f"{self.heard_by} {'overhears' if self.overheard else 'hears'} {self.name} = {self.formula}"
        sentences = (
            sentence.format(names=listed(names, 4), are="is" if len(names) == 1 else "are")
            for _, sentence, names in self._circumstances()
        )
        return "; ".join([text + self._use(), *sentences, *self._carried_on()])

    def _use(self) -> str:
        text = ""
        if others := [name for name in self.needed_by or () if name != self.heard_by]:
            text = f", which {listed(others)} {'needs' if len(others) == 1 else 'need'}"
        elif self.overheard:
            text = f", useful to {listed(self.useful_to)}" if self.is_used else ", which is not carried on"
        in_the_way = [name for name in self.foreign if name not in self.known]
        if in_the_way and self.heard_by in self.useful_to:
            text += f", with {listed(in_the_way, 4)} in the way"
        return text

    def _carried_on(self) -> Iterator[str]:
        for part, what in ((False, "it"), (True, "a part of it")):
            if carriers := [carrier for carrier in self.carriers if carrier.part == part]:
                slots = [str(slot) for slot in sorted({s for carrier in carriers for s in carrier.slots})]
                names = [carrier.name for carrier in carriers]
                subject = f"slots {listed(slots, 4)} carry" if len(slots) > 1 else f"slot {slots[0]} carries"
                yield f"{subject} {what} on" + ("" if names == [self.name] else f" in {listed(names, 3)}")


@dataclass(frozen=True)
class Transmission:
    """One slot. ``sent`` has an entry per antenna in use, made of the ``symbols``.

    ``senders`` has each entry's transmitter, if transmitters have names. ``definitions`` gives the names that
    are new in it, as ``uAB1 = mix(A[2], B[1])``, but for those that its ``wheres`` choose. With a period, the
    slots ``beside`` it are those of other copies that fall at the same time.
    """

    slot: int
    phase: int
    useful_to: tuple[str, ...]
    sent: tuple[str, ...]
    symbols: tuple[str, ...]
    definitions: tuple[str, ...] = field(init=False)
    heard: tuple[Reception, ...]
    senders: tuple[str, ...] = ()
    wheres: tuple[ChosenMixes, ...] = ()
    _defined: tuple[Definition, ...] = field(default=(), repr=False)
    beside: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "definitions", tuple(map(str, self._defined)))

    @property
    def is_mixed(self) -> bool:
        """Whether one transmitter sends, from every antenna, a random combination of all the symbols."""
        return not self.senders and set(self.sent) == {f"mix({', '.join(self.symbols)})"}

    @property
    def label(self) -> str:
        """Its number, and those of the slots beside it."""
        beside = f" (with {abridged([str(slot) for slot in self.beside], 3)})" if self.beside else ""
        return f"slot {self.slot}{beside}"

    def by_sender(self) -> dict[str, tuple[str, ...]]:
        """The entries of each named transmitter that is not silent."""
        runs = groupby(zip(self.senders, self.sent, strict=False), lambda pair: pair[0])
        entries = {sender: tuple(entry for _, entry in run) for sender, run in runs}
        return {sender: sent for sender, sent in entries.items() if set(sent) != {"0"}}

    def __str__(self) -> str:
        if senders := self.by_sender():
            sent = listed([f"{vector(entries)} from {sender}" for sender, entries in senders.items()], 12)
        elif self.is_mixed:
            count = f"{len(self.sent)} random combinations" if len(self.sent) > 1 else "a random combination"
            sent = f"{count} of {listed(self.symbols, 6)}"
        else:
            sent = vector(self.sent)
        text = f"sends {sent}, for {listed(self.useful_to)}" if self.useful_to else f"sends {sent}"
        others = listed([str(slot) for slot in self.beside], 4) if self.beside else ""
        if len(self.beside) > 1:
            return f"{text}, at the same time as slots {others} of other copies"
        return f"{text}, at the same time as slot {others} of another copy" if others else text


def vector(entries: tuple[str, ...]) -> str:
    """One entry as it is, or the first few of several in brackets."""
    shown = ", ".join(entries if len(entries) <= 12 else (*entries[:12], "…"))
    return f"({shown})" if len(entries) > 1 else shown
