"""``matverify atlas``: solve whole families of settings, and keep the results."""

import argparse
from collections.abc import Sequence
from fnmatch import fnmatchcase
from math import inf
from time import time

from matverify.atlas.counts import HEADINGS, counts
from matverify.atlas.driver import solve_cases, workers
from matverify.atlas.entries import Entry
from matverify.atlas.families import FAMILIES, Case
from matverify.atlas.rechecking import faults
from matverify.atlas.store import Entries, Store, read_atlas
from matverify.cli.endings import OUR_FAULT, say
from matverify.cli.output import add_json, console, print_json, progress_bar, table
from matverify.errors import InputError
from matverify.runtime.display import counted
from matverify.runtime.workers import Workers

_SECONDS, _MOST_TIME = 15, 10**6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--results", required=True, metavar="PATH", help="write the results to this file, and resume from it")
    add("--family", nargs="+", choices=FAMILIES, metavar="NAME", help=f"only these: {', '.join(FAMILIES)}")
    add("--only", default="*", metavar="PATTERN", help="only the settings with a name like 'X M=3,? *'")
    add(
        "--time",
        type=float,
        nargs="+",
        metavar="SECONDS",
        help=f"CPU time to search each open setting (default: {_SECONDS}); several make a pass each",
    )
    add("--minutes", type=float, metavar="N", help="start no search after so many minutes")
    add("--new-bounds", action="store_true", help="also compute the bounds of the stored settings again")
    add("--check", action="store_true", help="only recheck the stored schemes and converses; write nothing")
    add("--seed", type=int, default=0, help="seed of the searches (default: 0)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    cases = _chosen(args)
    _check_times(args)
    store = None if args.check else Store(args.results)
    entries = read_atlas(args.results) if store is None else store.entries
    made: set[str] = set()
    failures: list[str] = []
    with workers(args.scheduler, len(cases)) as pool:
        if store is not None:
            made, failures = _solve(store, cases, pool, args)
            entries = store.entries
        entries = {case.name: entries[case.name] for case in cases if case.name in entries}
        if args.check and not entries:
            raise InputError(f"{args.results} has none of these settings, so there is nothing to check")
        problems = _recheck([entry for name, entry in entries.items() if name not in made], pool)
    _show(entries, list(dict.fromkeys(problems + failures)), len(cases) - len(entries), args.json)
    return 1 if problems else OUR_FAULT if failures else 0


def _chosen(args: argparse.Namespace) -> list[Case]:
    families = (FAMILIES[name] for name in FAMILIES if name in (args.family or FAMILIES))
    cases = [case for family in families for case in family.cases]
    if not (chosen := [case for case in cases if fnmatchcase(case.name, args.only)]):
        raise InputError(f"no setting has a name like {args.only!r}; one is called {cases[-1].name!r}")
    return chosen


def _check_times(args: argparse.Namespace) -> None:
    if args.check and (args.time or args.minutes is not None or args.new_bounds):
        raise InputError("--check solves nothing, so --time, --minutes and --new-bounds do not go with it")
    for flag, values in (("--time", args.time or []), ("--minutes", [args.minutes or 0])):
        for value in values:
            if not 0 <= value <= _MOST_TIME:
                raise InputError(f"{flag} must be from 0 to {_MOST_TIME:,}, not {value:g}")
    if args.time and args.time != sorted(set(args.time)):
        raise InputError("each pass must be longer than the one before, as in --time 1 4 15")


def _solve(
    store: Store, cases: Sequence[Case], pool: Workers, args: argparse.Namespace
) -> tuple[set[str], list[str]]:
    """Return the names of the entries that were made now, and what went wrong."""
    made, failures = set(), []
    passes, deadline = args.time or [_SECONDS], inf if args.minutes is None else time() + 60 * args.minutes
    try:
        for seconds in passes:
            new_bounds = args.new_bounds and seconds == passes[0]
            with progress_bar(f"solving for {seconds:g} s each") as progress:
                for outcome in solve_cases(
                    store, cases, pool, seconds, args.seed, new_bounds, deadline, progress
                ):
                    if isinstance(outcome, Entry):
                        made.add(outcome.case.name)
                    else:
                        failures.append(outcome)
            store.pack()
            if time() >= deadline:
                say(f"the time ran out in the pass of {seconds:g} s; the same command resumes")
                break
            if len(passes) > 1:
                entries = (store.entries.get(case.name) for case in cases)
                left = sum(not (entry and entry.settled) for entry in entries)
                say(f"the pass of {seconds:g} s leaves {counted(left, 'setting')} open")
    except KeyboardInterrupt:
        say("the results so far are saved; the same command resumes")
        raise
    return made, failures


def _recheck(entries: Sequence[Entry], pool: Workers) -> list[str]:
    problems = []
    with progress_bar("rechecking") as progress:
        for done, found in enumerate(pool(faults, entries), 1):
            problems += found
            progress(done, len(entries))
    return sorted(problems)


def _show(entries: Entries, problems: list[str], missing: int, as_json: bool) -> None:
    if as_json:
        rows = [entry.summary() for entry in entries.values()]
        print_json({"holds": not problems, "problems": problems, "missing": missing, "rows": rows})
        return
    out = console()
    if problems:
        out.print("\n".join(problems), soft_wrap=True)
        out.print(f"{counted(len(problems), 'problem')}, so no counts are given.", style="bold")
        return
    out.print(table(HEADINGS, counts(entries), left=1))
    if missing:
        out.print(f"The file lacks {counted(missing, 'setting')}.")
    out.print("Every scheme was verified in its setting, and every converse was confirmed by the checker.")
