"""``matverify bound``: an outer bound on the DoF of a setting, with its proof."""

import argparse

from matverify.bounds.driver import bound_network, message_dofs, network_of
from matverify.bounds.entropy.certificate import certificate_text
from matverify.bounds.outer_region import check_drawable
from matverify.bounds.plot import region_figure
from matverify.cli.output import add_json, check_destinations, console, emit, print_json
from matverify.cli.setting_flags import add_setting, read_setting
from matverify.errors import InputError
from matverify.runtime.files import write_gzipped_by_name
from matverify.runtime.plotting import check_plot_path, save_figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setting(parser, "a scheme file, which needs no slots")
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


def run(args: argparse.Namespace) -> int:
    if args.proof is not None and args.proof.lower().endswith(".scheme"):
        raise InputError(f"--proof would overwrite {args.proof}; put the FILE before --proof")
    check_destinations(args.json, args.proof, args.certificate, beside=[args.file, args.plot])
    if args.plot is not None:
        check_plot_path(args.plot)
    setting, scheme = read_setting(args)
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
