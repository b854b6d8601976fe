"""The data folders that releases left behind. Their keys and tokens are throw-away test data."""

import hashlib
import json
import re
import zipfile
from pathlib import Path

FOLDER = Path(__file__).parent
RELEASES = sorted(FOLDER.glob("release-*.zip"))


def unpack(release, service):
    """Gives a `Deployment` that has not started the release's data and token. Returns the replies, by path."""
    with zipfile.ZipFile(release) as packed:
        packed.extractall(service.folder)
    expected = json.loads((service.folder / "expected.json").read_bytes())
    service.token = expected["token"]
    service.env["BALANCING_SEND_WEBHOOKS"] = "0"  # Their receiver is long gone.
    return expected["replies"]


def reply_of(service, path):
    """JSON without the address of this server or the one that wrote it, or the hash of a file."""
    reply = service.send("GET", path)
    assert reply.status == 200, (path, reply.data)
    if reply.headers["Content-Type"].startswith("application/json"):
        return json.loads(re.sub(r"http://127\.0\.0\.1:\d+", "", reply.data.decode()))
    return {"sha256": hashlib.sha256(reply.data).hexdigest()}


def losses(expected, found, where=""):
    """Where `found` lacks or changes something of `expected`. It may have more keys."""
    if isinstance(expected, dict) and isinstance(found, dict):
        for name, value in expected.items():
            yield from losses(value, found[name], f"{where}/{name}") if name in found else [f"{where}/{name} is gone"]
    elif isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        for index, pair in enumerate(zip(expected, found, strict=True)):
            yield from losses(*pair, f"{where}/{index}")
    elif expected != found:
        yield f"{where} was {expected!r:.200} and is {found!r:.200}"


def losses_in_replies(service, replies):
    return [loss for path, reply in replies.items() for loss in losses(reply, reply_of(service, path), path)]
