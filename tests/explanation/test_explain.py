import random
from pathlib import Path

import pytest
from flint import nmod_mat

from matverify import InputError, catalog_scheme, load, parse
from matverify.algebra.draws import Draw
from matverify.explanation import walks
from matverify.explanation.deductions import deductions
from matverify.explanation.driver import explain
from matverify.explanation.flow import Flow
from matverify.explanation.needed_conditions import NeededConditions
from matverify.explanation.notation import Notation
from matverify.model.scheme import MIX, SUM, SYMBOL
from matverify.verifier import verify
from matverify.verifier.plans import planner
from support.explanations import equations, example
from support.paths import EXAMPLES, SLOT_BY_SLOT
from support.sendable_networks import sendable_network

TWO = "antennas 2\nreceivers A B\nsymbols uA vA for A\nsymbols uB vB for B\nslot 1: uA, vA\nslot 2: uB, vB\n"
PRIME = 2**61 - 1


def test_two_receivers_are_told_as_in_the_paper():
    explanation = example("two_user")
    heard = equations(explanation)
    assert [heard[name].formula for name in ("A[1]", "B[1]", "A[2]", "B[2]")] == [
        "L₁(uA, vA)",
        "L₂(uA, vA)",
        "L₃(uB, vB)",
        "L₄(uB, vB)",
    ]
    assert "B overhears B[1] = L₂(uA, vA), which A needs; slot 3 carries it on" in str(explanation)
    assert [step.text for step in explanation.decodings[1].steps] == [
        "B reads B[1] + A[2] from its own B[3].",
        "B takes its own B[1] from B[1] + A[2] and gets A[2].",
        "B solves its own B[2] together with A[2] for uB and vB.",
    ]


def test_who_needs_an_equation_comes_from_the_plans():
    assert equations(example("three_user"))["C[7]"].needed_by == ("A", "B", "C")  # C cancels it
    idle = equations(example("three_user_superposed"))["C[1]"]
    assert (idle.useful_to, idle.needed_by, idle.carriers) == (("A", "B"), (), ())


def written_out(scheme):
    """Every value over the message symbols at a fresh random point, with none of the verifier's code."""
    rng, numbers, rows = random.Random(1), {}, []

    def number(*key):
        return numbers.setdefault(key, rng.randrange(PRIME))

    symbols = [v for v in range(scheme.size) if scheme.kind[scheme.op_of[v]] == SYMBOL]
    for value in range(scheme.size):
        op = scheme.op_of[value]
        row = [int(value == symbol) for symbol in symbols]
        for place, operand in enumerate(scheme.inputs(op).tolist() if value else []):
            if scheme.kind[op] == SUM:
                weight, named = scheme.sum_scalars(op)[place]
                for name in named:
                    weight *= number("named", name)
            elif scheme.kind[op] == MIX:
                weight = number("mix", value, place)
            else:
                weight = number("channel", scheme.param[op], value - scheme.first[op], place)
            row = [(a + weight * b) % PRIME for a, b in zip(row, rows[operand], strict=True)]
        rows.append(row)
    return rows


def follows(rows, uses, gets):
    def rank(values):
        return nmod_mat([rows[value] for value in (0, *values)], PRIME).rank()

    return rank(uses) == rank((*uses, *gets))


def with_conditions_solved(proof):
    """The same for a network, by the verifier's evaluator at a point that no plan has seen."""
    scheme = proof.planner.scheme
    forms = proof.planner.conditions.point(Draw(PRIME, 7)).written_out(scheme, range(scheme.size))
    return [[forms[value].get(s, 0) for s in scheme.symbol_values().tolist()] for value in range(scheme.size)]


def check_steps(scheme):
    """Return the number of steps that were checked."""
    if (proof := verify(scheme)._proof) is None:
        return 0
    rows = written_out(proof.planner.scheme) if scheme.format == 1 else with_conditions_solved(proof)
    notation, conditions, count = Notation(Flow(proof.planner.scheme)), NeededConditions(proof.planner), 0
    for receiver, plan in proof.plans.items():
        known = {*scheme.heard(receiver).tolist(), *scheme.known(receiver).tolist()}
        for step in deductions(plan, receiver, notation, conditions):
            assert known >= set(step.uses) and follows(rows, step.uses, step.gets)
            known.update(step.gets)
            count += 1
        assert (known >= set(scheme.wanted(receiver).tolist())) == plan.complete
    return count


@pytest.mark.parametrize(
    "source",
    [
        {"K": 4},
        {"K": 3, "M": 2},
        {"K": 4, "M": 2, "j": 2},
        {"K": 2, "N": 2, "M": 3, "delay": 2},
        {"K": 3, "scheme": "superposed"},
        {"K": 3, "scheme": "zero-forcing"},
        *SLOT_BY_SLOT,
    ],
    ids=lambda source: str(source)[-32:],
)
def test_every_step_uses_only_what_is_known_and_gives_what_it_says(source):
    scheme = load(source) if isinstance(source, Path) else catalog_scheme(**source)
    assert check_steps(scheme) or "wrong" in source.name


def random_scheme(seed):
    rng, pool = random.Random(seed), ["uA", "vA", "uB", "uAB"]
    lines = ["antennas 2", "receivers A B", "symbols uA vA for A", "symbols uB for B", "symbols uAB for A B"]

    def expression(slot):
        a, b = rng.choices(pool, k=2)
        part = f"{rng.choice('AB')}[{rng.randint(1, slot)}]({a}, {b})"
        return rng.choice([a, a, "0", f"{a} + {b}", f"{a} - {b}", f"mix({a}, {b})", f"0*{a} + 2*{b}", part])

    for slot in range(1, rng.randint(3, 7)):
        lines += [f"slot {slot}: {expression(slot)}, {expression(slot)}", f"let y{slot} = {expression(slot)}"]
        pool += [f"A[{slot}]", f"B[{slot}]", f"y{slot}"]
    return parse("\n".join([*lines, "delay 0"]))


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("draw", [random_scheme, sendable_network])
def test_the_steps_of_a_random_scheme_are_true(draw, seed):
    scheme = draw(seed)
    check_steps(scheme)
    explanation = explain(scheme)
    for decoding, counts in zip(explanation.decodings, explanation.report.receivers, strict=True):
        assert not decoding.complete or counts.decodable == counts.wanted
    assert explanation.report.verdict in str(explanation)


def test_no_plan_is_made_twice(monkeypatch):
    made, plan = [], planner.Planner.plan
    monkeypatch.setattr(planner.Planner, "plan", lambda self, r: made.append(r) or plan(self, r))
    assert len(explain(catalog_scheme(K=3)).decodings) == 3 and made == [0, 1, 2]


def test_that_check_says_no_to_a_false_step():
    scheme = load(EXAMPLES / "two_user.scheme")
    assert not follows(written_out(scheme), scheme.heard(0)[:2].tolist(), scheme.wanted(0).tolist())


def test_a_refuted_scheme_is_told_as_far_as_it_goes():
    explanation = example("wrong_reused_mix", "A")
    (decoding,) = explanation.decodings
    assert not explanation and not decoding.complete
    assert [step.gets for step in decoding.steps] == [("uABC",)]
    assert "A gets 3 of the 4 dimensions" in decoding.outcome


@pytest.mark.parametrize("last", ["slot 3: A[3]", "slot 3: B[9] + A[2]", "delay 2\nslot 3: B[1] + A[2]"])
def test_an_acausal_scheme_has_no_decoding(last, tmp_path):
    explanation = explain(parse(TWO + last))
    assert explanation.decodings == () and "Slot 3, too early," in str(explanation)
    assert "(refuted)" in explanation.to_latex() and '"slot 3"' in explanation.to_dot()


def test_a_false_claim_is_refuted_though_all_decode():
    explanation = explain(parse(TWO + "slot 3: B[1] + A[2]\nclaim dof 3/2"))
    assert all(decoding.complete for decoding in explanation.decodings)
    assert not explanation and "the claim is 3/2" in str(explanation)


def test_zero_forcing_shows_what_is_nulled():
    explanation = explain(catalog_scheme(K=3, scheme="zero-forcing"))
    heard = equations(explanation)["B[1]"]
    assert (heard.formula, heard.nulled, heard.useful_to) == ("L₂(uB)", ("uA", "uC"), ("B",))
    assert [(step.uses, step.gets) for step in explanation.decodings[1].steps] == [(("B[1]",), ("uB",))]


def test_a_beam_with_the_wrong_sign_or_an_old_channel_nulls_nothing():
    for beam in ("B[3](0, uA), B[3](uA)", "B[2](0, uA), -B[2](uA)"):
        heard = equations(explain(parse(f"{TWO}delay 0\nslot 3: {beam}")))
        assert heard["B[3]"].nulled == () and heard["B[2]"].carriers == ()


def test_a_receiver_narrows_the_account():
    explanation = explain(catalog_scheme(K=3), "C")
    assert [decoding.receiver for decoding in explanation.decodings] == ["C"]
    assert {"C[1]", "A[3]", "A[9]"} <= set(equations(explanation)) and "B[1]" not in equations(explanation)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((TWO,), "takes a Scheme"),
        ((parse(TWO), "a"), "did you mean 'A'"),
        ((parse(TWO), "Zed"), "the receivers are A, B"),
        ((parse(TWO), 1), "by its name"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        explain(*arguments)


def test_a_large_scheme_gets_a_summary_and_one_receiver_the_whole():
    scheme = catalog_scheme(K=5)
    summary, narrowed = explain(scheme), explain(scheme, "E")
    assert summary.summary and len(str(summary).splitlines()) < 80
    assert not narrowed.summary
    found = {name for step in narrowed.decodings[0].steps for name in step.gets}
    assert found >= {f"uE{n}" for n in range(1, 61)}


def test_a_long_chain_of_names_is_folded_away():
    chain = "".join(f"let y{n + 1} = y{n} + y{n}\n" for n in range(1500))
    text = TWO.replace("slot 1: uA", f"let y0 = uA\n{chain}slot 1: y1500") + "slot 3: B[1] + A[2]"
    explanation = explain(parse(text))
    assert "y1500 = a combination of uA" in str(explanation) and len(str(explanation).splitlines()) < 60


def test_a_scheme_too_tangled_to_follow_keeps_its_verdict(monkeypatch):
    monkeypatch.setattr(walks, "WORK", 3)
    explanation = explain(catalog_scheme(K=3))
    assert explanation.summary and explanation.transmissions == () and explanation.report.verdict == "proved"


@pytest.mark.parametrize(("K", "method"), [(6, "plan"), (12, "phases"), (30, "phases")])
def test_the_command_summarises(cli, K, method):
    run = cli("explain", "--K", K, "--json")
    assert (run.code, run.json["summary"], run.json["method"]) == (0, True, method)
    assert [row["order"] for row in run.json["phases"]] == list(range(1, K + 1))


def test_the_command_exits_with_the_verdict_whatever_it_writes(cli):
    run = cli("explain", "--K", 2, "--scheme", "zero-forcing", "--delay", 1, "--dot")
    assert run.code == 1 and run.out.startswith("digraph") and "refuted: acausal" in run.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "give a scheme FILE"),
        (["--K", 100, "--receiver", "A"], "no receiver 'A'"),
        (["--K", 2, "--json", "--dot"], "only one format"),
        (["--K", 5, "--picture", "p.png"], "137 slots by 5"),
        (["--K", 2, "--picture", "p.gif"], "picture format"),
        (["--K", 8, "--dot"], "too large for DOT"),
        (["--K", 100, "--graphml"], "too large for GraphML"),
        (["--K", 2, "--dot", "same", "--latex", "same"], "named twice"),
        (["--K", 2, "--latex", "mine.scheme"], "would be overwritten"),
    ],
)
def test_the_command_refuses(cli, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    run = cli("explain", *words)
    assert (run.code, run.out, list(tmp_path.iterdir())) == (2, "", []) and cause in run.err
