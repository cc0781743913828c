"""From a setting to a theorem: the best verified scheme beside both bounds. docs/solve.md describes it."""

from matverify.synthesis.solving.acceptance import is_in
from matverify.synthesis.solving.driver import solve
from matverify.synthesis.solving.result import Corner, Solution
from matverify.synthesis.solving.solver import Solver

__all__ = ["Corner", "Solution", "Solver", "is_in", "solve"]
