"""A search for schemes, steered by the outer bound. docs/solve-method.md has the method."""

from matverify.synthesis.guided.engine import Search
from matverify.synthesis.guided.finds import CAUSES, Find, Output, Part, Slot, Span, Symbol, Unused
from matverify.synthesis.guided.writing import scheme_text, setting_over_slots

__all__ = [
    "CAUSES",
    "Find",
    "Output",
    "Part",
    "Search",
    "Slot",
    "Span",
    "Symbol",
    "Unused",
    "scheme_text",
    "setting_over_slots",
]
