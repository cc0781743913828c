"""Pictures of regions of two or three messages."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from matverify.bounds.network import Network
from matverify.bounds.outer_region import Point, faces, half_spaces
from matverify.bounds.wording import names_of, schemes_covered
from matverify.runtime.plotting import COLUMN, new_figure, own_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILL, BLUE, RED = "#c6dbef", "#08519c", "#a50f15"
_JUST_BELOW_0 = -1e-6  # keeps a hull from being flat


def _label(point: Sequence[Fraction]) -> str:
    return f"({', '.join(map(str, point))})"


def _around(points: Any) -> Any:
    """The corners of a flat convex face, in order round its middle."""
    centred = points - points.mean(axis=0)
    x, y = np.linalg.svd(centred)[2][:2] @ centred.T
    return points[np.argsort(np.arctan2(y, x))]


def _polygons(points: Iterable[Point]) -> list[Any]:
    """All that time sharing and sending less make of these points: one polygon, or the faces of a solid."""
    from scipy.spatial import ConvexHull

    lowered = {low for point in points for low in product(*((float(d), _JUST_BELOW_0) for d in point))}
    hull = ConvexHull(sorted(lowered))
    if hull.ndim == 2:
        return [hull.points[hull.vertices]]
    sides = defaultdict[tuple[float, ...], set[int]](set)
    for plane, triangle in zip(hull.equations.round(4).tolist(), hull.simplices.tolist(), strict=True):
        if min(plane[:3]) >= 0:  # it faces the viewer
            sides[tuple(plane)].update(triangle)
    return [_around(hull.points[sorted(face)]) for face in sides.values()]


def draw_region(axes: Any, points: Iterable[Point], label: str, **look: Any) -> None:
    """Draw the region with these corners."""
    from matplotlib.collections import PolyCollection
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

    kind = Poly3DCollection if axes.name == "3d" else PolyCollection
    axes.add_collection(kind(_polygons(points), label=textwrap.fill(label, 48), clip_on=False, **look))


def draw_points(axes: Any, points: Collection[Sequence[Fraction]], marker: str, **look: Any) -> None:
    """Mark these points, if there are any."""
    if points:
        axes.plot(*np.array(list(points), float).T, marker, clip_on=False, zorder=5, **look)


def label_corners(axes: Any, corners: Sequence[Point]) -> None:
    """With three messages, only the corner with the greatest sum has room for a label."""
    if axes.name != "3d":
        for corner in corners:
            axes.annotate(_label(corner), list(map(float, corner)), (5, 5), textcoords="offset points")
    elif corners:
        x, y, z = best = max(corners, key=sum)
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
        axes.text(float(x), float(y), float(z) + 0.1, _label(best), ha="center", bbox=box, zorder=6)


def region_axes(names: Sequence[str], points: Iterable[Sequence[Fraction]]) -> Any:
    """The axes of a new figure, for messages of these names, with room for the points and a legend."""
    figure, farthest = new_figure(COLUMN, COLUMN * 1.15), float(max(map(max, points))) or 1
    if len(names) == 2:
        axes: Any = figure.add_subplot(aspect="equal")
        axes.spines[["top", "right"]].set_visible(False)
    else:
        axes = figure.add_subplot(projection="3d", computed_zorder=False, elev=20, azim=32)
        axes.set_box_aspect((1, 1, 1), zoom=0.95)
        figure.set_layout_engine("none")  # it cannot measure the labels of three axes
        axes.set_position((0.06, 0.26, 0.94, 0.76))
        axes.locator_params(nbins=3)
    for number, (axis, name) in enumerate(zip("xyz", names, strict=False), 1):
        subscript = name.replace("_", r"\_") if name.isascii() else number
        end = farthest * (1.25 if len(names) == 2 else 1.05)
        axes.set(**{f"{axis}lim": (0, end), f"{axis}label": rf"$d_\mathrm{{{subscript}}}$"})
    return axes


def with_legend(axes: Any) -> Figure:
    """The finished figure."""
    figure: Figure = axes.figure
    figure.legend(loc="outside lower center", frameon=False)
    return figure


@own_style()
def region_figure(network: Network, linear: bool, point: Sequence[Fraction] | None, holds: bool) -> Figure:
    """Draw the outer region, with the point of a scheme if there is one."""
    origin, *corners = sorted(faces(half_spaces(network, linear))[()])
    axes = region_axes(names_of(network), [*corners, point or origin])
    label = f"outer bound for {schemes_covered(network, linear)}"
    draw_region(axes, [origin, *corners], label, facecolor=FILL, edgecolor=BLUE)
    draw_points(axes, corners, "o", color=BLUE)
    label_corners(axes, corners)
    if point is not None:
        label = f"the scheme: {_label(point)}" + ("" if holds else ", not shown to hold")
        marks = {"markersize": 11, "markeredgecolor": "white"} if holds else {"markersize": 7}
        draw_points(axes, [point], "*" if holds else "x", color=RED, label=label, **marks)
    return with_legend(axes)
