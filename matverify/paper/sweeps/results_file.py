"""Results on disk: a header line, then one JSON line for each case, appended as it finishes.

Several runs may share a file. Each result is one write at its end, and a header may stand twice.
"""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from matverify.errors import InputError
from matverify.language.file_lines import lines_of
from matverify.paper.sweeps.rows import SweepRow, number, read_row
from matverify.runtime.files import PathLike, check_writable, note_written, write_atomically

Row = TypeVar("Row")

_REMARK = re.compile(r"\s*(#|//|```)")
_LAST_COMMA = re.compile(r",(?=\s*}[ \t,\]]*$)", re.MULTILINE)
_NEXT_RECORD = re.compile(r"[^\s,\[\]\ufeff]")  # records may also stand in an array, or in joined files


@dataclass(frozen=True)
class Format(Generic[Row]):
    """A kind of results file. ``noun`` says whose results they are; ``read_row`` raises ``ValueError``."""

    name: str
    version: int
    noun: str
    read_row: Callable[[Mapping[str, Any]], Row]
    record: Callable[[Row], dict[str, Any]]

    def header(self, options: dict[str, Any]) -> dict[str, Any]:
        """The first record of a file."""
        return {"format": self.name, "version": self.version, "options": options}

    def content(self, options: dict[str, Any], rows: Iterable[Row]) -> bytes:
        """A whole file."""
        return _json_lines([self.header(options), *map(self.record, rows)])

    def read(self, path: PathLike, options: dict[str, Any], saved: bytes) -> list[Row]:
        """The rows in the content of a file to which nothing was being added."""
        return list(self.rows(path, options, [*_lines(saved), ""]))

    def rows(self, path: PathLike, options: dict[str, Any], lines: list[str]) -> Iterator[Row]:
        """The rows in a file's lines. A last line that a crash cut short is emptied, and so done again."""
        records = list(_records(lines))
        self._check_header(path, options, records[0][1] if records else None)
        for line, record in records:
            if record is not None and "format" in record:
                self._check_header(path, options, record)
                continue
            try:
                if record is None:
                    raise ValueError("it is not a whole JSON object")
                yield self.read_row(record)
            except ValueError as error:
                if line < len(lines):
                    cure = "mend it, or delete it to have that case done again"
                    raise InputError(f"{path}:{line}: this result is damaged: {error}; {cure}") from error
                lines[-1] = ""

    def _check_header(self, path: PathLike, options: dict[str, Any], header: dict[str, Any] | None) -> None:
        if header is not None and "format" not in header and "verdict" in header:
            raise InputError(
                f"{path} holds {self.noun}'s results but does not begin with their header. If they have "
                f"these options, add this as the first line: {json.dumps(self.header(options))}"
            )
        if header is not None and header.keys() >= {"holds", "rows"}:
            raise InputError(f"{path} is the output of --json, which lacks the options; name another file")
        if header is None or header.get("format") != self.name:
            raise InputError(
                f"{path} does not hold {self.noun}'s results, and is left as it is; name another file"
            )
        if number(header.get("version")) != self.version:
            raise InputError(f"{path} is not of version {self.version}, the only one that this release reads")
        found = header.get("options")
        if not isinstance(found, dict) or _by_value(found) != options:
            raise InputError(
                f"{path} holds {self.noun} with other options, {json.dumps(found)}; use those or another file"
            )


SWEEP = Format[SweepRow]("matverify-sweep", 1, "a sweep", read_row, asdict)


def _json_lines(records: Iterable[dict[str, Any]]) -> bytes:
    return "".join(json.dumps(record, default=str) + "\n" for record in records).encode()


def _records(lines: Sequence[str]) -> Iterator[tuple[int, dict[str, Any] | None]]:
    """Each JSON object with the line it starts on, and ``None`` for a line on which something else does."""
    text = _LAST_COMMA.sub("", "".join("\n" if _REMARK.match(line) else line + "\n" for line in lines))
    decoder, line, start, end = json.JSONDecoder(), 1, 0, 0
    while found := _NEXT_RECORD.search(text, end):
        line += text.count("\n", start, found.start())
        start = found.start()
        try:
            record, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError):
            record, end = None, text.index("\n", start)
        yield line, record if isinstance(record, dict) else None


def _lines(saved: bytes) -> list[str]:
    """The lines of a file, less the zero bytes that a power cut can leave at its end."""
    return lines_of(saved.rstrip(b"\0") if saved.endswith(bytes(4)) else saved)


class ResultsFile(Generic[Row]):
    """Opens or starts the file at ``path`` for a run with these options; ``rows`` are those it holds."""

    def __init__(self, path: PathLike, format: Format[Row], options: dict[str, Any]) -> None:
        check_writable(path)
        self._path, self._format, self._options = Path(path), format, options
        self._size = 0  # the least that the file must hold if nothing has been taken from it
        self.rows: list[Row] = []
        if self._path.exists() and not self._path.is_file():
            raise InputError(f"results cannot be kept in {path}, which is not an ordinary file")
        try:
            saved = self._path.read_bytes()
        except FileNotFoundError:
            saved = b""
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from error
        lines = _lines(saved)
        if not saved:
            self._write([])
            return
        if any(line.strip() for line in lines):
            self.rows = list(format.rows(path, options, lines))
        self._make_appendable(saved, lines)

    def _make_appendable(self, saved: bytes, lines: list[str]) -> None:
        """Leave the file as UTF-8 that ends with a whole line, keeping any remarks in it."""
        text = "".join(lines).strip()
        if not text or text.startswith("["):  # no header yet, or one JSON array
            write_atomically(self._path, self._format.content(self._options, self.rows))
        elif b"\0" in saved or not saved.endswith(b"\n"):
            write_atomically(self._path, "\n".join(lines).rstrip("\n") + "\n")
        with suppress(FileNotFoundError):
            self._size = self._path.stat().st_size

    def append(self, row: Row) -> None:
        """Put one more result on the disk."""
        self.rows.append(row)
        self._write([row])

    def _write(self, rows: list[Row]) -> None:
        try:
            with self._path.open("ab") as stream:
                if not self._size or stream.tell() < self._size:  # new, or removed or emptied meanwhile
                    stream.write(self._format.content(self._options, self.rows))
                else:
                    stream.write(_json_lines(map(self._format.record, rows)))
                stream.flush()
                os.fsync(stream.fileno())
                self._size = stream.tell()
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error
        note_written(self._path)


def _by_value(options: dict[str, Any]) -> dict[str, Any]:
    """The options, with each number as a number however it was spelt."""
    return {key: value if number(value) is None else number(value) for key, value in options.items()}


def salvage(path: Path, options: dict[str, Any]) -> None:
    """Reduce a sweep's file that is known to be from these options to its header and its readable rows."""
    rows = []
    for _, record in _records(_lines(path.read_bytes())):
        with suppress(ValueError):
            rows.append(read_row(record or {}))
    write_atomically(path, SWEEP.content(options, rows))
