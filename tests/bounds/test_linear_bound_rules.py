"""The true ranks of linear schemes satisfy each row of the finder, and each step that the checker allows."""

import os
import random
from collections import Counter
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from matverify import catalog_scheme, load, recheck_linear
from matverify.bounds.linear import layout
from matverify.bounds.linear.spaces import Channel, members
from matverify.bounds.linear.unknowns import Unknowns
from support.paths import ROOT
from support.true_ranks import random_run, run_of

RECORDS = ROOT / "proofs" / "records"
SIX_TYPES = (("S", 0), ("S", 1), ("T", 0), ("T", 1))
slow = pytest.mark.skipif(not os.environ.get("MATVERIFY_SLOW"), reason="takes minutes: set MATVERIFY_SLOW=1")

seeded = cache(random_run)


@cache
def catalog(name):
    if name == "superposed":  # 3/2, with a fourth receiver that wants nothing
        return run_of(catalog_scheme(M=2, K=3, scheme=name), K=4)
    return run_of(catalog_scheme(M=2, K=4))


@cache
def record(name):
    return run_of(load(RECORDS / f"{name}.scheme"))


def broken_rows(program, runs):
    """How many of the program's rows each run's true ranks break."""

    def plain(space):
        return frozenset(members(space.messages)), frozenset(members(space.heard)), *space[2:]

    def value(run, when, spaces):
        case = when and frozenset((plain(past), above, rank) for past, rank, above in when)
        measure = run.gain if spaces and when is not None else run.rank
        return run.total(measure, case, [plain(space) for space in spaces])

    matrix, equations, _ = program.matrix()
    for run in runs:
        assert not any(run.missing(i) for i in range(run.K))
        slack = matrix @ np.array([value(run, *rank) for rank in [(None, ()), *program.unknowns.columns]])
        yield int((slack < 0).sum() + (slack[equations] > 0).sum())


@pytest.mark.parametrize(
    ("M", "K", "copies", "questions", "seeds"),
    [
        (2, 4, 3, layout.CAN_IT_CLEAN, 3),
        (2, 4, 4, layout.CAN_IT_CLEAN, 1),
        (2, 4, 2, layout.CAN_IT_CLEAN, 3),
        (2, 3, 2, SIX_TYPES, 4),
        (3, 4, 3, layout.CAN_IT_CLEAN, 1),
    ],
)
def test_random_schemes_satisfy_every_row(M, K, copies, questions, seeds):
    runs = [seeded(seed, M, K) for seed in range(seeds)]
    assert not any(broken_rows(layout.build(M, K, copies, questions), runs))


def test_the_papers_schemes_satisfy_every_row():
    assert not any(broken_rows(layout.build(2, 4, 3), [catalog("mat"), catalog("superposed")]))


@slow
def test_the_record_and_many_more_schemes_satisfy_every_row():
    assert not any(broken_rows(layout.build(2, 4, 4), [record("M2-K4")]))
    assert not any(broken_rows(layout.build(2, 5, 4), [seeded(0, 2, 5)]))
    assert not any(broken_rows(layout.build(3, 5, 3), [seeded(0, 3, 5), seeded(1, 3, 5)]))
    assert not any(broken_rows(layout.build(3, 4, 3), [run_of(catalog_scheme(M=3, K=4))]))
    runs = (random_run(seed, 2, 4, most_symbols=5) for seed in range(100, 110))
    assert not any(broken_rows(layout.build(2, 4, 4), [catalog("mat"), catalog("superposed"), *runs]))


def test_a_false_rule_planted_in_the_finder_breaks_rows(monkeypatch):
    """The plant takes two copies' rows to be the same row."""
    monkeypatch.setattr(
        Channel, "holds", lambda _, big, small: big.past_holds(small) and small.rows <= big.rows
    )
    assert all(broken_rows(layout.build(2, 4, 3), [seeded(0, 2, 4), catalog("superposed")]))


def test_a_false_identity_planted_in_the_finder_breaks_rows(monkeypatch):
    """The plant drops a space from an intersection because of its past alone."""
    dropped = Unknowns._dropped

    def careless(self, rank):
        first, *others = rank.spaces
        return dropped(self, rank._replace(spaces=(first.with_rows(0), *others))) or dropped(self, rank)

    monkeypatch.setattr(Unknowns, "_dropped", careless)
    assert all(broken_rows(layout.build(2, 4, 3), [seeded(0, 2, 4), catalog("superposed")]))


def random_step(rng, rule, K):
    """A step for this rule, which may or may not meet the rule's conditions."""

    def past():
        i, other = rng.randint(1, K), rng.randint(1, K)
        return rng.choice(
            [
                f"Y{i}",
                f"W{i}+Y{i}",
                f"W{i}+Y{i}",
                f"W{i}+X",
                f"W{i}+Y{other}",
                f"Y{i}+Y{other}",
                f"W{i}",
                "X",
                "0",
            ]
        )

    def rows():
        return rng.choice(
            ["", "", "+g", "+g", "+2g", "+U", "+c", "+c", "+c+g", "+2c"] if with_rows else [""] * 9 + ["+g"]
        )

    def larger(spaces):
        return [rng.choice([s, s, f"{s}+{past()}", s.split("+")[0], past()]) + rows() for s in spaces]

    at_end = rule != "growth" and rng.random() < 0.15
    with_rows = rule != "growth" and not at_end
    conditions = [(past(), rng.choice([">", "<="]), rng.randint(0, 1)) for _ in range(rng.randint(0, 2))]
    case = "end" if at_end else [" ".join(map(str, condition)) for condition in conditions]
    common = [past() + rng.choice(["", rows()]) for _ in range(rng.randint(2, 3))]
    shared = rng.choice([past(), "0"]) + rows()
    fields = {
        "submodular": {"first": larger(common), "second": larger(common), "common": common},
        "absorb": {"spaces": [common[0], *larger([shared] * 2)], "common": shared},
        "generic": {"space": (conditions[0][0] if conditions else past()) + rows()},
        "row": {"space": common[0]},
        "growth": {"spaces": common, "case": [] if rng.random() < 0.8 else case},
        "split": {"spaces": common, "modulo": past(), "rank": rng.randint(0, 1)},
        "rename": {"spaces": common, "order": rng.choice([rng.sample, rng.choices])(range(1, K + 1), k=K)},
    }
    return {"rule": rule, "times": "1", "case": case} | fields.get(rule, {"spaces": common})


def is_true(run, rule, terms):
    """Does the checker's sum hold for this run? Most rules must hold in each slot by itself."""

    def plain(space):
        return frozenset(i - 1 for i in space.messages), frozenset(i - 1 for i in space.heard), *space[2:]

    total = np.zeros(1, int)
    for coefficient, (case, counted) in terms:
        case = case and frozenset((plain(past), above, rank) for past, above, rank in case)
        spaces = [plain(space) for space in Counter(dict(counted)).elements()]
        value = run.total(run.dim, case, spaces) if rule in ("growth", "rename") else run.dim(case, spaces)
        total = total + coefficient * value
    return not total.any() if rule in recheck_linear.EQUATIONS else (total >= 0).all()


def verdicts(rule, M, K, steps):
    """Whether each random step that the checker allows is true of a random scheme."""
    rng = random.Random(rule)
    header = {"format": recheck_linear.FORMAT, "version": 1, "M": M, "K": K, "upper_bound": "1"}
    channel = recheck_linear.Channel(header)
    for number in range(steps):
        try:
            terms = recheck_linear.derive(channel, random_step(rng, rule, K))
        except recheck_linear.Rejected:
            continue
        yield is_true(seeded(number % 2, M, K), rule, terms)


@pytest.mark.parametrize("rule", recheck_linear.INEQUALITIES + recheck_linear.EQUATIONS)
@pytest.mark.parametrize(("M", "K"), [(2, 3), (3, 3), (4, 3)])
def test_every_step_that_the_checker_allows_is_true(rule, M, K):
    found = list(verdicts(rule, M, K, 40 if rule in ("growth", "rename") else 300))
    assert len(found) >= 10 and all(found)


@pytest.mark.parametrize(
    ("rule", "waived"),
    [
        ("submodular", "a common space is not in both"),
        ("submodular", "a common row is not in both"),
        ("generic", "the case does not give"),
        ("growth", "growth is over every slot"),
        ("growth", "only some of the outputs"),
        ("submodular", "a shared row is not in both"),
        ("sum", "takes two spaces"),
        ("absorb", "not in the others"),
    ],
)
def test_a_rule_without_one_of_its_conditions_is_found_false(monkeypatch, rule, waived):
    need = recheck_linear.need
    monkeypatch.setattr(recheck_linear, "need", lambda holds, text: need(holds or waived in text, text))
    assert not all(verdicts(rule, 3, 3, 5000))


def slack_of_the_short_proof(run):
    """In each slot, the right side less the left of the key inequality in docs/eight-fifths.md."""
    everyone = range(4)
    S, T, Y = ([({i} if own else (), everyone if all_sent else {i}) for i in everyone]
               for own, all_sent in ((True, False), (True, True), (False, False)))  # fmt: skip
    clean = [run.gain((), [(*S[i], 2, 0)]) == 0 for i in everyone]
    waste = sum(~clean[i] * (2 - run.gain((), [(*T[i], 2, 0)])) for i in everyone)
    sent = run.gain((), [((), everyone, 2, 0)])
    drops = meets = 0
    for triple in combinations(everyone, 3):
        meets += run.dim((), [(*T[i], 2, 0) for i in triple]) - run.dim((), [(*T[i], 0, 0) for i in triple])
        for third in triple:
            drops += run.gain((), [(*(Y if i == third else S)[i], 1, 0) for i in triple])
            drops -= run.gain((), [(*S[i], 1, 0) for i in triple])
    assert drops.sum() == 3 * len(run.owners) and meets.sum() == 4 * len(run.owners)
    return 8 * sent + 46 * sum(clean) + 21 * meets + 71 * waste - 8 * drops - 184


def test_the_short_proof_holds_in_every_slot_and_cannot_be_tightened():
    runs = [record("M2-K4"), catalog("mat"), catalog("superposed"), *(seeded(s, 2, 4) for s in range(6))]
    assert min(slack_of_the_short_proof(run).min() for run in runs) == 0
