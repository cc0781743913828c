"""Put the counts of proofs/atlas.jsonl.gz in the README: ``python docs/site/atlas_counts.py``."""

from pathlib import Path

from matverify.atlas.counts import HEADINGS, counts
from matverify.atlas.families import CASES
from matverify.atlas.store import read_atlas
from matverify.runtime.files import write_atomically

ROOT = Path(__file__).parents[2]
START, END = "<!-- docs/site/atlas_counts.py writes from here -->", "<!-- to here -->"


def summary(entries, two_receivers):
    _, settings, *_, still_open = two_receivers
    if len(entries) < len(CASES):
        extent = f"**These results are partial: {len(entries):,} of {len(CASES):,} settings** have been run."
    else:
        extent = f"All {len(CASES):,} settings have been run."
    share = 100 * (settings - still_open) // settings
    text = f"{extent} {share}% of the two-receiver settings are settled, at least for linear schemes."
    if times := sorted(entry.seconds for entry in entries.values() if not entry.settled):
        span = f"{times[0]:g}" if times[0] == times[-1] else f"{times[0]:g} to {times[-1]:g}"
        text += f"\nThe longest search of each open setting had {span} s of CPU time."
    return text


def main():
    entries, readme = read_atlas(ROOT / "proofs/atlas.jsonl.gz"), ROOT / "README.md"
    rows = counts(entries)
    cells = [HEADINGS, *([title, *(f"{n:,}" for n in numbers)] for title, *numbers in rows)]
    table = [f"| {' | '.join(row)} |" for row in cells]
    table.insert(1, "|---|" + "--:|" * (len(HEADINGS) - 1))
    before, rest = readme.read_text("utf-8").split(START)
    blocks = [before + START, summary(entries, rows[0]), "\n".join(table), END + rest.split(END)[1]]
    write_atomically(readme, "\n\n".join(blocks))


if __name__ == "__main__":
    main()
