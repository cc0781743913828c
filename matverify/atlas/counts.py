"""How many settings of each family are settled, and how."""

from collections import Counter

from matverify.atlas.families import FAMILIES
from matverify.atlas.store import Entries

STATUSES = {
    "slot": "settled by one slot",
    "any": "settled for any scheme",
    "linear": "settled for linear schemes",
    "open": "open",
}
"""The words for each ``Entry.status``."""
HEADINGS = ("family", "settings", *STATUSES.values())


def counts(entries: Entries) -> list[tuple[str | int, ...]]:
    """The rows under :data:`HEADINGS`: one for each family that has entries, and the total."""
    tallies = {
        family.title: Counter(entries[case.name].status for case in family.cases if case.name in entries)
        for family in FAMILIES.values()
    }
    tallies["all"] = sum(tallies.values(), Counter())
    return [(title, n.total(), *(n[status] for status in STATUSES)) for title, n in tallies.items() if n]
