"""A proof for people, as plain text or as a LaTeX document.

Formulas come in one notation for both: plain text, with a subscript written ``_{A}``. In a sentence, a
formula stands between dollar signs.
"""

import re
import textwrap
from collections.abc import Iterable
from typing import NamedTuple

from matverify.runtime.latex import accented, greek

_SETTING = "The setting, as in a scheme file:"
_WIDTH, _WIDEST_ALIGNED = 108, 76
_SUBSCRIPT = r"_\{(.*?)\}"
_SIGNS = {
    "≤": r"\le",
    "×": r"\times",
    "Σ": r"\sum",
    "Δ": r"\Delta ",
    "Ỹ": r"\tilde{Y}",
    "[<t]": "^{t-1}",
    "|": r"\mid",
    ", ": r",\allowbreak ",
}


def _letter(letter: str) -> str:
    if letter.isascii():
        return r"\_" if letter == "_" else letter
    if command := greek(letter):
        return f"${command}$"
    return accented(letter) or rf"\texttt{{<U+{ord(letter):04X}>}}"


def latex_words(text: str) -> str:
    r"""Words and names as pdflatex takes them. A letter that it lacks is shown by its code point.

    >>> print(latex_words("A_1, α, Zoë, 甲"))
    A\_1, $\alpha$, Zo\"{e}, \texttt{<U+7532>}
    """
    return "".join(map(_letter, text))


def _latex_formula(formula: str) -> str:
    parts = re.split(_SUBSCRIPT, formula)
    for place in range(0, len(parts), 2):
        part = re.sub("([WYnΔ])([0-9]+)", r"\1_{\2}", parts[place])
        parts[place] = re.sub("([0-9]+)/([0-9]+)", r"\\tfrac{\1}{\2}", part)
        for sign, command in _SIGNS.items():
            parts[place] = parts[place].replace(sign, command)
    parts[1::2] = (rf"_{{\textup{{{latex_words(name)}}}}}" for name in parts[1::2])
    return f"${''.join(parts)}$"


def latex_sentence(sentence: str) -> str:
    """A sentence, whose formulas stand between dollar signs, as pdflatex takes it."""
    parts = sentence.split("$")
    return "".join(
        _latex_formula(part) if place % 2 else latex_words(part) for place, part in enumerate(parts)
    )


def latex_document(body: Iterable[str], preamble: Iterable[str] = ()) -> str:
    """A document of these lines, with the packages that a proof needs."""
    packages = [r"\usepackage[margin=2cm]{geometry}", r"\usepackage{amsmath,array,longtable}", *preamble]
    lines = [r"\documentclass{article}", *packages, r"\begin{document}", *body, r"\end{document}"]
    return "\n".join(lines) + "\n"


def plain(text: str) -> str:
    """A formula or a sentence as plain text.

    >>> plain("so $d_{A} ≤ 1$")
    'so d_A ≤ 1'
    """
    return re.sub(_SUBSCRIPT, r"_\1", text).replace("$", "")


class WrittenProof(NamedTuple):
    """The ``lines`` each hold a multiplier, a formula and a reason. The other parts are sentences."""

    setting: str
    legend: str
    lines: tuple[tuple[str, str, str], ...]
    conclusion: str
    definitions: tuple[str, ...] = ()

    def as_text(self) -> str:
        """Plain text, with a line for each inequality."""
        lines = [(times, plain(formula), reason) for times, formula, reason in self.lines]
        first = max(len(times) for times, _, _ in lines)
        second = min(max(len(formula) for _, formula, _ in lines), _WIDEST_ALIGNED)
        head = (f"{_SETTING} {self.setting}.", plain(self.legend))
        parts = [
            "\n".join(textwrap.fill(paragraph, _WIDTH) for paragraph in head),
            "\n".join(map(plain, self.definitions)),
            "\n".join(
                f"{times:>{first}} ×  {formula:<{second}}  ({reason})" for times, formula, reason in lines
            ),
            plain(self.conclusion),
        ]
        return "\n\n".join(part for part in parts if part) + "\n"

    def latex_lines(self) -> list[str]:
        """The proof as a part of a :func:`latex_document`."""
        table = (
            latex_sentence(f"${times} ×$ & ${formula}$ & {reason}") + r" \\"
            for times, formula, reason in self.lines
        )
        return [
            rf"\noindent\textbf{{{_SETTING}}} {latex_words(self.setting)}.",
            "",
            r"\medskip\noindent " + "\\\\\n".join(map(latex_sentence, (self.legend, *self.definitions))),
            "",
            r"\renewcommand{\arraystretch}{1.4}",
            r"\begin{longtable}{r>{\raggedright\arraybackslash}p{0.62\textwidth}l}",
            *table,
            r"\end{longtable}",
            rf"\noindent {latex_sentence(self.conclusion)}",
        ]

    def as_latex(self) -> str:
        """A LaTeX document."""
        return latex_document(self.latex_lines())
