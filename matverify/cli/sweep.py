"""``matverify sweep``: verify every (M, K, j) up to a limit."""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict, fields
from fractions import Fraction
from pathlib import Path
from typing import Any

from matverify.cli.endings import say
from matverify.cli.output import (
    add_text_format,
    check_destinations,
    console,
    csv_text,
    emit,
    print_json,
    progress_bar,
    table,
)
from matverify.cli.verdicts import EXIT_CODES, add_method_arguments
from matverify.errors import InputError
from matverify.paper.sweeps.driver import check_sweep, sweep
from matverify.paper.sweeps.rows import SweepRow
from matverify.paper.sweeps.scratch import scratch_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--max-K", type=int, required=True, metavar="K", help="the most receivers")
    parser.add_argument(
        "--results", metavar="PATH", help="write the results to this file, and resume from it"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_method_arguments(parser, certificate=False)
    add_text_format(parser, "--csv", "the table as CSV")
    add_text_format(parser, "--latex", "the table as LaTeX")


def run(args: argparse.Namespace) -> int:
    show_table = check_destinations(args.json, args.csv, args.latex, beside=[args.results])
    options = check_sweep(args.max_K, args.method, args.seed, args.prime)
    with ExitStack() as stack:
        results = args.results or _scratch(stack, args.max_K, options)
        try:
            with progress_bar("sweeping") as progress:
                rows = sweep(
                    args.max_K, **options, results=results, scheduler=args.scheduler, progress=progress
                )
        except KeyboardInterrupt:
            if results is not None:
                say(f"results so far are in {results}; the same command resumes")
            raise
        for path, render in ((args.csv, _csv), (args.latex, _latex)):
            if path is not None:
                emit(render(rows), path)
        codes = {EXIT_CODES[row.verdict] for row in rows}
        if args.json:
            print_json({"holds": codes == {0}, "rows": [asdict(row) for row in rows]})
        elif show_table:
            _show(rows)
    return 1 if 1 in codes else max(codes)


def _scratch(stack: ExitStack, max_K: int, options: dict[str, Any]) -> Path | None:
    try:
        return stack.enter_context(scratch_results(max_K, options))
    except (OSError, RuntimeError, InputError) as error:  # RuntimeError: the user has no home folder
        say(f"results are not being saved ({error}); --results PATH saves them")
        return None


def _show(rows: Sequence[SweepRow]) -> None:
    out = console()
    cells = [(r.M, r.K, r.j, _shown(r.dof), r.upper_bound, _shown(r.gap), r.verdict, r.method) for r in rows]
    out.print(table(("M", "K", "j", "DoF", "bound", "gap", "verdict", "method"), cells, left=0))
    for row in rows:
        if row.reason:
            out.print(f"M = {row.M}, K = {row.K}, j = {row.j}: {row.reason}")


def _shown(number: Fraction | None) -> str:
    return "" if number is None else str(number)


def _csv(rows: Sequence[SweepRow]) -> str:
    return csv_text(rows, [field.name for field in fields(SweepRow)])


def _latex(rows: Sequence[SweepRow]) -> str:
    def math(number: Fraction | None) -> str:
        return "" if number is None else f"${number}$"

    body = [
        f"{r.M} & {r.K} & {r.j} & {math(r.dof)} & {math(r.upper_bound)} & {math(r.gap)} & {r.verdict} \\\\"
        for r in rows
    ]
    head = [r"% needs \usepackage{longtable}", r"\begin{longtable}{rrrrrrl}"]
    titles = r"$M$ & $K$ & $j$ & DoF & bound & gap & verdict \\ \hline \endhead"
    return "\n".join([*head, titles, *body, r"\end{longtable}", ""])
