"""``matverify bound``: an outer bound on the DoF of a setting, with its proof."""

import argparse
import sys

from matverify.bounds.driver import bound_network, message_dofs, network_of
from matverify.bounds.entropy.certificate import certificate_text
from matverify.bounds.outer_region import check_drawable
from matverify.bounds.plot import region_figure
from matverify.bounds.request import broadcast_setting
from matverify.cli.output import add_json, check_destinations, console, emit, print_json
from matverify.errors import InputError
from matverify.language.reader import load_setting, parse_setting
from matverify.model import limits
from matverify.model.scheme import Scheme
from matverify.model.setting import Setting
from matverify.runtime.files import write_gzipped_by_name
from matverify.runtime.plotting import check_plot_path, save_figure


def _antennas(text: str) -> int | list[int]:
    try:
        counts = [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give a whole number, or one for each receiver, as in 2,1") from None
    return counts if len(counts) > 1 else counts[0]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a scheme file, which needs no slots (- is standard input)"
    )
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
    parser.add_argument(
        "--linear", action="store_true", help="bound linear schemes only, which can give less"
    )
    parser.add_argument(
        "--weights", metavar="W1,W2,...", help="bound this weighted sum: a weight for each message"
    )
    parser.add_argument(
        "--proof",
        nargs="?",
        const="-",
        metavar="PATH",
        help="print the proof, or write it to PATH (LaTeX if .tex)",
    )
    parser.add_argument(
        "--certificate", metavar="PATH", help="write the proof for `matverify recheck` (.json or .json.gz)"
    )
    parser.add_argument(
        "--plot", metavar="PATH", help="write a plot of the region of 2 or 3 messages (.png, .svg or .pdf)"
    )
    add_json(parser)


def _setting(args: argparse.Namespace) -> tuple[Setting, Scheme | None]:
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


def run(args: argparse.Namespace) -> int:
    if args.proof is not None and args.proof.lower().endswith(".scheme"):
        raise InputError(f"--proof would overwrite {args.proof}; put the FILE before --proof")
    check_destinations(args.json, args.proof, args.certificate, beside=[args.file, args.plot])
    if args.plot is not None:
        check_plot_path(args.plot)
    setting, scheme = _setting(args)
    network = network_of(setting, scheme.slots if scheme else 0)
    if args.plot is not None:
        check_drawable(network)
    result = bound_network(network, scheme, args.weights, args.linear)

    if args.plot is not None:
        point = message_dofs(network, scheme) if scheme else None
        save_figure(region_figure(network, args.linear, point, result.achieved is not None), args.plot)
    if args.certificate is not None:
        text = certificate_text(result.certificate)
        if args.certificate == "-":
            emit(text, "-")
        else:
            write_gzipped_by_name(args.certificate, text.encode())
    if args.proof == "-":
        print(result.proof())
    elif args.proof is not None:
        emit(result.proof(latex=args.proof.lower().endswith(".tex")), args.proof)
    if args.json:
        print_json(result.to_dict())
    elif args.certificate != "-":
        console().print(result, soft_wrap=True)
    return 0
