"""The size of a scheme, worked out before it is built."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

from matverify.runtime.memory import brief


@dataclass(frozen=True)
class Size:
    """Counts that add up. ``values`` leaves out the message symbols."""

    symbols: int = 0
    slots: int = 0
    operations: int = 0
    values: int = 0
    operands: int = 0
    terms: int = 0
    written: int = 0  # operands as a scheme file spells them out
    purified: int = 0  # terms of the slots whose equations are purified, which peeling cannot decode

    @classmethod
    def of(cls, count: int, width: int, height: int) -> Size:
        """``count`` operations that each turn ``width`` operands into ``height`` values."""
        return cls(0, 0, count, count * height, count * width, count * width * height, count * width * height)

    @classmethod
    def of_slots(cls, count: int, streams: int, rows: int) -> Size:
        """``count`` slots of ``streams`` values each, heard on ``rows`` antennas."""
        return replace(cls.of(count, streams, rows), slots=count, written=count * streams)

    @property
    def description(self) -> str:
        """How a refusal names a scheme of this size."""
        return f"the whole scheme ({brief(self.symbols)} symbols in {brief(self.slots)} slots)"

    def __add__(self, other: Size) -> Size:
        return Size(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))
