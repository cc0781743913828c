import inspect
from dataclasses import replace
from fractions import Fraction
from textwrap import dedent

import numpy as np
import pytest
from matverify.paper.phase_composition import small_member
from matverify.verifier.phases import verify_phases

from matverify import verify_catalog
from matverify.catalog import Choice, mat, superposed
from matverify.paper import catalog_report as single
from matverify.runtime.progress import listening

CASES = [(K, M, j) for K in range(1, 6) for M in range(1, K + 1) for j in range(1, K + 1)]
CASES += [(3, 5, 1, 2, 2), (3, 6, 1, 2, 3), (4, 4, 2, 2, 1, "tdma")]
CASES += [(K, 2 * N, 1, N, delay, "superposed") for K, N, delay in [(2, 1, 1), (3, 2, 2), (5, 1, 1)]]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_phases_give_what_the_whole_scheme_does(case):
    def summary(method):
        report = verify_catalog(*case, method=method)
        receivers = [(r.name, r.wanted, r.heard, r.decodable) for r in report.receivers]
        return report.verdict, report.symbols, report.slots, report.phases, receivers

    assert summary("phases") == summary("plan")


def test_auto_goes_by_phases_past_the_whole_scheme_and_says_so():
    report = verify_catalog(20)
    assert (report.verdict, report.method, report.optimal) == ("proved", "phases", True)
    assert report.dof == 20 / sum(Fraction(1, i) for i in range(1, 21))
    symmetry, composition = report.to_dict()["assumes"]
    assert "all receivers alike" in symmetry and "verified whole at M = 4, K = 4" in composition
    assert "Symmetry" in str(report) and "Composition" in str(report)
    assert (verify_catalog(5).method, verify_catalog(5).assumes) == ("plan", ())


def repeat_last(values):
    return np.concatenate([values[..., :-1], values[..., :1]], axis=-1)


FAULTS = {
    "a repeated combination": (mat, "merge", lambda real: lambda *a: repeat_last(real(*a))),
    "a wrong holder": (
        mat,
        "purify",
        lambda real: lambda b, h, S, rows, s: real(b, h, S, np.roll(rows, 1, 1), s),
    ),
    "a repeated symbol": (mat, "send", lambda real: lambda b, u, s: real(b, repeat_last(u), s)),
    "a wrong part": (superposed, "superpose", lambda real: lambda *a: repeat_last(real(*a))),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_shared_code_is_refuted_both_ways(fault, monkeypatch):
    module, name, spoil = FAULTS[fault]
    monkeypatch.setattr(module, name, spoil(getattr(module, name)))
    choice = Choice(4, 2, scheme="mat" if module is mat else "superposed")
    whole, by_phases = (single.run(choice, m, 0, None, lambda *_: None)[0] for m in ("auto", "phases"))
    assert whole.verdict == by_phases.verdict == "refuted" and "in phase" in by_phases.reason


SUBSETS = "subsets = list(combinations(range(len(receivers)), plan[0].j))"
WIRING_FAULTS = {
    # Each changes one line of a function that no phase's task runs.
    "first subsets reversed": ("mat superposed", mat, "deliver", SUBSETS, SUBSETS + "[::-1]"),
    "later subsets reversed": (
        "mat superposed",
        mat,
        "deliver",
        "merged), supersets",
        "merged), supersets[::-1]",
    ),
    "pairs reversed": ("superposed", superposed.Superposed, "write", "in pairs])", "in pairs[::-1]])"),
    "handed to the next subset": (
        "mat superposed",
        mat,
        "deliver",
        "pooled(merged)",
        "np.roll(pooled(merged), 1, 0)",
    ),
    "handed twice": (
        "mat superposed",
        mat,
        "pooled",
        "moveaxis(made,",
        "moveaxis(made[:, :, :, :1] + 0 * made,",
    ),
    "dealt across subsets": (
        "mat superposed",
        mat,
        "in_rounds",
        "np.moveaxis(pool.reshape(subsets, copies, -1, shape.symbols), 2, 0)",
        "pool.reshape(-1, subsets, copies, shape.symbols)",
    ),
    "copies handed over crosswise": (
        "mat superposed",
        mat,
        "deliver",
        "pooled(merged)",
        "pooled(merged)[:, ::-1]",
    ),
    "one copy": ("mat", mat.Mat, "write", "self.copies, repeats", "1, repeats"),
    "a copy too many": ("mat", mat.Mat, "write", "self.copies, repeats", "self.copies + 1, repeats"),
    "one copy handed over for both": (
        "superposed",
        superposed.Superposed,
        "write",
        "pool, self.plan",
        "pool[:, [0, 0]], self.plan",
    ),
}


def plant(monkeypatch, owner, name, line, faulty):
    function = getattr(owner, name)
    source, defined = dedent(inspect.getsource(function)), {}
    assert source.count(line) == 1
    exec(source.replace(line, faulty), function.__globals__, defined)
    monkeypatch.setattr(owner, name, defined[name])


@pytest.mark.parametrize(
    ("fault", "scheme", "M"),
    [
        (f, s, M)
        for f, (schemes, *_) in WIRING_FAULTS.items()
        for s, M in (("mat", 9), ("mat", 2), ("superposed", 2))
        if s in schemes
    ],
)
def test_a_fault_in_the_wiring_withdraws_the_proof(fault, scheme, M, monkeypatch):
    plant(monkeypatch, *WIRING_FAULTS[fault][1:])
    choice = Choice(9, M, delay=2, scheme=scheme)
    assert verify_phases(choice.phases(), 2, 0, None)[0].holds  # the phases alone see nothing
    report, _ = single.run(choice, "phases", 0, None, lambda *_: None)
    assert (report.verdict, report.assumes, report.optimal) == ("inconclusive", (), False)
    assert "wiring" in report.reason and report.receivers[0].decodable is None


def test_a_fault_in_the_wiring_of_a_small_scheme_refutes_it(monkeypatch):
    plant(monkeypatch, *WIRING_FAULTS["one copy"][1:])
    report = verify_catalog(3, delay=2, method="phases")
    assert (report.verdict, report.error_bound) == ("refuted", 0) and "acausal" in report.reason


@pytest.mark.parametrize(
    ("choice", "member"),
    [
        ((5, 5, 2, 1, 2), (5, 5, 2, 1, 2)),
        ((40, 80, 1, 2, 2), (4, 8, 1, 2, 2)),
        ((40, 2, 1, 1, 3), (4, 2, 1, 1, 3)),
        ((40, 7, 3, 1, 1), (6, 3, 3, 1, 1)),
        ((2, 1200, 1, 600, 900), (2, 4, 1, 2, 2)),
        ((40, 9, 1, 2, 0, "superposed"), (4, 4, 1, 2, 0, "superposed")),
        ((40, 40, 5, 1, 1, "tdma"), (8, 4, 5, 1, 1, "tdma")),
    ],
)
def test_the_small_member_keeps_what_it_can(choice, member):
    assert str(small_member(Choice(*choice))) == str(Choice(*member))


@pytest.mark.parametrize("case", [(5,), (4, 2, 2, 1, 2), (4, 4, 1, 2, 1, "superposed")], ids=str)
def test_a_large_scheme_gets_the_table_that_tracing_gives(case, monkeypatch):
    traced = verify_catalog(*case).phases
    monkeypatch.setattr(single, "_TRACED_VALUES", 0)
    monkeypatch.delattr(single, "Flow")
    assert verify_catalog(*case).phases == traced


def test_symbols_that_no_phase_delivers():
    report, _ = verify_phases(list(Choice(3).phases())[:-1], 1, 0, None)
    assert report.verdict == "refuted" and "no phase delivers" in report.reason


def test_an_acausal_phase():
    (phase,) = Choice(2, j=2).phases()
    early = replace(phase.decode, scheme=Choice(2, scheme="zero-forcing", delay=1).build())
    assert "acausal" in verify_phases([replace(phase, decode=early)], 1, 0, None)[0].reason


def test_where_phases_settle_nothing():
    assert verify_catalog(2, scheme="zero-forcing", method="phases").verdict == "inconclusive"
    assert verify_catalog(30, method="phases", prime=2).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("choice", "method", "what"),
    [
        ((16,), "plan", "verifying the whole scheme"),
        ((150, 2), "auto", "verifying 150 phases"),
        ((128, None, 1, 1, 0, "zero-forcing"), "auto", "verifying the whole scheme"),
    ],
)
def test_long_work_is_announced_before_it_starts(choice, method, what, monkeypatch):
    def stop(sentence):
        raise TimeoutError(sentence)

    monkeypatch.setattr(single, "check_memory", lambda *_: None)
    monkeypatch.setattr(single.compiled, "foresee", lambda _: None)
    with listening(stop):
        assert verify_catalog(3, method="phases").holds
        with pytest.raises(TimeoutError, match=f"{what}.* will take about"):
            single.run(Choice(*choice), method, 0, None, lambda *_: None)
