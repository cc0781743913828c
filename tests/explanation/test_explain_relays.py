"""An explanation speaks of nodes as nodes, and not of the links and feedback that they come to."""

from matverify import explain, load
from support.paths import ROOT


def slots(name):
    return explain(load(ROOT / "examples" / f"{name}.scheme")).transmissions


def test_a_relay_decodes_and_then_is_deaf():
    first, _, last = slots("relay_x")
    assert str(first.heard[2]) == "R overhears R[1, 1] = L₃(a1, a2), useful to A; R decodes from this"
    assert str(last.heard[2]) == "R hears R[3, 1] = 0; R is half duplex, and sends at this time"


def test_slots_that_fall_together_name_each_other():
    told = slots("two_hop")
    assert [slot.beside for slot in told] == [(4,), (), (), (1,)]
    assert str(told[3]).endswith("at the same time as slot 1 of another copy")
    assert (told[0].heard[0].no_link_from, told[0].heard[0].fed_back_to) == (("V",), ())
