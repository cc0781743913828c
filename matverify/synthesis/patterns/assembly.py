"""Writing a schedule out as a scheme.

Values of one shape wait in a queue, each with the wants that rest on it. To fill an input, a move takes as
many as it needs for each receiver's load and mixes them, with the same weights for all values of the shape.
The mix has that shape again, and what a receiver does not want of it, it can cancel.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from random import Random

from flint import fmpz_mat

from matverify.model import Builder, Scheme, Value
from matverify.model.values import Operand
from matverify.synthesis.patterns.moves import Move, Output, WantCounts
from matverify.synthesis.patterns.outputs import combined, held_basis, placed, sent
from matverify.synthesis.patterns.shapes import (
    SINGLE,
    Permutation,
    Shape,
    Vector,
    held,
    is_new,
    renamed,
    standard,
    standard_spelling,
    type_of,
)
from matverify.synthesis.patterns.sizing import Schedule

Values = Mapping[str, Operand]
"""The values of a single, pair or triple, by name."""
_Term = tuple[int, str] | None  # a value of the input with that number, or what was sent
_LARGEST_WEIGHT = 999


@dataclass
class _Waiting:
    """Values in standard spelling, and how many wants each receiver still has of them."""

    values: Values
    wants: list[int]

    def can_give(self, needed: Sequence[int]) -> list[int]:
        return list(map(min, self.wants, needed))


def _respelled(values: Values, table: Mapping[int, int]) -> Values:
    """The values under other names. A name of two letters is a difference: reversed, it changes sign."""
    found = {name.translate(table): value for name, value in values.items()}
    return found | {name[::-1]: -value for name, value in found.items() if name[::-1] not in found}


@cache
def _weights(vector: Vector, basis: tuple[Vector, ...]) -> list[int]:
    """The weights of the basis that give the vector. For our shapes they are whole."""
    reduced, denominator, _ = fmpz_mat([*basis, vector]).transpose().rref()
    return [int(reduced[row, len(basis)] / denominator) for row in range(len(basis))]


class _Writer:
    """A builder, with the queues and the names."""

    def __init__(self, M: int, K: int) -> None:
        self.builder, self._antennas = Builder(M, K), min(M, K)
        self._queues: dict[Shape, list[_Waiting]] = defaultdict(list)
        self._numbers: dict[str, count[int]] = defaultdict(lambda: count(1))
        self._dice = Random(0)

    def _name(self, stem: str) -> str:
        return f"{stem}{next(self._numbers[stem])}"

    def sum(self, weights: Sequence[int], values: Sequence[Operand], stem: str = "v") -> Operand:
        """A sum that stays one term in later sums, so that whoever knows it need not know its parts."""
        terms = [
            (w, value) for w, value in zip(weights, values, strict=True) if w and isinstance(value, Value)
        ]
        if not terms:
            return 0
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        first, *others = (weight * value for weight, value in terms)
        return self.builder.let(self._name(stem), sum(others, first))

    def make(self, move: Move, names: Permutation) -> None:
        """Make a move in which its receiver r is the scheme's receiver ``names[r]``."""

        def by_name(counts: WantCounts) -> list[int]:
            return [counts[names.index(r)] for r in range(len(names))]

        shapes = [renamed(shape, names) for shape in move.pattern]
        taken = [self._take(shape, by_name(load)) for shape, load in zip(shapes, move.loads, strict=True)]
        if not any(taken):
            return
        if move.slots:
            slot = _Slot(self, move, names, [self._streams(move, n, part) for n, part in enumerate(taken)])
            left = [slot.values(output) for output, _ in move.outputs]
        else:
            name_of = {vector: name for name, vector in type_of(shapes[0]).values.items()}
            left = [{"x": taken[0][0][name_of[output.basis[0]]]} for output, _ in move.outputs]
        for (output, wants), values in zip(move.outputs, left, strict=True):
            if any(isinstance(value, Value) for value in values.values()):
                shape = renamed(output.shape, names)
                waiting = _Waiting(_respelled(values, standard_spelling(shape)), by_name(wants))
                self._queues[standard(shape)].append(waiting)

    def _take(self, shape: Shape, needed: list[int]) -> list[Values]:
        """Values that carry the wants needed, as far as there are any: those that fit best, oldest first."""
        queue, taken = self._queues[standard(shape)], []
        from_standard = {new: old for old, new in standard_spelling(shape).items()}
        while fitting := [waiting for waiting in queue if any(waiting.can_give(needed))]:
            best = max(fitting, key=lambda waiting: (sum(waiting.can_give(needed)), -sum(waiting.wants)))
            for r, given in enumerate(best.can_give(needed)):
                needed[r] -= given
                best.wants[r] -= given
            taken.append(_respelled(best.values, from_standard))
            queue[:] = [waiting for waiting in queue if any(waiting.wants)]
        if is_new(shape):
            receiver = self.builder.receivers[shape.index("x")]
            for _ in range(sum(needed)):
                taken.append({"x": self.builder.symbols(self._name(receiver.name.lower()), receiver)[0]})
        return taken

    def _streams(self, move: Move, number: int, taken: Sequence[Values]) -> dict[str, list[Operand]]:
        """For each value of an input, what goes on each antenna."""
        shape, load = move.pattern[number], move.loads[number]
        shape_type, antennas = type_of(shape), self._antennas
        if move.pattern == (shape,) and shape_type is SINGLE:
            antennas = max(load)  # alone in its slot, it needs no more
        # If each receiver that wants any of them wants them all, mixing would add nothing.
        if len(taken) == antennas and all(
            n in (0, antennas * len(held(shape, r))) for r, n in enumerate(load)
        ):
            return {name: [values[name] for values in taken] for name in shape_type.values}
        if shape_type is SINGLE and taken:
            return {"x": [self.builder.mix(*(values["x"] for values in taken)) for _ in range(antennas)]}
        weights = [[self._dice.randint(1, _LARGEST_WEIGHT) for _ in taken] for _ in range(antennas)]
        return {
            name: [self.sum(row, [values[name] for values in taken]) for row in weights]
            for name in shape_type.values
        }


class _Slot:
    """A move's slot, sent, and the values that it leaves.

    Each value is defined through the channel row applied to the basis values of the inputs. A receiver that
    holds it may know other terms, such as what it heard. Its way of writing the value gets a line too, named
    ``same…``. Nothing sends those, but the verifier sees that the two agree, and so finds a decoding plan.
    """

    def __init__(
        self, writer: _Writer, move: Move, names: Permutation, streams: list[dict[str, list[Operand]]]
    ) -> None:
        self._writer, self._pattern, self._streams = writer, move.pattern, streams
        self._receivers = [writer.builder.receivers[name] for name in names]
        self._basis = [(number, name) for number, s in enumerate(move.pattern) for name in type_of(s).basis]
        self._sent = sent(move.pattern)
        by_antenna = zip(*(streams[number][name] for number, name in self._basis), strict=True)
        self._slot = writer.builder.slot(*(writer.sum(self._sent, entries) for entries in by_antenna))
        self._applied = cache(self._apply)
        self._sums: dict[tuple[int, frozenset[tuple[_Term, int]]], Operand] = {}

    def _apply(self, row: int, term: _Term) -> Operand:
        """A channel row applied to a value of an input, or with ``None`` to what was sent."""
        heard = self._receivers[row][self._slot]
        if term is None or placed(self._pattern, *term) == self._sent:
            return heard
        vector = self._streams[term[0]][term[1]]
        return heard(*vector) if any(isinstance(entry, Value) for entry in vector) else 0

    def _sum(self, row: int, weights: Mapping[_Term, int], stem: str) -> Operand:
        """A channel row applied to a sum of terms. Each sum is written once."""
        if (key := (row, frozenset(weights.items()))) not in self._sums:
            values = [self._applied(row, term) for term in weights]
            self._sums[key] = self._writer.sum(list(weights.values()), values, stem)
        return self._sums[key]

    def values(self, output: Output) -> Values:
        """Define the values of an output."""
        return {name: self._value(output, name) for name in type_of(output.shape).values}

    def _value(self, output: Output, name: str) -> Operand:
        """Define one value of an output, and write it as each of its holders would."""
        vector = combined(type_of(output.shape).values[name], output.basis)
        ways: list[dict[_Term, int]] = [dict(zip(self._basis, vector, strict=True))]
        for r in range(len(output.shape)):
            if name in held(output.shape, r):
                known: dict[_Term, Vector] = dict(held_basis(self._pattern, r).items())
                if r == output.row:
                    known[None] = self._sent
                ways.append(dict(zip(known, _weights(vector, tuple(known.values())), strict=True)))
        ways = [{term: weight for term, weight in way.items() if weight} for way in ways]
        # The verifier ties a sum to a lone term only if the two have one sign.
        sign = -1 if any(list(way.values()) == [-1] for way in ways) else 1
        signed = [{term: sign * weight for term, weight in way.items()} for way in ways]
        value = self._sum(output.row, signed[0], "v")
        for way in signed[1:]:
            self._sum(output.row, way, "same")
        return -value if sign < 0 and isinstance(value, Value) else value


def assemble(M: int, K: int, schedule: Schedule) -> Scheme:
    """Make the moves in order, with new symbols wherever one takes those."""
    writer = _Writer(M, K)
    for move, names in schedule.steps:
        writer.make(move, names)
    scheme = writer.builder.build()
    return replace(scheme, claim=scheme.dof)
