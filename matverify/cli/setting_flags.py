"""A setting on the command line, as a FILE or as flags. ``bound`` and ``solve`` take the same."""

import argparse
import sys

from matverify.bounds.request import broadcast_setting
from matverify.errors import InputError
from matverify.language.reader import load_setting, parse_setting
from matverify.model import limits
from matverify.model.scheme import Scheme
from matverify.model.setting import Setting


def _antennas(text: str) -> int | list[int]:
    try:
        counts = [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give a whole number, or one for each receiver, as in 2,1") from None
    return counts if len(counts) > 1 else counts[0]


def add_setting(parser: argparse.ArgumentParser, file: str) -> None:
    """Add FILE, with these words of help, and the flags that may take its place."""
    parser.add_argument("file", nargs="?", metavar="FILE", help=f"{file} (- is standard input)")
    group = parser.add_argument_group("a broadcast setting, in place of a FILE")
    group.add_argument("--K", type=int, help="receivers")
    group.add_argument("--M", type=int, help="transmit antennas (default K·N)")
    group.add_argument("--j", type=int, metavar="j", help="receivers that want each symbol (default 1)")
    group.add_argument("--N", type=_antennas, help="antennas per receiver (default 1), or a list such as 2,1")
    group.add_argument(
        "--csit",
        metavar="LETTERS",
        help="a letter for each receiver, as in PDD: P known at once, D delayed (the default), N never; "
        "PD,DP takes turns from slot to slot",
    )


def read_setting(args: argparse.Namespace) -> tuple[Setting, Scheme | None]:
    """The setting, and the scheme if a FILE has slots."""
    given = [flag for flag in ("K", "M", "j", "N", "csit") if getattr(args, flag) is not None]
    if args.file is None:
        if args.K is None and args.csit is None and not isinstance(args.N, list):
            raise InputError("give a scheme FILE, or --K, or --csit with a letter for each receiver")
        j, N = (1 if value is None else value for value in (args.j, args.N))
        return broadcast_setting(args.M, args.K, j, N, args.csit), None
    if given:
        raise InputError(f"a FILE states its own setting, so --{given[0]} does not go with it")
    if args.file != "-":
        return load_setting(args.file)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return parse_setting(sys.stdin.buffer.read(limits.FILE_BYTES + 1), "<stdin>")
