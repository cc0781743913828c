"""Solving the settings of the atlas from small to large, each from the best that is known so far."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from itertools import groupby
from math import inf
from random import Random
from time import process_time, time
from typing import NamedTuple

from matverify.atlas.entries import Achieved, Converse, Entry
from matverify.atlas.families import Case
from matverify.atlas.rechecking import converse_faults, scheme_fault
from matverify.atlas.store import Entries, Store
from matverify.atlas.widening import widened
from matverify.bounds.result import Bound
from matverify.runtime.progress import Progress, silent
from matverify.runtime.workers import Workers, cluster_workers, local_workers
from matverify.synthesis.solving import Solver


class Job(NamedTuple):
    """A setting to search for so many ``seconds``, with its own entry and a ``smaller`` setting's."""

    case: Case
    seconds: float
    stored: Entry | None
    smaller: Entry | None


def workers(scheduler: str | None, jobs: int) -> AbstractContextManager[Workers]:
    """This machine's cores, or a Dask cluster."""
    return local_workers(max(jobs, 1)) if scheduler is None else cluster_workers(scheduler)


def solve_cases(
    store: Store,
    cases: Sequence[Case],
    run: Workers,
    seconds: float,
    seed: int = 0,
    new_bounds: bool = False,
    deadline: float = inf,
    progress: Progress = silent,
) -> Iterator[Entry | str]:
    """Bring these settings up to date. Yield each entry as it is stored, or why there is none.

    No search starts after the ``deadline``, a time of day. The rest still get bounds and known schemes.
    """
    done = 0
    for size, equals in groupby(sorted(cases, key=lambda case: case.size), lambda case: case.size):
        smaller, allowed = _best_first(store.entries, size), seconds if time() < deadline else 0
        jobs = [_job(case, store.entries.get(case.name), smaller, allowed, new_bounds) for case in equals]
        done += jobs.count(None)
        for outcome in run(partial(_outcome, seed, deadline, new_bounds), [job for job in jobs if job]):
            if isinstance(outcome, Entry):
                store.add(outcome)
            done += 1
            progress(done, len(cases))
            yield outcome


def _best_first(entries: Entries, size: int) -> list[Entry]:
    """The entries below this size that have a scheme: the best first, and of equals the smallest."""
    merits = {
        name: (entry.scheme.merit, -entry.case.size, name)
        for name, entry in entries.items()
        if entry.scheme and entry.case.size < size
    }
    return [entries[name] for name in sorted(merits, key=merits.__getitem__, reverse=True)]


def _job(
    case: Case, stored: Entry | None, ranked: list[Entry], seconds: float, new_bounds: bool
) -> Job | None:
    """The work that a setting needs. One that has had as long a search is not searched again."""
    if stored and stored.settled:
        return Job(case, 0, stored, None) if new_bounds else None
    fitting = next((entry for entry in ranked if any(entry.case.embeddings(case))), None)
    smaller = fitting if fitting and (stored is None or fitting.dof > stored.dof) else None
    if stored is None or stored.seconds < seconds:
        return Job(case, seconds, stored, smaller)
    return Job(case, 0, stored, smaller) if new_bounds or smaller else None


def _outcome(seed: int, deadline: float, new_bounds: bool, job: Job) -> Entry | str:
    try:
        return _solve(seed, new_bounds, job if time() < deadline else job._replace(seconds=0))
    except Exception as error:  # a fault in one setting must not keep a long run from the others
        return f"{job.case.name}: {type(error).__name__}: {error}"


def _solve(seed: int, new_bounds: bool, job: Job) -> Entry | str:
    case, seconds, stored, smaller = job
    bounded, starts = None if new_bounds else stored, []
    if bounded and (found := converse_faults(bounded)):
        return found[0]
    if stored and stored.scheme:
        if fault := scheme_fault(stored.scheme, case):
            return f"{case.name}: the scheme {fault}"
        starts.append(stored.scheme.text)
    if smaller and smaller.scheme:
        starts.append(widened(smaller.scheme.text, smaller.case, case, next(smaller.case.embeddings(case))))
    # With the same seed, a longer search would begin by repeating the shorter one.
    solver = Solver(case.setting(), seed=Random(f"{seed} {float(seconds)}").getrandbits(32))
    ceiling = bounded.linear_bound if bounded else None
    solution = solver.run(seconds, cores=1, starts=starts, clock=process_time, ceiling=ceiling)
    if solution.interrupted:
        raise KeyboardInterrupt
    achieved = None
    if solution.text and solution.verdict:
        achieved = Achieved(solution.text, solution.symbols, solution.slots, solution.verdict)
    if bounded:
        return replace(bounded, scheme=achieved, seconds=seconds)
    general, linear = solution.bounds
    if general is None or linear is None:
        return f"{case.name}: {' '.join(solution.notes)}"
    tighter = _converse(linear) if linear.upper_bound < general.upper_bound else None
    return Entry(case, achieved, _converse(general), tighter, seconds)


def _converse(bound: Bound) -> Converse:
    return Converse(bound.upper_bound, bound.certificate, bound.proof())
