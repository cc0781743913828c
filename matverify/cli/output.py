"""What every command uses to print: plain text, tables, JSON and progress bars."""

from __future__ import annotations

import argparse
import csv
import io
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from time import monotonic
from typing import TYPE_CHECKING

from matverify.cli.spelling import is_unicode
from matverify.errors import InputError
from matverify.runtime.display import table as table
from matverify.runtime.files import check_distinct, check_writable, write_atomically
from matverify.runtime.progress import Progress, silent

if TYPE_CHECKING:
    from rich.console import Console


def console() -> Console:
    """Return a console on standard output that prints strings as text, never as markup."""
    from matverify.cli.terminal import PlainConsole, RespellingConsole

    kind = PlainConsole if is_unicode(getattr(sys.stdout, "encoding", None)) else RespellingConsole
    width = None if sys.stdout.isatty() else 110
    return kind(markup=False, highlight=False, emoji=False, width=width)


def add_json(parser: argparse._ActionsContainer) -> None:
    """Add the ``--json`` flag."""
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def add_text_format(parser: argparse._ActionsContainer, flag: str, what: str) -> None:
    """Add a flag such as ``--csv [PATH]``; its value goes to :func:`emit`."""
    parser.add_argument(flag, nargs="?", const="-", metavar="PATH", help=f"write {what} to PATH, or print it")


def check_destinations(as_json: bool, *paths: str | None, beside: Sequence[str | None] = ()) -> bool:
    """Check before any work that all can be written, and that none is one of the files ``beside``.

    Return whether standard output is still free.
    """
    check_distinct(*paths, *beside)
    printed = paths.count("-") + (1 if as_json else 0)
    if printed > 1:
        raise InputError("only one format can go to standard output; give the others a PATH")
    for path in paths:
        if path not in (None, "-"):
            check_writable(str(path))
    return not printed


def csv_text(records: Iterable[object], columns: Sequence[str]) -> str:
    """These attributes of each record as CSV, under a header; ``None`` is an empty cell."""
    stream = io.StringIO()
    rows = ([getattr(record, column) for column in columns] for record in records)
    csv.writer(stream, lineterminator="\n").writerows([columns, *rows])
    return stream.getvalue()


def emit(text: str, path: str) -> None:
    """Write text atomically to ``path``, or as UTF-8 to standard output if that is ``-``."""
    if path != "-":
        write_atomically(path, text)
        return
    if not hasattr(sys.stdout, "buffer"):  # a notebook's stream takes only text
        sys.stdout.write(text)
        return
    sys.stdout.flush()
    data = memoryview(text.encode())
    while data:  # an unbuffered stream may take only a part
        data = data[sys.stdout.buffer.write(data) :]


def _exact(value: object) -> str:
    if isinstance(value, Fraction):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def print_json(data: object) -> None:
    """Print one JSON object, with each ``Fraction`` as a string such as ``"120/49"``."""
    print(json.dumps(data, indent=2, default=_exact, allow_nan=False))


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """Yield a callback that draws a bar on standard error, on a terminal and after half a second."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(description, total=None)
    begun = monotonic()

    def update(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if monotonic() - begun > 0.5:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
