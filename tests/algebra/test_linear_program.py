"""The wrapper of HiGHS, and exact linear programs."""

import signal
import threading
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest
from flint import fmpq_mat

from matverify.algebra.highs import Solver
from matverify.algebra.linear_program import Constraint, LinearProgram, NoOptimum, cheapest_point
from matverify.errors import InternalError


def best_corner(constraints, objective, size):
    """The maximum over all points where so many planes meet."""
    planes = [([dict(c.entries).get(i, 0) for i in range(size)], c.limit) for c in constraints]
    planes += [([-a for a in row], -b) for (row, b), c in zip(planes, constraints, strict=True) if c.equation]
    planes += [([-(i == j) for j in range(size)], 0) for i in range(size)]
    values = []
    for chosen in combinations(planes, size):
        matrix = fmpq_mat([row for row, _ in chosen])
        if matrix.det():
            x = [Fraction(str(v)) for v in matrix.solve(fmpq_mat([[b] for _, b in chosen])).entries()]
            if all(np.dot(row, x) <= b for row, b in planes):
                values.append(sum(weight * x[i] for i, weight in objective.items()))
    return max(values, default=None)


@pytest.mark.parametrize("few", [False, True])
def test_point_and_multipliers_both_give_the_best_corner(few):
    for seed in range(25):
        dice = Random(seed)
        constraints = [
            Constraint(tuple((i, dice.randint(1, 97)) for i in range(3)), dice.randint(1, 50))
            for _ in range(4)
        ]
        constraints += [Constraint(((0, 3), (1, -7)), 0, equation=True)] * (seed % 2)
        objective = {i: Fraction(dice.randint(1, 9), dice.randint(1, 9)) for i in range(3)}
        best, expected = (
            LinearProgram(constraints).maximise(objective),
            best_corner(constraints, objective, 3),
        )
        assert sum(objective[i] * x for i, x in best.point().items()) == expected
        assert sum(constraints[row].limit * y for row, y in best.multipliers(few).items()) == expected


def test_the_exact_simplex_finds_the_cheapest_corner():
    for seed in range(40):
        dice = Random(seed)
        rows = [
            Constraint(tuple((i, dice.randint(-5, 1)) for i in range(3)), dice.randint(-9, 2))
            for _ in range(4)
        ]
        rows += [Constraint(((0, 3), (1, -7)), 0, equation=True)] * (seed % 2)
        costs = {i: dice.randint(0, 9) for i in range(3)}
        point, best = cheapest_point(rows, costs), best_corner(rows, {i: -c for i, c in costs.items()}, 3)
        assert best == (None if point is None else -sum(costs[i] * x for i, x in point.items()))
    assert cheapest_point([Constraint(((0, 1),), -1)], {0: 1}) is None


def test_a_program_grows_and_may_have_signed_unknowns():
    program = LinearProgram([Constraint(((0, 1),), 5)], signed=True)
    assert program.maximise({0: 1}).point() == {0: 5}
    program.add([Constraint(((0, 3), (1, -1)), 0), Constraint(((1, 1),), -1, equation=True)])
    assert program.maximise({0: 1}).point() == {0: Fraction(-1, 3), 1: -1}


def test_no_optimum():
    for limit, infeasible in ((-1, True), (1, False)):
        with pytest.raises(NoOptimum) as caught:
            LinearProgram([Constraint(((0, 1),), limit)]).maximise({1: int(not infeasible)})
        assert caught.value.infeasible == infeasible


def test_floats_that_are_wrong_are_not_passed_on(monkeypatch):
    real = Solver.minimise

    def wrong(*given, **options):
        return real(*given, **options)._replace(point=np.array([1.0, 1.0]), row_prices=np.array([-0.5, 0.0]))

    monkeypatch.setattr(Solver, "minimise", wrong)
    rows = [Constraint(((0, 2), (1, 1)), 2), Constraint(((0, 1), (1, 2)), 2), Constraint(((0, 1), (1, 1)), 1)]
    best = LinearProgram(rows).maximise({0: 1, 1: 1})
    for exact in (best.point, best.multipliers):
        with pytest.raises(InternalError, match="did not hold"):
            exact()


def test_multipliers_avoid_a_constraint_only_where_they_can():
    """x + y ≤ 2 follows from x ≤ 1 and y ≤ 1, but x ≤ 1 follows from no others."""
    rows = [Constraint(((0, 1), (1, 1)), 2), Constraint(((0, 1),), 1), Constraint(((1, 1),), 1)]
    program = LinearProgram(rows)
    both = program.maximise({0: 1, 1: 1})
    assert both.multipliers(avoiding=[0]) == {1: 1, 2: 1} and both.multipliers(avoiding=[1]) == {0: 1}
    assert program.maximise({0: 1}).multipliers(avoiding=[1]) == {1: 1}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_or_any_handler_that_raises_stops_the_solver(number):
    """Branch and bound needs years for these equations in zeros and ones, known as market split."""
    weights = np.random.default_rng(0).integers(100, size=(8, 70))
    solver = Solver(70, upper=1, time_limit=60.0)
    solver.add_rows([list(enumerate(row)) for row in weights], weights.sum(1) // 2, weights.sum(1) // 2)
    solver.require_whole_numbers()
    before = signal.signal(number, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [number]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.minimise(0)
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, before)
    assert solver._highs.getModelStatus().name == "kInterrupt"
