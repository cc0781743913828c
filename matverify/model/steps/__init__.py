"""Schemes that are written a step at a time. docs/steps.md gives the rules, and the theorem behind them."""
