"""The limits on a scheme and on a scheme file; docs/scheme-files.md lists them."""

FILE_BYTES = 256 * 2**20
NESTING = 100
DIGITS = 10_000
NAME_LENGTH = 1_000
ANTENNAS = 4_096  # at all transmitters together, and at all receivers together
RECEIVERS = 1_024
TRANSMITTERS = 64
SCOPED_LINES = 1_000  # of each of delay, feedback and no link; a plain `delay … for` does not count
REPEATED = 1_000_000  # pairs of a receiver and a slot in `same channel` statements
UNKNOWNS = 256  # of one where
CONDITIONS = 1_024  # of one where
RANGED = 1_000_000  # names that the ranges of one file stand for, together
RANGED_LENGTH = 100  # characters of a name in a range
DELAY = 1_000_000
SLOTS = 1_000_000_000
STEPS = 4_096
KINDS = 4_096
RATE_DIGITS = 4_000
RENAMED_MESSAGES = 4_096  # of a scheme of steps, where they are listed
INDEX = 2**31 - 2  # values and operands are numbered in 32 bits

INTEGER = 10**DIGITS
