"""A picture of the region that the schemes reach, inside the outer regions."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from matverify.runtime.plotting import COLUMN, new_figure, own_style
from matverify.synthesis.solving.result import SCHEMES, Point, Solution, point_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUE, _RED, _GREY = "#08519c", "#a50f15", "#636363"
_CLEAR = (0, 0, 0, 0)
_JUST_BELOW_0 = -1e-6  # keeps a hull from being flat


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
    faces = defaultdict[tuple[float, ...], set[int]](set)
    for plane, triangle in zip(hull.equations.round(4).tolist(), hull.simplices.tolist(), strict=True):
        if min(plane[:3]) >= 0:  # it faces the viewer
            faces[tuple(plane)].update(triangle)
    return [_around(hull.points[sorted(face)]) for face in faces.values()]


def _draw(axes: Any, points: Iterable[Point], label: str, **look: Any) -> None:
    from matplotlib.collections import PolyCollection
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

    kind = Poly3DCollection if axes.name == "3d" else PolyCollection
    axes.add_collection(kind(_polygons(points), label=textwrap.fill(label, 48), clip_on=False, **look))


def _mark_corners(axes: Any, found: Solution) -> None:
    """With three messages, only the corner with the greatest sum has room for a label."""
    for is_reached, face in ((True, _BLUE), (False, "white")):
        if points := [corner.point for corner in found.corners if corner.reached == is_reached]:
            look = {"color": _BLUE if is_reached else _RED, "markerfacecolor": face, "clip_on": False}
            label = "corner reached" if is_reached else "corner not reached"
            axes.plot(*np.array(points, float).T, "o", label=label, zorder=5, **look)
    points = [corner.point for corner in found.corners]
    if axes.name == "3d":
        x, y, z = best = max(points, key=sum)
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
        axes.text(float(x), float(y), float(z) + 0.1, point_text(best), ha="center", bbox=box, zorder=6)
    else:
        for point in points:
            axes.annotate(point_text(point), list(map(float, point)), (5, 5), textcoords="offset points")


def _axes(figure: Figure, names: tuple[str, ...], farthest: float) -> Any:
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


@own_style()
def regions_figure(found: Solution) -> Figure:
    """Draw the region of a solution that has corners."""
    corners, for_any = {corner.point for corner in found.corners}, found._corners_for_any
    figure = new_figure(COLUMN, COLUMN * 1.15)
    axes = _axes(figure, found.messages, float(max(map(max, for_any))))
    schemes = [corner.solution for corner in found.corners]
    doubt = ", not all proved" if any(scheme.verdict == "probable" for scheme in schemes) else ""
    reached = [scheme.point for scheme in schemes]
    _draw(axes, reached, f"reached by the schemes found{doubt}", facecolor="#c6dbef", edgecolor="#6baed6")
    covered = found._converse._slots_covered if found._converse else ""
    among = SCHEMES["any" if corners == for_any else "linear"]
    _draw(axes, corners, f"outer bound for {among}{covered}", facecolor=_CLEAR, edgecolor=_BLUE, zorder=2)
    if corners != for_any:
        look = {"facecolor": _CLEAR, "edgecolor": _GREY, "linestyle": "--"}
        _draw(axes, for_any, f"outer bound for {SCHEMES['any']}{covered}", **look)
    _mark_corners(axes, found)
    figure.legend(loc="outside lower center", frameon=False)
    return figure
