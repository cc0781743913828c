"""The modular kernels, at the edges of their range, against Python's integers."""

import random
from itertools import product

import flint
import numba
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

from matverify import InputError
from matverify.algebra import montgomery
from matverify.algebra.draws import GOLDEN, Draw, reduce
from matverify.algebra.elimination import eliminate
from matverify.algebra.invertible import drawn_minors_nonzero, leading_minors_nonzero, shown_invertible
from matverify.algebra.invertible import product as blas_product
from matverify.algebra.primes import check_prime, random_prime
from matverify.algebra.sparse_kernels import CompiledEchelon
from matverify.recheck import Point, Work, is_prime
from matverify.runtime import compiled

PRIMES = [2, 3, 65537, 2**31 - 1, 2**31 + 11, 2**32 - 5, 2**32 + 15, 2**63 - 25, 2**64 - 59]


@st.composite
def matrices(draw):
    p, n = draw(st.sampled_from(PRIMES)), draw(st.integers(1, 5))
    entries = st.sampled_from([0, 1, p - 1, p - 2, p // 2]) | st.integers(0, p - 1)
    return p, draw(st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n, max_size=n))


def sympy_rank(matrix, p):
    return DomainMatrix.from_list(matrix, sympy.ZZ).convert_to(sympy.GF(p)).rank()


def sparse(matrix):
    return [{column: entry for column, entry in enumerate(row) if entry} for row in matrix]


@given(matrices())
def test_leading_minors(case):
    p, matrix = case
    expected = all(sympy.Matrix(matrix)[:k, :k].det() % p for k in range(1, len(matrix) + 1))
    assert leading_minors_nonzero(np.array(matrix, np.uint64)[:, :, None], p).tolist() == [expected]


@given(matrices())
def test_ranks(case):
    p, matrix = case
    forms = [eliminate(matrix, p), eliminate(sparse(matrix), p, range(len(matrix)))]
    forms += [eliminate(sparse(matrix), p, time=time) for time in (int, None)]
    ranks = [form.rank for form in forms]
    assert {*ranks, len(Point(p, 0, 0, Work(0)).echelon(sparse(matrix)))} == {sympy_rank(matrix, p)}


@pytest.mark.parametrize("p", [3, 2**64 - 59])
@pytest.mark.parametrize("inner", [7, 33])
def test_elimination_of_a_dense_piece(p, inner):
    dice = random.Random(inner)
    left, right = (
        np.array([[dice.randrange(p) for _ in range(n)] for _ in range(inner)], object) for n in (40, 60)
    )
    matrix = (left.T @ right % p).tolist()
    elimination = eliminate(sparse(matrix), p)
    solution = elimination.random_solution(range(60), 0)
    assert elimination.rank == sympy_rank(matrix, p) and solution
    assert all(sum(row[column] * x for column, x in solution.items()) % p == 0 for row in matrix)


def test_empty_matrices():
    assert eliminate([], 5, [0]).rank == eliminate([{0: 1}], 5, []).rank == eliminate([{}], 5).rank == 0
    assert eliminate([], 5, [0]).rows == eliminate([{0: 1}], 2**89 - 1, []).rows == []
    assert eliminate([], 5, "xy").solution([1, 2]) == [1, 2]


@pytest.mark.parametrize("p", [7, 2**31 - 1, 2**89 - 1])
def test_each_reduced_form_is_the_one_worked_by_hand(p):
    # Column 1 is twice column 0, and column 3 is 3·(column 0) + 5·(column 2).
    matrix = [[2, 4, 1, 11], [1, 2, 0, 3], [3, 6, 1, 14]]
    for form in (eliminate(matrix, p), eliminate(sparse(matrix), p, range(4))):
        assert (form.pivots, form.rows) == ([0, 2], [(0, {1: 2, 3: 3}), (2, {1: 0, 3: 5})])
        assert form.solution([6, 1, 6, 1]) == [p - 5, 1, p - 5, 1]
    if p < 2**31:
        assert eliminate(np.array(matrix) % p, p).matrix.tolist() == [
            [1, 2, 0, 3],
            [0, 0, 1, 5],
            [0, 0, 0, 0],
        ]
        assert eliminate(np.array(matrix) % p, p, range(2)).pivots == [0]


@pytest.mark.parametrize("p", PRIMES)
def test_reduction_and_draws(p):
    words = [0, p - 1, p, 2**63 - 1, 2**63, 2**64 - 1]
    assert reduce(np.array(words, np.uint64), p).tolist() == [word % p for word in words]
    draw, rows = Draw(p, 2**100, 3), np.array([0, 1, 2**31 - 1, 10**9 * 2**20])
    drawn = draw.elements(draw.keys("channel", rows), np.array([2**31 - 1]))
    variables = [("channel", row, 2**31 - 1) for row in rows.tolist()]
    assert drawn.tolist() == list(map(Point(p, 2**100, 3, Work(0)).number, variables))
    assert drawn.tolist() == [draw.element(*variable) for variable in variables]


@pytest.mark.parametrize("number", [-7, 0, 1, 4, 561, 3215031751, 2**32 + 1, 3825123056546413051, 2**89 - 1])
def test_what_is_no_usable_prime(number):
    assert not is_prime(number)
    with pytest.raises(InputError):
        check_prime(number)


def test_primes():
    assert [n for n in range(2000) if is_prime(n)] == list(sympy.primerange(2000))
    assert all(is_prime(check_prime(p)) for p in PRIMES)
    drawn = {random_prime(63, str(n)) for n in range(20)}
    assert len(drawn) == 20 and all(sympy.isprime(p) and p.bit_length() == 63 for p in drawn)


def terms_of(matrix, p, dice):
    """The matrix as shuffled terms in scattered columns, with some entries given in two parts."""
    terms = []
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            part = dice.choice([0, 0, p - 1]) if entry or dice.random() < 0.1 else 0
            terms += [(i, 5 * j + 3, x) for x in (part, (entry - part) % p) if x]
    dice.shuffle(terms)
    rows, columns, entries = zip(*terms or [(0, 3, 0)], strict=True)
    return np.array(rows), np.array(columns), np.array(entries, np.uint64)


@pytest.mark.parametrize("p", PRIMES)
def test_compiled_elimination_against_flint(p):
    dice = random.Random(p)
    for _ in range(60):
        height, inner, width = (dice.randint(1, 30) for _ in range(3))
        density = dice.choice([0.05, 0.2, 1])

        def entry(density=density):
            return dice.choice([1, p - 1, p - 2, p // 2, dice.randrange(p)]) if dice.random() < density else 0

        left, right = (
            np.array([[entry() for _ in range(n)] for _ in range(inner)], object) for n in (height, width)
        )
        matrix = (left.T @ right % p if dice.random() < 0.7 else right).tolist()
        elimination = CompiledEchelon(*terms_of(matrix, p, dice), p, dice.choice([int, lambda c: c * 7 % 11]))
        assert elimination.rank == flint.nmod_mat(matrix, p).rank()
        solution = elimination.random_solution(range(3, 5 * width, 5), 1)
        assert bool(solution) == (elimination.rank < width)
        assert all(sum(row[c // 5] * x for c, x in solution.items()) % p == 0 for row in matrix)


def test_compiled_elimination_that_fills_in():
    n, p, dice = 600, 2**64 - 59, random.Random(0)
    matrix = [[dice.randrange(p) if dice.random() < 0.01 else 0 for _ in range(n)] for _ in range(n)]
    assert CompiledEchelon(*terms_of(matrix, p, dice), p).rank == flint.nmod_mat(matrix, p).rank() < n


def unscrambled(word):
    """The word that SplitMix64's finaliser takes to this one."""
    for shift, factor in ((31, 0x94D049BB133111EB), (27, 0xBF58476D1CE4E5B9), (30, 1)):
        word = (word ^ word >> shift ^ word >> 2 * shift) * pow(factor, -1, 2**64) % 2**64
    return word


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("n", [1, 2, 5, 40])
def test_compiled_minors(p, n, monkeypatch):
    """Half of the matrices have a row twice, and the corners are the words at the edges of the range."""
    draw, count, dice = Draw(p, 7), 70 if n < 40 else 8, np.random.default_rng(n)
    keys, positions = (
        draw.keys("mix", np.arange(count * n).reshape(-1, n)),
        dice.integers(0, 2**31, (count, n)),
    )
    for m, word in enumerate([0, 2**64 - 1, p, 1, p - 1, (2**64 - 1) // p * p, 2**63, 2**32]):
        keys[m, 0] = (unscrambled(word) - (int(positions[m, 0]) + 1) * int(GOLDEN)) % 2**64
        assert draw.elements(keys[m, :1], positions[m, :1]) == word % p
    keys[::2, -1] = keys[::2, n // 3]
    matrices = draw.elements(keys[:, :, None], positions[:, None])
    expected = [
        all(flint.nmod_mat(matrix[:k, :k].tolist(), p).det() for k in range(1, n + 1)) for matrix in matrices
    ]
    assert drawn_minors_nonzero(draw, keys, positions).tolist() == expected
    monkeypatch.setattr(compiled, "worth_it", lambda _: True)
    assert leading_minors_nonzero(np.moveaxis(matrices, 0, -1), p).tolist() == expected


def test_compiled_arithmetic_on_the_largest_entries():
    cross, multiply, reciprocal, inverse_of = (
        numba.njit(getattr(montgomery, name))
        for name in ("narrow_cross", "multiply", "reciprocal", "word_inverse")
    )
    for p in PRIMES:
        edges = sorted({x % p for x in (0, 1, 2, p // 2, p - 2, p - 1, 2**32 - 1, 2**32)})
        field = np.uint64(p), np.uint64(inverse_of(np.uint64(p)))
        for a, b in product(edges, repeat=2):
            scaled = multiply(np.uint64(a), np.uint64(b), *field)
            assert scaled == a * b * (1 if p == 2 else pow(2, -64, p)) % p
        assert all(reciprocal(np.uint64(a), np.uint64(p)) == pow(a, -1, p) for a in edges if a)
        if 2 < p < 2**31:
            for a, b, c, d in product(edges, repeat=4):
                assert cross(*map(np.uint64, (a, b, c, d)), *field) == (a * b - c * d) * pow(2, -32, p) % p


@pytest.mark.parametrize("p", [2, 3, 65537, 2**31 - 1])
def test_floating_point_products_of_the_largest_entries(p):
    edges = [x % p for x in (p - 1, p - 2, 2**22 - 1, 2**30 - 1, 1)]
    left = np.array([[x] * 64 for x in edges] + [[edges[n % 5] for n in range(64)]], np.uint64)
    exact = left.astype(object) @ left.T.astype(object) % p
    assert blas_product(left, left.T, p).tolist() == exact.tolist()


@pytest.mark.parametrize("p", PRIMES)
def test_a_large_matrix_is_shown_invertible_only_if_it_is(p):
    n, dice = 150, random.Random(p)

    def triangle(diagonal):
        entries = [[dice.choice([p - 1, dice.randrange(p)]) for _ in range(i)] for i in range(n)]
        return flint.nmod_mat([[*row, diagonal[i]] + [0] * (n - 1 - i) for i, row in enumerate(entries)], p)

    for zero_at in (None, 0, 63, 64, 149):
        matrix = triangle([1] * n) * triangle([0 if i == zero_at else p - 1 for i in range(n)]).transpose()
        entries = np.array([[int(entry) for entry in row] for row in matrix.tolist()], np.uint64)
        assert shown_invertible(entries, p) == (zero_at is None)
