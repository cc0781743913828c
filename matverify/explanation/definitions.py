"""Defining each name where an explanation first uses it."""

from collections.abc import Sequence
from itertools import islice

from matverify.explanation.notation import Notation, listed
from matverify.explanation.slots import LEFT_OUT, ChosenMixes, Definition
from matverify.explanation.walks import Walker
from matverify.model.scheme import Where

_MOST = 24  # definitions, and also wheres, in one place


class Glossary:
    """Remembers which names have been defined."""

    def __init__(self, notation: Notation, walker: Walker) -> None:
        self._notation, self._walker = notation, walker
        self._defined: set[int] = set()
        wheres = walker.scheme.wheres
        self._statement = {mix: (*where.mixes, *where.conditions) for where in wheres for mix in where.mixes}
        self._conditions = {condition for where in wheres for condition in where.conditions}

    def behind(self, values: Sequence[int]) -> tuple[tuple[Definition, ...], tuple[ChosenMixes, ...]]:
        """Define the new names behind these values: the plain ones, and those that a ``where`` chooses."""
        notation = self._notation

        def is_new(value: int) -> bool:
            return notation.is_defined(value) and value not in self._defined

        untold = {mix: rest for mix, rest in self._statement.items() if mix not in self._defined}
        new = [value for value in self._walker.behind(values, is_new, untold) if is_new(value)]
        wheres = list(dict.fromkeys(notation.where_of[v] for v in new if v in self._statement))
        # What a condition writes out has no name so far.
        new = [value for value in new if value in values or value not in notation.in_conditions]
        self._defined.update(new)
        plain = [value for value in new if value not in self._statement and value not in self._conditions]
        lines = self._lines(values, plain)
        if len(wheres) > _MOST and LEFT_OUT not in lines:
            lines += (LEFT_OUT,)
        return lines, tuple(_chosen_mixes(where, notation) for where in wheres[:_MOST])

    def _lines(self, values: Sequence[int], new: list[int]) -> tuple[Definition, ...]:
        notation, walker = self._notation, self._walker
        named = list(islice((value for value in new if not notation.is_inline(value)), _MOST + 1))
        if len(named) <= _MOST:
            return tuple(Definition(notation[value], notation.definition(value)) for value in named)
        lines = []
        for value in sorted(set(values).intersection(new))[:_MOST]:
            if notation.is_inline(value):
                continue
            if walker.precodes(value):
                symbols = listed([notation.shown(v) for v in walker.symbols_in([value])])
                lines.append(Definition(notation[value], f"a combination of {symbols}", is_formula=False))
            else:
                lines.append(Definition(notation[value], notation.definition(value)))
        return (*lines, LEFT_OUT)


def _chosen_mixes(where: Where, notation: Notation) -> ChosenMixes:
    """A ``where`` as it is told."""
    mixes = (mix for mix in where.mixes if mix not in notation.in_conditions)
    return ChosenMixes(
        tuple(f"{notation[mix]} = {notation.definition(mix)}" for mix in mixes),
        tuple(map(notation.condition, where.conditions)),
    )
