"""What floating point cannot tell: whether a scheme can be sent, what is exactly zero, and a rank."""

from dataclasses import dataclass

from matverify.errors import InputError
from matverify.model.coefficients import Variable
from matverify.model.evaluation import behind, equations, evaluate, unknowns
from matverify.model.scheme import Scheme, Where
from matverify.verifier.causality import find_violation
from matverify.verifier.conditions import Conditions
from matverify.verifier.error_bounds import Sampler
from matverify.verifier.overlap import find_clash


class NoRatesError(InputError):
    """The scheme cannot be sent at all."""


@dataclass(frozen=True)
class EquationPattern:
    """The shape of a ``where``'s equations on almost every channel.

    ``entries`` lists, for each (condition, symbol), the unknowns that really occur in that equation.
    ``forced_to_zero`` has the positions of the unknowns that are 0 in every solution.
    """

    entries: dict[tuple[int, int], list[Variable]]
    rank: int
    forced_to_zero: list[int]


def check_causal(scheme: Scheme) -> None:
    """Raise :class:`NoRatesError` if a slot sends what its transmitter does not hold, or copies clash."""
    if violation := find_violation(scheme):
        raise NoRatesError(
            f"the scheme is acausal, so it has no rates: slot {violation.slot} uses what is not held "
            f"by then, as {violation.cause}"
        )
    if clash := find_clash(scheme):
        raise NoRatesError(f"the scheme's copies clash, so it has no rates: {clash.why}")


def named(where: Where) -> str:
    """How a message refers to a ``where``."""
    return "a where" if where.line is None else f"the where on line {where.line}"


class Structure:
    """One run of a scheme modulo a random prime. Raises :class:`NoRatesError` if a ``where`` has no solution.

    ``values`` are those that the slots need, ascending, less those that cancel on every channel. The draw
    comes from a hash of the scheme, so that no coefficient can be tuned to it.
    """

    def __init__(self, scheme: Scheme) -> None:
        draw = Sampler(scheme, 0, None).draw(0)
        conditions = Conditions(scheme, draw, most_work=1)  # no dependence needs to be proved here
        if conditions.unsolvable:
            raise NoRatesError(f"{named(conditions.unsolvable)} has no solution, so the scheme has no rates")
        self.scheme, self._point = scheme, conditions.point(draw)

        # Only a where needs the symbols kept apart. Otherwise one random number stands for each.
        symbols = {
            symbol: {column: 1} if scheme.wheres else {0: draw.element("symbol", column, 0)}
            for column, symbol in enumerate(scheme.symbol_values().tolist())
        }
        heard = scheme.values_of(scheme.slot_ops).tolist()
        sent = [value for op in scheme.slot_ops for value in scheme.inputs(op).tolist()]
        needed = behind(scheme, [*heard, *sent, *scheme.conditions.tolist()])
        self._forms = evaluate(scheme, self._point.ring, symbols, needed)
        self.values = [value for value in needed if any(self._forms[value].values())]
        self.shapes = {r.where: self._shape(r.where, len(r.kept)) for r in conditions.readings}

    def columns_in(self, value: int) -> list[int]:
        """In a scheme with a ``where``, the symbols that do not cancel in a value, numbered from 0."""
        return [column for column, entry in self._forms[value].items() if entry]

    def _shape(self, where: Where, rank: int) -> EquationPattern:
        rows = equations(self.scheme, self._point.ring, where, self._forms)
        entries = {key: [u for u in row if row[u]] for key, row in rows.items() if any(row.values())}
        solution = map(self._point.variable, unknowns(self.scheme, where))
        return EquationPattern(
            entries, rank, forced_to_zero=[at for at, entry in enumerate(solution) if entry == 0]
        )
