"""The paper's two smallest schemes written out in sympy, on whatever channel is given.

The verifier answers for generic channels. The errata are about particular ones, so they use these.
"""

from collections.abc import Callable, Sequence

import sympy
from sympy import Expr, Matrix, Symbol

Channel = Callable[[str, int], Sequence[Expr | int]]
"""The row h† of a receiver in a slot."""
Heard = dict[str, list[Expr]]

uA, vA, uB, vB = sympy.symbols("uA vA uB vB")
PRIVATE = {"A": [uA, vA], "B": [uB, vB]}
_PAIRS = {pair: sympy.symbols(f"u{pair} v{pair}") for pair in ("AB", "AC", "BC")}
COMMON = {r: [symbol for pair, both in _PAIRS.items() if r in pair for symbol in both] for r in "ABC"}


def symbolic_channel(receiver: str, slot: int) -> list[Symbol]:
    """Return a row of independent unknowns."""
    return [Symbol(f"h_{receiver}{antenna}[{slot}]") for antenna in (1, 2)]


def varied_channel(receiver: str, slot: int) -> list[int]:
    """Return rows of which any two are independent."""
    return [1, 3 * slot + "ABC".index(receiver)]


def listen(channel: Channel, receivers: str, sent: Sequence[Sequence[Expr]]) -> Heard:
    """Return what each receiver hears, slot by slot."""
    return {r: [Matrix(channel(r, slot)).dot(Matrix(x)) for slot, x in enumerate(sent, 1)] for r in receivers}


def two_users(channel: Channel, beam: Sequence[int] = (1, 0)) -> Heard:
    """Run the scheme of Section III-A, sending the last slot along ``beam``."""
    sent = list(PRIVATE.values())
    heard = listen(channel, "AB", sent)
    return listen(channel, "AB", [*sent, [weight * (heard["B"][0] + heard["A"][1]) for weight in beam]])


def three_pairs(channel: Channel, alpha: Sequence[int] = (1, 1, 1), beta: Sequence[int] = (1, 2, 3)) -> Heard:
    """Run phases two and three of Section III-B: six order-two symbols in five slots, on two antennas."""
    sent = list(_PAIRS.values())
    heard = listen(channel, "ABC", sent)
    overheard = Matrix([heard["C"][0], heard["B"][1], heard["A"][2]])
    return listen(channel, "ABC", [*sent, *([overheard.dot(Matrix(row)), 0] for row in (alpha, beta))])


def rank(equations: Sequence[Expr], symbols: Sequence[Symbol]) -> int:
    """Return the exact rank of the equations' coefficients of ``symbols``."""
    return int(Matrix(equations).jacobian(symbols).to_DM().to_field().rank())


def decodable(heard: Heard, wanted: dict[str, list[Symbol]]) -> dict[str, int]:
    """Return rank[D|I] − rank[I] for each receiver."""
    everything = list(dict.fromkeys(symbol for own in wanted.values() for symbol in own))
    return {
        r: rank(heard[r], everything) - rank(heard[r], [s for s in everything if s not in own])
        for r, own in wanted.items()
    }
