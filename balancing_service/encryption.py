"""Secrets that the database holds and the service must read again: a copy of the database alone gives none away.

The keys are files in `keys/encryption/`, apart from BALANCING_SECRET_KEY, so that changing that loses nothing.
A key's file is named after it, and each secret names its key. So no key ever replaces another, and a lost one
can be put back at any time, whatever was encrypted meanwhile.
"""

import hashlib
import re
from pathlib import Path

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings

from .outages import Outage
from .secret_files import read_or_create

_ENCRYPTED = re.compile(r"fernet:([0-9a-f]{16}):(gAAAAA[\w=-]{90,})", re.ASCII)


class UnreadableSecret(Outage):
    detail = "The service cannot read a secret that it has stored. Tell its operator: the log names the missing key."


def encrypt(secret: str) -> str:
    name, key = _current_key()
    return f"fernet:{name}:{Fernet(key).encrypt(secret.encode()).decode()}"


def decrypt(stored: str) -> str:
    if not (parts := _ENCRYPTED.fullmatch(stored)):
        raise UnreadableSecret("A stored secret is damaged. Replace that secret.")
    name, token = parts.groups()
    if not (key := _key(name)):
        raise UnreadableSecret(describe_missing_key(name))
    try:
        return Fernet(key).decrypt(token).decode()
    except InvalidToken:
        raise UnreadableSecret("A stored secret is damaged. Replace that secret.") from None


def missing_keys(text: str) -> set[str]:
    """The keys that the encrypted secrets anywhere in this text need, and that this host lacks."""
    return {name for name in {name for name, _ in _ENCRYPTED.findall(text)} if not _key(name)}


def describe_missing_key(name: str) -> str:
    return (
        f"A stored secret needs the key keys/encryption/{name}.key, which is missing or damaged in this data folder."
        " Copy that file from a backup or from another host, or replace the secret."
    )


def _current_key() -> tuple[str, bytes]:
    for path in sorted(_folder().glob("*.key")):
        if key := _key(path.stem):
            return path.stem, key
    key = Fernet.generate_key()
    return _name_of(key), read_or_create(_folder() / f"{_name_of(key)}.key", lambda: key)


def _key(name: str) -> bytes | None:
    """Read each time, so that running processes find a key that was put back."""
    try:
        key = (_folder() / f"{name}.key").read_bytes().strip()
    except OSError:
        return None
    return key if _name_of(key) == name else None


def _name_of(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()[:16]


def _folder() -> Path:
    return settings.KEYS_DIR / "encryption"
