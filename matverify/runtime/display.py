"""A result as paragraphs and tables, shown in a terminal, as plain text or in a notebook."""

from __future__ import annotations

import html
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from matverify.runtime.memory import brief

if TYPE_CHECKING:
    from rich.table import Table
    from rich.text import Text


def cell(content: object) -> str:
    """The text of a table cell."""
    return brief(content) if isinstance(content, int) else str(content)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> Table:
    """Return a compact table whose first ``left`` columns are flush left and the rest flush right."""
    from rich.table import Table
    from rich.text import Text

    result = Table(box=None, pad_edge=False, header_style="bold")
    for index, header in enumerate(headers):
        result.add_column(Text(header), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        result.add_row(*(Text(cell(content)) for content in row))
    return result


def abridged(items: Sequence[str], most: int = 8, total: int | None = None) -> str:
    """List the first few of ``total`` items.

    >>> abridged(["a", "b", "c"], 2)
    'a, b and 1 more'
    """
    more = (len(items) if total is None else total) - len(items[:most])
    shown = ", ".join(items[:most])
    return f"{shown} and {more:,} more" if more > 0 else shown


def clipped(text: str, most: int) -> str:
    """The text, ending in … where it is longer than ``most``."""
    return text if len(text) <= most else text[: most - 1] + "…"


def exact(number: Fraction) -> str:
    """``4/3 ≈ 1.3333``, or ``2``."""
    return f"{number} ≈ {float(number):.4f}" if number.denominator > 1 else str(number)


def counted(number: int, noun: str) -> str:
    """``1 slot``, ``2 slots``."""
    return f"1 {noun}" if number == 1 else f"{brief(number)} {noun}s"


@dataclass(frozen=True)
class Grid:
    """A table. Its first ``left`` columns are flush left. Past 24 rows, only its two ends are shown."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    left: int = 1

    def shown(self) -> Sequence[Sequence[object]]:
        """The rows to show."""
        if len(self.rows) <= 24:
            return self.rows
        return [*self.rows[:4], ["…"] * len(self.headers), *self.rows[-2:]]


@dataclass(frozen=True)
class Paragraph:
    """Lines of plain text, the first after an emphasised ``lead``."""

    text: str
    lead: str = ""
    colour: str = "default"


class Displayed:
    """Gives a result its ``str``, its rich rendering and its notebook HTML from one description."""

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        raise NotImplementedError

    def __rich_console__(self, console: object, options: object) -> Iterator[Table | Text]:
        from rich.text import Text

        for index, block in enumerate(self._blocks()):
            if index:
                yield Text()
            if isinstance(block, Grid):
                yield table(block.headers, block.shown(), block.left)
            else:
                yield Text.assemble((block.lead, f"bold {block.colour}"), block.text)

    def __str__(self) -> str:
        from rich.console import Console

        stream = io.StringIO()
        Console(file=stream, width=110, color_system=None, force_jupyter=False).print(self)
        return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[object]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell(c))}</{tag}>" for c in cells) + "</tr>"

        parts = []
        for block in self._blocks():
            if isinstance(block, Grid):
                body = "".join(row("td", cells) for cells in block.shown())
                parts.append(f"<table>{row('th', block.headers)}{body}</table>")
            else:
                lead, text = html.escape(block.lead), html.escape(block.text)
                parts.append(f'<p style="white-space: pre-wrap"><b>{lead}</b>{text}</p>')
        return "<div>" + "\n".join(parts) + "</div>"
