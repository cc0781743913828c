"""Where to look in a refuted scheme file, and which small edit mends it. docs/mistakes.md has the method.

Nothing here bears on a verdict. An edit is offered only once the verifier has accepted the edited file.
"""

from matverify.diagnosis.driver import REPAIR_SECONDS, check_seconds, keeping_the_verdict, verify

__all__ = ["REPAIR_SECONDS", "check_seconds", "keeping_the_verdict", "verify"]
