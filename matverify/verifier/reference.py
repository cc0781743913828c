"""The reference engine, on galois: as plain as can be, and every faster engine is tested against it."""

from collections.abc import Iterator

import numpy as np

from matverify.field.draws import Draw
from matverify.scheme.model import Scheme
from matverify.verifier.relations import Point

_COMPILE_ABOVE = 20_000  # compiling a new field's arithmetic takes longer than a smaller scheme does


def ranks(scheme: Scheme, draw: Draw) -> Iterator[tuple[int, int]]:
    """For each receiver, rank[D|I] and rank[I] at this draw."""
    import galois

    small = scheme.size * scheme.symbols <= _COMPILE_ABOVE
    field = galois.GF(draw.prime, compile="python-calculate" if small else "auto")
    point = Point(scheme, draw)

    # Row v of `values` is the value v as a combination of the message symbols.
    symbols = scheme.symbol_values()
    values = field.Zeros((scheme.size, len(symbols)))
    values[symbols] = field.Identity(len(symbols))
    for op in range(len(scheme.kind)):
        outputs = np.array(scheme.outputs(op))
        for position, operand in enumerate(scheme.inputs(op)):
            column = field(point.entries(outputs, np.array([position])).tolist())
            values[outputs] += column[:, None] * values[operand]

    for receiver in range(len(scheme.receivers)):
        heard = values[scheme.heard(receiver)]
        interference = heard[:, ~np.isin(symbols, scheme.wanted(receiver))]
        both = int(np.linalg.matrix_rank(heard))
        yield both, int(np.linalg.matrix_rank(interference)) if interference.size else 0
