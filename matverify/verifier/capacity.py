"""What each method can hold, from counts alone, so that too large a run is refused before it starts."""

from dataclasses import dataclass

from matverify.errors import InputError
from matverify.runtime.cgroups import cores
from matverify.runtime.memory import brief, check_memory
from matverify.runtime.progress import expect


@dataclass(frozen=True)
class _DenseEngine:
    """The limits of an engine, past which it needs hours, and its costs as measured on catalog schemes."""

    most_in_matrix: int  # entries of one receiver's matrix
    most_in_all: int  # entries of all values, each written out over all symbols
    bytes_an_entry: int
    library_bytes: int
    startup_seconds: float
    seconds_a_step: float


_DENSE = {
    "dense": _DenseEngine(2**25, 2**29, 12, 40 * 2**20, 0, 3.3e-10),
    "galois": _DenseEngine(2**22, 2**26, 8, 480 * 2**20, 5, 3.2e-9),
}
_MATRIX_BYTES = 24  # for each entry: the matrix, the copy that is reduced, and working space
_SECONDS_A_STEP = 1.3e-8  # of a plan: to peel one value, or to take one term through a rank
_PLAN_WORK = 2 * 10**12


def threads(receivers: int) -> int:
    """How many receivers are planned at once. Each needs memory, and NumPy's small calls share one lock."""
    return min(cores(), receivers, 4)


def dense_seconds(method: str, symbols: int, heard: int, values: int) -> float | None:
    """About how long a dense engine takes once loaded, or ``None`` if the sizes are past its limits."""
    engine = _DENSE[method]
    if symbols * heard > engine.most_in_matrix or symbols * values > engine.most_in_all:
        return None
    # Each row that is heard, and so about each value, is reduced by each pivot across all symbols.
    return engine.seconds_a_step * values * min(heard, symbols) * symbols


def check_dense(method: str, symbols: int, heard: int, values: int, advice: str) -> None:
    """Raise :class:`InputError` unless a dense engine can take these sizes; ``heard`` is per receiver.

    Memory is checked here, as FLINT and LLVM abort the process when they run out. Long runs are announced.
    """
    engine, seconds = _DENSE[method], dense_seconds(method, symbols, heard, values)
    if seconds is None:
        sizes = f"{brief(symbols)} symbols, {brief(heard)} equations a receiver and {brief(values)} values"
        raise InputError(f"{sizes} are too many for the method {method}; {advice}")
    what = f"the method {method} on {brief(symbols)} symbols"
    written_out, one_matrix = engine.bytes_an_entry * symbols * values, _MATRIX_BYTES * symbols * heard
    check_memory(what, written_out + one_matrix, advice, mapped=engine.library_bytes)
    expect(engine.startup_seconds + seconds, what)


def plan_bytes(operations: int, values: int, operands: int, receivers: int) -> int:
    """The memory that planning takes beyond the scheme itself, if peeling is enough."""
    lists_of_users = 16 * operations + 12 * values + 4 * operands
    one_plan = 5 * values + 60 * operations
    return lists_of_users + threads(receivers) * one_plan


def plan_seconds(values: int, terms: int, receivers: int) -> float:
    """About how long planning takes, if peeling is enough."""
    peeling, ranks = values * receivers, terms
    return _SECONDS_A_STEP * (peeling + ranks) / threads(receivers)


def check_plan(operations: int, values: int, operands: int, receivers: int, terms: int) -> None:
    """Raise :class:`InputError` unless plans for a scheme of these sizes fit in memory and in a few hours."""
    advice = "try a smaller scheme"
    check_memory(
        f"verifying {brief(values)} values", plan_bytes(operations, values, operands, receivers), advice
    )
    if terms > _PLAN_WORK:
        raise InputError(f"the scheme has {brief(terms)} terms, too many to verify; {advice}")
    expect(plan_seconds(values, terms, receivers), f"verifying {brief(values)} values")
