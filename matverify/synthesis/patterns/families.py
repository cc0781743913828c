"""The patterns that are tried, up to the names of the receivers, family by family."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, permutations, product

from matverify.synthesis.patterns.moves import Pattern
from matverify.synthesis.patterns.shapes import (
    PAIR,
    SINGLE,
    TRIPLE,
    Shape,
    ShapeType,
    is_valid,
    respelling,
    type_of,
)

FAMILIES = {
    "one single": (SINGLE,),
    "two singles": (SINGLE, SINGLE),
    "one pair": (PAIR,),
    "three singles": (SINGLE, SINGLE, SINGLE),
    "a pair and a single": (PAIR, SINGLE),
    "a triple and a single": (TRIPLE, SINGLE),
    "two pairs": (PAIR, PAIR),
    "one triple": (TRIPLE,),
    "four singles": (SINGLE, SINGLE, SINGLE, SINGLE),
    "a pair and two singles": (PAIR, SINGLE, SINGLE),
    "a triple and a pair": (TRIPLE, PAIR),
    "two pairs and a single": (PAIR, PAIR, SINGLE),
}
"""What shares a slot, with the most promising families first."""
QUICK = 7
"""So many families make up the default search."""


def patterns(K: int, shape_types: Sequence[ShapeType]) -> Iterator[Pattern]:
    """Every slot with different inputs of these types; those that leave more receivers out come first."""
    for involved in range(1, K + 1):
        seen = set()
        for pattern in _extended((), involved, shape_types):
            if any(set(roles) == {"-"} for roles in zip(*pattern, strict=True)):
                continue
            if (essence := _essence(pattern)) not in seen:
                seen.add(essence)
                yield tuple(shape + "-" * (K - involved) for shape in pattern)


def _extended(pattern: Pattern, K: int, shape_types: Sequence[ShapeType]) -> Iterator[Pattern]:
    """Add an input of each type. Receivers that are alike so far take their roles in order."""
    if not shape_types:
        yield pattern
        return
    alike = Counter(zip(*pattern, strict=True)).values() if pattern else [K]
    for parts in product(*(combinations_with_replacement(shape_types[0].held, count) for count in alike)):
        shape = "".join(map("".join, parts))
        if is_valid(shape, shape_types[0]) and shape not in pattern:
            yield from _extended((*pattern, shape), K, shape_types[1:])


def _essence(pattern: Pattern) -> tuple[tuple[str, ...], ...]:
    """What patterns share that differ only in the order of inputs and receivers, and in spelling."""
    return min(
        tuple(sorted(zip(*inputs, strict=True)))
        for spelled in product(*map(_spellings, pattern))
        for inputs in permutations(spelled)
    )


def _spellings(shape: Shape) -> list[Shape]:
    """The spellings of an input that make no difference to a slot. Of a pair it sends p, so p stays."""
    shape_type = type_of(shape)
    orders = [order for order in permutations(shape_type.alike) if shape_type is not PAIR or order[0] == "p"]
    return [shape.translate(respelling(shape, order)) for order in orders]
