"""A point: a number mod p for every random variable of a scheme."""

from collections.abc import Iterable, Mapping

from matverify.algebra.draws import Draw
from matverify.model.coefficients import Monomial, Variable
from matverify.model.evaluation import Form, Forms, behind, evaluate
from matverify.model.scheme import SYMBOL, Scheme

Polynomial = Mapping[tuple[Variable, ...], int]
"""The integer that multiplies each product of random variables."""


class Point:
    """The numbers of a draw, but for the unknowns of each ``where``, which are ``chosen``.

    A rank measured here bounds the true one from below only if the point is ``generic``: see conditions.py.
    """

    def __init__(self, draw: Draw) -> None:
        self.draw, self.prime = draw, draw.prime
        self.chosen: dict[Variable, int] = {}
        self.generic = True
        self._drawn: dict[Variable, int] = {}

    def variable(self, variable: Variable) -> int:
        """The number that a variable takes."""
        if variable in self.chosen:
            return self.chosen[variable]
        if variable not in self._drawn:
            self._drawn[variable] = self.draw.element(*variable)
        return self._drawn[variable]

    def monomial(self, monomial: Monomial) -> int:
        """The number that a coefficient takes."""
        number, variables = monomial
        for variable in variables:
            number = number * self.variable(variable) % self.prime
        return number % self.prime

    def polynomial(self, polynomial: Polynomial) -> int:
        """The number that a polynomial takes."""
        return sum(self.monomial((n, variables)) for variables, n in polynomial.items()) % self.prime

    @property
    def ring(self) -> Forms:
        """Linear forms with this point's coefficients."""
        return Forms(self.monomial, self.prime)

    def written_out(self, scheme: Scheme, values: Iterable[int]) -> dict[int, Form]:
        """These values, and all behind them, as forms in the symbols."""
        needed = behind(scheme, values)
        symbols = {value: {value: 1} for value in needed if scheme.kind[scheme.op_of[value]] == SYMBOL}
        return evaluate(scheme, self.ring, symbols, needed)
