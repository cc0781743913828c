"""The atlas in proofs/ is true, and the README counts it rightly and says if it is partial."""

import gzip
import json
import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from matverify.atlas.families import CASES, FAMILIES
from matverify.atlas.rechecking import faults
from matverify.atlas.store import read_atlas
from support.paths import ROOT

RESULTS = ROOT / "proofs/atlas.jsonl.gz"


@pytest.fixture(scope="module")
def entries():
    return read_atlas(RESULTS)


def test_the_file_is_compact():
    assert RESULTS.stat().st_size < 3_000_000


def test_a_seeded_sample_rechecks(entries):
    """test_atlas_command.py has the entries that this check refuses."""
    sample = []
    for family in FAMILIES.values():
        own = [entries[case.name] for case in family.cases if case.name in entries]
        longer = [entry for entry in own if entry.status != "slot"]
        sample += Random(0).sample(longer, min(4, len(longer))) + Random(0).sample(own, min(1, len(own)))
    assert len(sample) >= 20 and [fault for entry in sample for fault in faults(entry)] == []


def delayed_sum(M, N1, N2):
    """The best corner of d1/min(M, N1) + d2/min(M, N1 + N2) ≤ 1 and its mirror image."""
    a, b, c = (Fraction(min(M, N)) for N in (N1, N2, N1 + N2))
    return max(a, b, c * (a * (c - b) + b * (c - a)) / (c * c - a * b) if a * b < c * c else 0)


def test_two_receivers_with_like_knowledge_fit_the_closed_forms(entries):
    forms = {"PP": lambda M, A, B: min(M, A + B), "NN": lambda M, A, B: min(M, max(A, B)), "DD": delayed_sum}
    cases = [case for case in FAMILIES["two"].cases if case.states[0] in forms]
    assert len(cases) == 180 and delayed_sum(5, 3, 2) == Fraction(65, 19)
    for case in cases:
        entry, value = entries[case.name], forms[case.states[0]](*case.sending, *case.receiving)
        assert entry.dof <= value <= entry.linear_bound, case.name


def test_no_setting_ends_below_a_smaller_one(entries):
    for large in Random(0).sample(list(entries.values()), 60):
        better = (entry for entry in entries.values() if entry.dof > large.dof)
        assert [entry.case.name for entry in better if any(entry.case.embeddings(large.case))] == []


def counted_afresh():
    """For each family, its settings, and then the count for each of the README's other columns."""
    records = {
        r["setting"]: r for r in map(json.loads, gzip.decompress(RESULTS.read_bytes()).splitlines()[1:])
    }

    def column(name):
        r = records[name]
        if r["dof"] != r["linear_bound"] or r["verdict"] == "probable":
            return 3
        if r["slots"] <= name.split("csit=")[1].count(",") + 1:
            return 0
        return 1 if r["dof"] == r["upper_bound"] else 2

    groups = {family.title: [case.name for case in family.cases] for family in FAMILIES.values()}
    tallies = {
        title: Counter(column(name) for name in names if name in records)
        for title, names in (groups | {"all": records}).items()
    }
    return {
        title: [tally.total(), *(tally[i] for i in range(4))] for title, tally in tallies.items() if tally
    }


def test_the_readme_has_the_counts():
    readme, counts = (ROOT / "README.md").read_text("utf-8"), counted_afresh()
    rows = re.findall(r"^\| ([\w ]+)[^|\n]*((?:\| [\d,]+ ){5})\|$", readme, re.MULTILINE)
    stated = {title.strip(): [int(n.replace(",", "")) for n in cells.split("|")[1:]] for title, cells in rows}
    assert stated == counts
    is_partial = counts["all"][0] < len(CASES)
    assert (f"partial: {counts['all'][0]:,} of {len(CASES):,} settings" in readme) == is_partial
    assert (f"All {len(CASES):,} settings" in readme) != is_partial
    settings, *_, still_open = counts["two receivers"]
    assert f"{100 * (settings - still_open) // settings}% of the two-receiver settings" in readme
