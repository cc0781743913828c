"""``matverify simulate``: rates with Gaussian noise, beside the verdict."""

import argparse
import re
import sys
from dataclasses import asdict, fields
from fractions import Fraction
from pathlib import Path

from matverify.cli.output import (
    add_json,
    add_text_format,
    check_destinations,
    console,
    csv_text,
    emit,
    print_json,
    progress_bar,
)
from matverify.cli.schemes import add_catalog_arguments, catalog_choice, read_file
from matverify.errors import InputError
from matverify.model import Scheme
from matverify.model.setting_text import describe
from matverify.model.steps.whole import written_out
from matverify.runtime.display import exact
from matverify.runtime.plotting import check_plot_path, save_figure
from matverify.simulation import cost, rates
from matverify.simulation.plot import rate_figure
from matverify.simulation.result import Simulation
from matverify.simulation.structure import NoRatesError
from matverify.verifier import Report, verify

_COLUMNS = ("snr_db", "sum_rate", "ci95", "tdma", "zero_forcing")
_LEAK_COLUMNS = ("leak", "leak_ci95")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalog_arguments(parser, or_file=True)
    # Left alone, argparse takes the -10,0,10 of `--snr -10,0,10` for a flag.
    parser._negative_number_matcher = re.compile(r"-([\d.]|inf|nan)", re.IGNORECASE)
    snrs = ",".join(map(str, rates.DEFAULT_SNR_DB))
    parser.add_argument("--snr", default=snrs, metavar="DB,...", help="in dB (default %(default)s)")
    parser.add_argument("--trials", type=int, default=rates.DEFAULT_TRIALS, help="default %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="fixes channels and coefficients (default 0)")
    add_json(parser)
    add_text_format(parser, "--csv", "the table as CSV")
    parser.add_argument("--plot", metavar="PATH", help="write a plot of the rates (.png, .svg or .pdf)")


def run(args: argparse.Namespace) -> int:
    snrs, trials, seed = rates.check_options(_numbers(args.snr), args.trials, args.seed)
    show_table = check_destinations(args.json, args.csv, beside=[args.file, args.plot])
    if args.plot is not None:
        check_plot_path(args.plot)
    scheme, name = _chosen(args)
    report = verify(scheme, seed=seed)
    decodable = _decodable(scheme, report)
    verdict = {
        "verdict": report.verdict,
        "reason": report.reason,
        "dof": report.dof if report.holds else None,
        "decodable_per_slot": decodable,
    }
    try:
        with progress_bar("simulating") as progress:
            result = rates.simulate(scheme, snrs, trials=trials, seed=seed, progress=progress)
    except NoRatesError as error:
        if args.json:
            nothing = dict.fromkeys(field.name for field in fields(Simulation))
            rest = {
                "points": [],
                "trials": 0,
                "seed": seed,
                "setting": describe(scheme.setting),
                "assumes": [],
            }
            print_json(verdict | nothing | rest)
        refuted = f"no rates, as the scheme is refuted: {report.reason}"
        print(f"matverify: {refuted if report.verdict == 'refuted' else error}", file=sys.stderr)
        return 1
    summary = _summary(report, decodable)
    if args.plot is not None:
        save_figure(rate_figure(result, f"{name}\nslope {result.slope:.4f}; {summary}"), args.plot)
    if args.csv is not None:
        emit(
            csv_text(result.points, _COLUMNS if result.leak_slope is None else _COLUMNS + _LEAK_COLUMNS),
            args.csv,
        )
    if args.json:
        print_json({**verdict, **asdict(result)})
    elif show_table:
        console().print(name, "", result, sep="\n")
        console().print(f"By exact arithmetic, {summary}.")
        if decodable is not None and abs(result.slope - decodable) > 0.02 * decodable + 1e-6:
            console().print(
                "The two differ by over 2%, as they do if some signals are below the noise at 80 dB."
            )
    if not report.holds and not args.json:
        print(f"matverify: the scheme is {report.verdict}: {report.reason}", file=sys.stderr)
    return 0


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace("−", "-").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--snr takes numbers of dB such as 0,20,40, not {text!r}") from None


def _chosen(args: argparse.Namespace) -> tuple[Scheme, str]:
    """The scheme and its name. One that is too large is refused before it is built or verified."""
    if (choice := catalog_choice(args)) is None:
        scheme = written_out(read_file(args.file))
        cost.of_scheme(scheme, args.trials)
        return scheme, "standard input" if args.file == "-" else Path(args.file).name
    s, antennas = choice.size(), [choice.N] * choice.K
    cost.of_counts(s.symbols, s.slots, s.symbols + s.values, s.operations, s.terms, antennas, args.trials)
    return choice.build(), str(choice)


def _decodable(scheme: Scheme, report: Report) -> Fraction | None:
    """Decodable symbols per slot, with common symbols counted as in the sum rate."""
    counts = [r.decodable for r in report.receivers if r.decodable is not None]
    if len(counts) < len(scheme.receivers):
        return None
    parts = (Fraction(counts[r] * part, of) for r, part, of in rates.shares(scheme, counts))
    return sum(parts, Fraction()) / scheme.period


def _summary(report: Report, decodable: Fraction | None) -> str:
    if report.holds:
        return f"the DoF is {exact(report.dof)} ({report.verdict})"
    count = "unknown" if decodable is None else exact(decodable)
    leaked = sum(receiver.leaked or 0 for receiver in report.receivers)
    leak = f", and leaked ones {exact(Fraction(leaked, report.period or report.slots))}" if leaked else ""
    return f"decodable symbols per slot are {count}{leak} ({report.verdict})"
