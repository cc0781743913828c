"""Exact arithmetic: primes, draws and ranks mod p; graphs; linear programs, with the solver behind them."""
