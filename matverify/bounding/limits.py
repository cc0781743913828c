"""The limits on a bound; docs/bounds.md lists them."""

from matverify.bounding.network import scopes
from matverify.errors import InputError
from matverify.recheck_bound import MOST_MATCHED
from matverify.scheme.setting import Setting

MOST_RECEIVERS = 64
MOST_MESSAGES = 1_000
MOST_WEIGHT = 10**6
MOST_INEQUALITIES = 120_000
MOST_LOOKUPS = 10**8


def lookups(setting: Setting) -> int:
    """About how many times a statement is consulted, to find the state of every slot."""
    statements = scopes(setting)
    stretches = 1 + 2 * sum(len(scope.slots.runs) for scope in statements if scope.slots is not None)
    return stretches * len(setting.receivers) * len(setting.transmitters) * (1 + len(statements))


def check_size(setting: Setting) -> None:
    """Raise :class:`InputError` if the setting is too large even to be looked at."""
    sizes = [
        ("receivers", len(setting.receivers), MOST_RECEIVERS),
        ("kinds of message", len(setting.messages), MOST_MESSAGES),
        ("look-ups to sort its slots into states", lookups(setting), MOST_LOOKUPS),
    ]
    if setting.absent:
        antennas = max(len(setting.antenna_owner), len(setting.row_owner))
        sizes.append(("antennas on one side, with absent links", antennas, MOST_MATCHED))
    for what, size, most in sizes:
        if size > most:
            raise InputError(f"this setting has {size:,} {what}; a bound takes at most {most:,}")
