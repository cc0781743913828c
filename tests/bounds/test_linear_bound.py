"""The bounds for linear schemes: the finder, the stored certificates, and what the checker refuses."""

import gzip
import json
import re
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from matverify import load, recheck_linear
from matverify.bounds.linear import find, finder, layout
from matverify.errors import InternalError
from matverify.recheck_linear import Rejected, Unreadable, confirm, describe, main
from matverify.runtime.progress import listening
from support.paths import ROOT, TESTS

PROOFS = ROOT / "proofs"
SAMPLE = TESTS / "formats" / "linear-bound-1.json"
STORED = {
    (2, 4): Fraction(336, 211),
    (2, 5): Fraction(310, 187),
    (2, 6): Fraction(3600, 2111),
    (3, 5): Fraction(1080, 541),
    (3, 6): Fraction(1080, 511),
}
RULES = recheck_linear.INEQUALITIES + recheck_linear.EQUATIONS


def theorem_2(M, K):
    return K / sum(Fraction(1, min(i, M)) for i in range(1, K + 1))


@pytest.fixture
def sample():
    return json.loads(SAMPLE.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def three_copies():
    return finder.solve(layout.build(2, 4, copies=3))


def test_four_receivers_come_out_below_theorem_2():
    found = find(2, 4)
    assert found.upper_bound == confirm(json.loads(json.dumps(found.certificate))) == STORED[2, 4]
    assert found.upper_bound < Fraction(384, 241) < theorem_2(2, 4)
    named = {sentence.split(",")[0] for sentence in found.assumes[1:]}
    assert named == {step["rule"] for step in found.certificate["steps"]}


def test_three_antennas_come_out_below_theorem_2_from_five_receivers_on():
    assert find(3, 5).upper_bound == STORED[3, 5] < theorem_2(3, 5)


def test_three_copies_give_the_bound_of_the_short_proof(three_copies):
    assert three_copies.upper_bound == Fraction(384, 241)


@pytest.mark.parametrize(("M", "K"), [(1, 2), (2, 2), (2, 3), (3, 3), (4, 4)])
def test_where_a_linear_scheme_meets_theorem_2_the_program_goes_no_lower(M, K):
    assert finder.solve(layout.build(M, K, copies=K - max(M - 2, 0))).upper_bound == theorem_2(M, K)


@pytest.mark.parametrize(("M", "K"), [(1, 4), (2, 3), (3, 4), (4, 5), (5, 7), (2, 33)])
def test_elsewhere_nothing_is_found(M, K):
    assert find(M, K) is None


@pytest.mark.parametrize(("M", "K"), STORED)
def test_the_stored_bounds_hold_and_lie_between_the_record_and_theorem_2(M, K):
    certificate = recheck_linear.load(PROOFS / "bounds" / f"linear-M{M}-K{K}.json.gz")
    assert (certificate["M"], certificate["K"]) == (M, K)
    records = (PROOFS / "records").glob(f"M{M}-K[1-{K}].scheme")  # further receivers may stay idle
    assert max(load(path).dof for path in records) < confirm(certificate) == STORED[M, K] < theorem_2(M, K)


def test_the_printed_lines_add_up_to_the_printed_sum(three_copies):
    text, total = three_copies.proof.as_text(), Counter()
    for times, *sides in re.findall(r"^ *(\d+) ×  (.+) [=≤] (.+?) +\(\w+\)$", text, re.MULTILINE):
        for sign, side in zip((1, -1), sides, strict=True):
            for count, name in re.findall(r"(?:^| \+ )(?:(\d+) )?([dn]\d*|[rΔ]\d*\(.*?\))", side):
                total[name] += sign * int(times) * int(count or 1)
    assert set(+total) == {"d"} and set(-total) == {"n"}
    assert f"{total['d']} d ≤ {-total['n']} n. So the sum DoF is 4 d/n ≤ 384/241, for linear schemes" in text
    latex = three_copies.proof.as_latex()
    assert latex.isascii() and latex.count(r"\times$ &") == text.count("×")


def test_a_long_program_is_announced(monkeypatch):
    monkeypatch.setattr(layout, "build", lambda *_: 1 / 0)
    said = []
    with listening(said.append), pytest.raises(ZeroDivisionError):
        find(2, 32)
    assert said == ["a bound for linear schemes will take about 15 seconds"]


def test_a_bound_no_lower_than_theorem_2_is_not_offered(monkeypatch):
    monkeypatch.setitem(finder.COPIES, 2, 2)  # two copies are too few
    assert find(2, 4) is None


def test_a_proof_that_the_checker_refuses_is_our_fault(monkeypatch):
    prove = finder.prove
    monkeypatch.setattr(finder, "prove", lambda program: prove(program)._replace(upper_bound=Fraction(1)))
    with pytest.raises(InternalError, match="another bound"):
        finder.solve(layout.build(2, 2, copies=2))


def test_the_sample_of_version_1_holds(sample):
    assert confirm(sample) == Fraction(384, 241)
    assert re.search("at most 384/241 for linear schemes, with M = 2 .* K = 4 ", describe(sample))


@pytest.mark.parametrize("change", [{"upper_bound": "14/9"}, {"M": 3}, {"K": 5}, {"steps": []}])
def test_another_claim_is_rejected(sample, change):
    with pytest.raises(Rejected):
        confirm(sample | change)


@pytest.mark.parametrize("rule", sorted(set(RULES) - {"count"}))
def test_a_changed_multiplier_is_rejected(sample, rule):
    step = next(step for step in sample["steps"] if step["rule"] == rule)
    step["times"] = str(int(step["times"]) + 1)
    with pytest.raises(Rejected, match="fail to cancel"):
        confirm(sample)


def test_steps_that_leave_the_symbols_free_are_rejected(sample):
    with pytest.raises(Rejected, match="no limit on the symbols"):
        confirm(sample | {"steps": [{"rule": "count", "times": "1", "case": []}]})


FORGERIES = [
    ("submodular", {"first": ["Y1"], "second": ["Y2"], "common": ["Y1"]}, "space is not in both"),
    ("submodular", {"first": ["Y1+g"], "second": ["Y1"], "common": ["Y1+g"]}, "row is not in both"),
    ("submodular", {"first": ["Y1", "0"], "second": ["Y2"], "common": ["0"]}, "one length"),
    ("submodular", {"first": ["Y1"], "second": ["Y1"], "common": ["W1"]}, "not in both"),  # only at the end
    ("submodular", {"first": ["Y1"], "second": ["Y2"], "common": ["0"], "times": "-1"}, "negative"),
    ("row", {"space": "Y1", "times": "-1"}, "negative"),
    ("row", {"space": "Y1", "case": "end"}, "at the end"),
    ("generic", {"space": "Y1+g"}, "does not give"),
    ("generic", {"space": "Y1+U", "case": ["Y1 > 0"]}, "does not give"),
    ("generic", {"space": "W1+Y1+g", "case": ["Y1 > 0"]}, "does not give"),
    ("generic", {"space": "Y1+g", "case": ["Y1 <= 0"]}, "does not give"),
    ("count", {"times": "-1"}, "negative"),
    ("count", {"case": ["Y1+g > 0"]}, "past alone"),
    ("growth", {"spaces": ["Y1", "W2+Y1", "Y2", "W1+Y2"]}, "only some"),
    ("submodular", {"first": ["Y1+c"], "second": ["Y1"], "common": ["Y1+c"]}, "shared row is not in both"),
    ("generic", {"space": "Y1+c+g", "case": ["Y1 > 0"]}, "does not give"),
    ("absorb", {"spaces": ["Y1", "Y2+c", "Y3+g"], "common": "c"}, "not in the others"),
    ("growth", {"spaces": ["Y1+g", "0"]}, "pasts"),
    ("growth", {"spaces": []}, "pasts"),
    ("growth", {"spaces": ["Y1", "0"], "case": ["Y1 > 0"]}, "every slot"),
    ("split", {"spaces": [], "modulo": "Y1+g", "rank": 0}, "only by a past"),
    ("split", {"spaces": ["Y1", "0"], "modulo": "Y1", "rank": 0, "case": "end"}, "only slots"),
    ("sum", {"spaces": ["Y1", "Y2", "Y3"]}, "two spaces"),
    ("sum", {"spaces": ["Y1+g", "Y2"], "case": "end"}, "no rows"),
    ("absorb", {"spaces": ["Y1", "X", "Y3"], "common": "Y2"}, "not in the others"),
    ("absorb", {"spaces": ["Y1", "Y2+g", "Y3+g"], "common": "g"}, "not in the others"),
    ("rename", {"spaces": ["Y1", "Y2"], "order": [1, 1, 3, 4]}, "each receiver once"),
    ("_rank", {}, "no rule"),
]


@pytest.mark.parametrize(("rule", "fields", "complaint"), FORGERIES)
def test_a_forged_step_is_rejected(sample, rule, fields, complaint):
    sample["steps"].insert(0, {"rule": rule, "times": "0", "case": []} | fields)
    with pytest.raises(Rejected, match=f"step 1: .*{complaint}"):
        confirm(sample)


def test_every_rule_has_a_forgery():
    assert set(RULES) <= {rule for rule, _, _ in FORGERIES}


@pytest.mark.parametrize(
    "junk", [None, True, 1.5, -1, 10**30, {}, [[]], [None], "?", "1" * 5000, ["Y1"] * 500]
)
def test_a_field_of_the_wrong_type_or_size_is_unreadable(sample, junk):
    for key in sample:
        with pytest.raises(Unreadable):
            confirm(sample | {key: junk})
    for step in {step["rule"]: step for step in sample["steps"]}.values():
        for key in step:
            with pytest.raises(Rejected if (key, junk) == ("rule", "?") else Unreadable):
                confirm(sample | {"steps": [step | {key: junk}]})


@pytest.mark.parametrize("space", ["", "Y", "Y0", "Y5", "W1+", "y1", "100g", "W١"])
def test_a_misspelt_space_is_unreadable(sample, space):
    with pytest.raises(Unreadable):
        confirm(sample | {"steps": [{"rule": "row", "times": "1", "case": [], "space": space}]})


def test_too_many_steps_are_refused_before_any_is_checked(sample):
    with pytest.raises(Unreadable, match="longer than the limit of 8,388,608 characters"):
        confirm(sample | {"steps": [{"rule": "no such rule", "times": "1"}, *sample["steps"] * 120]})
    with pytest.raises(Unreadable, match="too long a number"):
        confirm(sample | {"steps": [10**5000]})


@pytest.fixture
def small():
    return json.dumps(finder.solve(layout.build(2, 2, copies=2)).certificate)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_files_are_read_in_any_unicode_plain_or_gzipped(tmp_path, capsys, small, encoding, pack):
    (tmp_path / "c").write_bytes(pack(small.encode(encoding)))
    assert main([str(tmp_path / "c")]) == 0
    assert "holds: the sum DoF is at most 4/3 for linear schemes" in capsys.readouterr().out


def test_each_bad_file_gets_its_reason_and_the_worst_code(tmp_path, capsys, monkeypatch, small):
    monkeypatch.setattr(recheck_linear, "MOST_BYTES", 2**20)
    files = {
        "another bound": (1, small.replace("4/3", "5/4").encode()),
        "stands twice": (2, (small[:-1] + ', "upper_bound": "1"}').encode()),
        "longer than the limit of 1 MiB": (2, gzip.compress(b" " * 2**21)),
        "Compressed file ended": (2, gzip.compress(small.encode())[:99]),
        "not a matverify certificate": (2, b"[]"),
        "Expecting value": (2, b""),
    }
    for reason, (code, data) in files.items():
        (tmp_path / "c").write_bytes(data)
        assert main([str(tmp_path / "c")]) == code
        assert reason in capsys.readouterr()[code - 1]
    assert main([str(tmp_path / "absent"), str(SAMPLE)]) == main([]) == 2


@pytest.mark.parametrize(("error", "code"), [(KeyError, 70), (KeyboardInterrupt, 130)])
def test_a_fault_or_ctrl_c_is_not_a_verdict(capsys, monkeypatch, error, code):
    def fail(_):
        raise error

    monkeypatch.setattr(recheck_linear, "confirm", fail)
    monkeypatch.delenv("MATVERIFY_TRACEBACK", raising=False)
    assert main([str(SAMPLE)]) == code
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == ("our fault, not a verdict" in err) == (code == 70)
    monkeypatch.setenv("MATVERIFY_TRACEBACK", "1")
    main([str(SAMPLE)])
    assert ("Traceback" in capsys.readouterr().err) == (code == 70)


def test_the_checker_runs_alone_on_the_standard_library(tmp_path):
    alone = tmp_path / "checker.py"
    alone.write_bytes(Path(recheck_linear.__file__).read_bytes())
    run = subprocess.run([sys.executable, "-I", "-S", alone, SAMPLE], capture_output=True, text=True)
    assert run.returncode == 0 and "384/241" in run.stdout
