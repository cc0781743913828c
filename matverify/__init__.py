"""Exact proofs of linear schemes and outer bounds, for wireless networks with feedback.

The names in ``__all__`` and the package ``matverify.theory`` are the public interface; docs/python.md
describes it. Each is imported on first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from matverify.errors import InputError
from matverify.rechecking import Recheck, recheck  # at once, or the module of that name would take its place

if TYPE_CHECKING:
    from matverify import theory
    from matverify.bounding import Bound, bound
    from matverify.catalog import catalog_scheme
    from matverify.claims.audit import Audit, prove
    from matverify.explanation.graph import side_information
    from matverify.explanation.result import Explanation
    from matverify.explanation.telling import explain
    from matverify.locating import verify
    from matverify.running.checking import CheckReport, check
    from matverify.running.rows import SweepRow
    from matverify.running.single import CatalogReport, verify_catalog
    from matverify.running.sweeps import sweep
    from matverify.scheme import (
        Builder,
        Coefficient,
        Receiver,
        Scheme,
        SchemeFileError,
        Transmitter,
        Value,
        export,
        load,
        parse,
    )
    from matverify.searching import search
    from matverify.searching.result import SearchResult
    from matverify.simulation import ErasureRun, Simulation, erasure, simulate
    from matverify.theory.overhead import Overhead, overhead
    from matverify.theory.region import Region, region
    from matverify.verifier import Report
    from matverify.verifier.certificate import write_certificate

__version__ = "0.1.0"

_HOMES = {
    "bounding": ["Bound", "bound"],
    "catalog": ["catalog_scheme"],
    "claims.audit": ["Audit", "prove"],
    "explanation.graph": ["side_information"],
    "explanation.result": ["Explanation"],
    "explanation.telling": ["explain"],
    "locating": ["verify"],
    "running.checking": ["CheckReport", "check"],
    "running.rows": ["SweepRow"],
    "running.single": ["CatalogReport", "verify_catalog"],
    "running.sweeps": ["sweep"],
    "scheme": [
        "Builder",
        "Coefficient",
        "Receiver",
        "Scheme",
        "SchemeFileError",
        "Transmitter",
        "Value",
        "export",
        "load",
        "parse",
    ],
    "searching": ["search"],
    "searching.result": ["SearchResult"],
    "simulation": ["ErasureRun", "Simulation", "erasure", "simulate"],
    "theory.overhead": ["Overhead", "overhead"],
    "theory.region": ["Region", "region"],
    "verifier": ["Report"],
    "verifier.certificate": ["write_certificate"],
}

__all__ = [
    "Audit", "Bound", "Builder", "CatalogReport", "CheckReport", "Coefficient", "ErasureRun", "Explanation",
    "InputError", "Overhead", "Receiver", "Recheck", "Region", "Report", "Scheme", "SchemeFileError",
    "SearchResult", "Simulation", "SweepRow", "Transmitter", "Value", "bound", "catalog_scheme", "check",
    "erasure", "explain", "export", "load", "overhead", "parse", "prove", "recheck", "region", "search",
    "side_information", "simulate", "sweep", "theory", "verify", "verify_catalog", "write_certificate",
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
