"""Bounds below the paper's Theorem 2, for linear schemes with K ≥ M + 2.

A linear program sorts the slots by which receivers can clean them, and follows the intersections of the
receivers' spaces. docs/linear-bound.md proves its rules.
"""

from matverify.bounds.linear.finder import Found, find

__all__ = ["Found", "find"]
