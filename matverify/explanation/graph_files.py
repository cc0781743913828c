"""The side-information graph as GraphML and as DOT."""

from __future__ import annotations

import io
import json
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from matverify.errors import InputError
from matverify.explanation.colours import tints
from matverify.explanation.flow import Flow
from matverify.explanation.graph import side_information
from matverify.explanation.notation import Notation, clipped
from matverify.explanation.slots import CIRCUMSTANCES
from matverify.model import Scheme
from matverify.model.setting_text import ROLES
from matverify.runtime.memory import brief

if TYPE_CHECKING:
    import networkx as nx

# The most values, and terms, of a scheme. Graphviz cannot lay out more in minutes, nor anyone read it.
_LIMITS = {"GraphML": (300_000, 3_000_000), "DOT": (5_000, 50_000)}
_REMARKS = {
    "at": ROLES["held_by"],
    **{role: ROLES[role] for role in ("known_to", "secret_from")},
    "sent": "from",
    "where": "where",
    **{key: label for key, (label, _) in CIRCUMSTANCES.items()},
}


def check_size(form: str, values: int, terms: int) -> None:
    """Raise :class:`InputError` if a scheme of these sizes is too large for "GraphML" or "DOT"."""
    for what, count, most in zip(("values", "terms"), (values, terms), _LIMITS[form], strict=True):
        if count > most:
            advice = "GraphML or a smaller scheme" if form == "DOT" else "a smaller scheme"
            raise InputError(
                f"the graph is too large for {form}: the scheme has {brief(count)} {what}, "
                f"and the limit is {most:,}; try {advice}"
            )


def _graph(form: str, scheme: Scheme) -> nx.DiGraph:
    """The graph, with the ``definition`` of each node that has one."""
    check_size(form, scheme.size, scheme.terms)
    graph, notation = side_information(scheme), Notation(Flow(scheme))
    for value in range(scheme.size):
        if notation.given(value) and notation.is_defined(value) and notation[value] in graph:
            graph.nodes[notation[value]]["definition"] = notation.definition(value)
    return graph


def graphml(scheme: Scheme) -> str:
    """GraphML has no lists, so a list of names is one string with spaces between."""
    import networkx as nx

    graph, stream = _graph("GraphML", scheme), io.BytesIO()
    for node in graph.nodes.values():
        node.update({key: " ".join(value) for key, value in node.items() if isinstance(value, tuple)})
    nx.write_graphml(graph, stream)
    return stream.getvalue().decode()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _remarks(node: dict[str, Any]) -> Iterator[str]:
    """What a network adds to a node, as lines of its label."""
    for key, words in _REMARKS.items():
        if key in node:
            text = ", ".join(node[key]) if isinstance(node[key], tuple) else str(node[key])
            yield from textwrap.wrap(f"{words} {text}", 50, max_lines=6, placeholder=" …")


def dot(scheme: Scheme) -> str:
    """Nodes have the colours of the receivers they are useful to; an overheard equation is dashed."""
    graph, colour = _graph("DOT", scheme), tints([receiver.name for receiver in scheme.receivers])
    lines = ["digraph side_information {", "  rankdir=LR;", '  node [fontname="Helvetica", shape=box];']
    lines.append(f"  labelloc=t; label={_quoted('setting: ' + graph.graph['setting'])};")
    for name, node in graph.nodes.items():
        label = name + (f" = {clipped(node['definition'], 60)}" if "definition" in node else "")
        wanted = (
            "noise" if "noise" in node else "for " + clipped(", ".join(node["useful_to"]) or "no one", 40)
        )
        note = f"overheard by {node['held_by']}, {wanted}" if node.get("overheard") else wanted
        fills = [colour[receiver] for receiver in node["useful_to"]] or ["white"]
        style = "striped" if len(fills) > 1 else "filled"
        attributes = {
            "label": "\n".join([label, note, *_remarks(node)]),
            "style": f"{style},dashed" if node.get("overheard") else style,
            "fillcolor": ":".join(fills[:16]),
            "peripheries": "2" if node["kind"] == "slot" else "1",
        }
        listing = ", ".join(f"{key}={_quoted(text)}" for key, text in attributes.items())
        lines.append(f"  {_quoted(name)} [{listing}];")
    lines += [f"  {_quoted(source)} -> {_quoted(target)};" for source, target in graph.edges]
    return "\n".join([*lines, "}", ""])
