"""Explanations of the examples."""

from matverify import explain, load
from support.paths import EXAMPLES


def example(name, receiver=None):
    return explain(load(EXAMPLES / f"{name}.scheme"), receiver)


def equations(explanation):
    return {equation.name: equation for slot in explanation.transmissions for equation in slot.heard}
