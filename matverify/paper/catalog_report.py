"""The main command: choose a method, verify a catalog scheme, and only then compare with the formulas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from matverify.catalog import Choice
from matverify.catalog.size import Size
from matverify.errors import InputError, InternalError
from matverify.explanation.flow import Flow
from matverify.explanation.phase_table import PhaseRow, phase_grid, phase_table
from matverify.model import Scheme
from matverify.model.steps.scheme import Steps
from matverify.runtime import compiled
from matverify.runtime.display import Grid, Paragraph, exact
from matverify.runtime.memory import brief, check_memory
from matverify.runtime.progress import Progress, expect, silent
from matverify.theory import checks
from matverify.theory.checks import FormulaCheck
from matverify.theory.formulas import achievable, upper_bound
from matverify.verifier import Report, capacity, verify
from matverify.verifier.engine import check_options

FORMULAS_UP_TO = 12
# Work is counted in terms of a scheme that peels; these many take a few seconds.
_WHOLE_WORK = 25_000_000
_BLOCK_TERM = 40  # a term that needs a matching costs as much as these many
_PEELED_VALUES = 16  # one receiver peels these many for the cost of a term
_PHASES_WORK = 10**11
_ZERO_FORCING_TERMS = 20_000_000  # enough for the most antennas that it serves
_TRACED_VALUES = 1_000_000  # past this, reading the table of phases off the whole scheme takes seconds


@dataclass(frozen=True, kw_only=True)
class CatalogReport(Report):
    """A :class:`Report` with the scheme's phases, the outer bound and the checks of the formulas.

    ``upper_bound`` is Theorem 2's; at delay 0, where that does not apply, it is min(M, K·N/j).
    ``optimal`` says that the scheme holds and meets it.
    """

    scheme: str
    M: int
    K: int
    j: int
    N: int
    delay: int
    upper_bound: Fraction
    optimal: bool
    phases: tuple[PhaseRow, ...]
    formulas: tuple[FormulaCheck, ...] = ()
    formulas_up_to: int = 0

    def _counts(self) -> str:
        source = "Theorem 2, i.i.d. channels" if self.delay else "current channel knowledge"
        bound = f"outer bound ({source}): {exact(self.upper_bound)}"
        if self.holds:
            gap = f", a gap of {float(self.upper_bound - self.dof):.4g}"
            bound += ", met exactly" if self.optimal else gap
        lines = [super()._counts(), bound]
        if self.formulas:
            lines.append(f"sympy, exactly, for all (M, K, j) with K ≤ {self.formulas_up_to}:")
            lines += [f"  holds  {check.name}" for check in self.formulas]
        return "\n".join(lines)

    def _step_blocks(self) -> Iterator[Grid | Paragraph]:
        return iter(())  # the table of phases says the same

    def _blocks(self) -> Iterator[Grid | Paragraph]:
        yield Paragraph("", str(Choice(self.K, self.M, self.j, self.N, self.delay, self.scheme)))
        if self.phases:
            yield phase_grid(self.phases)
        yield from super()._blocks()


def verify_catalog(
    K: int,
    M: int | None = None,
    j: int = 1,
    N: int = 1,
    delay: int | None = None,
    scheme: str = "mat",
    *,
    method: str = "auto",
    seed: int = 0,
    prime: int | None = None,
    progress: Progress = silent,
) -> CatalogReport:
    """Build a catalog scheme (see :func:`catalog_scheme`), verify it, and check the paper's formulas up to K.

    ``auto`` takes the whole scheme while that takes seconds, and goes by ``phases`` beyond.
    Raises :class:`InputError` on bad parameters, or a size that the method cannot hold.

    >>> report = verify_catalog(K=4, M=2)
    >>> report.verdict, str(report.dof), str(report.upper_bound)
    ('proved', '96/67', '8/5')
    """
    report, _ = run(Choice(K, M, j, N, delay, scheme), method, seed, prime, progress)
    return with_formulas(report, formula_checks(report.K))


def formula_checks(K: int) -> tuple[FormulaCheck, ...]:
    """Check the paper's formulas up to K, or as far as stays quick."""
    return checks.check_formulas(min(K, FORMULAS_UP_TO))


def with_formulas(report: CatalogReport, formulas: tuple[FormulaCheck, ...]) -> CatalogReport:
    """Add the checks of the formulas. If one fails, the bound beside the verdict cannot be trusted."""
    if failed := [check.name for check in formulas if not check.holds]:
        raise InternalError(f"a formula does not hold: {failed[0]}")
    return replace(report, formulas=formulas, formulas_up_to=min(report.K, FORMULAS_UP_TO))


def run(
    choice: Choice, method: str, seed: int, prime: int | None, progress: Progress
) -> tuple[CatalogReport, Scheme]:
    """Verify the chosen scheme; return the report, and the scheme that it is about, whole or as steps."""
    seed, prime = check_options(method, seed, prime)
    size = choice.size()
    if method == "auto" and choice.entry.plan and _whole_work(choice, size) > _WHOLE_WORK:
        method = "phases"
    scheme: Scheme
    if method == "phases" and choice.entry.plan:
        _check_phases(choice)
        scheme = choice.steps()
        table = _table_of_steps(scheme)
    else:
        _check_whole(choice, size, method)
        scheme = choice.build()
        table = _table_of(scheme, choice)
    report = verify(scheme, method=method, seed=seed, prime=prime, progress=progress)
    M, K, j, N = choice.M, choice.K, choice.j, choice.N
    bound = upper_bound(M, K, j, N) if choice.delay else min(Fraction(M), Fraction(K * N, j))
    formula = achievable(M, K, j, N) if choice.scheme == "mat" else report.dof
    if report.holds and (report.dof != formula or report.dof > bound):
        raise InternalError(
            f"the counted DoF, {report.dof}, contradicts the formulas: "
            f"the recursion gives {formula}, the bound {bound}"
        )
    optimal = report.holds and report.dof == bound
    parameters: dict[str, Any] = {
        "scheme": choice.scheme,
        "M": M,
        "K": K,
        "j": j,
        "N": N,
        "delay": choice.delay,
    }
    return CatalogReport(
        **vars(report) | parameters, upper_bound=bound, optimal=optimal, phases=table
    ), scheme


def _table_of_steps(steps: Steps) -> tuple[PhaseRow, ...]:
    """A phase is a step with slots. What it hands on, once merged, is what the next one takes."""
    sending = [each for each in zip(steps.steps, steps.rates, steps.counts, strict=True) if each[2].slots]
    symbols_in = [rate * (counts.symbols + counts.taken.total()) for _, rate, counts in sending] + [0]
    return tuple(
        PhaseRow(
            n + 1,
            len(step.batches[0].message.wanted_by),
            symbols_in[n],
            rate * counts.slots,
            symbols_in[n + 1],
        )
        for n, (step, rate, counts) in enumerate(sending)
    )


def _table_of(whole: Scheme, choice: Choice) -> tuple[PhaseRow, ...]:
    """The table of phases. A large scheme's is counted from its steps, if the totals agree."""
    if whole.size > _TRACED_VALUES and choice.entry.plan:
        steps = choice.steps()
        if (steps.symbols, steps.slots) == (whole.symbols, whole.slots):
            return _table_of_steps(steps)
    return phase_table(Flow(whole))


def _whole_work(choice: Choice, size: Size) -> int:
    matching, peeling = _BLOCK_TERM * size.purified, size.values * choice.K // _PEELED_VALUES
    return size.terms + matching + peeling


def _check_whole(choice: Choice, size: Size, method: str) -> None:
    advice = "try --method phases" if choice.entry.plan else "try a smaller K"
    values = size.symbols + size.values
    if method in ("dense", "galois"):
        capacity.check_dense(method, size.symbols, size.slots * choice.N, values, "try --method auto")
    if not choice.entry.plan and size.terms > _ZERO_FORCING_TERMS:
        raise InputError(f"zero-forcing has {brief(size.terms)} terms here, too many to verify; {advice}")
    scheme_bytes = 13 * size.operations + 8 * values + 8 * size.operands
    planning = capacity.plan_bytes(size.operations, values, size.operands, choice.K)
    matching = 300 * size.purified * capacity.threads(choice.K) // choice.K
    conditions = 0 if choice.entry.plan else 250 * size.terms
    check_memory(size.description, scheme_bytes + planning + matching + conditions, advice)
    if method in ("auto", "plan"):
        expect(_whole_seconds(choice, size), f"verifying {size.description}")


def _whole_seconds(choice: Choice, size: Size) -> float:
    """A fit to measured times. Zero-forcing's conditions are solved in Python, on one thread."""
    if not choice.entry.plan:
        return 1.7e-5 * size.terms
    building = 4e-8 * (size.symbols + size.values)
    matching = 1e-6 * size.purified / capacity.threads(choice.K)
    return building + matching + capacity.plan_seconds(size.symbols + size.values, size.terms, choice.K)


def _check_phases(choice: Choice) -> None:
    plan, rows = choice.entry.plan, choice.K * choice.N
    eliminating = sum(s.symbols**3 + (s.j * s.kept) ** 3 for s in plan)
    building = 1000 * sum((s.j + 1) * s.slots * rows for s in plan)  # a value costs as much as 1,000 products
    if eliminating + building > _PHASES_WORK:
        largest = max(shape.symbols for shape in plan)
        raise InputError(
            f"even phase by phase this is too large: {len(plan)} phases, with up to {largest:,} symbols "
            "in one sub-phase; try a smaller K, or a larger j"
        )
    values = sum((s.j + 2) * s.slots * rows for s in plan)
    compiled.foresee(3 * values)  # each is checked for causality, indexed by its uses and peeled
    expect(_phases_seconds(choice, values), f"verifying {len(plan):,} phases")


def _phases_seconds(choice: Choice, values: int) -> float:
    """A fit to measured times."""
    plan = choice.entry.plan
    starting, building = 1e-4 * len(plan) * choice.K, 4e-8 * values
    dense_ranks = 2e-7 * sum(s.symbols**2 + (s.j * s.kept) ** 2 for s in plan)
    sparse_ranks = 6e-9 * sum(s.symbols**3 for s in plan if 0 < s.kept < s.slots * choice.N)
    return starting + building + dense_ranks + sparse_ranks
