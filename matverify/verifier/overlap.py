"""Do the copies of a scheme with a ``period`` keep out of each other's way? What does half duplex cost it?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matverify.model.nodes import as_stated, senders
from matverify.model.scheme import Mask, Scheme
from matverify.runtime.display import abridged


class Clash(NamedTuple):
    """A fact about nodes or copies that keeps a scheme from working, and the slots that it is about."""

    why: str
    slots: tuple[int, ...]


def _reaching(scheme: Scheme, sends: Mask, receiver: int) -> Iterator[tuple[int, list[str]]]:
    """Each slot in which senders have a link to the receiver, half duplex aside, with their names."""
    setting = as_stated(scheme.setting)
    for slot, sending in enumerate(sends, 1):
        heard = [t for t in np.flatnonzero(sending).tolist() if setting.linked(receiver, t, slot)]
        if heard:
            yield slot, [setting.transmitters[t].name or "the transmitter" for t in heard]


def find_clash(scheme: Scheme) -> Clash | None:
    """Two slots of different copies that fall together, and that one receiver needs both of."""
    setting, period = scheme.setting, scheme.setting.period
    if not period or period >= scheme.slots:
        return None
    sends, found = senders(scheme), []
    for receiver, spec in enumerate(setting.receivers):
        sending: list[int] = []
        if receiver in setting.half_duplex_nodes:
            sending = (np.flatnonzero(sends[:, setting.nodes[receiver]]) + 1).tolist()
        sent_in, heard_in = {slot % period: slot for slot in reversed(sending)}, dict[int, int]()
        for slot, names in _reaching(scheme, sends, receiver):
            if (other := sent_in.get(slot % period)) is not None:
                if sends[slot - 1, setting.nodes[receiver]]:
                    continue
                why = f"{spec.name} is half duplex, but sends in slot {other} and hears {abridged(names)}"
                found.append(Clash(f"{why} in slot {slot}", tuple(sorted((other, slot)))))
                break
            if (other := heard_in.setdefault(slot % period, slot)) != slot:
                found.append(Clash(f"{spec.name} hears a sender in both", (other, slot)))
                break
    if not found:
        return None
    why, (first, second) = min(found, key=lambda clash: clash.slots)
    together = f"with period {period}, slots {first} and {second} of two copies fall together"
    return Clash(f"{together}, and {why}", (first, second))


def missed_slots(scheme: Scheme) -> Iterator[Clash]:
    """For each half-duplex node, the slots in which it sends and so misses a sender."""
    setting = scheme.setting
    for receiver in setting.half_duplex_nodes:
        sends, node = senders(scheme), setting.nodes[receiver]
        if slots := [slot for slot, _ in _reaching(scheme, sends, receiver) if sends[slot - 1, node]]:
            named = f"slot{'s' if len(slots) > 1 else ''} {abridged([*map(str, slots)], 6)}"
            why = f"{setting.receivers[receiver].name} is half duplex, so it hears nothing in {named}"
            yield Clash(f"{why}, where it sends", tuple(slots))
