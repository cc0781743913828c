import json
import os
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from matverify.cli.main import main

pytest_plugins = ["support.pages"]

# The tests run side by side, and BLAS threads that share a core slow each other many times over.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


PLATFORMS = {"posix": os.name == "posix", "linux": sys.platform == "linux"}


def pytest_configure(config):
    config.addinivalue_line("markers", "posix: needs signals, named pipes or terminals, so not Windows")
    config.addinivalue_line("markers", "linux: needs fork, ulimit or /proc")


def pytest_runtest_setup(item):
    for marker, here in PLATFORMS.items():
        if not here and item.get_closest_marker(marker):
            pytest.skip(f"needs {marker}")


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: ``cli("region", "--K", 3, "--json").json``."""

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return Run(code, *capsys.readouterr())

    return run
