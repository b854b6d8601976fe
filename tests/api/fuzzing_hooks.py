"""Loaded by Schemathesis. Points its requests at records that exist, so that they get past 404, and logs them."""

import json
import re
from collections import Counter
from pathlib import Path

import schemathesis

_GIVEN = json.loads(Path("records.json").read_text())
# Left to itself it would find the caller in these lists, and lock itself out.
_ALWAYS = re.compile("/(users|tokens)/")
_UUID = re.compile("[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_calls = Counter()
_answered = set()
"""The ids in replies so far. The stateful phase passes them on, and they must stay."""


@schemathesis.hook
def before_call(context, case, kwargs):
    # Its own ids of two records seldom belong together, so each operation starts on the seeded ones.
    is_first, given = not _calls[case.method, case.path], (case.path_parameters or {}).values()
    if (_mostly(case.method, case.path) and (is_first or _is_made_up(*given))) or _ALWAYS.search(case.path):
        for part, seeded in zip(case.path.split("/"), _GIVEN["paths"][case.path].split("/"), strict=True):
            if part.startswith("{"):
                case.path_parameters[part.strip("{}")] = seeded
    if isinstance(case.body, dict):
        for name, value in case.body.items():
            collection = f"{name.replace('_', '-')}s"
            if (
                collection in _GIVEN["ids"]
                and isinstance(value, str)
                and _is_made_up(value)
                and _mostly(case.path, name)
            ):
                case.body[name] = _GIVEN["ids"][collection]
        # Sending is switched off as well. Made-up URLs are tried where nothing can connect: tests/webhooks.
        if "url" in case.body:
            case.body["url"] = _GIVEN["receiver"]


@schemathesis.hook
def after_call(context, case, response):
    _answered.update(_UUID.findall(response.content.decode(errors="replace")) if response.status_code < 300 else [])
    with Path("requests.log").open("a") as log:
        print(case.method.upper(), case.path, response.status_code, file=log)


def _is_made_up(*values):
    return not any(isinstance(value, str) and value in _answered for value in values)


def _mostly(*place):
    """Seven times out of eight, starting with the first."""
    _calls[place] += 1
    return _calls[place] % 8 != 0
