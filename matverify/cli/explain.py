"""``matverify explain``: slot by slot, who hears what, who needs it and how each decodes."""

import argparse
import sys
from dataclasses import fields

from matverify.catalog import Choice
from matverify.cli.output import (
    add_json,
    add_text_format,
    check_destinations,
    console,
    emit,
    print_json,
    progress_bar,
)
from matverify.cli.schemes import add_catalog_arguments, catalog_choice, read_file
from matverify.cli.verdicts import EXIT_CODES
from matverify.errors import InputError
from matverify.explanation import graph, picture
from matverify.explanation.driver import can_be_traced, explain, receiver_index
from matverify.explanation.result import Explanation
from matverify.model.names import default_receivers
from matverify.model.steps.scheme import Steps
from matverify.paper import catalog_report as single
from matverify.runtime.plotting import check_plot_path
from matverify.verifier import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalog_arguments(parser, or_file=True)
    parser.add_argument("--receiver", metavar="NAME", help="tell only what concerns this receiver")
    group = parser.add_argument_group("what to write")
    add_json(group)
    add_text_format(group, "--latex", "a table of the slots as LaTeX")
    add_text_format(group, "--graphml", "the side-information graph as GraphML")
    add_text_format(group, "--dot", "the side-information graph as DOT")
    group.add_argument(
        "--picture", metavar="PATH", help="write a picture of receivers by slots (.png, .svg or .pdf)"
    )
    group.add_argument("--wide", action="store_true", help="do not wrap a PDF picture to one column")


def run(args: argparse.Namespace) -> int:
    _check_paths(args)
    choice = catalog_choice(args)
    show_text = check_destinations(
        args.json, args.latex, args.graphml, args.dot, beside=[args.file, args.picture]
    )
    if choice is None:
        scheme = read_file(args.file)
        if not isinstance(scheme, Steps):  # their graph and picture show only the flow of kinds
            _check_sizes(args, scheme.slots, len(scheme.row_owner), scheme.size, scheme.terms)
        explanation = explain(scheme, args.receiver)
    else:
        explanation = _from_catalog(args, choice)

    forms = (
        (args.latex, explanation.to_latex),
        (args.graphml, explanation.to_graphml),
        (args.dot, explanation.to_dot),
    )
    texts = [(render(), path) for path, render in forms if path is not None]
    if args.picture is not None:
        explanation.save_picture(args.picture, wide=args.wide)
    for text, path in texts:
        emit(text, path)
    if args.json:
        print_json(explanation.to_dict())
    elif show_text:
        if choice is not None:
            console().print(f"{choice}\n", style="bold")
        console().print(explanation)
    elif not explanation.report.holds:
        print(f"matverify: {explanation.report.verdict}: {explanation.report.reason}", file=sys.stderr)
    if args.latex is not None and explanation.phases and not explanation._slots_fit_a_table:
        print("matverify: the slots would not fit in a table, so it lists the phases", file=sys.stderr)
    return EXIT_CODES[explanation.report.verdict]


def _check_paths(args: argparse.Namespace) -> None:
    paths = [path for path in (args.latex, args.graphml, args.dot, args.picture) if path not in (None, "-")]
    for path in paths:
        if path.lower().endswith(".scheme"):  # as in `explain --latex FILE`, where the flag takes the FILE
            raise InputError(f"{path} would be overwritten; put the scheme FILE before the flags")
    if args.picture is not None:
        check_plot_path(args.picture)


def _check_sizes(args: argparse.Namespace, slots: int, rows: int, values: int, terms: int) -> None:
    if args.picture is not None:
        picture.check_size(slots, rows)
    for form, path in (("GraphML", args.graphml), ("DOT", args.dot)):
        if path is not None:
            graph.check_size(form, values, terms)


def _from_catalog(args: argparse.Namespace, choice: Choice) -> Explanation:
    """Explain the whole scheme; one whose summary would have only the phases is not even built."""
    size, rows = choice.size(), choice.K * choice.N
    if args.receiver is not None:
        receiver_index(default_receivers(choice.K), args.receiver)
    _check_sizes(args, size.slots, rows, size.symbols + size.values, size.terms)
    drawn = any(path is not None for path in (args.graphml, args.dot, args.picture))
    if drawn or can_be_traced(size.operations, size.terms, size.slots * rows):
        return explain(choice.build(), args.receiver)
    with progress_bar("verifying") as progress:
        found, _ = single.run(choice, "phases" if choice.entry.plan else "auto", 0, None, progress)
    report = Report(**{field.name: getattr(found, field.name) for field in fields(Report)})
    return Explanation(report=report, phases=found.phases, receiver=args.receiver)
