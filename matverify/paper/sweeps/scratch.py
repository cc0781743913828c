"""Where a sweep that names no results file keeps them until it ends.

Equal sweeps share one file. The last of them to finish removes it, so that no later run trusts old verdicts;
one that is killed leaves it to be resumed. Each holds a lock file open to show that it is still running.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from matverify.errors import InputError
from matverify.paper.sweeps.results_file import SWEEP, ResultsFile, salvage


@contextmanager
def scratch_results(max_K: int, options: dict[str, Any]) -> Iterator[Path]:
    """Yield the results file of this sweep, and remove it if the block ends well and no other needs it."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "matverify"
    folder.mkdir(parents=True, exist_ok=True)
    path = (
        folder / f"sweep-{max_K}-{options['method']}-{options['seed']}-{options['prime'] or 'default'}.jsonl"
    )
    lock_path = path.with_suffix(".lock")
    with lock_path.open("a+b") as lock:
        _lock(lock, alone=False)
        try:
            ResultsFile(path, SWEEP, options)
        except InputError:  # the user never named this file, so cannot be asked to mend it
            salvage(path, options)
        yield path
    # PermissionError is how Windows says that another sweep has the lock file open.
    with suppress(OSError):
        with lock_path.open("a+b") as lock:
            _lock(lock, alone=True)
        lock_path.unlink()
        path.unlink()


def _lock(stream: IO[bytes], alone: bool) -> None:
    """Share the lock, or take it ``alone``, which raises ``BlockingIOError`` if another holds it."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH)
        except BlockingIOError:
            raise
        except OSError:
            pass  # a file system without locks; a sweep whose file is removed writes it all again
