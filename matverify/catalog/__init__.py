"""Known schemes, a file each."""

from __future__ import annotations

from matverify.catalog.mat import Mat
from matverify.catalog.size import Size
from matverify.catalog.superposed import Superposed
from matverify.catalog.tdma import Tdma
from matverify.catalog.zero_forcing import ZeroForcing
from matverify.errors import InputError, whole
from matverify.model import Builder, Scheme, limits
from matverify.model.names import default_receivers
from matverify.model.steps.scheme import Steps
from matverify.runtime.memory import check_memory

SCHEMES: dict[str, type[Mat | Superposed | ZeroForcing]] = {
    "mat": Mat,
    "superposed": Superposed,
    "tdma": Tdma,
    "zero-forcing": ZeroForcing,
}
_BYTES_A_NUMBER = 16  # of a scheme while it is built


class Choice:
    """A catalog scheme with its parameters checked and its defaults filled in, but nothing built."""

    def __init__(
        self,
        K: int,
        M: int | None = None,
        j: int = 1,
        N: int = 1,
        delay: int | None = None,
        scheme: str = "mat",
    ) -> None:
        if scheme not in SCHEMES:
            raise InputError(f"the catalog has no scheme {scheme!r}; try one of {', '.join(SCHEMES)}")
        self.scheme = scheme
        self.K = whole("K, the number of receivers,", K, 1, limits.RECEIVERS)
        self.j = whole("j, the number of the K receivers that want each symbol,", j, 1, self.K)
        self.N = whole("N, the antennas of each receiver,", N, 1, limits.ANTENNAS // self.K)
        self.M = whole("M, the transmit antennas,", self.K * self.N if M is None else M, 1, limits.ANTENNAS)
        self.delay = whole(
            "the delay", int(scheme != "zero-forcing") if delay is None else delay, 0, limits.DELAY
        )
        self.entry = SCHEMES[scheme](self.M, self.K, self.j, self.N, self.delay)

    def __str__(self) -> str:
        antennas = f", N = {self.N}" if self.N > 1 else ""
        parameters = f"M = {self.M}, K = {self.K}, j = {self.j}{antennas}, delay {self.delay}"
        return f"{self.scheme} ({self.entry.source}): {parameters}"

    def _builder(self) -> Builder:
        return Builder(self.M, dict.fromkeys(default_receivers(self.K), self.N), self.delay)

    def size(self) -> Size:
        """The size of the whole scheme, without building it."""
        return self.entry.size()

    def build(self) -> Scheme:
        """Build the whole scheme, or raise :class:`InputError` if it cannot fit."""
        size = self.size()
        numbers = size.symbols + size.values + size.operands
        check_memory(size.description, _BYTES_A_NUMBER * numbers, "try a smaller K")
        b = self._builder()
        b.comment(str(self))
        self.entry.write(b)
        return b.build(claim=f"{size.symbols}/{size.slots}")

    def steps(self) -> Steps:
        """The same scheme with each phase written once, at the rates of the whole scheme's rounds."""
        in_clauses = sum((shape.j + 1) * self.K for shape in self.entry.plan)
        operands = sum(s.symbols + s.slots * self.K * self.N + s.kept * self.K for s in self.entry.plan)
        check_memory(
            f"writing {len(self.entry.plan):,} phases", 24 * in_clauses + 100 * operands, "try a smaller K"
        )
        b = self._builder()
        if self.K > 1:
            b.alike(*b.receivers)
        self.entry.write_steps(b)
        steps = b.build()
        assert isinstance(steps, Steps)
        return steps.repeated(max(self.size().symbols // steps.symbols, 1))


def catalog_scheme(
    K: int,
    M: int | None = None,
    j: int = 1,
    N: int = 1,
    delay: int | None = None,
    scheme: str = "mat",
    *,
    steps: bool = False,
) -> Scheme:
    """Build a known scheme, whole, for K receivers of N antennas and symbols that j of them want.

    ``M`` defaults to K·N, and ``delay`` to 1 (0 for zero-forcing). ``scheme`` is ``"mat"`` (Theorem 1, or
    Theorem 4 where M < K − j + 1), ``"superposed"``, ``"tdma"`` or ``"zero-forcing"``. With ``steps``,
    each phase is written once, which serves for far larger K.
    Raises :class:`InputError` on bad parameters, or if the scheme cannot fit in memory.

    >>> catalog_scheme(K=3)
    <Scheme: 3 antennas, 3 receivers, 18 symbols in 11 slots>
    """
    choice = Choice(K, M, j, N, delay, scheme)
    return choice.steps() if steps else choice.build()
