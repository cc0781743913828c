"""The flags that say how to verify, and printing a verdict with its exit code."""

import argparse
import sys

from matverify.cli.output import add_json, console, print_json
from matverify.model import Scheme
from matverify.runtime.files import check_writable
from matverify.verifier import METHODS, Report
from matverify.verifier.certificate import NoCertificate, write_certificate

EXIT_CODES = {"proved": 0, "probable": 0, "refuted": 1, "inconclusive": 3}


def add_method_arguments(parser: argparse.ArgumentParser, certificate: bool = True) -> None:
    """Add ``--method``, ``--seed``, ``--prime``, ``--json`` and, unless told not to, ``--certificate``."""
    group = parser.add_argument_group("how to verify")
    group.add_argument("--method", choices=METHODS, default="auto", help="default auto")
    group.add_argument("--seed", type=int, default=0, help="the same seed gives the same output (default 0)")
    group.add_argument("--prime", type=int, help="below 2^64 (default 2^31 − 1; random for dense ranks)")
    if certificate:
        group.add_argument(
            "--certificate", metavar="PATH", help="write a certificate; gzipped if PATH ends in .gz"
        )
    add_json(parser)


def check_certificate_request(args: argparse.Namespace) -> None:
    """Refuse at once a certificate that could not be written whatever the verdict."""
    if args.certificate is not None:
        check_writable(args.certificate)
        if args.method not in ("auto", "plan", "phases"):
            raise NoCertificate(f"no certificate: the method {args.method} makes no plan; try auto")


def finish(args: argparse.Namespace, report: Report, scheme: Scheme) -> int:
    """Write the certificate if one is asked for, print the report, and return the exit code."""
    code, note = EXIT_CODES[report.verdict], None
    if args.certificate is not None:
        try:
            write_certificate(scheme, report, args.certificate)
        except NoCertificate as refusal:
            code, note = code or 2, f"{refusal}; {args.certificate} was not written"
    if args.json:
        print_json(report.to_dict())
    else:
        console().print(report)
    if note:
        print(f"matverify: {note}", file=sys.stderr)
    return code
