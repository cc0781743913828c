"""``check`` on several files, and the outer bound that it ends with."""

import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest

from matverify import bounds as bounding
from matverify import check, load, parse, verify
from matverify.cli import check as command
from matverify.verifier import findings, proof
from matverify.verifier.certificate import certificate_text
from support.paths import ROOT

EXAMPLES = ROOT / "examples"
GOOD, WRONG = EXAMPLES / "two_user.scheme", EXAMPLES / "wrong_unaligned.scheme"
LARGER = EXAMPLES / "three_user_purified.scheme"


def test_several_files_get_a_line_each(cli):
    run = cli("check", GOOD, WRONG, "missing.scheme", GOOD)
    good, wrong, missing, again = run.out.splitlines()
    assert good == again == f"{GOOD}: proved: 4 symbols in 3 slots = 4/3 ≈ 1.3333, optimal"
    assert wrong.startswith(f"{WRONG}: refuted: ") and f"see {WRONG}:9" in wrong
    assert missing.startswith("missing.scheme: error: cannot read")


def test_the_worst_exit_code(cli, monkeypatch):
    assert cli("check", GOOD, GOOD).code == 0
    assert cli("check", WRONG, GOOD).code == 1
    assert cli("check", "missing.scheme", WRONG).code == 2
    acausal, unsettled = EXAMPLES / "wrong_too_early.scheme", ("--method", "phases")
    assert cli("check", GOOD, GOOD, *unsettled).code == 3
    assert cli("check", GOOD, acausal, GOOD, *unsettled).code == 1
    monkeypatch.setattr(command, "verify", None)
    run = cli("check", GOOD, "missing.scheme")
    assert (run.code, len(run.out.splitlines())) == (70, 2)


def test_several_files_as_json(cli):
    result = cli("check", GOOD, WRONG, "missing.scheme", "--json").json
    good, wrong, missing = result["files"]
    assert result["holds"] is False
    assert good == {"path": str(GOOD), "exit_code": 0, **cli("check", GOOD, "--json").json}
    assert (wrong["exit_code"], wrong["verdict"]) == (1, "refuted")
    assert (missing["exit_code"], missing["verdict"]) == (2, None) and "cannot read" in missing["error"]


def test_what_goes_with_one_file_only(cli, tmp_path):
    run = cli("check", GOOD, GOOD, "--certificate", tmp_path / "c.json")
    assert (run.code, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert "one FILE" in run.err
    assert "only once" in cli("check", "-", "-").err


def test_check_ends_with_the_bound(cli):
    assert cli("check", GOOD).out.splitlines()[-1].startswith("outer bound: 4/3")
    result = cli("check", GOOD, "--json").json
    assert (result["upper_bound"], result["optimal"], result["bound_linear"]) == ("4/3", True, False)
    assert result["bound_assumes"] and result["assumes"] == []


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (LARGER, (Fraction(3, 2), False, False)),
        (WRONG, (Fraction(4, 3), False, False)),
        (EXAMPLES / "x_channel.scheme", (Fraction(6, 5), True, True)),
    ],
)
def test_optimal_is_for_a_scheme_that_holds_and_meets_the_bound(path, expected):
    report = check(path)
    assert (report.upper_bound, report.optimal, report.bound_linear) == expected


def test_no_bound_where_it_is_not_cheap(cli, tmp_path):
    path = tmp_path / "many.scheme"
    path.write_text(cli("export", "--K", 50, "--scheme", "tdma").out, encoding="utf-8")
    run = cli("check", path, "--json")
    assert (run.code, run.json["upper_bound"], run.json["optimal"]) == (0, None, None)


def test_a_fault_in_the_bound_leaves_the_verdict(cli, monkeypatch):
    monkeypatch.setattr(bounding, "cheap_bound", None)
    with pytest.warns(RuntimeWarning, match="the outer bound failed"):
        run = cli("check", GOOD, "--json")
    assert (run.code, run.json["verdict"], run.json["upper_bound"]) == (0, "proved", None)


def test_a_probable_scheme_is_not_plainly_called_optimal(cli):
    assert "probable but not proved" in " ".join(cli("check", GOOD, "--method", "dense").out.split())
    assert "not proved" not in " ".join(cli("check", GOOD).out.split())


def test_where_the_bound_is_left_out_it_says_to_run_bound(cli, tmp_path):
    assert "matverify bound" not in cli("check", GOOD).out
    (path := tmp_path / "many.scheme").write_text(time_sharing(40))
    assert "run `matverify bound`" in cli("check", path).out.splitlines()[-1]


def time_sharing(K):
    lines = [f"antennas 1\nreceivers R1..R{K}", *(f"symbols u{r} for R{r}" for r in range(1, K + 1))]
    return "\n".join([*lines, *(f"slot {r}: u{r}" for r in range(1, K + 1))])


def test_memory_does_not_grow_with_receivers_times_values(monkeypatch):
    monkeypatch.setattr(findings, "_KEPT_VALUES", 0)
    scheme = parse(time_sharing(60))
    monkeypatch.setattr(proof, "_RECHECKED_TERMS", 0)
    verify(parse(time_sharing(2)))  # imports are not what is measured
    tracemalloc.start()
    try:
        report = verify(scheme)
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert report.verdict == "proved" and held < 60 * scheme.size * 4 / 2


@pytest.mark.parametrize("name", ["two_user", "wiretap", "x_channel"])
def test_plans_that_were_forgotten_give_the_same_certificate(name, monkeypatch):
    scheme = load(Path(GOOD).with_name(f"{name}.scheme"))
    kept = certificate_text(scheme, verify(scheme))
    monkeypatch.setattr(findings, "_KEPT_VALUES", 0)
    assert certificate_text(scheme, verify(scheme)) == kept
