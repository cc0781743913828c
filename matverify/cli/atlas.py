"""``matverify atlas``: solve whole families of settings, and keep the results."""

import argparse
from collections.abc import Sequence
from fnmatch import fnmatchcase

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

_MOST_SECONDS = 10**6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--results", required=True, metavar="PATH", help="write the results to this file, and resume from it")
    add("--family", nargs="+", choices=FAMILIES, metavar="NAME", help=f"only these: {', '.join(FAMILIES)}")
    add("--only", default="*", metavar="PATTERN", help="only the settings with a name like 'X M=3,? *'")
    add("--time", type=float, metavar="SECONDS", help="CPU time to search each open setting (default: 15)")
    add("--new-bounds", action="store_true", help="also compute the bounds of the stored settings again")
    add("--check", action="store_true", help="only recheck the stored schemes and converses; write nothing")
    add("--seed", type=int, default=0, help="seed of the searches (default: 0)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    cases, seconds = _chosen(args), _seconds(args)
    store = None if args.check else Store(args.results)
    entries = read_atlas(args.results) if store is None else store.entries
    made: set[str] = set()
    failures: list[str] = []
    with workers(args.scheduler, len(cases)) as pool:
        if store is not None:
            made, failures = _solve(store, cases, pool, seconds, args)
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


def _seconds(args: argparse.Namespace) -> float:
    if args.check and (args.time is not None or args.new_bounds):
        raise InputError("--check solves nothing, so --time and --new-bounds do not go with it")
    seconds: float = 15.0 if args.time is None else args.time
    if not 0 <= seconds <= _MOST_SECONDS:
        raise InputError(f"--time must be from 0 to {_MOST_SECONDS:,} seconds, not {seconds:g}")
    return seconds


def _solve(
    store: Store, cases: Sequence[Case], pool: Workers, seconds: float, args: argparse.Namespace
) -> tuple[set[str], list[str]]:
    """Return the names of the entries that were made now, and what went wrong."""
    made, failures = set(), []
    try:
        with progress_bar("solving") as progress:
            for outcome in solve_cases(store, cases, pool, seconds, args.seed, args.new_bounds, progress):
                if isinstance(outcome, Entry):
                    made.add(outcome.case.name)
                else:
                    failures.append(outcome)
    except KeyboardInterrupt:
        say("the results so far are saved; the same command resumes")
        raise
    store.pack()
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
