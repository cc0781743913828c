"""The flags that choose a scheme: from the catalog, or a file."""

import argparse
import sys

from matverify.catalog import SCHEMES, Choice
from matverify.errors import InputError
from matverify.language import load
from matverify.language.reader import read
from matverify.model import Scheme

_FLAGS = ("K", "M", "j", "N", "delay", "scheme")


def add_catalog_arguments(parser: argparse.ArgumentParser, or_file: bool = False) -> None:
    """Add ``--K`` and its fellows; with ``or_file``, also a FILE that may stand in their place."""
    if or_file:
        parser.add_argument("file", nargs="?", metavar="FILE", help="a scheme file (- is standard input)")
    group = parser.add_argument_group("choosing a catalog scheme")
    group.add_argument("--K", type=int, required=not or_file, help="receivers")
    group.add_argument("--M", type=int, help="transmit antennas (default K·N)")
    group.add_argument("--j", type=int, metavar="j", help="receivers that want each symbol (default 1)")
    group.add_argument("--N", type=int, help="antennas per receiver (default 1)")
    group.add_argument("--delay", type=int, help="feedback delay in slots (default 1; 0 for zero-forcing)")
    group.add_argument(
        "--scheme", choices=SCHEMES, help="default mat: Theorem 1, or Theorem 4 if M < K − j + 1"
    )


def catalog_choice(args: argparse.Namespace) -> Choice | None:
    """The catalog scheme that the flags choose, not yet built, or ``None`` if a FILE is given instead."""
    given = {flag: getattr(args, flag) for flag in _FLAGS if getattr(args, flag) is not None}
    if getattr(args, "file", None) is not None:
        if given:
            raise InputError(f"--{next(iter(given))} chooses a catalog scheme, so it does not go with a FILE")
        return None
    if "K" not in given:
        raise InputError("give a scheme FILE, or --K for a catalog scheme")
    return Choice(**given)


def read_file(path: str) -> Scheme:
    """Read a scheme file; ``-`` is standard input."""
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    return read(sys.stdin.buffer, "<stdin>") if path == "-" else load(path)
