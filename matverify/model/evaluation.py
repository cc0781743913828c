"""Running a scheme over any ring: mod p, complex floats or polynomials."""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, Protocol, TypeVar

from matverify.model.coefficients import Monomial, Variable, coefficient, definition
from matverify.model.scheme import SYMBOL, Scheme, Where

V = TypeVar("V")
Form = dict[Any, Any]
"""A linear form: the scalar that multiplies each of some basic values. One left out has 0."""
CONSTANT: Variable = ("", 0, 0)
"""In an equation of a ``where``, stands for the term that has no unknown."""
TermsOf = Callable[[Scheme, int], Iterable[tuple[Monomial, int]]]
"""Gives a value's terms, as :func:`definition` does. Another one can try out an edit of the scheme."""


class Ring(Protocol[V]):
    """What values are made of."""

    def combine(self, terms: list[tuple[Monomial, V]]) -> V:
        """The sum of coefficient · value; there may be no terms."""


def evaluate(scheme: Scheme, ring: Ring[V], known: dict[int, V], values: Iterable[int]) -> dict[int, V]:
    """Add these values, which ascend, to ``known`` and return it. An operand not known counts as 0.

    Here every coefficient is 2, so B hears 2·uA + 2·vA in slot 1:

    >>> from matverify import parse
    >>> scheme = parse("antennas 2\\nreceivers B\\nsymbols uA vA for B\\nslot 1: uA, vA")
    >>> evaluate(scheme, Forms(lambda monomial: 2), {1: {"uA": 1}, 2: {"vA": 1}}, [3])[3]
    {'uA': 2, 'vA': 2}
    """
    for value in values:
        if value not in known:
            known[value] = combination(scheme, ring, known, value)
    return known


def combination(
    scheme: Scheme, ring: Ring[V], known: dict[int, V], value: int, terms: TermsOf = definition
) -> V:
    """What a value's definition gives on the known operands."""
    return ring.combine([(c, known[operand]) for c, operand in terms(scheme, value) if operand in known])


def behind(scheme: Scheme, values: Iterable[int], cut: Container[int] = ()) -> list[int]:
    """These values and all that they are defined from, ascending; those in ``cut`` are not opened."""
    found = set(values)
    pending = list(found)
    while pending:
        if (value := pending.pop()) not in cut and scheme.kind[scheme.op_of[value]] != SYMBOL:
            fresh = {operand for _, operand in definition(scheme, value)} - found
            found |= fresh
            pending += fresh
    return sorted(found)


class Forms:
    """The ring's values are linear forms; ``scalar`` gives each coefficient, and ``modulus`` reduces them."""

    def __init__(self, scalar: Callable[[Monomial], Any], modulus: int | None = None) -> None:
        self.scalar, self._modulus = scalar, modulus

    def combine(self, terms: list[tuple[Monomial, Form]]) -> Form:
        """The sum of coefficient · form. An entry that cancels stays, as 0."""
        total: Form = {}
        for monomial, form in terms:
            if form:
                factor = self.scalar(monomial)
                for basic, entry in form.items():
                    total[basic] = total[basic] + factor * entry if basic in total else factor * entry
        return {basic: entry % self._modulus for basic, entry in total.items()} if self._modulus else total


def equations(
    scheme: Scheme, ring: Forms, where: Where, known: Mapping[int, Form], terms: TermsOf = definition
) -> dict[tuple[int, Any], Form]:
    """The linear equations in a ``where``'s unknowns: one for each condition and each basic value in it.

    ``known`` gives the forms of the values that the statement reads. Each equation is a form in the unknowns
    and :data:`CONSTANT`, which must be 0.
    """
    read = {operand for value in where.values for _, operand in terms(scheme, value)}
    # Here a basic value is a pair: the unknown that multiplies it, and the basic value itself.
    forms = {
        value: {(CONSTANT, basic): entry for basic, entry in known[value].items()}
        for value in read.difference(where.values)
        if value in known
    }
    for value in where.values:
        if value in where.mixes:
            forms[value] = {
                (unknown, basic): entry
                for (_, (unknown,)), operand in terms(scheme, value)
                for (_, basic), entry in forms.get(operand, {}).items()
            }
        else:
            forms[value] = combination(scheme, ring, forms, value, terms)
    found: dict[tuple[int, Any], Form] = {}
    for condition in where.conditions:
        for (unknown, basic), entry in forms[condition].items():
            found.setdefault((condition, basic), {})[unknown] = entry
    return found


def unknowns(scheme: Scheme, where: Where) -> list[Variable]:
    """A ``where``'s unknowns, in order."""
    entries = ((mix, position) for mix in where.mixes for position in range(scheme.widths[scheme.op_of[mix]]))
    return [coefficient(scheme, mix, position)[1][0] for mix, position in entries]
