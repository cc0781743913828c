"""The ring of complex floats, and its random numbers, over a batch of trials.

A value is a row of coefficients, one for each symbol, times a power of two that is kept apart, so that
nothing overflows. All is worked out twice, the second time with every weight nudged by a few rounding
errors. How far these twins drift apart tells how much of a value is rounding noise.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matverify.model.coefficients import Monomial, Variable, coefficient
from matverify.model.scheme import MIX, Scheme

Complex = NDArray[np.complex128]
Real = NDArray[np.floating[Any]]
_NUDGE = 2.0**-51


class Draws(dict[Variable, Complex]):
    """Each random variable, as (twin, trial). The twins differ only in the unknowns of a ``where``.

    Channels and named coefficients are CN(0, 1). The mixes of one list of operands are the rows of a random
    isometry: as generic as Gaussian ones, whose poor conditioning would pile up phase after phase.
    """

    def __init__(self, mixes: list[list[list[Variable]]], trials: int, rng: np.random.Generator) -> None:
        self.trials, self.rng = trials, rng
        for rows in mixes:
            entries = self._isometry(len(rows), len(rows[0])).reshape(trials, -1).T
            twins = np.stack([entries, entries], axis=1)
            self.update(zip((variable for row in rows for variable in row), twins, strict=True))

    def __missing__(self, variable: Variable) -> Complex:
        self[variable] = self.gaussian()[None].repeat(2, axis=0)
        return self[variable]

    def _isometry(self, height: int, width: int) -> Complex:
        q, r = np.linalg.qr(self.gaussian(max(height, width), min(height, width)))
        uniform: Complex = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]
        return uniform if height > width else uniform.mT

    def gaussian(self, *shape: int) -> Complex:
        """A new CN(0, 1) array of this shape for each trial."""
        return self.rng.normal(0, 0.5**0.5, (self.trials, *shape, 2)).view(np.complex128)[..., 0]


def mix_matrices(scheme: Scheme) -> list[list[list[Variable]]]:
    """The variables of the mixes of each list of operands, as rows. A ``where`` picks its own."""
    chosen = {mix for where in scheme.wheres for mix in where.mixes}
    alike = defaultdict(list)
    for mix in scheme.values_of(np.flatnonzero(scheme.kind == MIX)).tolist():
        if mix not in chosen:
            operands = tuple(scheme.inputs(scheme.op_of[mix]).tolist())
            alike[operands].append([coefficient(scheme, mix, at)[1][0] for at in range(len(operands))])
    return list(alike.values())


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
