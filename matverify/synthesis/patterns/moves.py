"""A *move* is one slot: it takes some wants of the receivers, and leaves others that are cheaper to meet."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from matverify.synthesis.patterns.shapes import SINGLE, Shape, Vector, Want, held, kinds, standard, type_of

Pattern = tuple[Shape, ...]
"""The inputs of a slot, which it adds up. Each input has M streams, one for each antenna."""

WantCounts = tuple[int, ...]
"""A number of wants for each receiver."""


class Output(NamedTuple):
    """Values that a slot leaves: the channel of receiver ``row``, applied to combinations of the inputs.

    ``basis`` has a vector for each basis value of the shape, over the basis values of all inputs in turn.
    """

    shape: Shape
    row: int
    basis: tuple[Vector, ...]


@dataclass(frozen=True)
class Move:
    """With what it hears and its wants of the ``outputs``, each receiver meets its ``loads`` of the inputs.

    A move of no ``slots`` sends nothing: its outputs are values of its one input, queued again as singles.
    """

    pattern: Pattern
    loads: tuple[WantCounts, ...]
    outputs: tuple[tuple[Output, WantCounts], ...]
    slots: int = 1

    @cached_property
    def taken(self) -> Counter[Want]:
        return _wants(zip(self.pattern, self.loads, strict=True))

    @cached_property
    def left(self) -> Counter[Want]:
        return _wants((output.shape, counts) for output, counts in self.outputs)


def _wants(listed: Iterable[tuple[Shape, WantCounts]]) -> Counter[Want]:
    return Counter(
        Want(standard(shape), r) for shape, counts in listed for r, n in enumerate(counts) for _ in range(n)
    )


def plain_moves(K: int) -> list[Move]:
    """A way to meet every want: send a single as it is, and take any other shape apart into singles."""
    moves = []
    for shape, receiver in kinds(K):
        shape_type = type_of(shape)
        if shape_type is SINGLE:
            moves.append(Move((shape,), (tuple(int(role == "x") for role in shape),), ()))
            continue
        one_want = tuple(int(r == receiver) for r in range(K))
        single = "".join("x" if role in (shape[receiver], "*") else "-" for role in shape)
        # A receiver that holds several values gets them all, since any one might be what it has already.
        outputs = [
            (Output(single, 0, (shape_type.values[value],)), one_want) for value in held(shape, receiver)
        ]
        moves.append(Move((shape,), (one_want,), tuple(outputs), slots=0))
    return moves
