"""The picture of sum rate against SNR, for one column of a paper. Lines differ in more than colour."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from matverify.runtime.plotting import COLUMN, new_figure, own_style
from matverify.simulation.result import Simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE_CHARACTERS = 52


@own_style()
def rate_figure(result: Simulation, title: str) -> Figure:
    """Draw the scheme's sum rate and leak with their 95% intervals, beside the baselines that it has."""
    points = sorted(result.points, key=lambda point: point.snr_db)
    rows = [(p.snr_db, p.sum_rate, p.ci95, p.tdma, p.zero_forcing, p.leak, p.leak_ci95) for p in points]
    snr, rate, ci95, tdma, zero_forcing, leak, leak_ci95 = np.array(rows, float).T
    lines = [
        part for line in title.splitlines() for part in textwrap.wrap(line, _TITLE_CHARACTERS, max_lines=2)
    ]
    figure = new_figure(COLUMN, 2.5 + 0.13 * len(lines))
    axes, every = figure.add_subplot(), 1 + len(points) // 20  # of many SNRs, only some get a marker
    bars: dict[str, Any] = {"capsize": 2, "markevery": every, "errorevery": every}
    drawn: list[Any] = [axes.errorbar(snr, rate, ci95, fmt="o-", color="#004a80", label="the scheme", **bars)]
    if points[0].leak is not None:
        drawn.append(axes.errorbar(snr, leak, leak_ci95, fmt="x--", color="#d55e00", label="leak", **bars))
    for values, style, colour, label in (
        (zero_forcing, "^:", "#00805d", "zero-forcing, perfect CSIT"),
        (tdma, "s--", "#666666", "TDMA, no CSIT"),
    ):
        if not np.isnan(values[0]):
            drawn += axes.plot(
                snr, values, style, color=colour, mfc="white", markevery=every, zorder=1.9, label=label
            )
    if result.crossover_db is not None and snr[0] < result.crossover_db < snr[-1]:
        label = f"overtakes TDMA near {round(result.crossover_db)} dB"
        drawn.append(
            axes.axvline(result.crossover_db, ymax=0.45, color="black", ls="-.", lw=0.7, label=label)
        )
    axes.set(
        xlabel="SNR (dB)", ylabel="sum rate (bits per slot)" if points[0].leak is None else "bits per slot"
    )
    axes.set_ylim(0, None)
    figure.suptitle("\n".join(lines), fontsize=8, parse_math=False)
    axes.grid(alpha=0.25)
    axes.legend(handles=drawn, loc="upper left", fontsize=7)
    return figure
