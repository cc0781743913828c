"""Checking what a user hands in: a scheme file, or a certificate of any kind."""
