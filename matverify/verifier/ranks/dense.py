"""The dense engine: every heard equation written out over all symbols, and ranks on FLINT."""

from collections.abc import Iterator
from typing import NamedTuple

from matverify.algebra.elimination import eliminate
from matverify.model.scheme import Scheme
from matverify.verifier.point import Point


class Ranks(NamedTuple):
    """The ranks of what a receiver hears, once the symbols that it knows in advance are struck out."""

    whole: int
    unwanted: int  # without the symbols that it wants: rank[I]
    not_secret: int  # without those that are secret from it


def ranks(scheme: Scheme, point: Point) -> Iterator[Ranks]:
    """Each receiver's ranks at this point."""
    forms = point.written_out(scheme, scheme.values_of(scheme.slot_ops).tolist())
    for receiver in range(len(scheme.receivers)):
        heard = [forms[value] for value in scheme.heard(receiver).tolist()]
        symbols = set(scheme.symbol_values().tolist()).difference(scheme.known(receiver).tolist())
        wanted, secret = scheme.wanted(receiver).tolist(), scheme.secret(receiver).tolist()
        struck: list[list[int]] = [[], wanted, secret] if secret else [[], wanted]
        found = [eliminate(heard, point.prime, sorted(symbols.difference(each))).rank for each in struck]
        yield Ranks(whole=found[0], unwanted=found[1], not_secret=found[2] if secret else found[0])
