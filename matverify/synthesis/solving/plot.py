"""A picture of the region that the schemes reach, inside the outer regions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matverify.bounds.plot import (
    BLUE,
    FILL,
    RED,
    draw_points,
    draw_region,
    label_corners,
    region_axes,
    with_legend,
)
from matverify.runtime.plotting import own_style
from matverify.synthesis.solving.result import SCHEMES, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLEAR, _GREY, _PALE = (0, 0, 0, 0), "#636363", "#6baed6"


@own_style()
def regions_figure(found: Solution) -> Figure:
    """Draw the region of a solution that has corners."""
    corners, for_any = [corner.point for corner in found.corners], found._corners_for_any
    axes = region_axes(found.messages, for_any)
    schemes = [corner.solution for corner in found.corners]
    doubt = ", not all proved" if any(scheme.verdict == "probable" for scheme in schemes) else ""
    points = [scheme.point for scheme in schemes]
    draw_region(axes, points, f"reached by the schemes found{doubt}", facecolor=FILL, edgecolor=_PALE)
    covered = found._converse._slots_covered if found._converse else ""
    label = f"outer bound for {SCHEMES['any']}{covered}"
    if set(corners) != for_any:
        draw_region(axes, for_any, label, facecolor=_CLEAR, edgecolor=_GREY, linestyle="--")
        label = f"outer bound for {SCHEMES['linear']}{covered}"
    draw_region(axes, corners, label, facecolor=_CLEAR, edgecolor=BLUE)
    reached = [corner.point for corner in found.corners if corner.reached]
    draw_points(axes, reached, "o", color=BLUE, label="corner reached")
    missed = [corner for corner in corners if corner not in reached]
    draw_points(axes, missed, "o", color=RED, markerfacecolor="white", label="corner not reached")
    label_corners(axes, corners)
    return with_legend(axes)
