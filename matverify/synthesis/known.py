"""What a search starts from: the catalog and the stored records, for a setting or for a part of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from matverify.catalog import Choice
from matverify.language import load
from matverify.model import Scheme, limits

_HEADING = re.compile(r"# Found by `matverify search` for M = (\d+), K = (\d+): (\d+) symbols in (\d+) slots")
_MOST_WITH_FEWER_ANTENNAS = 12  # receivers; past these, only the scheme on all antennas is listed


@dataclass(frozen=True)
class Known:
    """A scheme of which only the size has been read so far. ``written`` is about the names in its file."""

    source: str
    receivers: int
    symbols: int
    slots: int
    written: int
    build: Callable[[], Scheme]

    @property
    def dof(self) -> Fraction:
        """Its symbols over its slots."""
        return Fraction(self.symbols, self.slots)


def heading(scheme: Scheme) -> str:
    """The first line of a file that the search writes. Records are chosen by it, without being read whole."""
    size = f"{scheme.symbols} symbols in {scheme.slots} slots"
    return f"# Found by `matverify search` for M = {scheme.antennas}, K = {len(scheme.receivers)}: {size}.\n"


def records_folder() -> Path:
    """A wheel has the records beside this file; a checkout has them only in ``proofs/``."""
    here = Path(__file__).parent
    return here / "records" if (here / "records").is_dir() else here.parents[1] / "proofs" / "records"


def _records(M: int, K: int) -> Iterator[Known]:
    for path in sorted(records_folder().glob("*.scheme")):
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            found = _HEADING.match(file.readline())
        if found and int(found[1]) <= M and int(found[2]) == K:
            source = f"the record for M = {found[1]}, K = {K}"
            yield Known(source, K, int(found[3]), int(found[4]), 0, partial(load, path))


def _listed(choices: Sequence[Choice]) -> Iterator[Known]:
    for choice in choices:
        size = choice.size()
        source = f"the catalog's {choice.scheme} for M = {choice.M}, K = {choice.K}"
        yield Known(source, choice.K, size.symbols, size.slots, size.written, choice.build)


def serving(M: int, K: int, j: int = 1, N: int = 1, delay: int | None = 1) -> Iterator[Known]:
    """The schemes for exactly K receivers that need at most M antennas, and channels after this ``delay``.

    Each has as many symbols for each j of the receivers, except zero-forcing on fewer than K·N antennas.
    """
    most = min(M, K * N)
    if delay is None:
        yield from _listed([Choice(K, min(M, N), j, N, scheme="tdma")] if j == K else [])
    elif delay == 0:
        is_possible = j == 1 and most <= limits.UNKNOWNS and most > (K - 1) * N
        yield from _listed([Choice(K, most, 1, N, scheme="zero-forcing")] if is_possible else [])
    else:
        fewer = range((most - 1) // N * N, 0, -N) if K <= _MOST_WITH_FEWER_ANTENNAS else ()
        yield from _listed([Choice(K, antennas, j, N) for antennas in (most, *fewer)])
        if j == N == 1 and most > 1:
            yield from _listed([Choice(K, 2, scheme="superposed")])
            yield from _records(M, K)


def known_schemes(M: int, K: int, most_slots: int | None) -> list[Known]:
    """Those for at most M antennas and K delayed receivers: the highest DoF first, and then the shortest."""
    every = (known for served in range(K, 0, -1) for known in serving(M, served))
    fitting = [known for known in every if most_slots is None or known.slots <= most_slots]
    return sorted(fitting, key=lambda known: (-known.dof, known.slots))
