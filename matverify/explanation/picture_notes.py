"""The sentences above and below the picture of a scheme."""

from collections.abc import Sequence
from dataclasses import dataclass

from matverify.explanation.secrecy import Eavesdropping
from matverify.explanation.slots import LEFT_OUT, Definition, MessageGroup, Transmission
from matverify.explanation.steps import Decoding
from matverify.runtime.display import counted
from matverify.verifier import Report

_STEPS, _WHERES, _MESSAGES = 16, 6, 40


@dataclass(frozen=True)
class Notes:
    """The parts of an explanation that a picture gives in words."""

    messages: Sequence[MessageGroup]
    decodings: Sequence[Decoding]
    definitions: Sequence[Definition]
    secrecy: Sequence[Eavesdropping]

    def setting(self, report: Report) -> list[str]:
        """The paragraphs under the title."""
        paragraphs = [f"Setting: {report.setting}."]
        if self.messages:
            groups = [str(group) for group in self.messages[:_MESSAGES]]
            if more := len(self.messages) - len(groups):
                groups.append(f"and {counted(more, 'more group')} of symbols")
            paragraphs.append("; ".join(groups) + ".")
        return paragraphs

    def decoding(self) -> Decoding | None:
        """The first decoding that is complete and short."""
        return next((d for d in self.decodings if d.complete and 0 < len(d.steps) <= _STEPS), None)

    def names(self, slots: Sequence[Transmission]) -> list[str]:
        """Paragraphs that define the carriers, the names in the steps, and what each ``where`` chooses."""
        named = {carrier.name for slot in slots for heard in slot.heard for carrier in heard.carriers}
        if decoding := self.decoding():
            named.update(name for step in decoding.steps for name in step.uses + step.gets)
        defined = [*(definition for slot in slots for definition in slot._defined), *self.definitions]
        lines = [str(definition) for definition in defined if definition.name in named]
        wheres = [f"{chosen}." for slot in slots for chosen in slot.wheres]
        if len(wheres) > _WHERES:
            wheres[_WHERES - 1 :] = [str(LEFT_OUT)]
        return [f"Here {'; '.join(lines)}.", *wheres] if lines else wheres
