import ast
import copy
import gzip
import importlib
import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matverify import InputError, catalog_scheme, parse, recheck, verify, write_certificate
from matverify.verifier.certificate import certificate_text
from support.paths import TESTS
from support.samples import ONE_RECEIVER, SUPERPOSED, TWO_USER, UNALIGNED

CHECKER = Path(importlib.import_module("matverify.recheck").__file__)


def certify(scheme):
    return json.loads(certificate_text(scheme, verify(scheme)))


TWO, SPLIT = certify(parse(TWO_USER)), certify(parse(SUPERPOSED))
ROW_SUM = ["let p = A[1](uA)", "let q = A[1](0, vA)", "let s = p + q", "let z = s - A[1]"]
ORIGINALS = [TWO, SPLIT, certify(catalog_scheme(3)), certify(catalog_scheme(3, 2))]


@pytest.fixture(scope="module")
def rechecked(tmp_path_factory):
    path = tmp_path_factory.mktemp("certificates") / "c.json"

    def run(certificate):
        path.write_bytes(certificate if isinstance(certificate, bytes) else json.dumps(certificate).encode())
        return recheck(path)

    return run


@pytest.mark.parametrize(
    ("flags", "dof"),
    [("--K 4", "48/25"), ("--K 4 --M 3", "54/31"), ("--K 3 --N 2 --delay 2 --scheme superposed", "3")],
)
@pytest.mark.parametrize("name", ["c.json", "c.json.gz"])
def test_written_and_rechecked(cli, tmp_path, flags, dof, name):
    path = tmp_path / name
    assert cli(*flags.split(), "--certificate", path).code == 0
    assert path.read_bytes().startswith(b"\x1f\x8b" if name.endswith("gz") else b"{")
    result = cli("recheck", path, "--json")
    assert (result.code, result.json["certificates"][0]["dof"]) == (0, dof)


def test_the_checker_stands_alone(tmp_path):
    tree = ast.parse(CHECKER.read_text())
    imported = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
    shutil.copy(CHECKER, tmp_path)
    for certificate, code in ((TWO, 0), (TWO | {"prime": 4}, 1), ([], 2)):
        (tmp_path / "c.json").write_text(json.dumps(certificate))
        alone = subprocess.run(
            [sys.executable, "-I", "-S", "recheck.py", "c.json"], cwd=tmp_path, capture_output=True
        )
        assert alone.returncode == code and b"Traceback" not in alone.stderr


@pytest.mark.parametrize(
    ("text", "flags", "code"),
    [(UNALIGNED, [], 1), (TWO_USER, ["--method", "dense"], 2)],
)
def test_no_plan_no_certificate(cli, tmp_path, text, flags, code):
    (tmp_path / "f").write_text(text)
    (tmp_path / "c").write_text("precious")
    result = cli("check", tmp_path / "f", *flags, "--certificate", tmp_path / "c")
    assert (
        result.code == code and "no certificate" in result.err and (tmp_path / "c").read_text() == "precious"
    )


def test_no_certificate_from_another_schemes_report(tmp_path):
    with pytest.raises(InputError, match="no certificate"):
        write_certificate(parse(UNALIGNED), verify(parse(TWO_USER)), tmp_path / "c")


def rewritten(certificate, old, new):
    assert old in certificate["scheme"]
    return certificate | {"scheme": certificate["scheme"].replace(old, new)}


FORGERIES = {
    "a larger DoF": (TWO | {"claim": {"dof": "3/2", "symbols": 4, "slots": 3}}, "not the count"),
    "a claim in the text": (rewritten(TWO, "slot 1", "claim dof 2\nslot 1"), "not the count"),
    "a longer delay": (rewritten(TWO, "receivers A B", "receivers A B\ndelay 2 for A"), "acausal"),
    "no feedback": (rewritten(SPLIT, "receivers A B", "receivers A B\ndelay never for B"), "acausal"),
    "fewer antennas": (rewritten(TWO, "antennas 2", "antennas 1"), "more entries"),
    "another audience": (rewritten(TWO, "vB for B", "vB for A B"), "does not decode"),
    "a repeated symbol": (rewritten(TWO, "slot 1: uA, vA", "slot 1: uA, uA"), "full rank"),
    "a zero coefficient": (rewritten(TWO, "B[1] + A[2]", "0*B[1] + A[2]"), "full rank"),
    "interference": (rewritten(TWO, "B[1] + A[2]", "B[1] + A[2] + uB"), "not yet known"),
    "a hidden slot": (rewritten(TWO, "slot 3", "slot 2: uA\nslot 3"), "out of order"),
    "a name used twice": (rewritten(TWO, "symbols uB vB", "symbols uB vB uA"), "twice"),
    "a hidden space": (rewritten(TWO, "receivers A B", "receivers A\u200bC B"), "bad name"),
    "a hidden minus": (rewritten(TWO, "uB", "u−B"), "bad name"),
    "a composite": (TWO | {"prime": 2**32 + 1}, "not prime"),
    "a missing receiver": (TWO | {"plans": {"A": TWO["plans"]["A"]}}, "each receiver"),
    "the other's plan": (TWO | {"plans": {"A": TWO["plans"]["B"], "B": TWO["plans"]["A"]}}, "not yet known"),
    "a symbol for free": (TWO | {"plans": {"A": ["uA", "vA"], "B": ["uB", "vB"]}}, "no definition"),
    "no relations": (TWO | {"plans": {"A": [[[], ["uA", "vA"], 0]], "B": []}}, "full rank"),
    "a symbol as zero": (TWO | {"zeros": ["uA"]}, "not shown to be zero"),
    "a false split": (rewritten(SPLIT, "uA + uB", "uA + 2*uB"), "not shown to be zero"),
    "a sum of two receivers' rows as one row": (
        TWO | {"lemmas": [*ROW_SUM[:1], "let q = B[1](0, vA)", *ROW_SUM[2:]], "zeros": ["z"]},
        "not shown to be zero",
    ),
    "a slot as a lemma": (TWO | {"lemmas": ["slot 4: uA"]}, "cannot read"),
    "a lemma that redefines": (TWO | {"lemmas": ["let uA = A[1]"]}, "twice"),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_forgeries(rechecked, forgery):
    certificate, words = FORGERIES[forgery]
    result = rechecked(certificate)
    assert not result and words in result.reason


def test_a_sum_of_one_row_is_that_row_of_the_sum(rechecked):
    assert rechecked(TWO | {"lemmas": ROW_SUM, "zeros": ["z"]})


def test_a_cancellation_cannot_be_passed_off_as_full_rank(rechecked):
    honest = certify(parse(ONE_RECEIVER + "slot 1: u + v\nslot 2: 2*u + 3*v"))
    assert rechecked(honest) and not rechecked(rewritten(honest, "3*v", "2*v"))


def test_a_lemma_that_would_take_for_ever_to_write_out(rechecked):
    chain = [f"let y{n + 1} = c{n}*y{n} + y{n}" for n in range(60)]
    lemmas = ["let y0 = uA", *chain, "let row = A[1](y60)", "let z = row"]
    names = " ".join(f"c{n}" for n in range(60))
    forged = rewritten(TWO, "receivers A B", f"receivers A B\ncoefficients {names}")
    assert "too long" in rechecked(forged | {"lemmas": lemmas, "zeros": ["z"]}).reason


def test_a_long_sum_that_cancels_costs_the_checker_nothing(rechecked):
    wide = " + ".join(["uA", "vA"] * 30_000)
    lemmas = [f"let w = {wide}", "let p = A[1](w)", "let q = A[1](w, 0)", "let z = p - q"]
    assert rechecked(TWO | {"lemmas": lemmas, "zeros": ["z"] * 20_000})


def test_only_the_lemmas_that_plans_use_are_written():
    # Each receiver needs one split of slot 1, on its own row. Nobody needs C's rows.
    certificate = certify(parse(SUPERPOSED.replace("receivers A B", "receivers A B C:50")))
    assert len(certificate["zeros"]) == len(certificate["lemmas"]) == 2


def mutated(data, node):
    """Change one leaf, or drop or repeat one item, somewhere in the JSON."""
    if isinstance(node, str):
        words = re.findall(r"\w+|\W", node) or [""]
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from([*words, *"0123-", ""]))
        return "".join(words)
    if not isinstance(node, list | dict) or not node:
        return data.draw(st.sampled_from([0, 1, 2, 3, -1, None, "", [], 2.0, True]))
    node = copy.copy(node)
    key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
    if data.draw(st.integers(0, 5)):
        node[key] = mutated(data, node[key])
    else:
        del node[key]
    return node


@settings(max_examples=600)
@given(st.sampled_from(ORIGINALS), st.booleans(), st.data())
def test_whatever_passes_after_an_edit_is_true(rechecked, original, in_text, data):
    edited = original | {"scheme": mutated(data, original["scheme"])} if in_text else mutated(data, original)
    result = rechecked(edited)
    if result.holds:
        report = verify(parse(edited["scheme"]), method="dense")
        assert report.holds and report.dof == result.dof == Fraction(edited["claim"]["dof"])
    else:
        assert result.reason


WHOLE = json.dumps(TWO).encode()


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe\x00",
        WHOLE[:-9],
        gzip.compress(WHOLE)[:-9],
        b"[" * 100_000,
        WHOLE[:-1] + b', "seed": 0}',
        TWO | {"version": 2},
    ],
    ids=range(7),
)
def test_a_damaged_file_gets_a_message(rechecked, content):
    result = rechecked(content)
    assert not result.holds and not result.readable and "cannot be read" in str(result)


def test_exit_codes(cli, tmp_path):
    for name, certificate in (("good", TWO), ("bad", TWO | {"prime": 4})):
        (tmp_path / name).write_text(json.dumps(certificate))
    assert cli("recheck", tmp_path / "bad", tmp_path / "good").code == 1
    missing = cli("recheck", tmp_path / "good", tmp_path / "absent")
    assert missing.code == 2 and "absent" in missing.err


def test_a_stored_certificate_of_version_1():
    assert recheck(TESTS / "formats" / "certificate-1.json").dof == Fraction(5, 4)
