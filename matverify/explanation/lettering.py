"""Text in a picture: what its font can draw, and how wide that is."""

import textwrap

FONT = "DejaVu Sans"  # it comes with matplotlib, so a picture is the same everywhere
SIZE, SMALL = 9, 8.5  # in points, before the picture is scaled to a paper's column or page


class Lettering:
    """With ``any_letter``, as in an SVG, letters that the font lacks are left to the viewer's fonts."""

    def __init__(self, any_letter: bool) -> None:
        from matplotlib.font_manager import findfont, get_font

        self._letters = None if any_letter else get_font(findfont(FONT)).get_charmap()

    def drawn(self, text: str) -> str:
        """The text, with a code point such as <7532> for each letter that cannot be drawn."""
        if self._letters is None:
            return text
        return "".join(c if ord(c) in self._letters or c == "\n" else f"<{ord(c):04X}>" for c in text)

    def width(self, text: str, size: float = SIZE, weight: str = "normal") -> float:
        """The width of one line in inches, at a size in points."""
        from matplotlib.font_manager import FontProperties
        from matplotlib.textpath import text_to_path

        font = FontProperties(family=FONT, size=size, weight=weight)
        return float(text_to_path.get_text_width_height_descent(self.drawn(text), font, False)[0]) / 72

    def wrapped(self, text: str, inches: float, size: float = SIZE, weight: str = "normal") -> list[str]:
        """The whole text, as lines that fit in so many inches."""
        lines, rest = [], self.drawn(text)
        characters = int(2 * inches * 72 / size)  # most letters are wider than half their size
        while rest:
            line = textwrap.wrap(rest[: characters + 1], characters)[0]
            while len(line) > 1 and self.width(line, size, weight) > inches:
                line = textwrap.wrap(line, len(line) - 1)[0]
            lines.append(line)
            rest = rest[len(line) :].lstrip()
        return lines
