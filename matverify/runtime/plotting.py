"""Creating and saving figures with matplotlib, an optional extra.

Draw inside :func:`own_style`, so that a figure is the same whatever the user's matplotlib settings.
"""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matverify.errors import InputError
from matverify.runtime.files import PathLike, check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMN, PAGE = 3.5, 7.16
"""The widths in inches of one column of a two-column paper, and of both."""

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # TrueType; publishers' checks reject the default, Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "matverify",
}
_PRINT_DPI, _SCREEN_DPI = 300, 130

# Without dates and version strings, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, str | None]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None},
}


def _need_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError("pictures need matplotlib, the 'plot' extra: pip install matplotlib")


def _import_matplotlib() -> None:
    """Import matplotlib even if MPLBACKEND names a backend that is missing, since saving needs none."""
    _need_matplotlib()
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    except UnicodeDecodeError as error:
        raise InputError("matplotlib cannot read your matplotlibrc; save that file as UTF-8") from error
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):  # the caller's own plots still get a backend that exists
            matplotlib.rcParams["backend"] = backend


@contextmanager
def own_style() -> Iterator[None]:
    """Use matplotlib's defaults, with 8-point text, in place of the user's settings; put those back after.

    Lines and text read the settings when they are made, so all drawing belongs inside, and so does every
    import from matplotlib. It is also a decorator, ``@own_style()``.
    """
    _import_matplotlib()
    import matplotlib

    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def check_plot_path(path: PathLike) -> None:
    """Raise :class:`InputError` now, before any long work, if no picture can be saved at ``path``."""
    if Path(path).suffix.lower() not in _METADATA:
        raise InputError(f"cannot tell the picture format of {path}: end the name in .png, .svg or .pdf")
    _need_matplotlib()
    check_writable(path)


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches, tied to no window. Call it in :func:`own_style`."""
    _import_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: PathLike) -> None:
    """Save ``figure`` atomically, in the format that the name's ending gives."""
    check_plot_path(path)
    suffix = Path(path).suffix.lower()
    buffer = io.BytesIO()
    dpi = _PRINT_DPI if figure.get_figwidth() <= PAGE else _SCREEN_DPI
    with own_style():
        figure.savefig(buffer, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
    write_atomically(path, buffer.getvalue())
