"""The paper's scheme for two receivers on an erasure channel: XOR what each has overheard for the other."""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import xor

Header = tuple[int, ...]
"""The numbers of the packets that a transmission XORs. Packet n is for receiver n mod 2."""


class Encoder:
    """Chooses what to send from the acknowledgements so far. A packet awaiting one is in no queue."""

    def __init__(self, payloads: Sequence[int]) -> None:
        self.owed = len(payloads)
        self._payloads = payloads
        self._unheard = deque(range(len(payloads)))
        self._overheard = (deque[int](), deque[int]())  # what each receiver lacks and the other holds
        self._held_by_other: set[int] = set()

    def choose(self) -> Header:
        """What the next slot carries: nothing, if every packet owed awaits its acknowledgement."""
        if self._unheard:
            return (self._unheard.popleft(),)
        return tuple(queue.popleft() for queue in self._overheard if queue)

    def encode(self, header: Header) -> int:
        """The payload that goes with this header."""
        return reduce(xor, (self._payloads[number] for number in header))

    def acknowledge(self, header: Header, arrived: Sequence[bool]) -> None:
        """Learn who heard a slot, and queue again what did not reach its receiver."""
        for number in header:
            if arrived[number % 2]:
                self.owed -= 1
            elif any(arrived) or number in self._held_by_other:
                self._held_by_other.add(number)
                self._overheard[number % 2].append(number)
            else:
                self._unheard.append(number)


def decode(heard: Iterable[tuple[Header, int]]) -> dict[int, int]:
    """A receiver's payloads, by number. It learns one when it holds every other one in an XOR."""
    held: dict[int, int] = {}
    for header, payload in heard:
        missing = [number for number in header if number not in held]
        if len(missing) == 1:
            held[missing[0]] = reduce(xor, (held[number] for number in header if number in held), payload)
    return held
