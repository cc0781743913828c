"""A user's program, which mypy checks with the package. Nothing here is run.

mypy also fails on an `ignore` that is not needed, so each line that has one must be rejected.
"""

from fractions import Fraction
from typing import assert_type

import matverify
from matverify import Builder, Coefficient, Value


def accepted(b: Builder, u: Value, v: Value, c: Coefficient) -> None:
    b.slot(sum([u, v]), sum(2 * c * value for value in (u, v)))
    assert_type(sum([u, v]) + b.receivers[0][1](u, 0), Value)
    assert_type(matverify.recheck("bound.json").upper_bound, Fraction | None)


def rejected(b: Builder, u: Value, v: Value) -> None:
    b.slott(u)  # type: ignore[attr-defined]
    b.slot(u + 1)  # type: ignore[operator]
    b.slot(u * v)  # type: ignore[operator]
    matverify.verfy(b.build())  # type: ignore[attr-defined]
    matverify.verify(b.build()).to_dikt()  # type: ignore[attr-defined]
