"""``matverify search``: look for a better scheme when M < K."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager

from matverify.cli.output import add_json, console, print_json, progress_bar
from matverify.language import export
from matverify.runtime.files import check_writable, write_atomically
from matverify.synthesis.known import heading
from matverify.synthesis.patterns import SearchResult, search
from matverify.synthesis.patterns.driver import DEFAULT_SLOTS, MOST_RECEIVERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--M", type=int, required=True, help="transmit antennas")
    parser.add_argument("--K", type=int, required=True, help=f"receivers, at most {MOST_RECEIVERS}")
    parser.add_argument("--out", metavar="FILE", help="write the best scheme so far to this scheme file")
    parser.add_argument(
        "--time",
        type=float,
        metavar="SECONDS",
        help="search every family of moves for this long (default: the best families, within two minutes)",
    )
    parser.add_argument(
        "--max-slots",
        type=int,
        metavar="N",
        help=f"the longest scheme allowed (default: {DEFAULT_SLOTS} for a new one, any for a known one)",
    )
    add_json(parser)


@contextmanager
def _solver_silenced() -> Iterator[None]:
    """Some HiGHS releases print debugging lines straight to standard output, which would spoil --json."""
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _save(path: str, found: SearchResult) -> None:
    write_atomically(path, heading(found.scheme) + export(found.scheme))


def run(args: argparse.Namespace) -> int:
    if args.out is not None:
        check_writable(args.out)
    # A file follows the search, so that even a killed one leaves its best. A pipe gets the last only.
    follows = args.out is not None and (os.path.isfile(args.out) or not os.path.exists(args.out))
    with progress_bar("searching") as progress, _solver_silenced():
        found = search(
            args.M,
            args.K,
            time=args.time,
            max_slots=args.max_slots,
            on_best=(lambda best: _save(args.out, best)) if follows else None,
            progress=progress,
        )
    if args.out is not None:
        _save(args.out, found)
    if args.json:
        print_json(found.to_dict())
    else:
        console().print(found)
        if args.out is not None:
            console().print(f"\nThe scheme is in {args.out}.", soft_wrap=True)
    return 130 if found.interrupted else 0
