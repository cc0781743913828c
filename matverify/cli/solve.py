"""``matverify solve``: the best scheme for a setting, beside both bounds."""

import argparse
import os
import sys
from time import monotonic

from matverify.cli import endings
from matverify.cli.bound import _antennas, _setting
from matverify.cli.output import add_json, check_destinations, console, emit, print_json, progress_bar
from matverify.runtime.display import exact
from matverify.synthesis.solving import Solution
from matverify.synthesis.solving.driver import DEFAULT_SECONDS, solve_setting

_LINES_SHOWN = 60
_QUIET_SECONDS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a setting, or a whole scheme to start from (- is standard input)",
    )
    group = parser.add_argument_group("a broadcast setting, in place of a FILE")
    group.add_argument("--K", type=int, help="receivers")
    group.add_argument("--M", type=int, help="transmit antennas (default K·N)")
    group.add_argument("--j", type=int, metavar="j", help="receivers that want each symbol (default 1)")
    group.add_argument("--N", type=_antennas, help="antennas per receiver (default 1), or a list such as 2,1")
    group.add_argument(
        "--csit", metavar="LETTERS", help="a letter for each receiver, as for `matverify bound`"
    )
    parser.add_argument("--weights", metavar="W1,W2,...", help="maximise this sum: a weight for each message")
    parser.add_argument(
        "--time",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"stop after about this long, unless a bound is met sooner (default {DEFAULT_SECONDS})",
    )
    parser.add_argument("--seed", type=int, default=0, help="the seed of the search (default 0)")
    parser.add_argument("--out", metavar="PATH", help="write the best scheme so far to this scheme file")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    is_free = check_destinations(args.json, args.out, beside=[args.file])
    setting, start = _setting(args)
    # A file follows the search, so that even a killed one leaves its best. A pipe gets the last only.
    follows = args.out not in (None, "-") and (os.path.isfile(args.out) or not os.path.exists(args.out))
    begun, told = monotonic(), set()

    def on_best(best: Solution) -> None:
        if follows and best.text is not None:
            emit(best.text, args.out)
        is_awaited = sys.stderr.isatty() or monotonic() - begun > _QUIET_SECONDS
        if is_awaited and best.dof not in told and (limit := best.linear_bound) and best.dof < limit:
            told.add(best.dof)
            endings.say(f"best so far: {exact(best.dof)}; the bound is {exact(limit)}")

    with progress_bar("solving") as progress:
        found = solve_setting(setting, start, args.weights, args.time, args.seed, False, on_best, progress)
    if args.out is not None:
        if found.text is None:
            endings.say(f"there is no scheme to write to {args.out}")
        else:
            emit(found.text, args.out)
    if args.json:
        print_json(found.to_dict())
    elif is_free:
        if args.out is None and found.text is not None and found.source != "given":
            lines = found.text.count("\n")
            print(
                found.text if lines <= _LINES_SHOWN else f"The scheme has {lines:,} lines; --out writes it.\n"
            )
        console().print(found, soft_wrap=True)
    return endings.INTERRUPTED if found.interrupted else 0
