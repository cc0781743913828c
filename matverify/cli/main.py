"""Choose the command, run it, and turn errors into exit codes."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import TextIO, cast

from matverify import __version__
from matverify.cli import endings
from matverify.cli.spelling import Respelling, is_unicode
from matverify.errors import InputError
from matverify.runtime.files import recording_writes
from matverify.runtime.progress import listening

COMMANDS = {
    "verify": "build a catalog scheme and verify it (the default command)",
    "check": "verify scheme files, and point at the mistake in one that fails",
    "export": "write a catalog scheme as a scheme file, or write steps out whole",
    "explain": "show slot by slot who hears what, who needs it and how each decodes",
    "atlas": "solve whole families of settings, and keep the results",
    "sweep": "verify every (M, K, j) up to a limit",
    "prove": "check every claim of the paper",
    "recheck": "check certificates",
    "bound": "an outer bound on the DoF, with a proof",
    "solve": "find the best scheme for a setting, and set it beside both bounds",
    "region": "the DoF region, and whether and how a point is reached",
    "simulate": "rates with Gaussian noise",
    "overhead": "the DoF net of pilots and of forwarding channel state",
    "erasure": "send packets over an erasure channel with feedback",
    "search": "look for a better scheme when M < K",
    "help": "list the commands, or one command's options",
}
_HELP = ("help", "-h", "--help")
_WITHOUT_NUMPY = ("recheck", "overhead")
_LIBRARY_BYTES = 2**28


def _overview() -> str:
    commands = "\n".join(f"  {name:<9} {summary}" for name, summary in COMMANDS.items())
    return (
        "usage: matverify [COMMAND] [options]\n\n"
        "Exact proofs of linear schemes and outer bounds, for wireless networks with feedback.\n\n"
        f"commands:\n{commands}\n\n"
        "Start with `matverify --K 6`, or with `matverify check FILE` for a scheme of your own.\n"
        "`matverify help COMMAND` lists a command's options.\n"
        "Exit codes: 0 holds, 1 refuted, 2 bad input, 3 inconclusive, 70 our fault and no verdict."
    )


def _dispatch(words: list[str]) -> int:
    if not words:
        raise InputError(f"give a command, or --K\n\n{_overview()}")
    if words[0] in _HELP:
        topics = [word for word in words if word not in _HELP]
        if topics and (words[0] == "help" or topics[0] in COMMANDS):
            return _dispatch([topics[0], "--help"] if topics[0][:1] != "-" else ["verify", "--help"])
        print(_overview())
        return 0
    if words[0] == "--version":
        print("matverify", __version__)
        return 0
    name, *options = ["verify", *words] if words[0].startswith("-") else words
    if name not in COMMANDS:
        nearest = [f"check {name}"] if os.path.isfile(name) else get_close_matches(name, COMMANDS, 1)
        hint = f"did you mean `matverify {nearest[0]}`?" if nearest else "`matverify help` lists them"
        raise InputError(f"there is no command {name!r}; {hint}")
    if name not in _WITHOUT_NUMPY:
        _make_room_for_libraries()
    command = import_module(f"matverify.cli.{name}")
    parser = argparse.ArgumentParser(f"matverify {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    args = parser.parse_args(options)
    with listening(endings.say if sys.stderr.isatty() else None), _naming_written_files(args):
        code: int = command.run(args)
        sys.stdout.flush()
    return code


@contextmanager
def _naming_written_files(args: argparse.Namespace) -> Iterator[None]:
    """However the command ends, say which of the files and folders in its arguments it wrote."""
    with recording_writes() as written:
        try:
            yield
        finally:
            touched = written | {folder for path in written for folder in path.parents}
            for value in vars(args).values():
                if isinstance(value, str) and value and Path(value) in touched:
                    endings.say(f"wrote {value}")


def _make_room_for_libraries() -> None:
    """OpenBLAS maps memory for each core as it loads, and exits with 1 or hangs if ``ulimit`` says no."""
    from matverify.runtime import memory

    if memory.left_under_ulimit() is not None:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        memory.check_memory("loading NumPy and SciPy", 0, "raise the limit", mapped=_LIBRARY_BYTES)


def _prepare_streams(stack: ExitStack) -> None:
    """Make printing safe until ``stack`` closes, whatever the streams encode and even if they are shut."""
    for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
        if stream is None:
            nowhere = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
            stack.enter_context(redirect(stack.enter_context(nowhere)))
        elif not is_unicode(getattr(stream, "encoding", None)):
            stack.enter_context(redirect(cast(TextIO, Respelling(stream))))
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a file's name need not be valid UTF-8


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    own_process, ctrl_c = argv is None, endings.CtrlC()
    with ExitStack() as stack:
        try:
            _prepare_streams(stack)
            if own_process:
                ctrl_c.watch()
                gc.set_threshold(100_000)  # spare the imports and the exit the garbage collector
                atexit.register(gc.freeze)
            code = _dispatch(words)
            sys.stdout.flush()
            ctrl_c.ending = True
        except BaseException as error:
            ctrl_c.ending = True
            if isinstance(error, SystemExit) and error.code in (0, endings.BAD_INPUT):
                raise  # argparse has printed its help, or the cause
            code = endings.report(KeyboardInterrupt() if ctrl_c.pressed else error, words)
            if own_process and code in (endings.INTERRUPTED, endings.OUR_FAULT):
                os._exit(code)  # files are closed by now; do not wait for threads inside compiled loops
    return code
