"""What floating point cannot tell: whether a scheme can be sent, what is exactly zero, and a rank."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from secrets import randbits

from matverify.errors import InputError
from matverify.scheme.coefficients import Variable
from matverify.scheme.evaluation import CONSTANT, Form, Forms, behind, equations, evaluate, unknowns
from matverify.scheme.model import Scheme, Where
from matverify.verifier.causality import find_violation


class NoRatesError(InputError):
    """The scheme cannot be sent at all."""


@dataclass(frozen=True)
class Conditions:
    """The shape of a ``where``'s equations on almost every channel.

    ``entries`` lists, for each (condition, symbol), the unknowns that really occur in that equation.
    ``forced_to_zero`` has the positions of the unknowns that are 0 in every solution.
    """

    entries: dict[tuple[int, int], list[Variable]]
    rank: int
    forced_to_zero: list[int]


def check_causal(scheme: Scheme) -> None:
    """Raise :class:`NoRatesError` if a slot sends what its transmitter does not hold by then."""
    if violation := find_violation(scheme):
        raise NoRatesError(
            f"the scheme is acausal, so it has no rates: slot {violation.slot} uses what is not held "
            f"by then, as {violation.cause}"
        )


def named(where: Where) -> str:
    """How a message refers to a ``where``."""
    return "a where" if where.line is None else f"the where on line {where.line}"


def stages(scheme: Scheme, values: list[int]) -> Iterator[tuple[list[int], Where | None]]:
    """Cut ascending values into runs, each with the ``where`` that must be solved before the next."""
    done = 0
    for where in scheme.wheres:
        end = bisect_left(values, where.values[0])
        yield values[done:end], where
        done = end
    yield values[done:], None


class Structure:
    """One run of a scheme modulo a random prime. Raises :class:`NoRatesError` if a ``where`` has no solution.

    ``values`` are those that the slots need, ascending, less those that cancel on every channel. Nothing
    here depends on the draw, which is left unseeded so that no coefficient can be tuned to it.
    """

    def __init__(self, scheme: Scheme) -> None:
        self.scheme, self._prime = scheme, _random_prime()
        self._drawn: dict[Variable, int] = defaultdict(self._draw)
        self._ring = Forms(lambda c: c[0] * prod(self._drawn[variable] for variable in c[1]), self._prime)
        # Only a where needs the symbols kept apart. Otherwise one random number stands for each.
        symbols = enumerate(scheme.symbol_values().tolist())
        self._forms: dict[int, Form] = {
            symbol: {column: 1} if scheme.wheres else {0: self._draw()} for column, symbol in symbols
        }
        self.conditions: dict[Where, Conditions] = {}

        heard = scheme.values_of(scheme.slot_ops).tolist()
        sent = [value for op in scheme.slot_ops for value in scheme.inputs(op).tolist()]
        needed = behind(scheme, [*heard, *sent, *scheme.conditions.tolist()])
        for values, where in stages(scheme, needed):
            evaluate(scheme, self._ring, self._forms, values)
            if where:
                self.conditions[where] = self._solve(where)
        self.values = [value for value in needed if any(self._forms[value].values())]

    def columns_in(self, value: int) -> list[int]:
        """In a scheme with a ``where``, the symbols that do not cancel in a value, numbered from 0."""
        return [column for column, entry in self._forms[value].items() if entry]

    def _draw(self) -> int:
        return randbits(128) % self._prime

    def _solve(self, where: Where) -> Conditions:
        """Give the unknowns a random solution: a vector of the kernel, scaled so that the constant is 1."""
        from flint import nmod_mat

        columns = [*unknowns(self.scheme, where), CONSTANT]
        found = equations(self.scheme, self._ring, where, self._forms)
        rows = {key: row for key, row in found.items() if any(row.values())}
        entries = [row.get(column, 0) for row in rows.values() for column in columns]
        kernel, nullity = nmod_mat(len(rows), len(columns), entries, self._prime).nullspace()
        weights = nmod_mat([[self._draw()] for _ in columns], self._prime)
        *solution, constant = (kernel * weights).entries()
        if constant == 0:
            raise NoRatesError(f"{named(where)} has no solution, so the scheme has no rates")
        self._drawn.update(zip(columns, (int(entry / constant) for entry in solution), strict=False))
        return Conditions(
            entries={key: [column for column in row if row[column]] for key, row in rows.items()},
            rank=len(columns) - nullity,
            forced_to_zero=[at for at, entry in enumerate(solution) if entry == 0],
        )


def _random_prime() -> int:
    from flint import fmpz

    while not fmpz(candidate := randbits(62) | 2**62 | 1).is_prime():
        pass
    return candidate
