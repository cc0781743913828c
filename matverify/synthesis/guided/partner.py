"""A second lane, in a process of its own, since much of a step is Python.

The lanes trade pieces once a round, and each reads what the other sent a fixed number of rounds before. So
neither often waits, and what each does depends on the seed alone.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from matverify.synthesis.guided.lane import Lane, Orders
from matverify.synthesis.guided.moves import Piece

_ROUNDS_TO_START = 6
_ROUNDS_OF_LAG = 3


class Partner:
    """The process, as the first lane sees it. If it cannot start or it dies, it just finds nothing."""

    def __init__(self, orders: Orders) -> None:
        self._rounds = 0
        self._received: SimpleQueue[list[Piece] | None] = SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            # Detached from the terminal, it gets no Ctrl-C. If nothing kills it, it ends with its pipes.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,
            )
        self._reader = Thread(target=self._read, daemon=True)
        self._reader.start()
        self._send(orders)

    def _read(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while self._process and self._process.stdout:
                self._received.put(pickle.load(self._process.stdout))
        self._received.put(None)

    def _send(self, message: Orders | list[Piece]) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.write(pickle.dumps(message))
                self._process.stdin.flush()

    def trade(self, pieces: list[Piece], check: Callable[[], None]) -> list[Piece]:
        """Send a round's pieces, and return those that are due. ``check`` is called while it waits."""
        self._send(pieces)
        self._rounds += 1
        while self._rounds > _ROUNDS_TO_START:
            with suppress(Empty):
                if (received := self._received.get(timeout=0.05)) is None:
                    self._received.put(None)
                return received or []
            check()
        return []

    def close(self) -> None:
        """End the process."""
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
                self._reader.join()


def serve() -> None:
    """Be the partner of the process at the other end of the standard streams."""
    source, sink = sys.stdin.buffer, sys.stdout.buffer
    with suppress(EOFError, BrokenPipeError):
        lane = Lane(pickle.load(source), lambda: None)
        unread = _ROUNDS_TO_START - _ROUNDS_OF_LAG
        while True:
            for _ in range(max(unread, 1)):
                for piece in pickle.load(source):
                    lane.pool.add(piece)
            is_over, unread = lane.advance(), 1
            sink.write(pickle.dumps(lane.found))
            sink.flush()
            lane.found = []
            if is_over:
                return
