"""Scheme files: the reader, the writer, and hints for what cannot be read."""

from matverify.language.reader import load, parse
from matverify.language.tokens import SchemeFileError
from matverify.language.writer import export

__all__ = ["SchemeFileError", "export", "load", "parse"]
