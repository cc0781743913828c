"""Where the package's index still looks for :func:`explain`."""

from matverify.explanation.telling import explain

__all__ = ["explain"]
