"""Ed25519 keys, and text signed with them."""

import base64
import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from .entries import entry_text

PublicKeys = Mapping[str, Ed25519PublicKey]
"""By fingerprint."""

_PEM = re.compile(rb"-----BEGIN PUBLIC KEY-----[^-]+-----END PUBLIC KEY-----")


def fingerprint_of(key: Ed25519PublicKey) -> str:
    return hashlib.sha256(key.public_bytes_raw()).hexdigest()


def pem_of(key: Ed25519PublicKey) -> str:
    return key.public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo).decode()


def keys_in(pem: bytes) -> dict[str, Ed25519PublicKey]:
    """Every Ed25519 public key in the text, whatever else it holds."""
    keys = {}
    for block in _PEM.findall(pem.replace(b"\0", b"")):  # PowerShell saves a command's output as UTF-16.
        try:
            key = serialization.load_pem_public_key(block)
        except (ValueError, UnsupportedAlgorithm):
            continue
        if isinstance(key, Ed25519PublicKey):
            keys[fingerprint_of(key)] = key
    return keys


@dataclass(frozen=True)
class Signed:
    """JSON text, and the signature of exactly that text in base64."""

    text: str
    signature: str

    @classmethod
    def by(cls, key: Ed25519PrivateKey, content: Mapping[str, Any]) -> Self:
        text = entry_text({**content, "key": fingerprint_of(key.public_key())})
        return cls(text, base64.b64encode(key.sign(text.encode())).decode())

    @classmethod
    def read(cls, data: bytes) -> Self:
        """Raises ValueError for anything but what `written` gives. Further fields are ignored."""
        try:
            match json.loads(data):
                case {"text": str(text), "signature": str(signature)}:
                    return cls(text, signature)
        except RecursionError:
            pass
        raise ValueError("not a signed text")

    def written(self) -> bytes:
        return json.dumps({"text": self.text, "signature": self.signature}).encode() + b"\n"

    def is_by(self, key: Ed25519PublicKey) -> bool:
        try:
            key.verify(base64.b64decode(self.signature, validate=True), self.text.encode())
        except (InvalidSignature, ValueError):
            return False
        return True
