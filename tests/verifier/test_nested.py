"""Proofs by ranks: nested wheres are proved, and the checker's rule for them stands up to forgery."""

import copy
import importlib
import json
import random
from fractions import Fraction

import pytest

from matverify import InputError, explain, load, parse, recheck, verify, write_certificate
from matverify.algebra.draws import Draw
from matverify.verifier import certificate as writing
from matverify.verifier.certificate import certificate_text
from matverify.verifier.plans.rank_proof import prove_by_ranks
from matverify.verifier.proof import ProofByRanks
from support.arbitrary_networks import built, network
from support.nested_schemes import NestedScheme, holding_schemes, rank
from support.oracle import is_causal, outcome
from support.paths import TESTS

checker = importlib.import_module("matverify.recheck")
PRIME = 2**31 - 1
SMALL = {"most_slots": 6, "most_symbols": 3}


def by_ranks(text, prime=PRIME, seed=0):
    """The certificate by ranks, even where plans would do; None if there is none."""
    scheme = parse(text)
    ranks = prove_by_ranks(scheme, Draw(prime, seed))
    return ranks and json.loads(json.dumps(ProofByRanks(scheme, ranks, None).certificate))


def accepted(certificate):
    try:
        return bool(checker.confirm(certificate))
    except checker.Rejected:
        return False


@pytest.mark.parametrize(
    ("name", "dof"), [("tiny", "1/2"), ("hybrid", "9/5"), ("three_user", "3/2"), ("many_antennas", "30/7")]
)
def test_a_nested_scheme_is_proved_with_a_certificate(name, dof, tmp_path):
    scheme = load(TESTS / "schemes" / f"nested_{name}.scheme")
    report = verify(scheme)
    assert (report.verdict, report.error_bound, report.rechecked) == ("proved", 0, True)
    write_certificate(scheme, report, tmp_path / "c.json")
    assert recheck(tmp_path / "c.json").dof == Fraction(dof)


def test_generated_schemes_are_proved_with_the_generators_counts():
    for _, made in holding_schemes(8, **SMALL):
        report = verify(parse(made.text))
        assert report.verdict == "proved"
        assert accepted(by_ranks(made.text))
        lost = [rank(made.rows(made.heard[name])) - len(made.wanted[name]) for name in made.receivers]
        assert [receiver.interference for receiver in report.receivers] == lost


def test_a_channel_row_that_the_scheme_never_names_is_not_used():
    text = "antennas 2\nreceivers A B\ndelay 0\nsymbols u for A\nsymbols v for B\n"
    text += "let x = mix(u), y = mix(u) where B[1](x, y) = 0\nslot 1: x, y\nslot 2: v\n"
    assert accepted(by_ranks(text + "let w = mix(A[1]) where w = mix(u, v)\nslot 3: w"))


def test_arbitrary_networks_get_a_proof_by_ranks_only_if_they_hold():
    proved = 0
    for sketch in (network(seed, most_slots=3) for seed in range(150)):
        scheme = built(sketch)
        ranks = scheme.wheres and prove_by_ranks(scheme, Draw(PRIME, 0))
        if ranks and is_causal(sketch, decodes=False):
            assert ProofByRanks(scheme, ranks, None).recheck() and outcome(sketch) == "holds"
            proved += 1
    assert proved > 15


def test_a_mix_of_zero_is_no_unknown():
    text = "antennas 2\nreceivers A B\ndelay 0\nsymbols u for A\n"
    assert accepted(by_ranks(text + "let x = mix(0), y = mix(u) where B[1](x, y) = mix(u)\nslot 1: x, y"))


def test_version_3_is_written_only_where_short_plans_fail():
    scheme = load(TESTS.parent / "examples" / "x_channel.scheme")
    assert json.loads(certificate_text(scheme, verify(scheme)))["version"] == 2
    assert recheck(TESTS / "formats" / "certificate-3-ranks.json").dof == Fraction(9, 5)


def test_a_false_claim_on_a_nested_scheme_is_refuted():
    report = verify(parse((TESTS / "schemes" / "nested_hybrid.scheme").read_text() + "claim dof 2"))
    assert (report.verdict, report.rechecked) == ("refuted", False) and "the claim is 2" in report.reason


def test_a_proof_by_ranks_is_explained_as_exact():
    told = str(explain(parse(NestedScheme(80, **SMALL).text)))
    assert "Exact ranks show" in told and "random points" not in told


# ---- Forgeries ----

HEAD = "antennas 2\nreceivers A B\nsymbols a1 a2 for A\nsymbols b1 b2 for B\n"
COMMON = HEAD + "slot 1: a1, a2\nslot 2: b1, b2\n"
COMMON += "let v = mix(a1, a2, A[1], A[2]) where v = mix(b1, b2, B[1], B[2])\nslot 3: v"
HONEST = by_ranks(COMMON)
BEAM = "antennas 2\nreceivers A B\ndelay 0\nsymbols u for A\nsecret u from B\n"
BEAM = by_ranks(BEAM + "let x = mix(u), y = mix(u) where B[1](x, y) = 0\nslot 1: x, y")
WHERE, FOR_A, FOR_B = HONEST["ranks"]
CONDITION = HONEST["scheme"].split(" where ")[1].split(" ")[0]


def with_bounds(*bounds):
    return HONEST | {"ranks": list(bounds)}


def rewritten(certificate, old, new):
    assert old in certificate["scheme"]
    return certificate | {"scheme": certificate["scheme"].replace(old, new)}


def fewer(bound):
    (i, j, values), *others = bound["given"]
    return bound | {"given": [[i, j, values[1:]], *others]}


def also(bound, **added):
    return bound | {key: bound[key] + more for key, more in added.items()}


FORGERIES = {
    "too low a rank for the where": (with_bounds(fewer(WHERE), FOR_A, FOR_B), "do not imply"),
    "too low a rank for a receiver": (with_bounds(WHERE, fewer(FOR_A), FOR_B), "do not imply"),
    "a where's rank that the point does not reach": (
        with_bounds(also(WHERE, given=[[0, 1, ["v"]]]), FOR_A, FOR_B),
        "lack full row rank",
    ),
    "a loose bound for a receiver": (
        with_bounds(WHERE, also(FOR_A, given=[[0, 1, ["b1"]]]), FOR_B),
        "not shown to decode",
    ),
    "a receiver left out": (with_bounds(WHERE, FOR_A), "one bound for each"),
    "the receivers' bounds exchanged": (
        with_bounds(WHERE, FOR_A | {"given": FOR_B["given"]}, FOR_B),
        "imply",
    ),
    "credit for a world that nothing ties": (
        with_bounds(WHERE, also(FOR_A, more=[[[0, 2, ["b1"]]]]), FOR_B),
        "do not imply",
    ),
    "credit for an old world": (
        with_bounds(WHERE, also(FOR_A, given=[[0, 1, ["b1"]]], more=[[[0, 1, ["b1"]]]]), FOR_B),
        "not shown to decode",
    ),
    "credit twice for one world": (
        with_bounds(
            WHERE, also(FOR_A, given=[[0, 1, ["b1"]], [0, 2, ["a1"]]], more=[[[0, 2, ["a1"]]]] * 2), FOR_B
        ),
        "not shown to decode",
    ),
    "a world counted from the end": (with_bounds(also(WHERE, given=[[-1, 1, ["a1"]]]), FOR_A), "two worlds"),
    "a world that is not there": (with_bounds(also(WHERE, given=[[0, 5, ["a1"]]]), FOR_A), "names a world"),
    "credit from the where's own unknowns": (
        with_bounds(also(WHERE, more=[[[0, 2, ["v"]]]]), FOR_A, FOR_B),
        "before it is solved",
    ),
    "a step through the where's own unknowns": (
        with_bounds(also(WHERE, steps=[[["v"], ["a1"], 0]]), FOR_A, FOR_B),
        "before it is solved",
    ),
    "a step at another draw": (with_bounds(WHERE, also(FOR_A, steps=[[["v"], ["a1"], 1]]), FOR_B), "draw 0"),
    "a step short of rank": (
        with_bounds(also(WHERE, steps=[[["A[1]"], ["a1", "a2"], 0]])),
        "lacks full rank",
    ),
    "an identity that assumes the condition": (
        HONEST | {"identities": [{"terms": {}, "using": [[CONDITION, "a1", "a1", [[1, []]]]]}]},
        "known to hold",
    ),
    "a vector of one space only": (
        rewritten(HONEST, "mix(b1, b2, B[1], B[2])", "mix(b1, b2, a1, a2)"),
        "imply",
    ),
    "a beam hidden from the wrong receiver": (rewritten(BEAM, "B[1](", "A[1]("), "identity 0"),
    "ranks in a certificate of version 2": (HONEST | {"version": 2}, "one reading for each"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected(name):
    forged, reason = FORGERIES[name]
    assert accepted(HONEST) and accepted(BEAM)
    with pytest.raises(checker.Rejected, match=reason):
        checker.confirm(forged)


def test_a_leak_is_rejected():
    text = "antennas 1\nreceivers A B\nsymbols u for A\nlet x = mix(u) where x = mix(u)\nslot 1: x"
    forged = rewritten(by_ranks(text), "symbols u for A", "symbols u for A\nsecret u from B")
    with pytest.raises(checker.Rejected, match="may learn a secret"):
        checker.confirm(forged)
    assert by_ranks(text.replace("let", "secret u from B\nlet")) is None


def test_a_condition_is_not_zero_in_its_own_bound():
    """x = a1 has no solution, but if it held then a1 would follow from a2, and the rank would be 1."""
    text = (
        "antennas 1\nreceivers A\nsymbols a1 a2 for A\nlet x = mix(a2), c = x - a1 where c = 0\nslot 1: a2\n"
    )
    circular = {"steps": ["x", [["c"], ["a1"], 0]], "given": [[0, 1, ["a2"]]], "more": []}
    forged = HONEST | {"scheme": "format 2\n" + text, "claim": {"dof": "2", "symbols": 2, "slots": 1}}
    with pytest.raises(checker.Rejected, match="do not imply one on 'a1'"):
        checker.confirm(forged | {"identities": [], "ranks": [circular, circular]})


def test_a_special_point_is_rejected():
    """What A and B heard has nothing in common, but where their channels are parallel, as often mod 3."""
    text = "antennas 2\nreceivers A B\nsymbols u for A\nnoise m n\nslot 1: m, n\n"
    honest = by_ranks(text + "let v = mix(A[1]) where v = mix(B[1])\nslot 2: u")
    special = 0
    for seed in range(30):
        gain = lambda row, m, seed=seed: Draw(3, seed).element("channel", 2**20 + row, m)  # noqa: E731
        if (gain(0, 0) * gain(1, 1) - gain(0, 1) * gain(1, 0)) % 3 == 0:
            special += 1
            with pytest.raises(checker.Rejected, match="lack full row rank"):
                checker.confirm(honest | {"prime": 3, "seed": seed})
    assert special > 5 and accepted(honest)


def mutated(certificate, dice, names):
    """The same with a few ties or groups dropped, added or moved, at a point that may well be special."""
    forged = copy.deepcopy(certificate) | {"prime": dice.choice([2, 3, 5, PRIME]), "seed": dice.randrange(99)}
    for _ in range(dice.randint(0, 3)):
        bound = dice.choice(forged["ranks"][-4:])
        tie = [*sorted(dice.sample(range(4), 2)), dice.sample(names, dice.randint(1, 3))]
        change = dice.randrange(4)
        if change == 0 and bound["given"]:
            values = dice.choice(bound["given"])[2]
            values[:] = dice.sample(values, max(len(values) - 1, 0))
        elif change == 1:
            bound["given"].append(tie)
        elif change == 2:
            bound["more"].append([tie])
        else:
            bound["given"].append(tie)
            bound["more"] += [[tie]] * dice.randint(1, 2)
    return forged


def test_no_accepted_bound_is_below_the_true_rank(monkeypatch):
    """Whatever a forger writes, at any point: compare each receiver's bound with the generator's rank."""
    bounds, dice, checked = [], random.Random(0), 0

    def record(ranks, receiver):
        seen = ranks.program.heard(receiver) | ranks.program.wanted[receiver]
        bounds.append((receiver, ranks.at_most({(0, 1, value) for value in seen})))

    monkeypatch.setattr(checker.Ranks, "check_receiver", record)
    for _, made in holding_schemes(4, most_slots=5, most_symbols=2):
        honest = by_ranks(made.text)
        names = [name for name in made.values if "[" not in name]
        for _ in range(60):
            bounds.clear()
            accepted(mutated(honest, dice, names))
            for receiver, bound in bounds:
                assert bound >= rank(made.rows(made.heard[receiver] + made.wanted[receiver]))
                checked += 1
    assert checked > 100


def test_no_failing_scheme_is_proved_at_any_small_prime():
    failing = [made for made in (NestedScheme(seed, 4, 2) for seed in range(25)) if not made.holds]
    failing = [made for made in failing if " where " in made.text]
    assert len(failing) >= 8
    for made in failing:
        assert not any(by_ranks(made.text, prime, seed) for prime in (2, 3, PRIME) for seed in range(2))


# ---- What is written is read ----


@pytest.mark.parametrize(
    "added",
    [
        {"more": [[[0, 2**20 - 1, ["a1"]]]]},
        {"more": [[[0, n, ["a1"]]] for n in range(2, 3000)], "steps": ["A[1]"] * 100},
        {"more": [[[i, j, ["A[1]", "B[2]"]] for j in range(2, 80) for i in range(j)]] * 9},
    ],
    ids=["a far world", "many worlds and steps", "many ties"],
)
def test_a_costly_bound_meets_the_work_limit(added):
    assert checker.confirm(HONEST, work=checker.Work(0, 100_000))
    with pytest.raises(checker.TooMuchWork):
        checker.confirm(with_bounds(WHERE, also(FOR_A, **added), FOR_B), work=checker.Work(0, 100_000))


def costly(monkeypatch):
    """A plan with a dense step, beside a limit that is low enough for it to pass."""
    monkeypatch.setattr(checker, "FREE_WORK", 1_000)
    monkeypatch.setattr(checker, "WORK_A_BYTE", 2)
    monkeypatch.setattr(writing, "WORK_A_BYTE", 2)
    names = [f"u{n}" for n in range(20)]
    sums = (" + ".join(f"{(n + 1) ** t % 97}*{u}" for n, u in enumerate(names)) for t in range(20))
    lines = [f"symbols {' '.join(names)} for A", *(f"slot {t}: {s}" for t, s in enumerate(sums, 1))]
    return parse("\n".join(["antennas 1", "receivers A", *lines]))


def test_a_costly_certificate_is_padded_until_it_is_read(monkeypatch, tmp_path):
    scheme, path = costly(monkeypatch), tmp_path / "c.json"
    write_certificate(scheme, verify(scheme), path)
    assert recheck(path).dof == 1
    certificate = json.loads(path.read_text())
    del certificate["padding"]
    path.write_text(json.dumps(certificate))
    assert "work limit" in recheck(path).reason


def test_a_certificate_that_could_not_be_read_is_not_written(monkeypatch, tmp_path):
    scheme = costly(monkeypatch)
    monkeypatch.setattr(writing, "MOST_WORK", 2_000)
    with pytest.raises(InputError, match="would take too long"):
        write_certificate(scheme, verify(scheme), tmp_path / "c.json")
    assert not (tmp_path / "c.json").exists()
