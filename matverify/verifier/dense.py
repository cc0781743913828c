"""The dense engine: every heard equation written out over all symbols, and ranks on FLINT."""

from collections.abc import Iterator

import numpy as np

from matverify.field.dense import Row, rank
from matverify.field.draws import Draw
from matverify.scheme.model import Scheme
from matverify.verifier.relations import ITSELF, Point, System


def ranks(scheme: Scheme, draw: Draw) -> Iterator[tuple[int, int]]:
    """For each receiver, rank[D|I] and rank[I] at this draw."""
    symbols = scheme.symbol_values().tolist()
    equations = _written_out(scheme, symbols, draw)
    for receiver in range(len(scheme.receivers)):
        heard = [equations[value] for value in scheme.heard(receiver).tolist()]
        others = sorted(set(symbols).difference(scheme.wanted(receiver).tolist()))
        yield rank(heard, symbols, draw.prime), rank(heard, others, draw.prime)


def _written_out(scheme: Scheme, symbols: list[int], draw: Draw) -> list[Row]:
    system = System.of(scheme, scheme.operands, np.arange(scheme.size))
    definitions = Point(scheme, draw).rows(system.where((system.position != ITSELF) & (system.column != 0)))
    equations: list[Row] = [{} for _ in definitions]
    for symbol in symbols:
        equations[symbol][symbol] = 1
    for equation, definition in zip(equations, definitions, strict=True):
        for operand, coefficient in definition.items():
            for symbol, entry in equations[operand].items():
                equation[symbol] = (equation.get(symbol, 0) + coefficient * entry) % draw.prime
    return equations
