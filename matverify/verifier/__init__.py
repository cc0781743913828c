"""Causality, decodability and verdicts. It is given a scheme and trusts nothing about its origin."""

from matverify.verifier.engine import METHODS, verify
from matverify.verifier.report import ReceiverReport, Report

__all__ = ["METHODS", "ReceiverReport", "Report", "verify"]
