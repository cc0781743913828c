import re
import runpy
from fractions import Fraction

import pytest

from matverify import export, load, parse, recheck, verify, write_certificate
from support.paths import ROOT

EXAMPLES = ROOT / "examples"
README = (EXAMPLES / "README.md").read_text(encoding="utf-8")
LISTED = re.findall(r"^\| \[(\S+)\]\(\1\) \| (\w+) \| (\S+) \|", README, re.MULTILINE)
FILES = [name for name, _, _ in LISTED]


def twin(name, old, new):
    """The report on an example with one piece of its text replaced."""
    text = (EXAMPLES / f"{name}.scheme").read_text(encoding="utf-8")
    assert text.count(old) == 1
    return verify(parse(text.replace(old, new)))


def outcome(report):
    return report.holds, report.dof, [(r.name, r.decodable, r.leaked) for r in report.receivers]


def test_the_readme_lists_every_file():
    files = {path.name for path in EXAMPLES.iterdir() if path.is_file()}
    assert files == {*FILES, "README.md", "pairwise.py", "network.py", "mat_family.py", "x_channel_family.py"}


@pytest.mark.parametrize(("name", "verdict", "dof"), LISTED)
@pytest.mark.parametrize("command", ["check", "explain"])
def test_each_file_gets_its_listed_verdict(cli, command, name, verdict, dof):
    run = cli(command, EXAMPLES / name, "--json")
    assert (run.json["verdict"], run.json["dof"]) == (verdict, dof)
    assert run.code == name.startswith("wrong_")


@pytest.mark.parametrize("name", [name for name in FILES if not name.startswith("wrong_")])
def test_each_right_file_is_proved_with_a_certificate(name, tmp_path):
    scheme = load(EXAMPLES / name)
    report = verify(scheme)
    assert (report.verdict, report.rechecked, report.error_bound) == ("proved", True, 0)
    write_certificate(scheme, report, tmp_path / "proof.json")
    result = recheck(tmp_path / "proof.json")
    assert (result.holds, result.dof) == (True, report.dof)


@pytest.mark.parametrize("name", [name for name in FILES if name.startswith("wrong_")])
def test_each_wrong_file_is_refuted_with_certainty(name):
    report = verify(load(EXAMPLES / name))
    assert (report.verdict, report.error_bound) == ("refuted", 0)


@pytest.mark.parametrize("name", FILES)
def test_export_and_dense_ranks_agree(name):
    scheme = load(EXAMPLES / name)
    report, again = verify(scheme), verify(parse(export(scheme)))
    assert (again.verdict, again.setting, outcome(again)) == (report.verdict, report.setting, outcome(report))
    counts = slice(2 if report.steps else None)  # dense ranks count the whole scheme, not its steps
    assert outcome(verify(scheme, method="dense"))[counts] == outcome(report)[counts]


# Wrong twins. Each takes away one part of a scheme's idea, and expects the failure that the idea predicts.


@pytest.mark.parametrize(
    ("name", "old", "new", "decodable"),
    [
        # Chosen blindly, aS is a fourth dimension of interference at B.
        ("x_channel_8_7", " where aS = mix(", "  # ", [4, 3]),
        # Aligned at B alone, a is a sixth dimension of interference at C.
        ("interference_9_8", ",\n    a = mix(C[1]", "  # ", [3, 3, 2]),
        # A is given a second equation for slot 1, which lacked one, and none for slot 2.
        ("interference_mimo", "B[2, 1]", "B[1, 2]", [5, 6]),
        # Slot 3 does not repeat C's interference from A's symbols.
        ("space_time", ", C[3](xA3, yA3) = C[1](uA, vA)", "", [2, 2, 1]),
        # A gets aB2 + bA2, and cannot take bA2 away.
        ("coded_caching", "known bA1 bA2 ", "known bA1 ", [3, 4, 4]),
        # C knows C[1] too, but it holds a combination of A's symbols that B has not met.
        ("hybrid_5_3", "let bc = C[2]", "let bc = C[1]", [12, 3, 4]),
        # C hears a new combination of B's symbols and cannot cancel it, so aAtC is 0 and A is one short.
        ("hybrid_9_5", "bAtC1 = C[1](x1, y1, z1)", "bAtC1 = b1", [9, 4, 4]),
        # Each receiver is sent the equation that it has already.
        ("x_channel_outputs", "slot 1: a1, a2\nslot 2: b1, b2", "slot 1: b1, b2\nslot 2: a1, a2", [1, 1]),
        # B cannot take a blind p away from q.
        ("x_channel", " where p = mix(B[1], B[2])", "", [3, 2]),
        # A's channel moves, so slot 3 does not clean slot 2.
        ("blind", "same channel for A in 2 3", "", [1, 2]),
        # A hears c in slot 2, and so cannot learn b.
        ("partly_connected", "no link from U to A", "", [0, 1, 1]),
        # Slot 2 repeats what A heard, which is no second equation for A and does not clean B's.
        ("hybrid_two_user", "slot 2: B[1]", "slot 2: A[1]", [1, 0]),
    ],
)
def test_a_twin_that_does_not_decode(name, old, new, decodable):
    report = twin(name, old, new)
    assert (report.verdict, report.error_bound) == ("refuted", 0)
    assert [receiver.decodable for receiver in report.receivers] == decodable


@pytest.mark.parametrize(
    ("name", "old", "new", "slot", "cause"),
    [
        ("x_channel_8_7", "slot 7: mix(aS, bS)", "slot 7: mix(aS, bT)", 7, "S does not have b3"),
        ("interference_9_8", "slot 8: a, b, c", "slot 8: a, b, a", 8, "U does not have a1"),
        ("interference_mimo", "B[2, 1], 0, A[3, 1]", "B[2, 1], A[3, 1], 0", 5, "S does not have b1"),
        ("x_channel_outputs", "slot 3: A[2], B[1]", "slot 3: B[1], A[2]", 3, "S does not have a2"),
        ("space_time", "delay 0 in 2 3", "delay 0 in 2", 3, "is known only from slot 4"),
        ("hybrid_5_3", "delay 0 for A", "delay 0 for B C", 1, "the channel of A"),
        ("hybrid_9_5", "delay 0 for A", "delay 0 for B C", 1, "the channel of A"),
        ("hybrid_two_user", "delay 0 for A", "delay 0 for B", 1, "the channel of A"),
        ("hybrid_three_user", "delay 0 for A B", "delay 0 for A", 1, "the channel of B"),
    ],
)
def test_a_twin_that_cannot_be_sent(name, old, new, slot, cause):
    report = twin(name, old, new)
    assert (report.verdict, report.error_bound, report.violation.slot) == ("refuted", 0, slot)
    assert cause in report.reason


@pytest.mark.parametrize(
    ("old", "new", "leaked"),
    [
        ("uA + A[1]", "uA", [0, 1]),  # with no key, B's overheard equation is in the clear
        ("noise m n", "noise m n\nknown m to A", [1, 0]),  # m and A[1] give A all the noise, and so B's key
    ],
)
def test_a_twin_that_decodes_but_leaks(old, new, leaked):
    report = twin("confidential", old, new)
    assert (report.verdict, report.error_bound) == ("refuted", 0)
    assert [(r.decodable, r.leaked) for r in report.receivers] == [(2, count) for count in leaked]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("hybrid_three_user", " - C[2](A[2](0, La), -A[2](La))", ""),
        ("unequal_antennas", "A[5, 2]", "A[5, 1]"),
        ("x_channel_by_hand", "- B[1](0, B[2](a2))", "+ B[1](0, B[2](a2))"),
    ],
)
def test_a_twin_with_one_wrong_term(name, old, new):
    assert twin(name, old, new).verdict == "refuted"


def test_the_python_family(capsys):
    runpy.run_path(str(EXAMPLES / "pairwise.py"), run_name="__main__")
    expected = [f"K = {K}: {Fraction(2 * K, K + 1)}, proved" for K in range(2, 6)]
    assert capsys.readouterr().out.splitlines() == expected


def test_the_python_network(capsys):
    runpy.run_path(str(EXAMPLES / "network.py"), run_name="__main__")
    from_s, from_t = capsys.readouterr().out.splitlines()
    assert from_s == "last slot from S: proved, 6/5"
    assert re.match("last slot from T: refuted, .*slot 5.*T does not have a1", from_t)
