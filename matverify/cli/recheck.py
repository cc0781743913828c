"""``matverify recheck``: check certificates."""

import argparse
import sys
from dataclasses import asdict

from matverify.checking.certificates import Recheck, recheck
from matverify.cli.output import add_json, print_json
from matverify.recheck import exit_code


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE", help="a .json or .json.gz file")
    parser.add_argument("--scheme", metavar="FILE", help="also confirm that each is about this scheme file")
    parser.add_argument(
        "--no-limit", action="store_true", help="lift the limit on work for a scheme's certificate"
    )
    add_json(parser)


def _entry(path: str, result: Recheck) -> dict[str, object]:
    entry = {"path": path, **asdict(result)}
    if result.upper_bound is None:
        del entry["upper_bound"], entry["statement"]
    return entry


def run(args: argparse.Namespace) -> int:
    results = []
    for path in args.certificates:
        results.append(result := recheck(path, args.scheme, limit=not args.no_limit))
        if not (args.json and result.readable):
            about = f"; it is about {args.scheme}" if result and args.scheme else ""
            print(f"{path}: {result}{about}", file=sys.stdout if result.readable else sys.stderr)
    if args.json:
        listed = [_entry(path, result) for path, result in zip(args.certificates, results, strict=True)]
        print_json({"holds": all(results), "certificates": listed})
    return exit_code(results)
