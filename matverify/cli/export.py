"""``matverify export``: write a catalog scheme as a scheme file, or write a file of steps out whole."""

import argparse

from matverify.cli.output import check_destinations, emit
from matverify.cli.schemes import add_catalog_arguments, catalog_choice, read_file
from matverify.errors import InputError
from matverify.language.writer import check_file_size, export

_BYTES_PER_OPERAND = 8  # a name such as uA1234 and a comma


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalog_arguments(parser, or_file=True)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--whole", action="store_true", help="write a file of steps out, slot by slot")
    form.add_argument("--steps", action="store_true", help="write each phase of a catalog scheme once")
    parser.add_argument("--out", metavar="FILE", default="-", help="write here instead of to standard output")


def run(args: argparse.Namespace) -> int:
    choice = catalog_choice(args)
    check_destinations(False, args.out, beside=[args.file])
    if choice is None:
        if args.steps:
            raise InputError("--steps writes a catalog scheme, so it does not go with a FILE")
        scheme = read_file(args.file)
    elif args.steps:
        scheme = choice.steps()
    else:
        check_file_size(_BYTES_PER_OPERAND * choice.size().written)
        scheme = choice.build()
    emit(export(scheme, whole=args.whole), args.out)
    return 0
