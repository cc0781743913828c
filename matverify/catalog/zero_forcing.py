"""Zero-forcing: one slot, each symbol on a beam that the other receive antennas cannot hear.

It needs that slot's channel at once, so it is causal only at delay 0.
"""

from collections import Counter

from matverify.catalog.mat import PhaseShape
from matverify.catalog.size import Size
from matverify.errors import InputError
from matverify.model import Builder, limits


class ZeroForcing:
    """The catalog's entry for the scheme. It serves the first n = min(M, K·N) receive antennas."""

    source = "current channel knowledge"
    copies = 1
    plan: tuple[PhaseShape, ...] = ()

    def __init__(self, M: int, K: int, j: int, N: int, delay: int) -> None:
        if j != 1:
            raise InputError("zero-forcing sends private symbols, so it needs j = 1; try the scheme mat")
        self.n, self.N, self.rows = min(M, K * N), N, K * N
        if self.n > limits.UNKNOWNS:
            raise InputError(f"zero-forcing serves at most {limits.UNKNOWNS} antennas; try a smaller K or M")

    def size(self) -> Size:
        """The size of the whole scheme."""
        n = self.n
        size = Size(symbols=n) + Size.of_slots(1, n, self.rows)
        if n == 1:
            return size
        beams = Size.of(n, 1, n) + Size.of(n, n, self.rows) + Size.of(n * (n - 1), 1, 1)
        return size + beams + Size.of(n, n, 1)

    def write(self, b: Builder) -> None:
        """Write the scheme as papers do: each beam is chosen by its conditions."""
        served = [(r, antenna) for r in b.receivers for antenna in range(1, self.N + 1)][: self.n]
        symbols = [u for r, count in Counter(r for r, _ in served).items() for u in b.symbols(count, r)]
        if self.n == 1:
            b.slot(*symbols)
            return
        b.comment("Phase 1: choose each symbol's beam so that no other antenna that is served hears it.")
        beams = []
        for own, symbol in enumerate(symbols):
            with b.where() as equal:
                beams.append([b.mix(symbol) for _ in served])
                for receiver, antenna in served[:own] + served[own + 1 :]:
                    equal(receiver[1, antenna](*beams[-1]), 0)
        b.slot(*(sum(entries[1:], entries[0]) for entries in zip(*beams, strict=True)))

    def write_steps(self, b: Builder) -> None:
        """Refuse, as the scheme has no phases."""
        raise InputError("zero-forcing has no phases to write as steps")
