"""Reading a point of the DoF region exactly."""

import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from math import lcm

from matverify.errors import InputError

Coordinates = str | Iterable[Fraction | Decimal | float | str]

_MOST_DIGITS = 4_000
_TOO_LONG = 10**_MOST_DIGITS
_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)")


def _coordinate(name: str, value: object) -> Fraction:
    if isinstance(value, Fraction) or type(value) is int:
        number = Fraction(value)
    else:
        # A float is read as the decimal that it prints as, so 0.1 is 1/10.
        text = re.sub(r"\s*/\s*", "/", str(value).strip()).replace("−", "-")
        if len(text) > _MOST_DIGITS:
            raise InputError(f"{name} is longer than {_MOST_DIGITS:,} characters")
        if not _NUMBER.fullmatch(text):
            raise InputError(f"{name} is {text[:40]!r}; write a fraction or a decimal, as in 1/2 or 0.25")
        try:
            number = Fraction(text)
        except ZeroDivisionError:
            raise InputError(f"{name} divides by zero") from None
    if number < 0:
        raise InputError(f"{name} is negative; it must be at least 0")
    if number >= _TOO_LONG:
        raise InputError(f"{name} has more than {_MOST_DIGITS:,} digits")
    return number


def read_point(K: int, point: Coordinates, noun: str = "coordinate") -> tuple[Fraction, ...]:
    """Return K non-negative fractions from text or numbers, or raise :class:`InputError`.

    >>> read_point(2, "1/2, 0.1")
    (Fraction(1, 2), Fraction(1, 10))
    """
    if isinstance(point, bytes | Mapping | Set) or not isinstance(point, Iterable):
        raise InputError(f"a point is a list of {K} numbers, or text such as '1/2,1/3'")
    values = point.strip().strip("()[]").split(",") if isinstance(point, str) else list(point)
    if len(values) != K:
        raise InputError(
            f"the point needs one {noun} a receiver, with commas between: {K}, not {len(values)}"
        )
    coordinates = tuple(_coordinate(f"{noun} {place}", value) for place, value in enumerate(values, 1))
    common = 1
    for coordinate in coordinates:
        common = lcm(common, coordinate.denominator)
        if common >= _TOO_LONG:
            raise InputError(
                f"the point's common denominator has over {_MOST_DIGITS:,} digits; round the {noun}s"
            )
    return coordinates
