"""A backup as an age file (age-encryption.org/v1). The service needs only public keys, and cannot read its backups."""

import io
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import pyrage
from django.core.management.base import CommandError

from .container import Damaged

_START = b"age-encryption.org/"


def new_key() -> tuple[str, str]:
    """The text of a key file, as age-keygen writes it, and its public key."""
    identity = pyrage.x25519.Identity.generate()
    return f"# public key: {identity.to_public()}\n{identity}\n", str(identity.to_public())


def recipients_of(public_keys: Sequence[str]) -> list[Any]:
    try:
        return [pyrage.x25519.Recipient.from_str(key) for key in public_keys]
    except pyrage.RecipientError:  # The text is not repeated, since it may be the secret half.
        raise CommandError(
            "A public key in --encrypt-to or BALANCING_BACKUP_PUBLIC_KEYS is mistyped, or is none."
            " Give the whole line age1… that backup_key printed, not the file's name or its secret."
        ) from None


def identities_in(key_file: Path) -> list[Any]:
    lines = [line.strip() for line in key_file.read_text(encoding="utf-8-sig", errors="replace").splitlines()]
    with suppress(pyrage.IdentityError):
        if found := [pyrage.x25519.Identity.from_str(line) for line in lines if line and not line.startswith("#")]:
            return found
    raise CommandError(f"{key_file} is not a key file from backup_key or age-keygen.")


@contextmanager
def encrypting(file: IO[bytes], recipients: Sequence[Any]) -> Iterator[IO[bytes]]:
    """What is written to the result reaches `file` encrypted; with no recipients, as it is."""
    if not recipients:
        yield file
        return
    source, sink = _pipe()

    def encrypt() -> None:
        with source:
            pyrage.encrypt_io(source, file, recipients)

    with ThreadPoolExecutor(1) as pool:
        encryption = pool.submit(encrypt)
        try:
            with sink:
                yield sink
        finally:  # If the encryption failed, that is why the pipe broke.
            try:
                encryption.result()
            except (pyrage.EncryptError, OSError) as error:
                raise CommandError(f"The backup could not be written: {error}") from None


@contextmanager
def plain(file: IO[bytes], identities: Sequence[Any]) -> Iterator[IO[bytes]]:
    """The backup from its start, decrypted if need be. The block must read it to its end."""
    file.seek(0)
    is_encrypted = file.read(len(_START)) == _START
    file.seek(0)
    if not is_encrypted:
        yield file
        return
    if not identities:
        raise CommandError("The backup is encrypted. Name its secret key with --key FILE.")
    source, sink = _pipe()

    def decrypt() -> None:
        with sink:
            pyrage.decrypt_io(file, sink, identities)

    with ThreadPoolExecutor(1) as pool:
        decryption = pool.submit(decrypt)
        try:
            with source:
                yield source
        except Damaged:
            # If the decryption had failed first, the stream merely looked cut short.
            _require_decrypted(decryption.exception())
            raise
        _require_decrypted(decryption.exception())


def _require_decrypted(failure: BaseException | None) -> None:
    if failure is None or isinstance(failure, BrokenPipeError) or "Broken pipe" in str(failure):
        return
    if "No matching keys" in str(failure):
        raise CommandError("The backup was encrypted to another key than this one. Nothing was restored.") from None
    raise Damaged(f"it was changed or cut short after it was encrypted ({failure})") from None


def _pipe() -> tuple[io.BufferedReader, io.BufferedWriter]:
    """pyrage pulls from one file and pushes to another. Through a pipe, no plain copy of the whole is ever made."""
    reading, writing = os.pipe()
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")
