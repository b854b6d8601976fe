"""The example inputs, in a checkout or in an installed package."""

from pathlib import Path
from typing import Any

from ..engine.core.json_text import parse_json

_PACKAGE = Path(__file__).resolve().parents[1]
EXAMPLES_DIR = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"


def example_jobs() -> dict[str, dict[str, Any]]:
    """The `balance` inputs, by file name."""
    return {path.stem: parse_json(path.read_bytes()) for path in sorted(EXAMPLES_DIR.glob("*.json"))}
