"""Each rule against the ranks of random linear schemes, in the finder and in the checker."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice, permutations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matverify import recheck_bound
from matverify.bounds import driver, network
from matverify.bounds.entropy import inequalities, rules, unlearnt
from matverify.bounds.entropy.certificate import described, step_record
from matverify.bounds.entropy.pasts import families
from matverify.bounds.network import Antennas, Network, members
from matverify.bounds.symmetry import Symmetry
from matverify.language.reader import parse_setting
from support.bound_ranks import Played, random_setting

SLOTS = 5
SELDOM_LEARNT = 0.45, (1, None, None, None)  # and often repeated, or with absent links
BROADCAST = "antennas 2\nreceivers A B\nsymbols a for A\nsymbols b for B\n"
PAIRS = "transmitters S T\nreceivers A B\nsymbols a for A at S\nsymbols b for B at T\n"
X_CHANNEL = PAIRS + "symbols c for B at S\n"


class Trial:
    """A setting with one random scheme, which gives a value to every term."""

    def __init__(self, setting, dice):
        self.network = Network(setting, SLOTS)
        self.played = Played(setting, self.network.messages, SLOTS, dice)
        states = [self.played.state(slot + 1) for slot in range(SLOTS)]
        heard = [hears for state in states for hears, fresh in state if fresh]
        self.groups = list(dict.fromkeys([frozenset(self.played.transmitters), *heard]))
        self.slots_of = [[s for s in range(SLOTS) if states[s] == state] for state in dict.fromkeys(states)]

    def value(self, term):
        """Of a term as the checker writes it."""
        match term:
            case ("one",):
                return 1
            case ("d", message):
                return self.played.d(message)
            case ("h", past):
                return self.played.h(*past)
            case ("f", past, state, (named, fresh)):
                return self.played.f(
                    *past, self.slots_of[state], named, tuple(zip(self.groups, fresh, strict=True))
                )

    def translated(self, form):
        """A form of the finder's as the checker writes it."""
        for term, coefficient in form:
            past = (
                frozenset(members(term.past >> self.network.K)),
                frozenset(members(term.past & self.network.outputs)),
            )
            fresh = tuple(term.antennas.in_group(group) for group in range(len(self.groups)))
            antennas = frozenset(members(term.antennas.named)), fresh
            parts = {"one": (), "d": tuple(past[0]), "h": (past,), "f": (past, term.state, antennas)}
            yield (term.kind, *parts[term.kind]), coefficient

    def applies(self, rule, where):
        """Rule 5 speaks only of schemes that do their job."""
        does_its_job = {"decoding": self.played.decodes, "secrecy": self.played.keeps_secret}
        return rule not in does_its_job or does_its_job[rule](where["receiver"])

    def obeys(self, rule, form):
        total = sum(coefficient * self.value(term) for term, coefficient in form)
        return total == 0 if rule in ("chain", "span") else total <= 0

    def steps(self):
        """Every step that the finder's program holds, with no use of symmetry."""
        unequal = [Fraction(m + 1) for m in range(len(self.network.messages))]
        family = next(families(self.network, Symmetry(self.network, unequal)))
        steps = list(inequalities.inequalities(family, True))
        for past, (q, r) in product(family.pasts(), permutations(range(self.network.K), 2)):
            if not past & (1 << q | 1 << r):
                steps += unlearnt.comparisons(self.network, past, q, 1 << r, linear=False)
        for linear in (False, True):
            steps += inequalities.against_sets(family, linear)
        terms = dict.fromkeys(term for step in steps for term, _ in step.form if term != rules.ONE)
        steps += [step for term in terms for step in family.steps_to_standard(term) if step.rule == "span"]
        return steps + [rules.nonnegative(self.network, term) for term in terms]

    def broken(self, steps):
        applying = (step for step in steps if self.applies(step.rule, step.where))
        return {step.rule for step in applying if not self.obeys(step.rule, self.translated(step.form))}

    def checker(self):
        weights = ["1"] * len(self.network.messages)
        head = {"format": recheck_bound.FORMAT, "version": 2, "linear": True, "weights": weights}
        return recheck_bound.Setting({**head, "setting": described(self.network, 2)})


def trials(seeds, most_atoms=6):
    for seed in seeds:
        dice = Random(seed)
        trial = Trial(random_setting(dice, SLOTS, *([] if seed % 2 else SELDOM_LEARNT)), dice)
        if trial.network.K + len(trial.network.messages) <= most_atoms:
            yield trial, dice


def derived(setting, record):
    return getattr(recheck_bound.Inference(setting, record, lambda work: None), record["rule"])()


def test_ranks_obey_every_inequality_that_is_generated():
    tested = Counter()
    wiretap, _ = parse_setting(BROADCAST + "secret a from B\ndelay 0 for B\n")
    uneven, _ = parse_setting(BROADCAST.replace("antennas 2", "antennas 13").replace("A B", "A:10 B:3"))
    chosen = [Trial(wiretap, Random(seed)) for seed in range(8)] + [Trial(uneven, Random(0))]
    for trial in chosen + [trial for trial, _ in trials(range(40), most_atoms=5)]:
        steps = trial.steps()
        assert not trial.broken(steps), trial.network.setting
        tested.update({step.rule for step in steps if trial.applies(step.rule, step.where)})
    assert set(tested) == set(recheck_bound.RULES) - {"symmetry"}


def collected(form):
    total = Counter()
    for term, coefficient in form:
        total[term] += coefficient
    return {term: value for term, value in total.items() if value}


def test_the_checker_derives_the_same_inequality_as_the_finder():
    for trial, dice in trials(range(100, 112)):
        setting, steps = trial.checker(), trial.steps()
        dice.shuffle(steps)
        for rule in recheck_bound.RULES:
            for step in islice((step for step in steps if step.rule == rule), 15):
                record = step_record(trial.network, step, Fraction(1))
                assert collected(derived(setting, record)) == collected(trial.translated(step.form))


@pytest.mark.parametrize(
    "text",
    [
        BROADCAST + "delay 0\nknown a to B\nknown b to A\nsymbols c for A B\nfeedback 1",
        BROADCAST + "secret a from B\nsecret b from A\nnoise k\nknown k to A B\ndelay never",
        PAIRS + "no link from S to B in 1\nno link from T to A in 1\nsecret a from B\nsecret b from A",
        X_CHANNEL + "symbols d for A at T\ndelay never",
        PAIRS.replace("S T", "S:2 T:2")
        + "no link from S to B in 1\nno link from T to A in 1\ndelay never in 2",
    ],
)
@pytest.mark.parametrize("linear", [False, True])
def test_the_checker_accepts_every_step_of_every_family(text, linear):
    trial = Trial(parse_setting(text)[0], Random(0))
    net, setting = trial.network, trial.checker()
    setting.linear = linear
    symmetry = Symmetry(net, [Fraction(1)] * len(net.messages))
    assert symmetry.classes == [[0, 1]]
    for family in families(net, symmetry):
        if inequalities.estimate(family, linear) > 3_000:
            continue
        steps = list(inequalities.inequalities(family, linear))
        terms = {term for step in steps for term, _ in step.form}
        for step in steps + [step for term in terms for step in family.steps_to_standard(term)]:
            record = step_record(net, step, Fraction(1))
            assert collected(derived(setting, record)) == collected(trial.translated(step.form))


def arbitrary_step(dice, rule, trial):
    """A step placed with no regard for its rule's hypotheses."""

    def some(count, chance):
        return [i for i in range(count) if dice.random() < chance]

    K, count, sparse = trial.network.K, len(trial.network.messages), dice.choice([0, 0.2, 0.5])
    record = {"rule": rule, "state": dice.randrange(len(trial.slots_of))}
    for key in ("past", "more", "first", "second"):
        record[key] = {"messages": some(count, 0.4), "outputs": some(K, sparse)}
    for key in ("antennas", "extra", "other"):
        record[key] = {"named": some(K, sparse), "fresh": dice.randint(0, 2)}
        record[key]["partial"] = [dice.choice([0, 0, 1]) for _ in trial.groups[1:]]
    record["slots"] = [
        dice.choice([0, count, count, dice.randint(0, count)]) for count in trial.network.kinds.values()
    ]
    record["group"] = dice.randrange(len(trial.groups))
    record |= {"fresh": dice.randint(0, 2), "further": dice.randint(0, 3)}
    return record | dict(zip(("receiver", "versus"), dice.sample(range(K), 2), strict=True))


def test_ranks_obey_every_step_that_the_checker_accepts():
    accepted, refused = Counter(), Counter()
    for trial, dice in trials(range(200, 330), most_atoms=9):
        setting = trial.checker()
        for rule in [rule for rule in recheck_bound.RULES if rule != "symmetry"] * 6:
            record = arbitrary_step(dice, rule, trial)
            try:
                form = derived(setting, record)
            except recheck_bound.Rejected:
                refused[rule] += 1
                continue
            if trial.applies(rule, record):
                assert trial.obeys(rule, form), (record, trial.network.setting)
                accepted[rule] += 1
    assert len(accepted) == len(recheck_bound.RULES) - 1 and min(accepted.values()) >= 20
    compared = "least_alignment", "generic_choice", "exchange", "aligned_images", "separate_transmitters"
    assert min(refused[rule] for rule in ("span", *compared)) >= 100


def three_receivers(seed):
    """A's channel is never learnt, and it has the most antennas. Links and repeats are random."""
    dice = Random(seed)
    while len((setting := random_setting(dice, SLOTS, 0.45, (0, 0, 1, None))).receivers) < 3:
        pass
    first = replace(setting.receivers[0], antennas=dice.choice([2, 2, 3]), delay=None)
    senders = tuple(replace(spec, antennas=spec.antennas + 1) for spec in setting.transmitters)
    return Trial(
        replace(setting, transmitters=senders, receivers=(first, *setting.receivers[1:])), dice
    ), dice


def test_ranks_obey_rule_7_for_a_set_in_the_finder_and_in_the_checker():
    offered, accepted, refused = Counter(), Counter(), Counter()
    for trial, dice in map(three_receivers, range(80)):
        net, setting = trial.network, trial.checker()
        family = next(families(net, Symmetry(net, [Fraction(m + 1) for m in range(len(net.messages))])))
        for step in (step for linear in (False, True) for step in inequalities.against_sets(family, linear)):
            form = derived(setting, step_record(net, step, Fraction(1)))
            assert collected(form) == collected(trial.translated(step.form))
            assert trial.obeys(step.rule, form), (step.where, net.setting)
            offered[step.rule] += 1
        for rule in ["generic_choice", "aligned_images"] * 10:
            record = arbitrary_step(dice, rule, trial) | {"receiver": 0, "versus": [1, 2]}
            try:
                assert trial.obeys(rule, derived(setting, record)), (record, net.setting)
                accepted[rule] += 1
            except recheck_bound.Rejected:
                refused[rule] += 1
    for counts in (offered, accepted, refused):
        assert set(counts) == {"generic_choice", "aligned_images"} and min(counts.values()) >= 100


def between(trial):
    return [
        (receiver, 1 - receiver, past << 2)
        for receiver in (0, 1)
        for past in range(1 << len(trial.network.messages))
    ]


def least_alignment_anywhere(trial):
    return [rules.least_alignment(past, receiver, versus) for receiver, versus, past in between(trial)]


def set_as_one_antenna(trial):
    """That one antenna which is never learnt hears no less than two receivers together."""
    return [rules.Inference("planted", {}, [(rules.h(0b110), 1), (rules.h(0b001), -1)])]


def separate_anywhere(trial):
    return [rules.separate_transmitters(trial.network, past, *pair) for *pair, past in between(trial)]


def forgetting_feedback(trial):
    trial.network.fed_back = [0] * trial.network.T
    return trial.steps()


def one_group(trial):
    """That an antenna which hears one transmitter is like one which hears both."""
    return [rules.span(rules.Term("f", 0, 0, Antennas(fresh=1)), Antennas.of_group(1, 1))]


def any_group_is_best(trial):
    return [rules.fresh_is_best(trial.network, rules.Term("f"), Antennas(fresh=1), 1)]


def fresh_adds_little(trial):
    """That two fresh antennas add at most half as much again as one."""
    one, two = (rules.Term("f", 0, 0, Antennas(0, count)) for count in (1, 2))
    return [rules.Inference("planted", {}, [(two, 2), (one, -3)])]


@pytest.mark.parametrize(
    ("text", "planted"),
    [
        (BROADCAST, fresh_adds_little),
        (BROADCAST, least_alignment_anywhere),
        (BROADCAST + "delay never\nfeedback 1\n", least_alignment_anywhere),
        (
            BROADCAST + "delay never\nsame channel for A in 1..5\n",
            least_alignment_anywhere,
        ),
        (BROADCAST.replace("A B", "A B:2") + "delay never\n", least_alignment_anywhere),
        (PAIRS + "delay never\nno link from S to A\n", least_alignment_anywhere),
        (BROADCAST.replace("A B", "A B C") + "delay never\n", set_as_one_antenna),
        (X_CHANNEL + "feedback 1\n", separate_anywhere),
        (X_CHANNEL.replace("S T\n", "S:2 T:2\n") + "delay 0\n", separate_anywhere),
        (PAIRS + "no link from S to B\n", one_group),
        (PAIRS + "no link from S to B\n", any_group_is_best),
        (PAIRS + "feedback 1\n", forgetting_feedback),
    ],
)
def test_a_planted_false_rule_is_caught(text, planted):
    setting, _ = parse_setting(text)
    played = (Trial(setting, Random(seed)) for seed in range(300))
    assert any(trial.broken(planted(trial)) for trial in played)


@pytest.mark.parametrize(
    "text",
    [BROADCAST + "delay 0 for A\n", BROADCAST + "same channel in 1..5\n"],
)
def test_calling_every_receiver_fresh_is_caught(text, monkeypatch):
    monkeypatch.setattr(network.Link, "fresh", True)
    setting, _ = parse_setting(text)
    played = (Trial(setting, Random(seed)) for seed in range(50))
    assert any("chain" in trial.broken(trial.steps()) for trial in played)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_no_random_scheme_passes_the_bound_of_its_random_setting(seed):
    """Of each message, a scheme delivers as much as every receiver that wants it can isolate."""
    dice = Random(seed)
    setting = random_setting(dice, SLOTS, *([] if seed % 2 else SELDOM_LEARNT))
    net = Network(setting, SLOTS)
    if net.K + len(net.messages) > 5:
        return
    weights = [Fraction(dice.randint(1, 2)) for _ in net.wanted_messages]
    linear, general = (driver.bound_network(net, None, weights, kind).upper_bound for kind in (True, False))
    assert linear <= general
    for _ in range(10):
        played = Played(setting, net.messages, SLOTS, dice)
        dofs = [
            min(played.learnt(r, frozenset({m})) for r in message.wanted_by)
            for m, message in enumerate(net.wanted_messages)
        ]
        works = all(played.decodes(r) and played.keeps_secret(r) for r in range(net.K))
        if works or not any(net.secret):
            assert sum(weight * dof for weight, dof in zip(weights, dofs, strict=True)) <= linear
