import html
import re
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import pytest

from matverify import InputError, catalog_scheme, parse
from matverify.explanation.driver import explain
from matverify.explanation.layout import Layout, Typeface

# `red[1]`, `b[…]` and `node` are markup to rich and keywords to Graphviz, and _ and ' are markup to TeX.
NAMES = ["ψ_A", "u'", "é_x__y", "ब्रह्म''", "Жора", "甲_b", "node", "_x_1'", "u_A"]
AWKWARD = """antennas 2
receivers Жора red 甲_b
symbols ψ_A u' uA u_A for Жора
symbols é_x__y ब्रह्म'' for red
symbols node for 甲_b
coefficients λ Ο
slot 1: ψ_A, u'
slot 2: é_x__y, ब्रह्म''
let _x_1' = 3*λ*red[1] - Ο*Жора[2]
slot 3: _x_1'
slot 4: uA
slot 5: u_A
slot 6: node
"""
NETWORK = """transmitters Ш_1 T'
receivers Жора r_b
delay 0
feedback 1 for r_b at T'
same channel for Жора in 1 2
no link from T' to r_b in 2
symbols ψ_A for Жора at Ш_1 T'
noise n_1 at T'
known n_1 to Жора
secret ψ_A from r_b
let x_1 = mix(ψ_A), y' = mix(ψ_A) where r_b[1](x_1, y') = 0
slot 1: x_1, y' + n_1
slot 2: 0, r_b[1]
"""


@pytest.fixture(scope="module")
def awkward():
    return explain(parse(AWKWARD))


def svg_texts(text):
    return [node.text for node in ElementTree.fromstring(text).iter("{http://www.w3.org/2000/svg}text")]


def test_names_stay_text_in_the_terminal(cli, tmp_path):
    (path := tmp_path / "awkward.scheme").write_text(AWKWARD, encoding="utf-8")
    run = cli("explain", path)
    assert run.code == 0 and all(name in run.out for name in [*NAMES, "red[1]"])


def test_names_stay_text_in_a_notebook(awkward):
    page = awkward._repr_html_()
    assert "u'" not in page and all(html.escape(name) in page for name in NAMES)


def test_graphml_reads_back(awkward):
    assert set(NAMES[:4]) <= set(nx.parse_graphml(awkward.to_graphml()))
    graph = nx.parse_graphml(explain(catalog_scheme(K=3)).to_graphml())
    assert graph.nodes["C[7]"] == {"kind": "equation", "useful_to": "A B", "held_by": "C", "overheard": True}
    assert graph.nodes["uAB1"]["definition"] == "mix(A[2], B[1])" and graph.has_edge("C[7]", "uABC2")


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_the_names(awkward):
    done = subprocess.run(["dot", "-Tsvg"], input=awkward.to_dot().encode(), capture_output=True, check=True)
    assert all(name in " ".join(svg_texts(done.stdout)) for name in NAMES)


def test_latex_uses_the_papers_notation_and_keeps_names_apart(awkward):
    table = explain(catalog_scheme(K=2)).to_latex()
    assert r"$L_{2}(u_{A},\allowbreak  v_{A})$$^{\ast}$" in table and r"$u_{AB1}$" in table
    assert "longtable" not in table
    table = awkward.to_latex()
    assert all(part in table for part in (r"\psi _{A}", r"\mathit{uA}", r"\mathit{u\_A}", r"\mvchar{7532}"))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(cli, awkward, tmp_path):
    choices = [["--K", 3], ["--K", 3, "--M", 2], ["--K", 37], ["--K", 3, "--scheme", "zero-forcing"]]
    runs = [cli("explain", *words, "--latex") for words in choices]
    assert ["lists the phases" in run.err for run in runs] == [False, False, True, False]
    every_letter = "".join(map(chr, [*range(0xC0, 0xD7), *range(0x391, 0x3A2), *range(0x3A3, 0x3CA)]))
    long = f"antennas 1\nreceivers A\nsymbols {every_letter} Ж'' for A\nslot 1: {'9' * 900}*Ж''"
    tables = [awkward.to_latex(), explain(parse(f"{long}\nslot 2: {every_letter}")).to_latex()]
    tables += [explain(parse(NETWORK)).to_latex()]
    body = "\n".join([*tables, *(run.out for run in runs)])
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{longtable}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    done = subprocess.run(["pdflatex", "-interaction=batchmode", "-draftmode", "t.tex"], cwd=tmp_path)
    assert done.returncode == 0 and b"Missing character" not in (tmp_path / "t.log").read_bytes()


@pytest.mark.filterwarnings("error::UserWarning")
def test_pictures(awkward, tmp_path):
    awkward.save_picture(tmp_path / "p.svg")
    awkward.save_picture(tmp_path / "p.png")
    texts = svg_texts((tmp_path / "p.svg").read_bytes())
    assert {
        "ψ_A",
        "u'",
        "ब्रह्म''",
        "甲_b hears",
        "red[1]",
        "7 symbols in 6 slots = 7/6 degrees of freedom: proved",
    } <= set(texts)
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_every_format_shows_every_part_of_a_setting(tmp_path):
    explanation = explain(parse(NETWORK))
    explanation.save_picture(tmp_path / "p.svg")
    picture = " ".join(svg_texts((tmp_path / "p.svg").read_bytes()))
    parts = ["2 separate transmitters", "noise", "known to", "secret from", "so that", "nulled", "knows"]
    parts += ["no link from", "of slot 1", "fed back to"]
    for text in (str(explanation), explanation.to_latex(), explanation.to_dot().replace("\\n", " "), picture):
        assert [part for part in parts if part not in " ".join(text.split())] == []
    graph = nx.parse_graphml(explanation.to_graphml())
    assert graph.graph["setting"] == explanation.report.setting
    assert graph.nodes["slot 1"]["senders"] == "Ш_1 T'" and graph.nodes["r_b[1]"]["nulled"] == "ψ_A"
    assert graph.nodes["n_1"]["noise"] and graph.nodes["Жора[2]"]["same_channel_as"] == 1


@pytest.mark.parametrize(("K", "inches"), [(2, 3.5), (3, 7.16)])
def test_a_picture_fits_a_paper_whatever_the_users_settings(tmp_path, K, inches):
    import matplotlib

    explanation = explain(catalog_scheme(K=K))
    explanation.save_picture(tmp_path / "plain.svg")
    with matplotlib.rc_context({"text.usetex": True, "font.style": "italic", "savefig.bbox": "tight"}):
        explanation.save_picture(tmp_path / "styled.svg")
    svg = (tmp_path / "styled.svg").read_text(encoding="utf-8")
    assert svg == (tmp_path / "plain.svg").read_text(encoding="utf-8")
    assert float(ElementTree.fromstring(svg).get("width").removesuffix("pt")) == pytest.approx(72 * inches)
    assert min(map(float, re.findall(r"([\d.]+)px", svg))) >= 6
    assert "for A,B" in svg_texts(svg)  # so colour is not needed


def test_the_picture_of_a_refuted_scheme_says_so(tmp_path):
    text = "antennas 1\nreceivers A B\nsymbols u for A\nslot 1: B[2]\nslot 2: u"
    explain(parse(text)).save_picture(tmp_path / "p.svg")
    assert "1 symbol in 2 slots: refuted" in svg_texts((tmp_path / "p.svg").read_bytes())


def test_arrows_run_from_overheard_equations_to_their_slots_and_never_overlap():
    layout = Layout(explain(catalog_scheme(K=3)).transmissions, Typeface(True))
    arrows = {lane.carrier.name: (lane.cells, lane.carrier.slots) for lane in layout.lanes}
    assert len(arrows) == 8 and arrows["uAB1"] == ([(1, 1), (2, 0)], (7,))
    assert arrows["uABC2"] == ([(7, 2), (8, 1), (9, 0)], (11,))
    for one, other in combinations(layout.lanes, 2):
        first, second = sorted([layout.span(one), layout.span(other)])
        assert one.level != other.level or first[1] < second[0]


def test_a_picture_too_large_to_read_is_refused(tmp_path):
    with pytest.raises(InputError, match="could not be read"):
        explain(catalog_scheme(K=9, scheme="tdma")).save_picture(tmp_path / "p.png")
    assert not list(tmp_path.iterdir())


def test_a_table_of_very_many_phases_is_cut():
    relays = "".join(f"slot {t + 1}: B[{t}]\n" for t in range(1, 300))
    table = explain(parse(f"antennas 1\nreceivers A B\nsymbols u for A\nslot 1: u\n{relays}")).to_latex()
    assert r"\vdots" in table and "$300$" in table and len(table.splitlines()) < 70
