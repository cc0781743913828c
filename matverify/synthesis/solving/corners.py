"""The whole region of two or three messages: a search for each corner of the outer bound."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count
from operator import ge, mul
from time import monotonic

from matverify.bounds import Bound
from matverify.bounds.network import Network
from matverify.bounds.outer_region import faces, proved_half_spaces
from matverify.errors import InputError
from matverify.model import Scheme
from matverify.runtime.progress import Progress, silent
from matverify.synthesis.solving.acceptance import Accepted
from matverify.synthesis.solving.result import Corner, Point, Solution
from matverify.synthesis.solving.solver import Solver

_SHARE_OF_THE_SUM = 1 / 3


def _value(weights: Point, point: Point) -> Fraction:
    return sum(map(mul, weights, point), Fraction(0))


def aim(corner: Point, normals: Iterable[Point], corners: Collection[Point]) -> Point:
    """Small whole weights, whose sum is greatest only where each message has at least the corner's DoF.

    The sum of the ``normals`` of the faces that meet there would do. It is rounded as coarsely as it allows.
    """
    exact = [sum(column) if dof else 0 for dof, *column in zip(corner, *normals, strict=True)]
    for scale in count(1):
        weights = tuple(Fraction(round(scale * weight / max(exact))) for weight in exact)
        rivals = (other for other in corners if _value(weights, other) >= _value(weights, corner))
        if all(all(map(ge, other, corner)) for other in rivals):
            break
    return weights


def _faces(bounds: dict[Point, Bound]) -> dict[Point, set[Point]]:
    return faces({weights: bound.upper_bound for weights, bound in bounds.items()})


class _Outline:
    """The outer regions. ``aims`` has the weights for each corner of the one for linear schemes."""

    def __init__(self, network: Network) -> None:
        general, linear = (proved_half_spaces(network, is_linear) for is_linear in (False, True))
        bounds = general | {
            weights: bound
            for weights, bound in linear.items()
            if weights not in general or bound.upper_bound < general[weights].upper_bound
        }
        sides, origin = _faces(bounds), (Fraction(0),) * len(network.wanted_messages)
        corners = sides.pop(())
        self.for_any = frozenset(_faces(general)[()] - {origin})
        self.aims = {
            corner: aim(corner, (weights for weights, on in sides.items() if corner in on), corners)
            for corner in sorted(corners - {origin}, reverse=True)
        }
        if self.for_any == set(self.aims):
            bounds = general
        # A half-space that only touches the region adds nothing, unless the region is flat.
        least = len(origin) if all(map(any, zip(*corners, strict=True))) else 1
        needed = (bound for weights, bound in bounds.items() if len(sides[weights]) >= least)
        self.assumes = tuple(dict.fromkeys(text for bound in needed for text in bound.assumes))

    def corner(self, point: Point, solutions: Iterable[Solution]) -> Corner:
        """A corner with the solution that comes nearest, and of equals the shortest."""
        return max(
            (Corner(point, solution) for solution in solutions),
            key=lambda c: (c.reached, _value(self.aims[point], c.solution.point), -c.solution.slots),
        )

    def unreached(self, solutions: list[Solution]) -> Generator[tuple[Point, int], None, None]:
        """Each corner that still needs a search, and how many do. Those that serve fewest come first."""
        left = [p for p in self.aims if not any(q != p and all(map(ge, q, p)) for q in self.aims)]
        left.sort(key=lambda point: sum(map(bool, point)))
        left += [point for point in self.aims if point not in left]  # a corner above may have reached these
        while left := [point for point in left if not self.corner(point, solutions).reached]:
            yield left[0], len(left)
            del left[0]


def solve_region(
    solver: Solver,
    seconds: float,
    *,
    cores: int = 2,
    starts: Iterable[str | tuple[str, Scheme]] = (),
    on_best: Callable[[Solution], object] | None = None,
    progress: Progress = silent,
) -> Solution:
    """Like the solver's ``run``, and in the same time also search for each corner of the region."""
    network, begun = solver.network, monotonic()
    if (size := len(network.wanted_messages)) not in (2, 3):
        raise InputError(f"a region needs two or three messages, and this setting has {size}")

    def tick(*_: int) -> None:
        progress(int(min(monotonic() - begun, seconds)), max(int(seconds), 1))

    first = solver.run(
        seconds * _SHARE_OF_THE_SUM, cores=cores, starts=starts, on_best=on_best, progress=tick
    )
    if first.interrupted:
        return first
    solutions, outline, interrupted = [first], None, True
    with suppress(KeyboardInterrupt):
        outline = _Outline(network)
        for point, left in outline.unreached(solutions):
            own = Solver(network.setting, network.period, outline.aims[point], first.seed)
            nearest = outline.corner(point, solutions).solution
            own.keep(_accepted(nearest))
            share = max(begun + seconds - monotonic(), 0) / left
            solutions.append(own.run(share, cores=cores, progress=tick))
            if solver.keep(own.best) and on_best:
                on_best(solver.solution())
            if solutions[-1].interrupted:
                break
        else:
            interrupted = False
    if outline is None:
        return solver.solution(interrupted)
    return replace(
        solver.solution(interrupted),
        corners=tuple(outline.corner(point, solutions) for point in outline.aims),
        _corners_for_any=outline.for_any,
        _region_assumes=outline.assumes,
    )


def _accepted(found: Solution) -> Accepted | None:
    if found.text and found.scheme and found.report and found.source:
        return Accepted(found.text, found.scheme, found.report, found.point, found.source)
    return None
