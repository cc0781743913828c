"""Exact work on integer polynomials in a few of a scheme's random variables, on FLINT."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from math import prod
from typing import Any

from matverify.model.coefficients import Monomial, Variable, definition
from matverify.model.evaluation import Form, Forms
from matverify.model.scheme import Scheme
from matverify.verifier.point import Point, Polynomial

WORK = 2_000_000
"""The products of terms that one identity may take, which is about a second."""
_TERMS = 20_000  # of a polynomial that a certificate holds
_BITS = 13_000  # of an integer in it: JSON readers stop at 4,300 digits
_DEGREE = 4_096  # of a term, whose variables are listed one by one; nested wheres can square again and again
_VARIABLES = 4_096
TOTAL = "total"
"""In a form whose other entries are multiples of equations, the polynomial that they add up to."""


class TooLong(Exception):
    """The polynomials have grown past what is worth writing out."""


def variables_in(scheme: Scheme, values: Iterable[int]) -> set[Variable]:
    """The random variables in these values' definitions."""
    return {
        variable for value in values for (_, product), _ in definition(scheme, value) for variable in product
    }


class Polynomials(Forms):
    """Linear forms with polynomials in these variables as scalars. Too much work is :class:`TooLong`."""

    def __init__(self, variables: Iterable[Variable], most_work: int | None = None) -> None:
        from flint import fmpz_mpoly_ctx

        super().__init__(self._monomial)
        self._variables = sorted(variables)
        if len(self._variables) > _VARIABLES:
            raise TooLong
        self._index = {variable: index for index, variable in enumerate(self._variables)}
        # FLINT's contexts are kept for good, so use few sizes.
        self._context = fmpz_mpoly_ctx.get(("x", 1 << len(self._variables).bit_length()), "degrevlex")
        self.work, self._most_work = 0, min(most_work or WORK, WORK)

    @cached_property
    def one(self) -> Any:
        """The polynomial 1."""
        return self._context.constant(1)

    def _monomial(self, monomial: Monomial) -> Any:
        integer, variables = monomial
        return prod(
            (self._context.gen(self._index[variable]) for variable in variables), start=self.one * integer
        )

    def _spend(self, products: int) -> None:
        self.work += products * (1 + len(self._variables) // 128)
        if self.work > self._most_work:
            raise TooLong

    def combine(self, terms: list[tuple[Monomial, Form]]) -> Form:
        """The sum of coefficient · form, without the entries that cancel."""
        for (integer, _), form in terms:
            self._spend((1 + integer.bit_length() // 64) ** 2 * sum(map(len, form.values())))
        return {basic: entry for basic, entry in super().combine(terms).items() if entry}

    def times(self, factor: Any, form: Form) -> Form:
        """A polynomial times a form."""
        self._spend(len(factor) * sum(map(len, form.values())))
        return {basic: factor * entry for basic, entry in form.items()}

    def plain(self, polynomial: Any) -> Polynomial:
        """A polynomial as plain data."""
        if len(polynomial) > _TERMS or any(integer.bit_length() > _BITS for integer in polynomial.coeffs()):
            raise TooLong
        if polynomial.total_degree() > _DEGREE:
            raise TooLong
        self._spend(10 * len(polynomial))
        terms = {}
        for powers, integer in polynomial.terms():
            present = compress(zip(self._variables, powers, strict=False), powers)
            terms[tuple(variable for variable, power in present for _ in range(power))] = int(integer)
        return terms

    def eliminate(self, rows: Sequence[Form], columns: Container[Any], point: Point | None = None) -> Form:
        """Take from a multiple of the last row multiples of the others, so as to clear these columns.

        With a ``point``, a polynomial that vanishes there is never a pivot, and so may be left standing.
        """
        is_pivot: Callable[[Any], object] = (
            bool if point is None else lambda p: point.polynomial(self.plain(p))
        )
        *others, last = rows
        while others:
            entries = [(i, c) for i, row in enumerate(others) for c in row if c in columns]
            entries.sort(key=lambda entry: len(others[entry[0]][entry[1]]))
            if (found := next(((i, c) for i, c in entries if is_pivot(others[i][c])), None)) is None:
                break
            pivot_row, column = others.pop(found[0]), found[1]
            *others, last = (self._cleared(row, pivot_row, column) for row in (*others, last))
        return last

    def _cleared(self, row: Form, pivot_row: Form, column: Any) -> Form:
        """One step of elimination without fractions. Common factors go, or they would pile up."""
        if column not in row:
            return row
        common = self._common_factor(row[column], pivot_row[column])
        total: Form = {}
        for factor, form in ((pivot_row[column] / common, row), (-row[column] / common, pivot_row)):
            for basic, entry in self.times(factor, form).items():
                total[basic] = total.get(basic, 0) + entry
        total = {basic: entry for basic, entry in total.items() if entry}
        common = self.one * 0
        for entry in sorted(total.values(), key=len):
            if (common := self._common_factor(common, entry)).is_one():
                return total
        return {basic: entry / common for basic, entry in total.items()}

    def _common_factor(self, one: Any, other: Any) -> Any:
        """Their greatest common divisor, which in many variables costs far more than their product."""
        if min(len(one), len(other)) > 1:
            self._spend((len(one) + len(other)) * len(self._variables))
        return one.gcd(other)

    def substituted(
        self, row: Form, equations: Iterable[Form], unknowns: Sequence[Variable], point: Point
    ) -> Form:
        """Solve linear equations for some unknowns, and put those in the row's :data:`TOTAL`.

        There are no fractions: the row is multiplied by pivots, which are not zero at the point.
        """
        pending = [*equations, row]
        while len(pending) > 1 and TOTAL in pending[-1]:
            equation = pending.pop(0)
            slopes = (
                (equation[TOTAL].derivative(self._index[u]), self._index[u])
                for u in unknowns
                if u in self._index
            )
            by_length = sorted(slopes, key=lambda pair: len(pair[0]))
            slope, index = next(pair for pair in by_length if point.polynomial(self.plain(pair[0])))
            pending = [self._without(index, other, equation | {"lead": slope}) for other in pending]
        return pending[-1]

    def _without(self, index: int, row: Form, equation: Form) -> Form:
        """Cancel the highest power of this variable in the row's total, until none is left."""
        variable = self._context.gen(index)
        while TOTAL in row and (degree := row[TOTAL].degrees()[index]) > 0:
            lead = row[TOTAL] // variable**degree * variable ** (degree - 1)
            row = self._cleared(row | {"lead": lead}, equation, "lead")
        return row

    def quotients(self, polynomial: Any, divisors: Mapping[Any, Any]) -> dict[Any, Any] | None:
        """The multiples of the divisors that add up to the polynomial, if long division finds them."""
        found: dict[Any, Any] = {}
        while polynomial:
            before = polynomial
            for key, divisor in divisors.items():
                self._spend(len(polynomial) * len(divisor))
                quotient, polynomial = divmod(polynomial, divisor)
                if quotient:
                    found[key] = found.get(key, 0) + quotient
            if polynomial == before:
                return None
        return found
