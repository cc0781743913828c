"""What a program that imports matverify can rely on: results that pickle, and types that it can name."""

import inspect
import json
import pickle
import typing
from fractions import Fraction
from importlib.metadata import version

import networkx as nx
import pytest

import matverify as mv
from matverify.paper.claims.errata import errata_claims
from support.paths import ROOT

TWO_USER = ROOT / "examples" / "two_user.scheme"
WRONG = TWO_USER.with_name("wrong_unaligned.scheme")
NETWORK = TWO_USER.with_name("x_channel.scheme")
FUNCTIONS = [name for name in mv.__all__ if inspect.isfunction(inspect.unwrap(getattr(mv, name)))]


def written(path):
    scheme = mv.load(TWO_USER)
    return mv.write_certificate(scheme, mv.verify(scheme), path)


def rechecks(path):
    written(path)
    yield mv.recheck(path)
    path.write_text(json.dumps(mv.bound(K=2).certificate))
    yield mv.recheck(path)
    yield mv.recheck(path.with_name("absent"))


RESULTS = {
    "bound": lambda _: [mv.bound(K=2), mv.bound(NETWORK, linear=True)],
    "catalog_scheme": lambda _: [mv.catalog_scheme(2)],
    "check": lambda _: [mv.check(TWO_USER), mv.check(WRONG)],
    "erasure": lambda _: [mv.erasure(0.5, 10), mv.erasure(0.5, 10, K=3)],
    "explain": lambda _: [mv.explain(mv.load(path)) for path in (TWO_USER, WRONG, NETWORK)],
    "export": lambda _: [mv.export(mv.catalog_scheme(2))],
    "load": lambda _: [mv.load(NETWORK)],
    "overhead": lambda _: [mv.overhead(100)],
    "parse": lambda _: [mv.parse(TWO_USER.read_text())],
    "prove": lambda _: [mv.Audit(3, tuple(errata_claims()))],  # the whole audit takes seconds
    "recheck": rechecks,
    "region": lambda _: [mv.region(2, "1/2,1/2"), mv.region(2, "1,1")],
    "search": lambda _: [mv.search(1, 2)],
    "solve": lambda _: [mv.solve(K=2)],
    "side_information": lambda _: [mv.side_information(mv.catalog_scheme(2))],
    "simulate": lambda _: [mv.simulate(mv.catalog_scheme(2), [0, 10], trials=2)],
    "sweep": lambda _: [mv.sweep(1)],
    "verify": lambda _: [mv.verify(mv.load(path)) for path in (TWO_USER, WRONG)],
    "verify_catalog": lambda _: [mv.verify_catalog(2)],
    "write_certificate": lambda path: [written(path)],
}


def shown(result):
    """All that a result tells."""
    if isinstance(result, nx.DiGraph):
        return nx.to_dict_of_dicts(result)
    if isinstance(result, mv.Scheme):
        return mv.export(result), mv.verify(result).verdict
    if isinstance(result, mv.Bound):
        return str(result), result.certificate, result.proof(), result.proof(latex=True)
    return str(result)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_result_pickles_and_has_a_public_type(function, tmp_path):
    for result in RESULTS[function](tmp_path / "certificate.json"):
        assert shown(pickle.loads(pickle.dumps(result))) == shown(result)
        for kind in map(type, result if type(result) is tuple else [result]):
            assert not kind.__module__.startswith("matverify") or getattr(mv, kind.__name__) is kind


def test_errors_pickle():
    with pytest.raises(mv.SchemeFileError) as caught:
        mv.parse("antennas 2\nreceivers A\nslot 1: u")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.line, copy.column) == (str(caught.value), 3, 9)


def test_a_type_checker_knows_a_rechecks_upper_bound(tmp_path):
    assert "upper_bound" in typing.get_type_hints(typing.get_type_hints(mv.recheck)["return"])
    assert [result.upper_bound for result in rechecks(tmp_path / "c.json")] == [None, Fraction(4, 3), None]


def test_the_version_is_the_installed_one(cli):
    assert mv.__version__ == version("matverify") == cli("--version").out.split()[1]
