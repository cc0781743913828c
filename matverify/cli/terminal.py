"""The rich console that commands print on."""

from collections.abc import Iterable
from copy import copy
from typing import Any

from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment
from rich.table import Table
from rich.text import Span, Text

from matverify.cli.spelling import respell


class PlainConsole(Console):
    """Leaves a closed pipe to the caller."""

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which means "refuted"


class RespellingConsole(PlainConsole):
    """Respells text before it is measured, so that columns line up and lines wrap at their final widths."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(respell(text, self.encoding), **options)

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        return super().render(self._respelt(renderable), options)

    def _respelt(self, item: RenderableType) -> RenderableType:
        if isinstance(item, Table):
            return self._respelt_table(item)
        if isinstance(item, Text):
            return self._respelt_text(item)
        return item

    def _respelt_text(self, text: Text) -> Text:
        def moved(offset: int) -> int:
            return len(respell(text.plain[:offset], self.encoding))

        result = text.blank_copy(respell(text.plain, self.encoding))
        result.spans = [Span(moved(span.start), moved(span.end), span.style) for span in text.spans]
        return result

    def _respelt_table(self, table: Table) -> Table:
        result = copy(table)
        result.columns, result.rows = [column.copy() for column in table.columns], []
        for column in result.columns:
            column.header = self._respelt(column.header)
        for row, *cells in zip(table.rows, *(column.cells for column in table.columns), strict=True):
            result.add_row(*map(self._respelt, cells), style=row.style, end_section=row.end_section)
        return result
