"""The parts of the search: outputs, pricing, the linear program and the symmetries."""

from fractions import Fraction
from itertools import combinations, islice
from math import comb

import numpy as np
import pytest

from matverify import verify
from matverify.synthesis.patterns.assembly import assemble
from matverify.synthesis.patterns.families import FAMILIES, patterns
from matverify.synthesis.patterns.mixture import exact_mix
from matverify.synthesis.patterns.moves import plain_moves
from matverify.synthesis.patterns.outputs import possible_outputs
from matverify.synthesis.patterns.pool import Pool
from matverify.synthesis.patterns.pricing import PatternOptions
from matverify.synthesis.patterns.shapes import SINGLE, Want, kind_number, kinds, standard, type_of
from matverify.synthesis.patterns.sizing import Schedule
from matverify.synthesis.patterns.symmetry import groups, orbits, representative


def cost(M, K, j):
    """Slots per order-j symbol, by the recursion of Theorem 4."""
    q = min(M - 1, K - j)
    return Fraction(1) if j == K else (1 + Fraction(j * q, j + 1) * cost(M, K, j + 1)) / (q + 1)


def pool_of(M, K, *families):
    pool = Pool(M, K)
    for name in families:
        pool.explore(name, patterns(K, FAMILIES[name]), lambda: True)
    return pool


def rank(*vectors):
    return np.linalg.matrix_rank(np.array(vectors, float))


def test_two_symbols_in_one_slot_leave_what_the_paper_says():
    left = {(output.shape, output.row, output.basis) for output in possible_outputs(("x--", "-x-"))}
    singles = {output for output in left if "x" in output[0]}
    assert singles == {("xx-", 0, ((0, 1),)), ("xx-", 1, ((1, 0),))}  # h_A·b and h_B·a
    assert {(standard(shape), row) for shape, row, _ in left - singles} == {("pqs", 2)}  # C heard the sum


@pytest.mark.parametrize("pattern", [("xx--", "x-x-"), ("pqs*", "qps*"), ("pqs-", "qps-"), ("abcd", "---x")])
def test_every_role_in_an_output_is_held(pattern):
    """Against ranks in floating point, from the shapes' definitions written out again."""
    holds = {"x": [[1]], "p": [[1, 0]], "q": [[0, 1]], "s": [[1, 1]], "-": []}
    holds |= {"a": [[1, 0, 0]], "b": [[0, 1, 0]], "c": [[0, 0, 1]], "d": [[1, -1, 0], [1, 0, -1]]}
    sizes = [type_of(shape).dimension for shape in pattern]
    blocks = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    sent = sum(np.array({1: [1], 2: [1, 0], 3: [1, 1, -1]}[len(block)]) @ block for block in blocks)

    def held(role, basis):
        return list(basis) if role == "*" else [np.array(weights) @ basis for weights in holds[role]]

    outputs = list(possible_outputs(pattern))
    assert any(type_of(output.shape) is not SINGLE for output in outputs)
    for output in outputs:
        for r, role in enumerate(output.shape):
            before = [
                0 * sent,
                *(v for shape, b in zip(pattern, blocks, strict=True) for v in held(shape[r], b)),
            ]
            after = [*before, sent] if r == output.row else before
            claimed = held(role, np.array(output.basis))
            assert rank(*after, *claimed) == rank(*after)
            if r == output.row:
                assert rank(*before, *claimed) > rank(*before)


@pytest.mark.parametrize(("two", "saving"), [(Fraction(11, 28), 0), (0.4, 0.05), (0.39, -0.02)])
def test_the_price_of_the_overlapping_move(two, saving):
    """Eight wants of order two take a slot, and leave six of order three and one more like themselves."""
    prices = [1.0] * len(kinds(4))
    prices[kind_number(Want("xx--", 0))] = float(two)
    prices[kind_number(Want("xxx-", 0))] = 7 / 24
    found, move = PatternOptions(2, ("xx--", "x-x-")).best_move(prices)
    assert found == pytest.approx(saving)
    assert move.taken.total() == 7  # at these prices, leaving the eighth waiting is as good as queuing one
    assert move.left == {Want("xxx-", r): 2 for r in range(3)}


@pytest.mark.parametrize(("M", "K"), [(2, 3), (2, 5), (3, 4), (3, 5), (3, 6)])
def test_one_single_a_slot_gives_theorem_4(M, K):
    assert exact_mix(K, pool_of(M, K, "one single").moves)[0] == 1 / cost(M, K, 1)


@pytest.mark.parametrize("K", [4, 5])
def test_two_singles_find_the_overlapping_move(K):
    order_two = (1 + 2 * cost(2, K, 3)) / Fraction(7, 2)  # 4 symbols: a slot, 2 of order three, half of one
    dof, rates = exact_mix(K, pool_of(2, K, "one single", "two singles").moves)
    assert dof == 4 / (1 + 2 * order_two)
    assert sum(rate * move.slots for move, rate in rates.items()) == 1 / dof


@pytest.mark.parametrize("name", FAMILIES)
def test_no_family_passes_the_outer_bound(name):
    pool = pool_of(2, 3, "one single", "two singles")
    pool.explore(name, islice(patterns(3, FAMILIES[name]), 12), lambda: True)
    assert exact_mix(3, pool.moves)[0] == Fraction(3, 2)


def test_patterns_are_listed_once_up_to_names():
    sizes = [
        (*sorted(shape.count("x") for shape in two), sum(a == b == "x" for a, b in zip(*two, strict=True)))
        for two in patterns(3, FAMILIES["two singles"])
    ]
    assert sorted(sizes) == [(1, 1, 0), (1, 2, 0), (1, 2, 1), (1, 3, 1), (2, 2, 1), (2, 3, 2)]
    assert list(patterns(4, FAMILIES["one triple"])) == [("abcd",)]


def test_plain_moves_meet_whatever_a_move_leaves():
    prices = [0.9 if "x" in want.shape else 0.1 for want in kinds(4)]  # so that it leaves pairs
    move = PatternOptions(3, ("x---", "-x--", "--x-")).best_move(prices)[1]
    assert all(type_of(want.shape) is not SINGLE for want in move.left)
    first = (move, (0, 1, 2, 3))
    plain = [
        (plain, names)
        for plain in sorted(plain_moves(4), key=lambda plain: plain.slots)
        for orbit in orbits(plain, groups(4)[0])
        for names in list(orbit.values()) * 6
    ]
    assert verify(assemble(3, 4, Schedule((first, *plain), 0, 0))).holds
    assert not verify(assemble(3, 4, Schedule((first,), 0, 0))).holds


@pytest.mark.parametrize("K", range(4, 9))
def test_the_small_group_treats_any_two_receivers_alike(K):
    _, small, rotations = groups(K)
    twos = ["".join("x" if r in two else "-" for r in range(K)) for two in combinations(range(K), 2)]
    assert len({representative(Want(shape, shape.index("x")), small).shape for shape in twos}) == 1
    assert len({representative(Want(shape, shape.index("x")), rotations).shape for shape in twos}) == K // 2
    order_two = next(move for move in plain_moves(K) if move.pattern == (twos[0],))
    assert sum(map(len, orbits(order_two, rotations))) == comb(K, 2)
