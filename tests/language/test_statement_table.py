"""The reader, the writer, the hints and the wording all follow the table of statements."""

from dataclasses import fields

import pytest

from matverify import Builder, SchemeFileError, export, parse
from matverify.model.setting import Setting
from matverify.model.setting_text import describe
from matverify.model.statement_table import BY_FIELD, STATEMENTS, Part, Statement
from support.paths import ROOT

HEAD = "transmitters S\nreceivers A B\nsymbols u v for A\n"
WITH_A_NODE = "transmitters R\nreceivers A R\nsymbols u v for A\n"
TABLED = [statement for statement in STATEMENTS.values() if statement.method]


def test_each_field_of_a_setting_has_its_statement():
    assert {field.name for field in fields(Setting)} - BY_FIELD.keys() == {
        "transmitters",
        "receivers",
        "messages",
        "period",
        "deaf",  # it follows from the nodes and the slots
    }


@pytest.mark.parametrize("statement", TABLED, ids=lambda statement: statement.head)
def test_an_example_is_read_written_worded_and_given_as_a_hint(statement):
    head = {"symbols": HEAD.replace("u v", "w"), "half": WITH_A_NODE}.get(statement.keyword, HEAD)
    scheme = parse(f"{head}{statement.example}\nslot 1: u")
    written = statement.example.replace("1 2", "1..2")
    assert any(line.startswith(written) for line in export(scheme).splitlines())
    assert (written in describe(scheme.setting)) == bool(statement.field)
    with pytest.raises(SchemeFileError, match=f"write it as in '{statement.example}'"):
        parse(f"{head}{statement.example} against\nslot 1: u")


def test_the_manual_shows_each_statement():
    manual = (ROOT / "docs" / "scheme-files.md").read_text(encoding="utf-8")
    assert [s.head for s in STATEMENTS.values() if f"| `{s.head} " not in manual] == []


def test_a_new_row_is_all_that_the_reader_needs(monkeypatch):
    def deaf(builder, receivers, during=None):
        builder.no_link(builder.transmitters, *receivers, during=during)

    monkeypatch.setattr(Builder, "deaf", deaf, raising=False)
    with pytest.raises(SchemeFileError, match="'deaf' is not a statement"):
        parse(HEAD + "deaf B in 2\nslot 1: u")
    monkeypatch.setitem(STATEMENTS, "deaf", Statement("deaf", "deaf B in 2", "deaf", Part.RECEIVERS, ("in",)))
    assert "no link from S to A B in 2..3" in export(parse(HEAD + "deaf A..B in 2 3\nslot 1: u"))


def test_clauses_stand_in_any_order():
    one, other = (
        parse(f"{HEAD}no link from S {clauses}\nslot 1: u") for clauses in ("to B in 2", "in 2 to B")
    )
    assert one.setting == other.setting and not one.setting.linked(1, 0, 2) and one.setting.linked(1, 0, 1)
