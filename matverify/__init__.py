"""Exact proofs of linear schemes and outer bounds, for wireless networks with feedback.

The names in ``__all__`` and the package ``matverify.theory`` are the public interface; docs/python.md
describes it. Each is imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from matverify.checking.certificates import Recheck, recheck  # at once, or recheck.py takes the name
from matverify.errors import InputError

if TYPE_CHECKING:
    from matverify import theory
    from matverify.bounds import Bound, bound
    from matverify.catalog import catalog_scheme
    from matverify.checking.schemes import CheckReport, check
    from matverify.diagnosis import verify
    from matverify.explanation.driver import explain
    from matverify.explanation.graph import side_information
    from matverify.explanation.result import Explanation
    from matverify.language import SchemeFileError, export, load, parse
    from matverify.model import Builder, Coefficient, Receiver, Scheme, Transmitter, Value
    from matverify.paper.catalog_report import CatalogReport, verify_catalog
    from matverify.paper.claims.audit import Audit, prove
    from matverify.paper.sweeps.driver import sweep
    from matverify.paper.sweeps.rows import SweepRow
    from matverify.simulation import ErasureRun, Simulation, erasure, simulate
    from matverify.synthesis.patterns import search
    from matverify.synthesis.patterns.result import SearchResult
    from matverify.synthesis.solving import Corner, Solution, solve
    from matverify.theory.overhead import Overhead, overhead
    from matverify.theory.region import Region, region
    from matverify.verifier import Report
    from matverify.verifier.certificate import write_certificate

__version__ = "0.1.0"

_HOMES = {
    "bounds": ["Bound", "bound"],
    "catalog": ["catalog_scheme"],
    "paper.claims.audit": ["Audit", "prove"],
    "explanation.graph": ["side_information"],
    "explanation.result": ["Explanation"],
    "explanation.driver": ["explain"],
    "diagnosis": ["verify"],
    "checking.schemes": ["CheckReport", "check"],
    "paper.sweeps.rows": ["SweepRow"],
    "paper.catalog_report": ["CatalogReport", "verify_catalog"],
    "paper.sweeps.driver": ["sweep"],
    "language": ["SchemeFileError", "export", "load", "parse"],
    "model": ["Builder", "Coefficient", "Receiver", "Scheme", "Transmitter", "Value"],
    "synthesis.patterns": ["search"],
    "synthesis.patterns.result": ["SearchResult"],
    "synthesis.solving": ["Corner", "Solution", "solve"],
    "simulation": ["ErasureRun", "Simulation", "erasure", "simulate"],
    "theory.overhead": ["Overhead", "overhead"],
    "theory.region": ["Region", "region"],
    "verifier": ["Report"],
    "verifier.certificate": ["write_certificate"],
}

__all__ = [
    "Audit", "Bound", "Builder", "CatalogReport", "CheckReport", "Coefficient", "Corner", "ErasureRun",
    "Explanation", "InputError", "Overhead", "Receiver", "Recheck", "Region", "Report", "Scheme",
    "SchemeFileError", "SearchResult", "Simulation", "Solution", "SweepRow", "Transmitter", "Value", "bound",
    "catalog_scheme", "check", "erasure", "explain", "export", "load", "overhead", "parse", "prove",
    "recheck", "region", "search", "side_information", "simulate", "solve", "sweep", "theory", "verify",
    "verify_catalog", "write_certificate",
]  # fmt: skip

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        if name == "theory":
            return import_module("matverify.theory")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"matverify.{home}"), name)
        raise AttributeError(f"module 'matverify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
