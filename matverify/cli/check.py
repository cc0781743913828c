"""``matverify check``: verify scheme files."""

import argparse
from typing import Any

from matverify.checking.schemes import CheckReport, with_bound
from matverify.cli import endings
from matverify.cli.output import print_json, progress_bar
from matverify.cli.schemes import read_file
from matverify.cli.verdicts import EXIT_CODES, add_method_arguments, check_certificate_request, finish
from matverify.diagnosis import REPAIR_SECONDS, check_seconds, verify
from matverify.errors import InputError
from matverify.model import Scheme
from matverify.runtime.files import check_distinct
from matverify.verifier.engine import check_options

# The less that is known of a file, the worse: 1 then means that all were read and one is surely wrong.
_BEST_TO_WORST = (0, EXIT_CODES["inconclusive"], EXIT_CODES["refuted"], endings.BAD_INPUT, endings.OUR_FAULT)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a scheme file (- is standard input); several get a line each",
    )
    parser.add_argument(
        "--repair-seconds",
        type=float,
        default=REPAIR_SECONDS,
        metavar="S",
        help="about how long to look for an edit that mends a refuted file (default 2; 0 for not at all)",
    )
    add_method_arguments(parser)


def run(args: argparse.Namespace) -> int:
    check_options(args.method, args.seed, args.prime)
    check_seconds(args.repair_seconds)
    if len(args.files) > 1:
        return _check_several(args)
    check_certificate_request(args)
    check_distinct(args.files[0], args.certificate)
    return finish(args, *_checked(args, args.files[0]))


def _checked(args: argparse.Namespace, path: str) -> tuple[CheckReport, Scheme]:
    scheme = read_file(path)
    with progress_bar("verifying") as progress:
        report = verify(
            scheme,
            method=args.method,
            seed=args.seed,
            prime=args.prime,
            progress=progress,
            repair_seconds=args.repair_seconds,
        )
    return with_bound(report, scheme), scheme


def _check_several(args: argparse.Namespace) -> int:
    """Check each file whatever became of the others, and return the worst exit code."""
    if args.certificate is not None:
        raise InputError("a certificate is of one scheme, so --certificate goes with one FILE")
    if args.files.count("-") > 1:
        raise InputError("standard input can be read only once")
    entries: list[dict[str, Any]] = []
    for path in args.files:
        try:
            report = _checked(args, path)[0]
            code, line, fields = EXIT_CODES[report.verdict], report._line(), report.to_dict()
        except Exception as error:
            code = endings.report(error, [path])
            if code not in _BEST_TO_WORST:
                raise
            cause = (
                str(error).partition("\n")[0] if code == endings.BAD_INPUT else "our fault, and no verdict"
            )
            line, fields = f"error: {cause}", {"verdict": None, "error": cause}
        entries.append({"path": path, "exit_code": code, **fields})
        if not args.json:
            print(f"{path}: {line}", flush=True)
    codes = [entry["exit_code"] for entry in entries]
    if args.json:
        print_json({"holds": not any(codes), "files": entries})
    worst: int = max(codes, key=_BEST_TO_WORST.index)
    return worst
