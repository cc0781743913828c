import unicodedata
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matverify import InputError, SchemeFileError, check, export, load, parse, verify
from matverify.model import limits
from support.paths import TESTS
from support.samples import HEAD, ONE_RECEIVER, TWO_USER, decodable

CLEAN = """# Größe: a comment
format 1
antennas 2
receivers A Bé
coefficients a
symbols ψ_A u' for A
symbols uB vB for Bé

slot 1: ψ_A, u'
slot 2: uB, vB
slot 3: 2*a*mix(Bé[1], 0) - A[2]
claim dof 4/3
"""
ASCII_NAMES = CLEAN.replace("ψ", "p").replace("é", "e")
AS_TYPED = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "unicode line ends": CLEAN.replace("\n", "\u2028"),
    "a separator in a comment": CLEAN + "# not a statement:\u2028slot 4: uB",
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "indented": CLEAN.replace("\n", " \n\n   "),
    "commas": CLEAN.replace("A Bé", "A, Bé").replace("uB vB", "uB,vB"),
    "keywords": CLEAN.replace("slot", "SLOT")
    .replace("for ", "For ")
    .replace("mix", "Mix")
    .replace("dof", "DoF"),
    "from a pdf": CLEAN.replace("2*a*", "2·a×").replace("-", "−").replace("'", "’"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
}


@pytest.mark.parametrize("form", AS_TYPED)
def test_files_as_people_save_them(form):
    scheme = parse(AS_TYPED[form])
    assert export(scheme) == export(parse(CLEAN)) and verify(scheme).verdict == "proved"


@pytest.mark.parametrize("page", ["cp1252", "cp437", "mac-roman"])
def test_a_legacy_code_page_in_a_comment(page):
    assert export(parse(ASCII_NAMES.encode(page))) == export(parse(ASCII_NAMES))


@pytest.mark.parametrize("name", ["संकेत", "信号", "u₁", "slot", "_x''"])
def test_names_in_any_script(name):
    assert verify(parse(TWO_USER.replace("uA", name))).verdict == "proved"


@pytest.mark.parametrize(
    ("line", "column", "words"),
    [
        ("slto 1: uA", 1, "did you mean 'slot'"),
        ("slot 1: ua", 9, "did you mean 'uA'"),
        ("slot 1: mxi(uA)", 9, "did you mean 'mix'"),
        ("slot 2: uA", 6, "expected slot 1"),
        ("slot 1 uA", 8, "expected ':'"),
        ("slot 1: uA, vA, uB", 17, "2 antenna"),
        ("slot 1: uA vA", 12, "expected an operator"),
        ("slot 1: uA,", 12, "expected a value"),
        ("slot 1: uA * vA", 14, "not linear"),
        ("slot 1: uA + 3", 14, "not a value"),
        ("slot 1: 2uA", 9, "write a product with *"),
        ("slot 1: 0.5*uA", 9, "whole number"),
        ("slot 1: uA/2", 11, "no division"),
        ("slot 1: (uA", 12, "expected ')'"),
        ("slot 1: mix()", 13, "at least one"),
        ("slot 1: B", 9, "is a receiver"),
        ("slot 1: uA[1]", 9, "not a receiver"),
        ("slot 1: B[0]", 11, "between 1"),
        ("slot 1: B[1, 2]", 14, "antenna of B"),
        ("slot 1: B[1](uA, vA, uB)", 22, "2 antenna"),
        ("slot 1: __import__('os')", 9, "not declared"),
        ("let x = x", 9, "not declared"),
        ("let uA = vA", 5, "already declared on line 3"),
        ("let mix = vA", 5, "keyword"),
        ("symbols w for b", 15, "did you mean 'B'"),
        ("symbols w fro A", 11, "did you mean 'for'"),
        ("symbols <b> for A", 9, "not a name"),
        ("symbols w\x1b for A", 9, "U+001B"),
        ("antennas 3", 1, "already given on line 1"),
        ("format 4", 8, "formats 1 to 3 only"),
        ("delay nevr", 7, "did you mean 'never'"),
        ("delay -1", 7, "whole number"),
        ("claim dof 1/0", 13, "between 1"),
        ("receivers C:5000", 13, "between 1"),
        ("slot 1: " + "(" * 200 + "uA" + ")" * 200, 110, "nest at most 100"),
        ("slot 1: " + "9" * 10_001 + "*uA", 9, "10,000 digits"),
        ("symbols " + "x" * 1001 + " for A", 9, "1,000 characters"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_mistakes_are_pointed_at(line, column, words):
    with pytest.raises(SchemeFileError) as caught:
        parse(HEAD + line + "\n", "f.scheme")
    message, shown, caret = str(caught.value).split("\n")
    assert message.startswith(f"f.scheme:5:{column}: ") and words in message
    assert shown.isprintable() and shown.ljust(len(caret))[len(caret) - 1] == (line + " ")[column - 1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no 'antennas'"),
        ("antennas 1", "no 'receivers'"),
        (HEAD, "no slots"),
        ("antennas 1\nreceivers A\nslot 1: 0", "no symbols"),
        ("antennas 1\nsymbols u for A\nreceivers A\nslot 1: u", "not a declared receiver"),
        (CLEAN.replace("ψ", "p").encode("cp1252"), "save the file as UTF-8"),
        ("antennas 1\nreceivers " + " ".join(f"R{n}" for n in range(2000)), "1,024 receivers"),
    ],
    ids=range(7),
)
def test_files_that_are_no_scheme(content, words):
    with pytest.raises(SchemeFileError, match=words):
        parse(content)


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot read"):
        load(tmp_path / "absent")
    (tmp_path / "f").write_text(TWO_USER)
    scheme = load(tmp_path / "f")
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    for too_large in (lambda: load(tmp_path / "f"), lambda: export(scheme)):
        with pytest.raises(InputError, match="MiB"):
            too_large()


def test_expressions_mean_what_they_say():
    def cancels(expression):
        return decodable(verify(parse(f"{ONE_RECEIVER}slot 1: {expression}"))) == [0]

    assert (
        cancels("2*a*(u + v) - a*u*2 - (2*a)*v + 0")
        and cancels("u - -u - 2*u")
        and cancels("-(u - v) + u - v")
    )
    assert cancels(f"1{'0' * 9999}*u - {'9' * 9999}*u - u") and cancels("0*u") and cancels("")
    assert not cancels("a*u - b*u") and not cancels("mix(u) - mix(u)") and not cancels("u - (v - u) + v")


def test_huge_integers_and_the_deepest_nesting_survive_an_export():
    deep = "mix(" * 100 + "v" + ")" * 100
    scheme = parse(f"{ONE_RECEIVER}slot 1: {'7' * 10_000}*{'3' * 10_000}*u\nslot 2: {deep}")
    assert verify(parse(export(scheme))).verdict == "proved"


@pytest.mark.parametrize(("step", "count"), [("x{0} + x{0}", 100_000), ("mix(x{0}, x{0})", 5000)])
def test_a_long_chain_that_uses_each_link_twice(step, count):
    chain = "".join(f"let x{n + 1} = {step.format(n)}\n" for n in range(count))
    assert verify(parse(f"{ONE_RECEIVER}let x0 = u\n{chain}slot 1: x{count}\nslot 2: v")).verdict == "proved"


def test_reading_needs_no_table_of_all_values():
    slots = "".join(f"slot {n}: u\n" for n in range(1, 2001))
    scheme = parse(f"antennas 1\nreceivers A:4096\nsymbols u for A\nlet x = A[2]\n{slots}")
    assert scheme.size > 8_000_000 and "op_of" not in vars(scheme)


def test_a_long_decimal_claim_survives_an_export():
    scheme = parse(TWO_USER + "claim dof 1." + "3" * 40)
    assert parse(export(scheme)).claim == Fraction("1." + "3" * 40)


def reads_or_complains(content):
    try:
        scheme = parse(content)
    except SchemeFileError as error:
        assert str(error).startswith(f"<text>:{error.line}:{error.column}: ") and str(error).endswith("^")
    else:
        assert decodable(verify(scheme)) == decodable(verify(parse(export(scheme))))


WORDS = [
    *CLEAN.replace("[", " [ ").replace("(", " ( ").split(),
    "\n",
    "let",
    "=",
    "delay",
    "never",
    ")",
    "]",
    "+",
]


@settings(max_examples=300)
@given(st.binary() | st.text() | st.lists(st.sampled_from(WORDS)).map(lambda words: CLEAN + " ".join(words)))
def test_any_input_gives_a_scheme_or_a_clear_error(content):
    reads_or_complains(content)


@settings(max_examples=500)
@given(st.integers(0, 200), st.integers(0, 6), st.binary(max_size=3) | st.sampled_from(WORDS).map(str.encode))
def test_any_damage_gives_a_scheme_or_a_clear_error(at, cut, inserted):
    data = CLEAN.encode()
    reads_or_complains(data[:at] + inserted + data[at + cut :])


def test_a_stored_file_of_format_1():
    report = check(TESTS / "formats" / "scheme-1.scheme")
    assert (report.verdict, report.dof, decodable(report)) == ("proved", Fraction(5, 4), [2, 3, 1])
