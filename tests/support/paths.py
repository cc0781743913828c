"""Where the project's files are."""

from pathlib import Path

TESTS = Path(__file__).parents[1]
ROOT = TESTS.parent
EXAMPLES = ROOT / "examples"
SLOT_BY_SLOT = sorted(path for path in EXAMPLES.glob("*.scheme") if "steps_" not in path.name)
