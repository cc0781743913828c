"""Plain ASCII spellings of the notation, for consoles and pipes that are not Unicode, as cp437 and cp1252."""

import re
import unicodedata
from typing import Any, TextIO

_SIGNS = {
    "-": "−–‐‑─━", "--": "—", "*": "·⋅∙∗•", "x": "×", "/": "÷", "+/-": "±", "...": "…⋯", "|": "│┃∣",
    "<=": "≤", ">=": "≥", "!=": "≠", "~": "≈", "==": "≡", "->": "→↦", "<-": "←", "<->": "↔", "=>": "⇒",
    "<=>": "⇔", "'": "‘’′", '"': "“”", "^H": "†", "\\": "∖", "sum": "Σ∑", "product": "∏", "sqrt": "√",
    "infinity": "∞", "in": "∈", "not in": "∉", "within": "⊆⊂", "union": "∪", "intersect": "∩", "{}": "∅",
    "(+)": "⊕", "(x)": "⊗", "<": "⟨", ">": "⟩", "floor(": "⌊", "ceil(": "⌈", ")": "⌋⌉", "yes": "✓", "no": "✗",
    "lambda": "λ", "Lambda": "Λ", "||": "‖", "Y~": "Ỹ", ">>": "»", "for all": "∀",
}  # fmt: skip
_SPELLINGS = {sign: spelling for spelling, signs in _SIGNS.items() for sign in signs}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


def is_unicode(encoding: str | None) -> bool:
    """Whether a stream with this encoding can show any character."""
    return encoding is None or encoding.lower().startswith("utf")


def respell(text: str, encoding: str) -> str:
    r"""Write notation in ASCII. Other letters stay if ``encoding`` has them, and are escaped if not.

    >>> respell("L₁₂(ψ) ≤ 2⁻⁴⁰ · Hₖ", "cp437"), respell("é 甲", "cp1252")
    ('L12(psi) <= 2^-40 * H_k', 'é \\u7532')
    """
    spelt = _NOT_ASCII.sub(lambda found: _spelling(found[0], text[found.start() - 1 : found.start()]), text)
    return spelt.encode(encoding, "backslashreplace").decode(encoding)


def _spelling(character: str, previous: str) -> str:
    plain = "".join(_SPELLINGS.get(part, part) for part in unicodedata.normalize("NFKC", character))
    if greek := _GREEK.fullmatch(unicodedata.name(plain[0], "")):
        plain = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    if not plain.isascii():
        return character
    level = _level(character)
    if previous and _level(previous) == level:
        return plain
    if level == "<super>":
        return f"^{plain}"
    return f"_{plain}" if level == "<sub>" and not plain.isdigit() else plain


def _level(character: str) -> str:
    """``<super>`` for a superscript, and ``<sub>`` for a subscript."""
    return unicodedata.decomposition(character).partition(" ")[0]


class Respelling:
    """Stands in for a text stream, and respells all that is written to it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(respell(text, self._stream.encoding))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
