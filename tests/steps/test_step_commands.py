"""Each command, given a file of steps."""

import re
import shlex
from fractions import Fraction

import networkx as nx
import pytest

from matverify import (
    InputError,
    bound,
    catalog_scheme,
    explain,
    export,
    load,
    parse,
    side_information,
    verify,
)
from support.paths import ROOT, TESTS

THREE, X, WRONG = (
    ROOT / "examples" / f"{name}.scheme"
    for name in ("steps_three_user", "steps_x_channel", "wrong_steps_one_mix")
)


def test_check_gives_the_papers_table(cli):
    found = cli("check", THREE, "--json").json
    assert (found["verdict"], found["assumes"], found["rechecked"], found["optimal"]) == (
        "proved",
        [],
        True,
        True,
    )
    assert [row["rate"] * row["slots"] for row in found["steps"] if row["slots"]] == [6, 3, 2]
    assert found["steps"][3] == {
        **{"step": 4, "name": None, "line": 22, "verdict": "proved", "rate": 1, "symbols": 0, "slots": 0},
        "takes": [{"kind": "for A B known to C", "count": 3}],
        "passes": [{"kind": "for A B C", "count": 2}],
    }


def test_a_refutation_names_the_step_the_receiver_and_the_line(cli):
    run = cli("check", WRONG, "--json")
    assert run.code == 1 and run.json["reason"].startswith("in step 4 (line 22), A lacks 1 dimension of x, y")
    assert [place["line"] for place in run.json["places"]] == [26, 23]


def test_export_writes_steps_or_the_whole(cli, tmp_path):
    assert "pass mix(x, y, z), mix(x, y, z) for A B C" in cli("export", THREE).out
    assert cli("export", THREE, "--whole", "--out", tmp_path / "whole.scheme").code == 0
    whole = load(tmp_path / "whole.scheme")
    assert (whole.format, whole.symbols, whole.slots) == (1, 18, 11)
    assert parse(cli("export", "--K", 4, "--M", 2, "--steps").out).dof == Fraction(96, 67)
    assert cli("export", THREE, "--out", THREE).code == cli("export", THREE, "--steps").code == 2


@pytest.mark.parametrize(("K", "j", "cause"), [(30, 15, "renamings"), (11, 1, "terms")])
def test_a_large_scheme_is_not_written_out(K, j, cause):
    with pytest.raises(InputError, match=f"too large to write out whole: .*{cause}"):
        export(catalog_scheme(K, j=j, steps=True), whole=True)


def test_simulate_runs_the_whole(cli):
    found = cli("simulate", THREE, "--trials", 20, "--snr", 20, "--json").json
    assert found["slope"] == pytest.approx(18 / 11, abs=0.02)
    assert "A[11]" in side_information(load(THREE))


def test_bound_takes_the_messages_under_all_renamings():
    pairs = bound(TESTS / "formats" / "scheme-3-steps.scheme", weights=[1, 0])
    assert (len(pairs.messages), pairs.upper_bound, pairs.achieved) == (2, 1, Fraction(2, 3))
    assert len(load(X).setting.messages) == 6
    with pytest.raises(InputError, match="over 4,096 messages"):
        bound(catalog_scheme(20, j=10, steps=True))


def test_check_leaves_out_a_bound_whose_messages_are_too_many(cli, tmp_path):
    (tmp_path / "f.scheme").write_text(export(catalog_scheme(20, j=10, steps=True)))
    run = cli("check", tmp_path / "f.scheme", "--json")
    assert (run.code, run.json["upper_bound"], run.err) == (0, None, "")


def test_explain_tells_each_step():
    told = explain(load(THREE)).to_dict()["steps"]
    assert list(told[0]["finds"][:2]) == [
        "A finds u, v, w from its own A[1] and the passed B[1], C[1].",
        "B knows B[1], having heard it.",
    ]
    assert told[1]["statements"] == (
        "take x for A known to B",
        "take y for B known to A",
        "pass x + y for A B",
    )
    assert explain(load(THREE), "B").accounts[1].finds == (
        "B finds y from the known x and the passed x + y.",
    )
    assert "A lacks 1 dimension of x, y." in str(explain(load(WRONG)))
    assert "By symmetry, the same goes for B, C, D and E." in str(explain(catalog_scheme(5, steps=True)))


def test_explain_draws_the_flow(cli, tmp_path):
    paths = {flag: tmp_path / f"flow.{end}" for flag, end in (("--picture", "svg"), ("--graphml", "xml"))}
    paths |= {"--dot": tmp_path / "flow.dot", "--latex": tmp_path / "steps.tex"}
    assert cli("explain", X, *(word for pair in paths.items() for word in pair)).code == 0
    graph = nx.read_graphml(paths["--graphml"])
    assert list(nx.topological_sort(graph))[:3] == ["step 1", "for A known to B at S", "step 2"]
    assert [count for _, _, count in graph.out_edges("step 4", data="count")] == [2]
    assert "for A B known to C at S" in paths["--picture"].read_text()
    assert '"for A B at S" -> "step 3" [label=3];' in paths["--dot"].read_text()
    assert paths["--latex"].read_text().count(r"\tabularnewline") == 8


@pytest.mark.parametrize("page", ["steps.md", "families.md"])
def test_the_pages_say_what_happens(cli, page, tmp_path, monkeypatch):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    for language, text in blocks:
        monkeypatch.chdir(tmp_path if language == "python" else ROOT)
        if language == "scheme":
            assert verify(parse(text)).rechecked
        elif language == "python":
            exec(text.replace("41", "7").replace("mat(40)", "mat(6)"), names)
        else:
            command, _, shown = text.partition("\n")
            printed = " ".join(cli(*shlex.split(command)[2:]).out.split())
            assert all(" ".join(piece.split()) in printed for piece in shown.split("…"))
    assert blocks


def test_no_command_but_bound_lists_the_messages(cli, tmp_path):
    file, proof = tmp_path / "wide.scheme", tmp_path / "wide.json"
    text = "antennas 1\nreceivers R1..R40\nalike R1..R40\nstep\nsymbols u for R1..R20\nslot 1: u\n"
    file.write_text(text)
    for arguments in (
        ["check", file, "--certificate", proof],
        ["recheck", proof, "--scheme", file],
        ["explain", file],
        ["export", file],
        ["verify", "--K", 18, "--j", 9],
    ):
        assert cli(*map(str, arguments)).code == 0, arguments
    assert verify(parse(text + "claim dof 2")).reason == "the claim is 2, but symbols over slots is 1"
