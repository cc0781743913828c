"""What an explanation says of each part of a setting."""

import networkx as nx
import pytest

from matverify import explain, load, parse, side_information
from support.explanations import equations, example
from support.paths import EXAMPLES

KNOWN_AT_ONCE = "antennas 2\nreceivers A B\ndelay 0\nsymbols u for A\nsymbols v for B\n"


def steps(explanation, receiver=0):
    return [step.text for step in explanation.decodings[receiver].steps]


def test_it_opens_with_the_setting_and_says_who_sends_what():
    explanation = example("x_channel")
    text = str(explanation)
    assert text.startswith("setting: 2 separate transmitters S, T") and text.count("setting:") == 1
    assert "a3: for A, at T" in text and "Slot 1 sends a1 from S and a3 from T, for A" in text
    assert "Slot 5 sends p + q from S, for" in text
    assert "U" not in example("interference_outputs").transmissions[0].by_sender()


def test_a_mix_that_is_set_equal_to_overheard_equations_carries_them_on():
    explanation = example("x_channel")
    last = explanation.transmissions[-1]
    assert (last.phase, str(last.wheres[0])) == (2, "p = mix(a1, a2), chosen so that p = mix(B[1], B[2])")
    assert [carrier.slots for carrier in equations(explanation)["B[2]"].carriers] == [(5,)]
    assert "B works out p from its own B[1] and B[2], because p = mix(B[1], B[2])." in steps(explanation, 1)
    graph = side_information(load(EXAMPLES / "x_channel.scheme"))
    assert sorted(graph.predecessors("p")) == ["B[1]", "B[2]"] and nx.has_path(graph, "p", "slot 5")


RELAY = """transmitters S T Rout:2
receivers A B Rin:2
delay never at S T
delay 1 at Rout
feedback 1 for Rin at Rout
no link from Rout to Rin
symbols a1 for A at S
symbols a2 for A at T
slot 1: a1, a2
"""


@pytest.mark.parametrize(
    "let",
    [
        "p = mix(Rin[1, 1], Rin[1, 2]) where p = B[1]",
        "p = mix(Rin[1, 1], Rin[1, 2]) where B[1] + 2*p = 0",
        "p = mix(Rin[1, 1], Rin[1, 2]) where p = mix(B[1])",
        "m = mix(Rin[1, 1]), n = mix(Rin[1, 2]), p = m + n where p = B[1]",
    ],
)
def test_a_mix_of_equations_carries_on_the_one_that_it_is_set_equal_to(let):
    scheme = parse(f"{RELAY}let {let}\nslot 2: 0, 0, p")
    explanation = explain(scheme)
    heard = equations(explanation)
    assert explanation.report.verdict == "proved" and "not carried on" not in str(heard["B[1]"])
    for name in ("B[1]", "Rin[1, 1]", "Rin[1, 2]"):
        assert [carrier.slots for carrier in heard[name].carriers] == [(2,)]
    assert heard["A[1]"].carriers == ()
    graph = side_information(scheme)
    assert nx.has_path(graph, "B[1]", "slot 2") and nx.is_directed_acyclic_graph(graph)


def test_a_precoder_that_is_chosen_to_deliver_an_equation_carries_it_on():
    let = "let x = mix(u, w), y = mix(u) where A[2](x, y) = B[1]"
    scheme = parse(
        KNOWN_AT_ONCE.replace("u for A\nsymbols v for B", "u w for A") + f"slot 1: u, w\n{let}\nslot 2: x, y"
    )
    assert "slot 2 carries it on in x and y" in str(equations(explain(scheme))["B[1]"])
    assert nx.has_path(side_information(scheme), "B[1]", "slot 2")


@pytest.mark.parametrize("suffix", [".png", ".pdf"])
def test_the_picture_holds_the_whole_of_a_long_setting(suffix, tmp_path, monkeypatch):
    from matverify.explanation import picture
    from matverify.runtime.plotting import save_figure

    rules = [f"delay {slot} for A B at Rout in {slot}" for slot in range(2, 14)]
    slots = "".join(f"slot {slot}: 0\n" for slot in range(2, 14))
    drawn = []

    def measured(figure, path):
        figure.set_dpi(300)
        figure.draw_without_rendering()
        for text in figure.axes[0].texts:
            drawn.append(text.get_text().replace("\N{NO-BREAK SPACE}", " "))
            assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners()), text
        save_figure(figure, path)

    monkeypatch.setattr(picture, "save_figure", measured)
    explain(parse(RELAY + "\n".join(rules) + "\n" + slots)).save_picture(tmp_path / f"p{suffix}")
    assert all(rule in " ".join(drawn) for rule in [*rules, "no link from Rout to Rin"])


def test_the_phases_of_the_interference_channel():
    """The file has three blocks of five slots, six pairs of slots, and four slots for six values."""
    rows = [(row.symbols_in, row.slots, row.symbols_out) for row in example("interference_36_31").phases]
    assert rows == [(36, 15, 18), (18, 12, 6), (6, 4, 0)]


def test_a_step_names_the_conditions_that_it_needs_and_no_others():
    assert steps(example("zero_forcing_three")) == [
        "A reads a from its own A[1], because A[1](b1, b2, b3) = 0 and A[1](c1, c2, c3) = 0."
    ]
    assert steps(example("alternating"))[-1] == "A takes overheard from its own A[2] and gets a3."


def test_a_step_by_an_identity_says_that_terms_cancel():
    blind = example("blind")
    assert steps(blind) == ["A solves its own A[1], A[2] and A[3] for uA and vA; the other terms cancel."]
    repeated = {
        name: heard.same_channel_as for name, heard in equations(blind).items() if heard.same_channel_as
    }
    assert repeated == {"B[2]": 1, "A[3]": 2}


def test_an_old_channel_nulls_only_if_it_repeats():
    slots = "slot 1: v\nslot 2: B[1](0, u), -B[1](u)"
    assert equations(explain(parse(KNOWN_AT_ONCE + slots)))["B[2]"].nulled == ()
    assert (
        equations(explain(parse(f"{KNOWN_AT_ONCE}same channel for B in 1 2\n{slots}")))["B[2]"].formula == "0"
    )


def test_an_absent_link_is_not_nulling_and_brings_nothing():
    heard = equations(example("partly_connected"))["B[1]"]
    assert (heard.formula, heard.no_link_from, heard.nulled, heard.useful_to) == ("L₂(b)", ("S",), (), ("B",))
    pairs = "transmitters S T\nreceivers A B\nsymbols u for A at S\nsymbols v for B at T\n"
    for line, audience in (("", ("A", "B")), ("no link from T to B\n", ("A",))):
        scheme = parse(f"{pairs}{line}feedback 1\nslot 1: u, v\nslot 2: B[1]")
        assert explain(scheme).transmissions[1].useful_to == audience


def test_a_cache_is_used_and_is_not_in_the_way():
    explanation = example("cached")
    assert steps(explanation) == ["A takes v (known in advance) from its own A[1] and gets u."]
    assert equations(explanation)["A[1]"].known == ("v",) and "in the way" not in str(explanation)


def test_secrecy_is_told_with_what_masks_it(cli):
    (kept,) = cli("explain", EXAMPLES / "wiretap.scheme", "--json").json["secrecy"]
    assert (kept["receiver"], kept["secrets"], kept["leaked"], kept["masks"]) == (
        "B",
        ["u", "v"],
        0,
        ["m", "n"],
    )
    leaking = example("wrong_wiretap_leak", "B")
    assert (leaking.secrecy[0].leaked, leaking.secrecy[0].masks) == (1, ())
    assert "B learns 1 dimension of u and v" in str(leaking) and len(leaking.transmissions) == 3
    assert example("wiretap", "A").secrecy == ()


def test_what_cannot_be_sent_has_no_steps():
    shared = example("wrong_x_channel_shared")
    assert shared.decodings == () and "Slot 3 (impossible) sends" in str(shared)
    unsolvable = explain(parse(KNOWN_AT_ONCE + "let x = mix(u) where x = v\nslot 1: x"))
    assert unsolvable.decodings == () and "have no solution" in str(unsolvable)
    assert equations(unsolvable)["A[1]"].nulled == ()
