"""Groups of renamings of the receivers, and the orbits of moves and wants under them."""

from collections import Counter
from collections.abc import Callable, Hashable
from functools import cache, lru_cache
from typing import TypeVar

from matverify.synthesis.patterns.moves import Move
from matverify.synthesis.patterns.shapes import Permutation, Want, renamed, standard

T = TypeVar("T", bound=Hashable)
Generators = tuple[Permutation, ...]
Effect = tuple[tuple[Want, ...], tuple[Want, ...]]
"""The wants that a renamed move takes, and those that it leaves."""


def groups(K: int) -> list[Generators]:
    """All renamings; for 4 ≤ K ≤ 8 a small group that treats any two receivers alike; and the rotations."""
    rotation = tuple((r + 1) % K for r in range(K))
    found: list[Generators] = [(rotation, (1, 0, *range(2, K))[:K] if K > 1 else rotation)]
    if K in (5, 7):  # the maps r → ar + b
        found.append((rotation, tuple(3 * r % K for r in range(K))))
    elif K in (4, 6, 8):  # r → r + 1 and r → −1/r on the projective line, with p as infinity
        p = K - 1
        found.append(((*range(1, p), 0, p), (p, *(-pow(r, -1, p) % p for r in range(1, p)), 0)))
    return [*found, (rotation,)]


def _orbit(
    start: Permutation, generators: Generators, image: Callable[[Permutation], T]
) -> dict[T, Permutation]:
    """The distinct images that the group reaches from these names, each with names that give it."""
    pending, seen = [start], dict[T, Permutation]()
    while pending:
        names = pending.pop()
        if (found := image(names)) not in seen:
            seen[found] = names
            pending += [tuple(generator[name] for name in names) for generator in generators]
    return seen


@lru_cache(maxsize=2**16)
def _renamed_want(want: Want, names: Permutation) -> Want:
    return Want(standard(renamed(want.shape, names)), names[want.receiver])


_representatives: dict[tuple[Want, Generators], Want] = {}


def representative(want: Want, generators: Generators) -> Want:
    """One spelling for all wants that the group turns into each other."""
    if (want, generators) not in _representatives:
        orbit = _orbit(tuple(range(len(want.shape))), generators, lambda names: _renamed_want(want, names))
        _representatives.update(dict.fromkeys([(member, generators) for member in orbit], max(orbit)))
    return _representatives[want, generators]


@cache
def orbits(move: Move, generators: Generators) -> list[dict[Effect, Permutation]]:
    """The renamings of a move that differ in their effect, in classes under the group."""

    def effect(names: Permutation) -> Effect:
        def listed(wants: Counter[Want]) -> tuple[Want, ...]:
            return tuple(sorted(_renamed_want(want, names) for want in wants.elements()))

        return listed(move.taken), listed(move.left)

    K, classes = len(generators[0]), list[dict[Effect, Permutation]]()
    covered = set[Effect]()
    for found, names in sorted(_orbit(tuple(range(K)), groups(K)[0], effect).items(), reverse=True):
        if found not in covered:
            classes.append(dict(sorted(_orbit(names, generators, effect).items(), reverse=True)))
            covered.update(classes[-1])
    return classes
