"""A solution as a short note in LaTeX: setting, theorem, scheme and converse."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator

from matverify.bounds import Bound
from matverify.bounds.printing import latex_document, latex_sentence, latex_words
from matverify.synthesis.lettering import WIDTH
from matverify.synthesis.solving.result import SCHEMES, Solution

_MOST_LINES = 600
_MODEL = (
    "The channel gains are generic complex numbers, drawn anew in each slot unless the setting repeats them. "
    "Each receiver knows all of them when it decodes. A transmitter learns a receiver's channel at once (P), "
    "after a delay (D) or never (N). The degrees of freedom (DoF) of message $m$ are $d_m$."
)
_READING = (
    r"A \texttt{slot} lists what each transmit antenna sends. \texttt{B[1]} is what B heard in slot 1, and "
    r"\texttt{B[1](x, y)} what it would have heard of the vector $(x, y)$. A \texttt{mix} is a generic "
    r"combination, whose coefficients meet the conditions after \texttt{where} if there are any."
)


def _prose(text: str) -> str:
    return latex_words(text.replace("…", "..."))


def _sum(found: Solution) -> str:
    pairs = zip(found.weights, found.messages, strict=True)
    return " + ".join(f"{'' if w == 1 else w}d_{{{name}}}" for w, name in pairs if w)


def _converses(found: Solution) -> list[Bound]:
    """The bound for any scheme, after the one for linear schemes if that is smaller."""
    bounds = found.bounds[::-1] if found.linear_bound != found.upper_bound else found.bounds[:1]
    return [bound for bound in bounds if bound]


def _among(bound: Bound) -> str:
    return SCHEMES["linear" if bound.linear else "any"] + bound._slots_covered


def _theorem(found: Solution) -> Iterator[str]:
    total = _sum(found)
    if found.verdict == "probable":
        reach = f"A linear scheme probably reaches ${total} = {found.dof}$; that is not proved."
    elif found.text is None:
        reach = "No scheme was found that delivers a symbol."
    else:
        reach = f"A linear scheme reaches ${total} = {found.dof}$ for almost every channel."
    sentences = [reach, *(f"For {_among(b)}, ${total} ≤ {b.upper_bound}$." for b in _converses(found))]
    if found.settled:
        sentences.append(f"So ${found.dof}$ is the best for {_among(_converses(found)[0])}.")
    yield from (r"\begin{theorem}", latex_sentence(" ".join(sentences)), r"\end{theorem}")
    yield r"\noindent Each converse below lists what it assumes."
    if not found.settled:
        yield "The setting is not settled."
    yield from map(_prose, found.notes)


def _typed(letter: str) -> str:
    """A letter as ``alltt`` takes it."""
    if letter in "\\{}":
        return rf"\symbol{{{ord(letter)}}}"
    if letter.isascii():
        return letter if letter.isprintable() else " "
    return re.sub(r"\$(.*)\$", r"\\(\1\\)", _prose(letter))


def _scheme(found: Solution) -> Iterator[str]:
    if found.text is None or found.report is None:
        return
    yield r"\section{Scheme}"
    yield f"The scheme has {found.report._size}."
    if found.verdict == "proved":
        yield r"\texttt{matverify check} proves that it is causal and meets every demand of the setting."
    else:
        chance = f"{found.report.error_bound:.0e}"
        yield f"It held at random points, which a wrong scheme does with a chance of at most {chance}."
    lines = found.text.splitlines()
    if len(lines) > _MOST_LINES:
        yield rf"Its {len(lines):,} lines are left out; \verb|matverify solve --out| writes them."
        return
    yield from (_READING, r"{\footnotesize\begin{alltt}")
    for line in lines:
        indent = "# " if line.startswith("#") else "    "
        for piece in textwrap.wrap(line, WIDTH, subsequent_indent=indent) or [""]:
            yield "".join(map(_typed, piece))
    yield r"\end{alltt}}"


def _converse(bound: Bound) -> Iterator[str]:
    yield rf"\section{{Converse for {SCHEMES['linear' if bound.linear else 'any']}}}"
    yield from bound._proof.latex_lines()
    yield "This was confirmed in exact fractions. It assumes, with rules numbered as in matverify's manual:"
    yield r"\begin{itemize}\setlength{\itemsep}{0pt}"
    yield from (rf"\item[--] {_prose(text)}" for text in bound.assumes)
    yield r"\end{itemize}"


def note(found: Solution) -> str:
    """The whole document."""
    setting = " ".join(found._heading)
    body = [
        r"\begin{center}\Large The degrees of freedom of a network\\[1ex]",
        r"\normalsize Written by \texttt{matverify solve}, and compared with no literature\end{center}",
        r"\section{Setting}",
        f"The network has {_prose(setting)}",
        "",
        _MODEL,
        r"\section{Result}",
        *_theorem(found),
        *_scheme(found),
        *(line for bound in _converses(found) for line in _converse(bound)),
    ]
    return latex_document(body, [r"\usepackage{alltt}", r"\newtheorem{theorem}{Theorem}"])
