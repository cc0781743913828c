"""What a search starts from: the catalog and the stored records, of this size or a smaller one."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from matverify.catalog import Choice
from matverify.errors import InputError
from matverify.language import export, load, parse
from matverify.model import Scheme
from matverify.model.names import default_receivers
from matverify.model.setting import ReceiverSpec, TransmitterSpec

_HEADING = re.compile(r"# Found by `matverify search` for M = (\d+), K = (\d+): (\d+) symbols in (\d+) slots")


@dataclass(frozen=True)
class Known:
    """A scheme of which only the size has been read so far."""

    symbols: int
    slots: int
    build: Callable[[], Scheme]


def heading(scheme: Scheme) -> str:
    """The first line of a file that the search writes. Records are chosen by it, without being read whole."""
    size = f"{scheme.symbols} symbols in {scheme.slots} slots"
    return f"# Found by `matverify search` for M = {scheme.antennas}, K = {len(scheme.receivers)}: {size}.\n"


def records_folder() -> Path:
    """A wheel has the records beside this file; a checkout has them only in ``proofs/``."""
    here = Path(__file__).parent
    return here / "records" if (here / "records").is_dir() else here.parents[2] / "proofs" / "records"


def _records(M: int, K: int) -> Iterator[Known]:
    for path in sorted(records_folder().glob("*.scheme")):
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            found = _HEADING.match(file.readline())
        if found and int(found[1]) <= M and int(found[2]) <= K:
            yield Known(int(found[3]), int(found[4]), partial(load, path))


def _catalog(M: int, K: int) -> Iterator[Known]:
    for served in range(K, 0, -1):
        choices = [Choice(served, antennas) for antennas in range(min(M, served), 0, -1)]
        if min(M, served) > 1:
            choices.append(Choice(served, 2, scheme="superposed"))
        for choice in choices:
            size = choice.size()
            yield Known(size.symbols, size.slots, choice.build)


def known_schemes(M: int, K: int, most_slots: int | None) -> list[Known]:
    """Those that need at most M antennas and K receivers: the highest DoF first, and then the shortest."""
    fitting = [k for k in (*_catalog(M, K), *_records(M, K)) if most_slots is None or k.slots <= most_slots]
    return sorted(fitting, key=lambda known: (-Fraction(known.symbols, known.slots), known.slots))


def widened(scheme: Scheme, M: int, K: int) -> Scheme:
    """The same scheme with M antennas and K receivers, of which the new ones stay idle."""
    if (scheme.antennas, len(scheme.receivers)) == (M, K):
        return scheme
    if len(scheme.row_owner) > K:
        raise InputError(f"the scheme has more than {K} receive antennas")
    receivers = tuple(ReceiverSpec(name, 1, 1) for name in default_receivers(K))
    wider = replace(scheme.setting, transmitters=(TransmitterSpec("", M),), receivers=receivers)
    return parse(export(replace(scheme, setting=wider)))  # reading it gives each slot the new receivers' rows
