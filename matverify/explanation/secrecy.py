"""Why a secret is kept, or how much of it leaks, in words."""

from dataclasses import dataclass

from matverify.explanation.notation import Notation, listed
from matverify.runtime.display import counted
from matverify.verifier import Report


@dataclass(frozen=True)
class Eavesdropping:
    """What a receiver learns of the ``secrets`` kept from it: ``leaked`` dimensions, if that is settled.

    Where secrecy is proved, ``masks`` are the symbols or noise that hide them. ``text`` says it in sentences.
    """

    receiver: str
    secrets: tuple[str, ...]
    leaked: int | None
    masks: tuple[str, ...]
    text: str


def eavesdropping(report: Report, receiver: int, notation: Notation) -> Eavesdropping:
    """Tell the verifier's proof of secrecy, or what it measured."""
    name, leaked = report.receivers[receiver].name, report.receivers[receiver].leaked
    secrets = tuple(notation[value] for value in notation.flow.scheme.secret(receiver).tolist())
    proof = report._proof.secrecy.get(receiver) if report._proof else None
    masks = tuple(notation[value] for value in proof.masks) if proof else ()
    text = f"{name} learns nothing of {listed(secrets)}"
    if leaked is None:
        text = f"The draws do not settle whether {name} learns anything of {listed(secrets)}."
    elif leaked:
        text = f"{name} learns {counted(leaked, 'dimension')} of {listed(secrets)}."
    elif not proof:
        text += f", as {'exact ranks' if report.verdict == 'proved' else 'ranks at random points'} show."
    elif not masks:
        text += ": it hears nothing that it did not know."
    else:
        basis = listed([notation[value] for value in proof.basis])
        effect = "that any value" if len(masks) == 1 else "those any values"
        text += f". All that it hears follows from {basis}. Whatever the secrets are, the unknown "
        text += f"{listed(masks)} can give {effect}."
    return Eavesdropping(name, secrets, leaked, masks, text)
