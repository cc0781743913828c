from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

from matverify import InputError, catalog_scheme, export, load, parse, side_information
from matverify.explanation.flow import Flow
from matverify.explanation.phase_table import PhaseRow, phase_table
from support.paths import EXAMPLES, SLOT_BY_SLOT


def phases_in(graph):
    """The table of phases, counted again from the graph's nodes."""
    slots, taken, made, order = (Counter() for _ in range(4))
    for node in graph.nodes.values():
        if node["kind"] == "slot":
            slots[node["phase"]] += 1
        elif "sent_in" in node:
            taken[node["sent_in"]] += 1
            made[node["made_in"]] += 1
            order[node["sent_in"]] = max(order[node["sent_in"]], node["order"])
    return tuple(PhaseRow(p, order[p], taken[p], slots[p], made[p]) for p in sorted(slots))


def overheard(graph):
    return {
        name: (node["held_by"], "".join(node["useful_to"]), sorted(graph.successors(name)))
        for name, node in graph.nodes.items()
        if node.get("overheard")
    }


def test_the_walk_through_for_three_receivers():
    """The paper shows one round of phase 1, so its L10 to L18 are in slots 7 to 9."""
    found = overheard(side_information(catalog_scheme(K=3)))
    top = ["uABC1", "uABC2"]
    paper = {
        "B[1]": ("B", "A", ["uAB1"]),  # L2
        "C[1]": ("C", "A", ["uAC1"]),  # L3
        "A[2]": ("A", "B", ["uAB1"]),  # L4
        "C[2]": ("C", "B", ["uBC1"]),  # L6
        "A[3]": ("A", "C", ["uAC1"]),  # L7
        "B[3]": ("B", "C", ["uBC1"]),  # L8
        "C[7]": ("C", "AB", top),  # L12
        "B[8]": ("B", "AC", top),  # L14
        "A[9]": ("A", "BC", top),  # L16
    }
    assert {name: found[name] for name in paper} == paper
    assert len(found) == 2 * 6 + 3


def test_each_symbol_is_useful_to_the_receivers_in_its_name():
    graph = side_information(catalog_scheme(K=4))
    symbols = {name: node for name, node in graph.nodes.items() if node["kind"] == "symbol"}
    assert len(symbols) == 48 + 18 + 8 + 3
    assert all("".join(node["useful_to"]) == name[1:].rstrip("0123456789") for name, node in symbols.items())
    assert nx.is_directed_acyclic_graph(graph)


def test_the_graph_follows_the_structure_and_not_the_names():
    text = (EXAMPLES / "three_user.scheme").read_text(encoding="utf-8")
    graph = side_information(parse(text.replace("uAB = B[1] + A[2]", "uAB = B[1] + A[3]")))
    assert graph.nodes["uAB"]["useful_to"] == ("A", "C")
    assert overheard(graph)["A[2]"] == ("A", "B", [])


def test_a_purified_equation_stays_with_its_listener():
    graph = side_information(catalog_scheme(K=3, M=2))
    (purified,) = graph.successors("B[1]")
    assert sorted(graph.predecessors(purified)) == ["B[1]", "B[2]"]
    assert overheard(graph)[purified] == ("B", "A", ["uAB1"])


def test_a_part_of_a_superposed_slot_is_useful_to_both():
    graph = side_information(load(EXAMPLES / "three_user_superposed.scheme"))
    assert graph.nodes["uAB"]["useful_to"] == ("A", "B")
    assert nx.has_path(graph, "B[1]", "uAB") and not nx.has_path(graph, "C[1]", "uAB")


@pytest.mark.parametrize(
    ("options", "rows"),
    [
        ({"K": 2}, [(1, 4, 2, 1), (2, 1, 1, 0)]),
        ({"K": 3}, [(1, 18, 6, 6), (2, 6, 3, 2), (3, 2, 2, 0)]),
        ({"K": 3, "M": 2}, [(1, 24, 12, 6), (2, 6, 3, 2), (3, 2, 2, 0)]),
        ({"K": 3, "scheme": "superposed"}, [(1, 12, 3, 6), (2, 6, 3, 2), (3, 2, 2, 0)]),
    ],
)
def test_the_phases_are_the_papers(options, rows):
    expected = tuple(PhaseRow(phase, *row) for phase, row in enumerate(rows, 1))
    scheme = catalog_scheme(**options)
    assert phase_table(Flow(scheme)) == expected
    assert phases_in(side_information(parse(export(scheme)))) == expected


CATALOG = [
    {"K": 1},
    {"K": 5},
    {"K": 4, "j": 2, "M": 2},
    {"K": 3, "N": 2, "M": 5},
    {"K": 3, "delay": 3},
    {"K": 4, "scheme": "superposed"},
    {"K": 3, "scheme": "zero-forcing"},
    {"K": 70, "scheme": "tdma"},
]


@pytest.mark.parametrize("source", [*CATALOG, *SLOT_BY_SLOT], ids=lambda s: str(s)[-32:])
def test_the_table_and_the_graph_give_the_same_phases(source):
    scheme = load(source) if isinstance(source, Path) else catalog_scheme(**source)
    table = phase_table(Flow(scheme))
    assert table == phases_in(side_information(scheme))
    assert sum(row.slots for row in table) == scheme.slots


def test_only_a_scheme_has_a_graph():
    with pytest.raises(InputError, match="takes a Scheme, not str"):
        side_information("two_user.scheme")
