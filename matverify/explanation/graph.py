"""The side-information graph, and its GraphML and DOT."""

from __future__ import annotations

import io
import json
import textwrap
from collections.abc import Iterator
from functools import reduce
from math import inf
from operator import or_
from typing import TYPE_CHECKING, Any

import numpy as np

from matverify.errors import InputError
from matverify.explanation.colours import tints
from matverify.explanation.flow import EQUATION, PRECODING, UNSENT, Flow
from matverify.explanation.notation import Notation
from matverify.explanation.slots import CIRCUMSTANCES, vector
from matverify.explanation.tracer import Tracer, message_groups
from matverify.explanation.walks import Walker
from matverify.model.scheme import APPLY, EARLY, SLOT, Scheme, check_scheme
from matverify.model.setting_text import ROLES, describe
from matverify.model.steps.whole import written_out
from matverify.runtime.display import clipped
from matverify.runtime.memory import brief, check_memory
from matverify.runtime.progress import expect

if TYPE_CHECKING:
    import networkx as nx

_VALUES_PER_SECOND, _TERMS_PER_SECOND = 30_000, 300_000
# The most values, and terms, of a scheme. Graphviz cannot lay out more in minutes, nor anyone read it.
_LIMITS = {"GraphML": (300_000, 3_000_000), "DOT": (5_000, 50_000)}
_REMARKS = {
    "at": ROLES["held_by"],
    **{role: ROLES[role] for role in ("known_to", "secret_from")},
    "sent": "from",
    "where": "where",
    "beside": "with slot",
    **{key: label for key, (label, _) in CIRCUMSTANCES.items()},
}


def side_information(scheme: Scheme) -> nx.DiGraph:
    """Return who overheard each equation, whom it is useful to, and which symbol carries it on.

    The graph is derived from the scheme's structure. Its nodes are names, with a ``kind``:

    - ``"slot"``, such as ``"slot 7"``, with its ``phase`` and the receivers it is ``useful_to``;
    - ``"equation"``, such as ``"C[7]"`` or a purified combination, ``held_by`` a receiver and ``useful_to``
      a tuple of them; it is ``overheard`` if the holder is not among those;
    - ``"symbol"``, a message or higher-order symbol that is ``useful_to`` a tuple of receivers.

    A node that slots send has ``made_in`` (0 for a message) and ``sent_in`` phases, and an ``order``.
    Edges run from a symbol to its slot, from a slot to its equations, and from an equation to whatever
    purifies it or carries it on. The graph's own attribute ``setting`` says the setting in words, and
    docs/explain.md lists the attributes that a network adds. Raises :class:`InputError` if the graph cannot
    fit in memory.

    >>> from matverify import catalog_scheme
    >>> graph = side_information(catalog_scheme(K=3))
    >>> graph.nodes["C[7]"]["useful_to"], list(graph.successors("C[7]"))
    (('A', 'B'), ['uABC1', 'uABC2'])
    """
    import networkx as nx

    check_scheme("side_information", scheme)
    scheme = written_out(scheme)
    check_memory(
        f"a graph of {brief(scheme.size)} values",
        1000 * scheme.size + 200 * scheme.terms,
        "try a smaller scheme",
    )
    expect(scheme.size / _VALUES_PER_SECOND + scheme.terms / _TERMS_PER_SECOND, "making the graph")
    flow, graph = Flow(scheme), nx.DiGraph(setting=describe(scheme.setting))
    names, walker = Notation(flow), Walker(flow, inf)
    masks = [flow.mask(value) for value in range(scheme.size)]
    useful_to = {mask: flow.receivers(mask) for mask in set(masks)}
    for op in np.flatnonzero(flow.role != PRECODING).tolist():
        values = scheme.outputs(op)
        sources = [names[v] for v in walker.symbols_in(scheme.inputs(op).tolist()) if walker.kind(v) != EARLY]
        if scheme.kind[op] == SLOT:
            slot = f"slot {scheme.param[op]}"
            meant_for = flow.receivers(reduce(or_, (masks[value] for value in scheme.inputs(op).tolist())))
            graph.add_node(slot, kind="slot", phase=int(flow.depth[op]), useful_to=meant_for)
            graph.add_edges_from((source, slot) for source in sources)
            sources = [slot]
        for value in values:
            if value in names.same_as:
                continue
            if value in flow.stands_for:
                sources = [names[source] for source in _equated_sources(names, walker, value)]
            elif scheme.kind[op] == APPLY:
                if flow.sent_in[value] == UNSENT:
                    continue
                sources = [names.row(value)]  # the equation that it is a part of
            node, meant_for = names[value], useful_to[masks[value]]
            graph.add_node(node, kind="symbol", useful_to=meant_for)
            if flow.role[op] == EQUATION:
                holder = scheme.receivers[flow.held_by(value)].name
                graph.add_node(node, kind="equation", held_by=holder, overheard=holder not in meant_for)
            if flow.payload[value] and flow.sent_in[value] != UNSENT:
                graph.add_node(
                    node, made_in=int(flow.depth[op]), sent_in=int(flow.sent_in[value]), order=len(meant_for)
                )
            graph.add_edges_from((source, node) for source in sources)
    graph.remove_nodes_from([node for node, kind in graph.nodes(data="kind") if kind is None])
    if scheme.format > 1:
        _add_setting(graph, names)
    return graph


def _equated_sources(names: Notation, walker: Walker, mix: int) -> Iterator[int]:
    """What a ``where`` sets a mix equal to. A part of an equation has no node, so the whole stands in."""
    flow, scheme = names.flow, names.flow.scheme
    for equated in flow.stands_for[mix]:
        operands = scheme.inputs(scheme.op_of[equated]).tolist()
        for value in walker.symbols_in(operands) if equated in names.same_as else [equated]:
            op = scheme.op_of[value]
            if scheme.kind[op] == APPLY:
                value += scheme.first[scheme.slot_ops[scheme.param[op] - 1]] - scheme.first[op]
            yield int(value)


def _add_setting(graph: nx.DiGraph, names: Notation) -> None:
    """Add what format 2 can say. An attribute that would be empty is left out."""

    def update(node: str, **attributes: object) -> None:
        graph.nodes[node].update({key: value for key, value in attributes.items() if value})

    scheme, tracer = names.flow.scheme, Tracer(names, inf)
    for group in message_groups(names):
        for symbol in group.symbols:
            update(symbol, at=group.held_by, known_to=group.known_to, secret_from=group.secret_from)
            update(symbol, noise=not group.wanted_by)
    for number in range(1, scheme.slots + 1):
        for mix, equation in tracer.matched_in(number):
            graph.add_edge(names[equation], names[mix] if names[mix] in graph else f"slot {number}")
        slot = tracer.transmission(number, None)
        senders = slot.by_sender()
        update(f"slot {number}", senders=tuple(senders), beside=tuple(map(str, slot.beside)))
        update(f"slot {number}", where="; ".join(map(str, slot.wheres)))
        update(
            f"slot {number}", sent="; ".join(f"{sender}: {vector(sent)}" for sender, sent in senders.items())
        )
        for heard in slot.heard:
            graph.nodes[heard.name].update(useful_to=heard.useful_to, overheard=heard.overheard)
            update(heard.name, **{key: getattr(heard, key) for key in CIRCUMSTANCES})


def check_size(form: str, values: int, terms: int) -> None:
    """Raise :class:`InputError` if a scheme of these sizes is too large for "GraphML" or "DOT"."""
    for what, count, most in zip(("values", "terms"), (values, terms), _LIMITS[form], strict=True):
        if count > most:
            advice = "GraphML or a smaller scheme" if form == "DOT" else "a smaller scheme"
            raise InputError(
                f"the graph is too large for {form}: the scheme has {brief(count)} {what}, "
                f"and the limit is {most:,}; try {advice}"
            )


def defined_graph(form: str, scheme: Scheme) -> nx.DiGraph:
    """The graph, with the ``definition`` of each node that has one."""
    check_size(form, scheme.size, scheme.terms)
    graph, notation = side_information(scheme), Notation(Flow(scheme))
    for value in range(scheme.size):
        if notation.given(value) and notation.is_defined(value) and notation[value] in graph:
            graph.nodes[notation[value]]["definition"] = notation.definition(value)
    return graph


def graphml(graph: nx.DiGraph) -> str:
    """GraphML has no lists, so a list of names is one string with spaces between."""
    import networkx as nx

    for node in graph.nodes.values():
        node.update({key: " ".join(value) for key, value in node.items() if isinstance(value, tuple)})
    nx.write_graphml(graph, stream := io.BytesIO())
    return stream.getvalue().decode()


def quoted(text: str) -> str:
    """A string as DOT takes it."""
    return json.dumps(text, ensure_ascii=False)


def _remarks(node: dict[str, Any]) -> Iterator[str]:
    """What a network adds to a node, as lines of its label."""
    for key, words in _REMARKS.items():
        if key in node:
            text = ", ".join(node[key]) if isinstance(node[key], tuple) else str(node[key])
            yield from textwrap.wrap(f"{words} {text}", 50, max_lines=6, placeholder=" …")


def dot(scheme: Scheme) -> str:
    """Nodes have the colours of the receivers they are useful to; an overheard equation is dashed."""
    graph, colour = defined_graph("DOT", scheme), tints([receiver.name for receiver in scheme.receivers])
    lines = ["digraph side_information {", "  rankdir=LR;", '  node [fontname="Helvetica", shape=box];']
    lines.append(f"  labelloc=t; label={quoted('setting: ' + graph.graph['setting'])};")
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
        listing = ", ".join(f"{key}={quoted(text)}" for key, text in attributes.items())
        lines.append(f"  {quoted(name)} [{listing}];")
    lines += [f"  {quoted(source)} -> {quoted(target)};" for source, target in graph.edges]
    return "\n".join([*lines, "}", ""])
