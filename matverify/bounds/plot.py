"""A picture of the outer region of two or three messages."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from matverify.bounds.network import Network
from matverify.bounds.outer_region import Point, faces, half_spaces
from matverify.bounds.wording import names_of, schemes_covered
from matverify.runtime.plotting import COLUMN, new_figure, own_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FILL, _EDGE, _SCHEME = "#c6dbef", "#08519c", "#a50f15"


def _around(corners: Collection[Point], hidden_axis: int = 2) -> list[list[float]]:
    """The corners of a flat face in order round its middle, as seen along one axis."""
    points = np.array(sorted(corners), float)
    x, y = (points - points.mean(axis=0))[:, [axis for axis in range(3) if axis != hidden_axis]].T
    ordered: list[list[float]] = points[np.argsort(np.arctan2(y, x))].tolist()
    return ordered


def _label(point: Sequence[Fraction]) -> str:
    return f"({', '.join(map(str, point))})"


def _draw_two(axes: Any, corners: set[Point], label: str) -> None:
    axes.fill(
        *zip(*_around(corners), strict=True), facecolor=_FILL, edgecolor=_EDGE, label=label, clip_on=False
    )
    for corner in sorted(corners):
        if any(corner):
            axes.plot(*map(float, corner), "o", color=_EDGE, clip_on=False)
            axes.annotate(_label(corner), [float(d) for d in corner], (5, 5), textcoords="offset points")
    axes.set_aspect("equal")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_three(axes: Any, sides: dict[Point, set[Point]], label: str) -> None:
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

    corners = sides[()]
    polygons = [
        _around(on, weights.index(max(weights))) for weights, on in sides.items() if weights and len(on) > 2
    ]
    polygons = polygons or [[list(map(float, corner)) for corner in sorted(corners)]]
    axes.computed_zorder = False
    for number, polygon in enumerate(polygons):
        look = {"facecolor": _FILL, "edgecolor": _EDGE, "alpha": 0.7}
        axes.add_collection3d(Poly3DCollection([polygon], label=None if number else label, **look))
    axes.plot(*np.array(sorted(corners)[1:], float).reshape(-1, 3).T, "o", color=_EDGE)  # all but the origin
    best = max(sorted(corners), key=sum)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
    axes.text(*map(float, best[:2]), float(best[2]) + 0.1, _label(best), ha="center", bbox=box, zorder=5)
    axes.view_init(elev=20, azim=32)
    axes.set_box_aspect((1, 1, 1), zoom=0.95)
    axes.figure.set_layout_engine("none")  # it cannot measure the labels of three axes
    axes.set_position((0.06, 0.17, 0.94, 0.86))
    axes.locator_params(nbins=3)


@own_style()
def region_figure(network: Network, linear: bool, point: Sequence[Fraction] | None, holds: bool) -> Figure:
    """Draw the outer region, with the point of a scheme if there is one."""
    sides, names = faces(half_spaces(network, linear)), names_of(network)
    figure = new_figure(COLUMN, COLUMN)
    axes: Any = figure.add_subplot(projection="3d" if len(names) == 3 else None)
    label = textwrap.fill(f"outer bound for {schemes_covered(network, linear)}", 44)
    if len(names) == 2:
        _draw_two(axes, sides[()], label)
    else:
        _draw_three(axes, sides, label)
    if point is not None:
        label = f"the scheme: {_label(point)}" + ("" if holds else ", not shown to hold")
        marks = {"markersize": 11, "markeredgecolor": "white"} if holds else {"markersize": 7}
        axes.plot(
            *([float(d)] for d in point),
            "*" if holds else "x",
            color=_SCHEME,
            label=label,
            clip_on=False,
            zorder=6,
            **marks,
        )
    farthest = float(max(d for corner in (*sides[()], point or ()) for d in corner)) or 1
    for axis, name in zip("xyz", names, strict=False):
        subscript = (
            name.replace("_", r"\_") if name.isascii() and "$" not in name else str(names.index(name) + 1)
        )
        axes.set(
            **{
                f"{axis}lim": (0, farthest * (1.25 if len(names) == 2 else 1.05)),
                f"{axis}label": rf"$d_\mathrm{{{subscript}}}$",
            }
        )
    figure.legend(loc="outside lower center", frameon=False)
    return figure
