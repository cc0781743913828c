"""The singles, pairs and triples that a slot can leave, and who holds them.

Write e for the sum that a slot sends, and h for the channel of receiver r. Everyone who holds a combination
v of the inputs holds h·v too. So does r if it holds v less a multiple of e, for it has now heard h·e.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np
from flint import fmpz_mat

from matverify.synthesis.patterns.moves import Output, Pattern
from matverify.synthesis.patterns.shapes import (
    PAIR,
    SINGLE,
    TRIPLE,
    ShapeType,
    Vector,
    held,
    is_valid,
    type_of,
)


def sent(pattern: Pattern) -> Vector:
    """The sum that the slot sends, over the basis values of all inputs in turn."""
    return sum((type_of(shape).sent for shape in pattern), ())


def placed(pattern: Pattern, number: int, value: str) -> Vector:
    """A value of the input with this number, over the basis values of all inputs."""
    before, after = (len(sent(part)) for part in (pattern[:number], pattern[number + 1 :]))
    return (0,) * before + type_of(pattern[number]).values[value] + (0,) * after


def held_basis(pattern: Pattern, receiver: int) -> dict[tuple[int, str], Vector]:
    """A basis of what a receiver holds of the inputs, by the input's number and the value's name."""
    return {
        (number, value): placed(pattern, number, value)
        for number, shape in enumerate(pattern)
        for value in held(shape, receiver)
    }


def combined(weights: Sequence[int], vectors: Sequence[Vector]) -> Vector:
    """The sum of the vectors with these weights."""
    return tuple(sum(map(int.__mul__, weights, entries)) for entries in zip(*vectors, strict=True))


@cache
def _checks(basis: tuple[Vector, ...], dimension: int) -> list[list[int]]:
    """A matrix that takes a vector to zero just if it lies in the span of the basis."""
    kernel, _ = fmpz_mat([*basis, (0,) * dimension]).nullspace()
    return [[int(entry) for entry in row] for row in kernel.tolist()]


def possible_outputs(pattern: Pattern) -> Iterator[Output]:
    """The outputs of which the receiver whose channel is applied holds more than it did before the slot.

    They are made of small combinations: those of what one receiver holds, with weights of −1, 0 and 1.
    """
    e = sent(pattern)
    before = [tuple(held_basis(pattern, r).values()) for r in range(len(pattern[0]))]
    small = {basis: _small_combinations(basis, len(e)) for basis in before}
    for row, basis in enumerate(before):
        if (np.array(e) @ _checks(basis, len(e))).any():
            gained = small[basis] + e
            vectors = np.unique(np.concatenate([*small.values(), gained, -gained]), axis=0)
            yield from _Holders(row, before, e, vectors[vectors.any(axis=1)][::-1]).outputs()


def _small_combinations(basis: Sequence[Vector], dimension: int) -> np.ndarray:
    weights = np.array(list(product((0, 1, -1), repeat=len(basis))), int)
    vectors: np.ndarray = weights @ np.array(basis, int).reshape(len(basis), dimension)
    return vectors


class _Holders:
    """Who holds which of some vectors, once the channel of receiver ``row`` is applied to them."""

    def __init__(
        self, row: int, before: Sequence[tuple[Vector, ...]], e: Vector, vectors: np.ndarray
    ) -> None:
        self._row = row
        self._vectors: list[Vector] = list(map(tuple, vectors.tolist()))
        after = [(*basis, e) if r == row else basis for r, basis in enumerate(before)]
        # Two vectors leave a receiver the same remainder just if it holds their difference.
        self._remainders = [list(map(bytes, vectors @ _checks(basis, len(e)))) for basis in after]
        self._old_remainders = list(map(bytes, vectors @ _checks(before[row], len(e))))
        self._zero = bytes(np.zeros_like(vectors[0]))
        self._holders = [
            frozenset(r for r, remainder in enumerate(remainders) if remainder == self._zero)
            for remainders in zip(*self._remainders, strict=True)
        ]

    def outputs(self) -> Iterator[Output]:
        """Every output, once for each choice of its basis up to a common sign."""
        for v, holders in enumerate(self._holders):
            if len(holders) > 1:
                yield from self._output(SINGLE, (v,))
        # A receiver is the s of a pair, or the d of a triple, whose basis values all leave it one remainder.
        seen = set()
        for remainders in self._remainders:
            classes = defaultdict(list)
            for v, remainder in enumerate(remainders):
                if remainder != self._zero:
                    classes[remainder].append(v)
            for members, shape_type in product(classes.values(), (PAIR, TRIPLE)):
                for chosen in combinations(members, shape_type.dimension):
                    if chosen not in seen and self._have_own_holders(chosen):
                        seen.add(chosen)
                        yield from self._output(shape_type, chosen)

    def _have_own_holders(self, chosen: Sequence[int]) -> bool:
        holders = [self._holders[v] for v in chosen]
        return not any(first <= second or second <= first for first, second in combinations(holders, 2))

    def _output(self, shape_type: ShapeType, chosen: Sequence[int]) -> Iterator[Output]:
        """The output with this basis, if it is one, and gives ``row`` more than it had."""
        basis = [self._vectors[v] for v in chosen]
        if basis[0] < (0,) * len(basis[0]):
            return
        role = self._role(shape_type, chosen, self._remainders[self._row])
        if role == "-" or role == self._role(shape_type, chosen, self._old_remainders):
            return
        shape = "".join(self._role(shape_type, chosen, remainders) for remainders in self._remainders)
        if is_valid(shape, shape_type):
            if shape_type is PAIR:  # s is to be the difference of the two, and p + q + s = 0
                basis[1] = combined([-1], basis[1:])
            yield Output(shape, self._row, tuple(basis))

    def _role(self, shape_type: ShapeType, chosen: Sequence[int], remainders: Sequence[bytes]) -> str:
        """The role of the receiver to which the vectors leave these remainders."""
        own = [remainders[v] for v in chosen]
        if len(set(own)) == 1 and own[0] != self._zero and shape_type is not SINGLE:
            return "s" if shape_type is PAIR else "d"
        if len(set(own)) == 1 and own[0] == self._zero:
            return "x" if shape_type is SINGLE else "*"
        return shape_type.basis[own.index(self._zero)] if self._zero in own else "-"
