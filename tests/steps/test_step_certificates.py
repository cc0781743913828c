"""The checker of steps says no to each forgery: of the rates, the kinds, the setting and the symmetry."""

import json
import shutil
import subprocess
import sys
from copy import deepcopy
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

from matverify import catalog_scheme, load, parse, recheck, verify, write_certificate
from matverify.recheck import Rejected, Unreadable, Work, confirm
from matverify.verifier.certificate import _most_work, certificate_text
from support.paths import ROOT, TESTS

SCHEMES = {
    "three": lambda: load(ROOT / "examples" / "steps_three_user.scheme"),
    "x": lambda: load(ROOT / "examples" / "steps_x_channel.scheme"),
    "pairs": lambda: load(TESTS / "formats" / "scheme-3-steps.scheme"),
    "five": lambda: catalog_scheme(5, steps=True),
    "plain": lambda: parse(
        "transmitters S\nreceivers A B\nstep\nsymbols u for A at S\npass u for A B at S\n"
        "step\ntake x for A B at S\nslot 1: x"
    ),
}


@cache
def _genuine(name):
    scheme = SCHEMES[name]()
    return json.loads(certificate_text(scheme, verify(scheme)))


def forged(name, *edits):
    """A certificate with its text edited, and with no claim in that text."""
    certificate = deepcopy(_genuine(name))
    text = certificate["scheme"].partition("\nclaim")[0]
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return certificate | {"scheme": text}


def with_rates(certificate, rates, symbols, slots):
    for step, rate in zip(certificate["steps"], rates, strict=True):
        step["rate"] = rate
    return certificate | {"claim": {"dof": str(Fraction(symbols, slots)), "symbols": symbols, "slots": slots}}


def rejects(certificate, reason):
    with pytest.raises(Rejected, match=reason):
        confirm(certificate)


def test_the_stored_sample_holds():
    assert recheck(TESTS / "formats" / "certificate-3-steps.json").dof == Fraction(4, 3)


def test_rates_that_are_not_the_best_still_prove_their_own_dof():
    assert confirm(with_rates(forged("three"), [6, 6, 3, 1, 3], 18, 12)) == Fraction(3, 2)


@pytest.mark.parametrize(
    ("rates", "symbols", "slots", "reason"),
    [
        ([6, 6, 3, 1, 1], 18, 10, "passed more often than taken"),
        ([6, 5, 3, 1, 2], 18, 11, "passed more often than taken"),
        ([7, 6, 3, 1, 2], 21, 12, "passed more often than taken"),
        ([6, 0, 0, 0, 0], 18, 6, "passed more often than taken"),
        ([-6, -6, -3, -1, -2], 18, 11, "negative rate"),
        ([6, 6, 3, 1, 2], 19, 11, "the claim is not the count"),
        ([0, 0, 0, 0, 1], 1, 1, "no symbols"),
    ],
)
def test_forged_rates(rates, symbols, slots, reason):
    rejects(with_rates(forged("three"), rates, symbols, slots), reason)


@pytest.mark.parametrize("rate", [1.5, "2", True, None])
def test_a_rate_is_a_whole_number(rate):
    with pytest.raises(Unreadable, match="steps"):
        confirm(with_rates(forged("three"), [6, 6, 3, 1, rate], 18, 11))


@pytest.mark.parametrize(
    ("name", "edits", "reason"),
    [
        ("three", ("alike A B C", "alike A B"), "passed more often"),
        ("pairs", ("alike (S A) (T B)", "alike A B"), "passed more often"),
        ("pairs", ("alike (S A) (T B)", "alike (S A) (B T)"), "changes the setting"),
        ("three", ("alike", "delay 2 for C\nalike"), "changes the setting"),
        ("three", ("receivers A B C", "receivers A B C:2"), "changes the setting"),
        ("x", ("alike", "no link from T to C\nalike"), "changes the setting"),
        ("x", ("alike", "feedback 1 at T\nalike"), "changes the setting"),
        ("three", ("alike A B C", "alike A B\nalike B C"), "cannot be renamed"),
        ("three", ("alike A B C", "alike (A B) (C)"), "cannot read"),
        # To the reader of scheme files, and in a terminal, a carriage return begins a line.
        ("pairs", ("(T B)", "(T B)\rdelay never"), "cannot be renamed"),
        ("pairs", ("(S A) (T B)", "(S A)\rdelay never\ralike (T B)"), "cannot read"),
        ("pairs", ("(T B)", "(T B) A"), "cannot be renamed"),
        ("three", ("step\n", "step (\n"), "a step has a bad name"),
        ("plain", ("receivers A B", "alike A B"), "cannot read"),
        ("three", ("alike", "delay 0 in 2\nalike"), "steps do not go with"),
        ("three", ("alike", "same channel in 1 2\nalike"), "steps do not go with"),
        ("three", ("alike", "period 3\nalike"), "steps do not go with"),
        ("three", ("format 3", "format 2"), "format 3"),
        ("three", ("slot 1: u", "secret u from B\nslot 1: u"), "cannot read"),
        ("three", ("alike", "delay never\nalike"), "does not hold all of"),
        ("x", ("pass atB for A known to B at S", "pass atB for A known to B at T"), "'T' does not hold"),
        ("x", ("pass atB for A known to B at S", "pass atB for A known to B"), "no transmitter has"),
        ("three", ("B[1] for A known to B", "B[1] for A known to C"), "a knower does not find"),
        ("three", ("B[1] for A known to B", "B[1] for A known to A"), "cannot have that role"),
        ("three", ("B[1] for A known to B", "B[1] for C known to B"), "not yet known"),
        ("three", ("pass C[1] for A known to C\n", ""), "not yet known"),
        ("three", ("take x for A known to B", "take x for A"), "in step 2, .* not yet known"),
        ("three", ("take x for A known to B", "take x for A\nknown x to B"), "a `known` line names it"),
        ("three", ("slot 1: u", "known u to A\nslot 1: u"), "two roles"),
        ("three", ("slot 1: s", "let later = A[2](s)\nslot 1: s"), "a slot that is not its own"),
        ("three", ("slot 1: s", "slot 1: s\npass 0 for A B"), "passed more often"),
        ("three", ("slot 1: s", "slot 1: s\nstep\ntake t for A"), "one proof for each step"),
        ("plain", ("take x for A B at S", "take x at S for A B"), "a take is no symbol"),
        ("plain", ("receivers A B", "receivers A B known"), "the word of a clause"),
    ],
)
def test_forged_text(name, edits, reason):
    assert confirm(forged(name))
    rejects(forged(name, *edits), reason)


def test_no_line_can_hide_another_from_the_checker():
    genuine = _genuine("pairs")
    lines = genuine["scheme"].split("\n")
    for at, gap in product(range(len(lines)), "\r\x0b\x0c\x1c\x85\u2028"):
        if lines[at]:
            edited = [*lines[:at], f"{lines[at]}{gap}delay never", *lines[at + 1 :]]
            rejects(genuine | {"scheme": "\n".join(edited)}, None)


def test_a_circle_that_balances_would_deliver_for_nothing():
    certificate = forged("plain", "slot 1: x", "slot 1: 0\npass x for A B at S")
    certificate["steps"][1]["plans"] = {}
    rejects(with_rates(certificate, [0, 1], 1, 1), "leads back to itself")


def test_a_lemma_cannot_be_passed():
    certificate = forged("plain", "pass u for A B", "pass u, w for A B")
    certificate["steps"][0]["lemmas"] = ["let w = A[9](u)"]
    rejects(certificate, "passes a lemma")


def test_the_claim_in_the_text_counts_too():
    rejects(_genuine("three") | {"scheme": _genuine("three")["scheme"].replace("18/11", "2")}, "the claim")


MERGE = 7  # of five receivers: the step that merges for all of them


def test_a_symmetry_stands_for_the_other_plans():
    certificate = forged("five")
    assert list(certificate["steps"][MERGE]["plans"]) == ["A"]
    certificate["steps"][MERGE]["symmetry"] = {"receivers": {}, "values": {}}
    rejects(certificate, "a receiver does not decode")


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        (("step merge4\n", "step merge4\nsymbols more for E\n"), "the symmetry fails"),
        (("step merge4\n", "step merge4\nlet w = mix(0) where w = 0\n"), "where"),
        (("mix(uBCDE, uACDE, uABDE, uABCE, uABCD)", "mix(uACDE, uABDE, uABCE, uABCD)"), "does not carry"),
        (
            ("mix(uBCDE, uACDE, uABDE, uABCE, uABCD)", "uBCDE + uACDE + uABDE + uABCE + 2*uABCD"),
            "does not carry",
        ),
    ],
)
def test_a_forged_symmetry(edits, reason):
    rejects(forged("five", *edits), reason)


def test_a_symmetry_may_not_make_two_coefficients_one():
    # A gets two different combinations of its symbols, and B the same one twice.
    lets = "let p = c*x + d*y\nlet q = e*x + f*y\nlet r = c*v + d*w\nlet s = c*v + d*w"
    declared = "coefficients c d e f\nsymbols x y for A\nsymbols v w for B"
    body = f"{declared}\n{lets}\npass p, q for A\npass r, s for B"
    last = "step\ntake t for A\nslot 1: t"
    certificate = forged("plain") | {
        "scheme": f"format 3\nantennas 1\nreceivers A B\nalike A B\nstep\n{body}\n{last}"
    }
    first, second = certificate["steps"]
    images = dict(zip("xypqvwrs", "vwrsxypq", strict=True))
    first |= {"plans": {"A": [[["p", "q"], ["x", "y"], 0]]}}
    first["symmetry"] = {"receivers": {"A": "B", "B": "A"}, "values": images}
    second["plans"] = {"A": [[["A[1]"], ["t"], 0]]}
    certificate = with_rates(certificate, [1, 4], 4, 4)
    rejects(certificate, "the symmetry")
    assert (
        confirm(certificate | {"scheme": certificate["scheme"].replace("s = c*v + d*w", "s = e*v + f*w")})
        == 1
    )


def test_recheck_py_runs_it_alone_and_says_what_it_needs(tmp_path):
    def run():
        command = [
            sys.executable,
            "-I",
            "-S",
            "recheck.py",
            str(TESTS / "formats" / "certificate-3-steps.json"),
        ]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    shutil.copy(ROOT / "matverify" / "recheck.py", tmp_path)
    assert (alone := run()).returncode == 2 and "needs recheck_steps.py" in alone.stderr
    shutil.copy(ROOT / "matverify" / "recheck_steps.py", tmp_path)
    assert (both := run()).returncode == 0 and "DoF 4/3" in both.stdout


@pytest.mark.parametrize(
    ("old", "new", "differs"),
    [
        ("pass x + y", "let both = x + y\npass both", None),
        ("x + y", "x - y", "what step 2 takes or passes"),
        ("slot 1: p, q", "slot 1: q, p + q", "slot 1 of step 3"),
        ("alike A B C", "delay 0\nalike A B C", "the setting"),
        ("18/11", "5/3", "the claim"),
    ],
)
def test_is_it_about_my_file(tmp_path, old, new, differs):
    path = ROOT / "examples" / "steps_three_user.scheme"
    write_certificate(scheme := load(path), verify(scheme), tmp_path / "c.json")
    (tmp_path / "mine.scheme").write_text(path.read_text().replace(old, new))
    result = recheck(tmp_path / "c.json", tmp_path / "mine.scheme")
    assert differs in result.reason if differs else result.holds
    assert not recheck(tmp_path / "c.json", ROOT / "examples" / "three_user.scheme")


@pytest.mark.parametrize("case", [(1,), (12,), (7, 3), (4, 8, 2, 2)], ids=str)
def test_the_estimate_that_spares_a_recheck_is_above_the_work(case):
    proof, work = verify(catalog_scheme(*case, steps=True))._proof, Work(10**9)
    allowed = work.left
    confirm(proof.certificate, work=work)
    assert allowed - work.left < _most_work(proof) < 10**9
