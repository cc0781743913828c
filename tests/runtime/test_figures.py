"""Figures fit a manuscript, whatever the user's matplotlib settings."""

import os
import re
import subprocess
import sys

import pytest

from matverify import region
from matverify.runtime.plotting import own_style
from matverify.theory.plots import dof_figure, region_figure
from support.paths import ROOT

SETTINGS = {
    "text.usetex": True,
    "font.family": "monospace",
    "font.size": 30,
    "lines.linewidth": 9,
    "axes.facecolor": "black",
    "axes.grid": True,
    "savefig.bbox": "tight",
    "pdf.fonttype": 3,
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "words",
    [
        "region --K 2 --plot",
        "region --K 3 --point 1/2,0,0 --plot",
        "region --K 5 --plot-dof",
        "simulate --K 2 --trials 20 --plot",
        "bound --M 2 --K 2 --plot",
        "explain --K 2 --picture",
    ],
)
def test_the_users_settings_change_nothing_and_are_kept(cli, tmp_path, words):
    import matplotlib

    assert cli(*words.split(), tmp_path / "plain.pdf").code == 0
    with matplotlib.rc_context(SETTINGS):
        assert cli(*words.split(), tmp_path / "styled.pdf").code == 0
        assert matplotlib.rcParams["font.size"] == 30
    pdf = (tmp_path / "styled.pdf").read_bytes()
    assert pdf == (tmp_path / "plain.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def draw(folder, backend, settings):
    (folder / "matplotlibrc").write_bytes(settings)
    command = [sys.executable, "-m", "matverify", "region", "--K", "2", "--plot", "r.png"]
    return subprocess.run(command, cwd=folder, env=os.environ | {"MPLBACKEND": backend}, capture_output=True)


@pytest.mark.parametrize("backend", ["inline-of-another-environment", "module://absent.backend"])
def test_a_missing_backend(tmp_path, backend):
    run = draw(tmp_path, backend, b"text.usetex: True")
    assert run.returncode == 0 and b"wrote" in run.stderr and run.stderr.count(b"\n") == 1
    assert (tmp_path / "r.png").read_bytes()[:4] == b"\x89PNG"


def test_settings_that_matplotlib_cannot_read(tmp_path):
    run = draw(tmp_path, "", "font.size: 9".encode("utf-16"))
    assert run.returncode == 2 and b"save that file as UTF-8" in run.stderr


def test_the_callers_own_backend_survives():
    program = (
        "from matverify.theory.plots import dof_figure; dof_figure(2)\n"
        "import matplotlib, os; print(matplotlib.get_backend(), os.environ['MPLBACKEND'])"
    )
    shown = subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"MPLBACKEND": "svg"})
    assert shown.split() == [b"svg", b"svg"]


@pytest.mark.parametrize("K", [2, 3, 12])
def test_legible_in_one_column_and_in_greyscale(K):
    from matplotlib.text import Text

    figure = dof_figure(K) if K > 3 else region_figure(region(K, ["1/3"] * K))
    with own_style():
        figure.draw_without_rendering()
    assert figure.get_figwidth() == 3.5 and min(text.get_fontsize() for text in figure.findobj(Text)) >= 8
    (legend,) = figure.legends
    assert all(figure.bbox.contains(*corner) for corner in legend.get_window_extent().corners())
    looks = [(line.get_linestyle(), line.get_marker()) for line in legend.get_lines()]
    assert len(set(looks)) == len(looks) > 1


@pytest.mark.parametrize("name", ["three_user", "x_channel", "interference_outputs"])
def test_a_schemes_pdf_is_one_column_wide_unless_asked(cli, tmp_path, name):
    def points(*flags):
        scheme = ROOT / "examples" / f"{name}.scheme"
        assert cli("explain", scheme, "--picture", tmp_path / "p.pdf", *flags).code == 0
        return float(re.search(rb"/MediaBox \[ 0 0 ([0-9.]+)", (tmp_path / "p.pdf").read_bytes())[1])

    assert points() == 3.5 * 72 < points("--wide")
