"""The fixtures ``site`` and ``browser``, for tests of pages. conftest.py offers them to every test."""

import os
import shutil
import subprocess
import sys

import pytest
from filelock import FileLock

from support import chromium
from support.paths import ROOT


def build(source, out):
    """Build the pages under ``source`` as `make docs` does."""
    words = ["-m", "sphinx", "--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs/site", source, out]
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, errors="replace")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder of the built site. Tests that run side by side share one build, so do not write in it."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    with FileLock(folder / "site.lock"):
        if not (folder / "site").exists():
            shutil.rmtree(folder / "draft", ignore_errors=True)  # or a second build would repeat no warning
            run = build(ROOT, folder / "draft")
            assert run.returncode == 0, run.stderr
            (folder / "draft").rename(folder / "site")
    return folder / "site"


@pytest.fixture(scope="module")
def browser():
    """A Selenium driver of headless Chromium, with no network. Open a page with ``chromium.visit``."""
    if chromium.is_declined():
        pytest.skip("MATVERIFY_CHROMIUM is none")
    if not (paths := chromium.find()):
        pytest.fail(chromium.MISSING, pytrace=False)
    with chromium.start(*paths) as driver:
        yield driver
