import gzip
import shutil

import pytest

from matverify.cli import prove as command
from matverify.paper.claims import folder
from matverify.paper.claims.audit import Audit
from matverify.paper.claims.claim import Claim, Status
from matverify.paper.claims.folder import Folder

AUDIT = Audit(30, (Claim("|S| = j", "Section I", Status.ASSUMED, "a theorem"),))
RECORD = """antennas 2
receivers A B
symbols a b for A
symbols c d for B
slot 1: a, b
slot 2: c, d
slot 3: B[1] + A[2]
"""


@pytest.fixture(autouse=True)
def small(monkeypatch):
    """The claims have tests of their own, and CI checks the real folder."""
    monkeypatch.setattr(command, "prove", lambda limit, progress: AUDIT)
    monkeypatch.setattr(folder, "EXAMPLES", folder.EXAMPLES[:1])
    monkeypatch.setattr(folder, "_SQUARE", (3,))


@pytest.fixture
def proofs(cli, tmp_path):
    path = tmp_path / "proofs"
    (path / "records").mkdir(parents=True)
    (path / "records" / "two.scheme").write_text(RECORD)
    assert cli("prove", "--write", path).code == 0
    return path


def contents(path):
    return {file.relative_to(path): file.read_bytes() for file in path.rglob("*") if file.is_file()}


def test_the_folder_is_fresh_rechecks_and_is_the_same_elsewhere(cli, proofs, tmp_path):
    assert cli("prove", "--check", proofs).code == 0
    certificates = sorted((proofs / "certificates").iterdir())
    assert [path.name for path in certificates] == ["mat-M2-K2.json", "mat-M3-K3.json", "record-two.json"]
    assert cli("recheck", *certificates).code == 0
    readme = (proofs / "README.md").read_text(encoding="utf-8")
    assert "records/two.scheme" in readme and "\\|S\\| = j" in readme and "G(i) =" in readme
    shutil.copytree(proofs / "records", tmp_path / "other" / "records")
    assert cli("prove", "--write", tmp_path / "other").code == 0
    assert contents(tmp_path / "other") == contents(proofs)


@pytest.mark.parametrize(
    ("name", "text", "problem"),
    [
        ("README.md", folder.MARK, "README.md differs"),
        ("certificates/mat-M2-K2.json", "{}", "mat-M2-K2.json differs"),
        ("certificates/old.json", "{}", "old.json is left over"),
        ("records/new.scheme", RECORD, "record-new.json is missing"),
    ],
)
def test_a_stale_folder_exits_1_until_it_is_written_again(cli, proofs, name, text, problem):
    (proofs / name).write_text(text)
    run = cli("prove", "--check", proofs)
    assert run.code == 1 and problem in run.out
    assert cli("prove", "--write", proofs).code == 0
    assert cli("prove", "--check", proofs, "--json").json["problems"] == []


def test_another_gzip_is_not_stale_and_a_cut_one_is(cli, proofs, monkeypatch):
    monkeypatch.setattr(folder, "_LONGEST_PLAIN", 0)
    cli("prove", "--write", proofs)
    path = proofs / "certificates" / "mat-M3-K3.json.gz"
    other = gzip.compress(gzip.decompress(path.read_bytes()), compresslevel=1, mtime=5)
    path.write_bytes(other)
    assert cli("prove", "--check", proofs).code == cli("prove", "--write", proofs).code == 0
    assert path.read_bytes() == other
    path.write_bytes(other[:50])
    assert cli("prove", "--check", proofs).code == 1


def test_nothing_is_written_for_a_false_record_or_a_failed_claim(cli, proofs):
    before = contents(proofs)
    assert Folder(proofs, writing=True).write(Audit(30, (Claim("x", "y", Status.FAILED, "z"),)))
    assert contents(proofs) == before
    (proofs / "records" / "two.scheme").write_text(RECORD.replace(" + A[2]", ""))
    before = contents(proofs)
    run = cli("prove", "--write", proofs)
    assert run.code == 1 and "record-two: no certificate: the verdict refuted" in run.out
    assert contents(proofs) == before


def test_other_work_is_never_overwritten(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert cli("prove", "--write", tmp_path).code == 2
    assert cli("prove", "--write", tmp_path / "README.md").code == 2
    assert cli("prove", "--check", tmp_path / "absent").code == 2
    assert (tmp_path / "README.md").read_text() == "mine"


def test_stored_bounds_are_listed_and_rechecked(cli, proofs):
    (proofs / "bounds").mkdir()
    path = proofs / "bounds" / "two.json"
    cli("bound", "--K", 2, "--certificate", path)
    assert cli("prove", "--check", proofs).code == 1
    assert cli("prove", "--write", proofs).code == cli("prove", "--check", proofs).code == 0
    assert "at most 4/3 for any scheme" in (proofs / "README.md").read_text(encoding="utf-8")
    text = path.read_text(encoding="utf-8")
    cli("verify", "--K", 2, "--certificate", path)
    of_a_scheme = path.read_text(encoding="utf-8")
    for forged, problem in [
        (text.replace('"upper_bound": "4/3"', '"upper_bound": "5/4"'), "does not hold"),
        (text[:50], "cannot be read"),
        (of_a_scheme, "does not hold: it is about a scheme"),
        ('{"format": "matverify-linear-bound"}', "cannot be read"),
    ]:
        path.write_text(forged, encoding="utf-8")
        run = cli("prove", "--check", proofs)
        assert run.code == 1 and f"bounds/two.json {problem}" in run.out
