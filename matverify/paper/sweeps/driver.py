"""Verifying every (M, K, j) up to a limit."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from random import Random
from statistics import fmean
from typing import Any

from matverify.catalog import Choice
from matverify.errors import InputError, whole
from matverify.paper import catalog_report as single
from matverify.paper.sweeps.results_file import SWEEP, ResultsFile
from matverify.paper.sweeps.rows import MOST_K, SweepRow
from matverify.runtime.cgroups import cores
from matverify.runtime.display import counted
from matverify.runtime.files import PathLike
from matverify.runtime.memory import available
from matverify.runtime.progress import Progress, expect, silent
from matverify.runtime.workers import on_cluster, on_cores
from matverify.theory.formulas import upper_bound
from matverify.verifier.capacity import dense_seconds, plan_bytes
from matverify.verifier.engine import check_options

Case = tuple[int, int, int]
"""M, K and j."""

_CASES_SAMPLED = 200
_SECONDS_A_TERM = 2e-7


def _verify_case(method: str, seed: int, prime: int | None, case: Case) -> SweepRow:
    M, K, j = case
    try:
        report, _ = single.run(Choice(K, M, j), method, seed, prime, silent)
    except InputError as refusal:
        return SweepRow(M, K, j, None, upper_bound(M, K, j), None, "inconclusive", method, None, str(refusal))
    outcome = report.verdict, report.method, report.error_bound, report.reason
    return SweepRow(M, K, j, report.dof, report.upper_bound, report.upper_bound - report.dof, *outcome)


def _seconds(method: str, cases: Sequence[Case]) -> float:
    """About how long these cases take on one core, from a sample of them."""
    sample = Random(0).sample(cases, min(len(cases), _CASES_SAMPLED))
    return len(cases) * fmean(_case_seconds(method, case) for case in sample)


def _case_seconds(method: str, case: Case) -> float:
    """A fit to measured times. A case that the method will refuse takes none."""
    M, K, j = case
    starting_phases, their_ranks = K / 200, (K / 42) ** 6
    by_phases = starting_phases + their_ranks
    if method == "phases":
        return by_phases
    if method == "auto":  # it builds the schemes whole until they grow large, from about K = 8
        building_whole = 0.25 * min(K / 8, 1) ** 6
        return by_phases + building_whole
    size = Choice(K, M, j).size()
    values = size.symbols + size.values
    if method != "plan":
        return dense_seconds(method, size.symbols, size.slots, values) or 0
    fits = plan_bytes(size.operations, values, size.operands, K) < available()
    return _SECONDS_A_TERM * size.terms if fits else 0


def check_sweep(max_K: int, method: str, seed: int, prime: int | None) -> dict[str, Any]:
    """Return the options as a results file records them, or raise :class:`InputError`."""
    whole("the largest K", max_K, 1, MOST_K)
    seed, prime = check_options(method, seed, prime)
    return {"method": method, "seed": seed, "prime": prime}


def sweep(
    max_K: int,
    *,
    method: str = "auto",
    seed: int = 0,
    prime: int | None = None,
    results: PathLike | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> tuple[SweepRow, ...]:
    """Verify the paper's scheme for all M, j ≤ K ≤ ``max_K``, on all cores or on a Dask ``scheduler``.

    Each result is saved to the file ``results`` as it comes, and those already there are not done again.
    Raises :class:`InputError` on a bad option, or a file that holds anything but this sweep's results.

    >>> [str(row.dof) for row in sweep(2)]
    ['1', '1', '1', '4/3', '1']
    """
    options = check_sweep(max_K, method, seed, prime)
    cases = [(M, K, j) for K in range(1, max_K + 1) for M in range(1, K + 1) for j in range(1, K + 1)]
    file = None if results is None else ResultsFile(results, SWEEP, options)
    done = {(row.M, row.K, row.j): row for row in (file.rows if file else ()) if row.dof is not None}
    if pending := [case for case in cases if case not in done]:
        work = partial(_verify_case, method, options["seed"], options["prime"])
        what = f"sweeping {counted(len(pending), 'case')}"
        if scheduler is None:
            expect(_seconds(method, pending) / min(cores(), len(pending)), what)
            rows = on_cores(work, pending)
        else:
            expect(_seconds(method, pending), f"on a cluster of one core, {what}")
            rows = on_cluster(work, pending, scheduler)
        with closing(rows):
            for count, row in enumerate(rows, len(cases) - len(pending) + 1):
                done[row.M, row.K, row.j] = row
                if file:
                    file.append(row)
                progress(count, len(cases))
    return tuple(done[case] for case in cases)
