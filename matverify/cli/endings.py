"""How a command ends when it gives no verdict. None of these ways exits with 1, which means refuted."""

import errno
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TextIO

from matverify.errors import InputError

BAD_INPUT, OUR_FAULT, INTERRUPTED, CLOSED_PIPE = 2, 70, 130, 141

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LONGEST_CAUSE = 200


def say(sentence: str) -> None:
    """Print a line on standard error, if that can be written at all."""
    try:
        print(f"matverify: {sentence}", file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Send the rest of a failed stream nowhere, since Python flushes it once more on its way out."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


class CtrlC:
    """Remembers Ctrl-C, because libraries can lose the ``KeyboardInterrupt`` or turn it into another error.

    numba does both when the interrupt lands in a callback from LLVM, and so can any module being imported.
    """

    def __init__(self) -> None:
        self.pressed = False
        self.ending = False  # once the command has stopped, another press must not cut its last line short

    def watch(self) -> None:
        """Take over the signal for the rest of this process, unless whoever started it had it ignored."""
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # only the main thread may set a handler
                signal.signal(signal.SIGINT, self._interrupt)
                sys.unraisablehook = self._raise_again

    def _interrupt(self, number: int, frame: object) -> None:
        self.pressed = True
        if not self.ending:
            raise KeyboardInterrupt

    def _raise_again(self, lost: Any) -> None:
        if isinstance(lost.exc_value, KeyboardInterrupt):
            later = threading.Timer(0.05, _press_ctrl_c)  # by then the callback has returned
            later.daemon = True
            later.start()
        elif not self.pressed:
            sys.__unraisablehook__(lost)


def _press_ctrl_c() -> None:
    """Send a real signal, which also wakes a main thread that is waiting."""
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        os.kill(os.getpid(), signal.SIGINT)


def report(error: BaseException, words: Sequence[str]) -> int:
    """Say what stopped the command that ``words`` gave, and return its exit code."""
    try:
        sys.stdout.flush()
    except OSError:
        _abandon(sys.stdout)
    if isinstance(error, KeyboardInterrupt):
        say("interrupted")
        return INTERRUPTED
    if _is_closed_pipe(error):
        return CLOSED_PIPE
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        say("error: out of memory; try a smaller size")
        return BAD_INPUT
    if isinstance(error, InputError) or (isinstance(error, OSError) and _is_the_users(error, words)):
        say(f"error: {error}")
        return BAD_INPUT
    return _our_fault(error)


def _is_closed_pipe(error: BaseException) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.filename is None:
        return error.errno in (errno.EPIPE, errno.EINVAL)
    return isinstance(error, BrokenPipeError)


def _is_the_users(error: OSError, words: Sequence[str]) -> bool:
    """Whether a disk is full, or the error is about a path on the command line or a file under one."""
    if error.errno in _NO_ROOM:
        return True
    if not isinstance(error.filename, str | os.PathLike):
        return False
    failed = os.path.abspath(error.filename) + os.sep
    named = (word.partition("=")[2] if word.startswith("--") else word for word in words)
    return any(failed.startswith(os.path.abspath(name) + os.sep) for name in named if name)


def _our_fault(error: BaseException) -> int:
    cause = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
    if len(cause) > _LONGEST_CAUSE:
        cause = cause[:_LONGEST_CAUSE] + "..."
    advice = "; MATVERIFY_TRACEBACK=1 shows the traceback"
    if os.environ.get("MATVERIFY_TRACEBACK", "0") not in ("", "0"):
        sys.__excepthook__(type(error), error, error.__traceback__)
        advice = ""
    say(f"internal error ({cause}). This is our fault and not a verdict{advice}.")
    return OUR_FAULT
