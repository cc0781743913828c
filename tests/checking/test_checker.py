"""The checker on version 2: a forgery for each rule, its limits, and the comparison with a file."""

import copy
import gzip
import importlib
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from matverify import InputError, catalog_scheme, export, load, parse, recheck, verify, write_certificate
from matverify.model.names import check_name
from matverify.verifier.certificate import certificate_text
from support.paths import TESTS
from support.samples import TWO_USER, ZERO_FORCING

checker = importlib.import_module("matverify.recheck")
EXAMPLES = TESTS.parent / "examples"
BC = "antennas 2\nreceivers A B C\ndelay 0\nsymbols u v for A\n"


def certify(source):
    scheme = parse(source) if "\n" in source else load(EXAMPLES / f"{source}.scheme")
    return json.loads(certificate_text(scheme, verify(scheme)))


def rewritten(certificate, old, new):
    assert old in certificate["scheme"]
    return certificate | {"scheme": certificate["scheme"].replace(old, new)}


def changed(certificate, *path, to):
    node = forged = copy.deepcopy(certificate)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = to
    return forged


def stored(tmp_path, certificate):
    path = tmp_path / "c.json"
    path.write_bytes(certificate if isinstance(certificate, bytes) else json.dumps(certificate).encode())
    return path


TWO, NULLING, X, WIRETAP = map(certify, (TWO_USER, ZERO_FORCING, "x_channel", "wiretap"))
OUTPUTS, BLIND, PARTLY, CACHED = map(certify, ("interference_outputs", "blind", "partly_connected", "cached"))
ALTERNATING = certify("alternating")
BEAM = certify(BC + "let x = mix(u), y = mix(u) where B[1](x, y) = 0\nslot 1: x, y\nslot 2: v")
TWICE = certify(
    BC + "let x = mix(u), y = mix(u) where B[1](x, y) = 0, 2*B[1](x, y) = 0\nslot 1: x, y\nslot 2: v"
)
VANISHING = certify(BC + "noise m n\nlet x = mix(m), y = mix(n) where x = y\nslot 1: u + x\nslot 2: v")
ONE = [[1, []]]

FORGERIES = {
    "a symbol at the other transmitter": (rewritten(X, "a3 for A at T", "a3 for A at S"), "acausal"),
    "a symbol at no transmitter": (rewritten(X, "a3 for A at T", "a3 for A"), "no transmitter"),
    "a channel that one transmitter never learns": (
        rewritten(X, "A B\n", "A B\ndelay never at S\n"),
        "acausal",
    ),
    "a where on a channel not yet known": (rewritten(ALTERNATING, "for A in 1 3", "for A in 1"), "acausal"),
    "two delays that tie": (rewritten(ALTERNATING, "for B in 1\n", "for B in 1..2\n"), "disagree"),
    "feedback to another": (rewritten(OUTPUTS, "for A at S\nfeed", "for A at T\nfeed"), "acausal"),
    "later feedback": (rewritten(OUTPUTS, "feedback 1 for B", "feedback 3 for B"), "acausal"),
    "feedback at once": (rewritten(OUTPUTS, "feedback 1 for B", "feedback 0 for B"), "at least one"),
    "a channel that does not repeat": (rewritten(BLIND, "for B in 1..2", "for B in 1 4"), "expand to zero"),
    "a channel that repeats too often": (rewritten(BLIND, "for B in 1..2", "for B in 1..3"), "full rank"),
    "a repeated row as two equations": (
        rewritten(certify(BC + "slot 1: u, v\nslot 2: u, v"), "A B C\n", "A B C\nsame channel in 1 2\n"),
        "full rank",
    ),
    "a link that is there": (rewritten(PARTLY, "from U to A", "from U to A in 1"), "not yet known"),
    "a link that is not there": (rewritten(PARTLY, "from U to A", "from S U to A"), "full rank"),
    "a cache that is not there": (rewritten(CACHED, "known v to A\n", ""), "not yet known"),
    "a wanted symbol in the cache": (rewritten(CACHED, "known v to A", "known u v to A"), "two roles"),
    "noise that counts": (
        changed(WIRETAP, "claim", to={"dof": "4/3", "symbols": 4, "slots": 3}),
        "not the count",
    ),
    "a claim for each": (rewritten(X, "dof 6/5", "dof 1, 1/5"), "not the count"),
    "a secret with no proof": (changed(WIRETAP, "secrets", to={}), "learns no secret"),
    "a secret in version 1": (changed(WIRETAP, "version", to=1), "learns no secret"),
    "a known mask": (rewritten(WIRETAP, "noise m n", "noise m n\nknown m n to B"), "a mask is known"),
    "a secret mask": (changed(WIRETAP, "secrets", "B", "masks", to=["u", "v"]), "a mask is known"),
    "too few masks": (changed(WIRETAP, "secrets", "B", "masks", to=["m", "m"]), "a mask for each"),
    "a basis that is not heard": (
        changed(WIRETAP, "secrets", "B", "basis", to=["m", "n"]),
        "a mask for each",
    ),
    "a basis that does not span": (changed(WIRETAP, "secrets", "B", "rest", to=[]), "may learn more"),
    "masks that are not shown": (changed(WIRETAP, "secrets", "B", "masked", to=[]), "no rank is shown"),
    "a false identity": (rewritten(NULLING, " - ", " + "), "expand to zero"),
    "a symbol as an identity": (changed(NULLING, "identities", 0, "terms", to={"a": ONE}), "expand to zero"),
    "an empty identity": (changed(NULLING, "identities", 0, "terms", to={}), "full rank"),
    "an identity that is not there": (changed(NULLING, "identities", to=[]), "no identity"),
    "a where with no reading": (changed(X, "where", to=[]), "one reading"),
    "a where in a lemma": (changed(TWO, "lemmas", to=["let z = uA where z = 0"]), "not declared"),
    "a reading that leaves a symbol out": (
        changed(X, "where", 0, "over", to=["a1", "a2"]),
        "not in the values",
    ),
    "a reading over the unknowns": (changed(X, "where", 0, "over", to=["p", "B[1]", "B[2]"]), "later value"),
    "a reading over dependent values": (
        changed(X, "where", 0, "over", to=["a1", "a2", "B[1]", "B[2]"]),
        "independent",
    ),
    "a mix of an unknown mix": (rewritten(BEAM, "y = mix(u)", "y = mix(x)"), "not linear"),
    "conditions with no solution": (rewritten(VANISHING, "x - y", "x - n"), "full row rank"),
    "dependent conditions as independent": (changed(TWICE, "where", 0, "implied", to=[]), "full row rank"),
    "a condition that does not follow": (rewritten(TWICE, "2*L1", "2*x"), "does not follow"),
    "a condition implied by 0 times itself": (
        changed(TWICE, "where", 0, "implied", to=[[[*TWICE["where"][0]["implied"][0][0][:2], []]]]),
        "not shown to hold",
    ),
    "a condition implied by itself": (
        changed(TWICE, "where", 0, "implied", 0, 1, to=[*TWICE["where"][0]["implied"][0][0][:2], [[-1, []]]]),
        "known to hold",
    ),
    "an equation that no where has": (
        changed(VANISHING, "identities", 0, "using", 0, 1, to="u"),
        "known to hold",
    ),
    "a superscript as a name": (rewritten(TWO, "vB for B", "vB for B\nlet ¹ = uA"), "bad name"),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_forgeries(tmp_path, forgery):
    certificate, words = FORGERIES[forgery]
    result = recheck(stored(tmp_path, certificate))
    assert (result.holds, result.readable) == (False, True) and words in result.reason


def test_an_unknown_that_must_be_zero_gives_no_rank():
    honest = certify(BC + "let x = mix(u) where x = 2*u\nslot 1: x\nslot 2: v")
    honest["plans"]["A"] = [[["A[1]"], ["x"], 0], [["x"], ["u"], 0], [["A[2]"], ["v"], 0]]
    assert checker.confirm(honest) == 1
    with pytest.raises(checker.Rejected, match="full rank"):
        checker.confirm(rewritten(honest, "2*u", "0*u"))


def test_a_point_at_which_conditions_lose_rank_is_refused():
    # Only x = y = 0 meets both conditions, so no seed and no prime may let this through.
    forged = rewritten(BEAM, " where ", ", z = C[1](x, y) where z = 0, ")
    reasons = set()
    for seed in range(30):
        with pytest.raises(checker.Rejected) as caught:
            checker.confirm(forged | {"prime": 3, "seed": seed})
        reasons.add("full row rank" in str(caught.value))
    assert reasons == {True, False}


def test_the_checker_and_the_reader_agree_on_names():
    def is_read(name):
        try:
            return check_name(name) == name
        except InputError:
            return False

    characters = [chr(code) for code in (*range(0x2200), *range(0x2200, 0x20000, 37))]
    for name in (*characters, *("u" + c for c in characters), "", "Mix", "x" * 1000, "x" * 1001):
        assert checker.is_name(name) == is_read(name), name


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("seed", "0"),
        ("seed", True),
        ("prime", 7.5),
        ("plans", []),
        ("zeros", None),
        ("version", "1"),
        ("scheme", 1),
    ],
)
def test_a_field_of_the_wrong_type_is_unreadable(cli, tmp_path, key, value):
    run = cli("recheck", stored(tmp_path, TWO | {key: value}))
    assert run.code == 2 and key in run.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_certificate_saved_again(tmp_path, encoding):
    text = json.dumps(X, indent=2).replace("\n", "\r\n") + "\r\n\x1a"
    assert recheck(stored(tmp_path, text.encode(encoding))).dof == Fraction(6, 5)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"seed": 0', '"seed": 0.0'),
        (" = ", "\xa0=\xa0"),
        (" - ", " – "),
        ("\\n", "\\r\\n"),
        ("\n}", ",\n}"),
        ('"p"', '" p "'),
    ],
)
def test_a_certificate_after_an_editor(tmp_path, old, new):
    text = json.dumps(X, indent=2)
    assert old in text
    assert recheck(stored(tmp_path, f"```json\n// mine\n{text.replace(old, new)}\n```".encode()))


def test_a_gzip_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 2**21)
    result = recheck(stored(tmp_path, gzip.compress(b" " * 2**22)))
    assert not result.readable and "limit of 2 MiB" in result.reason


def test_the_work_limit(cli, tmp_path, monkeypatch):
    names = [f"u{n}" for n in range(30)]
    sums = (" + ".join(f"{(n + 1) ** t}*{u}" for n, u in enumerate(names)) for t in range(30))
    lines = [f"symbols {' '.join(names)} for A", *(f"slot {t}: {s}" for t, s in enumerate(sums, 1))]
    honest = certify("\n".join(["antennas 1", "receivers A", *lines]))
    slow = changed(honest, "plans", "A", to=honest["plans"]["A"] + [honest["plans"]["A"][-1]] * 30)
    monkeypatch.setattr(checker, "FREE_WORK", 0)
    monkeypatch.setattr(checker, "WORK_A_BYTE", 5)
    assert recheck(stored(tmp_path, honest))
    run = cli("recheck", stored(tmp_path, slow))
    assert run.code == 2 and "work limit" in run.err
    assert cli("recheck", stored(tmp_path, slow), "--no-limit").code == 0


@pytest.mark.linux
def test_a_small_certificate_needs_little_memory(tmp_path):
    command = f"ulimit -v 300000; {sys.executable} -I -S {checker.__file__} {stored(tmp_path, TWO)}"
    assert subprocess.run(["bash", "-c", command], capture_output=True).returncode == 0


def test_a_fault_in_the_standalone_checker_is_no_verdict(tmp_path):
    source = Path(checker.__file__).read_text(encoding="utf-8")
    (tmp_path / "broken.py").write_text(source.replace("self.check_counts()", "1 / 0"), encoding="utf-8")
    run = subprocess.run([sys.executable, tmp_path / "broken.py", stored(tmp_path, TWO)], capture_output=True)
    assert run.returncode == 70 and run.stderr.count(b"\n") == 1 and b"not a verdict" in run.stderr


@pytest.mark.parametrize(
    "path", [p for p in sorted(EXAMPLES.glob("*.scheme")) if "wrong" not in p.name], ids=lambda p: p.stem
)
def test_a_certificate_is_about_its_file_and_that_files_export(tmp_path, path):
    scheme = load(path)
    write_certificate(scheme, verify(scheme), tmp_path / "c")
    (tmp_path / "again").write_text(export(scheme), encoding="utf-8")
    assert recheck(tmp_path / "c", path) and recheck(tmp_path / "c", tmp_path / "again")


@pytest.mark.parametrize(
    "flags", [{"K": 3}, {"K": 3, "M": 2, "scheme": "superposed"}, {"K": 3, "scheme": "zero-forcing"}]
)
def test_a_catalog_certificate_is_about_the_export(tmp_path, flags):
    scheme = catalog_scheme(**flags)
    write_certificate(scheme, verify(scheme), tmp_path / "c")
    (tmp_path / "f").write_text(export(scheme), encoding="utf-8")
    assert recheck(tmp_path / "c", tmp_path / "f")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("slot 5: p + q", "slot 5: p - q", "slot 5"),
        ("slot 2: a2, a3", "slot 2: a1, a3", "slot 2"),
        ("slot 5: p + q", "slot 5: p + q + 0*a3", "slot 5"),
        ("slot 5: p + q", "slot 5: p + q\nslot 6: p", "number of slots"),
        ("mix(B[1], B[2])", "mix(B[1], A[2])", "a where"),
        (" where p = mix(B[1], B[2])", "", "slot 5"),
        ("receivers A B", "receivers A B\ndelay 2", "the setting"),
        ("a3 for A at T", "a3 for A at S T", "the symbols"),
        ("b3 for B at T", "b3 for B at T\nsecret b3 from A", "the symbols"),
        ("claim dof 6/5", "claim dof 4/3", "the claim is 4/3"),
    ],
)
def test_a_certificate_of_another_scheme(cli, tmp_path, old, new, words):
    text = (EXAMPLES / "x_channel.scheme").read_text(encoding="utf-8")
    (tmp_path / "f").write_text(text.replace(old, new), encoding="utf-8")
    run = cli("recheck", stored(tmp_path, X), "--scheme", tmp_path / "f")
    assert old in text and run.code == 1 and "not about" in run.out and words in run.out


def test_a_file_whose_where_holds_a_value_back_is_another_scheme(tmp_path):
    honest = BC + "let y = mix(v) where B[2](y) = B[2](v)\nlet x = u\nslot 1: x\nslot 2: y"
    (tmp_path / "f").write_text(honest.replace("let y", "let x = u, y").replace("let x = u\n", ""))
    assert "acausal" in recheck(stored(tmp_path, certify(honest)), tmp_path / "f").reason


def test_a_bound_is_rechecked_too(cli, tmp_path):
    path = tmp_path / "bound.json"
    assert cli("bound", EXAMPLES / "two_user.scheme", "--certificate", path).code == 0
    assert cli("recheck", path, "--json").json["certificates"][0]["upper_bound"] == "4/3"
    assert cli("recheck", path, "--scheme", EXAMPLES / "two_user_superposed.scheme").code == 0
    assert cli("recheck", path, "--scheme", EXAMPLES / "zero_forcing.scheme").code == 1
    assert cli("recheck", path, "--scheme", tmp_path / "absent").code == 2
    path.write_text(json.dumps(json.loads(path.read_text(encoding="utf-8")) | {"upper_bound": "5/4"}))
    assert cli("recheck", path).code == 1


def test_a_stored_certificate_of_version_2():
    assert recheck(TESTS / "formats" / "certificate-2.json").dof == Fraction(3, 5)
