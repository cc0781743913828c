"""Every flag that writes a file says so, in its help and once it has."""

import argparse
from importlib import import_module

import pytest

from matverify.cli.main import COMMANDS
from matverify.paper.claims.audit import Audit
from matverify.paper.claims.folder import Folder
from support.paths import ROOT

TWO_USER = ROOT / "examples" / "two_user.scheme"
SMALL_RUNS = {
    "verify": ["--K", 2],
    "check": [TWO_USER],
    "export": ["--K", 2],
    "explain": ["--K", 1],
    "sweep": ["--max-K", 1],
    "atlas": ["--only", "X M=1,1 N=1,1 *", "--time", 0],
    "prove": [],
    "bound": ["--K", 2],
    "solve": ["--K", 2],
    "region": ["--K", 2, "--point", "1/2,1/2"],
    "simulate": ["--K", 1, "--trials", 2, "--snr", "0,10"],
    "search": ["--M", 1, "--K", 2, "--time", 1],
}
ONLY_READ = {("recheck", "--scheme"), ("prove", "--check")}


def flags(command):
    parser = argparse.ArgumentParser()
    import_module(f"matverify.cli.{command}").add_arguments(parser)
    return {action.option_strings[0]: action for action in parser._actions if action.option_strings}


def writing_flags(command):
    return {
        flag: action
        for flag, action in flags(command).items()
        if action.metavar in ("PATH", "FILE", "FOLDER") and (command, flag) not in ONLY_READ
    }


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "help" and writing_flags(name)])
def test_each_flag_that_writes_a_file_says_so(command, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(Folder, "_contents", lambda self, audit: ({"README.md": b"short"}, []))
    monkeypatch.setattr("matverify.cli.prove.prove", lambda limit, progress: Audit(limit, ()))
    paths = {}
    for flag, action in writing_flags(command).items():
        assert "write" in action.help
        paths[flag] = tmp_path / (flag[2:] + (".svg" if ".svg" in action.help else ""))
    as_json = ["--json"] if "--json" in flags(command) else []
    run = cli(command, *SMALL_RUNS[command], *as_json, *(word for pair in paths.items() for word in pair))
    assert run.code == 0 and all(path.exists() for path in paths.values())
    assert sorted(run.err.splitlines()) == sorted(f"matverify: wrote {path}" for path in paths.values())
    assert run.json if as_json else not run.out


def test_nothing_is_said_of_a_file_that_was_not_written(cli, tmp_path):
    (wrong := tmp_path / "wrong.scheme").write_text("antennas 1\nreceivers A\nsymbols u v for A\nslot 1: u")
    run = cli("check", wrong, "--repair-seconds", 0, "--certificate", tmp_path / "proof.json")
    assert "was not written" in run.err and "wrote" not in run.err
    assert cli("sweep", "--max-K", 1, "--csv").err == ""
