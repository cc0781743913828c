"""The catalog's schemes with each phase written once, by the functions that write them whole."""

from collections.abc import Sequence

import numpy as np

from matverify.catalog.mat import Shape, merge, purify, send
from matverify.model import Builder, Value
from matverify.model.scheme import Indices


def numbers(values: Sequence[Value]) -> Indices:
    """The values of one sub-phase, on the axes (round, subset, copy, symbol)."""
    return np.array([value._number() for value in values], np.int32)[None, None, None]


def add_steps(b: Builder, plan: Sequence[Shape], takes_first: bool = False) -> None:
    """For each phase, a step that sends to the first j receivers, and one that merges for the first j + 1."""
    rows = np.array([receiver.rows for receiver in b.receivers])
    for shape in plan:
        audience, outsiders = b.receivers[: shape.j], b.receivers[shape.j :]
        b.step(f"send{shape.j}")
        declare = b.take if takes_first or shape is not plan[0] else b.symbols
        heard = send(b, numbers(declare(shape.symbols, *audience)), shape)
        if not shape.kept:
            return
        overheard = purify(b, heard, np.zeros((1, len(outsiders)), int), rows[None, shape.j :], shape)
        for outsider, kept in zip(outsiders, overheard[0, 0, 0].tolist(), strict=True):
            b.pass_(map(b.value, kept), *audience, known_to=outsider)

        b.step(f"merge{shape.j}")
        group, equations = b.receivers[: shape.j + 1], list[Value]()
        for k, knower in enumerate(group):
            equations += b.take(shape.kept, *group[:k], *group[k + 1 :], known_to=knower)
        b.pass_(map(b.value, merge(b, numbers(equations), shape).ravel().tolist()), *group)
