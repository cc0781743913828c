"""The flow between the kinds of a scheme of steps, as a graph, as DOT and as a picture."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

from matverify.errors import InputError
from matverify.explanation.graph import quoted
from matverify.model.steps.scheme import Steps
from matverify.runtime.display import counted, exact
from matverify.runtime.files import PathLike
from matverify.runtime.memory import brief
from matverify.runtime.plotting import COLUMN, new_figure, own_style, save_figure
from matverify.verifier.composition.driver import described
from matverify.verifier.report import Report

if TYPE_CHECKING:
    import networkx as nx

MOST_DRAWN = 60  # steps
_STEP, _FAILING, _KIND = "#cfe5f2", "#f4c7ab", "#ffffff"
_ROW, _PLACE = 0.52, 1.9  # inches, for a level and for a node beside another


def flow_graph(steps: Steps, report: Report) -> nx.DiGraph:
    """A node for each step and each kind. An edge has the ``count`` that one run takes or passes.

    A rate is a string, as it may have any number of digits.
    """
    import networkx as nx

    graph = nx.DiGraph(setting=report.setting)
    for row, step, counts in zip(report.steps, steps.steps, steps.counts, strict=True):
        parts = [counted(row.symbols, "new symbol")] if row.symbols else []
        parts += [counted(row.slots, "slot") if row.slots else "no slot", f"rate {brief(row.rate)}"]
        parts += [] if row.verdict == "proved" else [row.verdict]
        label = f"{step}\n{', '.join(parts)}"
        graph.add_node(str(step), role="step", label=label, rate=str(row.rate), verdict=row.verdict)
        for is_passed, tally in ((False, counts.taken), (True, counts.passed)):
            for kind, count in tally.items():
                graph.add_node(name := steps.kind_text(kind, None), role="kind", label=steps.kind_text(kind))
                graph.add_edge(*((str(step), name) if is_passed else (name, str(step))), count=count)
    return graph


def _fill(node: dict[str, Any]) -> str:
    if node["role"] == "kind":
        return _KIND
    return _FAILING if node["verdict"] == "refuted" else _STEP


def dot(graph: nx.DiGraph) -> str:
    """The graph as DOT: steps are boxes, and kinds are rounded."""
    lines = ["digraph steps {", '  node [fontname="Helvetica", shape=box];']
    lines.append(f"  labelloc=t; label={quoted('setting: ' + graph.graph['setting'])};")
    for name, node in graph.nodes.items():
        style = "filled" if node["role"] == "step" else "rounded"
        lines.append(
            f'  {quoted(name)} [label={quoted(node["label"])}, style={style}, fillcolor="{_fill(node)}"];'
        )
    lines += [f"  {quoted(a)} -> {quoted(b)} [label={count}];" for a, b, count in graph.edges(data="count")]
    return "\n".join([*lines, "}", ""])


@own_style()
def save_picture(steps: Steps, report: Report, path: PathLike) -> None:
    """Draw the flow downwards. Raises :class:`InputError` if the steps are too many."""
    import networkx as nx

    if len(report.steps) > MOST_DRAWN:
        raise InputError(f"a picture holds at most {MOST_DRAWN} steps; try the flow as GraphML or DOT")
    graph = flow_graph(steps, report)
    levels = [list(level) for level in nx.topological_generations(graph)]
    width = max(COLUMN, _PLACE * max(map(len, levels)))
    outcome = f"{report.verdict}: {exact(report.dof)} DoF" if report.holds else report.verdict
    title = [line for text in (*described(steps), outcome) for line in textwrap.wrap(text, int(18 * width))]
    figure = new_figure(width, _ROW * len(levels) + 0.15 * len(title) + 0.2)
    axes = figure.add_subplot(xlim=(-width / 2, width / 2), ylim=(len(levels) - 0.5, -0.5))
    axes.set_axis_off()
    axes.set_title("\n".join(title), fontsize=7, parse_math=False)

    places, boxes = {}, {}
    for depth, level in enumerate(levels):
        for index, name in enumerate(level):
            node, places[name] = graph.nodes[name], (_PLACE * (index - (len(level) - 1) / 2), depth)
            shape = "square,pad=0.35" if node["role"] == "step" else "round,pad=0.35,rounding_size=0.8"
            label = "\n".join(textwrap.fill(line, 34) for line in node["label"].split("\n"))
            box = {"boxstyle": shape, "facecolor": _fill(node), "linewidth": 0.6}
            text = axes.text(*places[name], label, ha="center", va="center", fontsize=7, bbox=box)
            boxes[name] = text.get_bbox_patch()
    figure.draw_without_rendering()  # arrows stop at the boxes, whose sizes are known only once drawn
    for source, target, count in graph.edges(data="count"):
        (x, y), (to_x, to_y) = places[source], places[target]
        skips = to_y - y > 1
        bend = 1.3 * _PLACE if skips else 0.0  # an edge that skips a level goes round it
        length = max(_ROW * (to_y - y), abs(to_x - x))
        ends = {"patchA": boxes[source], "patchB": boxes[target], "shrinkA": 0, "shrinkB": 0}
        arrow = {
            "arrowstyle": "-|>",
            "color": "black",
            "lw": 0.6,
            "connectionstyle": f"arc3,rad={-bend / length}",
        }
        axes.annotate("", (to_x, to_y), (x, y), arrowprops=arrow | ends, zorder=1)
        middle = (x + to_x + bend * _ROW * (to_y - y) / length) / 2, (y + to_y) / 2
        gap = {"boxstyle": "square,pad=0.1", "facecolor": "white", "linewidth": 0}
        axes.text(*middle, f"{count:,}", ha="center", va="center", fontsize=7, bbox=gap)
    save_figure(figure, path)
