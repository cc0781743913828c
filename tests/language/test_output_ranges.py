"""`B[1..4]` stands for those outputs in a list."""

import re

import pytest

from matverify import SchemeFileError, export, parse, verify

HEAD = """format 2\nantennas 4\nreceivers A B:2\nsymbols u1..u3 for A
slot 1: u1\nslot 2: u2\nslot 3: u3\n"""


@pytest.mark.parametrize(
    ("ranged", "listed"),
    [
        ("mix(A[1..3])", "mix(A[1], A[2], A[3])"),
        ("A[2 .. 3], u1", "A[2], A[3], u1"),
        ("(A[1..2])", "A[1], A[2]"),
        ("[B[1..2]]", "B[1, 1], B[2, 1]"),
        ("(mix(A[1..2]))", "mix(A[1], A[2])"),
        ("B[1..2, 2]", "B[1, 2], B[2, 2]"),
        ("B[1 .. 2, 1 .. 2]", "B[1, 1], B[1, 2], B[2, 1], B[2, 2]"),
        ("B[3, 1..2]", "B[3, 1], B[3, 2]"),
        ("A[1](u1..u2, B[2..3])", "A[1](u1, u2, B[2], B[3])"),
        ("A[1], u1..u2", "A[1], u1, u2"),
    ],
)
def test_a_range_reads_as_its_list(ranged, listed):
    assert export(parse(f"{HEAD}slot 4: {ranged}")) == export(parse(f"{HEAD}slot 4: {listed}"))


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("let x = »A[1..2]", "stands for a list"),
        ("slot 4: u1 + »A[1..2]", "stands for a list"),
        ("slot 4: »A[1..2] + u1", "stands for a list"),
        ("slot 4: »A[1..2](u1)", "stands for a list"),
        ("slot 4: A[»3..1]", "write 1..3"),
        ("slot 4: A[»0..1]", "between 1"),
        ("slot 4: B[1, »1..3]", "an antenna of B must be between 1 and 2"),
        ("slot 4: »a[1..2]", "not a receiver, so it hears no slot; did you mean 'A'"),
        ("slot 4: »B[1..3, 1..2]", "too many entries"),
        ("slot 4: mix(»A[1..1000000000])", "at most 1,000,000"),
        ("slot 4: A[1..2»", "expected ']'"),
    ],
)
def test_a_mistake_in_a_range_has_its_place(line, complaint):
    with pytest.raises(SchemeFileError, match=re.escape(complaint)) as caught:
        parse(HEAD + line.replace("»", ""))
    assert (caught.value.line, caught.value.column) == (8, line.index("»") + 1)


def test_a_refuted_file_with_ranges_is_diagnosed():
    early = verify(parse(HEAD + "slot 4: mix(B[2..4])"))
    assert (early.violation.chain, early.places[0].line) == (("B[4, 1]",), 8)
    lacking = verify(
        parse(HEAD.replace("slot 3: u3", "slot 3: u2") + "slot 4: mix(B[1..2]), B[1..3]"), repair_seconds=2
    )
    assert lacking.verdict == "refuted" and any("u3" in repair.text for repair in lacking.repairs)
