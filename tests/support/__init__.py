"""Oracles, generators and samples that several test files share."""
