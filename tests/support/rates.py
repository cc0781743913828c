"""A rate known in closed form, to hold simulations against."""

import mpmath as mp

ONE_LINK = "antennas 1\nreceivers A\nsymbols u for A\ncoefficients a\n"


def rayleigh(snr_db, gain=1):
    """The ergodic capacity of one Rayleigh link, e^(1/P) E₁(1/P) / ln 2."""
    inverse = 1 / (gain * mp.mpf(10) ** (snr_db / 10))
    return float(mp.exp(inverse) * mp.e1(inverse) / mp.log(2))


def near(point, expected):
    return abs(point.sum_rate - expected) < 2 * point.ci95 < 0.1 * expected
