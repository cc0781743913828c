"""The atlas on disk: one gzipped results file, and beside it those that have come since."""

import gzip
import zlib
from collections.abc import Iterable
from pathlib import Path

from matverify.atlas.entries import Entry, read_entry
from matverify.atlas.families import CASES
from matverify.errors import InputError
from matverify.paper.sweeps.results_file import Format, ResultsFile
from matverify.runtime.files import PathLike, check_writable, write_gzipped_by_name

ATLAS = Format[Entry]("matverify-atlas", 1, "an atlas", read_entry, Entry.record)
Entries = dict[str, Entry]
"""By the setting's name."""


def read_atlas(path: PathLike) -> Entries:
    """The entries of a results file, gzipped or not. Raises :class:`InputError` if it is damaged."""
    try:
        saved = Path(path).read_bytes()
        if saved.startswith(b"\x1f\x8b"):
            saved = gzip.decompress(saved)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path} is a damaged gzip file: {error}") from error
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return _take({}, ATLAS.read(path, {}, saved))


def _take(entries: Entries, newer: Iterable[Entry]) -> Entries:
    for entry in newer:
        name = entry.case.name
        entries[name] = entries[name].joined(entry) if name in entries else entry
    return entries


class Store:
    """Opens or starts the atlas at ``path``. Each new entry goes at once to ``path`` + ``.part``."""

    def __init__(self, path: PathLike) -> None:
        check_writable(path)
        self._path, self._part = Path(path), Path(f"{path}.part")
        self._unpacked: ResultsFile[Entry] | None = None
        self.entries = self._on_disk()

    def _on_disk(self) -> Entries:
        entries = read_atlas(self._path) if self._path.exists() and self._path.stat().st_size else {}
        return _take(entries, ResultsFile(self._part, ATLAS, {}).rows if self._part.exists() else ())

    def add(self, entry: Entry) -> None:
        """Put an entry on the disk. It replaces an earlier one's bounds, but never a better scheme."""
        if self._unpacked is None:
            self._unpacked = ResultsFile(self._part, ATLAS, {})
        self._unpacked.append(entry)
        _take(self.entries, [entry])

    def pack(self) -> None:
        """Leave one file, with one entry for each setting. What another run has added is kept."""
        if self._unpacked is not None or self._part.exists():
            self.entries = _take(self.entries, self._on_disk().values())
            in_order = (self.entries[name] for name in CASES if name in self.entries)
            write_gzipped_by_name(self._path, ATLAS.content({}, in_order))
            self._part.unlink(missing_ok=True)
            self._unpacked = None
