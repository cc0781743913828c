"""The reader can record which words spell each value, and on which line each name is declared."""

import pytest

from matverify import SchemeFileError, parse
from matverify.language.reader import read_spans

HEAD = "antennas 3\nreceivers A:2 B\ncoefficients g\nsymbols u1..u3 for A\nslot 1: u1\n"


def spans_of(statement):
    """The syntax and the words of each span in the file's last statement."""
    _, spans = read_spans(parse(HEAD + statement).source)
    line, values = spans.statements[-1]

    def text(words):
        return "".join(line.words[at] for at in words)

    found = (spans.of[value] for value in values if value in spans.of)
    return [(span.syntax.name, text(span.words), *map(text, span.terms)) for span in found]


def test_each_use_of_a_name_has_a_span_of_its_own():
    assert spans_of("let x = u1 - 2*g*(u1 + A[1, 2])") == [
        ("USE", "u1"),
        ("USE", "u1"),
        ("USE", "A[1,2]"),
        ("SUM", "u1+A[1,2]", "u1", "+A[1,2]"),
        ("SUM", "u1-2*g*(u1+A[1,2])", "u1", "-2*g*(u1+A[1,2])"),
    ]


def test_a_vector_leaves_out_its_brackets_and_marks_the_first_silent_antenna():
    assert spans_of("slot 2: [0,\n  B[1](u2)]") == [
        ("USE", "0"),
        ("SUM", "0", "0"),
        ("USE", "u2"),
        ("SUM", "u2", "u2"),
        ("APPLIED", "B[1](u2)"),
        ("SUM", "B[1](u2)", "B[1](u2)"),
        ("SILENT", ""),
        ("VECTOR", "0,B[1](u2)"),
    ]


def test_a_name_in_a_range_has_no_words():
    assert spans_of("let x = mix(u1..u2)")[:3] == [("USE", ""), ("USE", ""), ("MIX", "mix(u1..u2)")]


def test_names_keep_their_lines_when_values_are_reordered():
    scheme = parse(
        HEAD + "let late = B[2],\n  b = u2\nlet c = mix(u1, u2)\nslot 2: c\nslot 3: late\nclaim dof 1"
    )
    lines = dict(zip(scheme.names.values(), scheme.source.name_lines.tolist(), strict=True))
    assert lines == {"u1": 4, "u2": 4, "u3": 4, "late": 6, "b": 7, "c": 8}
    assert (scheme.source.claim_line, parse(HEAD).source.claim_line) == (11, None)


def test_a_semicolon_in_a_word_does_not_cut_the_message_short():
    with pytest.raises(SchemeFileError, match="'u1;' is not declared; "):
        parse(HEAD + "slot 2: u1;")
