"""``solve`` as users call it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from matverify.bounds.request import read_source
from matverify.errors import InputError, check_seed
from matverify.language import export
from matverify.model import Scheme
from matverify.model.setting import Setting
from matverify.runtime.cgroups import cores
from matverify.runtime.files import PathLike
from matverify.runtime.progress import Progress, silent
from matverify.synthesis.best_so_far import check_run
from matverify.synthesis.solving.corners import solve_region
from matverify.synthesis.solving.result import Solution
from matverify.synthesis.solving.solver import Solver
from matverify.theory.points import Coordinates

DEFAULT_SECONDS = 60


def solve_setting(
    setting: Setting,
    start: Scheme | None,
    weights: Coordinates | None,
    time: float,
    seed: int,
    region: bool,
    on_best: Callable[[Solution], object] | None,
    progress: Progress,
    from_file: bool = True,
) -> Solution:
    """Solve a setting, from the scheme that came with it if there is one. A file's text is kept."""
    seconds = check_run(time, on_best, progress)
    if not isinstance(region, bool):
        raise InputError(f"region must be True or False, not {region!r}")
    solver = Solver(setting, start.slots if start else 0, weights, check_seed(seed))
    starts = []
    if start is not None:
        starts = [("\n".join(start.source.lines) if from_file and start.source else export(start), start)]
    run = partial(solve_region, solver) if region else solver.run
    return run(seconds, cores=min(cores(), 2), starts=starts, on_best=on_best, progress=progress)


def solve(
    source: Scheme | PathLike | None = None,
    *,
    M: int | None = None,
    K: int | None = None,
    j: int | None = None,
    N: int | Sequence[int] | None = None,
    csit: str | None = None,
    weights: Coordinates | None = None,
    time: float = DEFAULT_SECONDS,
    seed: int = 0,
    region: bool = False,
    on_best: Callable[[Solution], object] | None = None,
    progress: Progress = silent,
) -> Solution:
    """Find the best scheme for a setting, verify it, and set it beside both outer bounds.

    The setting and the ``weights`` are given as for :func:`bound`. A scheme that comes with the setting is
    the start, if it holds. So are the catalog and the records.

    The search ends when a bound is met, and then depends only on the ``seed``; or else after about ``time``
    seconds. With ``region``, that time also covers each corner of the region of two or three messages.
    ``on_best`` is called with each better scheme, and once the bounds are known.
    Ctrl-C returns the best so far, marked ``interrupted``.

    Raises :class:`InputError` for bad arguments, or a setting that a bound cannot read.

    >>> found = solve(M=2, csit="PD")
    >>> str(found.dof), found.settled, found.verdict
    ('3/2', 'any', 'proved')
    """
    setting, start = read_source("solve", source, M, K, j, N, csit)
    is_file = not isinstance(source, Scheme)
    return solve_setting(setting, start, weights, time, seed, region, on_best, progress, is_file)
