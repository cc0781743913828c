"""The paths that only large schemes take, forced on small ones, where the answers are known."""

import random
import subprocess
import sys

import flint
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import structural_rank

from matverify import catalog_scheme, export, parse, verify, verify_catalog
from matverify.algebra import graphs, invertible
from matverify.model.coefficients import definition
from matverify.runtime import compiled
from matverify.verifier.plans import peeling, step_ranks
from matverify.verifier.plans.planner import Planner
from support.arbitrary import sketch
from support.oracle import is_causal, truths
from support.samples import decodable


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(compiled, "worth_it", lambda _: True)
    monkeypatch.setattr(compiled, "_ready", {})  # or later tests would never interpret a loop
    monkeypatch.setattr(peeling, "_WIDE_WAVE", 2)
    monkeypatch.setattr(graphs, "_GREEDY_FROM", 0)
    monkeypatch.setattr(graphs, "_SCIPY_FROM", 0)
    monkeypatch.setattr(invertible, "_FEWEST_COMPILED", 1)


def test_random_schemes_get_the_counts_of_the_oracle(as_if_large):
    verdicts = []
    for drawn in filter(is_causal, (sketch(random.Random(seed)) for seed in range(80))):
        report, expected = verify(parse(drawn.text())), truths(drawn)
        assert decodable(report) == [truth.decodable for truth in expected]
        for receiver, truth in zip(report.receivers, expected, strict=True):
            assert not receiver.shortfall or set(receiver.shortfall.undecodable) == truth.undecodable
        verdicts.append(report.verdict)
    assert min(verdicts.count("proved"), verdicts.count("refuted")) >= 10


@pytest.mark.parametrize("choice", [(5,), (4, 2), (3, 5, 1, 2, 2), (4, 2, 1, 1, 1, "superposed")], ids=str)
@pytest.mark.parametrize("prime", [None, 101, 2**64 - 59])
def test_their_plans_pass_the_checker(choice, prime, as_if_large):
    report = verify(catalog_scheme(*choice), prime=prime)
    assert (report.verdict, report.rechecked) == ("proved", True)


def test_the_square_scheme_less_its_last_slot(as_if_large):
    """Each receiver has just as many equations in its own symbols as it wants, and the last slot is one."""
    text = export(catalog_scheme(5))
    report = verify(parse(text[: text.rindex("slot ")]))
    assert (report.verdict, report.error_bound, decodable(report)) == ("refuted", 0, [59] * 5)


@pytest.mark.parametrize("prime", [2, 7])
def test_just_the_steps_with_a_zero_minor_are_doubted(prime, as_if_large):
    """Over a tiny prime many are. Their entries here come from the plain definition of a coefficient."""
    planner = Planner(scheme := catalog_scheme(4), 0, prime)
    knowledge = peeling.KnownValues(planner.uses, scheme.heard(1))
    expected, solving = [], (np.flatnonzero(knowledge.unknowns) + 1).tolist()
    for step in solving:
        rows = [value for value in scheme.outputs(knowledge.steps[step - 1]) if knowledge.when[value] < step]
        matrix = [
            [planner.point.monomial(c) for c, v in definition(scheme, row) if knowledge.when[v] == step]
            for row in rows
        ]
        corners = ([row[:k] for row in matrix[:k]] for k in range(1, len(matrix[0]) + 1))
        if not all(flint.nmod_mat(corner, prime).det() for corner in corners):
            expected.append(step)
    assert sorted(step_ranks.doubtful_peels(planner.coefficients, knowledge)) == expected
    assert 0 < len(expected) < len(solving)


def test_a_greedy_matching_is_kept_only_if_it_is_maximum(as_if_large):
    dice = np.random.default_rng(0)
    for _ in range(100):
        pattern = dice.random(dice.integers(2, 8, 2)) < 0.4
        row_of = graphs.match(*(np.array(indices) for indices in pattern.nonzero()), *pattern.shape)
        columns = np.flatnonzero(row_of >= 0)
        assert pattern[row_of[columns], columns].all()
        assert len(set(row_of[columns])) == len(columns) == structural_rank(csr_array(pattern))


def test_steps_too_large_for_a_batch():
    assert verify_catalog(2, N=70).verdict == "proved"
    names = " ".join(f"u{n}" for n in range(130))
    head = f"antennas 130\nreceivers A:130\nsymbols {names} for A\nslot 1: {names.replace(' ', ', ')}"
    assert decodable(verify(parse(head))) == [130]
    assert decodable(verify(parse(head.removesuffix("u129") + "u0"))) == [129]


def test_small_schemes_do_not_load_numba():
    program = """if True:
        import sys, matverify
        for K, M in ((8, 8), (5, 2), (30, 30)):
            assert matverify.verify_catalog(K, M).holds
        sys.exit("numba" in sys.modules)
    """
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
