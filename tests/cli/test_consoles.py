"""Consoles that are not Unicode get plain ASCII spellings."""

import ast
import io
import re
import sys
import unicodedata
from contextlib import redirect_stdout
from pathlib import Path

import pytest

import matverify
from matverify.cli.main import main
from matverify.cli.output import console, emit, table
from matverify.cli.spelling import respell


@pytest.fixture
def screen(monkeypatch):
    """Call something with both streams in an encoding, and return the bytes that it printed."""

    def printed(encoding, call):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            call()
        return stream.buffer.getvalue()

    return printed


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
@pytest.mark.parametrize(
    ("words", "spelt"),
    [("explain --K 2", b"L1(uA, vA)"), ("--K 2", b"K <= 2"), ("ψ≥", b"no command 'psi>='")],
    ids=["explain", "verify", "error"],
)
def test_commands(screen, encoding, words, spelt):
    shown = screen(encoding, lambda: main(words.split()))
    assert spelt in shown and shown.isascii() and b"\\" not in shown


def test_unicode_stays_where_it_can(screen):
    assert "L₁(uA, vA)" in screen("utf-8", lambda: main(["explain", "--K", "2"])).decode()


def test_a_scheme_file_on_standard_output_is_never_respelt(screen):
    assert screen("cp437", lambda: emit("ψ₁", "-")) == "ψ₁".encode()


def test_columns_line_up(screen):
    rows = [("ψ", "…"), ("甲", "2⁻⁴⁰"), ("u", 1)]
    shown = screen("cp1252", lambda: console().print(table(("name", "≤"), rows)))
    assert shown.decode().splitlines() == [
        "name       <=",
        "psi       ...",
        "\\u7532  2^-40",
        "u           1",
    ]


def test_lines_wrap_at_their_final_width(screen):
    lines = screen("cp437", lambda: console().print("ε ≤ 1, " * 50)).splitlines()
    assert max(map(len, lines)) <= 110 and b" ".join(lines).split() == [b"epsilon", b"<=", b"1,"] * 50


def test_every_sign_in_the_source_has_a_spelling():
    trees = (ast.parse(path.read_bytes()) for path in Path(matverify.__file__).parent.rglob("*.py"))
    nodes = [node for tree in trees for node in ast.walk(tree)]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    signs = {sign for text in texts if isinstance(text, str) for sign in text if sign != "\ufffd"}
    visible = [sign for sign in signs if unicodedata.category(sign)[0] in "LNPS"]
    escaped = [sign for sign in visible if re.match(r"\\\w", respell(sign, "ascii"))]
    assert "≤" in visible and not escaped, "give these a spelling in cli/spelling.py"


def test_a_file_format_is_printed_on_a_stream_that_takes_only_text():
    with redirect_stdout(io.StringIO()) as notebook:
        assert main(["export", "--K", "2"]) == 0
    assert notebook.getvalue().startswith("format 1\nantennas 2\n")
