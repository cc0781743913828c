"""What nodes, ``half duplex`` and ``period`` come to in the terms of an ordinary network.

docs/relays.md has the rules, and why one copy of a scheme with a period speaks for all.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from matverify.errors import InputError
from matverify.model.scheme import Mask, Scheme, ranges
from matverify.model.setting import Scope, Setting, Slots, Wait, slots_of_change
from matverify.model.setting_text import channel_line


class SettingClash(InputError):
    """Statements that do not go together. The one to blame is ``index`` in this ``field`` of the setting."""

    def __init__(self, message: str, field: str = "period", index: int = 0) -> None:
        super().__init__(message)
        self.field, self.index = field, index


def senders(scheme: Scheme) -> Mask:
    """Whether each transmitter sends in each slot, as (slot − 1, transmitter). A plain ``0`` is not sent."""
    widths = scheme.widths[scheme.slot_ops]
    is_sent = scheme.operands[ranges(scheme.start[scheme.slot_ops], widths)] != 0
    slots = np.repeat(np.arange(scheme.slots), widths)
    owners = np.array(scheme.setting.antenna_owner)[ranges(np.zeros_like(widths), widths)]
    sends = np.zeros((scheme.slots, len(scheme.setting.transmitters)), bool)
    sends[slots[is_sent], owners[is_sent]] = True
    return sends


def own_links(setting: Setting) -> tuple[Scope, ...]:
    """The link from each node to itself, which it lacks."""
    return tuple(Scope(frozenset([r]), frozenset([t])) for r, t in setting.nodes.items())


def deaf_slots(scheme: Scheme) -> dict[int, list[int]]:
    """For each half-duplex node, as a receiver: the slots in which it sends, for this copy or another."""
    setting, sends, period = scheme.setting, senders(scheme), scheme.setting.period
    found = {}
    for receiver in setting.half_duplex_nodes:
        slots = np.flatnonzero(sends[:, setting.nodes[receiver]])
        if period:
            slots = np.flatnonzero(np.isin(np.arange(scheme.slots) % period, slots % period))
        found[receiver] = (slots + 1).tolist()
    return found


def with_half_duplex(scheme: Scheme) -> Scheme:
    """The scheme, with no link to a half-duplex node in a slot in which that sends."""
    if not scheme.setting.half_duplex:
        return scheme
    deaf = [
        Scope(frozenset([receiver]), None, Slots.of((slot, slot) for slot in slots))
        for receiver, slots in deaf_slots(scheme).items()
        if slots
    ]
    return replace(scheme, setting=replace(scheme.setting, deaf=(*own_links(scheme.setting), *deaf)))


def as_stated(setting: Setting) -> Setting:
    """The setting before any slot is sent, in which half duplex takes no link away."""
    return replace(setting, deaf=own_links(setting))


def check_setting(setting: Setting, slots: int) -> None:
    """Raise :class:`SettingClash` unless nodes and a period fit the rest, in a scheme of so many slots."""
    _check_feedback(setting)
    if setting.period:
        _check_waits_and_links_repeat(setting, setting.period, slots)
        _check_same_channels_repeat(setting, setting.period, slots)


def _check_feedback(setting: Setting) -> None:
    """A receiver is judged by what it hears, so a node with a goal may not be fed what others hear."""
    judged = {r for message in setting.messages for r in message.wanted_by + message.secret_from}
    changes = sorted(slots_of_change(wait.scope for wait in setting.feedbacks))
    for node in sorted(judged.intersection(setting.nodes)):
        transmitter = setting.nodes[node]
        for index, wait in enumerate(setting.feedbacks):
            for other in sorted(set(wait.scope.receivers or range(len(setting.receivers))) - {node}):
                applies = (slot for slot in changes if wait.scope.covers(other, transmitter, slot))
                if wait.slots and any(setting.feedback(other, transmitter, slot) for slot in applies):
                    name = setting.receivers[node].name
                    raise SettingClash(
                        f"this feeds the output of {setting.receivers[other].name} to the node {name}, which "
                        f"wants symbols or is kept from a secret; {name} is judged by what it hears itself, "
                        "so leave it out with 'at'",
                        "feedbacks",
                        index,
                    )


def _not_repeated(setting: Setting, field: str, index: int, slot: int, other: int) -> SettingClash:
    stated = channel_line(setting, field, getattr(setting, field)[index])
    return SettingClash(
        f"'{stated[:80]}' does not repeat with period {setting.period}: slot {slot} of one copy is slot "
        f"{other} of another, so the setting must say the same of both",
        field,
        index,
    )


def _check_waits_and_links_repeat(setting: Setting, period: int, slots: int) -> None:
    stated = replace(setting, deaf=())
    changes = slots_of_change(stated.scopes)
    last = max(slots, max(changes) - 1)
    pairs = [(r, t) for r in range(len(setting.receivers)) for t in range(len(setting.transmitters))]
    for field, fact in (("delays", stated.delay), ("feedbacks", stated.feedback), ("absent", stated.linked)):
        statements: Sequence[Wait | Scope] = getattr(setting, field)
        scopes = [each.scope if isinstance(each, Wait) else each for each in statements]
        # Between the changes of either, nothing changes in a slot or in the one a period later.
        for slot in sorted({s for change in slots_of_change(scopes) for s in (change, change - period)}):
            for r, t in pairs if 1 <= slot <= last - period else ():
                if fact(r, t, slot) != fact(r, t, slot + period):
                    differs = [s.covers(r, t, slot) != s.covers(r, t, slot + period) for s in scopes]
                    raise _not_repeated(setting, field, differs.index(True), slot + period, slot)


def _check_same_channels_repeat(setting: Setting, period: int, slots: int) -> None:
    """Where two copies overlap, they must agree on which slots share a channel."""
    last = max(slots, period)
    for index, scope in enumerate(setting.repeats):
        if scope.slots and (named := scope.slots.runs[-1][1]) > last:
            raise SettingClash(
                f"with a period, 'same channel' speaks of one copy, which ends in slot {last}, not {named}",
                "repeats",
                index,
            )
    named_slots = {slot for scope in setting.repeats for slot in scope.slots or ()}
    overlap = sorted(s for s in named_slots | {s - period for s in named_slots} if 1 <= s <= last - period)
    for receiver in range(len(setting.receivers)):
        first_now: dict[int, int] = {}  # for each draw, the first slot of the overlap that has it
        first_later: dict[int, int] = {}  # and the first that has it a period later
        for slot in overlap:
            now = first_now.setdefault(setting.same_channel(receiver, slot)[0], slot)
            later = first_later.setdefault(setting.same_channel(receiver, slot + period)[0], slot)
            if now != later:
                shared = slot if now < later else slot + period
                index = [scope.covers(receiver, 0, shared) for scope in setting.repeats].index(True)
                raise _not_repeated(setting, "repeats", index, slot + period, slot)
