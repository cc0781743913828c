"""Pictures of the DoF region, and of the DoF against K.

Each is one column wide, and lines differ in dashes and markers so that none needs its colour.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import permutations
from typing import TYPE_CHECKING, Any

from matverify.errors import InputError, whole
from matverify.runtime.plotting import COLUMN, new_figure, own_style
from matverify.theory.formulas import achievable, upper_bound
from matverify.theory.region import Region

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUE, _PALE_BLUE = "#17538f", "#cfe0f1"
_PERFECT: dict[str, Any] = {"linestyle": ":", "color": "#1b6e2d", "label": "perfect CSIT"}
_NONE: dict[str, Any] = {"linestyle": "--", "color": "#555555", "label": "no CSIT"}
_POINT: dict[str, Any] = {
    "color": "#e8402a",
    "markeredgecolor": "black",
    "markeredgewidth": 0.5,
    "markersize": 10,
}
_LEGEND: dict[str, Any] = {"loc": "outside lower center", "ncols": 2, "frameon": False, "columnspacing": 1.2}
_MOST_MARKERS = 24


def _label(vertex: list[Fraction]) -> str:
    return f"({', '.join(map(str, vertex))})"


def _draw_two(axes: Any, corners: list[list[float]], levels: tuple[Fraction, ...]) -> None:
    origin, first, second, both = corners
    outline = zip(origin, first, both, second, strict=True)
    axes.fill(*outline, facecolor=_PALE_BLUE, edgecolor=_BLUE, label="delayed CSIT")
    axes.plot(*zip(first, both, second, strict=True), "o-", color=_BLUE, clip_on=False)
    axes.plot([0, 1, 1], [1, 1, 0], **_PERFECT)
    axes.plot([0, 1], [1, 0], **_NONE)
    axes.annotate(_label([levels[1]] * 2), both, (4, 4), textcoords="offset points")
    axes.set_aspect("equal")


def _draw_three(axes: Any, corners: list[list[float]], levels: tuple[Fraction, ...]) -> None:
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

    axes.computed_zorder = False  # later parts go on top, so no face hides a label or the point
    served = {frozenset(i for i, d in enumerate(corner) if d): corner for corner in corners}
    # The face of an ordering holds the vertices that serve its first one, two and three receivers.
    faces = [[served[frozenset(order[:k])] for k in (1, 2, 3)] for order in permutations(range(3))]
    axes.add_collection3d(
        Poly3DCollection(faces, facecolor=_PALE_BLUE, edgecolor=_BLUE, label="delayed CSIT")
    )
    axes.plot([1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0], **_NONE)
    axes.plot(*zip(*corners[1:], strict=True), "o", color=_BLUE)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
    pair, triple = [levels[1], levels[1], Fraction(0)], [levels[2]] * 3
    for vertex, rise, side in ((pair, -0.05, "top"), (triple, 0.06, "bottom")):
        x, y, z = map(float, vertex)
        axes.text(x, y, z + rise, _label(vertex), ha="center", va=side, bbox=backing)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_pane_color("white")
        axis.set_rotate_label(False)
        axis.labelpad = -3
    axes.set(zlabel="$d_3$")
    axes.locator_params(nbins=3)
    axes.tick_params(pad=-1)
    axes.view_init(elev=20, azim=32)
    axes.set_box_aspect((1, 1, 1), zoom=0.98)
    axes.figure.set_layout_engine("none")  # it cannot measure the labels of three axes
    axes.set_position((0.05, 0.15, 0.95, 0.79))


@own_style()
def region_figure(result: Region) -> Figure:
    """Draw the region, with its point if it has one. Raises :class:`InputError` unless K is 2 or 3."""
    if result.vertices is None or result.K not in (2, 3):
        raise InputError(f"the region can be drawn for K = 2 or 3, not {result.K}; the DoF curve takes any K")
    if max(result.point or [0]) > 100:
        raise InputError("the point is too far outside the region to be drawn beside it")
    figure = new_figure(COLUMN, 3.8)
    axes: Any = figure.add_subplot(projection="3d" if result.K == 3 else None)
    corners = [[float(d) for d in vertex] for vertex in result.vertices]
    (_draw_two if result.K == 2 else _draw_three)(axes, corners, result.levels)
    if result.point is not None:
        label = f"the point: {'inside' if result.inside else 'outside'}"
        axes.plot(*([float(d)] for d in result.point), "*", label=label, zorder=5, clip_on=False, **_POINT)
    reach = 1.08 * float(max([1, *(result.point or [])]))
    axes.set(**{f"{axis}lim": (0, reach) for axis in "xyz"[: result.K]})
    axes.set(xlabel="$d_1$", ylabel="$d_2$", title=f"DoF region, M = K = {result.K}")
    figure.legend(**_LEGEND)
    return figure


@own_style()
def dof_figure(K: int) -> Figure:
    """Draw the sum DoF for 1 … K receivers, with M = K and with M = 2."""
    from matplotlib.ticker import MaxNLocator

    K = whole("K, for a plot against K,", K, 2)
    sizes = sorted({1, 2, *(-(-K * step // _MOST_MARKERS) for step in range(1, _MOST_MARKERS + 1))})
    figure = new_figure(COLUMN, 4.2)
    panels = {"M = K": [(k, k) for k in sizes], "M = 2": [(2, k) for k in sizes]}
    for axes, (title, systems) in zip(figure.subplots(2, 1, sharex=True), panels.items(), strict=True):
        axes.plot(sizes, [min(system) for system in systems], **_PERFECT)
        axes.plot(sizes, [1] * len(sizes), **_NONE)
        bounds = [float(upper_bound(*system)) for system in systems]
        axes.plot(sizes, bounds, color="#d9730d", label="delayed: outer bound (Thm 2)")
        reached = [float(achievable(*system)) for system in systems]
        axes.plot(sizes, reached, "o", markersize=3.5, color=_BLUE, label="delayed: Theorems 1 and 4")
        axes.set(ylabel="sum DoF", title=title)
    axes.set(xlabel="receivers K")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    figure.legend(*axes.get_legend_handles_labels(), **_LEGEND)
    return figure
