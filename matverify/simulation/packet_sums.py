"""A scheme for any number of receivers on an erasure channel: random sums of overheard packets.

For each packet that it is owed, a receiver has one *stand-in*: a packet that would serve it as well. At
first that is the packet itself. A stand-in's *group* is the receivers that it does not disturb, since they
can work it out from what they heard and what they are owed. A slot serves a group, the smallest first, with
a random sum of one stand-in for each member. A member that hears the sum has gained an equation. If a
member misses it and outsiders hear it, the sum becomes that member's stand-in, and they join its group.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from matverify.algebra.elimination import eliminate

PRIME = 2**256 + 297
"""The least prime whose field holds every payload of 32 bytes."""
_COEFFICIENT_BITS = 62


@dataclass(frozen=True, eq=False, slots=True)
class Sum:
    """A coded packet, as its header describes it: packets, each with its coefficient."""

    terms: tuple[tuple["Packet", int], ...]


Packet = int | Sum
"""A sum, or the number of an original packet. Of K receivers, packet n is for receiver n mod K."""


@dataclass(frozen=True, slots=True)
class Header:
    """The ``packet`` in a slot, the ``group`` served, and the (receiver, group, stand-in) of each term.

    Groups are bit masks of receivers. The length of a header is the number of packets added up.
    """

    packet: Packet
    group: int
    stand_ins: tuple[tuple[int, int, Packet], ...]

    def __len__(self) -> int:
        return len(self.packet.terms) if isinstance(self.packet, Sum) else 1


class Encoder:
    """Chooses what to send from the acknowledgements so far. A stand-in awaiting one is in no queue."""

    def __init__(self, K: int, payloads: Sequence[int], dice: Random) -> None:
        self.owed, self._dice = len(payloads), dice
        self._payloads: dict[Packet, int] = dict(enumerate(payloads))
        groups = sorted(range(1, 1 << K), key=int.bit_count)
        # By group, small ones first, and by member: the stand-ins that wait.
        self._queues = {group: {r: deque[Packet]() for r in range(K) if group >> r & 1} for group in groups}
        for r in range(K):
            self._queues[1 << r][r].extend(range(r, len(payloads), K))
        self._containing = {group: [g for g in groups if g & group == group] for group in groups}
        self._busy = {1 << r for r in range(K)}  # every group with a stand-in waiting, and perhaps others
        self._serving = 1

    def choose(self) -> Header | None:
        """What the next slot carries: nothing, if every stand-in awaits its acknowledgement."""
        while not any(self._queues[self._serving].values()):
            self._busy.discard(self._serving)
            if not self._busy:
                return None
            self._serving = min(self._busy, key=lambda group: (group.bit_count(), group))
        stand_ins = []
        for r in self._queues[self._serving]:
            # A member with nothing left in this group borrows from a larger one, so its share is not wasted.
            for group in self._containing[self._serving]:
                if queue := self._queues[group][r]:
                    stand_ins.append((r, group, queue.popleft()))
                    break
        packets = list(dict.fromkeys(packet for _, _, packet in stand_ins))
        if len(packets) == 1:
            return Header(packets[0], self._serving, tuple(stand_ins))
        terms = tuple((packet, 1 + self._dice.getrandbits(_COEFFICIENT_BITS)) for packet in packets)
        return Header(Sum(terms), self._serving, tuple(stand_ins))

    def encode(self, header: Header) -> int:
        """The payload that goes with this header."""
        return self._payload(header.packet)

    def _payload(self, packet: Packet) -> int:
        if packet not in self._payloads and isinstance(packet, Sum):
            self._payloads[packet] = (
                sum(self._payload(term) * weight for term, weight in packet.terms) % PRIME
            )
        return self._payloads[packet]

    def acknowledge(self, header: Header, arrived: Sequence[bool]) -> None:
        """Learn who heard a slot, and queue a stand-in again for each member that did not."""
        grown = header.group | sum(1 << r for r, hears in enumerate(arrived) if hears)
        for r, group, packet in header.stand_ins:
            if arrived[r]:
                self.owed -= 1
            elif grown.bit_count() > group.bit_count():
                self._queues[grown][r].append(header.packet)
                self._busy.add(grown)
            else:
                self._queues[group][r].appendleft(packet)
                self._busy.add(group)
                if group.bit_count() < self._serving.bit_count():
                    self._serving = group


def decode(heard: Iterable[tuple[Header, int]]) -> dict[int, int]:
    """A receiver's best values for the original payloads, from the packets that it heard and their headers.

    Every packet that it missed is an unknown, and every sum that a header describes is an equation.
    """
    known = {header.packet: payload for header, payload in heard}
    sums = [packet for packet in known if isinstance(packet, Sum)]
    column: dict[Packet, int] = {}  # of each unknown; column 0 has the constant terms
    equations = []
    for coded in sums:  # the list grows by the sums inside these
        row, constant = {}, 0
        for packet, weight in (*coded.terms, (coded, -1)):
            if packet in known:
                constant += known[packet] * weight
                continue
            if isinstance(packet, Sum) and packet not in column:
                sums.append(packet)
            row[column.setdefault(packet, len(column) + 1)] = weight
        equations.append(row | {0: constant % PRIME} if constant % PRIME else row)

    solution = eliminate(equations, PRIME, time=None).random_solution(range(len(column) + 1), seed=0)
    if 0 in solution:  # or else the equations contradict each other
        scale = pow(solution[0], -1, PRIME)
        known |= {packet: solution.get(at, 0) * scale % PRIME for packet, at in column.items()}
    return {packet: value for packet, value in known.items() if isinstance(packet, int)}
