"""The packet erasure broadcast channel with feedback, run on real payloads."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from itertools import compress
from numbers import Real
from random import Random
from typing import Protocol, TypeVar

from matverify.errors import InputError, check_seed, whole
from matverify.runtime.display import Displayed, Grid, Paragraph, counted
from matverify.runtime.progress import Progress, expect, silent
from matverify.simulation import packet_xor

DEFAULT_PACKETS = 5000
MOST_RECEIVERS = 6
_BYTES = 32
# The most packets for a receiver, and the most slots. Sums must be solved for, which takes longer.
_LIMITS_WITH_XOR, _LIMITS_WITH_SUMS = (10**6, 10**8), (20_000, 10**7)

Header = TypeVar("Header", bound=Sized)
"""What a slot says of its contents. Its length is the number of packets combined."""


@dataclass(frozen=True)
class ErasureRun(Displayed):
    """One run. Rates are packets per slot, and ``packets`` is the number for each of the K receivers.

    ``xor_slots`` counts the slots that combine several packets, by XOR or as a sum.
    """

    epsilon: float
    packets: int
    delay: int
    seed: int
    slots: int
    xor_slots: int
    sum_rate: float
    retransmission: float
    capacity: float
    delivered: bool
    K: int = 2

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        rates = {
            "this run": self.sum_rate,
            "plain retransmission, 1 − ε": self.retransmission,
            "capacity": self.capacity,
        }
        yield Grid((f"ε = {self.epsilon}", "packets per slot"), [(k, f"{v:#.4g}") for k, v in rates.items()])
        yield Paragraph(
            f"{counted(self.packets, 'packet')} for each of {counted(self.K, 'receiver')} "
            f"in {counted(self.slots, 'slot')}, "
            f"{self.xor_slots:,} with {'an XOR' if self.K == 2 else 'a sum of packets'}.\n"
            f"Acknowledgements come {counted(self.delay, 'slot')} late; seed {self.seed}."
        )
        if self.delivered:
            yield Paragraph(": every payload arrived byte for byte.", "delivered", "green")
        else:
            yield Paragraph(": some payload is missing or wrong.", "not delivered", "red")


class _Encoder(Protocol[Header]):
    """A scheme's sending side. ``owed`` counts the packets not yet known to be delivered."""

    owed: int

    def choose(self) -> Header | None: ...
    def encode(self, header: Header) -> int: ...
    def acknowledge(self, header: Header, arrived: Sequence[bool]) -> None: ...


@dataclass(frozen=True)
class _ErasureChannel:
    """K receivers that each lose a slot with chance ε, and whose acknowledgements take ``delay`` slots."""

    K: int
    epsilon: float
    delay: int
    dice: Random

    def run(
        self,
        payloads: Sequence[int],
        transmitter: _Encoder[Header],
        decode: Callable[[Iterable[tuple[Header, int]]], dict[int, int]],
        progress: Progress,
    ) -> tuple[int, int, bool]:
        """Return the slots used, those that combine packets, and whether everyone decoded its payloads."""
        heard: list[list[tuple[Header, int]]] = [[] for _ in range(self.K)]
        feedback: deque[tuple[Header | None, list[bool]]] = deque()
        now = slots = combining = 0
        while transmitter.owed:
            now += 1
            header, arrived = transmitter.choose(), [self.dice.random() >= self.epsilon for _ in heard]
            if header:
                slots = now
                if len(header) > 1:
                    combining += 1
                if any(arrived):
                    sent = header, transmitter.encode(header)
                    for received in compress(heard, arrived):
                        received.append(sent)
            feedback.append((header, arrived))
            if len(feedback) == self.delay:
                header, arrived = feedback.popleft()
                if header:
                    transmitter.acknowledge(header, arrived)
            if now % 4096 == 0:
                progress((len(payloads) - transmitter.owed) // 2, len(payloads))
        delivered = True
        for r, received in enumerate(heard):
            decoded = decode(received)
            delivered &= all(decoded.get(n) == payloads[n] for n in range(r, len(payloads), self.K))
            progress(len(payloads) * (self.K + r + 1) // (2 * self.K), len(payloads))
        return slots, combining, delivered


def erasure(
    epsilon: float,
    packets: int = DEFAULT_PACKETS,
    *,
    K: int = 2,
    delay: int = 1,
    seed: int = 0,
    progress: Progress = silent,
) -> ErasureRun:
    """Send ``packets`` random payloads to each of K receivers, which each lose a slot with chance ε.

    A packet is repeated until someone hears it. Those that only the wrong receivers heard then go out
    several at a time: as an XOR for two receivers, and as random sums for more. The transmitter learns who
    heard a slot ``delay`` slots later. With many packets the sum rate tends to the capacity,
    K / (1/(1 − ε) + 1/(1 − ε²) + … + 1/(1 − ε^K)) packets per slot.
    Raises :class:`InputError` unless 0 ≤ ε < 1 and 1 ≤ K ≤ 6, or if the run would be too long.

    >>> run = erasure(0.5, 2000)
    >>> run.delivered, round(run.sum_rate, 1), round(run.capacity, 1)
    (True, 0.6, 0.6)
    >>> run = erasure(0.5, 500, K=4)
    >>> run.delivered, round(run.sum_rate, 1), round(run.capacity, 1)
    (True, 0.7, 0.7)
    """
    if isinstance(epsilon, bool) or not isinstance(epsilon, Real):
        raise InputError(f"epsilon must be a number, not {epsilon!r}")
    if not (0 <= epsilon < 1 and float(epsilon) < 1):
        raise InputError("epsilon, the chance of an erasure, must be at least 0 and below 1")
    K = whole("K", K, 1, MOST_RECEIVERS)
    most_packets, most_slots = _LIMITS_WITH_XOR if K == 2 else _LIMITS_WITH_SUMS
    epsilon, packets = abs(float(epsilon)), whole("the number of packets", packets, 1, most_packets)
    delay, seed = whole("the delay", delay, 1, 10**6), check_seed(seed)
    capacity = K / sum(1 / (1 - epsilon**i) for i in range(1, K + 1))
    if (expected := K * packets / capacity + 10 * delay / (1 - epsilon)) > most_slots:
        raise InputError(
            f"this would take about {expected:.1e} slots, and the limit is {most_slots:.0e}; "
            "lower epsilon, the packets or the delay"
        )

    sending = 2e-6 * K * expected  # seconds, fitted to measured runs
    solving = 0 if K == 2 else 1.5e-5 * packets * (K * epsilon) ** 3
    expect(sending + solving, f"sending {counted(K * packets, 'packet')}")
    dice = Random(seed)
    payloads = [int.from_bytes(dice.randbytes(_BYTES)) for _ in range(K * packets)]
    channel = _ErasureChannel(K, epsilon, delay, dice)
    if K == 2:
        outcome = channel.run(payloads, packet_xor.Encoder(payloads), packet_xor.decode, progress)
    else:
        from matverify.simulation import packet_sums  # it loads FLINT, which nothing else here needs

        outcome = channel.run(payloads, packet_sums.Encoder(K, payloads, dice), packet_sums.decode, progress)
    slots, combining, delivered = outcome
    return ErasureRun(
        epsilon,
        packets,
        delay,
        seed,
        slots,
        combining,
        K * packets / slots,
        1 - epsilon,
        capacity,
        delivered,
        K,
    )
