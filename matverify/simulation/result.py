"""What a simulation gives, and how it reads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from matverify.runtime.display import Displayed, Grid, Paragraph

SLOPE_DB = (80, 120)
SEARCHED_DB = range(-20, 121, 4)  # where the crossover is looked for; it holds both ends of SLOPE_DB


@dataclass(frozen=True)
class ReceiverRate:
    """A receiver's mean rate in bits per slot; the 95% confidence interval is ``rate ± ci95``.

    ``leak`` is what it learns of the secrets kept from it, in bits per slot, or ``None`` if there are none.
    """

    name: str
    rate: float
    ci95: float
    leak: float | None = None
    leak_ci95: float | None = None


@dataclass(frozen=True)
class RatesAtSnr:
    """Bits per slot at one SNR. ``leak`` is the total of the receivers' leaks.

    The baselines are integrals, and are ``None`` where the setting does not allow them.
    """

    snr_db: float
    sum_rate: float
    ci95: float
    tdma: float | None
    zero_forcing: float | None
    receivers: tuple[ReceiverRate, ...]
    leak: float | None = None
    leak_ci95: float | None = None


@dataclass(frozen=True)
class Simulation(Displayed):
    """A scheme's rates with noise. Print it, or show it in a notebook.

    ``slope`` is the sum rate gained per doubling of the SNR between 80 and 120 dB, and ``leak_slope`` the
    same for the leak. From ``crossover_db`` up to 120 dB the scheme is ahead of TDMA; it is ``None`` unless
    the scheme is clearly ahead at 120 dB. ``assumes`` has a sentence for each thing added to the ``setting``.
    """

    points: tuple[RatesAtSnr, ...]
    slope: float
    slope_ci95: float
    crossover_db: float | None
    trials: int
    seed: int
    leak_slope: float | None = None
    leak_slope_ci95: float | None = None
    setting: str = ""
    assumes: tuple[str, ...] = ()

    def _against_tdma(self) -> str:
        if self.leak_slope is not None:
            return "TDMA and zero-forcing are left out, as they do not guard a secret."
        if self.points[0].tdma is None:
            return "TDMA is left out, as no message has links to all who want it in every slot."
        if self.crossover_db is None:
            return f"It is not clearly ahead of TDMA at {SEARCHED_DB[-1]} dB."
        if self.crossover_db == SEARCHED_DB[0]:
            return f"It is ahead of TDMA all the way from {SEARCHED_DB[0]} to {SEARCHED_DB[-1]} dB."
        return f"It overtakes TDMA near {round(self.crossover_db)} dB."

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        yield Paragraph(f"setting: {self.setting}")
        has_secret = self.leak_slope is not None
        last = (
            {"leak": "leak", "leak_ci95": "± (95%)"}
            if has_secret
            else {"tdma": "TDMA", "zero_forcing": "zero-forcing"}
        )
        columns = {"sum_rate": "sum rate", "ci95": "± (95%)", **last}
        rows = [[f"{p.snr_db:g}", *(_bits(getattr(p, column)) for column in columns)] for p in self.points]
        grid = Grid(("SNR (dB)", *columns.values()), rows)
        yield grid
        left_out = " JSON and CSV have every row." if len(grid.shown()) < len(rows) else ""
        lines = [
            f"Bits per slot, over {self.trials:,} trials with seed {self.seed}.{left_out}",
            *self.assumes,
            self._against_tdma(),
            f"The slope from {SLOPE_DB[0]} to {SLOPE_DB[1]} dB is {self.slope:.4f} ± {self.slope_ci95:.4f}.",
        ]
        if has_secret:
            lines.append(f"The leak's slope is {self.leak_slope:z.4f} ± {self.leak_slope_ci95:.4f}.")
        yield Paragraph("\n".join(lines))


def _bits(number: float | None) -> str:
    return "–" if number is None else f"{number:.3f}"
