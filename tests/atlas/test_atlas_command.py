"""`matverify atlas` resumes, loses nothing, and takes no stored number on trust."""

import gzip
import json
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from math import inf

import pytest

from matverify import bound
from matverify.atlas import driver
from matverify.atlas.entries import Achieved
from matverify.atlas.store import Store, read_atlas
from matverify.cli import atlas as command
from support.paths import TESTS

SAMPLE = TESTS / "formats" / "atlas-1.jsonl"
TWO, WIRETAP, X = "broadcast M=2 N=1,1 csit=DD", "secret M=2 N=1,1 csit=DD", "X M=1,1 N=1,1 csit=DD"
SMALL = ("--only", "broadcast M=[12] N=1,1 csit=[PD]D")


@pytest.fixture
def jobs(monkeypatch):
    """The work is done in this process. Gives each job's setting and seconds, in order."""
    done = []

    def run(work, batch):
        for job in batch:
            if isinstance(job, driver.Job):
                done.append((job.case.name, job.seconds))
            yield work(job)

    monkeypatch.setattr(command, "workers", lambda *_: nullcontext(run))
    return done


@pytest.fixture
def path(tmp_path):
    return tmp_path / "atlas.jsonl.gz"


def dofs(path):
    return {name: str(entry.dof) for name, entry in read_atlas(path).items()}


def edited(path, name, edit):
    """Write the sample to the path, with one entry changed."""
    records = [json.loads(line) for line in SAMPLE.read_text("utf-8").splitlines()]
    by_name = {record.get("setting"): record for record in records}
    edit(by_name[name], by_name)
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def test_small_settings_reach_the_published_values_and_are_not_done_twice(cli, jobs, path):
    first = cli("atlas", "--results", path, *SMALL, "--json")
    rows = {row["setting"]: (row["dof"], row["settled"]) for row in json.loads(first.out)["rows"]}
    assert first.code == 0 and rows == {
        "broadcast M=1 N=1,1 csit=DD": ("1", "any"),
        "broadcast M=1 N=1,1 csit=PD": ("1", "any"),
        "broadcast M=2 N=1,1 csit=DD": ("4/3", "any"),
        "broadcast M=2 N=1,1 csit=PD": ("3/2", "any"),
    }
    assert (jobs[0][0], jobs[-1][0]) == ("broadcast M=1 N=1,1 csit=DD", "broadcast M=2 N=1,1 csit=PD")
    before = path.read_bytes()
    again = cli("atlas", "--results", path, *SMALL, "--time", 99)
    assert again.out.splitlines()[1].split() == ["two", "receivers", "4", "2", "2", "0", "0"]
    assert len(jobs) == 4 and path.read_bytes() == before and list(path.parent.glob("atlas*")) == [path]
    assert json.loads(gzip.decompress(before).splitlines()[0])["format"] == "matverify-atlas"


def test_only_a_longer_time_searches_an_open_setting_again(cli, jobs, path):
    for seconds in (0, 0, 30, 60):
        assert cli("atlas", "--results", path, "--only", X, "--time", seconds).code == 0
    assert jobs == [(X, 0), (X, 30)] and dofs(path) == {X: "6/5"}


def test_a_later_pass_takes_only_the_open_settings(cli, jobs, path):
    run = cli("atlas", "--results", path, "--only", "[Xb]* M=1* N=1,1 csit=DD", "--time", 0, 30, 60)
    assert jobs == [("broadcast M=1 N=1,1 csit=DD", 0), (X, 0), (X, 30)] and dofs(path)[X] == "6/5"
    assert "0 s leaves 1 setting open" in run.err and "30 s leaves 0 settings open" in run.err


@pytest.mark.parametrize("in_the_queue", [False, True])
def test_after_the_minutes_a_setting_gets_bounds_and_waits_for_its_search(
    cli, jobs, path, monkeypatch, in_the_queue
):
    if in_the_queue:
        monkeypatch.setattr(driver, "time", lambda: inf if jobs else 0)
    run = cli("atlas", "--results", path, "--only", X, "--time", 30, 60, "--minutes", 0)
    entry = read_atlas(path)[X]
    assert (run.code, entry.dof, entry.linear_bound, entry.seconds) == (0, 1, Fraction(6, 5), 0)
    assert jobs == [(X, 30 if in_the_queue else 0)] and "the time ran out" in run.err


def test_a_larger_setting_starts_from_a_smaller_one_without_a_search(cli, jobs, path):
    larger = "secrets M=3 N=1,1 csit=DD"
    assert cli("atlas", "--results", path, "--only", larger, "--time", 0).code == 0
    assert dofs(path) == {larger: "0"}
    store = Store(path)
    store.add(read_atlas(SAMPLE)[WIRETAP])
    assert cli("atlas", "--results", path, "--only", larger, "--time", 0).code == 0
    assert dofs(path)[larger] == "2/3"


def test_new_bounds_replace_loose_ones_and_keep_the_scheme(cli, jobs, path):
    entry = read_atlas(SAMPLE)[X]
    Store(path).add(replace(entry, linear_converse=None))
    assert cli("atlas", "--results", path, "--only", X, "--time", 0).code == 0
    assert read_atlas(path)[X].settled is None and not jobs
    assert cli("atlas", "--results", path, "--only", X, "--time", 0, "--new-bounds").code == 0
    new = read_atlas(path)[X]
    assert (new.linear_bound, new.scheme.dof, jobs) == (Fraction(6, 5), Fraction(6, 5), [(X, 0)])


def test_a_longer_search_keeps_the_stored_bounds_only_if_they_hold(cli, jobs, path, monkeypatch):
    sample = read_atlas(SAMPLE)
    unsolved = replace(sample[X], scheme=None, seconds=0)
    monkeypatch.setattr("matverify.synthesis.solving.solver.bound_network", None)
    store = Store(path)
    store.add(replace(unsolved, converse=sample[TWO].converse))
    run = cli("atlas", "--results", path, "--only", X)
    assert run.code == 1 and "the converse is for another setting" in run.out and dofs(path) == {X: "0"}
    Store(path).add(unsolved)
    assert cli("atlas", "--results", path, "--only", X).code == 0
    assert read_atlas(path)[X].converse == unsolved.converse and dofs(path) == {X: "6/5"}


def test_a_worse_scheme_and_a_second_run_lose_nothing(path):
    entries, one, other = read_atlas(SAMPLE), Store(path), Store(path)
    one.add(entries[TWO])
    other.add(entries[X])
    other.pack()
    one.add(replace(entries[TWO], scheme=Achieved("worse", 1, 1, "proved"), seconds=99))
    one.pack()
    assert read_atlas(path) == {TWO: replace(entries[TWO], seconds=99), X: entries[X]}


def test_an_interrupted_run_resumes_even_with_its_last_line_cut(cli, jobs, path, monkeypatch):
    real = driver._solve

    def interrupted(*arguments):
        if len(jobs) == 4:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(driver, "_solve", interrupted)
    stopped = cli("atlas", "--results", path, *SMALL)
    assert stopped.code == 130 and "resumes" in stopped.err
    part = path.with_name("atlas.jsonl.gz.part")
    part.write_bytes(part.read_bytes()[:-20])
    assert cli("atlas", "--results", path, *SMALL).code == 0
    assert jobs[4:] == jobs[2:4] and len(dofs(path)) == 4 and not part.exists()


def test_a_fault_in_one_setting_is_named_and_the_others_are_kept(cli, jobs, path, monkeypatch):
    real = driver._solve
    monkeypatch.setattr(driver, "_solve", lambda *given: 1 / 0 if len(jobs) == 1 else real(*given))
    run = cli("atlas", "--results", path, *SMALL)
    assert run.code == 70 and "M=1 N=1,1 csit=DD: ZeroDivisionError" in run.out and len(dofs(path)) == 3


@pytest.mark.parametrize("on_cluster", [False, True])
def test_real_workers(cli, path, on_cluster):
    from distributed import LocalCluster

    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    options = {"n_workers": 1, "threads_per_worker": 1, "processes": False}
    with LocalCluster(**options, **here) if on_cluster else nullcontext() as cluster:
        scheduler = ["--scheduler", cluster.scheduler_address] if cluster else []
        assert cli("atlas", "--results", path, *SMALL, *scheduler).code == 0
    assert sorted(dofs(path).values()) == ["1", "1", "3/2", "4/3"]


def test_version_1_opens_and_rechecks(cli, jobs):
    assert {name: dofs(SAMPLE)[name] for name in (TWO, WIRETAP, X)} == {TWO: "4/3", WIRETAP: "2/3", X: "6/5"}
    run = cli("atlas", "--results", SAMPLE, "--check")
    assert run.code == 0 and "lacks" in run.out and "confirmed" in run.out and not jobs


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("dof", "3/2", '"dof" is "3/2", not the symbols over the slots, 6/5'),
        ("slots", 0, '"slots" is 0'),
        ("upper_bound", "6/5", "what its certificate states"),
        ("linear_converse", None, "what its certificate states"),
        ("converse", {"proof": ""}, "a bound's certificate"),
        ("settled", "any", "what the numbers give"),
        ("verdict", "refuted", "one of proved, probable"),
        ("setting", "X M=9,9", "the name of a setting"),
        ("seconds", -1, "a time"),
    ],
)
def test_numbers_that_do_not_fit_are_refused(cli, path, key, value, cause):
    before = edited(path, X, lambda record, _: record.update({key: value})).read_bytes()
    run = cli("atlas", "--results", path, "--only", TWO)
    assert run.code == 2 and cause in run.err and path.read_bytes() == before


def in_scheme(old, new):
    return lambda record, _: record.update(scheme=record["scheme"].replace(old, new))


def lower_bound(record, _):
    record.update(upper_bound="6/5", settled="any")
    record["converse"]["certificate"]["upper_bound"] = "6/5"


def linear_as_general(record, _):
    record.update(converse=record["linear_converse"], upper_bound="6/5", settled="any")


def with_bound(**asked):
    return lambda record, _: record["converse"].update(certificate=bound(**asked).certificate)


@pytest.mark.parametrize(
    ("name", "edit", "fault"),
    [
        (TWO, in_scheme("slot 3:", "slot 3: 0 #"), "the scheme is refuted"),
        (TWO, in_scheme("antennas 2", "antennas 3"), "the scheme is for another setting"),
        (TWO, in_scheme("receivers A B", "receivers A B\ndelay 0"), "the scheme is for another setting"),
        (TWO, in_scheme("slot 3", "slot three"), "the scheme cannot be read"),
        (WIRETAP, in_scheme("\nsecret ", "\n# "), "the scheme is for another setting"),
        (TWO, lambda record, _: record.update(symbols=8, slots=6), "the scheme has 4 symbols in 3 slots"),
        (X, lower_bound, "the converse is rejected"),
        (X, linear_as_general, "the converse is for linear schemes only"),
        (TWO, with_bound(M=3, K=2), "the converse is for another setting"),
        (TWO, with_bound(M=2, K=2, weights="4/3,0"), "the converse is for a weighted sum"),
    ],
)
@pytest.mark.parametrize("flags", [["--check"], ["--time", "0"]])
def test_false_entries_whose_numbers_fit_are_caught(cli, jobs, path, name, edit, fault, flags):
    run = cli("atlas", "--results", edited(path, name, edit), "--only", name, *flags)
    assert run.code == 1 and f"{name}: {fault}" in run.out and "settled" not in run.out


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (None, ["--check"], "cannot read"),
        (None, ["--time", "nan"], "--time must be"),
        (None, ["--minutes", "-1"], "--minutes must be"),
        (None, ["--time", "4", "1"], "longer than the one before"),
        (None, ["--check", "--new-bounds"], "do not go with it"),
        (None, ["--family", "x", "--only", "pairs*"], "no setting has a name like"),
        (gzip.compress(b"{}" * 99)[:-9], [], "damaged gzip"),
        ((TESTS / "formats" / "sweep-1.jsonl").read_bytes(), [], "does not hold an atlas's results"),
        (b'{"format": "matverify-atlas", "version": 2}', [], "not of version 1"),
        (b'{"format": "matverify-atlas", "version": 1, "options": {}}', ["--check"], "nothing to check"),
    ],
    ids=range(10),
)
def test_bad_input(cli, path, content, flags, cause):
    if content:
        path.write_bytes(content)
    run = cli("atlas", "--results", path, *flags)
    assert run.code == 2 and cause in run.err
    assert [file.read_bytes() for file in path.parent.glob("atlas*")] == ([content] if content else [])
