"""Compiled loops on subspaces, modulo one prime. Importing this file loads numba.

A subspace of the symbols is kept as its *functionals*: a basis of the linear forms that vanish on it. The
prime has 27 bits, so that a sum of 1,024 products fits in a word. Rows are scaled freely, as no rank notices.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

from matverify.algebra.montgomery import ZERO, Word, narrow_cross, reciprocal

PRIME = 2**27 - 39
MOST_SYMBOLS = 1_024
P, INVERSE = np.uint64(PRIME), np.uint64(pow(PRIME, -1, 2**64))
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
Array = Any
_F = TypeVar("_F", bound=Callable[..., Any])


def helper(function: _F) -> _F:
    """Let kernels call this function. It makes no array, so it is spared the counting of references."""
    return cast(_F, register_jitable(_nrt=False, error_model="numpy")(function))


@helper
def below(limit: int, random: Array) -> int:
    """A random number below the limit, from a linear congruential generator whose state is ``random[0]``."""
    random[0] = random[0] * _MULTIPLIER + _INCREMENT
    return int(np.int64(random[0] >> np.uint64(33)) * limit >> 31)


@helper
def dot(first: Array, second: Array) -> Word:
    """The product of two vectors."""
    total = ZERO
    for i in range(len(first)):
        total += np.uint64(first[i]) * np.uint64(second[i])
    return total % P


@helper
def mix(rows: Array, count: int, random: Array, sums: Array, out: Array) -> None:
    """A random combination of the first ``count`` rows."""
    for j in range(len(out)):
        sums[j] = 0
    for i in range(count):
        weight = np.uint32(below(PRIME, random))
        for j in range(len(out)):
            sums[j] += np.uint64(weight) * np.uint64(rows[i, j])
    for j in range(len(out)):
        out[j] = sums[j] % P


@helper
def _cut(rows: Array, count: int, vector: Array, values: Array) -> int:
    """Keep the combinations of the first ``count`` rows that are orthogonal to the vector. Return how many.

    The pivot is the last row that can be, so rows in reduced echelon form stay so, but for their scale.
    """
    pivot = -1
    for i in range(count):
        values[i] = dot(rows[i], vector)
        if values[i] != ZERO:
            pivot = i
    if pivot < 0:
        return count
    top, scale = rows[pivot], values[pivot]
    for i in range(pivot):
        row, value = rows[i], values[i]
        if value != ZERO:
            for j in range(len(row)):
                row[j] = narrow_cross(np.uint64(row[j]), scale, np.uint64(top[j]), value, P, INVERSE)
    for i in range(pivot, count - 1):
        for j in range(len(vector)):
            rows[i, j] = rows[i + 1, j]
    return count - 1


def products(first: Array, second: Array, out: Array) -> int:
    """The product of each row of one matrix with each row of another."""
    for i in range(len(first)):
        for j in range(len(second)):
            out[i, j] = dot(first[i], second[j])
    return 0


def advance(
    old: Array,
    old_counts: Array,
    sources: Array,
    has: Array,
    hears: Array,
    heard: Array,
    new: Array,
    counts: Array,
) -> int:
    """The functionals of each span after a slot, in ``new`` and ``counts``. Returns the work done.

    Span c was span ``sources[c]``. It ``has`` some of the slot's new symbols, and ``hears`` some of the rows
    ``heard``.
    """
    before, after, work = old.shape[2], new.shape[2], 0
    values = np.empty(after, np.uint64)
    for c in range(len(new)):
        count = old_counts[sources[c]]
        for i in range(count):
            for j in range(before):
                new[c, i, j] = old[sources[c], i, j]
        for j in range(before, after):
            if not has[c, j - before]:
                new[c, count, j] = 1
                count += 1
        for i in range(len(heard)):
            if hears[c, i]:
                work += count * after
                count = _cut(new[c], count, heard[i], values)
        counts[c] = count
    return work


def intersect(
    functionals: Array,
    counts: Array,
    atoms: Array,
    random: Array,
    sizes: Array,
    prints: Array,
    vectors: Array,
) -> int:
    """Each atom's dimension, a fingerprint of its subspace, and random vectors in it. Returns the work done.

    An atom is a row of spans, padded with −1. It reuses the work on the spans that the last one began with.
    """
    n, depth, work = functionals.shape[2], atoms.shape[1], 0
    bases, ranks = np.zeros((depth + 1, n, n), np.uint32), np.zeros(depth + 1, np.int64)
    probes, values = np.empty((2, n), np.uint32), np.empty(n, np.uint64)
    for i in range(n):
        bases[0, i, i], probes[0, i], probes[1, i] = 1, below(PRIME, random), below(PRIME, random)
    ranks[0] = n
    for a in range(len(atoms)):
        level, shared = 0, a > 0
        while level < depth and atoms[a, level] >= 0:
            span = atoms[a, level]
            shared = shared and span == atoms[a - 1, level]
            level += 1
            if not shared:
                rank = ranks[level - 1]
                for i in range(rank):
                    for j in range(n):
                        bases[level, i, j] = bases[level - 1, i, j]
                for i in range(counts[span]):
                    work += rank * n
                    rank = _cut(bases[level], rank, functionals[span, i], values)
                ranks[level] = rank
        basis, sizes[a] = bases[level], ranks[level]
        first = second = np.uint64(1)
        for i in range(sizes[a]):
            first, second = first * dot(basis[i], probes[0]) % P, second * dot(basis[i], probes[1]) % P
        prints[a] = first * reciprocal(max(second, np.uint64(1)), P) % P
        for v in range(vectors.shape[1]):
            mix(basis, sizes[a], random, values, vectors[a, v])
        work += sizes[a] * n * vectors.shape[1] // 2
    return work
