"""The draws behind a verdict that rests on measured ranks, and its chance of error.

A rank at one point is too low only if a non-zero minor vanishes there. Let the minor have degree d and
coefficients below 2^h. At most h/(b − 1) primes of b bits divide one of those coefficients, out of more
than 2^(b − 1)/b such primes; modulo any other, Schwartz–Zippel gives at most d/p. The primes and the points
come from a hash of the scheme, so that its integers cannot be chosen to suit them.

The unknowns of a ``where`` are ratios of minors of its equations. Put in their place, they raise d and h,
by a factor for each level of nesting. Where primes of one machine word are then too small, one wide prime is
drawn, whose bits grow only in proportion to the depth.
"""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from math import ceil, log2

import numpy as np

from matverify.algebra.draws import Draw
from matverify.algebra.elimination import eliminate
from matverify.algebra.primes import COMPOSITE_CHANCE, DEFAULT_PRIME, random_prime
from matverify.errors import InputError
from matverify.model import limits
from matverify.model.evaluation import CONSTANT, behind, equations, evaluate, unknowns
from matverify.model.scheme import SUM, Indices, Scheme, Where, ranges
from matverify.runtime.progress import expect
from matverify.verifier.conditions import Conditions
from matverify.verifier.point import Point

TOLERANCE_BITS = 40
_RANKS = 3  # per measurement of a receiver: of [D|I], of I, and of D or of all but the secrets
_MOST_DRAWS = 16
_WORD_BITS = 63
_LARGEST_MINOR = 2**63  # no minor's degree or bits reach this before the unknowns are put in
_SPARE_BITS = 64  # of a wide prime, past those: they cover the tolerance, for any number of receivers
_MOST_BITS = 2**15  # of a wide prime; finding one of these takes about two hours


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
    wide, least_prime = bits > 64, 1 << (bits - 1)
    bias = 1 + 2.0 ** (-64 if wide else bits - 64)  # of the random bits that are taken mod p
    at_the_point = max(degree, 1) / least_prime * bias
    by_the_prime = height / least_prime * bits / (bits - 1)
    return at_the_point + by_the_prime + (COMPOSITE_CHANCE if wide else 0)


def _confirms(conditions: Conditions, point: Point) -> bool:
    """Whether a generic point meets even the equations that were dropped, and none meets the unsolvable."""
    scheme, readings = conditions.scheme, conditions.readings
    solved = [c for r in readings if r.where is not conditions.unsolvable for c in r.where.conditions]
    symbols = {s: {0: point.draw.element("symbol", s, 0)} for s in scheme.symbol_values().tolist()}
    sent = evaluate(scheme, point.ring, symbols, behind(scheme, solved))
    if any(sent[condition].get(0) for condition in solved):
        return False
    if (where := conditions.unsolvable) is None:
        return True
    cut, outside = readings[-1].cut, sorted(set(readings[-1].local).difference(where.values))
    known = evaluate(scheme, point.ring, {value: {value: 1} for value in cut}, outside)
    rows, columns = list(equations(scheme, point.ring, where, known).values()), unknowns(scheme, where)
    return CONSTANT in eliminate(rows, point.prime, [*columns, CONSTANT]).pivots


class Sampler:
    """Chooses draws for one scheme, over random primes of ``bits`` bits and over the user's ``prime``."""

    def __init__(self, scheme: Scheme, seed: int, prime: int | None, bits: int = _WORD_BITS) -> None:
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
        prime = random_prime(_WORD_BITS, f"{self._entropy} where")
        return Conditions(self._scheme, Draw(prime, self._entropy, -1))

    @cached_property
    def _denominator(self) -> tuple[int, int]:
        """A degree and bits that bound the unknowns' common denominator, and their numerators over it."""
        if not self._scheme.wheres:
            return 0, 0
        scheme, sizes = self._scheme, dict[Where, tuple[int, int]]()
        degrees, bits = weights(scheme)
        for reading in self.conditions.readings:
            ops = np.unique(scheme.op_of[reading.local])
            used = [sizes[r.where] for r in self.conditions.used_by(reading.local) if r is not reading]
            # No mix of a where feeds another of the same, so an equation is affine in each earlier where's
            # unknowns, and is cleared by the first power of each denominator.
            degree = int(degrees[ops].sum()) + sum(d for d, _ in used)
            height = int(bits[ops].sum()) + sum(h for _, h in used)
            order = len(reading.kept)  # a solution is a ratio of minors of this order, by Cramer's rule
            sizes[reading.where] = order * degree + 1, order * height
        return sum(d for d, _ in sizes.values()), sum(h for _, h in sizes.values())

    def _substituted(self, degree: int, height: int) -> tuple[int, int]:
        """A minor's degree and bits once the unknowns are put in and their denominator is cleared."""
        more_degree, more_bits = self._denominator
        return degree + (degree + 1) * more_degree, height + (degree + 1) * more_bits

    def doubt_in_conditions(self) -> float | None:
        """The chance that :attr:`conditions` is wrong; ``None`` if its draw turns out to be unlucky."""
        return 0.0 if self.conditions.certain else self._doubt

    @cached_property
    def _doubt(self) -> float | None:
        """The reading says which polynomials to test, so only a later draw can test them."""
        scheme = self._scheme
        order = limits.UNKNOWNS if self.conditions.unsolvable else 1
        degree, height = (order * (int(w.sum(dtype=np.int64)) + 1) for w in weights(scheme))
        sample = self._over_random_primes(degree, height)
        if sample and all(_confirms(self.conditions, self.conditions.point(draw)) for draw in sample.draws):
            return sample.error
        return None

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
        """Draws for minors of this degree and these bits; ``None`` if one is unlucky, or ``bits`` too few."""
        sample = self._over_random_primes(degree, height)
        return sample and Sample((*sample.draws, *self._own_draws(degree)), sample.error)

    def _over_random_primes(self, degree: int, height: int) -> Sample | None:
        degree, height = self._substituted(degree, height)
        chance = _chance(degree, height, self._bits)
        if count := self._draws_needed(chance):
            draws, chance = [self.draw(index) for index in range(count)], chance**count
        elif self._bits == _WORD_BITS:
            # The first draw adds nothing to the bound. It keeps the prime that is reported within a word.
            draws = [self.draw(0), self._wide_draw]
            chance = _chance(degree, height, self._wide_draw.prime.bit_length())
        else:
            return None
        # To pass over a draw at which a where loses rank would spoil the bound.
        if all(self.conditions.point(draw).generic for draw in draws):
            return Sample(tuple(draws), _RANKS * chance)
        return None

    @cached_property
    def _wide_draw(self) -> Draw:
        """One draw that is enough for any minor of the scheme."""
        bits = max(self._substituted(_LARGEST_MINOR, _LARGEST_MINOR)).bit_length() + _SPARE_BITS
        if bits > _MOST_BITS:
            raise InputError(
                f"the wheres nest so deep that an error bound needs a prime of {bits:,} bits, and the limit "
                f"is {_MOST_BITS:,}; try a shorter scheme"
            )
        candidates, seconds_a_test = bits / 33, 0.2 * (bits / 2**13) ** 2.5  # a fit to measured times
        expect(candidates * seconds_a_test, f"finding a prime of {bits:,} bits for these nested wheres")
        return Draw(random_prime(bits, f"{self._entropy} wide"), self._entropy, -2)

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
