"""Symmetric (`v1`) signatures of the Standard Webhooks specification, https://www.standardwebhooks.com."""

import hmac
import secrets
from base64 import b64decode, b64encode
from collections.abc import Iterable

_PREFIX = "whsec_"


def new_secret() -> str:
    return _PREFIX + b64encode(secrets.token_bytes(32)).decode()


def signed_headers(message_id: str, timestamp: int, body: bytes, signing_secrets: Iterable[str]) -> dict[str, str]:
    """With a signature for each secret, so that a receiver can change over without missing a message."""
    content = f"{message_id}.{timestamp}.".encode() + body
    digests = [hmac.digest(b64decode(secret.removeprefix(_PREFIX)), content, "sha256") for secret in signing_secrets]
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": " ".join(f"v1,{b64encode(digest).decode()}" for digest in digests),
    }
