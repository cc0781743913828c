"""What waits between slots: a few related values, described by which receivers hold them.

A receiver *holds* a value that is a combination of its own symbols and of what it has heard. Hearing such a
value does it no harm, as it can cancel it once it has decoded, and gives it an equation if it *wants* one.

A *shape* has a letter for each receiver, its *role*. ``-`` holds nothing.

- A *single* is one value, held by the receivers marked ``x``. The paper's symbols of order two for A and B
  have the shape ``xx--``.
- A *pair* is three values with p + q + s = 0. ``p``, ``q`` and ``s`` hold one each, and ``*`` holds all.
- A *triple* is three independent values. ``a``, ``b`` and ``c`` hold one each, ``d`` holds their
  differences, and ``*`` holds all.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

Shape = str
Permutation = tuple[int, ...]
Vector = tuple[int, ...]
_MOST_IN_A_TRIPLE = 5  # receivers with a role: more would swell the linear program


@dataclass(frozen=True, eq=False)
class ShapeType:
    """What all singles, all pairs or all triples have in common."""

    values: Mapping[str, Vector]  # in terms of the first few, which are a basis
    held: Mapping[str, tuple[str, ...]]  # by role: a basis of the values that it holds
    alike: str  # the values that may trade names
    sent: Vector  # what a slot sends of it

    @property
    def dimension(self) -> int:
        return len(self.sent)

    @property
    def basis(self) -> tuple[str, ...]:
        return tuple(self.values)[: self.dimension]


SINGLE = ShapeType({"x": (1,)}, {"x": ("x",), "-": ()}, "x", (1,))
PAIR = ShapeType(
    {"p": (1, 0), "q": (0, 1), "s": (-1, -1)},
    {"p": ("p",), "q": ("q",), "s": ("s",), "*": ("p", "q"), "-": ()},
    "pqs",
    (1, 0),
)
TRIPLE = ShapeType(
    {"a": (1, 0, 0), "b": (0, 1, 0), "c": (0, 0, 1), "ab": (1, -1, 0), "bc": (0, 1, -1), "ca": (-1, 0, 1)},
    {"a": ("a",), "b": ("b",), "c": ("c",), "d": ("ab", "bc"), "*": ("a", "b", "c"), "-": ()},
    "abc",
    (1, 1, -1),  # no one role holds a + b − c, nor do two of a, b and c together
)
"""The value ``ab`` is a − b."""


class Want(NamedTuple):
    """One equation that a receiver lacks, and that values of this shape can give it."""

    shape: Shape
    receiver: int


def type_of(shape: Shape) -> ShapeType:
    return SINGLE if "x" in shape else PAIR if "p" in shape else TRIPLE


def held(shape: Shape, receiver: int) -> tuple[str, ...]:
    """A basis of the values that a receiver holds."""
    return type_of(shape).held[shape[receiver]]


def is_valid(shape: Shape, shape_type: ShapeType) -> bool:
    """Whether every role but ``*`` and ``-`` is taken. If not, the values fall apart into smaller shapes."""
    too_many = shape_type is TRIPLE and len(shape) - shape.count("-") > _MOST_IN_A_TRIPLE
    return not too_many and all(role in shape for role in shape_type.held if role not in "*-")


def is_new(shape: Shape) -> bool:
    """Whether only one receiver holds it, as is so of a message symbol not yet sent."""
    return shape.count("-") == len(shape) - 1


def respelling(shape: Shape, order: Sequence[str]) -> dict[int, int]:
    """The table for ``str.translate`` that gives the values in ``order`` the names x; p, q, s; or a, b, c."""
    return str.maketrans("".join(order), type_of(shape).alike)


def standard_spelling(shape: Shape) -> dict[int, int]:
    """The table that names a shape's values in the order of their first holders."""
    return respelling(shape, sorted(type_of(shape).alike, key=shape.index))


@cache
def standard(shape: Shape) -> Shape:
    """One spelling for all that differ only in which value is called what."""
    return shape.translate(standard_spelling(shape))


def renamed(shape: Shape, names: Sequence[int]) -> Shape:
    """The shape in which receiver ``names[r]`` has the role of receiver r."""
    return "".join(role for _, role in sorted(zip(names, shape, strict=True)))


@cache
def kind(want: Want) -> Want:
    """One spelling for all wants that differ only in the names of receivers and values. They have one price.

    >>> kind(Want("q*sp-p", 2))
    Want(shape='ppqs*-', receiver=2)
    """
    shape, receiver = want
    shape_type = type_of(shape)
    order = sorted(shape_type.alike, key=lambda value: (-shape.count(value), value != shape[receiver]))
    shape = shape.translate(respelling(shape, order))
    in_order = "".join(sorted(shape, key=list(shape_type.held).index))
    return Want(in_order, in_order.index(shape[receiver]))


@cache
def kinds(K: int) -> dict[Want, int]:
    """Every kind of want, with its number. Number 0 is that of a message symbol."""
    shapes = [
        shape
        for shape_type in (SINGLE, PAIR, TRIPLE)
        for roles in list(combinations_with_replacement(shape_type.held, K))[::-1]
        if is_valid(shape := "".join(roles), shape_type)
    ]
    found = dict.fromkeys(kind(Want(shape, r)) for shape in shapes for r in range(K) if shape[r] != "-")
    return {want: number for number, want in enumerate(found)}


@cache
def kind_number(want: Want) -> int:
    return kinds(len(want.shape))[kind(want)]
