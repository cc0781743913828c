"""``matverify erasure``: send packets over an erasure channel with feedback."""

import argparse
from dataclasses import asdict

from matverify.cli.output import add_json, console, print_json, progress_bar
from matverify.simulation.packets import DEFAULT_PACKETS, MOST_RECEIVERS, erasure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--epsilon", type=float, required=True, help="the chance of an erasure, 0 ≤ ε < 1")
    parser.add_argument("--K", type=int, default=2, help=f"receivers, at most {MOST_RECEIVERS} (default 2)")
    parser.add_argument(
        "--packets", type=int, default=DEFAULT_PACKETS, help="for each receiver (default %(default)s)"
    )
    parser.add_argument("--delay", type=int, default=1, help="slots until an acknowledgement (default 1)")
    parser.add_argument("--seed", type=int, default=0, help="fixes payloads and erasures (default 0)")
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    with progress_bar("sending") as progress:
        result = erasure(
            args.epsilon, args.packets, K=args.K, delay=args.delay, seed=args.seed, progress=progress
        )
    if args.json:
        print_json(asdict(result))
    else:
        console().print(result)
    return 0 if result.delivered else 1
