"""``matverify prove``: every claim of the paper, with its evidence."""

import argparse
from dataclasses import asdict
from itertools import groupby

from rich.padding import Padding

from matverify.cli.output import add_json, console, print_json, progress_bar
from matverify.paper.claims.assumed import CAVEAT
from matverify.paper.claims.audit import Audit, prove
from matverify.paper.claims.folder import Folder
from matverify.runtime.progress import expect
from matverify.theory.checks import MOST_LIMIT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--limit",
        type=int,
        default=30,
        metavar="K",
        help="evaluate formulas for all M, K, j up to this (default: 30)",
    )
    choice.add_argument(
        "--write", metavar="FOLDER", help="also write the proofs and certificates to this folder"
    )
    choice.add_argument(
        "--check", metavar="FOLDER", help="also exit 1 unless this folder is what --write would give"
    )
    add_json(parser)


def _show(audit: Audit) -> None:
    out, counts = console(), []
    for status, group in groupby(audit.claims, lambda claim: claim.status):
        claims = list(group)
        counts.append(f"{len(claims)} {status}")
        out.print(status.upper(), style="bold")
        for claim in claims:
            kind = f" ({claim.kind})" if claim.kind else ""
            out.print(Padding.indent(f"{claim.name} [{claim.place}]{kind}", 2))
            out.print(Padding.indent(claim.evidence, 6), style="dim")
            if claim.correction is not None:
                out.print(Padding.indent(f"correction: {claim.correction}", 6))
        out.print()
    out.print(f"{len(audit.claims)} claims: {', '.join(counts)}.\n{CAVEAT}")
    out.print("No check failed." if audit.holds else "A check FAILED.", style="bold")


def run(args: argparse.Namespace) -> int:
    path = args.check if args.write is None else args.write
    folder = None if path is None else Folder(path, writing=args.write is not None)
    if 0 < args.limit <= MOST_LIMIT:  # a fit to measured times
        proofs_for_all_K, checks_up_to_the_limit = 2.5, args.limit**2 / 170
        expect(proofs_for_all_K + checks_up_to_the_limit, f"checking the claims up to K = {args.limit}")
    with progress_bar("checking claims") as progress:
        audit = prove(args.limit, progress)
    problems = []
    if folder is not None:
        problems = folder.check(audit) if args.write is None else folder.write(audit)
    holds = audit.holds and not problems
    if args.json:
        print_json({"holds": holds, **asdict(audit), "caveat": CAVEAT, "problems": problems})
        return 0 if holds else 1
    _show(audit)
    for problem in problems:
        console().print(problem, soft_wrap=True)
    if folder is not None and not problems:
        console().print(f"{path} is up to date.", soft_wrap=True)
    return 0 if holds else 1
