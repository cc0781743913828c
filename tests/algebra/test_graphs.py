"""Both ways to a matching and to components, against networkx."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from matverify.algebra import graphs
from support.paths import ROOT


@pytest.mark.parametrize("scipy_from", [0, 10**6])
def test_random_graphs(scipy_from, monkeypatch):
    monkeypatch.setattr(graphs, "_SCIPY_FROM", scipy_from)
    rng = np.random.default_rng(0)
    for _ in range(60):
        tails, heads = rng.integers(12, size=(2, rng.integers(1, 30)))
        edges = list(zip(tails.tolist(), heads.tolist(), strict=True))
        graph = nx.DiGraph(edges)
        graph.add_nodes_from(range(12))

        for directed, peer in (
            (True, nx.strongly_connected_components),
            (False, nx.weakly_connected_components),
        ):
            label = graphs.components(tails, heads, 12, directed)
            pieces = [np.flatnonzero(label == number).tolist() for number in range(label.max() + 1)]
            assert sorted(pieces) == sorted(map(sorted, peer(graph)))
            assert (label[tails] >= label[heads]).all()
        assert set(np.flatnonzero(graphs.reached(tails, heads, np.arange(12) == 3))) == {3} | nx.descendants(
            graph, 3
        )

        pairs = [(row, column) for column, row in enumerate(graphs.match(tails, heads, 12, 12)) if row >= 0]
        assert set(pairs) <= set(edges) and len(dict(pairs)) == len(pairs)
        assert len(pairs) == len(nx.max_weight_matching(nx.Graph((a, 12 + b) for a, b in edges)))


def test_a_small_check_loads_no_heavy_library():
    names = "two_user", "x_channel", "blind", "zero_forcing", "wrong_unaligned"
    files = [str(ROOT / "examples" / f"{name}.scheme") for name in names]
    program = f"""import sys, matverify
assert all(matverify.check(file).upper_bound for file in {files})
print(*{{"scipy", "sympy", "networkx", "numba", "galois", "highspy"}} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["highspy"]
