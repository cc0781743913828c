"""The expressions of a scheme file, read into a builder's values."""

import re
from collections.abc import Mapping
from itertools import takewhile

from matverify.language.tokens import END, NESTS, PUNCTUATION, Line, nearest, quoted
from matverify.model import limits
from matverify.model.builder import Builder
from matverify.model.names import Ranges
from matverify.model.values import Coefficient, Receiver, Transmitter, Value, own, total

Meaning = Value | Coefficient | Receiver | Transmitter
Factors = list[int | Coefficient]
"""A product of numbers and coefficients, with no value among them."""
_AFTER_A_TERM = frozenset([",", ")", "+", "-", END])
_ONLY_IN_A_LIST = "a range stands for a list, so it cannot be part of a sum or a product, or be one value"
_CLOSER = {"(": ")", "[": "]"}


class Expressions:
    """Reads expressions from one statement, by recursive descent; the depth is limited."""

    def __init__(self, line: Line, builder: Builder, meanings: Mapping[str, Meaning], ranges: Ranges) -> None:
        self._line, self._builder, self._meanings, self._ranges = line, builder, meanings, ranges
        self._depth = 0

    def value(self) -> Value:
        """Read an expression that must be a value."""
        line, at = self._line, self._line.at
        named = self._meanings.get(line.words[at])
        if isinstance(named, Value) and line.words[at + 1] in (",", ")", END):  # by far the commonest case
            line.at += 1
            return named
        return self._as_value(self._sum(), at)

    def values(self, closer: str, most: int | None = None) -> list[Value]:
        """Read values between commas, up to and with ``closer``; ``most`` is the number of antennas."""
        line = self._line
        values: list[Value] = []
        while line.peek() != closer or values:
            at = line.at
            values += self._range() if line.at_range() or _at_outputs(line.words, at) else [self.value()]
            if most is not None and len(values) > most:
                line.fail(f"too many entries: there are {most} antenna(s) to send on", at)
            if not line.skip(","):
                break
        if line.peek() != closer:
            line.misread(
                f"expected an operator, ',' or {quoted(closer)}, found {quoted(line.peek())}",
                hint=self._missing(),
            )
        if closer != END:
            line.at += 1
        return values

    def vector(self) -> list[Value]:
        """Read the rest of the statement: a value for each antenna, with or without brackets round all."""
        line = self._line
        if self._at_bracketed_vector():
            closer = _CLOSER[line.peek()]
            line.at += 1
            return self.values(closer, self._builder.antennas)
        return self.values(END, self._builder.antennas)

    def _at_bracketed_vector(self) -> bool:
        line = self._line
        return line.peek() == "[" or (line.peek() == "(" and _opens_vector(line.words, line.at))

    def _range(self) -> list[Value]:
        """Read the values that a range of names, or of outputs, stands for."""
        line, at = self._line, self._line.at
        values = self._named_range() if line.at_range() else self._outputs()
        if line.peek() in ("+", "-", "*", "("):
            line.fail(_ONLY_IN_A_LIST, at)
        return values

    def _outputs(self) -> list[Value]:
        """Read ``B[1..4]``, ``B[1..4, 2]`` or ``B[1..4, 1..2]``: slot by slot, and antenna by antenna."""
        line, at = self._line, self._line.at
        if not isinstance(receiver := self._meanings.get(line.peek()), Receiver):
            hint = nearest(line.peek(), [receiver.name for receiver in self._builder.receivers])
            line.fail(f"{quoted(line.peek())} is not a receiver, so it hears no slot{hint}")
        line.at += 2
        slots, antennas = line.span("a slot", limits.SLOTS), range(1, 2)
        if line.skip(","):
            antennas = line.span(f"an antenna of {receiver.name}", len(receiver.rows))
        line.expect("]")
        with line.blaming(at):
            self._ranges.spend(len(slots) * len(antennas))
        return [receiver[slot, antenna] for slot in slots for antenna in antennas]

    def _named_range(self) -> list[Value]:
        line, at, values = self._line, self._line.at, []
        for name in line.names("a value", self._ranges):
            if not isinstance(value := self._meanings.get(name), Value):
                line.fail(f"{quoted(name)}, in this range, is not {'a value' if value else 'declared'}", at)
            values.append(value)
        return values

    def _missing(self) -> str:
        """A hint at what should stand before the next word."""
        word = self._line.peek()
        if word == END:
            return "; close the bracket"
        if word in (")", "]"):
            return "; no such bracket is open"
        if word == "(" or word.lower() == "mix" or word in self._meanings or word.isdigit():
            return "; put ',' between entries, or + between terms"
        return ""

    def _as_value(self, result: Value | Factors, at: int) -> Value:
        """Of numbers and coefficients with no value beside them, only a product with 0 is a value."""
        if isinstance(result, Value):
            return result
        if 0 not in result:
            self._line.fail("a number or coefficient alone is not a value; multiply a value by it", at)
        return own(self._builder._columns, 0)

    def _sum(self) -> Value | Factors:
        line = self._line
        if self._depth > limits.NESTING:
            line.fail(f"brackets may nest at most {limits.NESTING} deep; name a part with let")
        self._depth += 1
        parts = [(line.at, self._product())]
        while line.peek() in ("+", "-"):
            parts.append((line.at + 1, self._product()))
        self._depth -= 1
        if len(parts) == 1:
            return parts[0][1]
        return total(self._builder._columns, [self._as_value(part, at) for at, part in parts])

    def _product(self) -> Value | Factors:
        """Read signed factors between ``*``, of which at most one is a value."""
        line = self._line
        value, negative = None, False
        factors: Factors = []
        while True:
            while line.peek() in ("+", "-"):
                if line.peek() == "-":
                    negative = not negative
                line.at += 1
            at, factor = line.at, self._atom()
            if not isinstance(factor, Value):
                factors += factor
            elif value is None:
                value = factor
            else:
                line.fail("a value times a value is not linear", at)
            if not line.skip("*"):
                self._check_product_ends(factor, at)
                break
        if value is None:
            return [-1, *factors] if negative else factors
        for coefficient in factors:
            value = value * coefficient
        return -value if negative else value

    def _check_product_ends(self, last: Value | Factors, at: int) -> None:
        """Catch a division, and a factor that follows another with no ``*``."""
        line, word = self._line, self._line.peek()
        if word in _AFTER_A_TERM:
            return
        if word == "/" and line.words[line.at + 1] in ("/", "*"):
            line.misread("expected an operator, found '/'")
        if word == "/":
            line.fail("there is no division; multiply the other terms by the denominator")
        following = self._meanings.get(word)
        is_factor = following is not None or word == "(" or word.lower() == "mix" or word.isdigit()
        is_number = isinstance(following, Coefficient) or word.isdigit()
        if is_factor and word.lower() != "where" and (is_number or not isinstance(last, Value)):
            product = f"{line.words[at]}*{word}" if line.at == at + 1 and word != "(" else "2*(u + v)"
            line.fail(
                f"expected an operator, found {quoted(word)}; write a product with *, as in {quoted(product)}"
            )
        if word.startswith(
            ("@", "\\", ".", "%")
        ):  # or else a coefficient alone would be taken for the mistake
            line.misread(f"expected an operator, found {quoted(word)}")

    def _atom(self) -> Value | Factors:
        """Read a bracket, a number, a mix, a name, or what a receiver heard."""
        line = self._line
        if line.skip("("):
            inner = self._sum()
            if line.peek() == ",":
                line.fail(
                    "a list in brackets is not a value; give a vector's entries one by one, or write mix(…)"
                )
            if not line.skip(")"):
                line.misread(f"expected ')', found {quoted(line.peek())}", hint=self._missing())
            return inner
        if line.peek()[:1].isdigit():
            if re.fullmatch(r"[0-9]+[^\W\d][\w']*", line.peek()) and not re.fullmatch(
                "[0-9]+e[0-9]*", line.peek()
            ):
                line.fail(f"{quoted(line.peek())} is neither a number nor a name; write a product with *")
            return [line.integer("a coefficient")]
        at, word = line.at, line.word("a value")
        if word.lower() == "mix":
            line.expect("(")
            if line.peek() == ")":
                line.fail("mix needs at least one value")
            entries = self.values(")")
            with line.blaming(at):
                return self._builder.mix(*entries)
        if word not in self._meanings:
            line.misread(f"{quoted(word)} is not declared", at, self._hint(word))
        meaning = self._meanings[word]
        if isinstance(meaning, Receiver):
            return self._heard(meaning)
        if isinstance(meaning, Transmitter):
            line.fail(f"{quoted(word)} is a transmitter, not a value", at)
        if line.peek() == "[":
            line.fail(f"{quoted(word)} is not a receiver, so it hears no slot; a name takes no index", at)
        return meaning if isinstance(meaning, Value) else [meaning]

    def _hint(self, word: str) -> str:
        """What may be meant by this undeclared name, which has just been taken."""
        following, meanings = self._line.peek(), self._meanings
        receivers = [receiver.name for receiver in self._builder.receivers]
        if following == "[":
            example = "; write what a receiver heard with the receiver's own name, as in "
            return nearest(word, receivers) or f"{example}{receivers[-1]}[1]"
        if following == "(":
            return (
                nearest(word, ["mix"])
                or "; write mix(u, v) for a random combination, B[1](u, v) for a channel's"
            )
        if (found := re.fullmatch(r"(.{1,40}?)_?([1-9][0-9]{0,8})", word)) and found[1] in receivers:
            return f"; what {found[1]} heard in slot {found[2]} is {found[1]}[{found[2]}]"
        for cut in range(1, min(len(word), 40)):
            if isinstance(meanings.get(word[:cut]), Coefficient) and isinstance(
                meanings.get(word[cut:]), Value
            ):
                return f"; write a product with *, as in {quoted(word[:cut] + '*' + word[cut:])}"
        if following == "*":
            coefficients = [name for name, meaning in meanings.items() if isinstance(meaning, Coefficient)]
            return (
                nearest(word, coefficients)
                or "; declare a random coefficient first, as in 'coefficients a b'"
            )
        for step in self._builder._steps if self._builder._step else ():
            if word in step.scheme.names.values():
                return (
                    f"; it is a name in {step}, whose names are its own: 'pass' it there, and 'take' it here"
                )
        return nearest(word, meanings) or "; declare it above, with 'symbols' or 'let'"

    def _heard(self, receiver: Receiver) -> Value:
        """Read what follows a receiver's name: ``[slot]`` or ``[slot, antenna]``, and then any vector."""
        line = self._line
        if _at_outputs(line.words, line.at - 1):
            line.fail(_ONLY_IN_A_LIST, line.at - 1)
        if not line.skip("["):
            line.fail(
                f"{quoted(receiver.name)} is a receiver; what it heard needs a slot, as in B[1]", line.at - 1
            )
        slot = line.integer("the slot", 1, limits.SLOTS)
        antenna = (
            line.integer(f"the antenna of {receiver.name}", 1, len(receiver.rows)) if line.skip(",") else 1
        )
        line.expect("]")
        heard = receiver[slot, antenna]
        if (
            line.peek() == "*"
            and line.words[line.at + 1] in _CLOSER
            and _opens_vector(line.words, line.at + 1)
        ):
            line.fail("a channel is applied to a vector with no *, as in B[1](u, v)")
        return heard(*self.values(")", self._builder.antennas)) if line.skip("(") else heard


def _at_outputs(words: list[str], at: int) -> bool:
    """Whether a range of outputs, such as ``B[1..4]``, begins at this word."""
    if words[at] == END or words[at + 1] != "[" or words[at] in PUNCTUATION:
        return False
    inside = takewhile(lambda word: word != "]", words[at + 2 : at + 9])  # `1 .. 4 , 1 .. 2` is the longest
    return any(".." in word for word in inside)


def _opens_vector(words: list[str], opener: int) -> bool:
    """Whether this round bracket holds a list, and not one expression."""
    depth = 0
    for at in range(opener, len(words)):
        depth += NESTS.get(words[at], 0)
        if depth == 0:
            break
        if depth == 1 and (words[at] == "," or ".." in words[at] or _at_outputs(words, at)):
            return True
    return False
