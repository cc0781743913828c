"""A network with Builder: the X channel with delayed CSIT, as in x_channel.scheme."""

from matverify import Builder, Scheme, verify


def x_channel(last_sender: str) -> Scheme:
    b = Builder(transmitters="S T", receivers="A B")
    (S, T), (A, B) = b.transmitters, b.receivers
    overheard = []
    for receiver, other, name in (A, B, "a"), (B, A, "b"):
        u, v = b.symbols(f"{name}1 {name}2", receiver, at=S)
        (w,) = b.symbols(f"{name}3", receiver, at=T)
        first, second = b.slot(u, w), b.slot(v, w)
        with b.where() as equal:  # a combination of S's symbols alone, which the other receiver can compute
            combination = b.mix(u, v)
            equal(combination, b.mix(other[first], other[second]))
        overheard.append(combination)
    both = overheard[0] + overheard[1]
    b.slot(*(both if sender.name == last_sender else 0 for sender in b.transmitters))
    return b.build(claim="6/5")


if __name__ == "__main__":
    for sender in "S", "T":
        report = verify(x_channel(sender))
        print(f"last slot from {sender}: {report.verdict}, {report.reason or report.dof}")
