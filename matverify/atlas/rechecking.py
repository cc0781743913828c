"""Showing that an entry is true, from its scheme and its certificates alone."""

from fractions import Fraction

from matverify import recheck_bound
from matverify.atlas.entries import Achieved, Converse, Entry
from matverify.atlas.families import Case
from matverify.bounds import is_about
from matverify.bounds.driver import network_of
from matverify.checking.certificates import confirm_bound
from matverify.errors import InputError
from matverify.language import parse
from matverify.recheck import Rejected, Unreadable
from matverify.synthesis.solving import is_in
from matverify.verifier import verify


def faults(entry: Entry) -> list[str]:
    """A sentence for each part of the entry that does not hold."""
    fault = entry.scheme and scheme_fault(entry.scheme, entry.case)
    return ([f"{entry.case.name}: the scheme {fault}"] if fault else []) + converse_faults(entry)


def converse_faults(entry: Entry) -> list[str]:
    """The same for its bounds alone."""
    case = entry.case
    found = {
        "the converse": _converse_fault(entry.converse, case, may_be_linear=False),
        "the linear converse": entry.linear_converse
        and _converse_fault(entry.linear_converse, case, may_be_linear=True),
    }
    return [f"{case.name}: {part} {fault}" for part, fault in found.items() if fault]


def scheme_fault(achieved: Achieved, case: Case) -> str | None:
    """What is wrong with a scheme that is said to be for this setting, if anything is."""
    try:
        scheme = parse(achieved.text, "scheme")
    except InputError as error:
        return f"cannot be read: {error}"
    if not is_in(scheme, network_of(case.setting())):
        return "is for another setting"
    if (scheme.symbols, scheme.slots) != (achieved.symbols, achieved.slots):
        return f"has {scheme.symbols} symbols in {scheme.slots} slots"
    verdict = verify(scheme).verdict
    return None if verdict in ("proved", achieved.verdict) else f"is {verdict}"


def _converse_fault(converse: Converse, case: Case, may_be_linear: bool) -> str | None:
    certificate = converse.certificate
    try:
        value = confirm_bound(certificate).upper_bound
    except (Rejected, Unreadable) as complaint:
        return f"is rejected: {complaint}"
    if not is_about(certificate, case.setting(), 0):
        return "is for another setting"
    # The other format has no weights, and is always about the sum DoF of linear schemes.
    is_general = certificate["format"] == recheck_bound.FORMAT
    if is_general and set(map(Fraction, certificate["weights"][: len(case.messages)])) != {1}:
        return "is for a weighted sum"
    if not may_be_linear and (not is_general or certificate["linear"]):
        return "is for linear schemes only"
    return None if value == converse.value else f"proves {value}"
