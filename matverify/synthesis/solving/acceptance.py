"""The one way for a scheme to become a result: its text is read, its setting compared, and it is verified."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from matverify.bounds.driver import message_dofs
from matverify.bounds.network import Network, tidy
from matverify.errors import InputError
from matverify.language import parse
from matverify.model import Scheme
from matverify.model.nodes import as_stated
from matverify.model.setting import Setting
from matverify.verifier import Report, verify

Point = tuple[Fraction, ...]
_RANKED_SLOTS = 600  # a longer scheme with no `where` must have a decoding plan: its ranks could take minutes


@dataclass(frozen=True)
class Accepted:
    """A scheme that holds. ``point`` has the DoF of each message, and ``source`` says where it came from."""

    text: str
    scheme: Scheme
    report: Report
    point: Point
    source: str


def _slot(setting: Setting, slot: int) -> tuple[object, ...]:
    """The links of a slot, and when each transmitter gets each channel and output."""
    pairs = [(r, t) for r in range(len(setting.receivers)) for t in range(len(setting.transmitters))]
    return tuple(
        ask(r, t, slot) for ask in (setting.linked, setting.delay, setting.feedback) for r, t in pairs
    )


def _draws(setting: Setting, slot: int, first: int, last: int) -> list[list[int]]:
    """For each receiver, the slots from first to last that share this one's channel, counted from it."""
    fellows = (setting.same_channel(r, slot) for r in range(len(setting.receivers)))
    return [[other - slot for other in slots if first <= other <= last] for slots in fellows]


def _patterns(scheme: Scheme, network: Network) -> tuple[list[tuple[object, ...]], list[tuple[object, ...]]]:
    """The slots that the scheme has, and those that the setting would have if it ran as long."""
    own, asked, period = as_stated(scheme.setting), network.setting, network.period
    slots = (own.period or scheme.slots) if own.varies or asked.varies else 1
    pattern = [(_slot(asked, t), _draws(asked, t, 1, period)) for t in range(1, period + 1)]
    has = [(_slot(own, t), _draws(own, t, 1, slots)) for t in range(1, slots + 1)]
    return [*has], [pattern[t % period] for t in range(slots)]


def is_in_turn(scheme: Scheme, network: Network) -> bool:
    """Whether the scheme's slots follow the setting's in their own order."""
    has, asked = _patterns(scheme, network)
    return has == asked


def is_in(scheme: Scheme, network: Network) -> bool:
    """Whether a scheme has the network's nodes, none but its messages, and its slots in the same shares.

    Where a channel repeats, the slots must keep their order too. A scheme with a `period` is judged by one.
    """
    own, asked = scheme.setting, network.setting
    if own.transmitters != asked.transmitters or (own.period or scheme.slots) % network.period:
        return False
    if own.half_duplex_nodes != asked.half_duplex_nodes:
        return False
    if [(r.name, r.antennas) for r in own.receivers] != [(r.name, r.antennas) for r in asked.receivers]:
        return False
    if not set(map(tidy, own.messages)) <= {*network.messages, *map(tidy, asked.messages)}:
        return False
    has, wanted = _patterns(scheme, network)
    return has == wanted if asked.repeats else sorted(map(repr, has)) == sorted(map(repr, wanted))


def accept(text: str, network: Network, source: str, scheme: Scheme | None = None) -> Accepted | None:
    """The scheme of this text, if it is in the network's setting and holds. It may be given already read."""
    try:
        scheme = scheme or parse(text)
        if not is_in(scheme, network):
            return None
        report = verify(
            scheme, method="plan" if scheme.slots > _RANKED_SLOTS and not scheme.wheres else "auto"
        )
    except InputError:  # it is too large for this machine's memory, or a damaged record
        return None
    if not report.holds:
        return None
    return Accepted(text, scheme, report, tuple(message_dofs(network, scheme)), source)
