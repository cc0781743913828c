"""Writing files so that a crash leaves the old content or the new, never a part."""

import gzip
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matverify.errors import InputError

PathLike = str | os.PathLike[str]

_records: list[set[Path]] = []


@contextmanager
def recording_writes() -> Iterator[set[Path]]:
    """Yield a set that gathers the paths written within the block, from any thread."""
    _records.append(written := set[Path]())
    try:
        yield written
    finally:
        _records.pop()


def note_written(path: PathLike) -> None:
    """Tell :func:`recording_writes` of a file that was written."""
    for written in _records:
        written.add(Path(path))


def check_writable(path: PathLike) -> None:
    """Raise :class:`InputError` now, before any long work, if ``path`` cannot be written."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
    if not os.access(path if os.path.exists(path) else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def check_distinct(*paths: PathLike | None) -> None:
    """Raise :class:`InputError` if one file is named twice, as input and output or as two outputs."""
    named = [path for path in paths if path is not None and path != "-"]
    real = [os.path.realpath(path) for path in named]
    for path, target in zip(named, real, strict=True):
        if real.count(target) > 1 and (os.path.isfile(target) or not os.path.exists(target)):
            raise InputError(f"{path} is named twice, and one use would overwrite the other")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file at ``path`` in one step. Text is written as UTF-8."""
    check_writable(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    note_written(path)


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".matverify-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_gzipped_by_name(path: PathLike, content: bytes) -> None:
    """Write atomically, gzipped if the name ends in ``.gz``. The same content gives the same bytes."""
    is_gzip = str(path).lower().endswith(".gz")
    write_atomically(path, gzip.compress(content, 6, mtime=0) if is_gzip else content)
