"""Verifying every (M, K, j) up to a limit, with results that survive an interruption."""
