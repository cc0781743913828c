"""What every receive antenna hears, over a batch of Rayleigh channels, when each slot has unit power.

A value is a row of coefficients, one for each symbol, times a power of two that is kept apart, so that
nothing overflows. All is worked out twice, the second time with every weight nudged by a few rounding
errors. How far the twins drift apart tells how much of a slot is rounding noise.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matverify.scheme.model import MIX, SLOT, SUM, Mask, Scalar, Scheme

Complex = NDArray[np.complex128]
Real = NDArray[np.floating[Any]]

_NUDGE = 2.0**-51
_NOTHING = -1e18  # the exponent of zero


class Draws:
    """The channels and coefficients of a batch of trials.

    Channels and named coefficients are CN(0, 1). The mixes of one list of operands are the rows of a random
    isometry: as generic as Gaussian ones, whose poor conditioning would pile up phase after phase.
    """

    def __init__(self, scheme: Scheme, trials: int, rng: np.random.Generator) -> None:
        self.trials, self._rng, self._rows = trials, rng, len(scheme.row_owner)
        self.named = self.fresh(len(scheme.coefficients))
        self._channels: dict[int, Complex] = {}
        self.mixes: dict[int, Complex] = {}  # by operation, as (trial, mix, operand)
        alike = defaultdict(list)
        for op in np.flatnonzero(scheme.kind == MIX).tolist():
            alike[tuple(scheme.inputs(op).tolist())].append(op)
        for operands, ops in alike.items():
            ends = np.cumsum(scheme.heights[ops])
            rows = self._isometry(ends[-1], len(operands))
            self.mixes.update(zip(ops, np.split(rows, ends[:-1], axis=1), strict=True))

    def _isometry(self, height: int, width: int) -> Complex:
        q, r = np.linalg.qr(self.fresh(max(height, width), min(height, width)))
        uniform: Complex = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]
        return uniform if height > width else uniform.mT

    def fresh(self, *shape: int) -> Complex:
        """A new array of this shape for each trial."""
        return self._rng.normal(0, 0.5**0.5, (self.trials, *shape, 2)).view(np.complex128)[..., 0]

    def channel(self, slot: int, antennas: int) -> Complex:
        """A slot's channel from the first transmit antennas, as (trial, row, antenna)."""
        known = self._channels.get(slot, np.empty((self.trials, self._rows, 0), complex))
        if (missing := antennas - known.shape[2]) > 0:
            known = self._channels[slot] = np.concatenate([known, self.fresh(self._rows, missing)], axis=2)
        return known[..., :antennas]


def _sum_weights(scalars: list[Scalar], draws: Draws) -> tuple[Complex, Real]:
    """The weights of a sum as mantissas and exponents."""
    weights, exponents = (
        np.empty((draws.trials, len(scalars)), complex),
        np.empty((draws.trials, len(scalars))),
    )
    for term, (integer, names) in enumerate(scalars):
        bits = integer.bit_length()
        weights[:, term], exponents[:, term] = integer / 2**bits, bits if integer else _NOTHING
        for name in names:
            product = weights[:, term] * draws.named[:, name]
            shift = np.frexp(abs(product))[1]
            weights[:, term] = product * np.exp2(-shift)
            exponents[:, term] += shift
    return weights[:, None], exponents


def _norm(array: Complex) -> Real:
    """The Euclidean length along the last axis."""
    lengths: Real = np.sqrt(np.vecdot(array, array).real)
    return lengths


def received(scheme: Scheme, zeros: Mask, draws: Draws) -> tuple[Complex, Real]:
    """The equations heard, as (trial, slot, row, symbol), and each slot's worst relative rounding error.

    Values keep the scale that the scheme gives them, so whatever cancels on paper cancels here. A slot's
    gain applies only on the air, and depends only on the vector that the slot sends.
    """
    trials, symbols = draws.trials, scheme.symbol_values()
    values = np.zeros((2, trials, scheme.size, len(symbols)), complex)
    values[:, :, symbols, np.arange(len(symbols))] = 1
    exponents = np.tile(np.where(zeros, _NOTHING, 0), (trials, 1))
    heard = np.zeros((trials, scheme.slots, len(scheme.row_owner), len(symbols)), complex)
    errors = np.zeros(scheme.slots)
    for op, (kind, slot) in enumerate(zip(scheme.kind.tolist(), scheme.param.tolist(), strict=True)):
        operands, outputs = scheme.inputs(op), slice(*scheme.first[op : op + 2])
        if zeros[operands].all() or (kind != SLOT and zeros[outputs].all()):
            continue  # symbols, silent slots and zeros
        scales = exponents[:, operands]
        if kind == SUM:
            weights, shifts = _sum_weights(scheme.sum_scalars(op), draws)
            scales = scales + shifts
        elif kind == MIX:
            weights = draws.mixes[op]
        else:
            weights = draws.channel(slot, len(operands))
        top = scales.max(axis=1, keepdims=True)
        vector = values[:, :, operands] * np.exp2(scales - top)[..., None]
        result = np.stack([weights, weights * (1 + _NUDGE * draws.fresh(*weights.shape[1:]))]) @ vector
        result[:, :, zeros[outputs]] = 0
        if kind == SLOT:
            sent, twin = vector.reshape(2, trials, -1)
            amplitude = np.maximum(_norm(sent), 1e-100)
            heard[:, slot - 1] = result[0] / amplitude[:, None, None]
            errors[slot - 1] = (_norm(sent - twin) / amplitude).max()
        shift = np.frexp(_norm(result).max(axis=0))[1]
        values[:, :, outputs] = result * np.exp2(-shift)[..., None]
        exponents[:, outputs] = np.where(zeros[outputs], _NOTHING, top + shift)
    return heard, errors
