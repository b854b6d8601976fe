"""Loaded by Schemathesis. Points its requests at records that exist, so that they get past 404."""

import json
import os
import re
import zlib

import schemathesis

_GIVEN = json.loads(os.environ["FUZZING_RECORDS"])
_IDS, _RECEIVER = _GIVEN["ids"], _GIVEN["receiver"]
# Left to itself it would find the caller in these lists, and lock itself out.
_ALWAYS = ("users", "tokens")


@schemathesis.hook
def before_call(context, case, kwargs):
    for collection, name in re.findall(r"([\w-]+)/\{(\w+)\}", case.path):
        if collection in _IDS and (collection in _ALWAYS or _mostly(case.path_parameters.get(name), case.body)):
            case.path_parameters[name] = _IDS[collection]
    if isinstance(case.body, dict):
        for name, value in case.body.items():
            if f"{name}s" in _IDS and isinstance(value, str) and _mostly(value):
                case.body[name] = _IDS[f"{name}s"]
        # Sending is switched off as well. Made-up URLs are tried where nothing can connect: tests/webhooks.
        if "url" in case.body:
            case.body["url"] = _RECEIVER


def _mostly(*values):
    return zlib.crc32(ascii([value for value in values if isinstance(value, str | dict)]).encode()) % 8 != 0
