"""Exact arithmetic, and the solver whose guesses it confirms."""
