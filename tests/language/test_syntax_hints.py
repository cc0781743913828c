"""Where a file cannot be read, the error's first line says what to write."""

import pytest

from matverify import InputError, SchemeFileError, check, load, parse, recheck

HEAD = "antennas 2\nreceivers A B\ncoefficients c\nsymbols u v for A\n"


def first_line(text):
    with pytest.raises(SchemeFileError) as caught:
        parse(text)
    return str(caught.value).split("\n")[0]


@pytest.mark.parametrize(
    ("typed", "cure"),
    [
        ("// first phase", "comment begins with #"),
        ("% first phase", "comment begins with #"),
        ("/* phase */", "comment begins with #"),
        ("-- first phase", "comment begins with #"),
        ("slot 1: u, v // both", "comment begins with #"),
        ("slot 1: u, v % both, (at once", "comment begins with #"),
        ("slot 1: u, v% both", "comment begins with #"),
        ("symbols w for A // more", "comment begins with #"),
        ("slot 1: c u", "'c*u'"),
        ("slot 1: 2 u", "'2*u'"),
        ("slot 1: cu", "'c*u'"),
        ("slot 1: 2u1", "product with *"),
        ("slot 1: c(u + v)", "product with *"),
        ("let w = c u + v", "'c*u'"),
        ("slot 1: c.u", "write * for"),
        ("slot 1: c @ u", "write * for"),
        ("slot 1: c \\cdot u", "write * for"),
        ("slot 1: h*u", "'coefficients a b'"),
        ("slot 1: u v", "put ','"),
        ("let w = u v", "put + or -"),
        ("slot 1: w", "'symbols' or 'let'"),
        ("w = u + v", "'let w = …'"),
        ("w := u + v", "'let w = …'"),
        ("def w = u", "'let w = …'"),
        ("let w := u", "plain ="),
        ("let w u", "'let x = u + v'"),
        ("let x[1] = u", "x1 or x_1"),
        ("let x, y = u, v", "'let x = u, y = v'"),
        ("let x = u, v", "'let x = u, y = v'"),
        ("let x = (u, v)", "one by one"),
        ("slot 1: [u; v]", "put ','"),
        ("slot 1: u;", "drop the last sign"),
        ("slot 1: u, v.", "drop the last sign"),
        ("delay 1; slot 1: u", "line of its own"),
        ("slot 1: (u, v)^T", "no transpose"),
        ("slot 1: (u, v) + (v, u)", "entry by entry"),
        ("symbols u_{A} for A", "write u_A"),
        ("symbols u_{A,1} for A", "write u_A_1"),
        ("symbols x^2 for A", "x2 or x_2"),
        ("slot 1: u^2", "no powers"),
        ("slot 1: u**2", "no powers"),
        ("slot 1: u²", "no powers"),
        ("slot 1: \\alpha*u", "write alpha"),
        ("slot 1: \\mathbf{u}", "write u"),
        ("slot 1: $u$", "drop LaTeX's $"),
        ("slot 1: u & v", "put ','"),
        ("slot 1: u + \\", "drop the backslash"),
        ("\\begin{align}", "drop LaTeX's commands"),
        ("claim dof \\frac{4}{3}", "4/3"),
        ("symbols {a, b} for A", "drop the braces"),
        ("symbols a1, ..., a4 for A", "a1..a4"),
        ("symbols a1, \\ldots, a4 for A", "a1..a4"),
        ("symbols a1…a4 for A", "a1..a4"),
        ("symbols a1-a4 for A", "a1..a4"),
        ("symbols 4 for A", "a1..a4"),
        ("symbols [a, b] for A", "drop the brackets"),
        ("symbols a for A and B", "in place of 'and'"),
        ("symbols a for all", "'for A B'"),
        ("symbols a for A from S", "write 'at'"),
        ("symbols: a for A", "drop this sign"),
        ("messages a b", "'symbols u v for A'"),
        ("receivers symbols\nsymbols", "'symbols u v for A'"),
        ("slots 3", "drop this line"),
        ("slots 1: u", "'slot 1:'"),
        ("slot1: u", "'slot 1:'"),
        ("t=1: u", "'slot 1:'"),
        ("x[1] = u, v", "'slot 1:'"),
        ("1: u", "'slot 1:'"),
        ("slot 1 u, v", "a colon follows"),
        ("slot 1 = u", "a colon follows"),
        ("slot: u", "give its number"),
        ("slot 1..3: u", "line of its own"),
        ("slot 1: u = v", "only what is sent"),
        ("send u", "'slot 1: u, v'"),
        ("Phase 1:", "with #"),
        ("M = 2", "'antennas 2'"),
        ("K = 2", "'receivers A B'"),
        ("receivers 2", "'receivers A B'"),
        ("receivers C(2)", "A:2"),
        ("DoF = 4/3", "'claim dof 4/3'"),
        ("claim 4/3", "'claim dof 4/3'"),
        ("claim dof 1 1/2", "'claim dof 1, 1/2'"),
        ("slot 1: B(1)", "B[1]"),
        ("slot 1: B_1", "is B[1]"),
        ("slot 1: h[1]", "as in B[1]"),
        ("slot 1: B[t-1]", "own number"),
        ("slot 1: B[1][2]", "B[1, 2]"),
        ("slot 1: mix(B[1:3])", "mix(B[1..4])"),
        ("slot 1: mix(B[1]..B[3])", "mix(B[1..4])"),
        ("slot 1: B[1]*(u, v)", "with no *"),
        ("slot 1: mix[u, v]", "mix(u, v)"),
        ("slot 1: L(u, v)", "mix(u, v)"),
        ("slot 1: 0.5*u", "whole numbers"),
        ("slot 1: 1e3*u", "in digits"),
        ("slot 1: u ⊕ v", "write +"),
        ("slot 1: 2*[u + v]", "round brackets"),
        ("slot 1: mix(u, v))", "no such bracket"),
        ("slot 1: mix(u, v", "close the bracket"),
        ("slot 1: u\n+ v", "indent"),
        ("for A", "with a comma"),
        ("delay inf", "'never'"),
        ("delay 1 slot", "drop this word"),
        ("delay 0 A", "'delay 1 for A"),
        ("delay 0 in 1 to 3", "3..5"),
        ("csit delayed", "'delay 1'"),
        ("cache u at B", "'known u to B'"),
        ("let x = mix(u) such that x = 0", "'where'"),
        ("let x = mix(u) where x == 0", "one ="),
        ("let x = mix(u) where x != 0", "only be an equation"),
        ("let x = mix(u) where x = v = 0", "each equation apart"),
        ("slot 1: mix(u) where B[1] = 0", "'let … where' above"),
        ("where x = 0", "belong to a let"),
        ("\x1b[32mslot 1: u", "colour codes"),
        ("```", "Markdown"),
        ("{\\rtf1\\ansi", "plain text"),
        ("%PDF-1.7", "plain text"),
        ('{"format": 1}', "recheck"),
    ],
    ids=ascii,
)
def test_the_cure_is_in_the_first_line(typed, cure):
    assert cure in first_line(HEAD + typed)


def test_a_header_as_an_assignment():
    assert "drop this sign after 'antennas'" in first_line("antennas = 2")
    assert "'transmitters S T'" in first_line("transmitters 2")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("slot 1: U", "u"),
        ("symbls w for A", "symbols"),
        ("slot 1: b[1]", "B"),
        ("slot 1: C*u", "c"),
        ("delay nver", "never"),
    ],
)
def test_a_cure_does_not_hide_a_slip_of_spelling(typed, meant):
    assert first_line(HEAD + typed).endswith(f"did you mean {meant!r}?")


@pytest.mark.parametrize(
    ("wrapped", "mark", "cure"),
    [
        ("slot 1: u + \\\n  v", "\\", "drop the backslash"),
        ("slot 1: u \\\n  + v", "\\", "drop the backslash"),
        ("slot 1: u, \\\\\nv", "\\", "drop the backslash"),
        ("symbols w x \\\n  y for B", "\\", "drop the backslash"),
        ("let w = u + ...\n  v", "...", "drop the dots"),
        ("slot 1: u, ...\n  v", "...", "drop the dots"),
        ("slot 1: mix(u, ..., v)", "...", "write a range"),
    ],
    ids=ascii,
)
def test_another_languages_mark_for_wrapping_is_blamed_and_not_the_next_line(wrapped, mark, cure):
    message = first_line(HEAD + wrapped)
    assert f":5:{wrapped.index(mark) + 1}:" in message and cure in message


def test_a_file_with_only_a_setting_is_sent_to_bound():
    assert "no slots" in first_line(HEAD) and "'matverify bound'" in first_line(HEAD)
    assert "no symbols" in first_line("antennas 2\nreceivers A B\n")


@pytest.mark.parametrize("call", [load, check, lambda scheme: recheck("absent.json", scheme)])
def test_a_scheme_in_place_of_its_path_is_bad_input(call):
    with pytest.raises(InputError, match="path of a scheme file"):
        call(parse(HEAD + "slot 1: u"))
