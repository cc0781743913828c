"""The model of a scheme, its builder, and scheme files."""

from matverify.scheme.builder import Builder
from matverify.scheme.model import Scheme
from matverify.scheme.reader import load, parse
from matverify.scheme.tokens import SchemeFileError
from matverify.scheme.values import Coefficient, Receiver, Transmitter, Value
from matverify.scheme.writer import export

__all__ = [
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
]
