"""What the proofs' LaTeX documents share."""

import unicodedata

SETTING = "The setting, as in a scheme file"
PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,array,longtable}
\begin{document}"""

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030c", "`'^~=.\"v", strict=True))


def _letter(letter: str) -> str:
    if letter.isascii():
        return r"\_" if letter == "_" else letter
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return rf"$\{name.title() if letter.isupper() else name.lower()}$"
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return rf"\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return rf"\texttt{{<U+{ord(letter):04X}>}}"


def latex_text(text: str) -> str:
    r"""Words and names as pdflatex takes them. A letter that it lacks is shown by its code point.

    >>> print(latex_text("A_1, α, Zoë, 甲"))
    A\_1, $\alpha$, Zo\"{e}, \texttt{<U+7532>}
    """
    return "".join(map(_letter, text))
