"""``matverify region``: the DoF region, and whether and how a point is reached."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction
from math import comb
from typing import Any

from matverify.cli.output import add_json, console, print_json, table
from matverify.errors import InputError, InternalError
from matverify.runtime.files import check_distinct, check_writable, write_atomically
from matverify.runtime.plotting import check_plot_path, save_figure
from matverify.theory.plots import dof_figure, region_figure
from matverify.theory.region import Region, region

_MOST_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--K", type=int, required=True, help="receivers, and transmit antennas")
    parser.add_argument(
        "--point", metavar="D1,D2,...", help="a DoF for each receiver, as in 1/2,0.25; read exactly"
    )
    parser.add_argument(
        "--out", metavar="FILE", help="write the scheme that reaches the point as a scheme file"
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="write a plot of the region, for K = 2 or 3 (.png, .svg or .pdf)"
    )
    parser.add_argument(
        "--plot-dof",
        metavar="FILE",
        help="write a plot of the sum DoF for 1 to K receivers (.png, .svg or .pdf)",
    )
    add_json(parser)


def _number(value: Fraction | int) -> str:
    if max(value.numerator, value.denominator) < 10**12:
        return str(value)
    return f"about {Decimal(value.numerator) / value.denominator:.6g}"


def _few(items: Sequence[Any], gap: object = "...") -> list[Any]:
    return list(items) if len(items) <= _MOST_SHOWN else [*items[:6], gap, *items[-2:]]


def _verified(result: Region, out: str | None) -> tuple[dict[str, Any] | None, str | None]:
    """Build and verify the time-shared scheme; return what was measured, or why nothing was built."""
    from matverify.language import export
    from matverify.paper.claims.time_sharing import delivered, time_shared_scheme
    from matverify.verifier import verify

    try:
        scheme = time_shared_scheme(result)
    except InputError as error:
        if out is not None:
            raise InputError(f"no scheme to write to {out}: {error}") from None
        return None, str(error)
    report = verify(scheme)
    if not report.holds or delivered(report) != result.point:  # exit 1 would say that the point is outside
        raise InternalError(
            f"the time-shared scheme is {report.verdict}, and was not shown to reach the point"
        )
    if out is not None:
        write_atomically(out, export(scheme))
    return {
        "verdict": report.verdict,
        "symbols": scheme.symbols,
        "slots": scheme.slots,
        "reached": delivered(report),
    }, None


def _show(result: Region, scheme: dict[str, Any] | None, not_built: str | None) -> None:
    out, K = console(), result.K
    out.print(
        f"DoF region for M = K = {K} (Theorem 3): d >= 0, and the sum of d(i)/i is at most 1 in every order."
    )
    out.print("Its vertices are the origin and, for each set of receivers, an equal DoF for those in it:\n")
    levels = [
        (k, _number(comb(K, k)), _number(level), _number(k * level))
        for k, level in enumerate(result.levels, 1)
    ]
    out.print(table(("receivers served", "vertices", "DoF each", "sum"), _few(levels, ["..."])))
    if result.point is None:
        return
    point = ", ".join(_few([_number(d) for d in result.point]))
    if result.violated is not None:
        terms = " + ".join(_few(result.violated._terms()))
        value = result.violated.value
        out.print(f"\n({point}) is outside. It violates\n  {terms} <= 1")
        out.print(f"whose left side is {_number(value)}, too large by {_number(value - 1)}.")
        return
    shares = result.time_sharing or ()
    rows = [(" ".join(map(str, _few(part.receivers))), _number(part.share)) for part in shares]
    idle = 1 - sum(part.share for part in shares)
    out.print(
        f"\n({point}) is {'inside' if idle else 'inside, on the boundary'}. This time-sharing reaches it:\n"
    )
    rows = _few(rows, ["..."])
    if idle:
        rows.append(("(idle)", _number(idle)))
    out.print(table(("run the scheme for receivers", "share of the time"), rows))
    if scheme is None:
        out.print(f"\nNo scheme was built: {not_built}.")
    else:
        reached = ", ".join(map(str, scheme["reached"]))
        out.print(f"\nBuilt whole: {scheme['symbols']:,} symbols in {scheme['slots']:,} slots.")
        out.print(f"Verdict: {scheme['verdict']}. Symbols decodable per slot: ({reached}).")


def run(args: argparse.Namespace) -> int:
    result = region(args.K, args.point)
    if args.out is not None:
        if args.point is None:
            raise InputError("--out writes the scheme for a point; give --point too")
        check_writable(args.out)
    check_distinct(args.out, args.plot, args.plot_dof)
    figures = []
    if args.plot is not None:
        check_plot_path(args.plot)
        figures.append((region_figure(result), args.plot))
    if args.plot_dof is not None:
        check_plot_path(args.plot_dof)
        figures.append((dof_figure(result.K), args.plot_dof))
    scheme, not_built = _verified(result, args.out) if result.inside else (None, None)
    for figure, path in figures:
        save_figure(figure, path)
    if args.json:
        sys.set_int_max_str_digits(0)  # a share can be longer than Python prints by default
        print_json({**asdict(result), "scheme": scheme, "not_built": not_built})
    else:
        _show(result, scheme, not_built)
    return 1 if result.inside is False else 0
