"""Choose the command, run it, and turn errors into exit codes."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module

from matverify.errors import InputError
from matverify.progress import listening

COMMANDS = {
    "verify": "build a catalog scheme and verify it (the default command)",
    "check": "verify a scheme file",
    "export": "write a catalog scheme as a scheme file",
    "explain": "show slot by slot who hears what, who needs it and how each decodes",
    "sweep": "verify every (M, K, j) up to a limit",
    "prove": "check every claim of the paper",
    "recheck": "check certificates",
    "bound": "an outer bound on the DoF, with a proof",
    "region": "the DoF region, and whether and how a point is reached",
    "simulate": "rates with Gaussian noise",
    "overhead": "the DoF net of pilots and of forwarding channel state",
    "erasure": "run the packet erasure scheme",
    "search": "look for a better scheme when M < K",
}


def _overview() -> str:
    commands = "\n".join(f"  {name:<9} {summary}" for name, summary in COMMANDS.items())
    return (
        "usage: matverify [COMMAND] [options]\n\n"
        "An exact verifier for broadcast schemes with delayed channel feedback.\n\n"
        f"commands:\n{commands}\n\n"
        "Start with `matverify --K 6`. `matverify COMMAND --help` lists a command's options.\n"
        "Exit codes: 0 holds, 1 refuted, 2 bad input, 3 inconclusive."
    )


def _dispatch(words: list[str]) -> int:
    if not words:
        raise InputError(f"give a command, or --K\n\n{_overview()}")
    if words[0] in ("-h", "--help"):
        print(_overview())
        return 0
    if words[0] == "--version":
        from importlib.metadata import version

        print("matverify", version("matverify"))
        return 0
    name = "verify" if words[0].startswith("-") else words.pop(0)
    if name not in COMMANDS:
        nearest = [f"check {name}"] if os.path.isfile(name) else get_close_matches(name, COMMANDS, 1)
        hint = f"did you mean `matverify {nearest[0]}`?" if nearest else "`matverify --help` lists them"
        raise InputError(f"there is no command {name!r}; {hint}")
    command = import_module(f"matverify.cli.{name}")
    parser = argparse.ArgumentParser(f"matverify {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    with listening(_say if sys.stderr.isatty() else None):
        code: int = command.run(parser.parse_args(words))
    return code


def _say(sentence: str) -> None:
    print(f"matverify: {sentence}", file=sys.stderr, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    if argv is None:  # a process of its own: spare its imports and its exit the garbage collector
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        print("matverify: interrupted", file=sys.stderr, flush=True)
        if argv is None:
            os._exit(130)  # files are closed by now; do not wait for threads inside compiled loops
        return 130
    except BrokenPipeError:
        # Python flushes standard output once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        print(f"matverify: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("matverify: error: out of memory; try a smaller size", file=sys.stderr)
        return 2
