"""The tests share code through support/ alone."""

import ast

import pytest

from support.paths import TESTS

TEST_MODULES = {path.stem for path in TESTS.rglob("test_*.py")} | {"conftest"}


def imported_test_modules(source):
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for dotted in [getattr(node, "module", None) or "", *(alias.name for alias in node.names)]:
                names.update(dotted.split("."))
    return names & TEST_MODULES


def test_no_test_module_is_imported():
    imported = {path.name: imported_test_modules(path.read_bytes()) for path in TESTS.rglob("*.py")}
    assert {name: modules for name, modules in imported.items() if modules} == {}


@pytest.mark.parametrize(
    "source",
    ["import test_cli", "from test_cli import x", "from . import test_cli", "import cli.test_cli as t"],
)
def test_such_an_import_is_seen(source):
    assert imported_test_modules(source) == {"test_cli"}
