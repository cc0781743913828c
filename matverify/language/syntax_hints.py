"""What to write instead, for habits from papers, LaTeX and programming languages.

A statement that cannot be read is spelt with one space between its words, and with ``»`` before the word at
fault. The first rule whose pattern is found in that gives the hint, in which ``{0}`` is the pattern's first
group. No rule has a say in what is read.
"""

import re
from collections.abc import Sequence

from matverify.model.statement_table import STATEMENTS

_NEAR = 8  # words on each side of the fault that a rule can see, besides the statement's first
_NAME = r"[^\W\d][\w']*"
_DECLARES = "^(?:symbols|noise|coefficients|receivers|transmitters) "
_COMPUTES = "^(?:let|slot|pass) "
_NO_LOOPS = "A file has no loops: write each phase once as a 'step', as docs/families.md shows"

_OTHER_FILES = [
    (r"^»\{\\rtf", "this is rich text: save it as plain text"),
    (r"^»(?:PK\x03|%PDF )", "this is a document or an archive, and a scheme file is plain text"),
    (r'^»\{(?:"|$)', "this looks like JSON, and a certificate is read by 'matverify recheck'"),
    (r"»\x1b \[", "drop these colour codes, which come from a terminal"),
    (r"^»(?:```|~~~)", "drop this fence, which belongs to Markdown"),
]
_COMMENTS = [
    (r'»(?:/ /|/ \*|%|"""|<!)|/ »[/*]|»[^ %]+%|^»(?:- -|= =|\* \*|;|!)|- - »', "a comment begins with #"),
    (
        r"^(?:let|slot) .*»[\w']*;(?: \S|\S)",
        "put ',' between entries, and each statement on a line of its own",
    ),
    (r"»\S*;$|»[^ .]*\.$", "a statement ends with its line: drop the last sign"),
    (r"»\S*;", "put ',' between entries, and each statement on a line of its own"),
    (
        r"»[^ \\]*\\+(?: |$)",
        "drop the backslash: a statement goes on after a comma or an operator, or inside brackets",
    ),
    (
        _COMPUTES + r".*»\.\.\.(?: [^-+,)]|$)",
        "drop the dots: a statement goes on after a comma or an operator, and a range is written a1..a4",
    ),
]
_LATEX = [
    (r"»\\frac", "write a fraction as 4/3"),
    (r"»\\(?:cdot|times)", "write * for a product"),
    (r"»(?:\\[lc]?dots|\.\.\.(?: |$)|\S*…)", "write a range with two dots, as in a1..a4"),
    (
        r"»\\(?:begin|end|left|right|item|text|quad)",
        "drop LaTeX's commands, and list a vector as in 'slot 1: u, v'",
    ),
    (r"»\S*\$", "drop LaTeX's $ signs"),
    (r"»\S*&", "put ',' between entries or conditions"),
    (r"»\\(?:math[a-z]+|bm|boldsymbol|vec|hat|tilde|bar)\{(\w+)", "drop LaTeX's markup: write {0}"),
    (r"»\\([a-z]+)", "drop the backslash: write {0}"),
    (r"[)\]] »(?:\^\S*|ᵀ|\.?')", "a vector needs no transpose, and nothing can be raised to a power"),
    (r"»(\w+_)\{(\w+)\}", "drop LaTeX's braces: write {0}{1}"),
    (r"»(\w+_)\{(\w+) , (\w+)\}", "drop LaTeX's braces: write {0}{1}_{2}"),
    (r"»\S*[\^²³]|\* »\*", "there are no powers, as a scheme is linear; for a superscript write x2 or x_2"),
    (r"»\S*[{}]", "drop the braces: a list needs none, and an expression takes round brackets"),
]
_STATEMENTS = [
    (r"^»[-+] ", "indent the line to go on with the statement above, or end that one with the sign"),
    (r"^»where\b", "conditions belong to a let, as in 'let x = mix(u) where B[1](x) = 0'"),
    (r"^»for\b", f"to wrap a statement, end the line above with a comma. {_NO_LOOPS}"),
    (r"^»slots [0-9]+(?:\.\.| [-,] [0-9])", f"each slot has a line of its own. {_NO_LOOPS}"),
    (r"^»(?:foreach|forall|while|repeat|loop|∀)", f"write the statements out. {_NO_LOOPS}"),
    (r"^step »([0-9]+) : \S", "write 'slot {0}:'"),
    (r"^»(?:at|in|to|from) ", "to wrap a statement, end the line above with a comma"),
    (r"^»M = ([0-9]+)$", "write 'antennas {0}'"),
    (
        r"^»[KN] = [0-9]+$|^»(?:users?|rx)\b",
        "name the receivers, as in 'receivers A B', or A:2 for two antennas",
    ),
    (
        r"^»dof\b|^claim »[^a-z]|^claim dof .*»",
        "write 'claim dof 4/3', or 'claim dof 1, 1/2' for each receiver",
    ),
    (
        r"^»slots (?:[:=] )?[0-9]+$",
        "drop this line: the slots are counted from the lines 'slot 1: …', 'slot 2: …'",
    ),
    (r"^»(?:slots?_?|time|t|round) ?(?:= )?([0-9]+) :", "write 'slot {0}:'"),
    (r"^»(?:x [\[(] )?([0-9]+)\.? (?:[\])] )?[:=]", "write 'slot {0}:'"),
    (rf"^»({_NAME}) (?:: )?= ", "to name a value, write 'let {0} = …'"),
    (rf"^»(?:var|def|define|set|const) ({_NAME}) (?:: )?=", "write 'let {0} = …'"),
    (
        r"^»(?:phase|stage)\b",
        "to keep it as a remark, begin the line with #; to run it at a rate, write 'step'",
    ),
    (r"^»(?:block|note)\b", "to keep it as a remark, begin the line with #"),
    (r"^»(?:send|transmit)\b", "write what is sent as in 'slot 1: u, v'"),
    (
        rf"^»(?:relays?|nodes?|helpers?) ({_NAME})",
        "name {0} in both 'transmitters' and 'receivers'; it may then send what it heard, as {0}[1]",
    ),
    (r"^»(?:relays?|nodes?)\b", "name a relay in both 'transmitters' and 'receivers'"),
    (r"^»full[-_ ]*duplex", "drop this line: a node is full duplex unless it is 'half duplex'"),
    (r"^»half_?duplex|^half »-|^»duplex", "write it as in 'half duplex R'"),
    (r"^»(?:pipeline|every|cycle)\b", "write 'period 3' to start a new copy of the scheme every 3 slots"),
    (r"^»(?:rates?|rounds)\b", "drop this line: 'matverify check' finds how often each step runs"),
    (r"^»csit?\b", "say when the channel is learnt: 'delay 0', 'delay 1' or 'delay never'"),
    (r"^»(?:caches?|cached|keys?|knows?)\b", "write 'known u to B' for what a receiver has in advance"),
    (r"^»(?:messages?|wants?|variables?)\b", "write 'symbols u v for A'"),
    (r"^(?!slot|let)(\w+) »[:=]", "drop this sign after '{0}'"),
]
_SLOTS = [
    (r"^slot »[0-9]+\.\.|^slot [0-9]+ »[-,]", f"each slot has a line of its own. {_NO_LOOPS}"),
    (r"^slot .*»for\b", f"each slot has a line of its own. {_NO_LOOPS}"),
    (r"^slot ([0-9]+) »(?!:)|^slot »([0-9]+)\.", "a colon follows the number, as in 'slot {0}: u, v'"),
    (r"^slot »(?![0-9])", "give its number, as in 'slot 1: u, v'"),
    (r"^slot .*»where\b", "name the values in a 'let … where' above, and send those"),
    (r"^slot .*»=", "list only what is sent, as in 'slot 1: u, v', and name values with let"),
    (r"^slot [0-9]+ : [(\[] .*[)\]] »[-+*]", "work entry by entry, as in 'slot 1: u + x, v + y'"),
]
_LETS = [
    (r"^let \S+ »(?::|<|←)", "write a plain = after the name"),
    (
        r"^let \S+ »[\[(]|^(?:symbols|noise|coefficients) .*\w »[\[(]",
        "a name takes no index or argument: write x1 or x_1",
    ),
    (r"^let \S+ »(?:\w|$)", "write it as in 'let x = u + v'"),
    (r"^let (?:\S+ »,|»[(\[])", "give each name its own value, as in 'let x = u, y = v'"),
    (r"^let .*»(?:such|s\.t\.?|st|subject|so|with|if|\|)(?: |$)", "conditions follow the word 'where'"),
    (r"^let .*»(?:!|≠|<|>|≤|≥)", "a condition can only be an equation"),
    (r"^let .*= »=", "write one =, not two"),
    (r"^let .*»=", "write each equation apart, with ',' between, and 'where' before the conditions"),
    (r"»and\b", "put ',' in place of 'and'"),
]
_EXPRESSIONS = [
    (_COMPUTES + r".*»\S*(?:⊕|xor\b)", "write + for a sum"),
    (_COMPUTES + r".*»[0-9]*\.[0-9]", "scale the other terms to whole numbers, or use a named coefficient"),
    (_COMPUTES + rf".*»(?:@|\S*{_NAME}\.\w|\S*\. \*)", "write * for a product"),
    (_COMPUTES + r".*»[0-9]+e", "write the number out in digits"),
    (r"\bmix »(?!\()", "list the values in round brackets, as in mix(u, v)"),
    (r"\w \[ »(?:[^\W\d]|-)|\w \[ [0-9]+ »[-+]", "write the slot's own number, as in B[3]"),
    (r"\w \[ [0-9]+ »:|\] »\.\.", "write what was heard in several slots as in mix(B[1..4])"),
    (r"\] »\[", "write the antenna after a comma, as in B[1, 2]"),
    (
        _COMPUTES + r".*»\[",
        "group with round brackets; square ones go round a slot's number, or a whole vector",
    ),
]
_SETTING = [
    (r"^receivers »[0-9]", "name them, as in 'receivers A B' or 'receivers R1..R8'"),
    (r"^transmitters »[0-9]", "name them, as in 'transmitters S T'"),
    (r"^(?:receivers|transmitters) .*»[(\[=0-9]", "give antennas after a colon, as in A:2"),
    (_DECLARES + "»[0-9]", "name them, as in a1..a4"),
    (_DECLARES + r".*\w »-", "write a range with two dots, as in a1..a4"),
    (_DECLARES + r"»[(\[]", "drop the brackets"),
    (r"^symbols .* for »(?:all|both|everyone)\b", "list the receivers, as in 'for A B'"),
    (r"^symbols .* for .*»(?:from|by|on)\b", "write 'at' before the transmitter that has them"),
    (r"^symbols .* for .*»known\b", "say that on a line of its own, as in 'known u to B'"),
    (r"^alike .*»step\b", "close the bracket in the 'alike' above, as in 'alike (S A) (T B)'"),
    (r"^noise .*»for\b", "nobody wants noise; write 'known n to A' if a receiver has it in advance"),
    (r"^(?:delay|feedback) »(?:inf\w*|∞|none|no|-)(?: |$)", "write 'never' if it is never learnt"),
    (r"^(delay|feedback) »(?![0-9])", "give the number of slots first, as in '{0} 1 for A'"),
    (
        r"^(?:delay|feedback) [0-9]+ »slots?\b| in »slots?\b|^(?:antennas|period) [0-9]+ »[a-z]",
        "drop this word",
    ),
    (r" in .*[0-9] »(?:to|:)(?: |$)", "write a range with two dots, as in 3..5"),
    *(
        (rf"^{keyword} .*»(?:$|-|→|(?:by|against|on)\b)", f"write it as in '{statement.example}'")
        for keyword, statement in STATEMENTS.items()
        if statement.method
    ),
]
_RULES = [*_OTHER_FILES, *_COMMENTS, *_LATEX, *_STATEMENTS, *_SLOTS, *_LETS, *_EXPRESSIONS, *_SETTING]


def syntax_hint(words: Sequence[str], at: int) -> str | None:
    """What to write instead, if word number ``at`` of this statement comes from a known habit.

    >>> syntax_hint(["symbols", "u_{A}", "for", "A"], 1)
    "drop LaTeX's braces: write u_A"
    """
    before = [*words[: min(at, 1)], *words[max(1, at - _NEAR) : at]]
    near = [word[:40].replace("»", "?") for word in (*before, *words[at : at + _NEAR])]
    near[len(before)] = "»" + near[len(before)]
    spelt = " ".join(near).rstrip()
    for pattern, advice in _RULES:
        if found := re.search(pattern, spelt, re.IGNORECASE):
            return advice.format(*filter(None, found.groups()))
    return None
