"""The engines ``dense`` and ``galois``: every heard equation written out over all symbols, and its ranks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matverify.algebra.draws import Draw
from matverify.algebra.elimination import eliminate
from matverify.model.order import longest_paths
from matverify.model.scheme import Scheme
from matverify.runtime.progress import Progress
from matverify.verifier.error_bounds import Sampler, weights
from matverify.verifier.point import Point
from matverify.verifier.ranks.reference import Reference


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


def generic_ranks(
    scheme: Scheme, method: str, sampler: Sampler, progress: Progress
) -> tuple[list[Ranks], float] | None:
    """Each receiver's highest ranks over enough draws, and its chance of error; ``None`` if none would do."""
    receivers, most_antennas = len(scheme.receivers), max(r.antennas for r in scheme.receivers)
    # A minor takes each heard equation at most once.
    degree, height = (
        most_antennas * int(longest_paths(scheme, w)[scheme.slot_ops].sum()) for w in weights(scheme)
    )
    sample, doubt = sampler.sample(degree, height), sampler.doubt_in_conditions()
    if sample is None or doubt is None or sampler.too_small(degree):
        return None
    measured = []
    for draw in sample.draws:
        for found in _ranks_at(scheme, method, sampler, draw):
            measured.append(found)
            progress(len(measured), receivers * len(sample.draws))
    if not measured:
        return None
    highest = np.reshape(measured, (-1, receivers, 3)).max(axis=0).tolist()  # over the draws
    return [Ranks(*each) for each in highest], sample.error + doubt


def _ranks_at(scheme: Scheme, method: str, sampler: Sampler, draw: Draw) -> Iterator[tuple[int, int, int]]:
    """Each receiver's ranks at a draw, or nothing if some ``where`` loses rank there."""
    if method == "dense":
        if (point := sampler.conditions.point(draw)).generic:
            yield from ranks(scheme, point)
        return
    reference = Reference(scheme, draw.prime, f"{draw.seed} {draw.index}")
    if reference.where_ranks == [len(reading.kept) for reading in sampler.conditions.readings]:
        yield from map(reference.ranks, range(len(scheme.receivers)))
