"""The kept files that an entry speaks of, by their SHA-256."""

import re
from collections.abc import Mapping
from typing import Any

_IN_A_NOTE = re.compile(r"SHA-256 ([0-9a-f]{64})\b")


def file_recorded_by(content: Mapping[str, Any]) -> str | None:
    """The file that is the entry's result, such as a certificate. It must exist."""
    match content["result"]:
        case {"file": {"sha256": str(digest)}}:
            return digest
    return None


def files_mentioned_by(content: Mapping[str, Any]) -> set[str]:
    """The files in its runs' notes, such as recordings. Anyone can type a note, so these need not exist."""
    match content["session"]:
        case {"runs": list(runs)}:
            return set(_IN_A_NOTE.findall(str(runs)))
    return set()
