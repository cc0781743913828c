"""The draws behind a verdict that rests on measured ranks, and its chance of error.

A rank at one point is too low only if a non-zero minor vanishes there. Let the minor have degree d and
coefficients below 2^h. At most h/(b − 1) primes of b bits divide one of those coefficients, out of more
than 2^(b − 1)/b such primes; modulo any other, Schwartz–Zippel gives at most d/p. The primes and the points
come from a hash of the scheme, so that its integers cannot be chosen to suit them.

The unknowns of a ``where`` are ratios of minors of its equations. Put in their place, they raise d and h.
"""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from math import ceil, log2

import numpy as np

from matverify.field.draws import Draw
from matverify.field.primes import DEFAULT_PRIME, random_prime
from matverify.scheme import limits
from matverify.scheme.model import SUM, Indices, Scheme, Where, ranges
from matverify.verifier.conditions import Conditions

TOLERANCE_BITS = 40
_RANKS = 3  # per measurement of a receiver: of [D|I], of I, and of D or of all but the secrets
_MOST_DRAWS = 16


@dataclass(frozen=True)
class Sample:
    """Draws at which the highest rank is the generic one, but for a chance of ``error`` per receiver."""

    draws: tuple[Draw, ...]
    error: float


def weights(scheme: Scheme) -> tuple[Indices, Indices]:
    """For each operation: its coefficients' degree, and the bits of a row's absolute sum plus one."""
    sums = np.flatnonzero(scheme.kind == SUM)
    widths = scheme.widths[sums]
    factors = scheme.factors[ranges(scheme.param[sums], widths)]
    table = np.array([(len(named), abs(integer).bit_length()) for integer, named in scheme.scalars])
    largest = np.maximum.reduceat(table[factors], np.cumsum(widths) - widths)
    degree, bits = np.minimum(scheme.widths, 1), np.frexp(scheme.widths)[1]
    degree[sums] = largest[:, 0]
    bits[sums] += largest[:, 1]
    return degree, bits


def _chance(degree: int, height: int, bits: int) -> float:
    """That a non-zero minor vanishes at one draw, over a random prime of so many bits."""
    if max(degree, height) >> bits:
        return 1.0
    bias = 1 + 2.0 ** (bits - 64)  # of a 64-bit word taken mod p
    return float((max(degree, 1) * bias + height * bits / (bits - 1)) / 2 ** (bits - 1))


class Sampler:
    """Chooses draws for one scheme, over random primes of ``bits`` bits and over the user's ``prime``."""

    def __init__(self, scheme: Scheme, seed: int, prime: int | None, bits: int = 63) -> None:
        self._scheme, self.seed, self._prime, self._bits = scheme, seed, prime, bits

    @cached_property
    def _entropy(self) -> int:
        scheme = self._scheme
        scalars = [(hex(integer), named) for integer, named in scheme.scalars]
        digest = sha256(repr((self.seed, scalars, scheme.audiences, scheme.row_owner.tolist())).encode())
        for column in (
            scheme.kind,
            scheme.param,
            scheme.first,
            scheme.start,
            scheme.operands,
            scheme.factors,
        ):
            digest.update(column.astype("<i4").tobytes())
        if scheme.format > 1:
            digest.update(repr((scheme.setting, [(w.mixes, w.conditions) for w in scheme.wheres])).encode())
        return int.from_bytes(digest.digest(), "big")

    def draw(self, index: int) -> Draw:
        """A draw over a random prime."""
        return Draw(random_prime(self._bits, f"{self._entropy} {index}"), self._entropy, index)

    @cached_property
    def conditions(self) -> Conditions:
        """Every ``where``, read at a draw of its own."""
        if not self._scheme.wheres:
            return Conditions(self._scheme, Draw(DEFAULT_PRIME, self.seed))
        return Conditions(self._scheme, Draw(random_prime(63, f"{self._entropy} where"), self._entropy, -1))

    @cached_property
    def _denominator(self) -> tuple[int, int]:
        """A degree and bits that bound the unknowns' common denominator, and their numerators over it."""
        if not self._scheme.wheres:
            return 0, 0
        scheme, sizes = self._scheme, dict[Where, tuple[int, int]]()
        degrees, bits = weights(scheme)
        for reading in self.conditions.readings:
            ops = np.unique(scheme.op_of[reading.local])
            degree, height = int(degrees[ops].sum()), int(bits[ops].sum())  # of an entry of its equations
            used = [sizes[r.where] for r in self.conditions.used_by(reading.local) if r is not reading]
            height += degree * sum(h for _, h in used) + limits.UNKNOWNS.bit_length()
            degree += degree * sum(d for d, _ in used)
            order = len(reading.kept) + 1  # of the largest minor that matters, by Cramer's rule
            sizes[reading.where] = order * degree + 1, order * height
        return sum(d for d, _ in sizes.values()), sum(h for _, h in sizes.values())

    def _substituted(self, degree: int, height: int) -> tuple[int, int]:
        """A minor's degree and bits once the unknowns are put in and their denominator is cleared."""
        more_degree, more_bits = self._denominator
        return degree + (degree + 1) * more_degree, height + (degree + 1) * more_bits

    def doubt_in_conditions(self) -> float | None:
        """The chance that :attr:`conditions` was read at an unlucky draw; ``None`` if it is past the
        tolerance.
        """
        if self.conditions.certain:
            return 0.0
        chance = _chance(*self._substituted(0, 0), bits=63)
        return chance if chance * 4 * len(self._scheme.receivers) <= 2.0**-TOLERANCE_BITS else None

    @property
    def prime(self) -> int:
        """The prime to report: the user's, or else the first random one."""
        return self._prime or self.draw(0).prime

    def _draws_needed(self, chance: float) -> int | None:
        wanted = TOLERANCE_BITS + log2(_RANKS * len(self._scheme.receivers))
        if self._scheme.format > 1:
            wanted += 2  # room for a measurement of secrecy, and for doubt in the conditions
        count = ceil(wanted / -log2(chance)) if chance < 1 else _MOST_DRAWS + 1
        return count if count <= _MOST_DRAWS else None

    def sample(self, degree: int, height: int) -> Sample | None:
        """Draws for minors of this degree and these bits, or ``None`` if the primes are too small."""
        chance = _chance(*self._substituted(degree, height), self._bits)
        count = self._draws_needed(chance)
        if count is None:
            return None
        draws = [self.draw(index) for index in range(count)]
        return Sample((*draws, *self._own_draws(degree)), _RANKS * chance**count)

    def _own_draws(self, degree: int) -> list[Draw]:
        if self._prime is None:
            return []
        count = (
            self._draws_needed(min(max(self._substituted(degree, 0)[0], 1), self._prime) / self._prime) or 0
        )
        return [Draw(self._prime, self.seed, index) for index in range(count)]

    def too_small(self, degree: int) -> bool:
        """Whether the user's prime could not reach the tolerance for minors of this degree."""
        return self._prime is not None and not self._own_draws(degree)
