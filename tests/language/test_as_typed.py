"""Ranges, wrapped statements and vectors in brackets: each means what the plain spelling means."""

import pytest

from matverify import Builder, SchemeFileError, export, parse, verify
from matverify.language.statements import statements
from matverify.model import limits
from support.samples import HEAD, TWO_USER

FOUR = "antennas 4\nreceivers A B\ncoefficients c\nsymbols a1 a2 a3 a4 for A\n"
LAST = "slot 1: a1\n"


def same(typed, plain):
    return export(parse(typed)) == export(parse(plain))


def mistake(text):
    with pytest.raises(SchemeFileError) as caught:
        parse(text, "f")
    return caught.value


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("symbols b9..b11 for B", "symbols b9 b10 b11 for B"),
        ("symbols b1 .. b2, w b3.. b4 b5 ..b5 for A..B", "symbols b1 b2 w b3 b4 b5 for A B"),
        ("symbols b08..b10 u1_B'..u2_B' p..r for B", "symbols b08 b09 b10 u1_B' u2_B' p q r for B"),
        ("symbols x1_1..x1_2 ψ0..ψ1 for B", "symbols x1_1 x1_2 ψ0 ψ1 for B"),
        ("receivers R1..R2:2 C\ndelay 0 for R1..R2", "receivers R1:2 R2:2 C\ndelay 0 for R1 R2"),
        ("coefficients k1..k3", "coefficients k1 k2 k3"),
        ("noise n1..n2\nknown a1..a2 n1..n2 to B", "noise n1 n2\nknown a1 a2 n1 n2 to B"),
        ("secret a2..a4 from B", "secret a2 a3 a4 from B"),
        ("let x = mix(a1..a3, c*a4, a2 .. a3)", "let x = mix(a1, a2, a3, c*a4, a2, a3)"),
        ("let x = B[1](0, a2..a4)", "let x = B[1](0, a2, a3, a4)"),
        ("let x = a1 +\n a2 -\na3", "let x = a1 + a2 - a3"),
        ("let x =\n c *\n a1", "let x = c*a1"),
        ("let x = a1  # one\n\n# between\n  + a2\n\t− a3", "let x = a1 + a2 - a3"),
        ("let x = mix(\na1\n, B[\n1\n](a2\n)\n)", "let x = mix(a1, B[1](a2))"),
        ("let x = a1,\n    y = a2", "let x = a1\nlet y = a2"),
        ("symbols u,\n  v for A,\nB", "symbols u v for A B"),
        ("receivers C,\n\n  D", "receivers C D"),
        (
            "symbols noise,\nslot for B\nlet x = a1 +\nnoise +\nslot",
            "symbols noise slot for B\nlet x = a1 + noise + slot",
        ),
        ("let x = mix(a1)\n  where x = a1", "let x = mix(a1) where x = a1"),
        ("let x = mix(a1) where\n  x = a1,\n  x = a1", "let x = mix(a1) where x = a1, x = a1"),
        ("noise no\nlet x = mix(a1) +\nno where x = no", "noise no\nlet x = mix(a1) + no where x = no"),
    ],
)
def test_a_statement_means_what_its_plain_spelling_does(typed, plain):
    assert same(f"{FOUR}{typed}\n{LAST}", f"{FOUR}{plain}\n{LAST}")


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("(a1, a2)", "a1, a2"),
        ("[a1, mix(a2, a3) + a4]", "a1, mix(a2, a3) + a4"),
        ("[a1]", "a1"),
        ("(a1..a3)", "a1, a2, a3"),
        ("a1..a4", "a1, a2, a3, a4"),
        ("((a1 + a2),\n (a3))", "a1 + a2, a3"),
        ("\n  a1,\n  a2", "a1, a2"),
        ("(a1 + a2), a3", "a1 + a2, a3"),
        ("(mix(a1, a2)) + (a3)", "mix(a1, a2) + a3"),
    ],
)
def test_a_slot_means_what_its_plain_spelling_does(typed, plain):
    assert same(f"format 1\n{FOUR}slot 1: {typed}", f"{FOUR}slot 1: {plain}")


def test_a_comma_at_the_end_of_a_list_does_not_swallow_the_next_statement():
    typed = (
        "antennas 2\nreceivers A,\n receivers where,\nsymbols u for A,\nDELAY 0 for A,\n slot 1:\n slot 2: u"
    )
    plain = "antennas 2\nreceivers A where\nsymbols u for A\ndelay 0 for A\nslot 1: 0\nslot 2: u"
    assert same(typed, plain)


def test_a_builder_takes_ranges_too():
    b = Builder(1, "R1..R2")
    b.slot(b.mix(*b.symbols("a1..a3, w", b.receivers[1])))
    assert "symbols a1 a2 a3 w for R2" in export(b.build())


@pytest.mark.parametrize(
    ("typed", "line", "column", "words"),
    [
        ("symbols b4..b1 for B", 5, 9, "write b1..b4"),
        ("symbols b1..c4 for B", 5, 9, "just one number"),
        ("symbols b1_1..b2_2 for B", 5, 9, "just one number"),
        ("symbols bA..bC for B", 5, 9, "just one number"),
        ("symbols b1..4 for B", 5, 9, "as in a1..a4"),
        ("symbols b1...b4 for B", 5, 9, "as in a1..a4"),
        ("symbols b1..b010 for B", 5, 9, "zeros"),
        ("symbols w a0..a2 for B", 5, 11, "'a1' is already declared on line 4"),
        ("symbols b1..b1000001 for B", 5, 9, "at most 1,000,000 names"),
        (f"symbols b1..b{'9' * 90} for B", 5, 9, "at most 1,000,000 names"),
        (f"symbols b1..b{'9' * 5000} for B", 5, 9, "at most 100 characters"),
        ("receivers R1..R2000", 5, 11, "1,024 receivers"),
        ("symbols w for A..C", 5, 15, "'C' is not a declared receiver"),
        ("slot 1: mix(a1..a5)", 5, 13, "'a5', in this range, is not declared"),
        ("slot 1: mix(A..B)", 5, 13, "is not a value"),
        ("slot 1: mix(a1..a2 + a3)", 5, 13, "stands for a list"),
        ("slot 1: 0, a1..a4", 5, 12, "4 antenna"),
        ("slot 1: [a1, a2)", 5, 16, "']'"),
        ("slot 1: a1 +\n\n  # why\n  a2 + a9", 8, 8, "'a9' is not declared"),
        ("slot 1: a1 +\n  a9 +\n  a2", 6, 3, "'a9' is not declared"),
        ("slot 1: mix(a1,\n  a2  # open\n\nslot 2: a1", 6, 5, "')'"),
        ("receivers C,\ndealy never", 6, 1, "did you mean 'delay'"),
        ("slot 1: a1,\nslot 2: a1", 5, 12, "expected a value"),
        ("symbols u,\n  v for B\nlet v = u", 7, 5, "already declared on line 6"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_mistake_is_found_on_its_own_line(typed, line, column, words):
    error = mistake(FOUR + typed)
    message, shown, _ = str(error).split("\n")
    assert (error.line, error.column) == (line, column) and words in message
    assert (FOUR + typed).split("\n")[line - 1].startswith(shown[4:].rstrip("…"))


def test_all_ranges_of_a_file_share_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "RANGED", 10)
    twice = FOUR + "receivers C..D\nlet x = mix(a1..a4)\nslot 1: mix(a1..a4)\n"
    assert parse(twice).slots == 1
    assert mistake(twice + "slot 2: a1..a2").line == 8


def test_slots_and_words_keep_their_lines():
    text = HEAD + "slot 1: uA,\n\n  vA\nslot 2: (uB, vB)\nslot 3: B[1]\n  + A[2]\n"
    scheme = parse(text)
    assert same(text, TWO_USER) and verify(scheme).verdict == "proved"
    assert scheme.lines == {1: 5, 2: 8, 3: 9}
    lines = scheme.source.lines
    for statement in statements("f", lines):
        for at, word in enumerate(statement.words):
            place = statement.place(at)
            assert lines[place.number - 1][place.start : place.end] == word
