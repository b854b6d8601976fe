"""The kept files that an entry vouches for."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

_SHA256 = re.compile("[0-9a-f]{64}")


def files_named_by(content: Mapping[str, Any]) -> Iterator[str]:
    """The SHA-256 of each. A file is named by an object with `sha256`: the result's `file`, or in the session."""
    pending = [content["result"].get("file"), content["session"]]
    while pending:
        match pending.pop():
            case {"sha256": str(digest)} if _SHA256.fullmatch(digest):
                yield digest
            case dict(fields):
                pending.extend(fields.values())
            case list(items):
                pending.extend(items)
