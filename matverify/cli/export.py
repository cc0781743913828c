"""``matverify export``: write a catalog scheme as a scheme file."""

import argparse

from matverify.cli.output import check_destinations, emit
from matverify.cli.schemes import add_catalog_arguments, catalog_choice
from matverify.language.writer import check_file_size, export

_BYTES_PER_OPERAND = 8  # a name such as uA1234 and a comma


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalog_arguments(parser)
    parser.add_argument("--out", metavar="FILE", default="-", help="write here instead of to standard output")


def run(args: argparse.Namespace) -> int:
    choice = catalog_choice(args)
    assert choice is not None
    check_destinations(False, args.out)
    check_file_size(_BYTES_PER_OPERAND * choice.size().written)
    emit(export(choice.build()), args.out)
    return 0
