"""Scheme files that several test files use."""

HEAD = "antennas 2\nreceivers A B\nsymbols uA vA for A\nsymbols uB vB for B\n"
TWO_USER = HEAD + "slot 1: uA, vA\nslot 2: uB, vB\nslot 3: B[1] + A[2]\n"
UNALIGNED = TWO_USER.replace("B[1] + A[2]", "uA + uB")
SUPERPOSED = HEAD + "slot 1: uA + uB, vA + vB\nslot 2: B[1](uA, vA)\nslot 3: A[1](uB, vB)\n"
ZERO_FORCING = """antennas 2
receivers A B
delay 0
symbols a for A
symbols b for B
slot 1: B[1](0, a) + A[1](0, b), -B[1](a, 0) - A[1](b, 0)
"""
ONE_RECEIVER = "antennas 2\nreceivers A\ncoefficients a b\nsymbols u v for A\n"


def decodable(report):
    return [receiver.decodable for receiver in report.receivers]
