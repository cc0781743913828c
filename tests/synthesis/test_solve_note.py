"""`solve --paper` writes a note that compiles, and claims what the solution does and no more."""

import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest

from matverify import solve
from support.paths import EXAMPLES

AWKWARD = """# 100% {of} \\end{alltt} $x_1$ & é … 甲
antennas 2
receivers Zoë α_1
symbols u v for Zoë
symbols w x for α_1
slot 1: u, v
slot 2: w, x
slot 3: α_1[1] + Zoë[2]
"""


def test_the_note_has_the_theorem_the_scheme_and_both_converses():
    note = solve(EXAMPLES / "x_channel.scheme").paper()
    theorem = note[note.index(r"\begin{theorem}") : note.index(r"\end{theorem}")]
    assert r"\le \tfrac{6}{5}$. For any scheme," in theorem and r"\le \tfrac{4}{3}$" in theorem
    assert r"So $\tfrac{6}{5}$ is the best for linear schemes." in theorem
    assert "\nslot 5: p + q\n" in note
    linear, general = note.split(r"\section{Converse")[1:]
    assert "separate transmitters align" in linear and "separate transmitters align" not in general


def test_an_open_setting_is_not_called_settled():
    found = solve(K=2, weights="3,2")
    assert r"3d_{\textup{A}} + 2d_{\textup{B}} = \tfrac{10}{3}" in found.paper()
    for other in (replace(found, dof=Fraction(3)), replace(found, bounds=(None, None))):
        assert "is the best" not in other.paper() and "not settled" in other.paper()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("text", [AWKWARD, "antennas 1\nreceivers A B\nsymbols u for A\nsecret u from B\n"])
def test_the_note_compiles(cli, tmp_path, text):
    (path := tmp_path / "mine.scheme").write_text(text, "utf-8")
    assert cli("solve", path, "--paper", tmp_path / "note.tex").code == 0
    command = ["pdflatex", "-interaction=batchmode", "-draftmode", "note.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
