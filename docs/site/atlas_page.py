"""A Sphinx extension that gives docs/atlas.md its table. static/atlas.js shows it.

A page that is opened from disk may load scripts but fetch nothing, so the data are written as scripts: one
for the table, and one for each setting's scheme and converses.
"""

import json

from matverify.atlas.counts import STATUSES
from matverify.atlas.families import CASES, FAMILIES
from matverify.atlas.store import read_atlas

PAGE, RESULTS = "docs/atlas", "proofs/atlas.jsonl.gz"


def row(family, entry):
    case = entry.case
    M, N, csit = (",".join(map(str, part)) for part in (case.sending, case.receiving, case.states))
    return entry.summary() | {
        "family": family,
        "M": M,
        "N": N,
        "csit": csit,
        "status": STATUSES[entry.status],
    }


def write_data(entries, folder):
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for family in FAMILIES.values():
        own = (entries[case.name] for case in family.cases if case.name in entries)
        for entry in sorted(own, key=lambda e: (e.status == "slot", e.case.sending, e.case.receiving)):
            script = f"atlas.showDetails({json.dumps(entry.record())});"
            (folder / f"{len(rows)}.js").write_text(script, encoding="utf-8")
            rows.append(row(family.title, entry))
    table = f"const ATLAS_ROWS = {json.dumps(rows)}, ATLAS_MISSING = {len(CASES) - len(rows)};"
    (folder / "table.js").write_text(table, encoding="utf-8")


def add_table(app, page, *_):
    if page == PAGE:
        write_data(read_atlas(app.srcdir / RESULTS), app.outdir / "_static/atlas")
        app.add_css_file("atlas.css")
        for script in ("atlas/table.js", "atlas.js"):
            app.add_js_file(script)


def setup(app):
    app.connect("html-page-context", add_table)
    return {"parallel_read_safe": True}
