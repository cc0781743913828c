"""The command ``matverify bound``."""

import io
import shutil
import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import pytest

from matverify import recheck_bound
from matverify.bounds import driver
from matverify.bounds import linear as typed_slots
from matverify.bounds.printing import WrittenProof
from support.paths import ROOT
from support.samples import HEAD, TWO_USER

EXAMPLES = ROOT / "examples"


def test_json(cli):
    general, linear = (
        cli("bound", "--M", 3, "--csit", "pdd", "--json", *flag).json for flag in ([], ["--linear"])
    )
    assert (general["upper_bound"], general["linear"], linear["upper_bound"], linear["linear"]) == (
        "17/9",
        False,
        "9/5",
        True,
    )
    assert "optimal" not in general
    assert not any("linear" in rule for rule in general["assumes"])
    assert any(rule.startswith("rule 6") for rule in linear["assumes"])


def test_a_file_needs_no_slots_and_may_come_on_standard_input(cli, tmp_path, monkeypatch):
    (path := tmp_path / "mine.scheme").write_text(HEAD, encoding="utf-8")
    run = cli("bound", path)
    assert (
        run.code == 0
        and run.out.splitlines()[-1] == "outer bound: 4/3 ≈ 1.3333 for any scheme in this setting."
    )
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TWO_USER.encode())))
    result = cli("bound", "-", "--json").json
    assert (result["upper_bound"], result["achieved"], result["optimal"]) == ("4/3", "4/3", True)


def test_the_x_channel_is_optimal_among_linear_schemes_only(cli):
    [path] = EXAMPLES.rglob("x_channel.scheme")
    general, linear = (cli("bound", path, "--json", *flag).json for flag in ([], ["--linear"]))
    assert (general["upper_bound"], general["optimal"]) == ("4/3", False)
    assert (linear["upper_bound"], linear["optimal"]) == ("6/5", True)


def test_typed_slots_are_used_only_in_their_own_setting(cli, monkeypatch):
    found = SimpleNamespace(
        upper_bound=Fraction(1, 7),
        assumes=("typed",),
        certificate={"version": 1},
        proof=WrittenProof("", "", (), ""),
    )
    monkeypatch.setattr(typed_slots, "find", lambda M, K: found)

    def value(*words):
        return cli("bound", "--M", 2, "--K", 3, "--json", *words).json["upper_bound"]

    assert (value("--linear"), value("--linear", "--weights", "2,2,2"), value()) == ("1/7", "2/7", "3/2")
    for words in (("--j", 2), ("--N", 2), ("--csit", "PDD"), ("--csit", "DDD,DDP"), ("--weights", "1,1,2")):
        assert Fraction(value("--linear", *words)) >= 1


def test_proofs_and_certificates(cli, tmp_path):
    assert "(rule 5: decoding)" in cli("bound", "--K", 2, "--proof").out
    tex, certificate = tmp_path / "proof.tex", tmp_path / "bound.json.gz"
    assert cli("bound", "--K", 2, "--proof", tex, "--certificate", certificate, "--json").code == 0
    text = tex.read_text(encoding="utf-8")
    assert (
        text.isascii() and text.count("{") == text.count("}") and r"\le \tfrac{4}{3}$, for any scheme" in text
    )
    assert recheck_bound.confirm(recheck_bound.read(certificate)) == Fraction(4, 3)
    assert cli("bound", "--K", 2, "--certificate", "-").json["upper_bound"] == "4/3"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_proof_in_latex_keeps_the_names_and_compiles(cli, tmp_path):
    (path := tmp_path / "mine.scheme").write_text(
        "antennas 2\nreceivers B A_1 α Zoë 甲\nsymbols u for B\nsymbols v for A_1\n", encoding="utf-8"
    )
    assert cli("bound", path, "--weights", "1,0", "--proof", tmp_path / "proof.tex").code == 0
    text = (tmp_path / "proof.tex").read_text(encoding="utf-8")
    assert r"The sum is $d_{\textup{B}} \le 1$" in text and r"receivers B A\_1 $\alpha$" in text
    command = ["pdflatex", "-interaction=batchmode", "-draftmode", "proof.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def test_a_small_bound_loads_no_heavy_library():
    code = (
        "import sys, matverify; matverify.bound(csit='PD', linear=True); "
        "print(*{'scipy', 'sympy', 'numba', 'networkx', 'matplotlib', 'highspy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stdout.split() == [b"highspy"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (TWO_USER, ["(2/3, 2/3)", "the scheme: (2/3, 2/3)"]),
        (HEAD + "slot 1: uA, uB", ["the scheme: (2, 2), not shown to hold"]),
        (HEAD + "symbols w for A B", ["(2/3, 2/3, 0)"]),
        (HEAD.replace("antennas 2", "antennas 1") + "secret uA vA from B", ["(0, 1)"]),  # a flat region
    ],
)
def test_pictures(cli, tmp_path, text, labels):
    (path := tmp_path / "mine.scheme").write_text(text, encoding="utf-8")
    assert cli("bound", path, "--plot", tmp_path / "region.svg").code == 0
    picture = (tmp_path / "region.svg").read_text(encoding="utf-8")
    assert all(label in picture for label in labels)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a scheme FILE"),
        ("--K 0", "K, the receivers"),
        ("--K 2 --j 3", "between 1 and 2"),
        ("--K 2 --M 0", "M, the transmit antennas"),
        ("--K 3 --N 2,1", "each of the 3 receivers"),
        ("--K 3 --N x", "as in 2,1"),
        ("--csit PXD", "P (known at once)"),
        ("--K 2 --csit PDD", "each of the 2 receivers"),
        ("--K 2 --weights 1", "(A, B)"),
        ("--K 2 --weights 1,-1", "weight 2 is negative"),
        ("--K 2 --weights 0,0", "more than 0"),
        ("--K 2 --weights 1,1e-9", "round them"),
        ("--K 4 --plot x.png", "two or three messages"),
        ("--K 2 --plot x.doc", "picture format"),
        ("--K 2 --json --proof", "only one format"),
        ("--proof mine.scheme", "before --proof"),
        ("mine.scheme --K 2", "its own setting"),
        ("mine.scheme --certificate mine.scheme", "named twice"),
        ("mine.scheme", "cannot read"),
        ("--K 20 --j 10", "184,756 messages"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, monkeypatch, tmp_path, words, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(driver, "Prover", None)
    run = cli("bound", *words.split())
    assert run.code == 2 and cause in run.err and not run.out and not list(tmp_path.iterdir())
