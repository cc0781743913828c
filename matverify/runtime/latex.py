"""The letters beyond ASCII that pdflatex can set with no further package."""

import unicodedata

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030c", "`'^~=.\"v", strict=True))


def greek(letter: str) -> str | None:
    r"""The command for a Greek letter in a formula, or ``None`` if it has none.

    >>> print(greek("λ"), greek("Ω"), greek("ο"))
    \lambda \Omega None
    """
    if letter not in _GREEK:
        return None
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return "\\" + (name.title() if letter.isupper() else name.lower())


def accented(letter: str) -> str | None:
    r"""The command for a Latin letter with one accent in text, or ``None`` if it has none.

    >>> print(accented("ë"), accented("甲"))
    \"{e} None
    """
    parts = unicodedata.normalize("NFD", letter)
    base, marks = parts[0], parts[1:]
    return rf"\{_ACCENTS[marks]}{{{base}}}" if base.isascii() and marks in _ACCENTS else None
