"""The best move that a pattern allows, given the price of each kind of want.

A receiver must end with a basis of all that it holds of the inputs. One member is what it hears. Each other
is an output that it wants, at that want's price, or a dimension of an input that is left empty for it, which
forgoes that input's price. Taking the cheapest independent vectors first gives the cheapest basis, as in any
matroid, and one receiver's choice does not affect another's.

Ranks are taken at one random point mod a prime. That only guides the search: what is reported has been
through the ordinary verifier.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from random import Random
from typing import NamedTuple

from matverify.algebra.elimination import eliminate
from matverify.algebra.primes import DEFAULT_PRIME
from matverify.synthesis.patterns.moves import Move, Output, Pattern
from matverify.synthesis.patterns.outputs import combined, placed, possible_outputs, sent
from matverify.synthesis.patterns.shapes import Vector, Want, held, kind_number, type_of

GAIN = 1e-7
"""The least saving that counts."""


class _Option(NamedTuple):
    """A vector for a receiver's basis: a want of an output, or an empty dimension of that input."""

    kind: int
    vector: Vector
    source: Output | int


@cache
def _applied(M: int, row: int, combination: Vector) -> Vector:
    """A random row applied to a combination of the inputs, as a vector over all of their streams.

    The rows numbered below K stand for the receivers' channels.
    """
    dice = Random(row)
    gains = [dice.randrange(1, DEFAULT_PRIME) for _ in range(M)]
    return tuple(gain * entry for entry in combination for gain in gains)


class PatternOptions:
    """A pattern with each receiver's options, ready to be priced again and again."""

    def __init__(self, M: int, pattern: Pattern) -> None:
        self.pattern, self._M, self._K = pattern, M, len(pattern[0])
        options = [list(self._empty_dimensions(r)) for r in range(self._K)]
        listed = set()
        for output in possible_outputs(pattern):
            values = type_of(output.shape).values
            for r in range(self._K):
                for value in held(output.shape, r):
                    kind = kind_number(Want(output.shape, r))
                    vector = _applied(M, output.row, combined(values[value], output.basis))
                    if (r, kind, vector) not in listed:
                        listed.add((r, kind, vector))
                        options[r].append(_Option(kind, vector, output))
        self._options = options

    def _empty_dimensions(self, receiver: int) -> Iterator[_Option]:
        """For each input, a random basis of what the receiver holds of it."""
        rows = count(self._K)
        for number, shape in enumerate(self.pattern):
            basis = [placed(self.pattern, number, value) for value in held(shape, receiver)]
            for _ in range(self._M * len(basis)):
                vector = combined([1] * len(basis), [_applied(self._M, next(rows), v) for v in basis])
                yield _Option(kind_number(Want(shape, receiver)), vector, number)

    def _cheapest_basis(self, receiver: int, prices: Sequence[float]) -> list[_Option]:
        by_vector: dict[Vector, _Option] = {}
        # The sort is stable, so at equal prices an input stays empty, and receivers agree on their outputs.
        for option in sorted(self._options[receiver], key=lambda option: prices[option.kind]):
            by_vector.setdefault(option.vector, option)
        options = list(by_vector.values())
        heard = _applied(self._M, receiver, sent(self.pattern))
        as_columns = list(zip(heard, *by_vector, strict=True))
        return [options[number - 1] for number in eliminate(as_columns, DEFAULT_PRIME).pivots[1:]]

    def best_move(self, prices: Sequence[float]) -> tuple[float, Move]:
        """The slots that the best move saves, which may be negative, and that move."""
        loads = [[self._M * len(held(shape, r)) for r in range(self._K)] for shape in self.pattern]
        wanted: dict[Output, Counter[int]] = {}
        for r in range(self._K):
            for option in self._cheapest_basis(r, prices) if self._options[r] else ():
                if isinstance(option.source, int):
                    loads[option.source][r] -= 1
                else:
                    wanted.setdefault(option.source, Counter())[r] += 1
        outputs = tuple((output, tuple(wants[r] for r in range(self._K))) for output, wants in wanted.items())
        move = Move(self.pattern, tuple(map(tuple, loads)), outputs)
        taken, left = (
            sum(prices[kind_number(want)] for want in wants.elements()) for wants in (move.taken, move.left)
        )
        return taken - left - 1, move
