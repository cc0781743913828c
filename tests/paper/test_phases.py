from fractions import Fraction

import numpy as np
import pytest

from matverify import catalog_scheme, export, parse, recheck, verify, verify_catalog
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
    assert (report.assumes, report.rechecked, len(report.steps)) == ((), True, 39)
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
    assert whole.verdict == by_phases.verdict == "refuted" and "in step" in by_phases.reason


@pytest.mark.parametrize("case", [(5,), (4, 2, 2, 1, 2), (4, 4, 1, 2, 1, "superposed")], ids=str)
def test_a_large_scheme_gets_the_table_that_tracing_gives(case, monkeypatch):
    traced = verify_catalog(*case).phases
    monkeypatch.setattr(single, "_TRACED_VALUES", 0)
    monkeypatch.delattr(single, "Flow")
    assert verify_catalog(*case).phases == traced


@pytest.mark.parametrize("case", [(4,), (4, 2, 2, 1, 2), (3, 4, 1, 2, 1, "superposed")], ids=str)
def test_the_steps_written_out_are_as_good_as_the_whole_scheme(case):
    whole, written = catalog_scheme(*case), parse(export(catalog_scheme(*case, steps=True), whole=True))
    assert (written.symbols, written.slots) == (whole.symbols, whole.slots)
    assert verify(written).verdict == "proved"


@pytest.mark.parametrize(
    ("flags", "dof"), [(("--K", 3, "--method", "phases"), "18/11"), (("--K", 11), "304920/83711")]
)
def test_phases_write_a_certificate(cli, tmp_path, flags, dof):
    run = cli("verify", *flags, "--certificate", tmp_path / "c.json", "--json")
    assert (run.code, run.json["method"], run.json["assumes"]) == (0, "phases", [])
    assert str(recheck(tmp_path / "c.json").dof) == run.json["dof"] == dof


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
