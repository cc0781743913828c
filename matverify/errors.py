"""The errors, and the commonest checks on input."""

from numbers import Integral


class InputError(ValueError):
    """A bad argument, a malformed file or a size past a limit. The message names the cause."""


class InternalError(RuntimeError):
    """Two parts of matverify disagree, as a finder and its checker. It is our fault, and never a verdict."""


def whole(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return ``value`` as an ``int``, or raise :class:`InputError` unless it is whole and in range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if number < least or (most is not None and number > most):
        allowed = f"at least {least}" if most is None else f"between {least} and {most:,}"
        shown = number if number.bit_length() < 128 else "a number that large"
        raise InputError(f"{name} must be {allowed}, not {shown}")
    return number


def check_seed(seed: object) -> int:
    """Return the seed of a run's random draws, or raise :class:`InputError`."""
    return whole("the seed", seed, 0, 2**128)
