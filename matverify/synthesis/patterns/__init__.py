"""The search for better schemes when M < K; docs/search.md describes the method."""

from matverify.synthesis.patterns.driver import search
from matverify.synthesis.patterns.result import Family, SearchResult

__all__ = ["Family", "SearchResult", "search"]
