"""An explanation as a LaTeX table, which pdflatex compiles whatever the names are."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple

from matverify.explanation.phase_table import PhaseRow
from matverify.explanation.slots import (
    LEFT_OUT,
    LONE_TRANSMITTER,
    MessageGroup,
    Reception,
    Remark,
    Transmission,
    vector,
)
from matverify.runtime.display import counted
from matverify.runtime.latex import accented, greek
from matverify.runtime.memory import brief
from matverify.verifier import Report

RECEIVERS = 6
"""The most receivers whose columns fit across a page."""
_MESSAGES = 12
_PHASES = 100  # past this, only the two ends are listed
_PHASES_ONLY = "% The scheme is too large for a table of slots, so this is a table of its phases."
_ONE_PAGE = 11, 36  # the most slots, and phases, in a table that cannot break

_WORD = re.compile(r"[^\s()\[\],+*=…-]+")
_SUBSCRIPTED = re.compile(r"([^\W_\d])(?:_([A-Za-z0-9]+)|([A-Z0-9]*))('*)")
_SIGNS = {"*": r"\cdot ", "…": r"\ldots ", ",": r",\allowbreak "}
_FALLBACK = [
    "% \\mvchar shows a letter that pdflatex lacks by its code point. With a font that has it, put",
    "% \\newcommand{\\mvchar}[2]{#2} in the preamble.",
    r"\providecommand{\mvchar}[2]{\tiny\texttt{<#1>}}",
]


def _letter(letter: str) -> str:
    if letter.isascii():
        return {"_": r"\_", "'": "{}'{}"}.get(letter, letter)
    if command := greek(letter):
        return f"{command} "
    if command := accented(letter):
        return rf"\mbox{{\itshape{command}}}"
    return rf"\mbox{{\mvchar{{{ord(letter):04X}}}{{{letter}}}}}"


def _spelled(word: str) -> str:
    """Letter by letter, in pieces between which a line may break."""
    font = "mathrm" if word.isascii() and word.isdigit() else "mathit"
    pieces = re.findall(r"[\0-\x7f]{1,10}|.", word)
    return r"\allowbreak".join(rf"\{font}{{{''.join(map(_letter, piece))}}}" for piece in pieces)


def _typeset(word: str) -> str:
    """``uAB1`` as u with a subscript, as in the paper; a name of another form letter by letter."""
    if word == "mix":
        return r"\mathrm{mix}"
    if re.fullmatch("L[₀-₉]+", word):
        return f"L_{{{unicodedata.normalize('NFKC', word[1:])}}}"
    if match := _SUBSCRIPTED.fullmatch(word):
        subscript = match[2] or match[3]
        return _letter(match[1]) + match[4] + (f"_{{{subscript}}}" if subscript else "")
    return _spelled(word)


class _Math:
    """Typesets expressions. Two names that would look alike, as uA and u_A, are both spelt out."""

    def __init__(self, texts: Sequence[str]) -> None:
        words = {word for text in texts for word in _WORD.findall(text)}
        looks = Counter(map(_typeset, words))
        self._alike = {word for word in words if looks[_typeset(word)] > 1}

    def __call__(self, text: str) -> str:
        def replace(match: re.Match[str]) -> str:
            word = match[0]
            return _SIGNS.get(word) or (_spelled(word) if word in self._alike else _typeset(word))

        return "$" + re.sub(f"{_WORD.pattern}|[*…,]", replace, text) + "$"


def _verdict(report: Report) -> str:
    attained = "degrees of freedom" if report.holds else "were it to work"
    return f"{report._size}: ${report.dof}$ {attained} ({report.verdict})."


def _table(columns: str, setting: str, head: str, rows: Sequence[str], long: bool) -> str:
    name, head = "longtable" if long else "tabular", rf"\hline {head} \tabularnewline \hline"
    start = r"{\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.15}"
    preamble = _FALLBACK if any("\\mvchar" in line for line in (setting, head, *rows)) else []
    if long:
        preamble, head = (
            [r"% needs \usepackage{longtable}", *preamble],
            rf"{head} \endfirsthead {head} \endhead",
        )
    else:
        start += r"\noindent"
    table = [rf"\begin{{{name}}}{{{columns}}}", setting, head, *rows, rf"\end{{{name}}}"]
    return "\n".join([*preamble, start, *table, r"\par}", ""])


def _ends(items: Sequence[str]) -> Sequence[str]:
    return items if len(items) <= 8 else [*items[:2], "…", items[-1]]


def _few(items: Sequence[str]) -> str:
    return ", ".join(_ends(items))


def _remark(remark: Remark, math: _Math) -> str:
    words, names = remark
    if names and (names[0] == LONE_TRANSMITTER or names[0].isdigit()):
        return f"{words} {names[0]}"
    return f"{words} {math(_few(names))}" if names else words


def _in_prose(text: str, math: _Math) -> str:
    """Typeset the names in a sentence. A word is a name if it is not all small letters, or all digits."""

    def typeset(match: re.Match[str]) -> str:
        return match[0] if re.fullmatch("[a-z]+|[0-9]+", match[0]) else math(match[0])

    return re.sub(r"[^\s,;:.]+", typeset, text)


def _setting(report: Report, groups: Sequence[MessageGroup], math: _Math) -> str:
    """The setting as a paragraph."""
    sentences = ["Setting: " + _in_prose(report.setting, math)]
    for group in groups[:_MESSAGES]:
        sentences.append(
            f"{math(_few(group.symbols))}: {', '.join(_remark(r, math) for r in group.remarks())}"
        )
    if more := len(groups[_MESSAGES:]):
        sentences.append(f"{more} more groups of symbols are left out")
    return ". ".join(sentences) + "."


def _sent(slot: Transmission, math: _Math) -> str:
    if senders := slot.by_sender():
        return r"\par ".join(f"{math(sender)}:~{math(vector(sent))}" for sender, sent in senders.items())
    if slot.is_mixed and len(slot.sent) > 1:
        return f"{len(slot.sent)} mixes of {math(_few(slot.symbols))}"
    if any(line.name and not line.is_formula for line in slot._defined):
        return f"{math(_few(slot.symbols))}, precoded"
    return math(_few(slot.sent))


def _cell(equations: Sequence[Reception], math: _Math) -> str:
    lines = []
    for equation in equations:
        lines.append(math(equation.formula) + (r"$^{\ast}$" if equation.overheard else ""))
        lines += [rf"{{\scriptsize {_remark(remark, math)}}}" for remark in equation.remarks()]
        if carriers := [c.name for c in equation.carriers if c.name != equation.name]:
            lines.append(rf"$\to$~{math(_few(carriers))}")
        elif equation.carriers:
            lines.append(r"$\to$~slot~" + ", ".join(map(str, equation.carriers[0].slots)))
    return r"\par ".join(lines)


def _texts(slots: Sequence[Transmission]) -> Iterator[str]:
    for slot in slots:
        yield from (*slot.sent, *slot.symbols, *slot.definitions, *(e.heard_by for e in slot.heard))
        yield from (*slot.senders, *(line for chosen in slot.wheres for line in chosen.definitions))


def slots_table(
    slots: Sequence[Transmission], receivers: Sequence[str], groups: Sequence[MessageGroup], report: Report
) -> str:
    """A row for each slot and a column for each receiver."""
    math, count = _Math(list(_texts(slots))), len(receivers) + 3
    share = 0.84 / (len(receivers) + 1)
    columns = "r" + "".join(
        rf"p{{\dimexpr{width:.3f}\linewidth-6pt}}" for width in [share, 0.09, *[share] * len(receivers)]
    )

    def across(text: str) -> str:
        return rf"\multicolumn{{{count}}}{{p{{0.96\linewidth}}}}{{\raggedright {text}}} \tabularnewline"

    rows = []
    for slot in slots:
        if defined := [str(line) for line in slot._defined if line.is_formula]:
            rest = " (further definitions are left out)" if LEFT_OUT in slot._defined else ""
            rows.append(across(f"Let {'; '.join(map(math, defined))}{rest}.") + "*")
        for chosen in slot.wheres:
            mixes, conditions = (
                "; ".join(map(math, _ends(x))) for x in (chosen.definitions, chosen.conditions)
            )
            rows.append(across(f"Choose {mixes} so that {conditions}.") + "*")
        heard = [_cell([e for e in slot.heard if e.heard_by == name], math) for name in receivers]
        cells = [_sent(slot, math), math(", ".join(slot.useful_to) or "-"), *heard]
        rows.append(" & ".join([str(slot.slot), *(rf"\raggedright {cell}" for cell in cells)]))
        rows[-1] += r" \tabularnewline \hline"
    key = r"$R[t]$ is what $R$ hears in slot $t$; $^{\ast}$~overheard; $\to$~what carries it on."
    leaks = [
        f"{math(r.name)} learns {counted(r.leaked, 'secret dimension') if r.leaked else 'no secret'}."
        for r in report.receivers
        if r.secret and r.leaked is not None
    ]
    rows.append(across(" ".join([key, *leaks, _verdict(report)])))
    head = " & ".join(["Slot", "Sent", "For", *(f"{math(name)} hears" for name in receivers)])
    return _table(
        columns,
        across(_setting(report, groups, math)),
        head,
        rows,
        len(slots) > _ONE_PAGE[0] or len(receivers) > 3,
    )


def _number(count: int) -> str:
    return re.sub(r"e\+(\d+)", r"\\cdot 10^{\1}", f"${brief(count)}$").replace(",", "{,}")


def phases_table(phases: Sequence[PhaseRow], report: Report) -> str:
    """A row for each phase, for a scheme whose slots would not fit."""

    def line(*cells: str) -> str:
        return " & ".join(rf"\hfill {cell}" for cell in cells)

    rows = [line(*map(_number, astuple(row))) + r" \tabularnewline" for row in phases]
    if len(rows) > _PHASES:
        rows[_PHASES // 2 : -2] = [line(*[r"$\vdots$"] * 5) + r" \tabularnewline"]
    total = line("all", "", _number(report.symbols), _number(report.slots), f"({report.verdict})")
    rows.append(rf"\hline {total} \tabularnewline \hline")
    head = line("Phase", "Order", "Symbols in", "Slots", "Symbols out")
    setting = (
        rf"\multicolumn{{5}}{{p{{36em}}}}{{\raggedright {_setting(report, (), _Math([]))}}} \tabularnewline"
    )
    table = _table(r"*{2}{p{3em}}*{3}{p{9.5em}}", setting, head, rows, len(phases) > _ONE_PAGE[1])
    return f"{_PHASES_ONLY}\n{table}"


def steps_table(report: Report) -> str:
    """A row for each step: what one run takes, passes and sends, and its rate."""
    math = _Math([each.kind for row in report.steps for each in row.takes + row.passes])
    rows = []
    for row in report.steps:
        kinds = (
            "; ".join(_in_prose(str(each), math) for each in counts) for counts in (row.takes, row.passes)
        )
        cells = [
            rf"\raggedright {text}" for text in (f"{row.step} {math(row.name) if row.name else ''}", *kinds)
        ]
        cells += [rf"\hfill {_number(count)}" for count in (row.symbols, row.slots, row.rate)]
        rows.append(" & ".join(cells) + r" \tabularnewline")
    rows.append(rf"\hline \multicolumn{{6}}{{p{{40em}}}}{{{_verdict(report)}}} \tabularnewline")
    head = r"Step & Takes & Passes & \hfill Symbols & \hfill Slots & \hfill Rate"
    setting = rf"\multicolumn{{6}}{{p{{40em}}}}{{\raggedright {_setting(report, (), math)}}} \tabularnewline"
    columns = r"p{5em}*{2}{p{11em}}*{2}{p{3.5em}}p{5.5em}"
    return _table(columns, setting, head, rows, len(rows) > _ONE_PAGE[0])
