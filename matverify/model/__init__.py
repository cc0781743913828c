"""What a setting and a scheme are, how one is built and run, and who holds what."""

from matverify.model.builder import Builder
from matverify.model.scheme import Scheme
from matverify.model.values import Coefficient, Receiver, Transmitter, Value

__all__ = ["Builder", "Coefficient", "Receiver", "Scheme", "Transmitter", "Value"]
