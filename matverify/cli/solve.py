"""``matverify solve``: the best scheme for a setting, beside both bounds."""

import argparse
import os
import sys
from collections.abc import Callable
from time import monotonic

from matverify.cli import endings
from matverify.cli.output import add_json, check_destinations, console, emit, print_json, progress_bar
from matverify.cli.setting_flags import add_setting, read_setting
from matverify.errors import InputError
from matverify.runtime.display import exact
from matverify.runtime.plotting import check_plot_path, save_figure
from matverify.synthesis.solving import Solution
from matverify.synthesis.solving.driver import DEFAULT_SECONDS, solve_setting
from matverify.synthesis.solving.plot import regions_figure

_LINES_SHOWN = 60
_QUIET_SECONDS = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setting(parser, "a setting, or a whole scheme to start from")
    add = parser.add_argument
    add("--weights", metavar="W1,W2,...", help="maximise this sum: a weight for each message")
    add(
        "--time",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"stop after about this long, unless a bound is met sooner (default {DEFAULT_SECONDS})",
    )
    add("--seed", type=int, default=0, help="the seed of the search (default 0)")
    add("--out", metavar="PATH", help="write the best scheme so far to this scheme file")
    add("--region", action="store_true", help="also search for each corner of the region of 2 or 3 messages")
    add("--plot", metavar="PATH", help="do --region, and write a plot of both regions (.png, .svg or .pdf)")
    add("--paper", metavar="PATH", help="write a note in LaTeX: setting, theorem, scheme and converse")
    add_json(parser)


def _follower(out: str | None) -> Callable[[Solution], None]:
    """What to do with each better scheme: keep it in the file, and tell someone who is waiting."""
    # A file follows the search, so that even a killed one leaves its best. A pipe gets the last only.
    is_file = out is not None and out != "-" and (os.path.isfile(out) or not os.path.exists(out))
    begun, told = monotonic(), set()

    def on_best(best: Solution) -> None:
        if out and is_file and best.text is not None:
            emit(best.text, out)
        is_awaited = sys.stderr.isatty() or monotonic() - begun > _QUIET_SECONDS
        if is_awaited and best.dof not in told and (limit := best.linear_bound) and best.dof < limit:
            told.add(best.dof)
            endings.say(f"best so far: {exact(best.dof)}; the bound is {exact(limit)}")

    return on_best


def _write(found: Solution, args: argparse.Namespace) -> None:
    if args.out is not None:
        if found.text is None:
            endings.say(f"there is no scheme to write to {args.out}")
        else:
            emit(found.text, args.out)
    if args.paper is not None:
        emit(found.paper(), args.paper)
    if args.plot is not None:
        if found.corners:
            save_figure(regions_figure(found), args.plot)
        else:
            endings.say(f"there is no region to draw in {args.plot}")


def run(args: argparse.Namespace) -> int:
    if args.paper is not None and args.paper.lower().endswith(".scheme"):
        raise InputError(f"--paper would overwrite {args.paper}; give it a name that ends in .tex")
    is_free = check_destinations(args.json, args.out, args.paper, beside=[args.file, args.plot])
    if args.plot is not None:
        check_plot_path(args.plot)
    setting, start = read_setting(args)
    region, on_best = args.region or args.plot is not None, _follower(args.out)
    with progress_bar("solving") as progress:
        found = solve_setting(setting, start, args.weights, args.time, args.seed, region, on_best, progress)
    _write(found, args)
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
