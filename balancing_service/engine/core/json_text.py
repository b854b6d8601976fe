"""JSON bytes to data, for requests and files alike."""

import json
import re
from typing import Any

from .errors import InputError, Path

MAX_JSON_BYTES = 32 * 2**20
MAX_JSON_DEPTH = 32
# An empty list takes 3 bytes as text and 64 in memory. The largest job has 700,000 objects and 2.5 million values.
MAX_JSON_CONTAINERS, MAX_JSON_VALUES, MAX_JSON_FIELDS = 1_000_000, 4_000_000, 10_000

_TOO_DEEP = f"The JSON is nested more than {MAX_JSON_DEPTH} levels deep."
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def parse_json(raw: bytes) -> Any:
    """Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A key given twice is refused."""
    if len(raw) > MAX_JSON_BYTES:
        raise InputError(f"The JSON is larger than {MAX_JSON_BYTES >> 20} MB.")
    try:
        text = raw.decode(json.detect_encoding(raw))
        if len(text) > MAX_JSON_CONTAINERS:
            _refuse_multitudes(text)
        data = json.loads(text, object_pairs_hook=_object)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} of the JSON is not UTF-8 text. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        raise InputError(f"Malformed JSON at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The JSON holds a number with too many digits.") from None
    # Only an escape can smuggle in a character that no database stores, and few brackets cannot nest deeply.
    if "\\u" in text or text.count("{") + text.count("[") > MAX_JSON_DEPTH:
        _check(data, ())
    return data


def _refuse_multitudes(text: str) -> None:
    """Counts before anything is built. Only if that finds too many is the punctuation within strings taken off."""
    containers, values = text.count("{") + text.count("["), text.count(",")
    if containers <= MAX_JSON_CONTAINERS and values <= MAX_JSON_VALUES:
        return
    for string in _STRING.finditer(text):
        containers -= string[0].count("{") + string[0].count("[")
        values -= string[0].count(",")
    if containers > MAX_JSON_CONTAINERS:
        raise InputError(f"The JSON holds more than {MAX_JSON_CONTAINERS:,} objects and lists. Send it in parts.")
    if values > MAX_JSON_VALUES:
        raise InputError(f"The JSON holds more than {MAX_JSON_VALUES:,} values. Send it in parts.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MAX_JSON_FIELDS:
        raise InputError(f"An object in the JSON has more than {MAX_JSON_FIELDS:,} fields.")
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"The field {key!r} is given twice in one object.")
            seen.add(key)
    return fields


def _check(value: object, path: Path) -> None:
    if isinstance(value, str):
        if _UNSTORABLE.search(value):
            raise InputError("Must not contain a null character or half of a surrogate pair.", *path)
    elif isinstance(value, dict | list):
        if len(path) >= MAX_JSON_DEPTH:
            raise InputError(_TOO_DEEP, *path)
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check(key, path)
            if not isinstance(item, int | float):
                _check(item, (*path, key))
