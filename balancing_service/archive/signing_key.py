"""The key that signs checkpoints. It lives in the keys folder, never in the database."""

import secrets
from contextlib import suppress
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from ..outages import Outage
from ..proof.keys import PublicKeys, fingerprint_of, keys_in, pem_of
from ..secret_files import read_or_create
from .models import Checkpoint, RegisterCheckpoint


class KeyMissing(Outage):
    detail = "The key that signs the archive is missing. The service's log says where it was looked for."


def signing_key() -> Ed25519PrivateKey:
    """The current key. It is read each time, so that running processes follow a rotation."""
    try:
        key = serialization.load_pem_private_key(read_or_create(_private_file(), _first_key), password=None)
    except (ValueError, TypeError):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise ImproperlyConfigured(f"{_private_file()} is not an Ed25519 private key. Restore it from a backup.")
    return key


def trusted_keys() -> PublicKeys:
    """The current key first, then those that it replaced."""
    current = signing_key().public_key()
    return {fingerprint_of(current): current, **_retired_keys()}


def fingerprints_at_hand() -> set[str]:
    """Of the keys that the folder holds. None is made, and a damaged one counts as missing."""
    if _private_file().exists():
        with suppress(ImproperlyConfigured):
            return set(trusted_keys())
    return set(_retired_keys())


def public_keys_pem() -> str:
    return "".join(f"Fingerprint: {fingerprint}\n{pem_of(key)}" for fingerprint, key in trusted_keys().items())


def rotate_key() -> None:
    """Replaces the key. The old public half is kept first, so that its checkpoints can still be checked."""
    if _private_file().exists():
        old = signing_key().public_key()
        read_or_create(_retired_folder() / f"{fingerprint_of(old)}.pem", lambda: pem_of(old).encode())
    draft = _private_file().with_suffix(f".{secrets.token_hex(8)}")
    read_or_create(draft, _new_key)
    draft.replace(_private_file())


def _retired_keys() -> PublicKeys:
    return keys_in(b"".join(path.read_bytes() for path in sorted(_retired_folder().glob("*.pem"))))


def _first_key() -> bytes:
    """A process with the wrong data folder would sign the archive with a key that nobody else has."""
    if not _retired_keys() and (Checkpoint.objects.exists() or RegisterCheckpoint.objects.exists()):
        raise KeyMissing(
            f"The archive has been signed before, but {_private_file()} is missing. Give this process the service's"
            " BALANCING_DATA_DIR, or restore the file. If the key is lost for good, run archive_key --rotate."
        )
    return _new_key()


def _new_key() -> bytes:
    return Ed25519PrivateKey.generate().private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )


def _private_file() -> Path:
    return settings.KEYS_DIR / "archive-key.pem"


def _retired_folder() -> Path:
    return settings.KEYS_DIR / "retired-archive-keys"
