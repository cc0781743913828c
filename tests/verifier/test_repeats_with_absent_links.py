"""A repeated channel is learnt only from a repeat that has its links."""

import json

import pytest

from matverify import parse
from matverify.recheck import Rejected, confirm
from matverify.verifier import verify
from matverify.verifier.certificate import certificate_text

ZERO_FORCING = """transmitters S:2 T\nreceivers A B\nsame channel in 1..3\nsymbols u for A at S
symbols v for B at S\n{}\nslot 1: 0\nslot 2: 0
slot 3: B[3](0, u) + A[3](0, v), -B[3](u, 0) - A[3](v, 0)"""


@pytest.mark.parametrize(
    ("lines", "legal_from"),
    [
        ("no link from S to A B in 1 2", 4),
        ("no link from S to B in 1 2", 4),
        ("no link from S to B in 1\nno link from T to B in 2", 4),
        ("no link from S to B in 1\ndelay 3 for B in 2 3", 5),
        ("no link from S to B in 1 2\ndelay never for B in 3", None),
    ],
)
def test_a_repeat_without_the_link_tells_nothing(lines, legal_from):
    report = verify(parse(ZERO_FORCING.format(lines)))
    assert (report.verdict, report.violation.slot, report.violation.legal_from) == ("refuted", 3, legal_from)


@pytest.mark.parametrize(
    "lines",
    ["no link from S to A B in 1", "no link from T to A B", "no link from T to A in 3\ndelay never in 2 3"],
)
def test_a_repeat_with_every_link_tells_the_channel(lines):
    assert verify(parse(ZERO_FORCING.format(lines))).rechecked


def test_the_checker_rejects_a_channel_learnt_from_a_dead_slot():
    scheme = parse(ZERO_FORCING.format("no link from S to A B in 1"))
    text = certificate_text(scheme, verify(scheme))
    with pytest.raises(Rejected, match="acausal: slot 3"):
        confirm(json.loads(text.replace("to A B in 1", "to A B in 1 2")))
