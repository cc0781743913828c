"""Outer bounds on the DoF, by linear programming over entropies. docs/bounds.md has the method."""

from matverify.bounds.driver import bound, cheap_bound, is_about
from matverify.bounds.result import Bound

__all__ = ["Bound", "bound", "cheap_bound", "is_about"]
