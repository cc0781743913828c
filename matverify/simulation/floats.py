"""The ring of complex floats, over a batch of trials.

A value is a row of coefficients, one for each symbol, times a power of two that is kept apart, so that
nothing overflows. All is worked out twice, the second time with every weight nudged by a few rounding
errors. How far these twins drift apart tells how much of a value is rounding noise.
"""

from typing import NamedTuple

import numpy as np

from matverify.scheme.coefficients import Monomial
from matverify.simulation.draws import Complex, Draws, Real

_NUDGE = 2.0**-51


class Signal(NamedTuple):
    """``mantissa``, as (twin, trial, symbol), times 2 to the ``exponent``, which is one for each trial."""

    mantissa: Complex
    exponent: Real

    def over(self, exponent: Real) -> Complex:
        """The coefficients, divided by 2 to this exponent."""
        return self.mantissa * np.exp2(self.exponent - exponent)[:, None]


def norm(array: Complex) -> Real:
    """The Euclidean length along the last axis."""
    lengths: Real = np.sqrt(np.vecdot(array, array).real)
    return lengths


class Floats:
    """The ring whose values are signals."""

    def __init__(self, draws: Draws) -> None:
        self._draws = draws

    def weight(self, monomial: Monomial) -> tuple[Complex, Real | int]:
        """A coefficient as a mantissa, which is (twin, trial), and an exponent."""
        integer, variables = monomial
        if integer == 1 and len(variables) == 1:
            return self._draws[variables[0]], 0
        bits = integer.bit_length()
        mantissa, exponent = np.full((2, self._draws.trials), integer / 2**bits, complex), bits
        for variable in variables:
            mantissa = mantissa * self._draws[variable]
            shift = np.frexp(abs(mantissa[0]))[1]
            mantissa, exponent = mantissa * np.exp2(-shift), exponent + shift
        return mantissa, exponent

    def combine(self, terms: list[tuple[Monomial, Signal]]) -> Signal:
        """The sum of coefficient · signal."""
        weights = np.empty((len(terms), 2, self._draws.trials), complex)
        exponents = np.empty((len(terms), self._draws.trials))
        for term, (monomial, signal) in enumerate(terms):
            weights[term], shift = self.weight(monomial)
            exponents[term] = signal.exponent + shift
        top = exponents.max(axis=0)
        weights *= np.exp2(exponents - top)[:, None]
        weights[:, 1] *= 1 + _NUDGE * self._draws.rng.standard_normal((len(terms), 1))
        total = weights[0, ..., None] * terms[0][1].mantissa
        for weight, (_, signal) in zip(weights[1:, ..., None], terms[1:], strict=True):
            total += weight * signal.mantissa
        shift = np.frexp(norm(total).max(axis=0))[1]
        total *= np.exp2(-shift)[:, None]
        return Signal(total, top + shift)
