"""The reader's short cut for exported lines changes nothing but the time."""

import random

import pytest

from matverify import SchemeFileError, catalog_scheme, export, parse
from matverify.language.plain_lines import PlainLines
from matverify.model import limits
from matverify.runtime import progress

EXPORTS = [export(catalog_scheme(K=3)), export(catalog_scheme(K=2, M=4, N=2))]
COLUMNS = ("kind", "param", "first", "start", "operands", "factors")


def reading(text):
    try:
        scheme = parse(text)
    except SchemeFileError as error:
        return str(error)
    return [getattr(scheme, name).tolist() for name in COLUMNS], scheme.setting, scheme.names, scheme.lines


def damaged(text, rng):
    words = text.replace("[", " \0[").replace("(", "(\0 ").replace("\n", " \0\n\0 ").split(" ")
    spare = [
        *words,
        "mix",
        "For",
        "0",
        "\0[0]",
        "\0[9]",
        "\0[1, 2]",
        "\0[1, 3]",
        "+",
        "\n+",
        "# c",
        "x" * 1001,
        "",
    ]
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(words))
        words[at] = rng.choice([rng.choice(spare), words[at - 1], f"{words[at]} {words[at]}"])
    return " ".join(words).replace(" \0", "").replace("\0 ", "").replace("\0", "")


def test_the_short_cut_agrees_with_the_full_reader(monkeypatch):
    rng = random.Random(0)
    texts = EXPORTS + [damaged(rng.choice(EXPORTS), rng) for _ in range(1200)]
    texts.append(EXPORTS[0].replace("antennas 3", "transmitters S:2 T"))
    quick = [reading(text) for text in texts]
    monkeypatch.setattr(PlainLines, "read", lambda *_: False)
    for text, expected in zip(texts, quick, strict=True):
        assert reading(text) == expected, text
    assert 50 < sum(isinstance(result, tuple) for result in quick) < 1000


@pytest.mark.parametrize("text", EXPORTS, ids=["one antenna", "two antennas"])
def test_the_short_cut_takes_the_lines_of_an_export(text, monkeypatch):
    read, taken = PlainLines.read, {}

    def watched(self, number, line):
        taken[line] = read(self, number, line)
        return taken[line]

    monkeypatch.setattr(PlainLines, "read", watched)
    parse(text)
    assert {line.split()[0] for line in taken if taken[line]} == {"symbols", "let", "slot"}
    assert all(taken[line] for line in taken if "mix(" in line or line.startswith(("symbols", "slot")))


def test_a_limit_met_on_a_plain_line_names_the_line(monkeypatch):
    monkeypatch.setattr(limits, "INDEX", 30)
    with pytest.raises(SchemeFileError, match=r":\d+:1: .* at most 30 values\n    slot 2"):
        parse(EXPORTS[0])


def test_only_a_long_reading_is_announced():
    said = []
    with progress.listening(said.append):
        parse(EXPORTS[0])
        with pytest.raises(SchemeFileError):
            parse("mistake\n" + ("let x = " + "u + " * 250 + "u\n") * 40_000, "long.scheme")
    assert len(said) == 1 and said[0].startswith("reading long.scheme will take about")
