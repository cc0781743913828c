"""The tutorial, its notebook and the README say what the tool does."""

import inspect
import re
import shlex
from pathlib import Path

import nbclient
import nbformat
import pytest

import matverify
from support.paths import ROOT

BLOCK = re.compile(r'^```(scheme title="(\S+)"|console)\n(.*?)^```', re.MULTILINE | re.DOTALL)


def shows(printed, shown):
    """Whether the output is what a page shows, where … stands for anything and line breaks do not matter."""
    pieces = [r"\s+".join(map(re.escape, piece.split())) for piece in shown.split("…")]
    return bool(re.fullmatch(".*".join(pieces), printed.strip(), re.DOTALL))


def test_output_that_differs_from_the_page_is_noticed():
    assert (
        shows("one\ntwo three\n", "…\ntwo …") and not shows("one\ntwo", "…\nthree") and not shows("a b", "b")
    )


@pytest.mark.parametrize(("page", "least"), [("docs/tutorial.md", 9), ("README.md", 1), ("docs/solve.md", 2)])
def test_each_command_prints_what_the_page_shows(cli, tmp_path, monkeypatch, page, least):
    monkeypatch.chdir(tmp_path)
    runs = []
    for _, name, body in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            Path(name).write_text(body, encoding="utf-8")
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$\n].*\n|\n)*)", body, re.MULTILINE):
            if command == "echo $?":
                assert runs[-1].code == int(shown)
            else:
                runs.append(cli(*shlex.split(command)[1:]))
                assert shows(runs[-1].out, shown), runs[-1].out
    assert len(runs) >= least and runs[-1].code == 0


def test_the_notebook_runs_and_gives_what_it_shows(tmp_path):
    def results(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        text = "".join(
            output.get("text", "") + output.get("data", {}).get("text/html", "") for output in outputs
        )
        verdicts = re.findall(r"\b(?:proved|refuted|holds|optimal|6/5|4/3)\b", text)
        return verdicts, sum("image/png" in output.get("data", {}) for output in outputs)

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    stored = results(notebook)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert (
        results(notebook) == stored and stored[1] == 2 and {"refuted", "proved", "optimal"} <= set(stored[0])
    )


def test_each_public_function_has_an_example():
    public = [getattr(module, name) for module in (matverify, matverify.theory) for name in module.__all__]
    functions = [member for member in public if inspect.isfunction(inspect.unwrap(member))]
    assert len(functions) > 15 and [f.__name__ for f in functions if ">>>" not in f.__doc__] == []
