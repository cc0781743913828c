"""``matverify verify``: build a catalog scheme and verify it."""

import argparse

from matverify.cli.output import progress_bar
from matverify.cli.schemes import add_catalog_arguments, catalog_choice
from matverify.cli.verdicts import add_method_arguments, check_certificate_request, finish
from matverify.paper import catalog_report as single
from matverify.runtime.workers import processes
from matverify.verifier.certificate import check_size
from matverify.verifier.proof import MOST_TERMS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalog_arguments(parser)
    add_method_arguments(parser)


def run(args: argparse.Namespace) -> int:
    choice = catalog_choice(args)
    assert choice is not None
    check_certificate_request(args)
    if args.certificate is not None and args.method != "phases":
        terms = choice.size().terms
        if args.method == "auto" and choice.entry.plan:
            args.method = "plan" if terms <= MOST_TERMS else "phases"
        if args.method != "phases":
            check_size(terms)
    with processes(1) as aside:  # loading sympy takes as long as verifying K = 8
        formulas = aside.submit(single.formula_checks, choice.K)
        with progress_bar("verifying") as progress:
            report, scheme = single.run(choice, args.method, args.seed, args.prime, progress)
        report = single.with_formulas(report, formulas.result())
    return finish(args, report, scheme)
